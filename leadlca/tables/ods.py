"""Read OpenDocument spreadsheets (ODF 1.3 part 3, section 9)."""

import datetime
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from zipfile import ZipFile

from leadlca.findings import Cell, LeadlcaError
from leadlca.tables import limits
from leadlca.tables.archive import Attributes, XmlPart, local
from leadlca.tables.formats import FormatSection, Kind, NumberFormat, formatted, section
from leadlca.tables.grid import Failed, Grid, Unsaved, Value, YearlessDate, is_blank

_CELLS = ("table-cell", "covered-table-cell")
_NOT_CONTENT = ("annotation", "frame", "shapes", "custom-shape", "tracked-changes", "dde-links")
_STRIKE = ("style:text-line-through-style", "style:text-line-through-type")
_COLUMNS = 16_384
_GENERATIONS = 20  # of styles that inherit from each other; a circle of them ends here


class Ods(XmlPart):
    """All sheets stand in one part, so they are read together; one beyond the limits fails only if it is asked for."""

    def __init__(self, archive: ZipFile, file: str) -> None:
        super().__init__(Cell(file))
        self._grids: dict[str, Grid | LeadlcaError] = {}
        self._grid: Grid | None = None
        self._merges: list[tuple[int, int, int]] = []
        self._cells: dict[int, Value] = {}
        self._row_attributes: Attributes = {}
        self._cell: Attributes = {}
        self._row = self._column = self._paragraphs = self._aside = self._kept = self._groups = 0
        self._styles = _OdsStyles(self.place)
        self._column_styles: list[str] = []
        self._struck: set[int] = set()  # columns of the current row
        self._formulas: dict[int, str] = {}
        self._has_struck_span = False
        if "styles.xml" in archive.namelist():
            self._styles.read(archive, "styles.xml")
        self.read(archive, "content.xml")
        # Libraries such as odfpy name themselves here too, and calculate nothing.
        meta = archive.read("meta.xml") if "meta.xml" in archive.namelist() else b""
        self.is_calculated = bool(re.search(rb"generator>[^<]*(?:Office|Gnumeric|Calligra)", meta))
        self.names = list(self._grids)

    def grid(self, name: str) -> Grid:
        found = self._grids[name]
        if isinstance(found, LeadlcaError):
            raise found
        return found

    def start(self, tag: str, attributes: Attributes) -> None:
        tag = local(tag)
        if self._aside or tag in _NOT_CONTENT:
            self._aside += 1
            self.listening = False
        elif tag in _CELLS:
            self._cell, self._paragraphs, self._has_struck_span = attributes, 0, False
        elif tag == "p":
            self.listening = True
            self.hear("\n" if self._paragraphs else "")
            self._paragraphs += 1
        elif tag == "span":
            self._has_struck_span |= self._styles.is_struck(attributes.get("text:style-name", ""))
        elif tag == "table-column":
            repeats = min(int(attributes.get("table:number-columns-repeated", 1)), _COLUMNS - len(self._column_styles))
            self._column_styles += [attributes.get("table:default-cell-style-name", "")] * repeats
        elif tag == "s":
            self.hear(" " * min(int(attributes.get("text:c", 1)), limits.CELL_CHARACTERS))
        elif tag in ("tab", "line-break"):
            self.hear("\t" if tag == "tab" else "\n")
        elif tag == "table-row":
            self._row_attributes, self._cells, self._column = attributes, {}, 0
            self._struck, self._formulas = set(), {}
        elif tag == "table-row-group":
            self._groups += 1
        elif tag == "table":
            self._grid, self._row, self._merges = Grid(self.place.file, attributes["table:name"]), 1, []
            self._column_styles = []
        elif not self._row:  # the styles stand before the first sheet
            self._styles.start(tag, attributes)

    def end(self, tag: str) -> None:
        tag = local(tag)
        if self._aside:
            self._aside -= 1
        elif tag == "p":
            self.listening = False
        elif tag in _CELLS:
            self._end_cell(covered=tag != "table-cell")
        elif tag == "table-row-group":
            self._groups -= 1
        elif self._grid and tag in ("table-row", "table"):
            name = self._grid.sheet or ""
            try:
                self._end_row(self._grid) if tag == "table-row" else self._end_sheet(self._grid)
            except LeadlcaError as error:
                self._grids[name], self._grid = error, None

    def _end_cell(self, *, covered: bool) -> None:
        repeats = int(self._cell.get("table:number-columns-repeated", 1))
        text = self.heard()
        if not text and "office:value-type" not in self._cell and "table:formula" not in self._cell:
            self._column += repeats
            return
        columns = range(self._column, min(self._column + repeats, _COLUMNS))
        value = _value(self._cell, text, self._styles.number_format(self._style(self._column)))
        if value is None and "table:formula" in self._cell and not self._paragraphs:  # ="" has an empty paragraph
            value = Unsaved(self._cell["table:formula"].partition("=")[2])
        if value is not None and not covered:
            for column in columns:  # repeated cells may take different styles from their columns
                style = self._style(column)
                own = value if column == self._column else _value(self._cell, text, self._styles.number_format(style))
                self._cells[column] = value if own is None else own
                if self._has_struck_span or self._styles.is_struck(style):
                    self._struck.add(column)
            if "table:formula" in self._cell:
                self._formulas[self._column] = self._cell["table:formula"].partition("=")[2]
            if (rows := int(self._cell.get("table:number-rows-spanned", 1))) > 1:
                self._merges.append((self._row, self._row + rows - 1, self._column))
        self._column += repeats

    def _style(self, column: int) -> str:
        own = self._cell.get("table:style-name") or self._row_attributes.get("table:default-cell-style-name")
        return own or (self._column_styles[column] if column < len(self._column_styles) else "")

    def _end_row(self, grid: Grid) -> None:
        repeats = int(self._row_attributes.get("table:number-rows-repeated", 1))
        visibility = self._row_attributes.get("table:visibility", "visible")
        grid.is_filtered |= visibility == "filter"
        for row in range(self._row, self._row + repeats) if self._cells else ():
            grid.add(row, dict(self._cells), hidden=visibility != "visible")
            grid.struck.update((row, column) for column in self._struck)
            if self._groups:
                grid.grouped.add(row)
        for column, formula in self._formulas.items():
            grid.note_formula(self._row, column, formula)
        self._row += repeats

    def _end_sheet(self, grid: Grid) -> None:
        for merge in self._merges:
            grid.merge_down(*merge)
        if self._kept + grid.size > limits.CELLS:
            raise limits.too_many_cells(grid.place())
        self._kept += grid.size
        self._grids[grid.sheet or ""] = grid


