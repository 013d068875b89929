"""The setting `labels`: what the user says that labels stand for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from xlhh.tables.cells import text_of
from xlhh.tables.labels import TOTAL, TYPED, dimension_of, parse_sex
from xlhh.tables.options import Pairs
from xlhh.tables.text import fold, phrase
from xlhh.tables.words import dimension_mentioned, is_total, is_unknown


def renamed(
    labels: Sequence[Any], given: Pairs, role: str | None, header: str, letter: str = ""
) -> list[Any]:
    """The labels of one column or header row, with the meanings that the setting gives in their place.

    `Sexo: 1=female` is for the column of that header, letter or role. All are replaced at once, so they swap.
    """
    if not given:
        return list(labels)
    role = role or dimension_mentioned(header)
    names = {phrase(header), letter.lower(), role} - {"", None}
    texts = [text_of(label) for label in labels]
    meanings = {label: meaning for label, meaning in given if _applies(label, meaning, role, texts, given)}
    for entry, meaning in given:
        column, colon, label = entry.partition(":")
        if colon and phrase(column) in names:
            meanings[label.strip()] = meaning
    exact = {fold(label): meaning for label, meaning in meanings.items()}
    loose = {phrase(label): meaning for label, meaning in meanings.items() if any(map(str.isalpha, label))}
    return [
        exact.get(fold(text)) or loose.get(phrase(text), label) if text else label
        for text, label in zip(texts, labels, strict=True)
    ]


def _applies(label: str, meaning: str, role: str | None, texts: list[str], given: Pairs) -> bool:
    """`1=female` must leave age 1 and district 1 alone, and `0=total` age 0."""
    is_any = is_total(meaning) or is_unknown(meaning) or parse_sex(meaning) == TOTAL
    kind = None if is_any else dimension_of([meaning])
    like = ("age", "size") if kind == "band" else (kind,)
    if not label.lstrip("-").isdecimal():
        return not (kind and role) or role in like
    if role is None:
        return {fold(text) for text in texts[:400] if text} <= {fold(own) for own, _ in given}
    if is_any:
        return role == "sex" or (role in TYPED and len(label) > 1)
    return role in like if kind else role not in TYPED
