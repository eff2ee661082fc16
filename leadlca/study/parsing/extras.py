"""Extra columns and keys that are not read, although their figures or periods would move the result."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from leadlca.findings import Cell, Finding, Level, Unreadable
from leadlca.names import fold
from leadlca.study.catalogue import NAMES, ROW_TYPES, SETTINGS_TABLE, KeyValue
from leadlca.study.parsing.headers import KnownHeaders, heading, is_set_aside, near_twin, positions_of, squeezed
from leadlca.study.parsing.numbers import NUMERIC_KINDS
from leadlca.study.parsing.period_columns import cells_of, differs_within_a_name, periods_in
from leadlca.study.periods import Calendar, Period
from leadlca.study.rows import Flow, Process
from leadlca.study.schema import Table
from leadlca.study.substances import element
from leadlca.study.vocabulary import RULES
from leadlca.tables.grid import shown
from leadlca.text import Text

# The fields of other tables that people type beside a flow.
_BESIDE_A_FLOW = {
    "transport": ("distance",),
    "datasets": ("factor",),
    "fuels": ("ncv", "carbon", "co2_per_gj", "co2_per_unit", "oxidation"),
}
_FACTOR = re.compile(
    r"(?:emissions?|co2e?|carbon|ghg)factor|ef(?:$|kg|t)|(?:碳足迹|碳?排放)(?:因子|系数)|emissionsfaktor"
)
_BY_VOLUME = re.compile(
    r"(.+?)(?:content|grade|assay|conc|concentration|gehalt|含量|浓度)?(?:in)?"
    r"(?:(?:[kmuμ]?g|m?mol)(?:p|per)?(?:m?l|lit(?:re|er)|d?m3|nm3)|毫?克每?升)"
)
_REMARKS = ("id", "source", "note")  # the table's own columns in which people put a period
_FIGURE = re.compile(r"[\d.,]*[1-9][\d.,]*(?:e-?\d+)?%?")


def misplaced_figures(tables: Mapping[str, Table], rows: Mapping[str, Sequence[Any]]) -> Iterator[Finding]:
    yield from _beside_flows(tables, rows["flows"])
    yield from _assays_by_volume(tables["flows"])
    yield from _allocation_key(tables[SETTINGS_TABLE.en], rows["processes"])


def _passed_over(cause: Text, remedy: Text, cell: Cell, level: Level = "error") -> Finding:
    remedy += Text("If it is only for information, begin its header with 'unused'.")
    return Finding(cause, remedy, cell, id="column-passed-over", level=level)


def _beside_flows(tables: Mapping[str, Table], flows: Sequence[Flow]) -> Iterator[Finding]:
    """A distance or a factor beside a flow, of which its own table says nothing."""
    table = tables["flows"]
    for at, header in enumerate(table.headers):
        if not header or heading(header, Flow) or (owner := _owner(header)) is None:
            continue
        records = tables.get(owner, Table(owner)).records
        listed = {fold(value) for _, record in records for value in record if isinstance(value, str)}
        for flow, (number, record) in zip(flows, table.records, strict=True):
            names = map(fold, (flow.name, flow.id, flow.dataset, flow.fuel))
            if flow.amount and _FIGURE.fullmatch(shown(record[at] or "").strip()) and listed.isdisjoint(names):
                cause = Text("The column '{header}' is not read here, and '{table}' has no row for '{flow}'.")
                cause = cause.with_arguments(header=header, table=NAMES[owner], flow=flow.name)
                remedy = Text("If its rows should count, they belong in '{table}'.", table=NAMES[owner])
                yield _passed_over(cause, remedy, table.cell(number, at))
                break


def _assays_by_volume(table: Table) -> Iterator[Finding]:
    """`Zn g/L` would drop out of every balance and every factor per tonne of zinc."""
    for at, header in enumerate(table.headers):
        match = _BY_VOLUME.fullmatch(squeezed(header))
        filled = (number for number, record in table.records if _FIGURE.fullmatch(shown(record[at] or "").strip()))
        if match and (symbol := element(match[1])) and (number := next(filled, None)):
            cause = Text("The column '{header}' is an assay by volume, which is not read.", header=header)
            remedy = Text("Give it by mass under '{symbol} %': g/L over the density in g/L, times 100.", symbol=symbol)
            yield _passed_over(cause, remedy, table.cell(number, at))


def _owner(header: str) -> str | None:
    if is_set_aside(header):
        return None
    for name, fields in _BESIDE_A_FLOW.items():
        known = heading(header, ROW_TYPES[name]) or near_twin(header, ROW_TYPES[name])
        if known and known.name in fields and known.column.kind in NUMERIC_KINDS:
            return name
    return "datasets" if _FACTOR.match(squeezed(header)) else None


def _allocation_key(table: Table, processes: Sequence[Process]) -> Iterator[Finding]:
    """A rule of allocation among the keys, which no process repeats."""
    at = positions_of(table, KeyValue)
    for number, record in table.records if len(at) == 2 else ():
        key = shown(record[at["key"]] or "")
        if not re.fullmatch(r"allocation(?:rule|method)?|分配(?:方法|规则)?", squeezed(key)):
            continue
        try:
            rule = RULES.parse(shown(record[at["value"]] or ""))
        except Unreadable:  # a description
            continue
        if all(process.allocation != rule for process in processes):
            cause = Text("The key '{key}' is not read: each process has its own rule.", key=key)
            remedy = Text("Put the rule in the 'allocation' column of the processes, or delete the key.")
            yield Finding(cause, remedy, table.cell(number, at["key"]), id="key-passed-over", level="error")


def unread_periods(
    tables: Mapping[str, Table], headings: Mapping[str, KnownHeaders], calendar: Calendar
) -> Iterator[Finding]:
    """Years or dates under a header that does not say so, in a table of amounts that has no period."""
    dated = {
        name
        for name, found in headings.items()
        if any(known.name == "period" and any(cells_of(tables[name], at)) for at, known in found.items())
    }
    for name in (name for name in ("flows", "transport") if name in headings and name not in dated):
        table, found = tables[name], headings[name]
        for at, header in enumerate(table.headers):
            if is_set_aside(header) or (at in found and found[at].name not in _REMARKS):
                continue
            periods = periods_in(cells_of(table, at), calendar)
            if len(periods) < 2:
                continue
            whole = Period.spanning(periods)
            are_years = not calendar.period.holds(whole) if calendar.period else whole.months > 12
            matters = (are_years or dated) and differs_within_a_name(table, found, at)
            if matters or at not in found:
                cause = Text("The column '{header}' holds periods, and is not read as such.", header=header)
                remedy, cell = Text("Head it 'period' if it dates the amounts."), table.cell(table.header_row, at)
                yield _passed_over(cause, remedy, cell, "error" if matters else "note")
