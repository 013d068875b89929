"""The settings of projections and forecasts. `model.options` has those that the models take, with types."""

from __future__ import annotations

from xlhh.messages import msg
from xlhh.settings import LEVEL, PATHS, SEED, Setting

DEFAULT_HORIZON = 30
FIT_YEARS = 60
"""Chosen on back-tests of Spain from 1980 to 2010, as were the default models."""
MIGRATION_YEARS = 30
SHORTEST_HISTORY = 3
"""In years. Up to `FEWEST_YEARS`, a forecast takes a standard trend and spread."""
FORECAST_OPEN_AGE = 100
MODELS = ("lee_carter", "bounded")


MORTALITY_PER = Setting(
    "mortality_per",
    "integer",
    None,
    msg("The death rates are per this many persons, such as 1000. If blank, 1, or 1000 with a warning."),
    minimum=1,
)
FERTILITY_PER = Setting(
    "fertility_per",
    "integer",
    None,
    msg("The fertility rates are per this many women, such as 1000. If blank, 1, or 1000 with a warning."),
    minimum=1,
)
TOTAL_NAME = Setting(
    "total_name",
    "text",
    None,
    msg("A name for the sum of all the territories, to add it to the results."),
    formerly=("region",),
)
METHOD = Setting(
    "method",
    "choice",
    "forecast",
    msg(
        "forecast: the rates are histories, and results have intervals. projection: they are your "
        "assumptions."
    ),
    ("forecast", "projection"),
)
MAX_ORDER = Setting(
    "max_order",
    "integer",
    3,
    msg("The most lags in an autoregression; 0 gives random walks."),
    minimum=0,
    maximum=8,
)
PROJECTION_SETTINGS = (
    Setting("base_year", "year", None, msg("The year of the starting population. If blank, the latest.")),
    Setting(
        "open_age",
        "integer",
        None,
        msg(
            "The first age of the open group. If blank, the population's own, and in a forecast at "
            "most {age}.",
            age=FORECAST_OPEN_AGE,
        ),
        minimum=1,
        maximum=130,
    ),
    Setting("sex_ratio", "number", 1.05, msg("Boys born for each girl."), minimum=0.5, maximum=2),
    TOTAL_NAME,
    MORTALITY_PER,
    FERTILITY_PER,
)
AGE_DEFINITION = Setting(
    "age_definition",
    "choice",
    "completed",
    msg(
        "completed: rates by age at the event. reached: a projection's assumptions are by the age reached in "
        "the year, and mortality and emigration are each cohort's probabilities."
    ),
    ("completed", "reached"),
)
PROJECT_SETTINGS = (*PROJECTION_SETTINGS, AGE_DEFINITION)
RATE_MODELS = (
    Setting(
        "mortality_model",
        "choice",
        "lee_carter",
        msg("Whether mortality keeps its pace of decline (lee_carter) or nears a limit (bounded)."),
        MODELS,
    ),
    Setting(
        "fertility_model",
        "choice",
        "lee_carter",
        msg("Whether children per woman vary about their recent level (lee_carter) or are a bounded series."),
        MODELS,
    ),
)
LAST_FIT_YEAR = Setting(
    "last_fit_year", "year", None, msg("The last year of the histories to use. If blank, all.")
)
FIT_SETTINGS = (
    Setting(
        "first_fit_year",
        "year",
        None,
        msg(
            "The first year of the histories to use. If blank, the last {years}, from 1950 on.",
            years=FIT_YEARS,
        ),
    ),
    Setting(
        "skip_years", "years", (), msg("Years of exceptional mortality to leave out, such as 2020; 2021.")
    ),
    Setting(
        "hump_years", "years", (), msg("Years of a passing rise in young men's mortality, such as 1984-1998.")
    ),
    Setting(
        "mortality_factors", "integer", 1, msg("Common factors of the death rates."), minimum=1, maximum=5
    ),
    Setting(
        "fertility_factors", "integer", 2, msg("Common factors of the fertility rates."), minimum=1, maximum=5
    ),
    MAX_ORDER,
    Setting(
        "changing_trends",
        "yes/no",
        True,
        msg("Whether mortality, fertility and migration may change more than they did in their past."),
    ),
    Setting(
        "coherent", "yes/no", True, msg("Whether men's and women's mortality are kept from drifting apart.")
    ),
    Setting(
        "smooth_mortality", "yes/no", True, msg("Whether the fit discounts noisy ages and smooths over age.")
    ),
    Setting(
        "jump_off",
        "choice",
        "observed",
        msg("Whether the rates go on from the last observed year or return to the fitted age pattern."),
        ("observed", "fitted"),
    ),
    Setting(
        "highest_e0_bound",
        "number",
        None,
        msg("The highest limit of life expectancy to weigh. If blank, 24 years above the data."),
        minimum=1,
        maximum=200,
    ),
    Setting(
        "highest_tfr_bound",
        "number",
        None,
        msg("The highest limit of the fertility index to weigh. If blank, 5 children above the lowest."),
        minimum=0.1,
        maximum=30,
    ),
    Setting(
        "lowest_tfr", "number", None, msg("No path has fewer children per woman. If blank, 0.5."), minimum=0
    ),
    Setting(
        "highest_tfr",
        "number",
        None,
        msg("No path has more children per woman. If blank, 4, or a quarter above the data if that is more."),
        minimum=0.1,
    ),
)
MIGRATION_MODEL = Setting(
    "migration_model",
    "choice",
    None,
    msg(
        "Whether migration after its last year is simulated from its past or held. If blank, simulated "
        "where there are {years} past years.",
        years=SHORTEST_HISTORY,
    ),
    ("autoregressive", "held"),
)
CHANCE = Setting(
    "chance",
    "yes/no",
    None,
    msg(
        "Whether births and deaths vary by chance, as they do in small places. If blank, yes under a million "
        "inhabitants, unless the population seems to be in thousands."
    ),
)
MODEL_SETTINGS = (*RATE_MODELS, MIGRATION_MODEL, CHANCE, *PROJECTION_SETTINGS, LAST_FIT_YEAR, *FIT_SETTINGS)
FORECAST_SETTINGS = (LEVEL, PATHS, SEED, *MODEL_SETTINGS)
LEE_CARTER_SETTINGS = (
    Setting("factors", "integer", 1, msg("The number of factors."), minimum=1, maximum=5),
    Setting("first_fit_year", "year", None, msg("The first year to use. If blank, the table's first.")),
    LAST_FIT_YEAR,
)
ABRIDGED = Setting("abridged", "yes/no", False, msg("Whether to group the ages as 0, 1-4, 5-9 and so on."))
SERIES_SETTINGS = (
    MAX_ORDER,
    Setting("drift", "yes/no", True, msg("Whether the series has a trend. Choose no for a fertility index.")),
)
