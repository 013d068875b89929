import pytest

from xlhh.outlook.workbook import KIND
from xlhh.sheets.importing import import_table


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("plans", [["scenario", "year", "new_dwellings"], ["Homes", "2026-2035", 2500]]),
        ("assumptions", [["sex", "year", "retirement_age"], ["male", 2032, 67]]),
        ("rate_paths", [["year", "tfr", "e0_male"], [2040, 1.5, 84]]),
    ],
)
def test_a_list_of_assumptions_is_not_described_as_a_table_of_figures(name, rows):
    sheet = next(one for one in KIND.inputs if one.name == name)
    assert import_table(sheet, rows).understood.startswith(f"{name}: 1 row, with the columns {rows[0][0]}")
