"""Running a model: what is found on the way, every scenario summarised, and the back-test."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Floats, Ints
from xlhh.demography.backtest import Scores
from xlhh.demography.limits import LIFE_EXPECTANCY
from xlhh.demography.scenarios import find_scenario
from xlhh.messages import msg
from xlhh.notices import warn
from xlhh.population.inputs.held_out import HeldOut
from xlhh.population.inputs.rate_forecasts import future_fertility, future_mortality, require_room
from xlhh.population.model.backtest import score_fertility, score_mortality
from xlhh.population.model.cohort_component import total
from xlhh.population.model.lifetable import life_expectancy
from xlhh.population.model.projection import Model, Steer
from xlhh.population.model.year import INDICATORS, Year
from xlhh.population.options import MODELS
from xlhh.progress import progress
from xlhh.settings import Settings
from xlhh.stats.paths import Summary, quantiles, stack, summarise

_FAN = (0.95, 0.5)


@dataclass(frozen=True, eq=False)
class Outcome:
    """One scenario. Arrays are by territory and year, then indicator or item of the balance."""

    indicators: Summary
    fan: Floats
    """On two first axes: the study's levels, and lower or upper."""
    balance: Floats
    """The items of `BALANCE`, and then the scenario's flows of migration."""
    imbalance: float
    fewest: float
    """The smallest number of persons at any age."""
    unmatched_moves: float


@dataclass(frozen=True, eq=False)
class Study:
    """The population by sex and age is kept for one scenario."""

    model: Model
    scenario: str
    level: float
    levels: tuple[float, ...]
    outcomes: dict[str, Outcome]
    population: Summary
    past: tuple[Ints, Floats] | None = None
    """The observed years, and the totals by territory and year."""

    def indicator(self, name: str, territory: int, scenario: str | None = None) -> Summary:
        """One indicator by year."""
        indicators = self.outcomes[scenario or self.scenario].indicators
        return Summary(*(part[territory, :, INDICATORS.index(name)] for part in indicators))


def run_years(
    model: Model, scenario: str | None = None, paths: slice = slice(None), steer: Steer | None = None
) -> Iterator[Year]:
    """`Model.run` of a scenario, by default the main one, with its progress and its warnings."""
    scenario = find_scenario(scenario, model.scenario_names)
    require_room(len(range(model.paths)[paths]), model.start.persons.size, len(model.start.territories))
    task = msg("Projecting the population")
    if len(model.scenarios) > 1:
        task = msg("Projecting the population, {scenario}", scenario=scenario)
    # On some paths of any forecast, a few of the very old are to leave a cohort that has died out.
    slight = total(model.start.persons) * (1e-4 if model.is_random else 1e-6)
    for done, year in enumerate(model.run(scenario, paths, steer), 1):
        if (year.flows.unmet[:, : len(slight)].mean(axis=0) > slight).any():
            warn(msg("At some ages more people were to leave than lived there. Only those present leave."))
        if model.is_random:
            progress(task, done, len(model.years))
            if done == len(model.years):
                _warn_of_long_lives(year)
        yield year


def study(model: Model, scenario: str | None, level: float) -> Study:
    """Run the scenarios one after the other, keeping no paths."""
    scenario, levels = (
        find_scenario(scenario, model.scenario_names),
        tuple(sorted({level, *_FAN}, reverse=True)),
    )
    outcomes, populations = {}, []
    for name in model.scenarios:
        yearly = []
        for year in run_years(model, name):
            yearly.append(_outcome(model, name, year, level, levels))
            if name == scenario:
                populations.append(year.by_age(level))
        outcomes[name] = _over_years(yearly)
    return Study(model, scenario, level, levels, outcomes, stack(populations, axis=1))


def balance(model: Model, scenario: str, year: Year) -> Floats:
    """By territory, the means of `BALANCE` and then of the scenario's flows of migration."""
    return np.hstack([year.mean_balance(), model.mean_flows(scenario, year)])


def backtest(rates: HeldOut, settings: Settings) -> dict[str, dict[str, Scores]]:
    """By model and indicator, the scores of each territory and later year."""
    scores = {}
    for model in MODELS:
        own = {**settings, "mortality_model": model, "fertility_model": model}
        if model != "bounded":
            own |= {"highest_e0_bound": None, "highest_tfr_bound": None}
        deaths = future_mortality(rates.deaths, int(rates.later_deaths.years[-1]), own)
        births = future_fertility(rates.births, int(rates.later_births.years[-1]), own)
        scores[model] = score_mortality(deaths, rates.later_deaths, settings["level"])
        scores[model] |= score_fertility(births, rates.later_births, settings["level"])
    return scores


def _outcome(model: Model, scenario: str, year: Year, level: float, levels: tuple[float, ...]) -> Outcome:
    """Of one year, so without that axis."""
    paths, edges = year.indicators(), [edge for one in levels for edge in ((1 - one) / 2, (1 + one) / 2)]
    moved = year.flows.net_moves[:, : len(model.start.territories)].sum(axis=1)
    return Outcome(
        summarise(paths, level),
        quantiles(paths, edges).reshape(len(levels), 2, *paths.shape[1:]),
        balance(model, scenario, year),
        year.imbalance(),
        np.min([block.min() for block in year.ends]),
        np.abs(moved).max() / max(model.start.persons.sum(), 1e-12),
    )


def _over_years(yearly: list[Outcome]) -> Outcome:
    return Outcome(
        stack([one.indicators for one in yearly], axis=1),
        np.stack([one.fan for one in yearly], axis=3),
        np.stack([one.balance for one in yearly], axis=1),
        np.max([one.imbalance for one in yearly]),
        np.min([one.fewest for one in yearly]),
        np.max([one.unmatched_moves for one in yearly]),
    )


def _warn_of_long_lives(year: Year) -> None:
    if np.median(life_expectancy(year.mortality[0]), axis=0).max() > LIFE_EXPECTANCY.high:
        warn(
            msg(
                "The past decline of mortality takes life expectancy beyond {age:g} years by {year}. Give an "
                "earlier to_year, or set mortality_model to bounded.",
                age=LIFE_EXPECTANCY.high,
                year=year.year,
            )
        )
