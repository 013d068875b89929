"""What sizes, types and events are called in charts and in the tables to print."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Band, Floats
from xlhh.messages import msg, plural
from xlhh.microsim.model import codes, counts
from xlhh.microsim.report.results import Results


def size_name(size: Band) -> str:
    """Such as '2 persons' or '5 or more persons'."""
    if size.high is None:
        return msg("{size} or more persons", size=size.low)
    return plural("{size} person", "{size} persons", size.high, size=str(size))


SIZES = tuple(map(size_name, counts.SIZES))
TYPES = (
    msg("Men alone"),
    msg("Women alone"),
    msg("Married couple"),
    msg("Cohabiting couple"),
    msg("Lone father"),
    msg("Lone mother"),
    msg("Other"),
)
OBSERVED_TYPES = dict(zip(codes.TYPES, TYPES, strict=False)) | {
    "alone": SIZES[0],
    "couple": msg("Couple"),
    "couple_no_children": msg("Couple, no children"),
    "couple_with_children": msg("Couple with children"),
    "lone_parent": msg("Lone parent"),
}
FLOWS: dict[str, tuple[str, ...]] = {
    msg("Births"): ("birth",),
    msg("Deaths"): ("death",),
    msg("Immigrants"): tuple(codes.IMMIGRATION),
    msg("Emigrants"): codes.EMIGRATION,
}
EVENTS: dict[str, dict[str, str]] = {
    msg("Unions"): {
        "union_formation": msg("New couples"),
        "marriage": msg("Marriages"),
        "union_dissolution": msg("Separations"),
        "widowhood": msg("Widowhood"),
    },
    msg("Moves between households"): {
        "leaving_home": msg("Leaving home"),
        "complex_entry": msg("Into a shared home"),
        "complex_exit": msg("Out of a shared home"),
        "communal_entry": msg("Into an institution"),
        "communal_exit": msg("Out of an institution"),
    },
    msg("Studies and work"): {
        "education": msg("End of studies"),
        "labour_entry": msg("Labour entry"),
        "labour_exit": msg("Labour exit"),
        "retirement": msg("Retirement"),
    },
}
"""By the title of their chart."""


def flows(results: Results) -> dict[str, Floats]:
    """Births, deaths and migrants, by replicate and year."""
    return {name: np.sum([results.event(one) for one in own], axis=0) for name, own in FLOWS.items()}


def events(results: Results) -> dict[str, Floats]:
    """The flows, and then the other events."""
    others = {name: results.event(event) for group in EVENTS.values() for event, name in group.items()}
    return flows(results) | others
