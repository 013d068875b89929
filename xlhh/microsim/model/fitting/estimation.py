"""Event tables from two waves of linked persons, by the method of simulated moments.

In each group of sex and age, the waves show a share s of those at risk with the sign of an event. The first
wave is simulated up to the second, the same share s' is counted, and the group's probability p is corrected:

    H(p) <- H(p) * H(s) / H(s'),    H(x) = -log(1 - x)

until the two agree. A plain count of transitions would be biased, since the events of a year hide and mimic
one another, and since a table holds the risk of somebody whose relative risks are all 1. The simulation has
both effects, so the tables are those with which it gives back what was observed.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from xlhh import progress
from xlhh.arrays import SEXES, Band, Floats, Ints, quotient
from xlhh.microsim.model.codes import AGES, NONE, WOMEN_DRIVEN
from xlhh.microsim.model.engine import history
from xlhh.microsim.model.fitting.transitions import Waves, birth_order, signs
from xlhh.microsim.model.schedules import Schedule
from xlhh.microsim.model.specification import Model

FEWEST = 20
"""The transitions that an age group should rest on: its probability is then known to about a fifth."""
_ENOUGH_AT_RISK = 1000
"""Among so many, an event that is not seen is truly rare."""
ORDERS = ("1", "2", "3+")
_HIGHEST = 0.99
_KEPT = 4
"""The last rounds, whose mean evens out the chance in each."""


@dataclass(frozen=True, eq=False)
class Estimate:
    """One event's table. Arrays are by class (birth order, else sex, else one for women) and age group."""

    event: str
    ages: tuple[Band, ...]
    pools: Ints
    """Neighbouring age groups with too few persons share a number, and so a probability."""
    at_risk: Ints
    seen: Ints
    """Those at risk who show the event. Like `at_risk`, in rows of the table, without weights."""
    observed: Floats
    """The weighted share of the pool that shows it."""
    simulated: Floats
    probability: Floats

    @property
    def schedule(self) -> Schedule:
        """As the reader of the event's sheet would give it."""
        values, class_of = np.pad(self.probability, ((0, 0), (0, 1))), np.zeros(AGES, dtype=np.int64)
        if self.event == "birth":
            values = np.pad(values, ((0, 1), (0, 0)))[:, None].repeat(len(SEXES), axis=1)
            class_of = np.append(len(ORDERS), np.minimum(np.arange(AGES - 1), len(ORDERS) - 1))
        elif self.event in WOMEN_DRIVEN:
            values = values.repeat(len(SEXES), axis=0)
        return Schedule(
            np.zeros(1, dtype=np.int64), values[None], _groups(self.ages), True, "probability", class_of
        )


def observe(waves: Waves, adult_age: int) -> dict[str, Estimate]:
    """A first estimate of every visible event: the shares seen, spread over the years between the waves."""
    found, unweighted = {}, _tallies(replace(waves, weights=np.ones(waves.followed.size)), adult_age)
    for event, weighted in _tallies(waves, adult_age).items():
        at_risk, seen = unweighted[event].astype(np.int64)
        pools = _pools(at_risk, seen)
        shares = _shares(weighted, pools)
        yearly = 1 - (1 - np.minimum(shares, _HIGHEST)) ** (1 / waves.gap)
        found[event] = Estimate(event, _ages(event), pools, at_risk, seen, shares, shares * np.nan, yearly)
    return found


def estimate(model: Model, waves: Waves, first: Mapping[str, Estimate]) -> dict[str, Estimate]:
    """Correct the `first` estimates. The model starts from the first wave, and runs up to the second."""
    current, rounds, past = dict(first), _KEPT + 2 + 2 * waves.gap, []
    for number in range(rounds):
        progress.advance(number, rounds)
        schedules = {**model.schedules, **{event: one.schedule for event, one in current.items()}}
        simulated = _simulated(replace(model, schedules=schedules), number, waves)
        tallies = _tallies(simulated, model.options.adult_age)
        current = {event: _corrected(one, tallies[event]) for event, one in current.items()}
        past.append(current)
    progress.advance(rounds, rounds)
    return {
        event: replace(
            one,
            simulated=np.mean([step[event].simulated for step in past[-_KEPT:]], axis=0),
            probability=np.mean([step[event].probability for step in past[-_KEPT:]], axis=0).round(5),
        )
        for event, one in current.items()
    }


