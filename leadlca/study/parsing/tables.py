"""Turn tables as typed into settings and typed rows, recording every problem on the way."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import Any, NamedTuple

from leadlca.findings import Cell, Finding, LeadlcaError, Problems, Unreadable
from leadlca.names import tidy
from leadlca.study.booking import booked_flows
from leadlca.study.catalogue import NAMES, REQUIRED, ROW_TYPES, SETTINGS_TABLE, TABLES, KeyValue
from leadlca.study.parsing.exports import with_exports
from leadlca.study.parsing.extras import misplaced_figures, unread_periods
from leadlca.study.parsing.formulas import check_percentages, resolved
from leadlca.study.parsing.framing import language_of
from leadlca.study.parsing.headers import KnownHeaders, heading, recognised, required_headers, with_cell, with_column
from leadlca.study.parsing.numbers import COMMA, MARK_NAMED, NUMERIC_KINDS, Notation, numeral_of
from leadlca.study.parsing.period_columns import by_rows, with_periods
from leadlca.study.parsing.remarks import marked_rows
from leadlca.study.parsing.repeats import find_repeats
from leadlca.study.parsing.rows import numerals, parse_rows
from leadlca.study.parsing.scenarios import check_correlations, check_costs, read_changes
from leadlca.study.parsing.values import PLACEHOLDERS, is_dash, parse_value, spelled
from leadlca.study.periods import Calendar
from leadlca.study.schema import FORMAT, Namespace, Row, Table, columns, folder_of
from leadlca.study.settings import Settings
from leadlca.tables.grid import Value, shown
from leadlca.text import ENGLISH, Text


class Parsed(NamedTuple):
    """The typed values of a study's tables."""

    settings: Settings
    rows: Mapping[str, tuple[Row, ...]]  # by the table's English name
    repeats: Mapping[str, Mapping[int, Finding]]  # the rows that may count twice, by table and row number


def language(tables: Mapping[str, Table]) -> str:
    """The language that the headers are typed in."""
    found = (language_of(table, ROW_TYPES[name]) for name, table in tables.items())
    return next((lang for lang in found if lang != ENGLISH), ENGLISH)


