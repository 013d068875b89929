import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.positions.persons import future, generated
from xlhh.positions.model.dwellings import Housing, dwellings_for, households_in, lost, to_build

PARTS = ["population_size", "age_structure", "household_formation"]
HOUSEHOLDS = [["year", "households"], [2020, 800], [2021, 880], [2022, 840]]


def test_growth_is_split_as_by_hand():
    rates = [["year", "age", "rate"], [2020, "15-49", 0.4], [2020, "50+", 0.6]]
    population = [["year", "0-14", "15-49", "50+"], [2020, 200, 500, 300], [2030, 100, 500, 500]]
    last = xlhh.hh_growth(rates, population, 2030).iloc[-1]
    assert last[["households", "change", *PARTS]].tolist() == pytest.approx([500, 120, 38, 82, 0])


def test_the_parts_sum_to_the_change_of_the_forecast_and_formation_is_what_the_trend_adds():
    given = generated(), future([2030, 2040]), 2040
    growth = xlhh.hp_growth(*given, paths=200)
    trend, held = (
        xlhh.hp_households(*given, paths=200, from_year=2024, **more)
        .query("type == 'all'")["mean"]
        .to_numpy()
        for more in ({}, {"trend_years": 0})
    )
    assert growth[PARTS].sum(axis=1).to_numpy() == pytest.approx(trend - trend[0])
    assert growth.household_formation.to_numpy() == pytest.approx(trend - held, abs=0.001 * trend[0])


def test_dwellings_are_those_worked_out_by_hand():
    found = xlhh.hh_dwellings(HOUSEHOLDS, [["vacancy", "second homes", "losses"], ["5%", 0.15, "1%"]])
    assert found.iloc[:, 3:].to_numpy() == pytest.approx(
        np.array([[50, 150, 1000, 0, 0], [55, 165, 1100, 10, 110], [52.5, 157.5, 1050, 11, -39]])
    )


def test_dwellings_and_households_undo_one_another_on_every_path():
    random, years = np.random.default_rng(1), np.arange(2020, 2031)
    housing, households = Housing(*random.uniform(0, 0.2, (3, 4, 11))), random.uniform(1, 9, (50, 4, 11))
    stock = dwellings_for(households, housing)
    assert households_in(stock, housing) == pytest.approx(households)
    net = (to_build(stock, housing, years) - lost(stock, housing, years)).cumsum(axis=-1)
    assert stock[..., :1] + net == pytest.approx(stock)


def test_years_that_are_skipped_lose_dwellings_too():
    annual = pd.DataFrame({"year": range(2020, 2031), "households": range(1000, 1110, 10)})
    every, some = (
        xlhh.hh_dwellings(table, [["losses"], [0.01]]) for table in (annual, annual.iloc[[0, 3, 10]])
    )
    assert some.to_build.sum() == pytest.approx(every.to_build.sum())


def test_housing_goes_by_territory_and_year_and_types_are_not_counted_twice():
    rows = [
        [t, y, k, n] for t in "ab" for y in (2020, 2025, 2040) for k, n in (("x", 30), ("y", 60), ("all", 90))
    ]
    housing = [["territory", "year", "vacancy (%)"], [None, None, 10], ["B", 2020, 20], ["B", 2030, 40]]
    for kept in (rows, [row for row in rows if row[2] != "all"]):
        found = xlhh.hh_dwellings([["territory", "year", "type", "households"], *kept], housing)
        assert found.dwellings.tolist() == pytest.approx([100, 100, 100, 90 / 0.8, 90 / 0.7, 150])


@pytest.mark.parametrize(
    ("housing", "message"),
    [
        ([["vacancy"], [5]], "A2: vacancy is 5"),
        ([["vacancy", "losses"], [0.1, 0.2]], "B2: losses is 0.2"),
        ([["vacancy", "second_homes"], [0.5, 0.5]], "hardly any dwelling"),
        ([["vacancy", "loses"], [0.1, 0.002]], "B1: .*unknown column 'loses'"),
        ([["year", "vacancy"], [2020, 0.1], [2020, 0.2]], "B3: vacancy is given twice"),
        ([["territory", "vacancy"], ["Elsewhere", 0.1]], "gives no vacancy"),
    ],
)
def test_a_fault_in_housing_names_its_cell(housing, message):
    with pytest.raises(xlhh.InputError, match=message):
        xlhh.hh_dwellings(HOUSEHOLDS, housing)


@pytest.mark.parametrize(
    ("housing", "cells"),
    [
        ([["year", "vacancy"], [2020, 0.1], [2021, None], [2022, 0.2]], ["B3"]),
        ([["year", "vacancy", "losses"], [2020, 0.1, 0.01], [2022, 0.2, None]], ["C3"]),
        ([["territory", "vacancy", "losses"], [None, 0.1, 0.01], ["a", None, 0.02]], ["B3"]),
        ([["year", "vacancy", "losses"], [None, None, 0.01], [2020, 0.1, None], [2022, 0.2, None]], []),
    ],
)
def test_a_blank_cell_of_housing_that_is_filled_in_is_named(housing, cells):
    households = [["territory", *HOUSEHOLDS[0]], *(["a", *row] for row in HOUSEHOLDS[1:])]
    told = [
        str(one) for one in xlhh.hh_dwellings(households, housing).attrs["warnings"] if "blank" in str(one)
    ]
    assert len(told) == len(cells) and all(cell in text for cell, text in zip(cells, told, strict=True))
