"""Making the men and the women in couples agree."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Bools, Floats
from xlhh.errors import FitError
from xlhh.positions.model.fit import SIGNS

_TOLERANCE, _STEPS, _LONGEST_STEP = 1e-12, 200, 2.0
_SIGN = SIGNS[1]


def balance(persons: Floats, couples: Bools) -> Floats:
    """The nearest persons by (..., position, sex, age) with as many men as women in each couple position.

    Men in position j are multiplied by exp(m_j) and women by exp(-m_j), and each age and sex is scaled back
    to its population. This is raking: the least change in relative entropy, and zeros stay zero. The m_j
    minimise a convex function whose gradient is men less women, and are found by Newton's method.
    """
    if not couples.any():
        return persons
    flat = persons.reshape(-1, *persons.shape[-3:])
    population = flat.sum(axis=1, keepdims=True)
    paired, rest = flat[:, couples], flat[:, ~couples].sum(axis=1, keepdims=True)
    multipliers = _multipliers(paired, rest, population)
    balanced = flat.copy()
    balanced[:, couples] *= np.exp(multipliers[..., None] * _SIGN)[..., None]
    balanced *= _ratio(population, balanced.sum(axis=1, keepdims=True))
    return balanced.reshape(persons.shape)


def _multipliers(paired: Floats, rest: Floats, population: Floats) -> Floats:
    multipliers, active = np.zeros(paired.shape[:2]), np.arange(len(paired))
    identity = np.eye(paired.shape[1])
    for _ in range(_STEPS):
        raked = paired * np.exp(multipliers[active, :, None] * _SIGN)[..., None]
        fractions = _ratio(raked, rest + raked.sum(axis=1, keepdims=True))
        raked = fractions * population
        by_sex, total = raked.sum(axis=3), population.sum(axis=(1, 2, 3))
        gap = by_sex @ _SIGN
        apart = np.abs(gap).max(axis=1) > _TOLERANCE * total
        if not apart.any():
            return multipliers
        rows = (*paired.shape[:2], -1)
        hessian = identity * (by_sex.sum(axis=2) + 1e-14 * total[:, None])[..., None]
        hessian -= raked.reshape(rows) @ fractions.reshape(rows).transpose(0, 2, 1)
        step = np.linalg.solve(hessian[apart], gap[apart, :, None])[..., 0]
        active, paired, rest, population = active[apart], paired[apart], rest[apart], population[apart]
        multipliers[active] -= step / (1 + np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP)
    raise FitError(
        "balance_couples found no way to make men and women in couples agree on every path.",
        "Check the persons and the population of each sex, or set it to no.",
    )


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return top / np.where(bottom > 0, bottom, 1.0)
