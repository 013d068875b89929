import pytest

from tests.microsim import runs
from tests.microsim.runs import rows
from xlhh.errors import InputError
from xlhh.microsim.inputs.stocks import read_stocks


def stocks(**tables):
    start = runs.model({"persons": runs.singles(100, weight=1000)}, only_events="marriage").start
    return {stock.name: stock for stock in read_stocks(runs.inputs(tables), start, 18)}


def test_thousands_are_recognised_and_large_sizes_joined():
    found = stocks(
        observed_sizes=rows("year 1 2 3-4 5 6+", (2020, 35, 30, 30, 6, 4), (2021, 36, 30, 30, 6, 5))
    )
    assert list(found) == ["all", "size_1", "size_2", "size_3-4", "size_5+"]
    assert found["size_5+"].values.tolist() == [10_000, 11_000] and found["all"].values.tolist() == [
        105_000,
        107_000,
    ]
    assert found["size_3-4"].classes.tolist() == [False, False, True, True, False]


@pytest.mark.parametrize("whole", [1, 100])
def test_shares_say_nothing_of_the_total(whole):
    found = stocks(observed_sizes=rows("year 1 2 3+", (2020, 0.3 * whole, 0.3 * whole, 0.4 * whole)))
    assert (
        "all" not in found and found["size_3+"].is_share and found["size_3+"].values == pytest.approx([0.4])
    )


def test_types_may_be_a_few_and_in_spanish():
    table = rows("año tipo hogares", (2020, "Unipersonal", 30_000), (2020, "Pareja con hijos", 35_000))
    found = stocks(observed_types=table)
    assert {name: stock.classes.sum() for name, stock in found.items()} == {
        "alone": 2,
        "couple_with_children": 4,
    }


def test_a_series_is_brought_to_the_persons_level_unless_it_begins_later():
    around = stocks(observed_sizes=rows("year households", (2019, 88_000), (2021, 92_000)))["all"]
    later = stocks(observed_sizes=rows("year households", (2025, 110_000)))["all"]
    assert around.targets(2020, 99_000) == pytest.approx([96_800, 101_200]) and later.targets(
        2020, 99_000
    ) == [110_000]


@pytest.mark.parametrize(
    ("sheet", "table", "message"),
    [
        ("observed_sizes", rows("year households", (2025, 8_000_000), (2026, 8_100_000)), "one territory"),
        (
            "observed_sizes",
            rows("year households", (2020, 400_000), (2025, 410_000)),
            "no year to calibrate to after 2025",
        ),
        ("observed_sizes", rows("year 2 3+", (2026, 200_000, 200_000)), "from 1 without a gap"),
        (
            "observed_sizes",
            rows("year 1 2 3+", (2025, 1e5, 1e5, 2e5), (2026, 1e5, None, 2e5)),
            "C3: The figure is missing",
        ),
        (
            "observed_types",
            rows("year type households", (2026, "lone parents", 30_000)),
            "Did you mean 'lone_parent'",
        ),
        ("factors", rows("event factor", ("leaving_home", -1)), "B2: A factor cannot be -1"),
        ("factors", rows("event factor", ("leaving_home", None)), "no observed households"),
        ("factors", rows("event factor", ("birth", 1), ("birth", 2)), "A3: .*twice"),
        ("factors", rows("event factor", ("education", 2)), "cannot be scaled"),
        ("factors", rows("event factor age", ("birth", 2, "20-24")), "cannot use a column age"),
    ],
)
def test_bad_input_names_the_cell_and_the_remedy(sheet, table, message):
    with pytest.raises(InputError, match=message) as caught:
        runs.study({sheet: table}, only_events="leaving_home")
    assert caught.value.remedy and caught.value.cell
