"""Headship as a model of positions: in an institution or not; then a head or not; then the head's type.

households = (population - those outside private households) x headship rate
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from xlhh.arrays import ALL, FEMALE, MALE, SEXES, Bools, Floats, quotient
from xlhh.demography.territories import match_territories
from xlhh.demography.years import years_of
from xlhh.messages import listing, msg
from xlhh.notices import note, warn
from xlhh.positions.inputs.heads import Heads, Source, labels_at, read_heads
from xlhh.positions.inputs.models import from_base, warn_of_thin_data
from xlhh.positions.inputs.population import past_population
from xlhh.positions.inputs.trends import read_trend
from xlhh.positions.inputs.wording import about
from xlhh.positions.model.counting import INSTITUTION, Counting, Weight
from xlhh.positions.model.history import History
from xlhh.positions.model.options import Options
from xlhh.positions.model.shares import Model
from xlhh.positions.model.tree import Split, Tree
from xlhh.positions.options import MODEL_SETTINGS, PRIVATE_SHARE, SIMULATION_SETTINGS
from xlhh.settings import Settings, resolve, typed
from xlhh.tables import Table

_SLACK, _FEWEST_HEADS, _ADULT = 0.015, 0.1, 18
"""What rounding can add to a sum of rates; the least believable heads per person; the age of most heads."""


def headship_for(source: Source, population: Table, settings: Settings) -> tuple[Table, Table, list[Model]]:
    """The table of heads, the population by sex, and a model for each territory of the heads."""
    offered = population.labels("territory")
    heads = read_heads(source, offered, settings["base_year"] or int(years_of(population)[0]))
    population, names = _by_sex(population, heads), heads.table.labels("territory")
    places = zip(names, match_territories(names, offered), strict=True)
    parts = {name: [offered[at]] for name, at in places if at is not None}
    return heads.table, population, headship_models(heads, population, parts, settings)


def headship_models(
    heads: Heads, population: Table | None, parts: Mapping[str, Sequence[str]], settings: Settings
) -> list[Model]:
    """A model for each territory. `parts` are, for each, the population's territories that make it up."""
    settings = {**resolve([*MODEL_SETTINGS, *SIMULATION_SETTINGS, PRIVATE_SHARE]), **settings}
    table, people = heads.table, _people(heads, population, parts)
    shares = _shares(heads, people, settings["private_share"])
    positions, weights = _positions(heads)
    if not np.nansum(shares[:, 0]):
        shares, positions, weights = shares[:, 1:], positions[1:], weights[1:]
    histories = [
        from_base(table, _history(heads, name, own, persons), settings["base_year"])
        for name, own, persons in zip(table.labels("territory"), shares, people, strict=True)
    ]
    tree = _tree(positions, np.nansum(shares, axis=(0, 2, 3, 4)), len(heads.types) or 1)
    options = typed(Options, settings, trend=read_trend(tree, settings))
    models = [Model(history, tree, _counting(weights), options, headship=True) for history in histories]
    warn_of_thin_data(models)
    return models


def _by_sex(population: Table, heads: Heads) -> Table:
    """Rates that are the same for both sexes may meet a population without sexes, which is halved."""
    if set(population.labels("sex")) - {ALL, "total"}:
        return population
    if heads.heads.shape[3] > 1:
        cause = msg("The table {table} is by sex, but the population is not.", table=heads.table.name)
        raise population.error(cause, msg("Give men and women separately: both are needed."))
    codes = {name: np.tile(own, 2) for name, own in population.codes.items()}
    return replace(
        population,
        axes={**population.axes, "sex": tuple(SEXES)},
        codes=codes | {"sex": np.repeat([FEMALE, MALE], population.values.size)},
        values=np.tile(population.values / 2, 2),
        rows=np.tile(population.rows, 2),
        columns=np.tile(population.columns, 2),
    )


def _people(heads: Heads, population: Table | None, parts: Mapping[str, Sequence[str]]) -> Floats:
    """Everybody by (territory, year, sex, age), from the heads' own table if it says. NaN if not known."""
    table, own = heads.table, heads.population
    shape = (len(table.labels("territory")), len(table.labels("year")), 2, len(table.labels("age")))
    if own is None and heads.private is not None:
        outside = np.zeros(1) if heads.outside is None else heads.outside
        own = quotient(heads.private, 1 - outside) if heads.outside_is_share else heads.private + outside
    if own is not None:
        return np.broadcast_to(own * (own.shape[2] / 2), shape)
    people = np.full(shape, np.nan)
    if population is not None and parts:
        found = past_population(population, table.labels("age"), years_of(table), parts)
        for at, name in enumerate(table.labels("territory")):
            people[at] = found.get(name, np.nan)
    if heads.are_counts and (lacking := np.isnan(people[..., 0, 0]) & _observed(heads)).any():
        at = int(lacking.any(axis=1).argmax())
        cause = msg(
            "The table {table} has numbers of heads, but there is no population for {years} to divide by.",
            table=table.name,
            years=listing(map(str, years_of(table)[lacking[at]])),
        )
        remedy = msg(
            "Add a column population beside the heads, or those years to the population; or give rates."
        )
        name = table.labels("territory")[at]
        raise table.error(about(name, cause), remedy, territory=name)
    return people


