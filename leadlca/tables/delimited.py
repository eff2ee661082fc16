"""Read comma, semicolon and tab separated text, and refuse an encoding that would hide a word of the study."""

import csv
import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from itertools import islice
from typing import NamedTuple

from leadlca.findings import Cell, LeadlcaError, refusal
from leadlca.tables import limits
from leadlca.tables.grid import Grid, Value, is_blank
from leadlca.text import Text

# These agree on ASCII, so a wrong choice among them leaves a table readable but for some words.
_MISTAKEN_FOR = {"utf_8": ("gb18030",), "gb18030": ("utf_8", "cp1252"), "cp1252": ("utf_8", "gb18030")}
_WIDE = ("utf_16", "utf_16_le", "utf_16_be", "utf_32")  # in which every line end has a zero byte
_SAVE_AGAIN = Text("Save it again as 'CSV UTF-8'.")
_DELIMITERS = ",;\t|"
_LINE = re.compile(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+")
_END = "\0"  # no decoded text holds it; it ends up inside a cell whose quote is never closed
_FORMULA_LIKE = re.compile(r"'*\s*[=+\-@＝＋－＠]|'*[\t\r]")
_SAMPLE = 1 << 20


class Decoded(NamedTuple):
    text: str
    guess: str  # the encoding, where no byte order mark names it and it could be mistaken for another


def decode(data: bytes, file: str) -> Decoded:
    from charset_normalizer import from_bytes

    encodings = ["ascii", *_MISTAKEN_FOR, *(_WIDE if b"\0" in data else ())]
    # No threshold: a table of codes and signs is "messy" to a library that expects prose.
    matches = from_bytes(data, cp_isolation=encodings, threshold=math.inf, preemptive_behaviour=False)
    if (match := matches.best()) and match.encoding == "cp1252":  # which is no likelier for reading CO₂ as COâ‚‚
        match = next((other for other in matches if other.encoding == "utf_8"), match)
    if match is None or "\0" in str(match):
        readings = [str(match)] if match else [data.decode(encoding, "replace") for encoding in ("utf_8", "gb18030")]
        sound = (re.split("[\0\ufffd]", reading, maxsplit=1)[0] for reading in readings)
        raise refusal(
            Text(
                "From here on the file is not text in UTF-8, UTF-16, GB18030 or Windows-1252: it is damaged, cut "
                "short, or mixes two encodings."
            ),
            _SAVE_AGAIN,
            Cell(file, row=max(text.count(end) for text in sound for end in "\r\n") + 1),
        )
    guess = match.encoding if match.encoding in _MISTAKEN_FOR and not match.bom else ""
    return Decoded(str(match).lstrip("\ufeff").rstrip("\x1a"), guess)


def refuse_misreading(grid: Grid, encoding: str, is_known: Callable[[str], object]) -> None:
    """Refuse a cell that is a known word in another encoding: GB18030's 煤 has the bytes of UTF-8's ú.

    Misread, a header would be an extra column, and a name would miss its row in another table.
    """
    seen, delimiter = set(), grid.delimiter or ","
    for line in grid.lines:
        for index, typed in line.cells.items():
            if not isinstance(typed, str) or typed.isascii() or typed in seen:
                continue
            seen.add(typed)
            for other in _MISTAKEN_FOR[encoding]:
                reading = typed.encode(encoding).decode(other, "replace").lstrip("\ufeff")
                is_mixed = (encoding, other) == ("cp1252", "utf_8")  # UTF-8 with a damaged or foreign line
                hides_delimiter = reading.count(delimiter) > typed.count(delimiter)
                if "\ufffd" not in reading and (is_mixed or hides_delimiter or is_known(reading)):
                    cause = Text("The file's encoding is unclear or mixed: this cell may be '{typed}' or '{other}'.")
                    cause = cause.with_arguments(typed=typed, other=reading)
                    raise refusal(cause, _SAVE_AGAIN, grid.place(line.number, index))


def shielded(text: str) -> str:
    """Text as it must stand in a CSV file for a spreadsheet not to run it. Reading takes the apostrophe off again."""
    return f"'{text}" if _FORMULA_LIKE.match(text) else text


def _unshielded(text: str) -> str:
    return text[1:] if text[0] == "'" and _FORMULA_LIKE.match(text, 1) else text


def read_delimited(
    text: str, file: str, is_header: Callable[[str], bool], enough: int | None = None, *, is_ledger: bool = False
) -> Grid:
    """`is_header` knows the names of columns; the delimiter is the one that brings out most of them.

    With `enough`, reading stops after that many filled rows.
    """
    fits = {delimiter: _fit(text, file, delimiter, is_header) for delimiter in _DELIMITERS}
    delimiter = max(fits, key=fits.__getitem__ if any(fits.values()) else text[:_SAMPLE].count)
    grid = Grid(file, delimiter=delimiter, ends_mid_line=not text.endswith(("\n", "\r")), is_ledger=is_ledger)
    number, is_well_quoted = 0, cache(partial(_is_well_quoted, text, delimiter))
    try:
        for number, fields in enumerate(_records(text, file, delimiter), 1):
            whole = "".join(fields)
            if whole == _END or is_blank(whole):
                continue
            if "\n" in whole or "\r" in whole:
                _check_quotes(fields, grid, number, is_well_quoted)
            if len(whole) > limits.CELL_CHARACTERS and max(map(len, fields)) > limits.CELL_CHARACTERS:
                raise limits.too_much_text(grid.place(number))
            cells: dict[int, Value] = {index: field for index, field in enumerate(fields) if field.strip()}
            if "'" in whole or "\u200b" in whole or "\ufeff" in whole:  # rare, and a ledger has a million cells
                cells = {index: _unshielded(fields[index]) for index in cells if not is_blank(fields[index])}
            grid.add(number, cells, width=len(fields))
            if len(grid.lines) == enough:
                break
    except csv.Error as error:  # the only one left is a cell beyond the csv module's size limit
        raise _open_quote(grid.place(number + 1)) from error
    return grid


def _records(text: str, file: str, delimiter: str) -> Iterator[list[str]]:
    def lines() -> Iterator[str]:
        for number, match in enumerate(_LINE.finditer(text), 1):
            if match.end() - match.start() > 2 * limits.CELL_CHARACTERS + 16_384:  # a full cell of quotes, all columns
                raise limits.too_much_text(Cell(file, row=number))
            line = match[0]
            yield line if line[-1] in "\r\n" else f"{line}\n"
        yield _END

    return csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)


