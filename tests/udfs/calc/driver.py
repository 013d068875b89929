"""Drives a headless Calc in the Python that has `uno`. Requests and answers are JSON lines."""

import json
import sys
import time
import traceback

import uno
from com.sun.star.beans import PropertyValue


def properties(**values):
    return tuple(PropertyValue(Name=name, Value=value) for name, value in values.items())


class Driver:
    """Acts on the document that was opened last. A place is written Sheet!A1:B2."""

    def __init__(self, pipe):
        local = uno.getComponentContext()
        resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
        for tries_left in reversed(range(1200)):
            try:
                self.context = resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
                break
            except Exception:
                if not tries_left:
                    raise
                time.sleep(0.1)
        self.desktop = self._service("com.sun.star.frame.Desktop")
        self.document = None

    def _service(self, name):
        return self.context.ServiceManager.createInstanceWithContext(name, self.context)

    def _range(self, place):
        sheet, _, address = place.rpartition("!")
        if not self.document.Sheets.hasByName(sheet):
            self.document.Sheets.insertNewByName(sheet, self.document.Sheets.Count)
        return self.document.Sheets.getByName(sheet).getCellRangeByName(address)

    def _block(self, place, height, width):
        corner = self._range(place)
        top, left = corner.RangeAddress.StartRow, corner.RangeAddress.StartColumn
        return corner.Spreadsheet.getCellRangeByPosition(left, top, left + width - 1, top + height - 1)

    def _documents(self):
        found = self.desktop.Components.createEnumeration()
        while found.hasMoreElements():
            yield found.nextElement()

    def open(self, path=None):
        for document in list(self._documents()):
            document.close(True)
        url = uno.systemPathToFileUrl(path) if path else "private:factory/scalc"
        self.document = self.desktop.loadComponentFromURL(url, "_blank", 0, ())

    def write(self, place, rows):
        cells = tuple(tuple("" if cell is None else cell for cell in row) for row in rows)
        self._block(place, len(cells), len(cells[0])).setDataArray(cells)

    def type(self, place, text):
        self._range(place).setFormula(text)

    def format(self, place, code):
        locale = uno.createUnoStruct("com.sun.star.lang.Locale", "en", "US", "")
        key = self.document.NumberFormats.queryKey(code, locale, False)
        self._range(place).NumberFormat = (
            key if key >= 0 else self.document.NumberFormats.addNew(code, locale)
        )

    def enter(self, place, formula):
        """Enter an array formula at its result's size, as Ctrl+Shift+Enter does, and read it."""
        corner = self._range(place)
        corner.setArrayFormula(f"=ROWS({formula[1:]})*100000+COLUMNS({formula[1:]})")
        size = divmod(int(corner.Value), 100000) if corner.Value else (1, 1)
        corner.clearContents(23)
        self._block(place, *size).setArrayFormula(formula)
        return self.read(place)

    def read(self, place):
        """The cells of a range, or of the array formula in a cell. An error is {"error": its name}."""
        area = self._range(place)
        if ":" not in place and area.getArrayFormula():
            area = area.Spreadsheet.createCursorByRange(area)
            area.collapseToCurrentArray()
        return [
            [{"error": area.getCellByPosition(c, r).String} if v is None else v for c, v in enumerate(row)]
            for r, row in enumerate(area.getDataArray())
        ]

    def has_bar(self, expected):
        """Whether the workbook has xlhh's bar, once Calc is at rest. It waits for what is expected."""
        for _ in range(100):
            time.sleep(0.1)
            if self.document.CurrentController.hasInfobar("xlhh") == expected:
                break
        return self.document.CurrentController.hasInfobar("xlhh")

    def recalculate(self):
        self.document.calculateAll()

    def select(self, place):
        self.document.CurrentController.select(self._range(place))

    def menu(self):
        """The add-on menu's entries, by title, as LibreOffice has them."""
        node = properties(nodepath="/org.openoffice.Office.Addons/AddonUI/OfficeMenuBar")
        settings = self._service("com.sun.star.configuration.ConfigurationProvider")
        bar = settings.createInstanceWithArguments("com.sun.star.configuration.ConfigurationAccess", node)

        def entries(menu):
            for entry in map(menu.getByName, sorted(menu.ElementNames)):
                yield entry.Title, getattr(entry, "URL", "")
                yield from entries(entry.Submenu)

        return dict(entries(bar))

    def choose(self, url):
        """Choose a menu entry, go to the document that it opened, if any, and give that one's title."""
        before, frame = (
            {document.Title for document in self._documents()},
            self.document.CurrentController.Frame,
        )
        self.desktop.setActiveFrame(frame)
        self._service("com.sun.star.frame.DispatchHelper").executeDispatch(frame, url, "_self", 0, ())
        self.document = next((d for d in self._documents() if d.Title not in before), self.document)
        return self.document.Title

    def import_file(self, path, url="", answers=()):
        """Choose Import, with this file and these answers instead of the dialogs'. Other dialogs cancel."""
        self.desktop.setActiveFrame(self.document.CurrentController.Frame)
        manager = self.context.ServiceManager
        manager.createInstanceWithArgumentsAndContext(
            "org.xlhh.Calc", (path, *answers), self.context
        ).trigger(url.split('"')[1] if url else "import")

    def overlap(self, sheet):
        """Whether a drawing starts left of the last cell in use."""
        own = self.document.Sheets.getByName(sheet)
        cursor = own.createCursor()
        cursor.gotoEndOfUsedArea(False)
        return any(cursor.Position.X + cursor.Size.Width > shape.Position.X for shape in own.DrawPage)

    def sheets(self):
        return self.document.Sheets.ElementNames

    def save(self, path, kind="Calc MS Excel 2007 XML"):
        self.document.storeToURL(uno.systemPathToFileUrl(path), properties(FilterName=kind))

    def quit(self):
        for document in list(self._documents()):
            document.close(True)
        self.desktop.terminate()


if __name__ == "__main__":
    driver = Driver(sys.argv[1])
    for line in sys.stdin:
        name, *arguments = json.loads(line)
        try:
            answer = {"value": getattr(driver, name)(*arguments)}
        except Exception:
            answer = {"value": None} if name == "quit" else {"fault": traceback.format_exc()}
        print(json.dumps(answer), flush=True)
