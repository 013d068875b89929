"""A template's two ways to give households: the sheet persons, or the sheet headship."""

from __future__ import annotations

from xlhh.errors import InputError
from xlhh.messages import listing, msg
from xlhh.notices import warn
from xlhh.positions.inputs.heads import Source
from xlhh.positions.inputs.models import fit_models
from xlhh.positions.inputs.own_shares import SHARES
from xlhh.positions.model.shares import Model
from xlhh.settings import Settings
from xlhh.sheets.kind import Inputs
from xlhh.tables import Table


def headship_sheet(inputs: Inputs) -> Source | None:
    """The sheet headship, if it is filled in."""
    if not inputs.has("headship"):
        return None
    if inputs.has("persons"):
        raise InputError(
            msg("The sheets persons and headship are both filled in."), msg("Clear one."), "headship!A2"
        )
    unused = [name for name in ("shares", "tree", "weights") if inputs.has(name) or inputs.settings.get(name)]
    if unused:
        warn(msg("Not used with headship rates: {names}.", names=listing(unused)))
    return Source("headship", inputs.grids["headship"], inputs.options["headship"])


def persons_models(persons: Table, inputs: Inputs, settings: Settings) -> list[Model]:
    """A model for each territory of the persons, with the sheets that go with them."""
    tree, weights = inputs.optional_records("tree"), inputs.optional_records("weights")
    return fit_models(persons, settings, tree, weights, inputs.optional_table("shares", SHARES))
