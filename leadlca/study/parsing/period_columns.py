"""Give each row one period, from the columns that date it or from a column of figures for each month."""

import math
import re
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from leadlca.findings import Cell, Problems, Unreadable
from leadlca.names import fold
from leadlca.study.parsing.headers import (
    KEEP_ONE,
    KnownHeader,
    KnownHeaders,
    heading,
    is_set_aside,
    naming,
    positions_of,
    squeezed,
    with_cell,
    with_column,
)
from leadlca.study.parsing.numbers import Notation, read_number
from leadlca.study.parsing.periods import period_in, read_periods
from leadlca.study.parsing.values import is_dash
from leadlca.study.periods import Calendar, Period
from leadlca.study.rows import DatedRow
from leadlca.study.schema import Column, Record, Table, columns
from leadlca.tables.grid import Value, shown
from leadlca.text import Text

_OF_THE_BOOKS = (
    "(?:posting|booking|billing|bill|invoice|reading|delivery|reporting|accounting|calendar|fiscal|financial)?"
)
_DATE = f"{_OF_THE_BOOKS}date|day|(?:buchungs|beleg)?datum|(?:记账|过账|凭证|业务|抄表)?日期"
_MONTH = f"{_OF_THE_BOOKS}(?:month|period)|yearmonth|monat|zeitraum|月份?|年月|(?:会计|统计|所属)(?:期间?|月份)"
_QUARTER = f"{_OF_THE_BOOKS}quarter|qtr|quartal|季度?"
_FINANCIAL_YEAR = "(?:fiscal|financial)(?:year|yr)|fy|geschäftsjahr|gj|财年|财政年度|会计年度"
_YEAR = f"{_OF_THE_BOOKS}year|yr|jahr|年[份度]?|{_FINANCIAL_YEAR}"
_START = "(?:date|period|valid|billing|service)?(?:from|start|begin)(?:date)?|von|(?:开始|起始)(?:日期|时间)"
_END = "(?:date|period|valid|billing|service)?(?:to|end|until)(?:date)?|bis|(?:结束|截止)(?:日期|时间)"
_PERIOD = columns(DatedRow)["period"]
_Reading = Period | Unreadable | None
_FIGURES = {"Flow": "amount", "Dataset": "factor", "Price": "price"}  # what a column headed by a month holds
_TOTAL = "totals?|sum|summe|gesamt|ytd|合计|总计|全年"
_ROUNDING = 0.005  # by which a typed total may miss the sum of its months


class _Dating(NamedTuple):
    """A column, and its reading in each row."""

    position: int
    readings: Sequence[_Reading]

    @property
    def periods(self) -> list[Period]:
        """Empty unless every row has one."""
        found = [reading for reading in self.readings if isinstance(reading, Period)]
        return found if len(found) == len(self.readings) else []


def with_periods(
    table: Table, row_type: type, headings: KnownHeaders, calendar: Calendar, problems: Problems
) -> tuple[Table, KnownHeaders]:
    """The table with each row's period spelled out in one column, and the headings with that as its `period`."""
    if "period" not in (described := columns(row_type)):
        return table, headings
    if (dating := _Columns(table, headings, calendar).dating(has_amounts="amount" in described)) is None:
        return table, headings
    at, cells, told = dating.position, [], set()
    for (number, record), reading in zip(table.records, dating.readings, strict=True):
        if isinstance(reading, Unreadable) and reading not in told:  # once for each distinct cell
            problems.error(table.cell(number, at), reading.cause, reading.remedy)
            told.add(reading)
        cells.append(record[at] if isinstance(reading, Unreadable) else str(reading) if reading else None)
    others = {position: known for position, known in headings.items() if known.name != "period"}
    return with_column(table, at, cells), {**others, at: KnownHeader("period", described["period"])}


