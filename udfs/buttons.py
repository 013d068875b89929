"""What each button does. Only Import writes over cells, and over the user's own only once they agree."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from xlhh import catalog, jobs
from xlhh.checking import check_data
from xlhh.errors import InputError
from xlhh.messages import language, msg, render, sentences, term
from xlhh.settings import named
from xlhh.sheets.book import new_book, text_height
from xlhh.sheets.intake import identify
from xlhh.sheets.kind import FORMAT_LABEL, KIND_LABEL, LANGUAGE, RESULTS, SETTINGS, START
from xlhh.tables import Grid, Origin

from .faults import DIALOG
from .help import write_help
from .places import results_path
from .press import BUTTONS, Press, Reply
from .replacing import import_file

_SEVERITIES = {"error": msg("Error"), "warning": msg("Warning"), "note": msg("Note")}


def perform(press: Press) -> Reply:
    """Do a button's job."""
    work = {
        "new": _new,
        "empty": _new,
        "run": _run,
        "census": _run,
        "fit": _fit,
        "check": _check,
        "import": import_file,
        "help": _help,
    }
    return work[press.button.partition(":")[0]](press)


def is_input(sheet: str) -> bool:
    """Whether some template reads a sheet of this name. The host need not hand over any other."""
    inputs = [spec.name for kind in catalog.kinds().values() for spec in kind.inputs]
    return named(sheet, [START, SETTINGS, *inputs]) is not None


def _new(press: Press) -> Reply:
    kind = catalog.find_kind(press.choice).name
    path = jobs.new_workbook(kind, press.scratch / f"{kind}.xlsx", empty=press.button == "empty")
    return Reply("copy", str(path))


def _run(press: Press) -> Reply:
    kind = identify(press.sheets, catalog.kinds())
    if press.button == "census" and not kind.writes_census:
        raise InputError(
            msg("The {kind} template writes no census files.", kind=kind.name), msg("Press Run instead.")
        )
    name, results, beside = results_path(press.book, press.open_books)
    census = results.with_name(f"{results.stem}-census") if press.button == "census" else None
    jobs.run_sheets(press.sheets, name, results, census=census)
    place = None
    if not beside:
        place = msg(
            "The workbook has no folder here to write in, so the results are in {file}.", file=results
        )
    elif "://" in press.book:
        place = msg("The results are in the workbook's synchronised folder: {file}.", file=results)
    files = msg("The census files are in {folder}.", folder=census) if census else None
    return Reply("open", str(results), sentences(place, files))


def _fit(press: Press) -> Reply:
    """The sizes template's run, with its defaults, on the selection: brief, and in the user's language."""
    kind = catalog.find_kind("sizes")
    sheets = {
        START: Grid.from_rows([[KIND_LABEL, kind.name], [FORMAT_LABEL, kind.format_version]]),
        SETTINGS: Grid.from_rows(
            [["setting", "value"], [RESULTS.name, "brief"], [LANGUAGE.name, language()]]
        ),
    }
    name = Path(press.book.replace("\\", "/")).name
    sheets["households"] = selected = _selected(press)
    if len(selected.trimmed().cells) < 2:
        raise InputError(
            msg("The selection is only one row."), msg("Select the whole table, with its headers.")
        )
    return Reply("copy", str(jobs.run_sheets(sheets, name, press.scratch / "fit.xlsx").path))


def _check(press: Press) -> Reply:
    rows = check_data(press.sheets, _selected(press))
    text = sentences(*(_fault(*row) for row in rows), separator="\n\n")
    if len(render(text)) <= DIALOG:
        return Reply("fail" if "error" in [row[0] for row in rows] else "say", message=text)
    return Reply("copy", str(_write_faults(press.scratch / "check.xlsx", rows)))


def _fault(severity: str, cell: str, message: str) -> str:
    if severity not in _SEVERITIES:
        return message
    if not cell:
        return msg("{severity}: {message}", severity=_SEVERITIES[severity], message=message)
    return msg("{severity} in {cell}: {message}", severity=_SEVERITIES[severity], cell=cell, message=message)


def _write_faults(path: Path, rows: Sequence[Sequence[str]]) -> Path:
    title = render(BUTTONS["check"][0])
    with new_book(path, title, "xlhh check") as book:
        sheet = book.sheet(title, landscape=True)
        book.heading(sheet, title, render(msg("Mend these cells, then check again.")))
        for column, (header, width) in enumerate([("severity", 10), ("cell", 26), ("message", 100)]):
            sheet.set_column(column, column, width)
            book.put(sheet, 2, column, term(header), book.header)
        for row, (severity, cell, message) in enumerate(rows, 3):
            sheet.set_row(row, text_height(render(message), 100))
            for column, value in enumerate([term(severity), cell, message]):
                book.put(sheet, row, column, render(value), book.style(text_wrap=True, valign="top"))
    return path


def _help(press: Press) -> Reply:
    write_help(press.scratch / "xlhh-help.xlsx")
    return Reply("copy", str(press.scratch / "xlhh-help.xlsx"))


def _selected(press: Press) -> Grid:
    """The selection's cells. One cell stands for its sheet: its region would end at a blank row."""
    if press.selection is None or press.selection[0] not in press.sheets:
        raise InputError(msg("No table is selected."), msg("Select one block of cells, with its headers."))
    sheet, row, column, height, width = press.selection
    grid = press.sheets[sheet]
    if height * width > 1:
        top, left = row - grid.origin.row, column - grid.origin.column
        grid = replace(grid, cells=grid.cells[top : top + height, left : left + width])
        grid = replace(grid, origin=Origin(sheet, row, column))
    if not grid.filled().any():
        raise InputError(msg("The selection is empty."), msg("Select the table, with its headers."))
    return grid
