"""The persons as a census or a survey gives them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from xlhh.arrays import Floats
from xlhh.microsim.model.codes import Array
from xlhh.microsim.model.covariates import Trait
from xlhh.microsim.model.people import People


@dataclass(frozen=True, eq=False)
class Sample:
    """The persons as given, with sound links, and NONE for what is missing."""

    people: People
    year: int
    weights: Floats | None
    """By household."""
    studying: Array
    """By row of the table: whether the labour status is student."""
    source_ids: Array
    """By row of the table: the person_id."""
    traits: Mapping[str, Trait]
    top_age: int | None
    """The age that stands for itself and all above."""
