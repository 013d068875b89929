import numpy as np
import pytest

from tests.population.cases import AGES, GOMPERTZ
from xlhh.demography.ages import spread
from xlhh.population.model.graduation import single_age_mortality
from xlhh.population.model.lifetable import life_expectancy, life_table


@pytest.mark.parametrize("open_age", [65, 85])
def test_closing_and_reopening_the_old_ages_keeps_life_expectancy(open_age):
    rates = np.tile(GOMPERTZ, (2, 1))
    closed = single_age_mortality(rates, AGES, open_age)
    opened = single_age_mortality(closed, AGES[: open_age + 1], 100)
    assert life_table(opened, AGES).ex[:, 0] == pytest.approx(life_expectancy(rates), abs=1e-6)
    assert (np.diff(opened[:, open_age:]) > 0).all()


def test_graduation_keeps_each_groups_total_and_sign():
    totals = np.random.default_rng(1).normal(size=(50, 8)) * (np.arange(8) != 3)
    single = spread(totals, np.arange(0, 41, 5)).reshape(50, 8, 5)
    assert single.sum(axis=-1) == pytest.approx(totals)
    assert (single * totals[..., None] >= 0).all()
