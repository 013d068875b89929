"""The start population: the persons expanded by their weights, with every variable filled in."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlhh.errors import InputError
from xlhh.messages import listing
from xlhh.microsim.inputs.persons import Sample
from xlhh.microsim.inputs.schedules import Schedule
from xlhh.microsim.model.codes import OLDEST
from xlhh.microsim.model.people import People
from xlhh.microsim.model.start.expand import copies_of, expand
from xlhh.microsim.model.start.impute import Imputed, Imputer, heaped_age
from xlhh.microsim.model.start.schooling import Schooling
from xlhh.microsim.options import USUAL_SIZE
from xlhh.notices import warn
from xlhh.settings import Settings


@dataclass(frozen=True, eq=False)
class Start:
    """Every replicate starts from a copy of `people`, which is in order of household."""

    people: People
    scale: float
    """The real persons that each simulated one stands for."""
    sample: Sample
    top_age: int | None
    imputed: tuple[Imputed, ...]

    @property
    def year(self) -> int:
        """The persons are those of its 1 January."""
        return self.sample.year


def prepare(
    sample: Sample,
    schedules: Mapping[str, Schedule],
    schooling: Schooling | None,
    settings: Settings,
    rng: np.random.Generator,
) -> Start:
    """Expand, then impute, and say what was imputed."""
    given = sample.people
    weights = np.ones(given.households) if sample.weights is None else sample.weights
    total = float(weights[given.household].sum())
    size = settings["simulated_persons"] or max(len(given), min(USUAL_SIZE, round(total)))
    people = expand(given, copies_of(given, weights, size, rng))
    if not len(people):
        raise InputError("simulated_persons is too few for one household.", "Raise it.")
    if len(people) != size:
        warn(f"Whole households cannot make up {size:,} simulated persons, so there are {len(people):,}.")
    imputer, top = Imputer(people, sample, schedules, rng), _top_age(sample, settings["top_age"])
    if top is not None:
        imputer.top_ages(top)
    imputer.family()
    imputer.origins()
    imputer.education(schooling)
    imputer.labour()
    if names := list(dict.fromkeys(item.variable for item in imputer.done if item.variable != "age")):
        warn(f"Missing values were imputed for {listing(names, 20)}. The sheet Imputed says how.")
    return Start(people, total / len(people), sample, top, tuple(imputer.done))


def _top_age(sample: Sample, chosen: int | None) -> int | None:
    ages = sample.people.age
    top = chosen or sample.open_age or heaped_age(ages)
    if top is None or top == OLDEST or not (ages == top).any():
        return None
    if ages.max() > top:
        raise InputError(
            f"top_age is {top}, but the persons' ages go up to {ages.max()}.", "Clear it, or mend it."
        )
    warn(
        f"Age {top} is read as {top} and over, and its {np.count_nonzero(ages == top):,} persons are spread "
        f"over older ages. To keep them at {top}, set top_age to {OLDEST}."
    )
    return top
