"""One run of the labour workbook: every scenario, for the territories and their provinces."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from xlhh import limits
from xlhh.arrays import Floats, Ints
from xlhh.errors import InputError, suggestion
from xlhh.labour.inputs.population import Population, or_standard
from xlhh.labour.inputs.rates import Survey
from xlhh.labour.inputs.scenarios import read_scenarios
from xlhh.labour.inputs.with_population import warn_if_closed
from xlhh.labour.model.backtest import backtest
from xlhh.labour.model.generations import YEARS_NEEDED
from xlhh.labour.model.graduation import Rates
from xlhh.labour.model.projection import PROJECTION_SETTINGS, Projection, prepare, project_scenarios
from xlhh.labour.model.provinces import (
    MISMATCH,
    REGION,
    find_region,
    mean_moves,
    only_parts,
    project_provinces,
    read_provinces,
    summed_to_region,
    warn_if_total,
)
from xlhh.labour.model.scenario import YEARS_TO_CONVERGE, Scenario
from xlhh.messages import listing
from xlhh.notices import collect_warnings, warn
from xlhh.settings import Setting, Settings
from xlhh.tables import Records, Table, fold

DEFAULT_HORIZON = 25
CONVERGENCE_YEAR = Setting(
    "convergence_year",
    "year",
    None,
    f"The year in which the provinces reach the region's rates. If blank, base year + {YEARS_TO_CONVERGE}.",
)
PROVINCES_ADD_UP = Setting(
    "provinces_add_up",
    "yes/no",
    False,
    "Whether provinces' rates, the base year's too, are moved so that their actives sum to the region's.",
)
STUDY_SETTINGS = (
    Setting(
        "to_year",
        "year",
        None,
        f"The last year to project. If blank, the population's last, or the base year + {DEFAULT_HORIZON}.",
    ),
    *PROJECTION_SETTINGS,
    REGION,
    CONVERGENCE_YEAR,
    PROVINCES_ADD_UP,
    Setting(
        "group_weights",
        "choice",
        "population",
        "How single ages weigh in their group's rate: by the base year's population, or as in the formulas.",
        ("population", "standard"),
    ),
)
_REMEDY = ", change base_year or to_year, or clear the sheet to project the rates alone"


@dataclass(frozen=True, eq=False)
class Areas:
    """Territories or provinces. Arrays are (scenario, territory, year, sex, age); unknown is NaN."""

    names: tuple[str, ...]
    rates: Floats
    people: Floats
    everyone: Floats
    """People of all ages, without the age axis."""

    @property
    def counted(self) -> bool:
        """Whether any of them has a population."""
        return not np.isnan(self.people[:, :, 0, 0, 0]).all()


@dataclass(frozen=True, eq=False)
class Study:
    """Everything that the results show."""

    projection: Projection
    territories: Areas
    provinces: Areas | None
    region: int | None
    convergence_year: int
    backtest: pd.DataFrame | None
    last_fit_year: int | None
    surveyed: Survey | None = None
    """The provinces' observed rates."""
    moves: Floats | None = None
    """If the provinces were summed to the region, how far their rates moved: by year, first scenario."""

    @property
    def years(self) -> Ints:
        """From the base year."""
        return self.projection.years

    @property
    def ages(self) -> Ints:
        """Single ages."""
        return self.projection.ages

    @property
    def scenarios(self) -> list[str]:
        """Their names. The first is the one that single-scenario charts show."""
        return [scenario.name for scenario in self.projection.scenarios]


def study(
    survey: Survey,
    scenarios: Records,
    references: Table | None,
    population: Table | None,
    provinces: Table | None,
    settings: Settings,
) -> Study:
    """Project every scenario from the survey's last year, and apply each one's population."""
    base_year, ages = int(survey.years[-1]), survey.ages
    populations = _populations(population, scenarios, read_scenarios(scenarios))
    last = min((source.table.labels("year")[-1] for source in populations), default=base_year)
    to_year = settings["to_year"] or (last if last > base_year else base_year + DEFAULT_HORIZON)
    limits.check_horizon(base_year, to_year)
    years = np.arange(base_year, to_year + 1)
    region = None
    if provinces or settings["region"]:
        survey, region = find_region(survey, settings["region"])
    own, parts = _people(survey.territories, populations, years, ages), None
    if provinces is not None and region is not None:
        listed = read_provinces(provinces, own.names[region], ages, base_year)
        if populations:
            listed = only_parts(listed, own.names[region], populations[0], base_year, ages)
        # Looked up beside their region, so that a lone province is not given an unnamed population.
        both = _people((own.names[region], *listed.territories), populations, years, ages)
        parts = Areas(listed.territories, both.rates, both.people[:, 1:], both.everyone[:, 1:])
        own = _filled_from_provinces(own, region, parts)
    if populations:
        warn_if_closed(ages)
    for source in populations if np.isnan(own.people[:, :, 0, 0, 0]).any() else ():
        source.require_some(own.names, "Or clear the sheet to project the rates alone.")

    start = prepare(survey, to_year, settings, _weights(own, ages, settings))
    projection = project_scenarios(start, scenarios, references, settings)
    convergence_year = settings["convergence_year"] or base_year + YEARS_TO_CONVERGE
    own = _with_rates(own, projection.values)
    done = Study(projection, own, None, region, convergence_year, *_backtest(survey, settings))
    if parts is None or region is None:
        for name in ("convergence_year", "provinces_add_up"):
            if settings[name]:
                warn(f"{name} is not used, because there are no provinces.")
        return done
    weights = _weights(parts, ages, settings)
    rates = project_provinces(projection, region, listed, convergence_year, settings, weights)
    return _with_provinces(
        replace(done, surveyed=listed), region, _with_rates(parts, rates), populations, settings
    )


