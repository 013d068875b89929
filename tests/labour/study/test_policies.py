import numpy as np
import pytest

import xlhh
from tests.labour import cases
from xlhh.labour import example

pytestmark = pytest.mark.filterwarnings("ignore::xlhh.errors.XlhhWarning")
LAW, TARGET = ["sex", "year", "retirement_age"], ["sex", "year", "age", "rate"]
SHEET = ["scenario", "territory", "sex", "year", "retirement_age", "age", "rate"]


def forecast(*rows, **settings):
    rates = cases.history().query("year > 2003")
    return (
        xlhh.lf_forecast(rates, 2030, list(rows) or None, **settings).set_index(["sex", "age", "year"]).rate
    )


def test_a_reform_moves_one_sexs_exits_by_its_share_and_never_the_base_year():
    plain = forecast(single_ages=True)
    later = forecast(LAW, ["male", 2009, 65], ["male", 2012, 65], ["male", 2020, 69], single_ages=True)
    change = (later - plain).unstack()
    assert not change.loc["female"].any().any() and not change.loc[:, :2012].any().any()
    assert not change.loc["male"].loc[:50].any().any() and (change >= 0).all().all()
    assert [later["male", age + 2, 2025] for age in (60, 64)] == pytest.approx(
        [plain["male", age, 2025] for age in (60, 64)]
    )
    whole = forecast(LAW, ["male", 2020, 67], single_ages=True, retirement_effect=1)
    assert whole["male", 64, 2025] == pytest.approx(later["male", 64, 2025])


def test_an_earlier_legal_age_lowers_rates_and_a_doubtful_start_is_pointed_out():
    with pytest.warns(xlhh.errors.XlhhWarning, match="in 2009 is taken as 65"):
        assert forecast(LAW, [None, 2015, 62])["male", "60-64", 2020] < forecast()["male", "60-64", 2020]
    with pytest.warns(xlhh.errors.XlhhWarning, match="in 2009 is taken as 60"):
        rising = forecast(LAW, ["female", 2010, 60], ["female", 2016, 63])
    assert (rising >= forecast()).all()


def test_assumptions_need_no_sex_and_a_guessed_start_is_said_once():
    with pytest.warns(xlhh.errors.XlhhWarning, match="age of both sexes in 2009 is taken as 65"):
        assert forecast(LAW[1:], [2020, 67]).equals(forecast(LAW, [None, 2020, 67]))


def test_what_looks_like_a_reform_and_is_none_is_pointed_out():
    with pytest.warns(xlhh.errors.XlhhWarning, match="is no reform"):
        forecast(retirement_age=67)
    with pytest.warns(xlhh.errors.XlhhWarning, match="C3: No legal retirement age is for a year after 2009"):
        assert forecast(LAW, [None, 2000, 63], [None, 2008, 65]).equals(forecast())
    with pytest.raises(xlhh.InputError, match="B2: year cannot be '2305'"):
        forecast(LAW, ["male", 2305, 67])


def test_three_years_raise_british_women_about_as_they_did():
    rates = cases.real("oecd_countries", "United Kingdom").query("year <= 2016")
    law = [LAW, ["female", 2009, 60], ["female", 2016, 63]]
    group = "sex == 'female' and age == '60-64'"
    plain, reformed = (
        100 * xlhh.lf_forecast(rates, 2016, own, base_year=2009).query(group).rate.iloc[-1]
        for own in (None, law)
    )
    seen = rates.query(group).set_index("year").rate
    assert reformed - plain == pytest.approx(seen[2016] - seen[2009], abs=3)


@pytest.mark.parametrize("rate", [75, 0.75, "75%"])
def test_a_target_is_met_exactly_and_smoothly_and_leaves_the_rest(rate):
    plain, met = forecast().unstack(), forecast(TARGET, ["male", 2025, "55-64", rate]).unstack()
    inside = [("male", "55-59"), ("male", "60-64")]
    path = met.loc[inside].mean()
    assert path[2025] == pytest.approx(0.75, abs=1e-9) and path[2009] == plain.loc[inside].mean()[2009]
    assert np.abs(np.diff(path, 2)).max() < 0.005
    assert met.drop(inside).equals(plain.drop(inside))


