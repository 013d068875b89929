import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.labour import cases
from tests.support import shared
from xlhh.demography.ages import spread
from xlhh.labour import example


@pytest.fixture(scope="module")
def projection():
    return xlhh.lf_project(cases.base(), 2035, None, cases.reference("Sweden"), entry_delay="keep")


def test_rates_that_stop_early_do_not_count_older_people():
    result = xlhh.lf_active(cases.base().query("age != '65+'"), cases.population())
    assert set(result.age) == {"16-64"}
    assert "older people are not counted" in result.attrs["warnings"][0]


@pytest.mark.parametrize(
    ("kept", "left_out"),
    [("2012 <= year <= 2020", "2009-2011 and 2021-2035"), ("year % 5 == 0", "2009, 2011-2014, 2016-2019")],
)
def test_results_have_the_years_that_both_tables_have(projection, kept, left_out):
    people = cases.population(example.REGION, *example.PROVINCES)
    for function, arguments in (
        (xlhh.lf_active, lambda table: (projection, table)),
        (xlhh.lf_decompose, lambda table: (projection, table, 2015)),
        (xlhh.lf_provinces, lambda table: (projection, example.provinces(), 2030, table)),
    ):
        full, part = (function(*arguments(table)) for table in (people, people.query(kept)))
        pd.testing.assert_frame_equal(part, full.query(kept).reset_index(drop=True))
        assert f"leaves out {left_out}" in part.attrs["warnings"][0]


def test_a_projection_of_rates_goes_with_a_projection_of_the_population():
    tables = [
        shared(f"data/population/spain_{name}.csv") for name in ("population", "mortality", "fertility")
    ]
    people = xlhh.pop_project(*(pd.read_csv(path).query("year >= 2015") for path in tables), 2030)
    rates = xlhh.lf_project(cases.real("spanish_regions", "Spain").query("year == 2015"), 2025)
    result = xlhh.lf_active(rates, people).query("sex == 'total'").set_index("year")
    both = people.query("age >= 16").assign(age=people.age.clip(upper=75)).merge(rates, on=cases.KEYS)
    expected = (both.rate * both.population).groupby(both.year).sum()
    assert list(result.index) == list(range(people.year.min(), 2026))
    assert result.active.to_numpy() == pytest.approx(expected.to_numpy())


def test_projected_rates_of_no_territory_serve_all_or_take_the_regions_name():
    rates = xlhh.lf_project(cases.base().drop(columns="territory"), 2010)
    people = cases.population(example.REGION, *example.PROVINCES, to_year=2010)
    assert xlhh.lf_active(rates, people).territory.nunique() == 4
    provinces = pd.concat([example.provinces(), example.provinces()[2:4].assign(territory=example.REGION)])
    result = xlhh.lf_provinces(rates, provinces, 2030, people, region=example.REGION)
    assert tuple(result.territory.unique()) == example.PROVINCES


def test_a_broad_population_group_is_pointed_out_unless_the_rates_have_it_too(projection):
    people = [["year", "sex", "16-24", "25-64", "65+"], [2009, "male", 5, 23, 5], [2009, "female", 5, 23, 7]]
    warned = xlhh.lf_active(projection, people, result_years=2009).attrs["warnings"]
    assert "aged 25-64 and 65+ is split into single ages" in warned[0]
    rates = [people[0], [2009, "male", 50, 85, 2], [2009, "female", 45, 65, 1]]
    assert not xlhh.lf_active(rates, people).attrs["warnings"]


def test_ages_in_fives_are_groups_and_are_split_as_in_every_subject(projection):
    counts = np.linspace(900, 100, 18)
    people = [["year", "sex", "age", "population"]]
    people += [[2020, sex, 5 * at, count] for sex in ("female", "male") for at, count in enumerate(counts)]
    result = xlhh.lf_active(projection, people, result_years=2020, age_groups="16-19").set_index("sex")
    assert result.population["male"] == pytest.approx(spread(counts[:-1], range(0, 90, 5))[16:20].sum())
