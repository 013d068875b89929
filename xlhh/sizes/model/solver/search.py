"""The search among the local optima of I-HOR-C.

Attempts from several starts follow ever sharper barriers together, and drop out as they fall behind. A large
group compares them on a sample of its territories, and solves only the best in full. Nothing is random.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Bools, Floats, Ints
from xlhh.sizes.model.loss import level
from xlhh.sizes.model.plausibility import Plausibility
from xlhh.sizes.model.solver import starts
from xlhh.sizes.model.solver.barrier import evaluate, examine, settle
from xlhh.sizes.model.solver.newton import centre
from xlhh.sizes.model.solver.state import PRECISION, Bands, Members

_SAMPLE = 64
"""The starts of a large group are compared on about this many of its territories, or one in 30 if more."""

_MOST_AT_ONCE = 20_000
"""The most territories to hold at once, over the attempts that are solved in full."""

_ROUNDS = 18
_SHARPEN = 0.1


@dataclass(frozen=True, eq=False)
class Search:
    """To look beyond the nearest optimum: among all others, or only those with a believable limit."""

    within: Plausibility | None = None


def is_large(count: Ints) -> Bools:
    """Which groups are searched on a sample. Such a group is solved apart from the others."""
    return count > 2 * _SAMPLE


def solve(
    members: Members, bands: Bands, search: Search | None, report: Callable[[int], None]
) -> tuple[Members, Bands]:
    """The best attempt of each group. `report` is told how many rounds are finished.

    Bounds can trap the attempt that was ahead. A group left unsolved tries the nearest start alone. So
    does every group in a search among believable limits, which must never end worse than that start.
    """
    found, best = _multistart(members, bands, search, report)
    if search is None:
        return found, best
    again = np.arange(len(best.count)) if search.within else np.flatnonzero(~best.solved)
    if again.size:
        near, nearest = _multistart(*_keep(members, bands, again), None, lambda rounds: None)
        better = ~best.solved[again]
        if search.within:
            odd, was_odd = ~_believable(near, nearest, search), ~_believable(found, best, search)
            better |= nearest.solved & (was_odd | (~odd & (nearest.value <= best.value + best.doubt)))
        chosen = np.flatnonzero(better)
        found[best.rows(again[chosen])], best[again[chosen]] = _keep(near, nearest, chosen)
    return found, best


def _believable(members: Members, bands: Bands, search: Search | None) -> Bools:
    """By attempt, whether the search may end on its members' mean shares in the convergence year."""
    if search is None or search.within is None:
        return np.ones(len(bands.count), dtype=bool)
    reached = np.exp(members.sample.log_shares(members.coefficients, members.constraints.basis[:, :, :1]))[
        ..., 0
    ]
    latest, limit = (
        bands.reduce(shares) / bands.count[:, None] for shares in (members.sample.latest, reached)
    )
    return search.within.excess(latest, limit) == 0


def _only_believable(members: Members, bands: Bands, search: Search | None) -> tuple[Members, Bands]:
    """Drop the attempts whose limit is not believable. A group with no other keeps its first."""
    kept = _believable(members, bands, search)
    if kept.all():
        return members, bands
    first = np.unique(bands.group, return_index=True)[1]
    kept[first] |= ~np.isin(bands.group[first], bands.group[kept])
    return _keep(members, bands, np.flatnonzero(kept))


def _multistart(
    members: Members, bands: Bands, search: Search | None, report: Callable[[int], None]
) -> tuple[Members, Bands]:
    large = bool(is_large(bands.count).any())
    if not search:
        groups, floors = starts.nearest(members, bands)
    elif large:
        groups, floors = _screen(members, bands, search)
    else:
        groups, floors = starts.varied(members, bands, takeovers=not search.within)
    members, bands = starts.begin(members, bands, groups, floors)
    if not search:
        bands.barrier[:] *= 0.3  # a high barrier can push a lone start far from where it began
    for round_ in range(_ROUNDS):
        members, bands = _round(members, bands, round_, search, widen=not large)
        report(round_ + 1)
        if not bands.live.any():
            break
    return _keep(members, bands, _best_attempts(bands))


