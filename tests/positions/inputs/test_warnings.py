"""Figures that can be used, but that the user should look at."""

import re
import warnings

import numpy as np
import pytest

import xlhh
from tests.positions.persons import dutch, future, generated, model_of

QUICK = {"paths": 20}


@pytest.mark.parametrize(
    ("rows", "factor", "message"),
    [
        (
            "year == 2017 and sex == 'male' and age == '40-44'",
            10,
            r"E\d+: .*alone, male, age 40-44 jumps.*2017",
        ),
        ("year == 2024", 0, "share of alone.* to 0.0% in 2024"),
        ("year < 2015", 0.3, "share of alone.* in 2014 to .* in 2015"),
    ],
)
def test_a_typing_mistake_or_a_new_definition_is_warned_of(rows, factor, message):
    persons = generated()
    persons["persons"] *= np.where(persons.eval(f"position == 'alone' and {rows}"), factor, 1)
    with pytest.warns(xlhh.XlhhWarning) as said:
        model_of(persons)
    assert sum(bool(re.search(message, str(one.message))) for one in said) == 1


@pytest.mark.parametrize("sampled", [1, 100, 3000])
def test_real_change_and_sampling_noise_are_not_taken_for_jumps(sampled):
    persons = dutch()
    persons["persons"] = np.random.default_rng(1).poisson(persons.persons / sampled)
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        model_of(persons)
    assert not [one for one in said if "jumps" in str(one.message)]


@pytest.mark.parametrize("factor", [0, 1000])
def test_a_later_year_of_the_population_in_another_unit_is_warned_of(factor):
    population = future()
    population["population"] *= np.where(population.year == 2030, factor, 1)
    with pytest.warns(xlhh.XlhhWarning, match="in 2025 to .* in 2030. Check both years"):
        xlhh.hp_households(generated(), population, 2030, **QUICK)


def test_trend_parts_alone_is_said_to_do_nothing():
    with pytest.warns(xlhh.XlhhWarning, match="trend_parts has no effect"):
        model_of(generated(), trend_parts="product")


def test_a_position_without_anybody_leaves_no_gaps_in_the_results():
    persons = generated()
    persons["persons"] *= ~persons.position.str.startswith("cohabiting")
    for function in (xlhh.hp_households, xlhh.hp_indicators):
        assert not function(persons, future(), 2030, **QUICK).isna().any(axis=None)
