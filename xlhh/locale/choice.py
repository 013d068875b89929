"""Which language the user reads: that of XLHH_LANGUAGE, or else the host's, or else the system's."""

from __future__ import annotations

import os
import re
import sys
from functools import cache
from pathlib import Path

from xlhh.locale import ENGLISH, languages

_host = ""


def set_host_language(language: str | int | None) -> None:
    """Follow the spreadsheet's language: a tag such as 'es-ES', or Office's number such as 3082."""
    global _host
    _host = _tag(int(language)) if str(language).isdecimal() and language else str(language or "")


def user_language() -> str:
    """The first that is stated decides. One that xlhh does not speak gives English."""
    return _spoken(os.environ.get("XLHH_LANGUAGE", "").strip() or _host or _system())


@cache
def _spoken(tag: str) -> str:
    code = re.split("[-_.@:]", tag.lower())[0]
    return code if code in languages() else ENGLISH


def _tag(number: int) -> str:
    """The low ten bits of a Windows language number are the language, and the rest its country."""
    import locale

    return next(
        (tag for known, tag in locale.windows_locale.items() if (known ^ number) % 1024 == 0), ENGLISH
    )


@cache
def _system() -> str:
    if sys.platform == "win32":
        import ctypes

        return _tag(ctypes.windll.kernel32.GetUserDefaultUILanguage())
    stated = next(filter(None, map(os.environ.get, ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))), "")
    # A program started from the Dock has no such variables, but for the C locale that Python may set.
    if sys.platform == "darwin" and stated.partition(".")[0] in ("", "C"):
        return _apple_language()
    return stated


def _apple_language() -> str:
    import plistlib

    try:
        preferences = Path.home() / "Library" / "Preferences" / ".GlobalPreferences.plist"
        return str(plistlib.loads(preferences.read_bytes())["AppleLanguages"][0])
    except (OSError, ValueError, LookupError, RuntimeError):
        return ""
