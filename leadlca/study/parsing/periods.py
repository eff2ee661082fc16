"""Read years, dates and periods as a plant's books write them: `2025`, `Mar-25`, `FY25 Q1`, `2025年3月`."""

import datetime
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from leadlca.findings import Unreadable
from leadlca.names import fold
from leadlca.study.periods import Calendar, Period, today
from leadlca.tables.grid import Value, YearlessDate, shown
from leadlca.text import Text, joined

FIRST_YEAR, LAST_YEAR = 1950, 2200  # the number 2025 in a date format shows as 1905
_MONTHS = (
    "january januar jänner",
    "february februar",
    "march märz mrz",
    "april",
    "may mai",
    "june juni",
    "july juli",
    "august",
    "september",
    "october oktober",
    "november",
    "december dezember",
)
_ORDERS = ("dmy", "mdy", "ymd")  # of the figures of 01/02/25
_TIME = re.compile(r",?[t ] ?\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)?(?: ?(?:z|utc|[-+]\d\d:\d\d))?", re.I)
_WORD = re.compile("[a-zä]{3,}")
_YEAR_WORDS = re.compile(
    r"\b(?:calendar|fiscal|financial|years?|jahr|average|mean|avg|from)\b|\b[fc]y|年度|财年|平均|均价|年"
)
_SPAN = re.compile(r"(\d{4}) ?(?:[-‐‑–—−~〜/至到]+|\.\.+|to|bis) ?(\d{4}|\d\d)")
CALENDAR_YEARS = Calendar()
_DIGITS = str.maketrans("〇○零一二三四五六七八九", "000123456789")
_YEAR = r"(?P<year>\d{4}|\d\d(?=年))"
# Each gives a year and the number of one of its parts, which are so many months long.
_FORMS = [
    (months, re.compile(pattern))
    for months, pattern in (
        (12, r"(?:cy ?)?(?P<year>\d{4})(?:年度?(?:全年)?)?"),
        (1, _YEAR + r" ?(?:[-/._ 年m]|-m) ?(?P<part>\d\d?) ?(?:月份?)?"),
        (1, r"(?P<year>\d{4})(?P<part>\d\d)"),
        (1, r"(?P<part>\d\d?) ?[-/. ] ?(?P<year>\d{4})"),
        (3, _YEAR + r"[-/. 年]*(?:(?:q|qtr ?|quarter ?)(?=\d$)|第?(?=\d ?[季q]))(?P<part>[1-4]) ?(?:季度?|q)?"),
        (3, r"(?:q|qtr ?|quarter ?|quartal ?|(?=\dq))(?P<part>[1-4])q?[-/., ']*(?P<year>\d{4}|\d\d)"),
        (3, r"(?P<part>[1-4])(?:st|nd|rd|th|\.) ?(?:quarter|qtr|quartal)(?: of)?[-/., ']*(?P<year>\d{4}|\d\d)"),
        (6, _YEAR + r"[-/. 年]*h(?P<part>[12])"),
        (6, r"(?:h|(?=\dh))(?P<part>[12])h?[-/. ']*(?P<year>\d{4}|\d\d)"),
    )
]
_MONTH_AND_SHORT_YEAR = re.compile(r"(0?[1-9]|1[012]) ?[-/.] ?(\d\d)")
_YEARS = r"(?P<first>\d{4}|\d\d)(?: ?[-–/] ?(?P<last>\d{4}|\d\d))?"
_FINANCIAL = (
    re.compile(rf"(?:fy|gj|(?:fiscal|financial)(?: year)?|geschäftsjahr)[ ']*{_YEARS}(?!\d)"),
    re.compile(rf"(?<![\dq]){_YEARS} ?(?:财年|财政年度|fy(?![ ']*\d))"),
    re.compile(r"(?<![\d/.-])(?P<first>\d{4}) ?[-–/] ?(?P<last>\d{4}|1[3-9]|[2-9]\d)(?![\d/.-])"),
)
_BETWEEN = re.compile(r" ?(?:\.\.+|[-~〜至到–—/]+|\b(?:to|bis|through|thru|until|till)\b) ?")
_OPENING = re.compile(r"^(?:from |vom |von |自|从)")
_TOKEN = re.compile(r"\d+|[a-zä]+")
_DAYS_OF_A_MONTH = re.compile(r"([a-zä]{3,}\.? )(\d\d?) ?[-–—] ?(\d\d?)(,? \d{4})")
_MONTHS_OF_A_YEAR = re.compile(r"(\d{4}[./])(\d\d?)-(\d\d?)()|()(\d\d?)-(\d\d?)([./]\d{4})")
_DAY_AND_MONTH = re.compile(r"\d\d?[-/. ]*[a-zä]{3,}\.?")  # as a spreadsheet shows a date: 25-Jan is not of 2025
_SLASHED = re.compile(r"(?<!\d)(\d\d?)([/-])(\d\d?)\2(\d{4}|\d\d)(?!\d)")
_ISO_DAY = re.compile(r"\d{4}-(\d\d)-(\d\d)")
_LONGEST = 80  # characters
_USUAL_FORMS = Text("Write a year like 2025, a month like 2025-03, or a date like 2025-03-31.")
_AS_TEXT = Text("Format the column as text, and paste it in again from its source.")


