"""Pastes over the examples, as they leave a sheet."""

import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.support import ROOT, fill_in, result_table, summary_text
from xlhh import catalog
from xlhh.notices import collect_warnings
from xlhh.sheets.examples.fingerprints import unrecorded
from xlhh.sheets.examples.guard import guard
from xlhh.sheets.frames import frame_rows
from xlhh.tables import Grid, Origin, read_book

KINDS = catalog.kinds()
CADIZ = [
    ["territory", "year", "1", "2", "3", "4", "5+"],
    *(["Cádiz", 2010 + t, 201 + 3 * t, 305 + t % 2, 251 - t, 207 - t, 83 - t] for t in range(8)),
]


def example(kind, name):
    return frame_rows(next(sheet for sheet in KINDS[kind].inputs if sheet.name == name).example())


def pasted(new, old):
    rows = [list(row) for row in old] + [[] for _ in new[len(old) :]]
    for row, cells in zip(rows, new, strict=False):
        row[: len(cells)] = cells
    return rows


def guarded(kind, name, rows):
    """The rows that reach the run, the warnings, and what the guard concluded."""
    with collect_warnings() as notices:
        done = guard(KINDS[kind], {name: Grid.from_rows(rows, Origin(name))})
    kept = [row for row in done.grids[name].trimmed().cells.tolist() if any(c is not None for c in row)]
    return kept, " ".join(str(notice) for notice in notices if notice.severity == "warning"), done


def made_over(rows):
    """A table of the same shape, with other figures, years and names."""
    random, frame = np.random.default_rng(1), pd.DataFrame(rows[1:], columns=rows[0])
    for column, values in frame.items():
        if column == "territory":
            frame[column] = [f"Mine {len(name)}{name[-3:]}" for name in values]
        elif column == "year" or str(column).endswith("_id"):
            frame[column] = values + 3
        elif values.dtype.kind in "if":
            frame[column] = values * random.uniform(1.1, 1.2, len(frame))
    return frame_rows(frame)


DATA_SHEETS = [
    (kind.name, sheet.name)
    for kind in KINDS.values()
    for sheet in kind.inputs
    if sheet.source and not sheet.reusable and len(sheet.example()) > 8
]


@pytest.mark.parametrize("kind", KINDS)
def test_each_shipped_example_is_on_record(kind):
    """After changing an example: python -m tests.generate"""
    assert list(unrecorded(KINDS[kind])) == []


