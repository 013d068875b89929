import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.labour import cases
from tests.support import shared
from xlhh.labour import example
from xlhh.labour.model.labour_force import add_up, on_model_ages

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
    assert young.active.to_numpy() == pytest.approx(bands.query("age == '16-24'").active.to_numpy())


def test_rates_that_stop_early_do_not_count_older_people():
    result = xlhh.lf_active(cases.base().query("age != '65+'"), cases.population())
    assert set(result.age) == {"16-64"}
    assert "older people are not counted" in result.attrs["warnings"][0]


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


def test_provinces_go_from_their_own_coarser_rates_to_the_regions(projection):
    own = cases.long(example.provinces())
    result = xlhh.lf_provinces(projection, own, 2025)
    means = cases.grouped(result, own.age.unique())
    assert means[own.set_index(cases.KEYS).index].to_numpy() == pytest.approx(own.rate.to_numpy(), abs=1e-9)
    gaps = result.merge(projection, on=cases.KEYS[1:]).eval("gap = rate_x - rate_y").groupby("year").gap
    assert np.abs(np.concatenate([gaps.get_group(year) for year in range(2025, 2036)])).max() < 1e-15
    assert gaps.get_group(2017).to_numpy() == pytest.approx(gaps.get_group(2009).to_numpy() / 2)


def test_real_provinces_keep_their_rates_and_stay_within_0_and_1():
    rates = cases.real("andalusian_provinces_2016").query("territory != 'Spain'")
    region = xlhh.lf_project(rates.query("territory == 'Andalusia'"), 2050, entry_delay="keep", delay_years=3)
    result, own = xlhh.lf_provinces(region, rates, 2040), rates.query("territory != 'Andalusia'")
    assert result.rate.between(0, 1).all() and result.territory.nunique() == 8
    means = cases.grouped(result, own.age.unique())[own.set_index(cases.KEYS).index]
    assert means.to_numpy() == pytest.approx(own.rate.to_numpy(), abs=1e-8)


def test_with_a_population_real_provinces_sum_to_the_region_without_their_country():
    rates, people = (
        cases.real("andalusian_provinces_2016"),
        shared("data/population/andalusian_provinces_population.csv"),
    )
    region = xlhh.lf_project(rates.query("territory == 'Andalusia'"), 2017)
    result = xlhh.lf_provinces(region, rates, 2030, people)
    parts = xlhh.lf_active(result, people).groupby(["year", "sex"]).active.sum()
    assert parts.to_numpy() == pytest.approx(xlhh.lf_active(region, people).active.to_numpy(), rel=1e-9)
    assert "Spain" in result.attrs["warnings"][0]


def test_provinces_that_are_not_the_whole_region_are_not_made_to_sum_to_it(projection):
    people = cases.population(example.REGION, *example.PROVINCES)
    with pytest.raises(xlhh.InputError, match=r"the provinces hold 75\.0% of the population"):
        xlhh.lf_provinces(projection, example.provinces()[:4], 2030, people)


def test_adding_up_works_path_by_path_and_stays_within_0_and_1():
    rng, ages = np.random.default_rng(3), np.arange(16, 76)
    people = on_model_ages(rng.uniform(0, 100, (5, 4, 3, 2, 101)), ages)
    rates, region = rng.uniform(-0.2, 1.2, (4, 3, 2, 60)).clip(0, 1), rng.uniform(0, 1, (3, 2, 60))
    adjusted = add_up(rates, people, target := region * people.sum(axis=1))
    assert (adjusted * people).sum(axis=1) == pytest.approx(target)
    assert adjusted.min() >= 0 and adjusted.max() <= 1
    assert adjusted[2] == pytest.approx(add_up(rates, people[2], target[2]))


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
    assert "aged 25-64 is split into single ages" in warned[0]
    rates = [people[0], [2009, "male", 50, 85, 2], [2009, "female", 45, 65, 1]]
    assert not xlhh.lf_active(rates, people).attrs["warnings"]
