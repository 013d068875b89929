"""The start population: the persons expanded by their weights, with every variable filled in."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlhh.microsim.model.people import People
from xlhh.microsim.model.schedules import Schedule
from xlhh.microsim.model.start.expand import copies_of, expand
from xlhh.microsim.model.start.impute import Imputed, Imputer
from xlhh.microsim.model.start.sample import Sample
from xlhh.microsim.model.start.schooling import Schooling

USUAL_SIZE = 10_000
"""A smaller weighted sample is expanded to this many persons, unless a size is asked for."""


class TooFewPersonsError(ValueError):
    """The size asked for has no room for one household."""


@dataclass(frozen=True, eq=False)
class Start:
    """Every replicate starts from a copy of `people`, which is in order of household."""

    people: People
    scale: float
    """The real persons that each simulated one stands for."""
    sample: Sample
    imputed: tuple[Imputed, ...]

    @property
    def year(self) -> int:
        """The persons are those of its 1 January."""
        return self.sample.year


def prepare(
    sample: Sample,
    schedules: Mapping[str, Schedule],
    schooling: Schooling | None,
    size: int | None,
    rng: np.random.Generator,
) -> Start:
    """Expand to `size` persons, or as near as whole households come, and then impute."""
    given = sample.people
    weights = np.ones(given.households) if sample.weights is None else sample.weights
    total = float(weights[given.household].sum())
    size = size or max(len(given), min(USUAL_SIZE, round(total)))
    people = expand(given, copies_of(given, weights, size, rng))
    if not len(people):
        raise TooFewPersonsError
    imputer = Imputer(people, sample, schedules, rng)
    if sample.top_age is not None:
        imputer.top_ages(sample.top_age)
    people.settle()
    imputer.family()
    imputer.origins()
    imputer.education(schooling)
    imputer.labour()
    return Start(people, total / len(people), sample, tuple(imputer.done))