def _screen(members: Members, bands: Bands, search: Search) -> tuple[Ints, Floats]:
    """The starts that deserve a full fit: those that come near the best on a sample."""
    members_in_all = len(members.weight)
    members, bands = _sampled(members, bands)
    members, bands = starts.begin(members, bands, *starts.varied(members, bands, takeovers=not search.within))
    for round_ in range(2):
        members, bands = _round(members, bands, round_, search, widen=False, margin=0.05)
    kept = _still_possible(bands, 0.05, max(1, _MOST_AT_ONCE // members_in_all))
    return bands.group[kept], bands.floor[kept]


def _round(
    members: Members, bands: Bands, round_: int, search: Search | None, widen: bool, margin: float = 0.0
) -> tuple[Members, Bands]:
    """Centre the unsolved attempts on their barriers, drop those with no hope, and sharpen the barriers."""
    if widened := widen and round_ == 1:
        members, bands = _with_neighbours(members, bands)
    going = np.flatnonzero(bands.live)
    some, their = _keep(members, bands, going)
    centre(some, their, pruning=round_ == 0 or widened)
    if round_ == 1:
        _try_other_curves(some, their)
    last = np.minimum(their.barrier, 0.1 * PRECISION * np.abs(their.value))
    their.barrier[:] = np.maximum(_SHARPEN * their.barrier, last)
    some.constraints.softness[:] *= _SHARPEN
    members[bands.rows(going)], bands[going] = some, their
    members, bands = _only_believable(members, bands, search)
    return _keep(members, bands, _still_possible(bands, max(margin, 0.02 * 0.1**round_), max(1, 6 - round_)))


def _keep(members: Members, bands: Bands, attempts: Ints) -> tuple[Members, Bands]:
    return members[bands.rows(attempts)], bands[attempts]


def _best_attempts(bands: Bands) -> Ints:
    """Each group's best attempt, a solved one if there is any."""
    order = np.lexsort((bands.value, ~bands.solved, bands.group))
    return order[np.unique(bands.group[order], return_index=True)[1]]


def _with_neighbours(members: Members, bands: Bands) -> tuple[Members, Bands]:
    """Add variants of each group's leader."""
    parents, floors = starts.neighbours(bands, _best_attempts(bands))
    if not parents.size:
        return members, bands
    added = len(bands.count) + np.arange(len(parents))
    members, bands = _keep(members, bands, np.concatenate([np.arange(len(bands.count)), parents]))
    some, their = _keep(members, bands, added)
    starts.move_band(some, their, floors)
    members[bands.rows(added)], bands[added] = some, their
    return members, bands


def _sampled(members: Members, bands: Bands) -> tuple[Members, Bands]:
    """A systematic sample of each large group, favouring the territories with most at stake, reweighted."""
    sample = members.sample
    variance = ((sample.shares - sample.mean[:, :, None]) ** 2 * sample.weights[:, None]).sum(axis=(1, 2))
    chance = np.ones(len(variance))
    for group in np.flatnonzero(is_large(bands.count)):
        rows = bands.rows(np.array([group]))
        rows = rows[np.argsort((members.weight * variance)[rows], kind="stable")]
        stakes = (members.weight * np.sqrt(variance), members.weight * variance, members.bounded)
        odds = np.sum([stake[rows] / (stake[rows].sum() + 1e-300) for stake in stakes], 0) + 0.1 / len(rows)
        expected = np.minimum(max(_SAMPLE, len(rows) // 30) * odds / odds.sum(), 1.0)
        chance[rows] = np.where(np.diff(np.floor(expected.cumsum() + 0.5), prepend=0.0) > 0, expected, 0.0)
    chosen = chance > 0
    some, their = members[chosen], bands[np.arange(len(bands.count))]
    their.count[:] = bands.reduce(chosen.astype(float))
    some.weight[:] /= chance[chosen]
    some.weight[:] /= their.per_member(their.reduce(some.weight))
    return some, their


def _try_other_curves(members: Members, bands: Bands) -> None:
    """Zeros or bounds give a territory local optima of its own: try other starts, and keep the best."""
    rows = np.flatnonzero(members.sample.zeros.any(axis=(1, 2)) | members.bounded)
    if not rows.size:
        return
    some, tolerance = members[rows], 0.1 * bands.per_member(bands.barrier)[rows]
    sample, constraints = some.sample, some.constraints
    best = evaluate(sample, constraints, some.coefficients).value
    for start in (some.free_fit, starts.bent_into_band(some, level(sample))):
        other = examine(sample, constraints, evaluate(sample, constraints, start.copy()), some.multipliers)
        settle(sample, constraints, other, tolerance)
        better = other.point.value < best - tolerance
        best[better] = other.point.value[better]
        members.coefficients[rows[better]] = other.point.coefficients[better]
        members.multipliers[rows[better]] = other.multipliers[better]


def _still_possible(bands: Bands, margin: float, most: int) -> Ints:
    """The attempts that may yet prove the best of their group, less those that repeat a better one."""
    close = bands.value <= (1.0 + margin) * bands.best(bands.value + bands.doubt)
    edge = np.exp(bands.floor)
    near = 0.05 * (np.minimum(bands.width, 0.01) + 0.1 * edge + 2e-3)
    kept: dict[int, list[int]] = {}
    for attempt in np.argsort(bands.value, kind="stable"):
        others = kept.setdefault(bands.group[attempt], [])
        repeats = (np.abs(edge[others] - edge[attempt]) <= near[attempt]).all(axis=1).any()
        if not others or (close[attempt] and not repeats and len(others) < most):
            others.append(attempt)
    return np.sort(np.concatenate(list(kept.values())))
