import subprocess
import sys

import pytest

FULL_DISK = """
import resource, signal, sys
from xlhh.cli import main
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))
main(["new", "sizes", sys.argv[1]])
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows sets no limit on a process's files")
def test_a_full_disk_gives_one_message_and_leaves_nothing(tmp_path):
    command = [sys.executable, "-B", "-c", FULL_DISK, tmp_path / "a.xlsx"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    [line] = done.stderr.splitlines()
    assert done.returncode == 2 and "Cannot write" in line and "Free some space" in line
    assert not any(tmp_path.iterdir())
