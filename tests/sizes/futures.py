"""Simulated histories of several kinds, on which the recommended forecast is checked."""

import numpy as np
import pandas as pd

from tests.sizes.histories import history_of
from xlhh.sizes.model.backtest import backtest, rounds
from xlhh.sizes.model.options import BacktestOptions
from xlhh.sizes.report.frames import errors_by_model

OPTIONS = BacktestOptions(rolling=True)

KINDS = {
    "one long survey": {"territories": 1, "years": 40, "households": (2e4, 6e4), "turn": 0.25},
    "one short survey": {"territories": 1, "years": 9, "households": (5e3, 2e4), "turn": 0.25},
    "one smooth register": {
        "territories": 1,
        "years": 20,
        "households": (5e6, 1e7),
        "turn": 0.3,
        "walk": 0.002,
    },
    "one I-HOR curve, sampled": {"territories": 1, "years": 25, "households": (5e4, 2e5), "bend": 0.06},
    "no trend": {"territories": 8, "years": 15, "households": (3e3, 3e4), "trend": 0, "own": 0},
    "random walks": {
        "territories": 8,
        "years": 15,
        "households": (1e6, 1e7),
        "trend": 0,
        "own": 0,
        "walk": 0.02,
    },
    "regions with gaps": {
        "territories": 17,
        "years": 22,
        "households": (2e3, 3e4),
        "turn": 0.25,
        "missing": 0.3,
    },
    "regions with a break": {
        "territories": 17,
        "years": 20,
        "households": (1e4, 1e5),
        "turn": 0.2,
        "jump": 0.1,
    },
    "unrelated countries": {
        "territories": 20,
        "years": 12,
        "households": (5e3, 5e4),
        "trend": 0,
        "own": 0.012,
        "walk": 0.01,
    },
    "tiny areas": {"territories": 300, "years": 10, "households": (15, 600), "walk": 0.03},
    "censuses every 5 years": {
        "territories": 10,
        "years": 41,
        "households": (1e5, 1e6),
        "turn": 0.25,
        "every": 5,
    },
}


def simulated(
    seed, territories, years, households, trend=0.01, own=0.003, turn=0.0, walk=0.0, bend=0.0, jump=0.0,
    missing=0.0, every=1, sizes=5,
):  # fmt: skip
    """Log shares follow a common and an own trend, which may `turn`, plus a `walk`, a `bend` in ln t and
    one `jump` for all. Each year is a fresh sample of households."""
    rng = np.random.default_rng(seed)
    rank, t = np.arange(sizes), np.arange(1, years + 1)[:, None]
    each, yearly = (territories, 1, sizes), (territories, years, sizes)
    slopes = -trend * rank * rng.uniform(0.3, 1.5) + rng.normal(0, own, each) + np.zeros(yearly)
    turns = rng.normal(0, turn * trend, (years, sizes)) + rng.normal(0, turn * own, yearly)
    for year in range(1, years):
        turns[:, year] += 0.9 * turns[:, year - 1]
    logs = -0.12 * (rank - 1.5) ** 2 + rng.normal(0, 0.25, each) + rng.normal(0, bend, each) * np.log(t)
    logs += (slopes + turns + rng.normal(0, walk, yearly)).cumsum(axis=1)
    logs += (t > rng.integers(years // 3, 2 * years // 3 + 1)) * rng.normal(0, jump, sizes)
    totals = np.exp(rng.uniform(*np.log(households), (territories, 1))).astype(int)
    counts = rng.multinomial(totals, np.exp(logs) / np.exp(logs).sum(axis=2, keepdims=True)).astype(float)
    counts[:, 1:][rng.random((territories, years - 1)) < missing] = np.nan
    counts[:, np.arange(years) % every > 0] = np.nan
    return history_of(counts)


def rolling_scores(histories, origins=None):
    """The recommended forecast's mean absolute error over each rival's, 1 to 5 years ahead, and its coverage.

    Origins run from a table's fifth year, or over its last `origins`.
    """
    frames = []
    for history in histories:
        years = history.years[history.observed.any(axis=0)]
        start = years[max(4, len(years) - 1 - (origins or len(years)))]
        tested = backtest(history, rounds(history, start, OPTIONS, None), OPTIONS, None)
        frames.append(errors_by_model(tested).set_index("model"))
    mae = sum(frame.mae * frame.tests for frame in frames)
    ours = pd.DataFrame([frame.loc["recommended"] for frame in frames])
    ratios = (mae["recommended"] / mae).drop("recommended").to_dict()
    return ratios | {"coverage": np.average(ours.coverage, weights=ours.tests)}
