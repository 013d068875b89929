import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.population.cases import GOMPERTZ, PLACES, births, deaths, histories, indicator, people, said, spain
from xlhh.errors import InputError
from xlhh.population import example
from xlhh.population.options import MODELS, RATE_MODELS

POPULATION, MORTALITY, FERTILITY = HISTORIES = histories()
MIGRATION = example.tables()["migration"]
SUMMARY = ["mean", "median", "lower", "upper"]
PAST = np.arange(1990, 2020)


def indicators(to_year=2055, mortality=MORTALITY, fertility=FERTILITY, migration=None, **settings):
    return xlhh.pop_indicators(
        POPULATION, mortality, fertility, to_year, migration, **{"paths": 100} | settings
    )


def both(model):
    return {"mortality_model": model, "fertility_model": model}


@pytest.mark.parametrize("model", MODELS)
def test_rates_that_never_changed_give_the_projection(model):
    mortality = deaths(years=PAST)
    fertility = pd.concat([births().assign(year=year) for year in PAST])
    forecast = xlhh.pop_forecast(people(), mortality, fertility, 2040, paths=10, chance=False, **both(model))
    projected = xlhh.pop_project(people(), mortality, fertility, 2040)["population"].to_numpy()
    for column in SUMMARY:
        assert forecast[column].to_numpy() == pytest.approx(projected, rel=1e-4)


def test_a_steady_decline_goes_on_at_its_pace():
    def rates(years):
        return deaths(GOMPERTZ * np.exp(-0.02 * (years[:, None, None] - 1990)), years=years)

    fertility = pd.concat([births().assign(year=year) for year in PAST])
    forecast = xlhh.pop_indicators(people(), rates(PAST), fertility, 2050, paths=10, changing_trends=False)
    expected = xlhh.pop_lifetable(rates(np.array([2050]))).query("age == 0 and sex == 'male'")["ex"].item()
    assert indicator(forecast, "e0_male")["median"][2050] == pytest.approx(expected, abs=1e-3)


def test_forecast_indicators_and_paths_describe_the_same_paths():
    arguments = (*HISTORIES, 2035, MIGRATION)
    paths = xlhh.pop_paths(*arguments, paths=30, age_width=1).query("year == 2035")
    by_age = xlhh.pop_forecast(*arguments, paths=30).query("year == 2035")
    assert by_age["upper"].tolist() == pytest.approx(
        paths.groupby(["sex", "age"])["population"].quantile(0.9).tolist()
    )
    working = paths.query("16 <= age <= 64").groupby("path")["population"].sum()
    dependency = paths.groupby("path")["population"].sum() / working - 1
    row = indicator(xlhh.pop_indicators(*arguments, paths=30), "dependency").loc[2035]
    assert row[SUMMARY].tolist() == pytest.approx([dependency.mean(), *dependency.quantile([0.5, 0.1, 0.9])])
    grouped = xlhh.pop_paths(*arguments, paths=30, year_step=4)
    assert grouped["year"].unique().tolist() == [2025, 2029, 2033, 2035]
    assert grouped["age"].unique().tolist()[::20] == ["0-4", "100+"]
    assert grouped.query("year == 2035")["population"].sum() == pytest.approx(paths["population"].sum())


def test_the_seed_alone_decides_the_numbers_whatever_the_horizon_and_row_order():
    first = indicators(2035, migration=MIGRATION)
    longer = indicators(2040, MORTALITY.sample(frac=1, random_state=1), migration=MIGRATION)
    assert longer[SUMMARY].to_numpy()[: len(first)] == pytest.approx(first[SUMMARY].to_numpy())
    assert not indicators(2035, migration=MIGRATION, seed=2).equals(first)
    assert not first.attrs["warnings"]


@pytest.mark.parametrize("model", MODELS)
def test_territories_together_equal_their_runs_alone(model):
    together = xlhh.pop_indicators(*histories(*PLACES), 2035, paths=20, **both(model))
    alone = xlhh.pop_indicators(*histories(PLACES[1]), 2035, paths=20, **both(model))
    assert together.query("territory == 'South'")[SUMMARY].to_numpy() == pytest.approx(
        alone[SUMMARY].to_numpy(), rel=1e-5
    )


