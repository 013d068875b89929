"""The buttons' jobs, apart from any spreadsheet."""

from dataclasses import replace

import openpyxl
import platformdirs
import pytest
from xlhh_udfs.buttons import is_input, perform
from xlhh_udfs.desk import Desk
from xlhh_udfs.places import results_path
from xlhh_udfs.press import Press

from tests.support import ROOT, shared
from xlhh import catalog, jobs
from xlhh.errors import XlhhError
from xlhh.tables import Grid, Origin, read_book, read_table


def press(folder, button, choice="", book="Libro1", sheets=None, selection=None):
    return perform(Press(button, str(choice), str(book), (), sheets or {}, selection, folder))


def imported(folder, source):
    return read_book(press(folder, "import", source).file)


@pytest.fixture(autouse=True)
def documents(monkeypatch, tmp_path):
    monkeypatch.setattr(platformdirs, "user_documents_path", lambda: tmp_path / "Documentos")
    return tmp_path / "Documentos/xlhh"


def test_results_never_replace_a_file_nor_take_an_open_workbooks_name(tmp_path):
    book = str(tmp_path / "v1.2.xlsm")
    assert results_path(book, []) == ("v1.2.xlsm", tmp_path / "v1.2-results.xlsx", True)
    assert results_path(book, ["V1.2-results.xlsx"])[1].name == "v1.2-results-2.xlsx"
    (tmp_path / "v1.2-results-7.xlsx").touch()
    assert results_path(book, [])[1].name == "v1.2-results-8.xlsx"


def test_a_workbook_in_onedrive_gets_its_results_in_the_synchronised_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("ONEDRIVECONSUMER", str(tmp_path))
    (tmp_path / "Año").mkdir()
    (tmp_path / "Año/hogares.xlsx").touch()
    found = results_path("https://d.docs.live.net/0123/Año/hogares.xlsx", [])
    assert found == ("hogares.xlsx", tmp_path / "Año/hogares-results.xlsx", True)


@pytest.mark.parametrize(
    "book", ["Libro1", "https://d.docs.live.net/0123/Libro1.xlsx", "/absent/Libro1.xlsx"]
)
def test_a_workbook_without_a_folder_gets_its_results_in_documents(book, documents):
    assert results_path(book, [])[1:] == (documents / "Libro1-results.xlsx", False)


def test_run_says_where_the_results_went_and_census_writes_beside_them(tmp_path, documents, monkeypatch):
    sheets, sizes = read_book(ROOT / "workbooks/sizes.xlsx"), catalog.find_kind("sizes")
    with pytest.raises(XlhhError, match="writes no census"):
        press(tmp_path, "census", sheets=sheets)
    folders = []
    spy = replace(
        sizes, writes_census=True, run=lambda inputs: folders.append(inputs.census) or sizes.run(inputs)
    )
    monkeypatch.setitem(catalog.kinds(), "sizes", spy)
    reply = press(tmp_path, "census", sheets=sheets)
    assert folders == [documents / "Libro1-results-census"]
    assert reply.action == "open" and reply.file in reply.message and str(folders[0]) in reply.message


def test_run_names_the_synchronised_folder_that_a_web_address_led_to(tmp_path, monkeypatch):
    monkeypatch.setenv("ONEDRIVECONSUMER", str(tmp_path))
    monkeypatch.setattr(jobs, "run_sheets", lambda *_, **__: None)
    (tmp_path / "a.xlsx").touch()
    sheets = read_book(ROOT / "workbooks/sizes.xlsx")
    reply = press(tmp_path, "run", book="https://d.docs.live.net/0123/a.xlsx", sheets=sheets)
    assert str(tmp_path / "a-results.xlsx") in reply.message


def test_a_host_hands_over_every_sheet_that_a_template_reads_and_not_the_users_own():
    assert all(is_input(sheet.name.upper()) for kind in catalog.kinds().values() for sheet in kind.inputs)
    assert is_input("Start") and is_input("Settings") and not is_input("Formulas") and not is_input("Notas")


