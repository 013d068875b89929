"""Names and texts as VBA and Excel accept them."""

from __future__ import annotations

import textwrap

from xlhh.messages import render, translated

LONGEST = 255
"""Excel's limit for a help text, and for a text in an array that VBA returns."""
_KEYWORDS = """
    abs and any array as attribute boolean byref byte byval call case circle close const currency date debug
    decimal declare dim do double each else elseif empty end enum eqv erase error event exit false fix for
    friend function get global gosub goto if imp implements in input int integer is lbound len let like lock
    long loop me mod new next not nothing null on open option optional or print private property public put
    redim rem resume return scale seek select set sgn shared single spc static step stop string sub tab then
    to true type ubound unlock until variant wend while with write xor
"""


def vba_name(name: str) -> str:
    """An argument's name, with an underscore after it if it is a word of the language."""
    return f"{name}_" if name.lower() in _KEYWORDS.split() else name


def help_text(text: str) -> str:
    """Help on one line, cut at a word if it is too long for Excel."""
    return textwrap.shorten(render(text), LONGEST, placeholder="...")


def category(subject: str) -> str:
    """The function wizard's name for a subject."""
    return f"xlhh: {translated(subject)}"
