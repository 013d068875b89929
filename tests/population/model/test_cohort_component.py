import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from xlhh.population.model.cohort_component import Migration, advance, total


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.integers(0, 2**31), st.integers(2, 12))
def test_any_year_balances_and_stays_positive(seed, ages):
    rng = np.random.default_rng(seed)
    shape = (3, 2, 2, ages)
    moves = rng.dirichlet([1, 1], (2, ages, 2))
    migration = Migration(rng.normal(0, 60, shape), rng.uniform(0, 1, shape[1:]), moves)
    fertility = rng.uniform(0, 1, (3, 2, 1, ages)) * (np.arange(ages) > 0)
    start = rng.uniform(0, 100, shape)
    end, flows = advance(start, rng.uniform(0, 3, shape), fertility, migration, 1.05)
    assert end.min() >= 0
    assert total(end) == pytest.approx(
        total(start) + flows.births - flows.deaths + flows.net_migration + flows.net_moves
    )
    assert flows.net_moves.sum(axis=1) == pytest.approx(0, abs=1e-9)
