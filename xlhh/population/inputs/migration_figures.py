"""Tables of migrants and of moves, brought to the population's territories, both sexes and single ages."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from itertools import pairwise

import numpy as np

from xlhh.arrays import SEXES, Band, Floats, Ints
from xlhh.demography.age_labels import with_groups
from xlhh.demography.ages import close_at
from xlhh.demography.territories import belonging, match_territories, serving
from xlhh.demography.years import years_of
from xlhh.errors import InputError, suggestion
from xlhh.messages import listing, msg
from xlhh.notices import warn
from xlhh.population.inputs.coverage import covering
from xlhh.population.inputs.migration_flows import by_flow
from xlhh.population.inputs.repairs import DIMENSIONS
from xlhh.population.inputs.units import EACH_VALUE
from xlhh.population.model.cohort_component import Start
from xlhh.population.model.interpolation import for_years
from xlhh.population.model.migration_ages import by_single_age
from xlhh.tables import Table

_HIGH_RATE = 0.2


def migrant_counts(table: Table, start: Start, years: Ints) -> Floats:
    """Persons by territory, year, sex and age."""
    flows = (_covering(belonging(one, start.territories), years) for one in by_flow(table).values())
    return close_at(reduce(np.add, (_single_ages(one, years, counts=True) for one in flows)), start.open_age)


def emigration_rates(table: Table, start: Start, years: Ints) -> Floats:
    """Rates by territory, year, sex and age."""
    flows = (_covering(serving(_fractions(one), start.territories), years) for one in by_flow(table).values())
    return reduce(np.add, (_single_ages(one, years, counts=False) for one in flows))[
        ..., : start.open_age + 1
    ]


def move_rates(table: Table, start: Start, years: Ints) -> Floats:
    """Rates by year, up to the table's last, and by sex, age, origin and destination."""
    count = len(start.territories)
    by_route = _covering(_by_route(table, start.territories), years)
    years = years[years <= max(years_of(by_route)[-1], years[0])]
    values = _single_ages(by_route, years, counts=False)[..., : start.open_age + 1]
    origin, destination = np.divmod(by_route.labels("territory"), count)
    rates = np.zeros((*values.shape[1:], count, count))
    rates[..., origin, destination] = np.moveaxis(values, 0, -1)
    if rates.sum(axis=-1).max() > 2:
        raise table.error(
            msg("The rates out of one territory add up to over 2 moves a year."), msg("Check their unit.")
        )
    return rates


def _covering(table: Table, years: Ints) -> Table:
    return covering(with_groups(table), int(years[0]), int(years[-1]))


def _by_route(table: Table, territories: Sequence[str]) -> Table:
    """With each route as a territory, numbered origin x territories + destination."""
    origin, destination = (_places(table, side, territories) for side in ("origin", "destination"))
    table.refuse(
        (origin == destination) & (table.values > 0),
        msg("The rate {value} is from a territory to itself.", value=EACH_VALUE),
        msg("Leave it blank."),
    )
    routes, codes = np.unique(origin * len(territories) + destination, return_inverse=True)
    axes = {name: labels for name, labels in table.axes.items() if name in DIMENSIONS}
    return replace(
        _fractions(table),
        axes={"territory": tuple(routes.tolist()), **axes},
        codes={"territory": codes, **{name: table.codes[name] for name in axes}},
    )


def _places(table: Table, side: str, territories: Sequence[str]) -> Ints:
    places = match_territories(table.labels(side), territories)
    for name, place in zip(table.labels(side), places, strict=True):
        if place is None:
            cause = msg(
                "'{name}' in {table} is not a territory of the population.", name=name, table=table.name
            )
            raise InputError(cause, suggestion(name, territories), table.label_cell(side, name))
    return np.array(places)[table.codes[side]]


def _fractions(table: Table) -> Table:
    scale = 100 if table.unit == "percent" else 1
    table.refuse(
        table.values > scale,
        msg("The rate {value} is more than a move a year for every resident.", value=EACH_VALUE),
        msg("Give moves per resident: divide by 1,000 if they are per 1,000, or set unit to percent."),
    )
    if (mean := np.nanmean(table.values) / scale) > _HIGH_RATE:
        warn(
            msg(
                "By the rates in {table}, {share:.0%} of the residents move each year. If they are percent, "
                "set unit to percent; if per 1,000, divide them by 1,000.",
                table=table.name,
                share=mean,
            )
        )
    return replace(table, values=table.values / scale)


def _both_sexes(table: Table, part: float) -> Floats:
    """Figures for both sexes together give each sex this part."""
    sexes, values = table.labels("sex"), table.cube(*DIMENSIONS)
    together = [at for at, sex in enumerate(sexes) if sex not in SEXES]
    shared = values[:, :, together[0]] * part if together else np.full_like(values[:, :, 0], np.nan)
    own = [values[:, :, sexes.index(sex)] if sex in sexes else shared for sex in SEXES]
    return np.stack([np.where(np.isnan(one), shared, one) for one in own], axis=2)


def _single_ages(table: Table, years: Ints, counts: bool) -> Floats:
    """For these years and every age. Ages, sexes and territories that are left out have none."""
    values = _both_sexes(table, 0.5 if counts else 1)
    present = ~np.isnan(values).all(axis=(2, 3), keepdims=True)
    if (blank := np.isnan(values) & present).any():
        warn(
            msg(
                "The table {table} lacks {count:,} of its figures by age or sex, taken as zero.",
                table=table.name,
                count=blank.sum(),
            ),
            table.cell_of(np.isnan(table.values)),
        )
    if bands := table.axes.get("age", ()):
        _warn_of_lacking_ages(table, bands)
    values = np.nan_to_num(for_years(np.where(blank, 0, values), years_of(table), years))
    return by_single_age(values, bands, counts)


def _warn_of_lacking_ages(table: Table, bands: Sequence[Band]) -> None:
    first, last = bands[0], bands[-1]
    if first.low > 0 or (last.high is not None and last.high < 84):
        warn(
            msg(
                "The ages of {table} run from {first} to {last}. At other ages nobody moves.",
                table=table.name,
                first=str(first),
                last=str(last),
            )
        )
    ends = ((band.high or 0, following.low) for band, following in pairwise(bands))
    if gaps := [Band(high + 1, low - 1) for high, low in ends if low > high + 1]:
        warn(
            msg(
                "The table {table} lacks the ages {ages}. At those ages nobody moves.",
                table=table.name,
                ages=listing(gaps),
            )
        )
