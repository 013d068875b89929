"""Making the bundle, from made-up wheels and a made-up Python. tests/windows installs a real one."""

import json
import struct
import zipfile
from importlib import metadata

import pytest
from xlhh_udfs.bundle import build, wheels
from xlhh_udfs.bundle.layout import checksum

from xlhh import catalog
from xlhh.errors import InputError


def python_zip(path, inner="", version="312", processor=0x8664):
    program = b"MZ".ljust(0x3C, b"\0") + struct.pack("<I4sH", 0x40, b"PE", processor)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(f"{inner}python.exe", program)
        for name in ("python3.dll", f"python{version}.dll", "Lib/os.py", "Lib/site-packages/other.py"):
            archive.writestr(f"{inner}{name}", "")
    return path


def wheel(folder, name, version="1.0", *requires, tag="py3-none-any"):
    folder.mkdir(exist_ok=True)
    lines = [
        "Metadata-Version: 2.1",
        f"Name: {name}",
        f"Version: {version}",
        *(f"Requires-Dist: {r}" for r in requires),
    ]
    with zipfile.ZipFile(folder / f"{name}-{version}-{tag}.whl", "w") as archive:
        archive.writestr(f"{name}-{version}.dist-info/METADATA", "\n".join(lines))
        archive.writestr(f"{name}-{version}.dist-info/WHEEL", f"Wheel-Version: 1.0\nTag: {tag}")


@pytest.fixture
def index(tmp_path, monkeypatch):
    """The only place where pip looks."""
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", (tmp_path / "index").as_uri())
    (tmp_path / "index").mkdir()
    return tmp_path / "index"


def test_the_wheels_are_those_that_windows_needs_whatever_system_this_is(index, tmp_path):
    conditions = (
        'win; sys_platform == "win32"',
        'mac; sys_platform != "win32"',
        'old; python_version < "3.12"',
    )
    wheel(index, "a", "1.0", *conditions, 'unused; extra == "docs"', "b<2")
    wheel(index, "b", "1.0")
    wheel(index, "b", "2.0")
    for tag in ("cp312-cp312-win_amd64", "cp311-cp311-win_amd64", "cp312-cp312-manylinux2014_x86_64"):
        wheel(index, "win", tag=tag)
    wheels.download(["a", "b"], (3, 12), tmp_path / "got")
    assert sorted(path.name for path in (tmp_path / "got").iterdir()) == [
        "a-1.0-py3-none-any.whl",
        "b-1.0-py3-none-any.whl",
        "win-1.0-cp312-cp312-win_amd64.whl",
    ]


@pytest.mark.parametrize("inner", ["", "tools/"])
def test_the_bundle_has_python_this_xlhh_the_templates_and_the_scripts(tmp_path, monkeypatch, inner):
    monkeypatch.setattr(build, "download", lambda wanted, version, folder: wheel(folder, "installer"))
    monkeypatch.setattr(build.jobs, "new_workbook", lambda kind, path: path.touch())
    folder = tmp_path / "share/xlhh"
    build.write_bundle(folder, python_zip(tmp_path / "python.zip", inner))
    assert {path.stem for path in (folder / "templates").iterdir()} == set(catalog.kinds())
    assert len(list((folder / "plantillas").iterdir())) == len(catalog.kinds())
    readme, script = (
        (folder / "README.txt").read_text("utf-8-sig"),
        (folder / "install.cmd").read_text("ascii"),
    )
    assert "The folder templates" in readme and "La carpeta plantillas" in readme and "pestaña" in readme
    assert "echo This folder is incomplete" in script and "echo Faltan archivos" in script
    assert (folder / "python/Lib/os.py").exists() and not (folder / "python/Lib/site-packages").exists()
    assert b"setup uninstall\r\n" in (folder / "uninstall.cmd").read_bytes()
    contents = json.loads((folder / "contents.json").read_bytes())
    assert all(checksum(folder / name) == expected for name, expected in contents.items())
    assert {"python/python312._pth", "setup/xlhh_udfs/excel/cells.bas", "setup/xlhh/cli.py"} <= set(contents)
    [own] = metadata.distributions(name="xlhh", path=[str(folder / "setup")])
    assert {"xlhh", "xlhh-addin"} == own.entry_points.names and "numpy>=2.0" in own.requires


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: None, "is missing"),
        (lambda path: path.write_bytes(b"MZ"), "not a zip"),
        (lambda path: zipfile.ZipFile(path, "w").close(), "holds no Python"),
        (lambda path: python_zip(path, version="39"), "too old"),
        (lambda path: python_zip(path, processor=0x14C), "64-bit"),
        (python_zip, "pip found no wheels for Python 3.12"),
    ],
)
def test_a_bundle_that_cannot_be_made_says_why_and_leaves_nothing(index, tmp_path, make, cause):
    make(tmp_path / "python.zip")
    with pytest.raises(InputError, match=cause):
        build.write_bundle(tmp_path / "bundle", tmp_path / "python.zip")
    assert not (tmp_path / "bundle").exists()


def test_a_folder_that_holds_anything_is_left_alone(tmp_path):
    with pytest.raises(InputError, match="not empty"):
        build.write_bundle(tmp_path, python_zip(tmp_path / "python.zip"))
    assert [path.name for path in tmp_path.iterdir()] == ["python.zip"]
