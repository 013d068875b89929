"""A list of assumptions: legal retirement ages and targets, by sex and year, scenario and territory."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from xlhh import limits
from xlhh.arrays import SEXES, Band, Floats, Ints
from xlhh.demography.territories import match_territories
from xlhh.errors import InputError, suggestion
from xlhh.labour.inputs.rates import PEOPLE
from xlhh.labour.inputs.scenarios import refuse_unknown_columns
from xlhh.labour.model.ages import OPEN_AGE, whole
from xlhh.labour.model.policy import Target
from xlhh.labour.options import RETIREMENT_AGE
from xlhh.messages import listing, msg
from xlhh.notices import warn
from xlhh.settings import Settings
from xlhh.tables import Records, fold

COLUMNS = ("scenario", "territory", "sex", "year", "retirement_age", "age", "rate")
POLICY_ALIASES = {
    "retirement_age": (
        *("legal retirement age", "legal age", "pension age"),
        *("edad de jubilacion", "edad jubilacion", "edad legal", "edad legal de jubilacion"),
    ),
    "rate": ("target", "activity rate", "objetivo", "tasa", "tasa de actividad"),
}
_LEGAL_AGES = (50, 75)
_FURTHEST_LAW = 100
"""A later year is a slip, which would spread the reform so thin as to hide it."""


@dataclass(frozen=True)
class Row:
    """One assumption. `cell` holds its value: the legal age, or with a `group` the rate to reach."""

    scenario: str
    territory: str
    sexes: tuple[int, ...]
    year: int
    group: Band | None
    value: float
    cell: str

    @property
    def people(self) -> str:
        """Whom it is about, for a sentence."""
        return PEOPLE[SEXES[self.sexes[0]] if len(self.sexes) == 1 else "total"]

    @property
    def target(self) -> Target:
        """As the model takes it."""
        assert self.group is not None
        return Target(self.sexes, self.group, self.year, self.value)


@dataclass(frozen=True)
class Policies:
    """The checked rows. A blank scenario or territory means every one."""

    rows: tuple[Row, ...] = ()
    base_year: int = 0
    share: float = 0.0
    """Of a change in the legal age, the part by which exits move."""
    legal_age: int = 65
    """In the base year, where no row gives it."""

    def horizon(self, to_year: int) -> int:
        """The year up to which rates are needed: a later target bears on earlier years."""
        return max([to_year, *(row.year for row in self.rows if row.group)])

    def about(self, territory: str) -> list[Row]:
        """The rows that name this territory."""
        return [row for row in self.rows if row.territory == territory]

    def targets(self, scenario: str, territories: Sequence[str]) -> list[Row]:
        """For each sex and group, the most specific targets. `territories` run from general to specific."""
        rows = [row for row in self.rows if row.group]
        subjects = dict.fromkeys((row.sexes, row.group) for row in rows)
        alike = ([row for row in rows if (row.sexes, row.group) == subject] for subject in subjects)
        return [row for some in alike for row in _most_specific(some, scenario, territories)]

    def legal_ages(self, scenario: str, territories: Sequence[str], years: Ints) -> Floats:
        """(year, sex), on straight lines between the rows. Specific rows replace general ones."""
        legal = np.full((len(years), len(SEXES)), float(self.legal_age))
        for sex in range(len(SEXES)):
            rows = [row for row in self.rows if not row.group and sex in row.sexes]
            past, future = (
                _most_specific([r for r in rows if (r.year > self.base_year) == later], scenario, territories)
                for later in (False, True)
            )
            known = dict(sorted((row.year, row.value) for row in past + future))
            if future and not past:
                known = {self.base_year: self._first_age(future)} | known
            if known:
                legal[:, sex] = np.interp(years, list(known), list(known.values()))
        return legal

    def _first_age(self, future: list[Row]) -> float:
        """Without a row for the base year: the setting's age, unless the rows climb from below it."""
        first = min(future, key=lambda row: row.year)
        climbs = first.value < self.legal_age and any(row.value > first.value for row in future)
        age = first.value if climbs else self.legal_age
        warn(
            msg(
                "The legal retirement age of {people} in {year} is taken as {age:g}. "
                "If it was another, add a row for that year.",
                people=first.people,
                year=self.base_year,
                age=age,
            ),
            first.cell,
        )
        return age


