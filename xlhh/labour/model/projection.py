"""From a table of activity rates to single-age rates by scenario."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xlhh import limits
from xlhh.arrays import FEMALE, MALE, Floats, Ints
from xlhh.errors import InputError
from xlhh.labour.inputs.rates import Survey, both_sexes, complete_year, read_survey, settle_base_year
from xlhh.labour.inputs.references import REFERENCE_YEARS, reference_curve, table_with
from xlhh.labour.inputs.scenarios import read_scenarios, suited
from xlhh.labour.inputs.shipped import is_the_papers_case
from xlhh.labour.model import men
from xlhh.labour.model.ages import PEOPLE
from xlhh.labour.model.generations import plain_ratios
from xlhh.labour.model.graduation import CURVE_SETTINGS, Rates, single_ages
from xlhh.labour.model.plausibility import FASTEST_MOVE, fastest_move
from xlhh.labour.model.scenario import YEARS_TO_CONVERGE, Scenario
from xlhh.labour.model.women import Women
from xlhh.messages import listing, msg
from xlhh.notices import warn
from xlhh.settings import Setting, Settings
from xlhh.tables import Records, Table

BASE_YEAR = Setting(
    "base_year", "year", None, "The observed year that the projection starts from. If blank, the last one."
)
PROJECTION_SETTINGS = (BASE_YEAR, *CURVE_SETTINGS, REFERENCE_YEARS)
MOVES = ("entry", "exit")

_PAPER_SHIFT = 0.5
"""The delay of entry, in years of age, that the paper's table A1 implies."""
_LARGEST_SHIFT = 2.0
_LONGEST_HISTORY = 150


@dataclass(frozen=True, eq=False)
class Start:
    """What every scenario starts from."""

    survey: Survey
    history: Rates
    """Smooth curves for consecutive years up to the base year. Before it, NaN where nothing was observed."""
    women: Women

    @property
    def base_year(self) -> int:
        """The last observed year that is used."""
        return int(self.history.years[-1])

    @property
    def base(self) -> Floats:
        """The base year's curves (territory, sex, age)."""
        return self.history.values[:, -1]


@dataclass(frozen=True, eq=False)
class Projection:
    """Rates (scenario, territory, year, sex, age) from the base year. Sexes are female, then male."""

    scenarios: tuple[Scenario, ...]
    territories: tuple[str, ...]
    years: Ints
    ages: Ints
    values: Floats
    start: Start


def read_rates(rates: Table, settings: Settings) -> Survey:
    """The rates of both sexes up to the base year, which is their last year."""
    survey = both_sexes(read_survey(rates, settings["first_age"]))
    return up_to(survey, settle_base_year(survey, settings["base_year"]))


def up_to(survey: Survey, base_year: int) -> Survey:
    """The years that a projection from `base_year` may see, with that year's gaps filled."""
    seen = (survey.years <= base_year) & (survey.years > base_year - _LONGEST_HISTORY)
    return complete_year(survey.in_years(seen), base_year)


def prepare(survey: Survey, to_year: int, settings: Settings, weights: Floats | None = None) -> Start:
    """Graduate the history. `weights` (territory, sex, age) is the base year's population, if it is known."""
    limits.check_horizon(int(survey.years[-1]), to_year)
    ages, years = survey.ages, np.arange(survey.years[0], survey.years[-1] + 1)
    limits.check_cells(len(survey.territories) * (to_year - years[0] + 1), 2 * len(ages), "The projection")
    curves = single_ages(survey, ages, settings, None if weights is None else weights[:, None])
    curves[:, :-1][~survey.covered[:, :-1]] = np.nan
    values = np.full((len(curves), len(years), *curves.shape[2:]), np.nan)
    values[:, survey.years - years[0]] = curves
    history = Rates(survey.territories, years, ages, values)
    return Start(survey, history, Women(history, to_year, settings["retirement_age"]))


def project(
    start: Start, scenario: Scenario, references: Mapping[str, Table | None], settings: Settings
) -> Rates:
    """One scenario's rates. `references` holds, under entry and exit, the table to converge to, if any."""
    years, ages, base = start.women.years, start.history.ages, start.base
    # The probabilities of one year make the rates of the next.
    applied = years - 1
    own = dict(zip(MOVES, men.probabilities(base[:, None, MALE]), strict=True))
    own["entry"] = _with_delay(start, scenario, own["entry"], applied)
    gains = np.zeros((len(base), len(years), len(ages)))
    for index, move in enumerate(MOVES):
        territory, year = getattr(scenario, f"{move}_territory"), getattr(scenario, f"{move}_convergence")
        if (table := table_with(territory, references.get(move))) is None:
            _refuse_stray(move, territory, year)
            continue
        curve = reference_curve(table, territory, f"{move}_territory", ages, start.base_year, settings)
        year = _after(f"{move}_convergence", year or start.base_year + YEARS_TO_CONVERGE, start.base_year)
        if scenario.catch_up is None:
            weight = men.progress(applied, start.base_year, year)
            own[move] = men.blend(own[move], men.probabilities(curve)[index], weight)
        else:
            gaps = men.shortfall(base[:, None, MALE], curve, ages)[index]
            gains += scenario.catch_up * men.progress(years, start.base_year, year)[:, None] * gaps
    male = np.minimum(men.follow_cohorts(base[:, MALE], own["entry"], own["exit"]) + gains, 1)
    # Where hardly any men are active the ratio is capped, and women keep the rest of their rate.
    beyond_cap = base[:, FEMALE] - base[:, MALE] * plain_ratios(base)
    ratios = start.women.ratios(scenario)
    # A lead over men is often noise in small rates, so it does not grow as men's rates do.
    lead = np.maximum(ratios - 1, 0) * np.minimum(male, base[:, None, MALE])
    female = male * np.minimum(ratios, 1) + lead + beyond_cap[:, None]
    values = np.stack([female.clip(0, 1), male], axis=2)
    values[:, 0] = base
    return Rates(start.history.territories, years, ages, values)


