from dataclasses import fields

import numpy as np
import pytest

from xlhh.notices import collect_warnings
from xlhh.tables import CellError, Grid, Origin, Schema, read_table, reader
from xlhh.tables.plain import read_plain

SIZES = Schema(("year", "size"), measures=("households", "share"))
ODD = [
    None,
    "",
    "12",
    "x",
    -1,
    True,
    float("nan"),
    float("inf"),
    10**400,
    2000.5,
    "Total",
    "3+",
    CellError("#N/A"),
]


def random_grid(seed):
    random = np.random.default_rng(seed)
    sizes, years, first = (
        int(random.integers(2, 13)),
        int(random.integers(3, 40)),
        int(random.integers(1900, 2100)),
    )
    header = [[str, int, float][random.integers(3)](size) for size in range(1, sizes + 1)]
    header[-1] = f"{sizes}+" if seed % 2 else header[-1]
    body = (
        (random.random((years, sizes)) * 10.0 ** random.integers(0, 7)).round(random.integers(0, 4)).tolist()
    )
    rows = [[["year", "Año"][seed % 3 == 0], *header], *([first + t, *row] for t, row in enumerate(body))]
    if seed % 4 == 0:
        rows[random.integers(years + 1)][random.integers(sizes + 1)] = ODD[random.integers(len(ODD))]
    return Grid.from_rows(rows, Origin("sheet", 2, 1))


def test_the_short_cut_gives_what_the_full_reader_gives(monkeypatch):
    monkeypatch.setattr(reader, "read_plain", lambda *_: None)
    taken = [
        (grid, short) for grid in map(random_grid, range(80)) if (short := read_plain(grid, SIZES, "data"))
    ]
    assert 60 <= len(taken) < 66
    for grid, short in taken:
        with collect_warnings() as warnings:
            full = read_table(grid, SIZES, "data")
        assert not warnings
        for field in fields(full):
            np.testing.assert_equal(getattr(short, field.name), getattr(full, field.name), field.name)


@pytest.mark.parametrize("options", [{"unit": "percent"}, {"columns": "I=ignore"}])
def test_a_reading_setting_is_never_bypassed(options, monkeypatch):
    monkeypatch.setattr(reader, "read_plain", None)
    assert read_table(random_grid(1), SIZES, "data", options).has("size")
