"""One run of the labour workbook: every scenario, for the territories and their provinces."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlhh import limits
from xlhh.arrays import Floats, Ints
from xlhh.demography.totals import NEARLY
from xlhh.labour.inputs.base_year import read_start
from xlhh.labour.inputs.curves import warn_if_closed
from xlhh.labour.inputs.policies import Policies, read_policies
from xlhh.labour.inputs.population import Residents
from xlhh.labour.inputs.provinces import find_region, only_parts, read_provinces
from xlhh.labour.inputs.rates import Survey
from xlhh.labour.inputs.scenarios import read_scenarios
from xlhh.labour.inputs.unemployment import read_unemployment
from xlhh.labour.model.ages import or_standard, overall_bands
from xlhh.labour.model.errors import Errors
from xlhh.labour.model.graduation import Rates
from xlhh.labour.model.paths import RatePaths
from xlhh.labour.model.projection import Projection
from xlhh.labour.model.provinces import mean_moves
from xlhh.labour.options import DEFAULT_HORIZON
from xlhh.labour.study.areas import Areas, filled_from_provinces, peopled, scenario_populations
from xlhh.labour.study.backtests import Backtest, template_backtest
from xlhh.labour.study.intervals import overall_limits
from xlhh.labour.study.past import Past, past_of
from xlhh.labour.study.policies import assumed, warn_of_moved_targets, with_policies
from xlhh.labour.study.projections import errors_of, project_scenarios
from xlhh.labour.study.provinces import convergence_year, project_provinces, share_held, summed_to_region
from xlhh.messages import msg, sentences
from xlhh.notices import warn
from xlhh.settings import Settings
from xlhh.tables import Records, Table


@dataclass(frozen=True, eq=False)
class Study:
    """Everything that the results show."""

    projection: Projection
    territories: Areas
    region: int | None
    convergence_year: int
    backtest: Backtest | None
    errors: Errors
    policies: Policies
    past: Past
    level: float
    unassumed: Floats
    """The first scenario's rates (territory, year, sex, age) before reforms and targets."""
    provinces: Areas | None = None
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
    assumptions: Records | None = None,
) -> Study:
    """Project every scenario from the survey's last year, and apply each one's population."""
    populations, ages = scenario_populations(population, scenarios), survey.ages
    years = _years(int(survey.years[-1]), populations, settings["to_year"])
    populations = [residents.reaching(years, ages) for residents in populations]
    region = None
    if provinces or settings["region"]:
        survey, region = find_region(survey, settings["region"])
    own, parts = peopled(survey.territories, populations, years, ages), None
    if provinces is not None and region is not None:
        listed, parts = _provinces(provinces, own.names[region], populations, years, ages)
        own = filled_from_provinces(own, region, parts)
    if populations:
        warn_if_closed(ages)
    if np.isnan(own.people[:, :, 0, 0, 0]).any():
        for residents in populations:
            residents.require_some(own.names, msg("Or clear the sheet to project the rates alone."))

    start = read_start(survey, int(years[-1]), settings, _weights(own, ages, settings))
    names, places = (
        [one.name for one in read_scenarios(scenarios)],
        (*own.names, *(parts.names if parts else ())),
    )
    policies, errors = (
        read_policies(assumptions, names, places, start.base_year, ages, settings),
        errors_of(start),
    )
    far = project_scenarios(
        start.until(policies.horizon(int(years[-1]))), scenarios, references, settings, errors
    )
    unassumed = far.values[0, :, : len(years)]
    far = with_policies(far, policies, own.people)
    projection = far.within(start)
    meeting, tested = convergence_year(projection, settings), template_backtest(survey, settings)
    past, own = (
        past_of(start, own, next(iter(populations), None), settings),
        own.with_rates(projection.values),
    )
    done = Study(
        projection, own, region, meeting, tested, errors, policies, past, settings["level"], unassumed
    )
    if parts is None or region is None:
        for name in ("convergence_year", "provinces_add_up"):
            if settings[name]:
                warn(msg("{setting} is not used, because there are no provinces.", setting=name))
        return done
    rates = project_provinces(far, region, listed, settings, _weights(parts, ages, settings))
    rates = assumed(far, rates, parts.names, policies, parts.people, own.names[region])
    parts = parts.with_rates(rates[:, :, : len(years)])
    done = replace(done, provinces=parts, surveyed=listed)
    if parts.counted and settings["provinces_add_up"]:
        warn_of_moved_targets(policies, parts.names)
        return _summed(done, region, parts, populations)
    _question_provinces(done, region, parts, populations, settings)
    return done


