"""Any failure as a sentence: neither a cell nor a dialog can show a traceback."""

from __future__ import annotations

from xlhh.errors import XlhhError

DOCTOR = "Type xlhh-addin doctor in a terminal to find the cause."


def explain(error: BaseException) -> str:
    """What to tell the user."""
    if isinstance(error, XlhhError):
        return str(error)
    if isinstance(error, MemoryError):
        return "Out of memory. Use fewer paths, years or territories."
    if isinstance(error, ImportError):
        return f"xlhh's Python is incomplete: {error}. {DOCTOR}"
    return f"xlhh failed unexpectedly ({type(error).__name__}: {error}). Please report it, with the workbook."
