"""The line to the worker: its standard input and output, and no port."""

from __future__ import annotations

import contextlib
import json
import os
import subprocess
import threading
from pathlib import Path
from typing import Any

from .wording import say


class Link:
    """Starts the worker when it is first needed, and again if it has died."""

    def __init__(self, command: list[str], language: str = "") -> None:
        self._command, self._language = command, language
        self._process: Any = None
        self._lock = threading.Lock()

    def send(self, request: dict[str, Any]) -> dict[str, Any]:
        """The worker's answer, or a failure if a fresh worker gives none either."""
        line = json.dumps({**request, "language": self._language}).encode() + b"\n"
        with self._lock:
            for _ in range(2):
                try:
                    self._process = self._process or self._start()
                except OSError as error:
                    return {"failure": say("no_start", python=self._command[0], reason=error.strerror)}
                with contextlib.suppress(OSError, ValueError):
                    self._process.stdin.write(line)
                    self._process.stdin.flush()
                    return json.loads(self._process.stdout.readline())
                self._discard()
        return {"failure": say("no_answer")}

    def _start(self) -> Any:
        # LibreOffice sets these for its own Python.
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
        return subprocess.Popen(
            self._command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=Path.home() if Path.home().is_dir() else None,
            env=environment,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def _discard(self) -> None:
        process, self._process = self._process, None
        process.kill()
        with contextlib.suppress(OSError, ValueError):
            process.communicate()
