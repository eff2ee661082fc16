"""Find the table in a grid: its header under any titles, and its rows among notes and totals.

A row is left out only when it shows no sign of being data. In doubt it is kept, and its blank cells are errors.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from leadlca.findings import Finding, Problems, column_letters, refusal
from leadlca.names import fold, tidy
from leadlca.study.catalogue import KEY, ROW_TYPES, VALUE, KeyValue
from leadlca.study.parsing.headers import heading, known_headers, required_headers, squeezed
from leadlca.study.parsing.remarks import Remarks, with_marks
from leadlca.study.schema import Record, Table
from leadlca.study.settings import Settings
from leadlca.tables import limits
from leadlca.tables.grid import Grid, GridRow, Value, YearlessDate, shown
from leadlca.text import ENGLISH, Text, quoted

_WITH_FIGURES = [ROW_TYPES[name] for name in ("flows", "datasets", "fuels", "transport")]
_DECIMAL_POINT = {"zh"}  # languages whose writers never use a decimal comma


def header_of(grid: Grid, row_type: type) -> int | None:
    """The position among the lines of the one that names most columns. One name in a long row is chance."""
    scores = [len(fields_named(line, row_type)) for line in grid.top]
    if not any(scores):
        return None
    best = scores.index(max(scores))
    return best if scores[best] > 1 or len(grid.lines[best].cells) <= 2 else None


def fields_named(line: GridRow, row_type: type) -> set[str]:
    return {known.name for known in known_headers(line.texts, row_type).values()}


def frame(grid: Grid, row_type: type, is_mentioned: Callable[[str], bool], problems: Problems) -> Table:
    """The table in `grid`. `is_mentioned` says whether another table holds a name."""
    header, above, body = _split(grid, row_type)
    named = {index: _as_header(value) for index, value in header.cells.items()}
    warnings: list[Finding] = []
    below: Sequence[GridRow] = ()
    if row_type is not KeyValue:
        remarks = Remarks(grid, header, row_type, is_mentioned)
        body, below = remarks.sort_out(body, problems, warnings)
        for line in filter(remarks.is_whole_row, above):
            cause = Text("This row of data stands above the header.")
            problems.error(grid.place(line.number), cause, Text("Move the header row to the top of the table."))
    if len(body) > limits.ROWS:
        raise limits.too_many_rows(grid.place())
    if grid.delimiter:
        check_widths(grid, header, list(filter(_key_column, body)) if row_type is KeyValue else body, problems)
    unnamed = {index for line in body for index in line.cells} - named.keys()
    indexes = sorted(named.keys() | unnamed)
    if len(indexes) * len(body) > 4 * limits.CELLS:
        raise limits.too_many_cells(grid.place())
    for finding in _unnamed_figures(grid, header, body, unnamed, row_type):
        warnings.append(finding)
        if finding.level == "note" and finding.cell and (index := finding.cell.index):
            named[index] = f"unnamed {column_letters(index)}"  # a converted copy has no formulas or gaps to tell it by
    known = {index: found.column for index, header in named.items() if (found := heading(header, row_type))}
    headers = tuple(tidy(named.get(index, "")) for index in indexes)
    table = Table(
        grid.file,
        grid.sheet,
        header.number or None,
        headers,
        tuple((line.number, tuple(map(line.cells.get, indexes))) for line in body),
        tuple(indexes),
        above=_remarks(above, indexes),
        below=_remarks(below, indexes),
        delimiter=grid.delimiter,
        merged=frozenset(grid.merged),
        sums={row: spans for (row, index), spans in grid.sums.items() if index in known and known[index].total},
        warnings=tuple(warnings),
    )
    has_points = grid.delimiter == "," or language_of(table, row_type) in _DECIMAL_POINT
    return with_marks(replace(table, point_by_default=has_points), grid, row_type)


def _as_header(value: Value) -> str:
    """A date that hides its year may have been `Jan-24`, so its year is not taken on trust."""
    return f"{value:%d-%b}" if isinstance(value, YearlessDate) else shown(value)


def names_in(grid: Grid, row_type: type) -> set[str]:
    """What a table's rows of data name, folded."""
    if row_type is KeyValue or (position := header_of(grid, row_type)) is None:
        return set()
    return Remarks(grid, grid.lines[position], row_type, lambda _: False).names(grid.lines[position + 1 :])


