import openpyxl
import pytest

import xlhh
from tests.support import cli, fill_in, result_table, summary_text
from xlhh.sheets import results

ROWS = [["year", 1, 2, "3+"], *([2010 + t, 20 + t, 30 + t % 2, 50 - t] for t in range(8))]


@pytest.fixture
def book(tmp_path):
    return fill_in("sizes", tmp_path / "año 1.xlsx", {"convergence_year": None}, households=ROWS)


def edit(path, change):
    workbook = openpyxl.load_workbook(path)
    change(workbook)
    workbook.save(path)


def test_run_writes_beside_the_book_and_leaves_it_untouched(book):
    before = book.read_bytes()
    assert xlhh.run(book) == xlhh.run(book) == book.with_name("año 1-results.xlsx")
    assert book.read_bytes() == before
    assert len(list(book.parent.iterdir())) == 2


def test_no_file_but_earlier_results_is_ever_replaced(book):
    other = book.with_name("thesis.xlsx")
    other.write_bytes(b"my work")
    for arguments in (["run", book, "-o", book], ["run", book, "-o", other], ["new", "sizes", other]):
        assert cli(*arguments)[0] == 2
    assert other.read_bytes() == b"my work"


def test_results_that_somebody_has_edited_are_not_replaced(book):
    edit(xlhh.run(book), lambda workbook: setattr(workbook.properties, "lastModifiedBy", "an analyst"))
    with pytest.raises(xlhh.InputError, match="unedited results"):
        xlhh.run(book)


def test_results_that_serve_as_an_input_are_not_replaced(book):
    earlier = xlhh.run(book)
    with pytest.raises(xlhh.InputError, match="never an input"):
        xlhh.run(book, tables={"households": f"{earlier}!Observed"})
    again = xlhh.run(book, book.with_name("again.xlsx"), tables={"households": f"{earlier}!Observed"})
    assert result_table(again, "Parameters").beta.tolist() == pytest.approx(
        result_table(earlier, "Parameters").beta.tolist(), abs=1e-8
    )


def test_an_interrupted_run_keeps_the_earlier_results(book, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    path = xlhh.run(book)
    before = path.read_bytes()
    monkeypatch.setattr(results, "copy_input", interrupt)
    with pytest.raises(KeyboardInterrupt):
        xlhh.run(book)
    assert path.read_bytes() == before
    assert len(list(book.parent.iterdir())) == 2


def test_set_wins_over_the_sheet_and_is_recorded(book):
    assert cli("run", book, "--set", "to_year=2022", "-o", book.with_name("out"))[0] == 0
    about = result_table(book.with_name("out.xlsx"), "About").set_index("item").value
    assert (about["to_year"], about["xlhh version"]) == (2022, xlhh.__version__)


def test_results_say_when_the_example_is_still_in_use(book):
    assert "example" not in summary_text(xlhh.run(book))
    assert "example is still in use in households" in summary_text(xlhh.run(fill_in("sizes", book)))


def test_a_newer_format_asks_for_an_upgrade(book):
    def raise_version(workbook):
        next(row for row in workbook["Start"].iter_rows() if row[0].value == "Format version")[1].value = 99

    edit(book, raise_version)
    with pytest.raises(xlhh.InputError, match=r"Start!B\d+: .*format 99.*Upgrade"):
        xlhh.run(book)


def test_a_workbook_that_is_no_template_is_told_so(book):
    with pytest.raises(xlhh.InputError, match="not an xlhh template"):
        xlhh.run(xlhh.run(book))


def test_a_renamed_optional_sheet_is_not_ignored_silently(book):
    edit(book, lambda workbook: setattr(workbook["totals"], "title", "totals 2024"))
    with pytest.warns(xlhh.XlhhWarning, match="'totals 2024' was not used"):
        xlhh.run(book)


def test_an_unknown_table_suggests_the_right_one(book):
    with pytest.raises(xlhh.InputError, match="Did you mean 'households'"):
        xlhh.run(book, tables={"household": ROWS})
