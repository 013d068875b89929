"""What the tests of the reader share."""

import math

import pytest

from xlhh.errors import InputError
from xlhh.notices import collect_warnings
from xlhh.tables import Schema, read_table

SIZES = Schema(("year", "size"), measures=("households", "share"))
RATES = Schema(("year", "sex", "age"), measures=("rate",))
SERIES = Schema(("year",), negative=True)


def rows(text):
    """Rows of text cells from lines such as 'year | 1 | 2+'. '~' is an empty line."""
    lines = [line.strip().replace("~", "") for line in text.strip().splitlines()]
    return [[cell.strip() or None for cell in line.split("|")] for line in lines]


def figures(table):
    """A table's known values by their labels, joined with spaces."""
    frame = table.to_frame()
    return {
        " ".join(map(str, row[:-1])): row[-1]
        for row in frame.to_numpy(dtype=object)
        if not math.isnan(row[-1])
    }


def read(source, schema=SIZES, **options):
    """The figures of a table, which may be given as lines of text."""
    source = rows(source) if isinstance(source, str) and "\n" in source else source
    return figures(read_table(source, schema, "data", options))


def warned(source, schema=SIZES, **options):
    """The figures of a table, and its warnings as one text."""
    with collect_warnings() as notices:
        return read(source, schema, **options), "\n".join(map(str, notices))


def refusal(source, schema=SIZES, **options):
    """The error that a table gives."""
    with pytest.raises(InputError) as caught:
        read(source, schema, **options)
    return caught.value
