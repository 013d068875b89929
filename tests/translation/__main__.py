"""`python -m tests.translation` brings the catalogues in line with the source, and lists what is missing."""

import sys
import tempfile
from pathlib import Path

import click

from tests.translation import files, leftovers, source
from xlhh import catalog, locale


@click.command()
@click.argument("packages", nargs=-1, type=click.Choice(list(source.trees())))
@click.option("--language", default=locale.languages()[1], type=click.Choice(locale.languages()[1:]))
@click.option("--fill", type=click.File(encoding="utf-8"), help="Lines of translations; - for the input.")
@click.option("--run", is_flag=True, help="Also run each template, and list the English left in it.")
def main(packages, language, fill, run):
    """Update the .po files of PACKAGES, or of all, and list what is missing, a line each.

    To translate, give the lines back through --fill as `CODE translation` or `@name = translation`.
    """
    sys.stdout.reconfigure(encoding="utf-8")
    packages = packages or list(source.trees())
    lines = [line.strip() for line in fill or () if line.strip() and not line.startswith("#")]
    for complaint in files.fill(language, packages, lines):
        print(f"# {complaint}")
    for package in packages:
        missing = files.missing(language, package)
        print(f"# {package}: {len(missing)} missing", *missing, sep="\n")
        for fault in source.unmarked(package):
            print(f"# {fault}")
        if run and package in catalog.kinds():
            with tempfile.TemporaryDirectory() as folder, leftovers.wordless(language):
                paths = leftovers.run(package, language, Path(folder), ("brief", "full"))
                left = leftovers.english_left(language, paths)
            print(f"# {package}: English in {len(left)} texts", *left, sep="\n# ")


main()
