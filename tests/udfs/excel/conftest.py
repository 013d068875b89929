import pytest

from tests.udfs.excel.model import excel_with_table


@pytest.fixture
def excel(monkeypatch):
    return excel_with_table(monkeypatch)
