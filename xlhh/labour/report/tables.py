"""The tables of the labour workbook's results, after the paper's annex."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from xlhh.arrays import MALE, SEXES, Band, Floats, quotient
from xlhh.labour.inputs.scenarios import scenario_frame
from xlhh.labour.model.ages import OPEN_AGE, SEXES_AND_TOTAL, five_year_groups, overall_bands, whole
from xlhh.labour.model.labour_force import by_band, decompose
from xlhh.labour.model.men import probabilities
from xlhh.labour.model.ratio_curve import published
from xlhh.labour.report.frames import Axes, backtest_frame
from xlhh.labour.report.totals import active_limits, band_actives, band_rates, employed
from xlhh.labour.study.areas import Areas
from xlhh.labour.study.run import Study
from xlhh.messages import msg
from xlhh.sheets.figures import count_format
from xlhh.sheets.frames import long_frame
from xlhh.sheets.report import DECIMAL, PERCENT, PRECISE, SCIENTIFIC, ResultTable

_UNIT = msg("Numbers of people are in the unit of the population sheet.")


def tables(study: Study, groups: Sequence[Band]) -> list[ResultTable]:
    """Results first, then what stands behind them. `groups` are the age groups of the tables."""
    own, found = study.territories, []
    if own.counted:
        found += [_totals(study, own, "Labour force"), _actives(study, own, groups, "Actives by age")]
        found += [_per_inactive(study), _decomposition(study)]
    found += [_group_rates(study, own, groups, "Rates by age group"), _single_ages(study)]
    if provinces := study.provinces:
        if provinces.counted:
            found += [_totals(study, provinces, "Province labour force")]
            found += [_actives(study, provinces, groups, "Province actives by age")]
        found += [_group_rates(study, provinces, groups, "Province rates")]
    found += [_scenarios(study), _probabilities(study), *_generations(study), *_backtest(study)]
    return [*found, forecast_totals(study), _group_intervals(study)]


def brief_tables(study: Study, groups: Sequence[Band]) -> list[ResultTable]:
    """The few that brief results have room for, the most wanted first."""
    rates = _group_rates(study, study.territories, groups, "Rates by age group")
    return [forecast_totals(study), rates, _scenarios(study), *_backtest(study)]


def forecast_totals(study: Study) -> ResultTable:
    """Actives, the employed and the rate at working ages, with intervals, for territories and provinces."""
    working, frames = overall_bands(study.ages)[-1], []
    rate = f"rate {working}"
    for areas in filter(None, (study.territories, study.provinces)):
        assert areas.limits is not None
        counts = {"active": band_actives(study, areas, [whole(study.ages)])[..., 0]}
        counts |= dict(zip(("active lower", "active upper"), active_limits(study, areas), strict=True))
        if (working_people := employed(study, areas)) is not None:
            counts |= {"employed": working_people, msg("unemployed"): counts["active"] - working_people}
        rates = {rate: band_rates(study, areas, [working])[..., 0]}
        rates |= dict(zip(("rate lower", "rate upper"), areas.limits[..., -1], strict=True))
        frames.append(_frame(study, areas, SEXES_AND_TOTAL, (counts if areas.counted else {}) | rates))
    frame = pd.concat(frames, ignore_index=True)
    formats = dict.fromkeys(counts, count_format(frame.get("active", 0))) | dict.fromkeys(rates, PERCENT)
    note = msg(
        "lower to upper is the {level:.0%} interval, for the population as given. Limits do not add up.",
        level=study.level,
    )
    return ResultTable("Forecast", msg("The labour force, with intervals"), frame, note, formats)


def _group_intervals(study: Study) -> ResultTable:
    own, groups = study.territories, study.errors.groups
    rates = band_rates(study, own, groups)[..., :2, :]
    lower, upper = study.errors.interval(rates, study.level)
    axes: Axes = {"scenario": study.scenarios, "territory": own.names, "year": study.years, "sex": SEXES}
    frame = long_frame(axes | {"age": groups}, rate=rates, lower=lower, upper=upper)
    title = msg("Activity rates by age, with their {level:.0%} interval", level=study.level)
    return ResultTable("Rate intervals", title, frame, formats=dict.fromkeys(frame.columns[-3:], PERCENT))


def _scenarios(study: Study) -> ResultTable:
    frame = scenario_frame(study.projection.scenarios)
    title, formats = (
        msg("The assumptions of each scenario, as run"),
        dict.fromkeys(frame.columns[1:], "General"),
    )
    return ResultTable("Scenarios", title, frame, msg("A blank took its default."), formats)


def default_groups(study: Study) -> tuple[Band, ...]:
    """The survey's own age groups, or five-year groups if it has single ages."""
    bands = study.projection.start.survey.bands
    if any(band.low == band.high for band in bands) or bands[-1].low > OPEN_AGE:
        return five_year_groups(study.ages)
    return (*bands[:-1], Band(bands[-1].low, whole(study.ages).high))


def _frame(study: Study, areas: Areas, sexes: Sequence[str], columns: dict[str, Floats]) -> pd.DataFrame:
    axes: Axes = {"scenario": study.scenarios, "territory": areas.names, "year": study.years, "sex": sexes}
    return long_frame(axes, **columns).dropna(subset=list(columns), how="all")


def _across(bands: Sequence[Band], values: Floats, prefix: str = "") -> dict[str, Floats]:
    return {f"{prefix}{band}": values[..., index] for index, band in enumerate(bands)}


def _titled(study: Study, areas: Areas, title: str) -> str:
    return msg("{title}, by province", title=title) if areas is study.provinces else title


