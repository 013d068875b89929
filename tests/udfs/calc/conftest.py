"""One Calc for all the tests, as installing the add-in and starting Calc take longest."""

import pytest

from tests.udfs.calc.session import calc_session


@pytest.fixture(scope="session")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("Begoña Muñoz")


@pytest.fixture(scope="session")
def calc(home):
    with calc_session(home) as session:
        yield session
