"""What the hosts' own code says: the VBA, the Basic and Calc's extension.

They cannot import xlhh, so these are rendered when an add-in is built. A `_gap` is filled in by the host:
in VBA and Basic from the variable of that name, and in the extension from the keyword of that name.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from itertools import groupby

from xlhh.locale import languages
from xlhh.messages import in_language, language, msg, render

from .calc.extension.wording import GAP


def _gaps(*names: str) -> dict[str, str]:
    return {name: f"{GAP}{name}{GAP}" for name in names}


_BOTH = {
    "protected": msg("The sheet or the workbook is protected. Unprotect it, and import again."),
    "starting": msg("xlhh: starting..."),
    "entered": msg("Formulas entered again: {entered}.", **_gaps("entered")),
}
VBA = _BOTH | {
    "type_number": msg("Type its number."),
    "working": msg("xlhh is still working. Wait for it, or press Stop."),
    "no_workbook": msg("No workbook is open for editing. Open one, or press Enable Editing."),
    "no_answer": msg("Python did not answer. Type xlhh-addin doctor in a terminal."),
    "no_start": msg("Python did not start. Type xlhh-addin doctor in a terminal."),
    "no_dll": msg(
        "{DLL_NAME} is missing. Close Excel and type xlhh-addin doctor in a terminal.", **_gaps("DLL_NAME")
    ),
    "mac": msg("In Excel for Mac the buttons of the xlhh tab work, but formulas do not."),
    "too_large": msg("The range is too large. Delete stray cells or formats far from the table."),
    "outgrown": msg(
        "The result no longer fits. Select {down} rows and {across} columns, and enter the formula again "
        "with Ctrl+Shift+Enter.",
        **_gaps("down", "across"),
    ),
    "relinked": msg("Links changed: {links}.", **_gaps("links")),
    "refused": msg(
        "Formulas that Excel would not take: {refused}. Unprotect their sheets, or enter them by hand.",
        **_gaps("refused"),
    ),
}
REPAIR = msg("Repair formulas")
OTHER_PYTHON = msg(
    "Started with another Python first on the PATH, as after activating a virtual environment, LibreOffice "
    "cannot run xlhh. Start it from the desktop's menu instead."
)
BASIC = {
    "no_extension": msg(
        "The xlhh extension does not answer. Type xlhh-addin doctor --libreoffice in a terminal."
    ),
    "other_python": OTHER_PYTHON,
}
EXTENSION = _BOTH | {
    "working": msg("xlhh is still working. Wait for it, or choose Stop."),
    "no_workbook": msg("Open a spreadsheet first."),
    "unexpected": msg(
        "xlhh failed unexpectedly ({error}). Please report it, with the workbook.", **_gaps("error")
    ),
    "accept": msg("OK"),
    "cancel": msg("Cancel"),
    "choose_file": msg("Choose the file to import"),
    "no_start": msg(
        "Cannot start {python}: {reason}. Type xlhh-addin doctor --libreoffice in a terminal.",
        **_gaps("python", "reason"),
    ),
    "no_answer": msg(
        "xlhh's Python ended without an answer, perhaps for lack of memory. "
        "Type xlhh-addin doctor --libreoffice in a terminal."
    ),
    "too_large": msg("The range is too large. Delete stray cells far from the table."),
    "skipped": msg(
        "Calc cannot tell whether argument {place} of {function} is skipped or 0. "
        'Type "" for its default, or put the 0 in a cell or in quotes.',
        **_gaps("place", "function"),
    ),
    "repair": REPAIR,
    "cramped": msg("No room for the whole result, or a protected sheet: {places}.", **_gaps("places")),
    "fails": msg("{place} fails. {message}", **_gaps("place", "message")),
    "cut_off": msg("Part of the result is not shown in {places}.", **_gaps("places")),
    "says": msg("{place} says: {message}", **_gaps("place", "message")),
}


OTHER_LANGUAGE = msg("The add-in's buttons are in another language.")


def built_language(matches: Callable[[], bool]) -> str | None:
    """The language in which a build `matches` what is installed, if there is one."""
    for one in dict.fromkeys([language(), *languages()]):
        with in_language(one):
            if matches():
                return one
    return None


def expressions(texts: Mapping[str, str]) -> dict[str, str]:
    """Each text as an expression of VBA or Basic."""
    return {name: _expression(render(text)) for name, text in texts.items()}


def _expression(text: str) -> str:
    pieces = enumerate(text.split(GAP))
    return " & ".join(piece if index % 2 else literal(piece) for index, piece in pieces if piece)


def literal(text: str) -> str:
    """A text as VBA or Basic, in ASCII."""
    parts = []
    for plain, run in groupby(text, lambda letter: " " <= letter <= "~"):
        letters = "".join(run)
        if plain:
            parts.append('"' + letters.replace('"', '""') + '"')
        else:
            units = memoryview(letters.encode("utf-16-le")).cast("H")
            parts += [f"ChrW({unit})" for unit in units]
    return " & ".join(parts)
