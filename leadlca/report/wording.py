"""The headers, phrases, cells and tables that several sections share."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from leadlca.findings import Cell
from leadlca.flowsheet.amounts import amount
from leadlca.flowsheet.expressions import Derived
from leadlca.present.document import NOTHING, Block, Bullets, Content, ResultTable, Words, blocks_of, say
from leadlca.present.wording import footnotes, rounded, typed, with_unit
from leadlca.study.rows import Flow, Process
from leadlca.study.schema import columns
from leadlca.study.units import Unit
from leadlca.text import NO_TEXT, Text, as_text, capital, joined, listed

PROCESS, FLOW, UNIT = Text("Process"), Text("Flow"), Text("Unit")
SOURCE, STAGE, TOTAL = Text("Source"), Text("Stage"), Text("Total")
SHARE, DATASET = Text("Share (%)"), Text("Data set")
OF_GROSS = Text("Shares are of the footprint without credits.")
RECYCLED_CONTENT = capital(Text("recycled content"))
ITEM, ROW, FACTOR = Text("Item"), Text("Row"), Text("Emission factor")
GROSS, NET, PERIOD = Text("Without credits"), Text("Footprint"), Text("Period of the data")
NOT_STATED = Text("not stated")


def header(row_type: type, field: str) -> Text:
    """A column's name in the study's tables."""
    return capital(columns(row_type)[field].header)


def headers(row_type: type, *fields: str) -> list[Text]:
    return [header(row_type, field) for field in fields]


def item_number(number: int) -> Text:
    """Stands for a name that the reader may not see."""
    return Text("Item {number}", number=number)


_LONG_SOURCE, _CROWDED = 40, 6  # characters; columns
_COLUMNS = 7  # of a wide table, beside its stub
_MOST_CITED = 24  # rows at uneven distances

Rows = list[list[Content]]


def unit_name(unit: Unit) -> Words:
    """A unit of ten thousand is written in each language's own way."""
    myriads = [spelling.removeprefix("10^4 ") for spelling in unit.spellings if spelling.startswith("10^4 ")]
    return Text("10^4 {unit}", unit=myriads[0]) if myriads else unit.name


def in_words(items: Iterable[Words]) -> Text:
    """`a, b and c`, as a sentence has it."""
    *most, last = dict.fromkeys(items) or [NO_TEXT]
    return Text("{most} and {last}", most=listed(most), last=last) if most else as_text(last)


def named(row: Flow) -> Words:
    """A flow, with the id that tells it from others of its name."""
    return with_unit(row.name, row.id) if row.id else row.name


def cited_rows(cell: Cell) -> Words:
    """The row of a figure, or all those that add up to it: `flows!2–13`, or `flows!2, 9, …, 79 (12 rows)`."""
    if cell.row is None or not cell.more:
        return cell.line
    first, *rest = rows = sorted((cell.row, *cell.more))
    start, steps = replace(cell, row=first).line, {later - row for row, later in pairwise(rows)}
    if steps == {1}:
        return f"{start}–{rest[-1]}"
    if len(rows) <= (4 if len(steps) == 1 else _MOST_CITED):
        return ", ".join([start, *map(str, rest)])
    return Text("{rows} ({count} rows)", rows=f"{start}, {rest[0]}, …, {rest[-1]}", count=len(rows))


def total_row(columns: Sequence[Content], figure: Content, label: Text = TOTAL) -> list[Content]:
    """A total of the last column."""
    return [label, *[""] * (len(columns) - 2), figure]


def bullets(*items: Text) -> Bullets | None:
    """Without the empty ones."""
    return Bullets(kept) if (kept := list(filter(None, items))) else None


def naming(template: Text, names: Iterable[object]) -> Text:
    """A sentence with a list of `names`, or no text if there are none."""
    return template.with_arguments(names=found) if (found := listed(names)) else NO_TEXT


def printed(*described: Block | Text | None) -> Iterator[Block]:
    """Blocks of a result's description, with their tables fit for a page."""
    for block in blocks_of(described):
        if isinstance(block, ResultTable):
            first, *others = block.for_print().in_parts(_COLUMNS)
            continued = Text("{caption} (continued)", caption=block.caption)
            yield from (first, *(replace(part, caption=continued, note=NO_TEXT) for part in others))
        else:
            yield block


def with_note(table: ResultTable, *notes: Text) -> ResultTable:
    """With these notes in place of its own, each on a line."""
    return replace(table, note=joined(filter(None, notes), "\n"))


def with_references(table: ResultTable) -> ResultTable:
    """A long source stands below the table if several rows share it, or if the table has no room."""
    at = table.columns.index(SOURCE)
    counts = Counter(row[at] for row in table.rows)
    long = (source for source in counts if len(say(source, "en")) > _LONG_SOURCE)
    marks, notes = footnotes(source for source in long if counts[source] > 1 or len(table.columns) > _CROWDED)
    rows = [[*row[:at], marks.get(row[at], row[at]), *row[at + 1 :]] for row in table.rows]
    return with_note(replace(table, rows=rows), notes, table.note)


def amount_and_unit(row: Flow) -> tuple[Content, Words]:
    """A flow's amount as typed, or to six figures where it is worked out."""
    is_worked_out = isinstance(amount(row), Derived) or row.unreconciled
    return rounded(row.amount, 6) if is_worked_out else typed(row.amount), unit_name(row.unit)


def names_of(rows: Iterable[Flow | Process]) -> Content:
    return listed(row.name for row in rows) or NOTHING