@pytest.mark.parametrize(("kind", "name"), DATA_SHEETS)
def test_a_shorter_paste_gives_the_pasted_table_alone(kind, name):
    old = example(kind, name)
    own = made_over(old)[: max(5, len(old) // 5)]
    kept, warnings, done = guarded(kind, name, pasted(own, old))
    assert kept == own
    assert f"{name}!A{len(own) + 1}:" in warnings and "left over" in warnings
    assert not done.illustrative and not done.examples


@pytest.mark.parametrize(("kind", "name"), DATA_SHEETS)
def test_a_whole_table_of_ones_own_passes_in_silence(kind, name):
    own = made_over(example(kind, name))
    assert guarded(kind, name, own)[:2] == (own, "")


@pytest.mark.parametrize(("kind", "name"), DATA_SHEETS)
def test_a_retouched_example_loses_nothing_and_stays_illustrative(kind, name):
    rows = example(kind, name)
    rows[1][max(at for at, cell in enumerate(rows[1]) if isinstance(cell, int | float))] += 1
    kept, warnings, done = guarded(kind, name, rows)
    assert kept == rows and "example" in warnings and done.illustrative


@pytest.mark.parametrize("height", [6, 60])
@pytest.mark.parametrize("header", [["year", 1, 2, "3+"], ["territory", "year", "1", "2", "3", "4"]])
def test_a_narrower_paste_leaves_no_column_behind(header, height):
    rows = [["Cádiz", 1960 + t, 201 + t, 305 + t, 251 - t, 207 - t] for t in range(height)]
    own = [header, *(row if len(header) == 6 else row[1:5] for row in rows)]
    kept, warnings, _ = guarded("sizes", "households", pasted(own, example("sizes", "households")))
    assert kept == own and "columns are left over" in warnings


@pytest.mark.parametrize(("kind", "name"), [("population", "mortality"), ("microsim", "persons")])
def test_a_narrower_paste_under_the_same_headers(kind, name):
    old = example(kind, name)
    own = [row[:8] for row in made_over(old)]
    assert guarded(kind, name, pasted(own, old))[0] == own


def test_published_figures_that_the_user_has_too_are_kept():
    spain = [row for row in example("sizes", "households") if row[0] == "Spain"]
    for rows in (CADIZ + spain, CADIZ[:1] + spain, CADIZ + spain[8:]):
        kept, _, done = guarded("sizes", "households", rows)
        assert kept == rows and not done.illustrative and not done.examples


def test_rows_added_below_the_example_keep_its_published_part_with_a_warning():
    old = example("sizes", "households")
    kept, warnings, _ = guarded("sizes", "households", old + CADIZ[1:])
    assert {row[0] for row in kept[1:]} == {"Spain", "Cádiz"}
    assert "households!A2:G20: 19 rows are the same as in the template's example" in warnings


def test_a_scenario_kept_on_purpose_stays():
    old = example("labour", "Scenarios")
    rows = pasted([old[0], ["Mine", "none", *[None] * (len(old[0]) - 2)]], old)
    kept, warnings, done = guarded("labour", "Scenarios", rows)
    assert kept == rows and "the same as in the template's example" in warnings and not done.illustrative


def test_a_zero_in_common_is_no_leftover():
    own = made_over(example("microsim", "labour_entry"))
    assert own[-1] == example("microsim", "labour_entry")[-1]
    assert guarded("microsim", "labour_entry", own)[:2] == (own, "")


def test_a_renamed_sorted_or_rearranged_example_is_still_known():
    header, *rows = example("population", "mortality")
    renamed = [header, *(["Cádiz", *row[1:]] for row in rows[::-1])]
    for table in (renamed, [["note", *header], *([None, *row] for row in rows)]):
        assert guarded("population", "mortality", table)[2].examples == {"mortality"}


def test_a_column_that_was_not_typed_over_is_reported():
    old = example("positions", "persons")
    own = [[*new[:4], before[4], *new[5:]] for new, before in zip(made_over(old), old, strict=True)]
    kept, warnings, _ = guarded("positions", "persons", own)
    assert kept == own and "persons!E" in warnings and "still the template's example" in warnings


def test_the_first_releases_example_is_known_whatever_the_present_one(monkeypatch):
    sheet = KINDS["sizes"].inputs[0]
    old = example("sizes", "households")
    monkeypatch.setitem(sheet.__dict__, "example", lambda: pd.DataFrame(CADIZ[1:], columns=CADIZ[0]))
    own = made_over(old)[:6]
    assert guarded("sizes", "households", pasted(own, old))[0] == own


@pytest.mark.parametrize("book", sorted((ROOT / "tests" / "released").glob("*.xlsx")), ids=lambda b: b.stem)
def test_no_cell_of_a_released_workbook_is_left_out(book):
    kind, sheets = KINDS[book.stem.partition("-")[0]], read_book(book)
    grids = {sheet.name: sheets[sheet.name] for sheet in kind.inputs if sheet.name in sheets}
    with collect_warnings() as notices:
        guard(kind, grids)
    assert [notice for notice in notices if "left over" in notice.message] == []


def test_leftovers_do_not_move_the_forecast(tmp_path):
    def run(name, rows):
        return xlhh.run(fill_in("sizes", tmp_path / name, {"convergence_year": None}, households=rows))

    clean, over = run("a.xlsx", CADIZ), run("b.xlsx", pasted(CADIZ, example("sizes", "households")))
    pd.testing.assert_frame_equal(result_table(over, "Forecast"), result_table(clean, "Forecast"))
    assert "36 rows left over" in summary_text(over) and "illustrative" not in summary_text(over)


def test_a_published_series_carried_on_to_later_years_passes_in_silence():
    rows = [*example("sizes", "households")[:20], ["Spain", 2021, 5001, 5432, 3801, 3102, 1150]]
    assert guarded("sizes", "households", rows)[:2] == (rows, "")


def test_single_figures_that_agree_by_chance_in_a_long_table_are_the_users():
    old = example("population", "population")
    own = made_over(old)
    for row in range(5, 200, 20):
        own[row] = [own[row][0], *old[row][1:]]
    assert guarded("population", "population", own)[:2] == (own, "")


@pytest.mark.parametrize(
    ("count", "own", "said"),
    [
        (5, None, "in every sheet."),
        (5, "migration", "in every sheet but migration."),
        (2, None, "in population and"),
    ],
)
def test_the_warning_names_the_examples_or_the_few_sheets_that_are_not(count, own, said):
    names = ["population", "mortality", "fertility", "migration", "rates"][:count]
    rows = {name: example("outlook", name) for name in names}
    if own:
        rows[own] = made_over(rows[own])
    with collect_warnings() as notices:
        guard(KINDS["outlook"], {name: Grid.from_rows(one, Origin(name)) for name, one in rows.items()})
    assert f"example is still in use {said}" in " ".join(map(str, notices))
