"""What Excel's and Calc's formulas share: reading arguments, failing, and not repeating work."""

import datetime as dt

import numpy as np
import pytest
from xlhh_udfs import formulas
from xlhh_udfs.calc.extension.repair import plain_formula
from xlhh_udfs.calc.extension.skipped import calls_in
from xlhh_udfs.formulas import Failure, evaluate
from xlhh_udfs.memo import Memo

from tests.udfs.calls import HOUSEHOLDS, assert_same_cells, python_cells
from xlhh.notices import note, warn
from xlhh.sheets import registry
from xlhh.sizes import fits as size_fits
from xlhh.tables import CellError, Grid, Origin


def grid(rows, sheet="data", row=0):
    return Grid.from_rows(rows if isinstance(rows, list) else [[rows]], Origin(sheet, row))


def counted(monkeypatch, owner, name):
    calls, real = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *given, **more: calls.append(1) or real(*given, **more))
    return calls


@pytest.fixture(autouse=True)
def fresh_memory(monkeypatch):
    monkeypatch.setattr(formulas, "_MEMO", Memo(10**7))


def test_the_same_formula_is_computed_once_and_the_same_table_read_once(monkeypatch):
    reads, fits = counted(monkeypatch, registry, "read_table"), counted(monkeypatch, size_fits, "fit_curves")
    first = evaluate("IHOR_FIT", [grid(HOUSEHOLDS)])
    first[1][2] = "changed by its caller"
    assert_same_cells(
        evaluate("IHOR_FIT", [grid(HOUSEHOLDS)]), expected := evaluate("IHOR_FIT", [grid(HOUSEHOLDS)])
    )
    assert expected != first and (len(reads), len(fits)) == (1, 1)
    evaluate("IHOR_FORECAST", [grid(HOUSEHOLDS), grid(2020.0)])
    assert (len(reads), len(fits)) == (1, 2)


def test_no_sequence_of_edits_leaves_a_stale_number():
    random, rows = np.random.default_rng(3), [list(row) for row in HOUSEHOLDS]
    for _ in range(40):
        row, column = random.integers(1, 3), random.integers(1, 3)
        rows[row][column] = HOUSEHOLDS[row][column] + [0, 1e-4][random.integers(2)]
        name, year = ["HOR_FORECAST", "IHOR_FORECAST"][random.integers(2)], float(random.integers(2010, 2012))
        settings = {"year_discount": [1.0, 0.9][random.integers(2)]}
        cells = evaluate(name, [grid(rows), grid(year), grid([list(pair) for pair in settings.items()])])
        assert cells == python_cells(name, [rows, year, settings])


def test_true_is_not_remembered_as_one_nor_one_place_as_another():
    rows = [list(row) for row in HOUSEHOLDS]
    rows[1][1] = 1.0
    assert not isinstance(evaluate("HOR_FIT", [grid(rows)]), Failure)
    rows[1][1] = True
    assert evaluate("HOR_FIT", [grid(rows)]).message.startswith("data!B2")
    assert evaluate("XLHH_CHECK", [grid(rows)])[1][1] == "data!B2"
    assert evaluate("XLHH_CHECK", [grid(rows, "other", 10)])[1][1] == "other!B12"


def test_a_warning_of_the_reading_reaches_every_formula_that_shares_it():
    rows = [["age", 2020.0], [dt.datetime(2020, 9, 5), 1.0], ["15-19", 2.0]]
    first = evaluate("XLHH_READ", [grid(rows)])
    second = evaluate("XLHH_READ", [grid(rows), grid([[None, None]])])
    assert first[0][-1] == "warnings" and second == first


def test_a_text_is_never_opened_as_a_file(tmp_path):
    file = tmp_path / "table.csv"
    file.write_text("\n".join(",".join(map(str, row)) for row in HOUSEHOLDS), encoding="utf-8")
    assert isinstance(evaluate("XLHH_READ", [grid(str(file), "")]), Failure)
    assert isinstance(evaluate("HOR_FIT", [grid(HOUSEHOLDS), grid(str(file), "")]), Failure)


