import numpy as np
import pytest

from xlhh.arrays import Band
from xlhh.demography.ages import age_groups, regroup, single_ages

FIVES = age_groups(85, 5)[1]


@pytest.mark.parametrize("open_age", [65, 85, 100, 110])
def test_splitting_keeps_every_group_and_makes_no_one_negative(open_age):
    counts = np.random.default_rng(open_age).gamma(0.5, 100, (3, 2, len(FIVES))).round()
    single = single_ages(counts, FIVES, open_age)
    assert single.shape[-1] == open_age + 1 and single.min() >= 0
    np.testing.assert_allclose(single[..., :65].reshape(3, 2, 13, 5).sum(-1), counts[..., :13], atol=1e-9)
    np.testing.assert_allclose(single.sum(-1), counts.sum(-1))


def test_a_straight_pyramid_is_recovered():
    truth = 1000.0 - 8 * np.arange(85)
    counts = np.append(truth.reshape(17, 5).sum(axis=1), 500)
    np.testing.assert_allclose(single_ages(counts, FIVES, 85)[:85], truth, rtol=2e-3)


def test_groups_that_fit_are_only_added_and_others_go_through_single_ages():
    counts = np.arange(1.0, 19)
    assert regroup(counts, FIVES, [Band(0, 14), Band(80, None)]).tolist() == [6, 35]
    single = single_ages(counts, FIVES, 90)
    found = regroup(counts, FIVES, [Band(16, 19), Band(90, None)])
    np.testing.assert_allclose(found, [single[16:20].sum(), single[90]])


def test_ages_that_are_lacking_are_not_taken_for_nobody():
    found = regroup(np.ones(2), [Band(15, 24), Band(25, 64)], [Band(0, 14), Band(15, 64), Band(15, None)])
    np.testing.assert_allclose(found, [np.nan, 2, np.nan])
