"""From observed activity rates to single-age rates under a scenario.

Source: Bermúdez Parrado and Planelles Romero (2011), "Proyección de Población Activa de Andalucía 2009-2035".
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from xlhh.arrays import FEMALE, MALE, Floats, Ints
from xlhh.labour.model import men
from xlhh.labour.model.generations import plain_ratios
from xlhh.labour.model.graduation import CurveOptions, Rates, graduated
from xlhh.labour.model.observed import Observed
from xlhh.labour.model.scenario import MOVES, YEARS_TO_CONVERGE, Scenario
from xlhh.labour.model.women import Women

PAPER_SHIFT = 0.5
"""The delay of entry, in years of age, that the low scenario of the source's table A1 implies."""
LARGEST_SHIFT = 2.0


@dataclass(frozen=True, eq=False)
class Start:
    """What every scenario starts from."""

    survey: Observed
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

    @property
    def years(self) -> Ints:
        """From the base year to the horizon."""
        return self.women.years

    def between(self, base_year: int, to_year: int) -> Start:
        """The same history up to `base_year`, with another horizon."""
        seen = self.history.years <= base_year
        history = replace(self.history, years=self.history.years[seen], values=self.history.values[:, seen])
        survey = self.survey.in_years(self.survey.years <= base_year)
        return Start(survey, history, replace(self.women, history=history, to_year=to_year))

    def until(self, to_year: int) -> Start:
        """With this horizon: itself, with its fits, if it has it already."""
        return self if to_year == self.years[-1] else self.between(self.base_year, to_year)


@dataclass(frozen=True, eq=False)
class Projection:
    """Rates (scenario, territory, year, sex, age) from the base year. Sexes are female, then male."""

    start: Start
    scenarios: tuple[Scenario, ...]
    values: Floats

    @property
    def territories(self) -> tuple[str, ...]:
        """Their names."""
        return self.start.history.territories

    @property
    def years(self) -> Ints:
        """From the base year."""
        return self.start.years

    @property
    def ages(self) -> Ints:
        """Single ages."""
        return self.start.history.ages

    def within(self, start: Start) -> Projection:
        """Cut to the years of `start`, which has the same history and a nearer horizon."""
        return Projection(start, self.scenarios, self.values[:, :, : len(start.years)])


def prepare(survey: Observed, to_year: int, options: CurveOptions, weights: Floats | None = None) -> Start:
    """Graduate the history. `weights` (territory, sex, age) is the base year's population, if it is known."""
    ages, years = survey.ages, np.arange(survey.years[0], survey.years[-1] + 1)
    curves = graduated(survey, ages, options, None if weights is None else weights[:, None])
    curves[:, :-1][~survey.covered[:, :-1]] = np.nan
    values = np.full((len(curves), len(years), *curves.shape[2:]), np.nan)
    values[:, survey.years - years[0]] = curves
    history = Rates(survey.territories, years, ages, values)
    return Start(survey, history, Women(history, to_year, options.retirement_age))


def project(start: Start, scenario: Scenario, references: Mapping[str, Floats]) -> Rates:
    """One scenario's rates: men's by cohort, and women's as

        women[t] = men[t] min(ratio[t], 1) + max(ratio[t] - 1, 0) min(men[t], men[base year])

    That is men's rate times the ratio, except that a lead over men, which is often noise in small rates, does
    not grow as men's rates do. `references` holds, under entry and exit, men's curve to converge to, if any.
    The scenario's years must lie after the base year.
    """
    base, male = start.base, _men(start, scenario, references)
    ratios = start.women.ratios(scenario)
    lead = np.maximum(ratios - 1, 0) * np.minimum(male, base[:, None, MALE])
    # Where hardly any men are active the ratio is capped, and women keep the rest of their rate.
    beyond_cap = base[:, FEMALE] - base[:, MALE] * plain_ratios(base)
    female = male * np.minimum(ratios, 1) + lead + beyond_cap[:, None]
    values = np.stack([female.clip(0, 1), male], axis=2)
    values[:, 0] = base
    return Rates(start.history.territories, start.years, start.history.ages, values)


def past_shift(start: Start) -> Floats:
    """By territory, how many years of age entry got later in the last years; NaN if that is unknown.

    It is measured from the observed year nearest to DELAY_SPAN years before the base year.
    """
    history = start.history
    shift = np.full(len(history.territories), np.nan)
    for back in (men.DELAY_SPAN, 4, 2, 5):
        if back < len(history.years) and history.ages[0] <= 20:
            moved = men.shift_of_entry(history.values[:, -1 - back, MALE], start.base[:, MALE], history.ages)
            shift = np.where(np.isnan(shift), moved * men.DELAY_SPAN / back, shift)
    return shift


def _men(start: Start, scenario: Scenario, references: Mapping[str, Floats]) -> Floats:
    """Men's rates (territory, year, age). They take on a reference's probabilities, or catch up with it."""
    years, ages, base = start.years, start.history.ages, start.base[:, MALE]
    # The probabilities of one year make the rates of the next.
    applied = years - 1
    own = dict(zip(MOVES, men.probabilities(base[:, None]), strict=True))
    own["entry"] = _with_delay(start, scenario, own["entry"])
    gains = np.zeros((len(base), len(years), len(ages)))
    for move, curve in references.items():
        index, year = MOVES.index(move), scenario.convergence(move) or start.base_year + YEARS_TO_CONVERGE
        if scenario.catch_up is None:
            weight = men.progress(applied, start.base_year, year)
            own[move] = men.blend(own[move], men.probabilities(curve)[index], weight)
        else:
            gaps = men.shortfall(base[:, None], curve, ages)[index]
            gains += scenario.catch_up * men.progress(years, start.base_year, year)[:, None] * gaps
    return np.minimum(men.follow_cohorts(base, own["entry"], own["exit"]) + gains, 1)


def _with_delay(start: Start, scenario: Scenario, entry: Floats) -> Floats:
    """Entry probabilities (territory, year, age) that move to the delayed ones, and maybe back."""
    if scenario.entry_delay == "none":
        return np.repeat(entry, len(start.years), axis=1)
    peak = start.base_year + men.DELAY_SPAN
    weight = men.progress(start.years, start.base_year, peak)
    if scenario.entry_delay == "return":
        back = scenario.return_year or start.base_year + YEARS_TO_CONVERGE
        weight = weight * (1 - men.progress(start.years, peak, back))
    if scenario.delay_years is None:
        shift = np.nan_to_num(past_shift(start), nan=PAPER_SHIFT).clip(0, LARGEST_SHIFT)
    else:
        shift = np.full(len(entry), scenario.delay_years)
    return men.blend(entry, men.delayed_entry(entry[:, 0], start.history.ages, shift)[:, None], weight)
