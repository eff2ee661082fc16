"""Read xlsx and xlsm workbooks (ECMA-376).

The sheets are streamed here because the libraries drop what decides a number: python-calamine gives `#REF!` and
an unsaved formula as blank and 62% as 0.62, and openpyxl's streaming mode has no merged cells.
"""

import datetime
import math
import posixpath
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, lru_cache
from zipfile import ZipFile

from leadlca.findings import Cell
from leadlca.tables import limits
from leadlca.tables.archive import Attributes, Elements, XmlPart, local
from leadlca.tables.formats import NumberFormat, excel_format, formatted
from leadlca.tables.grid import Failed, Grid, Unsaved, Value, column_index, is_blank

_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_PLAIN_CELL = re.compile(
    rb'<c r="([A-Z]{1,3})[0-9]+"((?: [st]="\w+")*>'
    rb'(?:<v>|<is><t(?: xml:space="preserve")?>)[^<>\r]*)(?:</v>|</t></is>)</c>'
)
_HIDDEN = re.compile(rb"""[^>]*hidden=["'](?:1|true)""")
_SCRIPTED = {"calcId": "124519", "calcMode": "manual"}  # of XlsxWriter and openpyxl, which calculate nothing


class Xlsx:
    def __init__(self, archive: ZipFile, file: str, *, is_ledger: bool = False) -> None:
        self._archive, self.file, self._is_ledger = archive, file, is_ledger
        self._members = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        book = next(target for kind, target in self._relations("").values() if kind == "officeDocument")
        self._related = self._relations(book)
        self._sheets: dict[str, str] = {}
        self.from_1904 = self.is_calculated = False
        for _, tag, attributes in self._elements(book, {"sheet", "workbookPr", "calcPr"}):
            if tag == "sheet":
                kind, target = self._related.get(attributes["id"], ("", ""))
                if kind == "worksheet":
                    self._sheets[_unescaped(attributes["name"])] = target
            elif tag == "workbookPr":
                self.from_1904 |= _is_set(attributes.get("date1904"))
            else:
                is_scripted = _SCRIPTED.items() <= attributes.items()
                self.is_calculated = not (is_scripted or _is_set(attributes.get("fullCalcOnLoad")))
        self.names = list(self._sheets)

    def grid(self, name: str, enough: float = math.inf) -> Grid:
        sheet = _Sheet(self, Grid(self.file, name, is_ledger=self._is_ledger), enough)
        with suppress(_Enough):
            sheet.read(self._archive, self._members[self._sheets[name]])
        if sheet.grid.hidden and not sheet.grid.is_filtered:
            sheet.grid.is_filtered = self._has_filtered_table(self._sheets[name])
        return sheet.grid

    def _has_filtered_table(self, sheet: str) -> bool:
        """A range that is formatted as a table keeps its filter in a part of its own."""
        with suppress(KeyError):  # the sheet has no related parts
            tables = (target for kind, target in self._relations(sheet).values() if kind == "table")
            return any(self._elements(table, {"filterColumn"}) for table in tables)
        return False

    @cached_property
    def strings(self) -> "_SharedStrings":
        strings = _SharedStrings(Cell(self.file))
        for target in self._targets("sharedStrings"):
            strings.read(self._archive, self._members[target])
        return strings

    @cached_property
    def styles(self) -> dict[str, tuple[NumberFormat, bool]]:
        """The number format of each cell style, and whether its font is struck through."""
        sections = frozenset({"numFmts", "fonts", "cellStyleXfs", "cellXfs", "dxfs"})
        tags = {"numFmt", "xf", "font", "strike"}
        found = [element for target in self._targets("styles") for element in self._elements(target, tags, sections)]
        codes = {int(a["numFmtId"]): a.get("formatCode") for section, _, a in found if section == "numFmts"}
        font, struck = -1, set()
        for section, tag, attributes in found:
            font += (section, tag) == ("fonts", "font")
            if (section, tag) == ("fonts", "strike") and _is_set(attributes.get("val", "1")):
                struck.add(str(font))
        used = [(int(a.get("numFmtId", 0)), a.get("fontId", "0")) for section, _, a in found if section == "cellXfs"]
        return {
            str(style): (excel_format(number, codes.get(number)), font_id in struck)
            for style, (number, font_id) in enumerate(used)
        }

    def _targets(self, kind: str) -> list[str]:
        return [target for found, target in self._related.values() if found == kind and target in self._members]

    def _elements(
        self, part: str, tags: set[str], sections: frozenset[str] = frozenset()
    ) -> list[tuple[str, str, Attributes]]:
        elements = Elements(Cell(self.file), tags, sections)
        elements.read(self._archive, self._members[part])
        return elements.found

    def _relations(self, part: str) -> dict[str, tuple[str, str]]:
        folder, name = posixpath.split(part)
        found = self._elements(posixpath.join(folder, "_rels", f"{name}.rels"), {"Relationship"})
        return {
            a["Id"]: (
                posixpath.basename(a["Type"]),
                posixpath.normpath(posixpath.join(folder, a["Target"].replace("\\", "/"))).lstrip("/").lower(),
            )
            for _, _, a in found
        }


