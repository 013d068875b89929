import zipfile

import openpyxl
import pytest

import xlhh
from tests.support import ROOT
from xlhh import catalog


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
