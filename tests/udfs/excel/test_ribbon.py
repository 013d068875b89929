"""The ribbon's buttons: the built VBA, run in an interpreter against xlwings' real server."""

import shutil
import sys
import threading
import zipfile

import openpyxl
import pytest
from xlhh_udfs import buttons

from tests.support import ROOT
from tests.udfs.calls import assert_same_results
from tests.udfs.excel.model import Excel, built, excel_with_table
from xlhh import catalog, jobs
from xlhh.progress import progress
from xlhh.sheets.book import new_book

MAC = pytest.param(True, marks=pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX processes"))
HOSTS = pytest.mark.parametrize("is_mac", [False, MAC], ids=["windows", "mac"])


@HOSTS
def test_run_uses_the_cells_on_screen_and_changes_nothing(monkeypatch, tmp_path, is_mac):
    excel, book = (
        Excel(monkeypatch, is_mac),
        shutil.copy(ROOT / "workbooks/sizes.xlsx", tmp_path / "año '1'.xlsx"),
    )
    saved = book.read_bytes()
    excel.open_workbook(book)
    excel.set_setting("to_year", 2033.0)
    assert excel.press("Run") == []
    assert excel.workbook.name == "año '1'-results.xlsx" and book.read_bytes() == saved
    expected = jobs.run_workbook(book, tmp_path / "command.xlsx", settings={"to_year": 2033}).path
    assert_same_results(tmp_path / excel.workbook.name, expected)


@HOSTS
def test_check_data_names_the_cell_at_fault_in_the_selection_or_the_sheet(monkeypatch, is_mac):
    excel = excel_with_table(monkeypatch, is_mac)
    excel.put("Año 1", "E10", [["many"]])
    excel.range("Año 1", "C3:F9").vba_get("Select")
    assert "No faults" in excel.press("Check data")[-1]
    excel.range("Año 1", "A1").vba_get("Select")
    assert excel.press("Check data")[-1].startswith("Error in Año 1!E10: ")


def test_check_data_on_a_templates_sheet_judges_it_with_the_settings(excel):
    excel.open_workbook(ROOT / "workbooks/sizes.xlsx")
    excel.set_setting("to_year", "soon")
    excel.workbook.vba_get("Worksheets", ["households"]).vba_get("Activate")
    excel.range("households", "A1:C3").vba_get("Select")
    assert "Error in Settings!B" in excel.press("Check data")[-1]


def test_fit_selection_new_and_help_open_new_unsaved_workbooks(excel):
    excel.range("Año 1", "C:F").vba_get("Select")
    for label, first in (
        ("Fit selection", "Summary"),
        (catalog.find_kind("sizes").title, "Start"),
        ("Help", "Help"),
    ):
        assert excel.press(label) == []
        assert excel.sheet_names()[0] == first and not excel.workbook.path


def test_import_adds_a_sheet_and_cancelling_does_nothing(excel, tmp_path):
    assert excel.press("Import") == [] and not excel.outside.requests
    excel.chosen_file = str(tmp_path / "Año 1.csv")
    (tmp_path / "Año 1.csv").write_text(
        "territory,year,age,value\n001,2020,5-9,1.5\n=1+1,2020,5-9,2\n", "utf-8"
    )
    assert excel.press("Import") == []
    assert excel.sheet_names() == ["Año 1", "Año 1 (2)"] and len(excel.workbooks()) == 2
    assert excel.sheet(2).value("A2:D3") == [["001", 2020, "5-9", 1.5], ["=1+1", 2020, "5-9", 2]]
    assert excel.sheet(1).value("C3") == "year"


def test_import_as_reads_the_chosen_encoding_and_import_points_to_it(excel, tmp_path):
    excel.chosen_file = str(tmp_path / "dos.csv")
    (tmp_path / "dos.csv").write_text("territorio;año;1\nCádiz;2020;1\n", "cp850")
    assert excel.press("Western (DOS 850)") == [] and excel.sheet(2).value("A2") == "Cádiz"
    assert "use Import as" in excel.press("Import")[-1]
    assert "use Import as" in excel.press("Unicode (UTF-8)")[-1]


def test_a_long_job_shows_progress_takes_no_second_press_and_can_be_stopped(excel, monkeypatch):
    def endless(press):
        while not threading.Event().wait(0.01):
            progress("Simulating", 1, 4)

    monkeypatch.setattr(buttons, "perform", endless)
    excel.click("Run")
    excel.click("Help")
    assert excel.statuses == ["xlhh: Simulating, 25%"]
    busy, stopped = excel.press("Stop")
    assert "still working" in busy and stopped.startswith("Stopped")


def test_buttons_explain_what_they_lack(excel):
    assert "not an xlhh template" in excel.press("Run")[-1]
    excel.range("Año 1", "C3:D5,F3:F5").vba_get("Select")
    assert "Select one block" in excel.press("Fit selection")[-1]
    excel.range("Año 1", "K1:L5").vba_get("Select")
    assert "selection is empty" in excel.press("Check data")[-1]


def test_repair_changes_only_links_to_another_copy_of_the_addin_and_only_our_formulas(excel):
    excel.links[:] = [r"C:\Users\otro\XLSTART\XLHH.xlam", r"C:\data\not-xlhh.xlam", r"C:\data\book.xlsx"]
    excel.application.vba_set("Calculation", -4135)  # manual: the model cannot calculate our functions
    excel.range("Año 1", "H1").vba_set("Formula2", "=_xludf.HOR_FIT(C3:F11)")
    excel.range("Año 1", "H20:I21").vba_set("FormulaArray", "=_xludf.HOR_FIT(C3:F11)")
    excel.range("Año 1", "A1").vba_set("Formula", "=SUM(D4:D5)")
    assert excel.press("Repair links") == ["Links changed: 1. Formulas entered again: 2."]
    assert excel.links == [excel.addin.vba_get("FullName"), r"C:\data\not-xlhh.xlam", r"C:\data\book.xlsx"]
    assert excel.range("Año 1", "H1").vba_get("Formula2") == "=HOR_FIT(C3:F11)"
    assert excel.range("Año 1", "I21").vba_get("FormulaArray") == "=HOR_FIT(C3:F11)"


def test_a_templates_formulas_are_entered_again_as_it_opens_and_no_other_workbooks(excel, tmp_path):
    assert "XlhhMendTemplate Wb" in built()[0]["ThisWorkbook"]
    excel.application.vba_set("Calculation", -4135)  # manual: the model cannot calculate our functions
    cell = excel.range("Año 1", "H1")
    cell.vba_set("Formula2", "=_xludf.HOR_FIT(C3:F11)")
    excel.run("XlhhMendTemplate", excel.workbook)
    assert "_xludf" in cell.vba_get("Formula2").lower()

    written = openpyxl.load_workbook(jobs.new_workbook("sizes", tmp_path / "new.xlsx")).properties
    for author in (written.lastModifiedBy, "Begoña"):
        excel.properties = {"Category": written.category, "Last Author": author}
        cell.vba_set("Formula2", "=_xludf.HOR_FIT(C3:F11)")
        excel.workbook.vba_set("Saved", True)
        excel.run("XlhhMendTemplate", excel.workbook)
        assert cell.vba_get("Formula2") == "=HOR_FIT(C3:F11)" and excel.workbook.vba_get("Saved")
    assert written.lastModifiedBy == "xlhh" and not excel.dialogs


def test_a_template_carries_the_calcid_of_todays_excel(tmp_path):
    with new_book(tmp_path / "a.xlsx", "title", "xlhh template") as book:
        book.sheet("a")
    with zipfile.ZipFile(tmp_path / "a.xlsx") as archive:
        assert b'<calcPr calcId="191029"/>' in archive.read("xl/workbook.xml")
