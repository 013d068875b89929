"""Every model fitted to one workbook's households."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Band, Floats, Ints
from xlhh.messages import listing
from xlhh.notices import collect_warnings, warn
from xlhh.settings import Settings
from xlhh.sizes.inputs.bounds import fit_within, read_bounds
from xlhh.sizes.inputs.convergence import Convergence, Hypothesis, converge, hypothesis
from xlhh.sizes.inputs.households import YEARS_NEEDED, read_history, require_years, usable_years, year_weights
from xlhh.sizes.inputs.totals import members
from xlhh.sizes.inputs.typos import check_year
from xlhh.sizes.model.backtest import Backtest, backtest, rolling_horizon, testable
from xlhh.sizes.model.breaks import levelled, look_for_breaks
from xlhh.sizes.model.curves import Curves, History
from xlhh.sizes.model.hor import fit_curves
from xlhh.sizes.model.recommended.forecast import Forecast, recommend
from xlhh.tables import Records, Table

DEFAULT_HORIZON, HELD_OUT = 15, 3
_PAPER = "In the paper's models, not the recommended forecast: "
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
    bounded: bool
    """Whether there are bounds on shares."""

    @property
    def years(self) -> Ints:
        """From the first observation to to_year."""
        return self.forecast.years


def study(
    households: Table, territories: Records | None, bounds: Records | None, settings: Settings
) -> Study:
    """Forecast; fit HOR and I-HOR, and I-HOR-C if there is a convergence year; and back-test."""
    history, sizes = read_history(households), households.labels("size")
    last, weights = int(history.last_year.max()), year_weights(history, settings)
    to_year = settings["to_year"] or last + DEFAULT_HORIZON
    check_year(households, history, to_year)
    short = np.flatnonzero(usable_years(history, weights).sum(axis=1) < YEARS_NEEDED["IHOR"])
    require_years(households, history, "HOR" if short.size else "IHOR", weights)
    look_for_breaks(households, history, settings)
    if weights is not None and not np.isin(weights, (0, 1)).all():
        warn("Year weights apply to the paper's models. The recommended forecast only leaves out those of 0.")
    with collect_warnings() as said:
        stated = _hypothesis(history, sizes, territories, bounds, settings)
        ranges = stated.bounds if stated else read_bounds(bounds, history, sizes)
    followed = stated if settings["forecast_converges"] else None
    forecast = recommend(history.ignoring(weights), to_year, settings, followed, ranges)
    level = levelled(history, settings)
    with collect_warnings() as notices:
        curves, convergence = {"HOR": fit_curves(level, "HOR", weights, settings["method"])}, None
        if short.size:
            names = listing(history.territories[n] for n in short)
            warn(f"I-HOR and I-HOR-C are left out: they need 3 years, and there are only 2 for {names}.")
        elif bounds is not None and stated is None:
            if settings["method"] != "least_squares":
                warn("Within bounds, I-HOR is fitted by least squares, whatever the setting method says.")
            curves["IHOR"] = fit_within(level, sizes, "IHOR", bounds, settings)
        else:
            curves["IHOR"] = fit_curves(level, "IHOR", weights, settings["method"])
        if stated and not short.size:
            convergence = converge(level, stated.year, stated.epsilon, territories, settings, sizes, bounds)
            curves["IHORC"] = convergence.fit.curves
            if to_year > stated.year:
                warn(f"I-HOR-C holds the territories together in {stated.year} only; they can part after it.")
    for notice in [*said, *notices]:
        warn(("" if notice in said else _PAPER) + notice.message, notice.cell)
    persons, tests = members(sizes, settings["open_size"]), _backtests(history, settings)
    return Study(history, level, sizes, persons, forecast, curves, convergence, *tests, bool(ranges))


def _hypothesis(
    history: History,
    sizes: tuple[Band, ...],
    territories: Records | None,
    bounds: Records | None,
    settings: Settings,
) -> Hypothesis | None:
    if (year := settings["convergence_year"]) is not None:
        return hypothesis(history, year, settings["epsilon"], territories, settings, sizes, bounds)
    unused = [f"the setting {name}" for name in ("converge_to", "forecast_converges") if settings[name]]
    if unused := unused + ["the territories sheet"] * (territories is not None):
        warn(f"Not used, because convergence_year is blank: {listing(unused)}.")
    return None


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
