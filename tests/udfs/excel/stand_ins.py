"""xlwings' Windows half, which on other systems loads only with stand-ins for pywin32."""

import atexit
import ctypes
import datetime as dt
import importlib
import sys
from functools import cache
from unittest import mock

MISSING = -2147352572
"""How COM passes an argument that is left out."""
_PYWIN32 = "pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone win32com"
_INNER = "client server server.dispatcher server.policy server.util"


def error(code):
    """How COM passes an error cell, such as CVErr(2042)."""
    return -2146828288 + code


@cache
def com_server():
    """xlwings' real COM server object, with its real decorators and converters behind it."""
    import xlwings

    if sys.platform == "win32":
        return importlib.import_module("xlwings.com_server").XLPython()

    modules = {name: mock.MagicMock(name=name) for name in _PYWIN32.split()}
    for name in _INNER.split():
        modules[f"win32com.{name}"] = mock.MagicMock(name=name)
    modules["pywintypes"].TimeType = dt.datetime
    modules["pywintypes"].IID = str
    modules["pythoncom"].__file__ = "pythoncom.dll"
    modules["win32com"].server.util.unwrap.side_effect = TypeError
    modules["win32com.client"].Dispatch.side_effect = AssertionError("xlwings was given a workbook")
    for name in ("CDispatch", "CoClassBaseClass", "DispatchBaseClass"):
        setattr(modules["win32com.client"], name, type(name, (), {}))
    sys.modules.update(modules)
    try:
        libraries = {name: mock.MagicMock() for name in ("windll", "oledll", "PyDLL")}
        with mock.patch.multiple(ctypes, create=True, **libraries):
            windows = importlib.import_module("xlwings._xlwindows")
            server = importlib.import_module("xlwings.com_server")
    finally:
        for name in modules:
            del sys.modules[name]
    atexit.unregister(windows.cleanup)
    xlwings.engines.add(xlwings.Engine(impl=windows.engine))
    xlwings.func, xlwings.arg, xlwings.ret = xlwings.udfs.xlfunc, xlwings.udfs.xlarg, xlwings.udfs.xlret
    for name in ("xlhh_udfs.functions", "xlhh_udfs.excel.ribbon"):
        sys.modules.pop(name, None)
    return server.XLPython()


def call_udf(name, *arguments):
    """Call a function as VBA does."""
    return com_server().CallUDF("xlhh_udfs.functions", name, arguments)


def packed(values, sheet="Hoja1", row=1, column=1, exact=None, areas=1):
    """A range as XlhhPacked sends it."""
    rows = tuple(map(tuple, values)) if isinstance(values, list) else values
    return ("xlhh range", sheet, row, column, areas, rows, exact)
