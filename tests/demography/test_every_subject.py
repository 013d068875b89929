"""The same odd populations, given to every subject, meet the same behaviour."""

import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.example_calls import example

YEARS = (2024, 2025)
MORTALITY, FERTILITY = (
    example("population", name).drop(columns="territory", errors="ignore")
    for name in ("mortality", "fertility")
)
PERSONS = example("positions", "persons").drop(columns="territory", errors="ignore")
RATES = pd.DataFrame(
    [
        (year, sex, age, 0.5)
        for year in YEARS
        for sex in ("female", "male")
        for age in [*range(16, 75), "75+"]
    ],
    columns=["year", "sex", "age", "rate"],
)


def projected(population, own=None):
    tables = [table if own is None else table.assign(territory=own) for table in (MORTALITY, FERTILITY)]
    return xlhh.pop_project(population, *tables, 2026)


def actives(population, own=None):
    return xlhh.lf_active(RATES if own is None else RATES.assign(territory=own), population)


def households(population, own=None):
    persons = PERSONS if own is None else PERSONS.assign(territory=own)
    return xlhh.hp_households(persons, population, 2025, paths=10)


every_subject = pytest.mark.parametrize("subject", [projected, actives, households])
GROUPS = [*(f"{low}-{low + 4}" for low in range(0, 95, 5)), "95+"]


def population(ages=GROUPS):
    counts = 1000 * (1.3 + np.sin(np.arange(len(ages)) / 2)) * np.linspace(1, 0.05, len(ages))
    rows = [
        ("North", year, sex, age, count)
        for year in YEARS
        for sex in ("female", "male")
        for age, count in zip(ages, counts.round(), strict=True)
    ]
    return pd.DataFrame(rows, columns=["territory", "year", "sex", "age", "population"])


@every_subject
def test_ages_in_fives_are_the_first_of_their_groups(subject):
    found = subject(population(range(0, 100, 5)))
    pd.testing.assert_frame_equal(found, subject(population()))
    assert "go in fives" in " ".join(found.attrs["warnings"])


@every_subject
@pytest.mark.parametrize(
    ("rows", "said"),
    [("age != '40-44'", "has no age 40-44"), ("sex == 'male'", "has no figures for the sex female")],
)
def test_what_is_lacking_is_refused_in_the_same_words(subject, rows, said):
    with pytest.raises(xlhh.InputError, match=said):
        subject(population().query(rows))


@every_subject
def test_a_blank_is_named_with_its_cell(subject):
    table = population()
    table.loc[len(table) - 12, "population"] = None
    with pytest.raises(xlhh.InputError, match="no figure for North, 2025, male, age 40-44") as refusal:
        subject(table)
    assert refusal.value.cell.endswith("E70")


@every_subject
def test_a_regions_rates_serve_a_province_with_a_warning(subject):
    found = subject(population(), own="Region")
    assert set(found.territory) == {"North"}
    assert "are used for North" in " ".join(found.attrs["warnings"])


def test_a_grouped_population_gives_the_same_actives_whoever_splits_it():
    grouped = population().query("year == 2025")
    single = projected(grouped).query("year == 2025")
    pd.testing.assert_frame_equal(actives(single), actives(grouped))
