import numpy as np
import pytest

import xlhh
from tests.population.cases import GOMPERTZ, births, deaths, people
from xlhh.errors import InputError


@pytest.mark.parametrize("header", ["deaths", "Defunciones", "value", "rate"])
@pytest.mark.parametrize("yearly", [3, 41, 400, 4000])
def test_counts_of_deaths_are_refused_however_few(header, yearly):
    dying = GOMPERTZ * np.exp(-GOMPERTZ.cumsum())
    counts = np.random.default_rng(1).multinomial(yearly, np.tile(dying / dying.sum() / 2, 2)).reshape(2, -1)
    with pytest.raises(InputError, match="numbers of deaths"):
        xlhh.pop_project(people(), deaths(counts).rename(columns={"rate": header}), births(), 2021)


@pytest.mark.parametrize(("header", "years"), [("births", 1), ("value", 1), ("Nacimientos", 3)])
def test_a_villages_births_are_refused_even_as_a_mean_of_years(header, years):
    counts = births(np.isin(np.arange(15, 50), [27, 31, 34]) / years).rename(columns={"rate": header})
    with pytest.raises(InputError, match="numbers of births"):
        xlhh.pop_project(people(), deaths(), counts, 2021)


def test_rates_headed_as_events_and_whole_rates_per_thousand_still_pass():
    usual = xlhh.pop_project(people(), deaths(), births(), 2021)
    headed = deaths().rename(columns={"rate": "deaths"}), births().rename(columns={"rate": "births"})
    assert xlhh.pop_project(people(), *headed, 2021).equals(usual)
    assert xlhh.pop_project(people(), deaths(), births(50), 2021).equals(usual)
