"""Forecasts from a few years of rates, or from a history that smoothing has made quiet."""

import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.population.cases import births, deaths, histories, indicator, people, said
from tests.population.functions.test_counts import register
from tests.population.test_workbook_counts import balances
from xlhh.errors import InputError

POPULATION, *RATES = histories()
FIVE = [table.query("year > 2019") for table in RATES]


def forecast(rates=FIVE, to_year=2045, migration=None, **settings):
    return xlhh.pop_indicators(POPULATION, *rates, to_year, migration, paths=200, **settings)


def width(found, name, year):
    row = indicator(found, name).loc[year]
    return row["upper"] - row["lower"]


def test_five_years_give_about_what_a_long_history_gives():
    short, long = forecast(), forecast(RATES)
    assert said(short, "only 5 years of death rates") and not said(long, "With only")
    for name, gap in (("e0_female", 1), ("e0_male", 1), ("tfr", 0.06)):
        medians = [indicator(one, name).loc[[2025, 2045], "median"].to_numpy() for one in (short, long)]
        assert medians[0] == pytest.approx(medians[1], abs=gap)
        assert 0.5 < width(short, name, 2045) / width(long, name, 2045) < 2


def test_a_bad_last_year_sets_no_trend():
    mortality = FIVE[0].assign(rate=FIVE[0]["rate"] * np.where(FIVE[0]["year"] == 2024, 1.15, 1))
    lived = indicator(forecast([mortality, FIVE[1]]), "e0_male")["median"]
    assert 2 < lived[2045] - lived[2025] < 4


def test_no_year_depends_on_the_horizon_and_the_limits_hold():
    near, far = (forecast(to_year=year, lowest_tfr=1.3) for year in (2030, 2045))
    pd.testing.assert_frame_equal(near, far.query("year <= 2030").reset_index(drop=True))
    assert indicator(far, "tfr")["lower"].min() >= 1.3 - 1e-9


@pytest.mark.parametrize("model", ["mortality_model", "fertility_model"])
def test_a_bound_cannot_be_found_from_five_years(model):
    with pytest.raises(InputError, match="bounded model needs 10 years of rates, but has 5"):
        forecast(**{model: "bounded"})


def test_a_few_past_years_of_migration_vary_unless_an_assumption_follows():
    past = [["year", "net_migration"], [2022, 2000], [2023, 5000], [2024, 2000]]
    varied = forecast(migration=past)
    assert indicator(varied, "net_migration")["mean"].mean() == pytest.approx(3000, rel=0.1)
    assert width(varied, "net_migration", 2040) > 3000
    held = forecast(migration=[*past, [2026, 1000]])
    assert indicator(held, "net_migration").loc[2040, ["lower", "upper"]].tolist() == pytest.approx(
        [1000] * 2
    )


def test_the_template_forecasts_from_five_years_of_counts():
    population, died, born = (table.query("year >= 2017") for table in register())
    found, warned = balances(population=population, deaths=died, births=born)
    assert found["deaths"][0] == pytest.approx(died.query("year == 2021")["deaths"].sum(), rel=0.04)
    assert found["net_migration"].to_numpy() == pytest.approx(5000, rel=0.03)
    assert "standard decline" in warned


def test_a_smoothed_history_of_fertility_gets_the_standard_spread():
    years = np.arange(2000, 2020)
    quiet = pd.concat([births(0.04 + 1e-4 * (year % 2)).assign(year=year) for year in years])
    tables = people(), deaths(years=years), quiet
    default, plain = (
        xlhh.pop_indicators(*tables, 2040, paths=200, changing_trends=on) for on in (True, False)
    )
    assert width(plain, "tfr", 2040) < 0.05 and 0.4 < width(default, "tfr", 2040) < 0.65
