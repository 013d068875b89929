"""Input that could give wrong numbers is refused, or gets a warning."""

import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.population.cases import AGES, GOMPERTZ, PLACES, births, deaths, histories, indicator, people, said
from xlhh.errors import InputError
from xlhh.notices import collect_warnings
from xlhh.population import example
from xlhh.population.inputs.migration import read_migration

SUMMARY = ["mean", "median", "lower", "upper"]
GROUPS = [f"{age}-{age + 4}" for age in range(15, 50, 5)]
POPULATION, MORTALITY, FERTILITY = histories()
MORTALITY = MORTALITY.astype({"year": int})
FLOWS = example.tables(*PLACES)["migration"]
NORTH, SOUTH = (FLOWS[FLOWS["territory"] == place.name] for place in PLACES)


def balance(**change):
    usual = {"population": people(), "mortality": deaths(), "fertility": births(), "to_year": 2022}
    return xlhh.pop_balance(**usual | change)


def indicators(**change):
    usual = {"population": POPULATION, "mortality": MORTALITY, "fertility": FERTILITY, "to_year": 2027}
    return xlhh.pop_indicators(**usual | change, paths=10)


def test_ordinary_input_gets_no_warning():
    assert not balance(migration=[["year", "net_migration"], [2019, 500]]).attrs["warnings"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"mortality_per": 1000}, "too low to be per 1,000"),
        ({"fertility_per": 1000}, "too low to be per 1,000"),
        ({"mortality": deaths(GOMPERTZ * 10_000)}, "neither per person nor per 1,000"),
        ({"mortality": pd.concat([deaths(GOMPERTZ * 1000), deaths(years=[2021])])}, "2021, female are too"),
        ({"fertility": pd.concat([births(50).assign(year=2020), births().assign(year=2021)])}, "for 2021"),
        ({"mortality": deaths(years=[2020, 2021])[:-101]}, "lacks male rates in 2021"),
        ({"migration": [["year", "Saldo migratorio por 1.000"], [2020, 4.2]]}, "holds rates"),
    ],
)
def test_a_wrong_unit_or_a_missing_sex_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        balance(**change)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"mortality": deaths(GOMPERTZ * 1000), "mortality_per": 100_000}, "life expectancy of about"),
        ({"mortality": deaths(np.where(AGES < 100, GOMPERTZ, 1))}, "probabilities of dying"),
        ({"mortality": deaths(years=[2005])}, "mortality ends in 2005"),
        ({"fertility": births(50), "fertility_per": 100_000}, "children per woman"),
        ({"fertility": pd.DataFrame({"age": GROUPS, "rate": 0.2})}, "not their sum"),
        ({"fertility": births()[5:25]}, "run from 20 to 39"),
        ({"fertility": deaths()[:101]}, "must be the mothers'"),
        ({"migration": [["year", "net_migration"], [2010, 500]]}, "migration ends in 2010"),
        ({"migration": [["year", "net_migration"], [2020, 0.004]]}, "not a rate"),
        ({"migration": [["year", "incomers", "emigration"], [2020, 900, 400]]}, "nobody arrives"),
        ({"migration": [["year", "immigration", "leavers"], [2020, 900, 400]]}, "nobody leaves"),
        ({"migration": [["year", "immigration", "emigration_rate"], [2020, 900, 0.8]]}, "80% of the"),
        ({"migration": [["age", "net_migration"], ["0-19", 90], ["40+", 90]]}, "lacks the ages 20-39"),
        ({"sex_ratio": 0.515}, "boys for each girl"),
        ({"open_age": 60}, "are blank"),
        (
            {
                "population": people(np.reshape([1, 2, 3], (3, 1, 1, 1)), territories=tuple("ABC")),
                "total_name": "R",
            },
            "counts everyone twice",
        ),
    ],
)
def test_a_doubtful_projection_gets_a_warning(change, words):
    assert said(balance(**change), words)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"mortality": MORTALITY.eval("rate = rate * (1 + 0.2 * (year == 2024))")}, "fell sharply in 2024"),
        ({"mortality": MORTALITY.eval("year = 4019 - year")}, "carries that fall on"),
        ({"to_year": 2200}, "beyond 105 years"),
        ({"skip_years": 1900}, "skip_years has 1900"),
        ({"highest_e0_bound": 90}, "unless mortality_model is bounded"),
        (
            {"migration": NORTH.drop(columns="territory").eval("year = year + 5"), "last_fit_year": 2022},
            "2029",
        ),
    ],
)
def test_a_doubtful_forecast_gets_a_warning(change, words):
    assert said(indicators(**change), words)


@pytest.mark.parametrize(
    "south", [SOUTH[:-10], SOUTH[-3:], pd.concat([SOUTH, SOUTH[-1:].assign(year=2028, net_migration=9000)])]
)
def test_each_territorys_migration_goes_on_from_its_own_last_year(south):
    def flows(places, migration):
        result = xlhh.pop_indicators(*histories(*places), 2030, migration, paths=10)
        return indicator(result, "net_migration")[SUMMARY].to_numpy()

    alone = np.concatenate([flows(PLACES[:1], NORTH), flows(PLACES[1:], south)])
    assert flows(PLACES, pd.concat([NORTH, south])) == pytest.approx(alone)


def test_an_assumption_about_emigrants_alone_is_used():
    migration = pd.DataFrame({"year": range(2010, 2027), "immigration": 5000.0, "emigration": 1000})
    migration.loc[migration["year"] > 2024, ["immigration", "emigration"]] = np.nan, 3000
    net = indicator(indicators(migration=migration), "net_migration")["median"]
    assert net[:2].tolist() == pytest.approx([2000, 2000])


def test_an_abridged_table_is_complete_where_nobody_survives():
    table = xlhh.pop_lifetable(deaths(np.where(AGES == 92, 2.5, GOMPERTZ)), abridged=True)
    assert table.query("age == 95")["lx"].tolist() == [0, 0]
    assert table.notna().all(axis=None)


def test_the_fertility_curve_takes_spanish_headers():
    curve = xlhh.pop_fertility_curve([["Año", "ISF", "Edad media", "Varianza"], [2025, 1.3, 32, 30]])
    assert curve["rate"].sum() == pytest.approx(1.3)


def test_altas_and_bajas_are_arrivals_and_departures_but_not_in_the_names_of_places():
    with collect_warnings() as notices:
        read = read_migration([["Año", "Altas", "Bajas"], [2020, 100, 40]], {})
    assert (read.net, *read.immigration.values, *read.emigration.values) == (None, 100, 40)
    assert all(notice.severity == "note" for notice in notices)
    with collect_warnings():
        read = read_migration([["Año", "Rías Altas", "Rías Bajas"], [2020, 100, 40]], {})
    assert read.net.labels("territory") == ("Rías Altas", "Rías Bajas")


def test_a_suggested_select_leaves_the_other_tables_in_peace():
    flows = [
        ["territory", "year", "nationality", "net_migration"],
        ["Here", 2020, "Spanish", 10],
        ["Here", 2020, "Foreign", 30],
    ]
    with pytest.raises(InputError) as refused:
        balance(migration=flows)
    select = refused.value.remedy.split("'")[1]
    with pytest.warns(xlhh.XlhhWarning) as told:
        balance(migration=flows, select=f"{select}; nationalty=Spanish")
    lacks = [str(one.message) for one in told if "leaves it whole" in str(one.message)]
    assert all(text.startswith("Note") == ("'nationality'" in text) for text in lacks)
    assert {text.startswith("Note") for text in lacks} == {True, False}
