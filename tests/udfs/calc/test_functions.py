"""Every worksheet function as a formula in a real LibreOffice Calc, against its Python function."""

import pytest

import xlhh
from tests.example_calls import example_calls
from tests.udfs.calls import assert_same_cells
from xlhh import catalog
from xlhh.notices import Notice
from xlhh.sheets.frames import result_cells


@pytest.mark.parametrize("name", catalog.functions())
def test_the_formula_gives_pythons_answer(calc, name):
    arguments = example_calls()[name]
    frame = getattr(xlhh, name.lower())(*arguments)
    expected = result_cells(frame, [Notice(text) for text in frame.attrs["warnings"]])
    [found] = calc.evaluate([(name, arguments)])
    assert len(frame) > 0
    assert_same_cells(found, [["" if cell is None else cell for cell in row] for row in expected])
