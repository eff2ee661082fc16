"""Give the rows of the flows their amounts from ledgers and stocks.

    amount = ledger factor × Σ the lines that it takes, in its unit + opening stock − closing stock

What does not fit is kept in the `Matching`, for the rules to word.
"""

import fnmatch
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property
from typing import TYPE_CHECKING

from leadlca.findings import Unreadable
from leadlca.grouping import grouped_by
from leadlca.names import fold
from leadlca.study.books import Ledger, Meter, metered_rows, readings_by_meter
from leadlca.study.formulas import parse_formula
from leadlca.study.parsing.rows import unit_for
from leadlca.study.periods import Period, in_whole_months
from leadlca.study.postings import Booking, Export
from leadlca.study.rows import Flow, Process
from leadlca.study.schema import CellFormula
from leadlca.study.units import parse_unit

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_ADDED = ("amount", "conversion", "ledger_factor", "opening_stock", "closing_stock")


def typed_row(row: Flow) -> Flow:
    """The row before a ledger or its stocks gave it its amount."""
    return row.booking.typed if row.booking else row


def bookings_of(row: Flow) -> list[Booking[Flow]]:
    """The ledger bookings of a row, or of the dated rows that were combined into it."""
    return list(dict.fromkeys(part.booking for part in (row, *row.parts) if part.booking and part.booking.export))


def has_stock(row: Flow) -> bool:
    return row.opening_stock is not None or row.closing_stock is not None


def fit_of(codes: Iterable[str]) -> Callable[[str], int]:
    """Gives how exactly the best of some codes names a text: its length without stars, or -1 if none does."""
    folded = set(map(fold, codes))
    starred = [
        (re.compile(fnmatch.translate(re.sub(r"[?[]", r"[\g<0>]", code))), len(code.replace("*", "")))
        for code in folded
        if "*" in code
    ]

    @cache
    def fit(text: str) -> int:
        if (text := fold(text)) in folded:
            return len(text) + 1
        return max((length for pattern, length in starred if pattern.match(text)), default=-1)

    return fit


def _size(typed: str, row: Flow) -> float | None:
    """How many of a row's units are in one of a ledger's, where that needs no `conversion`."""
    with suppress(Unreadable):
        if (unit := unit_for(parse_unit(typed), row)).dimension == row.unit.dimension:
            return unit.size / row.unit.size
    return None


class Matching:
    """Which rows take which lines of one ledger, in one period. With no period, every line counts."""

    def __init__(self, ledger: Ledger, export: Export, flows: Iterable[Flow], period: Period | None) -> None:
        self.ledger, self.export, self.period = ledger, export, period
        self.rows = [row for row in map(typed_row, flows) if row.ledger and fold(row.ledger) == fold(ledger.name)]
        self.ignores = fit_of(ledger.ignore)
        self._shares: dict[Period | None, NDArray[np.float64]] = {}

    def shares(self, window: Period | None) -> "NDArray[np.float64]":
        """The part of each line that lies within some days. A line with no date lies within any."""
        import numpy as np

        if window not in self._shares:
            parts = [own.share_within(window) if own and window else 1.0 for own in self.export.periods]
            self._shares[window] = np.array(parts)[self.export.period]
        return self._shares[window]

    @cached_property
    def articles(self) -> dict[Flow, list[int]]:
        """The ledger's articles that each row names. Where `ignore` names one too, the more exact code holds."""
        articles = self.export.articles
        by_item = grouped_by(range(len(articles)), lambda at: fold(articles[at].item))
        found = {}
        for row in self.rows:
            fit, place = fit_of(row.item), fit_of(row.place or "*")
            items = by_item if "*" in "".join(row.item) else dict.fromkeys(map(fold, row.item))
            named = (item for item in items if item in by_item and item and fit(item) > self.ignores(item))
            found[row] = [at for item in named for at in by_item[item] if place(articles[at].place) >= 0]
        return found

    @cached_property
    def lines(self) -> "dict[Flow, NDArray[np.intp]]":
        """The ledger's lines that each row takes, in the row's period or else the study's."""
        import numpy as np

        found = {}
        for row, articles in self.articles.items():
            own = (self.export.lines_by_article[at] for at in articles)
            lines = np.sort(np.concatenate([np.empty(0, np.intp), *own]))
            found[row] = lines[self.shares(row.period or self.period)[lines] > 0]
        return found

    @property
    def ignored(self) -> "NDArray[np.intp]":
        """The lines of the period that no row takes."""
        is_left = self.shares(self.period) > 0
        for lines in self.lines.values():
            is_left[lines] = False
        return is_left.nonzero()[0]

    def units(self, row: Flow) -> dict[str, float | None]:
        """The units of a row's lines, each with its size in the row's own where that is known."""
        lines = self.lines[row]
        articles = self.export.articles_of(lines[self.export.amounts[lines] != 0])
        return {unit: _size(unit, row) for unit in dict.fromkeys(article.unit for article in articles)}

    def converted(self, row: Flow) -> list[str]:
        """The units that a row's `conversion` may be for: those of unknown size, or else those that are not its own."""
        units = self.units(row)
        return [unit for unit, size in units.items() if size is None] or [u for u, size in units.items() if size != 1]

    def booked(self, row: Flow) -> Flow:
        """A line whose unit does not convert counts as nothing, and has an error."""
        import numpy as np

        export, lines, sizes = self.export, self.lines[row], self.units(row)
        by_conversion = self.converted(row) if row.conversion is not None else []
        quantities = export.amounts[lines] * self.shares(row.period or self.period)[lines]
        size, is_converted = np.zeros(len(export.articles)), np.zeros(len(export.articles))
        for at in self.articles[row]:
            is_converted[at] = (unit := export.articles[at].unit) in by_conversion
            size[at] = 0 if is_converted[at] else sizes.get(unit) or 0
        plain, pieces = (quantities * factors[export.article[lines]] for factors in (size, is_converted))
        counted = (plain + pieces * (row.conversion or 0)) * row.ledger_factor
        sums = math.fsum(plain.tolist()), math.fsum(pieces.tolist())
        return _with_amount(Booking(row, export, lines, counted), *sums)


