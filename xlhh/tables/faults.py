"""Errors that several steps of reading share."""

from __future__ import annotations

from collections.abc import Sequence

from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.tables.cells import text_of
from xlhh.tables.grid import UNCALCULATED, CellError

MOST_FAULTS = 1000


def shown(value: object) -> str:
    """A cell's content in quotes, on one line and short enough for a message."""
    text = " ".join(text_of(value).split())
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"


def error_cell(error: CellError, cell: str = "") -> InputError:
    """The fault of a cell that holds an error value."""
    if error == UNCALCULATED:
        remedy = msg("Open the workbook in Excel or LibreOffice, let it calculate, and save it.")
        return InputError(msg("The cell holds a formula that was never calculated."), remedy, cell)
    cause = msg("The cell holds the error {error}.", error=error.code)
    return InputError(cause, msg("Mend it, or empty it if there is no value."), cell)


def raise_all(faults: Sequence[InputError]) -> None:
    """Raise the first fault, if there is one, with the rest as its `others`."""
    if faults:
        first, *others = {(fault.cell, fault.cause): fault for fault in faults}.values()
        raise InputError(first.cause, first.remedy, first.cell, others[:MOST_FAULTS])
