"""Files and grids to labelled tables. Input is parsed and checked here, where addresses are still known."""

from xlhh.tables.bands import parse_band
from xlhh.tables.describing import describe, recording
from xlhh.tables.formats.delimited import write_csv
from xlhh.tables.grid import UNCALCULATED, CellError, Grid, Origin
from xlhh.tables.options import READ_SETTINGS
from xlhh.tables.reader import read_table
from xlhh.tables.records import Records, read_records
from xlhh.tables.sources import read_book, to_grid
from xlhh.tables.table import Schema, Table
from xlhh.tables.tidy.overlaps import of_year
from xlhh.tables.units import as_fractions
from xlhh.tables.words import fold

__all__ = [
    "READ_SETTINGS",
    "UNCALCULATED",
    "CellError",
    "Grid",
    "Origin",
    "Records",
    "Schema",
    "Table",
    "as_fractions",
    "describe",
    "fold",
    "of_year",
    "parse_band",
    "read_book",
    "read_records",
    "read_table",
    "recording",
    "to_grid",
    "write_csv",
]
