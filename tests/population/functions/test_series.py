import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.population.cases import said, spain
from xlhh.errors import InputError

YEARS = np.arange(1980, 2020)
NOISE = np.random.default_rng(1).normal(0, 0.004, len(YEARS)).cumsum()
LOGISTIC = pd.DataFrame({"year": YEARS, "value": 100 / (1 + np.exp(-0.1 * (YEARS - 1995) - NOISE))})


@pytest.mark.parametrize(
    ("sex", "grid", "bound", "in_2050"),
    [("male", (76, 100), 82.3, 80.29), ("female", (84, 105), 89.7, 87.98)],
)
def test_spains_bounds_and_forecasts_are_near_the_papers(sex, grid, bound, in_2050):
    table = xlhh.pop_lifetable(spain("mortality").query("year <= 2001 and sex == @sex"))
    series = table.query("age == 0")[["year", "ex"]]
    posterior = xlhh.pop_bounds(series, *grid, 0.5)
    assert posterior["probability"].sum() == pytest.approx(1)
    assert posterior["bound"].min() > series["ex"].max()
    assert posterior["bound"] @ posterior["probability"] == pytest.approx(bound, abs=2.5)
    assert xlhh.pop_bounded(series, 2050, *grid, 0.5)["mean"].iloc[-1] == pytest.approx(in_2050, abs=1)


def test_the_posterior_finds_a_known_bound_in_any_unit():
    posterior = xlhh.pop_bounds(LOGISTIC, 80, 150, 1)
    assert posterior["bound"] @ posterior["probability"] == pytest.approx(100, abs=1)
    assert said(posterior, "left out")
    scaled = xlhh.pop_bounds(LOGISTIC.assign(value=LOGISTIC["value"] * 1e4), 8e5, 15e5, 1e4)
    assert scaled["probability"].tolist() == pytest.approx(posterior["probability"].tolist(), abs=1e-9)


def test_a_forecast_goes_on_from_the_data_and_stays_under_the_bound():
    forecast = xlhh.pop_bounded(LOGISTIC, 2200, 95, 100, 5, level=0.99)
    assert forecast["year"][0] == 2020
    assert forecast["median"][0] == pytest.approx(100 / (1 + np.exp(-2.5 - NOISE[-1])), abs=0.05)
    assert 99.9 < forecast["upper"].max() <= 100


def test_without_drift_the_series_levels_off():
    level = pd.DataFrame({"year": YEARS, "value": 1.5 + 5 * NOISE})
    forecast = xlhh.pop_bounded(level, 2060, 3, 8, 0.25, drift=False)
    assert forecast["median"].iloc[-1] == pytest.approx(level["value"].iloc[-1], abs=0.03)


@pytest.mark.parametrize(
    ("series", "grid", "words"),
    [
        (LOGISTIC[:6], (95, 120, 1), "at least 10 years"),
        (LOGISTIC[::3], (95, 120, 1), "yearly"),
        (LOGISTIC, (50, 60, 1), "raise highest"),
        (LOGISTIC, (120, 95, 1), "Swap"),
        (LOGISTIC, (95, 120, 0), "step is 0"),
        (LOGISTIC.assign(value=LOGISTIC["value"] * (YEARS != 1990)), (95, 120, 1), "B12.*above zero"),
    ],
)
def test_unusable_series_and_grids_are_explained(series, grid, words):
    with pytest.raises(InputError, match=words):
        xlhh.pop_bounds(series, *grid)
