"""The search among the local optima of I-HOR-C.

There is an optimum for nearly every choice of the sizes that die out by the convergence year, since a share
below epsilon no longer has to agree with any other. Attempts from a fixed list of such limits race, on a
sample of the territories if there are many, and the best are solved in full. Nothing is random.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.sizes.band import Bands, Members, tighten
from xlhh.sizes.gates import settle
from xlhh.sizes.loss import loss, regression

ROUNDS = 30
SAMPLE = 64
"""The most territories of a group on which the starts are compared."""

_RARE = 3e-3
"""Springs treat a rarer size as if it had this share."""


def solve(
    members: Members, bands: Bands, search: bool, report: Callable[[int], None]
) -> tuple[Members, Bands]:
    """The best attempt of each group. `report` is told of each round that is finished."""
    latest = _latest_shares(members, bands)
    if not search:
        groups, limits = np.arange(len(latest)), latest
    elif bands.count.max() <= SAMPLE:
        groups, limits = _starts(members, bands, latest)
    else:
        groups, limits = _screen(*_sampled(members, bands), latest)
    members, bands = _attempts(members, bands, groups, limits)
    for round_ in range(ROUNDS):
        going = np.flatnonzero(~bands.solved)
        if not going.size:
            break
        rows = bands.rows(going)
        some, their = members[rows], bands[going]
        tighten(some, their, round_)
        if round_ == 0:
            _try_other_curves(some, their)
        members[rows], bands[going] = some, their
        members, bands = _keep(members, bands, _contenders(bands, 0.02 * 0.1**round_))
        report(round_)
    order = np.lexsort((bands.value, ~bands.solved, bands.group))
    return _keep(members, bands, order[np.unique(bands.group[order], return_index=True)[1]])


def _keep(members: Members, bands: Bands, attempts: Ints) -> tuple[Members, Bands]:
    return members[bands.rows(attempts)], bands[attempts]


def _latest_shares(members: Members, bands: Bands) -> Floats:
    sample = members.sample
    last = (np.arange(sample.weights.shape[1]) * (sample.weights > 0)).argmax(axis=1)
    return bands.reduce(members.weight[:, None] * sample.shares[np.arange(len(last)), :, last])


def _sampled(members: Members, bands: Bands) -> tuple[Members, Bands]:
    """A systematic sample of each large group, favouring the territories with most at stake, reweighted."""
    sample = members.sample
    spread = ((sample.shares - sample.mean[:, :, None]) ** 2 * sample.weights[:, None]).sum(axis=(1, 2))
    bounded = (np.isfinite(members.gates.lower) | np.isfinite(members.gates.upper))[:, :, 1:].sum(axis=(1, 2))
    chance = np.ones(len(spread))
    for group in np.flatnonzero(bands.count > SAMPLE):
        rows = bands.rows(np.array([group]))
        rows = rows[np.argsort((members.weight * spread)[rows], kind="stable")]
        stakes = (members.weight * np.sqrt(spread), members.weight * spread, bounded)
        odds = np.sum([stake[rows] / (stake[rows].sum() + 1e-300) for stake in stakes], 0) + 0.1 / len(rows)
        expected = np.minimum(SAMPLE * odds / odds.sum(), 1.0)
        chance[rows] = np.where(np.diff(np.floor(expected.cumsum() + 0.5), prepend=0.0) > 0, expected, 0.0)
    chosen = chance > 0
    some, their = members[chosen], bands[np.arange(len(bands.count))]
    their.count[:] = bands.reduce(chosen.astype(float))
    some.weight[:] /= chance[chosen]
    some.weight[:] /= their.spread(their.reduce(some.weight))
    return some, their


def _screen(members: Members, bands: Bands, latest: Floats) -> tuple[Ints, Floats]:
    """The limits that deserve a full fit, and their groups."""
    groups, limits = _starts(members, bands, latest)
    tried, attempts = _attempts(members, bands, groups, limits)
    tighten(tried, attempts, 0)
    found = _contenders(attempts, 0.1)
    logs = tried.sample.log_shares(tried.coefficients, tried.gates.basis)[:, :, 0]
    limits = attempts.reduce(tried.weight[:, None] * np.exp(logs))
    return attempts.group[found], limits[found]


def _starts(members: Members, bands: Bands, latest: Floats) -> tuple[Ints, Floats]:
    """Today's shares; the free forecast, less its rarest sizes one by one; each size taking over."""
    logs = members.sample.log_shares(members.free_fit, members.gates.basis)[:, :, 0]
    forecast = bands.reduce(members.weight[:, None] * np.exp(logs)) + 0.1 * latest + 1e-12
    sizes = latest.shape[1]
    rank = forecast.argsort(axis=1).argsort(axis=1)
    fewer = forecast[:, None] * (rank[:, None] >= np.arange(sizes - 1)[:, None])
    corners = 0.97 * np.eye(sizes) + 0.03 * latest[:, None]
    limits = np.concatenate([latest[:, None], fewer, corners], axis=1)
    possible = ~((limits > 0.5 * limits.sum(axis=2, keepdims=True)) & np.isinf(bands.width)[:, None]).any(
        axis=2
    )
    possible &= (np.isinf(bands.least) & np.isfinite(bands.width)).any(axis=1, keepdims=True)
    possible &= (bands.width > 0).all(axis=1, keepdims=True)
    possible[:, 0] = True
    return np.nonzero(possible)[0], limits[possible] / limits[possible].sum(axis=1, keepdims=True)


