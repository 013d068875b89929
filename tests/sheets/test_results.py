import re
import zipfile
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest

from tests.support import ROOT, result_table, summary_text
from xlhh import catalog, jobs
from xlhh.arrays import Band
from xlhh.notices import Notice
from xlhh.sheets import results
from xlhh.sheets.charts import BarChart, Interval, LineChart, Pyramid, Series
from xlhh.sheets.frames import long_frame, result_cells
from xlhh.sheets.report import Check, Report, ResultTable

AWKWARD = ["=1+1", "001", "5-9", "{=A1}", "http://example.org", "<r><t>x</t></r>", "Start!A1"]


@pytest.fixture
def write(tmp_path, monkeypatch):
    def write(report):
        monkeypatch.setitem(catalog.kinds(), "sizes", replace(catalog.kinds()["sizes"], run=lambda _: report))
        return jobs.run_workbook(ROOT / "workbooks" / "sizes.xlsx", tmp_path / "out.xlsx").path

    return write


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