def _totals(study: Study, areas: Areas, name: str) -> ResultTable:
    bands = overall_bands(study.ages)
    active, people = band_actives(study, areas, bands), by_band(areas.people, bands, study.ages)
    counts = _across(bands, active, "active ") | _across(bands, people, "population ")
    rates = _across(bands, quotient(active, people), "rate ")
    formats = dict.fromkeys(counts, count_format(people)) | dict.fromkeys(rates, PERCENT)
    frame = _frame(study, areas, SEXES_AND_TOTAL, counts | rates)
    return ResultTable(
        name, _titled(study, areas, msg("Actives and overall activity rates")), frame, _UNIT, formats
    )


def _actives(study: Study, areas: Areas, groups: Sequence[Band], name: str) -> ResultTable:
    active = band_actives(study, areas, groups)
    columns = _across(groups, active)
    frame = _frame(study, areas, SEXES_AND_TOTAL, columns)
    return ResultTable(
        name,
        _titled(study, areas, msg("Actives by age group and sex")),
        frame,
        _UNIT,
        dict.fromkeys(columns, count_format(active)),
    )


def _group_rates(study: Study, areas: Areas, groups: Sequence[Band], name: str) -> ResultTable:
    columns = _across(groups, band_rates(study, areas, groups)[..., :2, :])
    note = msg("Single ages weigh by their population, or by a standard one where there is none.")
    frame = _frame(study, areas, SEXES, columns)
    return ResultTable(
        name,
        _titled(study, areas, msg("Activity rates by age group and sex")),
        frame,
        note,
        dict.fromkeys(columns, PERCENT),
    )


def _single_ages(study: Study) -> ResultTable:
    bands = [Band(int(age), int(age)) for age in study.ages]
    bands[-1] = Band(bands[-1].low, whole(study.ages).high)
    columns = _across(bands, study.territories.rates)
    frame = _frame(study, study.territories, SEXES, columns)
    return ResultTable(
        "Rates by age",
        msg("Activity rates by single age and sex"),
        frame,
        formats=dict.fromkeys(columns, PERCENT),
    )


def _per_inactive(study: Study) -> ResultTable:
    own, band = study.territories, whole(study.ages)
    active = band_actives(study, own, [band])[..., 0]
    people = by_band(own.people, [band], study.ages)[..., 0]
    everyone = np.concatenate([own.everyone, own.everyone.sum(axis=-1, keepdims=True)], axis=-1)
    columns = {
        f"per inactive aged {band}": quotient(active, people - active),
        "per inactive of any age": quotient(active, everyone - active),
    }
    note = msg("The last column counts children too, and is blank unless the population starts at age 0.")
    frame = _frame(study, own, SEXES_AND_TOTAL, columns)
    return ResultTable(
        "Actives per inactive",
        msg("Actives for each inactive person"),
        frame,
        note,
        dict.fromkeys(columns, DECIMAL),
    )


def _decomposition(study: Study) -> ResultTable:
    columns = vars(decompose(study.territories.rates, study.territories.people))
    title = msg(
        "Change of the rate for ages {ages} since {year}, and its parts",
        ages=str(whole(study.ages)),
        year=study.years[0],
    )
    note = msg(
        "In points. demographic: the age structure. participation: the rates by age. interaction: both."
    )
    frame = _frame(study, study.territories, SEXES_AND_TOTAL, columns)
    return ResultTable("Decomposition", title, frame, note, dict.fromkeys(columns, "0.00%"))


def _probabilities(study: Study) -> ResultTable:
    men = study.projection.start.base[:, MALE]
    columns = dict(zip(("rate", "entry", "exit"), (men, *probabilities(men)), strict=True))
    frame = long_frame({"territory": study.territories.names, "age": study.ages}, **columns)
    title = msg("Men's probabilities of entry and exit in {year}", year=study.years[0])
    return ResultTable(
        "Probabilities",
        title,
        frame,
        msg("Each is for the move from age - 1 to age."),
        dict.fromkeys(columns, PERCENT),
    )


def _generations(study: Study) -> list[ResultTable]:
    women, frames = study.projection.start.women, []
    for name, fit in zip(study.territories.names, women.fits, strict=True):
        if fit is not None:
            columns: dict[str, Floats] = {}
            for feature in ("plateau", "minimum", "minimum_age"):
                found = getattr(fit.anchored, feature)
                columns |= {f"{feature} observed": found.observed, feature: found.value}
            axes: Axes = {"territory": [name], "generation": women.generations}
            frames.append(long_frame(axes, **columns, **published(fit.parameters)).dropna(subset="a"))
    if not frames:
        return []
    frame = pd.concat(frames)
    formats = {name: DECIMAL if "_age" in name else PRECISE for name in frame.columns[2:]}
    title = msg(
        "The female/male ratio by generation: its features and its curve, before any parity generation"
    )
    zero = min(15, study.ages[0] - 1)
    formula = "1 / (a + b exp(-c x)) + alpha x^beta exp(-gamma x)"
    note = msg("The curve is {formula}, with x = age - {zero}.", formula=formula, zero=zero)
    return [ResultTable("Generations", title, frame, note, formats | {"b": SCIENTIFIC, "alpha": SCIENTIFIC})]


def _backtest(study: Study) -> list[ResultTable]:
    if study.backtest is None:
        return []
    title = msg(
        "Errors after {year}, of projections made with the rates up to that year", year=study.backtest.origin
    )
    note = msg(
        "mae: mean absolute error of the age groups under 65. coverage: their share within the interval."
    )
    return [
        ResultTable(
            "Back-test", title, backtest_frame(study.backtest), note, {"mae": "0.00%", "coverage": "0%"}
        )
    ]
