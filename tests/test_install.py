"""The package as users get it: built from the sources, installed elsewhere and run from another folder."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT, require, result_table
from xlhh import catalog

PIP = (sys.executable, "-m", "pip", "-q")
LOCAL = ("--no-deps", "--no-build-isolation", "--no-index")


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def sources(tmp_path):
    folder = tmp_path / "sources"
    for name in ("xlhh", "udfs"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    return folder


def install(requirement, site):
    run(*PIP, "install", *LOCAL, "--target", site, requirement)
    return {path.relative_to(site).as_posix() for path in site.glob("xlhh*/**/*") if path.is_file()}


def source_files(sources):
    packages = {"xlhh": "xlhh", "udfs": "xlhh_udfs"}
    return {
        f"{package}/{path.relative_to(sources / folder).as_posix()}"
        for folder, package in packages.items()
        for path in (sources / folder).rglob("*")
        if path.is_file()
    }


def test_the_wheel_runs_the_demo_outside_the_checkout(sources, tmp_path):
    run(*PIP, "wheel", *LOCAL, "-w", tmp_path, sources)
    site = tmp_path / "site"
    assert install(next(tmp_path.glob("*.whl")), site) >= source_files(sources)
    assert not (site / "udfs").exists()
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    assert str(site) in run(sys.executable, "-c", "import xlhh; print(xlhh.__file__)", **outside)
    said = run(shutil.which("xlhh", path=site / "bin"), "demo", "demo", **outside)
    for kind in catalog.kinds():
        assert f"{kind}-results.xlsx" in said
        assert set(result_table(tmp_path / "demo" / f"{kind}-results.xlsx", "Checks").result) == {"OK"}


def test_a_git_url_installs_every_file(sources, tmp_path):
    require(shutil.which("git"), "git is not installed")
    author = ("-c", "user.name=xlhh", "-c", "user.email=xlhh@example.invalid", "-c", "commit.gpgsign=false")
    for command in (("init",), ("add", "."), (*author, "commit", "-m", "sources")):
        run("git", *command, cwd=sources)
    assert install(f"git+{sources.as_uri()}", tmp_path / "site") >= source_files(sources)
