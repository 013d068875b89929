"""Errors borrowed from other places, for a history that is too short to show its own.

h years ahead, each has the standard deviation h ** POWER times its figure below. They are the errors of
the default point forecast on the Netherlands and four of its provinces, 2000-2024 (Statistics Netherlands,
71488ned), from every origin: each figure is the one whose normal 80% interval holds 80% of them.
`python -m tests.benchmarks.positions_pooled` rebuilds them, from those series or from others.
"""

from __future__ import annotations

import math
from typing import NamedTuple


class Pooled(NamedTuple):
    """Standard deviations one year ahead."""

    formation: float
    """Of all households, relatively."""
    common: float
    """Of a split's logit, shared by all ages."""
    by_age: float
    """Of a split's logit, at each age."""


POWER = 0.8
REACH = 24
"""The longest horizon measured. Beyond it only the error of all households grows."""
HELD = Pooled(0.0035, 0.034, 0.038)
"""From one year, whose shares are held."""
TRENDED = Pooled(0.0017, 0.014, 0.027)
"""From two years or more."""
LEAST = 0.0012
"""The least error of all households for a history that has errors of its own. Not rebuilt by the script:
it was set so that the five series' back-tests are covered about 80% of the time."""
AGE_CORRELATION = 0.6
"""Of `by_age` between neighbouring groups. The paper found 0.58 in its residuals."""
PACE = 0.5
"""The uncertain part of a place's own pace of formation, so that a place that changed fast gets wider
intervals. Set by judgement: its drift may as well stop as go on."""


def formation_sd(base: float, pace: float, horizon: int) -> float:
    """Of all households, relatively. `pace` is the past yearly growth that formation gave them."""
    return math.hypot(base, PACE * pace) * math.pow(horizon, POWER)
