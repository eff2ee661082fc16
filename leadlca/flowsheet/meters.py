"""A site's main meter, and what its rows leave of it, as rows of their own.

    unmetered = reading − Σ the site's rows        a row's part = unmetered × row ÷ Σ rows, or by `spread`

Both hold for each of the shortest spans of time that the readings and the rows have in common.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, NamedTuple

from leadlca.findings import Cell
from leadlca.flowsheet.amounts import (
    NEXT_TO_NOTHING,
    UNREADABLE,
    BalancedFlow,
    amount,
    conversion,
    has_formula,
    part_figure,
    row_conversion,
)
from leadlca.flowsheet.combining import clipped, summed_row
from leadlca.flowsheet.expressions import Constant, Expression, total
from leadlca.flowsheet.lookup import Lookup
from leadlca.names import fold
from leadlca.study.books import Meter, metered_rows, readings_by_meter
from leadlca.study.periods import Period, in_whole_months
from leadlca.study.rows import Flow
from leadlca.study.schema import columns
from leadlca.study.study import Study
from leadlca.study.units import Unit
from leadlca.text import Text

UNMETERED = Text("unmetered")
_SHARE = re.compile(r"(.+?)[ :]*(\d+(?:[.,]\d+)?) ?%?")
_ROUNDING = 1e-9  # of a reading
_OF_THE_METER = (None, "amount", "period", "uncertainty")


@dataclass(frozen=True, kw_only=True, eq=False)
class Unmetered(BalancedFlow):
    """A process's part of what a main meter's rows leave. Its other figures are those of the row that it is `like`."""

    meter: Meter = field(repr=False)
    like: Flow | None = field(repr=False)

    def cell(self, name: str | None = None) -> Cell:
        if self.like and name not in _OF_THE_METER and not (name == "dataset" and self.meter.dataset):
            return self.like.cell(name)
        return self.meter.cell(name if name in columns(Meter) else None)


class Span(NamedTuple):
    """What the meter and each row saw during some days, in the meter's unit."""

    period: Period | None
    reading: Expression
    parts: Mapping[Flow, Expression]

    @property
    def unmetered(self) -> Expression:
        """What only rounding leaves is zero as typed. It keeps its terms, for a draw may leave more."""
        left = self.reading - total(self.parts.values())
        return left - left.value if 0 < abs(left.value) < _ROUNDING * self.reading.value else left


