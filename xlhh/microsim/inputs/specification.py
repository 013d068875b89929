"""The sheets put together as a model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from xlhh.demography.indicators import WORKING_AGE
from xlhh.errors import InputError
from xlhh.messages import listing, msg, sentences
from xlhh.microsim.inputs import alignment, risks
from xlhh.microsim.inputs.hazards import event_table, read_event, require_sheet
from xlhh.microsim.inputs.matching import read_matching
from xlhh.microsim.inputs.schooling import EDUCATION, STUDY_END, read_schooling
from xlhh.microsim.model.codes import EVENTS, IMMIGRATION, LARGEST, NONE, WORK
from xlhh.microsim.model.covariates import covariates
from xlhh.microsim.model.options import Options
from xlhh.microsim.model.schedules import Schedule
from xlhh.microsim.model.selection.immigrant_donors import FEWEST, NoDonorsError, arrivals, build_pools
from xlhh.microsim.model.selection.partners import TERMS
from xlhh.microsim.model.specification import Model
from xlhh.microsim.model.start.impute import Method
from xlhh.microsim.model.start.population import TooFewPersonsError, prepare
from xlhh.microsim.model.start.sample import Sample
from xlhh.notices import note, warn
from xlhh.sheets.kind import Inputs


def read_model(
    inputs: Inputs,
    sample: Sample,
    years: range,
    events: frozenset[str],
    options: Options,
    estimated: Mapping[str, Schedule],
) -> Model:
    """Read the sheets of the `events`, but for those `estimated`, and prepare the start population."""
    schedules = {
        name: estimated[name] if name in estimated else read_event(inputs, name)
        for name in EVENTS
        if name in events - {"education"}
    }
    schooling = None
    if "education" in events:
        ends = event_table(inputs, "education", STUDY_END, "study_end")
        schooling = read_schooling(event_table(inputs, "education", EDUCATION), ends)
    for event in sorted(events.intersection(TERMS)):
        require_sheet(inputs, event, "matching")
    relative = inputs.optional_records("relative_risks", risks.ALIASES)
    as_rates = [e for e in ("death", "birth") if e in events and schedules[e].measure != "probability"]
    known = risks.read_risks(relative, covariates(sample.traits, sample.year), as_rates)
    rng = np.random.default_rng([options.seed, 0])
    for_imputing = _for_imputing(inputs, sample, events) | schedules
    try:
        start = prepare(sample, for_imputing, schooling, options.simulated_persons, rng)
        pools = build_pools(start, [event for event in IMMIGRATION if event in events], options, rng)
    except TooFewPersonsError:
        cause = msg("simulated_persons is too few for one household.")
        raise InputError(cause, msg("Raise it."), setting="simulated_persons") from None
    except NoDonorsError as error:
        cause = msg("{event} has no private household to copy.", event=error.event)
        raise InputError(cause, msg("Add some, or switch it off."), setting=error.event) from None
    matching = read_matching(inputs.records("matching")) if events.intersection(TERMS) else {}
    model = Model(start, years, events, schedules, schooling, known, {}, matching, pools, options)
    _tell_of_start(model, [event for event in WORK[:2] if event not in for_imputing])
    return model


def aligned(model: Model, inputs: Inputs, last_year: int) -> Model:
    """The model with the totals of the years before `last_year`."""
    totals, years = (
        inputs.optional_records("alignment", alignment.ALIASES),
        range(model.years.start, last_year),
    )
    model = replace(model, targets=alignment.read_alignment(totals, model.events, years, model.start.scale))
    _check_immigration(replace(model, years=years))
    return model


def _tell_of_start(model: Model, lacking: list[str]) -> None:
    """`lacking` are the tables of entry and exit that a labour status could not be imputed from."""
    start, asked = model.start, model.options.simulated_persons
    if asked not in (None, size := len(start.people)):
        note(
            msg(
                "Whole households cannot make up {asked:,} simulated persons, so there are {size:,}.",
                asked=asked,
                size=size,
            )
        )
    if names := list(dict.fromkeys(item.variable for item in start.imputed if item.variable != "age")):
        note(
            msg(
                "Missing values were imputed for {columns}. The sheet Imputed says how.",
                columns=listing(names, 20),
            )
        )
    if lacking and any(item.method == Method.LABOUR_TABLES for item in start.imputed):
        warn(
            msg(
                "The persons have no labour status, and it cannot be imputed without {sheets}. Do not use "
                "the activity rates.",
                sheets=listing(lacking),
            )
        )
    if general := [event for event, pools in model.pools.items() if len(pools) == 1]:
        note(
            msg(
                "For {events}, the persons hold fewer than {fewest} households of recent arrivals, so "
                "immigrants are copied from all private households. The columns previous_residence and "
                "arrival_year mark recent arrivals.",
                events=listing(general),
                fewest=FEWEST,
            )
        )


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
        remedy = msg("Check the figures, and that the persons have their weights.")
        if max(yearly) * len(model.years) > LARGEST:
            cause = msg("{event} would add over {most:,} simulated persons.", event=event, most=LARGEST)
            raise InputError(cause, remedy, f"{event}!A1")
        if schedule.measure != "per_thousand" and 0 < max(yearly) * model.start.scale < 1:
            warn(
                msg(
                    "{event} adds less than one person a year. Its figures are read as numbers of persons.",
                    event=event,
                )
            )
        if (share := max(yearly) / size) > 0.1:
            cause = msg(
                "{event} adds up to {share:.0%} of the start population a year.", event=event, share=share
            )
            warn(sentences(cause, remedy))
