"""These tests install xlhh for the Windows user and remove it again, so only .ci/windows runs them."""

import os
import shutil
import sys

import pytest

collect_ignore_glob = [] if sys.platform == "win32" and os.environ.get("XLHH_BUNDLE") else ["*"]


@pytest.fixture(scope="session")
def installed():
    """What a double click on install.cmd said, on a PC that had no Python."""
    from tests.windows import pc

    assert not shutil.which("python") and not pc.ADDIN.exists() and not pc.ROOT.exists()
    status, said = pc.run(pc.BUNDLE / "install.cmd")
    assert status == 0, said
    return said


@pytest.fixture(scope="module")
def dll():
    from tests.windows.com import Dll

    line = Dll()
    yield line
    line.close()


@pytest.fixture
def excel(installed, dll, monkeypatch):
    """The installed add-in's VBA in the model of Excel, with the real DLL, COM and server behind it."""
    from tests.udfs.excel.model import Excel
    from tests.windows import pc

    model = Excel(monkeypatch, file=pc.ADDIN, outside=dll)
    model.add_workbook()
    return model