def read_years(value: Value) -> tuple[int, int]:
    """The first and the last year of a span."""
    years = _years_in(shown(value))
    if not years or not FIRST_YEAR <= years[0] <= years[1] <= LAST_YEAR:
        cause = Text("'{value}' is not a year or a span of years.", value=shown(value))
        raise Unreadable(cause, Text("Write a year like 2025, and a span like 2015-2024."))
    return years


def read_year(value: Value) -> int:
    """A financial year such as 2024/25 counts as the year in which it ends."""
    first, last = read_years(value)
    if last - first > 1:
        cause = Text("'{value}' spans several years.", value=shown(value))
        raise Unreadable(cause, Text("Give one year, such as the last."))
    return last


def read_date(value: Value) -> datetime.date:
    dates = _dates_in(shown(value))
    remedy = Text("Write it like 2025-12-31.")
    _require_one_reading(shown(value), dates, remedy)
    if dates and dates[0].year == 1905:  # a spreadsheet counts days from 1900
        remedy = Text("A year typed alone in a date cell turns into such a date.") + remedy
    if not dates or dates[0].year < FIRST_YEAR:
        raise Unreadable(Text("'{value}' is not a date.", value=shown(value)), remedy)
    return dates[0]


def _require_one_reading(typed: str, readings: Sequence[object], remedy: Text) -> None:
    if len(readings) > 1:
        either = joined(readings, Text(" or "))
        raise Unreadable(Text("'{value}' is ambiguous: it could be {either}.", value=typed, either=either), remedy)


def _dates_in(typed: str, allowed: tuple[str, ...] = _ORDERS) -> list[datetime.date]:
    """The dates that `typed` can mean: none, one, or two for 01/02/2025."""
    text = _TIME.sub("", fold(typed))
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    numbers = re.findall(r"\d+", text)
    words = _WORD.findall(text)
    if any(len(number) > 4 for number in numbers):
        return []
    orders: list[list[str]] = []
    if len(numbers) == 2 and (month := next(filter(None, map(_month_named, words)), None)):
        day, year = sorted(numbers, key=len)
        orders = [[year, str(month), day]]
    elif len(numbers) == 3 and not words:
        first, second, third = numbers
        if len(first) == 4 or "年" in text:
            orders = [numbers]
        elif "." in text:  # with full stops the day always comes first
            orders = [[third, second, first]]
        else:
            orders = [[numbers[order.index(part)] for part in "ymd"] for order in allowed]
    found = set()
    for year, month_number, day in orders:
        with suppress(ValueError):
            if len(year) in (2, 4):
                found.add(datetime.date(_full_year(year), int(month_number), int(day)))
    return sorted(found)


def _month_named(word: str) -> int | None:
    matches = (number for number, names in enumerate(_MONTHS, 1) if any(n.startswith(word) for n in names.split()))
    return next(matches, None)


