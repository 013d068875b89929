"""The outlook's persons by household position or headship rates, as a model for each part."""

from __future__ import annotations

from collections.abc import Sequence

from xlhh.demography.age_labels import with_groups
from xlhh.demography.territories import match_territories, only
from xlhh.errors import InputError
from xlhh.messages import msg, sentences
from xlhh.notices import warn
from xlhh.outlook.inputs.population import People
from xlhh.outlook.model.positions import ALONE, Positions
from xlhh.positions.inputs.aliases import position_named
from xlhh.positions.inputs.heads import Heads, read_heads
from xlhh.positions.inputs.headship import headship_models
from xlhh.positions.inputs.persons import PERSONS
from xlhh.positions.inputs.population import FIRST_HEADS, POPULATION, note_younger
from xlhh.positions.inputs.sheets import headship_sheet, persons_models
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
    geography, settings = people.geography, {**inputs.settings, "base_year": None}
    source = headship_sheet(inputs)
    heads = read_heads(source, geography.territories, int(people.years[0])) if source else None
    table = heads.table if heads else with_groups(inputs.table("persons", PERSONS))
    _check_ages(table, people.start.shape[-1] - 1)
    region, provinces = geography.find(table)
    geography.warn_of_borrowing(provinces, table.name)
    names = [own or region for own in provinces or [region]]
    if heads:
        models = _from_heads(heads.only(names), region, provinces, inputs, people)
    else:
        models = persons_models(only(table, names), inputs, settings)
    for model in models:
        require_reach(model, max(int(people.years[-1]), model.history.base_year))
    people.warn_of_years_before(max(int(model.history.years[0]) for model in models), table.name)
    if inputs.settings["balance_couples"] is False:
        remedy = msg("Clear {setting} to keep them in balance.", setting="balance_couples")
        warn_of_couples_in_shares(models, int(people.years[-1]), remedy)
    by_name: dict[str | None, Model] = {model.history.territory: model for model in models}
    alone = [name for name in heads.types if position_named(name) == "alone"] if heads else []
    return Positions(tuple(by_name[name] for name in names), frozenset(alone or ALONE))


def _from_heads(
    heads: Heads, region: str | None, provinces: Sequence[str | None], inputs: Inputs, people: People
) -> list[Model]:
    """Numbers of heads with no population beside them are divided by the sheet population's."""
    population, parts = None, {}
    if heads.are_counts and heads.population is None and heads.private is None:
        population = inputs.table("population", POPULATION)
        offered = population.labels("territory")
        own = [offered[at] for at in match_territories(people.geography.parts, offered) if at is not None]
        parts = {name: [part] for name, part in zip(provinces, own, strict=False) if name}
        parts |= {region: own} if region else {}
    return headship_models(heads, population, parts, {**inputs.settings, "base_year": None})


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
