"""The Python that a spreadsheet starts."""

from __future__ import annotations

import locale
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from xlhh.messages import msg

BUNDLE_MARK = "installed-from-bundle"
"""The file that marks a Python as put there by install.cmd. Such a Python has no pip."""
BUNDLED = Path(sys.prefix, BUNDLE_MARK).exists()
ISOLATED = ("-E", "-P", "-s")
FLAGS = ISOLATED if BUNDLED else ISOLATED[:2]
"""Without -P, a numpy.py beside a workbook could be imported. -E ignores the host's own PYTHONHOME, and -s
the packages that the user installed for another Python."""


def command(python: str, module: str) -> list[str]:
    """The command line that runs one of our modules."""
    return [python, *FLAGS, "-m", module]


def reinstall(package: str = "") -> str:
    """The remedy for a damaged package; without one, for xlhh as a whole."""
    if BUNDLED:
        return msg("Close Excel, and double-click install.cmd again.")
    if not package:
        return msg("Install xlhh again with pip, in the Python that the add-in points to.")
    typed = f'"{sys.executable}" -m pip install --force-reinstall {package}'
    return msg("Close the spreadsheet and type: {command}", command=typed)


class Outcome(NamedTuple):
    """The lines that a command wrote, and how it ended."""

    output: list[str]
    errors: list[str]
    status: int

    def failure(self, *more: str) -> str:
        """'' if it succeeded; else its last error, the last of these lines, or its exit status."""
        if not self.status:
            return ""
        return [msg("exit status {status}", status=self.status), *more, *self.errors][-1]


def outcome_of(arguments: Sequence[str], seconds: float = 600) -> Outcome:
    """Run a command, which may be missing or hang."""
    try:
        done = subprocess.run(arguments, input=b"", capture_output=True, timeout=seconds, check=False)
    except (OSError, subprocess.TimeoutExpired) as error:
        return Outcome([], [str(error)], 1)
    return Outcome(_lines(done.stdout), _lines(done.stderr), done.returncode)


def failure_of(arguments: Sequence[str], seconds: float = 600) -> str:
    """The last line that a command wrote if it failed; '' if it did not."""
    outcome = outcome_of(arguments, seconds)
    return outcome.failure(*outcome.output)


def _lines(content: bytes) -> list[str]:
    """On Windows, a program writes to a pipe in the system's code page unless it chooses UTF-8."""
    try:
        return content.decode("utf-8").strip().splitlines()
    except UnicodeDecodeError:
        return content.decode(locale.getencoding(), "replace").strip().splitlines()
