"""Households by type on every path of the population."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.messages import msg
from xlhh.notices import warn
from xlhh.outlook.inputs.geography import only
from xlhh.outlook.model.population import People
from xlhh.positions.inputs.aliases import label_error
from xlhh.positions.inputs.own_shares import SHARES
from xlhh.positions.inputs.persons import PERSONS
from xlhh.positions.inputs.population import FIRST_HEADS
from xlhh.positions.model.households import simulate_households
from xlhh.positions.model.shares import Model, fit_models
from xlhh.positions.report.checks import warn_of_couples_in_shares
from xlhh.sheets.kind import Inputs
from xlhh.tables import Table

_ALONE = {"men_alone", "women_alone"}
_OLD = 84
"""A closed last age group can stand for all older people if it ends at this age or later."""


@dataclass(frozen=True, eq=False)
class Homes:
    """By (path, part, year): households by type, and the population outside institutions."""

    by_type: Floats
    private: Floats


@dataclass(frozen=True, eq=False)
class Positions:
    """A model for each part. Parts that share a model share its errors."""

    models: tuple[Model, ...]

    @property
    def types(self) -> tuple[str, ...]:
        """The names of the household types."""
        return self.models[0].counting.types

    @property
    def tells_alone(self) -> bool:
        """Whether the types say how many live alone."""
        return set(self.types) >= _ALONE

    def alone(self, by_type: Floats) -> Floats:
        """The one-person households among those by (..., type)."""
        return by_type[..., [name in _ALONE for name in self.types]].sum(axis=-1)

    def apply(self, persons: Floats, years: Ints, paths: range) -> Homes:
        """From persons by (path, part, year, sex, age)."""
        by_type = np.empty((len(paths), len(self.models), len(years), len(self.types)))
        private = np.empty(by_type.shape[:-1])
        for model in dict.fromkeys(self.models):
            served = [part for part, own in enumerate(self.models) if own is model]
            households = simulate_households(model, persons[:, served].swapaxes(0, 1), years, paths)
            by_type[:, served], private[:, served] = (
                households.by_type.swapaxes(0, 1),
                households.private.swapaxes(0, 1),
            )
        return Homes(by_type, private)


def read_positions(inputs: Inputs, people: People) -> Positions:
    """A province without persons of its own has the region's shares at each age and sex."""
    geography, table = people.geography, inputs.table("persons", PERSONS)
    _check_ages(table)
    region, provinces = geography.find(table, "household positions")
    geography.warn_of_borrowing(provinces, "household positions by age and sex")
    names = [own or region for own in provinces or [region]]
    models = fit_models(
        only(table, names),
        {**inputs.settings, "base_year": None},
        inputs.optional_records("tree"),
        inputs.optional_records("weights"),
        inputs.optional_table("shares", SHARES),
    )
    people.warn_of_years_before(max(int(model.history.years[0]) for model in models), "persons")
    if inputs.settings["balance_couples"] is False:
        remedy = msg("Clear {setting} to keep them in balance.", setting="balance_couples")
        warn_of_couples_in_shares(models, int(people.years[-1]), remedy)
    by_name: dict[str | None, Model] = {model.history.territory: model for model in models}
    return Positions(tuple(by_name[name] for name in names))


def _check_ages(table: Table) -> None:
    """The persons' shares are applied to the whole population, so they must be those of all ages."""
    first, last = table.labels("age")[0], table.labels("age")[-1]
    remedy = "Give all ages, from 0 to an open group such as 85+."
    if first.low:
        cause = f"The table {table.name} starts at age {first}."
        if first.low not in FIRST_HEADS:
            raise label_error(table, "age", [first], cause, remedy)
        warn(f"{cause} The younger count as members of private households.", table.label_cell("age", first))
    if last.high is not None:
        cause = f"The table {table.name} ends at age {last}."
        if last.high < (_OLD if last.high > last.low else 65):
            raise label_error(table, "age", [last], cause, remedy)
        if last.high > last.low:
            warn(f"{cause} Older people take that group's shares.", table.label_cell("age", last))
