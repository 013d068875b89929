"""The language of Excel's menus, which is known without starting Excel. On a Mac it is the system's."""

from __future__ import annotations

from collections.abc import Callable

from xlhh.messages import set_host_language

from . import registry

_KEY = r"Microsoft\Office\16.0\Common\LanguageResources"


def follow_excel(values: Callable[[str], dict[str, object]] = registry.values) -> None:
    """Speak the language that Office has on record, unless it follows Windows'."""
    stated = values(rf"HKCU\Software\{_KEY}") | values(rf"HKCU\Software\Policies\{_KEY}")
    own = stated.get("uilanguagetag") or stated.get("uilanguage")
    set_host_language(str(own) if own and not stated.get("followsystemuilanguage") else None)
