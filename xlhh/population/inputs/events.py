"""Tables of deaths and births, as counts on unbroken ages."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from xlhh.arrays import ALL, SEXES, Band, Bools, Floats, Ints, quotient
from xlhh.demography.age_labels import lacking_ages, with_groups
from xlhh.demography.population import both_sexes
from xlhh.demography.territories import match_territories, only
from xlhh.demography.years import in_years, observed, spans, years_of
from xlhh.errors import InputError, suggestion
from xlhh.messages import listing, msg
from xlhh.notices import note, warn
from xlhh.population.inputs.repairs import DIMENSIONS
from xlhh.tables import Schema, Table

Event = Literal["deaths", "births"]
_OPTIONAL = ("territory", "sex", "age")
_NO_MOTHERS, _FEW = 65, 5


def _schema(*events: Event) -> Schema:
    return Schema(("year",), _OPTIONAL, events, finds_scale=True, quantities=events, time="flow")


DEATHS, BIRTHS, EVENTS = _schema("deaths"), _schema("births"), _schema("deaths", "births")


@dataclass(frozen=True, eq=False)
class Events:
    """Counts by territory, year, sex and age group, and NaN in the years that a territory lacks."""

    table: Table
    kind: Event
    bands: tuple[Band, ...]
    counts: Floats

    @property
    def years(self) -> Ints:
        """The table's years."""
        return years_of(self.table)

    @property
    def known(self) -> Bools:
        """By territory and year, whether there are figures."""
        return np.asarray(~np.isnan(self.counts[:, :, 0, 0]))

    def cells(self, marked: Bools) -> Bools:
        """Which of the table's values are marked, by territory and year."""
        return np.asarray(marked[self.table.codes.get("territory", 0), self.table.codes["year"]])


def kind_of(table: Table) -> Event:
    """Deaths or births, as the table says, or else as its ages show."""
    if table.quantity in ("deaths", "births"):
        return "deaths" if table.quantity == "deaths" else "births"
    bands = table.axes.get("age", ())
    if bands and bands[-1].low >= _NO_MOTHERS:
        note(msg("The figures of {table} reach old age, so they are read as deaths.", table=table.name))
        return "deaths"
    if len(bands) > 2 and bands[1].low > 10 and bands[0].low <= 20 and 35 <= bands[-1].low <= 55:
        warn(
            msg("The figures of {table} are at mothers' ages, so they are read as births.", table=table.name)
        )
        return "births"
    raise table.error(
        msg("The table {table} does not say what it counts.", table=table.name),
        msg("Head its figures deaths or births."),
    )


def read_events(table: Table, kind: Event) -> Events:
    """A figure that is left out of a year which has others is no event: offices often omit zeros."""
    table = with_groups(in_years(table, np.asarray(observed(table).any(axis=0))))
    _refuse_rates(table)
    sexes = set(table.labels("sex"))
    if sexes >= set(SEXES):
        table = both_sexes(table)
    elif "total" in sexes:
        table = table.select(sex="total")
    given, own = table.cube(*DIMENSIONS) * max(table.scale, 1), table.axes.get("age", (Band(0, None),))
    bands = _unbroken(table, own, kind, given)
    counts = np.full((*given.shape[:-1], len(bands)), np.nan)
    counts[..., [bands.index(band) for band in own]] = given
    holes = np.isnan(counts) & observed(table)[..., None, None]
    if holes.any():
        _report_holes(table, holes, counts, bands)
    return Events(table, kind, bands, np.where(holes, 0.0, counts))


def with_population(table: Table, population: Table) -> tuple[Table, list[int]]:
    """The events of the territories that have a population, and the place of each in it."""
    names, offered = table.labels("territory"), population.labels("territory")
    places = match_territories(names, offered)
    lacking = [name for name, at in zip(names, places, strict=True) if at is None]
    if lacking:
        cell = table.label_cell("territory", lacking[0])
        cause = msg(
            "The table {table} has no figures for {names}.", table=population.name, names=listing(lacking)
        )
        if ALL in (*names, *offered):
            cause = msg(
                "Only one of the tables {table} and {other} names territories.",
                table=table.name,
                other=population.name,
            )
            raise InputError(
                cause, msg("Give both tables a territory column, or keep one territory in each."), cell
            )
        if len(lacking) == len(names):
            raise InputError(cause, suggestion(lacking[0], offered), cell)
        warn(
            msg(
                "Left out, as the table {table} has no figures for them: {names}.",
                table=population.name,
                names=listing(lacking),
            ),
            cell,
        )
        table = only(table, [name for name in names if name not in lacking])
    return table, [at for at in places if at is not None]


