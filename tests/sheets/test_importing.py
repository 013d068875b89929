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


@pytest.mark.parametrize(
    ("figures", "options", "numbers"),
    [
        (["3.500,5", "1.000", "2.500,5"], None, [3500.5, 1000, 2500.5]),
        (["3.500", "1.000", "2.500"], {"decimal": "coma"}, [3500, 1000, 2500]),
        (["3.500", "1.000", "2.500"], {"decimal": "point"}, [3.5, 1, 2.5]),
    ],
)
def test_figures_and_their_total_become_numbers(figures, options, numbers):
    sizes = ["Total", "1 persona", "2 o más personas"]
    rows = [
        ["Periodo", "Tamaño del hogar", "Total"],
        *(["2020", *row] for row in zip(sizes, figures, strict=True)),
    ]
    sheet = next(one for one in KIND.inputs if one.name == "households")
    assert import_table(sheet, rows, options).grid.cells[1:, 2].tolist() == numbers
