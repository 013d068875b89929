"""A back-test of the forecast and the projection from one past year."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from xlhh.arrays import Ints
from xlhh.demography.backtest import Scores, default_origin
from xlhh.demography.holdout import BACKTEST_FROM, held_out
from xlhh.errors import InputError
from xlhh.labour.inputs.base_year import read_start, settle_base_year, up_to
from xlhh.labour.inputs.rates import Survey
from xlhh.labour.model.backtest import learners, rivals, score_rates, tested_groups
from xlhh.labour.model.generations import YEARS_NEEDED
from xlhh.labour.model.projection import project
from xlhh.labour.model.scenario import Scenario
from xlhh.labour.study.projections import FITTING, errors_of, project_scenario
from xlhh.messages import listing, msg
from xlhh.notices import warn
from xlhh.progress import task
from xlhh.settings import Settings


@dataclass(frozen=True, eq=False)
class Backtest:
    """Scores by (territory, model, horizon, sex), of projections from `origin`."""

    origin: int
    territories: tuple[str, ...]
    models: tuple[str, ...]
    horizons: Ints
    scores: Scores


def backtest(survey: Survey, origin: int, scenario: Scenario, settings: Settings, setting: str) -> Backtest:
    """The scenario and its rivals, on the table's own age groups under 65. `setting` gave the origin."""
    settle_base_year(survey, origin, setting)
    survey = _observed_in(survey, origin, setting)
    later = survey.in_years(survey.years > origin)
    if not later.years.size:
        raise InputError(
            msg("{setting} is {year}, so no later year is left to test on.", setting=setting, year=origin),
            msg("Give a year before {year}.", year=survey.years[-1]),
            setting=setting,
        )
    if not tested_groups(survey):
        raise survey.table.error(msg("No age group ends before 65."), msg("Give the rates by age group."))
    start = read_start(up_to(survey, origin), int(survey.years[-1]), settings)
    models = {
        name: project_scenario(start, rival, {}, settings).values for name, rival in rivals(scenario).items()
    }
    with task(FITTING):
        plain = models["projection"] if scenario == Scenario() else project(start, Scenario(), {}).values
    models |= learners(start, plain)
    scores = score_rates(np.stack([*models.values()]), later, origin, errors_of(start), settings["level"])
    return Backtest(origin, survey.territories, tuple(models), later.years - origin, scores)


def template_backtest(survey: Survey, settings: Settings) -> Backtest | None:
    """With default assumptions; unless a year is asked for, from one with enough history for trends."""
    default = default_origin(survey.years, YEARS_NEEDED + 1) or default_origin(survey.years, 1)
    name = BACKTEST_FROM.name
    return held_out(settings[name], default, lambda year: backtest(survey, year, Scenario(), settings, name))


def _observed_in(survey: Survey, year: int, setting: str) -> Survey:
    """The territories that a projection from this year is possible for."""
    usable, cell = survey.usable[:, np.searchsorted(survey.years, year)], survey.table.cell(year=year)
    if not usable.any():
        cause = msg("{setting} is {year}, which lacks a sex or most ages.", setting=setting, year=year)
        raise InputError(cause, msg("Give a year that has both sexes at all ages."), cell)
    if lacking := [survey.territories[place] for place in np.flatnonzero(~usable)]:
        warn(msg("Left out, for lack of rates in {year}: {names}.", year=year, names=listing(lacking)), cell)
    return survey.of(np.flatnonzero(usable).tolist())
