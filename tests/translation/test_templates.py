"""Every template, in every language: nothing left in English, and the same numbers."""

import numpy as np
import pytest

from tests.translation import leftovers
from xlhh import catalog, jobs, locale
from xlhh.tables import read_book

CASES = [(language, kind) for language in locale.languages()[1:] for kind in catalog.kinds()]


@pytest.fixture(scope="module", params=CASES, ids="-".join)
def made(request, tmp_path_factory):
    language, kind = request.param
    folder = tmp_path_factory.mktemp(kind)
    with leftovers.wordless(language):
        return language, kind, leftovers.run(kind, language, folder)


def numbers(path):
    sheets = [grid.cells.ravel().tolist() for grid in read_book(path).values()]
    return [np.sort([cell for cell in cells if type(cell) in (int, float)]) for cells in sheets]


def test_it_runs_to_the_same_numbers_as_the_english_one(made, tmp_path):
    _, kind, paths = made
    for own, english in zip(paths, leftovers.run(kind, "en", tmp_path), strict=True):
        for found, expected in zip(numbers(own), numbers(english), strict=True):
            np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-9)


def test_its_example_is_recognised(made, tmp_path):
    _, kind, paths = made

    def examples(path):
        inputs = jobs.take_inputs(catalog.kinds()[kind], read_book(path), {}, [], None)
        return inputs.examples, inputs.illustrative

    assert examples(paths[0]) == examples(jobs.new_workbook(kind, tmp_path / "english.xlsx"))


def test_no_english_is_left(made):
    language, kind, paths = made
    if left := leftovers.english_left(language, paths):
        pytest.fail(
            f"English is left in {kind} (§ is a message). Make a sentence a msg(); give a "
            f"sheet, header or label a line `@name = translation` in `python -m tests.translation {kind} "
            "--run --fill -`.\n" + "\n".join(left),
            pytrace=False,
        )
