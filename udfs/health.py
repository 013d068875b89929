"""Whether a Python can run xlhh, and if not, why. It needs only the standard library.

As a program it judges its own Python, for install.cmd.
"""

from __future__ import annotations

import json
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from xlhh.messages import listing, msg, plural

from .excel.language import follow_excel
from .findings import Finding
from .interpreter import command, outcome_of, reinstall

_CLASS_NOT_REGISTERED = -2147221164


def examine(python: str, with_com: bool = False) -> Iterator[Finding]:
    """Have this Python load each library, fit, write results and, if asked, answer through COM."""
    outcome = outcome_of([*command(python, "xlhh_udfs.trial"), *(["com"] if with_com else [])])
    last, failure = _last_step(outcome.output), outcome.failure()
    if not failure or last.get("step") == "com":
        yield Finding("ok", msg("{python} fits a table and writes its results.", python=python))
    if failure:
        yield _problem(python, {"error": failure} | last)
    elif with_com:
        yield Finding("ok", msg("Python's server answers through COM, as it must answer Excel."))


def _last_step(lines: list[str]) -> dict[str, Any]:
    """A library may have printed lines of its own among ours."""
    for line in reversed(lines):
        with suppress(ValueError):
            if isinstance(fields := json.loads(line), dict) and "step" in fields:
                return fields
    return {}


def _problem(python: str, last: dict[str, Any]) -> Finding:
    error, subject = last["error"], last.get("subject", "")
    match last.get("step"):
        case "missing":
            names = subject.split()
            text = plural(
                "{names} is not installed.", "{names} are not installed.", len(names), names=listing(names)
            )
            return Finding("problem", text, reinstall(subject))
        case "library":
            text = msg("{name} does not load: {error}", name=subject, error=error)
            return Finding("problem", text, reinstall(subject))
        case "fit":
            return Finding(
                "problem", msg("A trial fit and its results failed: {error}", error=error), reinstall()
            )
        case "com":
            text = msg("Python's server does not answer through COM: {error}", error=error)
            return Finding("problem", text, _com_remedy(error, last.get("code")))
    return Finding(
        "problem", msg("{python} does not start xlhh: {error}", python=python, error=error), reinstall()
    )


def _com_remedy(error: str, code: int | None) -> str:
    if re.search("gen_py|CLSIDTo|MinorVersion", error):
        folder = Path(tempfile.gettempdir(), "gen_py")
        return msg("Delete the folder {folder}: pywin32's cache there is stale.", folder=folder)
    if code == _CLASS_NOT_REGISTERED:
        return msg(
            "Windows did not register Python's COM server. Run neither Excel nor Python as administrator, "
            "use the Python of python.org rather than the Microsoft Store's, and check the antivirus."
        )
    return reinstall()


if __name__ == "__main__":
    follow_excel()
    for finding in examine(sys.executable):
        if finding.level == "problem":
            # Installing again would not help here.
            sys.exit(str(finding._replace(remedy="")))
