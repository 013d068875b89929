"""Where attempts at I-HOR-C start.

There is a local optimum for nearly every choice of the sizes that die out by the convergence year, since a
share below epsilon no longer has to agree with any other. The starts are a fixed list of such choices.
"""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.sizes.model.loss import level, loss, regression
from xlhh.sizes.model.solver.barrier import FAR
from xlhh.sizes.model.solver.state import Bands, Members

_RARE = 3e-3
"""In setting the softness of a constraint, a rarer size counts as having this share."""

_MOST_SMOOTHING = 1e-3
"""The most that barrier x softness may be. With more, a share can run to 1, where nothing pulls it back."""

_VANISHING = 1e-4
"""The floor of a size that dies out, as a part of epsilon."""


def nearest(members: Members, bands: Bands) -> tuple[Ints, Floats]:
    """One start a group, as its position and log floors: the latest observed shares."""
    groups = np.arange(len(bands.count))
    return groups, _floors(bands, _latest_shares(members, bands))


def varied(members: Members, bands: Bands, takeovers: bool) -> tuple[Ints, Floats]:
    """The latest shares; the free forecast, less its rarest sizes one by one; perhaps each size taking over.

    With a target, or exact convergence, no size can die out to any advantage and the first start is enough.
    """
    latest = _latest_shares(members, bands)
    logs = members.sample.log_shares(members.free_fit, members.constraints.basis)[:, :, 0]
    forecast = bands.reduce(members.weight[:, None] * np.exp(logs)) + 0.1 * latest + 1e-12
    sizes, banded = latest.shape[1], np.isfinite(bands.width)
    rank = forecast.argsort(axis=1).argsort(axis=1)
    fewer = forecast[:, None] * (rank[:, None] >= np.arange(sizes - 1)[:, None])
    limits = np.concatenate([latest[:, None], fewer, 0.97 * np.eye(sizes) + 0.03 * latest[:, None]], axis=1)
    limits /= limits.sum(axis=2, keepdims=True)
    useful = (limits * banded[:, None]).sum(axis=2) > 0.5
    useful &= ((bands.most == 0) & (bands.width > 0)).all(axis=1, keepdims=True)
    useful[:, sizes:] &= takeovers
    useful[:, 0] = True
    groups = np.nonzero(useful)[0]
    return groups, _floors(bands[groups], limits[useful])


def neighbours(bands: Bands, attempts: Ints) -> tuple[Ints, Floats]:
    """Variants of some attempts, in each of which one small size dies out or comes back."""
    floor, width = np.exp(bands.floor[attempts]), bands.width[attempts]
    small = (floor < np.minimum(3.0 * width, 0.3)) & np.isfinite(width) & (bands.most[attempts] == 0)
    which, size = np.nonzero(small)
    floor, width, row = floor[which], width[which, size], np.arange(len(which))
    before = floor[row, size]
    floor[row, size] = np.where(before < 0.1 * width, 0.5 * np.minimum(width, 0.1), _VANISHING * width)
    largest = floor.argmax(axis=1)
    freed = 0.5 * (before - floor[row, size])  # With wide bands it can dwarf even the largest floor.
    floor[row, largest] *= np.exp(np.minimum(freed / floor[row, largest], 1.0))
    return attempts[which], np.log(np.maximum(floor, 1e-300))


def begin(members: Members, bands: Bands, groups: Ints, floors: Floats) -> tuple[Members, Bands]:
    """A copy of its group for each start, with smooth curves bent into the band and barriers to suit."""
    members, bands = members[bands.rows(groups)], bands[groups]
    sample, constraints = members.sample, members.constraints
    members.coefficients[:] = np.where(members.bounded[:, None, None], level(sample), regression(sample))
    move_band(members, bands, floors)
    free, bent = (
        bands.reduce(members.weight * loss(sample, coefficients, sample.fitted(coefficients)))
        for coefficients in (members.free_fit, members.coefficients)
    )
    at_stake = np.maximum(bands.best(bent - free), 0.0) + 1e-3 * free + 1e-20
    bands.barrier[:] = at_stake / (2 * floors.shape[1])
    expected = np.exp(sample.log_shares(members.coefficients, constraints.basis))
    softness = np.minimum(_compliance(members, expected), _compliance(members, sample.mean[:, :, None]))
    constraints.softness[:, 0] = np.minimum(
        0.01 * softness, _MOST_SMOOTHING / bands.per_member(bands.barrier)[:, None, None]
    )
    room = np.clip(0.5 * np.diff(constraints.edges, axis=1), 0.005, FAR)
    members.multipliers[:] = bands.per_member(bands.barrier)[:, None, None, None] / room
    promising = _promising(members, bands, (bent - free) / at_stake)
    return members[bands.rows(promising)], bands[promising]


def _promising(members: Members, bands: Bands, cost: Floats) -> Ints:
    """Leave out starts that cost many times their group's cheapest, except for its first.

    A rare size can take over for far less than its start suggests, so those starts are kept too.
    """
    first = np.diff(bands.group, prepend=-1) > 0
    largest = _latest_shares(members, bands)[np.arange(len(cost)), bands.floor.argmax(axis=1)]
    return np.flatnonzero(first | (cost <= 12.0) | (largest < 0.03))


def move_band(members: Members, bands: Bands, floors: Floats) -> None:
    """Set the floors, and take the curves along."""
    bands.floor[:] = np.clip(floors, bands.least, bands.most)
    bands.place(members.constraints, bands.floor)
    members.coefficients[:] = bent_into_band(members, members.coefficients)


def bent_into_band(members: Members, coefficients: Floats) -> Floats:
    """The least change in the coefficients that brings the curves well inside their first constraint."""
    basis, (lower, upper) = (
        members.constraints.basis[:, :, :1],
        members.constraints.edges[..., :1].swapaxes(0, 1),
    )
    logs, margin = members.sample.log_shares(coefficients, basis), np.minimum(0.5 * (upper - lower), 0.7)
    move = (np.clip(logs, lower + margin, upper - margin) - logs) @ (
        basis / (basis**2).sum(1, keepdims=True)
    ).mT
    return members.sample.rebased(coefficients + move)


def _latest_shares(members: Members, bands: Bands) -> Floats:
    return bands.reduce(members.weight[:, None] * members.sample.latest)


def _floors(bands: Bands, limits: Floats) -> Floats:
    """The log floors of bands around some limits."""
    width = np.where(np.isinf(bands.width), 0.0, bands.width)
    return np.log(np.maximum(limits - 0.5 * width, np.maximum(_VANISHING * width, 1e-4 * (width == 0))))


def _compliance(members: Members, shares: Floats) -> Floats:
    """Roughly how far a unit force moves each log share of the constrained years, at these `shares`."""
    shares = (shares + _RARE) / (shares + _RARE).sum(axis=1, keepdims=True)
    by_logit = 1.0 / (members.sample.mean[:, :, None] ** 2 + _RARE**2)
    leverage = (members.constraints.basis**2).sum(axis=1, keepdims=True)
    return leverage * ((shares**2 * by_logit).sum(axis=1, keepdims=True) + (1.0 - 2.0 * shares) * by_logit)
