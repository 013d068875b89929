"""What `xlhh-addin doctor` reports."""

from __future__ import annotations

from typing import Literal, NamedTuple


class Finding(NamedTuple):
    """The outcome of one check. A note does not keep the add-in from working, but may explain trouble."""

    level: Literal["ok", "note", "problem"]
    text: str
    remedy: str = ""

    def __str__(self) -> str:
        return f"{self.level:<8} {self.text}" + (f"\n{'':<8} {self.remedy}" if self.remedy else "")