def _with_amount(booking: Booking[Flow], plain: float = 0.0, pieces: float = 0.0) -> Flow:
    """`plain` is the lines' sum in the row's unit, and `pieces` that of those that need its conversion."""
    row = booking.typed
    figures = {name: getattr(row, name) or 0.0 for name in _ADDED}
    if booking.export and math.isnan(figures["amount"]):
        figures["amount"] = 0.0
    typed, conversion, factor, opening, closing = figures.values()
    added = typed + (plain + pieces * conversion) * factor + opening
    amount = 0.0 if math.isclose(added, closing, rel_tol=1e-12) else added - closing
    formulas = {name: cell for name, cell in row.formulas.items() if name not in _ADDED}
    if (cells := [row.formulas[name] for name in _ADDED if name in row.formulas]) and not math.isnan(amount):
        texts = {name: f"({row.formulas[name].formula.text})" for name in _ADDED if name in row.formulas}
        terms = {name: texts.get(name, repr(figure)) for name, figure in figures.items()}
        text = "{amount} + " * bool(typed or "amount" in texts)
        text += f"({plain!r} + {pieces!r} * {{conversion}}) * {{ledger_factor}} + " * bool(booking.export)
        try:
            formula = parse_formula((text + "{opening_stock} - {closing_stock}").format(**terms))
            formulas["amount"] = CellFormula(formula, cells[0].namespace)
        except Unreadable:  # together they are too long, which has an error
            amount = math.nan
    return replace(row, amount=amount, formulas=formulas, booking=booking, opening_stock=None, closing_stock=None)


def matchings(ledgers: Iterable[Ledger], flows: Sequence[Flow], period: Period | None) -> list[Matching]:
    return [Matching(ledger, ledger.export, flows, period) for ledger in ledgers if ledger.export]


def booked_flows(ledgers: Iterable[Ledger], flows: Sequence[Flow], period: Period | None) -> tuple[Flow, ...]:
    """The rows in their order. One with no period of its own takes the lines of `period`."""
    booked = {row: match.booked(row) for match in matchings(ledgers, flows, period) for row in match.rows}
    typed = map(typed_row, flows)
    return tuple(booked.get(row) or (_with_amount(Booking(row)) if has_stock(row) else row) for row in typed)


def in_time(flows: Sequence[Flow], meters: Sequence[Meter], processes: Sequence[Process], period: Period) -> list[Flow]:
    """Each row with the periods that its books show as its parts, so that it takes the factors of those periods.

    A ledger's row follows its lines, and so does its change of stock. Rows of the whole period follow their meter.
    """
    courses = {row: row.booking.by_month for row in flows if row.booking and row.booking.export}
    current = [row for row in flows if row.is_during(period)]
    for readings in readings_by_meter(meters):
        rows, course = metered_rows(readings[0], processes, current), defaultdict[Period, float](float)
        for meter in readings:
            if meter.period and (days := in_whole_months(meter.period)).meets(period):
                course[days.within(period)] += meter.amount * meter.unit.size * days.share_within(period)
        if len(course) > 1 and all(row.period in (None, period) for row in rows):
            courses |= dict.fromkeys(rows, course)
    return [_following(row, courses.get(row, {})) for row in flows]


def _following(row: Flow, course: Mapping[Period, float]) -> Flow:
    if (whole := sum(course.values())) <= 0:
        return row
    parts = []
    for days, amount in course.items():
        formulas = dict(row.formulas)
        if cell := formulas.get("amount"):
            formulas["amount"] = replace(cell, formula=cell.formula.times(amount / whole))
        parts.append(replace(row, period=days, amount=row.amount * amount / whole, formulas=formulas))
    return replace(row, parts=tuple(parts), is_apportioned=True)
