"""The outlook's settings: its own, then each subject's under a heading."""

from xlhh.labour.options import CONVERGENCE_YEAR, PROJECTION_SETTINGS, RETIREMENT_EFFECT
from xlhh.messages import msg
from xlhh.population import options as population_options
from xlhh.positions import options as positions_options
from xlhh.settings import LEVEL, PATHS, SEED, Setting
from xlhh.sheets.choose import CHART_TERRITORIES
from xlhh.sizes.options import FORECAST_SETTINGS, OPEN_SIZE

PRIVATE_SHARE = Setting(
    "private_share",
    "number",
    None,
    msg(
        "Without the sheet persons: the share of the population that lives in private households. If blank, "
        "1."
    ),
    minimum=0.5,
    maximum=1,
)
_GENERAL = (
    Setting(
        "region",
        "text",
        None,
        msg(
            "The region's name, as the sheets have it. The population's other territories are its provinces."
        ),
    ),
    Setting(
        "base_year",
        "year",
        None,
        msg("The year to start from. If blank, the population's latest, or a ready-made projection's first."),
    ),
    Setting(
        "to_year",
        "year",
        None,
        msg(
            "The last year. If blank, {years} years after the start, or a ready-made projection's last.",
            years=population_options.DEFAULT_HORIZON,
        ),
    ),
    LEVEL,
    PATHS,
    SEED,
    CHART_TERRITORIES,
)
_SUBJECTS = {
    msg("Population"): (
        population_options.METHOD,
        population_options.AGE_DEFINITION,
        *(one for one in population_options.MODEL_SETTINGS if one != population_options.TOTAL_NAME),
    ),
    msg("Labour force"): (CONVERGENCE_YEAR, RETIREMENT_EFFECT, *PROJECTION_SETTINGS),
    msg("Households by position"): positions_options.MODEL_SETTINGS,
    msg("Households by size"): (OPEN_SIZE, PRIVATE_SHARE, *FORECAST_SETTINGS),
}
_OWN = {
    heading: [setting for setting in settings if setting.name not in {s.name for s in _GENERAL}]
    for heading, settings in _SUBJECTS.items()
}
SETTINGS = (*_GENERAL, *(setting for settings in _OWN.values() for setting in settings))
HEADINGS = {settings[0].name: heading for heading, settings in _OWN.items()}