def _fit(text: str, file: str, delimiter: str, is_header: Callable[[str], bool]) -> int:
    """The most names of columns that a delimiter brings out in one row."""
    if delimiter not in text:
        return 0
    best = 0
    with suppress(csv.Error):
        filled = (fields for fields in islice(_records(text, file, delimiter), 10_000) if any(fields))
        for fields in islice(filled, limits.TITLE_ROWS):
            best = max(best, sum(is_header(field) for field in fields if field))
            if best >= 3:
                break
    return best


def _check_quotes(fields: list[str], grid: Grid, number: int, is_well_quoted: Callable[[], bool]) -> None:
    """A stray quote (a ditto mark, an inch sign) makes one cell of the rows up to the next, and they would be lost."""
    delimiter = grid.delimiter or ""
    full_row = (grid.lines[-1].width if grid.lines else len(fields)) - 1
    for index, field in enumerate(fields):
        first, *later = re.split(r"[\r\n]+", field)
        # Prose has a space after its commas; a swallowed row has none, and about as many as this one.
        packed = len(re.findall(rf"{re.escape(delimiter)}(?! )", "".join(later))) >= max(2, index)
        is_ditto = not first.partition(delimiter)[0].strip()
        ends_its_row = 0 < first.count(delimiter) == full_row - index
        holds_a_row = any(line.count(delimiter) == full_row for line in later[:-1])
        if field.endswith(_END) or (packed and (is_ditto or ends_its_row or holds_a_row or not is_well_quoted())):
            raise _open_quote(grid.place(number, index))


def _is_well_quoted(text: str, delimiter: str) -> bool:
    """Whether each quotation closes at the end of a cell, as in any file that a program wrote."""
    lines = (match[0] for match in _LINE.finditer(text))
    try:
        for _ in csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True):
            pass
    except csv.Error:
        return False
    return True


def _open_quote(cell: Cell) -> LeadlcaError:
    cause = Text('A quotation mark (") opens here and is not closed in its cell, or the file is cut short.')
    return refusal(cause, Text("Close or delete the quotation mark."), cell)
