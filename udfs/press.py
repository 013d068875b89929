"""The buttons of Excel's ribbon and Calc's menu: what a press carries, and what the host does afterwards."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

from xlhh.messages import msg

if TYPE_CHECKING:
    from xlhh.tables import Grid

BUTTONS = {
    "new": (msg("New"), msg("Opens a template with an example in it.")),
    "empty": (msg("New, empty"), msg("Opens a template without the example, for your own data.")),
    "run": (msg("Run"), msg("Runs this template as it stands on screen. The results go to a new workbook.")),
    "census": (
        msg("Run with census"),
        msg("Runs a microsimulation, and writes its yearly person and household files."),
    ),
    "stop": (msg("Stop"), msg("Stops the job that is running.")),
    "import": (
        msg("Import"),
        msg(
            "Brings a file (CSV, PC-Axis, JSON-stat, a workbook) onto the input sheet that you choose. "
            "Outside a template, it adds new sheets."
        ),
    ),
    "encoding": (
        msg("Import as"),
        msg("Imports a text file in the encoding that you choose, if letters came out wrong."),
    ),
    "check": (
        msg("Check data"),
        msg(
            "Lists the faults of the selected table; with one cell selected, of the sheet. "
            "On a template's sheet, it checks the whole workbook as Run would."
        ),
    ),
    "fit": (
        msg("Fit selection"),
        msg("Fits and projects the selected households by size, in a new workbook."),
    ),
    "repair": (
        msg("Repair links"),
        msg("Mends xlhh formulas that show #NAME? or point to another user's add-in."),
    ),
    "help": (msg("Help"), msg("Opens the list of buttons and functions.")),
}
"""By name, the label and the help."""
ENCODINGS = {
    "utf-8": msg("Unicode (UTF-8)"),
    "cp1252": msg("Western (Windows-1252)"),
    "iso-8859-15": msg("Western (ISO 8859-15)"),
    "cp850": msg("Western (DOS 850)"),
    "mac-roman": msg("Western (Mac Roman)"),
    "cp1250": msg("Central European (Windows-1250)"),
    "iso-8859-2": msg("Central European (ISO 8859-2)"),
    "cp1257": msg("Baltic (Windows-1257)"),
    "cp1251": msg("Cyrillic (Windows-1251)"),
    "cp1253": msg("Greek (Windows-1253)"),
    "cp1254": msg("Turkish (Windows-1254)"),
    "cp1255": msg("Hebrew (Windows-1255)"),
    "cp1256": msg("Arabic (Windows-1256)"),
    "cp932": msg("Japanese (Shift JIS)"),
    "gb18030": msg("Chinese (GB 18030)"),
    "cp950": msg("Chinese (Big5)"),
    "cp949": msg("Korean (Windows-949)"),
}
"""The entries of Import as, by Python's name for each."""


@dataclass(frozen=True)
class Press:
    """One press of a button, with what the job needs to know of the host."""

    button: str
    """Its name in BUTTONS. Import may go on with `:ENCODING`, and then `:ANSWER` for each question."""
    choice: str
    """The kind of a new template, or the file to import."""
    book: str
    """The active workbook's path or web address; only its name if it was never saved."""
    open_books: tuple[str, ...]
    sheets: Mapping[str, Grid]
    selection: tuple[str, int, int, int, int] | None
    """The sheet, the first row and column counted from 0, the height and the width."""
    scratch: Path


class Reply(NamedTuple):
    """What the host must do. It shows `message`, if there is one, afterwards.

    open: open the file. copy: open it as a new, unsaved workbook. insert: add its sheets to the workbook.
    replace: put its one sheet's cells in place of those of the workbook's sheet of that name.
    choose: ask for one of the message's numbered lines, and press `again` with the answer at its end.
    confirm: ask the message, and on a yes press `again`.
    busy: show the message in the status bar and ask again.
    """

    action: Literal["open", "copy", "insert", "replace", "choose", "confirm", "say", "fail", "busy"]
    file: str = ""
    message: str = ""
    again: str = ""
    default: str = ""
    """The number of the likeliest line."""


def empty_label(title: str) -> str:
    """A template's entry under New, empty."""
    return msg("{template} (empty)", template=title)
