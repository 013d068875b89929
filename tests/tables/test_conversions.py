"""What the subjects make of a table that holds another quantity than they work with."""

import numpy as np
import pandas as pd
import pytest

import xlhh

AGES = {
    "single": [*range(100), "100+"],
    "abridged": [0, "1-4", *(f"{a}-{a + 4}" for a in range(5, 85, 5)), "85+"],
}


@pytest.mark.parametrize(("ages", "per"), [("single", 1), ("abridged", 1), ("abridged", 1000)])
def test_a_life_table_s_probabilities_give_its_rates_back(ages, per):
    first = np.array([int(str(age).rstrip("+").split("-")[0]) for age in AGES[ages]])
    rates = 0.0002 + 0.00003 * np.exp(0.095 * first) + 0.004 * (first == 0)
    life = xlhh.pop_lifetable(pd.DataFrame({"sex": "male", "age": AGES[ages], "rate": rates}))
    given = pd.DataFrame({"sex": "male", "age": AGES[ages], "Probabilidad de muerte": per * life["qx"]})
    again = xlhh.pop_lifetable(given)
    assert again["mx"][:-1].tolist() == pytest.approx(rates[:-1].tolist(), rel=1e-9)
    assert rates[-2] < again["mx"].iloc[-1] < 3 * rates[-2]


def test_a_stated_unit_of_rates_is_applied():
    table = [["age", "Deaths per 100,000"], *([age, 20 + 3 * 1.1**age] for age in range(100))]
    assert xlhh.pop_lifetable(table)["mx"][0] == pytest.approx(0.00023)


def test_percentages_of_persons_become_shares_of_households():
    table = [
        ["Population by household size (%)"],
        ["year", 1, 2, "3+"],
        [2019, 10, 20, 70],
        [2020, 10, 20, 70],
    ]
    shares = xlhh.hh_forecast(table, 2021)
    assert shares[shares.year == 2020].share.tolist() == pytest.approx([0.25, 0.25, 0.5])
