"""The sentences, headline figures and checks of the labour workbook's results."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from xlhh.arrays import ALL, Floats, quotient
from xlhh.labour.inputs.rates import Survey
from xlhh.labour.model.ages import OPEN_AGE, folded, group_means, standard_weights, whole, working_ages
from xlhh.labour.model.labour_force import decompose
from xlhh.labour.model.provinces import MISMATCH
from xlhh.labour.report.limits import limit_checks
from xlhh.labour.report.tables import band_actives, band_rates, count_format
from xlhh.labour.study import Areas, Study
from xlhh.sheets.report import COUNT, PERCENT, Check, ResultTable

_HEADLINE_ROWS = 12


def has_population(study: Study, place: int) -> bool:
    """Whether a territory has a population in every scenario."""
    return not np.isnan(study.territories.people[:, place, 0, 0, 0]).any()


def findings(study: Study, place: int) -> list[str]:
    """What was done, and what came out for one territory in the first scenario."""
    own, (first, last), count = study.territories, study.years[[0, -1]], len(study.scenarios)
    where = own.names[0] if len(own.names) == 1 else _some(len(own.names), "territories")
    where = "the whole territory" if where == ALL else where
    where += f" and {_some(len(study.provinces.names), 'provinces')}" if study.provinces else ""
    sentences = [f"Activity of {where}, projected from {first} to {last} in {_some(count, 'scenarios')}."]
    if len(own.names) > 1:
        sentences[0] += f" This sheet shows {own.names[place]}; the setting chart_territories picks another."
    if has_population(study, place):
        active = band_actives(study, own, [whole(study.ages)])[0, place, :, -1, 0]
        parts = decompose(own.rates[0, place], own.people[0, place])
        change, demographic, participation, interaction = (
            100 * part[-1, -1] for part in vars(parts).values()
        )
        digits = ",.0f" if count_format(active) == COUNT else ",.1f"
        sentences.append(
            f"In the scenario {study.scenarios[0]} the labour force goes from {active[0]:{digits}} to "
            f"{active[-1]:{digits}}. The rate for ages {whole(study.ages)} changes by {change:+.1f} "
            f"percentage points: {demographic:+.1f} from the age structure, {participation:+.1f} from "
            f"participation and {interaction:+.1f} from both together."
        )
    else:
        sentences.append(
            "Without a population there are no numbers of actives, and each age weighs the same."
        )
    return sentences + _provinces(study) + _tested(study, place)


def headline(study: Study, place: int) -> ResultTable:
    """The base year, and each scenario at the horizon."""
    own, working = study.territories, working_ages(study.ages)
    rates = band_rates(study, own, [working, whole(study.ages)])[:, place]
    columns = {f"{who} {working}": rates[..., sex, 0] for sex, who in enumerate(("women", "men", "all"))}
    if has_population(study, place):
        columns[f"all {whole(study.ages)}"] = rates[..., -1, 1]
    formats = dict.fromkeys(columns, PERCENT)
    if has_population(study, place):
        columns["active"] = band_actives(study, own, [whole(study.ages)])[:, place, :, -1, 0]
        formats["active"] = count_format(columns["active"])
    labels = {
        "scenario": ["Base year", *study.scenarios],
        "year": [study.years[0], *[study.years[-1]] * len(study.scenarios)],
    }
    frame = pd.DataFrame(labels | {name: [values[0, 0], *values[:, -1]] for name, values in columns.items()})
    return ResultTable(
        "Headlines", f"Activity rates: {own.names[place]}", frame[:_HEADLINE_ROWS], formats=formats
    )


def checks(study: Study, by_population: bool) -> list[Check]:
    """`by_population` says whether the curves were graduated with the population as weights."""
    own, provinces = study.territories, study.provinces
    areas = [own, provinces] if provinces else [own]
    found = [
        Check(
            "Every rate is between 0 and 1",
            max(float(np.abs(a.rates - a.rates.clip(0, 1)).max()) for a in areas),
            0,
        )
    ]
    found += limit_checks(study.projection)
    claim = "The base year's age groups have their observed rates"
    found += _base_year(claim, study, own, study.projection.start.survey, by_population)
    if own.counted:
        parts = decompose(own.rates, own.people)
        rest = parts.change - parts.demographic - parts.participation - parts.interaction
        found.append(Check("The three parts add up to the change of the rate", _largest(rest), 1e-12))
    if provinces is None or study.surveyed is None:
        return found
    if study.moves is not None:
        claim = "The provinces' actives sum to the region's, relative to it"
        return [*found, Check(claim, _largest(_excess(study, provinces)))]
    claim = f"In {study.years[0]} the provinces have their own observed rates"
    found += _base_year(claim, study, provinces, study.surveyed, by_population)
    if (after := study.years >= study.convergence_year).any():
        gap = (provinces.rates - own.rates[:, study.region][:, None])[:, :, after]
        found.append(
            Check(f"From {study.convergence_year} the provinces have the region's rates", _largest(gap))
        )
    return found


def _base_year(
    claim: str, study: Study, areas: Areas, survey: Survey, by_population: bool
) -> Sequence[Check]:
    """That the groups within the model's ages keep their means. Single ages are smoothed instead."""
    ages, year = study.ages, study.years[0]
    oldest = min(ages[-1], OPEN_AGE - 1)
    kept = [
        band.low != band.high
        and (band.low < OPEN_AGE == ages[-1] if band.high is None else band.high <= oldest)
        for band in survey.bands
    ]
    if not any(kept) or year not in survey.common_years:
        return []
    bands = [band for band, keep in zip(survey.bands, kept, strict=True) if keep]
    standard = group_means(areas.rates[0, :, 0], folded(standard_weights(), ages), bands, ages)
    means = band_rates(study, areas, bands)[0, :, 0, :2] if by_population else standard
    observed = survey.rates[:, np.searchsorted(survey.years, year)]
    return [Check(claim, _largest(means - observed[..., kept]), 1e-6)]


