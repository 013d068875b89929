"""The sentences, headline figures and checks of the labour workbook's results."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from xlhh.arrays import Floats
from xlhh.labour.actives import decompose
from xlhh.labour.ages import folded, group_means, standard_weights, whole, working_ages
from xlhh.labour.results import band_actives, band_rates, count_format
from xlhh.labour.study import Study
from xlhh.sheets.report import PERCENT, Check, ResultTable

_HEADLINE_ROWS = 12


def has_population(study: Study, place: int) -> bool:
    """Whether a territory has a population in every scenario."""
    return not np.isnan(study.territories.people[:, place, 0, 0, 0]).any()


def findings(study: Study, place: int) -> list[str]:
    """What was done, and what came out for one territory in the first scenario."""
    own, (first, last), count = study.territories, study.years[[0, -1]], len(study.scenarios)
    where = own.names[0] if len(own.names) == 1 else f"{len(own.names):,} territories"
    where += f" and {len(study.provinces.names):,} provinces" if study.provinces else ""
    sentences = [
        f"Activity of {where}, projected from {first} to {last} in {count} scenario{'s' * (count > 1)}."
    ]
    if len(own.names) > 1:
        sentences[0] += f" This sheet shows {own.names[place]}; the setting chart_territories picks another."
    if has_population(study, place):
        active = band_actives(study, own, [whole(study.ages)])[0, place, :, -1, 0]
        parts = decompose(own.rates[0, place], own.people[0, place])
        change, demographic, participation, interaction = (
            100 * part[-1, -1] for part in vars(parts).values()
        )
        sentences.append(
            f"In the scenario {study.scenarios[0]} the labour force goes from {active[0]:,.0f} to "
            f"{active[-1]:,.0f}. The rate for ages {whole(study.ages)} changes by {change:+.1f} percentage "
            f"points: {demographic:+.1f} from the age structure, {participation:+.1f} from participation and "
            f"{interaction:+.1f} from both together."
        )
    else:
        sentences.append(
            "Without a population there are no numbers of actives, and each age weighs the same."
        )
    if study.provinces:
        summed = ", and their actives are made to sum to the region's" if study.added_up else ""
        sentences.append(f"The provinces reach the region's rates in {study.convergence_year}{summed}.")
    return sentences + _tested(study, place)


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
    found += _base_year(study, by_population)
    if own.counted:
        parts = decompose(own.rates, own.people)
        rest = parts.change - parts.demographic - parts.participation - parts.interaction
        found.append(Check("The three parts add up to the change of the rate", _largest(rest), 1e-12))
    if provinces and study.added_up:
        whole_region = (own.rates * own.people)[:, study.region].sum(axis=-1)
        gap = (provinces.rates * provinces.people).sum(axis=(1, -1)) - whole_region
        found.append(
            Check(
                "The provinces' actives sum to the region's, relative to it",
                _largest(gap) / _largest(whole_region),
            )
        )
    elif provinces and (after := study.years >= study.convergence_year).any():
        gap = (provinces.rates - own.rates[:, study.region][:, None])[:, :, after]
        found.append(
            Check(f"From {study.convergence_year} the provinces have the region's rates", _largest(gap))
        )
    return found


def _base_year(study: Study, by_population: bool) -> Sequence[Check]:
    survey, ages = study.projection.start.survey, study.ages
    kept = [band.low != band.high and band.low < 75 and (band.high or 0) < 75 for band in survey.bands]
    if not any(kept):
        return []
    bands = [band for band, keep in zip(survey.bands, kept, strict=True) if keep]
    standard = group_means(study.territories.rates[0, :, 0], folded(standard_weights(), ages), bands, ages)
    means = band_rates(study, study.territories, bands)[0, :, 0, :2] if by_population else standard
    gap = _largest(means - survey.rates[:, -1][..., kept])
    return [Check("The base year's age groups have their observed rates", gap, 1e-6)]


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
