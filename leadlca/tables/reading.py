"""Find text files and workbooks, open them as grids, and refuse one whose content is not what its name promises."""

import io
import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache, cached_property
from pathlib import Path

from leadlca.findings import Cell, LeadlcaError, reason_of, refusal
from leadlca.names import fold
from leadlca.tables import limits
from leadlca.tables.delimited import decode, read_delimited, refuse_misreading
from leadlca.tables.formats import mark_uncalculated
from leadlca.tables.grid import Grid
from leadlca.text import Text

WORKBOOK_SUFFIXES = {".xlsx": "xlsx", ".xlsm": "xlsx", ".xltx": "xlsx", ".xls": "xls", ".ods": "ods"}
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")

_DESCRIPTIONS = {
    "xlsx": Text("an Excel workbook (.xlsx)"),
    "xls": Text("an Excel 97-2003 workbook (.xls)"),
    "ods": Text("an OpenDocument spreadsheet (.ods)"),
    "text": Text("plain text, such as CSV"),
    "xlsb": Text("a binary Excel workbook (.xlsb)"),
    "document": Text("a word-processor document"),
    "zip": Text("a zip archive"),
    "packed": Text("a compressed archive"),
    "pdf": Text("a PDF document"),
    "image": Text("a picture"),
    "html": Text("a web page (HTML)"),
    "xml": Text("an XML document"),
    "binary": Text("binary data of an unknown kind, perhaps encrypted"),
}
_SIGNATURES = {
    "pdf": rb"%PDF-",
    "image": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a",
    "packed": rb"\x1f\x8b|Rar!\x1a|7z\xbc\xaf",
    "html": rb"(?is)(\xef\xbb\xbf)?\s*<(!doctype html|html|table|meta|head)",
    "xml": rb"(\xef\xbb\xbf)?\s*<\?xml",
}
_GET_A_COPY = Text("Copy or download it again, or open it in a spreadsheet program and save it anew.")
_DAMAGED = Text("The workbook is damaged or truncated (cut short)."), _GET_A_COPY
_ENCRYPTED = Text("The workbook is encrypted with a password."), Text("Open it and save a copy without the password.")
_NOT_LOCAL = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+:|[\\/]{2}")  # an address, or a network share


def content_of(path: Path) -> bytes:
    """The bytes of a file within the size limit whose content is of the kind that its suffix names."""
    place = Cell(path.name)
    try:
        if (size := path.stat().st_size) > limits.FILE_BYTES:
            raise limits.too_large(size, place)
        with path.open("rb") as stream:
            data = stream.read(size)
    except OSError as error:
        cause = Text("The file cannot be read: {why}.", why=reason_of(error))
        raise refusal(cause, Text("Check that you may read it, and close it if it is open."), place) from error
    promised = WORKBOOK_SUFFIXES.get(path.suffix.lower(), "text")
    if not data and promised != "text":
        raise refusal(Text("The file is empty (0 bytes)."), _GET_A_COPY, place)
    found = _kind_of(data, place)
    if found != promised and (found, promised) != ("binary", "text"):  # UTF-16 looks binary; decoding decides
        raise _mislabelled(found, path)
    return data


def _mislabelled(found: str, path: Path) -> LeadlcaError:
    if found in WORKBOOK_SUFFIXES.values():
        remedy = Text("Rename it to end in .{found}.", found=found)
    elif found in ("zip", "packed"):
        remedy = Text("Unpack it first.")
    else:
        remedy = Text(
            "Save the study from a spreadsheet program as .xlsx, or as a folder with one .csv file for each table."
        )
    cause = Text("The file is named {suffix} but is {what}.", suffix=path.suffix, what=_DESCRIPTIONS[found])
    return refusal(cause, remedy, Cell(path.name))


def _kind_of(data: bytes, place: Cell) -> str:
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _kind_of_archive(data, place)
    if data.startswith(b"\xd0\xcf\x11\xe0"):  # a compound file, whose directory names its streams in UTF-16
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise refusal(*_ENCRYPTED, place)
        is_document = "WordDocument".encode("utf-16-le") in data and "Workbook".encode("utf-16-le") not in data
        return "document" if is_document else "xls"
    for kind, signature in _SIGNATURES.items():
        if re.match(signature, data[:1024]):
            return kind
    has_mark = data.startswith((b"\xff\xfe", b"\xfe\xff"))
    return "binary" if re.search(rb"[\x00-\x08]", data[:4096]) and not has_mark else "text"


