import numpy as np
import pytest

from xlhh.arrays import Band
from xlhh.demography.population import population_schema, read_population
from xlhh.demography.territories import pair_territories
from xlhh.demography.totals import find_whole
from xlhh.errors import InputError
from xlhh.notices import collect_warnings
from xlhh.tables import read_table


def table(ages, territories=("A",), blank=None):
    rows = [
        [name, 2020, sex, age, None if (sex, age) == blank else 100]
        for name in territories
        for sex in ("male", "female")
        for age in ages
    ]
    return read_table(
        [["territory", "year", "sex", "age", "population"], *rows], population_schema(), "people"
    )


def test_ages_in_fives_are_groups_and_the_last_is_open():
    people = read_population(table(range(0, 90, 5)))
    assert (people.bands[1], people.bands[-1]) == (Band(5, 9), Band(85, None))
    np.testing.assert_allclose(people.single(75)[0, 0, 0, 0, [0, 40, 75]], [20, 20, 300])


def test_a_table_cut_short_is_not_stretched_over_older_people():
    working = table(range(16, 65))
    assert read_population(working, Band(16, 64)).grouped([Band(16, 64)]).sum() == 9800
    with pytest.raises(InputError, match=r"no age 65\+"):
        read_population(working, Band(16, None), detail=75)
    with pytest.raises(InputError, match="no age 0-15"):
        read_population(working)


def test_a_blank_is_refused_only_where_it_is_needed_and_is_nobody_among_centenarians():
    with pytest.raises(InputError, match=r"E5: .*A, 2020, male, age 3"):
        read_population(table(range(102), blank=("male", 3)))
    assert read_population(table(range(102), blank=("male", 3)), Band(16, None)).known.all()
    assert read_population(table(range(102), blank=("male", 101))).persons.sum() == 20300


def test_a_year_that_is_lacking_is_named():
    with pytest.raises(InputError, match="for A in 2021-2023"):
        read_population(table(range(90))).require(np.arange(2020, 2024))


def test_one_set_of_rates_serves_other_territories_with_a_warning():
    with collect_warnings() as said:
        pairs = pair_territories(table(range(90), ["Region"]), table(range(90), ["North", "South"]))
    assert [(pair.name, pair.own) for pair in pairs] == [("North", False), ("South", False)]
    assert [notice.severity for notice in said] == ["warning"]


def test_a_whole_is_told_from_its_parts():
    parts = np.random.default_rng(1).uniform(1, 9, (4, 2, 10))
    assert find_whole(parts) is None
    assert find_whole(np.stack([*parts, parts.sum(axis=0), parts.sum(axis=0) * 5])) == 4
