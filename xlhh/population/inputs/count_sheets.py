"""A template's mortality and fertility: from a sheet of rates, or from one of deaths or births."""

from __future__ import annotations

from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.notices import collect_warnings, note, pass_on, warn
from xlhh.population.inputs.counted_rates import counted_rates
from xlhh.population.inputs.events import BIRTHS, DEATHS, Event
from xlhh.population.inputs.exposure import AT_RISK
from xlhh.population.inputs.rates import FERTILITY, MORTALITY
from xlhh.population.inputs.scenarios import with_scenarios
from xlhh.population.inputs.units import holds_counts
from xlhh.sheets.kind import Inputs
from xlhh.tables import Schema, Table

_RATES = {
    "deaths": ("mortality", with_scenarios(MORTALITY)),
    "births": ("fertility", with_scenarios(FERTILITY)),
}
_COUNTS = {"deaths": DEATHS, "births": BIRTHS}


def read_rates(inputs: Inputs, kind: Event) -> Table:
    """The user's own rates come first, then their counts. Counts headed as such serve on either sheet."""
    name, schema = _RATES[kind]
    if inputs.has(kind) and not inputs.has(name):
        return _from_counts(inputs, kind, inputs.table(kind, _COUNTS[kind]))
    if not inputs.has(name):
        raise InputError(
            msg("The sheet {rates} is empty, and so is {counts}.", rates=name, counts=kind),
            msg("Fill in one of them. With populations alone, use POP_SMALL_AREAS."),
            f"{name}!A2",
        )
    if inputs.has(kind):
        warn(msg("The sheet {counts} is not used, because {rates} is filled in.", counts=kind, rates=name))
    with collect_warnings() as notices:
        rates = _tried(inputs, name, schema)
    if rates is not None and rates.measure != kind and rates.quantity != kind:
        pass_on(notices)
        return rates
    with collect_warnings() as notices:
        counts = _tried(inputs, name, _COUNTS[kind])
    per = inputs.settings[f"{name}_per"]
    if counts and counts.quantity == kind and counts.scale >= 1 and holds_counts(counts, per, True):
        pass_on(notices)
        return _from_counts(inputs, kind, counts)
    return inputs.table(name, schema)


def _from_counts(inputs: Inputs, kind: Event, counts: Table) -> Table:
    """With the exposure beside them, if the sheet has it, or else with the population."""
    with collect_warnings():
        at_risk = _tried(inputs, counts.name, AT_RISK)
    if at_risk is None or at_risk.measure not in ("exposure", "women") or at_risk.cell() == counts.cell():
        with collect_warnings():  # They come when the starting population is read.
            at_risk = inputs.table("population", AT_RISK)
    note(msg("The rates are worked out from the sheet {sheet}, as in POP_RATES.", sheet=counts.name))
    return counted_rates(counts, kind, at_risk).table()


def _tried(inputs: Inputs, name: str, schema: Schema) -> Table | None:
    try:
        return inputs.table(name, schema)
    except InputError:
        return None