def _kind_of_archive(data: bytes, place: Cell) -> str:
    from zipfile import ZipFile

    with _explaining_damage(place), ZipFile(io.BytesIO(data)) as archive:
        members = {info.filename.replace("\\", "/").lower(): info for info in archive.infolist()}
        locked = any(info.flag_bits & 1 for info in members.values())
        start = {}
        for name in members.keys() & {"mimetype", "meta-inf/manifest.xml"} if not locked else ():
            with archive.open(members[name]) as stream:
                start[name] = stream.read(limits.MEGABYTE)
    if locked or b"encryption-data" in start.get("meta-inf/manifest.xml", b""):
        raise refusal(*_ENCRYPTED, place)
    if (unpacked := sum(info.file_size for info in members.values())) > limits.UNPACKED_BYTES:
        raise limits.unpacks_too_large(unpacked, place)
    if b"opendocument" in start.get("mimetype", b""):
        return "ods" if b"spreadsheet" in start["mimetype"] else "document"
    if "xl/workbook.bin" in members:
        return "xlsb"
    if "word/document.xml" in members:
        return "document"
    return "xlsx" if any(name.startswith("xl/") for name in members) else "zip"


class Workbook:
    """An xlsx, xlsm, xls or ods file. Only the sheets that are asked for need to be sound."""

    def __init__(self, path: Path, *, is_ledger: bool = False) -> None:
        from zipfile import ZipFile

        from leadlca.tables.ods import Ods
        from leadlca.tables.xlsx import Xlsx

        self.file, kind, data = path.name, WORKBOOK_SUFFIXES[path.suffix.lower()], content_of(path)
        with _explaining_damage(Cell(self.file)):
            if kind == "xls":
                from leadlca.tables.xls import Xls

                self._book: Xls | Ods | Xlsx = Xls(data, self.file)
            elif kind == "ods":
                self._book = Ods(ZipFile(io.BytesIO(data)), self.file)
            else:
                self._book = Xlsx(ZipFile(io.BytesIO(data)), self.file, is_ledger=is_ledger)
        self.names = self._book.names
        self._stream = self._book if isinstance(self._book, Xlsx) else None  # the others are parsed whole

    def grid(self, name: str) -> Grid:
        with _explaining_damage(Cell(self.file, name)):
            sheet = cache(self._book.grid)
            return mark_uncalculated(sheet(name), sheet, is_calculated=self._book.is_calculated)

    def top(self, name: str) -> Grid:
        """At least the rows among which a header may stand; a ledger beside the tables is not worth reading whole."""
        with _explaining_damage(Cell(self.file, name)):
            return self._stream.grid(name, limits.TITLE_ROWS) if self._stream else self.grid(name)


class TextFiles:
    """The text files of one folder, whose rows name each other."""

    def __init__(self, paths: Sequence[Path], *, is_ledger: bool = False) -> None:
        self._paths, self._is_ledger = paths, is_ledger

    def grid(
        self, path: Path, is_header: Callable[[str], bool], is_term: Callable[[str], object], enough: int | None = None
    ) -> Grid:
        """`is_term` knows the words besides headers that mean something though no other table names them."""
        text, guess = decode(content_of(path), path.name)
        grid = read_delimited(text, path.name, is_header, enough, is_ledger=self._is_ledger)
        if guess:
            refuse_misreading(grid, guess, lambda word: is_header(word) or is_term(word) or fold(word) in self._words)
        return grid

    @cached_property
    def _words(self) -> set[str]:
        """The cells of all the files that hold more than ASCII."""
        words: set[str] = set()
        for path in self._paths:
            with suppress(LeadlcaError):  # reported when that file is read
                text = decode(content_of(path), path.name).text
                if not text.isascii():
                    lines = read_delimited(text, path.name, lambda _: False).lines
                    words.update(word for line in lines for word in line.texts)
        return {fold(word) for word in words if not word.isascii()}


@contextmanager
def _explaining_damage(place: Cell) -> Iterator[None]:
    try:
        yield
    except (LeadlcaError, ImportError):
        raise
    except Exception as error:  # damaged bytes surface as almost any exception of zipfile, expat or xlrd
        is_locked = str(error) == "Workbook is encrypted"  # xlrd has no class for it
        raise refusal(*(_ENCRYPTED if is_locked else _DAMAGED), place) from error


def split_sheet(typed: str) -> tuple[str, str]:
    """The file and the sheet of `export.xlsx#2025`. The sheet is blank where none is named."""
    file, _, sheet = typed.rpartition("#")
    return (file.strip(), sheet.strip()) if Path(file).suffix.lower() in WORKBOOK_SUFFIXES else (typed, "")


def local_path(typed: str, folder: Path) -> Path | None:
    if _NOT_LOCAL.match(typed) or "\0" in typed:
        return None
    return Path(os.path.realpath(folder / typed.replace("\\", "/")))


def relative_name(path: Path, folder: Path = Path()) -> str:
    """A path as a cell gives it: the reverse of `local_path`."""
    with suppress(ValueError):  # on another drive
        path = Path(os.path.relpath(os.path.realpath(path), os.path.realpath(folder)))
    return path.as_posix()