def project_scenarios(
    start: Start, scenarios: Records, references: Table | None, settings: Settings
) -> Projection:
    """Every row of a list of scenarios. An error about one of its columns names the cell."""
    read, projected = read_scenarios(scenarios), []
    if not is_the_papers_case(start.base, start.history.ages, start.base_year):
        read = suited(scenarios, read, start.base_year)
    for row, scenario in enumerate(read):
        tables = {move: references for move in MOVES if getattr(scenario, f"{move}_territory")}
        try:
            rates = project(start, scenario, tables, settings)
            warn_if_too_fast(rates, scenarios.cell(row, "scenario"))
            projected.append(rates.values)
        except InputError as error:
            if not error.cell and (column := error.cause.split()[0]) in vars(scenario):
                error.cell = scenarios.cell(row, column)
            raise
    history = start.history
    return Projection(read, history.territories, start.women.years, history.ages, np.stack(projected), start)


def warn_if_too_fast(rates: Rates, cell: str = "") -> None:
    """Name the group that moves most, if it outruns what is known. `cell` is the scenario's."""
    move = fastest_move(rates.values, rates.ages)
    if move.size > FASTEST_MOVE:
        warn(
            msg(
                "The rate of {people} aged {group} ({territory}) goes from {before:.0%} in {first} to "
                "{after:.0%} in {last}. Rates hardly ever move over {limit:.0f} points in ten years. "
                "Check the assumptions.",
                people=PEOPLE[rates.sexes[move.sex]],
                group=str(move.group),
                territory=rates.territories[move.territory],
                before=move.before,
                after=move.after,
                first=int(rates.years[move.years[0]]),
                last=int(rates.years[move.years[1]]),
                limit=100 * FASTEST_MOVE,
            ),
            cell,
        )


def _refuse_stray(move: str, territory: str | None, year: int | None) -> None:
    if territory is not None:
        cause = f"{move}_territory is {territory}, but there is no table of reference rates."
        raise InputError(cause, "Give that territory's rates, or leave the territory and its year blank.")
    if year is not None:
        cause = f"{move}_convergence is {year}, but there is no reference to converge to."
        raise InputError(cause, f"Give a reference territory for {move}, or leave the year blank.")


def _after(name: str, year: int, earlier: int) -> int:
    if year <= earlier:
        raise InputError(f"{name} is {year}, which is too early.", f"Give a year after {earlier}.")
    return int(year)


def _with_delay(start: Start, scenario: Scenario, entry: Floats, years: Ints) -> Floats:
    """Entry probabilities (territory, year, age) that move to the delayed ones, and maybe back."""
    for name, needs in (("delay_years", ("keep", "return")), ("return_year", ("return",))):
        if getattr(scenario, name) is not None and scenario.entry_delay not in needs:
            where = f" in the scenario {scenario.name}" if scenario.name else ""
            warn(f"{name} is not used{where}, because entry_delay is not {' or '.join(needs)}.")
    if scenario.entry_delay == "none":
        return np.repeat(entry, len(years), axis=1)
    peak = start.base_year + men.DELAY_SPAN
    weight = men.progress(years + 1, start.base_year, peak)
    if scenario.entry_delay == "return":
        back = _after("return_year", scenario.return_year or start.base_year + YEARS_TO_CONVERGE, peak)
        weight = weight * (1 - men.progress(years + 1, peak, back))
    shift = _past_shift(start) if scenario.delay_years is None else np.full(len(entry), scenario.delay_years)
    return men.blend(entry, men.delayed_entry(entry[:, 0], start.history.ages, shift)[:, None], weight)


def _past_shift(start: Start) -> Floats:
    """How far entry moved in the last years, from the observed year nearest to the span before the base."""
    history, names = start.history, np.array(start.history.territories, dtype=object)
    shift = np.full(len(names), np.nan)
    for back in (men.DELAY_SPAN, 4, 2, 5):
        if back < len(history.years) and history.ages[0] <= 20:
            moved = men.shift_of_entry(history.values[:, -1 - back, MALE], start.base[:, MALE], history.ages)
            shift = np.where(np.isnan(shift), moved * men.DELAY_SPAN / back, shift)
    for mask, finding in (
        (np.isnan(shift), f"cannot be measured from the rates%s, so it is {_PAPER_SHIFT} years of age"),
        (shift <= 0, f"is nil%s, because entry did not get later in the {men.DELAY_SPAN} years before"),
        (shift > _LARGEST_SHIFT, f"is limited%s to {_LARGEST_SHIFT:g} years of age"),
    ):
        if mask.any():
            where = f" in {listing(names[mask])}" if len(names) > 1 else ""
            warn(f"The delay of entry {finding % where}. Give delay_years to choose it.")
    return np.nan_to_num(shift, nan=_PAPER_SHIFT).clip(0, _LARGEST_SHIFT)
