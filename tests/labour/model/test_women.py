import pytest

import xlhh
from tests.labour import cases
from xlhh.labour import example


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


def test_spanish_women_in_2019_are_forecast_from_2009_within_the_target():
    spain = cases.real("countries_five_year", "Spain")
    projected = cases.grouped(xlhh.lf_project(spain.query("year <= 2009"), 2019), spain.age.unique())
    misses = (projected - spain.set_index(cases.KEYS).rate)["Spain", 2019, "female"].drop("65+").abs()
    tested = xlhh.lf_backtest(spain, 2009).query("sex == 'female' and horizon == 10").set_index("model").mae
    assert misses.mean() <= 4.8
    assert 100 * tested["projection"] == pytest.approx(misses.mean())
    assert 100 * tested["unchanged"] == pytest.approx(9.2, abs=0.05)


def test_a_lead_of_women_in_small_rates_does_not_grow_with_mens_rates():
    rates = cases.base()
    rates.loc[(rates.sex == "female") & (rates.age == "65+"), "rate"] = 3.2
    projection = xlhh.lf_project(
        rates, 2060, None, cases.reference("Sweden"), exit_convergence=2020, women="unchanged"
    )
    old = cases.grouped(projection, ["65+"])[example.REGION].unstack("sex").droplevel("age")
    assert old.male[2060] > 5 * old.male[2009]
    assert old.female[2060] - old.male[2060] == pytest.approx(3.2 - 2.3, abs=0.01)
