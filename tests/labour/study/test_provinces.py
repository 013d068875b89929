import numpy as np
import pytest

import xlhh
from tests.labour import cases
from tests.support import shared
from xlhh.labour import example
from xlhh.labour.model.ages import folded
from xlhh.labour.model.provinces import meet_region


@pytest.fixture(scope="module")
def projection():
    return xlhh.lf_project(cases.base(), 2035, None, cases.reference("Sweden"), entry_delay="keep")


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
    people = folded(rng.uniform(0, 100, (5, 4, 3, 2, 101)), ages)
    rates, region = rng.uniform(-0.2, 1.2, (4, 3, 2, 60)).clip(0, 1), rng.uniform(0, 1, (3, 2, 60))
    adjusted = meet_region(rates, people, target := region * people.sum(axis=1))
    assert (adjusted * people).sum(axis=1) == pytest.approx(target)
    assert adjusted.min() >= 0 and adjusted.max() <= 1
    assert adjusted[2] == pytest.approx(meet_region(rates, people[2], target[2]))
