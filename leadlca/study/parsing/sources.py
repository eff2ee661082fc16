"""The text files and sheets of a study's folder or workbook, whether they hold a table or not."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from leadlca.findings import Cell, LeadlcaError, reason_of, refusal
from leadlca.seal import is_sealed
from leadlca.study.books import Meter
from leadlca.study.catalogue import BY_TABLE_KEY, KeyValue, table_key, table_named
from leadlca.study.parsing.framing import fields_named, header_of
from leadlca.study.parsing.headers import heading, near_twin, required_headers
from leadlca.study.rows import Flow
from leadlca.study.settings import Settings
from leadlca.study.substances import element
from leadlca.tables import limits
from leadlca.tables.grid import Grid
from leadlca.tables.reading import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, TextFiles, Workbook, content_of
from leadlca.text import Text

READABLE = (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES)
# While `convert` exchanges a folder's tables, those that are not in the folder itself are in the first of these.
SWAP = ".leadlca-swap"
SWAPPED = (f"{SWAP}/old", f"{SWAP}/new")
_UNRELATED_BYTES = 2 * limits.MEGABYTE  # a larger file is opened only if its name holds a table's

Opener = Callable[[type], Grid]  # reads a file or sheet, given the kind of row that it should hold


@dataclass(frozen=True, eq=False)
class SourceSheet:
    """A text file, or one sheet of a workbook."""

    place: Cell
    read: Opener
    top: Opener  # at least the rows among which a header may stand

    def has_header(self, row_type: type) -> bool:
        """Whether a row names any columns of a table. One that cannot be read may have, and is reported later."""
        try:
            return header_of(self.top(row_type), row_type) is not None
        except LeadlcaError:
            return True

    def resembles(self, row_type: type) -> bool:
        """Whether it is meant as a table, slips and all: it has the required headers, or lacks only one.

        One header among others is chance, as `product` is in a price list.
        """
        try:
            lines = self.top(row_type).top
        except LeadlcaError:
            return True
        if row_type is Meter and self.named_columns(Flow):  # the processes' own meters are flows
            return False
        required = required_headers(row_type).keys()
        for headers in (line.texts for line in lines if fields_named(line, row_type)):
            found = (heading(header, row_type) or near_twin(header, row_type) for header in headers)
            named = {known.name for known in found if known}
            if named >= required and len(named - {"source", "note"}) >= min(2, len(headers)):
                return True
            if len(required - named) == 1 and len(named) >= max(2, len(headers) - 1):
                return True
        return not lines

    def named_columns(self, row_type: type) -> set[str]:
        """The fields that its header names; none, unless all the required ones are among them."""
        with suppress(LeadlcaError):
            grid = self.top(row_type)
            if (position := header_of(grid, row_type)) is not None:
                named = fields_named(grid.lines[position], row_type)
                return named if named >= required_headers(row_type).keys() else set()
        return set()


Sources = dict[str, list[SourceSheet]]  # by the name of each file of a folder, or of each sheet of a workbook


def sources_in(path: Path) -> Sources:
    """All that may hold a table. A file's sheets are in their order, but for one named as the file, which is first."""
    if path.is_dir():
        paths = [file for file in files_in(path) if file.suffix.lower() in READABLE and _may_hold_a_table(file)]
        texts = TextFiles([file for file in paths if file.suffix.lower() in TEXT_SUFFIXES and table_named(file.name)])
        return {file.name: sheets_of(file, texts) for file in paths}
    if path.suffix.lower() not in WORKBOOK_SUFFIXES:
        content_of(path)  # says what the file is, unless it is text
        cause = Text("'{path}' is a text file, and a study is several tables.", path=path)
        raise refusal(cause, Text("Give the folder that holds study.csv, processes.csv and flows.csv, or a workbook."))
    book = Workbook(path)
    return {name: [_sheet(book, name, whole=bool(table_named(name)))] for name in book.names}


def files_in(folder: Path) -> list[Path]:
    """A folder's visible files, with those that an interrupted conversion left in its swap folder."""
    try:
        swapped = next((folder / name for name in SWAPPED if (folder / name).is_dir()), None)
        by_name = {file.name: file for file in (*(swapped.iterdir() if swapped else ()), *folder.iterdir())}
        visible = (by_name[name] for name in sorted(by_name) if not name.startswith((".", "~$")))
        return [file for file in visible if not file.is_dir()]
    except OSError as error:
        why = reason_of(error)
        raise refusal(Text("The folder '{folder}' cannot be read: {why}.", folder=folder, why=why)) from error


def tables_alike(typed: str) -> list[str]:
    """The tables whose name is part of this one, such as `flows` for `flows (2)`."""
    names = [name for key, name in BY_TABLE_KEY.items() if key in table_key(typed)]
    return [name for name in names if name != "meters" or "parameters" not in names]


def _may_hold_a_table(file: Path) -> bool:
    if table_named(file.name):
        return True
    if not os.path.isfile(file) or (_size_without_pictures(file) > _UNRELATED_BYTES and not tables_alike(file.name)):  # noqa: PTH113
        return False
    return not is_sealed(file)  # such as an audit workbook, which repeats the study's rows


def _size_without_pictures(file: Path) -> int:
    """One pasted photograph of a meter makes a small workbook large."""
    if (size := file.stat().st_size) > _UNRELATED_BYTES:
        from zipfile import BadZipFile, ZipFile

        with suppress(OSError, ValueError, NotImplementedError, BadZipFile), ZipFile(file) as archive:
            return sum(part.compress_size for part in archive.infolist() if part.filename.endswith(".xml"))
    return size


def sheets_of(file: Path, texts: TextFiles | None = None) -> list[SourceSheet]:
    """The sheets of a workbook, or a text file as one sheet. A file that cannot be opened fails when it is read."""
    if file.suffix.lower() in TEXT_SUFFIXES:
        read = partial(_text_grid, texts or TextFiles([]), file)
        whole = cache(read)
        top = whole if table_named(file.name) else cache(partial(read, enough=limits.TITLE_ROWS))
        return [SourceSheet(Cell(file.name), whole, top)]
    try:
        book = Workbook(file)
    except LeadlcaError as error:
        fail = partial(_raise, error)
        return [SourceSheet(Cell(file.name), fail, fail)]
    table = table_named(file.name)
    names = sorted(book.names, key=lambda name: not table or table_named(name) != table)
    sheets = [_sheet(book, name, whole=bool(table) and name == names[0]) for name in names]
    return sheets or [SourceSheet(Cell(file.name), lambda _: Grid(file.name), lambda _: Grid(file.name))]


def _text_grid(texts: TextFiles, file: Path, row_type: type, enough: int | None = None) -> Grid:
    kinds = (KeyValue, Settings) if row_type is KeyValue else (row_type,)
    return texts.grid(file, lambda header: any(heading(header, kind) for kind in kinds), element, enough)


def _sheet(book: Workbook, name: str, *, whole: bool) -> SourceSheet:
    """A sheet that will be read `whole` anyway is not parsed once more for its top."""
    grid = cache(partial(book.grid, name))
    top = grid if whole else cache(partial(book.top, name))
    return SourceSheet(Cell(book.file, name), lambda _: grid(), lambda _: top())


def _raise(error: LeadlcaError, _: type) -> Grid:
    raise error