class _SharedStrings(XmlPart):
    def __init__(self, place: Cell) -> None:
        super().__init__(place)
        self.found: list[str] = []
        self.struck: set[int] = set()  # the positions of those with a part struck through
        self._phonetic = False

    def start(self, tag: str, attributes: Attributes) -> None:
        tag = local(tag)
        self._phonetic |= tag == "rPh"
        if tag == "strike" and _is_set(attributes.get("val", "1")):
            self.struck.add(len(self.found))
        self.listening = tag == "t" and not self._phonetic

    def end(self, tag: str) -> None:
        self.listening = False
        if local(tag) == "si":
            self._phonetic = False
            self.found.append(_unescaped(self.heard()))
            if len(self.found) > limits.CELLS:
                raise limits.too_many_cells(self.place)


class _Enough(Exception):
    """Raised once as many filled rows have been read as were asked for."""


class _NotPlain(Exception):
    """A cell is blank or marked, and is left to the parser."""


class _Sheet(XmlPart):
    def __init__(self, book: Xlsx, grid: Grid, enough: float) -> None:
        super().__init__(grid.place())
        self.grid, self._book, self._enough = grid, book, enough
        self._row, self._column, self._hidden = 0, -1, False
        self._cells: dict[int, Value] = {}
        self._cell: Attributes = {}
        self._formula: str | None = None
        self._shared_as: str | None = None
        self._shared: dict[str, tuple[int, int]] = {}  # the cell that spells out each shared formula
        self._has_value = self._phonetic = False
        self._plain: dict[bytes, Value] = {}  # a sheet repeats few words and dates many times

    def start(self, tag: str, attributes: Attributes) -> None:
        tag = local(tag)
        if tag == "c":
            address = attributes.get("r")
            self._column = column_index(address.rstrip("0123456789")) if address else self._column + 1
            self._cell, self._formula = attributes, None
            self._has_value = self._phonetic = False
        elif tag in ("v", "t"):
            self.listening = not self._phonetic
            self._has_value = True
        elif tag == "f":
            self.listening = True
            self._shared_as = attributes.get("si")
        elif tag == "rPh":
            self._phonetic = True
        elif tag == "strike" and _is_set(attributes.get("val", "1")):
            self.grid.struck.add((self._row, self._column))
        elif tag == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), -1
            self._cells, self._hidden = {}, _is_set(attributes.get("hidden"))
            if self._hidden and attributes.get("outlineLevel", "0") != "0":
                self.grid.grouped.add(self._row)
        elif tag == "filterColumn":
            self.grid.is_filtered = True
        elif tag == "mergeCell":
            corners = re.findall(r"([A-Z]+)\$?(\d+)", attributes["ref"])
            self.grid.merge_down(int(corners[0][1]), int(corners[-1][1]), column_index(corners[0][0]))

    def end(self, tag: str) -> None:
        self.listening = False
        tag = local(tag)
        if tag == "c":
            if (self._has_value or self._formula is not None) and (value := self._value(self.heard())) is not None:
                self._cells[self._column] = value
        elif tag == "f":
            self._formula = self.heard()
            self._note_formula(self._formula)
        elif tag == "row":
            self._add(self._row, self._cells, hidden=self._hidden)

    def _add(self, number: int, cells: dict[int, Value], *, hidden: bool = False) -> None:
        self.grid.add(number, cells, hidden=hidden)
        if len(self.grid.lines) >= self._enough:
            raise _Enough

    def to_parse(self, chunk: bytes) -> Iterator[bytes]:
        """Rows of plain values are read here, several times as fast as by the parser, which gets all the others."""
        first, last = chunk.find(b'<row r="'), chunk.rfind(b'<row r="')
        rows = chunk[first:last]
        if first == last or b"<!" in rows:
            yield chunk
            return
        yield chunk[:first]
        if re.search(rb"<(?:v|f|is)\b", rows):  # a sheet may have a million rows that are only formatted
            for row in rows.split(b'<row r="')[1:]:
                if cells := self._plain_cells(row):
                    self._row = int(row[: row.index(b'"')])
                    self._add(self._row, cells)
                else:
                    yield b'<row r="' + row
        yield chunk[last:]

    def _plain_cells(self, row: bytes) -> dict[int, Value] | None:
        found, known = _PLAIN_CELL.findall(row), self._plain
        filled = row.count(b"</c>") - row.count(b'"></c>')
        if len(found) != filled or not row.endswith(b"</row>") or _HIDDEN.match(row):
            return None
        try:
            return {_index(letters): known.get(cell) or self._plain_value(cell) for letters, cell in found}
        except _NotPlain:
            return None

    def _plain_value(self, cell: bytes) -> Value:
        """`cell` runs from after the address to the end of the text."""
        tags, _, text = cell.rpartition(b">")
        self._cell, self._formula = _attributes(tags), None
        number_format, is_struck = self._book.styles.get(self._cell.get("s", "0"), ((), False))
        kind = self._cell.get("t", "n")
        if (
            is_struck
            or not text.strip()
            or (kind == "s" and int(_spelled_out(text.decode())) in self._book.strings.struck)
        ):
            raise _NotPlain
        if kind == "n" and b"&" not in text:
            value: Value | None = formatted(float(text), number_format, from_1904=self._book.from_1904)
        else:
            self.listening = True
            self.hear(_spelled_out(text.decode()))
            self.listening, value = False, self._value(self.heard())
        if value is None:
            raise _NotPlain
        if type(value) is not float and len(self._plain) < limits.ROWS:
            self._plain[cell] = value
        return value

    def _note_formula(self, formula: str) -> None:
        """A formula that was filled down or across is stored once; its other cells add rows at the same distance."""
        self.grid.note_formula(self._row, self._column, formula)
        if formula:
            if self._shared_as:
                self._shared[self._shared_as] = self._row, self._column
        elif (first := self._shared.get(self._shared_as or "")) and first in self.grid.sums:
            down = self._row - first[0]
            spans = self.grid.sums[first]
            self.grid.sums[self._row, self._column] = [range(span.start + down, span.stop + down) for span in spans]

    def _value(self, text: str) -> Value | None:
        kind = self._cell.get("t", "n")
        if self._formula is not None and not (text or (kind == "str" and self._has_value)):
            return Unsaved(self._formula)
        if is_blank(text):
            return None
        number_format, is_struck = self._book.styles.get(self._cell.get("s", "0"), ((), False))
        if is_struck or (kind == "s" and int(text) in self._book.strings.struck):
            self.grid.struck.add((self._row, self._column))
        if kind == "n":
            return formatted(float(text), number_format, from_1904=self._book.from_1904)
        if kind == "e":
            return Failed(text)
        if kind == "b":
            return _is_set(text)
        if kind == "d":
            return datetime.date.fromisoformat(text[:10]) if text[4:5] == "-" else text
        text = self._book.strings.found[int(text)] if kind == "s" else _unescaped(text)
        if len(text) > limits.CELL_CHARACTERS:
            raise limits.too_much_text(self.grid.place(self._row, self._column))
        return None if is_blank(text) else text


def _spelled_out(text: str) -> str:
    """Some programs write every letter beyond ASCII as its number. Any other reference is left to the parser."""
    if "&" in text:
        text = re.sub("&#([0-9]{3,5});", lambda code: chr(n) if 160 <= (n := int(code[1])) < 0xD800 else "&", text)
        if "&" in text:
            raise _NotPlain
    return text


@lru_cache(maxsize=1024)
def _index(letters: bytes) -> int:
    return column_index(letters.decode())


@lru_cache(maxsize=1024)
def _attributes(tags: bytes) -> Attributes:
    return dict(re.findall(r' ([st])="(\w+)"', tags.decode()))


def _is_set(flag: str | None) -> bool:
    return flag in ("1", "true")


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
