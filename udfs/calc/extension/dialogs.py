"""What the menu tells and asks."""

from __future__ import annotations

from typing import Any

import uno

from .wording import say

_OK, _YES_OR_NO, _DEFAULT_NO, _YES = 1, 3, 0x50000, 2
"""Of com.sun.star.awt.MessageBoxButtons and MessageBoxResults."""
_ACCEPTS, _CANCELS = 1, 2
"""Of com.sun.star.awt.PushButtonType."""
_POSITION = 3
"""Of com.sun.star.awt.PosSize."""


class Dialogs:
    """Modal dialogs over the current window."""

    def __init__(self, context: Any, desktop: Any, toolkit: Any) -> None:
        self._context, self._desktop, self._toolkit = context, desktop, toolkit

    def tell(self, message: str, kind: str = "INFOBOX") -> None:
        """Show a message, if there is one."""
        if message:
            self._box(message, kind, _OK)

    def confirm(self, question: str) -> bool:
        """Whether the user says yes."""
        return self._box(question, "QUERYBOX", _YES_OR_NO | _DEFAULT_NO) == _YES

    def choose(self, message: str, default: str) -> str:
        """The number of the line chosen, of those below the question; '' if the user cancels."""
        question, _, lines = message.rpartition("\n\n")
        create = self._context.getServiceManager().createInstanceWithContext
        model = create("com.sun.star.awt.UnoControlDialogModel", self._context)
        model.Title, model.Width, model.Height = "xlhh", 220, 182
        model.PositionX, model.PositionY = 120, 60
        _add(model, "FixedText", "question", (6, 6, 208, 20), Label=question, MultiLine=True)
        _add(model, "ListBox", "options", (6, 28, 208, 128))
        _add(model, "Button", "ok", (108, 162, 50, 14), PushButtonType=_ACCEPTS, DefaultButton=True)
        _add(model, "Button", "cancel", (164, 162, 50, 14), PushButtonType=_CANCELS)
        model.getByName("ok").Label, model.getByName("cancel").Label = say("accept"), say("cancel")
        dialog = create("com.sun.star.awt.UnoControlDialog", self._context)
        dialog.setModel(model)
        try:
            dialog.setVisible(False)
            dialog.createPeer(self._toolkit, self._window())
            options = dialog.getControl("options")
            options.addItems(tuple(lines.split("\n")), 0)
            options.selectItemPos(int(default) - 1, True)
            options.setFocus()
            self._centre(dialog)
            return str(options.getSelectedItemPos() + 1) if dialog.execute() == 1 else ""
        finally:
            dialog.dispose()

    def _centre(self, dialog: Any) -> None:
        if window := self._window():
            whole, own = window.getPosSize(), dialog.getPosSize()
            left, top = max(whole.Width - own.Width, 0) // 2, max(whole.Height - own.Height, 0) // 2
            dialog.setPosSize(left, top, 0, 0, _POSITION)

    def _box(self, message: str, kind: str, buttons: int) -> int:
        box = uno.Enum("com.sun.star.awt.MessageBoxType", kind)
        return self._toolkit.createMessageBox(self._window(), box, buttons, "xlhh", message).execute()

    def _window(self) -> Any:
        frame = self._desktop.getCurrentFrame()
        return frame.getContainerWindow() if frame else None


def _add(model: Any, kind: str, name: str, place: tuple[int, int, int, int], **properties: object) -> None:
    control = model.createInstance(f"com.sun.star.awt.UnoControl{kind}Model")
    control.PositionX, control.PositionY, control.Width, control.Height = place
    for key, value in properties.items():
        setattr(control, key, value)
    model.insertByName(name, control)
