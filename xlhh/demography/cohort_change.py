"""A projection from past populations alone, by cohort-change ratios. Arrays end in sex and age group.

    P(x + n, t + n) = P(x, t) R(x),    R(x) = P(x + n, t) / P(x, t - n)

A cohort changes over the next n years as the cohort before it did at the same ages, deaths and migration
together. Those too young to have been counted n years earlier keep their ratio to the women who could be
their mothers. The method is that of Hamilton and Perry (1962), "A short method for projecting population by
age from one decennial census to another", Social Forces 41, 163-170. Three things are added:

- Where a group is not the same people as another group n years later, it is split into single ages first.
- The ratio of a tiny cell leans on that of all the areas together, scaled to the area's own growth.
- A boom fades, and fast growth does not compound: see `_passing` and `_ceiling`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from xlhh.arrays import FEMALE, Band, Bools, Floats, Ints, quotient
from xlhh.demography.ages import OLDEST, close_at, membership, spread, standard_weights

WINDOW = 10
"""The ratios are those of this many last years, where the dates allow."""
_COMPOUNDING = 0.01
"""Yearly growth up to this compounds freely."""
_AT_FIRST, _FADING = 1.5, 0.9
"""Beyond that, an area may gain this many times what it did, and that share as much with each year."""
_LASTING, _BOOM_KEPT = 0.0035, 0.85
"""Ten years vouch for this yearly net inflow per person; of the rest, that share is left each year."""
_MIGRANTS_UNDER = 70
"""Up to this age, a cohort's change is mostly migration."""
_MOTHERS = (20, 44)
"""How much older than a child its mother may be."""
_LENT, _LENT_TO_ALL = 30.0, 3.0
"""The persons, followed for five years, that an empty cell borrows: in an area, and in all together."""
_LEVEL = 3
"""An area's overall growth borrows this many times as many, since areas differ less in it."""
_ENOUGH = 15
"""A cell with this many times as many persons borrows none."""
_WAVES_UNDER = 75
_BLOCK = 100
"""So many areas at a time stay in the processor's cache."""


@dataclass(frozen=True, eq=False)
class Projected:
    """Persons by area, year from the last date, sex and age group, and how they came about."""

    persons: Floats
    since: int
    """The first date that the ratios rest on."""
    borrowed: Bools
    """The areas with no earlier figures, which take the ratios of all together."""
    faded: Bools
    """The areas whose total ends over about 1% smaller, as fast growth or a boom fades."""


def periods(dates: Ints, width: int) -> tuple[int, list[tuple[int, int]]]:
    """The step in years, and the places of the pairs of dates that lie so far apart.

    Best is a step whose pairs cover the window, then one that spans a whole age group, then a short one.
    """
    place = {date: at for at, date in enumerate(dates.tolist())}
    last = int(dates[-1])

    def starts(step: int) -> list[int]:
        return [date for date in place if date + step in place and date >= last - max(WINDOW, step)]

    def merit(step: int) -> tuple[int, int, int]:
        covered = len({date + year for date in starts(step) for year in range(step)})
        return -abs(covered - WINDOW), min(step, width), -step

    step = max((last - date for date in place if date < last), key=merit)
    return step, [(place[date], place[date + step]) for date in starts(step)]


def project(persons: Floats, dates: Ints, bands: Sequence[Band], to_year: int, unit: float = 1) -> Projected:
    """From persons by area, date, sex and unbroken `bands`, the last one open.

    An area is NaN at the dates that it lacks, and must have the last. A figure of 1 is `unit` persons.
    """
    own = np.array([band.low for band in bands])
    step, pairs = periods(dates, int(np.median(np.diff(own))))
    ages = _Ages(np.union1d(own, [min(own[0] + step, own[-1])]), step)
    used = sorted({at for pair in pairs for at in pair})
    blocks = [slice(first, first + _BLOCK) for first in range(0, len(persons), _BLOCK)]
    changes = [
        _changes({at: ages.grouped(_single(persons[block, at], own)) for at in used}, pairs, ages)
        for block in blocks
    ]
    before, after, gain, seen = map(np.concatenate, zip(*changes, strict=True))
    since = int(dates[used[0]])
    ratios = _steadied(after, before, seen / len(pairs) * (dates[-1] - since) / 5 * unit, ages)
    passing = _passing(ratios, before, ages, int(dates[-1]) - since)
    result = np.empty((len(persons), to_year - int(dates[-1]) + 1, *persons.shape[2:]))
    result[:, 0] = persons[:, -1]
    kept = [_fill(result[block], ratios[block], passing[block], gain[block], ages, own) for block in blocks]
    moved = _total(passing * before) * _gone(0, result.shape[1]) * result.shape[1] / step
    return Projected(result, since, seen == 0, (np.concatenate(kept) < 0.99) | (moved > _total(before) / 100))


