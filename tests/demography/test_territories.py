from xlhh.demography.territories import match_territories


def test_a_code_before_a_name_is_overlooked_unless_it_tells_two_apart():
    assert match_territories(["12 Galicia", "Aragon"], ["02 Aragón", "Galicia"]) == [1, 0]
    assert match_territories(["Mieres", "03 Mieres"], ["17105 Mieres", "33037 Mieres"]) == [None, None]
    assert match_territories(["17105 Mieres", "33037 Mieres"], ["Mieres", "Olot"]) == [None, None]
