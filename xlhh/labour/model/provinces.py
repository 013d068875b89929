"""The relational model: a province follows its region, and its gap to the region closes by a given year.

Source: Bermúdez Parrado and Planelles Romero (2011), "Proyección de Población Activa de Andalucía 2009-2035".
"""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Floats, Ints, quotient
from xlhh.labour.model.graduation import CurveOptions, graduated
from xlhh.labour.model.men import progress
from xlhh.labour.model.observed import Observed


def gaps_to_region(
    provinces: Observed, region: Floats, ages: Ints, options: CurveOptions, weights: Floats | None = None
) -> Floats:
    """One year's rates of the provinces less the region's curves (sex, age): (province, sex, age).

    Within its own age groups, which may be coarser, a province takes the shape of the region's curve.
    """
    return (
        graduated(provinces, ages, options, None if weights is None else weights[:, None], region)[:, 0]
        - region
    )


def relate(region: Floats, years: Ints, gaps: Floats, start: int, convergence_year: int) -> Floats:
    """province[t] = region[t] + gap (1 - (t - start) / (T - start)), with no gap after T, within 0-1.

    So a province has its own rates at the start, shares every change of the region's, and has the region's
    from T, the convergence year. `region` is (..., year, sex, age), `gaps` (province, sex, age), and the
    result (..., province, year, sex, age).
    """
    left = 1 - progress(years, start, convergence_year)
    return (region[..., None, :, :, :] + gaps[:, None] * left[:, None, None]).clip(0, 1)


def meet_region(rates: Floats, people: Floats, target: Floats) -> Floats:
    """Provinces' rates (..., province, year, sex, age), moved so that their actives sum to `target`.

    At each year, sex and age an excess is taken from the actives in proportion, and a shortfall from the
    inactives. So rates stay within 0-1, and the provinces keep their order.
    """
    active = (rates * people).sum(axis=-4, keepdims=True)
    everyone = np.broadcast_to(people.sum(axis=-4, keepdims=True), active.shape)
    wanted = np.minimum(target[..., None, :, :, :], everyone)
    fewer = rates * quotient(wanted, active, 1.0)
    more = 1 - (1 - rates) * quotient(everyone - wanted, everyone - active, 1.0)
    return np.where(wanted <= active, fewer, more)


def mean_moves(before: Floats, after: Floats, people: Floats) -> Floats:
    """By year, the mean absolute change of a person's rate. Arrays are (province, year, sex, age)."""
    return quotient((np.abs(after - before) * people).sum(axis=(0, 2, 3)), people.sum(axis=(0, 2, 3)), 0.0)
