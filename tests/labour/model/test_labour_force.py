import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.labour import cases

BY = ["territory", "year", "sex"]


@pytest.fixture(scope="module")
def projection():
    return xlhh.lf_project(cases.base(), 2035, None, cases.reference("Sweden"), entry_delay="keep")


def test_actives_are_rates_times_population_group_by_group():
    rates, people = (
        cases.real("spanish_regions", "Andalusia", "Spain"),
        cases.real("spanish_regions_population"),
    )
    both = rates.merge(people, on=cases.KEYS)
    result = xlhh.lf_active(rates, people).set_index(BY)
    expected = (
        both.assign(active=both.rate * both.population / 100).groupby(BY)[["active", "population"]].sum()
    )
    assert result.loc[expected.index, ["active", "population"]].to_numpy() == pytest.approx(
        expected.to_numpy(), rel=1e-10
    )
    # Tables A2 and A4 of the paper, from an earlier weighting of the same survey.
    assert result.rate["Andalusia", 2009, "total"] == pytest.approx(0.580, abs=0.003)
    assert result.active["Andalusia", 2009, "total"] == pytest.approx(3_916_000, rel=0.003)


def test_age_75_serves_all_older_ages_and_children_are_not_counted(projection):
    people = pd.DataFrame(
        [(2020, sex, age, age + 1) for sex in ("male", "female") for age in range(101)],
        columns=[*cases.KEYS[1:], "population"],
    )
    result = xlhh.lf_active(projection, people, result_years=2020).set_index("sex")
    ages = np.arange(16, 101)
    assert result.active["male"] == pytest.approx(
        cases.by_age(projection).loc[2020, ages.clip(max=75)] @ (ages + 1)
    )
    assert result.population["total"] == 2 * (ages + 1).sum()


def test_age_bands_add_up_and_need_only_their_own_population(projection):
    people = cases.population()
    bands = xlhh.lf_active(projection, people, age_groups="16-24; 25-64; 65+")
    assert bands.groupby(BY).active.sum().to_numpy() == pytest.approx(
        xlhh.lf_active(projection, people).active.to_numpy()
    )
    young = xlhh.lf_active(projection, people.query("age in ['16-19', '20-24']"), age_groups="16-24")
    assert young.active.to_numpy() == pytest.approx(bands.query("age == '16-24'").active.to_numpy(), rel=1e-3)


def test_the_decomposition_adds_up_to_the_change_of_the_overall_rate():
    tables = cases.real("spanish_regions"), cases.real("spanish_regions_population")
    parts, rates = xlhh.lf_decompose(*tables, 2009), xlhh.lf_active(*tables)
    start = rates.merge(rates.query("year == 2009"), on=["territory", "sex"], how="left").rate_y
    assert np.abs(parts.change - (rates.rate - start)).max() < 1e-12
    assert np.abs(parts.change - parts.demographic - parts.participation - parts.interaction).max() < 1e-12


def test_the_parts_match_a_hand_calculation():
    def table(name, values):
        cells = [(year, age) for year in (2000, 2010) for age in ("16-64", "65+")]
        rows = [
            [year, sex, age, v]
            for sex in ("female", "male")
            for (year, age), v in zip(cells, values, strict=True)
        ]
        return [["year", "sex", "age", name], *rows]

    parts = xlhh.lf_decompose(table("rate", [70, 10, 80, 10]), table("population", [80, 20, 60, 40]), 2000)
    assert parts.iloc[-1, 3:].tolist() == pytest.approx([-0.06, -0.12, 0.08, -0.02])
