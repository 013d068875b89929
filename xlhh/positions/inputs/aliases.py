"""The household positions that need no introduction, and the words that users call them by."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from xlhh.errors import suggestion
from xlhh.messages import msg, sentences
from xlhh.positions.inputs.wording import label_error
from xlhh.tables import Table, fold

_PAPER = {
    "child": """chld, children, dependent child, child living with parents, living with parents,
        child living at home, hijo, hija, hijos, hijo a, hijo o hija, thuiswonend kind""",
    "alone": """sin0, sino, living alone, lives alone, single person, one person household, solo, sola,
        solo a, vive solo, vive solo a, persona sola, unipersonal, hogar unipersonal, alleenstaand,
        alleenstaande""",
    "cohabiting_no_children": """coh0, coho, pareja de hecho sin hijos, cohabitante sin hijos,
        partner in niet gehuwd paar zonder kinderen""",
    "cohabiting_with_children": """coh+, pareja de hecho con hijos, cohabitante con hijos,
        partner in niet gehuwd paar met kinderen""",
    "married_no_children": """mar0, maro, casado sin hijos, casada sin hijos, casado a sin hijos,
        casados sin hijos, matrimonio sin hijos, partner in gehuwd paar zonder kinderen""",
    "married_with_children": """mar+, casado con hijos, casada con hijos, casado a con hijos,
        casados con hijos, matrimonio con hijos, partner in gehuwd paar met kinderen""",
    "lone_parent": """sin+, lone parents, single parent, monoparental, progenitor solo, padre o madre solo,
        ouder in eenouderhuishouden""",
    "other": """othr, others, other position, other member, otro, otra, otros, otro a, otra posicion, overig,
        overig lid huishouden""",
    "institutional": """inst, institution, in an institution, living in an institution,
        institutional household, communal establishment, institucion, institucional, colectivo,
        hogar colectivo, vivienda colectiva, persoon in institutioneel huishouden,
        personen in institutionele huishoudens""",
}
_COARSER = {
    "married": "spouse, casado, casada, casado a, casados, conyuge",
    "cohabiting": "cohabitant, pareja de hecho, cohabitante",
    "partner": "couple, in a couple, with partner, living with a partner, pareja, en pareja",
    "head": """heads, household head, head of household, householder, reference person, cabeza,
        cabeza de familia, cabeza de hogar, jefe, jefe de hogar, persona de referencia, persona principal""",
    "not_head": """non head, nonhead, non heads, not a head, no head, not reference person, no cabeza,
        no jefe, no persona de referencia""",
}
PAPER_POSITIONS = tuple(_PAPER)
"""The paper's nine, in the order of its j."""
KNOWN_POSITIONS = (*_PAPER, *_COARSER)


def _words(text: str) -> str:
    """Folded words. The plus sign stays, as it alone tells COH+ from COH."""
    words = " ".join(re.findall(r"[^\W_]+|\+", fold(text)))
    return re.sub(r"\b(without|with no) child", "no child", words).replace(" one or more ", " ")


_MEANINGS = {
    _words(word): position
    for position, words in (_PAPER | _COARSER).items()
    for word in (position, *words.split(","))
}


def position_named(text: str, own: Iterable[str] = ()) -> str | None:
    """The built-in position, or else the one of the user's own, that a label stands for."""
    words = _words(text)
    return _MEANINGS.get(words) or next((name for name in own if _words(name) == words), None)


def own_positions(names: Iterable[str]) -> list[str]:
    """The names that are not built in, each once, in an order that does not depend on the rows."""
    found: dict[str, str] = {}
    for name in names:
        if not position_named(name):
            found.setdefault(_words(name), name)
    return [found[words] for words in sorted(found)]


def name_positions(table: Table, own: Sequence[str]) -> Table:
    """The table with its positions under their standard names and in their standard order."""
    labels = table.labels("position")
    meanings = [position_named(label, own) for label in labels]
    if unknown := [label for label, meaning in zip(labels, meanings, strict=True) if meaning is None]:
        remedy = sentences(
            suggestion(unknown[0], [*own, *KNOWN_POSITIONS]),
            msg("If it is a position of your own, name it in tree or in weights."),
        )
        cause = msg("'{name}' is not a known position.", name=unknown[0])
        raise label_error(table, "position", unknown, cause, remedy)
    positions = tuple(
        position for position in dict.fromkeys((*KNOWN_POSITIONS, *own)) if position in meanings
    )
    codes = np.array([positions.index(str(meaning)) for meaning in meanings])[table.codes["position"]]
    named = replace(
        table, axes={**table.axes, "position": positions}, codes={**table.codes, "position": codes}
    )
    if len(positions) < len(labels):
        _, cell, count = np.unique(
            np.column_stack(list(named.codes.values())), axis=0, return_inverse=True, return_counts=True
        )
        named.refuse(
            count[cell.ravel()] > 1,
            msg("The same position is given twice, under two names."),
            msg("Add the two figures up, or remove one."),
        )
    return named
