"""Every labour function and the template, with defaults, on real files, against a demographer's limits."""

import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.labour import cases

pytestmark = pytest.mark.filterwarnings("ignore::xlhh.errors.XlhhWarning")

ORIGINS = [
    ("oecd_countries", 1989),
    ("oecd_countries", 2004),
    ("oecd_countries", 2019),
    ("countries_five_year", 1990),
    ("countries_five_year", 2009),
    ("countries_five_year", 2021),
    ("spanish_regions", 2003),
    ("spanish_regions", 2013),
    ("spanish_regions", 2023),
    ("spain_single_age_noisy", 2010),
    ("spain_single_age_noisy", 2020),
    ("us_single_age", 1980),
    ("us_single_age", 2016),
    ("andalusian_provinces_2016", 2016),
]
PRIME = [f"{low}-{low + 4}" for low in range(25, 55, 5)]


def known_in(name, origin, *territories):
    rates = cases.real(name, *territories).query("year <= @origin")
    return rates[rates.territory.isin(rates.territory[rates.year == origin])]


def every_nth(rates, step, first):
    """Some of the territories, for speed. Each origin starts at another."""
    names = rates.territory.unique()
    return rates[rates.territory.isin(names[first % min(step, len(names)) :: step])]


def largest_fall(projection):
    groups = cases.grouped(projection, PRIME).unstack("year")
    return (groups.iloc[:, 0] - groups.min(axis=1)).max()


@pytest.mark.parametrize(("name", "origin"), ORIGINS)
@pytest.mark.parametrize("method", ["forecast", "paper"])
def test_the_templates_scenarios_are_in_order_and_believable_for_fifty_years(name, origin, method):
    settings = {"to_year": origin + 50, "age_groups": ";".join(["16-64", *PRIME])}
    rates = every_nth(known_in(name, origin), 3, origin + (method == "paper"))
    sheets = {"Scenarios": cases.paper_scenarios()} if method == "paper" else {}
    report, said = cases.run(settings | {"paths": 2}, rates=rates, **sheets)
    assert [check.claim for check in report.checks if not check.closes] == []
    assert "hardly ever move" not in said
    rates = cases.tables(report)["Rates by age group"].set_index(["scenario", "territory", "sex", "year"])
    assert (rates[PRIME].groupby(level=[0, 1, 2]).transform("first") - rates[PRIME]).max().max() < 0.1
    overall = rates["16-64"].xs(origin + 25, level="year").unstack("scenario")
    assert (overall.Low < overall.Medium).all() and (overall.Medium <= overall.High).all()
    assert (overall.High - overall.Low).between(0.002, 0.2).all()
    assert overall.stack().between(0.3, 0.95).all()


@pytest.mark.parametrize(("name", "origin"), ORIGINS)
def test_the_forecast_and_its_interval_are_believable_for_fifty_years(name, origin):
    forecast = xlhh.lf_forecast(every_nth(known_in(name, origin), 5, origin), origin + 50)
    assert ((forecast.lower >= 0) & (forecast.lower <= forecast.rate)).all()
    assert ((forecast.rate <= forecast.upper) & (forecast.upper <= 1)).all()
    last = forecast[forecast.year == origin + 50]
    age = last.age.astype(str).str[:2].astype(int)
    assert last[age.between(30, 49) & (last.sex == "male")].rate.between(0.7, 1).all()
    assert last[age >= 65].rate.mean() < 0.3
    assert 0.1 < (last.upper - last.lower)[age < 65].mean() < 0.6


@pytest.mark.parametrize("women", ["trend", "carried"])
@pytest.mark.parametrize(
    ("territory", "origin"), [("Japan", 1989), ("Estonia", 2004), ("Estonia", 2019), ("Czech Republic", 2004)]
)
def test_a_deep_dip_at_motherhood_is_neither_deepened_nor_kept_for_life(territory, origin, women):
    assert (
        largest_fall(xlhh.lf_project(known_in("oecd_countries", origin, territory), origin + 50, women=women))
        <= 5
    )


def test_the_limits_lower_the_error_and_a_user_can_lift_them():
    rates = cases.real("oecd_countries", "Japan", "Czech Republic")
    limited, free = (
        xlhh.lf_backtest(rates, 2004, ratio_limits=limits)
        .query("sex == 'female'")
        .groupby("model")
        .mae.mean()
        for limits in ("yes", "no")
    )
    assert (limited < free)[["projection", "carried"]].all()
    assert (
        largest_fall(xlhh.lf_project(known_in("oecd_countries", 1989, "Japan"), 1999, ratio_limits="no")) > 10
    )


