"""The sentences and headline figures of the labour workbook's results."""

from __future__ import annotations

import numpy as np
import pandas as pd

from xlhh.arrays import ALL, FEMALE
from xlhh.demography.totals import NEARLY
from xlhh.labour.model.ages import whole, working_ages
from xlhh.labour.model.labour_force import decompose
from xlhh.labour.report.totals import band_actives, band_rates, has_population, provinces_excess
from xlhh.labour.study.run import Study
from xlhh.messages import msg, plural, sentences
from xlhh.sheets.figures import HEADLINE_ROWS, count_format, rounded
from xlhh.sheets.report import PERCENT, ResultTable


def findings(study: Study, place: int) -> list[str]:
    """What was done, and what came out for one territory in the first scenario."""
    found = _scope(study, place), _labour_force(study, place), _provinces(study), _tested(study, place)
    return [sentence for sentence in found if sentence]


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
        "scenario": pd.Series([msg("Base year"), *study.scenarios], dtype=object),
        "year": [study.years[0], *[study.years[-1]] * len(study.scenarios)],
    }
    frame = pd.DataFrame(labels | {name: [values[0, 0], *values[:, -1]] for name, values in columns.items()})
    title = msg("Activity rates: {territory}", territory=own.names[place])
    return ResultTable("Headlines", title, frame[:HEADLINE_ROWS], formats=formats)


def _scope(study: Study, place: int) -> str:
    names = study.territories.names
    projected = plural(
        "Activity is projected from {first} to {last} in {n:,} scenario.",
        "Activity is projected from {first} to {last} in {n:,} scenarios.",
        len(study.scenarios),
        first=study.years[0],
        last=study.years[-1],
    )
    where = None if names == (ALL,) else msg("The territory is {territory}.", territory=names[0])
    if len(names) > 1:
        where = msg(
            "Of the {count:,} territories, this sheet shows {territory}; {setting} picks another.",
            count=len(names),
            territory=names[place],
            setting="chart_territories",
        )
    count = len(study.provinces.names) if study.provinces else 0
    provinces = plural("The results include {n:,} province.", "The results include {n:,} provinces.", count)
    return sentences(projected, where, provinces if count else None)


def _labour_force(study: Study, place: int) -> str:
    if not has_population(study, place):
        return msg("Without a population there are no numbers of actives, and each age weighs the same.")
    own, ages = study.territories, whole(study.ages)
    active = band_actives(study, own, [ages])[0, place, :, -1, 0]
    parts = vars(decompose(own.rates[0, place], own.people[0, place]))
    return msg(
        "In the scenario {scenario} the labour force goes from {first:,} to {last:,}. The rate for ages "
        "{ages} changes by {change:+.1f} percentage points: {demographic:+.1f} from the age structure, "
        "{participation:+.1f} from participation and {interaction:+.1f} from both together.",
        scenario=study.scenarios[0],
        first=rounded(active[0], active.max()),
        last=rounded(active[-1], active.max()),
        ages=str(ages),
        **{name: 100 * part[-1, -1] for name, part in parts.items()},
    )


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
    errors = 100 * tested.scores.mae[tested.territories.index(name), :, -1, FEMALE]
    if np.isnan(errors).any():
        return None
    return msg(
        "Projected from {origin} instead, women's rates in {year} are missed by {projection:.1f} points on "
        "average; unchanged rates miss them by {unchanged:.1f}.",
        origin=tested.origin,
        year=study.years[0],
        projection=errors[tested.models.index("projection")],
        unchanged=errors[tested.models.index("unchanged")],
    )
