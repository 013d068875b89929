import sys
from xml.etree import ElementTree

from xlhh_udfs.calc.build import extension_files


def test_the_basic_library_has_both_its_indexes():
    """Without the dialogs', Calc starts with an error box, which a headless Calc never shows."""
    files = extension_files(sys.executable)
    scripts, dialogs = (ElementTree.fromstring(files[f"Xlhh/{name}.xlb"]) for name in ("script", "dialog"))
    assert (dialogs.tag, dialogs.attrib) == (scripts.tag, scripts.attrib)
