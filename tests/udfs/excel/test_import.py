"""Import on a template, and empty templates: the built VBA, run in an interpreter."""

import openpyxl
import pytest

from tests.udfs.calls import HOUSEHOLDS, NAMES, own_households
from tests.udfs.excel.model import Excel
from tests.udfs.excel.test_ribbon import HOSTS
from xlhh import catalog, jobs
from xlhh.tables import read_book

YES, NO = 6, 7
SIZES = catalog.find_kind("sizes")


def on_template(monkeypatch, folder, is_mac=False, language="en"):
    excel = Excel(monkeypatch, is_mac)
    excel.open_workbook(jobs.new_workbook("sizes", folder / "a.xlsx", language=language))
    excel.chosen_file = str(own_households(folder / "años.csv"))
    return excel


@pytest.fixture
def excel(monkeypatch, tmp_path):
    return on_template(monkeypatch, tmp_path)


def cells(excel, sheet="households"):
    return excel.sheet(sheet).value("A1:H200")


@HOSTS
def test_the_file_takes_the_examples_place_and_text_stays_text(monkeypatch, tmp_path, is_mac):
    excel = on_template(monkeypatch, tmp_path, is_mac)
    before = excel.sheet_names()
    question, understood = excel.press("Import", "1")
    assert "Which sheet is años.csv for?\n\n1. households\n2. " in question
    assert understood.startswith("households: ") and "2007" in understood
    rows = [row[:5] for row in cells(excel) if any(row)]
    assert rows[1:] == [[name, *row] for name in NAMES for row in HOUSEHOLDS[1:]]
    assert not any(any(row[5:]) for row in cells(excel))
    assert excel.sheet_names() == before and len(excel.workbooks()) == 2


def test_run_then_gives_the_files_results(excel, tmp_path):
    excel.press("Import", "Households")
    excel.press("Run")
    texts = {cell for grid in read_book(tmp_path / "a-results.xlsx").values() for cell in grid.cells.flat}
    assert set(NAMES) <= texts


def test_one_edited_cell_is_replaced_only_after_a_yes(excel):
    excel.put("households", "D4", [[1234.0]])
    before = cells(excel)
    assert "holds data of yours" in excel.press("Import", "1", NO)[-1] and cells(excel) == before
    assert excel.press("Import", "1", YES)[-1].startswith("households: ") and cells(excel)[1][0] == NAMES[0]


def test_cancelling_a_wrong_answer_and_a_protected_sheet_change_nothing(excel):
    before = cells(excel)
    assert len(excel.press("Import", "")) == 1
    assert "'99' is not on the list" in excel.press("Import", "99")[-1]
    excel.workbook.vba_get("Worksheets", ["households"]).vba_get("Protect")
    assert "protected" in excel.press("Import", "1")[-1]
    assert cells(excel) == before and len(excel.workbooks()) == 2


def test_the_last_choice_adds_sheets_and_the_active_sheet_is_the_default(excel):
    before, second = cells(excel), SIZES.inputs[1].name
    excel.press("Import", str(len(SIZES.inputs) + 1))
    assert excel.sheet_names()[-1] == "años"
    excel.workbook.vba_get("Worksheets", [second]).vba_get("Activate")
    excel.range(second, "A1").vba_get("Select")
    assert excel.press("Import")[-1].startswith(f"{second}: ") and cells(excel) == before


def test_a_file_with_several_sheets_asks_which(excel, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    for row in HOUSEHOLDS:
        (book["1"] if "1" in book else book.create_sheet("1")).append(row)
    book.save(tmp_path / "two.xlsx")
    excel.chosen_file = str(tmp_path / "two.xlsx")
    assert "1. Sheet\n2. 1\n" in excel.press("Import", "1", "2")[1]
    assert cells(excel)[1][:4] == HOUSEHOLDS[1]


def test_an_empty_template_takes_a_file_without_a_second_question(excel):
    assert excel.press(f"{SIZES.title} (empty)") == [] and not any(map(any, cells(excel)[1:]))
    assert len(excel.press("Import", "1")) == 2 and cells(excel)[1][0] == NAMES[0]


@pytest.mark.parametrize(("user", "template", "sheet"), [("en", "es", "hogares"), ("es", "en", "households")])
def test_the_buttons_work_on_a_template_in_the_other_language(monkeypatch, tmp_path, user, template, sheet):
    excel = on_template(monkeypatch, tmp_path, language=template)
    monkeypatch.setenv("XLHH_LANGUAGE", user)
    question, understood = excel.press("Import", "1")
    assert f"1. {sheet}\n" in question and question.startswith("¿Para qué" if user == "es" else "Which")
    assert understood.startswith(f"{sheet}: ") and cells(excel, sheet)[1][0] == NAMES[0]
    assert len(excel.press("Run")) == 2 and excel.workbook.name == "a-results.xlsx"
