"""Rounding under which parts still sum to their totals, across and down.

Every figure goes to the whole number just below or just above it. For a table whose rows and nested groups
of rows have totals such a rounding always exists, because its sums form a network flow (Cox and Ernst,
'Controlled rounding', INFOR 20, 1982).
"""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Floats, Ints

_TOTAL_FIRST = 10.0
"""How much more an error counts in a total than in one of its parts."""
_EXACT = 1e-9


def round_parts(parts: Floats) -> Floats:
    """Whole numbers whose sum over the last axis is the rounded sum: the largest remainders go up."""
    floors = np.floor(parts + _EXACT)
    spare = np.floor(parts.sum(axis=-1) + 0.5) - floors.sum(axis=-1)
    ranks = np.argsort(np.argsort(floors - parts, axis=-1, kind="stable"), axis=-1)
    return np.asarray(floors + (ranks < spare[..., None]))


def round_nested(parts: Floats, parents: Ints) -> Floats:
    """The same for (territory, part), where each territory also stays the sum of those whose parent it is.

    A territory without a parent has -1. One that was not the sum of its children is rounded by itself.
    """
    from scipy import sparse
    from scipy.optimize import Bounds, LinearConstraint, milp

    count, width = parts.shape
    known = np.asarray(np.isfinite(parts).all(axis=1))
    children = np.flatnonzero((parents >= 0) & known)
    sums = sparse.csr_array((np.ones(children.size), (parents[children], children)), shape=(count, count))
    values = np.where(known[:, None], parts, 0)
    closes = np.isclose(sums @ values, values, rtol=1e-9, atol=1e-3).all(axis=1)
    wholes = np.flatnonzero(closes & known & (sums.sum(axis=1) > 0))
    if not wholes.size:
        return round_parts(parts)
    cells = np.column_stack([values, values.sum(axis=1)])
    floors = np.floor(cells + _EXACT)
    down = sparse.kron((sums - sparse.eye_array(count)).tocsr()[wholes], sparse.eye_array(width + 1))
    across = sparse.kron(sparse.eye_array(count), np.append(np.ones(width), -1)[None])
    matrix, rests = sparse.vstack([down, across]).tocsr(), cells - floors
    weights = np.ones_like(cells)
    weights[:, -1] *= _TOTAL_FIRST
    weights[wholes] *= _TOTAL_FIRST
    missing = -matrix @ floors.ravel()
    solution = milp(
        (weights * (1 - 2 * rests)).ravel(),
        constraints=LinearConstraint(matrix, missing, missing),
        integrality=np.ones(cells.size),
        bounds=Bounds(0, (rests > _EXACT).ravel().astype(float)),
    )
    if not solution.success:
        raise ArithmeticError(solution.message)
    return np.where(known[:, None], (floors + np.rint(solution.x).reshape(cells.shape))[:, :-1], np.nan)