def with_intervals(done: Study, paths: int, seed: int) -> Study:
    """With the limits of every scenario's overall rates."""
    random, bands = RatePaths(done.errors, len(done.years), seed), overall_bands(done.ages)
    found = overall_limits(random, done.territories, bands, paths, done.level, done.provinces, done.region)
    return _with(done, "limits", found, axis=2)


def with_unemployment(done: Study, table: Table | None) -> Study:
    """With the unemployment rates that are assumed, if any."""
    if table is None:
        return done
    if not done.territories.counted:
        warn(msg("The sheet {sheet} is not used, because there is no population.", sheet=table.name))
        return done
    names = (*done.territories.names, *(done.provinces.names if done.provinces else ()))
    rates = read_unemployment(table, done.scenarios, names, done.years, done.ages, done.region)
    return _with(done, "unemployment", rates, axis=1)


def _with(done: Study, field: str, values: Floats, axis: int) -> Study:
    """`values` has the territories and then the provinces along `axis`."""
    own, parts = ({field: part} for part in np.split(values, [len(done.territories.names)], axis))
    provinces = done.provinces and replace(done.provinces, **parts)  # type: ignore[arg-type]
    return replace(done, territories=replace(done.territories, **own), provinces=provinces)  # type: ignore[arg-type]


def _years(base_year: int, populations: Sequence[Residents], to_year: int | None) -> Ints:
    last = min((residents.table.labels("year")[-1] for residents in populations), default=base_year)
    to_year = to_year or (last if last > base_year else base_year + DEFAULT_HORIZON)
    limits.check_horizon(base_year, to_year)
    return np.arange(base_year, to_year + 1)


def _provinces(
    table: Table, region: str, populations: Sequence[Residents], years: Ints, ages: Ints
) -> tuple[Survey, Areas]:
    listed = read_provinces(table, region, ages, int(years[0]))
    if populations:
        listed = only_parts(listed, region, populations[0], int(years[0]), ages)
    # Looked up beside their region, so that a lone province is not given an unnamed population.
    both = peopled((region, *listed.territories), populations, years, ages)
    return listed, Areas(listed.territories, both.rates, both.people[:, 1:], both.everyone[:, 1:])


def _weights(areas: Areas, ages: Ints, settings: Settings) -> Floats | None:
    return or_standard(areas.people[0, :, 0], ages) if settings["group_weights"] == "population" else None


def _question_provinces(
    done: Study, region: int, provinces: Areas, populations: Sequence[Residents], settings: Settings
) -> None:
    """Point out provinces that have no population, or more than their region."""
    if not provinces.counted:
        if populations:
            warn(
                sentences(
                    populations[0].no_figures_for(provinces.names), msg("The provinces get rates only.")
                )
            )
        if settings["provinces_add_up"]:
            warn(
                msg(
                    "{setting} is not used, because the provinces have no population.",
                    setting="provinces_add_up",
                )
            )
        return
    for residents in populations:
        residents.require_some(provinces.names)
    share = np.nansum(provinces.people[0, :, 0]) / done.territories.people[0, region, 0].sum()
    if share > 1 + NEARLY:
        held = share_held(int(done.years[0]), share, done.territories.names[region])
        warn(sentences(held, msg("Check that none of them is a total, or lies outside the region.")))


def _summed(done: Study, region: int, provinces: Areas, populations: Sequence[Residents]) -> Study:
    own = done.territories
    summed = [
        summed_to_region(
            Rates(provinces.names, done.years, done.ages, rates),
            Rates((own.names[region],), done.years, done.ages, whole[region, None]),
            residents,
        ).values
        for rates, whole, residents in zip(provinces.rates, own.rates, populations, strict=True)
    ]
    moves = mean_moves(provinces.rates[0], summed[0], provinces.people[0])
    return replace(done, provinces=replace(provinces, rates=np.stack(summed)), moves=moves)
