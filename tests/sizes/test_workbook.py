import zipfile

import numpy as np
import openpyxl
import pytest

import xlhh
from tests.support import cli, fill_in, result_table, shared, summary_text
from xlhh.sizes import example

SIZES = ["1", "2", "3+"]


def rows():
    return [
        ["territory", "year", 1, 2, "3+"],
        *(["001", 2010 + t, 200 + 9 * t, 300 + t % 3, 500 - 4 * t] for t in range(10)),
        *(["5-9", 2012 + t, 30 + t, 30 - t % 2, 40] for t in range(7)),
    ]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    totals = [["territory", "year", "households"], ["001", 2030, 1200], ["5-9", 2030, 130]]
    settings = {"to_year": 2030, "convergence_year": 2040, "epsilon": 0.02, "open_size": 4}
    settings["forecast_converges"] = "yes"
    path = tmp_path_factory.mktemp("sizes") / "book.xlsx"
    return xlhh.run(fill_in("sizes", path, settings, households=rows(), totals=totals))


def test_the_results_hold_what_the_functions_give(results):
    expected = xlhh.ihorc_forecast(rows(), 2030, 2040, 0.02)
    np.testing.assert_allclose(result_table(results, "Forecast I-HOR-C")[SIZES], expected[SIZES], atol=1e-12)
    fitted = result_table(results, "Parameters").query("model == 'IHOR'")
    np.testing.assert_allclose(fitted.mu, xlhh.ihor_fit(rows()).mu, atol=1e-12)
    np.testing.assert_allclose(result_table(results, "Back-test").mse, xlhh.hh_backtest(rows(), 2015).mse)


def test_mean_size_counts_and_the_limit_are_right(results):
    assert result_table(results, "Mean size")["observed (persons)"][0] == pytest.approx(2.8)
    assert result_table(results, "Households").households.sum() == pytest.approx(1330)
    met = xlhh.ihorc_forecast(rows(), 2040, 2040, 0.02).query("year == 2040")[SIZES].to_numpy()
    assert np.abs(met - result_table(results, "Common limit")[SIZES].to_numpy()[1]).max() <= 0.02
    assert set(result_table(results, "Checks").result) == {"OK"}


def test_the_results_open_on_a_summary_with_charts_and_keep_the_inputs(results):
    book = openpyxl.load_workbook(results)
    assert book.sheetnames[0] == "Summary"
    assert (len(book["Summary"]._charts), len(book["Charts convergence"]._charts)) == (4, 3)
    assert [list(row) for row in book["Input households"].values] == rows()
    assert {cell.value for cell in book["Forecast HOR"]["A"][3:]} == {"001", "5-9"}


@pytest.mark.parametrize(
    ("place", "value", "cell", "cause"),
    [
        ((3, 2), "about 20", "households!C4", "about 20"),
        ((3, 2), "#DIV/0!", "households!C4", "#DIV/0!"),
        ((3, 2), -5, "households!C4", "negative"),
        ((3, 2), "=C3+1", "households!C4", "calculated"),
        ((3, 1), 2011, "4", "2011"),
        ((3, 0), "short", "households!C4:E4", "needs at least 2"),
    ],
)
def test_a_bad_cell_is_named_and_nothing_is_written(tmp_path, place, value, cell, cause):
    table = rows()
    table[place[0]][place[1]] = value
    status, _, error = cli("run", fill_in("sizes", tmp_path / "book.xlsx", households=table))
    assert status == 2
    assert cell in error and cause in error
    assert len(list(tmp_path.iterdir())) == 1


def test_a_convergence_year_in_the_past_names_its_setting(tmp_path):
    with pytest.raises(xlhh.InputError, match=r"Settings!B\d+: convergence_year is 2015.* Give 2021 or"):
        xlhh.run(fill_in("sizes", tmp_path / "book.xlsx", {"convergence_year": 2015}))


