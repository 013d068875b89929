"""Serves Calc in xlhh's own Python: one line of JSON in on standard input, one line out.

A request is {"function": name, "arguments": [block or null, ...]}, answered by {"cells": rows} or
{"failure": message}; or {"ask": fields, "block": block or null}, answered by {"reply": fields}. A block is
{"sheet", "row", "column", "rows"}, in which a cell may be {"error": text} or {"date": ISO text}.
Either request may state Calc's "language".
"""

from __future__ import annotations

import datetime as dt
import json
import os
import queue
import threading
from typing import Any, BinaryIO

from xlhh.messages import set_host_language

from ..desk import Desk
from ..faults import explain

MODULE = "xlhh_udfs.calc.worker"


def answer(line: bytes, desk: Desk) -> dict[str, Any]:
    """The answer to one request."""
    try:
        from ..formulas import Failure, evaluate

        request = json.loads(line, object_hook=_decode)
        set_host_language(request.get("language"))
        if "ask" in request:
            return {"reply": list(desk.ask(request["ask"], request.get("block")))}
        cells = evaluate(request["function"], request["arguments"])
        return {"failure": cells.message} if isinstance(cells, Failure) else {"cells": cells}
    except Exception as error:
        return {"failure": explain(error)}


def _decode(found: dict[str, Any]) -> object:
    from xlhh.tables import CellError, Grid, Origin

    if "rows" in found:
        grid = Grid.from_rows(found["rows"], Origin(found["sheet"], found["row"], found["column"]))
        grid.cells[grid.cells == ""] = None
        return grid
    if "date" in found:
        return dt.datetime.fromisoformat(found["date"])
    return CellError(found["error"]) if "error" in found else found


def _private(descriptor: int, mode: str) -> Any:
    """Take a standard stream for ourselves, so that no library or child process reads or writes it."""
    stream = os.fdopen(os.dup(descriptor), mode)
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, descriptor)
    os.close(nowhere)
    return stream


def _listen(requests: BinaryIO, waiting: queue.SimpleQueue[bytes], desk: Desk) -> None:
    """Input ends when Calc does, however it ends. So does the worker, even in the middle of a formula."""
    try:
        for line in requests:
            waiting.put(line)
        desk.clear()
    finally:
        os._exit(0)


def main() -> None:
    """Answer until Calc closes."""
    requests, answers = _private(0, "rb"), _private(1, "wb")
    desk, waiting = Desk(), queue.SimpleQueue[bytes]()
    threading.Thread(target=_listen, args=(requests, waiting, desk), daemon=True).start()
    while True:
        answers.write(json.dumps(answer(waiting.get(), desk)).encode() + b"\n")
        answers.flush()


if __name__ == "__main__":
    main()