def _corrected(one: Estimate, tally: Floats) -> Estimate:
    def hazard(chances: Floats) -> Floats:
        return -np.log1p(-np.minimum(chances, _HIGHEST))

    shares = _shares(tally, one.pools)
    ratio = np.clip(quotient(hazard(one.observed), hazard(shares), 2.0), 1 / 3, 3)
    return replace(one, simulated=shares, probability=-np.expm1(-hazard(one.probability) * ratio))


def _simulated(model: Model, replicate: int, like: Waves) -> Waves:
    *_, (_, now) = history(model, replicate)
    first, second = model.start.people, now.people
    _, followed, rows = np.intersect1d(first.id, second.id, assume_unique=True, return_indices=True)
    later = np.full(len(first), NONE)
    later[followed] = rows
    moved = first.household_ids[first.household[followed]] != second.household_ids[second.household[rows]]
    return Waves(
        first,
        second,
        like.gap,
        later,
        followed,
        np.ones(followed.size),
        None if like.moved is None else moved,
    )


def _ages(event: str) -> tuple[Band, ...]:
    if event == "birth":
        return tuple(Band(low, low + 4) for low in range(15, 50, 5))
    children = (Band(0, 14),) if event.startswith("communal") else ()
    return (*children, *(Band(low, low + 4) for low in range(15, 85, 5)), Band(85, None))


def _groups(ages: tuple[Band, ...]) -> Ints:
    """By single age, its place among the groups; one past the last if it is in none."""
    places = np.full(AGES, len(ages))
    for place, band in enumerate(ages):
        places[band.low : None if band.high is None else band.high + 1] = place
    return places


def _tallies(waves: Waves, adult_age: int) -> dict[str, Floats]:
    """By event: the weights of those at risk and of those who show it, by class and age group.

    The age is that of the middle one of the years between the waves.
    """
    first, found = waves.first, {}
    age = np.minimum(first.age[waves.followed].astype(np.int64) + (waves.gap - 1) // 2, AGES - 1)
    sex, order = first.sex[waves.followed].astype(np.int64), birth_order(first)[waves.followed]
    for event, (at_risk, shows) in signs(waves, adult_age).items():
        ages = _ages(event)
        classes, count = (
            (order, len(ORDERS)) if event == "birth" else (sex, 1 if event in WOMEN_DRIVEN else len(SEXES))
        )
        cells = classes * (len(ages) + 1) + _groups(ages)[age]
        sums = [
            np.bincount(cells[who], waves.weights[who], count * (len(ages) + 1))
            for who in (at_risk, at_risk & shows)
        ]
        found[event] = np.array(sums, dtype=float).reshape(2, count, -1)[..., :-1]
    return found


def _pools(at_risk: Ints, seen: Ints) -> Ints:
    """From the youngest on, age groups are joined until they hold enough. The rest join the last pool."""
    pools = np.empty_like(at_risk)
    for row, numbers in enumerate(pools):
        start, pool = 0, row * numbers.size
        for end in range(1, numbers.size + 1):
            if seen[row, start:end].sum() >= FEWEST or at_risk[row, start:end].sum() >= _ENOUGH_AT_RISK:
                pool = row * numbers.size + start
                numbers[start:end], start = pool, end
        numbers[start:] = pool
    return pools


def _shares(tally: Floats, pools: Ints) -> Floats:
    at_risk, seen = (np.bincount(pools.ravel(), part.ravel()).astype(float)[pools] for part in tally)
    return quotient(seen, at_risk, 0.0)
