"""Fit on the early years, and measure the errors in the later ones."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlhh.arrays import Band, Bools, Floats, Ints
from xlhh.errors import InputError
from xlhh.messages import listing
from xlhh.notices import collect_warnings, warn
from xlhh.progress import progress, watch_progress
from xlhh.settings import Setting, Settings
from xlhh.sheets.frames import long_frame
from xlhh.sizes.inputs.households import YEARS_NEEDED, usable_years, year_weights
from xlhh.sizes.model.breaks import levelled
from xlhh.sizes.model.curves import History
from xlhh.sizes.model.hor import fit_curves
from xlhh.sizes.model.recommended.forecast import recommend

MODELS = ("HOR", "IHOR", "recommended", "no_change", "drift")
ROLLING_HORIZON = 5
ROLLING = Setting(
    "rolling",
    "yes/no",
    False,
    "Whether to fit again in every year from last_fit_year on, and pool the errors.",
)
HORIZON = Setting(
    "horizon",
    "integer",
    None,
    f"The most years ahead that are tested. If blank, all; if rolling, {ROLLING_HORIZON} or the years "
    "between observations.",
    minimum=1,
)


@dataclass(frozen=True, eq=False)
class Backtest:
    """Sums over the origins, by territory, model, horizon and size."""

    territories: tuple[str, ...]
    origins: Ints
    squares: Floats
    misses: Floats
    covered: Floats
    """NaN for the models that have no intervals."""
    tests: Floats

    def frame(self, sizes: Sequence[Band]) -> pd.DataFrame:
        """The paper's Table 5: errors by territory and size, and their ratio to I-HOR's."""
        axes = {"territory": self.territories, "model": MODELS, "size": sizes}
        return long_frame(axes, **self._scores((2,), 1))

    def by_horizon(self) -> pd.DataFrame:
        """Over all territories and sizes."""
        axes: dict[str, Sequence[object]] = {"model": MODELS, "horizon": range(1, self.tests.shape[2] + 1)}
        return long_frame(axes, **self._scores((0, 3), 0)).dropna(subset="mse")

    def by_model(self) -> pd.DataFrame:
        """Over everything else."""
        return long_frame({"model": MODELS}, **self._scores((0, 2, 3), 0))

    def _scores(self, over: tuple[int, ...], models: int) -> dict[str, Floats]:
        tests = self.tests.sum(axis=over)
        mse, mae, coverage = (
            values.sum(axis=over) / np.where(tests > 0, tests, np.nan)
            for values in (self.squares, self.misses, self.covered)
        )
        base = mse.take([MODELS.index("IHOR")], axis=models)
        ratio = mse / np.where(base > 0, base, np.nan)
        return {"mse": mse, "mae": mae, "mse_ratio": ratio, "coverage": coverage, "tests": tests.astype(int)}


def rolling_horizon(history: History) -> int:
    """The default, which is long enough to reach the next census if there are no other years."""
    between = np.diff(history.years[history.observed.any(axis=0)])
    return max(ROLLING_HORIZON, int(between.min()) if between.size else 0)


def testable(history: History, last_fit_year: int, settings: Settings, horizon: int | None = None) -> Bools:
    """The territories with enough years to fit and at least one to test."""
    early = history.years <= last_fit_year
    usable = usable_years(history, year_weights(history, settings))[:, early]
    later = ~early & (history.years <= last_fit_year + (horizon or np.inf))
    return (usable.sum(axis=1) >= YEARS_NEEDED["IHOR"]) & history.observed[:, later].any(axis=1)


def backtest(
    history: History,
    last_fit_year: int,
    settings: Settings,
    rolling: bool = False,
    horizon: int | None = None,
) -> Backtest:
    """Each model sees nothing after an origin. Rolling, a territory's origins are its observed years."""
    horizon = horizon or (rolling_horizon(history) if rolling else None)
    rounds = [(last_fit_year, testable(history, last_fit_year, settings, horizon))]
    if rolling:
        rounds = [
            (year, testable(history, year, settings, horizon) & history.observed[:, column])
            for column, year in enumerate(history.years.tolist())
            if year >= last_fit_year
        ]
    rounds = [(origin, rows) for origin, rows in rounds if rows.any()]
    if not rounds:
        raise InputError(
            f"last_fit_year is {last_fit_year}, which does not leave 3 years to fit and a later one to test"
            + (f" within {horizon} years." if horizon else "."),
            f"The data run from {history.years[0]} to {history.years[-1]}: give a year well inside them.",
        )
    kept, names = np.any([rows for _, rows in rounds], axis=0), np.array(history.territories, dtype=object)
    if not kept.all():
        warn(f"Not back-tested, for lack of 3 years to fit and a later one to test: {listing(names[~kept])}.")
    reach = min(int(history.years[-1]) - rounds[0][0], horizon or 10**6)
    sums = np.zeros((4, len(names), len(MODELS), reach, history.shares.shape[2]))
    for done, (origin, rows) in enumerate(rounds, 1):
        with collect_warnings(), watch_progress(None):  # They would be about a shortened series.
            sums[:, rows] += _scores(history, rows, origin + 1 + np.arange(reach), settings)
        if len(names) >= 1000:
            progress("Back-testing", done, len(rounds))
    return Backtest(tuple(names[kept]), np.array([origin for origin, _ in rounds]), *sums[:, kept])


def _scores(history: History, rows: Bools, years: Ints, settings: Settings) -> Floats:
    """Squared error, absolute error, coverage and count of one origin's forecasts of these years."""
    early, weights = history.years < years[0], year_weights(history, settings)
    weights = None if weights is None else weights[early]
    past = history.part(np.ones_like(rows), early)
    tested = past.part(rows)
    level = levelled(tested, settings)
    curves = [
        fit_curves(level, "HOR", weights, settings["method"]),
        fit_curves(level, "IHOR", weights, settings["method"]),
    ]
    past = past.ignoring(weights)
    pool = np.asarray(past.observed.any(axis=1)) if settings["pool_territories"] else rows
    forecast = recommend(past.part(pool), int(years[-1]), settings)
    share, lower, upper = (
        a[rows[pool], -len(years) :] for a in (forecast.shares, forecast.lower, forecast.upper)
    )
    forecasts = [*(fit.shares(years) for fit in curves), share, *_baselines(level.ignoring(weights), years)]
    truth = history.at(years)[rows]
    errors = np.stack(forecasts, axis=1) - truth[:, None]
    seen, covered = np.broadcast_to(~np.isnan(truth[:, None]), errors.shape), np.full(errors.shape, np.nan)
    covered[:, MODELS.index("recommended")] = (lower <= truth) & (truth <= upper)
    return np.stack([np.where(seen, errors**2, 0.0), np.where(seen, np.abs(errors), 0.0), covered, seen])


def _baselines(history: History, years: Ints) -> tuple[Floats, Floats]:
    """The last shares, and the straight line through the first and the last, which stops at 0."""
    first, last = history.shares_in(history.first_year), history.shares_in(history.last_year)
    spans = (years - history.last_year[:, None]) / (history.last_year - history.first_year)[:, None]
    drift = np.maximum(last[:, None] + spans[..., None] * (last - first)[:, None], 0.0)
    return np.broadcast_to(last[:, None], drift.shape), drift / drift.sum(axis=2, keepdims=True)
