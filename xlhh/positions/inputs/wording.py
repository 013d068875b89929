"""What the readers' errors have in common."""

from __future__ import annotations

from collections.abc import Sequence

from xlhh.arrays import ALL
from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.tables import Table

_MOST_CELLS = 100


def about(territory: str, sentence: str) -> str:
    """A whole sentence, after the name of its territory if that has one."""
    return sentence if territory == ALL else msg("{territory}: {text}", territory=territory, text=sentence)


def filled_twice(setting: str, table: str) -> InputError:
    """The refusal of a setting beside the sheet that does the same."""
    cause = msg("{setting} is set, and the table {table} is filled in too.", setting=setting, table=table)
    return InputError(cause, msg("Clear one."), setting=setting)


def label_error(
    table: Table, dimension: str, labels: Sequence[object], cause: str, remedy: str
) -> InputError:
    """An error at the cell where the first of these labels stands, which names those of the others too."""
    first, *others = (table.label_cell(dimension, label) for label in labels[:_MOST_CELLS])
    return InputError(cause, remedy, first, [InputError(cause, remedy, cell) for cell in others])
