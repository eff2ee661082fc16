"""The days that a row stands for: a year, a quarter, a month, a date or a span of them."""

import calendar
import datetime
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cache, cached_property

DAY = datetime.timedelta(days=1)


def today() -> datetime.date:
    return datetime.date.today()


def months_later(date: datetime.date, months: int) -> datetime.date:
    """The same day of another month, or that month's last day."""
    year, month = divmod(date.year * 12 + date.month - 1 + months, 12)
    return datetime.date(year, month + 1, min(date.day, calendar.monthrange(year, month + 1)[1]))


def _position(date: datetime.date) -> float:
    """The start of a day, in months since the year 0."""
    return date.year * 12 + date.month - 1 + (date.day - 1) / calendar.monthrange(date.year, date.month)[1]


@dataclass(frozen=True, order=True)
class Period:
    first: datetime.date
    last: datetime.date
    label: str = field(default="", compare=False, repr=False)  # of a financial year or a part of one: FY2025 Q1

    @classmethod
    def of_months(cls, year: int, month: int = 1, count: int = 1) -> "Period":
        first = datetime.date(year, month, 1)
        return cls(first, months_later(first, count) - DAY)

    @classmethod
    def of_year(cls, year: int) -> "Period":
        return cls.of_months(year, 1, 12)

    @classmethod
    def spanning(cls, periods: Collection["Period"]) -> "Period":
        return cls(min(period.first for period in periods), max(period.last for period in periods))

    @cached_property
    def months(self) -> float:
        """The length in months. Every calendar month counts as one."""
        return _position(self.last + DAY) - _position(self.first)

    @cached_property
    def calendar_months(self) -> range:
        """The months that the period touches, each as year × 12 + month − 1."""
        return range(int(_position(self.first)), int(_position(self.last)) + 1)

    @property
    def each_month(self) -> list["Period"]:
        return list(map(month_numbered, self.calendar_months))

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    @property
    def is_whole_months(self) -> bool:
        return self.first.day == (self.last + DAY).day == 1

    @property
    def is_day(self) -> bool:
        return self.first == self.last

    def holds(self, other: "Period") -> bool:
        return self.first <= other.first and other.last <= self.last

    def meets(self, other: "Period") -> bool:
        return self.first <= other.last and other.first <= self.last

    def overlaps(self, other: "Period") -> bool:
        """Whether they meet, other than as two bills do that end and begin on the day of a reading."""
        earlier, later = sorted((self, other))
        return self.meets(other) and not earlier.first < earlier.last == later.first < later.last

    def within(self, other: "Period") -> "Period":
        """The days that it shares with a period that it meets."""
        return Period(max(self.first, other.first), min(self.last, other.last))

    def part(self, number: int, months: int) -> "Period":
        """One of its parts of so many months, counted from 0."""
        return Period(months_later(self.first, number * months), months_later(self.first, (number + 1) * months) - DAY)

    def month(self, month: int) -> "Period":
        """Its January for 1, of twelve months."""
        return month_numbered(next(number for number in self.calendar_months[-12:] if number % 12 + 1 == month))

    def share_within(self, other: "Period") -> float:
        """The part of its days that lie in another."""
        days = (min(self.last, other.last) - max(self.first, other.first)).days + 1
        return max(days, 0) / self.days

    def years_later(self, years: int) -> "Period":
        return Period(months_later(self.first, 12 * years), months_later(self.last + DAY, 12 * years) - DAY)

    def __str__(self) -> str:
        return self._spelled

    @cached_property
    def _spelled(self) -> str:
        """As a cell spells it."""
        first, whole = self.first, self.is_whole_months
        if self.label or self.is_day:
            return self.label or str(first)
        if whole and self.months == 12 and first.month == 1:
            return str(first.year)
        if whole and self.months == 3 and first.month % 3 == 1:
            return f"{first.year}-Q{first.month // 3 + 1}"
        if whole:
            return "..".join(dict.fromkeys(f"{day:%Y-%m}" for day in (first, self.last)))
        return f"{first}..{self.last}"


@dataclass(frozen=True)
class Calendar:
    """A study's own period and its name for that year, which settle what its other years are."""

    period: Period | None = None
    year: int | None = None

    @property
    def is_financial(self) -> bool:
        """Whether its period is twelve months other than a calendar year."""
        own = self.period
        return own is not None and round(own.months, 1) == 12 and own != Period.of_year(own.first.year)

    def twelve_months(self, year: int) -> Period:
        if self.period and self.is_financial:
            return self.period.years_later(year - (self.year or self.period.last.year))
        return Period.of_year(year)


@cache
def month_numbered(number: int) -> Period:
    """One of `Period.calendar_months`."""
    return Period.of_months(number // 12, number % 12 + 1)


def in_whole_months(period: Period) -> Period:
    """A reading or a delivery that is booked on one day is compared with others by its month."""
    return month_numbered(period.calendar_months[0]) if period.is_day else period
