"""`xlhh-addin`; also `python -m xlhh_udfs`, for computers where programs may not be started by name."""

import sys

from . import health
from .findings import Finding, described
from .interpreter import reinstall


def main() -> None:
    """Run the command. If it lacks even what it needs to read its options, say what that is."""
    try:
        from . import cli
    except Exception as error:
        problems = [finding for finding in health.examine(sys.executable) if finding.level == "problem"]
        print(*problems or [Finding("problem", described(error), reinstall())], sep="\n")
        sys.exit(1)
    cli.main()


if __name__ == "__main__":
    main()
