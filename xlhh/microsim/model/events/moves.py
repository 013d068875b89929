"""Changes of household: who goes along with a mover, and who takes in children left without an adult."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Ints
from xlhh.microsim.model.codes import NONE
from xlhh.microsim.model.households import Situation
from xlhh.microsim.model.people import People

_FOSTER_AGES = (30, 60)


def move(now: Situation, movers: Ints, homes: Ints) -> None:
    """Move persons to private households, each with partner and dependent children.

    A minor without a partner depends on the mother if they live together, and else on the father. One
    who lives with neither goes along if no adult would be left.
    """
    people = now.people
    if not movers.size:
        return
    goes = np.full(len(people) + 1, NONE, dtype=np.int32)
    goes[movers] = homes
    partners = people.partner[movers]
    shared = np.maximum(homes, goes[partners])
    goes[movers], goes[partners], goes[NONE] = shared, shared, NONE
    around = people.members(people.household[movers], homes)
    minors = around[~now.adult[around]]
    minors = minors[
        people.any_member(movers)[people.household[minors]]
        & (people.partner[minors] < 0)
        & (goes[minors] == NONE)
    ]
    mother, father = people.mother[minors], people.father[minors]
    carer = np.where(
        people.together(minors, mother), mother, np.where(people.together(minors, father), father, NONE)
    )
    for _ in range(2):  # the second time for the babies of minors
        goes[minors] = goes[carer]
    moved = np.concatenate([movers, partners[partners >= 0], minors[goes[minors] >= 0]])
    former = people.household[movers]
    people.rehouse(moved, goes[moved])
    people.communal[moved] = False
    wards = minors[(goes[minors] == NONE) & ~people.communal[minors]]
    if (carer[goes[minors] == NONE] == NONE).any():
        wards = wards[~people.any_member(around[now.adult[around]])[people.household[wards]]]
        if wards.size:
            went = dict(zip(former.tolist(), shared.tolist(), strict=True))
            people.rehouse(wards, np.array([went[home] for home in people.household[wards].tolist()]))
    people.settle(around)


def set_up_home(now: Situation, movers: Ints) -> None:
    """Move persons to new households of their own."""
    move(now, movers, now.people.new_households(movers.size))


def part(people: People, rows: Ints) -> None:
    """End the unions of these persons, if they have one."""
    partners = people.partner[rows]
    both = np.concatenate([rows, partners[partners >= 0]])
    people.partner[both] = people.union_year[both] = people.former_marital[both] = NONE
    people.partnered[both] = False


def rehome(now: Situation, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Move the children of households without an adult, together. Gives their rows and who took them in.

    They go to a parent, a grandparent or an adult brother or sister, in that order; else to a foster
    household drawn at random; and if no adult keeps a household, to a communal establishment.
    """
    people, children = now.people, now.stranded
    if not children.size:
        return children, children
    able = np.append(now.adult & ~people.communal, False)
    _, group = np.unique(people.household[children], return_inverse=True)
    hosts = np.full(group.max() + 1, NONE)
    for kin in _kin(people, children, able):
        found = np.flatnonzero(able[kin] & (hosts[group] == NONE))
        groups, first = np.unique(group[found], return_index=True)
        hosts[groups] = kin[found[first]]
    if (hosts == NONE).any() and able.any():
        suitable = able[:-1] & (people.age >= _FOSTER_AGES[0]) & (people.age <= _FOSTER_AGES[1])
        fosterers = np.flatnonzero(suitable if suitable.any() else able)
        hosts[hosts == NONE] = rng.choice(fosterers, np.count_nonzero(hosts == NONE))
    host = hosts[group]
    people.rehouse(children[host >= 0], people.household[host[host >= 0]])
    people.communal[children[host < 0]] = True
    return children, host


def _kin(people: People, children: Ints, able: np.ndarray) -> list[Ints]:
    links = (people.mother, people.father)
    parents = [link[children] for link in links]
    grandparents = [np.where(parent >= 0, link[parent], NONE) for parent in parents for link in links]
    siblings = []
    for link, parent in zip(links, parents, strict=True):
        wanted = np.zeros(len(people) + 1, dtype=bool)
        wanted[parent[parent >= 0]] = True
        adults = np.flatnonzero(wanted[link] & able[:-1]) if wanted.any() else np.zeros(0, dtype=np.int64)
        eldest = dict(zip(link[adults[::-1]].tolist(), adults[::-1].tolist(), strict=True))
        siblings.append(np.array([eldest.get(row, NONE) for row in parent.tolist()]))
    return [*parents, *grandparents, *siblings]