def _shares(heads: Heads, people: Floats, private_share: float | None) -> Floats:
    """Of everybody, by (territory, position, year, sex, age): outside, not heads, then heads by type."""
    table = heads.table
    if heads.heads.shape[3] == 1:
        people = people.sum(axis=2, keepdims=True)
    outside = _outside(heads, people, private_share)
    _refuse(
        table,
        (outside < 0) | (outside > 1),
        msg("The persons in or outside households exceed the population."),
    )
    rates = heads.heads
    if heads.are_counts:
        private = (people * (1 - outside))[:, None]
        rates = np.where(private > 0, quotient(rates, private), np.where(rates > 0, np.inf, rates))
        _require_one_unit(heads, private[:, 0])
    elif (first := table.labels("age")[0]).low == 0 and (first.high is None or first.high >= _ADULT):
        children = msg(
            "The rate at age {group} is applied to children too. If it is of adults, write its first age.",
            group=str(first),
        )
        warn(children, table.label_cell("age", first))
    total = rates.sum(axis=1)
    _refuse(table, total > 1 + _SLACK, msg("There are more heads than persons in private households."))
    within = np.concatenate([(1 - total.clip(max=1))[:, None], rates / total.clip(min=1)[:, None]], axis=1)
    return np.concatenate([outside[:, None], within * (1 - outside[:, None])], axis=1)


def _outside(heads: Heads, people: Floats, private_share: float | None) -> Floats:
    """The share of each age and sex that lives outside private households."""
    name, persons = heads.table.name, heads.outside
    if persons is None and heads.private is not None and heads.population is not None:
        persons = heads.population - heads.private
    if persons is not None:
        if private_share is not None:
            note(
                msg(
                    "private_share is not used: the table {table} says who lives in institutions.", table=name
                )
            )
        return (
            persons
            if heads.outside_is_share and heads.outside is not None
            else quotient(persons, people, 0.0)
        )
    if private_share is None:
        (note if heads.are_counts and heads.private is None else warn)(
            msg(
                "Nobody is set aside as living outside private households. If the rates leave such people "
                "out, add the type institutional to {table}, or set private_share.",
                table=name,
            )
        )
    elif heads.private is not None and heads.are_counts:
        cause = msg("private_share cannot go with a population in private households in {table}.", table=name)
        raise heads.table.error(cause, msg("Clear it, and add a column population with everybody."))
    return np.full(people.shape, 1 - (private_share or 1.0))


def _require_one_unit(heads: Heads, private: Floats) -> None:
    """Catch percentages headed as counts, and thousands beside units."""
    rate = quotient(heads.heads.sum(axis=(1, 3, 4)), private.sum(axis=(2, 3)))
    if (few := rate < _FEWEST_HEADS).any():
        territory, year = np.argwhere(few)[0]
        cause = msg(
            "The heads in {table} are only {rate:.2%} of the persons of their ages.",
            table=heads.table.name,
            rate=rate[territory, year],
        )
        name = heads.table.labels("territory")[territory]
        remedy = msg("Give both in the same unit. If the figures are rates, head them rate.")
        raise heads.table.error(about(name, cause), remedy, territory=name, year=years_of(heads.table)[year])


def _refuse(table: Table, wrong: Bools, cause: str) -> None:
    if wrong.any():
        remedy = msg("Check the figures of this age and sex, and that all are in the same unit.")
        raise table.error(cause, remedy, **labels_at(table, np.argwhere(wrong)[0]))


def _observed(heads: Heads) -> Bools:
    return np.asarray(~np.isnan(heads.heads).all(axis=(1, 3, 4)))


def _history(heads: Heads, territory: str, shares: Floats, people: Floats) -> History:
    """Of persons if every year's population is known, or else of shares."""
    table, kept = heads.table, ~np.isnan(shares[-1]).all(axis=(1, 2))
    if not kept.any() or not shares[-(len(heads.types) or 1) :, kept].any():
        cause = about(territory, msg("The table {table} has no heads of household.", table=table.name))
        raise table.error(cause, msg("Fill in its figures, or remove its rows."), territory=territory)
    counts = not np.isnan(people[kept]).any()
    persons = shares[:, kept] * (people[kept] if counts else np.ones(people[kept].shape))
    return History(territory, years_of(table)[kept], table.labels("age"), persons, counts)


def _positions(heads: Heads) -> tuple[tuple[str, ...], tuple[Weight, ...]]:
    untyped = Weight("head", 1.0, "male_head | female_head" if heads.heads.shape[3] > 1 else "households")
    own = [Weight(name, 1.0, name) for name in heads.types] or [untyped]
    weights = (Weight("institutional", INSTITUTION), Weight("not_head", 0.0), *own)
    return tuple(weight.position for weight in weights), weights


def _counting(weights: tuple[Weight, ...]) -> Counting:
    """Each head is one household, whatever the name of its type."""
    names = {
        at: [weight.type] * 2 if weight.type == weight.position else (weight.type.split(" | ") * 2)[:2]
        for at, weight in enumerate(weights)
        if weight.weight == 1
    }
    types = tuple(dict.fromkeys(name for pair in names.values() for name in pair))
    per_person = np.zeros((len(weights), 2, len(types)))
    for at, (men, women) in names.items():
        per_person[at, MALE, types.index(men)] = per_person[at, FEMALE, types.index(women)] = 1
    private = np.array([weight.weight != INSTITUTION for weight in weights])
    return Counting(weights, types, per_person, np.zeros((0, len(types))), np.zeros_like(private), private)


def _tree(positions: tuple[str, ...], sizes: Floats, types: int) -> Tree:
    """The positions are split off in turn, and the types largest first."""
    rest = len(positions) - types
    order = [*range(rest), *(rest + np.argsort(-sizes[rest:], kind="stable")).tolist()]
    return Tree(
        positions, tuple(Split(str(n + 1), (order[n],), tuple(order[n + 1 :])) for n in range(len(order) - 1))
    )
