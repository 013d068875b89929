"""How well HH_FORECAST does out of sample: the tables of docs/size-forecast.md."""

import time
import tracemalloc

import numpy as np
import pandas as pd

from tests.sizes.futures import KINDS, OPTIONS, rolling_scores, simulated
from tests.sizes.histories import part, real
from xlhh.notices import collect_warnings
from xlhh.sizes.model.recommended.forecast import recommend

FILES = [
    "spain_with_2021_break",
    "uk",
    "germany",
    "germany_and_berlin",
    "europe",
    "swiss_cantons",
    "swiss_municipalities",
]
COLUMNS = ["IHOR", "HOR", "no_change", "drift", "coverage"]
FIRST_SEED = 1000
"""The method was designed on lower seeds."""


def draws(kind, single, several, **changes):
    """More tables of a kind that has one territory than of one that has several."""
    count = single if kind["territories"] == 1 else several
    return [simulated(FIRST_SEED + seed, **kind | changes) for seed in range(count)]


def show(title, rows):
    frame = pd.DataFrame(rows).T[COLUMNS]
    frame.loc["geometric mean"] = np.exp(np.log(frame).mean())
    print(f"\n{title}\n{frame.round(2).to_string()}")
    return frame.loc["geometric mean"]


def far_ahead(years):
    """Error over no change's, and coverage, 5 and 30 years on: the mean over the kinds."""
    scores = []
    for kind in KINDS.values():
        length = (years - 1) * kind.get("every", 1) + 1 if years else kind["years"]
        sums = np.zeros((3, 2))
        tables = draws(kind, 20, 3, years=length + 30, missing=0, jump=0)
        for table in tables:
            forecast = recommend(part(table, years=slice(length)), int(table.years[-1]), OPTIONS)
            share, lower, upper, truth = (
                a[:, [length + 4, -1]]
                for a in (forecast.shares, forecast.lower, forecast.upper, table.shares)
            )
            last = table.shares[:, [length - 1]]
            sums += np.mean(
                [abs(share - truth), abs(last - truth), (lower <= truth) & (truth <= upper)], (1, 3)
            )
        scores.append([*sums[0] / sums[1], *sums[2] / len(tables)])
    ratio, coverage = np.exp(np.log(scores).mean(axis=0))[:2], np.array(scores)[:, 2:]
    ranges = [f"{c.mean():.2f} ({c.min():.2f}-{c.max():.2f})" for c in coverage.T]
    print(f"{years or 'all':>3} years: error / no change {ratio.round(2)}, coverage {ranges}")


def cost(territories):
    history = simulated(0, territories, 25, (50, 1e5))
    tracemalloc.start()
    start = time.process_time()
    recommend(history, 2055, OPTIONS)
    seconds, peak = time.process_time() - start, tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    print(f"{territories:>6,} territories x 25 years: {seconds:.1f} s of CPU, {peak / 1e6:.0f} MB")


def main():
    scores = {name: rolling_scores([real(f"data/sizes/{name}.csv")]) for name in FILES}
    mean = show("Real series: mean absolute error over each rival's, and coverage of 80% intervals", scores)
    show("Simulated series", {name: rolling_scores(draws(kind, 8, 2), 10) for name, kind in KINDS.items()})
    print("\nSimulated series, 5 and 30 years ahead")
    with collect_warnings():
        for years in (2, 3, None):
            far_ahead(years)
    print()
    for territories in (813, 8131):
        cost(territories)
    met = (
        mean["IHOR"] <= 0.85 and max(mean["no_change"], mean["drift"]) < 1 and 0.7 <= mean["coverage"] <= 0.9
    )
    raise SystemExit(0 if met else "The accuracy targets were missed.")


if __name__ == "__main__":
    main()
