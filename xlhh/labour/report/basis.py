"""What the first sheet says that its figures rest on: the assumptions, and the method."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import FEMALE, MALE, SEXES
from xlhh.demography.totals import NEARLY
from xlhh.labour.inputs.rates import PEOPLE
from xlhh.labour.model.forecast import COHORT_YEARS
from xlhh.labour.model.scenario import Scenario
from xlhh.labour.report.totals import has_population, provinces_excess
from xlhh.labour.study.run import Study
from xlhh.messages import listing, msg, sentences

_TARGETS = 4


def assumptions(study: Study, place: int) -> list[str]:
    """Those of the first scenario in one territory, the decisive one first."""
    people = msg("Without a population there are no numbers of actives, and each age weighs the same.")
    if has_population(study, place):
        people = msg("The population is taken as certain: the intervals cover activity rates only.")
        counts = study.territories.people[:, place]
        if not np.allclose(counts, counts[:1]):
            people = sentences(
                people, msg("The scenarios also differ in population, so they may lie outside the interval.")
            )
    found = [_scenario(study), _policies(study, place), people, _provinces(study)]
    return [sentence for sentence in found if sentence]


def method(study: Study, place: int) -> list[str]:
    """How the first scenario and its interval were made, and how the method did on the user's own past."""
    made = msg("Men follow probabilities of entry and exit, and women their generation's ratio to men.")
    if study.projection.scenarios[0].method == "forecast":
        made = msg(
            "The forecast combines three models: women's generations catching up with men, a cohort "
            "simulation of recent entries and exits, and damped trends."
        )
    interval = msg("Intervals come from past errors in 18 OECD countries, widened for this survey's noise.")
    if origins := study.errors.origins[place]:
        interval = msg(
            "Intervals come from the errors of {count:,} past forecasts of this territory, beside those of "
            "18 OECD countries.",
            count=origins,
        )
    return [sentences(made, interval, _tested(study, place))]


def _scenario(study: Study) -> str:
    first, *others = study.projection.scenarios
    said = msg(
        "The scenario {name} follows the assumptions of its row on the sheet Scenarios.", name=first.name
    )
    if first == Scenario(first.name, population=first.population, method="forecast"):
        said = msg("The scenario {name} carries on recent change at a slowing pace.", name=first.name)
        if len(study.projection.start.history.years) <= COHORT_YEARS:
            said = msg(
                "With so few observed years, the scenario {name} has little change but that of younger women "
                "replacing older ones. Give ten years or more to see trends.",
                name=first.name,
            )
    return sentences(said, *map(_meaning, (first, *others)))


def _meaning(one: Scenario) -> str | None:
    if one.percentile is not None:
        values = {"name": one.name, "chance": min(one.percentile, 100 - one.percentile) / 100}
        if one.percentile >= 50:
            return msg("{name} takes rates with about a {chance:.0%} chance of being exceeded.", **values)
        return msg("{name} takes rates with about a {chance:.0%} chance of not being reached.", **values)
    if one == Scenario(one.name, population=one.population, method="paper", women="carried"):
        return msg(
            "{name} is a benchmark without trends, in which younger women replace older ones.",
            name=one.name,
        )
    return None


def _policies(study: Study, place: int) -> str:
    policies, where = study.policies, ["", study.territories.names[place]]
    scenario, years = study.scenarios[0], study.years
    legal = policies.legal_ages(scenario, where, years)
    by_sex = {"total": legal[:, 0]} if np.array_equal(*legal.T) else dict(zip(SEXES, legal.T, strict=True))
    said = [
        msg(
            "The legal retirement age of {people} goes from {before:.3g} to {after:.3g} by {year}, and "
            "the age at which they leave work moves by {share:.0%} of that change.",
            people=PEOPLE[sex],
            before=ages[0],
            after=ages[-1],
            year=years[np.flatnonzero(np.diff(ages))[-1] + 1],
            share=policies.share,
        )
        for sex, ages in by_sex.items()
        if np.ptp(ages)
    ] or [msg("No change of the legal retirement age is assumed.")]
    said += [
        msg(
            "The rate of {people} aged {group} is set to reach {rate:.1%} in {year}.",
            people=row.people,
            group=str(row.group),
            rate=row.value,
            year=row.year,
        )
        for row in policies.targets(scenario, where)[:_TARGETS]
    ]
    if names := list(dict.fromkeys(r.scenario for r in policies.rows if r.scenario not in ("", scenario))):
        said.append(msg("There are other reforms or targets in {scenarios}.", scenarios=listing(names)))
    return sentences(*said)


def _provinces(study: Study) -> str | None:
    """Which of the provinces' claims hold: their own rates first, the region's last, and the sum."""
    provinces, first, meeting = study.provinces, study.years[0], study.convergence_year
    if provinces is None or study.surveyed is None:
        return None
    path = msg("The provinces go from their last known gaps to the region's rates in {year}.", year=meeting)
    if first in study.surveyed.common_years:
        path = msg(
            "The provinces go from their own rates in {first} to the region's rates in {year}.",
            first=first,
            year=meeting,
        )
    if study.moves is not None:
        last = min(meeting, study.years[-1])
        moved = msg(
            "Their rates were then moved so that their actives sum to the region's ({setting}). "
            "The mean move, in percentage points, is {before:.2f} in {first} and {after:.2f} in {last}.",
            setting="provinces_add_up",
            before=100 * study.moves[0],
            first=first,
            after=100 * study.moves[max(last - first, 0)],
            last=max(last, first),
        )
        return sentences(path, moved)
    if np.isnan(excess := provinces_excess(study, provinces)[..., -1]).any():
        return path
    share = provinces.people[0, :, 0].sum() / study.territories.people[0, study.region, 0].sum()
    if abs(share - 1) > NEARLY:
        gap = msg(
            "They hold {share:.0%} of the region's population, so their actives do not sum to the region's.",
            share=share,
        )
    else:
        gap = msg(
            "Their actives together differ from the region's by up to {gap:.2%}; "
            "the setting {setting} closes that gap by moving their rates.",
            gap=np.abs(excess).max(),
            setting="provinces_add_up",
        )
    return sentences(path, gap)


def _tested(study: Study, place: int) -> str | None:
    tested, name = study.backtest, study.territories.names[place]
    if tested is None or name not in tested.territories:
        return None
    errors = 100 * tested.scores.mae[tested.territories.index(name), :, -1]
    if np.isnan(errors).any():
        return None
    model = "forecast" if study.projection.scenarios[0].method == "forecast" else "projection"
    own, unchanged = (errors[tested.models.index(one)] for one in (model, "unchanged"))
    return msg(
        "As a test, {year} was projected from {origin}: the age groups' rates were missed by {women:.1f} "
        "points on average for women and {men:.1f} for men. Keeping the rates unchanged missed them by "
        "{women_held:.1f} and {men_held:.1f}.",
        origin=tested.origin,
        year=study.years[0],
        women=own[FEMALE],
        men=own[MALE],
        women_held=unchanged[FEMALE],
        men_held=unchanged[MALE],
    )
