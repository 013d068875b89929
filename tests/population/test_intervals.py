"""What the intervals hold beyond the fitted past, the rates by age, and the back-test of the total."""

import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.population.cases import GOMPERTZ, births, deaths, histories, indicator, people, said, spain
from tests.support import ROOT, result_table
from xlhh.errors import InputError
from xlhh.jobs import run_workbook
from xlhh.population import example
from xlhh.population.model.chance import Chance, alive_by_chance, born_by_chance
from xlhh.population.model.cohort_component import Start, total
from xlhh.population.model.future_rates import Future, Rates
from xlhh.population.model.migration import Scenario
from xlhh.population.model.options import Simulation
from xlhh.population.model.projection import Model

PAST = np.arange(2000, 2020)
HISTORIES, MIGRATION = histories(), example.tables()["migration"]
STEADY = deaths(years=PAST), pd.concat([births().assign(year=year) for year in PAST])


def luck(ages):
    return next(
        Chance.draw(["Here"], np.array([0]), 1, ages, Simulation(40_000, 1, 0)).years(slice(None))
    ).numbers


def test_chance_has_the_moments_of_binomial_deaths_and_poisson_births():
    persons, dying = np.array([2.0, 10, 40, 400, 1e5]), np.array([0.4, 0.02, 0.1, 0.3, 0.001])
    dead = persons - alive_by_chance(np.broadcast_to(persons, (40_000, 1, 2, 5)), 1 - dying, luck(5))
    assert dead.min() >= 0
    assert dead.mean(axis=(0, 1, 2)) == pytest.approx(persons * dying, rel=0.03)
    assert dead.var(axis=(0, 1, 2)) == pytest.approx(persons * dying * (1 - dying), rel=0.04)
    born = born_by_chance(np.array([0.5, 50]), luck(5))
    for moment in (born.mean(axis=(0, 1)), born.var(axis=(0, 1))):
        assert moment == pytest.approx([0.5, 50], rel=0.03)


def test_a_villages_births_vary_as_a_count_does():
    found = xlhh.pop_indicators(people(20.0), *STEADY, 2021, paths=2000)
    row = indicator(found, "births").loc[2020]
    assert row["upper"] - row["lower"] == pytest.approx(2.56 * np.sqrt(row["mean"]), rel=0.12)


def test_a_population_that_may_be_in_thousands_has_no_chance_unless_asked():
    found, asked = (
        xlhh.pop_indicators(people(20.5), *STEADY, 2021, paths=20, chance=on) for on in (None, True)
    )
    assert said(found, "may be in thousands")
    widths = [indicator(one, "births").eval("upper - lower")[2020] for one in (found, asked)]
    assert widths[0] < 0.01 < 5 < widths[1]


def test_chance_hardly_matters_from_a_million_inhabitants():
    population = HISTORIES[0].eval("population = 0.51 * population")
    migration = MIGRATION.eval("net_migration = 0.51 * net_migration")
    without, added = (
        indicator(xlhh.pop_indicators(population, *HISTORIES[1:], 2030, migration, chance=on), "total").eval(
            "upper - lower"
        )[2030]
        for on in (None, True)
    )
    assert added != without == pytest.approx(added, rel=0.02)


def test_changing_trends_widen_the_intervals_but_not_without_end():
    fitted, changing = (
        xlhh.pop_indicators(*HISTORIES, 2100, MIGRATION, paths=200, changing_trends=on)
        for on in (False, True)
    )
    for name in ("e0_male", "net_migration"):
        narrow, wide = (indicator(one, name).eval("upper - lower") for one in (fitted, changing))
        assert wide[2045] > 1.3 * narrow[2045]
        assert wide[2100] < 2.5 * wide[2045]  # at nearly four times the horizon


def test_a_recent_quickening_of_the_decline_goes_on_for_a_while():
    years = np.arange(1960, 2020)
    fall = 0.005 * (years - 1960) + 0.02 * np.maximum(years - 1995, 0)
    mortality = deaths(GOMPERTZ * np.exp(-fall[:, None, None]), years=years)
    fitted, changing = (
        indicator(
            xlhh.pop_indicators(people(), mortality, STEADY[1], 2030, paths=200, changing_trends=on),
            "e0_male",
        )
        for on in (False, True)
    )
    assert 0.4 < changing["median"][2030] - fitted["median"][2030] < 1.5


def test_forecast_rates_are_those_behind_the_populations_forecast():
    _, mortality, fertility = HISTORIES
    rates = xlhh.pop_rate_forecast(mortality, fertility, 2040, paths=200)
    assert rates["year"].unique().tolist() == list(range(2025, 2041))
    assert rates.eval("0 <= lower <= median <= upper").all()
    last = rates.query("year == 2040")[["component", "sex", "age", "median"]].rename(
        columns={"median": "rate"}
    )
    medians = (
        xlhh.pop_indicators(*HISTORIES, 2040, paths=200)
        .query("year == 2040")
        .set_index("indicator")["median"]
    )
    assert last.query("component == 'fertility'")["rate"].sum() == pytest.approx(medians["tfr"], rel=0.01)
    table = xlhh.pop_lifetable(last.query("component == 'mortality'").drop(columns="component"))
    assert table.query("age == 0")["ex"].tolist() == pytest.approx(
        medians[["e0_female", "e0_male"]].tolist(), abs=0.15
    )
    with pytest.raises(InputError):
        xlhh.pop_rate_forecast(mortality, fertility, 2024)


def test_a_caller_can_steer_each_year_with_extra_migrants():
    start, years = Start(("Here",), 2020, np.full((1, 2, 101), 100.0)), np.arange(2020, 2025)
    dying = Future(Rates(years, np.arange(101), np.broadcast_to(GOMPERTZ, (1, 5, 2, 101))))
    bearing = Future(Rates(years, np.arange(50), np.zeros((1, 5, 1, 50))))
    counts = np.zeros((1, 5, 2, 101))
    counts[..., 30] = 5
    model = Model(start, years, 1, dying, bearing, {"a": Scenario(counts)}, "a", 1.05, None)
    run = list(model.run("a", steer=lambda year, paths, persons, profile: 25_000 - total(persons)))
    assert [year.totals()[1].item() for year in run] == pytest.approx([25_000] * 5)
    assert max(year.imbalance() for year in run) < 1e-12
    assert run[1].population[0, 0, 0, 30] > 2000


def test_the_template_back_tests_the_total_without_seeing_it(tmp_path):
    names = {
        "population": "population",
        "mortality": "mortality",
        "fertility": "fertility",
        "migration": "net_migration",
    }
    tables = {sheet: spain(name).query("1990 <= year <= 2018") for sheet, name in names.items()}
    tables["population"] = tables["population"].query("year in (2008, 2013, 2018)")
    settings = {"paths": 50, "to_year": 2020, "results": "full"}
    book = run_workbook(ROOT / "workbooks" / "population.xlsx", tmp_path / "out.xlsx", tables, settings).path
    found = result_table(book, "Back-test")
    population, *rest = tables.values()
    mortality, fertility, migration = (one.query("year < 2008") for one in rest)
    blind = xlhh.pop_indicators(
        population.query("year == 2008"), mortality, fertility, 2018, migration, paths=50
    )
    assert found["mean"].tolist() == pytest.approx(indicator(blind, "total")["mean"][[2013, 2018]].tolist())
    assert found["observed"].tolist() == pytest.approx(
        population.groupby("year")["population"].sum()[1:].tolist()
    )
    assert set(result_table(book, "Rates by age")["component"]) == {"mortality", "fertility"}
