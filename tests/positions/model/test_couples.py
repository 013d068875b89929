import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.positions.persons import future, generated, in_year
from xlhh.positions.model.couples import Unbalanced, balance


def with_married_men(factor):
    persons = generated()
    persons["persons"] *= np.where(
        persons.eval("position == 'married_no_children' and sex == 'male'"), factor, 1
    )
    return persons


@pytest.mark.parametrize(("factor", "warned"), [(1.06, False), (1.5, True)])
def test_by_default_couples_keep_the_ratio_of_the_base_year(factor, warned):
    found = xlhh.hp_indicators(with_married_men(factor), future(), 2030, paths=50)
    start, *ends = (
        in_year(found, year, "indicator", column)["sex_ratio_married_no_children"]
        for year, column in ((2024, "mean"), (2030, "lower"), (2030, "upper"))
    )
    assert start == pytest.approx(100 * factor, abs=0.1) and ends == pytest.approx([start] * 2)
    assert any("men per 100 women" in said for said in found.attrs["warnings"]) == warned


def test_a_position_that_one_sex_never_holds_is_left_alone():
    found = xlhh.hp_persons(with_married_men(0), future(), 2030, paths=20)
    women = found.query("position == 'married_no_children'").groupby("year").persons.sum()
    assert women[2025] == pytest.approx(women[2024], rel=0.1)


def test_a_path_with_no_solution_stays_as_it_is_unless_balance_was_asked_for():
    persons = np.array([[[[5.0], [9.0]], [[0.0], [0.0]]], [[[5.0], [9.0]], [[3.0], [3.0]]]])
    couples = np.array([True, False])
    found = balance(persons, couples, np.array([1.2, np.nan]), strict=False)
    assert np.array_equal(found[0], persons[0])
    assert found[1, 0, 1] / found[1, 0, 0] == pytest.approx(1.2)
    with pytest.raises(Unbalanced):
        balance(persons, couples)


@pytest.mark.parametrize("years", [3, 15])
@pytest.mark.parametrize("sampled", [300, 10_000])
def test_villages_and_short_series_still_give_households(sampled, years):
    persons = generated().query("year > 2024 - @years")
    persons = persons.assign(persons=np.random.default_rng(1).poisson(persons.persons / sampled))
    population = future([2060]).eval(f"population = population / {sampled}")
    assert np.isfinite(xlhh.hp_households(persons, population, 2060, paths=300)["mean"]).all()


@pytest.mark.parametrize("settings", [{}, {"cohort_weight": 0.5, "trend_years": 3}])
@pytest.mark.parametrize("function", ["households", "indicators", "persons", "shares", "households_around"])
def test_a_years_figures_do_not_depend_on_to_year(function, settings):
    shares, population = generated().query("year == 2012").assign(year=2050), future([2025, 2030, 2050])
    given = {"shares": (), "households_around": (shares, population)}.get(function, (population,))
    settings = {} if function == "households_around" else settings
    near, far = (
        getattr(xlhh, f"hp_{function}")(generated(), *given, year, paths=20, **settings)
        for year in (2025, 2050)
    )
    pd.testing.assert_frame_equal(near, far[far.year <= 2025], rtol=1e-12)
