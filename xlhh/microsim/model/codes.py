"""The events and the categories. A category is held as its place in one of these tuples; NONE if unknown."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
"""Columns are as narrow as their values allow, so their types differ."""

NONE = -1
OLDEST = 120
AGES = OLDEST + 1
LARGEST = 50_000_000
"""The most persons that one replicate simulates."""
MOST_YEARS = 150
"""The longest run."""

MARITAL = ("single", "married", "separated", "divorced", "widowed")
SINGLE, MARRIED, SEPARATED, DIVORCED, WIDOWED = range(5)
LEVELS = ("low", "medium", "high")
LOW, MEDIUM, HIGH = range(3)
LABOUR = ("employed", "unemployed", "inactive", "retired")
EMPLOYED, UNEMPLOYED, INACTIVE, RETIRED = range(4)
PLACES = ("region", "other_region", "abroad")
REGION, OTHER_REGION, ABROAD = range(3)
ORPHAN = ("no", "mother", "father", "both")
"""Which parent has died: 1 for the mother plus 2 for the father."""
SCHOOLS = ("none", "kindergarten", "primary", "secondary", "tertiary")
DWELLINGS = ("private", "communal")
NO_YES = ("no", "yes")

POSITIONS = (
    "child",
    "alone",
    "cohabiting_no_children",
    "married_no_children",
    "cohabiting_with_children",
    "married_with_children",
    "lone_parent",
    "other",
    "institutional",
)
CHILD, ALONE, COHABITING, LONE_PARENT, OTHER, INSTITUTIONAL = 0, 1, 2, 6, 7, 8
TYPES = (
    "men_alone",
    "women_alone",
    "married_couple",
    "cohabiting_couple",
    "lone_father",
    "lone_mother",
    "other",
    "communal",
)
CATEGORIES = ("couple_with_children", "lone_parent", "with_man", "women_only")
"""The four kinds of household that emigrate."""

EMIGRATION = ("emigration_abroad", "emigration_other_regions")
IMMIGRATION = {"immigration_abroad": ABROAD, "immigration_other_regions": OTHER_REGION}
EVENTS = (
    "death",
    *EMIGRATION,
    *IMMIGRATION,
    "education",
    "labour_entry",
    "labour_exit",
    "unemployment",
    "retirement",
    "leaving_home",
    "union_dissolution",
    "union_formation",
    "marriage",
    "birth",
    "communal_entry",
    "communal_exit",
    "complex_exit",
    "complex_entry",
)
"""In the order in which they run. Each is the name of a sheet, and of the setting that switches it off."""
WORK = ("labour_entry", "labour_exit", "unemployment", "retirement")
WOMEN_DRIVEN = ("union_dissolution", "union_formation", "marriage", "birth")
LOGGED = (*EVENTS, "widowhood", "orphanhood", "rehoming")
"""The events, and what follows from them."""
