import zipfile

import openpyxl
import pytest

import xlhh
from tests.support import ROOT, cli, summary_text
from xlhh import catalog
from xlhh.tables import read_book


def cells(path, data_only):
    book = openpyxl.load_workbook(path, data_only=data_only)
    return {
        (sheet.title, cell.coordinate): getattr(cell.value, "text", cell.value)
        for sheet in book
        for row in sheet.iter_rows()
        for cell in row
        if cell.value is not None
    }


def layout(path):
    with zipfile.ZipFile(path) as archive:
        return {
            name: archive.read(name) for name in archive.namelist() if "drawings/" in name or "styles" in name
        }


@pytest.mark.parametrize("kind", catalog.kinds())
def test_the_shipped_template_is_what_the_code_builds(kind, tmp_path):
    """After a change: remove workbooks/KIND.xlsx and run `xlhh new KIND workbooks/KIND.xlsx`."""
    shipped, built = ROOT / "workbooks" / f"{kind}.xlsx", xlhh.new(kind, tmp_path / "new.xlsx")
    expected = {
        place: pytest.approx(value, rel=1e-4, abs=1e-6) if isinstance(value, int | float) else value
        for place, value in cells(built, False).items()
    }
    assert cells(shipped, False) == expected
    assert layout(shipped) == layout(built)


def test_live_formulas_carry_their_values():
    path = ROOT / "workbooks" / "sizes.xlsx"
    formulas, values = cells(path, False), cells(path, True)
    fit = xlhh.ihor_fit(f"{path}!households")
    assert formulas["Formulas", "A5"].startswith("=IHOR_FIT(households!A1:")
    assert values["Formulas", "A5"] == "territory"
    assert [values["Formulas", f"C{row + 6}"] for row in fit.index] == pytest.approx(
        fit.alpha.tolist(), abs=1e-7
    )


@pytest.mark.parametrize("kind", catalog.kinds())
def test_a_few_settings_come_first_and_the_rest_stand_apart(kind):
    rows = list(
        openpyxl.load_workbook(ROOT / "workbooks" / f"{kind}.xlsx", read_only=True)["Settings"].values
    )
    apart = next(at for at, row in enumerate(rows) if str(row[2]).startswith("Advanced"))
    basic = [row[0] for row in rows[1:apart] if row[0]]
    assert "results" in basic and 2 <= len(basic) <= 9
    assert {one.name for one in catalog.kinds()[kind].settings if one.shown} <= {row[0] for row in rows}


@pytest.mark.parametrize("kind", catalog.kinds())
def test_an_empty_template_has_no_made_up_figure_and_asks_for_data(kind, tmp_path):
    path = xlhh.new(kind, tmp_path / "empty.xlsx", empty=True)
    sheets = read_book(path)
    filled = [sheet for sheet in catalog.kinds()[kind].inputs if len(sheets[sheet.name].trimmed().cells) > 1]
    assert all(sheet.published is True for sheet in filled)
    with pytest.raises(xlhh.InputError, match="is empty"):
        xlhh.run(path)


def test_a_template_made_from_a_file_shows_what_was_understood_and_runs_as_the_file_does(tmp_path):
    file, book = tmp_path / "hogares.csv", tmp_path / "mine.xlsx"
    rows = [
        f"{place};{2010 + t};{20 + t},5;30,25;{50 - t},25" for place in ("001", "Cádiz") for t in range(8)
    ]
    file.write_text("\n".join(["Municipio;Año;1;2;3 y más", *rows]), encoding="utf-8")
    status, out, err = cli("new", "sizes", book, "--table", f"Households={file}")
    assert (status, out.strip()) == (0, str(book))
    assert all(text in err for text in ("48 values", "001 and Cádiz", "2010 to 2017"))
    assert read_book(book)["households"].cells[1].tolist() == ["001", 2010, 20.5, 30.25, 50.25]
    assert xlhh.ihor_fit(f"{book}!households").equals(xlhh.ihor_fit(file))
    assert "example" not in summary_text(xlhh.run(book))


def test_a_table_that_is_not_understood_is_copied_with_a_warning(tmp_path):
    rows = [["year", 1, "2+"], [2020, 1, "much"], [2021, 2, 3]]
    with pytest.warns(xlhh.XlhhWarning, match="households!C2: Mend this"):
        book = xlhh.new("sizes", tmp_path / "mine.xlsx", tables={"households": rows})
    assert read_book(book)["households"].cells.tolist() == rows
