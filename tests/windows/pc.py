"""The Windows PC that .ci/windows sets up, and what a user does on it."""

import ctypes
import os
import subprocess
from pathlib import Path

BUNDLE = Path(os.environ["XLHH_BUNDLE"])
ROOT = Path(os.environ["LOCALAPPDATA"], "Programs/xlhh")
ADDIN = Path(os.environ["APPDATA"], "Microsoft/Excel/XLSTART/xlhh.xlam")
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
DECODED = {"encoding": "mbcs", "errors": "replace"}

# Wine starts its desktop for the first program that needs one. It would inherit that program's pipe, and keep
# it open for as long as these tests run.
ctypes.windll.user32.GetDesktopWindow()


def command_line(program, *arguments):
    """What Explorer or the Command Prompt runs."""
    words = [f'"{program}"', *(f'"{word}"' if " " in str(word) else str(word) for word in arguments)]
    return f'cmd /c "{" ".join(words)}"'


def run(program, *arguments, **options):
    """A program's exit status and output. A key is pressed for it, in case it waits for one."""
    pipes = PIPES | {"stdin": None, "input": "\n"}
    done = subprocess.run(
        command_line(program, *arguments), timeout=600, check=False, **pipes, **DECODED, **options
    )
    return done.returncode, done.stdout


def installations():
    return sorted(path for path in ROOT.glob("*") if path.is_dir() and path.name != "bin")
