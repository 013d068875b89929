"""The functions and templates that start from counts, with defaults, on real files."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.benchmarks.counts_accuracy import backtest_errors, populations, town_errors
from tests.support import ROOT, result_table, shared, summary_text
from xlhh.demography import limits
from xlhh.jobs import run_workbook


def path(name):
    return shared(f"data/population/{name}.csv")


@cache
def real(name):
    return pd.read_csv(path(name), dtype={"age": str})


def run(kind, folder, settings, **tables):
    return run_workbook(ROOT / "workbooks" / f"{kind}.xlsx", folder / "results.xlsx", tables, settings)


def test_norways_counts_give_the_rates_of_the_human_mortality_and_fertility_databases():
    rates = xlhh.pop_rates(path("norway_deaths"), path("norway_population"))
    theirs = real("deaths_and_exposure").query("territory == 'Norway' and age != '100+'").astype({"age": int})
    both = rates.merge(theirs, on=["year", "sex", "age"]).query("deaths > 20")
    assert np.isfinite(rates["rate"]).all()
    assert (both["rate"] * both["exposure"] / both["deaths"] - 1).abs().mean() < 0.005
    children = xlhh.pop_rates(path("norway_births"), path("norway_population")).groupby("year")["rate"].sum()
    assert (children - real("norway_fertility").groupby("year")["rate"].sum()).loc[1990:].abs().max() < 0.05


def test_norways_migration_is_young_and_closes_the_balance():
    found = xlhh.pop_migration(*(path(f"norway_{name}") for name in ("population", "deaths", "births")))
    people, deaths, births = (
        real(f"norway_{name}").groupby("year")[name].sum() for name in ("population", "deaths", "births")
    )
    expected = people.diff().shift(-1).dropna() + deaths - births
    assert found.groupby("year")["net_migration"].sum().to_numpy() == pytest.approx(expected.to_numpy())
    by_age = found.query("year >= 2004").groupby("age")["net_migration"].sum()
    assert 22 <= by_age.idxmax() <= 30 and by_age.loc[75:].abs().sum() < 0.01 * by_age.sum()


def test_koreas_births_by_age_group():
    counted = real("korea_births")
    rates = xlhh.pop_rates(counted, counted).merge(counted, on=["territory", "year", "age"])
    assert len(rates) == len(counted)
    assert rates["rate"].to_numpy() == pytest.approx((rates["births"] / rates["women"]).to_numpy())


@pytest.mark.parametrize("country", ["Portugal", "Iceland", "France"])
def test_deaths_and_exposure_give_a_life_table(country):
    counted = real("deaths_and_exposure").query("territory == @country and year >= 1950")
    rates = xlhh.pop_rates(counted, counted)
    assert len(rates) == len(counted) and np.isfinite(rates["rate"]).all()
    assert xlhh.pop_lifetable(rates).groupby(["year", "sex"])["ex"].first().between(55, 87).all()


@pytest.mark.parametrize(("country", "year", "grouped"), [("France", 2005, False), ("Portugal", 2015, True)])
def test_towns_of_5000_get_an_unbiased_life_expectancy(country, year, grouped):
    path("deaths_and_exposure")
    assert np.abs(town_errors(country, year, grouped, level=1.3).mean(axis=0)).max() < 0.4


@pytest.mark.parametrize(("origin", "ahead"), [(2007, 10), (2012, 5)])
def test_andalusian_provinces_by_age_beat_linear_growth(origin, ahead):
    path("andalusian_provinces_population")
    (total, cells), (line_total, line_cells) = backtest_errors(populations("andalusia"), origin, ahead)
    assert cells < 0.6 * line_cells and total < line_total


@pytest.mark.parametrize("name", ["andalusian_provinces", "norway", "spain"])
@pytest.mark.parametrize("origin", [2008, 2017])
def test_small_areas_stay_believable_for_40_years(name, origin):
    found = xlhh.pop_small_areas(real(f"{name}_population").query("year <= @origin"), origin + 40)
    for _, own in found.groupby("territory"):
        by_sex = own.pivot_table("population", "year", "sex", "sum")
        persons = by_sex.sum(axis=1).to_numpy()
        assert own["population"].min() >= 0 and 0.6 < persons[-1] / persons[0] < 1.4
        assert not limits.MEN_PER_100_WOMEN.excess(100 * by_sex["male"] / by_sex["female"])
        assert not limits.YEARLY_GROWTH.excess(persons[1:] / persons[:-1] - 1)


def test_an_outlook_from_norways_three_files(tmp_path):
    run(
        "outlook",
        tmp_path,
        {"results": "full"},
        **{n: path(f"norway_{n}") for n in ("population", "deaths", "births")},
    )
    book = tmp_path / "results.xlsx"
    total = result_table(book, "Population").query("age == 'total'").set_index("year")["mean (persons)"]
    vital = result_table(book, "Vital rates").query("year == 2024").set_index("indicator")["median"]
    assert 5.9e6 < total[2050] < 6.8e6
    assert vital[["e0_female", "e0_male"]].tolist() == pytest.approx([84.7, 81.5], abs=0.4)
    assert vital["tfr"] == pytest.approx(1.42, abs=0.05)
    assert "derived from the populations" in summary_text(book)


@pytest.mark.parametrize(("kind", "to_year"), [("outlook", None), ("labour", 2035)])
def test_templates_carry_on_a_population_that_comes_alone(tmp_path, kind, to_year):
    rates = pd.read_csv(shared("data/labour/spanish_regions.csv")).query(
        "territory == 'Andalusia' and year <= 2016"
    )
    population = real("andalusian_provinces_population").query("territory != 'Spain'")
    run(kind, tmp_path, {"to_year": to_year}, population=population, rates=rates)
    assert f"carried on to {to_year or 2047} by cohort-change ratios" in summary_text(
        tmp_path / "results.xlsx"
    )
