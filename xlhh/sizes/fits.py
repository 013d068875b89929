"""Each model as users meet it: run from settings, with its findings and faults put into words."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlhh import limits
from xlhh.arrays import Band, Floats, Ints
from xlhh.errors import InputError
from xlhh.messages import listing, msg
from xlhh.notices import note, warn
from xlhh.progress import task
from xlhh.settings import Settings, typed
from xlhh.sizes.inputs.bounds import read_bounds
from xlhh.sizes.inputs.faults import explained
from xlhh.sizes.inputs.hierarchy import check_parts, read_hierarchy
from xlhh.sizes.inputs.households import require_a_trend, year_weights
from xlhh.sizes.inputs.totals import aligned_totals, require_common_years, unit_of_totals
from xlhh.sizes.model.backtest import Backtest, backtest, horizon_of, rounds
from xlhh.sizes.model.convergence import ConvergentFit, Hypothesis, fit_bounded, fit_convergent
from xlhh.sizes.model.curves import Bound, Curves, History
from xlhh.sizes.model.hierarchy import Hierarchy
from xlhh.sizes.model.hor import fit_curves
from xlhh.sizes.model.options import BacktestOptions, ForecastOptions, Model
from xlhh.sizes.model.recommended.constraints import gaps
from xlhh.sizes.model.recommended.forecast import Forecast, recommend
from xlhh.tables import Records, Table

_CONSTRAINED = msg("Fitting constrained curves")


@dataclass(frozen=True, eq=False)
class Convergence(Hypothesis):
    """A hypothesis, and I-HOR-C fitted under it."""

    fit: ConvergentFit


def free_curves(history: History, model: Model, settings: Settings) -> Curves:
    """HOR or I-HOR for each territory."""
    with explained():
        curves = fit_curves(history, model, year_weights(history, settings), settings["method"])
    _report_zeros(curves, settings)
    return curves


def bounded_curves(
    history: History, sizes: Sequence[Band], model: Model, bounds: Records, settings: Settings
) -> Curves:
    """Each territory's least-squares fit, subject to a table of bounds."""
    bounds.require("year", "size")
    if not (stated := read_bounds(bounds, history, sizes)):
        warn(msg("The table of bounds has no rows, so the fit is free."))
    with explained(), task(_CONSTRAINED):
        curves = fit_bounded(history, model, stated, year_weights(history, settings))
    _report_zeros(curves, settings)
    return curves


def converge(history: History, sizes: Sequence[Band], stated: Hypothesis, settings: Settings) -> Convergence:
    """I-HOR-C under the hypothesis."""
    _warn_of_lone_territories(history, stated)
    with explained(), task(_CONSTRAINED):
        fit = fit_convergent(
            history,
            stated.year,
            stated.epsilon,
            stated.weights,
            stated.groups,
            year_weights(history, settings),
            stated.targets,
            stated.bounds,
            settings["optimum"],
            sizes,
        )
    _report_zeros(fit.curves, settings)
    _warn_of_limits(history, sizes, stated, fit)
    return Convergence(**vars(stated), fit=fit)


def recommended(
    history: History,
    to_year: int,
    settings: Settings,
    stated: Hypothesis | None = None,
    bounds: Sequence[Bound] = (),
) -> Forecast:
    """The recommended forecast. `settings` hold FORECAST_SETTINGS."""
    options = typed(ForecastOptions, settings)
    limits.check_horizon(int(history.last_year.max()), to_year)
    require_a_trend(history, options.pool_territories)
    with explained(), task(msg("Testing the forecast on past years")):
        forecast = recommend(history, to_year, options, stated, bounds)
    if stated and not stated.targets and len(stated.group_names) == len(history.territories):
        warn(
            msg("The recommended forecast has nothing to converge to: give more territories, or converge_to.")
        )
    if stated and forecast.met is not None:
        apart = gaps(forecast.met[:, None], stated)[:, 0] > stated.epsilon + 1e-9
        if names := history.names(forecast.bounded & apart[stated.groups]):
            warn(
                msg(
                    "In the recommended forecast, the bounds for {year} win over convergence, and leave "
                    "{territories} more than epsilon from the rest.",
                    year=stated.year,
                    territories=listing(names),
                )
            )
    return forecast


