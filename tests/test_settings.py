import datetime as dt
from decimal import Decimal

import numpy as np
import pytest

from xlhh import InputError
from xlhh.settings import Entry, Setting, resolve
from xlhh.sheets.options import resolve_options, settings_entries
from xlhh.tables import CellError


@pytest.mark.parametrize(
    ("type", "typed", "value"),
    [
        ("number", "0,01", 0.01),
        ("number", "80 %", 0.8),
        ("number", Decimal("0.5"), 0.5),
        ("number", np.float32(0.5), 0.5),
        ("integer", 200.0, 200),
        ("year", "2050", 2050),
        ("year", dt.datetime(2050, 1, 1), 2050),
        ("yes/no", "Sí", True),
        ("yes/no", "FALSO", False),
        ("yes/no", 1.0, True),
        ("yes/no", False, False),
        ("years", "2011; 1990 - 1991", (1990, 1991, 2011)),
        ("years", 2021.0, (2021,)),
        ("year=number", "2020=0,5; 1990-1991=0", {2020: 0.5, 1990: 0, 1991: 0}),
        ("year=number", {2020: 2}, {2020: 2}),
        ("text", 7.0, "7"),
        ("text", ["16-24", 25], "16-24; 25"),
        ("text", {"Zona": "territory"}, "Zona=territory"),
        ("number", " ", "default"),
    ],
)
def test_values_are_read_as_people_type_them(type, typed, value):
    assert Setting("x", type, "default", "").parse(typed) == value


@pytest.mark.parametrize(
    ("type", "typed"),
    [
        ("integer", "1.000"),
        ("integer", 2.5),
        ("number", float("nan")),
        ("number", True),
        ("number", -1),
        ("number", [[1, 2]]),
        ("year", 20500),
        ("yes/no", "maybe"),
        ("text", CellError("#N/A")),
        ("year=number", "2020"),
        ("years", "2020-2010"),
    ],
)
def test_a_bad_value_names_its_cell(type, typed):
    with pytest.raises(InputError, match=r"^B2: x cannot be .* Give "):
        Setting("x", type, None, "", minimum=0).parse(typed, "B2")


def test_a_misspelt_name_suggests_the_right_one():
    with pytest.raises(InputError, match="Did you mean 'epsilon'"):
        resolve([Setting("epsilon", "number", 0, "")], [Entry("epsylon", 1)])


def test_a_range_of_settings_may_have_a_header_and_blank_rows():
    entries = settings_entries([["Setting", "Value"], [None, None], ["To year", 2030]])
    assert resolve([Setting("to_year", "year", None, "")], entries) == {"to_year": 2030}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["seed", 1], ["Seed", 2]], "B2: Seed is set twice"),
        ([["seed", 1], [None, 2]], "A2: The value '2' has no setting"),
        ([["seed", CellError("#REF!")]], "B1: The cell holds #REF!"),
        ([["seed"], [1]], "need two columns"),
        ([["seed", None, 1]], "need two columns"),
    ],
)
def test_a_faulty_range_of_settings_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        settings_entries(rows)


def test_columns_added_to_a_settings_sheet_do_not_hide_its_values():
    rows = [[None, "setting", "my notes", "value"], [None, "seed", None, 7]]
    assert settings_entries(rows) == [Entry("seed", 7, "settings!D2")]


def test_a_reading_setting_can_be_aimed_at_one_table():
    _, options = resolve_options([], ["a", "b"], [Entry("unit", "percent"), Entry("b.unit", "fraction")])
    assert (options["a"]["unit"], options["b"]["unit"]) == ("percent", "fraction")
