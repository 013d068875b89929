"""Graduation: from the means of age groups, or noisy single ages, to a smooth curve by single age.

On the scale of a link, the curve is a standard shape plus the smoothest departure from it that gives each
group its mean. The logit link keeps it within 0-1 and the log link keeps it positive.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from xlhh.arrays import Bools, Floats

Link = Literal["logit", "log"]

_EDGE = 1e-3
"""How near to 0 or 1 a group that is exactly there is taken to be while its neighbours are shaped."""
_NOISES = 10.0 ** np.arange(-5, 5.1, 0.25)
_BATCH = 500


def roughness(count: int, tension: ArrayLike = 0.1, steps: Sequence[int] = ()) -> Floats:
    """The matrix P of the penalty u'Pu: squared second differences plus `tension` times squared first ones.

    `tension` may differ for each pair of neighbours. No second difference reaches across a place in
    `steps`, so with little tension there the curve may jump between that place and the one before.
    """
    first, second = np.diff(np.eye(count), axis=0), np.diff(np.eye(count), 2, axis=0)
    second = second[[row for row in range(count - 2) if not {row + 1, row + 2} & set(steps)]]
    return second.T @ second + (first.T * np.asarray(tension)) @ first


def graduate(
    means: Floats,
    weights: Floats,
    standard: ArrayLike = 0.0,
    penalty: Floats | None = None,
    link: Link = "logit",
    noisy: Bools | None = None,
) -> Floats:
    """Curves (..., age) whose weighted mean over each group is `means` (..., group).

    `weights` (..., group, age) are zero outside each group, and groups do not overlap. `standard`
    (..., age) is on the link's scale. Groups whose mean is NaN are interpolated. Groups marked `noisy` are
    smoothed rather than kept, as much as each series' own scatter calls for.
    """
    *shape, groups = means.shape
    count = weights.shape[-1]
    weights = np.broadcast_to(weights / weights.sum(axis=-1, keepdims=True), (*shape, groups, count))
    standard = np.broadcast_to(np.asarray(standard, dtype=float), (*shape, count)).reshape(-1, count)
    spread = np.linalg.inv((roughness(count) if penalty is None else penalty) + 1e-6 / count**2)
    noisy = np.zeros(groups, dtype=bool) if noisy is None else noisy
    means, weights = means.reshape(-1, groups), weights.reshape(-1, groups, count)
    curves = np.empty_like(standard)
    for start in range(0, len(means), _BATCH):
        part = slice(start, start + _BATCH)
        curves[part] = _Graduation(means[part], weights[part], standard[part], spread, link, noisy).solve()
    return curves.reshape(*shape, count)


class _Graduation:
    """Gauss-Newton steps in the space of the groups: u = K J' (J K J' + V)^-1 y, with K the inverse of P.

    J is the derivative of the linked group means, and V is zero for a group that is kept.
    """

    def __init__(
        self, means: Floats, weights: Floats, standard: Floats, spread: Floats, link: Link, noisy: Bools
    ) -> None:
        self.known, self.means, self.weights = ~np.isnan(means), np.nan_to_num(means), weights
        self.standard, self.spread, self.logit, self.noisy = standard, spread, link == "logit", noisy
        self.extreme = self.known & ~noisy & ((means <= 0) | (self.logit & (means >= 1)))
        smallest = np.where(means > 0, means, 1.0).min(axis=1, keepdims=True)
        floor = np.minimum(_EDGE, smallest) if self.logit else smallest / 10
        inside = np.where(self.means > 0, self.means, floor)
        self.target = self._link(np.where(self.logit & (inside >= 1), 1 - _EDGE, inside))

    def solve(self) -> Floats:
        offset = (self.target - np.einsum("sga,sa->sg", self.weights, self.standard)) * self.known
        level = offset.sum(axis=1) / np.maximum(self.known.sum(axis=1), 1)
        linked, noise = self.standard + level[:, None], np.ones(len(level))
        if self.noisy.any():
            for _ in range(2):
                linked = self._iterate(linked, noise, 1e-3)
                noise = self._likeliest_noise(linked)
        return self._keep_means(self._iterate(linked, noise, 1e-7))

    def _iterate(self, linked: Floats, noise: Floats, tolerance: float) -> Floats:
        linked, moving = linked.copy(), np.arange(len(linked))
        for turn in range(60):
            slopes, working, variance = self._linearise(linked[moving], moving)
            cross = slopes @ self.spread
            system = cross @ slopes.transpose(0, 2, 1)
            diagonal = np.einsum("sgg->sg", system)
            diagonal += np.where(self.known[moving], noise[moving, None] * variance * self.noisy, 1.0)
            departure = (np.linalg.solve(system, working[..., None]) * cross).sum(axis=1)
            step = self.standard[moving] + departure - linked[moving]
            size = np.abs(step).max(axis=1)
            linked[moving] += step / np.maximum(size / 2, 1 if turn < 15 else 3)[:, None]
            if not (moving := moving[size > tolerance]).size:
                break
        return linked

    def _linearise(self, linked: Floats, rows: np.ndarray) -> tuple[Floats, Floats, Floats]:
        """J, y, and each group's sampling variance on the link's scale, up to a factor."""
        fitted, slopes = self._fitted(linked, rows)
        variance = 1 / self._slope(fitted)
        miss = np.where(
            self.noisy, (self.means[rows] - fitted) * variance, self.target[rows] - self._link(fitted)
        )
        slopes *= self.known[rows, :, None]
        working = miss * self.known[rows] + np.einsum("sga,sa->sg", slopes, linked - self.standard[rows])
        return slopes, working, variance

    def _fitted(self, linked: Floats, rows: np.ndarray) -> tuple[Floats, Floats]:
        curve, weights = self._unlink(linked), self.weights[rows]
        fitted = np.einsum("sga,sa->sg", weights, curve)
        return fitted, weights * self._slope(curve)[:, None] / self._slope(fitted)[..., None]

    def _likeliest_noise(self, linked: Floats) -> Floats:
        """The ratio of noise to roughness that has the highest marginal likelihood, for each series."""
        slopes, working, variance = (
            part[:, self.noisy] for part in self._linearise(linked, np.arange(len(linked)))
        )
        slopes, working = slopes / np.sqrt(variance)[..., None], working / np.sqrt(variance)
        sizes, axes = np.linalg.eigh(slopes @ self.spread @ slopes.transpose(0, 2, 1))
        total = 1 + np.maximum(sizes, 0)[:, None] / _NOISES[:, None]
        squares = (np.einsum("sg,sgk->sk", working, axes)[:, None] ** 2 / total).sum(axis=2)
        count = self.known[:, self.noisy].sum(axis=1, keepdims=True)
        return _NOISES[(count * np.log(squares + 1e-300) + np.log(total).sum(axis=2)).argmin(axis=1)]

    def _keep_means(self, linked: Floats) -> Floats:
        """Shift each kept group on the link's scale, so that its mean holds to rounding."""
        inside, rows = (self.weights > 0).astype(float), np.arange(len(linked))
        for _ in range(50):
            fitted, slopes = self._fitted(linked, rows)
            miss = (self.target - self._link(fitted)) * (self.known & ~self.noisy)
            if np.abs(miss).max() < 1e-13:
                break
            linked = linked + np.einsum("sg,sga->sa", np.clip(miss / slopes.sum(axis=2), -1, 1), inside)
        pinned = np.einsum("sg,sga->sa", self.extreme, inside) > 0
        return np.where(pinned, np.einsum("sg,sga->sa", self.means, inside), self._unlink(linked))

    def _link(self, values: Floats) -> Floats:
        return np.log(values) - (np.log1p(-values) if self.logit else 0)

    def _unlink(self, linked: Floats) -> Floats:
        return 1 / (1 + np.exp(-linked.clip(-30, 30))) if self.logit else np.exp(linked.clip(-200, 200))

    def _slope(self, values: Floats) -> Floats:
        return values * (1 - values) if self.logit else values
