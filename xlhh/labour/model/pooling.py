"""The pooled errors, from the histories of many countries in POOLED_GROUPS."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlhh.arrays import Floats, quotient
from xlhh.labour.model.errors import HORIZONS, Pooled, matched_deviation

_NEAR = 0.2
"""Horizons within this share of one another are pooled."""
_CORRELATED = slice(5, 16)
"""The horizons whose errors give the correlations."""
_OUTLYING = 3.0


def pool(errors: Sequence[Floats], noises: Sequence[Floats]) -> Pooled:
    """From each country's `past_errors` (origin, years ahead, sex, group) and `survey_noise` (sex, group).

    The errors must reach a fifth past the last of HORIZONS. A group's errors are pooled with its neighbours'.
    """
    every, noise = np.concatenate(errors), np.nanmedian(noises, axis=0)
    ahead, total = np.arange(every.shape[1]), np.empty((len(HORIZONS), *noise.shape))
    for at, sex, group in np.ndindex(total.shape):
        near = every[:, np.abs(ahead - HORIZONS[at]) <= _NEAR * HORIZONS[at], sex]
        beside = np.clip([group - 1, group, group, group + 1], 0, noise.shape[1] - 1)
        total[at, sex, group] = matched_deviation(near[..., beside])
    lasting = np.sqrt(np.maximum(total**2 - 2 * noise**2, total**2 / 4))
    return Pooled(np.maximum.accumulate(lasting), noise, _correlations(every[:, _CORRELATED]))


def _correlations(errors: Floats) -> Floats:
    """About 0, not about the mean error: a bias that the groups share moves their total too."""
    rows = errors.reshape(-1, errors.shape[2] * errors.shape[3])
    rows = rows[~np.isnan(rows).any(axis=1)]
    rows = quotient(rows, np.sqrt((rows**2).mean(axis=0)), 0.0).clip(-_OUTLYING, _OUTLYING)
    rows /= np.linalg.norm(rows, axis=0)
    return np.asarray(rows.T @ rows)
