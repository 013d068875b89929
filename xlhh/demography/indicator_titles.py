"""What each indicator is called in charts and summaries, by its name in result tables."""

from xlhh.messages import msg

TITLES: dict[str, str] = {
    "population": msg("Population"),
    "e0_male": msg("Life expectancy of men"),
    "e0_female": msg("Life expectancy of women"),
    "tfr": msg("Children per woman"),
    "share_0_15": msg("Share aged 0-15"),
    "share_16_64": msg("Share aged 16-64"),
    "share_65_plus": msg("Share aged 65 and over"),
    "dependency": msg("Dependency ratio"),
    "youth_dependency": msg("Youth dependency ratio"),
    "old_age_dependency": msg("Old-age dependency ratio"),
    "population_0_15": msg("Population aged 0-15"),
    "population_16_64": msg("Population aged 16-64"),
    "population_65_plus": msg("Population aged 65 and over"),
    "births": msg("Births"),
    "deaths": msg("Deaths"),
    "net_migration": msg("Net migration"),
    "households": msg("Households"),
    "mean_household_size": msg("Mean household size"),
    "share_alone": msg("Share living alone"),
    "labour_force": msg("Labour force"),
    "activity_rate": msg("Activity rate"),
}
# Released result tables use these names too.
TITLES |= {"total": TITLES["population"], "mean_size": TITLES["mean_household_size"]}