def _years_in(typed: str) -> tuple[int, int] | None:
    """The first and last year of `2025`, `FY2025`, `2015-24`, `2015年至2024年`, a date, or two dates."""
    text = _YEAR_WORDS.sub("", fold(typed)).strip(" '()")
    if match := re.fullmatch(r"(\d)[ ,.']?(\d{3})(?:[.,]0+)?", text):
        return int(match[1] + match[2]), int(match[1] + match[2])
    if match := _SPAN.fullmatch(text):
        first, last = int(match[1]), int(match[2])
        if len(match[2]) == 2:
            last += first - first % 100 + (100 if last < first % 100 and first % 100 > 80 else 0)
            last = first if last < first and int(match[2]) <= 12 else last  # 2025-06 is a month
        return first, last
    if len(years := {date.year for date in _dates_in(typed)}) == 1:
        return min(years), min(years)
    named = [int(year) for year in re.findall(r"(?<!\d)\d{4}(?!\d)", fold(typed))]
    words = _WORD.findall(text)
    if named and all(_month_named(word) or word in ("bis", "and") for word in words) and not re.search(r"\d{5}", text):
        return named[0], named[-1]
    return None


def read_period(value: Value, calendar: Calendar = CALENDAR_YEARS, orders: tuple[str, ...] = _ORDERS) -> Period:
    """`orders` are those in which a date such as 01/02/25 may have its day, month and year."""
    typed = shown(value)
    if isinstance(value, float) and re.fullmatch(r"\d{4}\.1", typed):  # a spreadsheet drops the zero of 2025.10
        readings: Sequence[Period] = [Period.of_months(int(value), month) for month in (1, 10)]
    else:
        readings = [] if isinstance(value, float) and value < FIRST_YEAR else _readings(_bare(value), calendar, orders)
    _require_one_reading(typed, readings, _USUAL_FORMS)
    if not readings or not FIRST_YEAR <= readings[0].first.year <= readings[0].last.year <= LAST_YEAR:
        cause = Text("'{value}' is not a year, a month or a date.", value=typed)
        raise Unreadable(cause, _likely_slip(typed, calendar) or _USUAL_FORMS)
    return readings[0]


def period_in(value: Value | None, calendar: Calendar = CALENDAR_YEARS) -> Period | None:
    """A cell's period, or one of them if it is ambiguous."""
    if value is None or (isinstance(value, float) and value < FIRST_YEAR):
        return None
    readings = _readings(_bare(value), calendar, _ORDERS)
    return next((period for period in readings if FIRST_YEAR <= period.first.year <= LAST_YEAR), None)


def read_periods(values: Iterable[Value], calendar: Calendar = CALENDAR_YEARS) -> dict[Value, Period | Unreadable]:
    """Each distinct cell of a column, with what only the whole column tells: its order, and whether it is mangled."""
    cells = list(dict.fromkeys(values))
    slashed = list(filter(_SLASHED.search, dict.fromkeys(_bare(cell) for cell in cells if isinstance(cell, str))))
    orders, found = _orders(slashed, calendar), dict[Value, Period | Unreadable]()
    for cell in cells:
        try:
            found[cell] = read_period(cell, calendar, orders)
        except Unreadable as error:
            found[cell] = error
    return found | dict(_mangled(cells, slashed, calendar))


def _bare(value: Value) -> str:
    """Drop the time of day, which would make every line of a ledger another text to read."""
    text = shown(value)
    return _TIME.sub("", text) if ":" in text else text


def _likely_slip(typed: str, calendar: Calendar) -> Text | None:
    if re.fullmatch(r"[345]\d{4}(\.\d+)?", typed):
        return Text("If it is a date that lost its format, give the column a date format.")
    if _readings(typed, Calendar(Period.of_months(2000, 4, 12)), _ORDERS) and not calendar.is_financial:
        return Text("If it is a financial year, give the key 'period start': the day on which the study's year begins.")
    if _readings(f"2000 {typed}", calendar, _ORDERS):
        return Text("Write its year too, as in 2025-03, or add a column 'year'.")
    return None


