import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.labour import cases


@pytest.mark.parametrize("name", cases.RATE_FILES)
def test_every_real_file_gives_rates_within_0_and_1(name):
    references = cases.reference("Netherlands"), cases.reference("Sweden")
    projection = xlhh.lf_project(
        cases.real(name), 2045, *references, entry_delay="return", parity_generation=2040
    )
    assert projection.rate.between(0, 1).all()
    assert (projection.groupby(["territory", "sex", "age"]).size() == projection.year.nunique()).all()


def test_wild_histories_give_rates_within_0_and_1():
    rates = cases.history()
    for seed in range(3):
        wild = rates.assign(
            rate=(rates.rate + np.random.default_rng(seed).normal(0, 15 * seed + 5, len(rates))).clip(0, 100)
        )
        projection = xlhh.lf_project(wild, 2060, None, cases.reference("Sweden"), entry_delay="keep")
        assert projection.rate.between(0, 1).all()
        assert len(projection) == 52 * 2 * 60


def test_a_batch_equals_its_members_whatever_the_row_order_and_horizon():
    own = cases.history()
    batch = pd.concat([own.assign(territory="Other", rate=own.rate * 0.9), own]).sample(
        frac=1, random_state=1
    )
    untouched = batch.copy()
    together = xlhh.lf_project(batch, 2050).query("territory != 'Other' and year <= 2020")
    assert together.rate.to_numpy() == pytest.approx(xlhh.lf_project(own, 2020).rate.to_numpy(), abs=1e-6)
    assert batch.equals(untouched)


def test_base_year_hides_later_years():
    early = cases.history().query("year <= 2004")
    assert xlhh.lf_project(cases.history(), 2020, base_year=2004).equals(xlhh.lf_project(early, 2020))
