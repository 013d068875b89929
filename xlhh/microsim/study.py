"""Everything that a run needs, read once from the sheets and shared by the replicates."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlhh.errors import InputError
from xlhh.microsim.inputs import risks
from xlhh.microsim.inputs.columns import ALIASES, selected
from xlhh.microsim.inputs.hazards import event_table, read_event, require_sheet
from xlhh.microsim.inputs.persons import Sample, read_persons
from xlhh.microsim.inputs.schedules import Schedule
from xlhh.microsim.model.codes import EVENTS, IMMIGRATION, NONE, WORK, WORKING_AGE
from xlhh.microsim.model.covariates import covariates
from xlhh.microsim.model.selection import alignment
from xlhh.microsim.model.selection.immigrant_donors import Pool, arrivals, build_pools
from xlhh.microsim.model.selection.partners import TERMS, Weights, read_matching
from xlhh.microsim.model.start.population import Start, prepare
from xlhh.microsim.model.start.schooling import EDUCATION, STUDY_END, Schooling, read_schooling
from xlhh.microsim.options import LARGEST, school_ages, switched_on
from xlhh.notices import warn
from xlhh.settings import Settings
from xlhh.sheets.kind import Inputs


@dataclass(frozen=True, eq=False)
class Model:
    """Nothing in it changes during a run."""

    start: Start
    years: range
    """The calendar years in which events happen."""
    events: frozenset[str]
    schedules: Mapping[str, Schedule]
    schooling: Schooling | None
    school_ages: tuple[int, ...]
    risks: risks.Risks
    targets: Mapping[tuple[str, int], alignment.Target]
    matching: Mapping[str, Weights]
    pools: Mapping[str, tuple[Pool, ...]]
    settings: Settings


def read_model(inputs: Inputs) -> Model:
    """Read and check the sheets of the events that are on, and prepare the start population."""
    settings, events = inputs.settings, switched_on(inputs.settings)
    schedules = {name: read_event(inputs, name) for name in EVENTS if name in events - {"education"}}
    schooling = None
    if "education" in events:
        ends = event_table(inputs, "education", STUDY_END, "study_end")
        schooling = read_schooling(event_table(inputs, "education", EDUCATION), ends)
    for event in sorted(events.intersection(TERMS)):
        require_sheet(inputs, event, "matching")
    sample = read_persons(selected(inputs.records("persons", ALIASES), inputs.options["persons"]), settings)
    years = range(sample.year, sample.year + settings["years"])
    relative = inputs.optional_records("relative_risks", risks.ALIASES)
    as_rates = [e for e in ("death", "birth") if e in events and schedules[e].measure != "probability"]
    known = risks.read_risks(relative, covariates(sample.traits, years), as_rates)
    rng = np.random.default_rng([settings["seed"], 0])
    start = prepare(sample, _for_imputing(inputs, sample, events) | schedules, schooling, settings, rng)
    totals = inputs.optional_records("alignment", alignment.ALIASES)
    model = Model(
        start,
        years,
        events,
        schedules,
        schooling,
        school_ages(settings),
        known,
        alignment.read_alignment(totals, events, years, start.scale),
        read_matching(inputs.records("matching")) if events.intersection(TERMS) else {},
        build_pools(start, [event for event in IMMIGRATION if event in events], settings, rng),
        settings,
    )
    _check_immigration(model)
    return model


def _for_imputing(inputs: Inputs, sample: Sample, events: frozenset[str]) -> dict[str, Schedule]:
    """Switching a labour event off must not change the labour status that the persons start with."""
    if (sample.people.labour[sample.people.age >= WORKING_AGE] != NONE).any():
        return {}
    return {event: read_event(inputs, event) for event in WORK if event not in events and inputs.has(event)}


def _check_immigration(model: Model) -> None:
    """Real counts beside a sample without weights would swamp it."""
    size = len(model.start.people)
    for event, (pool, *_) in model.pools.items():
        schedule = model.schedules[event]
        yearly = [arrivals(schedule, year, model.start, pool)[1].sum() for year in model.years]
        yearly += [target.totals.sum() for (name, _), target in model.targets.items() if name == event]
        remedy = "Check the figures, and that the persons have their weights."
        if max(yearly) * len(model.years) > LARGEST:
            raise InputError(f"{event} would add over {LARGEST:,} simulated persons.", remedy, f"{event}!A1")
        if schedule.measure != "per_thousand" and 0 < max(yearly) * model.start.scale < 1:
            warn(f"{event} adds less than one person a year. Its figures are read as numbers of persons.")
        if max(yearly) > size / 10:
            warn(f"{event} adds up to {max(yearly) / size:.0%} of the start population a year. {remedy}")
