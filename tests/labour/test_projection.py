import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.labour import cases
from tests.support import shared
from xlhh.labour import example
from xlhh.labour.model.ratio_curve import fit_ratio_curves, published, ratio_curve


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


@pytest.mark.parametrize("women", ["trend", "carried", "unchanged"])
def test_women_start_from_the_base_year_without_a_jump(women):
    curves = cases.by_age(
        xlhh.lf_project(cases.history(), 2012, women=women, parity_generation=2035), "female"
    )
    assert curves.loc[2009].to_numpy() == pytest.approx(
        cases.by_age(xlhh.lf_curve(cases.base()), "female").iloc[0]
    )
    assert curves.diff().abs().max().max() < 0.035


def test_no_generation_leaves_a_step_in_later_age_profiles():
    projection = xlhh.lf_project(cases.real("countries_five_year", "Spain"), 2046)
    assert cases.by_age(projection, "female").diff(axis=1).loc[2036:, 30:50].abs().max().max() < 0.02


def test_one_year_falls_back_to_carrying_each_generation_and_says_so():
    projection = xlhh.lf_project(cases.base(), 2029)
    ratios = cases.by_age(projection, "female") / cases.by_age(projection)
    assert ratios.loc[2029, 55] == pytest.approx(ratios.loc[2009, 35])
    assert ratios.loc[2029, [20, 40]].tolist() == pytest.approx(ratios.loc[2009, [20, 30]].tolist())
    assert "too short" in projection.attrs["warnings"][0]
    assert not xlhh.lf_project(cases.history(), 2029).attrs["warnings"]


def test_a_survey_every_other_year_still_gives_trends():
    full, sparse = (
        xlhh.lf_project(r, 2030) for r in (cases.history(), cases.history().query("year % 2 == 1"))
    )
    assert not sparse.attrs["warnings"]
    assert (full.rate - sparse.rate).abs().max() < 0.02


def test_from_the_parity_generation_women_are_as_active_as_men():
    ratios = xlhh.lf_ratios(cases.history(), 2080, parity_generation=2035)
    assert ratios.query("generation >= 2035").ratio.to_numpy() == pytest.approx(1)
    assert (ratios.query("generation == 2030").ratio < 1).all()
    plain = xlhh.lf_ratios(cases.history(), 2080)
    assert ratios.query("generation <= 1993").equals(plain.query("generation <= 1993"))


def test_the_ratios_are_pooled_as_observed_and_projected_as_used():
    ratios = xlhh.lf_ratios(cases.history(), 2030).set_index(["generation", "age"])
    curves, projection = xlhh.lf_curve(cases.history()), xlhh.lf_project(cases.history(), 2030)
    pooled = [cases.by_age(curves, sex).loc[2000, 29:31].sum() for sex in ("female", "male")]
    assert ratios.observed[1970, 30] == pytest.approx(pooled[0] / pooled[1])
    used = cases.by_age(projection, "female") / cases.by_age(projection)
    assert ratios.ratio[1980, 45] == pytest.approx(used.loc[2025, 45])
    assert (ratios.ratio - ratios.observed).abs().mean() < 0.015


def test_the_curve_is_the_papers_and_is_recovered_from_its_own_values():
    x, true = np.arange(1.0, 50), np.array([[0.9, 0.2, 12, 0.6, 6, 1.2], [0.6, 0.15, 20, 0.7, 3, 0.8]])
    a, b, c, alpha, beta, gamma = (value[:, None] for value in published(true).values())
    paper = 1 / (a + b * np.exp(-c * x)) + alpha * x**beta * np.exp(-gamma * x)
    assert ratio_curve(true, x) == pytest.approx(paper)
    assert fit_ratio_curves(x, paper, np.ones_like(paper)) == pytest.approx(true, rel=1e-3)


def test_the_fits_are_as_good_as_scipys():
    x, targets, weights = cases.generation_points(cases.real("countries_five_year", "Spain"), 2030)
    points = x, targets[10::20], weights[10::20]
    ours, theirs = (
        cases.squared_errors(fit(*points), *points) for fit in (fit_ratio_curves, cases.curve_fit_loop)
    )
    assert (ours <= theirs + 1e-6).all()


def test_spanish_women_in_2019_are_forecast_from_2009_within_the_target():
    spain = cases.real("countries_five_year", "Spain")
    projected = cases.grouped(xlhh.lf_project(spain.query("year <= 2009"), 2019), spain.age.unique())
    misses = (projected - spain.set_index(cases.KEYS).rate)["Spain", 2019, "female"].drop("65+").abs()
    tested = xlhh.lf_backtest(spain, 2009).query("sex == 'female' and horizon == 10").set_index("model").mae
    assert misses.mean() <= 4.8
    assert 100 * tested["projection"] == pytest.approx(misses.mean())
    assert 100 * tested["unchanged"] == pytest.approx(9.2, abs=0.05)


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


def test_a_lead_of_women_in_small_rates_does_not_grow_with_mens_rates():
    rates = cases.base()
    rates.loc[(rates.sex == "female") & (rates.age == "65+"), "rate"] = 3.2
    projection = xlhh.lf_project(
        rates, 2060, None, cases.reference("Sweden"), exit_convergence=2020, women="unchanged"
    )
    old = cases.grouped(projection, ["65+"])[example.REGION].unstack("sex").droplevel("age")
    assert old.male[2060] > 5 * old.male[2009]
    assert old.female[2060] - old.male[2060] == pytest.approx(3.2 - 2.3, abs=0.01)


def test_catching_up_closes_its_share_of_the_gap_and_lowers_no_rate():
    reference = cases.reference("Netherlands")
    curves = men(cases.base(), 2040, reference, reference, catch_up=0.4)
    gap = xlhh.lf_curve(reference).query("age >= 16").rate.to_numpy() - curves.loc[2009].to_numpy()
    assert gap.min() < 0 < gap.max()
    assert (curves.loc[2034:] - curves.loc[2009]).to_numpy() == pytest.approx(
        np.tile(0.4 * gap.clip(0), (7, 1))
    )
