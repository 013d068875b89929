"""The xlhh menu. The worker does the jobs; desk.py describes the conversation."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import uno
from com.sun.star.beans import PropertyValue

from . import sheets
from .dialogs import Dialogs
from .link import Link
from .ranges import RefusedError, range_block
from .repair import repair
from .wording import say


class Menu:
    """One choice from the menu, made in the current document."""

    running = False

    def __init__(self, context: Any, link: Link, functions: list[str]) -> None:
        self._context, self._link, self._functions = context, link, functions
        self._desktop = self._service("com.sun.star.frame.Desktop")
        self._toolkit = self._service("com.sun.star.awt.Toolkit")
        self._document = self._desktop.getCurrentComponent()
        self._dialogs = Dialogs(context, self._desktop, self._toolkit)

    def choose(self, entry: str, file: str, answers: Sequence[str] = ()) -> None:
        """Do the entry's job, and tell the user how it went."""
        button, _, choice = entry.partition(":")
        try:
            if not hasattr(self._document, "getSheets"):
                raise RefusedError(say("no_workbook"))
            if button == "stop":
                if Menu.running:
                    self._ask("stop")
            elif Menu.running:
                raise RefusedError(say("working"))
            elif button == "repair":
                self._dialogs.tell(repair(self._document, self._functions))
            elif button != "import":
                self._dialogs.tell(self._job(button, choice)[2])
            elif file := file or self._chosen_file():
                self._import(":".join([button, choice.partition(":")[0], *answers]), file)
        except RefusedError as error:
            self._dialogs.tell(str(error), "WARNINGBOX")
        except Exception as error:
            self._dialogs.tell(say("unexpected", error=f"{type(error).__name__}: {error}"), "ERRORBOX")

    def _import(self, button: str, file: str) -> None:
        """Press Import again with each answer, until it is done or the user declines."""
        while button:
            action, _, message, button, default = self._job(button, file)
            if action == "choose":
                answer = self._dialogs.choose(message, default)
                button = button + answer if answer else ""
            elif action == "confirm":
                button = button if self._dialogs.confirm(message) else ""
            else:
                self._dialogs.tell(message)

    def _job(self, button: str, choice: str) -> list[str]:
        status = self._document.getCurrentController().getFrame().createStatusIndicator()
        status.start(say("starting"), 100)
        Menu.running = True
        try:
            self._ask("begin")
            sheet, block = self._hand_over(button.partition(":")[0])
            self._ask("start", button, choice, self._location(), sheet, block)
            while (reply := self._ask("poll", "100"))[0] == "busy":
                status.setText(reply[2])
                self._toolkit.reschedule()
            self._carry_out(reply[0], reply[1])
            return reply
        finally:
            Menu.running = False
            self._link.send({"ask": ["end"]})
            status.end()

    def _hand_over(self, button: str) -> tuple[str, str]:
        """Give the worker the cells as they stand on screen, and say which are selected."""
        sent = set()
        if button in ("run", "census", "check", "import"):
            own = self._document.getSheets()
            for name in own.getElementNames():
                if self._ask("wants", name) == ["yes"]:
                    self._ask("sheet", block=range_block(own.getByName(name)))
                    sent.add(name)
        area = self._document.getCurrentSelection()
        if button not in ("fit", "check", "import") or not hasattr(area, "getRangeAddress"):
            return "", ""
        sheet, place = area.getSpreadsheet(), area.getRangeAddress()
        height, width = place.EndRow - place.StartRow + 1, place.EndColumn - place.StartColumn + 1
        if sheet.getName() not in sent and button != "import":
            self._ask("sheet", block=range_block(area if height * width > 1 else sheet))
        return sheet.getName(), f"{place.StartRow + 1} {place.StartColumn + 1} {height} {width}"

    def _location(self) -> str:
        url = self._document.getURL()
        return uno.fileUrlToSystemPath(url) if url.startswith("file:") else self._document.getTitle()

    def _carry_out(self, action: str, file: str) -> None:
        if action in ("open", "copy"):
            self._load(file, AsTemplate=action == "copy")
        elif action in ("insert", "replace"):
            source = self._load(file, Hidden=True)
            try:
                (sheets.insert if action == "insert" else sheets.replace)(self._document, source)
            finally:
                source.close(True)

    def _ask(self, *fields: str, block: Any = None) -> list[str]:
        answer = self._link.send({"ask": fields, "block": block})
        if "failure" in answer or answer["reply"][0] == "fail":
            raise RefusedError(answer.get("failure") or answer["reply"][2])
        return answer["reply"]

    def _load(self, file: str, **options: bool) -> Any:
        properties = tuple(PropertyValue(Name=name, Value=value) for name, value in options.items())
        return self._desktop.loadComponentFromURL(uno.systemPathToFileUrl(file), "_blank", 0, properties)

    def _chosen_file(self) -> str:
        picker = self._service("com.sun.star.ui.dialogs.FilePicker")
        picker.setTitle(say("choose_file"))
        return uno.fileUrlToSystemPath(picker.getSelectedFiles()[0]) if picker.execute() == 1 else ""

    def _service(self, name: str) -> Any:
        return self._context.getServiceManager().createInstanceWithContext(name, self._context)
