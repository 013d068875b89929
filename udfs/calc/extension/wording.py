"""The extension's sentences. xlhh_udfs/wording.py has them, and the build renders them into built.json."""

from __future__ import annotations

import json
from functools import lru_cache
from pathlib import Path
from typing import Any

GAP = "\x1f"
"""Stands on both sides of the name of a value to fill in."""


@lru_cache(maxsize=1)
def built() -> dict[str, Any]:
    """What was fixed when the extension was built."""
    return json.loads(Path(__file__).with_name("built.json").read_text(encoding="utf-8"))


def say(name: str, **values: object) -> str:
    """A sentence, with its values."""
    pieces = built()["texts"][name].split(GAP)
    return "".join(str(values[piece]) if index % 2 else piece for index, piece in enumerate(pieces))