@lru_cache(maxsize=1 << 14)
def _readings(typed: str, calendar: Calendar, orders: tuple[str, ...]) -> tuple[Period, ...]:
    if len(typed) > _LONGEST:
        return ()
    text = _OPENING.sub("", _in_figures(fold(typed)))
    if match := _DAYS_OF_A_MONTH.fullmatch(text):
        text = match.expand(r"\1\2\4..\1\3\4")
    elif match := _MONTHS_OF_A_YEAR.fullmatch(text):
        text = match.expand(r"\1\2\5\6\8..\1\3\5\7\8")
    found = {period for order in orders for period in _single(text, calendar, order)}
    if not found and not _ISO_DAY.fullmatch(text) and not _SLASHED.fullmatch(text):
        found = {period for order in orders for period in _spans(text, calendar, order)}
    return tuple(sorted(found))


def _in_figures(text: str) -> str:
    """Chinese numerals and halves of a year as the forms above have them."""
    text = re.sub(r"(?<![一二三])十", "一十", text.replace("上半年", "h1").replace("下半年", "h2"))
    return re.sub("十(?![0-9])", "0", text.translate(_DIGITS)).replace("十", "")


def _spans(text: str, calendar: Calendar, order: str) -> Iterator[Period]:
    """Two ends, of which one may leave its year or month to the other: `Oct-Mar 2025`, `2025年1月1日至31日`."""
    for mark in _BETWEEN.finditer(text):
        start, end = text[: mark.start()], text[mark.end() :]
        opening, closing = list(_TOKEN.finditer(start)), list(_TOKEN.finditer(end))
        if not opening or not closing:
            continue
        firsts, lasts = _single(start, calendar, order), _single(end, calendar, order)
        may_borrow = "/" not in mark[0]
        if may_borrow and not re.search(r"\d{4}", start) and len(opening) < len(closing):
            firsts = _single(start.rstrip(".") + end[closing[len(opening) - 1].end() :], calendar, order)
            firsts = [first.years_later(-1) if lasts and first.first > lasts[0].last else first for first in firsts]
        elif may_borrow and not lasts and len(closing) < len(opening):
            lasts = _single(start[: opening[-len(closing)].start()] + end, calendar, order)
        for first in firsts:
            alike = (last for last in lasts if first.first <= last.first and first.is_day == last.is_day)
            yield from (Period(first.first, last.last) for last in alike)


def _single(text: str, calendar: Calendar, order: str) -> list[Period]:
    if _DAY_AND_MONTH.fullmatch(text):
        return []
    if financial := _financial(text, calendar):
        return [financial]
    numbers, words = re.findall(r"\d+", text), _WORD.findall(text)
    if len(numbers) == len(words) == 1 and len(numbers[0]) in (2, 4) and (month := _month_named(words[0])):
        is_year = len(numbers[0]) == 4 or _is_short_year(int(numbers[0]))
        is_year |= len(numbers[0]) == 2 and abs(_full_year(numbers[0]) - (calendar.year or 0)) <= 5
        text = f"{_full_year(numbers[0])}-{month}" if is_year else ""
    elif (match := _MONTH_AND_SHORT_YEAR.fullmatch(text)) and _is_short_year(int(match[2])):
        text = f"20{match[2]}-{match[1]}"
    for months, form in _FORMS:
        if match := form.fullmatch(text):
            part = int(match.groupdict().get("part", 1))
            with suppress(ValueError):
                return [Period.of_months(_full_year(match["year"]), (part - 1) * months + 1, months)]
    marks = re.findall(r"(?<=\d)[-/.](?=\d)", text)
    is_one_date = (
        len(set(marks)) < 2 and len(words) < 2 and not re.search(r"[~〜至到–—]|\.\.|[\d月]-\d+[月日]|[qh]\d", text)
    )
    return [Period(day, day) for day in _dates_in(text, (order,))] if is_one_date else []


def _full_year(digits: str) -> int:
    return int(digits) + 2000 * (len(digits) == 2)


def _is_short_year(number: int) -> bool:
    """Whether the 25 of 01/25 can be a year of the books, and not just a day or a month."""
    return 12 < number <= today().year + 1 - 2000


