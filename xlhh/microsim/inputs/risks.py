"""The sheet of relative risks, read and checked."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping

import numpy as np

from xlhh.arrays import SEXES, Bools
from xlhh.errors import suggestion
from xlhh.messages import listing, msg
from xlhh.microsim.inputs.row_filters import coverage, names, refuse_strays, word
from xlhh.microsim.model.codes import AGES, IMMIGRATION
from xlhh.microsim.model.covariates import Covariate
from xlhh.microsim.model.risks import Factor, Risks
from xlhh.notices import warn
from xlhh.tables import Records

ALIASES = {"group": ("value", "category"), "relative_risk": ("risk", "rr", "riesgo relativo")}
_NUMBER = r"(\d+(?:\.\d+)?)"
_RANGE = re.compile(rf"{_NUMBER} ?(?:- ?{_NUMBER}|(\+))?")
_LARGEST = 1e6


def read_risks(
    records: Records | None, covariates: Mapping[str, Covariate], as_rates: Collection[str]
) -> Risks:
    """Rows of event, covariate, group and relative_risk, optionally for one sex or some ages.

    The events `as_rates` have their number fixed, for each year, sex and age, by their own sheet.
    """
    if records is None:
        return Risks({})
    records.require("event", "covariate", "group", "relative_risk")
    refuse_strays(records, "event", "covariate", "group", "relative_risk", "sex", "age")
    events, chosen = names(records, "event"), names(records, "covariate", list(covariates))
    values, covered = records.numbers("relative_risk"), coverage(records)
    factors: dict[str, dict[tuple[str, bytes], Factor]] = {}
    earlier: dict[tuple[str, str], list[tuple[int, Bools]]] = {}
    for row, (event, name, text) in enumerate(zip(events, chosen, records.text("group"), strict=True)):
        _check(records, row, event, values[row])
        groups = _groups(records, row, name, covariates[name], text)
        for other, theirs in earlier.setdefault((event, name), []):
            if (groups & theirs).any() and (covered[row] & covered[other]).any():
                cause = msg(
                    "This row is about some of the same persons as {cell}.", cell=records.cell(other, "group")
                )
                raise records.error(row, "group", cause, msg("Give each group one relative risk."))
        earlier[event, name].append((row, groups))
        blank = Factor(covariates[name], np.ones(1 + groups.size), covered[row].reshape(len(SEXES), AGES))
        factor = factors.setdefault(event, {}).setdefault((name, covered[row].tobytes()), blank)
        factor.risks[1:][groups] = values[row]
    if idle := [
        records.cell(row, "covariate")
        for row, (event, name) in enumerate(zip(events, chosen, strict=True))
        if event in as_rates and name in ("year", "sex", "age") and values[row] != 1
    ]:
        warn(
            msg(
                "The relative risks in {cells} have no effect: their event's sheet holds rates, which fix "
                "the number of events for each year, sex and age. Change the rates instead.",
                cells=listing(idle),
            )
        )
    return Risks({event: list(found.values()) for event, found in factors.items()})


def _check(records: Records, row: int, event: str, risk: float) -> None:
    if event in (*IMMIGRATION, "education"):
        cause = msg("{event} is not drawn from probabilities, so it takes no relative risks.", event=event)
        raise records.error(
            row, "event", cause, msg("Remove the row, and change the sheet {event}.", event=event)
        )
    if not 0 <= risk <= _LARGEST:
        cause = msg("A relative risk cannot be {risk:g}.", risk=risk)
        raise records.error(row, "relative_risk", cause, msg("Give 1 for no effect, 2 for twice the risk."))


def _groups(records: Records, row: int, name: str, covariate: Covariate, text: str) -> Bools:
    """The groups that a cell names: a word, a number, or a range such as 2-4 or 5+."""
    groups = ("none", *covariate.groups)
    numbers = np.array([float(group) if re.fullmatch(_NUMBER, group) else np.nan for group in groups])
    if not np.isnan(numbers).all() and (span := _RANGE.fullmatch(text.replace("–", "-").replace(",", "."))):
        low, high = float(span[1]), np.inf if span[3] else float(span[2] or span[1])
        found = (numbers >= low) & (numbers <= high)
        if found.any() or (name == "year" and low <= high and low >= 1000):
            return found
    found = np.array(groups) == text if text in groups else np.array([word(g) == word(text) for g in groups])
    if not found.any():
        remedy = (
            suggestion(text, groups) if np.isnan(numbers).all() else msg("Write it like 2, 2-4, 5+ or none.")
        )
        raise records.error(
            row, "group", msg("The covariate {name} has no group '{text}'.", name=name, text=text), remedy
        )
    return found
