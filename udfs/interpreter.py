"""The Python that a spreadsheet starts."""

from __future__ import annotations

import subprocess
from collections.abc import Sequence

FLAGS = ("-E", "-P")
"""Without -P, a numpy.py beside a workbook could be imported. -E ignores the host's own PYTHONHOME."""
REINSTALL = "Install xlhh again with pip, in the Python that the add-in points to."


def command(python: str, module: str) -> list[str]:
    """The command line that runs one of our modules."""
    return [python, *FLAGS, "-m", module]


def failure_of(arguments: Sequence[str], given: str = "") -> str:
    """The last line that a command wrote if it failed; '' if it did not."""
    try:
        done = subprocess.run(
            arguments,
            input=given,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=180,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return str(error)
    lines = (done.stderr.strip() or done.stdout.strip()).splitlines()
    return "" if done.returncode == 0 else lines[-1] if lines else f"exit status {done.returncode}"
