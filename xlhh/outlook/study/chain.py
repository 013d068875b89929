"""Every subject that is filled in, read and fitted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlhh.arrays import Floats
from xlhh.errors import InputError
from xlhh.labour.inputs.scenarios import SCENARIO_ALIASES
from xlhh.labour.model.ages import SEXES_AND_TOTAL
from xlhh.messages import listing, msg
from xlhh.notices import collect_warnings, pass_on, warn
from xlhh.outlook.inputs.labour import read_labour
from xlhh.outlook.inputs.plans import PLAN_ALIASES, Figure, Schedule, read_figures, schedules
from xlhh.outlook.inputs.population import People, read_people
from xlhh.outlook.inputs.positions import read_positions
from xlhh.outlook.inputs.scenarios import Pairing, pair_scenarios, with_plans
from xlhh.outlook.inputs.sizes import Sizes, read_sizes
from xlhh.outlook.inputs.supply import housing_of, jobs_of
from xlhh.outlook.model import indicators as blocks
from xlhh.outlook.model.jobs import Jobs
from xlhh.outlook.model.labour import Labour
from xlhh.outlook.model.plans import DWELLINGS, JOBS, Gauge, Plan
from xlhh.outlook.model.population import AGE_GROUPS, EVENTS, VITAL
from xlhh.outlook.model.positions import Positions
from xlhh.outlook.study import anchors
from xlhh.positions.model.dwellings import Housing
from xlhh.positions.study import explained
from xlhh.sheets.kind import Inputs

_RUN, _RUN_CELLS = 100, 12_000_000
"""Paths go through the chain this many at a time, or fewer if they make more numbers by age than this."""
_KEPT_CELLS = 5_000_000
"""The most paths x territories x years, for each of which some 40 figures are kept."""


@dataclass(frozen=True, eq=False)
class Chain:
    """The fitted subjects. One whose sheets are empty is None."""

    people: People
    scenarios: list[Pairing]
    labour: Labour | None
    positions: Positions | None
    sizes: Sizes | None
    housing: Housing | None = None
    jobs: Sequence[Jobs] = ()
    """By scenario."""
    plans: Sequence[Schedule] = ()

    @property
    def has_households(self) -> bool:
        """By type, by size or both."""
        return bool(self.positions or self.sizes)

    @property
    def labels(self) -> dict[str, Sequence[Any]]:
        """By block, the labels of its last axis."""
        ratios = ["share_65_plus", "dependency", *(["mean_household_size"] if self.has_households else [])]
        return {
            blocks.POPULATION: AGE_GROUPS,
            blocks.EVENTS: EVENTS,
            blocks.VITAL: VITAL,
            blocks.ACTIVES: SEXES_AND_TOTAL,
            blocks.RATES: self.labour.rate_labels if self.labour else (),
            blocks.HOUSEHOLDS: ("households", "private_population"),
            blocks.TYPES: self.positions.types if self.positions else (),
            blocks.SIZES: self.sizes.sizes if self.sizes else (),
            blocks.RATIOS: ratios,
            blocks.DWELLINGS: ("dwellings", "new_dwellings"),
            blocks.JOBS: ("employed", "jobs"),
        }

    def runs(self, paths: int) -> list[range]:
        """The paths in blocks that fit in memory; one path if nothing is random."""
        people = self.people
        paths = paths if people.is_random or self.labour or self.has_households else 1
        most = _KEPT_CELLS // (len(people.geography.territories) * len(people.years))
        if paths > most:
            raise InputError(
                msg("paths is {paths:,}, too many for so many territories and years.", paths=paths),
                msg("Give at most {most}.", most=most),
                setting="paths",
            )
        fitting = _RUN_CELLS // (people.start.size * len(people.years))
        size = next(size for size in (_RUN, 50, 25, 10, 5, 1) if size <= max(fitting, 1))
        return [range(first, min(first + size, paths)) for first in range(0, paths, size)]

    def under(self, plan: Plan) -> Chain:
        """The chain as a scenario with this plan runs it."""
        if self.sizes is None or self.positions:
            return self
        return replace(self, sizes=replace(self.sizes, model=replace(self.sizes.model, plan=plan)))

    def households(self, run: range, years: slice = slice(None)) -> Gauge:
        """Counts all households on these paths."""
        if self.positions:
            return self.positions.gauge(self.people.years[years], run)
        assert self.sizes
        return self.sizes.model.gauge(self.sizes.private_share, run)


def read_chain(inputs: Inputs) -> Chain:
    """Read and fit every subject that is filled in. What is said of the plans comes first."""
    with collect_warnings() as said:
        chain = _subjects(inputs)
    chain = _with_plans(chain, inputs)
    pass_on(said)
    return chain


def _subjects(inputs: Inputs) -> Chain:
    people, records = read_people(inputs), inputs.optional_records("Scenarios", SCENARIO_ALIASES)
    scenarios = pair_scenarios(records, people)
    labour = read_labour(inputs, people, records, scenarios) if inputs.has("rates") else None
    positions = read_positions(inputs, people) if inputs.has("persons") or inputs.has("headship") else None
    sizes = read_sizes(inputs, people, positions) if inputs.has("households") else None
    chain = Chain(people, scenarios, labour, positions, sizes)
    side_sheets = {
        "rates": (labour, ("provinces", "assumptions", "unemployment", "commuting")),
        "persons": (positions, ("shares", "tree", "weights")),
        "households": (chain.has_households, ("housing",)),
    }
    for main, (subject, others) in side_sheets.items():
        if not subject and (unused := list(filter(inputs.has, others))):
            warn(
                msg("Not used, as the sheet {sheet} is empty: {sheets}.", sheet=main, sheets=listing(unused))
            )
    return chain


def _with_plans(chain: Chain, inputs: Inputs) -> Chain:
    """And with the dwellings and the jobs, if a plan or their own sheets ask for them."""
    people, records = chain.people, inputs.optional_records("plans", PLAN_ALIASES)
    figures = [] if records is None else read_figures(records, people.geography.territories)
    _require_subjects(chain, figures)
    planned, housing = {one.measure for one in figures}, None
    losses = np.zeros((len(people.geography.territories), len(people.years)))
    anchors.check_population(figures, people)
    if chain.has_households and (DWELLINGS in planned or inputs.has("housing")):
        housing = housing_of(inputs, people)
        if DWELLINGS in planned:
            households = _first_households(chain, inputs.settings["paths"])
            housing = anchors.fitted_housing(housing, households, figures, people, inputs.has("housing"))
            stock = households[:, None] / housing.occupied
            widen = people.geography.with_region
            losses = (widen((stock * housing.losses)[None]) / widen(stock[None]))[0]
    plans = schedules(figures, people.years, losses)
    scenarios, jobs = with_plans(chain.scenarios, [one.name for one in plans], chain.labour), []
    if chain.labour and (JOBS in planned or inputs.has("unemployment") or inputs.has("commuting")):
        jobs = anchors.fitted_jobs(jobs_of(inputs, people, chain.labour, scenarios), figures, people, inputs)
    return replace(chain, scenarios=scenarios, housing=housing, jobs=jobs, plans=plans)


def _first_households(chain: Chain, paths: int) -> Floats:
    """By part, the mean of the paths."""
    start, found = chain.people.start, []
    with explained():
        for run in chain.runs(paths):
            persons = np.broadcast_to(start, (len(run), *start.shape))
            found.append(chain.households(run, slice(1))(0, slice(None), persons))
    return np.concatenate(found).mean(axis=0)


def _require_subjects(chain: Chain, figures: Sequence[Figure]) -> None:
    for one in figures:
        if chain.people.model is None:
            cause = msg(
                "A plan changes the migration, but this population is not projected from its components."
            )
            remedy = msg("Fill in the sheets mortality and fertility, or deaths and births.")
        elif one.measure == DWELLINGS and not chain.has_households:
            cause = msg("A plan of dwellings needs households.")
            remedy = msg("Fill in the sheet headship, persons or households.")
        elif one.measure == JOBS and (not chain.labour or np.isnan(chain.labour.parts).any()):
            cause = msg("A plan of jobs needs activity rates for every year of the outlook.")
            remedy = msg("Fill in the sheet rates.")
        else:
            continue
        raise InputError(cause, remedy, one.cell)
