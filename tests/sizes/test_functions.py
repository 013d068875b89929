import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.support import shared
from xlhh.sizes.example import households

SIZES = ["1", "2", "3", "4", "5+"]
PARAMETERS = ["alpha", "beta", "mu"]
BOTH = households()
SPAIN = BOTH[BOTH.territory == "Spain"].drop(columns="territory")


def regions(count, seed=0):
    """Spain's series, perturbed."""
    random = np.random.default_rng(seed)
    noise = np.exp(random.normal(0, 0.1, (count, 1, 5)) + random.normal(0, 0.01, (count, len(SPAIN), 5)))
    parts = [(SPAIN[SIZES] * noise[n]).assign(year=SPAIN.year, territory=f"R{n}") for n in range(count)]
    return pd.concat(parts, ignore_index=True)[["territory", "year", *SIZES]]


def gap(forecast, year, territories=None):
    rows = forecast[(forecast.year == year) & forecast.territory.isin(territories or forecast.territory)]
    return np.ptp(rows[SIZES].to_numpy(), axis=0).max()


def test_the_rebuilt_series_gives_back_table_2():
    fit = xlhh.ihor_fit(BOTH).iloc[5:]
    assert fit.alpha.tolist() == pytest.approx([0, 0.879, 0.857, 1.110, 1.522], abs=5e-4)
    assert fit.mu.tolist() == pytest.approx([0, -0.063, 0.003, 0.110, 0.116], abs=5e-4)
    assert list(fit.columns) == ["territory", "size", *PARAMETERS, "first_year", "sse"]


@pytest.mark.parametrize(
    "table",
    [
        SPAIN.iloc[::-1],
        SPAIN.melt("year", var_name="size", value_name="households").sample(frac=1, random_state=1),
        [["size", *SPAIN.year], *([size, *SPAIN[size]] for size in SIZES)],
        SPAIN[SIZES].to_numpy().tolist(),
        SPAIN[SIZES].div(SPAIN[SIZES].sum(axis=1), axis=0).assign(year=SPAIN.year),
        SPAIN[SIZES].div(SPAIN[SIZES].sum(axis=1) / 100, axis=0).set_index(SPAIN.year),
    ],
    ids=["descending", "long", "years across", "bare", "fractions", "percent"],
)
def test_layout_and_unit_do_not_matter(table):
    np.testing.assert_allclose(xlhh.ihor_fit(table)[PARAMETERS], xlhh.ihor_fit(SPAIN)[PARAMETERS], atol=1e-7)


@pytest.mark.parametrize("model", ["hor", "ihor"])
def test_parameters_give_back_the_forecast(model):
    before = BOTH.copy()
    forecast = getattr(xlhh, f"{model}_forecast")(BOTH, 2040)
    pd.testing.assert_frame_equal(xlhh.hh_shares(getattr(xlhh, f"{model}_fit")(BOTH), 1987, 2040), forecast)
    assert forecast.groupby("territory").year.min().tolist() == [1987, 2002]
    np.testing.assert_allclose(forecast[SIZES].sum(axis=1), 1)
    pd.testing.assert_frame_equal(BOTH, before)


def test_typed_table_7_converges_in_2050_as_the_paper_says():
    spain = [(0, 0.086, 0.012), (0.536, 0.081, -0.016), (0.395, 0.073, -0.045), (0.359, 0.061, -0.06)]
    andalusia = [(0, 0.023, -0.068), (0.879, 0.016, -0.132), (0.858, 0.003, -0.066), (1.112, -0.021, 0.04)]
    rows = [["territory", "size", *PARAMETERS, "first_year"]]
    rows += [["S", s, *p, 2005] for s, p in zip(SIZES, [*spain, (-0.481, 0.034, -0.053)], strict=True)]
    rows += [["A", s, *p, 1987] for s, p in zip(SIZES, [*andalusia, (1.523, -0.08, 0.048)], strict=True)]
    assert gap(xlhh.hh_shares(rows, 2050, 2050), 2050) < 0.02  # 0.01, and the table's rounding times t = 64


def test_weights_follow_formula_6():
    data = BOTH[(BOTH.territory != "Spain") | BOTH.year.between(2005, 2011)]
    assert xlhh.ihorc_fit(data, 2050).weight.unique().tolist() == pytest.approx([0.78125, 0.21875])


def test_a_heavier_territory_is_bent_less():
    def error(weight):
        weights = [["territory", "weight"], ["spain", weight], ["Andalusia (rebuilt)", 1]]
        return xlhh.ihorc_fit(BOTH, 2030, 0, weights).sse[:5].sum()

    assert xlhh.ihor_fit(SPAIN).sse.sum() < error(100) < error(0.01)


def test_groups_converge_separately():
    groups = [["territory", "group"], ["R0", "a"], ["R1", "b"], ["R2", "a"], ["R3", "b"]]
    forecast = xlhh.ihorc_forecast(regions(4), 2035, 2035, 0, groups)
    assert max(gap(forecast, 2035, ["R0", "R2"]), gap(forecast, 2035, ["R1", "R3"])) < 1e-7
    assert gap(forecast, 2035) > 1e-3