def test_the_region_is_summed_path_by_path_and_its_parts_move_together():
    migration = example.tables(*PLACES)["migration"]
    paths = xlhh.pop_paths(
        *histories(*PLACES), 2045, migration, total_name="Both", age_width=100, year_step=20
    )
    sums = paths.query("year == 2045").pivot_table("population", "path", "territory", "sum")
    assert sums["Both"].tolist() == pytest.approx((sums["North"] + sums["South"]).tolist())
    assert 0.5 < sums["North"].corr(sums["South"]) < 0.99


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("factors", [1, 3])
def test_forecasts_start_from_the_observed_rates_and_women_keep_their_lead(model, factors):
    forecast = indicators(2125, mortality_factors=factors, fertility_factors=factors, **both(model))
    last = xlhh.pop_lifetable(MORTALITY.query("year == 2024")).query("age == 0")["ex"].tolist()
    women, men = (indicator(forecast, name)["median"] for name in ("e0_female", "e0_male"))
    assert [women[2025], men[2025]] == pytest.approx(last, abs=0.4)
    assert indicator(forecast, "tfr")["median"][2025] == pytest.approx(
        FERTILITY.query("year == 2024")["rate"].sum(), abs=0.03
    )
    assert 2 < (women - men).min() <= (women - men).max() < 7


def test_without_coherence_each_sex_keeps_its_own_pace():
    slower = np.where(MORTALITY["sex"] == "female", np.exp(0.012 * (MORTALITY["year"].astype(int) - 2024)), 1)
    mortality = MORTALITY.assign(rate=MORTALITY["rate"] * slower)
    for coherent in (True, False):
        forecast = indicators(2100, mortality, coherent=coherent, paths=20)
        women, men = (indicator(forecast, name)["median"][2100] for name in ("e0_female", "e0_male"))
        assert (women > men) == coherent


def test_a_lower_open_age_changes_the_forecast_little():
    usual, closed = (indicator(indicators(open_age=age), "e0_male")["median"][2055] for age in (100, 85))
    assert closed == pytest.approx(usual, abs=0.7)


def test_a_low_bound_holds_life_expectancy_back():
    bounded = indicator(indicators(2100, mortality_model="bounded", highest_e0_bound=88), "e0_female")
    assert 87 < bounded["median"][2100] < 88.2 < 92 < indicator(indicators(2100), "e0_female")["median"][2100]


@pytest.mark.parametrize("model", MODELS)
def test_fertility_paths_stay_within_their_limits(model):
    tfr = indicator(indicators(lowest_tfr=1.3, highest_tfr=1.5, level=0.999, fertility_model=model), "tfr")
    assert (tfr["lower"].min(), tfr["upper"].max()) == pytest.approx((1.3, 1.5))


def test_a_passing_hump_leaves_the_forecast_as_without_it():
    year, age = MORTALITY["year"].astype(int), MORTALITY["age"].replace("100+", 100).astype(int)
    hump = (MORTALITY["sex"] == "male") & age.between(15, 44) & (year >= 2018)
    humped = MORTALITY.assign(rate=MORTALITY["rate"] * (1 + 3 * hump))
    usual, kept, removed = (
        indicator(indicators(**case), "e0_male")["median"][2030]
        for case in ({}, {"mortality": humped}, {"mortality": humped, "hump_years": "2018-2024"})
    )
    assert kept < usual - 1
    assert removed == pytest.approx(usual, abs=0.2)


@pytest.mark.parametrize("year", [2020, 2024])
def test_a_skipped_year_has_no_effect(year):
    epidemic = MORTALITY.assign(rate=MORTALITY["rate"] * (1 + 0.4 * (MORTALITY["year"] == year)))
    assert indicators(2030, epidemic, skip_years=year).equals(indicators(2030, skip_years=year))
    assert not indicators(2030, epidemic).equals(indicators(2030))