def parse_tables(tables: Mapping[str, Table], problems: Problems) -> tuple[Parsed, Mapping[str, Table]]:
    """The typed values, and the tables with each cell in its standard spelling.

    A cell that cannot be read gets a placeholder; a missing table or column raises.
    """
    tables, lang = dict(tables), language(tables)
    readable = {name: table for name, table in tables.items() if not table.failed}
    study = readable.get(SETTINGS_TABLE.en)
    key_headings, lacking = _headings(study, KeyValue, problems) if study else ({}, [])
    keys = Keys(tables.get(SETTINGS_TABLE.en), key_headings, problems)
    keys.require_known_format(lang)
    for name in (name for name in REQUIRED if name not in tables):
        remedy = Text("Add a file {file}.csv, or a sheet '{table}'.", file=name, table=NAMES[name])
        lacking.append(Finding(Text("The table '{table}' is missing.", table=NAMES[name]), remedy))
    for table in readable.values():
        problems.record((*table.warnings, *marked_rows(table)))
    calendar, headings = keys.calendar(), dict[str, KnownHeaders]()
    for name, row_type in ((name, ROW_TYPES[name]) for name in readable if name in TABLES):
        table = by_rows(tables[name], row_type, calendar, problems)
        found, missing = _headings(table, row_type, problems)
        lacking += missing
        tables[name], headings[name] = with_periods(table, row_type, found, calendar, problems)
    problems.extend(lacking)
    problems.record(unread_periods(tables, headings, calendar))
    notations = _notations(keys, tables, headings)
    if any(table.point_by_default and notations[table.file].decimals == {COMMA} for table in readable.values()):
        # A German spreadsheet also writes comma-separated files, with "0,25" in quotes; its 1.250 is not 1.25.
        tables = {name: replace(table, point_by_default=False) for name, table in tables.items()}
    rows: dict[str, tuple[Any, ...]] = {}
    namespace, settled = Namespace(), dict[str, Table]()
    repeats: dict[str, dict[int, Finding]] = {name: {} for name in TABLES}
    settings, settled[SETTINGS_TABLE.en] = keys.parse(notations[keys.table.file])
    for name in sorted((name for name in TABLES if name in headings), key=lambda name: name != "parameters"):
        table, names = tables[name], namespace if TABLES[name].formulas else None
        rows[name], settled[name] = parse_rows(
            table, TABLES[name].row_type, headings[name], notations[table.file], problems, names
        )
        if name == "parameters":
            rows[name] = resolved(rows[name], namespace, problems)
        repeats[name] = find_repeats(settled[name], rows[name])
    if lacking or len(readable) < len(tables):
        problems.raise_errors(lang)
    if "ledgers" in rows:
        rows["ledgers"], settled["ledgers"] = with_exports(
            rows["ledgers"], settled["ledgers"], folder_of(tables), settings, problems
        )
    rows["flows"] = booked_flows(rows.get("ledgers", ()), rows["flows"], settings.days)
    if "scenarios" in rows:
        table = tables["scenarios"]
        at, typed = _new_values(table, headings["scenarios"])
        notation = replace(notations[table.file], point_by_default=table.point_by_default)
        rows["scenarios"], values = read_changes(rows, typed, notation, namespace, problems)
        if at is not None:
            settled["scenarios"] = with_column(settled["scenarios"], at, values)
    problems.record(misplaced_figures(tables, rows))
    check_percentages((row for own in rows.values() for row in own), namespace, problems)
    check_costs(rows, problems)
    check_correlations(rows.get("correlations", ()), namespace, problems)
    return Parsed(settings, MappingProxyType(rows), repeats), MappingProxyType(settled)


def _headings(table: Table, row_type: type, problems: Problems) -> tuple[KnownHeaders, list[Finding]]:
    """What the headers mean, and an error for each required column that is missing."""
    typed = {at: (header, table.cell(table.header_row, at)) for at, header in enumerate(table.headers)}
    found, missing = recognised(typed, row_type, Text("column"), problems), []
    if table.headers or row_type is KeyValue:  # an empty list that is given in Python has none
        for name, header in required_headers(row_type).items():
            if all(known.name != name for known in found.values()):
                cause = Text("The column '{header}' is missing.", header=header)
                missing.append(Finding(cause, Text("Add it, or correct its header."), table.cell(table.header_row)))
    return found, missing


def _notations(keys: "Keys", tables: Mapping[str, Table], headings: Mapping[str, KnownHeaders]) -> dict[str, Notation]:
    """How each file writes its numbers, as all the tables in it show."""
    texts = {keys.table.file: list(keys.numerals())}
    for name, found in headings.items():
        own = texts.setdefault(tables[name].file, [])
        own += numerals(tables[name], found)
        if name == "scenarios":  # whose values may be numbers, although their column also takes words
            own += ((value, math.inf) for value in _new_values(tables[name], found)[1] if isinstance(value, str))
    mark, calendar = keys.decimal_mark(), keys.calendar()
    return {file: replace(Notation.of(cells, declared=mark), calendar=calendar) for file, cells in texts.items()}


def _new_values(scenarios: Table, headings: KnownHeaders) -> tuple[int | None, list[Value | None]]:
    """The position of the scenarios' column `value`, if they have one, and each row's cell in it."""
    at = next((at for at, known in headings.items() if known.name == "value"), None)
    return at, [None if at is None else record[at] for _, record in scenarios.records]


