"""Sizes beyond which xlhh refuses at once. docs/input.md states them."""

from xlhh.errors import InputError
from xlhh.messages import msg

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
            msg(
                "{setting} is {year}, but the data run to {last}.", setting=name, year=to_year, last=last_year
            ),
            msg("Give {year} or a later year.", year=last_year),
            setting=name,
        )
    if to_year - last_year > HORIZON:
        raise InputError(
            msg(
                "{setting} is {year}, more than {most} years after the data end in {last}.",
                setting=name,
                year=to_year,
                most=HORIZON,
                last=last_year,
            ),
            msg("Give an earlier year, or check the years of the data."),
            setting=name,
        )


def check_cells(rows: int, columns: int, name: str) -> None:
    """Refuse a grid that is too large, before memory is set aside for it."""
    if columns > COLUMNS:
        raise InputError(
            msg(
                "{name} has {columns:,} columns, over the limit of {most:,}.",
                name=name,
                columns=columns,
                most=COLUMNS,
            ),
            msg("Check that its lines end, or put the longer dimension down the side."),
        )
    if rows * columns > CELLS:
        raise InputError(
            msg(
                "{name} spans {rows:,} rows and {columns:,} columns, over the limit of {most:,} cells.",
                name=name,
                rows=rows,
                columns=columns,
                most=CELLS,
            ),
            msg("Delete stray cells far from the table, or split it."),
        )


def check_strays(rows: int, columns: int, filled: int, sheet: str) -> None:
    """Refuse a small table on a sheet that a stray cell makes huge: the blanks would take gigabytes."""
    if rows * columns > max(SPARSE_CELLS, 100 * filled):
        raise InputError(
            msg(
                "The sheet {sheet} reaches row {row:,} and column {column:,}, but is almost empty.",
                sheet=sheet,
                row=rows,
                column=columns,
            ),
            msg("Delete stray cells far from the table. Ctrl+End goes to the last one."),
        )


def check_bytes(size: int, name: str) -> None:
    """Refuse a file that is too large, before it is read or unzipped."""
    if size > BYTES:
        raise InputError(
            msg(
                "{name} takes {size:,.0f} MB, over the limit of {most:,.0f} MB.",
                name=name,
                size=size / 1e6,
                most=BYTES / 1e6,
            ),
            msg("Keep only the tables that you need, or split it."),
        )
