import pytest

from xlhh.outlook.inputs.past_population import is_history


@pytest.mark.parametrize(
    ("first", "last", "observed", "to_year", "expected"),
    [
        (2002, 2017, None, None, True),
        (2002, 2025, 2021, None, True),
        (2020, 2036, 2035, None, True),
        (2020, 2036, None, 2060, True),
        (2025, 2050, None, None, False),
        (1971, 2050, 2024, None, False),
        (2025, 2050, 2024, 2060, False),
        (2012, 2025, 2013, None, False),
    ],
)
def test_the_workbook_alone_tells_a_history_from_a_projection(first, last, observed, to_year, expected):
    assert is_history(list(range(first, last + 1)), observed, None, to_year) == expected
