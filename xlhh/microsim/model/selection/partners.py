"""Stochastic matching: who a woman's new partner is, and whose household somebody joins.

Some candidates are drawn at random, and the seeker i takes the candidate j with probability

    exp(-d(i, j)) / sum over k of exp(-d(i, k)),    d(i, j) = sum over TERMS of weight * term(i, j)

so like mostly meets like, and the cost does not grow with the population. Turci and others (2010, sections
2.8.3 and 2.14) name the terms, and give no weights.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import lru_cache

import numpy as np

from xlhh.arrays import Bools, Ints
from xlhh.microsim.model.codes import ABROAD, NONE, SINGLE, Array
from xlhh.microsim.model.households import Situation
from xlhh.microsim.model.people import People

TERMS = {
    "union_formation": ("age", "education", "birthplace", "marital", "years_since_arrival", "just_arrived"),
    "complex_entry": ("kin", "age", "household_size", "just_arrived"),
}
Weights = Mapping[str, float]
Distance = Callable[[Ints, Ints], Array]
"""From a column of seekers' rows, and for each a line of candidates."""

_PAIRS = 1 << 16
"""Pairs weighed at a time: few enough for the processor's cache."""
_SETTLED = 10
"""Years after which a migrant counts as a native for matching."""
_PATIENCE = 5


def choose(
    seekers: Ints, candidates: Callable[[Ints], Ints], distance: Distance, size: int, rng: np.random.Generator
) -> Ints:
    """Each seeker's choice among its candidates. The least of distance + log(exponential) has those odds."""
    chosen, step = np.empty(seekers.size, dtype=np.int64), max(1, _PAIRS // size)
    for start in range(0, seekers.size, step):
        part = seekers[start : start + step]
        drawn = candidates(part)
        noise = np.log(rng.standard_exponential(drawn.shape, dtype=np.float32) + np.float32(1e-30))
        best = (distance(part[:, None], drawn) + noise).argmin(axis=1)
        chosen[start : start + step] = drawn[np.arange(part.size), best]
    return chosen


def match_partners(
    now: Situation, women: Ints, men: Ints, weights: Weights, gap: float, size: int, rng: np.random.Generator
) -> Ints:
    """Each woman's partner, or NONE. A man chosen twice goes to one at random, and the other draws again."""
    people = now.people
    partner, waiting, idle = np.full(women.size, NONE), rng.permutation(women.size), 0
    hers, his = _profile(now, women), _profile(now, men)
    table = _partner_table(**weights)
    free = np.arange(men.size)

    def distance(seekers: Ints, drawn: Ints) -> Array:
        theirs = his.take(drawn)
        apart = np.abs(((theirs & 127) - (hers[seekers] & 127)).astype(np.float32) - np.float32(gap))
        return np.float32(weights["age"]) * apart + table.take(
            (hers[seekers] >> 7) * len(table) + (theirs >> 7)
        )

    def candidates(seekers: Ints) -> Ints:
        drawn = rng.integers(free.size, size=(seekers.size, size))
        return drawn if free.size == men.size else free.take(drawn)

    while waiting.size and free.size and idle < _PATIENCE:
        chosen = choose(waiting, candidates, distance, size, rng)
        allowed = np.flatnonzero(~_related(people, women[waiting], men[chosen]))
        won = allowed[np.unique(chosen[allowed], return_index=True)[1]]
        partner[waiting[won]] = men[chosen[won]]
        free = np.delete(free, np.searchsorted(free, chosen[won]))
        waiting, idle = np.delete(waiting, won), 0 if won.size else idle + 1
    return partner


_SHAPE = (4, 3, 2, _SETTLED + 1)
"""Of a profile: education (first: unknown), birthplace, ever married, years since arrival."""


def _profile(now: Situation, rows: Ints) -> Array:
    """All that matching looks at in one number: the place in _SHAPE, times 128, plus the age."""
    people = now.people
    arrived = people.arrival_year.take(rows)
    parts = (
        people.education.take(rows) + 1,
        people.birthplace.take(rows),
        people.marital.take(rows) != SINGLE,
        np.minimum(now.year - arrived, _SETTLED),
    )
    return (np.ravel_multi_index(parts, _SHAPE) * 128 + people.age.take(rows)).astype(np.int32)


@lru_cache(maxsize=1)
def _partner_table(**weights: float) -> Array:
    """The distance, age apart, by the woman's profile and the man's."""
    level, place, married, years = (axis.ravel() for axis in np.indices(_SHAPE))
    joining = ((place == ABROAD) & (years <= 1))[:, None]
    terms = {
        "education": np.abs(level[:, None] - level) * (level[:, None] * level > 0),
        "birthplace": place[:, None] != place,
        "marital": married[:, None] != married,
        "years_since_arrival": np.abs(years[:, None] - years) * ~joining,
        "just_arrived": joining & (place != ABROAD),
    }
    return np.sum([weights[name] * term for name, term in terms.items()], axis=0).astype(np.float32)


def _related(people: People, women: Ints, men: Ints) -> Bools:
    """Members of one household, and those who share, or are, one another's parent or grandparent."""

    def line(rows: Ints) -> Ints:
        parents = [people.mother[rows], people.father[rows]]
        above = [np.where(p >= 0, link[p], NONE) for p in parents for link in (people.mother, people.father)]
        return np.stack([rows, *parents, *above], axis=1)

    hers, his = line(women)[:, :, None], line(men)[:, None, :]
    return ((hers == his) & (hers >= 0)).any(axis=(1, 2)) | people.together(women, men)


def match_hosts(
    now: Situation, seekers: Ints, able: Bools, weights: Weights, size: int, rng: np.random.Generator
) -> Ints:
    """The person whom each seeker joins, among those `able` to take somebody in.

    Chance would hardly ever draw a seeker's own kin, so a child and the parents are always candidates.
    """
    people, hosts = now.people, np.flatnonzero(able)
    seeking = np.zeros(len(people) + 1, dtype=bool)
    seeking[seekers] = True
    child = np.full(len(people), NONE, dtype=np.int32)
    for link in (people.mother, people.father):
        children = rng.permutation(np.flatnonzero(seeking[link] & able))
        parents, first = np.unique(link[children], return_index=True)
        child[parents] = children[first]
    new = (people.birthplace == ABROAD) & (people.arrival_year >= now.year - 1)

    def candidates(rows: Ints) -> Ints:
        kin = np.stack([child[rows], people.mother[rows], people.father[rows]], axis=1)
        strangers = hosts.take(rng.integers(hosts.size, size=(rows.size, size)))
        return np.hstack([np.where((kin >= 0) & able[kin], kin, NONE), strangers])

    def distance(rows: Ints, drawn: Ints) -> Array:
        apart = weights["kin"] + weights["age"] * np.abs(people.age.take(drawn) - people.age[rows])
        apart[:, :3] = np.where(drawn[:, :3] >= 0, 0, np.inf)
        apart += weights["household_size"] * now.household_size.take(drawn).astype(float)
        apart += weights["just_arrived"] * (new.take(drawn) != new[rows])
        return apart

    return choose(seekers, candidates, distance, size, rng)
