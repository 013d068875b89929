"""The recommended forecast as a reader meets it: the whole first, then territories from the largest down."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Band, Floats, Ints
from xlhh.demography.totals import SAME, find_whole
from xlhh.messages import msg
from xlhh.sheets.choose import charted
from xlhh.sizes.model.curves import History
from xlhh.sizes.study import Study

_DOMINANT = 0.4
"""A territory with more of all households than this may hold the others, so they are not added up."""


@dataclass(frozen=True, eq=False)
class Overview:
    """Shares by territory, year and size, NaN where there are none. A last territory may be all together."""

    names: tuple[str, ...]
    years: Ints
    sizes: tuple[Band, ...]
    members: Floats
    level: float
    last_year: Ints
    observed: Floats
    forecast: Floats
    """From each territory's last observation on, like `lower` and `upper`."""
    lower: Floats
    upper: Floats
    together: bool
    """Whether the last territory is the others together, which has no intervals."""
    own: list[int]
    """The user's territories in the order in which they are shown."""
    by_size: bool
    """Whether that is from the largest down, which takes counts."""

    @property
    def leading(self) -> list[int]:
        """The same, after all together."""
        return [len(self.names) - 1, *self.own] if self.together else self.own

    @property
    def listed(self) -> list[int]:
        """The first of those, then every other in the user's order, in which they are easiest to find."""
        return list(dict.fromkeys([self.leading[0], *range(len(self.names))]))

    @property
    def now(self) -> Floats:
        """By territory and size, the last observed shares."""
        return self.forecast[np.arange(len(self.names)), np.searchsorted(self.years, self.last_year)]

    @property
    def then(self) -> Floats:
        """By territory and size, the shares in the last year."""
        return self.forecast[:, -1]


def overview(study: Study, wanted: str | None) -> Overview:
    """`wanted` names the territories to show; without it they all are, the largest first."""
    history, forecast, years = study.forecast.history, study.forecast, study.years
    ahead = np.where(years >= history.last_year[:, None], 1.0, np.nan)[..., None]
    arrays = [
        study.history.at(years),
        *(a * ahead for a in (forecast.shares, forecast.lower, forecast.upper)),
    ]
    names, last_year, households = history.territories, history.last_year, _households(history)
    own = charted(names, wanted, len(names), households)
    if together := not wanted and _may_be_added(history, households):
        weights = study.history.totals[
            :, np.searchsorted(history.years, years).clip(max=len(history.years) - 1)
        ]
        whole = [
            np.einsum("ty,tys->ys", weights / weights.sum(axis=0), arrays[0]),
            np.tensordot(households / households.sum(), arrays[1], 1),
            *[np.full(arrays[0].shape[1:], np.nan)] * 2,
        ]
        arrays = [np.concatenate([parts, one[None]]) for parts, one in zip(arrays, whole, strict=True)]
        names = (*names, msg("All {count:,} territories", count=len(names)))
        last_year = np.append(last_year, last_year[0])
    observed, shares, lower, upper = arrays
    return Overview(
        names,
        years,
        study.sizes,
        study.members,
        forecast.level,
        last_year,
        observed,
        shares,
        lower,
        upper,
        together,
        own,
        not wanted and bool(households.all()),
    )


def _households(history: History) -> Floats:
    """Each territory's last count; 0 if it gave percentages or fractions."""
    totals = history.totals[np.arange(len(history.totals)), np.searchsorted(history.years, history.last_year)]
    always = [np.nanmax(np.abs(history.totals / whole - 1), axis=1) < 0.03 for whole in (1, 100)]
    # A hamlet may have about 100 households for years; among many counts, it is one more.
    is_share = always[0] | always[1]
    return totals if is_share.mean() < 0.05 else np.where(is_share, 0.0, totals)


def _may_be_added(history: History, households: Floats) -> bool:
    """Whether these are counts of one year, of territories none of which seems to hold the others."""
    if households.min() <= 0 or np.ptp(history.last_year) or households.max() > _DOMINANT * households.sum():
        return False
    # A country beside its regions and its provinces is a third of the sum, size by size.
    counts = history.shares_in(history.last_year) * households[:, None]
    largest, levels = counts[households.argmax()], round(households.sum() / households.max())
    nested = np.abs(counts.sum(axis=0) / levels - largest).sum() < SAME * largest.sum()
    return not nested and find_whole(counts) is None
