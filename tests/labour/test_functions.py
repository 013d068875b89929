import pytest

import xlhh


def test_logistic_trend_follows_the_annex():
    series = [["year", "value"], [2000, 20], [2001, 50], [2003, 1600 / 17]]
    trend = xlhh.logistic_trend(series, 2004, 0, 100)
    assert trend.value.tolist() == pytest.approx([20, 50, 80, 1600 / 17, 6400 / 65])
    assert trend.observed.isna().tolist() == [False, False, True, False, True]
    with pytest.raises(xlhh.InputError, match=r"B4: 94\.1.* is not between 0 and 90"):
        xlhh.logistic_trend(series, 2004, 0, 90)
