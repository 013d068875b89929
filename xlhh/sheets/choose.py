"""Which territories get charts of their own."""

from __future__ import annotations

from collections.abc import Sequence

from xlhh.demography.territories import match_territories
from xlhh.errors import InputError, suggestion
from xlhh.messages import msg
from xlhh.settings import Setting

CHART_TERRITORIES = Setting(
    "chart_territories",
    "text",
    None,
    "The territories to draw, separated by semicolons. If blank, the first ones. Tables always hold all.",
)


def charted(territories: Sequence[str], wanted: str | None, most: int) -> list[int]:
    """The places of the territories named in the setting, or of the first `most`."""
    if not wanted:
        return list(range(min(most, len(territories))))
    names = [name.strip() for name in wanted.split(";") if name.strip()]
    places = match_territories(names, territories)
    if None in places:
        name = names[places.index(None)]
        raise InputError(
            msg("chart_territories names '{name}', which the data lack.", name=name),
            suggestion(name, territories),
        )
    return [place for place in dict.fromkeys(places) if place is not None] or [0]
