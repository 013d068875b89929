import numpy as np
import pytest

from xlhh.stats.paths import quantiles, stack, summarise


@pytest.mark.parametrize("axis", [0, 1, -1])
def test_quantiles_equal_numpys_and_leave_the_paths_untouched(axis):
    paths = np.random.default_rng(1).normal(size=(37, 5, 12))
    before, wanted = paths.copy(), [0, 0.1, 0.5, 0.975, 1]
    assert quantiles(paths, wanted, axis) == pytest.approx(np.quantile(paths, wanted, axis), abs=1e-14)
    assert (paths == before).all()


def test_a_missing_path_makes_its_cell_missing():
    summary = summarise([[1, 1], [2, np.nan], [3, 3]], 0.5)
    assert np.array(summary)[:, 0].tolist() == [2, 2, 1.5, 2.5]
    assert np.isnan(np.array(summary)[:, 1]).all()


def test_summaries_by_year_stack_to_the_summary_of_all_years():
    paths = np.random.default_rng(2).normal(size=(20, 3, 4))
    joined = stack([summarise(paths[..., year], 0.8) for year in range(4)], axis=1)
    assert np.array(joined) == pytest.approx(np.array(summarise(paths, 0.8)))
