"""Every function and the template, with defaults, on the real registers: from several origins, far ahead."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.positions.persons import CELL, PAPER, heads_of, register
from tests.support import ROOT, result_table
from xlhh.demography import limits

PLACES = ("Netherlands", "Groningen", "Flevoland", "Limburg", "Noord-Holland")
ORIGINS, AHEAD, PATHS = (2005, 2012, 2024), 46, 100
CASES = [(place, origin) for place in PLACES for origin in ORIGINS]
SHORT = [
    (2000,),
    (2000, 2001),
    (2000, 2001, 2002),
    (2001, 2011),
    (2010, 2011, 2012, 2013),
    (2001, 2011, 2021),
]


def tables(place, origin):
    """The persons up to the origin, and its population held fixed, so that only the model moves anything."""
    persons = register()[place].query("year <= @origin")
    base = persons.query("year == @origin").groupby(["sex", "age"], as_index=False).persons.sum()
    years = (origin + 1, origin + 10, origin + AHEAD)
    return persons, pd.concat(base.assign(year=year) for year in years).rename(
        columns={"persons": "population"}
    )


@cache
def result(function, place, origin):
    return function(*tables(place, origin), origin + AHEAD, paths=PATHS, from_year=origin)


def means(function, place, origin, by):
    return result(function, place, origin).pivot(index="year", columns=by, values="mean")


@pytest.mark.parametrize(("place", "origin"), CASES)
def test_households_grow_believably_within_intervals_that_are_neither_nil_nor_absurd(place, origin):
    found = result(xlhh.hp_households, place, origin)
    assert not [said for said in found.attrs["warnings"] if "per 100 women" in said]
    assert not any("trend_years" in said for said in found.attrs["warnings"])
    total = found.query("type == 'all'").set_index("year")
    growth = (total["mean"] / total["mean"][origin]).iloc[1:] ** (1 / (total.index[1:] - origin)) - 1
    assert limits.YEARLY_GROWTH.excess(growth) == 0
    assert abs(growth.iloc[0]) < 0.015, "no jump in the first year"
    width = ((total.upper - total.lower) / total["mean"]).iloc[1:]
    assert limits.HOUSEHOLDS_INTERVAL_WIDTH.excess(width) == 0 and width.iloc[-1] > max(0.01, width.iloc[0])
    assert found.query("year > @origin").eval("0 < lower < median < upper").all()


@pytest.mark.parametrize(("place", "origin"), CASES)
def test_mean_size_and_couples_stay_in_range(place, origin):
    found = means(xlhh.hp_indicators, place, origin, "indicator")
    assert limits.MEAN_HOUSEHOLD_SIZE.excess(found.mean_size) == 0
    ratios = found.filter(like="sex_ratio")
    assert ratios.shape[1] == 4 and (ratios - ratios.loc[origin]).abs().max(axis=None) < 0.01
    assert limits.MEN_PER_100_WOMEN_IN_COUPLES.excess(ratios) == 0


@pytest.mark.parametrize(("place", "origin"), CASES)
def test_no_group_collapses_or_explodes(place, origin):
    groups = means(xlhh.hp_households, place, origin, "type")
    groups["institutions"] = means(xlhh.hp_indicators, place, origin, "indicator").institutional_population
    assert limits.HOUSEHOLD_TYPE_FACTOR.excess(groups / groups.loc[origin]) == 0


@pytest.mark.parametrize(("place", "origin"), list(zip(PLACES, ORIGINS * 2, strict=False)))
def test_shares_persons_and_errors_are_whole(place, origin):
    (persons, population), end = tables(place, origin), origin + AHEAD
    shares = xlhh.hp_shares(persons, end, paths=PATHS, from_year=end)
    around = xlhh.hp_shares_around(persons, shares, end, paths=PATHS, from_year=end)
    for found in (shares, around):
        assert found.groupby(CELL).share.sum().to_numpy() == pytest.approx(1)
        assert found.query("0.01 < share < 0.9").eval("0 <= lower < upper <= 1").all()
    by_age = result(xlhh.hp_persons, place, origin).query("year > @origin")
    assert (by_age.persons >= 0).all() and by_age.persons.sum() == pytest.approx(population.population.sum())
    own = xlhh.hp_households_around(persons, shares, population, end, paths=PATHS)
    assert own["mean"].iloc[-1] == pytest.approx(result(xlhh.hp_households, place, origin)["mean"].iloc[-1])
    errors = xlhh.hp_errors(persons).filter(like="sd_").to_numpy()
    assert np.all((errors > 0) & (errors < 5))


@pytest.mark.parametrize("origin", [2005, 2012, 2018])
@pytest.mark.parametrize("place", PLACES)
def test_back_tests_miss_all_households_by_little(place, origin):
    found = xlhh.hp_backtest(register()[place], origin, paths=PATHS)
    assert found.query("type == 'all'").error.abs().max() < 0.1
    assert (found.lower < found.upper).all()


@pytest.mark.parametrize(("origin", "places"), [(2024, PLACES), (2012, PLACES[:2]), (2012, ("Flevoland",))])
def test_the_template_holds_results_to_the_same_limits(origin, places, tmp_path):
    persons, population = (
        pd.concat(tables(p, origin)[n].assign(territory=p) for p in places) for n in (0, 1)
    )
    given = {"persons": persons, "population": population}
    book = ROOT / "workbooks" / "positions.xlsx"
    results = xlhh.run(book, tmp_path / "results.xlsx", tables=given, settings={"paths": PATHS})
    checks = result_table(results, "Checks")
    assert len(checks) == 8 and (checks.result == "OK").all()


def test_the_papers_straight_trends_are_warned_of_where_they_explode():
    found = xlhh.hp_households(*tables("Flevoland", 2012), 2012 + AHEAD, paths=PATHS, **PAPER)
    assert any("trend_years" in said for said in found.attrs["warnings"])


def assert_believable(found, column, origin):
    counts = found.query("year >= @origin").pivot(index="year", columns="type", values=column)
    assert limits.HOUSEHOLD_TYPE_FACTOR.excess(counts / counts.loc[origin]) == 0
    change = counts["all"] / counts["all"][origin] - 1
    assert abs(change.iloc[1]) < 0.015 and change.abs().max() < 0.1
    last = found.iloc[-1]
    assert last.lower < last[column] < last.upper and 0.02 < (last.upper - last.lower) / last[column] < 0.3


@pytest.mark.parametrize("years", SHORT, ids=str)
@pytest.mark.parametrize("place", PLACES)
def test_short_histories_and_their_headship_rates_do_not_explode(place, years):
    (persons, population), origin = tables(place, years[-1]), years[-1]
    persons, end = persons[persons.year.isin(years)], origin + AHEAD
    assert_believable(xlhh.hp_households(persons, population, end, paths=PATHS), "mean", origin)
    assert_believable(xlhh.hh_headship(heads_of(persons), population, end, paths=PATHS), "households", origin)
    found = xlhh.hp_indicators(persons, population, end, paths=PATHS).query("year >= @origin")
    outside = found.query("indicator == 'institutional_population'")["mean"]
    assert limits.HOUSEHOLD_TYPE_FACTOR.excess(outside / outside.iloc[0]) == 0


@pytest.mark.parametrize(("place", "origin"), CASES[::2])
def test_long_series_of_headship_give_believable_households_growth_and_dwellings(place, origin):
    (persons, population), end = tables(place, origin), origin + AHEAD
    found = xlhh.hh_headship(heads_of(persons), population, end, paths=PATHS)
    assert_believable(found, "households", origin)
    for growth in (
        xlhh.hh_growth(heads_of(persons), population, end),
        xlhh.hp_growth(persons, population, end, paths=PATHS),
    ):
        assert growth.household_formation.to_numpy() == pytest.approx(growth.change, abs=1e-3), "nobody ages"
    stock = xlhh.hh_dwellings(found, [["vacancy", "losses"], [0.04, 0.002]])
    assert stock.dwellings.to_numpy() == pytest.approx(found.query("type == 'all'").households / 0.96)


def test_groningens_couples_are_warned_of_when_they_are_left_to_drift():
    persons, population = tables("Groningen", 2024)
    free = xlhh.hp_indicators(persons, population, 2070, paths=PATHS, balance_couples=False, **PAPER)
    assert free.query("indicator == 'sex_ratio_married_no_children'")["median"].iloc[-1] < 80
    for found in (free, xlhh.hp_shares(persons, 2070, paths=2, **PAPER)):
        assert any("men per 100 women" in said for said in found.attrs["warnings"])