class _Columns:
    def __init__(self, table: Table, headings: KnownHeaders, calendar: Calendar) -> None:
        self._table, self._headings, self._calendar = table, headings, calendar
        telling = {at: known.name for at, known in headings.items() if known.name in ("period", "share")}
        self._own = {name: at for at, name in telling.items() if any(cells_of(table, at))}
        self._year = _headed(table, _YEAR)
        self._years = _years_of_rows(table, self._year)

    def dating(self, *, has_amounts: bool) -> _Dating | None:
        if "period" in self._own:
            return self._read(self._own["period"])
        booked, date = self._booked(), self._column(_DATE)
        year = None if self._year in self._headings else self._column(_YEAR)
        if not has_amounts:  # a factor's date may only say when it was published
            found = booked or (None if "share" in self._own else date or year)
            return found if found and differs_within_a_name(self._table, self._headings, found.position) else None
        if date and booked and booked.periods:
            return date if _adds_detail(date, booked) else booked
        if date and year:
            return date._replace(readings=list(map(_within_its_year, date.readings, year.readings)))
        return date or booked or year

    def _booked(self) -> _Dating | None:
        """The span, month or quarter for which the rows are booked."""
        start, end = self._column(_START), self._column(_END)
        if start and end and any(isinstance(reading, Period) for reading in start.readings):
            return start._replace(readings=list(map(_span, start.readings, end.readings)))
        named = self._column(_MONTH) or self._column(_QUARTER)
        return named or next(filter(None, map(self._by_content, self._extra())), None)

    def _extra(self) -> Iterator[int]:
        headers = enumerate(self._table.headers)
        return (at for at, header in headers if at not in (*self._headings, self._year) and not is_set_aside(header))

    def _by_content(self, at: int) -> _Dating | None:
        """Months and quarters can be nothing else. Years and dates may be remarks: see `unread_periods`."""
        cells = cells_of(self._table, at)
        if not cells or not all(isinstance(cell, str) and not re.fullmatch(r"[\d.,]+", cell) for cell in cells):
            return None
        if not period_in(self._with_year(str(cells[0]), 0, at), self._calendar):
            return None
        periods = (dating := self._read(at)).periods
        is_sure = all(not period.is_day and (period.months <= 6 or period.label) for period in periods)
        return dating if is_sure and len(set(periods)) > 1 else None

    def _column(self, names: str) -> _Dating | None:
        return None if (at := _headed(self._table, names)) is None else self._read(at)

    def _read(self, at: int) -> _Dating:
        typed = cells_of(self._table, at)
        cells = [cell and self._with_year(cell, row, at) for row, cell in enumerate(typed)]
        found = read_periods((cell for cell in cells if cell is not None), self._calendar)
        readings: list[_Reading] = [None if cell is None else found[cell] for cell in cells]
        numbers = {shown(cell).lstrip("0") for cell in set(typed) if cell is not None}
        if numbers == set("1234") and not _is_headed(self._table.headers[at], f"{_QUARTER}|.*(?:month|monat|月).*"):
            cause = Text("The periods 1 to 4 could be quarters or months.")
            readings[0] = Unreadable(cause, Text("Head the column 'quarter' or 'month'."))
        return _Dating(at, readings)

    def _with_year(self, cell: Value, row: int, at: int) -> Value:
        """A bare month or quarter, joined to its row's year."""
        if not (year := self._years[row]):
            return cell
        if at == self._year:
            return year
        if period_in(cell, self._calendar):
            return cell
        part, header = shown(cell).strip(), self._table.headers[at]
        part = f"Q{part}" if part.isdigit() and _is_headed(header, _QUARTER) else part
        part = f"{part}月" if part.isdigit() and _is_headed(header, "calendarmonth") else part
        return f"{year} {part}"


def _is_headed(header: str, names: str) -> bool:
    return bool(re.fullmatch(names, squeezed(header)))


def _headed(table: Table, names: str, but: Container[int] = ()) -> int | None:
    """The first filled column under one of these names."""
    named = (at for at, header in enumerate(table.headers) if at not in but and _is_headed(header, names))
    return next((at for at in named if any(cells_of(table, at))), None)


