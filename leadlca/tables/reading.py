"""Open text files and workbooks as grids."""

import io
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol

from leadlca.problems import Cell, LeadlcaError
from leadlca.tables import decoding, identify, limits
from leadlca.tables.delimited import read_delimited
from leadlca.tables.grid import Grid


class _Format(Protocol):
    names: list[str]

    def grid(self, name: str) -> Grid: ...


class Workbook:
    """An xlsx, xlsm, xls or ods file. Only the sheets that are asked for need to be sound."""

    def __init__(self, path: Path) -> None:
        self.file = path.name
        data = identify.content_of(path)
        with _explaining_damage(Cell(self.file)):
            self._format = _open(identify.WORKBOOK_SUFFIXES[path.suffix.lower()], data, self.file)
        self.names = self._format.names

    def grid(self, name: str) -> Grid:
        with _explaining_damage(Cell(self.file, name)):
            return self._format.grid(name)

    def top(self, name: str) -> Grid:
        """At least the rows among which a header may stand; a ledger beside the tables is not worth reading whole."""
        from leadlca.tables.xlsx import Xlsx

        if not isinstance(self._format, Xlsx):  # the other formats are parsed whole on opening
            return self.grid(name)
        with _explaining_damage(Cell(self.file, name)):
            return self._format.grid(name, limits.TITLE_ROWS)


class TextFiles:
    """The text files of one folder, which were most likely saved by one program."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self._paths = paths

    def grid(self, path: Path, is_header: Callable[[str], bool]) -> Grid:
        data = identify.content_of(path)
        encoding = decoding.encoding_of(data)
        if encoding == "utf-8" and decoding.may_be_chinese(data) and any(map(_is_chinese, self._paths)):
            encoding = decoding.CHINESE
        return read_delimited(decoding.decode(data, encoding, path.name), path.name, is_header)


def _is_chinese(path: Path) -> bool:
    try:
        return decoding.encoding_of(identify.content_of(path)) == decoding.CHINESE
    except LeadlcaError:  # reported when that file is read
        return False


def _open(kind: str, data: bytes, file: str) -> _Format:
    if kind == "xls":
        from leadlca.tables.xls import Xls

        return Xls(data, file)
    from zipfile import ZipFile

    from leadlca.tables.ods import Ods
    from leadlca.tables.xlsx import Xlsx

    archive = ZipFile(io.BytesIO(data))
    return Ods(archive, file) if kind == "ods" else Xlsx(archive, file)


@contextmanager
def _explaining_damage(place: Cell) -> Iterator[None]:
    try:
        yield
    except (LeadlcaError, ImportError):
        raise
    except Exception as error:  # damaged bytes surface as almost any exception of zipfile, expat or xlrd
        is_locked = str(error) == "Workbook is encrypted"  # xlrd has no class for it
        raise (identify.encrypted(place) if is_locked else identify.damaged(place)) from error
