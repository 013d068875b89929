"""Death and fertility rates from numbers of events and a population."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, pairwise
from typing import Any

import numpy as np

from xlhh.arrays import FEMALE, SEXES, Band, Bools, Floats, quotient
from xlhh.demography.ages import edges_of, membership, regroup
from xlhh.demography.derived import derived_table
from xlhh.errors import InputError
from xlhh.messages import listing, msg
from xlhh.notices import note, warn
from xlhh.population.inputs.events import Event, Events, read_events, summed_over_sex, with_population
from xlhh.population.inputs.exposure import Exposure, read_exposure, require_ages, require_at_risk
from xlhh.population.inputs.rates import mothers_ages
from xlhh.population.model import borrowing, curves
from xlhh.tables import Table

_OPEN_FROM = 75
_USUAL_AGES = {"deaths": (0, 90), "births": (15, 45)}
"""The ages at which a large population has events every year."""
_SOME_ZEROS = 0.1
_FEW_EVENTS, _MANY_EVENTS = 300, 1000
"""A year. With few, chance moves the level by over 5%; with many, raw rates serve despite some zeros."""
_SERIES = 5
"""From this many years, a level that chance moves is worth smoothing though no cell is empty."""


@dataclass(frozen=True, eq=False)
class CountedRates:
    """Rates by territory, year, sex and age group, and NaN in the years that have none."""

    source: Table
    axes: dict[str, Sequence[Any]]
    values: Floats

    def table(self) -> Table:
        """As if the user had given them."""
        return derived_table(self.source, self.axes, self.values, "rate")


def counted_rates(table: Table, kind: Event, population: Table, borrow: bool | None = None) -> CountedRates:
    """Events over person-years. With `borrow` None, only the territories with few events borrow a pattern."""
    table, places = with_population(table, population)
    events = read_events(table, kind)
    sexes = _sexes(events)
    events = summed_over_sex(events) if kind == "births" else events
    exposure = read_exposure(population, events, places, sexes)
    groups = _death_groups(events, exposure) if kind == "deaths" else _birth_groups(events, exposure)
    require_ages(exposure, groups)
    lived = regroup(exposure.years_lived, exposure.bands, groups)
    used = np.asarray(~np.isnan(exposure.years_lived).all(axis=(2, 3)))
    _require_complete(exposure, events, np.isnan(lived) & used[..., None, None], groups)
    model = (
        borrowing.model_fertility(groups) if kind == "births" else borrowing.model_mortality(groups, sexes)
    )
    counts = _in_groups(events, groups, lived * model)
    require_at_risk(events, groups, counts, lived)
    rates = _rates(events, groups, (counts, lived), model, borrow)
    kept = used.any(axis=0)
    axes = {
        "territory": events.table.labels("territory"),
        "year": events.years[kept].tolist(),
        "sex": sexes,
        "age": groups,
    }
    return CountedRates(events.table, axes, np.where(used[..., None, None], rates, np.nan)[:, kept])


def _sexes(events: Events) -> tuple[str, ...]:
    own = events.table.labels("sex")
    if events.kind == "births":
        if len(own) == 1 and own[0] in SEXES and (own[0] == "male" or not events.table.has("age")):
            raise InputError(
                msg("The table {table} has births of one sex only.", table=events.table.name),
                msg("Give boys and girls, or their total."),
                events.table.label_cell("sex", own[0]),
            )
        return (SEXES[FEMALE],)
    if own[0] in SEXES:
        return own
    return ("total",) if events.table.has("age") else SEXES


def _death_groups(events: Events, exposure: Exposure) -> list[Band]:
    """The deaths' own groups, or the population's where those are sums of them. The oldest is open."""
    own, theirs = events.bands, exposure.bands
    if not events.table.has("age"):
        return list(theirs)
    if len(own) > 1 and own[-1].high is not None and own[-1].low < _OPEN_FROM:
        return list(own)
    open_age = min(own[-1].low, theirs[-1].low)
    edges, coarse = (
        {band.low for band in bands if own[0].low <= band.low <= open_age} for bands in (own, theirs)
    )
    starts = sorted(coarse if coarse <= edges and own[0].low in coarse else edges) or [own[0].low]
    last = own[-1] if own[-1] == theirs[-1] else Band(starts[-1], None)
    return [*(Band(low, following - 1) for low, following in pairwise(starts)), last]


def _birth_groups(events: Events, exposure: Exposure) -> list[Band]:
    """Open groups at either end are as wide as their neighbours, unless the women have the same."""
    if not events.table.has("age"):
        return [Band(age, age) for age in curves.MOTHERS_AGES.tolist()]
    if events.bands == exposure.bands:
        return list(events.bands)
    groups = [Band(low, following - 1) for low, following in pairwise(mothers_ages(events.bands).tolist())]
    # The odd birth to a mother outside the women's ages counts in the nearest group.
    first, last = exposure.bands[0].low, exposure.bands[-1].high or np.inf
    return [
        one for one in groups if (one.low >= first or one.low >= 15) and (one.low <= last or one.low < 50)
    ]


def _in_groups(events: Events, groups: Sequence[Band], expected: Floats) -> Floats:
    """The events in these groups. Totals with no age are spread like the `expected` ones."""
    table = events.table
    if table.has("age"):
        starts = np.array([group.low for group in groups])
        lows = np.array([band.low for band in events.bands])
        at = np.maximum(np.searchsorted(starts, lows, side="right") - 1, 0)
        return events.counts @ np.eye(len(groups))[at]
    if events.kind == "births":
        said = msg(
            "The table {table} has no mother's age, so births follow a model pattern with a mean age of "
            "{age:.0f}. Their number is kept; the rates by age are not this place's own.",
            table=table.name,
            age=borrowing.MEAN_AGE_OF_MOTHERS,
        )
    else:
        said = msg(
            "The table {table} has no age, so deaths follow a model pattern. Their number is kept; life "
            "expectancy is rough.",
            table=table.name,
        )
    warn(said, table.cell())
    over = (3,) if events.counts.shape[2] == expected.shape[2] else (2, 3)
    return events.counts * quotient(expected, expected.sum(axis=over, keepdims=True), 0)


def _rates(
    events: Events, groups: Sequence[Band], terms: tuple[Floats, Floats], model: Floats, borrow: bool | None
) -> Floats:
    """Raw rates, but fitted ones for small territories, and where a raw rate is undefined or ends no life."""
    known = ~np.isnan(terms[0] + terms[1])
    counts, lived = (np.where(known, term, 0.0) for term in terms)
    rates = quotient(counts, lived)
    small = _are_small(events, groups, counts, known) if borrow is None else np.full(len(counts), borrow)
    fitted = np.isnan(rates) & known
    if events.kind == "deaths" and groups[-1].high is None:
        fitted[..., -1] |= (counts[..., -1] == 0) & known[..., -1]
    if borrow is False or not (small.any() or fitted.any()):
        return rates
    _report_borrowing(events, small, int(fitted[~small].sum()))
    ages = np.array([(one.low + (one.low + 5 if one.high is None else one.high)) / 2 for one in groups])
    if events.kind == "deaths":
        model, leeway = np.minimum(model * borrowing.model_trend(events.years, ages), 1), borrowing.DEATHS
    else:
        leeway = borrowing.BIRTHS
    smooth = borrowing.borrow(counts, lived, model, ages, events.years, leeway)
    return np.where(fitted | small[:, None, None, None], smooth, rates)


def _are_small(events: Events, groups: Sequence[Band], counts: Floats, known: Bools) -> Bools:
    """The territories with many empty cells, or few events in all, in a table that spans the usual ages."""
    first, end = _USUAL_AGES[events.kind]
    usual = membership(groups, np.arange(first, end)).any(axis=1)
    if not membership(groups, np.arange(first, end)).any(axis=0).all() or len(edges_of(groups)) < 6:
        return np.zeros(len(counts), dtype=bool)
    cells = (known & usual).sum(axis=(1, 2, 3))
    empty = (known & usual & (counts == 0)).sum(axis=(1, 2, 3)) > _SOME_ZEROS * cells
    years = known[:, :, 0, 0].sum(axis=1)
    yearly = counts.sum(axis=(1, 2, 3)) / np.maximum(years, 1)
    return np.asarray((empty & (yearly < _MANY_EVENTS)) | ((yearly < _FEW_EVENTS) & (years >= _SERIES)))


def _report_borrowing(events: Events, small: Bools, cells: int) -> None:
    table = events.table
    names = listing(compress(table.labels("territory"), small))
    if small.any() and len(small) == 1:
        note(
            msg(
                "The table {table} has few events, so its rates are smoothed over age and years, and lean on "
                "a model pattern.",
                table=table.name,
            )
        )
    elif small.any():
        note(
            msg(
                "The table {table} has few events in {names}, whose rates are smoothed over age and years, "
                "and lean on the pattern of all its territories together.",
                table=table.name,
                names=names,
            )
        )
    if cells:
        note(
            msg(
                "Of the rates from {table}, {count:,} are fitted: nobody was at risk, or nobody died in the "
                "open group.",
                table=table.name,
                count=cells,
            )
        )


def _require_complete(exposure: Exposure, events: Events, holes: Bools, groups: Sequence[Band]) -> None:
    if not holes.any():
        return
    table, (_, year, _, age) = exposure.table, np.argwhere(holes)[0]
    blank = np.isnan(table.values)
    raise InputError(
        msg(
            "The table {table} lacks a figure that age {age} needs in {year}.",
            table=table.name,
            age=str(groups[age]),
            year=events.years[year],
        ),
        msg("Fill it in, with 0 if there is nobody."),
        table.cell_of(blank) if blank.any() else table.cell(age=groups[age]),
    )