def test_targets_and_bounds_reach_the_fits():
    led = xlhh.ihorc_forecast(BOTH, 2050, 2050, 0, converge_to="Spain").query("year == 2050")[SIZES]
    np.testing.assert_allclose(led, [xlhh.ihor_forecast(SPAIN, 2050)[SIZES].iloc[-1]] * 2, atol=1e-6)
    bounds = [["year", "size", "upper"], [2040, 1, "28%"]]
    for held in (xlhh.ihor_bounded(BOTH, 2040, bounds), xlhh.ihorc_forecast(BOTH, 2040, 2050, 0.01, bounds)):
        assert held["1"].max() == pytest.approx(0.28, abs=1e-6)


def test_a_year_of_weight_zero_is_a_missing_year():
    weighted = xlhh.ihor_fit(SPAIN, year_weights="2010-2011=0")
    with pytest.warns(xlhh.XlhhWarning, match="2010-2011"):
        without = xlhh.ihor_fit(SPAIN[~SPAIN.year.between(2010, 2011)])
    np.testing.assert_allclose(weighted[PARAMETERS], without[PARAMETERS], atol=1e-7)


def test_discounting_follows_the_last_years_more_closely():
    last = SPAIN[SIZES].iloc[-1] / SPAIN[SIZES].iloc[-1].sum()
    misses = [
        abs(xlhh.hor_forecast(SPAIN, 2020, year_discount=d)[SIZES].iloc[-1] - last).sum() for d in (0.6, 1)
    ]
    assert misses[0] < misses[1] / 2


def test_the_backtest_is_the_error_of_a_forecast_from_the_early_years():
    later = SPAIN[SPAIN.year > 2015][SIZES].to_numpy()
    truth = later / later.sum(axis=1, keepdims=True)
    hor, ihor = (
        ((forecast(SPAIN[SPAIN.year <= 2015], 2020)[SIZES].to_numpy()[-5:] - truth) ** 2).mean(axis=0)
        for forecast in (xlhh.hor_forecast, xlhh.ihor_forecast)
    )
    result = xlhh.hh_backtest(SPAIN, 2015).set_index("model")
    np.testing.assert_allclose(result.mse["IHOR"], ihor, rtol=1e-6)
    np.testing.assert_allclose(result.mse_ratio["HOR"], hor / ihor, rtol=1e-6)


def test_counts_add_up_to_the_households_or_house_the_population():
    shares = [["year", 1, 2, "3+"], [2030, 0.5, 0.25, 0.25]]
    assert xlhh.hh_counts(shares, [["year", "households"], [2030, 8]]).households.tolist() == [4, 2, 2]
    housed = xlhh.hh_counts(shares, [["year", "population"], [2030, 16]], open_size=4)
    assert housed.households.tolist() == [4, 2, 2]


def test_totals_of_unknown_kind_are_not_assumed_silently():
    with pytest.warns(xlhh.XlhhWarning, match="totals_are"):
        xlhh.hh_counts(SPAIN, [["year", "value"], [2020, 8]])


def test_one_total_is_not_applied_to_several_territories():
    with pytest.raises(xlhh.InputError, match="territory column"):
        xlhh.hh_counts(BOTH, [["year", "households"], [2005, 8]])


def test_check_lists_every_bad_cell_and_the_subjects_warnings():
    rows = [["year", 1, "2+"], [2000, 40.5, 59.5], [2001, 41.5, 58.5], [2002, 4.25, 57.5], [2003, 43.5, 56.5]]
    assert xlhh.xlhh_check(rows[:3]).severity.tolist() == ["ok"]
    assert xlhh.xlhh_check(rows)[["severity", "cell"]][1:].to_numpy().tolist() == [["warning", "data!B4:C4"]]
    rows[1][1], rows[2][2] = "many", "#N/A"
    assert xlhh.xlhh_check(rows).cell.tolist() == ["data!B2", "data!C3"]


def test_a_year_with_a_blank_size_is_left_out_with_a_warning():
    holed = SPAIN.copy()
    holed.loc[3, "2"] = np.nan
    with pytest.warns(xlhh.XlhhWarning, match=r"C5: Years that lack a value .* 2005"):
        fit = xlhh.ihor_fit(holed)
    np.testing.assert_allclose(fit[PARAMETERS], xlhh.ihor_fit(SPAIN.drop(3))[PARAMETERS], atol=1e-8)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["territory", "weight"], ["Spian", 1]], "A2: .*Did you mean 'Spain'"),
        ([["territory", "weight"], ["Spain", 1]], "no weight for Andalusia"),
        ([["territory", "weight"], ["Spain", 0], ["Andalusia (rebuilt)", 1]], "B2: "),
        ([["territory", "group"], ["Spain", "a"], ["Spain", "b"]], "A3: Spain is listed twice"),
    ],
)
def test_a_faulty_territories_table_names_its_cell(rows, message):
    with pytest.raises(xlhh.InputError, match=message):
        xlhh.ihorc_fit(BOTH, 2050, territories=rows)


@pytest.mark.parametrize(
    ("file", "arguments", "best"),
    [("germany_and_berlin", (2050, 0.01), 0.014352865), ("swiss_cantons", (2030, 0), 0.00010475351)],
)
def test_the_published_columns_give_the_reference_objective(file, arguments, best):
    fit = xlhh.ihorc_fit(shared(f"data/sizes/{file}.csv"), *arguments)
    assert (fit.weight * fit.sse).sum() == pytest.approx(best, rel=1e-5)
