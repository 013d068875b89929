"""Demographic projections inside the spreadsheet.

Each worksheet function is here under its lower-case name, such as `xlhh.ihor_fit`. Those and the names in
`__all__` are public and stay; every submodule is internal.
"""

from __future__ import annotations

import os as _os
import typing as _typing
import warnings as _warnings

from xlhh.errors import FitError, InputError, XlhhError, XlhhWarning
from xlhh.version import VERSION as __version__

if _typing.TYPE_CHECKING:
    from collections.abc import Callable, Mapping
    from pathlib import Path

    import pandas as pd

    from xlhh.jobs import Outcome

__all__ = ["FitError", "InputError", "XlhhError", "XlhhWarning", "__version__", "new", "run"]


def new(
    kind: str,
    file: str | _os.PathLike[str] | None = None,
    *,
    tables: Mapping[str, object] | None = None,
    empty: bool = False,
    language: str | None = None,
) -> Path:
    """Write a template, as `xlhh new` does, and return its path."""
    from xlhh import jobs

    if not tables:
        return jobs.new_workbook(kind, file, empty, language)
    return _announced(jobs.new_from_tables(kind, file, tables, language))


def run(
    book: str | _os.PathLike[str],
    output: str | _os.PathLike[str] | None = None,
    *,
    tables: Mapping[str, object] | None = None,
    settings: Mapping[str, object] | None = None,
    census: str | _os.PathLike[str] | None = None,
) -> Path:
    """Run a filled-in template, as `xlhh run` does, and return the path of the results."""
    from xlhh import jobs

    return _announced(jobs.run_workbook(book, output, tables, settings, census))


def _announced(outcome: Outcome) -> Path:
    from xlhh.sheets.wording import worded

    for notice in outcome.warnings:
        _warnings.warn(worded(notice), XlhhWarning, stacklevel=3)
    return outcome.path


def __getattr__(name: str) -> Callable[..., pd.DataFrame]:
    # Every function's name has an inner underscore and no submodule's has, so imports never come this way.
    if "_" in name.strip("_") and name.islower():
        from xlhh.catalog import functions
        from xlhh.sheets.python import as_python

        if name.upper() in functions():
            return globals().setdefault(name, as_python(functions()[name.upper()]))
    raise AttributeError(f"module 'xlhh' has no attribute '{name}'")


def __dir__() -> list[str]:
    from xlhh.catalog import functions

    return [*__all__, *(name.lower() for name in functions())]
