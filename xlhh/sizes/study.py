"""Every model fitted to one workbook's households."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh import limits
from xlhh.arrays import Floats, Ints
from xlhh.errors import listing
from xlhh.notices import collect_warnings, warn
from xlhh.settings import Settings
from xlhh.sizes.backtest import Backtest, backtest, rolling_horizon, testable
from xlhh.sizes.breaks import levelled, look_for_breaks
from xlhh.sizes.counts import members
from xlhh.sizes.forecast import Forecast, recommend
from xlhh.sizes.history import YEARS_NEEDED, read_history, require_years, usable_years, year_weights
from xlhh.sizes.hor import fit_curves
from xlhh.sizes.hypothesis import Convergence, converge
from xlhh.sizes.model import Curves, History
from xlhh.sizes.steering import stated
from xlhh.tables import Band, Records, Table

DEFAULT_HORIZON, HELD_OUT = 15, 3
_ORIGINS, _FAIR_START = 10, 5
"""The rolling back-test starts this many years back, but leaves I-HOR this many years to fit if it can."""


@dataclass(frozen=True, eq=False)
class Study:
    """The recommended forecast, the paper's models as far as the years allow them, and the back-tests."""

    history: History
    fitted_to: History
    """What the paper's models see: the history, with any named breaks bridged."""
    sizes: tuple[Band, ...]
    members: Floats
    forecast: Forecast
    curves: dict[str, Curves]
    convergence: Convergence | None
    backtest: Backtest | None
    rolling: Backtest | None

    @property
    def years(self) -> Ints:
        """From the first observation to to_year."""
        return self.forecast.years


def study(households: Table, territories: Records | None, settings: Settings) -> Study:
    """Forecast; fit HOR and I-HOR, and I-HOR-C if there is a convergence year; and back-test."""
    history, sizes = read_history(households), households.labels("size")
    last, weights = int(history.last_year.max()), year_weights(history, settings)
    to_year = settings["to_year"] or last + DEFAULT_HORIZON
    limits.check_horizon(last, to_year)
    short = np.flatnonzero(usable_years(history, weights).sum(axis=1) < YEARS_NEEDED["IHOR"])
    require_years(households, history, "HOR" if short.size else "IHOR", weights)
    look_for_breaks(households, history, settings)
    level = levelled(history, settings)
    if short.size:
        names = listing(history.territories[n] for n in short)
        warn(f"I-HOR and I-HOR-C are left out: they need 3 years, and there are only 2 for {names}.")
    year = settings["convergence_year"]
    with collect_warnings() as notices:
        curves: dict[str, Curves] = {"HOR": fit_curves(level, "HOR", weights, settings["method"])}
        convergence = None
        if not short.size:
            curves["IHOR"] = fit_curves(level, "IHOR", weights, settings["method"])
        if not short.size and year is not None:
            convergence = converge(level, year, settings["epsilon"], territories, settings)
            curves["IHORC"] = convergence.fit.curves
            if to_year > year:
                warn(f"I-HOR-C holds the territories together in {year} only; they can drift apart after it.")
    for notice in notices:
        warn(f"In the paper's models, not the recommended forecast: {notice.message}", notice.cell)
    if year is None and territories is not None:
        warn("The territories sheet is not used, because convergence_year is blank.")
    if weights is not None and not np.isin(weights, (0, 1)).all():
        warn(
            "Year weights apply to the paper's models. The recommended forecast only leaves out "
            "years of weight 0."
        )
    hypothesis = stated(history, settings, convergence) if settings["forecast_converges"] else None
    forecast = recommend(history.ignoring(weights), to_year, settings, hypothesis)
    persons = members(sizes, settings["open_size"])
    return Study(
        history, level, sizes, persons, forecast, curves, convergence, *_backtests(history, settings)
    )


def _backtests(history: History, settings: Settings) -> tuple[Backtest | None, Backtest | None]:
    """From one origin, as in the paper, and from rolling ones."""
    fixed = rolling = None
    origin = settings["last_fit_year"] or int(history.last_year.min()) - HELD_OUT
    if settings["last_fit_year"] or testable(history, origin, settings).any():
        fixed = backtest(history, origin, settings)
    years = history.years[history.observed.any(axis=0)]
    start = int(years[max(len(years) - 1 - _ORIGINS, min(_FAIR_START - 1, len(years) - 2))])
    horizon = rolling_horizon(history)
    if any(
        (testable(history, year, settings, horizon) & history.observed[:, history.years == year][:, 0]).any()
        for year in years[years >= start]
    ):
        with collect_warnings():  # The table shows how many tests there were.
            rolling = backtest(history, start, settings, rolling=True)
    if fixed is rolling is None:
        warn("There is no back-test: it needs 3 years to fit and a later one to test.")
    return fixed, rolling
