"""Net migration that is too large to last fades, unless it is the user's assumption."""

import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.population.cases import histories, indicator

POPULATION, *RATES = histories()
START = xlhh.pop_indicators(POPULATION, *RATES, 2026, paths=10)
THOUSANDS = indicator(START, "total")["mean"].iloc[0] / 1000


def history(rate, years, noise=0.1, name="net_migration"):
    """Up to 2024, about a rate per 1,000 inhabitants."""
    rates = rate + noise * (-1) ** np.arange(years)
    return pd.DataFrame({"year": np.arange(2025 - years, 2025), name: rates * THOUSANDS})


def forecast(migration, **settings):
    """Net migration per 1,000 inhabitants at the start, by year."""
    found = xlhh.pop_indicators(POPULATION, *RATES, 2066, migration, paths=200, **settings)
    return indicator(found, "net_migration")[["mean", "lower", "upper"]] / THOUSANDS


@pytest.mark.parametrize(
    ("rate", "years", "lasting"), [(20, 5, 2.5), (20, 30, 6.1), (-8, 10, -3.5), (2, 5, 2)]
)
def test_a_boom_or_an_exodus_fades_to_what_its_history_vouches_for(rate, years, lasting):
    mean = forecast(history(rate, years))["mean"]
    expected = [lasting + (rate - lasting) * left for left in (0.85, 0.2, 0.04)]
    np.testing.assert_allclose(mean[[2025, 2034, 2044]], expected, atol=0.2)


def test_the_further_it_may_fall_the_wider_the_interval():
    boom, calm = (forecast(history(rate, 8)).loc[2045] for rate in (20, 2))
    assert boom["upper"] - boom["lower"] > 2 * (calm["upper"] - calm["lower"])


def test_future_years_stay_as_given_and_the_fading_starts_after_them():
    typed = pd.DataFrame({"year": np.arange(2025, 2041), "net_migration": 20 * THOUSANDS})
    found = forecast(pd.concat([history(20, 10), typed]))
    np.testing.assert_allclose(found.loc[2025:2040], 20)
    assert found["mean"][2041] > 17 and found["mean"][2065] < 7


@pytest.mark.parametrize(
    ("migration", "settings"),
    [
        (history(20, 10), {"changing_trends": False}),
        (history(20, 10), {"migration_model": "held"}),
        (history(20, 10, noise=0), {}),
        (history(20, 10, name="immigration"), {}),
    ],
)
def test_what_does_not_fade(migration, settings):
    assert forecast(migration, **settings)["mean"][2065] == pytest.approx(20, abs=0.3)
