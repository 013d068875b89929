"""What a relative risk can depend on: the built-in covariates, and the user's own columns."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from xlhh.arrays import SEXES, Ints
from xlhh.microsim.model import codes
from xlhh.microsim.model.codes import AGES, NO_YES, NONE, Array
from xlhh.microsim.model.households import Situation

Rows = Ints | slice
"""Some persons, or everybody: whole columns are quicker to work on than a large part of them."""
_COUNTS = tuple(map(str, range(AGES)))
UNIONS = ("never", "formerly", "cohabiting", "married")


@dataclass(frozen=True)
class Covariate:
    """`of` gives, for some rows, each person's place in `groups`; NONE for the group 'none'.

    A place beyond the last stands for the last.
    """

    groups: tuple[str, ...]
    of: Callable[[Situation, Rows], Array]


@dataclass(frozen=True, eq=False)
class Trait:
    """A column of the user's own: its distinct values, and the place among them of each row's value."""

    groups: tuple[str, ...]
    places: Array

    @property
    def covariate(self) -> Covariate:
        """Children take their mother's value, and immigrants that of the person they are copied from."""
        return Covariate(self.groups, lambda now, rows: self.places.take(now.people.source[rows]))


def _stored(name: str, groups: tuple[str, ...] = _COUNTS) -> Covariate:
    return _derived(lambda now: getattr(now.people, name), groups)


def _derived(measure: Callable[[Situation], Array], groups: tuple[str, ...] = NO_YES) -> Covariate:
    return Covariate(groups, lambda now, rows: measure(now)[rows])


def _count(measure: Callable[[Situation, Rows], Array]) -> Covariate:
    return Covariate(_COUNTS, measure)


def _since(name: str) -> Covariate:
    """Calendar years since something happened: 0 in that same year."""

    def years(now: Situation, rows: Rows) -> Array:
        then = getattr(now.people, name)[rows]
        return (np.int16(now.year + 1) - then) * (then != NONE) - np.int16(1)

    return _count(years)


def _union(now: Situation) -> Array:
    ever = (now.people.union_order > 0) | now.partnered
    return ever.view(np.int8) + now.partnered + now.married


BUILT_IN = {
    "sex": _stored("sex", SEXES),
    "age": _stored("age"),
    "marital": _stored("marital", codes.MARITAL),
    "former_marital": _stored("former_marital", codes.MARITAL),
    "union": _derived(_union, UNIONS),
    "couple": _derived(lambda now: now.partnered),
    "union_duration": _since("union_year"),
    "union_order": _stored("union_order"),
    "parity": _stored("parity"),
    "children": _count(lambda now, rows: now.children[rows]),
    "youngest_child": _derived(lambda now: now.youngest_child, _COUNTS),
    "oldest_child": _derived(lambda now: now.oldest_child, _COUNTS),
    "education": _stored("education", codes.LEVELS),
    "parents_education": _stored("parents_education", codes.LEVELS),
    "student": _derived(lambda now: now.student),
    "study_end": _stored("study_end"),
    "years_since_study": _count(
        lambda now, rows: np.maximum(now.people.age[rows] + 1 - now.people.study_end[rows], NONE)
    ),
    "labour": _stored("labour", codes.LABOUR),
    "birthplace": _stored("birthplace", codes.PLACES),
    "previous_residence": _stored("previous_residence", codes.PLACES),
    "years_since_arrival": _since("arrival_year"),
    "with_parents": _derived(lambda now: now.with_parents),
    "years_since_leaving_home": _since("left_home_year"),
    "orphan": _stored("orphan", codes.ORPHAN),
    "alone": _derived(lambda now: now.alone),
    "household_size": _derived(lambda now: now.household_size, _COUNTS),
    "child_in_household": Covariate(
        NO_YES, lambda now, rows: now.people.any_member(~now.adult)[now.people.household[rows]]
    ),
    "communal": _stored("communal", NO_YES),
    "years_since_communal": _since("left_communal_year"),
    "child_in_region": _derived(lambda now: now.grown_children > 0),
    "daughter_in_region": _derived(lambda now: now.grown_children > 1),
}


def covariates(traits: Mapping[str, Trait], base_year: int) -> dict[str, Covariate]:
    """Every covariate of a run, by name. None depends on how far the run goes."""
    years = range(base_year, base_year + codes.MOST_YEARS)
    year = Covariate(
        tuple(map(str, range(years.start, years.stop))),
        lambda now, rows: np.full(now.people.age[rows].size, now.year - years.start, dtype=np.int16),
    )
    period = {"year": year, "union_year": _calendar("union_year", years.stop)}
    return {name: trait.covariate for name, trait in traits.items()} | BUILT_IN | period


def _calendar(name: str, stop: int) -> Covariate:
    return _stored(name, tuple(map(str, range(stop))))
