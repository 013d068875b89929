"""Net migration split among the flows that the user gave apart, such as abroad and internal."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from xlhh.arrays import Floats, quotient
from xlhh.population.model.cohort_component import total


class Flow(NamedTuple):
    """Either of two."""

    counts: Floats | None = None
    """The expected persons by territory and year, negative if they leave."""
    rates: Floats | None = None
    """Of emigration, by territory, year, sex and age."""


def split(flows: Mapping[str, Flow], year: int, at_risk: Floats, net: Floats, leavers: Floats) -> Floats:
    """By territory and flow, figures that add up to `net`. `year` counts from the first.

    The `leavers` by rates are shared as the rates and the persons `at_risk` say. What the counts leave
    unexplained, as when more were to leave than lived there, is shared in proportion to their size.
    """
    by_rate = np.array([flow.rates is not None for flow in flows.values()])
    parts = np.stack([_expected(flow, year, at_risk) for flow in flows.values()], axis=-1)
    for own, sums in ((by_rate, -leavers), (~by_rate, net + leavers)):
        sizes = np.abs(parts[:, own])
        shares = quotient(sizes, sizes.sum(axis=1, keepdims=True), 1 / max(own.sum(), 1))
        parts[:, own] += shares * (sums - parts[:, own].sum(axis=1))[:, None]
    return parts


def _expected(flow: Flow, year: int, at_risk: Floats) -> Floats:
    if flow.counts is not None:
        return flow.counts[:, year]
    assert flow.rates is not None
    return -total(at_risk * flow.rates[:, year])
