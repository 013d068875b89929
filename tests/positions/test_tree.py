import numpy as np
import pytest

import xlhh
from tests.positions.persons import dutch, generated, model_of, regrouped
from xlhh.positions.inputs.aliases import PAPER_POSITIONS, position_named
from xlhh.positions.model.tree import choose_tree, paper_tree, read_forks

SHARES = np.random.default_rng(0).dirichlet(np.ones(9), 200).T


def test_the_first_tree_gives_equations_1_to_8():
    a1, a2, a3, a4, a5, a6, a7, a8, a9 = SHARES
    odds = [
        (a2 + a5 + a6) / (1 - a2 - a5 - a6),
        (a5 + a6) / a2,
        a5 / a6,
        (a3 + a4) / (a1 + a7 + a8 + a9),
        a3 / a4,
        a1 / (a7 + a8 + a9),
        a7 / (a8 + a9),
        a9 / a8,
    ]
    assert paper_tree("1").labels == list(range(1, 9))
    assert paper_tree("1").logits(SHARES) == pytest.approx(np.log(odds), abs=1e-12)


def test_the_second_tree_gives_the_shares_a_to_h():
    child, alone, coh0, coh1, mar0, mar1, lone, other, inst = SHARES
    fractions = [
        coh1 + mar1 + lone,
        mar1 / (coh1 + mar1 + lone),
        coh1 / (coh1 + lone),
        child / (child + alone + coh0 + mar0 + other + inst),
        alone / (alone + coh0 + mar0 + other + inst),
        coh0 / (coh0 + mar0 + other + inst),
        mar0 / (mar0 + other + inst),
        inst / (inst + other),
    ]
    assert paper_tree("2").labels == list("abcdefgh")
    assert 1 / (1 + np.exp(-paper_tree("2").logits(SHARES))) == pytest.approx(np.array(fractions), abs=1e-12)


@pytest.mark.parametrize("number", "12")
def test_dutch_shares_go_to_logits_and_back_with_their_zeros(number):
    shares, tree = model_of(dutch()).history.shares, paper_tree(number)
    back = tree.shares(tree.logits(shares))
    assert np.abs(back - shares).max() < 1e-12
    assert np.array_equal(back == 0, shares == 0)


@pytest.mark.parametrize("seed", range(20))
def test_any_tree_in_any_order_goes_to_logits_and_back(seed):
    random = np.random.default_rng(seed)
    positions = [f"p{number}" for number in range(random.integers(2, 13))]
    tops, splits = list(positions), []
    while len(tops) > 1:
        random.shuffle(tops)
        splits.append(f"s{len(splits)} = {tops.pop()} | {tops.pop()}")
        tops.append(f"s{len(splits) - 1}")
    text = "; ".join(random.permutation(splits))
    tree = choose_tree(positions, text, read_forks(text), np.ones(len(positions)))
    shares = random.dirichlet(np.ones(len(positions)), 50).T
    assert np.abs(tree.shares(tree.logits(shares)) - shares).max() < 1e-12


@pytest.mark.parametrize(
    "labels",
    [
        "CHLD, SIN0, COH0, COH+, MAR0, MAR+, SIN+, OTHR, INST",
        "chld, SINO, COHO, coh +, MARO, Mar+, sin+, othr, inst",
        "Child, Living alone, Cohabiting without children, Cohabiting with children, Married: no children, "
        "Married (with children), Single parent, Other, Institution",
        "Hijo/a, Vive solo/a, Pareja de hecho sin hijos, Pareja de hecho con hijos, Casado/a sin hijos, "
        "Casado/a con hijos, Monoparental, Otros, Institución",
    ],
)
def test_codes_and_plain_names_give_the_same_result(labels):
    assert tuple(map(position_named, labels.split(", "))) == PAPER_POSITIONS
    renamed = regrouped(dict(zip(PAPER_POSITIONS, labels.split(", "), strict=True)))
    wide = renamed.pivot_table("persons", ["year", "sex", "age"], "position").reset_index()
    assert xlhh.hp_errors(renamed).equals(xlhh.hp_errors(generated()))
    assert xlhh.hp_errors(wide).equals(xlhh.hp_errors(generated()))


def test_a_code_without_its_sign_is_not_guessed():
    assert [position_named(code) for code in ("COH", "MAR", "SIN", "single")] == [None] * 4


def test_the_papers_tree_loses_the_split_of_a_position_that_the_data_lack():
    errors = xlhh.hp_errors(generated().query("position != 'institutional'"))
    assert errors.split.unique().tolist() == list(range(1, 8))
    assert errors.second.iloc[-1] == "other"
    assert "no position institutional" in errors.attrs["warnings"][0]


def test_without_a_tree_other_positions_are_split_off_largest_first():
    persons = regrouped(lambda name: "partner" if name.endswith("children") else name)
    errors = xlhh.hp_errors(persons)
    assert errors["first"].unique().tolist()[:3] == ["partner", "child", "alone"]


@pytest.mark.parametrize(
    ("tree", "message"),
    [
        ("3", "tree cannot hold '3'"),
        ("1", "no place for partner"),
        ("alone | partner", "no place for other"),
        ("t = alone | r; r = partner | others2", "names 'others2', which is neither"),
        ("t = alone | r; r = partner | SIN0", "has 'SIN0' on two sides"),
        ("t = alone | other; r = partner | child", "the splits t and r at its top"),
        ("t = alone | r; r = partner | t", "no split at its top"),
        ("t = alone | other; r = partner | r", "'r' inside itself"),
        ("t = alone | other; t = partner | other", "the name 't' for two things"),
        ("t = alone | other; other = partner | child", "the name 'other' for two things"),
        ("t = alone | ", "lacks its name or one of its two sides"),
    ],
)
def test_a_faulty_tree_is_explained(tree, message):
    persons = regrouped(lambda name: {"a": "alone", "m": "partner"}.get(name[0], "other"))
    with pytest.raises(xlhh.InputError, match=message):
        xlhh.hp_errors(persons, tree=tree)
