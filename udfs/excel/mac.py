"""The ribbon's line to Python on a Mac: `python -m xlhh_udfs.excel.mac FOLDER REQUEST`, once a request.

No Python keeps running there, so a job has a process of its own and keeps its state in FOLDER, which
`begin` names. Excel saves a copy of the workbook in that folder instead of handing over its cells.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from shutil import rmtree
from typing import TYPE_CHECKING

from xlhh.atomic import atomic_path
from xlhh.errors import XlhhError
from xlhh.messages import msg, render

from ..desk import SEPARATOR, Job, read_press
from ..faults import explain
from ..interpreter import command
from ..press import Reply
from ..wording import VBA

if TYPE_CHECKING:
    from xlhh.tables import Grid

MODULE = "xlhh_udfs.excel.mac"
_SANDBOX = "Library/Containers/com.microsoft.Excel/Data"
"""Where Excel may read and write without asking."""
_PREFIX = "xlhh-job-"


def answer(folder: Path, request: Sequence[str]) -> Sequence[str]:
    """Answer one request of ribbon.bas, or the doctor's `ping`."""
    if request[0] == "ping":
        return ["ok"]
    if request[0] == "begin":
        sandbox = Path.home() / _SANDBOX
        return ["ok", tempfile.mkdtemp(prefix=_PREFIX, dir=sandbox if sandbox.is_dir() else None)]
    if not folder.name.startswith(_PREFIX):
        raise ValueError(f"{folder} is not a job's folder")
    match request:
        case ["start", *fields]:
            _write(folder, Reply("busy", message=render(VBA["starting"])))
            _start(folder, fields)
        case ["work", *fields]:
            _work(folder, fields)
        case ["poll", milliseconds]:
            return _poll(folder, time.monotonic() + int(milliseconds) / 1000)
        case ["stop"]:
            (folder / "stop").touch()
        case ["end"]:
            rmtree(folder, ignore_errors=True)
    return ["ok"]


def _start(folder: Path, fields: Sequence[str]) -> None:
    """AppleScript waits for whatever holds its output open, so the job's process holds none."""
    work = [*command(sys.executable, MODULE), str(folder), SEPARATOR.join(["work", *fields])]
    quiet = subprocess.DEVNULL
    process = subprocess.Popen(work, stdin=quiet, stdout=quiet, stderr=quiet, start_new_session=True)
    (folder / "process").write_text(str(process.pid), encoding="ascii")


def _work(folder: Path, fields: Sequence[str]) -> None:
    try:
        press = read_press(fields, _sheets(folder, fields[0]), folder)
    except Exception as error:
        return _write(folder, Reply("fail", message=explain(error)))
    if press.selection:
        # The shell may split an accent from its letter.
        own = {unicodedata.normalize("NFC", sheet): sheet for sheet in press.sheets}
        sheet = own.get(unicodedata.normalize("NFC", press.selection[0]), "")
        press = replace(press, selection=(sheet, *press.selection[1:]))
    job = Job(press)
    while (reply := job.poll(0.2)).action == "busy":
        if (folder / "stop").exists() or not folder.exists():
            job.stop()
        else:
            _write(folder, reply)
    _write(folder, reply)


def _sheets(folder: Path, button: str) -> Mapping[str, Grid]:
    from xlhh.tables import read_book

    try:
        return read_book(folder / "copy.xlsx") if (folder / "copy.xlsx").exists() else {}
    except XlhhError:
        # Import can still add sheets to a workbook that xlhh cannot read, such as one with a password.
        if button.startswith("import"):
            return {}
        raise


def _write(folder: Path, reply: Reply) -> None:
    with atomic_path(folder / "reply") as scratch:
        scratch.write_text(SEPARATOR.join(reply), encoding="utf-8")


def _poll(folder: Path, deadline: float) -> Sequence[str]:
    while True:
        alive = _is_alive(int((folder / "process").read_text(encoding="ascii")))
        reply = (folder / "reply").read_text(encoding="utf-8").split(SEPARATOR)
        if reply[0] == "busy" and not alive:
            return Reply(
                "fail",
                message=render(msg("xlhh's Python ended before the job did, perhaps for lack of memory.")),
            )
        if reply[0] != "busy" or time.monotonic() >= deadline:
            return reply
        time.sleep(0.05)


def _is_alive(process: int) -> bool:
    try:
        os.kill(process, 0)
    except OSError:
        return False
    return True


if __name__ == "__main__":
    sys.stdout.buffer.write(SEPARATOR.join(answer(Path(sys.argv[1]), sys.argv[2].split(SEPARATOR))).encode())
