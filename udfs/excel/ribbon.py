"""The ribbon's line to Python on Windows. It is apart from the functions, so that no cell can call it."""

from __future__ import annotations

import xlwings as xw

from ..desk import SEPARATOR, Desk
from .com import unpack

_DESK = Desk()


@xw.func
@xw.arg("packed", "raw")
def ask(request, packed=None):  # type: ignore[no-untyped-def]  # xlwings takes type hints for converters
    """Answer one request of ribbon.bas."""
    return SEPARATOR.join(_DESK.ask(request.split(SEPARATOR), unpack(packed)))
