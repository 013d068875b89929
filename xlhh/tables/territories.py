"""Finding one table's territories in another."""

from __future__ import annotations

from collections.abc import Sequence

from xlhh.arrays import ALL
from xlhh.tables.words import fold


def match_territories(wanted: Sequence[str], offered: Sequence[str]) -> list[int | None]:
    """Where each wanted territory is among those offered, whatever its case and accents.

    A lone unnamed territory matches any lone one.
    """
    if len(wanted) == len(offered) == 1 and ALL in (*wanted, *offered):
        return [0]
    places = {fold(name): index for index, name in enumerate(offered)}
    places |= {name: index for index, name in enumerate(offered)}
    return [places.get(name, places.get(fold(name))) for name in wanted]
