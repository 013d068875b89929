"""Files and grids to labelled tables. Input is parsed and checked here, where addresses are still known."""

from xlhh.tables.grid import UNCALCULATED, CellError, Grid, Origin
from xlhh.tables.table import ALL, Band, Schema, Table

__all__ = ["ALL", "UNCALCULATED", "Band", "CellError", "Grid", "Origin", "Schema", "Table"]
