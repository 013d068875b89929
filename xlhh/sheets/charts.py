"""The charts that a report can hold. NaN is a gap."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from numpy.typing import ArrayLike, NDArray

PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#7F7F7F")
"""Okabe and Ito's colours, which colour-blind readers can tell apart, with grey in place of yellow."""
BLACK, GREY = 6, 7
Labels = Sequence[Any] | NDArray[Any]


@dataclass(frozen=True)
class Series:
    """Observed values are markers; fitted and projected ones are lines."""

    name: str
    values: ArrayLike
    color: int = 0
    style: Literal["line", "dashed", "thin", "markers"] = "line"
    legend: bool = True
    key: str = ""
    """The sex, scenario or territory that it shows, if its name says more. It keeps one colour."""


@dataclass(frozen=True)
class Interval:
    """A shaded band."""

    name: str
    lower: ArrayLike
    upper: ArrayLike
    color: int = 0
    legend: bool = True


@dataclass(frozen=True)
class LineChart:
    """Series over years or ages. With intervals or text labels, `x` is drawn evenly spaced."""

    title: str
    x_title: str
    y_title: str
    x: Labels
    series: Sequence[Series]
    intervals: Sequence[Interval] = ()
    y_format: str = "General"


@dataclass(frozen=True)
class BarChart:
    """Series over categories."""

    title: str
    x_title: str
    y_title: str
    x: Labels
    series: Sequence[Series]
    stacked: bool = False
    horizontal: bool = False
    y_format: str = "General"


@dataclass(frozen=True)
class Pyramid:
    """Men to the left and women to the right, youngest first. Five-year groups read best."""

    title: str
    unit: str
    ages: Labels
    male: ArrayLike
    female: ArrayLike
    outline: tuple[str, ArrayLike, ArrayLike] | None = None
    """A second population to compare with: its name, men and women."""


Chart = LineChart | BarChart | Pyramid