def test_overlapping_targets_and_a_reform_hold_together():
    met = forecast(
        SHEET[2:],
        ["total", 2025, None, "55-64", 65],
        ["female", 2025, None, "60-64", 45],
        ["female", 2018, None, "60-64", 30],
        ["male", 2020, 67, None, None],
    ).unstack("age")
    assert met.xs(2025, level="year")[["55-59", "60-64"]].mean().mean() == pytest.approx(0.65)
    assert met.loc["female", "60-64"][[2018, 2025]].tolist() == pytest.approx([0.3, 0.45])


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([LAW, ["male", 2020, 67], [None, 2020, 68]], r"C2 and \S*C3 cannot all hold"),
        ([LAW, ["male", 2020, 97]], "C2: retirement_age cannot be '97'"),
        ([TARGET, ["male", 2020, "55-64", 120]], "D2: An activity rate of 120.0% cannot"),
        ([TARGET, ["male", 2009, "55-64", 70]], "B2: A target cannot be for 2009"),
        ([TARGET, ["male", 2020, "70-79", 10]], "C2: The target is for 70-79"),
        ([TARGET, ["male", 2020, "55-64", None]], "D2: The assumption is incomplete"),
        ([TARGET, ["male", 2020, "55-64", 70], ["male", 2020, "65+", 0.9]], "D3: The rate 0.9 looks like"),
        ([TARGET, ["male", 2020, "55-64", 80], ["male", 2020, "60-64", 40]], r"D2 and \S*D3 cannot all"),
        ([TARGET, ["male", 2020, "55-64", 80], ["male", 2020, "55-64", 70]], r"D2 and \S*D3 cannot all"),
        ([[*LAW, "age", "rate"], ["male", 2020, 67, "55-64", 70]], "C2: The row has both"),
        ([[*LAW, "territory"], ["male", 2020, 67, "Narnia"]], "D2: territory cannot be 'Narnia'"),
        ([["sex", "year", "retirment"], ["male", 2020, 67]], "C1: .* no column 'retirment'"),
    ],
)
def test_an_impossible_or_contradictory_assumption_names_its_cells(rows, expected):
    with pytest.raises(xlhh.InputError, match=expected):
        xlhh.lf_forecast(cases.base(), 2030, rows)


def test_on_the_sheet_specific_rows_replace_general_ones_and_targets_weigh_by_population():
    north = example.PROVINCES[0]
    rows = [
        SHEET,
        [None, None, None, 2025, None, "55-64", 60],
        ["high", None, None, 2025, None, "55-64", 70],
        ["Medium", north, "female", 2025, None, "25-34", 92],
        ["Low", None, "male", 2020, 68, None, None],
    ]
    settings = {"age_groups": "25-34; 55-64; 65+", "to_year": 2025}
    (report, said), (plain, _) = cases.run(settings, assumptions=rows), cases.run(settings)
    met, plain = (
        {
            name: frame.query("year == 2025").set_index(["scenario", "territory", "sex"])
            for name, frame in (
                (name, cases.tables(one)[name])
                for name in ("Actives by age", "Rates by age group", "Province rates")
            )
        }
        for one in (report, plain)
    )
    active, rate = (met[name]["55-64"].droplevel(1) for name in ("Actives by age", "Rates by age group"))
    overall = active.xs("total", level="sex") / (active / rate).groupby("scenario").sum()
    assert overall[["Medium", "High", "Low"]].tolist() == pytest.approx([0.6, 0.7, 0.6])
    assert met["Province rates"]["25-34"]["Medium", north, "female"] == pytest.approx(0.92)
    raised = met["Province rates"]["65+"] - plain["Province rates"]["65+"]
    assert set(raised[raised > 1e-9].index.droplevel(1)) == {("Low", "male")}
    assert "both sexes aged 55-64 is set to reach 60.0% in 2025" in said


def test_the_outlook_follows_the_assumptions_and_its_provinces_add_up():
    rows = [SHEET, ["High", None, "female", 2030, None, "16-64", 70], ["Low", None, "male", 2030, 69]]
    settings, sheets = (
        {"to_year": 2030, "paths": 20, "region": "Example region"},
        {"persons": None, "households": None},
    )
    report, plain = (cases.run(settings, "outlook", **sheets, assumptions=own)[0] for own in (rows, None))
    assert all(check.closes for check in report.checks if "rises in the order" not in check.claim)
    met, plain = (
        cases.tables(one)["Activity rates"]
        .query("year == 2030 and territory == 'Example region' and age == '16-64'")
        .set_index(["scenario", "sex"])["mean"]
        for one in (report, plain)
    )
    assert met["High", "female"] == pytest.approx(0.7, abs=2e-4)
    assert met["Low", "male"] > plain["Low", "male"] and met["Central"].equals(plain["Central"])
