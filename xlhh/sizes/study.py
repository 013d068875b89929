"""Every model fitted to one workbook's households."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from xlhh.arrays import Band, Floats, Ints
from xlhh.demography.backtest import default_origin, rolling_origins
from xlhh.demography.holdout import held_out
from xlhh.messages import listing, msg, sentences
from xlhh.notices import Notice, collect_warnings, pass_on, warn
from xlhh.settings import Settings, typed
from xlhh.sizes.fits import Convergence, backtested, bounded_curves, converge, free_curves, recommended
from xlhh.sizes.inputs.bounds import read_bounds
from xlhh.sizes.inputs.breaks import look_for_breaks
from xlhh.sizes.inputs.convergence import hypothesis
from xlhh.sizes.inputs.households import read_history, require_years, year_weights
from xlhh.sizes.inputs.totals import members
from xlhh.sizes.inputs.typos import check_year
from xlhh.sizes.model.backtest import Backtest, rounds
from xlhh.sizes.model.breaks import levelled
from xlhh.sizes.model.convergence import Hypothesis
from xlhh.sizes.model.curves import Curves, History
from xlhh.sizes.model.hor import TERMS
from xlhh.sizes.model.options import BacktestOptions, BreakOptions
from xlhh.sizes.model.recommended.forecast import Forecast
from xlhh.sizes.options import BACKTEST_FROM, DEFAULT_HORIZON
from xlhh.tables import Records, Table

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
    short = history.names(history.usable(weights).sum(axis=1) < TERMS["IHOR"])
    require_years(households, history, "HOR" if short else "IHOR", weights)
    look_for_breaks(households, history, settings)
    if weights is not None and not np.isin(weights, (0, 1)).all():
        warn(
            msg(
                "Year weights apply to the paper's models. The recommended forecast only leaves out those "
                "of 0."
            )
        )
    with collect_warnings() as said:
        stated = _hypothesis(history, sizes, territories, bounds, settings)
        ranges = stated.bounds if stated else read_bounds(bounds, history, sizes)
    pass_on(said)
    followed = stated if settings["forecast_converges"] else None
    forecast = recommended(history.ignoring(weights), to_year, settings, followed, ranges)
    level = levelled(history, typed(BreakOptions, settings))
    with collect_warnings() as notices:
        curves, convergence = {"HOR": free_curves(level, "HOR", settings)}, None
        if short:
            warn(
                msg(
                    "I-HOR and I-HOR-C are left out: they need 3 years, and there are only 2 for {names}.",
                    names=listing(short),
                )
            )
        else:
            curves["IHOR"] = _ihor(level, sizes, None if stated else bounds, settings)
        if stated and not short:
            convergence = converge(level, sizes, stated, settings)
            curves["IHORC"] = convergence.fit.curves
            if to_year > stated.year:
                warn(
                    msg(
                        "I-HOR-C holds the territories together in {year} only; they can part after it.",
                        year=stated.year,
                    )
                )
    pass_on([_of_the_curves(notice) for notice in notices if notice not in said])
    persons, tests = members(sizes, settings["open_size"]), _backtests(history, weights, settings)
    return Study(history, level, sizes, persons, forecast, curves, convergence, *tests, bool(ranges))


def _ihor(history: History, sizes: tuple[Band, ...], bounds: Records | None, settings: Settings) -> Curves:
    if bounds is None:
        return free_curves(history, "IHOR", settings)
    if settings["method"] != "least_squares":
        warn(msg("Within bounds, I-HOR is fitted by least squares, whatever the setting method says."))
    return bounded_curves(history, sizes, "IHOR", bounds, settings)


def _of_the_curves(notice: Notice) -> Notice:
    scope = msg("This concerns the paper's models, not the recommended forecast.")
    return replace(notice, message=sentences(notice.message, scope))


def _hypothesis(
    history: History,
    sizes: tuple[Band, ...],
    territories: Records | None,
    bounds: Records | None,
    settings: Settings,
) -> Hypothesis | None:
    if (year := settings["convergence_year"]) is not None:
        return hypothesis(history, year, settings["epsilon"], territories, settings, sizes, bounds)
    if unused := [name for name in ("converge_to", "forecast_converges") if settings[name]]:
        warn(
            msg(
                "These settings are not used, because convergence_year is blank: {names}.",
                names=listing(unused),
            )
        )
    if territories is not None:
        warn(msg("The sheet {sheet} is not used, because convergence_year is blank.", sheet="territories"))
    return None


def _backtests(
    history: History, weights: Floats | None, settings: Settings
) -> tuple[Backtest | None, Backtest | None]:
    """From one origin, if possible within the years that all territories share, and from rolling ones."""
    years = history.years[history.observed.any(axis=0)]
    common = years[(years >= history.first_year.max()) & (years <= history.last_year.min())]
    origin = default_origin(common, TERMS["IHOR"]) if common.size else None
    fixed = held_out(
        settings[BACKTEST_FROM.name],
        origin or default_origin(years, TERMS["IHOR"]),
        lambda year: backtested(history, year, settings, BACKTEST_FROM.name),
    )
    start = int(rolling_origins(years, min(_FAIR_START, len(years) - 1), _ORIGINS)[0])
    rolling = {**settings, "rolling": True}
    if not rounds(history, start, typed(BacktestOptions, rolling), weights):
        return fixed, None
    return fixed, held_out(None, start, lambda year: backtested(history, year, rolling))