@pytest.mark.parametrize("model", MODELS)
def test_a_small_territory_with_many_zeros_gets_nearly_the_large_ones_forecast(model):
    rng = np.random.default_rng(1)
    exposure = MORTALITY.merge(POPULATION.drop(columns="year"), how="left")["population"] / 40
    mortality = MORTALITY.assign(rate=rng.poisson(MORTALITY["rate"] * exposure) / exposure)
    fertility = FERTILITY.assign(rate=rng.poisson(FERTILITY["rate"] * 300) / 300)
    assert (mortality["rate"] == 0).mean() > 0.3
    small, large = indicators(2040, mortality, fertility, **both(model)), indicators(2040, **both(model))
    assert said(small, "zero rates")
    for name, tolerance in (("e0_male", 1.5), ("e0_female", 1.5), ("tfr", 0.15)):
        assert indicator(small, name)["median"][2040] == pytest.approx(
            indicator(large, name)["median"][2040], abs=tolerance
        )


def test_migration_varies_about_its_past_unless_it_is_held_or_assumed():
    varied = indicator(
        indicators(migration=MIGRATION, paths=400, changing_trends=False), "net_migration"
    ).loc[2055]
    assert varied["mean"] == pytest.approx(MIGRATION["net_migration"].mean(), rel=0.1)
    assert varied["upper"] - varied["lower"] == pytest.approx(
        2.56 * MIGRATION["net_migration"].std(), rel=0.25
    )
    held = indicator(indicators(2030, migration=MIGRATION, migration_model="held"), "net_migration").loc[2030]
    assert held[SUMMARY].tolist() == pytest.approx([MIGRATION["net_migration"].iloc[-1]] * 4)
    assumed = indicators(2030, migration=[["year", "net_migration"], [2025, 5000]])
    assert indicator(assumed, "net_migration")["upper"].tolist() == pytest.approx([5000] * 6)
    assert said(assumed, "leave out its uncertainty")


def test_rates_observed_after_the_start_are_used_unless_the_fit_ends_earlier():
    population, settings = POPULATION.assign(year=2020), {"to_year": 2026, "paths": 20}
    known = xlhh.pop_indicators(population, MORTALITY, FERTILITY, **settings)
    tfr = indicator(known, "tfr")
    assert tfr["lower"][:5].tolist() == pytest.approx(
        FERTILITY.groupby("year")["rate"].sum().iloc[-5:].tolist()
    )
    assert said(known, "as observed up to 2024")
    blind = indicator(
        xlhh.pop_indicators(population, MORTALITY, FERTILITY, last_fit_year=2019, **settings), "tfr"
    )
    assert (blind["lower"] < blind["upper"]).all()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"mortality": MORTALITY.query("year > 2022")}, "needs 3 years of mortality, but has 2"),
        ({"fertility": births()}, "needs 3 years of fertility"),
        ({"fertility": FERTILITY.assign(rate=0.0)}, "D2:D36: The fertility rates of 1995 are all zero"),
        ({"last_fit_year": 1900}, "but has 0"),
        ({"first_fit_year": 2100}, "needs 3 years"),
        ({"mortality": MORTALITY[MORTALITY["age"] != 0]}, "has no age 0"),
        ({"highest_e0_bound": 80}, "highest_e0_bound is 80"),
        ({"lowest_tfr": 2, "highest_tfr": 1}, "lowest_tfr is 2"),
        ({"hump_years": "1990-2000"}, "hump_years includes 1995"),
        ({"migration": MIGRATION[-2:], "migration_model": "autoregressive"}, "migration_model needs"),
    ],
)
def test_unusable_histories_and_settings_are_explained(change, words):
    with pytest.raises(InputError, match=words):
        indicators(**change)


def test_the_default_mortality_model_back_tests_best_on_spain():
    tests = [
        xlhh.pop_backtest(spain("mortality"), spain("fertility"), year, paths=200)
        for year in (1980, 1990, 2000)
    ]
    errors = pd.concat(tests).pivot_table("mae", "indicator", "model")
    mortality, fertility = (setting.default for setting in RATE_MODELS)
    assert errors.idxmin(axis=1)[["e0_female", "e0_male"]].tolist() == [mortality] * 2
    # Spain's fertility moved in long swings, which a median without a trend gives up following.
    assert errors[fertility]["tfr"] < 1.3 * errors.loc["tfr"].min()
