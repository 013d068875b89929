"""The conversation between a host and a button's job, which runs in the background.

A host says `begin`, hands over the cells with `wants` and `sheet`, says `start`, asks `poll` until the reply
is no longer busy, does what the reply says and says `end`. `stop` may come at any time. Requests and answers
are lists of text, and all of them are data: none is ever run as code.
"""

from __future__ import annotations

import tempfile
import threading
from collections.abc import Mapping, Sequence
from contextvars import copy_context
from pathlib import Path
from shutil import rmtree
from typing import TYPE_CHECKING

from xlhh.messages import msg, render
from xlhh.progress import watch_progress

from .faults import explain
from .press import Press, Reply

if TYPE_CHECKING:
    from xlhh.tables import Grid

SEPARATOR = "\x1f"
"""Joins the fields where a host can pass only one text."""
_BUSY = Reply("busy", message=msg("xlhh: working..."))
_LOST = msg("xlhh's Python was restarted, and the job was lost. Try again.")


class _Stopped(BaseException):
    """Unwinds a job like Ctrl+C, past any handler of failures."""


class Job:
    """One press of a button, at work in its own thread."""

    def __init__(self, press: Press) -> None:
        self._reply = _BUSY
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=copy_context().run, args=(self._work, press), daemon=True)
        self._thread.start()

    def poll(self, seconds: float) -> Reply:
        """The reply, or the progress so far if it takes longer than this."""
        self._thread.join(seconds)
        reply = self._reply
        return reply._replace(message=render(reply.message))

    def stop(self) -> None:
        """End the job when it next reports progress, so that it leaves no half-written file."""
        self._stopping.set()

    def _show(self, task: str, done: int, total: int) -> None:
        if self._stopping.is_set():
            raise _Stopped
        text = msg("xlhh: {task}, {percent}%", task=task, percent=100 * done // max(total, 1))
        self._reply = Reply("busy", message=text) if done < total else _BUSY

    def _work(self, press: Press) -> None:
        try:
            from .buttons import perform

            with watch_progress(self._show):
                self._reply = perform(press)
        except _Stopped:
            self._reply = Reply("say", message=msg("Stopped. No results were written."))
        except BaseException as error:
            self._reply = Reply("fail", message=explain(error))


def read_press(fields: Sequence[str], sheets: Mapping[str, Grid], scratch: Path) -> Press:
    """The fields of `start`: button, choice, workbook, selected sheet, its block, and the open workbooks.

    The block is 'row column height width', counted from 1, or empty if no single block is selected.
    """
    button, choice, book, sheet, block, *open_books = fields
    selection = None
    if block:
        row, column, height, width = map(int, block.split())
        selection = (sheet, row - 1, column - 1, height, width)
    return Press(button, choice, book, tuple(open_books), sheets, selection, scratch)


class Desk:
    """Serves a host whose Python keeps running: Excel on Windows, and Calc."""

    def __init__(self) -> None:
        self._sheets: dict[str, Grid] = {}
        self._scratch: Path | None = None
        self._job: Job | None = None

    def ask(self, request: Sequence[str], cells: Grid | None = None) -> Sequence[str]:
        """Answer one request."""
        match request:
            case ["begin" | "end", *_]:
                self.clear()
            case ["wants", sheet]:
                return ["yes" if self._wants(sheet) else "no"]
            case ["sheet"] if cells is not None:
                self._sheets[cells.origin.sheet] = cells
            case ["start", *fields]:
                self._scratch = Path(tempfile.mkdtemp(prefix="xlhh-"))
                self._job = Job(read_press(fields, self._sheets, self._scratch))
            case ["poll", milliseconds] if self._job:
                return self._job.poll(int(milliseconds) / 1000)
            case ["stop"] if self._job:
                self._job.stop()
            case _:
                return Reply("fail", message=render(_LOST))
        return ["ok"]

    def clear(self) -> None:
        """Stop the job, if there is one, and remove its scratch files."""
        if self._job:
            self._job.stop()
            self._job.poll(1)
        if self._scratch:
            rmtree(self._scratch, ignore_errors=True)
        self._sheets, self._scratch, self._job = {}, None, None

    def _wants(self, sheet: str) -> bool:
        from xlhh.tables import Grid, Origin

        from .buttons import is_input

        # A run warns of a sheet whose name is nearly an input's, so it must know every name.
        self._sheets[sheet] = Grid.from_rows([[None, None]], Origin(sheet))
        return is_input(sheet)
