"""POP_SMALL_AREAS, against the method as textbooks give it and populations whose future is known."""

import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.population.functions.test_counts import grouped, said
from xlhh.arrays import SEXES
from xlhh.demography.ages import age_groups, standard_weights
from xlhh.demography.cohort_change import periods
from xlhh.errors import InputError
from xlhh.sheets.frames import long_frame

AGES, GROUPS = [*range(100), "100+"], age_groups(85, 5)[1]
SHAPE = np.add.reduceat(standard_weights(), age_groups(85, 5)[0])


def in_groups(persons, years=(2015, 2020)):
    names = [f"area {n}" for n in range(len(persons))]
    return long_frame({"territory": names, "year": years, "sex": SEXES, "age": GROUPS}, population=persons)


def cube(frame):
    return (
        frame["population"].to_numpy().reshape(frame["territory"].nunique(), frame["year"].nunique(), 2, -1)
    )


def villages(count=40, size=1.5):
    return np.random.default_rng(3).poisson(SHAPE * size, (count, 2, 2, 18)).astype(float)


def test_large_areas_follow_hamilton_and_perry():
    past = np.random.default_rng(1).uniform(0.95, 1.05, (1, 2, 2, 18)) * SHAPE * 5000
    (before, now), found = past[0], cube(xlhh.pop_small_areas(in_groups(past), 2025))[0]
    expected = np.empty_like(now)
    expected[:, 1:-1] = now[:, :-2] * now[:, 1:-1] / before[:, :-2]
    expected[:, -1] = now[:, -2:].sum(axis=1) * now[:, -1] / before[:, -2:].sum(axis=1)
    expected[:, 0] = now[:, 0] * expected[0, 4:9].sum() / now[0, 4:9].sum()
    assert found[0] == pytest.approx(now) and found[5] == pytest.approx(expected)


@pytest.mark.parametrize("width", [1, 5, 10])
@pytest.mark.parametrize(
    "dates", [[2019, 2020], [2017, 2020], [2010, 2020], [2001, 2013, 2018, 2020], range(2005, 2021)]
)
def test_steady_growth_goes_on_for_any_dates_and_groups(dates, width):
    growth = 0.005 if dates[-1] - dates[0] >= 10 else 0.001  # a short history vouches for less

    def steady(years):
        persons = 1e5 * (1 + growth) ** (np.array(years) - 2020)[:, None, None] * standard_weights()
        frame = long_frame({"year": list(years), "sex": SEXES, "age": AGES}, population=persons)
        return frame if width == 1 else grouped(frame, width, 80)

    found, truth = xlhh.pop_small_areas(steady(dates), 2033), steady(range(2020, 2034))
    assert found["population"].to_numpy() == pytest.approx(truth["population"].to_numpy(), rel=2 * growth)


def test_a_large_cohort_moves_up_year_by_year_between_distant_dates():
    persons = np.tile(1e4 * standard_weights(), (2, 2, 1))
    persons[0, :, 40], persons[1, :, 50] = 15_000, 15_000
    past = long_frame({"year": [2010, 2020], "sex": SEXES, "age": AGES}, population=persons)
    assert cube(xlhh.pop_small_areas(past, 2030))[0, :, 1].argmax(axis=1).tolist() == list(range(50, 61))


def test_the_step_spans_a_group_and_the_last_ten_years():
    assert periods(np.arange(2000, 2021), 5) == (5, [(at, at + 5) for at in range(10, 16)])
    assert periods(np.array([2001, 2011, 2021, 2023]), 1) == (12, [(1, 3)])


def test_tiny_cells_neither_explode_nor_vanish():
    past = villages()
    past[0] = 0
    totals = cube(xlhh.pop_small_areas(in_groups(past), 2050)).sum(axis=(2, 3))
    growth = totals[1:, -1] / totals[1:, 0]
    assert not totals[0].any() and growth.min() > 0.25 and growth.max() < 2
    assert totals[:, -1].sum() == pytest.approx(totals[:, 0].sum(), rel=0.1)


def test_a_boom_does_not_compound():
    past = SHAPE * np.array([1000, 2000])[None, :, None, None] * np.ones((2, 1))
    totals = cube(xlhh.pop_small_areas(in_groups(past), 2060)).sum(axis=(2, 3))[0]
    assert 1.5 < totals[-1] / totals[0] < 5


def test_a_boom_fades_to_what_its_history_vouches_for():
    change = 0.08
    past = 5000 * SHAPE * np.array([1, 1 + change])[None, :, None, None] * np.ones((2, 1))
    aged_40 = cube(xlhh.pop_small_areas(in_groups(past), 2070))[0, ::5, 0, 7:9]
    gains = (aged_40[1:, 1] / aged_40[:-1, 0] - 1) / change
    assert 0.6 < gains[0] < 0.8 and 0.1 < gains[-1] < 0.25 and (np.diff(gains) < 0).all()


def test_a_new_area_takes_the_ratios_of_all():
    past = in_groups(villages(3, 100)).query("territory != 'area 2' or year == 2020")
    found, warned = said(lambda: cube(xlhh.pop_small_areas(past, 2030)))
    assert "area 2" in warned and found[2, -1].sum() == pytest.approx(found[2, 0].sum(), rel=0.1)


@pytest.mark.parametrize("by", [["year"], ["year", "sex"], ["year", "age"], ["year", "sex", "age"]])
def test_areas_sum_to_a_parents_projection(by):
    past = villages()
    axes = {"year": [2021, 2025, 2032], "sex": SEXES, "age": AGES}
    parent = long_frame(axes, population=standard_weights() * np.array([61, 64, 70])[:, None, None])
    totals = parent.groupby(by, sort=False, as_index=False)["population"].sum()
    found = xlhh.pop_small_areas(in_groups(past), 2030, totals)
    wanted = (grouped(totals) if "age" in by else totals).query("year == 2025")["population"]
    sums = found.query("year == 2025").groupby(by, sort=False)["population"].sum()
    assert sums.to_numpy() == pytest.approx(wanted.to_numpy())
    assert found["year"].max() == 2030 and cube(found)[:, 0] == pytest.approx(past[:, 1])


def test_a_parent_among_the_areas_is_not_counted_twice():
    past = villages(5, 50)
    frame = in_groups(np.concatenate([past, past.sum(axis=0, keepdims=True)]))
    found = cube(xlhh.pop_small_areas(frame, 2030, [["year", "population"], [2030, 45_000]]))
    assert found[:5, -1].sum() == pytest.approx(45_000) and found[5] == pytest.approx(found[:5].sum(axis=0))


def test_each_area_may_have_a_total_of_its_own():
    totals = pd.DataFrame({"territory": ["area 1", "area 0"], "year": 2030, "population": [260, 240]})
    found = cube(xlhh.pop_small_areas(in_groups(villages(2)), 2030, totals))
    assert found[:, -1].sum(axis=(1, 2)) == pytest.approx([240, 260])


def test_faults_name_their_cells():
    past = in_groups(villages(2))
    with pytest.raises(InputError, match=r"E2:E73: .* only one year"):
        xlhh.pop_small_areas(past.query("year == 2020"), 2030)
    with pytest.raises(InputError, match="no figures for area 1 in 2020"):
        xlhh.pop_small_areas(past.query("territory == 'area 0' or year == 2015"), 2030)
    with pytest.raises(InputError, match=r"B2: .* ends in 2025, before 2030"):
        xlhh.pop_small_areas(past, 2030, [["year", "population"], [2025, 500]])
    far = [["year", "population"], [2030, 50_000]]
    assert "make up that parent" in said(lambda: xlhh.pop_small_areas(past, 2030, far))[1]