def no_common_years(events: Table, population: Table) -> InputError:
    """The refusal of events whose years do not line up with the population's."""
    return InputError(
        msg(
            "The years do not line up: {table} has {years}, and {other} ({cell}) has {dates}.",
            table=events.name,
            years=spans(years_of(events)),
            other=population.name,
            cell=population.cell(),
            dates=spans(years_of(population)),
        ),
        msg("A year's events need the population on 1 January of that year and of the next."),
        events.cell(),
    )


def _refuse_rates(table: Table) -> None:
    positive = table.values[table.values > 0]
    if table.scale < 1 or (
        table.scale == 1
        and positive.size > _FEW
        and np.median(positive) < 0.1 > positive.min()
        and positive.max() <= 6
        and (positive % 1 > 0).mean() > 0.9
    ):
        raise table.error(
            msg("The table {table} seems to hold rates.", table=table.name),
            msg("Give numbers of deaths or births. In a template, rates go in mortality and fertility."),
        )


def _unbroken(table: Table, own: Sequence[Band], kind: Event, given: Floats) -> tuple[Band, ...]:
    """With the ages that have no row at all, where events are so few that they can have had none."""
    single = all(band.high in (band.low, None) for band in own)
    peaks = np.nan_to_num(given).max(axis=(0, 1, 2))
    bands: list[Band] = []
    age = 0 if kind == "deaths" and peaks[0] <= _FEW and own[-1].low >= _NO_MOTHERS else own[0].low
    for at, band in enumerate(own):
        if band.low > age:
            if peaks[max(at - 1, 0) : at + 1].min() > 2 * _FEW:
                raise lacking_ages(table, Band(age, band.low - 1), band)
            width = 1 if single else 5
            bands += [Band(low, min(low + width, band.low) - 1) for low in range(age, band.low, width)]
        bands.append(band)
        age = (band.high or band.low) + 1
    return tuple(bands)


def _report_holes(table: Table, holes: Bools, counts: Floats, bands: Sequence[Band]) -> None:
    """A hole is refused where the next ages, or other years, have so many events that it cannot be a zero."""
    padded = np.pad(np.nan_to_num(counts), [(0, 0)] * 3 + [(1, 1)])
    empty_sex = holes.all(axis=-1, keepdims=True) & (np.nansum(counts, axis=(2, 3), keepdims=True) > 4 * _FEW)
    usual = quotient(
        np.nansum(counts, axis=1, keepdims=True), np.isfinite(counts).sum(axis=1, keepdims=True), 0
    )
    doubtful = np.argwhere(
        holes & ((np.minimum(padded[..., :-2], padded[..., 2:]) > 4 * _FEW) | empty_sex | (usual > 4 * _FEW))
    )
    if doubtful.size:
        axes = {**{name: table.labels(name) for name in DIMENSIONS}, "age": bands}
        labels = {
            name: axes[name][at] for name, at in zip(DIMENSIONS, doubtful[0], strict=True) if table.has(name)
        }
        cause = msg(
            "The table {table} has no figure for {labels}.",
            table=table.name,
            labels=", ".join(map(str, labels.values())),
        )
        while labels and not table.matching(**labels).any():
            labels.popitem()
        raise table.error(cause, msg("Fill it in, with 0 if there were none."), **labels)
    warn(
        msg(
            "The table {table} lacks {count:,} of its figures by age or sex, taken as zero.",
            table=table.name,
            count=holes.sum(),
        ),
        table.cell_of(np.isnan(table.values)),
    )


def summed_over_sex(events: Events) -> Events:
    """Boys and girls together."""
    return replace(events, counts=events.counts.sum(axis=2, keepdims=True))
