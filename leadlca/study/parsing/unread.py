"""Judge each file and sheet that looks like a table of the study and is not read.

It is an error where its rows would move the result and the tables do not account for them. Otherwise it is a note.
"""

import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property
from itertools import chain, product
from pathlib import Path

from leadlca.findings import Cell, Finding, LeadlcaError, Level, Problems, Unreadable
from leadlca.grouping import grouped_by, summed
from leadlca.names import fold, nearest
from leadlca.study.catalogue import BY_TABLE_KEY, NAMES, REQUIRED, ROW_TYPES, TABLES, WEIGHED, table_key, table_named
from leadlca.study.formulas import NAME
from leadlca.study.parsing.framing import header_of
from leadlca.study.parsing.headers import filled_cells, heading, known_headers, near_twin, required_headers
from leadlca.study.parsing.numbers import NUMERIC_KINDS, POINT, Notation
from leadlca.study.parsing.sources import READABLE, Sources, SourceSheet, tables_alike
from leadlca.study.schema import Table
from leadlca.study.substances import element
from leadlca.study.vocabulary import ROLES
from leadlca.tables.grid import GridRow, Value, shown
from leadlca.text import Text, quoted

_OTHER_SPREADSHEETS = (".xlsb", ".xltm", ".xlt", ".et", ".numbers", ".fods", ".ots", ".gsheet", ".parquet")
_NUMERAL = re.compile(r"\d[\d.,' ]*(?:[eE][-+]?\d+|%)?")
_UNUSED = re.compile(r"(?:(?<![a-z])unused|不用)\W*$")
_OLD = re.compile(r"(?<![a-z])(?:old|backups?|bak|archived?)(?![a-z])|旧版?|备份")
_DISTANCE = re.compile(r"\b(?:kms?|distance|miles)\b|运距|距离")
_ROUNDING = 0.005  # between a helper sheet's figure and the amount that was typed from it


def unread_sheets(
    sources: Sources, known: Collection[SourceSheet], tables: Mapping[str, Table], problems: Problems
) -> Iterator[Finding]:
    """A finding on each sheet, but the `known`, whose rows could be missed. A misspelt table goes to `problems`."""
    study = _ReadTables(tables)
    for typed, sheets in sources.items():
        found = []
        for sheet in (sheet for sheet in sheets if sheet not in known):
            if name := study.misspelt(typed, sheet):
                problems.error(sheet.place, _not_named(typed, name), Text("Rename it '{table}'.", table=NAMES[name]))
            elif finding := study.has_columns(typed, sheet) or study.has_rows(typed, sheet):
                found.append(_unless_set_aside(finding, typed, sheet.place.sheet or typed))
        if not table_named(typed) and set(REQUIRED) <= {table_named(sheet.place.sheet or "") for sheet in sheets}:
            cause = Text("It is a study of its own, and is not read.")
            remedy = Text("If it is the study, give that file instead of its folder.")
            found = [Finding(cause, remedy, Cell(typed), id="other-study")] if found else []
        yield from found


def unreadable_kinds(files: Iterable[str]) -> Iterator[Finding]:
    """Files that are named like a table, in a spreadsheet format that cannot be opened: flows (2).xlsb."""
    for file in map(Path, files):
        if file.suffix.lower() in _OTHER_SPREADSHEETS and (alike := tables_alike(file.stem)):
            cause = Text("A {suffix} file cannot be read, so its rows do not count.", suffix=file.suffix)
            remedy = Text("If its rows should count, save it as .xlsx or .csv in its place.")
            finding = Finding(cause, remedy, Cell(file.name), id="file-unreadable", level=_level(*alike))
            yield _unless_set_aside(finding, file.stem)


def misplaced(files: Iterable[Path], missing: Collection[str]) -> Iterator[Finding]:
    """A missing table's file in a subfolder, or with a suffix too many or too few: transport.csv.bak."""
    for file in files:
        stem, *suffixes = file.name.split(".")
        is_readable = not file.parent.name and file.suffix.lower() in READABLE
        is_data = not suffixes or f".{suffixes[0].lower()}" in READABLE
        if (name := table_named(stem)) and name in missing and is_data and not is_readable:
            cause = Text("It is named like the missing table '{table}', and is not read.", table=NAMES[name])
            remedy = Text("If its rows should count, put it beside the other tables as a .csv or .xlsx file.")
            finding = Finding(cause, remedy, Cell(file.as_posix()), id="table-misplaced", level=_level(name))
            yield _unless_set_aside(finding, file.name, f"{stem} {file.parent.name}")


