"""The Explore sheet and the tables to print."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from xlhh.arrays import SEXES, Band, Floats
from xlhh.demography.indicator_titles import TITLES
from xlhh.labour.model.ages import overall_bands, whole
from xlhh.labour.report.frames import Axes
from xlhh.labour.report.totals import (
    active_limits,
    band_actives,
    band_rates,
    employed,
    past_actives,
    past_rates,
)
from xlhh.labour.study.areas import Areas
from xlhh.labour.study.run import Study
from xlhh.messages import msg, sentences
from xlhh.sheets.charts import BLACK, LineChart, Series
from xlhh.sheets.figures import band, count_format
from xlhh.sheets.report import COUNT, PERCENT, Explore, Publication

_SEXES = [msg("Women"), msg("Men")]
_PERSONS = 500_000
"""More actives of one sex than this cannot be thousands."""


def explore(study: Study, first: int) -> Explore:
    """The labour force and the rate at working ages, by territory and scenario. It opens on `first`."""
    working, (names, order) = overall_bands(study.ages)[-1], _places(study, first)

    def rates(areas: Areas) -> Floats:
        assert areas.limits is not None
        return np.stack(
            [band_rates(study, areas, [working])[..., -1, 0], *areas.limits[..., -1, -1]], axis=-1
        )

    def actives(areas: Areas) -> Floats:
        return np.stack([_actives(study, areas)[..., -1], *active_limits(study, areas)[..., -1]], axis=-1)

    title, past = (
        msg("Activity rate at ages {ages}", ages=str(working)),
        past_rates(study, [working])[..., -1, 0],
    )
    charts = [_fans(study, title, TITLES["activity_rate"], _joined(study, rates), past, order, PERCENT)]
    if study.territories.counted:
        counts, past = _joined(study, actives), past_actives(study)
        charts.insert(
            0, _fans(study, msg("Labour force"), msg("Actives"), counts, past, order, count_format(counts))
        )
    choices = {"territory": names, "scenario": study.scenarios}
    return Explore(msg("The labour force by territory and scenario"), choices, charts)


def _fans(
    study: Study, title: str, unit: str, ahead: Floats, past: Floats, order: list[int], y_format: str
) -> LineChart:
    """`ahead` is (scenario, place, year, figure and its two limits), and `past` (territory, past year)."""
    known = ~np.isnan(past).all(axis=0)
    years = np.arange(study.past.years[known].min(initial=study.years[0]), study.years[-1] + 1)
    seen = np.full((ahead.shape[1], len(years)), np.nan)
    seen[: len(past), study.past.years[known] - years[0]] = past[:, known]
    before = [(0, 0), (0, 0), (0, 0), (len(years) - len(study.years), 0)]
    line, lower, upper = np.pad(ahead[:, order].transpose(3, 1, 0, 2), before, constant_values=np.nan)
    series = [Series(msg("Projected"), line), Series(msg("Observed"), seen[order, None], BLACK, "markers")]
    return LineChart(title, msg("Year"), unit, years, series, [band(study.level, lower, upper)], y_format)


def publications(study: Study, groups: Sequence[Band], first: int) -> list[Publication]:
    """Of the first scenario: actives and the employed by sex, and rates by sex and age."""
    (names, order), scenario = _places(study, first), study.scenarios[0]
    found = []
    if study.territories.counted:
        title = msg("Labour force by sex, scenario {scenario}", scenario=scenario)
        found += _counts(study, "Table actives", title, lambda areas: _actives(study, areas), first)
    if study.territories.unemployment is not None:
        title = msg("Employment by sex, scenario {scenario}", scenario=scenario)
        tables = _counts(
            study, "Table employment", title, lambda areas: np.asarray(employed(study, areas)), first
        )
        found += [replace(one, note=sentences(_same_unemployment(study), one.note)) for one in tables]
    rates = _joined(study, lambda areas: band_rates(study, areas, groups)[:1])[0, order, :, : len(SEXES)]
    title = msg("Activity rates by sex and age, scenario {scenario}", scenario=scenario)
    rows: Axes = {"territory": names, "sex": _SEXES, "age": list(map(str, groups))}
    percent = 100 * np.moveaxis(rates, 1, -1)
    return [*found, Publication("Table rates", title, msg("percent"), rows, study.years, percent, 1)]


def _counts(
    study: Study, name: str, title: str, of: Callable[[Areas], Floats], first: int
) -> list[Publication]:
    names, order = _places(study, first)
    counts = np.moveaxis(_joined(study, of)[0, order, :, : len(SEXES)], 1, -1)
    known = np.asarray(~np.isnan(counts).any(axis=(1, 2)))
    if not known.any():
        return []
    rows: Axes = {"territory": [one for one, has in zip(names, known, strict=True) if has], "sex": _SEXES}
    parents, note = None, ""
    if study.provinces and study.provinces.counted and study.moves is None:
        note = msg("The sexes sum to their total, but the provinces need not sum to the region.")
    if study.moves is not None and study.region is not None and known.all():
        parents = [order.index(study.region) if at >= len(study.territories.names) else -1 for at in order]
    unit = msg("persons") if np.nanmax(counts) > _PERSONS else msg("persons, or the unit of the population")
    decimals, total = 0 if count_format(counts) == COUNT else 2, msg("Total")
    return [Publication(name, title, unit, rows, study.years, counts[known], decimals, total, parents, note)]


def _same_unemployment(study: Study) -> str | None:
    """A warning to readers who would take the figures of a sex or a province for its own."""
    rates = _joined(study, lambda areas: np.asarray(areas.unemployment))[0]
    sexes = (rates == rates[:, :, :1]).all()
    places = len(rates) > 1 and (rates == rates[:1]).all()
    return sentences(
        msg("Women and men are given the same unemployment rate.") if sexes else None,
        msg("All territories are given the same unemployment rate.") if places else None,
    )


def _actives(study: Study, areas: Areas) -> Floats:
    return band_actives(study, areas, [whole(study.ages)])[..., 0]


def _joined(study: Study, of: Callable[[Areas], Floats]) -> Floats:
    """Figures (scenario, territory, ...) of the territories and then the provinces."""
    return np.concatenate([of(areas) for areas in (study.territories, study.provinces) if areas], axis=1)


def _places(study: Study, first: int) -> tuple[list[str], list[int]]:
    """Names and places among the `_joined`, with `first` first. No name stands twice."""
    names = [*study.territories.names, *(study.provinces.names if study.provinces else ())]
    places = {name: at for at, name in enumerate(names)}
    order = list(dict.fromkeys([first, *places.values()]))
    return [names[at] for at in order], order
