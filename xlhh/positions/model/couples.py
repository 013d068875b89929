"""Making the men and the women in couples agree.

Each sex's shares follow their own trend, so nothing in Keilman and van Duin (2014) makes husbands as many
as wives: their Table 1 only checks it. This is the consistency step that multistate models have.
"""

from __future__ import annotations

import numpy as np

from xlhh.arrays import FEMALE, MALE, Bools, Floats, quotient

_TOLERANCE, _STEPS, _LONGEST_STEP = 1e-12, 200, 2.0


class Unbalanced(ArithmeticError):
    """On some path, no persons of those ages and sexes have the ratios that were asked for."""


def observed_ratios(persons: Floats) -> Floats:
    """Men per woman by position, from persons by (position, year, sex, age).

    It is the last year's ratio, or that of all years if the last lacks a sex; NaN if they all do.
    """
    by_sex = persons.sum(axis=-1)
    by_sex = np.where(by_sex[:, -1].all(axis=-1, keepdims=True), by_sex[:, -1], by_sex.sum(axis=1))
    return np.where(by_sex.all(axis=-1), quotient(by_sex[:, MALE], by_sex[:, FEMALE]), np.nan)


def balance(persons: Floats, couples: Bools, ratios: Floats | None = None, strict: bool = True) -> Floats:
    """The nearest persons by (..., position, sex, age) with r_j men per woman in each couple position j.

        men(j, x)   become  c(male, x)   men(j, x)   exp(m_j / sqrt(r_j))
        women(j, x) become  c(female, x) women(j, x) exp(-m_j sqrt(r_j))

    where c scales each age and sex back to its population. This is raking: the least change in relative
    entropy, and zeros stay zero. The m_j minimise a convex function whose gradient is the surplus of men,
    and are found by Newton's method. `ratios` is by position, and 1 if not given. A path with no solution
    raises `Unbalanced` if `strict`, and otherwise stays as it is.
    """
    if not couples.any():
        return persons
    root = np.ones(couples.sum()) if ratios is None else np.sqrt(ratios[couples])
    slopes = np.empty((root.size, 2))
    slopes[:, FEMALE], slopes[:, MALE] = -root, 1 / root
    flat = persons.reshape(-1, *persons.shape[-3:])
    population = flat.sum(axis=1, keepdims=True)
    paired, rest = flat[:, couples], flat[:, ~couples].sum(axis=1, keepdims=True)
    multipliers = _multipliers(paired, rest, population, slopes)
    if strict and np.isnan(multipliers).any():
        raise Unbalanced
    balanced = flat.copy()
    balanced[:, couples] *= np.exp(np.nan_to_num(multipliers)[..., None] * slopes)[..., None]
    balanced *= quotient(population, balanced.sum(axis=1, keepdims=True), 0.0)
    return balanced.reshape(persons.shape)


def _multipliers(paired: Floats, rest: Floats, population: Floats, slopes: Floats) -> Floats:
    """By path and couple position; NaN on a path that has no solution."""
    multipliers, active = np.zeros(paired.shape[:2]), np.arange(len(paired))
    identity, steepest = np.eye(len(slopes)), np.abs(slopes).max(axis=1)
    for _ in range(_STEPS):
        raked = paired * np.exp(multipliers[active, :, None] * slopes)[..., None]
        fractions = raked * quotient(slopes[..., None], rest + raked.sum(axis=1, keepdims=True), 0.0)
        surplus = fractions * population
        by_sex, total = np.einsum("...a->...", surplus), population.sum(axis=(1, 2, 3))
        gap = by_sex.sum(axis=2)
        apart = np.abs(gap).max(axis=1) > _TOLERANCE * total
        if not apart.any():
            return multipliers
        rows = (*paired.shape[:2], -1)
        hessian = identity * ((by_sex * slopes).sum(axis=2) + 1e-14 * total[:, None])[..., None]
        hessian -= surplus.reshape(rows) @ fractions.reshape(rows).transpose(0, 2, 1)
        step = np.linalg.solve(hessian[apart], gap[apart, :, None])[..., 0]
        active, paired, rest, population = active[apart], paired[apart], rest[apart], population[apart]
        multipliers[active] -= step / (1 + np.abs(step * steepest).max(axis=1, keepdims=True) / _LONGEST_STEP)
    multipliers[active] = np.nan
    return multipliers