@pytest.mark.parametrize("name", sorted({name for name, _ in ORIGINS}))
def test_curves_probabilities_ratios_and_errors_are_in_range(name):
    rates = cases.real(name).loc[lambda frame: frame.year >= frame.year.max() - 8]
    last = rates.year.max()
    assert xlhh.lf_curve(rates).rate.between(0, 1).all()
    assert xlhh.lf_probabilities(rates)[["entry", "exit"]].stack().between(0, 1).all()
    assert xlhh.lf_ratios(rates, last + 50).query("25 <= age < 55").ratio.between(0.3, 1.5).all()
    if rates.year.nunique() > 5:
        assert 0.005 < xlhh.lf_backtest(rates, last - 5).mae.mean() < 0.06


@pytest.mark.parametrize("origin", [2003, 2013])
def test_the_regions_of_spain_give_a_believable_labour_force(origin):
    rates, people = known_in("spanish_regions", origin), cases.real("spanish_regions_population")
    spain = xlhh.lf_project(rates.query("territory == 'Spain'"), 2023)
    regions = xlhh.lf_provinces(spain, rates, origin + 25, people)
    assert xlhh.lf_active(regions, people).query("sex == 'total'").rate.between(0.4, 0.72).all()
    parts = xlhh.lf_decompose(regions, people, origin)
    assert parts[["change", "demographic", "participation"]].abs().max().max() < 0.0125 * (2023 - origin)


def test_a_logistic_trend_of_real_rates_stays_within_its_bounds():
    series = cases.real("oecd_countries", "Japan").query("sex == 'female' and age == '30-34'")
    trend = xlhh.logistic_trend(series[["year", "rate"]].set_axis(["year", "value"], axis=1), 2100, 30, 95)
    assert trend.value.between(30, 95).all() and trend.value.is_monotonic_increasing


def same_in_the_years_of(short, long):
    keys = [column for column in ("scenario", "territory", "year", "sex", "age") if column in short]
    short = short.set_index(keys)
    pd.testing.assert_frame_equal(short, long.set_index(keys).loc[short.index], rtol=1e-6, atol=1e-7)


@pytest.mark.parametrize("settings", [{}, {"entry_delay": "return"}, {"catch_up": 0.5}, {"women": "carried"}])
def test_no_projected_rate_depends_on_the_last_year(settings):
    references = cases.reference("Netherlands"), cases.reference("Sweden")
    same_in_the_years_of(
        *(xlhh.lf_project(cases.history(), y, *references, **settings) for y in (2012, 2060))
    )


def test_no_forecast_depends_on_the_last_year_even_with_a_later_target():
    target = [["sex", "year", "age", "rate"], ["male", 2030, "55-64", 75]]
    same_in_the_years_of(*(xlhh.lf_forecast(cases.history(), year, target) for year in (2012, 2060)))


def test_no_ratio_or_trend_depends_on_the_last_year():
    short, long = (
        xlhh.lf_ratios(cases.history(), y).set_index(["generation", "age"]).ratio for y in (2012, 2060)
    )
    np.testing.assert_allclose(short, long[short.index], atol=1e-6)
    series = [["year", "value"], [2000, 0.4], [2001, 0.45], [2003, 0.5]]
    same_in_the_years_of(*(xlhh.logistic_trend(series, year, 0, 1) for year in (2005, 2050)))


def test_no_figure_of_the_template_depends_on_the_last_year():
    scenarios = [["scenario", "exit_territory", "population"], ["Mine", "Sweden", "Medium"]]
    short, long = (cases.tables(cases.run({"to_year": y}, Scenarios=scenarios)[0]) for y in (2010, 2030))
    for name in ("Forecast", "Labour force", "Rates by age", "Province labour force", "Province rates"):
        same_in_the_years_of(short[name], long[name])


def test_no_labour_force_of_the_outlook_depends_on_the_last_year():
    short, long = (
        cases.tables(
            cases.run({"to_year": y, "method": "projection"}, "outlook", persons=None, households=None)[0]
        )
        for y in (2027, 2040)
    )
    same_in_the_years_of(short["Labour force"], long["Labour force"])
    last = long["Labour force"].query("year == 2040")
    assert ((last.lower < last["mean"]) & (last["mean"] < last.upper)).all()


def test_a_scenario_that_races_or_is_out_of_order_is_pointed_out():
    scenarios = cases.paper_scenarios()[:2].assign(scenario=["Alto", "Bajo"], entry_convergence=[None, 2026])
    scenarios = scenarios.assign(return_year=2049, exit_convergence=2034, parity_generation=None)
    report, said = cases.run(rates=known_in("spanish_regions", 2023, "Andalusia"), Scenarios=scenarios)
    assert "Scenarios!A3: The rate of men aged 16-19 (Andalusia) goes from 17%" in said
    failed = " ".join(check.claim for check in report.checks if not check.closes)
    assert "30 points in ten years" in failed and "order Bajo and Alto" in failed
