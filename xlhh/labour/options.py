"""The labour-force settings. Models take them as `CurveOptions` and `Scenario`, through `settings.typed`."""

from __future__ import annotations

from dataclasses import replace

from xlhh.demography.holdout import BACKTEST_FROM
from xlhh.labour.model.ages import YOUNGEST
from xlhh.labour.model.men import DELAY_SPAN
from xlhh.labour.model.scenario import MOVES, YEARS_TO_CONVERGE
from xlhh.messages import msg
from xlhh.settings import LEVEL, PATHS, SEED, Setting

DEFAULT_HORIZON = 25
YEARS_AVERAGED = 4

RETIREMENT_AGE = Setting(
    "retirement_age",
    "integer",
    65,
    msg("The age at which the observed curve may step down. A reform goes among the assumptions."),
    minimum=50,
    maximum=74,
)
FIRST_AGE = Setting(
    "first_age",
    "integer",
    None,
    msg("The youngest age surveyed. If blank, the table's. With 16, a group 15-19 is read as 16-19."),
    minimum=YOUNGEST,
    maximum=30,
)
SMOOTH = Setting("smooth", "yes/no", True, msg("Whether rates by single age are smoothed, or kept as given."))
CURVE_SETTINGS = (RETIREMENT_AGE, FIRST_AGE, SMOOTH)

BASE_YEAR = Setting(
    "base_year",
    "year",
    None,
    msg("The observed year that the projection starts from. If blank, the last one."),
)
REFERENCE_YEARS = Setting(
    "reference_years",
    "years",
    None,
    msg(
        "The years that a reference curve averages. If blank, its last {count} up to the base year.",
        count=YEARS_AVERAGED,
    ),
)
PROJECTION_SETTINGS = (BASE_YEAR, *CURVE_SETTINGS, REFERENCE_YEARS)

DELAY_SETTINGS = (
    Setting(
        "entry_delay",
        "choice",
        "none",
        msg(
            "Whether the young enter later for {span} more years, and then keep that delay or return.",
            span=DELAY_SPAN,
        ),
        ("none", "keep", "return"),
    ),
    Setting(
        "delay_years",
        "number",
        None,
        msg(
            "By how many years of age entry is delayed. If blank, as much as in the last {span} years.",
            span=DELAY_SPAN,
        ),
        minimum=0,
        maximum=5,
    ),
    Setting(
        "return_year",
        "year",
        None,
        msg(
            "The year by which entry has returned. If blank, {span} years after the base year.",
            span=YEARS_TO_CONVERGE,
        ),
    ),
)
_TERRITORY_HELP = {
    "entry": msg("The territory whose entry probabilities are reached."),
    "exit": msg("The territory whose exit probabilities are reached."),
}
_CONVERGENCE_HELP = msg(
    "The year in which men reach that reference. If blank, {span} years after the base year.",
    span=YEARS_TO_CONVERGE,
)
_REFERENCE_SETTINGS = tuple(
    setting
    for move in MOVES
    for setting in (
        Setting(f"{move}_territory", "text", None, _TERRITORY_HELP[move]),
        Setting(f"{move}_convergence", "year", None, _CONVERGENCE_HELP),
    )
)
CATCH_UP = Setting(
    "catch_up",
    "number",
    None,
    msg(
        "The share of the gap to a reference's rates that men close, at the ages where it is more active. "
        "If blank, they take on its probabilities."
    ),
    minimum=0,
    maximum=1,
)
WOMEN_SETTINGS = (
    Setting(
        "women",
        "choice",
        "trend",
        msg(
            "The female/male ratio: the trend across generations, carried by each generation, "
            "or unchanged by age."
        ),
        ("trend", "carried", "unchanged"),
    ),
    Setting(
        "parity_generation",
        "year",
        None,
        msg("The year of birth from which women are as active as men. If blank, none."),
    ),
    Setting(
        "ratio_limits",
        "yes/no",
        True,
        msg("Whether, from age 25, women's ratio to men is kept from falling or racing. With no, it may."),
    ),
)
SCENARIO_SETTINGS = (*DELAY_SETTINGS, *_REFERENCE_SETTINGS, CATCH_UP, *WOMEN_SETTINGS)
METHOD = Setting(
    "method", "choice", "forecast", msg("The recommended forecast, or the paper's."), ("forecast", "paper")
)
PERCENTILE = Setting(
    "percentile",
    "number",
    None,
    msg("Where among the forecast's paths the scenario lies: 80 is high, 20 low."),
    minimum=1,
    maximum=99,
)
RETIREMENT_EFFECT = Setting(
    "retirement_effect",
    "number",
    0.5,
    msg("The share of a change in the legal retirement age by which people's exits move."),
    minimum=0,
    maximum=1,
)
FORECAST_SETTINGS = (
    LEVEL,
    Setting("single_ages", "yes/no", False, msg("Whether to give single ages, or the table's own groups.")),
    RETIREMENT_EFFECT,
    Setting(
        "scenario",
        "text",
        None,
        msg("If the assumptions name scenarios, the one to use. If blank, the first."),
    ),
    BASE_YEAR,
    *CURVE_SETTINGS,
)

REGION = Setting(
    "region", "text", None, msg("If the rates hold several territories, the one that the provinces form.")
)
PROVINCE_SETTINGS = (
    replace(
        BASE_YEAR,
        help=msg("The year that the provinces start from. If blank, the first that both tables have."),
    ),
    REGION,
    RETIREMENT_AGE,
    SMOOTH,
)
CONVERGENCE_YEAR = Setting(
    "convergence_year",
    "year",
    None,
    msg(
        "The year in which the provinces reach the region's rates. "
        "If blank, {span} years after the base year.",
        span=YEARS_TO_CONVERGE,
    ),
)

_COUNT_SETTINGS = (
    Setting(
        "result_years",
        "years",
        None,
        msg("The years of the result, as in 2024-2030; 2040. If blank, those that both tables have."),
    ),
    RETIREMENT_AGE,
    FIRST_AGE,
)
_AGE_GROUPS = Setting(
    "age_groups", "text", None, msg("Age groups, such as 16-64, or 16-24; 25-54; 55+. If blank, all ages.")
)
ACTIVE_SETTINGS = (_AGE_GROUPS, *_COUNT_SETTINGS)
DECOMPOSE_SETTINGS = (
    replace(_AGE_GROUPS, help=msg("One age group, such as 16-64. If blank, all ages.")),
    *_COUNT_SETTINGS,
)

TEMPLATE_SETTINGS = (
    Setting(
        "to_year",
        "year",
        None,
        msg(
            "The last year to project. If blank, the population's last, or the base year + {span}.",
            span=DEFAULT_HORIZON,
        ),
    ),
    LEVEL,
    RETIREMENT_EFFECT,
    PATHS,
    SEED,
    *PROJECTION_SETTINGS,
    REGION,
    CONVERGENCE_YEAR,
    Setting(
        "provinces_add_up",
        "yes/no",
        False,
        msg(
            "Whether provinces' rates, the base year's too, are moved so that their actives sum "
            "to the region's."
        ),
    ),
    Setting(
        "group_weights",
        "choice",
        "population",
        msg(
            "How single ages weigh in their group's rate: by the base year's population, "
            "or as in the formulas."
        ),
        ("population", "standard"),
    ),
    replace(
        _AGE_GROUPS,
        help=msg("The age groups of the tables, as in 16-24; 25-54; 55+. If blank, those of the rates."),
    ),
    BACKTEST_FROM,
)
