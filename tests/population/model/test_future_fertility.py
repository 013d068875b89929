import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.population.cases import deaths, indicator, people
from tests.support import shared


@pytest.mark.parametrize("origin", [1990, 2000])
def test_norways_median_fertility_has_no_trend(origin):
    rates = pd.read_csv(shared("data/population/norway_fertility.csv")).query("year <= @origin")
    mortality = deaths(years=np.arange(origin - 10, origin + 1))
    forecast = xlhh.pop_indicators(people(years=[origin + 1]), mortality, rates, origin + 50)
    last = rates.query("year == @origin")["rate"].sum()
    assert indicator(forecast, "tfr")["median"].to_numpy() == pytest.approx(last, abs=0.06)
