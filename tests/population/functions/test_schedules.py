import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.population.cases import AGES, GOMPERTZ, deaths, said, spain
from tests.support import shared
from xlhh.errors import InputError
from xlhh.population.model.graduation import single_age_mortality
from xlhh.population.model.lifetable import life_expectancy


def e0(table):
    return table[table["age"] == 0]["ex"].to_numpy()


def test_life_expectancy_is_within_a_tenth_of_a_year_of_ines():
    ours = xlhh.pop_lifetable(shared("data/reference/ine_mortality.csv"))
    published = pd.read_csv(shared("data/reference/ine_life_expectancy.csv")).query("age == 0")
    both = published.merge(ours, on=["year", "sex", "age"])
    assert len(both) == len(published) >= 60
    assert (both["ex_x"] - both["ex_y"]).abs().max() < 0.1


def test_lee_carter_matches_r_demography():
    rates = spain("mortality").query("sex == 'female' and 1970 <= year <= 2001")
    ours = xlhh.pop_leecarter(rates[rates["age"].isin(map(str, range(100)))])
    reference = pd.read_csv(shared("data/reference/lee_carter_spain_female.csv"))
    assert ours[["term", "index"]].to_numpy().tolist() == reference[["term", "index"]].to_numpy().tolist()
    assert np.abs(ours["value"] - reference["value"]).max() < 1e-6


def test_two_factors_rebuild_rates_that_have_two():
    k = np.random.default_rng(1).normal(size=(12, 2))
    logs = np.log(GOMPERTZ) + k @ [np.full(101, 0.1), (AGES - 50) / 1000]
    terms = xlhh.pop_leecarter(deaths(np.exp(logs)[:, None], years=range(2000, 2012)), factors=2)
    a, b, k, b2, k2 = (
        part.to_numpy() for _, part in terms.query("sex == 'male'").groupby("term", sort=False)["value"]
    )
    assert a + np.outer(k, b) + np.outer(k2, b2) == pytest.approx(logs)
    assert b.sum() == pytest.approx(1)


def test_the_columns_of_a_life_table_agree():
    table = xlhh.pop_lifetable(deaths()).query("sex == 'male'")
    assert (table["lx"] * table["qx"] / table["person_years"]).to_numpy() == pytest.approx(GOMPERTZ)
    assert table["person_years"][::-1].cumsum()[::-1].to_numpy() == pytest.approx(table["ex"] * table["lx"])
    assert (table["lx"].iloc[0], table["qx"].iloc[-1]) == (100_000, 1)
    assert life_expectancy(np.tile(GOMPERTZ, (2, 1)))[1] == pytest.approx(table["ex"].iloc[0])


@pytest.mark.parametrize("year", [1950, 2018])
def test_abridged_rates_give_the_life_expectancy_of_single_ages(year):
    rates = spain("mortality").query("year == @year")
    abridged = xlhh.pop_lifetable(rates, abridged=True)
    again = xlhh.pop_lifetable(abridged[["sex", "age", "mx"]])
    assert e0(abridged) == pytest.approx(e0(xlhh.pop_lifetable(rates)))
    assert e0(again) == pytest.approx(e0(abridged), abs=0.05)
    assert said(again, "go in fives")
    single = single_age_mortality(abridged["mx"].to_numpy().reshape(2, -1), abridged["age"].unique(), 100)
    assert life_expectancy(single) == pytest.approx(e0(abridged), abs=0.08)


def test_rates_that_stop_short_are_carried_on():
    rates = spain("mortality").query("year == 2018")
    short = xlhh.pop_lifetable(rates[rates["age"].isin(map(str, range(90)))])
    assert e0(short) == pytest.approx(e0(xlhh.pop_lifetable(rates)), abs=0.2)
    assert said(short, "stop at age 89")


def test_rates_per_thousand_are_recognised_and_other_units_must_be_named():
    per_thousand = xlhh.pop_lifetable(deaths(GOMPERTZ * 1000))
    assert e0(per_thousand) == pytest.approx(e0(xlhh.pop_lifetable(deaths())))
    assert said(per_thousand, "per 1,000")
    for per in (100, 100_000):
        with pytest.raises(InputError, match="mortality_per"):
            xlhh.pop_lifetable(deaths(GOMPERTZ * per))
        assert e0(xlhh.pop_lifetable(deaths(GOMPERTZ * per), mortality_per=per)) == pytest.approx(
            e0(per_thousand)
        )


def test_a_missing_rate_is_filled_and_named_while_a_zero_stands():
    rates = deaths()
    rates.loc[[8, 40, 100], "rate"] = 0, np.nan, 0
    table = xlhh.pop_lifetable(rates)
    assert table["mx"][[8, 40, 100]].tolist() == pytest.approx([0, GOMPERTZ[[39, 41]].mean(), GOMPERTZ[99]])
    assert said(table, "female age 40 (E42) and female age 100 (E102)")


@pytest.mark.parametrize(
    ("rates", "words"),
    [
        (deaths().query("age >= 20"), "has no age 0-19"),
        (deaths().query("age != 30"), "has no age 30"),
        (deaths(np.where(AGES == 30, 45, GOMPERTZ)), "45 is impossible"),
        (deaths(np.where(AGES > 60, np.nan, GOMPERTZ)), "age 61, and none can stand in"),
        (deaths(GOMPERTZ * 5000).rename(columns={"rate": "qx"}), "more than certainty"),
        (deaths(GOMPERTZ * 5000).rename(columns={"rate": "deaths"}), "numbers of deaths"),
        (deaths(0.0), "without deaths"),
    ],
)
def test_unusable_death_rates_are_explained(rates, words):
    with pytest.raises(InputError, match=words):
        xlhh.pop_lifetable(rates)


def test_a_gamma_curve_has_the_figures_that_it_was_given():
    rates = xlhh.pop_fertility_curve([["year", "tfr", "mean_age", "variance"], [2030, 1.4, 32.5, 31]])
    mean = np.average(rates["age"] + 0.5, weights=rates["rate"])
    variance = np.average((rates["age"] + 0.5 - mean) ** 2, weights=rates["rate"])
    assert (rates["rate"].sum(), mean, variance) == pytest.approx((1.4, 32.5, 31), abs=1e-3)
    with pytest.raises(InputError, match=r"D2.*square of the standard deviation"):
        xlhh.pop_fertility_curve([["year", "tfr", "mean_age", "variance"], [2030, 1.4, 32.5, 5.5]])


def test_a_heligman_pollard_curve_has_the_life_expectancy_that_it_was_given():
    wanted = [["year", "sex", "life_expectancy"], [2030, "female", 87], [2030, "male", 62.5]]
    parameters = [list("ABCDEFGH"), [0.0005, 0.01, 0.1, 0.001, 10, 20, 0.00005, 1.1]]
    for given in (None, parameters):
        rates = xlhh.pop_mortality_curve(wanted, given)
        assert e0(xlhh.pop_lifetable(rates)) == pytest.approx([87, 62.5])
        assert said(rates, "illustrative") == (given is None)
    with pytest.raises(InputError, match="870"):
        xlhh.pop_mortality_curve([wanted[0], [2030, "female", 870]])
