import numpy as np
import pandas as pd
import pytest
from scipy.linalg import expm

import xlhh
from tests.population.cases import (
    AGES,
    GOMPERTZ,
    SEXES,
    births,
    by_age,
    deaths,
    people,
    said,
    spain,
    still,
    totals,
)
from xlhh.errors import InputError

TWO = ("North", "South")


def gap(balance):
    change = balance.eval("start + births - deaths + net_migration + net_moves - end")
    return (change / balance["end"]).abs().max()


def test_spain_from_2002_lands_within_one_percent_of_2019_and_its_balance_closes():
    start = spain("population").query("year == 2002")
    arguments = (start, spain("mortality"), spain("fertility"), 2019, spain("net_migration"))
    projected, balance = totals(xlhh.pop_project(*arguments)), xlhh.pop_balance(*arguments)
    assert projected[2019] == pytest.approx(totals(spain("population"))[2019], rel=0.01)
    assert gap(balance) < 1e-9
    assert balance["end"].tolist() == pytest.approx(projected[1:].tolist(), rel=1e-12)
    given = spain("net_migration").query("2002 <= year < 2019")["net_migration"]
    assert balance["net_migration"].tolist() == pytest.approx(given.tolist())


def test_the_life_tables_own_population_is_stationary():
    table = xlhh.pop_lifetable(deaths())
    stationary = table["person_years"].to_numpy().reshape(2, -1) * [[1], [1.05]]
    fertility = births(205_000 / stationary[0, 15:50].sum())
    result = xlhh.pop_project(people(stationary), deaths(), fertility, 2060)
    assert result.query("year == 2060")["population"].to_numpy() == pytest.approx(stationary.ravel())


def test_growth_settles_at_lotkas_rate():
    women = xlhh.pop_lifetable(deaths()).query("sex == 'female'")["person_years"].to_numpy()[15:50] / 1e5
    fertility = births(2.05 / (women * np.exp(-0.01 * (np.arange(15, 50) + 0.5))).sum())
    persons = totals(xlhh.pop_project(people(), deaths(), fertility, 2320))
    assert np.log(persons[2320] / persons[2319]) == pytest.approx(0.01, abs=2e-5)


def test_each_years_rates_are_used_and_the_last_are_held():
    fertility = pd.concat([births(0.02).assign(year=2020), births(0.04).assign(year=2022)])
    balance = xlhh.pop_balance(people(), deaths(0.0), fertility, 2025)
    assert balance["births"].tolist() == pytest.approx([700, 1050, 1400, 1400, 1400])
    assert said(balance, "lacks 2021")


def test_migrants_of_an_age_end_the_year_half_at_it_and_half_at_the_next():
    migration = by_age(net_migration=100.0 * (AGES == 30))
    result = xlhh.pop_project(people(0.0), *still(), 2021, migration).query("year == 2021 and population > 0")
    assert result[["age", "population"]].to_numpy().tolist() == [[30, 50], [31, 50]] * 2


def test_a_total_is_spread_over_young_adults_of_both_sexes():
    result = xlhh.pop_project(people(0.0), *still(), 2021, [["year", "net_migration"], [2020, 1000]])
    assert result.groupby("sex")["population"].sum().tolist() == pytest.approx([500, 500])
    assert 24 <= result.groupby("age")["population"].sum().idxmax() <= 29


@pytest.mark.parametrize(
    "headers", [("immigration", "emigration_rate"), ("Inmigrantes", "Tasa de emigración")]
)
def test_immigrants_are_counts_and_emigration_a_rate(headers):
    balance = xlhh.pop_balance(people(), *still(), 2021, [["year", *headers], [2020, 2000, 0.1]])
    assert balance["end"][0] == pytest.approx(203_000 * np.exp(-0.1) + 1000)
    assert balance["net_migration"][0] + balance["emigration"][0] == pytest.approx(2000)


def test_emigrants_may_be_counts_too():
    migration = [["year", "sex", "age", "immigrants", "emigrants"]]
    migration += [[2020, sex, age, 300, 100] for sex in SEXES for age in ("0-19", "20-39", "40+")]
    assert xlhh.pop_balance(people(), *still(), 2021, migration)["net_migration"][0] == pytest.approx(1200)


def test_the_name_of_a_place_is_not_taken_for_a_header():
    migration = [["territory", "year", "immigration"], ["Neto", 2020, 6], ["Salidas", 2020, 8]]
    balance = xlhh.pop_balance(people(territories=("Neto", "Salidas")), *still(), 2021, migration)
    assert balance["net_migration"].tolist() == pytest.approx([6, 8])


def test_no_more_can_leave_than_live_there():
    migration = by_age(net_migration=-5000.0 * (AGES == 30))
    result = xlhh.pop_project(people(), deaths(), births(), 2023, migration)
    assert result["population"].min() == 0
    assert said(result, "more people were to leave")
    assert gap(xlhh.pop_balance(people(), deaths(), births(), 2023, migration)) < 1e-12


