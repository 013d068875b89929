"""The charts of the labour workbook."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlhh.arrays import FEMALE, MALE, SEXES, Floats, Ints
from xlhh.demography.indicator_titles import TITLES
from xlhh.labour.inputs.rates import PEOPLE
from xlhh.labour.model.ages import OPEN_AGE, SEXES_AND_TOTAL, five_year_groups, whole, working_ages
from xlhh.labour.model.labour_force import decompose
from xlhh.labour.report.generation_charts import generation_charts, markers
from xlhh.labour.report.totals import (
    active_limits,
    band_actives,
    band_rates,
    employed,
    has_population,
    past_actives,
    past_rates,
)
from xlhh.labour.study.run import Study
from xlhh.messages import msg, sentences
from xlhh.sheets.charts import BLACK, GREY, BarChart, Chart, Interval, LineChart, Series
from xlhh.sheets.figures import band, count_format, fan, pyramid
from xlhh.sheets.report import PERCENT, Gallery

_LINES = 6
_RATE = TITLES["activity_rate"]
_PARTS = {
    "change": msg("Change"),
    "demographic": msg("Demographic"),
    "participation": msg("Participation"),
    "interaction": msg("Interaction"),
}
_PART_COLORS = (BLACK, 5, 4, GREY)
"""None is that of one of the first four scenarios."""


class Charts:
    """Charts of a study. Those of one scenario show the first."""

    def __init__(self, study: Study) -> None:
        self.study, self.names = study, study.territories.names
        self.bands = (working_ages(study.ages), whole(study.ages))
        self.rates = band_rates(study, study.territories, self.bands)
        self.observed, self.observed_actives = past_rates(study, self.bands), past_actives(study)
        self.groups = five_year_groups(study.ages)
        self.actives = band_actives(study, study.territories, self.groups)

    def summary(self, place: int) -> list[Chart]:
        """Four for the first sheet."""
        by_sex = [self.overall_rate(place, MALE, 0), self.overall_rate(place, FEMALE, 0)]
        if has_population(self.study, place):
            return [self.labour_force(place), self.pyramid(place), *by_sex]
        return [*by_sex, self.age_curves(place, MALE), self.age_curves(place, FEMALE)]

    def galleries(self, chosen: Sequence[int], provinces: Sequence[int]) -> list[Gallery]:
        """A sheet each for scenarios, age curves, generations and provinces."""
        drawn = None
        if len(chosen) < len(self.names):
            drawn = msg(
                "The charts show {drawn} of {count:,} territories; {setting} picks them.",
                drawn=len(chosen),
                count=len(self.names),
                setting="chart_territories",
            )
        projection = self.study.projection
        women, first = projection.start.women, projection.scenarios[0]
        ratios = women.completed(first)
        return [
            Gallery(
                "Charts scenarios",
                msg("The scenarios compared"),
                [chart for place in chosen for chart in self.scenarios(place)],
                sentences(
                    msg(
                        "The band is that of the scenario {name}. An observed year without a population has "
                        "the age structure of the next year with one.",
                        name=first.name,
                    ),
                    drawn,
                ),
            ),
            Gallery(
                "Charts ages",
                msg("Activity by age"),
                [self.age_curves(place, sex) for place in chosen for sex in (MALE, FEMALE)],
                sentences(msg("Markers are observed; an age group's stands at its middle age."), drawn),
            ),
            Gallery(
                "Charts generations",
                msg("Women's activity relative to men's, by generation"),
                [chart for place in chosen for chart in generation_charts(women, ratios[place], place)],
                sentences(
                    msg(
                        "Markers are observed; lines are fitted and projected by the paper's method, in the "
                        "scenario {name}.",
                        name=first.name,
                    ),
                    drawn,
                ),
            ),
            Gallery(
                "Charts provinces",
                msg("The provinces in the scenario {name}", name=first.name),
                self.provinces(provinces),
                msg("Rates converge age by age. Overall rates may still differ, because age structures do."),
            ),
        ]

    def scenarios(self, place: int) -> list[Chart]:
        """The scenarios side by side, and why the first one's rate changes."""
        by_sex = [self.overall_rate(place, MALE, 0), self.overall_rate(place, FEMALE, 0)]
        if not has_population(self.study, place):
            return by_sex
        totals = [self.labour_force(place), self.overall_rate(place, -1, 1)]
        return [*totals, *by_sex, self.decomposition(place), self.pyramid(place), *self.employment(place)]

    def labour_force(self, place: int) -> Chart:
        """Actives in every scenario."""
        actives = self.actives[:, place, :, -1].sum(axis=-1)
        title = msg("{territory}: labour force", territory=self.names[place])
        return fan(
            title,
            msg("Actives"),
            self.study.years,
            self._by_scenario(actives),
            [band(self.study.level, *active_limits(self.study, self.study.territories)[:, 0, place, :, -1])],
            self._seen(self.observed_actives[place]),
            count_format(actives),
        )

    def employment(self, place: int) -> list[Chart]:
        """The employed in every scenario, if unemployment rates were given."""
        counts = employed(self.study, self.study.territories)
        if counts is None or np.isnan(counts := counts[:, place, :, -1]).any():
            return []
        title, series = msg("{territory}: employment", territory=self.names[place]), self._by_scenario(counts)
        return [fan(title, msg("Employed"), self.study.years, series, y_format=count_format(counts))]

    def overall_rate(self, place: int, sex: int, at: int) -> Chart:
        """The rate of one of `bands` in every scenario."""
        people, ages = PEOPLE[SEXES_AND_TOTAL[sex]], str(self.bands[at])
        title = msg(
            "{territory}: {people} aged {ages}", territory=self.names[place], people=people, ages=ages
        )
        series = self._by_scenario(self.rates[:, place, :, sex, at])
        study, limits = self.study, self.study.territories.limits
        assert limits is not None
        shade = band(study.level, *limits[:, 0, place, :, sex, 0 if at else -1])
        observed = self._seen(self.observed[place, :, sex, at])
        return fan(title, _RATE, study.years, series, [shade], observed, PERCENT)

    def age_curves(self, place: int, sex: int) -> Chart:
        """The base year, and every scenario at the horizon."""
        study, survey = self.study, self.study.projection.start.survey
        ages, (first, last) = study.ages[study.ages < OPEN_AGE], study.years[[0, -1]]
        rates = study.territories.rates[:, place, :, sex, : len(ages)]
        observed = np.full(len(ages), np.nan)
        for group, rate in zip(survey.bands, survey.rates[place, -1, sex], strict=True):
            if group.high is not None and group.high < OPEN_AGE:
                observed[(group.low + group.high) // 2 - study.ages[0]] = rate
        series = [
            Series(str(first), rates[0, 0], BLACK, "dashed"),
            markers(str(first), observed, BLACK),
            *self._by_scenario(rates[:, -1]),
        ]
        title = msg(
            "{territory}: {people}, {first} and {last}",
            territory=self.names[place],
            people=PEOPLE[SEXES[sex]],
            first=first,
            last=last,
        )
        return LineChart(title, msg("Age"), _RATE, ages, series, y_format="0%")

    def pyramid(self, place: int) -> Chart:
        """Actives at the horizon, with the base year's in outline."""
        (first, last), actives = self.study.years[[0, -1]], self.actives[0, place]
        title = msg(
            "{territory}: actives in {year}, {scenario}",
            territory=self.names[place],
            year=last,
            scenario=self.study.scenarios[0],
        )
        return pyramid(title, actives[-1], first, actives[0], self.groups)

    def decomposition(self, place: int) -> Chart:
        """The change of the overall rate at the horizon, in its three parts."""
        own, (first, last) = self.study.territories, self.study.years[[0, -1]]
        parts = vars(decompose(own.rates[:, place], own.people[:, place]))
        series = [
            Series(_PARTS[name], 100 * part[:, -1, -1], color)
            for (name, part), color in zip(parts.items(), _PART_COLORS, strict=True)
        ]
        title = msg(
            "{territory}: change of the {ages} rate, {first}-{last}",
            territory=self.names[place],
            ages=str(self.bands[1]),
            first=first,
            last=last,
        )
        return BarChart(
            title, msg("Scenario"), msg("Percentage points"), self.study.scenarios, series, y_format="0.0"
        )

    def provinces(self, chosen: Sequence[int]) -> list[Chart]:
        """Each sex's rate at working ages, and its age curve in the base year."""
        study, provinces, region = self.study, self.study.provinces, self.study.region
        if provinces is None or region is None:
            return []
        overall, ages, year = (
            band_rates(study, provinces, self.bands[:1])[0, ..., 0],
            str(self.bands[0]),
            study.years[0],
        )
        over_time, by_age = [], []
        for sex in (MALE, FEMALE):
            people = PEOPLE[SEXES[sex]]
            title = msg("Provinces: {people} aged {ages}", people=people, ages=ages)
            lines = provinces.names, overall[..., sex], self.names[region], self.rates[0, region, :, sex, 0]
            over_time.append(_beside_region(title, msg("Year"), study.years, chosen, *lines))
            title = msg("Provinces: {people} in {year}", people=people, year=year)
            lines = (
                provinces.names,
                provinces.rates[0, :, 0, sex],
                self.names[region],
                study.territories.rates[0, region, 0, sex],
            )
            by_age.append(_beside_region(title, msg("Age"), study.ages, chosen, *lines))
        return over_time + by_age

    def _seen(self, values: Floats) -> tuple[Ints, Floats]:
        known = ~np.isnan(values)
        return self.study.past.years[known], values[known]

    def _by_scenario(self, values: Floats) -> list[Series]:
        return [
            Series(name, row, index % _LINES, "line" if index < _LINES else "dashed")
            for index, (name, row) in enumerate(zip(self.study.scenarios, values, strict=True))
        ]


def _beside_region(
    title: str,
    x_title: str,
    x: Ints,
    chosen: Sequence[int],
    names: Sequence[str],
    rates: Floats,
    region: str,
    own: Floats,
) -> Chart:
    """The chosen provinces, or all if they are few; else the highest and lowest, over the range of all."""
    named, spread = list(chosen), []
    if len(rates) > _LINES:
        spread = [
            Interval(
                msg("All {count:,} provinces", count=len(rates)), rates.min(axis=0), rates.max(axis=0), GREY
            )
        ]
    if not 0 < len(named) <= _LINES:
        ranked = np.argsort(rates.mean(axis=1)).tolist()
        named = [ranked[-1], ranked[0]] if spread else list(range(len(rates)))
    series = [Series(names[place], rates[place], color) for color, place in enumerate(named)]
    return LineChart(title, x_title, _RATE, x, [*series, Series(region, own, BLACK, "dashed")], spread, "0%")
