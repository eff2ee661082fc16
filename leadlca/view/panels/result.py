"""Result: the footprint and its breakdowns, and what the last save changed in the cells and in each line."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

from leadlca.analysis.effects import change_of
from leadlca.analysis.several import differences
from leadlca.findings import LeadlcaError
from leadlca.present.describing import document_of
from leadlca.present.document import Content, Phrase, ResultTable, faint
from leadlca.present.wording import Figures, relative
from leadlca.study.catalogue import ROW_TYPES
from leadlca.study.editing import worded
from leadlca.study.parsing.headers import known_headers
from leadlca.study.schema import Table
from leadlca.study.study import Study
from leadlca.tables.grid import shown
from leadlca.text import NO_TEXT, Text, in_context, joined
from leadlca.view.panels.details import with_detail
from leadlca.view.snapshot import Snapshot
from leadlca.view.visit import Visit
from leadlca.view.widgets import Html, Tag, change_table, doubts, left_out, note

_MOST_CELLS = 12
_MOST_ALIKE = 20  # rows of one name among which the likest is looked for
# The fields that say what a row is about.
_NAMING = {"key", "process", "role", "name", "flow", "id", "item", "scenario", "parameter", "finding", "period"}


@dataclass(frozen=True, eq=False)
class _SavedRow:
    line: str
    cells: dict[str, str]  # the filled ones, by header
    names: tuple[str, ...]

    @property
    def label(self) -> Phrase:
        return faint(" / ".join(name[:40] for name in self.names))


def panel(visit: Visit) -> Html:
    key_figures, breakdowns, *remarks = document_of(visit.result).blocks
    overview = Tag("div.overview", last_save(visit), Tag("div.breakdowns", breakdowns), Tag("div.remarks", remarks))
    return with_detail(visit, doubts(visit.warnings), key_figures, overview)


def last_save(visit: Visit) -> Html:
    earlier = visit.saved.earlier
    if earlier is None or earlier.study is None or visit.saved.study is None:
        return None
    edits = list(_edits(earlier.study, visit.saved.study))
    headers = (Text("cell"), "", in_context("save", "before"), in_context("save", "after"))
    cells = ResultTable(NO_TEXT, headers, edits[:_MOST_CELLS]) if edits else None, left_out(len(edits) - _MOST_CELLS)
    return Tag("section.last-save", Tag("h3", Text("What the last save changed")), _movement(visit, earlier), cells)


def _movement(visit: Visit, earlier: Snapshot) -> Html:
    try:
        before, after = earlier.result(visit.options).calculation, visit.solved
    except LeadlcaError:  # the save brought the product or the year that is chosen
        return None
    old, new = Figures(before), Figures(after)
    if (change := change_of(after.footprint, before.footprint)) is not None and abs(change) < 1e-12:
        return Tag("p", Text("The footprint stayed the same."))
    step = f"{old(before.footprint)} {old.unit} → {new(after.footprint)} {new.unit}  "
    bases = (
        Text("The studies differ in their {label}: {values}.", label=basis.label, values=joined(basis.values, " → "))
        for basis in differences([before, after])
    )
    moved = Phrase(relative(change), emphasis="good" if after.footprint < before.footprint else "warning")
    return Tag("p", Tag("b", step, moved)), map(note, bases), change_table(before, after)


def _edits(before: Study, after: Study) -> Iterator[list[Content]]:
    for name in dict.fromkeys([*after.tables, *before.tables]):
        old, new = (study.tables.get(name, Table(name)) for study in (before, after))
        if (old.headers, old.records) != (new.headers, new.records):
            yield from _edits_of(name, old, new, after.lang)


def _edits_of(name: str, old: Table, new: Table, lang: str) -> Iterator[list[Content]]:
    was, now = _rows(name, old, lang), _rows(name, new, lang)
    pairs = _paired(was, now)
    for row in now:
        if (before := pairs.get(row)) is None:
            yield [row.line, row.label, "", Text("new row")]
            continue
        for header in before.cells | row.cells:
            if (first := before.cells.get(header, "–")) != (second := row.cells.get(header, "–")):
                yield [Phrase(row.line, " ", header), row.label, first, second]
    kept = set(pairs.values())
    for row in (row for row in was if row not in kept):
        yield [row.line, row.label, "", Text("row deleted")]


def _paired(was: Sequence[_SavedRow], now: Sequence[_SavedRow]) -> dict[_SavedRow, _SavedRow]:
    """New row -> old row: the same in every cell, else in its names, else in all cells but one. Never by position."""

    def but_one(row: _SavedRow) -> Iterable[Hashable]:
        cells = frozenset(row.cells.items())
        return [(header, cells - {(header, text)}) for header, text in cells] if len(cells) > 2 else []

    ways: list[Callable[[_SavedRow], Iterable[Hashable]]] = [
        lambda row: [frozenset(row.cells.items())],
        lambda row: [row.names],
        but_one,
    ]
    pairs: dict[_SavedRow, _SavedRow] = {}
    left = dict.fromkeys(was)
    for keys_of in ways:
        alike: dict[Hashable, dict[_SavedRow, None]] = {}
        for row in left:
            for key in keys_of(row):
                alike.setdefault(key, {})[row] = None
        for row in (row for row in now if row not in pairs):
            if found := [old for key in keys_of(row) for old in islice(alike.get(key, ()), _MOST_ALIKE)]:
                pairs[row] = best = max(found, key=partial(_shared_cells, row))
                del left[best]
                for key in keys_of(best):
                    del alike[key][best]
    return pairs


def _shared_cells(row: _SavedRow, other: _SavedRow) -> int:
    return len(row.cells.items() & other.cells.items())


def _rows(name: str, table: Table, lang: str) -> list[_SavedRow]:
    if not table.records:
        return []
    headers, records = worded(name, table, lang)
    known = known_headers(headers, ROW_TYPES[name])
    naming = [headers[at] for at in known if known[at].name in _NAMING] or headers[:1]
    rows = []
    for (number, _), record in zip(table.records, records, strict=True):
        cells = {header: shown(value) for header, value in zip(headers, record, strict=True) if value is not None}
        names = tuple(cells[header] for header in naming if header in cells)
        rows.append(_SavedRow(table.cell(number).line, cells, names))
    return rows