def test_moves_follow_the_matrix_exponential_and_add_up_to_the_region():
    moves = [["origin", "destination", "rate"], ["North", "South", 0.05], ["south", "North", 0.01]]
    result = xlhh.pop_multiregional(people(territories=TWO), *still(), 2030, moves, region="Both")
    last = result.query("year == 2030").groupby("territory", sort=False)["population"].sum()
    expected = np.full(2, 202_000) @ expm(10 * np.array([[-0.05, 0.05], [0.01, -0.01]]))
    assert last.tolist() == pytest.approx([*expected, 404_000], rel=1e-4)


def test_moves_may_differ_by_year_and_age():
    moves = [["origin", "destination", "year", "age", "rate"]]
    moves += [
        [*TWO, year, age, rate * (age == "20-29")]
        for year, rate in ((2020, 0), (2021, 0.1))
        for age in ("0-19", "20-29", "30+")
    ]
    south = xlhh.pop_multiregional(people(territories=TWO), *still(), 2023, moves).query(
        "territory == 'South'"
    )
    assert np.diff(totals(south)) == pytest.approx([0, 1900, 1750], abs=80)
    assert south.query("year == 2023 and age == 50")["population"].tolist() == pytest.approx([1000, 1000])


def test_territories_together_equal_their_runs_alone_in_any_row_order():
    population = people(np.random.default_rng(1).uniform(500, 900, (2, 1, 2, 101)), territories=TWO)
    mortality = deaths(GOMPERTZ * np.array([1, 1.4])[:, None, None, None], territories=TWO)
    before = mortality.copy()
    both = xlhh.pop_project(population, mortality[::-1], births(), 2030)
    alone = xlhh.pop_project(population.query("territory == 'South'"), mortality, births(), 2030)
    assert both.query("territory == 'South'")["population"].tolist() == pytest.approx(
        alone["population"].tolist()
    )
    assert mortality.equals(before)


def test_five_year_groups_project_nearly_as_single_ages_do():
    population, mortality = (
        spain("population").query("year == 2018"),
        spain("mortality").query("year == 2018"),
    )
    fertility = spain("fertility").query("year == 2018")

    def group(frame, top):
        low = frame["age"].str.extract(r"(\d+)")[0].astype(int) // 5 * 5
        return frame.assign(age=[f"{age}-{age + 4}" if age < top else f"{top}+" for age in low])

    grouped = xlhh.pop_project(
        group(population, 85).groupby(["year", "sex", "age"], as_index=False)["population"].sum(),
        xlhh.pop_lifetable(mortality, abridged=True),
        group(fertility[fertility["age"].isin(map(str, range(15, 50)))], 45)
        .groupby("age", as_index=False)["rate"]
        .mean(),
        2038,
    )
    single = xlhh.pop_project(population, mortality, fertility, 2038, open_age=85)
    assert totals(grouped).tolist() == pytest.approx(totals(single).tolist(), rel=0.003)
    assert (grouped["population"] / single["population"] - 1).abs().mean() < 0.015


def test_fertility_per_thousand_is_recognised():
    result = xlhh.pop_project(people(), deaths(), births(50), 2022)
    assert result["population"].tolist() == pytest.approx(
        xlhh.pop_project(people(), deaths(), births(), 2022)["population"].tolist()
    )
    assert said(result, "per 1,000")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"population": people().query("age >= 16")}, "has no age 0-15"),
        ({"population": people().query("sex == 'male'")}, "no figures for the sex female"),
        ({"population": people().drop(index=7)}, "female, age 7"),
        ({"population": people().drop(columns="year")}, "set base_year"),
        ({"mortality": deaths().query("sex == 'male'")}, "lacks female rates"),
        ({"mortality": deaths(territories=("Hera", "Yonder"))}, "Did you mean 'Hera'"),
        ({"fertility": births(np.where(np.arange(35) == 9, 7, 0.05))}, "B11: A fertility rate of 7"),
        ({"to_year": 2019}, "2020"),
        ({"base_year": 2001}, "base_year is 2001"),
        ({"open_age": 110}, "open_age is 110"),
        ({"region": "here"}, "counted twice"),
        ({"migration": [["year", "net migration rate"], [2020, 0.01]]}, "Only emigration"),
        (
            {"population": people(territories=TWO), "migration": [["year", "value"], [2020, 9]]},
            "counts cannot",
        ),
    ],
)
def test_unusable_input_is_explained(change, words):
    usual = {"population": people(), "mortality": deaths(), "fertility": births(), "to_year": 2025}
    with pytest.raises(InputError, match=words):
        xlhh.pop_project(**usual | change)


def test_the_sum_is_named_by_total_name_or_by_the_released_region():
    arguments = (people(territories=("A", "B")), deaths(), births(), 2021)
    named = xlhh.pop_project(*arguments, total_name="Both")
    assert named["territory"].unique().tolist() == ["A", "B", "Both"]
    assert named.equals(xlhh.pop_project(*arguments, region="Both"))
