"""What xlwings' DLL starts on Windows: `python -m xlhh_udfs.excel.server CLSID`.

`try_server` starts such a server and connects to it as Excel would, for `xlhh-addin doctor`.
"""

from __future__ import annotations

import os
import subprocess
import sys
import time
from contextlib import suppress
from importlib import import_module

from ..interpreter import command
from .language import follow_excel

MODULE = "xlhh_udfs.excel.server"


def serve(clsid: str) -> None:
    """Answer Excel until it closes."""
    restore_folders()
    follow_excel()
    # Excel's folder is that of the last workbook: it would stay locked, and be searched for programs.
    os.chdir(sys.prefix)
    import_module("xlwings.com_server").serve(clsid)


def restore_folders() -> None:
    """Ask Windows again for the variables that may have lost letters, such as USERPROFILE and OneDrive.

    xlwings' DLL reads Excel's environment in the DOS code page and passes it on as Windows' own, which
    garbles Begoña and Andalucía. A letter that the code page lacks arrives as a question mark.
    """
    doubtful = {name for name, value in os.environ.items() if not value.isascii() or "?" in value}
    if doubtful := doubtful - {"PATH"}:
        # With garbled folders most things still work, so this must not keep the server from starting.
        with suppress(Exception):
            security = import_module("win32security")
            rights = security.TOKEN_QUERY | security.TOKEN_DUPLICATE | security.TOKEN_IMPERSONATE
            token = security.OpenProcessToken(import_module("win32api").GetCurrentProcess(), rights)
            own = import_module("win32profile").CreateEnvironmentBlock(token, False)
            os.environ.update({name.upper(): text for name, text in own.items() if name.upper() in doubtful})


def try_server() -> None:
    """Raise whatever would keep Excel from reaching the functions."""
    import_module("xlwings.com_server")
    import_module("xlhh_udfs.functions")
    import_module("xlhh.catalog").functions()
    com = import_module("pythoncom")
    clsid, quiet = com.CreateGuid(), subprocess.DEVNULL
    server = subprocess.Popen([*command(sys.executable, MODULE), str(clsid)], stdout=quiet, stderr=quiet)
    try:
        for tries_left in reversed(range(600)):
            try:
                line = com.CoCreateInstance(clsid, None, com.CLSCTX_LOCAL_SERVER, com.IID_IDispatch)
                break
            except com.com_error:
                if not tries_left or server.poll() is not None:
                    raise
                time.sleep(0.2)
        line.Invoke(line.GetIDsOfNames("Module"), 0, com.DISPATCH_METHOD, True, "xlhh_udfs.functions")
    finally:
        server.kill()


if __name__ == "__main__":
    serve(sys.argv[1])