def test_26_territories_give_charts_with_few_series(tmp_path):
    tables = {"households": shared("data/sizes/swiss_cantons.csv")}
    template = fill_in("sizes", tmp_path / "book.xlsx", {"to_year": 2020, "convergence_year": 2025})
    with zipfile.ZipFile(xlhh.run(template, tables=tables)) as book:  # openpyxl is slow on 100 charts
        charts = [book.read(name).decode() for name in book.namelist() if name.startswith("xl/charts/chart")]
    assert sum(": I-HOR<" in chart for chart in charts) == 26
    together = [chart.count("<c:ser>") for chart in charts if "converging" in chart]
    assert len(together) == 6 and max(together) <= 9


def test_the_example_carries_spain_as_published():
    published = xlhh.xlhh_read(shared("figures/spain_households_by_size.csv"))
    carried = xlhh.xlhh_read(example.households()).query("territory == 'Spain'")
    assert carried.value.tolist() == published.value.tolist()


def test_the_headline_is_the_recommended_forecast(results):
    expected = xlhh.hh_forecast(rows(), 2030, convergence_year=2040, epsilon=0.02)
    numbers = ["share", "lower", "upper"]
    np.testing.assert_allclose(result_table(results, "Forecast")[numbers], expected[numbers], atol=1e-12)
    counts = result_table(results, "Households").query("territory == '001'").households
    np.testing.assert_allclose(counts, 1200 * expected.query("territory == '001'").share[-3:])
    assert "because" in summary_text(results) and "Its intervals held" in summary_text(results)
    assert len(openpyxl.load_workbook(results)["Charts forecast"]._charts) == 2


def test_the_hierarchy_sheet_adds_the_parts_up(tmp_path):
    totals = [["territory", "year", "households"], ["001", 2030, 1200], ["5-9", 2030, 130]]
    hierarchy = [["territory", "parent"], ["001", "Region"], ["5-9", "Region"]]
    book = fill_in("sizes", tmp_path / "book.xlsx", households=rows(), totals=totals, hierarchy=hierarchy)
    path = xlhh.run(book)
    assert result_table(path, "Households").query("territory == 'Region'").households.sum() == pytest.approx(
        1330
    )
    assert result_table(path, "Checks").iloc[-1].result == "OK"


def test_the_examples_convergence_year_leaves_the_recommended_forecast_alone(tmp_path):
    path = xlhh.run(fill_in("sizes", tmp_path / "book.xlsx", households=rows()))
    np.testing.assert_allclose(result_table(path, "Forecast").share, xlhh.hh_forecast(rows(), 2034).share)
    assert "forecast_converges" in summary_text(path)


@pytest.mark.parametrize(("year", "sheet"), [(None, "Forecast I-HOR"), (2050, "Forecast I-HOR-C")])
def test_the_bounds_sheet_holds_the_forecast_and_the_papers_model(tmp_path, year, sheet):
    bounds = [["territory", "year", "size", "lower", "upper"], ["001", 2034, 1, None, "29%"]]
    settings = {"convergence_year": year}
    path = xlhh.run(fill_in("sizes", tmp_path / "book.xlsx", settings, households=rows(), bounds=bounds))
    chosen = "territory == '001' and year == 2034"
    assert result_table(path, "Forecast").query(chosen).share.iloc[0] == pytest.approx(0.29)
    assert result_table(path, sheet).query(chosen)["1"].iloc[0] == pytest.approx(0.29, abs=1e-6)
    assert "moved to meet your bounds in 001" in summary_text(path)


def test_two_years_give_a_forecast_without_i_hor(tmp_path):
    path = xlhh.run(fill_in("sizes", tmp_path / "book.xlsx", households=rows()[:3]))
    assert "I-HOR and I-HOR-C are left out" in summary_text(path)
    assert result_table(path, "Forecast").year.max() == 2026


@pytest.mark.parametrize("name", ["backtest_from", "last_fit_year"])
def test_the_back_tests_origin_has_its_new_name_and_its_released_one(tmp_path, name):
    path = xlhh.run(fill_in("sizes", tmp_path / "book.xlsx", households=rows()), settings={name: 2016})
    np.testing.assert_allclose(result_table(path, "Back-test").mse, xlhh.hh_backtest(rows(), 2016).mse)