def _years_of_rows(table: Table, at: int | None) -> list[str]:
    """Each row's year in the column `at`, as it can stand before a month; blank where it has none."""
    if at is None:
        return [""] * len(table.records)
    years = ["" if (cell := record[at]) is None else shown(cell).removesuffix("年") for _, record in table.records]
    is_financial = _is_headed(table.headers[at], _FINANCIAL_YEAR)
    return [f"FY{year}" if is_financial and re.fullmatch(r"[\d/-]+", year) else year for year in years]


def cells_of(table: Table, at: int) -> list[Value | None]:
    cells = [record[at] for _, record in table.records]
    dashes = {cell for cell in set(cells) if cell is not None and is_dash(cell, _PERIOD)}
    return [None if cell in dashes else cell for cell in cells] if dashes else cells


def _span(start: _Reading, end: _Reading) -> _Reading:
    if isinstance(start, Period) and isinstance(end, Period) and start.first <= end.last:
        return Period(start.first, end.last)
    if isinstance(start, Unreadable) or isinstance(end, Unreadable):
        return start if isinstance(start, Unreadable) else end
    return (start or end) and Unreadable(
        Text("The row's period lacks an end, or ends before it begins."), Text("Give its first and its last day.")
    )


def _adds_detail(date: _Dating, booked: _Dating) -> bool:
    """A date outside its row's month, or the only one in a quarter, is just the day of posting."""
    if not date.periods or not all(map(Period.holds, booked.periods, date.periods)):
        return False
    months = {day.calendar_months for day in date.periods}
    return all(period.months == 1 for period in booked.periods) or len(months) > len(set(booked.periods))


def _within_its_year(date: _Reading, year: _Reading) -> _Reading:
    if isinstance(date, Period) and isinstance(year, Period) and not year.meets(date):
        cause = Text("The row is dated {date}, and booked for {year}.", date=date, year=year)
        return Unreadable(cause, Text("Give it a date in the year in which it was used, or correct its year."))
    return date


def differs_within_a_name(table: Table, headings: KnownHeaders, at: int) -> bool:
    """Whether rows of one flow or factor have different cells in a column."""
    places, first = naming(headings), dict[tuple[str, ...], Value | None]()
    names = ((tuple(fold(shown(record[p] or "")) for p in places), record[at]) for _, record in table.records)
    return any(first.setdefault(name, cell) != cell for name, cell in names)


def periods_in(cells: Sequence[Value | None], calendar: Calendar) -> set[Period]:
    """Empty unless every filled cell is a period near the study's, as cost centres and prices are not."""
    found, year = set(), calendar.year or 0
    for cell in dict.fromkeys(cell for cell in cells if cell is not None):
        period = period_in(cell, calendar)
        if period is None and isinstance(cell, str) and not re.fullmatch(r"[\d.,]+", cell):
            period = period_in(f"FY{year} {cell}", calendar)
        if period is None or (year and abs(period.first.year - year) > 10):
            return set()
        found.add(period)
    return found


