"""From a table of persons and the settings to a model for each territory."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlhh.arrays import SEXES
from xlhh.demography.age_labels import with_groups
from xlhh.errors import InputError
from xlhh.messages import listing, msg, plural, sentences
from xlhh.notices import note, warn
from xlhh.positions.inputs.aliases import PAPER_POSITIONS, name_positions, own_positions
from xlhh.positions.inputs.outliers import warn_of_jumps
from xlhh.positions.inputs.own_shares import read_assumed
from xlhh.positions.inputs.persons import read_histories
from xlhh.positions.inputs.tree import choose_tree, leaves, read_forks
from xlhh.positions.inputs.trends import read_trend
from xlhh.positions.inputs.weights import choose_counting, optional_counting, read_weights
from xlhh.positions.inputs.wording import about
from xlhh.positions.model.history import FEW_YEARS, History
from xlhh.positions.model.options import Options
from xlhh.positions.model.shares import Model
from xlhh.positions.options import MODEL_SETTINGS, SIMULATION_SETTINGS
from xlhh.settings import Settings, resolve, typed
from xlhh.tables import Records, Table

_MANY_ZEROS = 0.02
"""The share of chance zeros among the figures from which they are worth a warning. Set by judgement."""


def fit_models(
    persons: Table,
    settings: Settings,
    tree: Records | None = None,
    weights: Records | None = None,
    shares: Table | None = None,
    *,
    households: bool = True,
) -> list[Model]:
    """A model for each territory, in the table's order. Settings that are not given take their defaults.

    Without `households`, positions need no weights.
    """
    settings = {**resolve([*MODEL_SETTINGS, *SIMULATION_SETTINGS]), **settings}
    forks, rules = read_forks(settings["tree"], tree), read_weights(settings["weights"], weights)
    own = own_positions([*leaves(forks), *(rule.weight.position for rule in rules)])
    persons = with_groups(name_positions(persons, own))
    positions = _positions(persons, own_tree=bool(forks))
    histories = [from_base(persons, history, settings["base_year"]) for history in read_histories(persons)]
    sizes = np.sum([history.persons.sum(axis=(1, 2, 3)) for history in histories], axis=0)
    hierarchy = choose_tree(positions, settings["tree"], forks, sizes)
    counting = (choose_counting if households else optional_counting)(positions, rules)
    options = typed(Options, settings, trend=read_trend(hierarchy, settings))
    assumed = [None] * len(histories) if shares is None else read_assumed(shares, histories, positions)
    models = [Model(h, hierarchy, counting, options, a) for h, a in zip(histories, assumed, strict=True)]
    warn_of_thin_data(models)
    warn_of_jumps(persons, histories, positions)
    if shares is not None and (settings["trend_years"] or settings["cohort_weight"]):
        warn(msg("trend_years and cohort_weight have no effect: the table shares is the point forecast."))
    if settings["trend_parts"] == "product" and not settings["trend_years"]:
        note(msg("trend_parts has no effect, as trend_years is blank."))
    return models


def _positions(persons: Table, own_tree: bool) -> tuple[str, ...]:
    positions = persons.labels("position")
    if len(positions) < 2:
        raise persons.error(
            msg(
                "The table {table} has only the position {position}.",
                table=persons.name,
                position=positions[0],
            ),
            msg("Give everybody a position: head and not_head, say."),
        )
    if set(positions) < set(PAPER_POSITIONS) and not own_tree:
        lacking = [position for position in PAPER_POSITIONS if position not in positions]
        warn(
            msg(
                "The table {table} has no position {positions}. "
                "The whole population is spread over the positions that it has.",
                table=persons.name,
                positions=listing(lacking, 8),
            )
        )
    return positions


def from_base(table: Table, history: History, base_year: int | None) -> History:
    """Without the years after `base_year`, which must be one of its own."""
    territory = history.territory
    if base_year is not None and base_year not in history.years:
        cause = msg("base_year is {year}, which the table {table} lacks.", year=base_year, table=table.name)
        remedy = msg(
            "Give one of its years, which run from {first} to {last}.",
            first=history.years[0],
            last=history.base_year,
        )
        raise InputError(about(territory, cause), remedy, setting="base_year")
    history = history.until(base_year or history.base_year)
    if not (present := history.population.any(axis=2).all(axis=0)).all():
        sex = SEXES[present.argmin()]
        cause = msg("The table {table} has a year with nobody of the sex {sex}.", table=table.name, sex=sex)
        raise table.error(about(territory, cause), msg("Fill in both sexes."), territory=territory, sex=sex)
    return history


def warn_of_thin_data(models: Sequence[Model]) -> None:
    """Say where few years or many zeros weaken the forecast."""

    def named(chosen: list[Model]) -> str | None:
        names = listing(model.history.territory for model in chosen)
        return msg("This concerns {territories}.", territories=names) if len(models) > 1 else None

    if short := [model for model in models if model.is_pooled]:
        pooled = msg(
            "With so few years, intervals rest on errors pooled from the Netherlands and four of its "
            "provinces. Small areas, surveys and fast-changing places vary more."
        )
        warn(sentences(pooled, named(short)))
    if short := [m for m in models if m.history.years.size < FEW_YEARS and not m.is_pooled]:
        few = msg(
            "There are fewer than {years} years of persons. The size of the errors is poorly known, so "
            "intervals are wide and a few extreme paths can pull the means.",
            years=FEW_YEARS,
        )
        warn(sentences(few, named(short)))
    if sparse := [m for m in models if m.logits.chance_zeros > _MANY_ZEROS * m.history.persons.size]:
        zeros = plural(
            "{n:,} figure is 0 in some years only.",
            "{n:,} figures are 0 in some years only.",
            sum(model.logits.chance_zeros for model in sparse),
        )
        remedy = msg(
            "The fit counts each as at most half the smallest figure. With so few persons, consider wider "
            "age groups, age_weights = yes and residuals = by_age."
        )
        warn(sentences(zeros, named(sparse), remedy))