def own_file(place: Cell, name: str) -> Finding:
    cause = Text("It bears the name of the table '{table}' but holds something else, so it is not read.")
    remedy = Text("If it is meant as that table, give it the table's headers and names.")
    return Finding(cause.with_arguments(table=NAMES[name]), remedy, place, id="own-file")


def _level(*names: str) -> Level:
    return "error" if any(name in (*WEIGHED, "meters") for name in names) else "note"


def _unless_set_aside(finding: Finding, *names: str) -> Finding:
    """`flows old` and `boiler unused` say that they do not count; `old scrap` and `backup generator` do not."""
    if finding.level != "error":
        return finding
    for name in (re.sub(r"\.(?:csv|tsv|txt|xls[xm]?|ods)\b", "", fold(name)) for name in names):
        if _UNUSED.search(name) or (_OLD.search(name) and table_named(re.sub(r"[\W_\d]", "", _OLD.sub("", name)))):
            return replace(finding, level="note")
    return replace(finding, remedy=finding.remedy + Text("If they should not, end its name with 'unused'."))


def _not_named(typed: str, name: str) -> Text:
    cause = Text("'{typed}' has the columns of the table '{table}' but not its name, so it is not read.")
    return cause.with_arguments(typed=typed, table=NAMES[name])


def _near(typed: str) -> list[str]:
    """The table whose name this one is, or nearly. `smelter` is no slip for `meter`."""
    near = nearest(table_key(typed), BY_TABLE_KEY, cutoff=80)
    return [BY_TABLE_KEY[key] for key in near if "melter" not in table_key(typed) or key != "meter"]


def _columns(sheet: SourceSheet, name: str) -> set[str]:
    named = sheet.named_columns(ROW_TYPES[name])
    return named if named and (name in WEIGHED or sheet.resembles(ROW_TYPES[name])) else set()


