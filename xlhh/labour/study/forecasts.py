"""LF_FORECAST: the recommended forecast under the user's assumptions, with its interval."""

from __future__ import annotations

from dataclasses import dataclass

from xlhh.arrays import Band, Floats
from xlhh.demography.ages import standard_weights
from xlhh.demography.scenarios import find_scenario
from xlhh.labour.inputs.base_year import read_start
from xlhh.labour.inputs.policies import read_policies
from xlhh.labour.inputs.rates import Survey
from xlhh.labour.model.ages import folded, group_means
from xlhh.labour.model.projection import Projection
from xlhh.labour.model.scenario import Scenario
from xlhh.labour.study.policies import with_policies
from xlhh.labour.study.projections import errors_of, project_scenario
from xlhh.messages import listing, msg
from xlhh.notices import warn
from xlhh.settings import Settings
from xlhh.tables import Records


@dataclass(frozen=True, eq=False)
class Forecast:
    """Rates and their limits: (territory, year, sex, age), for the labels in `ages`."""

    projection: Projection
    ages: tuple[Band, ...]
    rate: Floats
    lower: Floats
    upper: Floats


def forecast(survey: Survey, to_year: int, assumptions: Records | None, settings: Settings) -> Forecast:
    """In the survey's own age groups, unless single ages are asked for."""
    start = read_start(survey, to_year, settings)
    name, names = _scenario(assumptions, settings["scenario"])
    policies = read_policies(assumptions, names, survey.territories, start.base_year, survey.ages, settings)
    far, scenario = start.until(policies.horizon(to_year)), Scenario(name, method="forecast")
    rates = project_scenario(far, scenario, {}, settings).values
    projection = with_policies(Projection(far, (scenario,), rates[None]), policies).within(start)
    errors, rates, ages = errors_of(start), projection.values[0], projection.ages
    if settings["single_ages"] or len(errors.groups) == len(ages):
        labels = tuple(Band(age, age) for age in ages.tolist())
        return Forecast(projection, labels, rates, *errors.interval(rates, settings["level"], True))
    rates = group_means(rates, folded(standard_weights(), ages), errors.groups, ages)
    return Forecast(projection, errors.groups, rates, *errors.interval(rates, settings["level"]))


def _scenario(assumptions: Records | None, wanted: str | None) -> tuple[str, list[str]]:
    """The scenario whose rows are used, and all that the assumptions name."""
    has = assumptions is not None and assumptions.has("scenario")
    names = list(dict.fromkeys(filter(None, assumptions.text("scenario")))) if assumptions and has else []
    if not names:
        if wanted:
            warn(msg("{setting} is not used, because the assumptions name no scenario.", setting="scenario"))
        return "", []
    name = find_scenario(wanted, names)
    if wanted is None and len(names) > 1:
        warn(
            msg(
                "Of the scenarios {names}, {name} is used. The setting {setting} picks another.",
                names=listing(names),
                name=name,
                setting="scenario",
            )
        )
    return name, names
