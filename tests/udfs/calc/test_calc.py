"""The add-in in a real LibreOffice Calc, headless."""

import os
import shutil
import signal
import time
from pathlib import Path

import openpyxl
import pytest
import xlsxwriter

from tests.support import ROOT
from tests.udfs.calc.session import workers
from tests.udfs.calls import (
    HOUSEHOLDS,
    NAMES,
    assert_same_cells,
    assert_same_results,
    own_households,
    python_cells,
    table_rows,
    template_calls,
)
from xlhh import catalog, jobs

ERROR = {"error": "#VALUE!"}


@pytest.fixture
def sizes(calc, tmp_path):
    book = Path(shutil.copy(ROOT / "workbooks/sizes.xlsx", tmp_path / "año '1'.xlsx"))
    calc.open(book)
    return book


@pytest.fixture
def blank(calc):
    calc.open()
    calc.write("Año 1!C3", HOUSEHOLDS)


def formula_cells(book):
    sheet = openpyxl.load_workbook(book)["Formulas"]
    return [f"Formulas!{cell.coordinate}" for cell in sheet[5] if cell.data_type == "f"]


def test_the_sizes_workbook_recalculates_follows_an_edit_and_names_a_broken_cell(calc, sizes):
    places, calls = formula_cells(sizes), template_calls(catalog.find_kind("sizes"))
    calc.recalculate()
    before = [calc.read(place) for place in places]
    for cells, call in zip(before, calls, strict=True):
        assert_same_cells(cells, python_cells(*call))

    rows = table_rows(calls[0][1][0])
    rows[3][3] *= 1.01
    calc.write("households!D4", [[rows[3][3]]])
    assert calc.read(places[0]) != before[0]
    assert_same_cells(calc.read(places[0]), python_cells(calls[0][0], [rows, *calls[0][1][1:]]))

    for typed, cause in (("many", "not a number"), ("=1/0", "#DIV/0!")):
        calc.type("households!D4", typed)
        error, message = calc.read(places[0])[0][:2]
        assert error == ERROR
        assert message.startswith("households!D4: ") and cause in message


def test_every_function_is_known_to_calc_and_takes_its_arguments_and_no_more(calc):
    calc.open()
    for row, function in enumerate(catalog.functions().values(), 1):
        blanks = '"";' * len(function.arguments)
        calc.type(f"out!A{row}", f'=INDEX({function.name}({blanks}{{"sede";1}});1;2)')
        calc.type(f"out!B{row}", f'=INDEX({function.name}({blanks}"";1);1;2)')
    for misspelt, surplus in calc.read(f"out!A1:B{len(catalog.functions())}"):
        assert "There is no setting called 'sede'" in misspelt and "too many arguments" in surplus


@pytest.mark.usefixtures("blank")
@pytest.mark.parametrize(
    "arguments",
    ["$'Año 1'.C3:F11;2010", "$'Año 1'.A:H;2010", "$'Año 1'.1:500;2010;", "$'Año 1'.C3:F11;2010;$'Año 1'.Z9"],
)
def test_a_typed_formula_takes_ranges_whole_columns_and_blanks(calc, arguments):
    cells = calc.enter("out!A1", f"=ihor_forecast({arguments})")
    assert_same_cells(cells, python_cells("IHOR_FORECAST", [HOUSEHOLDS, 2010]))


def test_a_skipped_argument_or_an_empty_cell_takes_the_default_and_a_zero_is_zero(calc):
    rows = [["territory", *HOUSEHOLDS[0]]]
    rows += [
        [name, y, a + more, b, c] for name, more in (("a", 0), ("b", 90)) for y, a, b, c in HOUSEHOLDS[1:]
    ]
    default, zero = (python_cells("IHORC_FIT", [rows, 2040, epsilon]) for epsilon in (None, 0))
    assert default != zero
    for endings, expected in (
        ((";$two.H1;$two.H2", ';""', ";;$two.H2", ";"), default),
        ((";0;$two.H2", ";1-1", ';"0"'), zero),
    ):
        calc.open()
        calc.write("two!A1", rows)
        for number, ending in enumerate(endings):
            assert_same_cells(
                calc.enter(f"out!A{20 * number + 1}", f"=IHORC_FIT($two.A:E;2040{ending})"), expected
            )
    calc.enter("out!K1", "=IHORC_FIT($two.A:E;2040;;$two.H2)")
    error, message = calc.read("out!K1")[0][:2]
    assert error == ERROR and "skipped or 0" in message


