"""Tries this Python out, step by step: `python -m xlhh_udfs.trial [com]`. health.py reads what it writes.

It is a process of its own, started as a spreadsheet would start it, because a damaged library can end the
process that loads it. Each line is JSON, whose escapes no code page can garble. A step is announced before it
is taken, and the first that fails is the last.
"""

from __future__ import annotations

import json
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module, metadata, util
from pathlib import Path

from .findings import described

_FIRST = ("pywin32", "numpy")
"""Other libraries import these, and must not be blamed for them."""
_PARTS = {
    "pywin32": ("pywintypes", "pythoncom", "win32api", "win32com.client"),
    "scipy": ("scipy.linalg", "scipy.optimize", "scipy.special"),
}
"""What to import, where the package's own name would prove nothing."""


def libraries() -> list[str]:
    """The packages that xlhh needs on every system, and on this one."""
    names = [re.split(r"[^\w.-]", text)[0] for text in metadata.requires("xlhh") or () if ";" not in text]
    names += ["pywin32"] if sys.platform == "win32" else []
    return sorted(names, key=lambda name: (*_FIRST, name).index(name))


def _is_installed(library: str) -> bool:
    return any(metadata.distributions(name=library))


def _load(library: str) -> None:
    for module in _PARTS.get(library) or [_module(library)]:
        import_module(module)


def _module(library: str) -> str:
    usual = library.lower().replace("-", "_")
    if util.find_spec(usual):
        return usual
    return next(
        (name for name, owners in metadata.packages_distributions().items() if library in owners), usual
    )


def fit_and_write() -> None:
    """Project shares that hardly change, as a formula does; then press Fit selection and read the results."""
    from xlhh.tables import Grid, Origin, read_book

    from .buttons import perform
    from .formulas import Failure, evaluate
    from .press import Press

    years = [[2010.0 + t, 200.0 + t + t % 2, 300.0 + t % 3, 500.0 - t] for t in range(10)]
    table = Grid.from_rows([["year", "1", "2", "3+"], *years], Origin("trial"))
    cells = evaluate("IHOR_FORECAST", [table, Grid.from_rows([[2020.0]])])
    if isinstance(cells, Failure):
        raise RuntimeError(cells.message)
    shares = [float(cell) for row in cells if row[1] == 2020 for cell in row[2:5]]
    if not all(abs(share - true) < 0.005 for share, true in zip(shares, (0.21, 0.30, 0.49), strict=True)):
        raise ArithmeticError(shares)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        reply = perform(Press("fit", "", "trial", (), {"trial": table}, ("trial", 0, 0, 1, 1), Path(folder)))
        if not all(sheet.filled().any() for sheet in read_book(Path(reply.file)).values()):
            raise OSError(reply.file)


def _steps(with_com: bool) -> Iterator[tuple[str, str, Callable[[], object]]]:
    for library in libraries():
        yield "library", library, partial(_load, library)
    yield "fit", "", fit_and_write
    if with_com:
        yield "com", "", lambda: import_module("xlhh_udfs.excel.server").try_server()


def _say(**fields: object) -> None:
    print(json.dumps(fields), flush=True)


def main(with_com: bool) -> int:
    """Take the steps, and give the exit status."""
    if missing := [library for library in libraries() if not _is_installed(library)]:
        _say(step="missing", subject=" ".join(missing), error="")
        return 1
    for step, subject, take in _steps(with_com):
        _say(step=step, subject=subject)
        try:
            take()
        except Exception as error:
            _say(step=step, subject=subject, error=described(error), code=getattr(error, "hresult", 0))
            return 1
    return 0


if __name__ == "__main__":
    sys.exit(main("com" in sys.argv[1:]))