def _fill(result: Floats, ratios: Floats, passing: Floats, gain: Floats, ages: _Ages, own: Ints) -> Floats:
    """Fill in the years after the first. Returns the share of each area that the ceiling leaves."""
    start, kept, years = ages.grouped(_single(result[:, 0], own)), np.ones(len(result)), result.shape[1]
    for done in range(0, years - 1, ages.step):
        end = ages.advance(start, ratios - _gone(done, ages.step) * passing)
        cut = np.minimum(quotient(_ceiling(_total(start), gain, ages.step, done), _total(end), 1), 1)
        end, kept = end * cut[:, None, None], kept * cut
        for year, found in zip(range(done + 1, years), ages.between(start, end), strict=False):
            result[:, year] = np.add.reduceat(found, np.searchsorted(ages.edges, own), axis=-1)
        start = end
    return kept


@dataclass(frozen=True, eq=False)
class _Ages:
    """Age groups by their first ages. One starts at the age that the youngest reach in a step."""

    edges: Ints
    step: int

    @property
    def young(self) -> int:
        """How many of the groups have no cohort a step earlier."""
        return min(int((self.edges < self.edges[0] + self.step).sum()), len(self.edges) - 1)

    def grouped(self, single: Floats) -> Floats:
        return np.add.reduceat(single, self.edges - self.edges[0], axis=-1)

    def aged(self, counts: Floats) -> Floats:
        """The same people a step older."""
        single = _single(counts, self.edges)
        shifted = np.concatenate([np.zeros((*single.shape[:-1], self.step)), single], axis=-1)
        return self.grouped(close_at(shifted, single.shape[-1] - 1))

    def mothers(self, counts: Floats) -> Floats:
        """For each young group, the women who could be its mothers: a mean group of its width."""
        first, open_age = int(self.edges[0]), int(self.edges[-1])
        lows = self.edges[: self.young].tolist()
        spans = [Band(min(low + _MOTHERS[0], open_age), low + _MOTHERS[1]) for low in lows]
        weights = membership(spans, np.arange(first, open_age + 1)) / (_MOTHERS[1] - _MOTHERS[0] + 1)
        women = _single(counts[:, FEMALE], self.edges) @ weights.T
        return (women * np.diff(self.edges)[: self.young])[:, None]

    def advance(self, start: Floats, ratios: Floats) -> Floats:
        end = self.aged(start) * ratios
        end[..., : self.young] = self.mothers(end) * ratios[..., : self.young]
        return end

    def between(self, start: Floats, end: Floats) -> Iterator[Floats]:
        """Each year of a step. Groups change evenly, but an unusual cohort moves up through narrow ones."""
        follow = min(self.step - 1, 5) >= np.median(np.diff(self.edges))
        waves = self._lasting_waves(start, end) if follow else None
        for year in range(1, self.step):
            part = year / self.step
            even = start + part * (end - start)
            if waves is not None:
                moved = _shift(waves, year) - (1 - part) * waves - part * _shift(waves, self.step)
                found = np.maximum(even + self.grouped(moved), 0)
                even = found * quotient(even.sum(axis=-1), found.sum(axis=-1), 0)[..., None]
            yield even
        yield end

    def _lasting_waves(self, start: Floats, end: Floats) -> Floats:
        """By age at the start, as much of a cohort's departure as shows at both ends of the step."""
        first, last = self._waves(start), _shift(self._waves(end), -self.step)
        return np.clip(first, np.minimum(last, 0), np.maximum(last, 0))

    def _waves(self, counts: Floats) -> Floats:
        """By single age, the departures from a line through the neighbouring ages; none in old age."""
        single = _single(counts, self.edges)
        count = max(min(_WAVES_UNDER - int(self.edges[0]), single.shape[-1] - 1), 1)
        places = np.arange(count)
        reach = np.minimum(np.minimum(places, places[::-1]), self.step)
        near = np.abs(places[:, None] - places) <= reach
        waves = np.zeros_like(single)
        waves[..., :count] = single[..., :count] - single[..., :count] @ (near / near.sum(axis=0))
        return waves


