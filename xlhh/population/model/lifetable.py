"""Period life tables from central death rates. The last two axes are sex and age; the last age is open.

    q = n m / (1 + (n - a) m),    l(x + n) = l(x) (1 - q),    L = l(x) q / m,    e(x) = sum of later L / l(x)

A group of n years has the death rate m, and those who die in it have lived a years of it. q is the chance of
dying in it, l the survivors, L the years that they live in it and e the years left. See Preston, Heuveline
and Guillot (2001), Demography: Measuring and Modeling Population Processes, Blackwell, chapter 3. a is from:

- at age 0, Andreev and Kingkade (2015), "Average age at death in infancy and infant mortality level",
  Demographic Research 33, 363-390;
- at ages 1-4, Coale and Demeny (1983), Regional Model Life Tables and Stable Populations, Academic Press;
- in wider groups, Greville (1943), "Short methods of constructing abridged life tables", Record of the
  American Institute of Actuaries 32, 29-43.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from xlhh.arrays import SEXES, Floats, Ints

_HIGHEST_RATE = 2.0
"""At this rate, with deaths at mid-year, nobody survives the year."""

_Rule = dict[str, tuple[tuple[float, ...], tuple[float, ...]]]
# The part of the year that infants who die have lived, as a broken line in m0 (Andreev and Kingkade).
_INFANT: _Rule = {
    "female": ((0, 0.01724, 0.06891), (0.14903, 0.11360, 0.31411)),
    "male": ((0, 0.0230, 0.08307), (0.14929, 0.10340, 0.29915)),
}
# The years that those who die at ages 1-4 have lived in the group, also by m0 (Coale and Demeny).
_CHILD: _Rule = {"female": ((0, 0.107), (1.522, 1.361)), "male": ((0, 0.107), (1.651, 1.352))}


@dataclass(frozen=True, eq=False)
class LifeTable:
    """Per person born."""

    qx: Floats
    lx: Floats
    person_years: Floats
    ex: Floats


def life_table(mx: Floats, ages: Ints, sexes: Sequence[str] = SEXES) -> LifeTable:
    """For the groups that start at `ages`. In the last, q = 1 and e = 1 / m."""
    widths, closed = np.diff(ages), mx[..., :-1]
    with np.errstate(divide="ignore"):
        lived = np.minimum(_years_before_death(mx, ages, sexes), 1 / closed)
        each = np.concatenate([widths / (1 + (widths - lived) * closed), 1 / mx[..., -1:]], axis=-1)
    qx, lx, ex = np.ones_like(mx), np.ones_like(mx), each.copy()
    qx[..., :-1] = np.minimum(each[..., :-1] * closed, 1)
    lx[..., 1:] = np.cumprod(1 - qx[..., :-1], axis=-1)
    for age in reversed(range(len(widths))):
        ex[..., age] += (1 - qx[..., age]) * ex[..., age + 1]
    return LifeTable(qx, lx, lx * each, ex)


def rates_from_probabilities(qx: Floats, ages: Ints, sexes: Sequence[str] = SEXES) -> Floats:
    """The death rates whose life table has these q: m = q / (n - (n - a) q), repeated until a and m agree.

    The last q is taken to be that of one year of age.
    """
    widths, closed = np.diff(ages), qx[..., :-1]
    mx = qx / (1 - qx / 2)
    mx[..., :-1] /= widths
    for _ in range(20):
        lived = _years_before_death(np.nan_to_num(mx), ages, sexes)
        mx[..., :-1] = closed / (widths - (widths - lived) * closed)
    return mx


def abridge(life: LifeTable, mx: Floats, ages: Ints) -> tuple[Floats, Ints, LifeTable]:
    """The rates, first ages and table of the groups 0, 1-4, 5-9 and so on.

    A group that nobody reaches keeps the rate of its first age.
    """
    kept = np.flatnonzero((ages % 5 == 0) | (ages == 1))
    lx, lived = life.lx[..., kept], np.add.reduceat(life.person_years, kept, axis=-1)
    deaths = -np.diff(lx, append=0)
    qx = np.divide(deaths, lx, out=np.ones_like(lx), where=lx > 0)
    mx = np.divide(deaths, lived, out=mx[..., kept], where=lived > 0)
    return mx, ages[kept], LifeTable(qx, lx, lived, life.ex[..., kept])


def survival(mx: Floats) -> tuple[Floats, Floats]:
    """The shares alive on 1 January: of last year's births, and of those of each single age a year ago.

    They are the life table's L(0) / l(0) and L(x + 1) / L(x).
    """
    half = np.minimum(mx, _HIGHEST_RATE)
    half *= 0.5
    infant, lived = 2 * half[..., 0], _by_sex(_INFANT, mx[..., 0], SEXES)
    ratios = 1 - half
    ratios[..., 0] = 1 - lived * infant
    half += 1
    ratios /= np.concatenate([half[..., 1:], half[..., -1:]], axis=-1)
    return 1 / (1 + (1 - lived) * infant), ratios


def life_expectancy(mx: Floats) -> Floats:
    """Life expectancy at birth from single-age rates, without the rest of the table."""
    newborn, ratios = survival(mx)
    later = np.cumprod(ratios[..., :-1], axis=-1)
    with np.errstate(divide="ignore"):
        in_open_group = later[..., -1] * (1 + np.minimum(mx[..., -1], _HIGHEST_RATE) / 2) / mx[..., -1]
    return newborn * (1 + later[..., :-1].sum(axis=-1) + in_open_group)


def _by_sex(rule: _Rule, m0: Floats, sexes: Sequence[str]) -> Floats:
    """For both sexes together, the mean of the two rules."""
    values = np.zeros_like(m0)
    for at, sex in enumerate(sexes):
        lines = [rule[sex]] if sex in rule else list(rule.values())
        for line in lines:
            values[..., at] += np.interp(m0[..., at], *line) / len(lines)
    return values


def _years_before_death(mx: Floats, ages: Ints, sexes: Sequence[str]) -> Floats:
    """Half a single year; in wider groups Greville's n / 2 - n^2 (m - k) / 12, k being the slope of ln m."""
    widths = np.diff(ages)
    lived = np.broadcast_to(widths / 2, mx[..., :-1].shape).copy()
    if (widths > 1).any():
        slope = np.where(ages[:-1] >= 30, 0.095, 0.0)
        greville = np.clip(widths / 2 - widths**2 / 12 * (mx[..., :-1] - slope), widths / 5, 0.7 * widths)
        lived = np.where(widths > 1, greville, lived)
    if widths[0] == 1:
        lived[..., 0] = _by_sex(_INFANT, mx[..., 0], sexes)
        if widths[1:2].tolist() == [4]:
            lived[..., 1] = _by_sex(_CHILD, mx[..., 0], sexes)
    else:
        # Four in five of the deaths under 5 are infants'.
        lived[..., 0] = 0.8 * 0.15 + 0.2 * (1 + widths[0]) / 2
    return lived
