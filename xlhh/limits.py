"""Sizes beyond which xlhh refuses at once. docs/input.md states them."""

from xlhh.errors import InputError

FIRST_YEAR = 1
LAST_YEAR = 2500
HORIZON = 300
PATHS = 100_000
CELLS = 50_000_000
SPARSE_CELLS = 10_000_000
COLUMNS = 16_384
BYTES = 1_000_000_000


def check_horizon(last_year: int, to_year: int, name: str = "to_year") -> None:
    """Refuse a target year before the data's last year, or absurdly far beyond it."""
    if to_year < last_year:
        raise InputError(
            f"{name} is {to_year}, but the data run to {last_year}.", f"Give {last_year} or a later year."
        )
    if to_year - last_year > HORIZON:
        raise InputError(
            f"{name} is {to_year}, more than {HORIZON} years after the data end in {last_year}.",
            "Give an earlier year, or check the years of the data.",
        )


def check_cells(rows: int, columns: int, name: str) -> None:
    """Refuse a grid that is too large, before memory is set aside for it."""
    if columns > COLUMNS:
        raise InputError(
            f"{name} has {columns:,} columns, over the limit of {COLUMNS:,}.",
            "Check that its lines end, or put the longer dimension down the side.",
        )
    if rows * columns > CELLS:
        raise InputError(
            f"{name} spans {rows:,} rows and {columns:,} columns, over the limit of {CELLS:,} cells.",
            "Delete stray cells far from the table, or split it.",
        )


def check_strays(rows: int, columns: int, filled: int, sheet: str) -> None:
    """Refuse a small table on a sheet that a stray cell makes huge: the blanks would take gigabytes."""
    if rows * columns > max(SPARSE_CELLS, 100 * filled):
        raise InputError(
            f"The sheet {sheet} reaches row {rows:,} and column {columns:,}, but is almost empty.",
            "Delete stray cells far from the table. Ctrl+End goes to the last one.",
        )


def check_bytes(size: int, name: str) -> None:
    """Refuse a file that is too large, before it is read or unzipped."""
    if size > BYTES:
        raise InputError(
            f"{name} takes {size / 1e6:,.0f} MB, over the limit of {BYTES / 1e6:,.0f} MB.",
            "Keep only the tables that you need, or split it.",
        )
