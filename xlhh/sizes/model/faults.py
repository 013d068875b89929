"""Why a model has no result, as data. inputs/faults.py puts each into words."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from xlhh.sizes.model.curves import Bound
from xlhh.sizes.model.options import Model


class ModelError(Exception):
    """Any of the faults below."""


@dataclass(eq=False)
class NotConvergedError(ModelError):
    """Newton's method ran out of steps. `model` is None for a fit under constraints."""

    territories: Sequence[str]
    model: Model | None = None


@dataclass(eq=False)
class TooFewYearsError(ModelError):
    """Fewer years have a weight than the curve has terms."""

    territories: Sequence[str]
    needed: int


class NoStepsError(ModelError):
    """Every change from one observation to the next is a level break."""


@dataclass(eq=False)
class EarlyBoundError(ModelError):
    """A bound lies before the year in which its territory's curve starts."""

    bound: Bound
    territory: str
    first_year: int


@dataclass(eq=False)
class ContradictoryBoundsError(ModelError):
    """With this bound, one share or the sum of all would have to be at least `least` and at most `most`."""

    bound: Bound
    territory: str
    of: Literal["share", "sum"]
    least: float
    most: float


@dataclass(eq=False)
class UnmetBoundsError(ModelError):
    """Some shares could meet these bounds, but no curve was found that does."""

    bounds: Sequence[Bound]
    territories: Sequence[str]
    converging: bool


@dataclass(eq=False)
class MovingTargetError(ModelError):
    """A territory that others converge to is itself asked to converge to something else."""

    territory: str


@dataclass(eq=False)
class CannotHouseError(ModelError):
    """At this index of the totals, persons per household lie outside what the size classes hold."""

    index: tuple[int, ...]
    persons: float
    households: float
    least: float
    most: float


class CannotAddUpError(ModelError):
    """No counts by size meet all the totals."""
