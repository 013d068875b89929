import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.labour import cases


@pytest.mark.parametrize(
    "groups",
    [
        ["16-19", "20-24", "25-54", "55+"],
        ["16-24", "25-34", "35-44", "45-54", "55-64", "65+"],
        ["15-19", "20-29", "30-59", "60-69", "70+"],
        ["16-17", "18-24", "25-49", "50-64", "65-69", "70-74"],
    ],
)
def test_any_groups_keep_their_means_within_0_and_1(groups):
    rng = np.random.default_rng(len(groups))
    index = pd.MultiIndex.from_product(
        [["A"], range(2000, 2030), ["female", "male"], groups], names=cases.KEYS
    )
    rates = pd.Series(rng.uniform(-5, 105, len(index)).clip(0, 100), index, name="rate")
    curve = xlhh.lf_curve(rates.reset_index())
    assert curve.rate.between(0, 1).all()
    assert cases.grouped(curve, groups)[index].to_numpy() == pytest.approx(rates.to_numpy(), abs=1e-8)


@pytest.mark.parametrize("retirement", [62, 65, 67])
def test_the_curve_is_smooth_but_for_a_step_at_retirement(retirement):
    curve = cases.by_age(xlhh.lf_curve(cases.base(), retirement_age=retirement)).iloc[0]
    assert list(curve.index) == list(range(16, 76))
    falls = -np.log(curve / (1 - curve)).diff()
    assert falls[retirement] >= 0.3 - 1e-3
    assert curve.diff().diff().loc[: retirement - 1].abs().max() < 0.035


def test_the_step_at_65_is_the_largest_fall_and_the_tail_keeps_falling():
    curve = cases.by_age(xlhh.lf_curve(cases.base())).iloc[0]
    assert curve.diff().idxmin() == 65
    assert (curve.diff().loc[55:] < 0).all()


def test_a_high_open_group_never_turns_the_step_upwards():
    curve = xlhh.lf_curve(cases.reference("Netherlands")).set_index("age")
    assert curve.rate[65] < curve.rate[64]
    assert curve.year.isna().all()


def test_five_year_groups_give_back_the_single_ages_of_the_united_states():
    single = cases.real("us_single_age").astype({"age": int}).query("year % 10 == 0 and age < 75")
    single = single.assign(rate=single.rate / 100)
    groups = ["16-19", *(f"{low}-{low + 4}" for low in range(20, 75, 5))]
    both = xlhh.lf_curve(cases.grouped(single, groups).rename("rate").reset_index()).merge(
        single, on=cases.KEYS
    )
    assert len(both) == len(single)
    assert (both.rate_x - both.rate_y).abs().mean() < 0.008


def test_noisy_single_ages_are_smoothed_unless_the_user_says_no():
    noisy = cases.real("spain_single_age_noisy", "Andalusia").query("year == 2010")
    smooth, raw = (cases.by_age(xlhh.lf_curve(noisy, smooth=s)).iloc[0].loc[:64] for s in (True, False))
    assert 100 * raw.to_numpy() == pytest.approx(noisy.query("sex == 'male'").rate.to_numpy()[:49])
    assert smooth.diff().diff().abs().mean() < 0.1 * raw.diff().diff().abs().mean()
    assert smooth.mean() == pytest.approx(raw.mean(), abs=0.005)


def test_first_age_relabels_a_group_that_starts_earlier():
    curve = xlhh.lf_curve(cases.reference("Sweden"), first_age=16)
    assert curve.age.min() == 16
    assert curve.query("age < 20").rate.mean() == pytest.approx(0.313)


def test_gaps_are_interpolated_and_ends_left_out_with_warnings():
    curve = xlhh.lf_curve(cases.base().query("not (sex == 'male' and age in ['16-19', '40-44'])"))
    men = cases.by_age(curve).iloc[0]
    assert men.index[0] == 20
    assert men.loc[40:44].mean() == pytest.approx(0.913, abs=0.015)
    assert len(curve.attrs["warnings"]) == 2


def test_the_probabilities_rebuild_the_curve():
    rates, rate = [], 0.0
    for row in xlhh.lf_probabilities(cases.base()).query("sex == 'male'").itertuples():
        assert row.entry * row.exit == 0
        rates.append(rate := rate + (1 - rate) * row.entry - rate * row.exit)
    assert rates == pytest.approx(cases.by_age(xlhh.lf_curve(cases.base())).iloc[0].tolist(), abs=1e-12)
