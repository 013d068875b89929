"""Plays VBA's part towards xlwings' real DLL and COM, with ctypes alone: values go as VBA lays them out."""

import ctypes
import math
from contextlib import contextmanager
from ctypes import POINTER, byref, c_long, c_uint, c_ulong, c_ushort, c_void_p, c_wchar_p
from decimal import Decimal

from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import EMPTY, MISSING, VBAArray, VBADate, VBAErrorValue, VBAObject, method

VT_EMPTY, VT_I4, VT_R8, VT_CY, VT_DATE, VT_BSTR, VT_ERROR, VT_BOOL, VT_VARIANT = 0, 3, 5, 6, 7, 8, 10, 11, 12
VT_ARRAY, VT_BYREF = 0x2000, 0x4000
_NOT_FOUND, _CVERR = 0x80020004, 0x800A0000


class _Content(ctypes.Union):
    _fields_ = (
        ("long", c_long),
        ("short", ctypes.c_short),
        ("code", c_ulong),
        ("double", ctypes.c_double),
        ("currency", ctypes.c_longlong),
        ("pointer", c_void_p),
        ("record", c_void_p * 2),
    )


class Variant(ctypes.Structure):
    _anonymous_ = ("content",)
    _fields_ = (("kind", c_ushort), ("reserved", c_ushort * 3), ("content", _Content))


class _Bound(ctypes.Structure):
    _fields_ = (("count", c_ulong), ("first", c_long))


class _Array(ctypes.Structure):
    _fields_ = (
        ("dimensions", c_ushort),
        ("features", c_ushort),
        ("size", c_ulong),
        ("locks", c_ulong),
        ("data", POINTER(Variant)),
        ("bounds", _Bound * 2),
    )


class _Parameters(ctypes.Structure):
    _fields_ = (("values", POINTER(Variant)), ("names", c_void_p), ("count", c_uint), ("named", c_uint))


_automation, kernel = ctypes.WinDLL("oleaut32"), ctypes.WinDLL("kernel32")
_automation.SysAllocString.restype = _automation.SafeArrayCreate.restype = c_void_p
kernel.LoadLibraryW.restype = kernel.OpenProcess.restype = c_void_p


def fill(cell, value):
    """Put a value of the VBA interpreter in a VARIANT."""
    if isinstance(value, VBAArray):
        bounds = (_Bound * value.dimensions)(*((last - first + 1, first) for first, last in value.bounds))
        cell.kind = VT_ARRAY | VT_VARIANT
        cell.pointer = _automation.SafeArrayCreate(VT_VARIANT, value.dimensions, bounds)
        data = _Array.from_address(cell.pointer).data
        for index, item in enumerate(value.items):
            fill(data[index], item)
    elif value is MISSING or isinstance(value, VBAErrorValue):
        cell.kind, cell.code = VT_ERROR, _NOT_FOUND if value is MISSING else _CVERR + value.number
    elif isinstance(value, VBADate):
        cell.kind, cell.double = VT_DATE, value.serial
    elif isinstance(value, str):
        cell.kind, cell.pointer = VT_BSTR, _automation.SysAllocString(c_wchar_p(value))
    elif isinstance(value, bool):
        cell.kind, cell.short = VT_BOOL, -value
    elif isinstance(value, int):
        cell.kind, cell.long = VT_I4, value
    elif isinstance(value, Decimal):
        cell.kind, cell.currency = VT_CY, int(value * 10_000)
    elif value is not EMPTY:
        cell.kind, cell.double = VT_R8, value


def read(cell):
    """A VARIANT as a value of the VBA interpreter."""
    if cell.kind == VT_ARRAY | VT_VARIANT:
        array = _Array.from_address(cell.pointer)
        # A SAFEARRAY keeps its bounds last dimension first.
        bounds = [(b.first, b.first + b.count - 1) for b in reversed(array.bounds[: array.dimensions])]
        count = math.prod(last - first + 1 for first, last in bounds)
        return VBAArray(bounds, items=[read(array.data[index]) for index in range(count)])
    if cell.kind == VT_BSTR:
        return ctypes.wstring_at(cell.pointer) if cell.pointer else ""
    return {VT_R8: cell.double, VT_BOOL: bool(cell.short), VT_I4: cell.long}[cell.kind]


