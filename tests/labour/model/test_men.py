import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.labour import cases
from tests.support import shared
from xlhh.labour import example


def men(rates, to_year, *references, **settings):
    return cases.by_age(xlhh.lf_project(rates, to_year, *references, **settings))


def test_swedish_exits_give_the_medium_scenario_of_table_a1():
    table = pd.read_csv(shared("figures/andalusia_activity_table_a1.csv"))
    projection = xlhh.lf_project(cases.base(), 2035, None, cases.reference("Sweden"), exit_convergence=2035)
    ours = cases.grouped(projection, table.age.unique())[example.REGION]
    paper = table.query("scenario == 'medium' and sex == 'male' and year >= 2025 and '35' < age < '65'")
    assert len(paper) == 12
    assert [ours[key] for key in zip(paper.year, paper.sex, paper.age, strict=True)] == pytest.approx(
        paper.rate.tolist(), abs=1.0
    )


def test_frozen_probabilities_keep_the_curve_of_men():
    curves = men(cases.history(), 2100)
    assert np.abs(curves - curves.loc[2009]).max().max() < 1e-12


@pytest.mark.parametrize("territory", ["Netherlands", "Sweden"])
def test_converging_in_both_probabilities_ends_at_the_reference_curve_and_stays(territory):
    reference = cases.reference(territory)
    curves = men(cases.base(), 2120, reference, reference, entry_convergence=2020, exit_convergence=2030)
    target = xlhh.lf_curve(reference).query("age >= 16").rate.to_numpy()
    assert np.abs(curves.loc[2095:] - target).max().max() < 1e-12


def test_dutch_entry_raises_the_rates_of_the_young():
    curves = men(
        cases.base(), 2035, example.references(), entry_territory="netherlands", entry_convergence=2020
    )
    assert (curves.loc[2035, :29] > curves.loc[2009, :29]).all()


def test_a_delay_is_kept_or_undone():
    kept, undone = (
        men(cases.base(), 2100, entry_delay=how, delay_years=1, return_year=2030)
        for how in ("keep", "return")
    )
    assert kept.loc[2100, 17:30].to_numpy() == pytest.approx(kept.loc[2009, 16:29].to_numpy())
    assert undone.loc[2012].to_numpy() == pytest.approx(kept.loc[2012].to_numpy())
    assert undone.loc[2100].to_numpy() == pytest.approx(undone.loc[2009].to_numpy())


def test_the_delay_goes_on_at_the_pace_of_the_last_three_years():
    later = xlhh.lf_project(cases.base(), 2080, entry_delay="keep", delay_years=0.8).query("year == 2080")
    rates = pd.concat([xlhh.lf_curve(cases.base()), later.assign(year=2012)])
    measured, given = (men(rates, 2040, entry_delay="keep", delay_years=years) for years in (None, 0.8))
    assert np.abs(measured - given).max().max() < 0.005


def test_without_a_history_the_delay_is_that_of_the_low_scenario_and_the_user_is_told():
    projection = xlhh.lf_project(cases.base(), 2025, entry_delay="keep")
    young = cases.grouped(projection, ["16-19", "20-24", "25-29"])[example.REGION, 2025, "male"]
    assert young.tolist() == pytest.approx([27.3, 64.2, 85.8], abs=1.1)
    assert "cannot be measured" in projection.attrs["warnings"][0]


def test_catching_up_closes_its_share_of_the_gap_and_lowers_no_rate():
    reference = cases.reference("Netherlands")
    curves = men(cases.base(), 2040, reference, reference, catch_up=0.4)
    gap = xlhh.lf_curve(reference).query("age >= 16").rate.to_numpy() - curves.loc[2009].to_numpy()
    assert gap.min() < 0 < gap.max()
    assert (curves.loc[2034:] - curves.loc[2009]).to_numpy() == pytest.approx(
        np.tile(0.4 * gap.clip(0), (7, 1))
    )