@pytest.mark.usefixtures("blank")
def test_formulas_feed_one_another_nested_or_through_cells(calc):
    expected = python_cells("HH_SHARES", [python_cells("IHOR_FIT", [HOUSEHOLDS]), 2000, 2010])
    assert_same_cells(calc.enter("out!A1", "=HH_SHARES(IHOR_FIT($'Año 1'.C:F);2000;2010)"), expected)
    calc.enter("z!A1", "=IHOR_FIT($'Año 1'.C:F)")
    assert_same_cells(calc.enter("out!K1", "=HH_SHARES($z.A:G;2000;2010)"), expected)
    calc.write("Año 1!D5", [[260]])
    assert calc.read("out!K1") == calc.read("out!A1") != expected
    calc.type("Año 1!D5", "=NA()")
    for place in ("out!A1", "out!K1"):
        error, message, *_ = calc.read(place)[0]
        assert error == ERROR and message.endswith(calc.read("z!A1")[0][1]) and "Año 1!D5" in message


@pytest.mark.usefixtures("blank")
def test_dates_booleans_and_arrays_arrive_as_what_they_are(calc):
    expected = python_cells("HOR_FIT", [HOUSEHOLDS])
    for row in range(4, 12):
        calc.type(f"Año 1!C{row}", f"=DATE({1996 + row};1;1)")
    calc.format("Año 1!C4:C11", "dd/mm/yyyy")
    calc.format("Año 1!D4:D11", '#,##0.00 "€"')
    assert_same_cells(calc.enter("out!A1", "=HOR_FIT($'Año 1'.C3:F11)"), expected)
    calc.type("Año 1!E5", "=TRUE()")
    calc.format("Año 1!E5", "BOOLEAN")
    assert calc.enter("out!K1", "=HOR_FIT($'Año 1'.C3:F11)")[0][1].startswith("Año 1!E5")
    block = [[1, 2], [2, 3], [3, 3]]
    assert_same_cells(calc.enter("out!A20", "=HOR_FIT({1;2|2;3|3;3})"), python_cells("HOR_FIT", [block]))


def test_a_territory_that_looks_like_a_formula_a_number_or_a_date_stays_text(calc):
    names = ["=1+1", "001", "5-9", "Cádiz"]
    rows = [["territory", *HOUSEHOLDS[0]], *([name, *row] for name in names for row in HOUSEHOLDS[1:])]
    assert {row[0] for row in calc.evaluate([("HOR_FIT", [rows])])[0][1:]} == set(names)


@pytest.mark.usefixtures("blank")
def test_the_worker_has_no_socket_and_is_started_again_if_it_dies(calc):
    first = calc.enter("out!A1", "=HOR_FIT($'Año 1'.C:F)")
    [worker] = workers(calc)
    assert not any("socket" in str(path.readlink()) for path in Path(f"/proc/{worker}/fd").iterdir())
    os.kill(worker, signal.SIGKILL)
    assert calc.enter("out!K1", "=HOR_FIT($'Año 1'.C:F)") == first
    assert workers(calc) not in ([], [worker])


def test_run_uses_the_cells_on_screen_and_gives_the_commands_results(calc, sizes, tmp_path):
    saved = sizes.read_bytes()
    calc.write("Settings!B2", [[2033]])
    assert calc.choose(calc.menu()["Run"]) == "año '1'-results.xlsx"
    expected = jobs.run_workbook(sizes, tmp_path / "command.xlsx", settings={"to_year": 2033}).path
    assert_same_results(tmp_path / "año '1'-results.xlsx", expected)
    assert sizes.read_bytes() == saved


@pytest.mark.usefixtures("blank")
def test_the_menu_opens_templates_fits_a_selection_and_imports(calc, tmp_path):
    menu = calc.menu()
    assert {kind.title for kind in catalog.kinds().values()} <= set(menu)
    file = tmp_path / "códigos.csv"
    file.write_text("territorio;año;1;2\n001;2020;1,5;2\n=1+1;2020;3;4,25\n", encoding="utf-8")
    calc.import_file(file)
    assert calc.read("códigos!A2:D3") == [["001", 2020, 1.5, 2], ["=1+1", 2020, 3, 4.25]]
    (file := tmp_path / "dos.csv").write_text("territorio;año;1\nCádiz;2020;1\n", encoding="cp850")
    calc.import_file(file, menu["Western (DOS 850)..."])
    assert calc.read("dos!A2") == [["Cádiz"]]
    calc.select("Año 1!C3:F11")
    calc.choose(menu["Fit selection"])
    assert calc.sheets()[0] == "Summary"
    calc.choose(menu[catalog.find_kind("sizes").title])
    assert calc.sheets()[0] == "Start"


def test_import_replaces_a_templates_example_and_the_users_own_only_after_a_yes(calc, sizes, tmp_path):
    file, sheets, example = (
        own_households(tmp_path / "años.csv"),
        calc.sheets(),
        calc.read("households!A1:H99"),
    )
    calc.import_file(file)
    assert calc.read("households!A1:H99") == example and calc.sheets() == sheets
    calc.import_file(file, "", ["1"])
    rows = [[name, *row] for name in NAMES for row in HOUSEHOLDS[1:]]
    assert [row for row in calc.read("households!A2:H99") if any(row)] == [[*row, "", "", ""] for row in rows]
    assert calc.sheets() == sheets
    calc.recalculate()
    assert calc.read(formula_cells(sizes)[0])[1][0] in NAMES

    (wide := tmp_path / "wide.csv").write_text(
        ";".join(["size", *map(str, range(2000, 2030))]) + "\n1" + ";5" * 30
    )
    calc.import_file(wide, "", ["1"])
    assert calc.read("households!A2:E2") == rows[:1]
    calc.import_file(wide, "", ["1", "yes"])
    assert calc.read("households!A2:B3") == [[1, 5], ["", ""]] and not calc.overlap("households")


