"""Import on a template: which sheet the file is for, whether its content may go, and what was understood.

Nothing is remembered between questions. The host presses Import again, with the answers so far.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from numbers import Real
from pathlib import Path

from xlhh import catalog
from xlhh.errors import InputError, XlhhError
from xlhh.messages import as_seen, in_language, msg, naming, render, sentences
from xlhh.notices import collect_warnings
from xlhh.settings import Settings, named
from xlhh.sheets.dialect import shown_rows
from xlhh.sheets.importing import import_table
from xlhh.sheets.intake import find_sheet, identify, names_seen, template_language
from xlhh.sheets.kind import SETTINGS, InputSheet, Kind
from xlhh.sheets.options import resolve_options, settings_entries
from xlhh.tables import Grid

from .faults import in_dialog
from .importing import filled_sheets, write_import, write_input
from .press import Press, Reply

_YES = "yes"


class _QuestionError(Exception):
    """The job cannot go on until the user answers."""

    def __init__(self, reply: Reply) -> None:
        self.reply = reply


class _Answers:
    """Those that a press carries, as in `import:ENCODING:2:yes`, given out in the order of the questions."""

    def __init__(self, button: str) -> None:
        self.encoding, *self._waiting = button.partition(":")[2].split(":")
        self._again = f"import:{self.encoding}:"

    def choose(self, question: str, options: Sequence[str], default: int = 0) -> int:
        """The place of the option whose number or name was given."""
        names = [render(option) for option in options]
        if not self._waiting:
            lines = "\n".join(f"{number}. {name}" for number, name in enumerate(names, 1))
            text = f"{render(question)}\n\n{lines}"
            raise _QuestionError(Reply("choose", "", text, self._again, str(default + 1)))
        typed = self._waiting.pop(0).strip()
        places = {name: place for place, name in enumerate(names)}
        places |= {str(place + 1): place for place in range(len(names))}
        if (found := named(typed, places)) is None:
            raise InputError(
                msg("'{answer}' is not on the list, so nothing was imported.", answer=typed),
                msg("Import again, and type a number from 1 to {last}.", last=len(names)),
            )
        self._again += f"{places[found] + 1}:"
        return places[found]

    def confirm(self, question: str) -> None:
        """Go on only after a yes. It is the last question."""
        if self._waiting != [_YES]:
            raise _QuestionError(Reply("confirm", "", question, self._again + _YES))


def import_file(press: Press) -> Reply:
    """Put the file on one of the template's sheets, or else in new sheets."""
    answers, source, path = _Answers(press.button), Path(press.choice), press.scratch / "import.xlsx"
    try:
        if (kind := _template(press.sheets)) is not None:
            with naming(names_seen(kind, press.sheets)):
                if (sheet := _chosen_sheet(kind, press, answers)) is not None:
                    return _onto(sheet, _options(kind, sheet, press.sheets), press, answers, path)
    except _QuestionError as question:
        return question.reply
    return Reply("insert", str(path), in_dialog(write_import(source, path, answers.encoding or None)))


def _template(sheets: Mapping[str, Grid]) -> Kind | None:
    try:
        return identify(sheets, catalog.kinds())
    except XlhhError:
        return None


def _chosen_sheet(kind: Kind, press: Press, answers: _Answers) -> InputSheet | None:
    names = [sheet.name for sheet in kind.inputs]
    active = named(press.selection[0], names) if press.selection else None
    place = answers.choose(
        msg("Which sheet is {file} for?", file=Path(press.choice).name),
        [*map(as_seen, names), msg("None: add it as new sheets, which Run does not read")],
        names.index(active) if active else 0,
    )
    return kind.inputs[place] if place < len(names) else None


def _options(kind: Kind, sheet: InputSheet, sheets: Mapping[str, Grid]) -> Settings:
    """The settings by which Run will read the sheet."""
    entries = settings_entries(find_sheet(sheets, SETTINGS), kind.settings)
    return resolve_options(kind.settings, [one.name for one in kind.inputs], entries)[1][sheet.name]


def _onto(sheet: InputSheet, options: Settings, press: Press, answers: _Answers, path: Path) -> Reply:
    source, present = Path(press.choice), find_sheet(press.sheets, sheet.name)
    with collect_warnings() as notices:
        grids = filled_sheets(source, answers.encoding or options.get("encoding"))
        names, place = list(grids), 0
        if len(names) > 1:
            likely = next((at for at, name in enumerate(names) if named(name, [sheet.name])), 0)
            place = answers.choose(msg("Which sheet of {file} holds it?", file=source.name), names, likely)
        imported = import_table(sheet, grids[names[place]], options)
    if present is not None and _is_own(present, sheet, template_language(press.sheets)):
        answers.confirm(
            sentences(
                msg(
                    "The sheet {sheet} holds data of yours. Replace all of it with {file}?",
                    sheet=sheet.name,
                    file=source.name,
                ),
                msg("This cannot be undone."),
            )
        )
    write_input(path, as_seen(sheet.name) if present is None else present.origin.sheet, imported.grid)
    return Reply(
        "insert" if present is None else "replace", str(path), in_dialog(notices, imported.understood)
    )


def _is_own(grid: Grid, sheet: InputSheet, language: str) -> bool:
    """Anything but the untouched example or its header: one edited cell is the user's work."""
    with in_language(language):
        example = _comparable(Grid.from_rows(shown_rows(sheet.example())))
    return _comparable(grid) not in ([], example[:1], example)


def _comparable(grid: Grid) -> list[list[str]]:
    return [[_text(cell) for cell in row] for row in grid.trimmed().cells.tolist()]


def _text(cell: object) -> str:
    if cell is None or cell != cell:
        return ""
    return f"{float(cell):.12g}" if isinstance(cell, Real) else str(cell)
