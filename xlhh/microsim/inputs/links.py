"""Links between persons that cannot be: found, and then repaired or refused."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlhh.arrays import FEMALE, MALE, Bools, Ints
from xlhh.messages import listing, msg, plural
from xlhh.microsim.model.codes import NONE
from xlhh.microsim.model.events.moves import rehome
from xlhh.microsim.model.households import Situation
from xlhh.microsim.model.people import LINKS, People
from xlhh.notices import note, warn
from xlhh.settings import Settings
from xlhh.tables import Records
from xlhh.tables.faults import MOST_FAULTS, raise_all

DANGLING = -2
"""A link to somebody who is not in the table."""
_YOUNGEST_PARTNER, _USUAL_GAP = 14, 13
_MANY = 0.01
"""The share of the persons with a repair from which the repairs could move a result."""
_FAULTS = {
    "absent": {
        "partner": msg("The partner is not in the table."),
        "mother": msg("The mother is not in the table."),
        "father": msg("The father is not in the table."),
    },
    "self": {
        "partner": msg("The person is their own partner."),
        "mother": msg("The person is their own mother."),
        "father": msg("The person is their own father."),
    },
    "partner": {
        "mother": msg("The mother is also the partner."),
        "father": msg("The father is also the partner."),
    },
    "age": {
        "mother": msg("The mother is not older than the child."),
        "father": msg("The father is not older than the child."),
    },
    "sex": {"mother": msg("The mother is a man."), "father": msg("The father is a woman.")},
}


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
        self.note(rows, f"{name}_id", fault, msg("The link is removed."))
        link[rows] = NONE

    def ends(self) -> None:
        for name in LINKS:
            link = getattr(self.people, name)
            self.cut(name, link == DANGLING, _FAULTS["absent"][name])
            self.cut(name, link == self.rows, _FAULTS["self"][name])

    def partners(self) -> None:
        people, partner = self.people, self.people.partner
        self.cut("partner", ~people.together(self.rows, partner), msg("The partner is in another household."))
        young = np.minimum(people.age, people.age[partner]) < _YOUNGEST_PARTNER
        self.cut("partner", young, msg("One of the partners is under {age}.", age=_YOUNGEST_PARTNER))
        claims = np.bincount(partner[partner >= 0], minlength=len(people))
        kin = np.any(
            [(link == partner) | (link[partner] == self.rows) for link in (people.mother, people.father)], 0
        )
        lone = np.flatnonzero((partner >= 0) & (partner[partner] == NONE) & (claims[partner] == 1) & ~kin)
        self.note(
            partner[lone], "partner_id", msg("Only the partner states the union."), msg("The link is added.")
        )
        partner[partner[lone]] = lone
        self.cut("partner", partner[partner] != self.rows, msg("The partner does not point back."))

    def parents(self) -> None:
        people, mother, father = self.people, self.people.mother, self.people.father
        for name, link in (("mother", mother), ("father", father)):
            self.cut(name, link == people.partner, _FAULTS["partner"][name])
            self.cut(name, people.age[link] <= people.age, _FAULTS["age"][name])
        twice, fault = mother == father, msg("The mother and the father are the same person.")
        self.cut("mother", twice & (people.sex[mother] == MALE), fault)
        self.cut("father", twice & (mother != NONE), fault)
        no_mother, no_father = (
            (mother < 0) | (people.sex[mother] == MALE),
            (father < 0) | (people.sex[father] == FEMALE),
        )
        rows = np.flatnonzero(no_mother & no_father & (mother != father))
        for name, link in (("mother", mother), ("father", father)):
            fault = _FAULTS["sex"][name]
            self.note(rows[link[rows] >= 0], f"{name}_id", fault, msg("Mother and father change places."))
        mother[rows], father[rows] = father[rows], mother[rows]

    def children(self, now: Situation, rng: np.random.Generator) -> None:
        children, hosts = rehome(now, rng)
        fault = msg("Nobody in this private household has reached adult_age, {age}.", age=now.adult_age)
        self.note(children[hosts >= 0], "household_id", fault, msg("Moved to kin or to a foster household."))
        self.note(children[hosts < 0], "household_id", fault, msg("The household is made communal."))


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
        remedy = msg("Mend it, or set broken_links to repair.")
        raise_all(
            [records.error(row, column, fault, remedy) for row, column, fault, _ in found[:MOST_FAULTS]]
        )
    repairs = tuple(Repair(records.cell(row, column), fault, repair) for row, column, fault, repair in found)
    if repairs:
        tell = warn if len(repairs) > _MANY * len(people) else note
        told = plural(
            "{n:,} broken link was repaired. The sheet Repairs lists it; to stop at it instead, set "
            "broken_links to stop.",
            "{n:,} broken links were repaired. The sheet Repairs lists them; to stop at them instead, set "
            "broken_links to stop.",
            len(repairs),
        )
        tell(told, repairs[0].cell)
    _note_young_parents(people, records)
    return repairs


def _note_young_parents(people: People, records: Records) -> None:
    cells = [
        records.cell(int(row), f"{name}_id")
        for name, link in (("mother", people.mother), ("father", people.father))
        for row in np.sort(people.source[(link >= 0) & (people.age[link] - people.age < _USUAL_GAP)])
    ]
    if cells:
        note(
            plural(
                "{n:,} parent is less than {gap} years older than the child, and is kept, as step-parents "
                "can be: {cells}.",
                "{n:,} parents are less than {gap} years older than their child, and are kept, as "
                "step-parents can be: {cells}.",
                len(cells),
                gap=_USUAL_GAP,
                cells=listing(cells, 3),
            )
        )
