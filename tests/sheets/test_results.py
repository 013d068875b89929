import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import xlhh
from tests.support import ROOT, result_table, sheet_text, summary_text
from xlhh import InputError
from xlhh.arrays import Band
from xlhh.notices import Notice, note, warn
from xlhh.settings import Setting
from xlhh.sheets import book as books
from xlhh.sheets import results
from xlhh.sheets.charts import BarChart, Interval, LineChart, Pyramid, Series
from xlhh.sheets.frames import long_frame, result_cells
from xlhh.sheets.report import Check, Gallery, Report, ResultTable
from xlhh.tables import read_book

AWKWARD = ["=1+1", "001", "5-9", "{=A1}", "http://example.org", "<r><t>x</t></r>", "Start!A1"]


def test_users_text_stays_text_in_cells_and_charts(write):
    charts = [LineChart(text, "x", "y", [1, 2], [Series(text, [1, 2])]) for text in AWKWARD]
    table = ResultTable("T", "t", pd.DataFrame({"territory": AWKWARD}))
    path = write(Report("r", charts=charts, tables=[table]))
    book = openpyxl.load_workbook(path)
    assert [(cell.value, cell.data_type) for cell in book["T"]["A"][3:]] == [(text, "s") for text in AWKWARD]
    assert not any(cell.data_type == "f" for sheet in book for row in sheet.iter_rows() for cell in row)
    with zipfile.ZipFile(path) as archive:
        xml = "".join(archive.read(name).decode() for name in archive.namelist() if "charts/chart" in name)
    assert {reference.split("!")[0] for reference in re.findall("<c:f>(.*?)</c:f>", xml)} == {"'Chart data'"}


def test_stacked_areas_add_up_to_each_bands_edges(write):
    bands = [Interval("a", [np.nan, 2, 1], [np.nan, 4, 6]), Interval("b", [1, 1, 1], [1, 3, 2])]
    others = [BarChart("b", "x", "y", ["p"], [Series("s", [1])]), Pyramid("p", "n", ["0-4"], [1], [2])]
    path = write(Report("r", charts=[LineChart("fan", "x", "y", [1, 2, 3], [], bands), *others]))
    layers = np.array(list(openpyxl.load_workbook(path)["Chart data"].values)[4:7])[:, 1:5].astype(float)
    assert layers.cumsum(axis=1).T.tolist() == [[3, 2, 1], [3, 4, 6], [1, 1, 1], [1, 3, 2]]


def test_a_failed_check_heads_the_summary(write):
    path = write(Report("r", checks=[Check("fine", 0.0), Check("parts add up", float("nan"))]))
    assert result_table(path, "Checks").result.tolist() == ["OK", "FAILED"]
    assert "Do not publish these results: the check 'parts add up' failed" in summary_text(path)


def test_a_table_longer_than_a_sheet_goes_on_in_the_next(write, monkeypatch):
    monkeypatch.setattr(results, "ROWS", 103)
    path = write(Report("r", tables=[ResultTable("T", "t", pd.DataFrame({"n": range(150)}))]))
    assert [*result_table(path, "T").n, *result_table(path, "T (2)").n] == list(range(150))


def test_long_frame_runs_the_last_axis_fastest():
    frame = long_frame({"year": [1, 2], "size": [Band(1, 1), Band(2, None)]}, value=[[1, 2], [3, 4]])
    assert frame.to_numpy().tolist() == [[1, 1, 1], [1, "2+", 2], [2, 1, 3], [2, "2+", 4]]


def test_a_spill_shows_every_warning_however_short_it_is():
    cells = result_cells(pd.DataFrame({"a": [1.0, np.nan]}), [Notice("x"), Notice("y", "B2"), Notice("z")])
    assert cells == [["a", "warnings"], [1.0, "x"], [None, "B2: y z"]]


def tables(count, prefix="T"):
    return [ResultTable(f"{prefix}{n}", "t", pd.DataFrame({"n": [n]})) for n in range(count)]