def test_an_empty_template_and_a_spanish_one_go_from_a_file_to_results(calc, tmp_path):
    calc.open()
    calc.choose(calc.menu()[f"{catalog.find_kind('sizes').title} (empty)"])
    assert calc.sheets()[0] == "Start" and calc.read("households!A2:B2") == [["", ""]]
    calc.open(jobs.new_workbook("sizes", tmp_path / "es.xlsx", language="es"))
    calc.import_file(own_households(tmp_path / "años.csv"), "", ["hogares"])
    assert calc.read("hogares!A2") == [NAMES[:1]]
    assert calc.choose(calc.menu()["Run"]) == "es-results.xlsx" and calc.sheets()[0] == "Resumen"


def test_repair_mends_what_excel_saved_and_makes_room_but_overwrites_nothing(calc, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "excel.xlsx") as book:
        data, out = book.add_worksheet("data"), book.add_worksheet("out")
        for row, cells in enumerate(HOUSEHOLDS):
            data.write_row(row, 0, cells)
        out.write_array_formula("A1:B2", "{=[1]!HOR_FIT(data!A1:D9)}")
        out.write_formula("A10", "=_xludf.HOR_FIT(data!A1:D9)")
        out.write_formula("A20", "=INDEX([1]!HOR_FIT(data!A1:D9),3,3)")
        out.write_array_formula("A30:B31", "{=HOR_FIT(data!A1:D9)}")
        out.write("D32", "mine")
    calc.open(tmp_path / "excel.xlsx")
    calc.choose(calc.menu()["Repair formulas"])
    expected = python_cells("HOR_FIT", [HOUSEHOLDS])
    assert_same_cells(calc.read("out!A1"), expected)
    assert_same_cells(calc.read("out!A10"), expected)
    assert calc.read("out!A20") == [[pytest.approx(expected[2][2])]]
    assert calc.read("out!A30") == [row[:2] for row in expected[:2]] and calc.read("out!D32") == [["mine"]]


@pytest.mark.usefixtures("blank")
@pytest.mark.parametrize("year", ["$'Año 1'.J1", "$'Año 1'.J1+0"])
def test_a_result_that_outgrows_its_cells_gets_a_bar_until_it_is_repaired(calc, year):
    calc.write("Año 1!J1", [[2010]])
    calc.enter("out!A1", f"=HOR_FORECAST($'Año 1'.C:F;{year})")
    # Neither the same cells' shorter forecast nor a part taken on purpose is cut off.
    calc.enter("out!K1", "=HOR_FORECAST($'Año 1'.C:F;2009)")
    calc.type("out!U1", "=INDEX(HOR_FIT($'Año 1'.C:F);2;3)")
    time.sleep(1)
    assert not calc.has_bar(False)
    calc.write("Año 1!J1", [[2012]])
    calc.read("out!A1")
    assert calc.has_bar(True)
    calc.choose(calc.menu()["Repair formulas"])
    assert_same_cells(calc.read("out!A1"), python_cells("HOR_FORECAST", [HOUSEHOLDS, 2012]))
    assert not calc.has_bar(False)


@pytest.mark.usefixtures("blank")
def test_a_new_warning_and_a_formula_entered_in_one_cell_get_the_bar_too(calc):
    calc.enter("out!A1", "=HOR_FIT($'Año 1'.C:F)")
    calc.type("Año 1!D5", "..")
    assert "warnings" not in calc.read("out!A1")[0] and calc.has_bar(True)
    calc.choose(calc.menu()["Repair formulas"])
    assert calc.read("out!A1")[0][-1] == "warnings" and not calc.has_bar(False)
    calc.type("out!A20", "=IHOR_FIT($'Año 1'.C:F)")
    assert calc.read("out!A20") == [["territory"]] and calc.has_bar(True)


@pytest.mark.usefixtures("blank")
def test_a_formula_is_saved_under_its_own_name_and_works_when_loaded_again(calc, tmp_path):
    cells = calc.enter("out!A1", "=HOR_FIT($'Año 1'.C3:F11)")
    calc.save(tmp_path / "saved.xlsx")
    assert openpyxl.load_workbook(tmp_path / "saved.xlsx")["out"]["A1"].value.text.startswith("=HOR_FIT(")
    calc.open(tmp_path / "saved.xlsx")
    calc.recalculate()
    assert calc.read("out!A1") == cells