def test_a_job_that_was_lost_is_reported():
    assert Desk().ask(["poll", "0"])[0] == "fail"


def test_many_faults_are_listed_in_a_workbook(tmp_path):
    rows = [["year", "1", "2"], *([2000 + n, 5, f"{n}x{n}" if n % 2 else 7] for n in range(40))]
    sheets = {"s": Grid.from_rows(rows, Origin("s"))}
    reply = press(tmp_path, "check", sheets=sheets, selection=("s", 0, 0, 1, 1))
    assert reply.action == "copy" and list(read_book(reply.file)["Check data"].cells[3, :2]) == [
        "error",
        "s!C3",
    ]


def test_help_names_every_function_and_template(tmp_path):
    book = read_book(press(tmp_path, "help").file)
    texts = {cell for sheet in book for cell in book[sheet].cells.flat}
    assert {f"={function.signature}" for function in catalog.functions().values()} <= texts
    assert {kind.title for kind in catalog.kinds().values()} <= texts


def test_import_keeps_codes_labels_and_flags_as_text_and_makes_figures_numbers(tmp_path):
    source = tmp_path / "tasas: año [1].csv"
    lines = [
        "Territorio;Edad;Año;Total",
        "01001;5-9;2020;1.234,5",
        "28079;5-9;2020;7 b",
        "=1+1;5-9;2020;..",
        "Cádiz;5-9;2020;1.506",
    ]
    source.write_text("\n".join(lines), encoding="cp1252")
    sheet = openpyxl.load_workbook(press(tmp_path, "import", source).file).active
    assert sheet.title == "tasas_ año _1_"
    assert list(sheet.values)[1:] == [
        ("01001", "5-9", 2020, 1234.5),
        ("28079", "5-9", 2020, "7 b"),
        ("=1+1", "5-9", 2020, ".."),
        ("Cádiz", "5-9", 2020, 1506),
    ]
    assert sheet["A4"].data_type == "s" and sheet["B2"].number_format == "@"


def test_import_does_not_guess_a_number_that_could_be_either(tmp_path):
    (tmp_path / "a.csv").write_text("year;1;2\n2020;1.506;2.300\n", encoding="utf-8")
    assert list(imported(tmp_path, tmp_path / "a.csv")["a"].cells[1]) == [2020, "1.506", "2.300"]


def test_import_refuses_an_empty_or_absent_file(tmp_path):
    (tmp_path / "empty.csv").touch()
    for name, cause in (("empty.csv", "empty"), ("absent.csv", "cannot be opened")):
        with pytest.raises(XlhhError, match=cause):
            press(tmp_path, "import", tmp_path / name)


def reading(grid):
    try:
        return read_table(grid, None, "data").to_frame().to_csv(float_format="%.12g")
    except XlhhError as error:
        return type(error)


def test_what_the_offices_publish_reads_the_same_once_imported(tmp_path):
    files = [path for path in sorted(shared("data/exports").iterdir()) if path.stat().st_size < 150_000]
    assert files
    for file in files:
        source = read_book(file)
        filled = [source[name] for name in source if source[name].filled().any()]
        for before, after in zip(filled, imported(tmp_path, file).values(), strict=True):
            assert reading(after) == reading(before), file.name


@pytest.mark.parametrize("kind", catalog.kinds())
def test_import_knows_every_untouched_example_and_its_question_fits_excels_box(tmp_path, kind):
    sheets = read_book(jobs.new_workbook(kind, tmp_path / "a.xlsx", language="es"))
    (file := tmp_path / "a.csv").write_text("year,1,2\n2020,3,4\n", encoding="utf-8")
    question = press(tmp_path, "import", file, sheets=sheets)
    assert question.action == "choose" and len(question.message) < 900
    for number in range(1, len(catalog.kinds()[kind].inputs) + 1):
        reply = press(tmp_path, f"{question.again}{number}", file, sheets=sheets)
        [title] = read_book(reply.file)
        assert reply.action == "replace" and title in sheets and f"{number}. {title}" in question.message