@dataclass(frozen=True, eq=False)
class MainMeter:
    row: Meter  # with the period's reading; dated rows are its `parts`
    sizes: Mapping[Flow, Expression]  # of the unit of each row that it feeds, in its own; NaN where that is not known
    study: Study

    @property
    def reading(self) -> Expression:
        return amount(self.row)

    @cached_property
    def parts(self) -> dict[Flow, Expression]:
        """Each row's amount in the meter's unit."""
        return {row: amount(row) * size for row, size in self.sizes.items()}

    @cached_property
    def spread(self) -> list[tuple[str, float]]:
        """Each process as it is typed, with its share in per cent. That is NaN where it is missing."""
        names, found = {fold(process.name) for process in self.study.processes}, []
        for text in self.row.spread:
            if fold(text) not in names and (match := _SHARE.fullmatch(text)):
                found.append((match[1], float(match[2].replace(",", "."))))
            else:
                found.append((text, 100.0 if len(self.row.spread) == 1 else math.nan))
        return found

    @cached_property
    def spans(self) -> list[Span]:
        """A ledger's row is of the whole period, as its invoices are not booked when the meter turns."""
        whole = self.study.period
        rows: list[Meter | Flow] = [self.row, *self.sizes]
        pieces = {row: (() if getattr(row, "is_apportioned", False) else row.parts) or (row,) for row in rows}
        when = {
            piece: in_whole_months(piece.period) if piece.period else whole for own in pieces.values() for piece in own
        }
        if None in when.values() or len(periods := _merged([period for period in when.values() if period])) < 2:
            return [Span(None, self.reading, self.parts)]

        def during(row: Meter | Flow, period: Period) -> Expression:
            figures = {piece: part_figure(piece, "amount") * (piece.unit.size / row.unit.size) for piece in pieces[row]}
            own = total(figure for piece, figure in figures.items() if period.meets(when[piece] or period))
            share = own / (total(figures.values()) + NEXT_TO_NOTHING)
            return amount(row) * (share if has_formula(row, "amount") else Constant(share.value))

        seen = {period: {row: during(row, period) * size for row, size in self.sizes.items()} for period in periods}
        return [Span(period, during(self.row, period), parts) for period, parts in seen.items()]

    @cached_property
    def lines(self) -> tuple[Unmetered, ...]:
        if any(math.isnan(span.unmetered.value) for span in self.spans):
            return ()
        if not self.spread:
            return tuple(self._shared([row for row in self.parts if row.amount or has_formula(row, "amount")], 1.0))
        whole, lines = sum(share for _, share in self.spread), list[Unmetered]()
        for name, share in self.spread if whole > 0 else ():
            if rows := [row for row in self.parts if fold(row.process) == fold(name) and row.amount]:
                lines += self._shared(rows, share / whole)
            else:
                lines.append(self._line(name, None, [span.unmetered * (share / whole) for span in self.spans]))
        return tuple(lines)

    def _shared(self, rows: Sequence[Flow], share: float) -> Iterator[Unmetered]:
        """In a span in which the rows took nothing, they share as they do in the whole period."""
        weights = [span.parts if any(span.parts[row].value for row in rows) else self.parts for span in self.spans]
        sums = [total(own[row] for row in rows) for own in weights]
        left = [span.unmetered * share / whole for span, whole in zip(self.spans, sums, strict=True)]
        for row in rows if all(whole.value for whole in sums) else ():
            amounts = [rate * own[row] / self.sizes[row] for rate, own in zip(left, weights, strict=True)]
            yield self._line(row.process, row, amounts)

    def _line(self, process: str, like: Flow | None, amounts: Sequence[Expression]) -> Unmetered:
        meter, model = self.row, like or next(iter(self.parts), None)
        cells: dict[str, Any] = {"role": meter.role, "name": meter.name, "unit": meter.unit}
        if like:
            cells = {item.name: getattr(like, item.name) for item in fields(Flow)}
            for name in ("formulas", "combined"):
                cells[name] = {column: figure for column, figure in cells[name].items() if column != "amount"}
        elif model:
            cells |= {"fuel": "" if model.measured else model.fuel, "origin": model.origin}
        cells |= {"layout": meter.layout, "number": meter.number, "source": meter.source, "note": meter.note}
        cells |= {"process": process, "dataset": meter.dataset or (model.dataset if model else ""), "period": None}
        cells |= {"id": f"{like.id if like else ''} {UNMETERED(self.study.lang)}".strip(), "parts": ()}
        cells |= {"uncertainty": None, "ledger": "", "booking": None, "amount": (balance := total(amounts)).value}
        dated: list[tuple[Period | None, Expression]] = []
        if len(amounts) > 1:
            dated = [(span.period, own) for span, own in zip(self.spans, amounts, strict=True)]
        elif (timed := like or meter).parts and timed.amount:  # it follows its row, or else the meter
            sizes = {part: part_figure(part, "amount") * part.unit.size for part in timed.parts}
            rate = balance / (total(sizes.values()) + NEXT_TO_NOTHING)
            dated = [(part.period, rate * size) for part, size in sizes.items()]
        if dated:
            blank, combined = Flow(**cells), cells.get("combined", {})
            cells["combined"] = combined | {"amount": balance}  # so that the weighting by period follows the draws
            cells["parts"] = tuple(
                replace(blank, period=period, amount=own.value, combined=combined | {"amount": own})
                for period, own in dated
            )
        return Unmetered(**cells, balance=balance, meter=meter, like=like)


def _merged(periods: Sequence[Period]) -> list[Period]:
    """The spans that periods make where they overlap."""
    spans: list[Period] = []
    for period in sorted(set(periods)):
        if spans and spans[-1].meets(period):
            spans[-1] = Period.spanning((spans[-1], period))
        else:
            spans.append(period)
    return spans


def main_meters(study: Study, lookup: Lookup | None) -> Iterator[MainMeter]:
    """Those that have a reading in the study's period. With no `lookup`, only like units convert."""

    def size(row: Flow, unit: Unit) -> Expression:
        return (row_conversion(row, unit, lookup) if lookup else conversion(row.unit, unit)) or UNREADABLE

    period = study.period
    for rows in readings_by_meter(study.meters):
        if parts := [clipped(row, "amount", period) for row in rows if row.is_during(period)]:
            meter = parts[0] if len(parts) == 1 and parts[0] in rows else replace(summed_row(parts), period=None)
            fed = metered_rows(meter, study.processes, study.flows)
            yield MainMeter(meter, {row: size(row, meter.unit) for row in fed}, study)
