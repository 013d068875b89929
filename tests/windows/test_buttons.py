"""Every button: from the installed add-in's VBA, through xlwings' DLL and COM, to the installed Python."""

import shutil
import winreg
from pathlib import Path

import pytest

from tests.udfs.calls import HOUSEHOLDS, NAMES, assert_same_results, own_households
from tests.windows import pc
from xlhh import catalog, jobs

pytestmark = pytest.mark.xdist_group("pc")


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "Año 2 & más").mkdir()
    return tmp_path / "Año 2 & más"


def template(kind, folder):
    return Path(shutil.copy(pc.BUNDLE / f"templates/{kind}.xlsx", folder / "región.xlsx"))


def test_new_then_run_puts_the_results_in_the_users_own_documents(excel):
    assert excel.press(catalog.find_kind("sizes").title) == [] and excel.sheet_names()[0] == "Start"
    [said] = excel.press("Run")
    results = Path.home() / "Documents/xlhh" / excel.workbook.name
    assert results.exists() and str(results) in said and "Begoña" in said


def test_run_uses_the_cells_on_screen_and_gives_pythons_results(excel, folder):
    book = template("sizes", folder)
    excel.open_workbook(book)
    excel.set_setting("to_year", 2033.0)
    assert excel.press("Run") == []
    expected = jobs.run_workbook(book, folder / "python.xlsx", settings={"to_year": 2033}).path
    assert_same_results(folder / "región-results.xlsx", expected)


def test_run_with_census_writes_its_files_and_stop_ends_a_run(excel, folder):
    kind = next(kind for kind in catalog.kinds().values() if kind.writes_census)
    excel.open_workbook(template(kind.name, folder))
    book = excel.workbook
    excel.set_setting("replicates", 2.0)
    [said] = excel.press("Run with census")
    assert "región-results-census" in said and any((folder / "región-results-census").iterdir())

    book.vba_get("Activate")
    excel.set_setting("replicates", 500.0)
    excel.click("Run")
    assert excel.press("Stop")[-1].startswith("Stopped") and not (folder / "región-results-2.xlsx").exists()


def test_check_data_fit_selection_and_help(excel):
    excel.table("Año 1", HOUSEHOLDS).vba_get("Select")
    book = excel.workbook
    assert "No faults" in excel.press("Check data")[-1]
    for label, first in (("Fit selection", "Summary"), ("Help", "Help")):
        excel.press(label)
        assert excel.sheet_names()[0] == first and not excel.workbook.path
    book.vba_get("Activate")
    excel.put("Año 1", "C4", [["muchísimos"]])
    assert excel.press("Check data")[-1].startswith("Error in Año 1!C4: ")


@pytest.mark.parametrize(("label", "encoding"), [("Import", "cp1252"), ("Western (DOS 850)", "cp850")])
def test_import_keeps_codes_and_accents(excel, folder, label, encoding):
    excel.chosen_file = str(folder / "años.csv")
    Path(excel.chosen_file).write_text("territorio;año;valor\n001;2020;1,5\nCádiz;2020;2\n", encoding)
    assert excel.press(label) == []
    assert excel.sheet("años").value("A2:C3") == [["001", 2020, 1.5], ["Cádiz", 2020, 2]]


def test_import_on_a_spanish_template_replaces_the_example(excel, folder):
    excel.open_workbook(shutil.copy(pc.BUNDLE / "plantillas/sizes.xlsx", folder / "región.xlsx"))
    excel.chosen_file = str(own_households(folder / "años.csv"))
    question, understood = excel.press("Import", "1")
    assert "años.csv" in question and understood.startswith("hogares: ")
    assert excel.sheet("hogares").value("A2") == NAMES[0]


def test_a_sharepoint_workbook_is_found_through_onedrives_record_in_the_registry(folder):
    from xlhh_udfs.places import results_path

    library, key = (
        "https://junta.sharepoint.com/sites/a/Documentos",
        r"Software\SyncEngines\Providers\OneDrive\1",
    )
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, key) as record:
        winreg.SetValueEx(record, "UrlNamespace", 0, winreg.REG_SZ, f"{library}/")
        winreg.SetValueEx(record, "MountPoint", 0, winreg.REG_SZ, str(folder))
    try:
        (folder / "x.xlsx").touch()
        assert results_path(f"{library}/x.xlsx", [])[1:] == (folder / "x-results.xlsx", True)
    finally:
        winreg.DeleteKey(winreg.HKEY_CURRENT_USER, key)
