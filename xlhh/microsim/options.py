"""The settings of the microsimulation."""

from __future__ import annotations

from xlhh.errors import InputError, suggestion
from xlhh.microsim.inputs.row_filters import word
from xlhh.microsim.model.codes import EVENTS, OLDEST, SCHOOLS
from xlhh.settings import LEVEL, SEED, Setting, Settings

LARGEST = 50_000_000
"""The most persons that one replicate simulates."""
USUAL_SIZE = 10_000

_RUN = (
    Setting("years", "integer", 25, "How many years to simulate.", minimum=1, maximum=150),
    Setting(
        "base_year",
        "year",
        None,
        "The persons are those of 1 January of this year. If blank, from their column year or birth_year.",
        minimum=1800,
        maximum=2300,
    ),
    Setting(
        "simulated_persons",
        "integer",
        None,
        "Households are copied, in proportion to their weights, up to this many persons. If blank, as many "
        f"as there are rows; with weights, at least {USUAL_SIZE:,} if they add up to that.",
        minimum=1,
        maximum=LARGEST,
    ),
    Setting("replicates", "integer", 10, "Runs that differ by chance alone.", minimum=1, maximum=1000),
    LEVEL,
    SEED,
    Setting(
        "workers",
        "integer",
        None,
        "Replicates run at once; the results are the same. If blank, one a processor, fewer for millions.",
        minimum=1,
        maximum=64,
    ),
    Setting(
        "broken_links",
        "choice",
        "repair",
        "What to do about impossible links between persons. Repairs are listed in the results.",
        ("repair", "stop"),
    ),
    Setting(
        "top_age",
        "integer",
        None,
        "The age that stands for itself and all above. If blank, the highest, if persons heap up at it. "
        f"{OLDEST} leaves ages as they are.",
        minimum=50,
        maximum=OLDEST,
    ),
)
_MODEL = (
    Setting(
        "deaths_are",
        "choice",
        None,
        "What the sheet death holds. If blank, as its header says.",
        ("probability", "rate", "qx"),
    ),
    Setting(
        "births_are",
        "choice",
        None,
        "What the sheet birth holds. If blank, as its header says.",
        ("probability", "rate"),
    ),
    Setting("mothers", "choice", "partnered", "Which women can give birth.", ("partnered", "all")),
    Setting("sex_ratio", "number", 1.05, "Boys born for each girl.", minimum=0.5, maximum=2),
    Setting("adult_age", "integer", 18, "Nobody younger lives without an adult.", minimum=15, maximum=25),
    Setting("candidates", "integer", 50, "Partners or hosts drawn for each choice.", minimum=1, maximum=500),
    Setting(
        "age_gap", "number", 2, "Years by which a new partner is usually older than the woman.", (), -20, 20
    ),
    Setting(
        "stay_with_parents",
        "number",
        0.1,
        "The share of new couples who stay in her parents' home, if she lived there.",
        minimum=0,
        maximum=1,
    ),
    Setting(
        "recent_years", "integer", 5, "Immigrants are copied from arrivals of this many years.", (), 1, 100
    ),
    *(
        Setting(
            f"{name}_age", "integer", age, f"The age of entry to {name} education.", minimum=0, maximum=30
        )
        for name, age in zip(SCHOOLS[1:], (3, 6, 12, 18), strict=True)
    ),
)
_SWITCHES = (
    Setting("only_events", "text", None, "Switches off all events but these, such as: death; birth."),
    *(Setting(event, "yes/no", True, f"Whether to simulate the event {event}.") for event in EVENTS),
)
SETTINGS = (*_RUN, *_MODEL, *_SWITCHES)


def switched_on(settings: Settings) -> frozenset[str]:
    """The events to simulate."""
    only = [
        word(name) for name in (settings["only_events"] or "").replace(",", ";").split(";") if name.strip()
    ]
    for name in only:
        if name not in EVENTS:
            raise InputError(f"only_events names '{name}', which is no event.", suggestion(name, EVENTS))
    return frozenset(event for event in only or EVENTS if settings[event])


def school_ages(settings: Settings) -> tuple[int, ...]:
    """The ages of entry to each type of school."""
    ages = tuple(settings[f"{name}_age"] for name in SCHOOLS[1:])
    for name, age, before in zip(SCHOOLS[2:], ages[1:], ages, strict=False):
        if age < before:
            raise InputError(f"{name}_age is below the age of entry to the school before.", "Raise it.")
    return ages