def test_the_first_sheet_has_findings_assumptions_three_warnings_and_then_the_method(write):
    def report(_):
        note("A note.")
        for number in range(5):
            warn(f"Doubt {number}.")
        return Report("r", ["Found."], assumptions=["Assumed."], method=["Fitted."])

    path = write(report, results="brief")
    said = [line for line in sheet_text(path).splitlines() if line.endswith(".")]
    more = "The sheet Notes has 2 more warnings."
    assert said[:7] == ["Found.", "Assumed.", "Doubt 0.", "Doubt 1.", "Doubt 2.", more, "Fitted."]
    assert result_table(path, "Notes").severity.tolist() == [*["warning"] * 5, "note"]
    assert "A note." not in said


def test_brief_results_show_twelve_sheets_keep_the_inputs_and_build_no_details(write):
    path = write(Report("r", tables=tables(20), details=lambda: 1 / 0), results="brief")
    states = {sheet.title: sheet.sheet_state for sheet in openpyxl.load_workbook(path)}
    visible = [name for name, state in states.items() if state == "visible"]
    assert visible == ["Summary", *(f"T{n}" for n in range(9)), "Checks", "About"]
    assert states["Input households"] == "hidden"


def test_full_results_show_everything(write):
    gallery = Gallery("G", "g", [LineChart("c", "x", "y", [1, 2], [Series("s", [1, 2])])])
    book = openpyxl.load_workbook(
        write(Report("r", tables=tables(20), details=lambda: [gallery, *tables(1, "D")]))
    )
    assert {"T19", "D0", "G"} <= set(book.sheetnames)
    assert {sheet.sheet_state for sheet in book} == {"visible"}


def test_a_renamed_setting_is_overridden_located_and_recorded_under_either_name(write):
    renamed = (Setting("horizon", "year", None, "", formerly=("to_year",)),)

    def refuse(_):
        raise InputError("Too far.", setting="horizon")

    about = result_table(write(Report("r"), renamed, horizon=2040), "About").set_index("item").value
    assert (about["horizon"], about["to_year"]) == (2040, 2040)
    with pytest.raises(InputError, match=r"^Settings!B2: Too far"):
        write(refuse, renamed)


def test_a_streamed_table_reads_as_one_written_cell_by_cell(write, monkeypatch):
    texts = [*AWKWARD, " a & b ", "_x0041_", "tab\tand\x07bell", "Cádiz", None, True, 1, 2.5]
    numbers = [np.nan, np.inf, 1 / 3, -1e-300, *range(len(texts) - 4)]
    report = Report(
        "r", tables=[ResultTable("T", "t", pd.DataFrame({"a": texts, "b": numbers, "year": 2020}))]
    )

    def read(path):
        book = openpyxl.load_workbook(path)
        looks = [(c.number_format, c.alignment.horizontal) for c in book["T"][6]]
        cells = {name: read_book(path)[name].trimmed().cells.tolist() for name in ("T", "Input households")}
        return looks, book["T"].max_row, [[(type(c), c) for c in row] for row in cells["T"]], cells

    plain = read(write(report))
    monkeypatch.setattr(results, "_WRAPPED_ROWS", 0)
    monkeypatch.setattr(books, "_STREAMED_FROM", 0)
    path = write(report)
    assert read(path) == plain
    assert b"inlineStr" in zipfile.ZipFile(path).read("xl/worksheets/sheet2.xml")
    assert len(result_table(path, "T")) == len(texts)


@pytest.mark.parametrize("book", sorted((ROOT / "tests" / "released").glob("*.xlsx")), ids=lambda b: b.stem)
def test_every_template_can_give_brief_results(book, tmp_path):
    path = xlhh.run(book, tmp_path / "out.xlsx", settings={"results": "brief"})
    with zipfile.ZipFile(path) as archive:
        sheets = re.findall("<sheet .*?>", archive.read("xl/workbook.xml").decode())
        charts = [archive.read(name) for name in archive.namelist() if "charts/chart" in name]
    assert 4 <= sum("hidden" not in sheet for sheet in sheets) <= 12
    assert any('"Input ' in sheet for sheet in sheets)
    assert charts and not any(b"not used" in chart for chart in charts)


def test_the_first_sheet_fits_a_small_screen_and_a_long_one_prints_on_a_page(write):
    sheet = openpyxl.load_workbook(write(Report("r", findings=["A finding."] * 66))).worksheets[0]
    assert sheet.sheet_view.zoomScale == 90 and not sheet.row_breaks.brk
