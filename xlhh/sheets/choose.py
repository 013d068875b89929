"""Which territories get charts of their own."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from xlhh.demography.territories import match_territories
from xlhh.errors import InputError, suggestion
from xlhh.messages import msg
from xlhh.settings import Setting, items

CHART_TERRITORIES = Setting(
    "chart_territories",
    "text",
    None,
    msg("The territories to draw, separated by semicolons. If blank, the leading ones. Tables hold all."),
)


def leading(count: int, sizes: ArrayLike | None) -> list[int]:
    """The places of territories from the largest down, which puts a whole before its parts.

    Without sizes, and among equals, the user's order stands.
    """
    known = np.zeros(count) if sizes is None else np.nan_to_num(np.asarray(sizes, dtype=float))
    return list(np.argsort(-known, kind="stable").tolist())


def charted(
    territories: Sequence[str], wanted: str | None, most: int, sizes: ArrayLike | None = None
) -> list[int]:
    """The places of the territories named in the setting, or else of the `most` that lead."""
    if not wanted:
        return leading(len(territories), sizes)[:most]
    names = items(wanted, commas=False)
    places = match_territories(names, territories)
    if None in places:
        name = names[places.index(None)]
        raise InputError(
            msg("{setting} names '{name}', which the data lack.", setting=CHART_TERRITORIES.name, name=name),
            suggestion(name, territories),
            setting=CHART_TERRITORIES.name,
        )
    return [place for place in dict.fromkeys(places) if place is not None] or [0]
