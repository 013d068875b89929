"""Reforms and targets put on projected rates, with a refusal that names the cells where they cannot hold."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.labour.inputs.policies import Policies, contradiction
from xlhh.labour.model.ages import or_standard
from xlhh.labour.model.graduation import Rates
from xlhh.labour.model.policy import UnmetTargets, exit_delay, meet_targets, retire_later
from xlhh.labour.model.projection import Projection
from xlhh.labour.study.projections import warn_if_too_fast
from xlhh.messages import msg
from xlhh.notices import warn


def with_policies(projection: Projection, policies: Policies, people: Floats | None = None) -> Projection:
    """Every scenario's rates under its assumptions. `people` is as for `assumed`."""
    values = assumed(projection, projection.values, projection.territories, policies, people)
    return replace(projection, values=values)


def assumed(
    projection: Projection,
    values: Floats,
    names: Sequence[str],
    policies: Policies,
    people: Floats | None = None,
    region: str | None = None,
) -> Floats:
    """Rates (scenario, territory, year, sex, age) of the projection's scenarios and years, as assumed.

    `people`, of the same axes, weigh a target's ages; their last year serves later ones. Provinces of a
    `region` already follow its assumptions, and take only the rows that name them.
    """
    if not policies.rows:
        return values
    values, years, ages = values.copy(), projection.years, projection.ages
    people = np.full((1, 1, 1, 1, len(ages)), np.nan) if people is None else people
    held = or_standard(people, ages)[:, :, np.minimum(np.arange(len(years)), people.shape[2] - 1)]
    weights = np.broadcast_to(held, values.shape)
    for at, place in np.ndindex(values.shape[:2]):
        if region is None or policies.about(names[place]):
            scenario, name = projection.scenarios[at].name, names[place]
            before = values[at, place].copy()
            reformed = _reformed(before, years, ages, policies, scenario, name, region)
            rows = policies.targets(scenario, ["", name] if region is None else [name])
            try:
                after = meet_targets(reformed, years, ages, weights[at, place], [row.target for row in rows])
            except UnmetTargets as unmet:
                raise contradiction([rows[index] for index in unmet.places]) from None
            if not np.array_equal(after, before):
                warn_if_too_fast(Rates((name,), years, ages, after[None]), (rows or policies.rows)[0].cell)
            values[at, place] = after
    return values


def warn_of_moved_targets(policies: Policies, provinces: Sequence[str]) -> None:
    """For provinces that are made to sum to their region."""
    if rows := [row for name in provinces for row in policies.about(name)]:
        warn(
            msg(
                "Provinces are made to sum to their region, so an assumption for one of them is met only in "
                "part, and at the cost of the others."
            ),
            rows[0].cell,
        )


def _reformed(
    rates: Floats, years: Ints, ages: Ints, policies: Policies, scenario: str, name: str, region: str | None
) -> Floats:
    wider = [""] if region is None else ["", region]
    legal = policies.legal_ages(scenario, [*wider, name], years)
    delay = exit_delay(legal, policies.share)
    if region is not None:
        delay -= exit_delay(policies.legal_ages(scenario, wider, years), policies.share)
    return retire_later(rates, ages, delay, legal[0])
