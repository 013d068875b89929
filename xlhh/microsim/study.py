"""A run from end to end: tables estimated from waves, the model built and calibrated, its replicates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlhh import progress
from xlhh.errors import InputError
from xlhh.messages import listing, msg
from xlhh.microsim.inputs.columns import ALIASES, selected
from xlhh.microsim.inputs.links import Repair
from xlhh.microsim.inputs.persons import read_persons
from xlhh.microsim.inputs.specification import aligned, read_model
from xlhh.microsim.inputs.stocks import read_factors, read_stocks
from xlhh.microsim.inputs.waves import Panel, read_waves
from xlhh.microsim.model.codes import EMIGRATION, EVENTS, IMMIGRATION, MOST_YEARS
from xlhh.microsim.model.engine import Simulation, Witness, simulate
from xlhh.microsim.model.fitting.calibration import HOUSEHOLD_EVENTS, Calibration, calibrate, scaled
from xlhh.microsim.model.fitting.estimation import FEWEST, Estimate, estimate, observe
from xlhh.microsim.model.fitting.stocks import Stock
from xlhh.microsim.model.fitting.transitions import VISIBLE
from xlhh.microsim.model.options import Options
from xlhh.microsim.model.specification import Model
from xlhh.microsim.options import model_options, switched_on, years_run
from xlhh.notices import collect_warnings, note, warn
from xlhh.sheets.kind import Inputs
from xlhh.tables import Records

_COPIES, _TRIAL_PERSONS = 4, (30_000, 400_000)
"""The first wave is simulated so many times over, within these sizes, so that chance adds little error."""


@dataclass(frozen=True, eq=False)
class Study:
    """The model, with its factors applied, and what was done to arrive at it."""

    model: Model
    repairs: tuple[Repair, ...]
    estimates: Mapping[str, Estimate]
    stocks: Sequence[Stock]
    last_fit_year: int | None
    """The last year of the stocks that the calibration used."""
    factors: Mapping[str, float]
    """Both those given and those calibrated."""
    calibration: Calibration | None

    def simulate(self, witness: Witness | None = None) -> Simulation:
        """Run the replicates."""
        with progress.task(msg("Simulating")):
            return simulate(self.model, witness)


def read_study(inputs: Inputs) -> Study:
    """Everything up to the replicates."""
    settings, events = inputs.settings, switched_on(inputs.settings)
    options = model_options(settings)
    sample, repairs = read_persons(_persons(inputs, "persons"), settings)
    years, estimates = years_run(settings, sample.year), {}
    if inputs.has("waves"):
        panel = read_waves(_persons(inputs, "waves"), settings)
        estimates, repairs = _estimates(inputs, panel, events, options), (*repairs, *panel.repairs)
    model = read_model(
        inputs, sample, years, events, options, {e: one.schedule for e, one in estimates.items()}
    )
    stocks = read_stocks(inputs, model.start, options.adult_age)
    last = _last_fit_year(stocks, sample.year, settings["last_fit_year"])
    model = aligned(model, inputs, max(years.stop, last or 0))
    asked = read_factors(inputs.optional_records("factors"), events)
    factors = {event: factor for event, factor in asked.items() if factor is not None}
    calibration = None
    if free := _to_calibrate(model, stocks, asked, last, _usual(inputs, stocks)):
        with progress.task(msg("Calibrating")):
            calibration = calibrate(scaled(model, factors), stocks, free, last or sample.year)
        factors |= calibration.factors
    factors = {event: factors[event] for event in EVENTS if event in factors}
    return Study(
        scaled(model, factors), repairs, estimates, stocks, last if free else None, factors, calibration
    )


def _persons(inputs: Inputs, sheet: str) -> Records:
    return selected(inputs.records(sheet, ALIASES), inputs.options[sheet])


def _estimates(inputs: Inputs, panel: Panel, events: frozenset[str], options: Options) -> dict[str, Estimate]:
    """The tables of the events that are on and for which the user has none of their own."""
    wanted = [e for e in VISIBLE if e in events and (not inputs.has(e) or inputs.is_example(e))]
    observed = observe(panel.waves, options.adult_age)
    first = {event: observed[event] for event in wanted if observed[event].seen.sum() >= FEWEST}
    _tell_of_estimates(inputs, wanted, list(first), events)
    if not first:
        return {}
    size = int(np.clip(_COPIES * len(panel.first.people), *_TRIAL_PERSONS))
    years = range(panel.first.year, panel.first.year + panel.waves.gap)
    closed, schedules = events - {*EMIGRATION, *IMMIGRATION}, {e: one.schedule for e, one in first.items()}
    with collect_warnings():  # the same sheets are read, and reported on, for the run itself
        model = read_model(
            inputs, panel.first, years, closed, replace(options, simulated_persons=size), schedules
        )
    with progress.task(msg("Estimating")):
        return estimate(model, panel.waves, first)


def _tell_of_estimates(inputs: Inputs, wanted: list[str], found: list[str], events: frozenset[str]) -> None:
    if not wanted:
        warn(
            msg(
                "The sheet waves is not used, as every event has a table of your own. Clear those that "
                "should be estimated."
            )
        )
    if rare := [event for event in wanted if event not in found]:
        cause = msg(
            "The waves show fewer than {fewest} cases of {events}, too few for an estimate.",
            fewest=FEWEST,
            events=listing(rare, 20),
        )
        if empty := [event for event in rare if not inputs.has(event)]:
            raise InputError(
                cause, msg("Fill it in, or set {event} to no.", event=empty[0]), f"{empty[0]}!A1"
            )
        warn(cause)
    if unused := [event for event in found if inputs.has(event)]:
        note(
            msg(
                "Estimates from the waves replace the example in {sheets}. Clear those sheets.",
                sheets=listing(unused, 20),
            )
        )
    if found and "death" not in events:
        warn(
            msg("With death switched off, the estimates take some deaths of partners and parents for moves.")
        )


def _last_fit_year(stocks: Sequence[Stock], base_year: int, chosen: int | None) -> int | None:
    limit = min(chosen or base_year + MOST_YEARS, base_year + MOST_YEARS)
    return max(
        (int(year) for stock in stocks for year in stock.years if base_year < year <= limit), default=None
    )


def _usual(inputs: Inputs, stocks: Sequence[Stock]) -> list[str]:
    """The events that these stocks tell about.

    Numbers of households by size imply a population, which made-up immigration would contradict. A user's own
    migration is an assumption, and stays.
    """
    events = list(HOUSEHOLD_EVENTS)
    if any(stock.name in ("married_couple", "cohabiting_couple") for stock in stocks):
        events.append("marriage")
    if any(stock.count == "sizes" and not stock.is_share and not stock.classes.all() for stock in stocks):
        events += [event for event in IMMIGRATION if inputs.is_example(event)]
    return events


def _to_calibrate(
    model: Model,
    stocks: Sequence[Stock],
    asked: Mapping[str, float | None],
    last: int | None,
    usual: list[str],
) -> list[str]:
    """The `usual` events without a factor, and those whose factor is blank. Totals override any factor."""
    blank = [event for event, factor in asked.items() if factor is None]
    if not stocks:
        if blank:
            cause = msg(
                "The factor of {event} is blank, and there are no observed households to calibrate it to.",
                event=blank[0],
            )
            raise InputError(
                cause, msg("Give the factor, or fill in observed_sizes or observed_types."), "factors!A1"
            )
        return []
    free = [e for e in EVENTS if e in model.events and (e in blank or (e in usual and e not in asked))]
    if not free:
        return []
    if last is None:
        raise InputError(
            msg(
                "The observed households have no year to calibrate to after {year}, that of the persons.",
                year=model.years.start,
            ),
            msg(
                "Add later years, or raise last_fit_year; or calibrate from earlier persons, and reuse the "
                "factors."
            ),
            "observed_sizes!A1" if stocks[0].count == "sizes" else "observed_types!A1",
        )
    return [
        event
        for event in free
        if not all(_fixed(model, event, year) for year in range(model.years.start, last))
    ]


def _fixed(model: Model, event: str, year: int) -> bool:
    return (event, year) in model.targets and bool((model.targets[event, year].cells >= 0).all())
