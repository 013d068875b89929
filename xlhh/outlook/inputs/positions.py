"""The outlook's persons by household position, as a model for each part."""

from __future__ import annotations

from xlhh.demography.age_labels import with_groups
from xlhh.demography.territories import only
from xlhh.errors import InputError
from xlhh.messages import msg, sentences
from xlhh.notices import warn
from xlhh.outlook.inputs.population import People
from xlhh.outlook.model.positions import Positions
from xlhh.positions.inputs.models import fit_models
from xlhh.positions.inputs.own_shares import SHARES
from xlhh.positions.inputs.persons import PERSONS
from xlhh.positions.inputs.population import FIRST_HEADS, note_younger
from xlhh.positions.inputs.trends import require_reach
from xlhh.positions.inputs.wording import label_error
from xlhh.positions.model.shares import Model
from xlhh.positions.report.checks import warn_of_couples_in_shares
from xlhh.sheets.kind import Inputs
from xlhh.tables import Table

_OLD = 84
"""A closed last age group can stand for all older people if it ends at this age or later."""


def read_positions(inputs: Inputs, people: People) -> Positions:
    """A province without persons of its own has the region's shares at each age and sex."""
    geography, table = people.geography, with_groups(inputs.table("persons", PERSONS))
    _check_ages(table, people.start.shape[-1] - 1)
    region, provinces = geography.find(table)
    geography.warn_of_borrowing(provinces, "persons")
    names = [own or region for own in provinces or [region]]
    models = fit_models(
        only(table, names),
        {**inputs.settings, "base_year": None},
        inputs.optional_records("tree"),
        inputs.optional_records("weights"),
        inputs.optional_table("shares", SHARES),
    )
    for model in models:
        require_reach(model, max(int(people.years[-1]), model.history.base_year))
    people.warn_of_years_before(max(int(model.history.years[0]) for model in models), "persons")
    if inputs.settings["balance_couples"] is False:
        remedy = msg("Clear {setting} to keep them in balance.", setting="balance_couples")
        warn_of_couples_in_shares(models, int(people.years[-1]), remedy)
    by_name: dict[str | None, Model] = {model.history.territory: model for model in models}
    return Positions(tuple(by_name[name] for name in names))


def _check_ages(table: Table, open_age: int) -> None:
    """The persons' shares are applied to the whole population, so they must be those of all ages."""
    first, last = table.labels("age")[0], table.labels("age")[-1]
    remedy = msg("Give all ages, from 0 to an open group such as 85+.")
    if first.low:
        cause = msg("The table {table} starts at age {age}.", table=table.name, age=str(first))
        if first.low not in FIRST_HEADS:
            raise label_error(table, "age", [first], cause, remedy)
        note_younger(cause, table.label_cell("age", first))
    if last.high is not None:
        cause = msg("The table {table} ends at age {age}.", table=table.name, age=str(last))
        if last.high < (_OLD if last.high > last.low else 65):
            raise label_error(table, "age", [last], cause, remedy)
        if last.high > last.low:
            warn(
                sentences(cause, msg("Older people take that group's shares.")), table.label_cell("age", last)
            )
    if last.low > open_age:
        raise InputError(
            msg(
                "The population ends at age {age} and over, but persons has the age group {group}.",
                age=open_age,
                group=str(last),
            ),
            msg("Merge the persons' oldest groups into one that starts at {age} or below.", age=open_age),
            table.label_cell("age", last),
        )
