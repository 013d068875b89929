"""What tests share: the real data beside the checkout, and LibreOffice."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"


def require(present, reason):
    """Skip a test that lacks something; in CI, fail it."""
    if not present:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


def shared(name):
    """The path of a file under ../shared."""
    require((SHARED / name).exists(), f"../shared/{name} is absent")
    return SHARED / name


def soffice():
    """The path of LibreOffice."""
    require(shutil.which("soffice"), "LibreOffice is not installed")
    return shutil.which("soffice")