def backtested(history: History, start: int, settings: Settings, name: str = "last_fit_year") -> Backtest:
    """From the year `start`, which the setting or argument `name` gave, or if rolling from it on."""
    options, weights = typed(BacktestOptions, settings), year_weights(history, settings)
    if not (tested := rounds(history, start, options, weights)):
        cause = msg(
            "{setting} is {year}, which does not leave 3 years to fit and a later one to test.",
            setting=name,
            year=start,
        )
        if horizon := horizon_of(history, options):
            cause = msg(
                "{setting} is {year}, which does not leave 3 years to fit and a later one to test "
                "within {horizon} years.",
                setting=name,
                year=start,
                horizon=horizon,
            )
        remedy = msg(
            "The data run from {first} to {last}: give a year well inside them.",
            first=history.years[0],
            last=history.years[-1],
        )
        raise InputError(cause, remedy, setting=name)
    if left := history.names(~np.asarray(np.any(list(tested.values()), axis=0))):
        note(
            msg(
                "Not back-tested, for lack of 3 years to fit and a later one to test: {territories}.",
                territories=listing(left),
            )
        )
    with explained(), task(msg("Back-testing")):
        return backtest(history, tested, options, weights)


def household_counts(
    shares: Floats,
    territories: Sequence[str],
    years: Ints,
    sizes: Sequence[Band],
    totals: Table,
    settings: Settings,
) -> Floats:
    """households(i) = share(i) x H. From a population P, H = P / sum of share(i) x persons(i)."""
    households = aligned_totals(totals, territories, years) / (
        shares @ unit_of_totals(totals, sizes, settings)
    )
    require_common_years(households, years, totals)
    return shares * households[..., None]


def nested_counts(
    shares: Floats,
    territories: Sequence[str],
    years: Ints,
    sizes: Sequence[Band],
    totals: Table,
    table: Records,
    settings: Settings,
) -> tuple[Hierarchy, Floats]:
    """The same, with parts that sum to their whole. Populations are fitted as persons by size."""
    hierarchy, unit = read_hierarchy(table, territories), unit_of_totals(totals, sizes, settings)
    names = hierarchy.territories
    optional = {*names[len(territories) :], *(names[whole] for whole in hierarchy.parts)}
    total = aligned_totals(totals, names, years, optional)
    counts = hierarchy.own_counts(shares * unit / (shares @ unit)[..., None], total)
    check_parts(hierarchy, counts.sum(axis=2), years, totals)
    require_common_years(counts, years, totals)
    with explained():
        return hierarchy, hierarchy.reconciled(counts) / unit


def _report_zeros(curves: Curves, settings: Settings) -> None:
    if curves.absent:
        note(
            msg(
                "A household size is zero in every year in {territories}. Its share is kept at practically "
                "zero, and its parameters mean nothing more than that.",
                territories=listing(curves.absent),
            )
        )
    if curves.steep:
        # Brief results do not give these curves.
        say = note if settings.get("results") == "brief" else warn
        say(
            msg(
                "A household size is zero in some years in {territories}, and its curve is extremely steep "
                "in order to pass through the zeros. Do not rely on that forecast: merge the size with its "
                "neighbour, or merge small territories.",
                territories=listing(curves.steep),
            )
        )


def _warn_of_lone_territories(history: History, stated: Hypothesis) -> None:
    groups, leaders = stated.groups, {target for target in stated.targets.values() if isinstance(target, int)}
    constrained = leaders | {bound.territory for bound in stated.bounds}
    alone = np.flatnonzero((np.bincount(groups)[groups] == 1) & ~np.isin(groups, list(stated.targets)))
    if names := [history.territories[index] for index in alone if index not in constrained]:
        warn(
            msg(
                "With no other territory to converge to, the fit is plain I-HOR: {territories}.",
                territories=listing(names),
            )
        )


def _warn_of_limits(history: History, sizes: Sequence[Band], stated: Hypothesis, fit: ConvergentFit) -> None:
    if fit.held.any():
        warn(
            msg(
                "The trends of {territories} lead to no believable common limit in {year}, so it was held "
                "nearer to their latest shares. To choose it yourself, set converge_to.",
                territories=listing(history.names(fit.held[stated.groups])),
                year=stated.year,
            )
        )
    if fit.excess.any():
        group = int(fit.excess.argmax())
        size = int(np.abs(fit.limit - fit.latest)[group].argmax())
        warn(
            msg(
                "The common limit of {territories} is not plausible: size {size} has {share:.0%} of it, "
                "against {latest:.0%} in the latest data. Do not publish these curves' later years. Leave "
                "optimum at plausible, set converge_to, or converge sooner.",
                territories=listing(history.names(fit.excess[stated.groups] > 0)),
                size=str(sizes[size]),
                share=fit.limit[group, size],
                latest=fit.latest[group, size],
            )
        )