def read_policies(
    records: Records | None,
    scenarios: Sequence[str],
    territories: Sequence[str],
    base_year: int,
    ages: Ints,
    settings: Settings,
) -> Policies:
    """Refuses rows that are incomplete or impossible, or that contradict one another."""
    if records is None or not len(records):
        _question_reform([], base_year, settings)
        return Policies()
    refuse_unknown_columns(records, COLUMNS)
    records.require("year")
    groups: list[Any] = records.labels("age", blank_ok=True) if records.has("age") else [None] * len(records)
    legal, rates = _numbers(records, "retirement_age"), _rates(records, settings)
    sexes: list[Any] = records.labels("sex", blank_ok=True) if records.has("sex") else [None] * len(records)
    years = records.labels("year")
    named = zip(
        _named(records, "scenario", scenarios), _named(records, "territory", territories), strict=True
    )
    rows = []
    for at, (scenario, territory) in enumerate(named):
        both = (SEXES.index(sexes[at]),) if sexes[at] in SEXES else (0, 1)
        if _is_target(records, at, legal[at], groups[at], rates[at]):
            _check_target(records, at, groups[at], years[at], base_year, ages)
            what = (groups[at], float(rates[at]), records.cell(at, "rate"))
        else:
            _check_legal_year(records, at, years[at], base_year)
            what = (None, float(legal[at]), records.cell(at, "retirement_age"))
        rows.append(Row(scenario, territory, both, int(years[at]), *what))
    _refuse_contradictions(rows)
    _question_reform([row for row in rows if not row.group], base_year, settings)
    return Policies(tuple(rows), base_year, settings["retirement_effect"], settings["retirement_age"])


def contradiction(rows: Sequence[Row]) -> InputError:
    """The refusal of assumptions that cannot all hold."""
    cause = msg("The assumptions in {cells} cannot all hold.", cells=listing((r.cell for r in rows), 12))
    if len(rows) == 1:
        cause = msg("This target is too far from the forecast to be met.")
    remedy = msg("Change or remove one of the rows.")
    return InputError(cause, remedy, rows[-1].cell)


def _most_specific(rows: Sequence[Row], scenario: str, territories: Sequence[str]) -> list[Row]:
    """Of the rows that apply: those of the scenario before others, then those of the nearest territory."""
    ranks = {
        row: (bool(row.scenario), territories.index(row.territory))
        for row in rows
        if row.scenario in ("", scenario) and row.territory in territories
    }
    best = max(ranks.values(), default=None)
    return [row for row, rank in ranks.items() if rank == best]


def _named(records: Records, column: str, known: Sequence[str]) -> list[str]:
    """Each row's name as the other tables spell it, or a blank."""
    texts = records.text(column) if records.has(column) else [""] * len(records)
    given = list(dict.fromkeys(filter(None, texts)))
    places = dict(zip(given, match_territories(given, known), strict=True))
    for at, text in enumerate(texts):
        if text and places[text] is None and fold(text) not in ("all", "todos"):
            cause = msg("{setting} cannot be '{value}'.", setting=column, value=text)
            raise records.error(at, column, cause, suggestion(text, known))
    return ["" if (place := places.get(text)) is None else known[place] for text in texts]


def _numbers(records: Records, column: str) -> Floats:
    return records.numbers(column, blank_ok=True) if records.has(column) else np.full(len(records), np.nan)


def _rates(records: Records, settings: Settings) -> Floats:
    """As fractions, from fractions or percent."""
    rates = _numbers(records, "rate")
    if np.isnan(rates).all():
        return rates
    plain = np.array(["%" not in text for text in records.text("rate")])
    if settings["unit"] == "percent" or (plain & (rates > 1)).any():
        for at in np.flatnonzero(plain & (rates > 0) & (rates <= 1) & (settings["unit"] != "percent")):
            cause = msg("The rate {value:g} looks like a fraction, and others like percent.", value=rates[at])
            raise records.error(int(at), "rate", cause, msg("Give all the rates in the same way."))
        rates = np.where(plain, rates / 100, rates)
    for at in np.flatnonzero((rates <= 0) | (rates >= 1)):
        cause = msg("An activity rate of {rate:.1%} cannot be reached.", rate=rates[at])
        raise records.error(int(at), "rate", cause, msg("Give a rate above 0% and below 100%."))
    return rates


