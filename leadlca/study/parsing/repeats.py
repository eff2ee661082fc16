"""Find the rows that would count twice: exact duplicates, and subtotals of other rows."""

import math
import re
from bisect import bisect_left
from collections.abc import Container, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise

from leadlca.findings import Finding
from leadlca.names import fold
from leadlca.study.parsing.remarks import TOTAL, row_numbers
from leadlca.study.rows import Exclusion, Flow, Transport
from leadlca.study.schema import Row, Table
from leadlca.study.vocabulary import ENERGY_ROLES
from leadlca.tables.grid import shown
from leadlca.text import Text

Counted = Flow | Transport | Exclusion

_ROW_NUMBERS = re.compile(r"|#|no\.?|nr\.?|row|line|pos\.?|s/n|序号|行号")  # headers of a column that only counts rows
_SAYS_TOTAL = re.compile(rf"(?:^|[^a-z]){TOTAL}(?![a-z])|^总|总[用耗]?[量数额]")
_ONLY_TOTAL = re.compile(rf"{TOTAL}\W*")
_SAYS_PART = re.compile(r"\W*(?:of which|thereof|davon|其中)")
_SMALLEST_BLOCK = 4
_TOLERANCE = 1e-7
_SITE_METER = 0.95, 1.25  # of the sum of the processes' meters, which miss losses and small users
_ROUND_DIGITS = 2  # 100 + 200 = 300 may be chance


def _blocks(repeats: Sequence[tuple[Row, int]]) -> list[list[tuple[Row, int]]]:
    """Repeats that follow each other, or that lie as far from their originals."""
    blocks = [[pair] for pair in repeats[:1]]
    for (above, its_original), (row, original) in pairwise(repeats):
        if row.number - above.number not in (1, original - its_original):
            blocks.append([])
        blocks[-1].append((row, original))
    return blocks


def _copies(repeats: Sequence[tuple[Row, int]]) -> Iterator[tuple[int, Finding]]:
    """Each row with the number of its original. A block that was pasted twice is one mistake."""
    remedy = Text("Delete one or, if both are meant, tell them apart in 'note'.")
    for block in _blocks(repeats):
        first, last, originals = block[0][0], block[-1][0], [original for _, original in block]
        if len(block) < _SMALLEST_BLOCK:
            for row, original in block:
                cause = Text("This row is the same as row {row}, and both count.", row=original)
                yield row.number, Finding(cause, remedy, row.cell(), id="row-twice")
            continue
        cause = Text("{count} rows from here to row {last} repeat those from row {start} to row {end}, and both count.")
        cause = cause.with_arguments(count=len(block), last=last.number, start=min(originals), end=max(originals))
        yield from ((row.number, Finding(cause, remedy, first.cell(), id="row-twice")) for row, _ in block)


def find_repeats(table: Table, rows: Sequence[Row]) -> dict[int, Finding]:
    """The finding for each row's number. Only tables that add up are looked at, and a zero counts for nothing."""
    counted = [row for row in rows if isinstance(row, Flow | Transport | Exclusion) and _size(row) > 0]
    if not counted:
        return {}
    records = {row: record for row, (_, record) in zip(rows, table.records, strict=True)}
    telling = [at for at, header in enumerate(table.headers) if not _ROW_NUMBERS.fullmatch(fold(header))]
    first: dict[tuple[object, ...], Row] = {}
    groups: dict[tuple[str, ...], list[Counted]] = {}
    repeats: list[tuple[Row, int]] = []
    totals: dict[Counted, str] = {}
    named_parts: set[Counted] = set()
    for row in counted:  # all that reads a row's names, while `fold` still remembers them
        cells = (records[row][at] for at in telling)
        earlier = first.setdefault(tuple(fold(cell) if isinstance(cell, str) else cell for cell in cells), row)
        if earlier is row:
            groups.setdefault(_kind(row), []).append(row)
        else:
            repeats.append((row, earlier.number))
        if not isinstance(row, Transport) and (name := _total_name(row)):
            totals[row] = name
        if _is_named_a_part(row):
            named_parts.add(row)
    found = dict(_copies(repeats))
    by_number = {row.number: row for row in counted}
    plant_totals = dict(_plant_totals(groups, totals))
    signs = dict(plant_totals)
    for group in groups.values():
        signs.update(_subtotals(group, table.sums, by_number, totals, named_parts))
    for row in sorted(signs, key=lambda row: row.number):
        remedy = Text("Delete the total or its parts.")
        if isinstance(row, Flow):
            if row in plant_totals:
                remedy += Text("If it is the site's main meter, move it to the table 'meters'.")
            remedy += Text("If it is a flow of its own, say so in 'reason'.")
        cause = Text("This row seems to be a subtotal, which would count twice: {sign}.", sign=signs[row])
        found[row.number] = Finding(cause, remedy, row.cell(), id="subtotal")
    return found


def _size(row: Counted) -> float:
    """What the row adds, in the base unit of its dimension."""
    if isinstance(row, Exclusion):
        return row.estimate
    if isinstance(row, Transport) and not (row.amount and row.unit):
        return row.distance or 0
    return row.amount * row.unit.size if row.amount and row.unit else 0


