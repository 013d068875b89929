"""Every function and the template, with defaults, on the real registers: from several origins, far ahead."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.positions.persons import CELL, dutch
from tests.support import ROOT, result_table, shared
from xlhh.demography import limits

PLACES = ("Netherlands", "Groningen", "Flevoland", "Limburg", "Noord-Holland")
ORIGINS, AHEAD, PATHS = (2005, 2012, 2024), 46, 100
CASES = [(place, origin) for place in PLACES for origin in ORIGINS]
STRAIGHT_TRENDS = pytest.mark.xfail(strict=True, reason="An undamped drift multiplies a small group.")
EXPLODING = {("Flevoland", 2005), ("Flevoland", 2012)}


@cache
def register():
    provinces = pd.read_csv(shared("data/positions/dutch_provinces.csv"))
    return {"Netherlands": dutch()} | {
        name: rows.drop(columns="territory") for name, rows in provinces.groupby("territory")
    }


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
    assert any("trend_years" in said for said in found.attrs["warnings"]) == ((place, origin) in EXPLODING)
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


@pytest.mark.parametrize(
    ("place", "origin"),
    [pytest.param(*case, marks=[STRAIGHT_TRENDS] * (case in EXPLODING)) for case in CASES],
)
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
    failed = checks.check[checks.result != "OK"].tolist()
    assert len(checks) == 8 and len(failed) == any((place, origin) in EXPLODING for place in places)
    assert all("unchanged shares" in claim for claim in failed)


def test_groningens_couples_are_warned_of_when_they_are_left_to_drift():
    persons, population = tables("Groningen", 2024)
    free = xlhh.hp_indicators(persons, population, 2070, paths=PATHS, balance_couples=False)
    assert free.query("indicator == 'sex_ratio_married_no_children'")["median"].iloc[-1] < 80
    for found in (free, xlhh.hp_shares(persons, 2070, paths=2)):
        assert any("men per 100 women" in said for said in found.attrs["warnings"])
