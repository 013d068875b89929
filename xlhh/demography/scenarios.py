"""Which of a population's scenarios goes with each row of a Scenarios sheet."""

from __future__ import annotations

from collections.abc import Sequence

from xlhh.errors import InputError, suggestion
from xlhh.messages import listing, msg
from xlhh.notices import note, warn
from xlhh.settings import named
from xlhh.tables import Records, fold


def find_scenario(name: str | None, offered: Sequence[str], setting: str = "scenario") -> str:
    """The scenario that a setting means, whatever its case; the first, which is the main one, if blank."""
    known = {fold(scenario): scenario for scenario in offered}
    if name is not None and fold(name) not in known:
        # Only xlhh's own scenarios, which are in lower case, have names in other languages.
        name = named(name, [scenario for scenario in offered if scenario.islower()]) or name
    if name is not None and fold(name) not in known:
        cause = msg("{setting} cannot be '{value}'.", setting=setting, value=name)
        raise InputError(cause, suggestion(name, offered), setting=setting)
    return offered[0] if name is None else known[fold(name)]


def pair_scenarios(
    records: Records, names: Sequence[str], asked: Sequence[str | None], offered: Sequence[str]
) -> list[str]:
    """For each row: the population that it asks for, else the one of its own name, else the first.

    `asked` is the column population. A name that is not on offer is refused, unless there is no choice.
    """
    known = {fold(scenario): scenario for scenario in offered}
    for row, name in enumerate(asked):
        if name and fold(name) not in known:
            if len(known) > 1:
                cause = msg("The population has no scenario '{name}'.", name=name)
                raise records.error(row, "population", cause, suggestion(name, offered))
            warn(msg("The population has only one scenario, so every scenario uses it."))
    wanted = [fold(own or name) for name, own in zip(names, asked, strict=True)]
    unpaired = [name for name, own in zip(names, wanted, strict=True) if own not in known]
    if unpaired and len(known) > 1:
        (note if len(unpaired) < len(names) else warn)(
            msg(
                "The population '{main}' is used for {names}. "
                "To choose another, name it in the column population.",
                main=offered[0],
                names=listing(unpaired),
            )
        )
    return [known.get(name, offered[0]) for name in wanted]