def _slot(instance, index, *types):
    table = ctypes.cast(instance, POINTER(POINTER(c_void_p)))[0]
    return ctypes.WINFUNCTYPE(c_long, c_void_p, *types)(table[index])


def invoke(instance, name, *arguments):
    """IDispatch's GetIDsOfNames and Invoke, as a late-bound call of VBA makes them."""
    no_interface, member, result = (c_ulong * 4)(), c_long(), Variant()
    status = _slot(instance, 5, c_void_p, c_void_p, c_uint, c_ulong, c_void_p)(
        instance, no_interface, byref(c_wchar_p(name)), 1, 0x0C0A, byref(member)
    )
    parameters = _Parameters((Variant * len(arguments))(*reversed(arguments)), None, len(arguments), 0)
    fault = (c_void_p * 8)()
    status = status or _slot(instance, 6, c_long, c_void_p, c_ulong, c_ushort, *[c_void_p] * 4)(
        instance, member, no_interface, 0x0C0A, 3, byref(parameters), byref(result), fault, byref(c_uint())
    )
    if status:
        raise VBARuntimeError(440, ctypes.wstring_at(fault[2]) if fault[2] else f"Automation error {status}")
    return result


def variant(value):
    cell = Variant()
    fill(cell, value)
    return cell


def _by_reference(cell):
    """How VBA passes a variable. The VARIANT that it points into must outlive the call."""
    reference = Variant(kind=cell.kind | VT_BYREF)
    reference.pointer = ctypes.addressof(cell) + Variant.content.offset
    return reference


class Dll(VBAObject):
    """The real DLL and its server, in the place of model.Outside."""

    def __init__(self):
        ctypes.oledll.ole32.CoInitialize(None)
        self.path, self.commands = "", []
        self._library, self._server = None, Variant()

    @method
    def LoadLibrary(self, name):
        if not self._library and (handle := kernel.LoadLibraryW(c_wchar_p(name))):
            self.path, self._library = name, ctypes.WinDLL(name, handle=handle)
        return int(name == self.path)

    @method
    def Activate(self, command):
        self.commands.append(command)
        # VBA passes a string to a DLL in the system's code page.
        failed = self._library.XLPyDLLActivateAuto(byref(self._server), command.encode("mbcs"), 1)
        return read(self._server) if failed else ""

    @method
    def CallUDF(self, module, name, arguments):
        cells = [variant(module), variant(name), variant(arguments)]
        # cells.bas passes variables, and ribbon.bas expressions.
        passed = cells if name == "ask" else [cells[0], *map(_by_reference, cells[1:])]
        cells.append(invoke(self._server.pointer, "CallUDF", *passed))
        answer = read(cells[-1])
        for cell in cells:
            _automation.VariantClear(byref(cell))
        return answer

    def server_process(self):
        """The number of the Python process that answers."""
        number = invoke(self._server.pointer, "Eval", variant("__import__('os').getpid()"))
        return read(invoke(self._server.pointer, "Var", number))

    def close(self):
        """End the servers and let go of the DLL's file."""
        if self._library:
            for command in set(self.commands):
                self._library.XLPyDLLActivateAuto(byref(self._server), command.encode("mbcs"), -1)
            kernel.FreeLibrary(c_void_p(self._library._handle))


class Process:
    """Another process, held so that its end can be awaited."""

    def __init__(self, number):
        await_end_and_suspend = 0x100801
        self._handle = c_void_p(kernel.OpenProcess(await_end_and_suspend, False, number))
        assert self._handle

    def ends(self, seconds=60):
        return kernel.WaitForSingleObject(self._handle, int(1000 * seconds)) == 0

    def kill(self):
        assert kernel.TerminateProcess(self._handle, 1) and self.ends()

    @contextmanager
    def suspended(self):
        assert not ctypes.windll.ntdll.NtSuspendProcess(self._handle)
        try:
            yield
        finally:
            ctypes.windll.ntdll.NtResumeProcess(self._handle)