def by_rows(table: Table, row_type: type, calendar: Calendar, problems: Problems) -> Table:
    """The table with a record for each period. Records keep their row numbers, and `origins` has their columns."""
    figure = _FIGURES.get(row_type.__name__)
    spread = [at for at in range(len(table.headers)) if figure and _is_spread(table, at, row_type, calendar)]
    if figure is None or len(spread) < 2:
        return table
    own = positions_of(table, row_type)
    filled = {name for name, at in own.items() if any(record[at] is not None for _, record in table.records)}
    described = columns(row_type)
    are_years = all((period := period_in(table.headers[at])) and period.months >= 12 for at in spread)
    if "period" in filled or (figure in filled and are_years):
        return table  # other years beside an amount are there for comparison
    for name in (name for name in (figure, "period") if name not in own):
        own[name], table = len(table.headers), table.widened([described[name].header.en])
    kept = [at for at, header in enumerate(table.headers) if at not in spread and not _is_headed(header, _TOTAL)]
    years = _years_of_rows(table, _headed(table, _YEAR, but=spread))
    headers = read_periods((table.headers[at] for at in spread), calendar)
    read = {at: headers[table.headers[at]] for at in spread}
    found: list[tuple[int, int, Record]] = []  # the column of the figure, the row's number, and the new record
    for (number, record), year in zip(table.records, years, strict=True):
        periods = _column_periods(table, read, year or f"FY{calendar.year}", calendar, problems)
        cells = {at: cell for at in periods if (cell := _figure(record[at], described[figure])) is not None}
        if not cells:  # one figure for the whole time, or a blank that is reported
            whole = str(Period.spanning(periods.values())) if periods and described[figure].total else None
            found.append((own[figure], number, with_cell(record, own["period"], whole)))
            continue
        if described[figure].total and record[own[figure]] is not None:
            figures = [_figure(record[own[figure]], described[figure]) or 0.0, *cells.values()]
            _check_total(figures, described[figure], table.cell(number, own[figure]), problems)
        for at, cell in cells.items():
            found.append((at, number, with_cell(with_cell(record, own[figure], cell), own["period"], str(periods[at]))))
    found.sort(key=lambda entry: entry[0])
    return replace(
        table,
        headers=tuple(table.headers[at] for at in kept),
        indexes=tuple(table.indexes[at] for at in kept),
        records=tuple((number, tuple(record[at] for at in kept)) for _, number, record in found),
        origins=tuple((table.headers[at], table.indexes[at]) for at, _, _ in found),
        below=(),  # its totals stand under columns that are gone
        sums={},
    )


def _is_spread(table: Table, at: int, row_type: type, calendar: Calendar) -> bool:
    """Whether a column is headed by the period of its figures. `FY` may stand over a total, or over the rows' years."""
    header = table.headers[at]
    if not header or heading(header, row_type):
        return False
    if _is_headed(header, _YEAR) and periods_in(cells_of(table, at), calendar):
        return False
    return bool(period_in(header) or (not header.isdigit() and period_in(f"2000 {header}")))


def _column_periods(
    table: Table, read: Mapping[int, Period | Unreadable], year: str, calendar: Calendar, problems: Problems
) -> dict[int, Period]:
    """Each column's period. A bare month is of the row's year, else the study's. Subtotals are left out."""
    found = {}
    for at, reading in read.items():
        if isinstance(reading, Period):
            found[at] = reading
        elif (period := period_in(f"{year} {table.headers[at]}", calendar)) and not period.is_day:
            found[at] = period  # not of `Jan-24` or `24-Jan`, whose figure may be its year
        else:
            problems.error(table.cell(table.header_row, at), reading.cause, reading.remedy)
    if len(set(found.values())) < len(found):
        at = next(at for at in reversed(found) if list(found.values()).count(found[at]) > 1)
        cause = Text("Two columns are of {period}.", period=found[at])
        problems.error(table.cell(table.header_row, at), cause, KEEP_ONE)
    parts = {at: sum(own.days for own in found.values() if own != p and p.holds(own)) for at, p in found.items()}
    return {at: period for at, period in found.items() if parts[at] < period.days}


def _figure(cell: Value | None, column: Column) -> Value | None:
    """A dash is how a sheet shows an amount of nothing."""
    if cell is not None and is_dash(cell, replace(column, required=False)):
        return 0.0 if column.total else None
    return cell


def _check_total(figures: list[Value], column: Column, place: Cell, problems: Problems) -> None:
    """The first of the figures is the typed total of the others."""
    notation = Notation.of(((cell, math.inf) for cell in figures if isinstance(cell, str)), point_by_default=True)
    try:
        typed, *parts = (read_number(cell, column, notation) for cell in figures)
    except Unreadable:  # a formula, or a cell whose error is reported with its row
        return
    if not math.isclose(typed, sum(parts), rel_tol=_ROUNDING):
        cause = Text("The amount is {typed:g}, and its periods add up to {sum:g}.", typed=typed, sum=sum(parts))
        problems.error(place, cause, Text("Correct one of them, or clear the amount."))
