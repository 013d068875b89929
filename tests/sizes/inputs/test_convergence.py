import numpy as np
import pytest

from tests.sizes.histories import generated, history_of
from xlhh.arrays import Band
from xlhh.errors import InputError
from xlhh.notices import collect_warnings
from xlhh.settings import Entry, resolve
from xlhh.sizes.fits import bounded_curves, converge
from xlhh.sizes.inputs.convergence import TERRITORY_ALIASES, hypothesis
from xlhh.sizes.model.convergence import fit_convergent
from xlhh.sizes.model.hor import fit_curves
from xlhh.sizes.options import CONVERGENCE_SETTINGS, YEAR_SETTINGS
from xlhh.tables import read_records

HISTORY = history_of(generated(1, 4, 10, 3, (1e4, 1e5)).shares, names=["España", "Cádiz", "Jaén", "001"])
SIZES = (Band(1, 1), Band(2, 2), Band(3, None))
BOUNDS = ["territory", "year", "size", "lower", "upper"]


def settings(**given):
    return resolve((*YEAR_SETTINGS, *CONVERGENCE_SETTINGS), [Entry(*pair) for pair in given.items()])


def records(rows):
    return rows and read_records(rows, "territories", aliases=TERRITORY_ALIASES)


def run(territories=None, bounds=None, **given):
    stated = hypothesis(HISTORY, 2030, 0.0, records(territories), settings(**given), SIZES, records(bounds))
    return converge(HISTORY, SIZES, stated, settings(**given))


def shares(curves, year=2030):
    return curves.shares(np.array([year]))[:, 0]


@pytest.mark.parametrize(("typed", "index"), [("espana", 0), ("001", 3)])
def test_all_converge_to_the_territory_that_the_setting_names(typed, index):
    expected = shares(fit_curves(HISTORY, "IHOR"))[index]
    np.testing.assert_allclose(shares(run(converge_to=typed).fit.curves), [expected] * 4, atol=1e-8)


@pytest.mark.parametrize("typed", ["45,5; 34,5; 20", "0.455;0.345;0.2;", "45.5%; 34.5%; 20%"])
def test_a_distribution_may_be_typed_in_any_unit(typed):
    np.testing.assert_allclose(
        shares(run(converge_to=typed).fit.curves), [[0.455, 0.345, 0.2]] * 4, atol=1e-8
    )


def test_a_rounded_distribution_is_scaled_with_a_warning():
    with collect_warnings() as notices:
        np.testing.assert_allclose(run(converge_to="33; 33; 33").fit.limit, 1 / 3)
    assert ["add up to 99" in notice.message for notice in notices] == [True]


def test_a_groups_own_target_overrides_the_setting_and_a_lone_territory_may_have_one():
    table = [
        ["territory", "group", "converge to"],
        ["España", "a", None],
        ["Cádiz", "a", "España"],
        ["Jaén", "a", None],
        ["001", "b", None],
    ]
    with collect_warnings() as notices:
        found = shares(run(table, converge_to="50; 30; 20").fit.curves)
    np.testing.assert_allclose(
        found, [*[shares(fit_curves(HISTORY, "IHOR"))[0]] * 3, [0.5, 0.3, 0.2]], atol=1e-8
    )
    assert not notices


def test_bounds_come_from_either_table_beside_weights():
    table = [
        ["territory", "weight", "year", "size", "lower"],
        *([name, 2, None, None, None] for name in HISTORY.territories),
        ["cadiz", None, 2030, "3+", "45%"],
    ]
    result = run(table, [["Año", "size", "máximo"], ["2018-2020", 1, 0.2]])
    np.testing.assert_allclose(result.fit.limit[0, 2], 0.45, atol=1e-7)
    assert result.fit.curves.shares(np.arange(2018, 2021))[..., 0].max() == pytest.approx(0.2, abs=1e-7)
    np.testing.assert_array_equal(result.weights, 0.25)


def test_bounds_work_without_convergence():
    curves = bounded_curves(
        HISTORY, SIZES, "HOR", records([BOUNDS, ["Jaén", 2030, 2, 0.6, None]]), settings()
    )
    assert shares(curves)[2, 1] == pytest.approx(0.6, abs=1e-7)
    np.testing.assert_allclose(shares(curves)[0], shares(fit_curves(HISTORY, "HOR"))[0])


def test_the_nearest_optimum_usually_keeps_a_rare_size_from_taking_over():
    """On any one noisy table, rounding can decide which optimum is nearest."""
    best, nearest = (
        [fit_convergent(generated(seed, 6, 7, 6), 2100, 0.01, np.ones(6), optimum=word) for seed in range(8)]
        for word in ("best", "nearest")
    )
    assert all(b.objective <= n.objective * (1 + 1e-6) for b, n in zip(best, nearest, strict=True))
    assert sum(fit.limit[0, -1] > 0.9 for fit in best) >= 5
    assert sum(fit.limit[0, -1] < 0.1 for fit in nearest) >= 6


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("Espanya", "Did you mean 'España'"),
        ("50, 30, 20", "3 shares separated by semicolons"),
        ("50; 50", "the data have 3 sizes"),
        ("50; 30; 10", "add up to 90"),
        ("50; x; 10", "cannot be ' x'"),
        ("120; -10; -10", "0 or more"),
    ],
)
def test_a_bad_target_is_explained_at_its_cell(typed, message):
    with pytest.raises(InputError, match=message) as caught:
        run([["territory", "converge_to"], ["Jaén", typed]])
    assert caught.value.cell.endswith("B2")


@pytest.mark.parametrize(
    ("rows", "cell", "message"),
    [
        ([["Cádiz", "a", "España"], ["Jaén", "a", "001"]], "C3", "another converge_to than its group"),
        ([["Cádiz", "a", "España"]], "C2", "Others converge to España"),
    ],
)
def test_targets_that_contradict_each_other_are_refused(rows, cell, message):
    with pytest.raises(InputError, match=message) as caught:
        run([["territory", "group", "converge_to"], *rows])
    assert caught.value.cell.endswith(cell)


@pytest.mark.parametrize(
    ("row", "cell", "message"),
    [
        (["Cadis", 2030, 1, 0.1, None], "A2", "Did you mean 'Cádiz'"),
        (["Jaén", None, 1, 0.1, None], "B2", "year is missing"),
        (["Jaén", 1990, 1, 0.1, None], "B2", "Give years from 2001 to 2310"),
        (["Jaén", "soon", 1, 0.1, None], "B2", "cannot be 'soon'"),
        (["Jaén", 2030, 3, 0.1, None], "C2", r"Use one of: 1, 2 and 3\+"),
        (["Jaén", 2030, None, 0.1, None], "C2", "size is missing"),
        (["Jaén", 2030, 1, None, None], "D2", "no bound"),
        (["Jaén", 2030, 1, 0.5, 0.4], "D2", "at least 50.00% and at most 40.00%"),
        (["Jaén", 2030, 1, None, 40], "E2", "such as 12%"),
    ],
)
def test_a_bad_bound_is_explained_at_its_cell(row, cell, message):
    with pytest.raises(InputError, match=message) as caught:
        run([BOUNDS, row])
    assert caught.value.cell.endswith(cell)
