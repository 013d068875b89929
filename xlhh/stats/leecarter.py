"""The Lee-Carter decomposition, with one factor or several.

    value(year, age) = a(age) + sum over factors of k(year) b(age) + residual

a is each age's mean, k a series that moves all the ages, and b how much it moves each. The source is Lee and
Carter (1992), "Modeling and forecasting U.S. mortality", Journal of the American Statistical Association 87,
659-671, without their second estimate of k.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats


@dataclass(frozen=True, eq=False)
class Factors:
    """`a` is by age, `b` by factor and age, and `k` by year and factor."""

    a: Floats
    b: Floats
    k: Floats

    def fitted(self) -> Floats:
        """The values that the factors explain, by year and age."""
        return self.a + self.k @ self.b


def lee_carter(values: Floats, factors: int = 1) -> Factors:
    """The best approximation of a year-by-age matrix, by the singular value decomposition.

    Each b has unit length and a sum of at least 0. The usual scaling, to a sum of 1, blows up when the
    signs of b are mixed, and the forecast is the same with either.
    """
    a = values.mean(axis=0)
    left, singular, right = np.linalg.svd(values - a, full_matrices=False)
    sign = np.where(right[:factors].sum(axis=1) < 0, -1.0, 1.0)
    return Factors(a, right[:factors] * sign[:, None], left[:, :factors] * singular[:factors] * sign)