class Keys:
    """The `study` table, which has a key on each row where the others have a header over each column."""

    def __init__(self, table: Table | None, headings: KnownHeaders, problems: Problems) -> None:
        self.table, self._problems = table or Table(SETTINGS_TABLE.en), problems
        positions = {known.name: position for position, known in headings.items()}
        self._usable = positions.keys() == columns(KeyValue).keys()  # if not, that has been reported
        self._key_at, self._value_at = positions.get("key", 0), positions.get("value", 0)
        self._cells: dict[str, Cell] = {}
        self._values: dict[str, Value] = {}
        self._found = recognised(self._filled_keys() if self._usable else {}, Settings, Text("key"), problems)
        for place, known in self._found.items():
            number, record = self.table.records[place]
            self._cells[known.name] = self.table.cell(number, self._value_at)
            if (value := record[self._value_at]) is not None and not is_dash(value, known.column):
                self._values[known.name] = value

    def _filled_keys(self) -> dict[int, tuple[str, Cell]]:
        filled = {}
        for place, (number, record) in enumerate(self.table.records):
            key, value, cell = record[self._key_at], record[self._value_at], self.table.cell(number, self._key_at)
            if key is None and value is not None:
                cause = Text("The value '{value}' has no key.", value=shown(value))
                self._problems.error(cell, cause, Text("Name its key, or join it to the cell above."))
            elif key is not None and value is not None:
                filled[place] = tidy(shown(key)), cell
            elif key is not None and (known := heading(shown(key), Settings)):
                self._cells[known.name] = self.table.cell(number, self._value_at)
        return filled

    def _peek(self, name: str) -> Any:
        try:
            return parse_value(self._values[name], columns(Settings)[name]) if name in self._values else None
        except Unreadable:  # reported by `parse`
            return None

    def require_known_format(self, lang: str) -> None:
        """A newer format may give the same cells another meaning, so nothing else is worth saying."""
        if (version := self._peek("format") or FORMAT) > FORMAT:
            cause = Text("The study is in format {version}, and this release of leadlca reads up to format {format}.")
            cause = cause.with_arguments(version=version, format=FORMAT)
            raise LeadlcaError(Finding(cause, Text("Upgrade to a newer leadlca."), self._cells["format"]), lang=lang)

    def calendar(self) -> Calendar:
        stated = {name: self._peek(name) for name in ("year", "period_start", "period_end")}
        return Settings(table=self.table.cell(), cells={}, standard="", product="", **stated).calendar

    def decimal_mark(self) -> str:
        return MARK_NAMED.get(self._peek("decimal_mark"), "")

    def numerals(self) -> Iterator[tuple[str, float]]:
        """The numbers that are typed as text, each with the most that it can be."""
        for name, value in self._values.items():
            if isinstance(value, str) and (column := columns(Settings)[name]).kind in NUMERIC_KINDS:
                yield numeral_of(value, column)

    def parse(self, notation: Notation) -> tuple[Settings, Table]:
        notation = replace(notation, point_by_default=self.table.point_by_default)
        values: dict[str, Any] = {}
        records = list(self.table.records)
        for place, (name, column, _) in self._found.items():
            settled = None
            try:
                if name in self._values:
                    values[name] = parse_value(self._values[name], column, notation)
                    # Once read, every figure has a decimal point.
                    settled = spelled("point" if name == "decimal_mark" else values[name], column)
            except Unreadable as error:
                self._problems.error(self._cells[name], error.cause, error.remedy)
                values |= {name: PLACEHOLDERS[column.kind]} if column.kind in PLACEHOLDERS else {}
            number, record = records[place]
            records[place] = number, with_cell(record, self._value_at, settled)
        for name, column in columns(Settings).items():
            if column.required and name not in values:
                values[name] = PLACEHOLDERS.get(column.kind)
                if self._usable:
                    cause = Text("The key '{key}' is missing or blank.", key=column.header)
                    cell = self._cells.get(name, self.table.cell())
                    self._problems.error(cell, cause, Text("Fill it in:") + column.help)
        settings = Settings(table=self.table.cell(), cells=MappingProxyType(self._cells), **values)
        return settings, self.table.settled(records)
