"""The built-in weights of the positions, and those that the user types."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlhh.arrays import FEMALE, MALE
from xlhh.errors import InputError, suggestion
from xlhh.messages import listing, msg, sentences
from xlhh.positions.inputs.aliases import KNOWN_POSITIONS, position_named
from xlhh.positions.inputs.wording import filled_twice
from xlhh.positions.model.counting import ALL_TYPES, COUPLE, INSTITUTION, Counting, Weight
from xlhh.settings import Setting, items, key
from xlhh.tables import Records

_WORDS = {COUPLE: COUPLE, "pareja": COUPLE, INSTITUTION: INSTITUTION, "institutional": INSTITUTION}
_NUMBER = Setting("weights", "number", None, "", minimum=0, maximum=1)


class Rule(NamedTuple):
    """A weight as typed, and its cell if it is on a sheet."""

    weight: Weight
    cell: str = ""


# 0.4 for other is 2.5 persons a household. The paper's Table 3 implies 0.42, for the Netherlands in 2010.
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


def read_weights(text: str | None, records: Records | None = None) -> list[Rule]:
    """The user's weights, from the setting or from a table."""
    if records is not None and len(records):
        if text:
            raise filled_twice("weights", records.name)
        records.require("position", "weight")
        types = records.text("type") if records.has("type") else [""] * len(records)
        rows = zip(records.text("position"), records.text("weight"), types, strict=True)
        return [_rule(*row, records.cell(index, "weight")) for index, row in enumerate(rows)]
    weights = []
    for part in items(text, commas=False):
        position, _, rule = part.partition("=")
        weight, *types = re.split(r"\s+as\s+", rule.strip(), maxsplit=1, flags=re.IGNORECASE)
        weights.append(_rule(position.strip(), weight, "".join(types), ""))
    return weights


def choose_counting(positions: Sequence[str], given: Sequence[Rule]) -> Counting:
    """The user's weights, and the built-in ones for the positions that they leave out."""
    chosen = _defaults(positions) | _given(positions, given)
    if lacking := [position for position in positions if position not in chosen]:
        raise _fault(
            msg(
                "weights does not say how {positions} should count towards households.",
                positions=listing(lacking),
            ),
            msg(
                "Give the households per person, couple or institution, as in: {position} = 0.",
                position=lacking[0],
            ),
        )
    weights = tuple(chosen[position] for position in positions)
    counted = [weight for weight in chosen.values() if weight.weight not in (0, INSTITUTION)]
    types = tuple(dict.fromkeys(name for weight in counted for name in _types(weight)))
    if not types:
        raise _fault(
            msg("weights makes no position count as a household."), msg("Give one a weight above 0.")
        )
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


def optional_counting(positions: Sequence[str], given: Sequence[Rule]) -> Counting:
    """For shares, which count no households: the rule if there is one, or else one that counts nothing."""
    try:
        return choose_counting(positions, given)
    except InputError:
        weights, none = tuple(Weight(position, 0.0) for position in positions), np.zeros(len(positions), bool)
        return Counting(weights, (), np.zeros((len(positions), 2, 0)), np.zeros((0, 0)), none, ~none)


def _defaults(positions: Sequence[str]) -> dict[str, Weight]:
    """Beside heads, partners and others head nothing. Beside a user's own positions, `other` is unclear."""
    defaults = {name: weight for name, weight in _DEFAULTS.items() if name in positions}
    if "head" in positions:
        members = [name for name, weight in defaults.items() if weight.weight == COUPLE or name == "other"]
        return defaults | {name: defaults[name]._replace(weight=0.0) for name in members}
    if not set(positions) <= set(KNOWN_POSITIONS):
        defaults.pop("other", None)
    return defaults


def _given(positions: Sequence[str], given: Sequence[Rule]) -> dict[str, Weight]:
    chosen: dict[str, Weight] = {}
    for weight, cell in given:
        position = position_named(weight.position, positions)
        if position is None or position not in positions:
            cause = msg("weights names '{name}', which the data lack.", name=weight.position)
            raise _fault(cause, suggestion(weight.position, positions), cell)
        if position in chosen:
            raise _fault(
                msg("weights names {position} twice.", position=position), msg("Keep one of the two."), cell
            )
        usual = _DEFAULTS[position].type if position in _DEFAULTS else ""
        if weight.weight == COUPLE and "|" in usual:
            usual = ""
        chosen[position] = weight._replace(position=position, type=weight.type or usual or position)
        _check_type(chosen[position], cell)
    return chosen


def _types(weight: Weight) -> tuple[str, str]:
    """That of men, and that of women."""
    names = weight.type.split("|")
    return names[0].strip(), names[-1].strip()


def _check_type(weight: Weight, cell: str) -> None:
    too_many = weight.type.count("|") > (0 if weight.weight == COUPLE else 1)
    if weight.weight not in (0, INSTITUTION) and (
        too_many or {"", ALL_TYPES} & set(map(key, _types(weight)))
    ):
        raise _fault(
            msg("weights cannot have the type '{type}'.", type=weight.type),
            msg(
                "Give one name other than '{all}' or, unless it is a couple, two as in: men | women.",
                all=ALL_TYPES,
            ),
            cell,
        )


def _rule(position: str, weight: str, type: str, cell: str) -> Rule:
    try:
        value = _WORDS.get(key(weight)) or _NUMBER.parse(weight)
    except InputError:
        value = None
    if value is None or not position:
        cause = msg(
            "weights cannot give '{position}' the weight '{weight}'.",
            position=position[:60],
            weight=weight[:60],
        )
        remedy = msg("Give a position its households per person, from 0 to 1, or couple or institution.")
        example = None if cell else msg("For example: head = 1; not_head = 0.")
        raise _fault(cause, sentences(remedy, example), cell)
    return Rule(Weight(position, value, type), cell)


def _fault(cause: str, remedy: str, cell: str = "") -> InputError:
    return InputError(cause, remedy, cell, setting="weights")