class _ReadTables:
    """The tables that were read, against which the other sheets are judged."""

    def __init__(self, tables: Mapping[str, Table]) -> None:
        self._tables = tables
        self._words = cache(self._words_under)

    def misspelt(self, typed: str, sheet: SourceSheet) -> str | None:
        """The missing table whose columns a sheet has, under a slip of its name."""
        missing = (name for name in _near(typed) if name not in self._tables and not table_named(typed))
        is_set_aside = _OLD.search(fold(typed)) or _UNUSED.search(fold(Path(typed).stem))
        return None if is_set_aside else next((name for name in missing if _columns(sheet, name)), None)

    def has_columns(self, typed: str, sheet: SourceSheet) -> Finding | None:
        """The finding on a sheet with a table's columns: three of them, or the required ones under a like name."""
        own = sheet.place.sheet or typed
        alike = [name for words in (own, typed) for name in (*_near(words), *tables_alike(words))]
        counts = {name: len(_columns(sheet, name) - {"source", "note"}) for name in TABLES}
        if "meters" not in alike:  # any list of flows without their processes has its columns
            del counts["meters"]
        likest = max(counts, key=counts.__getitem__)
        name = next((name for name in alike if _columns(sheet, name)), likest if counts[likest] > 2 else None)
        if name is None:
            return None
        is_continuation = name in alike and (own == typed or bool(table_named(typed)))
        if not self._adds_rows(sheet, name, or_repeats=is_continuation):
            return None
        cause = _not_named(own, name)
        remedy = Text("If its rows should count, they belong in '{table}'.", table=NAMES[name])
        if table_named(own) == name:
            cause = Text("A sheet of this file is not read as the table '{table}'.", table=NAMES[name])
            remedy = Text("In a folder, each table is a file of its own name.")
        return Finding(cause, remedy, sheet.place, id="sheet-passed-over", level=_level(name))

    def _adds_rows(self, sheet: SourceSheet, name: str, *, or_repeats: bool) -> bool:
        """Whether a sheet has rows under its header that the table lacks; with `or_repeats`, any rows."""
        row_type, table = ROW_TYPES[name], self._tables.get(name, Table(name))
        try:
            grid = sheet.read(row_type)
        except LeadlcaError:
            return True
        lines = grid.lines[(header_of(grid, row_type) or 0) + 1 :]
        if or_repeats:
            return bool(lines)
        held = set(map(_content, (*(record for _, record in table.records), *table.below)))
        new = [line for line in lines if _content(line.cells.values()) not in held]
        return bool(self._unaccounted(new) if name == "flows" else new)

    def has_rows(self, typed: str, sheet: SourceSheet) -> Finding | None:
        """The finding on a sheet of unknown headers that bears a table's name, or holds the study's flows."""
        own = sheet.place.sheet or typed
        named = [*_near(own), *(name for name in _near(typed) if name not in self._tables)]
        try:
            lines = sheet.top(ROW_TYPES["flows"]).lines
        except LeadlcaError:
            return None
        if any(len(_columns(sheet, name)) > 2 for name in self._tables):
            return None  # `has_columns` found nothing new in it
        figures = [line for line in lines if len(line.cells) > 1 and _has_number(line)]
        if named and named[0] not in WEIGHED:
            return own_file(sheet.place, named[0]) if table_named(own) or (figures and table_named(typed)) else None
        if named and figures:
            return self._under_other_headers(sheet, named[0], figures)
        if sum(map(self._names_a_flow, figures)) < max(1, len(lines) // 2):
            return None
        with suppress(LeadlcaError):
            lines = sheet.read(ROW_TYPES["flows"]).lines
        if not (unaccounted := self._unaccounted(list(filter(self._names_a_flow, lines)))):
            return None
        has_distances = any(_DISTANCE.search(text) for line in lines for text in _texts(line))
        matters = (has_distances and "transport" not in self._tables) or any(map(_is_flow_row, unaccounted))
        cause = Text("Its rows name processes and flows of the study, but it is no table of the study and is not read.")
        remedy = Text("If its rows should count, move them into a table such as 'flows' or 'transport'.")
        return Finding(cause, remedy, sheet.place, id="rows-passed-over", level="error" if matters else "note")

    def _under_other_headers(self, sheet: SourceSheet, name: str, figures: Sequence[GridRow]) -> Finding:
        """A list of factors or prices matters only if it names something of the study."""
        texts = {text for line in figures for text in _texts(line)}
        if name in ("datasets", "fuels", "prices"):
            is_metal = name == "prices" and any(map(element, texts))
            matters = name not in self._tables and (is_metal or bool(texts & self._words("name", "dataset", "fuel")))
        else:
            matters = name != "flows" or bool(self._unaccounted(figures))
        if not matters:
            return own_file(sheet.place, name)
        needed = quoted(required_headers(ROW_TYPES[name]).values())
        cause = Text("It is named like the table '{table}', but its headers are not known, so it is not read.")
        cause = cause.with_arguments(table=NAMES[name])
        remedy = Text("If its rows should count, give it that table's headers, among them {headers}.", headers=needed)
        return Finding(cause, remedy, sheet.place, id="headers-unknown", level="error")

    def _unaccounted(self, lines: Sequence[GridRow]) -> list[GridRow]:
        """The rows with figures, but those that work out an amount of `flows`: in one cell, across or down."""

        def flow_named(line: GridRow) -> tuple[str, ...]:
            return next((pair for pair in product(sorted(_texts(line)), repeat=2) if pair in self._by_flow), ())

        groups = grouped_by(filter(_has_number, lines), flow_named)
        found = groups.pop((), [])
        for key, group in groups.items():
            rows = [{at: _number(value) for at, value in line.cells.items()} for line in group]
            down = summed(pair for row in rows for pair in row.items()).values()
            amounts = [_number(flow.get("amount", "")) for flow in self._by_flow[key]]
            if not _agree(down, [*amounts, sum(amounts)]):
                worked = ([*row.values(), sum(row.values())] for row in rows)
                found += [line for line, row in zip(group, worked, strict=True) if not _agree(row, amounts)]
        return found

    @cached_property
    def _by_flow(self) -> dict[tuple[str, ...], list[dict[str, str]]]:
        """The rows of `flows`, by process and flow."""
        rows = filled_cells(self._tables.get("flows"), ROW_TYPES["flows"])
        return grouped_by(rows, lambda row: (fold(row.get("process", "")), fold(row.get("name", ""))))

    def _words_under(self, *fields: str) -> set[str]:
        """As the flows table spells them."""
        return {fold(row[name]) for row in chain(*self._by_flow.values()) for name in fields if name in row}

    def _names_a_flow(self, line: GridRow) -> bool:
        texts = _texts(line)
        has_process = len(texts) > 1 and _has_number(line) and bool(texts & self._words("process"))
        return has_process and (bool(texts & self._words("name", "role")) or _is_flow_row(line))


def _texts(line: GridRow) -> set[str]:
    return {fold(text) for text in line.texts if not _is_number(text)}


def _is_flow_row(line: GridRow) -> bool:
    """Whether it has a role, and words enough for a process, a flow and a unit."""
    words = [text for text in line.texts if not _is_number(text)]
    for word in words if len(words) > 3 else ():
        with suppress(Unreadable):
            return bool(ROLES.parse(word))
    return False


def _is_number(value: Value) -> bool:
    return isinstance(value, float) or bool(_NUMERAL.fullmatch(shown(value).strip()))


def _has_number(line: GridRow) -> bool:
    return any(map(_is_number, line.cells.values()))


def _number(value: Value) -> float:
    """Near enough to compare figures that were typed alike; 0 for a word."""
    with suppress(Unreadable):
        return Notation(declared=POINT).read(shown(value)) if _is_number(value) else 0
    return 0


def _agree(figures: Iterable[float], amounts: Sequence[float]) -> bool:
    return any(figure and math.isclose(figure, amount, rel_tol=_ROUNDING) for figure in figures for amount in amounts)


def _content(cells: Iterable[Value | None]) -> tuple[str, ...]:
    """A row's values, whatever their order."""
    return tuple(sorted(fold(shown(cell)) for cell in cells if cell is not None))


def _is_price_list(tables: Mapping[str, Table]) -> bool:
    """It has other columns, and most of what it lists is no flow."""
    row_type = ROW_TYPES["products"]
    if all(heading(header, row_type) or near_twin(header, row_type) for header in tables["products"].headers):
        return False
    flows = set(map(fold, _cells(tables, "flows", "name")))
    names = [fold(name) in flows for name in _cells(tables, "products", "name")]
    return sum(names) * 2 <= len(names) > 0


def _is_data_sheet(tables: Mapping[str, Table]) -> bool:
    """A list such as `Furnace temperature, 1200 °C`, of which no formula or scenario uses a name."""
    names, values = (_cells(tables, "parameters", field) for field in ("name", "value"))
    known = set(map(fold, names))
    has_words = any(fold(word) not in known for value in values for word in _names_in(value))
    if not names or (not has_words and all(NAME.fullmatch(name.strip()) for name in names)):
        return False
    if _cells(tables, "scenarios", "parameter") or _cells(tables, "correlations", "parameter"):
        return False
    figures = (cell for name in tables if name != "parameters" for cell in _cells(tables, name))
    return not any(fold(word) in known for cell in figures for word in _names_in(cell))


def _names_in(text: str) -> list[str]:
    return NAME.findall(re.sub(r"(?<=\d)[eE][-+]?\d+", "", text))


def _cells(tables: Mapping[str, Table], name: str, field: str | None = None) -> list[str]:
    """The filled cells of a field; with none, of every numeric column."""
    table = tables.get(name, Table(name))
    found = known_headers(table.headers, ROW_TYPES[name]).items()
    places = [at for at, known in found if (known.name == field if field else known.column.kind in NUMERIC_KINDS)]
    return [shown(cell) for at in places for _, record in table.records if (cell := record[at]) is not None]


# Whether what bears a table's name, and even its headers, is a list of the user's own on which nothing rests.
NAMESAKES = {"products": _is_price_list, "parameters": _is_data_sheet}