def _kind(row: Counted) -> tuple[str, ...]:
    """Equal for rows that one subtotal may add up; the process comes last."""
    if isinstance(row, Flow):
        return row.role, row.unit.dimension, str(row.period), fold(row.process)
    return (row.unit.dimension if row.unit else "", fold(row.process)) if isinstance(row, Transport) else ("",)


def _subtotals(
    group: Sequence[Counted],
    sums: Mapping[int, Sequence[range]],
    by_number: Mapping[int, Counted],
    totals: Mapping[Counted, str],
    named_parts: Container[Counted],
) -> Iterator[tuple[Counted, Text]]:
    """The rows of one process and role that look like the sum of others, each with what shows it.

    `totals` are the rows that are named as one, with that name.
    """
    before = [0.0, *accumulate(map(_size, group))]
    for at, row in enumerate(group):
        if isinstance(row, Flow) and row.reason:
            continue
        spans = sums.get(row.number, ())
        added = [other for other in by_number.values() if any(other.number in span for span in spans)] if spans else []
        if len(parts := [other for other in added if other is not row and _kind(other)[:-1] == _kind(row)[:-1]]) > 1:
            yield row, Text("its formula adds rows {rows}", rows=row_numbers(part.number for part in parts))
        elif isinstance(row, Transport):
            continue
        elif len(group) > 1 and row in totals:
            yield row, Text("it is named '{name}'", name=totals[row])
        elif at + 1 < len(group) and group[at + 1] in named_parts and row not in named_parts:
            yield row, Text("row {row} is named as a part of it", row=group[at + 1].number)
        elif run := next((run for run in _equal_runs(group, before, at) if not _may_be_chance(row, run)), None):
            yield row, Text("it equals the sum of rows {rows}", rows=row_numbers(part.number for part in run))


def _plant_totals(
    groups: Mapping[tuple[str, ...], Sequence[Counted]], totals: Mapping[Counted, str]
) -> Iterator[tuple[Counted, Text]]:
    """The rows that look like the sum of their role over the processes, such as the plant's main meter."""
    roles: dict[tuple[str, ...], list[Flow]] = {}
    for kind, group in groups.items():
        roles.setdefault(kind[:-1], []).extend(row for row in group if isinstance(row, Flow))
    for rows in (rows for rows in roles.values() if len(rows) > 2):
        row = max(rows, key=lambda row: (row in totals, _size(row)))
        parts = sorted((part for part in rows if part is not row), key=lambda part: part.number)
        if row.reason or any(part in totals for part in parts):
            continue
        ratio = _size(row) / sum(map(_size, parts))
        if row in totals and _SITE_METER[0] <= ratio <= _SITE_METER[1]:
            yield row, Text("it is named '{name}'", name=totals[row])
        elif math.isclose(ratio, 1, rel_tol=_TOLERANCE) and not _is_round(row.amount) and _are_one_thing(row, parts):
            yield row, Text("it equals the sum of rows {rows}", rows=row_numbers(part.number for part in parts))


def _equal_runs(group: Sequence[Counted], before: Sequence[float], at: int) -> Iterator[Sequence[Counted]]:
    """Two or more rows just above this one, or just below, that add up to it. `before` is the sum above each row."""
    size = _size(group[at])
    above = bisect_left(before, before[at] - size * (1 + _TOLERANCE)), at
    below = at + 1, min(bisect_left(before, before[at + 1] + size * (1 - _TOLERANCE)), len(group))
    for start, stop in (above, below):
        if stop - start > 1 and math.isclose(before[stop] - before[start], size, rel_tol=_TOLERANCE):
            yield group[start:stop]


def _is_named_a_part(row: Counted) -> bool:
    return isinstance(row, Flow) and not row.reason and any(_SAYS_PART.match(fold(n)) for n in (row.name, row.id))


def _is_round(amount: float) -> bool:
    return len(shown(amount).replace(".", "").strip("0")) <= _ROUND_DIGITS


def _total_name(row: Flow | Exclusion) -> str | None:
    """`total nitrogen` is a substance, so of an emission only the id and the note are read."""
    names = [row.item] if isinstance(row, Exclusion) else [row.id, "" if row.role == "emission" else row.name]
    if _ONLY_TOTAL.fullmatch(fold(row.note)):
        return row.note
    return next((name for name in names if _SAYS_TOTAL.search(fold(name))), None)


def _may_be_chance(row: Flow | Exclusion, parts: Sequence[Counted]) -> bool:
    """Round figures of different things may add up by chance."""
    if not _is_round(row.amount if isinstance(row, Flow) else row.estimate):
        return False
    return isinstance(row, Exclusion) or not _are_one_thing(row, parts)


def _are_one_thing(row: Flow, parts: Sequence[Counted]) -> bool:
    return row.role in ENERGY_ROLES or all(isinstance(part, Flow) and _is_same_thing(row, part) for part in parts)


def _is_same_thing(row: Flow, part: Flow) -> bool:
    return fold(row.name) in fold(part.name) or fold(row.dataset_name) == fold(part.dataset_name)
