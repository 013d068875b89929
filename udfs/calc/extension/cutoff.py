"""Tells the user when an array formula has fewer cells than its result: Calc drops the rest in silence.

Basic does not say which cell is calling. So recent answers are kept, and once Calc is at rest each formula is
matched to its answer by its arguments and by the cells that it shows. No cell is changed.
"""

from __future__ import annotations

import contextlib
import re
import threading
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import unohelper
from com.sun.star.awt import XCallback
from com.sun.star.beans import StringPair

from .repair import formulas_with
from .skipped import calls_in
from .wording import say

BAR = "xlhh"
_WARNING = 2
"""com.sun.star.frame.InfobarType."""
_KEPT_ANSWERS, _KEPT_ROWS = 2000, 20
_REST = 0.3
"""Seconds without a call, after which a recalculation counts as finished."""


class Answer(NamedTuple):
    """As much of a formula's result as it takes to recognise it and to say what is hidden."""

    recalculation: int
    height: int
    width: int
    first_rows: list[list[Any]]
    said: str
    """The failure's message, or the first warning."""


class Watch(unohelper.Base, XCallback):
    """Keeps a bar above each workbook that has a result cut off."""

    def __init__(self, context: Any) -> None:
        make = context.getServiceManager().createInstanceWithContext
        self._desktop = make("com.sun.star.frame.Desktop", context)
        self._main_thread = make("com.sun.star.awt.AsyncCallback", context)
        self._answers: dict[tuple[str, tuple[object, ...]], Answer] = {}
        self._recalculation, self._last_call, self._waiting = 0, 0.0, False
        self._pauses = 0

    def note(self, function: str, given: list[Any], answer: dict[str, Any]) -> None:
        """Remember the worker's answer to a call, and look at the workbooks soon."""
        rows = answer.get("cells") or [[None, answer["failure"]]]
        said = rows[1][-1] if rows[0][-1] == "warnings" and len(rows) > 1 else answer.get("failure", "")
        call = function, tuple(map(_identity, given))
        self._answers.pop(call, None)
        self._answers[call] = Answer(self._recalculation, len(rows), len(rows[0]), rows[:_KEPT_ROWS], said)
        if len(self._answers) > _KEPT_ANSWERS:
            del self._answers[next(iter(self._answers))]
        self._last_call = time.monotonic()
        self._wait()

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        """For a menu entry's job: the bar must not be destroyed while its own button is at work."""
        self._pauses += 1
        try:
            yield
        finally:
            self._pauses -= 1

    def _wait(self) -> None:
        if not self._waiting:
            self._waiting = True
            timer = threading.Timer(_REST, self._main_thread.addCallback, (self, None))
            timer.daemon = True
            timer.start()

    def notify(self, _: object) -> None:
        """Called in Calc's main thread."""
        self._waiting = False
        documents = [each for each in self._desktop.getComponents() if hasattr(each, "getSheets")]
        # Controllers are locked while a workbook loads, or a macro is at work on it.
        locked = any(document.hasControllersLocked() for document in documents)
        if locked or self._pauses or time.monotonic() - self._last_call < _REST:
            return self._wait()
        self._recalculation += 1
        for document in documents:
            if view := document.getCurrentController():
                _show(view, list(self._cut_off(document)))

    def _cut_off(self, document: Any) -> Iterator[tuple[str, Answer]]:
        """The formulas that are one call and nothing else, and do not fit."""
        names = "|".join({function for function, _ in self._answers})
        for sheet in document.getSheets():
            for area, formula in formulas_with(sheet, rf"^\{{?=(?:{names})\("):
                height, width = area.getRows().getCount(), area.getColumns().getCount()
                answers = self._answers_to(document, area, formula)
                if answers and all(answer.height > height or answer.width > width for answer in answers):
                    yield area.getCellByPosition(0, 0).AbsoluteName.replace("$", ""), answers[-1]

    def _answers_to(self, document: Any, area: Any, formula: str) -> list[Answer]:
        """The latest answers that could be this formula's. An argument that is computed could be anything."""
        function = formula[1:].partition("(")[0].upper()
        *_, written = [], *calls_in(formula, function)
        if "".join(formula.upper().split()) != "".join(f"={function}({';'.join(written)})".upper().split()):
            return []
        wanted = [_written_identity(document, area.getSpreadsheet(), text) for text in written]
        last = area.getColumns().getCount() - 1, min(area.getRows().getCount(), _KEPT_ROWS) - 1
        shown = area.getCellRangeByPosition(0, 0, *last).getDataArray()
        found = [
            answer
            for (name, given), answer in self._answers.items()
            if name == function
            and all(one is None or one == other for one, other in _pairs(wanted, given))
            and all(a == b for rows in _pairs(shown, answer.first_rows) for a, b in _pairs(*rows))
        ]
        return [answer for answer in found if answer.recalculation == found[-1].recalculation]


def _pairs(one: Any, other: Any) -> Iterator[tuple[Any, Any]]:
    return zip(one, other)  # noqa: B905  # Python 3.8 has no `strict`


def _identity(given: Any) -> object:
    """What tells one call's argument from another's: a range's address, or the value."""
    if hasattr(given, "getRangeAddress"):
        place = given.getRangeAddress()
        return place.Sheet, place.StartColumn, place.StartRow, place.EndColumn, place.EndRow
    return hash(given) if isinstance(given, tuple) else given


def _written_identity(document: Any, sheet: Any, text: str) -> object:
    """The same, from the argument as the formula has it; None if that does not tell."""
    if re.fullmatch(r'"[^"]*"', text):
        return text[1:-1]
    if re.fullmatch(r"[1-9][\d.]*|0\.\d+", text):
        return float(text)
    with contextlib.suppress(Exception):
        return _identity(sheet.getCellRangeByName(text))
    with contextlib.suppress(Exception):
        return _identity(document.getSheets().getCellRangesByName(text)[0])
    return None


def _show(view: Any, cut_off: list[tuple[str, Answer]]) -> None:
    if view.hasInfobar(BAR):
        view.removeInfobar(BAR)
    if cut_off:
        places = ", ".join([place for place, _ in cut_off[:5]] + (["..."] if len(cut_off) > 5 else []))
        said = [
            say("says", place=place, message=answer.said[:300]) for place, answer in cut_off if answer.said
        ]
        button = StringPair(say("repair"), "service:org.xlhh.Calc?repair")
        text = " ".join([say("cut_off", places=places), *said[:1]])
        view.appendInfobar(BAR, "xlhh", text, _WARNING, (button,), True)