def _provinces(study: Study) -> list[str]:
    """Which of the provinces' claims hold: their own rates first, the region's last, and the sum."""
    provinces, first, meeting = study.provinces, study.years[0], study.convergence_year
    if provinces is None or study.surveyed is None:
        return []
    start = f"their own rates in {first}" if first in study.surveyed.common_years else "their last known gaps"
    text = f"The provinces go from {start} to the region's rates in {meeting}."
    if study.moves is not None:
        moves = [
            f"{100 * m:.2f} in {y}"
            for y, m in zip(study.years, study.moves, strict=True)
            if y in (first, meeting)
        ]
        text += (
            " Their rates were then moved so that their actives sum to the region's (provinces_add_up). "
            f"The mean move, in percentage points, is {' and '.join(moves)}."
        )
    elif not np.isnan(excess := _excess(study, provinces)[..., -1]).any():
        share = provinces.people[0, :, 0].sum() / study.territories.people[0, study.region, 0].sum()
        text += (
            f" They hold {share:.0%} of the region's population, so their actives do not sum to the region's."
            if abs(share - 1) > MISMATCH
            else f" Their actives together differ from the region's by up to {_largest(excess):.2%}; "
            "the setting provinces_add_up closes that gap by moving their rates."
        )
    return [text]


def _excess(study: Study, provinces: Areas) -> Floats:
    """The provinces' actives over the region's, less 1: (scenario, year, sex with total)."""
    ages = [whole(study.ages)]
    region = band_actives(study, study.territories, ages)[:, study.region]
    return quotient(band_actives(study, provinces, ages).sum(axis=1) - region, region)[..., 0]


def _some(count: int, plural: str) -> str:
    return f"{count:,} {plural if count > 1 else plural[:-1]}"


def _tested(study: Study, place: int) -> list[str]:
    if (frame := study.backtest) is None:
        return []
    rows = frame[(frame["territory"] == study.territories.names[place]) & (frame["sex"] == "female")]
    errors = 100 * rows[rows["horizon"] == rows["horizon"].max()].set_index("model")["mae"]
    return (
        [
            f"Projected from {study.last_fit_year} instead, women's rates in {study.years[0]} are missed by "
            f"{errors['projection']:.1f} points on average; unchanged rates miss them by "
            f"{errors['unchanged']:.1f}."
        ]
        if len(errors)
        else []
    )


def _largest(differences: Floats) -> float:
    return float(np.abs(np.nan_to_num(differences)).max())