def test_a_single_value_at_fault_is_named_by_its_cell():
    assert evaluate("HOR_FORECAST", [grid(HOUSEHOLDS), grid("soon", "x", 4)]).message.startswith(
        "x!A5: to_year"
    )
    assert evaluate("HOR_FORECAST", [grid(HOUSEHOLDS), grid([[1.0, 2.0]], "x")]).message.startswith(
        "x!A1:B1: "
    )
    assert "needs to_year" in evaluate("HOR_FORECAST", [grid(HOUSEHOLDS), None]).message


def test_an_empty_range_for_an_optional_table_is_not_passed_over_in_silence():
    rows = [["territory", *HOUSEHOLDS[0]], *([name, *row] for name in "ab" for row in HOUSEHOLDS[1:])]
    cells = evaluate("IHORC_FIT", [grid(rows), grid(2040.0), None, grid([[None, None]], "weights")])
    assert cells[1][-1].startswith("weights!A1:B1: The range given as territories is empty")


def test_a_bug_is_a_failure_with_a_message_and_is_not_remembered(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(size_fits, "fit_curves", lambda *_: 1 / 0)
        assert "unexpectedly (ZeroDivisionError" in evaluate("HOR_FIT", [grid(HOUSEHOLDS)]).message
    assert evaluate("HOR_FIT", [grid(HOUSEHOLDS)])[0][0] == "territory"


def test_the_memory_forgets_the_oldest_answers_beyond_its_budget():
    memo, worked = Memo(2500), []
    for question in "abacab":
        memo.answer(question, lambda question=question: worked.append(question) or bytes(1000))
    assert "".join(worked) == "abcb"


def test_calcs_formulas_are_split_into_arguments_whatever_their_quotes_and_brackets_hold():
    formula = """=F(G(1;2); {1;2|3;4};"a;"")(";;$'x;(y'.A1)+XF(1)+f(0)"""
    assert list(calls_in(formula, "F")) == [["G(1;2)", "{1;2|3;4}", '"a;"")("', "", "$'x;(y'.A1"], ["0"]]
    assert plain_formula('=[1]!f("[1]!f(")&_xludf.f(1)&[2]!g(1)', r"F\(") == '=F("[1]!f(")&F(1)&[2]!g(1)'


def test_the_warnings_of_a_function_inside_another_are_passed_on():
    fit = evaluate("IHOR_FIT", [grid(HOUSEHOLDS)])
    notes = [["warnings", "warnings 2"], ["data!B3: A doubt", "goes on."], ["", ""], [None, None]]
    noted = [[*row, *note] for row, note in zip(fit, notes, strict=True)]
    nested, in_cells = (evaluate("HH_SHARES", [grid(noted, s), grid(2000), grid(2005)]) for s in ("", "fit"))
    assert nested[1][-1] == "From the formula that gives parameters: data!B3: A doubt goes on."
    assert "warnings" not in in_cells[0]


@pytest.mark.parametrize("mark", [CellError("#VALUE!"), "#VALUE!", CellError("#ERROR!")])
def test_the_failure_of_a_formula_is_passed_on_by_those_that_use_it(mark):
    failed, years = [mark, "data!B3: 'many' is not", "a number."], [grid(2000), grid(2005)]
    assert evaluate("HH_SHARES", [grid([failed], ""), *years]) == Failure("data!B3: 'many' is not a number.")
    for spare in (failed, [CellError("#N/A")] * 3, [None] * 3):
        said = evaluate("HH_SHARES", [grid([failed, spare], "fit"), *years]).message
        assert said == "fit!A1: The formula that gives parameters fails. data!B3: 'many' is not a number."


def test_a_table_with_an_error_in_its_corner_is_not_taken_for_a_failure():
    rows = [[CellError("#VALUE!"), *HOUSEHOLDS[0][1:]], *HOUSEHOLDS[1:]]
    assert "formula that gives" not in str(evaluate("HOR_FIT", [grid(rows)]))


def test_notes_reach_the_cells_too_after_the_warnings(monkeypatch):
    read = registry.read_table

    def noisy(*given):
        note("A detail.")
        warn("A doubt.")
        return read(*given)

    monkeypatch.setattr(registry, "read_table", noisy)
    for name, more in (("HOR_FIT", []), ("HOR_FORECAST", [grid(2008.0)])):
        _, first, second, *_ = evaluate(name, [grid(HOUSEHOLDS), *more])
        assert "A doubt." in first[-1] and "A detail." in second[-1]