def _changes(
    counted: dict[int, Floats], pairs: list[tuple[int, int]], ages: _Ages
) -> tuple[Floats, Floats, Floats, Floats]:
    """The ratios' two terms and the total's gain, as means over each area's pairs; and their number."""
    before, after = np.zeros((2, *counted[pairs[0][0]].shape))
    gain, seen = np.zeros((2, len(before)))
    for first, last in pairs:
        has = (_total(counted[first]) > 0) & (_total(counted[last]) >= 0)
        start, end = counted[first][has], counted[last][has]
        if has.any():
            source = ages.aged(start)
            source[..., : ages.young] = ages.mothers(end)
            before[has] += source
            after[has] += end
            gain[has] += _total(end) - _total(start)
            seen += has
    count = np.maximum(seen, 1)
    return before / count[:, None, None], after / count[:, None, None], gain / count, seen


def _steadied(after: Floats, before: Floats, weight: Floats, ages: _Ages) -> Floats:
    """The ratios. `weight` is, by area, the five-year spells that one counted person stands for."""
    usual = _usual(ages)
    after, before = after * weight[:, None, None], before * weight[:, None, None]
    together = _leaning(after.sum(axis=0)[None], before.sum(axis=0)[None], usual, _LENT_TO_ALL, ages.young)
    return together if len(after) == 1 else _leaning(after, before, together, _LENT, ages.young)


def _leaning(after: Floats, before: Floats, usual: Floats, lent: float, young: int) -> Floats:
    """after / before, with borrowed persons who change at the `usual` ratios times the area's level."""

    def blend(top: Floats, bottom: Floats, prior: Floats | float, lent: float) -> Floats:
        borrowed = lent * np.maximum(1 - bottom / (_ENOUGH * lent), 0)
        return np.asarray((top + borrowed * prior) / (bottom + borrowed))

    prior = np.empty_like(after)
    for part in (slice(young), slice(young, None)):
        level = blend(_total(after[..., part]), _total((before * usual)[..., part]), 1, _LEVEL * lent)
        prior[..., part] = usual[..., part] * level[:, None, None]
    return blend(after, before, prior, lent)


def _passing(ratios: Floats, before: Floats, ages: _Ages, years: int) -> Floats:
    """The part of the ratios that is a net inflow beyond what so many past `years` vouch for.

    It is taken from the ages that gain. An outflow stays: fading that too inflates the sum of tiny areas.
    """
    moving = (ages.edges < min(_MIGRANTS_UNDER, ages.edges[-1])) & (np.arange(len(ages.edges)) >= ages.young)
    moves = (ratios - _usual(ages)) * moving
    net = _total(moves * before)
    lasting = _LASTING * np.sqrt(years / 10) * ages.step * _total(before)
    gains = np.maximum(moves, 0)
    return gains * quotient(np.maximum(net - lasting, 0), _total(gains * before), 0)[:, None, None]


def _gone(done: int, years: int) -> float:
    """The share of a boom that has faded, as a mean over the `years` after those `done`."""
    return float(1 - np.mean(_BOOM_KEPT ** (done + np.arange(1, years + 1))))


def _usual(ages: _Ages) -> Floats:
    """The ratios of a standard population with no migration."""
    standard = ages.grouped(_standard(ages.edges))[None, None]
    return quotient(standard, ages.aged(standard), 1)


def _ceiling(total: Floats, gain: Floats, step: int, done: int) -> Floats:
    """The most persons a step later: growth above `_COMPOUNDING` is tied to the past gain, and fades."""
    free = total * ((1 + _COMPOUNDING) ** step - 1)
    return np.asarray(total + free + np.maximum(gain - free, 0) * _AT_FIRST * _FADING**done)


def _standard(edges: Ints) -> Floats:
    weights = standard_weights()
    beyond = weights[-1] * 0.6 ** np.arange(1, max(edges[-1] - OLDEST, 0) + 10)
    return close_at(np.concatenate([weights, beyond]), int(edges[-1]))[edges[0] :]


def _single(counts: Floats, edges: Ints) -> Floats:
    return np.concatenate([spread(counts[..., :-1], edges), counts[..., -1:]], axis=-1)


def _shift(values: Floats, years: int) -> Floats:
    size = values.shape[-1]
    return values @ np.eye(size, k=years)


def _total(persons: Floats) -> Floats:
    return persons.sum(axis=(-2, -1))
