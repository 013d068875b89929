import numpy as np

from xlhh.sheets.charts import BLACK, Interval, LineChart, Series
from xlhh.sheets.choose import charted
from xlhh.sheets.colors import MEN, WOMEN, Colors


def chart(*series, intervals=()):
    return LineChart("t", "x", "y", [1], series, intervals)


def lines(*names):
    return chart(*(Series(name, [1], color) for color, name in enumerate(names)))


def test_a_name_has_one_colour_throughout_and_shares_it_with_none_beside_it():
    charts = [lines("Low", "High"), lines("Medium"), lines("High", "Medium", "Low"), lines("Women", "Men")]
    drawn = [{one.name: one.color for one in Colors(charts).applied(c).series} for c in charts]
    assert drawn[0] | drawn[1] == drawn[2] and len(set(drawn[2].values())) == 3
    assert drawn[3] == {"Men": MEN, "Women": WOMEN}


def test_markers_and_bands_follow_their_line():
    series = Series("Men, 2030", [1], 3, key="male"), Series("past", [1], 3, "markers", False)
    one = chart(*series, Series("Observed", [1], BLACK), intervals=[Interval("band", [0], [2], 3)])
    drawn = Colors([one]).applied(one)
    assert [part.color for part in (*drawn.series, *drawn.intervals)] == [MEN, MEN, BLACK, MEN]


def test_every_line_is_named_and_an_empty_one_is_left_out():
    one = chart(Series("a", [1], legend=False), Series("b", [np.nan], 1))
    assert [(line.name, line.legend) for line in Colors([one]).applied(one).series] == [("a", True)]


def test_the_whole_and_the_largest_territories_lead_unless_others_are_named():
    names, sizes = ["Aarau", "Bern", "Switzerland", "Zug"], [10, 70, 100, 20]
    assert charted(names, None, 3, sizes) == [2, 1, 3]
    assert charted(names, "zug; Aarau", 3, sizes) == [3, 0]