def _populations(table: Table | None, records: Records, scenarios: Sequence[Scenario]) -> list[Population]:
    """Each scenario's population, or none at all."""
    if table is None:
        return []
    if not table.has("scenario"):
        if len({scenario.population for scenario in scenarios} - {None}) > 1:
            warn(f"The table {table.name} has no scenario column, so every scenario uses it.")
        return [Population(table, _REMEDY)] * len(scenarios)
    known = {
        fold(name): Population(table.select(scenario=name), _REMEDY) for name in table.labels("scenario")
    }
    chosen = []
    for row, scenario in enumerate(scenarios):
        name = scenario.population or (next(iter(known)) if len(known) == 1 else scenario.name)
        if fold(name) not in known:
            remedy = f"Name one in the column population. {suggestion(name, table.labels('scenario'))}"
            raise records.error(
                row, "population", f"The table {table.name} has no scenario '{name}'.", remedy
            )
        chosen.append(known[fold(name)])
    return chosen


def _people(names: tuple[str, ...], populations: list[Population], years: Ints, ages: Ints) -> Areas:
    """Areas with their populations, and no rates yet."""
    people = np.full((max(len(populations), 1), len(names), len(years), 2, len(ages)), np.nan)
    everyone = np.full(people.shape[:-1], np.nan)
    for index, population in enumerate(populations):
        people[index], everyone[index] = population.counts(names, years, ages)
    return Areas(names, np.empty(0), people, everyone)


def _with_rates(areas: Areas, rates: Floats) -> Areas:
    people, everyone = (
        np.broadcast_to(areas.people, rates.shape),
        np.broadcast_to(areas.everyone, rates.shape[:-1]),
    )
    return Areas(areas.names, rates, people, everyone)


def _weights(areas: Areas, ages: Ints, settings: Settings) -> Floats | None:
    return or_standard(areas.people[0, :, 0], ages) if settings["group_weights"] == "population" else None


def _filled_from_provinces(own: Areas, region: int, provinces: Areas) -> Areas:
    """A region without a population takes that of its provinces, if they all have one."""
    lacking = np.isnan(own.people[:, region, 0, 0, 0])
    if not lacking.any() or np.isnan(provinces.people).any():
        return own
    warn(f"{own.names[region]} has no population of its own, so it is given that of its provinces together.")
    warn_if_total(provinces.names, provinces.people[0])
    people, everyone = own.people.copy(), own.everyone.copy()
    people[lacking, region] = provinces.people[lacking].sum(axis=1)
    everyone[lacking, region] = provinces.everyone[lacking].sum(axis=1)
    return replace(own, people=people, everyone=everyone)


def _with_provinces(
    done: Study, region: int, provinces: Areas, populations: list[Population], settings: Settings
) -> Study:
    """Add the provinces, summed to the region if that is asked and they have a population."""
    if not provinces.counted:
        if populations:
            cause = f"The table {populations[0].table.name} has no figures for {listing(provinces.names)}."
            warn(f"{cause} The provinces get rates only.")
        if settings["provinces_add_up"]:
            warn("provinces_add_up is not used, because the provinces have no population.")
        return replace(done, provinces=provinces)
    own = done.territories
    if not settings["provinces_add_up"]:
        for population in populations:
            population.require_some(provinces.names)
        share = np.nansum(provinces.people[0, :, 0]) / own.people[0, region, 0].sum()
        if share > 1 + MISMATCH:
            warn(
                f"In {done.years[0]} the provinces hold {share:.1%} of the population of "
                f"{own.names[region]}. Check that none of them is a total, or lies outside the region."
            )
        return replace(done, provinces=provinces)
    summed = [
        summed_to_region(
            Rates(provinces.names, done.years, done.ages, rates),
            Rates((own.names[region],), done.years, done.ages, whole[region, None]),
            population,
        ).values
        for rates, whole, population in zip(provinces.rates, own.rates, populations, strict=True)
    ]
    moves = mean_moves(provinces.rates[0], summed[0], provinces.people[0])
    return replace(done, provinces=replace(provinces, rates=np.stack(summed)), moves=moves)


def _backtest(survey: Survey, settings: Settings) -> tuple[pd.DataFrame | None, int | None]:
    """From ten years back if that leaves enough history for trends, else five; none if neither will do."""
    last = int(survey.years[-1])
    for year in (last - 10, last - 5):
        if year in survey.years and (year == last - 5 or year - survey.years[0] >= YEARS_NEEDED):
            with collect_warnings():
                try:
                    return backtest(survey, year, Scenario(), settings), year
                except InputError:
                    continue  # That year is incomplete.
    return None, None
