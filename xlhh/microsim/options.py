"""The settings of the microsimulation."""

from __future__ import annotations

from itertools import pairwise

from xlhh.errors import InputError, suggestion
from xlhh.messages import msg
from xlhh.microsim.model.codes import EVENTS, LARGEST, MOST_YEARS, OLDEST, SCHOOLS
from xlhh.microsim.model.options import Options
from xlhh.microsim.model.start.population import USUAL_SIZE
from xlhh.notices import note
from xlhh.settings import LEVEL, SEED, Setting, Settings, items, key, typed
from xlhh.tables import fold

_USUAL_YEARS = 25

_RUN = (
    Setting(
        "to_year",
        "year",
        None,
        msg("The results run to 1 January of this year. If blank, {years} years on.", years=_USUAL_YEARS),
    ),
    Setting(
        "years",
        "integer",
        None,
        msg("How many years to simulate, if to_year is blank."),
        minimum=1,
        maximum=MOST_YEARS,
        shown=False,
    ),
    Setting(
        "base_year",
        "year",
        None,
        msg(
            "The persons are those of 1 January of this year. If blank, from their column year or birth_year."
        ),
        minimum=1800,
        maximum=2300,
    ),
    Setting(
        "simulated_persons",
        "integer",
        None,
        msg(
            "Households are copied, in proportion to their weights, up to this many persons. If blank, as "
            "many as there are rows; with weights, at least {usual:,} if they add up to that.",
            usual=USUAL_SIZE,
        ),
        minimum=1,
        maximum=LARGEST,
    ),
    Setting(
        "last_fit_year",
        "year",
        None,
        msg(
            "Calibrate to the observed households up to this year, and only compare with later ones. If "
            "blank, all."
        ),
    ),
    Setting("replicates", "integer", 10, msg("Runs that differ by chance alone."), minimum=1, maximum=1000),
    LEVEL,
    SEED,
    Setting(
        "workers",
        "integer",
        None,
        msg(
            "Replicates run at once; the results are the same. If blank, one a processor, fewer for millions."
        ),
        minimum=1,
        maximum=64,
    ),
    Setting(
        "broken_links",
        "choice",
        "repair",
        msg("What to do about impossible links between persons. Repairs are listed in the results."),
        ("repair", "stop"),
    ),
    Setting(
        "top_age",
        "integer",
        None,
        msg(
            "The age that stands for itself and all above. If blank, the highest, if persons heap up at it. "
            "{oldest} leaves ages as they are.",
            oldest=OLDEST,
        ),
        minimum=50,
        maximum=OLDEST,
    ),
)
_MODEL = (
    Setting(
        "deaths_are",
        "choice",
        None,
        msg("What the sheet death holds. If blank, as its header says."),
        ("probability", "rate", "qx"),
    ),
    Setting(
        "births_are",
        "choice",
        None,
        msg("What the sheet birth holds. If blank, as its header says."),
        ("probability", "rate"),
    ),
    Setting("mothers", "choice", "partnered", msg("Which women can give birth."), ("partnered", "all")),
    Setting("sex_ratio", "number", 1.05, msg("Boys born for each girl."), minimum=0.5, maximum=2),
    Setting(
        "adult_age", "integer", 18, msg("Nobody younger lives without an adult."), minimum=15, maximum=25
    ),
    Setting(
        "candidates", "integer", 50, msg("Partners or hosts drawn for each choice."), minimum=1, maximum=500
    ),
    Setting(
        "age_gap",
        "number",
        2,
        msg("Years by which a new partner is usually older than the woman."),
        (),
        -20,
        20,
    ),
    Setting(
        "stay_with_parents",
        "number",
        0.1,
        msg("The share of new couples who stay in her parents' home, if she lived there."),
        minimum=0,
        maximum=1,
    ),
    Setting(
        "recent_years",
        "integer",
        5,
        msg("Immigrants are copied from arrivals of this many years."),
        (),
        1,
        100,
    ),
    Setting(
        "kindergarten_age", "integer", 3, msg("The age of entry to kindergarten."), minimum=0, maximum=30
    ),
    Setting(
        "primary_age", "integer", 6, msg("The age of entry to primary education."), minimum=0, maximum=30
    ),
    Setting(
        "secondary_age", "integer", 12, msg("The age of entry to secondary education."), minimum=0, maximum=30
    ),
    Setting(
        "tertiary_age", "integer", 18, msg("The age of entry to tertiary education."), minimum=0, maximum=30
    ),
)
_SWITCHES = (
    Setting("only_events", "text", None, msg("Switches off all events but these, such as: death; birth.")),
    *(
        Setting(event, "yes/no", True, msg("Whether to simulate the event {event}.", event=event))
        for event in EVENTS
    ),
)
SETTINGS = (*_RUN, *_MODEL, *_SWITCHES)


def switched_on(settings: Settings) -> frozenset[str]:
    """The events to simulate."""
    return frozenset(event for event in _only_events(settings) or EVENTS if settings[event])


def _only_events(settings: Settings) -> list[str]:
    names = [key(fold(name)) for item in items(settings["only_events"]) for name in items(item)]
    for name in names:
        if name not in EVENTS:
            cause = msg("only_events names '{name}', which is no event.", name=name)
            raise InputError(cause, suggestion(name, EVENTS), setting="only_events")
    return names


def years_run(settings: Settings, base_year: int) -> range:
    """The calendar years in which events happen."""
    to_year, years = settings["to_year"], settings["years"]
    if to_year is None:
        return range(base_year, base_year + (years or _USUAL_YEARS))
    if not base_year < to_year <= base_year + MOST_YEARS:
        raise InputError(
            msg(
                "to_year is {to_year}, and the persons are those of 1 January {year}.",
                to_year=to_year,
                year=base_year,
            ),
            msg("Give a year from {first} to {last}.", first=base_year + 1, last=base_year + MOST_YEARS),
            setting="to_year",
        )
    if years not in (None, to_year - base_year):
        note(msg("The setting years is not used, as to_year is given."))
    return range(base_year, to_year)


def model_options(settings: Settings) -> Options:
    """The settings as the model takes them."""
    names = [f"{name}_age" for name in SCHOOLS[1:]]
    for before, name in pairwise(names):
        if settings[name] < settings[before]:
            cause = msg("{setting} is below the age of entry to the school before.", setting=name)
            raise InputError(cause, msg("Raise it."), setting=name)
    return typed(Options, settings, school_ages=tuple(settings[name] for name in names))
