import numpy as np
import pytest

from tests.positions.persons import dutch, model_of
from xlhh.positions.inputs.tree import choose_tree, paper_tree, read_forks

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
