"""The lines of Checks that hold projected rates to what a demographer would believe."""

from __future__ import annotations

from xlhh.labour.model import plausibility
from xlhh.labour.model.projection import Projection
from xlhh.messages import listing, msg
from xlhh.sheets.report import Check
from xlhh.tables import fold

_LEVELS = (("low", "bajo", "baja"), ("medium", "central", "medio", "media"), ("high", "alto", "alta"))


def limit_checks(projection: Projection) -> list[Check]:
    """No group races or collapses, and scenarios that are named by their level keep that order."""
    rates, ages, names = projection.values, projection.ages, [s.name for s in projection.scenarios]
    found = [
        Check(
            msg(
                "No age group's rate moves by over {limit:.0f} points in ten years",
                limit=100 * plausibility.FASTEST_MOVE,
            ),
            max(plausibility.fastest_move(own, ages).size for own in rates),
            plausibility.FASTEST_MOVE,
        ),
        Check(
            msg(
                "No group aged 25-54 falls over {limit:.0f} points below the base year",
                limit=100 * plausibility.LARGEST_FALL,
            ),
            plausibility.largest_fall(rates, ages),
            plausibility.LARGEST_FALL,
        ),
    ]
    levels = ([at for at, name in enumerate(names) if fold(name) in words] for words in _LEVELS)
    if len(ranked := [places[0] for places in levels if places]) > 1:
        claim = msg(
            "Activity at working ages rises in the order {scenarios}",
            scenarios=listing(names[at] for at in ranked),
        )
        found.append(Check(claim, plausibility.disorder(rates[ranked], ages), plausibility.ORDER_SLACK))
    return found
