"""Links between persons that cannot be: found, and then repaired or refused."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np

from xlhh.arrays import FEMALE, MALE, Bools, Ints
from xlhh.messages import listing
from xlhh.microsim.model.codes import NONE
from xlhh.microsim.model.events.moves import rehome
from xlhh.microsim.model.households import Situation
from xlhh.microsim.model.people import LINKS, People
from xlhh.notices import warn
from xlhh.settings import Settings
from xlhh.tables import Records
from xlhh.tables.faults import MOST_FAULTS, raise_all

DANGLING = -2
"""A link to somebody who is not in the table."""
_YOUNGEST_PARTNER, _USUAL_GAP = 14, 13
_CUT = "The link is removed."


class Repair(NamedTuple):
    """One change to the persons as they were given."""

    cell: str
    fault: str
    repair: str


class _Mender:
    """Each step sees the repairs of those before, so that one fault is reported once."""

    def __init__(self, people: People, records: Records) -> None:
        self.people, self.records, self.rows = people, records, np.arange(len(people))
        self.found: list[tuple[int, str, str, str]] = []

    def note(self, rows: Ints, column: str, fault: str, repair: str) -> None:
        self.found += [(row, column, fault, repair) for row in self.people.source[rows].tolist()]

    def cut(self, name: str, wrong: Bools, fault: str) -> None:
        link = getattr(self.people, name)
        rows = np.flatnonzero(wrong & (link != NONE))
        self.note(rows, f"{name}_id", fault, _CUT)
        link[rows] = NONE

    def ends(self) -> None:
        for name in LINKS:
            link = getattr(self.people, name)
            self.cut(name, link == DANGLING, f"The {name} is not in the table.")
            self.cut(name, link == self.rows, f"The person is their own {name}.")

    def partners(self) -> None:
        people, partner = self.people, self.people.partner
        self.cut("partner", ~people.together(self.rows, partner), "The partner is in another household.")
        young = np.minimum(people.age, people.age[partner]) < _YOUNGEST_PARTNER
        self.cut("partner", young, f"One of the partners is under {_YOUNGEST_PARTNER}.")
        claims = np.bincount(partner[partner >= 0], minlength=len(people))
        kin = np.any(
            [(link == partner) | (link[partner] == self.rows) for link in (people.mother, people.father)], 0
        )
        lone = np.flatnonzero((partner >= 0) & (partner[partner] == NONE) & (claims[partner] == 1) & ~kin)
        self.note(partner[lone], "partner_id", "Only the partner states the union.", "The link is added.")
        partner[partner[lone]] = lone
        self.cut("partner", partner[partner] != self.rows, "The partner does not point back.")

    def parents(self) -> None:
        people, mother, father = self.people, self.people.mother, self.people.father
        for name, link in (("mother", mother), ("father", father)):
            self.cut(name, link == people.partner, f"The {name} is also the partner.")
            self.cut(name, people.age[link] <= people.age, f"The {name} is not older than the child.")
        twice, fault = mother == father, "The mother and the father are the same person."
        self.cut("mother", twice & (people.sex[mother] == MALE), fault)
        self.cut("father", twice & (mother != NONE), fault)
        no_mother, no_father = (
            (mother < 0) | (people.sex[mother] == MALE),
            (father < 0) | (people.sex[father] == FEMALE),
        )
        rows = np.flatnonzero(no_mother & no_father & (mother != father))
        for name, link in (("mother", mother), ("father", father)):
            fault = f"The {name} is a {'man' if name == 'mother' else 'woman'}."
            self.note(rows[link[rows] >= 0], f"{name}_id", fault, "Mother and father change places.")
        mother[rows], father[rows] = father[rows], mother[rows]

    def children(self, now: Situation, rng: np.random.Generator) -> None:
        children, hosts = rehome(now, rng)
        fault = f"Nobody in this private household has reached adult_age, {now.adult_age}."
        self.note(children[hosts >= 0], "household_id", fault, "Moved to kin or to a foster household.")
        self.note(children[hosts < 0], "household_id", fault, "The household is made communal.")


def mend(people: People, records: Records, settings: Settings, year: int) -> tuple[Repair, ...]:
    """Repair the links in place, and say so; or refuse them, as the setting broken_links has it.

    Couples and parents of one sex, parents in other households and step-parents are real, and stay.
    """
    mender = _Mender(people, records)
    mender.ends()
    mender.partners()
    mender.parents()
    mender.children(Situation(people, year, settings["adult_age"]), np.random.default_rng(settings["seed"]))
    found = sorted(mender.found)
    if settings["broken_links"] == "stop":
        remedy = "Mend it, or set broken_links to repair."
        raise_all(
            [records.error(row, column, fault, remedy) for row, column, fault, _ in found[:MOST_FAULTS]]
        )
    repairs = tuple(Repair(records.cell(row, column), fault, repair) for row, column, fault, repair in found)
    if repairs:
        kinds = Counter(repair.fault for repair in repairs).most_common()
        counts = listing(f"{fault[0].lower()}{fault[1:-1]} ({count:,})" for fault, count in kinds)
        warn(
            f"{len(repairs):,} broken link(s) were repaired: {counts}. The sheet Repairs lists them; "
            "to stop at them instead, set broken_links to stop.",
            repairs[0].cell,
        )
    _warn_of_young_parents(people, records)
    return repairs


def _warn_of_young_parents(people: People, records: Records) -> None:
    cells = [
        records.cell(int(row), f"{name}_id")
        for name, link in (("mother", people.mother), ("father", people.father))
        for row in np.sort(people.source[(link >= 0) & (people.age[link] - people.age < _USUAL_GAP)])
    ]
    if cells:
        warn(
            f"{len(cells):,} parent(s) are less than {_USUAL_GAP} years older than their child, and are "
            f"kept, as step-parents can be: {listing(cells, 3)}."
        )