def _financial(text: str, calendar: Calendar) -> Period | None:
    """`FY2025` or `2024/25`, or its quarter, half or named month."""
    if (match := next(filter(None, (form.search(text) for form in _FINANCIAL)), None)) is None:
        return None
    name = _full_year(match["first"])
    if not FIRST_YEAR <= name <= LAST_YEAR:
        return None
    if match["last"]:
        if not calendar.is_financial or _full_year(match["last"]) != name + 1:
            return None
        name += name - calendar.twelve_months(name).first.year
    year, label = calendar.twelve_months(name), f"FY{name}"
    rest = (text[: match.start()] + text[match.end() :]).strip(" -/.,")
    if not rest:
        return replace(year, label=label)
    part = next(iter(_single(f"2000 {rest}", CALENDAR_YEARS, "ymd")), None)
    if part is None or part.is_day or (rest.isdigit() and calendar.is_financial):  # is its month 1 January?
        return None
    if part.months == 1:
        return year.month(part.first.month)
    months = round(part.months)
    number = (part.first.month - 1) // months
    return replace(year.part(number, months), label=f"{label} {'Q' if months == 3 else 'H'}{number + 1}")


def _orders(slashed: Sequence[str], calendar: Calendar) -> tuple[str, ...]:
    """The orders in which all of a column's dates can be read, narrowed down by what is plausible."""
    read = {order: [_readings(text, calendar, (order,)) for text in slashed] for order in _ORDERS}
    readable = [at for at in range(len(slashed)) if any(own[at] for own in read.values())]
    days = {
        order: [own[at][0].first for at in readable] for order, own in read.items() if all(own[at] for at in readable)
    }
    near = range(calendar.year - 1, calendar.year + 2) if calendar.year else range(today().year - 5, today().year + 1)

    def implausibility(order: str) -> tuple[bool, int, bool]:
        years = {day.year for day in days[order]}
        begin_months = len(days[order]) > 1 and all(day.day == 1 for day in days[order])
        return years.isdisjoint(near), len(years), not begin_months

    least = min(map(implausibility, days), default=None)
    return tuple(order for order in days if implausibility(order) == least) or _ORDERS


def _mangled(cells: Sequence[Value], slashed: Sequence[str], calendar: Calendar) -> Iterator[tuple[Value, Unreadable]]:
    """The first cell that shows what a spreadsheet made of the column's text."""
    yearless = [cell for cell in cells if isinstance(cell, YearlessDate)]
    is_daily = len({day.day for day in yearless}) > len({day.month for day in yearless}) + 1
    if yearless and not is_daily and all(_is_short_year(day.day) for day in yearless):
        day, month = yearless[0], Period.of_months(2000 + yearless[0].day, yearless[0].month)
        cause = Text("The cell holds {day} and hides its year. A spreadsheet makes that of the month {month}.")
        remedy = Text("Type the months as text, like {month}. If the day is meant, show the year in the cell's format.")
        yield day, Unreadable(cause.with_arguments(day=day, month=month), remedy.with_arguments(month=month))
    dates = {cell: match for cell in cells if (match := _ISO_DAY.fullmatch(_bare(cell)))}
    swappable = [cell for cell, match in dates.items() if match[1] != match[2]]
    if not swappable or any(int(match[2]) > 12 for match in dates.values()):
        return
    texts = list(filter(None, map(_SLASHED.fullmatch, slashed)))
    if texts and all(max(int(match[1]), int(match[3])) > 12 for match in texts):
        cause = Text(
            "The days up to the 12th are dates here, and later ones such as {text} are text: a spreadsheet has "
            "swapped the day and the month of {day}."
        )
        yield swappable[0], Unreadable(cause.with_arguments(text=texts[0][0], day=shown(swappable[0])), _AS_TEXT)
    elif (
        len(dates) == len(cells) > 3
        and all(isinstance(cell, datetime.date) and cell.month == 1 for cell in cells)
        and not (calendar.period and calendar.period.months <= 1)
    ):
        cause = Text("All dates lie from 1 to 12 January: a spreadsheet has swapped their days and months.")
        yield swappable[0], Unreadable(cause, _AS_TEXT)