class _OdsStyles(XmlPart):
    """The number formats and struck fonts of styles.xml, and of the styles at the head of content.xml."""

    def __init__(self, place: Cell) -> None:
        super().__init__(place)
        self._name = ""  # of the style that is being read
        self._parents: dict[str, str] = {}
        self._data_styles: dict[str, str] = {}
        self._struck: dict[str, bool] = {}
        self._kinds: dict[str, Kind] = {}
        self._maps: dict[str, list[tuple[str, str]]] = {}  # data style -> conditions, and the styles that they apply
        self.is_struck = cache(lambda style: bool(self._inherited(self._struck, style)))
        self.number_format = cache(self._number_format)

    def start(self, tag: str, attributes: Attributes) -> None:
        tag = local(tag)
        if tag == "style" or tag.endswith("-style"):
            self._name = attributes.get("style:name", "")
            if "style:parent-style-name" in attributes:
                self._parents[self._name] = attributes["style:parent-style-name"]
            if "style:data-style-name" in attributes:
                self._data_styles[self._name] = attributes["style:data-style-name"]
            if tag != "style":
                self._kinds[self._name] = "percent" if tag == "percentage-style" else "literal"
                self._maps[self._name] = []
        elif tag in ("number", "scientific-number", "fraction") and self._kinds.get(self._name) == "literal":
            self._kinds[self._name] = "number"
        elif tag == "map" and self._name in self._maps:
            self._maps[self._name].append((attributes["style:condition"], attributes["style:apply-style-name"]))
        elif tag == "text-properties" and self._name and (line := [attributes[a] for a in _STRIKE if a in attributes]):
            self._struck[self._name] = "none" not in line

    def _inherited(self, properties: Mapping[str, object], style: str) -> object:
        for _ in range(_GENERATIONS):
            if style in properties or style not in self._parents:
                break
            style = self._parents[style]
        return properties.get(style)

    def _number_format(self, style: str) -> NumberFormat:
        """No sections where the cell's own value type says all."""
        name = str(self._inherited(self._data_styles, style))
        if not self._maps.get(name) and self._kinds.get(name) != "percent":
            return ()
        mapped = (section(self._kinds.get(applied, "number"), condition) for condition, applied in self._maps[name])
        return (*mapped, FormatSection(self._kinds[name]))


def _value(cell: Attributes, text: str, number_format: NumberFormat) -> Value | None:
    kind = cell.get("office:value-type")
    # Only LibreOffice marks an error value; other programs store a 0 beside its text.
    if cell.get("calcext:value-type") == "error" or ("table:formula" in cell and re.match("#[A-Z]|Err:", text)):
        return Failed(text)
    with suppress(ValueError, KeyError):  # such as a date in the year 14220, which is left as the text that it shows
        if kind in ("float", "currency", "percentage"):
            usual = (FormatSection("percent" if kind == "percentage" else "number"),)
            return formatted(float(cell["office:value"]), number_format or usual)
        if kind == "date":
            day = datetime.date.fromisoformat(cell["office:date-value"][:10])
            shown = re.findall(r"\d+|[A-Za-zä]{3,}", text)
            is_yearless = len(shown) == 2 and str(day.day) in shown
            return YearlessDate(day.year, day.month, day.day) if is_yearless else day
    if kind == "boolean":
        return cell.get("office:boolean-value") == "true"
    text = cell.get("office:string-value") or text or cell.get("office:date-value") or cell.get("office:value", "")
    return None if is_blank(text) else text
