"""The UNO service behind the Basic functions (`execute`) and the xlhh menu (`trigger`)."""

from __future__ import annotations

import struct
from functools import lru_cache
from typing import Any

import uno
import unohelper
from com.sun.star.beans import PropertyValue
from com.sun.star.task import XJob, XJobExecutor

from .cutoff import Watch
from .link import Link
from .menu import Menu
from .ranges import RefusedError, block_of
from .skipped import without_skipped
from .wording import built

SERVICE = "org.xlhh.Calc"
_VALUE_ERROR = struct.unpack("<d", struct.pack("<Q", 0x7FF8000000000000 + 519))[0]
"""Calc keeps an error in an array as a NaN that carries its code; 519 is #VALUE!."""
_BUILT = built()
_watch = lru_cache(maxsize=1)(lambda: Watch(uno.getComponentContext()))


@lru_cache(maxsize=1)
def _link() -> Link:
    """The line to the worker, which is told the language of Calc's menus."""
    context = uno.getComponentContext()
    settings = context.getValueByName("/singletons/com.sun.star.configuration.theDefaultProvider")
    node = PropertyValue(Name="nodepath", Value="/org.openoffice.Setup/L10N")
    stated = settings.createInstanceWithArguments("com.sun.star.configuration.ConfigurationAccess", (node,))
    return Link(_BUILT["command"], stated.getByName("ooLocale"))


class Service(unohelper.Base, XJob, XJobExecutor):
    """Basic makes one for each call; they share the worker.

    A file to import, and the answers to Import's questions, may be given here, but never in a menu entry's
    address, which a hyperlink could hold.
    """

    def __init__(self, context: Any, file: str = "", *answers: str) -> None:
        self._context, self._file, self._answers = context, file, answers

    def execute(self, arguments: Any) -> Any:
        """A formula's rows. The first value is the function's name and the others are its arguments."""
        name, *given = (argument.Value for argument in arguments)
        try:
            given = without_skipped(name, _BUILT["functions"].get(name, []), given)
            answer = _link().send({"function": name, "arguments": [block_of(value) for value in given]})
        except RefusedError as error:
            answer = {"failure": str(error)}
        _watch().note(name, given, answer)
        if "failure" in answer:
            return ((_VALUE_ERROR, answer["failure"]),)
        return tuple(map(tuple, answer["cells"]))

    def trigger(self, entry: str) -> None:
        """Do what a menu entry stands for."""
        with _watch().paused():
            Menu(self._context, _link(), list(_BUILT["functions"])).choose(entry, self._file, self._answers)


g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(Service, SERVICE, (SERVICE,))