def _attempts(members: Members, bands: Bands, groups: Ints, limits: Floats) -> tuple[Members, Bands]:
    """Copies of the groups, with bands around the given limits and smooth curves bent into them."""
    members, bands = _keep(members, bands, groups)
    sample, gates = members.sample, members.gates
    half = np.where(np.isinf(bands.width), 0.0, 0.5 * bands.width)
    floor = np.where(half > 0, np.log(np.maximum(limits - half, 1e-300)), np.log(np.maximum(limits, 1e-4)))
    bands.floor[:] = np.clip(floor, bands.least, bands.most)
    bands.place(gates, bands.floor)
    members.coefficients[:] = _through_first_gate(members, regression(sample))
    smooth = regression(sample)
    bands.value[:] = bands.reduce(members.weight * loss(sample, smooth, sample.fitted(smooth)))
    expected = np.repeat(sample.mean[:, :, None], gates.basis.shape[2], axis=2)
    expected[:, :, 0] = np.where(
        bands.spread(np.isinf(bands.width)), sample.mean, bands.spread(np.exp(bands.floor) + half)
    )
    gates.stiffness[:] = 20.0 / np.minimum(
        _compliance(members, expected), _compliance(members, sample.mean[:, :, None])
    )
    return members, bands


def _compliance(members: Members, shares: Floats) -> Floats:
    """Roughly how far a unit force moves each log share of the gate years, were the shares there `shares`."""
    shares = (shares + _RARE) / (shares + _RARE).sum(axis=1, keepdims=True)
    by_logit = 1.0 / (members.sample.mean[:, :, None] ** 2 + _RARE**2)
    leverage = (members.gates.basis**2).sum(axis=1, keepdims=True)
    return leverage * ((shares**2 * by_logit).sum(axis=1, keepdims=True) + (1.0 - 2.0 * shares) * by_logit)


def _through_first_gate(members: Members, coefficients: Floats) -> Floats:
    """Bend curves into the band, by the least change in their coefficients."""
    basis, gates = members.gates.basis[:, :, :1], members.gates
    logs = members.sample.log_shares(coefficients, basis)
    move = np.clip(logs, gates.lower[:, :, :1], gates.upper[:, :, :1]) - logs
    return members.sample.rebased(coefficients + move @ (basis / (basis**2).sum(axis=1, keepdims=True)).mT)


def _try_other_curves(members: Members, bands: Bands) -> None:
    """Zeros give a territory local optima of its own: start it from its free fit too, and keep the better."""
    sample = members.sample
    rows = np.flatnonzero(((sample.shares == 0) & (sample.weights > 0)[:, None]).any(axis=(1, 2)))
    if not rows.size:
        return
    some = members[rows]
    some.gates.shift[:] = 0.0
    tolerance = 1e-4 * bands.spread(bands.value)[rows]
    present = settle(some.sample, some.gates, some.coefficients, tolerance).point
    other = settle(some.sample, some.gates, some.free_fit, tolerance).point
    better = other.value < present.value - 10 * tolerance
    members.coefficients[rows[better]] = other.coefficients[better]
    members.gates.shift[rows[better]] = some.gates.excess(other.logs)[better]


def _contenders(bands: Bands, margin: float) -> Ints:
    """The attempts that may yet prove the best of their group, less those that repeat a better one."""
    close = bands.value <= (1.0 + margin) * bands.best(bands.value + 3.0 * bands.doubt)
    edge = np.exp(bands.floor)
    near = 0.05 * np.minimum(bands.width, 0.01) + 0.005 * edge + 1e-4
    kept: dict[int, list[int]] = {}
    for attempt in np.argsort(bands.value, kind="stable"):
        others = kept.setdefault(bands.group[attempt], [])
        repeats = (np.abs(edge[others] - edge[attempt]) <= near[attempt]).all(axis=1).any()
        if not others or (close[attempt] and not repeats):
            others.append(attempt)
    return np.sort(np.concatenate(list(kept.values())))
