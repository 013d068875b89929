"""Rates made to follow a typed path of life expectancy or of children per woman.

Each year's rates are multiplied by one factor for all ages and paths. So they keep their age pattern, and a
forecast keeps its spread, about a median that is the typed one.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from xlhh.arrays import Floats, Ints, quotient
from xlhh.population.model.future_rates import Future

Index = Callable[[Floats], Floats]
"""From rates by (..., sex, age) to one figure by (..., sex)."""
Typed = Mapping[tuple[int | None, int], Mapping[int, float]]
"""By territory and sex, the figure of some years. The territory None is all of them together."""
_PATHS = slice(0, 1000)
"""Enough to place the median."""
_WIDEST_LOG_FACTOR, _HALVINGS = 8.0, 40


@dataclass(frozen=True, eq=False)
class Span:
    """The years of the run, the last of them that a path leaves as it is, and each territory's persons."""

    years: Ints
    anchor: int
    persons: Floats


def with_life_expectancy(future: Future, typed: Typed, span: Span, index: Index) -> Future:
    """Death rates whose `index` follows the paths."""
    central = _central(future, typed, span, index)
    own = index(central)
    wanted = _wanted(own, typed, span, lambda values, mean, path: values - mean + path)
    low, high = np.full((2, *own.shape), _WIDEST_LOG_FACTOR) * np.array([-1, 1])[:, None, None, None]
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        too_long = index(central * np.exp(middle)[..., None]) > wanted
        low, high = np.where(too_long, middle, low), np.where(too_long, high, middle)
    return replace(future, factors=np.where(wanted == own, 1, np.exp(low)))


def with_children(future: Future, typed: Typed, span: Span) -> Future:
    """Fertility rates whose sum follows the paths."""
    own = _central(future, typed, span, lambda rates: rates.sum(axis=-1)).sum(axis=-1)
    wanted = _wanted(own, typed, span, lambda values, mean, path: values * quotient(path, mean, 1.0))
    return replace(future, factors=quotient(wanted, own, 1.0))


def _central(future: Future, typed: Typed, span: Span, index: Index) -> Floats:
    """The rates of the path whose index is the median, by year, territory, sex and age."""
    found = []
    for _, rates in zip(span.years, future.years(int(span.years[0]), _PATHS), strict=False):
        middle = index(rates).argsort(axis=0)[[(len(rates) - 1) // 2, len(rates) // 2]]
        found.append(np.take_along_axis(rates, middle[..., None], axis=0).mean(axis=0))
    central = np.array(found)
    if all(territory is None for territory, _ in typed):
        return central
    return np.broadcast_to(central, (len(central), len(span.persons), *central.shape[2:]))


def _wanted(own: Floats, typed: Typed, span: Span, keep_gap: Callable[..., Floats]) -> Floats:
    """By year, territory and sex. A path of all together is that of their mean, and each keeps its gap."""
    wanted = own.copy()
    for (territory, sex), points in sorted(typed.items(), key=lambda item: item[0][0] is not None):
        values = own[:, :, sex]
        if territory is not None:
            wanted[:, territory, sex] = _line(values[:, territory], points, span)
            continue
        mean = np.average(values, axis=1, weights=span.persons + 1e-12 if values.shape[1] > 1 else None)
        wanted[:, :, sex] = keep_gap(values, mean[:, None], _line(mean, points, span)[:, None])
    return wanted


def _line(own: Floats, points: Mapping[int, float], span: Span) -> Floats:
    """From the rates' own figure in the anchor year, straight through the points. The last is held."""
    if min(points) > span.anchor:
        points = {span.anchor: float(np.interp(span.anchor, span.years, own)), **points}
    years = sorted(points)
    return np.where(span.years < years[0], own, np.interp(span.years, years, [points[one] for one in years]))
