"""The charts of the labour workbook."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from xlhh.arrays import FEMALE, MALE, SEXES, Floats
from xlhh.labour.model.ages import OPEN_AGE, PEOPLE, five_year_groups, whole, working_ages
from xlhh.labour.model.labour_force import decompose
from xlhh.labour.report.summary import has_population
from xlhh.labour.report.tables import band_actives, band_rates
from xlhh.labour.study import Study
from xlhh.sheets.charts import BLACK, GREY, BarChart, Chart, Interval, LineChart, Pyramid, Series
from xlhh.sheets.report import Gallery

_LINES = 6
_RATE, _RATIO, _BORN = "Activity rate", "Women's rate over men's", "Generation (year of birth)"


class Figures:
    """Charts of a study. Those of one scenario show the first."""

    def __init__(self, study: Study) -> None:
        self.study, self.names = study, study.territories.names
        self.bands = (working_ages(study.ages), whole(study.ages))
        self.rates = band_rates(study, study.territories, self.bands)
        self.groups = five_year_groups(study.ages)
        self.actives = band_actives(study, study.territories, self.groups)

    def summary(self, place: int) -> list[Chart]:
        """Four for the first sheet."""
        curves = [self.age_curves(place, MALE), self.age_curves(place, FEMALE)]
        if has_population(self.study, place):
            return [self.labour_force(place), self.pyramid(place), *curves]
        return [self.overall_rate(place, MALE, 0), self.overall_rate(place, FEMALE, 0), *curves]

    def galleries(self, chosen: Sequence[int], provinces: Sequence[int]) -> list[Gallery]:
        """A sheet each for scenarios, age curves, generations and provinces."""
        drawn = ""
        if len(chosen) < len(self.names):
            drawn = (
                f" {len(chosen)} of {len(self.names):,} territories are drawn; chart_territories picks them."
            )
        first = self.study.scenarios[0]
        return [
            Gallery(
                "Charts scenarios",
                "The scenarios compared",
                [c for p in chosen for c in self.scenarios(p)],
                drawn.strip(),
            ),
            Gallery(
                "Charts ages",
                "Activity by age",
                [self.age_curves(place, sex) for place in chosen for sex in (MALE, FEMALE)],
                f"Markers are observed; an age group's stands at its middle age.{drawn}",
            ),
            Gallery(
                "Charts generations",
                "Women's activity relative to men's, by generation",
                [chart for place in chosen for chart in self.generations(place)],
                f"Markers are observed; lines are fitted and projected, in the scenario {first}.{drawn}",
            ),
            Gallery(
                "Charts provinces",
                f"The provinces in the scenario {first}",
                self.provinces(provinces),
                "Rates converge age by age. Overall rates may still differ, because age structures do.",
            ),
        ]

    def scenarios(self, place: int) -> list[Chart]:
        """The scenarios side by side, and why the first one's rate changes."""
        by_sex = [self.overall_rate(place, MALE, 0), self.overall_rate(place, FEMALE, 0)]
        if not has_population(self.study, place):
            return by_sex
        totals = [self.labour_force(place), self.overall_rate(place, -1, 1)]
        return [*totals, *by_sex, self.decomposition(place), self.pyramid(place)]

    def labour_force(self, place: int) -> Chart:
        """Actives in every scenario."""
        series = self._by_scenario(self.actives[:, place, :, -1].sum(axis=-1))
        return LineChart(
            f"{self.names[place]}: labour force",
            "Year",
            "Actives",
            self.study.years,
            series,
            y_format="#,##0",
        )

    def overall_rate(self, place: int, sex: int, band: int) -> Chart:
        """The rate of one of `bands` in every scenario."""
        title = f"{self.names[place]}: {list(PEOPLE.values())[sex]} aged {self.bands[band]}"
        series = self._by_scenario(self.rates[:, place, :, sex, band])
        return LineChart(title, "Year", _RATE, self.study.years, series, y_format="0.0%")

    def age_curves(self, place: int, sex: int) -> Chart:
        """The base year, and every scenario at the horizon."""
        study, survey = self.study, self.study.projection.start.survey
        ages, (first, last) = study.ages[study.ages < OPEN_AGE], study.years[[0, -1]]
        rates = study.territories.rates[:, place, :, sex, : len(ages)]
        observed = np.full(len(ages), np.nan)
        for band, rate in zip(survey.bands, survey.rates[place, -1, sex], strict=True):
            if band.high is not None and band.high < OPEN_AGE:
                observed[(band.low + band.high) // 2 - study.ages[0]] = rate
        series = [
            Series(str(first), rates[0, 0], BLACK, "dashed"),
            Series(f"{first}, observed", observed, BLACK, "markers", legend=False),
            *self._by_scenario(rates[:, -1]),
        ]
        title = f"{self.names[place]}: {PEOPLE[SEXES[sex]]}, {first} and {last}"
        return LineChart(title, "Age", _RATE, ages, series, y_format="0%")

    def pyramid(self, place: int) -> Chart:
        """Actives at the horizon, with the base year's in outline."""
        (first, last), actives = self.study.years[[0, -1]], self.actives[0, place]
        title = f"{self.names[place]}: actives in {last}, {self.study.scenarios[0]}"
        outline = (str(first), actives[0, MALE], actives[0, FEMALE])
        return Pyramid(
            title, "Actives", list(map(str, self.groups)), actives[-1, MALE], actives[-1, FEMALE], outline
        )

    def decomposition(self, place: int) -> Chart:
        """The change of the overall rate at the horizon, in its three parts."""
        own, (first, last) = self.study.territories, self.study.years[[0, -1]]
        parts = vars(decompose(own.rates[:, place], own.people[:, place]))
        series = [
            Series(name.capitalize(), 100 * part[:, -1, -1], BLACK if name == "change" else index - 1)
            for index, (name, part) in enumerate(parts.items())
        ]
        title = f"{self.names[place]}: change of the {self.bands[1]} rate, {first}-{last}"
        return BarChart(title, "Scenario", "Percentage points", self.study.scenarios, series, y_format="0.0")

    def generations(self, place: int) -> list[Chart]:
        """A few generations' ratios with their curves, and the trends that anchor them."""
        women, scenario, name = (
            self.study.projection.start.women,
            self.study.projection.scenarios[0],
            self.names[place],
        )
        ratios = women.completed(scenario)[place]
        working = self.study.ages < women.retirement_age
        series = []
        for color, born in enumerate(self.study.years[0] // 5 * 5 - np.array([50, 40, 30, 20, 10])):
            if 0 <= (row := born - women.generations[0]) < len(ratios):
                series.append(Series(f"Born {born}", ratios[row, working], color))
                series.append(
                    Series(f"{born}, observed", women.observed[place, row, working], color, "markers", False)
                )
        charts: list[Chart] = [
            LineChart(
                f"{name}: ratio by generation",
                "Age",
                _RATIO,
                self.study.ages[working],
                series,
                y_format="0.00",
            )
        ]
        if fit := women.fits[place]:
            shown = np.abs(women.generations - self.study.years[0] + 35) <= 35
            anchored = fit.anchored
            for title, unit, features in (
                (
                    "plateau and minimum of the ratio",
                    _RATIO,
                    {"Plateau, from 45": anchored.plateau, "Minimum": anchored.minimum},
                ),
                ("age at the minimum", "Age", {"Age at the minimum": anchored.minimum_age}),
            ):
                series = []
                for color, (label, feature) in enumerate(features.items()):
                    seen = feature.observed[shown]
                    ahead = np.cumsum(~np.isnan(feature.observed[::-1]))[::-1][shown] <= 1
                    series.append(Series(label, np.where(ahead, feature.value[shown], np.nan), color))
                    series.append(Series(f"{label}, observed", seen, color, "markers", legend=False))
                charts.append(
                    LineChart(
                        f"{name}: {title}",
                        _BORN,
                        unit,
                        women.generations[shown],
                        series,
                        y_format="0.00" if unit == _RATIO else "0.0",
                    )
                )
        return charts

    def provinces(self, chosen: Sequence[int]) -> list[Chart]:
        """Each sex's rate at working ages, and its age curve in the base year."""
        study, provinces = self.study, self.study.provinces
        if provinces is None or study.region is None:
            return []
        overall, region = band_rates(study, provinces, self.bands[:1])[0, ..., 0], study.region
        charts: list[Chart] = []
        for what, x_title, x, parts, own in (
            (
                f"aged {self.bands[0]}",
                "Year",
                study.years,
                overall.swapaxes(1, 2),
                self.rates[0, region, ..., 0].T,
            ),
            (
                f"in {study.years[0]}",
                "Age",
                study.ages,
                provinces.rates[0, :, 0],
                study.territories.rates[0, region, 0],
            ),
        ):
            for sex in (MALE, FEMALE):
                values, named, spread = parts[:, sex], list(chosen), []
                if len(values) > _LINES:
                    spread = [
                        Interval(
                            f"All {len(values):,} provinces", values.min(axis=0), values.max(axis=0), GREY
                        )
                    ]
                if not 0 < len(named) <= _LINES:
                    ranked = np.argsort(values.mean(axis=1)).tolist()
                    named = [ranked[-1], ranked[0]] if spread else list(range(len(values)))
                series = [Series(provinces.names[p], values[p], color) for color, p in enumerate(named)]
                series.append(Series(self.names[region], own[sex], BLACK, "dashed"))
                title = f"{PEOPLE[SEXES[sex]].capitalize()} {what}, by province"
                charts.append(LineChart(title, x_title, _RATE, x, series, spread, "0%"))
        return charts

    def _by_scenario(self, values: Floats) -> list[Series]:
        return [
            Series(name, row, index % _LINES, "line" if index < _LINES else "dashed")
            for index, (name, row) in enumerate(zip(self.study.scenarios, values, strict=True))
        ]
