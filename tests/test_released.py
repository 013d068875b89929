"""The two promises: what was released keeps working, and a released workbook keeps opening.

Nothing under tests/released/ is ever edited or removed; a release only adds to it.
"""

import json

import openpyxl
import pytest

import xlhh
from tests.example_calls import example_calls
from tests.support import ROOT, result_table
from tests.surface import recorded, surface
from xlhh import catalog

BOOKS = sorted((ROOT / "tests" / "released").glob("*.xlsx"))


def test_no_released_name_argument_setting_or_column_has_gone():
    assert sorted(recorded() - surface()) == []


def test_all_that_is_public_is_on_record():
    """After adding to the surface on purpose, run `python -m tests.surface`."""
    assert sorted(surface() - recorded()) == []


def test_python_exposes_the_functions_and_nothing_internal():
    assert set(dir(xlhh)) == {*xlhh.__all__, *(name.lower() for name in catalog.functions())}


@pytest.mark.parametrize("name", catalog.functions())
def test_a_function_returns_the_columns_that_it_declares(name):
    found = list(getattr(xlhh, name.lower())(*example_calls()[name]).columns)
    declared = list(catalog.functions()[name].columns)
    if open_ended := [at for at, column in enumerate(declared) if column.startswith("<")]:
        at = open_ended[0]
        found[at : len(found) - (len(declared) - at - 1)] = [declared[at]]
    assert found == declared


def test_every_template_has_a_workbook_in_its_present_format():
    assert {f"{name}-format-{kind.format_version}" for name, kind in catalog.kinds().items()} <= {
        book.stem for book in BOOKS
    }


@pytest.mark.parametrize("book", BOOKS, ids=lambda book: book.stem)
def test_a_released_workbook_opens_whole(book, tmp_path):
    """Every sheet that was filled in is taken, its settings hold, and every result table is still there."""
    record = json.loads(book.with_suffix(".json").read_text(encoding="utf-8"))
    results = xlhh.run(book, tmp_path / "results.xlsx")
    workbook = openpyxl.load_workbook(results, read_only=True)
    assert set(workbook.sheetnames) >= {f"Input {name}"[:31] for name in record["inputs"]}
    for sheet, columns in record["tables"].items():
        header = next(workbook[sheet].iter_rows(min_row=3, max_row=3, values_only=True))
        assert list(header[: len(columns)]) == columns
    workbook.close()
    about = result_table(results, "About").set_index("item").value
    assert {name: about[name] for name in record["settings"]} == record["settings"]
    assert set(result_table(results, "Checks").result) == {"OK"}
