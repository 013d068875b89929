"""How the persons in each position count towards households."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlhh.arrays import FEMALE, MALE, Bools, Floats
from xlhh.errors import InputError, suggestion
from xlhh.messages import listing
from xlhh.positions.inputs.aliases import KNOWN_POSITIONS, position_named
from xlhh.settings import Setting, key
from xlhh.tables import Records

COUPLE, INSTITUTION, ALL_TYPES = "couple", "institution", "all"
_WORDS = {COUPLE: COUPLE, "pareja": COUPLE, INSTITUTION: INSTITUTION, "institutional": INSTITUTION}
_NUMBER = Setting("weights", "number", None, "", minimum=0, maximum=1)


class Weight(NamedTuple):
    """Households per person, or COUPLE or INSTITUTION; and the type, or the types of 'men | women'."""

    position: str
    weight: float | str
    type: str = ""
    cell: str = ""


_DEFAULTS = {
    weight.position: weight
    for weight in (
        Weight("alone", 1.0, "men_alone | women_alone"),
        Weight("head", 1.0, "male_head | female_head"),
        Weight("married_no_children", COUPLE, "married_couple"),
        Weight("married_with_children", COUPLE, "married_couple"),
        Weight("married", COUPLE, "married_couple"),
        Weight("cohabiting_no_children", COUPLE, "cohabiting_couple"),
        Weight("cohabiting_with_children", COUPLE, "cohabiting_couple"),
        Weight("cohabiting", COUPLE, "cohabiting_couple"),
        Weight("partner", COUPLE, "couple"),
        Weight("lone_parent", 1.0, "lone_father | lone_mother"),
        Weight("other", 0.4, "other"),
        Weight("child", 0.0),
        Weight("not_head", 0.0),
        Weight("institutional", INSTITUTION),
    )
}


@dataclass(frozen=True, eq=False)
class Counting:
    """The rule that turns persons by position and sex into households by type."""

    weights: tuple[Weight, ...]
    """By position."""
    types: tuple[str, ...]
    per_person: Floats
    """By position, sex and type; 0 for the positions in couples."""
    per_couple: Floats
    """By position in a couple, and type."""
    couples: Bools
    private: Bools

    def households(self, persons: Floats) -> Floats:
        """From persons by (..., position, sex). Couples are the harmonic mean of their men and women."""
        men, women = persons[..., self.couples, MALE], persons[..., self.couples, FEMALE]
        couples = np.divide(2 * men * women, men + women, out=np.zeros_like(men), where=men + women > 0)
        return np.tensordot(persons, self.per_person, axes=2) + couples @ self.per_couple


def read_weights(text: str | None, records: Records | None = None) -> list[Weight]:
    """The user's weights, from the setting or from a table."""
    if records is not None and len(records):
        if text:
            raise InputError(f"weights is set, and the table {records.name} is filled in too.", "Clear one.")
        records.require("position", "weight")
        types = records.text("type") if records.has("type") else [""] * len(records)
        rows = zip(records.text("position"), records.text("weight"), types, strict=True)
        return [_weight(*row, records.cell(index, "weight")) for index, row in enumerate(rows)]
    weights = []
    for part in filter(None, map(str.strip, (text or "").split(";"))):
        position, _, rule = part.partition("=")
        weight, *types = re.split(r"\s+as\s+", rule.strip(), maxsplit=1, flags=re.IGNORECASE)
        weights.append(_weight(position.strip(), weight, "".join(types), ""))
    return weights


def choose_counting(positions: Sequence[str], given: Sequence[Weight]) -> Counting:
    """The user's weights, and the built-in ones for the positions that they leave out."""
    chosen = _defaults(positions) | _given(positions, given)
    if lacking := [position for position in positions if position not in chosen]:
        raise InputError(
            f"weights does not say how {listing(lacking)} should count towards households.",
            f"Give the households per person, couple or institution, as in: {lacking[0]} = 0.",
        )
    weights = tuple(chosen[position] for position in positions)
    counted = [weight for weight in chosen.values() if weight.weight not in (0, INSTITUTION)]
    types = tuple(dict.fromkeys(name for weight in counted for name in _types(weight)))
    if not types:
        raise InputError("weights makes no position count as a household.", "Give one a weight above 0.")
    per_person, per_couple = np.zeros((len(positions), 2, len(types))), np.zeros((len(positions), len(types)))
    for weight in counted:
        place, (men, women) = positions.index(weight.position), map(types.index, _types(weight))
        if weight.weight == COUPLE:
            per_couple[place, men] = 1
        else:
            per_person[place, MALE, men] = per_person[place, FEMALE, women] = weight.weight
    couples = np.array([weight.weight == COUPLE for weight in weights])
    private = np.array([weight.weight != INSTITUTION for weight in weights])
    return Counting(weights, types, per_person, per_couple[couples], couples, private)


def _defaults(positions: Sequence[str]) -> dict[str, Weight]:
    """Beside heads, partners and others head nothing. Beside a user's own positions, `other` is unclear."""
    defaults = {name: weight for name, weight in _DEFAULTS.items() if name in positions}
    if "head" in positions:
        members = [name for name, weight in defaults.items() if weight.weight == COUPLE or name == "other"]
        return defaults | {name: defaults[name]._replace(weight=0.0) for name in members}
    if not set(positions) <= set(KNOWN_POSITIONS):
        defaults.pop("other", None)
    return defaults


def _given(positions: Sequence[str], given: Sequence[Weight]) -> dict[str, Weight]:
    chosen: dict[str, Weight] = {}
    for weight in given:
        position = position_named(weight.position, positions)
        if position is None or position not in positions:
            cause = f"weights names '{weight.position}', which the data lack."
            raise InputError(cause, suggestion(weight.position, positions), weight.cell)
        if position in chosen:
            raise InputError(f"weights names {position} twice.", "Keep one of the two.", weight.cell)
        usual = _DEFAULTS[position].type if position in _DEFAULTS else ""
        if weight.weight == COUPLE and "|" in usual:
            usual = ""
        chosen[position] = weight._replace(position=position, type=weight.type or usual or position)
    return chosen


def _types(weight: Weight) -> tuple[str, str]:
    names = [name.strip() for name in weight.type.split("|")]
    if len(names) > (1 if weight.weight == COUPLE else 2) or {"", ALL_TYPES} & set(map(key, names)):
        raise InputError(
            f"weights cannot have the type '{weight.type}'.",
            f"Give one name other than '{ALL_TYPES}' or, unless it is a couple, two as in: men | women.",
            weight.cell,
        )
    return names[0], names[-1]


def _weight(position: str, weight: str, type: str, cell: str) -> Weight:
    try:
        value = _WORDS.get(key(weight)) or _NUMBER.parse(weight)
    except InputError:
        value = None
    if value is None or not position:
        raise InputError(
            f"weights cannot give '{position[:60]}' the weight '{weight[:60]}'.",
            "Give a position its households per person, from 0 to 1, or couple or institution"
            + ("." if cell else ", as in: head = 1; not_head = 0."),
            cell,
        )
    return Weight(position, value, type, cell)