def _is_target(records: Records, at: int, legal: float, group: Band | None, rate: float) -> bool:
    either = msg(
        "Give either {legal}, or {age} and {rate}, in each row.",
        legal="retirement_age",
        age="age",
        rate="rate",
    )
    if np.isnan(legal):
        if group is None or np.isnan(rate):
            column = "age" if group is None and not np.isnan(rate) else "rate"
            raise records.error(at, column, msg("The assumption is incomplete."), either)
        return True
    if group is not None or not np.isnan(rate):
        raise records.error(at, "retirement_age", msg("The row has both a legal age and a target."), either)
    if not _LEGAL_AGES[0] <= legal <= _LEGAL_AGES[1]:
        cause = msg("{setting} cannot be '{value}'.", setting="retirement_age", value=f"{legal:g}")
        remedy = msg("The range is from {low:.10g} to {high:.10g}.", low=_LEGAL_AGES[0], high=_LEGAL_AGES[1])
        raise records.error(at, "retirement_age", cause, remedy)
    return False


def _check_legal_year(records: Records, at: int, year: int, base_year: int) -> None:
    if year > (last := base_year + _FURTHEST_LAW):
        cause = msg("{setting} cannot be '{value}'.", setting="year", value=str(year))
        remedy = msg("Give a year from {first} to {last}.", first=base_year, last=last)
        raise records.error(at, "year", cause, remedy)


def _question_reform(laws: Sequence[Row], base_year: int, settings: Settings) -> None:
    """Point out what looks like a reform, and moves nothing."""
    if laws and all(row.year <= base_year for row in laws):
        text = msg(
            "No legal retirement age is for a year after {year}, so nothing changes. Add the future ones.",
            year=base_year,
        )
        warn(text, laws[-1].cell)
    if not laws and settings["retirement_age"] > RETIREMENT_AGE.default:
        warn(
            msg(
                "The setting {setting} describes the observed years, and is no reform. For a future legal "
                "age of {age}, add rows to the table {table}.",
                setting="retirement_age",
                age=settings["retirement_age"],
                table="assumptions",
            )
        )


def _check_target(records: Records, at: int, group: Band, year: int, base_year: int, ages: Ints) -> None:
    if not base_year < year <= base_year + limits.HORIZON:
        cause = msg(
            "A target cannot be for {year}: the rates are observed up to {base}.", year=year, base=base_year
        )
        remedy = msg(
            "Give a year from {first} to {last}.", first=base_year + 1, last=base_year + limits.HORIZON
        )
        raise records.error(at, "year", cause, remedy)
    covered = whole(ages)
    too_old = covered.high is not None if group.high is None else group.high > min(ages[-1], OPEN_AGE - 1)
    # 15-64 is how targets are announced, also where the survey starts at 16.
    if (
        too_old
        or not ages[0] - 1 <= group.low <= ages[-1]
        or (group.high or OPEN_AGE) < max(group.low, ages[0])
    ):
        cause = msg(
            "The target is for {group}, but the rates cover {ages}.", group=str(group), ages=str(covered)
        )
        remedy = msg("Keep within those ages, and do not split {age}+, which is one group.", age=OPEN_AGE)
        raise records.error(at, "age", cause, remedy)


def _refuse_contradictions(rows: Sequence[Row]) -> None:
    alike: dict[object, list[Row]] = {}
    for row in rows:
        alike.setdefault((row.scenario, row.territory, row.year, row.group), []).append(row)
    for one, other in (pair for some in alike.values() for pair in combinations(some, 2)):
        # A target for both sexes together leaves room for one of either sex's own.
        same_people = one.sexes == other.sexes if one.group else bool(set(one.sexes) & set(other.sexes))
        if same_people and one.value != other.value:
            raise contradiction([one, other])
