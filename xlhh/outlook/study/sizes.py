"""Households by size on a run of paths, compared with what the other sheets give."""

from __future__ import annotations

from functools import partial

import numpy as np

from xlhh.arrays import Floats
from xlhh.messages import msg, sentences
from xlhh.notices import warn
from xlhh.outlook.inputs.sizes import Sizes
from xlhh.outlook.model.positions import Homes
from xlhh.sizes.inputs.faults import explained

_NOTABLE, _OTHER_TOTAL = 0.02, 0.03


def by_size(sizes: Sizes, private: Floats, homes: Homes | None, paths: range) -> Floats:
    """Households by (path, territory, year, size), from the private population by (path, part, year)."""
    households = alone = None
    if homes is not None:
        households = homes.by_type.sum(axis=-1)
        alone = sizes.positions.alone(homes.by_type) if sizes.positions and sizes.fixes_singles else None
    shares = sizes.model.shares(paths)
    with explained(place=partial(_place, sizes)):
        counts = sizes.model.counts(shares, private, households, alone)
    if homes is not None and not paths.start:
        _warn_of_disagreement(sizes, shares[:, 0, 0].mean(axis=0), counts[:, 0, 0].mean(axis=0))
    counts = counts if sizes.model.region is not None else sizes.geography.with_region(counts)
    if not paths.start:
        _warn_of_other_total(sizes, counts[:, 0].sum(axis=-1).mean(axis=0))
    return counts


def _place(sizes: Sizes, index: tuple[int, ...]) -> str:
    names = sizes.geography.parts if sizes.model.region is None else sizes.geography.territories
    return msg(
        "That is so for {territory} in {year}, by the sheets {sheet} and households.",
        sheet=_source(sizes),
        territory=names[index[1]],
        year=sizes.model.years[index[2]],
    )


def _warn_of_disagreement(sizes: Sizes, shares: Floats, counts: Floats) -> None:
    moved = np.abs(counts / counts.sum() - shares)
    if moved.max() > _NOTABLE:
        where = sizes.geography.parts[0] if sizes.model.region is None else sizes.geography.region
        warn(
            msg(
                "The sheets {sheet} and households disagree. To fit the households by type, the share "
                "of size {size} in {territory} moves by {points:.0f} points in {year}. Check open_size "
                "and weights.",
                sheet=_source(sizes),
                size=str(sizes.sizes[moved.argmax()]),
                territory=where,
                points=100 * moved.max(),
                year=sizes.model.years[0],
            )
        )


def _warn_of_other_total(sizes: Sizes, households: Floats) -> None:
    """Only the sheet's shares are used. Its counts may be in thousands where the population is not."""
    years, counted = sizes.counted
    known = np.isin(years, sizes.model.years) & (counted[0] > 0)
    if not known.any():
        return
    year = int(years[known][0])
    own = float(households[sizes.model.years == year][0])
    ratio = own / counted[0, known][0]
    if ratio > 0 and abs(gap := ratio / 1000 ** np.rint(np.log10(ratio) / 3) - 1) > _OTHER_TOTAL:
        differs = msg(
            "Households in {year} come to {households:,.0f}, {gap:+.0%} from the sheet households, of which "
            "only the shares are used.",
            year=year,
            households=own,
            gap=gap,
        )
        remedy = msg("Check the population, and private_share and open_size.")
        if sizes.positions:
            remedy = msg("Check the population, and the sheet {sheet}.", sheet=_source(sizes))
        warn(sentences(differs, remedy))


def _source(sizes: Sizes) -> str:
    return "headship" if sizes.positions and sizes.positions.models[0].headship else "persons"