def language_of(table: Table, row_type: type) -> str:
    """The language of the first header that is typed with a translation in it."""
    for at, known in known_headers(table.headers, row_type).items():
        for lang, word in known.column.header.translations.items():
            if squeezed(word) in squeezed(table.headers[at]) and squeezed(word) != squeezed(known.column.header.en):
                return lang
    return ENGLISH


def _split(grid: Grid, row_type: type) -> tuple[GridRow, Sequence[GridRow], Sequence[GridRow]]:
    position = header_of(grid, row_type)
    if position is not None and (row_type is not KeyValue or len(fields_named(grid.lines[position], KeyValue)) > 1):
        return grid.lines[position], grid.lines[:position], grid.lines[position + 1 :]
    # Keys and values explain themselves, so their header is often left out.
    if row_type is KeyValue and (found := next(filter(None, map(_key_column, grid.lines)), None)):
        return GridRow(0, {found[0]: KEY.en, found[0] + 1: VALUE.en}), (), grid.lines
    needed = quoted(required_headers(row_type).values())
    remedy = Text("Put a row above the data that names the columns, among them {headers}.", headers=needed)
    raise refusal(Text("No header row was found."), remedy, grid.place())


def _key_column(line: GridRow) -> list[int]:
    keys = (index for index, value in line.cells.items() if isinstance(value, str) and heading(value, Settings))
    return [index for index in keys if index + 1 in line.cells]


def _remarks(lines: Iterable[GridRow], indexes: Sequence[int]) -> tuple[Record, ...]:
    """Titles and notes, each under its header where it has one, so that a conversion can keep them."""
    known = set(indexes)
    return tuple(
        (*map(line.cells.get, indexes), *(value for index, value in sorted(line.cells.items()) if index not in known))
        for line in lines
        if not fold(shown(next(iter(line.cells.values())))).startswith("sep=")
    )


def check_widths(grid: Grid, header: GridRow, body: Sequence[GridRow], problems: Problems) -> None:
    """An unquoted delimiter moves the cells after it into other columns, and a file cut short loses its last ones."""
    if not body:
        return
    named = header.width or max(header.cells) + 1
    widths = Counter(line.width for line in body)
    usual = named if widths[named] * 2 >= max(widths.values()) else max(widths, key=widths.__getitem__)
    remedy = Text("Put quotation marks around a cell that holds {delimiter!r}, or name the extra column.")
    for line in body:
        if max(line.cells) >= named or (line.width > max(named, usual) and _may_be_split(line, grid.delimiter)):
            cause = Text("The row has {width} cells and the header {named}, so some stand in the wrong column.")
            cause = cause.with_arguments(width=line.width, named=named)
            problems.error(grid.place(line.number), cause, remedy.with_arguments(delimiter=grid.delimiter))
    last = body[-1]
    if grid.ends_mid_line and last is grid.lines[-1] and last.width < named and widths[named] == len(body) - 1 > 0:
        cause = Text("The file stops in the middle of this row: it seems to be truncated.")
        remedy = Text("Copy it again or, if the row is whole, end it with a line break.")
        problems.error(grid.place(last.number), cause, remedy)


def _may_be_split(line: GridRow, delimiter: str | None) -> bool:
    """Whether two neighbouring cells may be one figure with a comma in it."""
    digits = {index for index, value in line.cells.items() if re.fullmatch(r"[\d.]+%?", shown(value).strip())}
    return delimiter == "," and any(index + 1 in digits for index in digits)


def _unnamed_figures(
    grid: Grid, header: GridRow, body: Sequence[GridRow], unnamed: set[int], row_type: type
) -> Iterator[Finding]:
    """Typed figures that touch the table may be an assay whose header was lost.

    Row numbers on the left are not, nor are calculations in the margin.
    """
    first: dict[int, int] = {}
    left = min(header.cells)
    for line in body if unnamed else ():
        for index in unnamed & line.cells.keys():
            if index > left and re.fullmatch(r"[\d.,]+%?", shown(line.cells[index]).strip()):
                first.setdefault(index, line.number)
    cause = Text("This column has figures but no header, so it is not read.")
    remedy = Text("Give it a header: the table's own if it belongs to the table, or else 'unused'.")
    for index, row in first.items():
        is_typed = row_type in _WITH_FIGURES and index - 1 in header.cells and (row, index) not in grid.formulas
        yield Finding(cause, remedy, grid.place(row, index), id="column-unnamed", level="error" if is_typed else "note")
