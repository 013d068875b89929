"""The sheet of weights in the distance between two persons, read and checked."""

from __future__ import annotations

from xlhh.errors import suggestion
from xlhh.messages import msg
from xlhh.microsim.inputs.row_filters import names, word
from xlhh.microsim.model.selection.partners import TERMS, Weights
from xlhh.tables import Records


def read_matching(records: Records) -> dict[str, Weights]:
    """Rows of event, term and weight. A term without a row has no weight."""
    records.require("event", "term", "weight")
    weights: dict[str, dict[str, float]] = {event: {} for event in TERMS}
    rows = zip(
        names(records, "event", list(TERMS)), records.text("term"), records.numbers("weight"), strict=True
    )
    for row, (event, text, weight) in enumerate(rows):
        if (term := word(text)) not in TERMS[event]:
            raise records.error(
                row,
                "term",
                msg("{event} has no term '{text}'.", event=event, text=text),
                suggestion(term, TERMS[event]),
            )
        if term in weights[event]:
            raise records.error(
                row, "term", msg("The term {term} is given twice.", term=term), msg("Keep one of its rows.")
            )
        if abs(weight) > 1000:
            raise records.error(
                row,
                "weight",
                msg("A weight cannot be {weight:g}.", weight=weight),
                msg("Give -1000 to 1000."),
            )
        weights[event][term] = float(weight)
    return {event: dict.fromkeys(terms, 0.0) | weights[event] for event, terms in TERMS.items()}
