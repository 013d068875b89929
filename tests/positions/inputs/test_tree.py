import pytest

import xlhh
from tests.positions.persons import generated, regrouped
from xlhh.positions.inputs.aliases import PAPER_POSITIONS, position_named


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
