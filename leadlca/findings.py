"""What leadlca has to say about a study: the cause, where it stands, and what to do about it."""

import datetime
import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Literal

from leadlca.text import NO_TEXT, Text, in_context, joined, verbatim


def column_letters(index: int) -> str:
    """The spreadsheet name of a zero-based column: A, B, ... AA."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


@dataclass(frozen=True, slots=True)
class Cell:
    """A place in the user's input: a file, and as much as is known of sheet, row and column."""

    file: str
    sheet: str | None = None
    row: int | None = None  # as a spreadsheet counts them, from 1
    column: str | None = None  # the header as typed
    index: int | None = None  # zero-based; None where the table lacks the column
    more: tuple[int, ...] = ()  # further rows that were added up with this one

    @property
    def line(self) -> str:
        """The short name of the row: `flows.csv:17`, or `flows!17` in a workbook."""
        if self.row is None:
            return self.sheet or self.file
        return f"{self.sheet}!{self.row}" if self.sheet else f"{self.file}:{self.row}"

    @property
    def lines(self) -> list[str]:
        """The short name of each row."""
        return [replace(self, row=row).line for row in (self.row, *self.more)]

    @property
    def label(self) -> Text:
        """The whole address: `flows.csv:17, column amount (D17)`."""
        known = self.index is not None and self.row is not None
        address = f"{column_letters(self.index or 0)}{self.row}" if known else ""
        parts = [verbatim(self.line)]
        if self.sheet:
            parts = [verbatim(self.file), Text("sheet {sheet}", sheet=self.sheet)]
            if self.row is not None:
                parts.append(Text("row {row}", row=self.row))
        if self.column and self.row is None:  # a key that the `study` table lacks
            parts.append(Text("key {key}", key=self.column))
        elif self.column:
            parts.append(Text("column {column}", column=self.column))
        place = joined(parts, in_context("between clauses", ", "))
        place = Text("{place} ({address})", place=place, address=address) if address else place
        if not self.more:
            return place
        rows = joined(self.more if len(self.more) <= 12 else (*self.more[:11], "…", self.more[-1]))
        return Text("{place}, and {rows:row|rows} {rows}", place=place, rows=rows)

    def __str__(self) -> str:
        return self.label.en


Level = Literal["error", "doubt", "note"]
Status = Literal["pass", "warn", "fail", "not assessed", "declare"]
CUT_OFF = 0.01  # of the footprint: what every standard lets one item leave out
UNUSABLE_INPUT = "input"  # the id of a finding on a cell or a link that cannot be used as it stands
_ROWS_SHOWN = 4


@dataclass(frozen=True, slots=True)
class Answer:
    """A row of `explanations` that holds for a doubt."""

    explanation: str
    by: str
    date: datetime.date | None
    cell: Cell

    @property
    def text(self) -> Text:
        dated = Text("Explained by {by} on {date}:", by=self.by, date=self.date)
        return (dated if self.date else Text("Explained by {by}:", by=self.by)) + verbatim(self.explanation)


@dataclass(frozen=True, slots=True)
class Finding:
    """Whatever leadlca has to say about a study.

    An `error` allows no result. Under a `doubt` the result is provisional. A `note` leaves it right as it stands.
    """

    cause: Text
    remedy: Text = NO_TEXT
    cell: Cell | None = None  # the likeliest to be at fault
    _: KW_ONLY
    id: str = ""  # such as `power-low/plant`
    level: Level = "note"
    other_cells: tuple[Cell, ...] = ()
    stake: float | None = None  # how far the result would move, as a fraction; None where that cannot be told
    figure: float | None = None  # the one in doubt, which an explanation must quote
    values: Mapping[str, Any] = field(default_factory=dict, compare=False)
    impossible: bool = False  # an error; once explained, a doubt that stays open
    explanation: Answer | None = None
    # Its standing under the study's standard, which `check` fills in.
    status: Status = "warn"
    check: str = ""
    title: Text = NO_TEXT  # of the check
    clause: Text = NO_TEXT  # such as "ILA 4"
    clause_number: Text = NO_TEXT  # the same without the standard's name
    required: bool = False  # the standard says "shall"

    @property
    def kind(self) -> str:
        """The id without the process or flow that it names."""
        return self.id.partition("/")[0]

    @property
    def cells(self) -> tuple[Cell, ...]:
        return (self.cell, *self.other_cells) if self.cell else ()

    @property
    def is_open_doubt(self) -> bool:
        return self.level == "doubt" and (self.impossible or not self.explanation)

    @property
    def is_plain_pass(self) -> bool:
        """An explained doubt passes too, but a verifier will want to read it."""
        return self.status == "pass" and not self.explanation

    @property
    def blocks(self) -> bool:
        """Whether it stands in the way of conformity."""
        is_unmet = self.required and self.status in ("not assessed", "declare")
        return self.status == "fail" or self.is_open_doubt or is_unmet

    @property
    def message(self) -> Text:
        return self.cause + self.remedy

    @property
    def text(self) -> Text:
        """As a line of its own: the cell, the message, and the id of a doubt."""
        body = self.message + Text("(Doubt {id})", id=self.id) if self.level == "doubt" else self.message
        return Text("{cell}: {body}", cell=self.cell.label, body=body) if self.cell else body

    @property
    def places(self) -> str:
        """Its first rows, to follow its message."""
        lines = list(dict.fromkeys(cell.line for cell in self.cells))
        more = f" (+{len(lines) - _ROWS_SHOWN})" if len(lines) > _ROWS_SHOWN else ""
        return f" [{', '.join(lines[:_ROWS_SHOWN])}{more}]" if lines else ""

    def to_dict(self, *, lang: str = "en") -> dict[str, Any]:
        answer = self.explanation
        return {
            "id": self.id,
            "level": self.level,
            "message": self.message(lang),
            "cells": [cell.line for cell in self.cells],
            "columns": [cell.column for cell in self.cells],
            "stake": finite(self.stake),
            "figure": finite(self.figure),
            "values": finite(dict(self.values)),
            "impossible": self.impossible,
            "explanation": answer
            and {"explanation": answer.explanation, "by": answer.by, "date": answer.date and str(answer.date)},
            "check": self.check or None,
            "status": self.status,
            "clause": self.clause(lang) or None,
            "required": self.required,
        }

    def __str__(self) -> str:
        return self.text.en


def finite(value: Any) -> Any:
    """The value with NaN and infinities replaced by None, as JSON lacks them."""
    if isinstance(value, dict):
        return {key: finite(item) for key, item in value.items()}
    if isinstance(value, list):
        return [finite(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value


def warnings_among(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """What a user should act on, each once: the open doubts first, and then the notes."""
    wanted = dict.fromkeys(finding for finding in findings if finding.status != "pass")
    return tuple(sorted(_in_reading_order(wanted), key=lambda finding: finding.level == "note"))


# Hears of what a call did besides its work, such as keeping a file. The command line puts in its own listener.
NOTIFY: ContextVar[Callable[[Finding], None]] = ContextVar(
    "notify", default=lambda notice: warnings.warn(str(notice), stacklevel=2)
)
# Likewise hears the language of each study that is read, so that a command can answer in it.
LANGUAGE_READ: ContextVar[Callable[[str], None]] = ContextVar("language_read", default=lambda lang: None)


class LeadlcaError(Exception):
    """The input cannot be used. `problems` lists every cause that was found."""

    def __init__(self, *problems: Finding, lang: str | None = None) -> None:
        super().__init__(*problems)
        self.problems = tuple(
            replace(problem, id=problem.id or UNUSABLE_INPUT, level="error", status="fail") for problem in problems
        )
        self.lang = lang  # the language the input was typed in, where that is known

    def __str__(self) -> str:
        return "\n".join(problem.text(self.lang or "en") for problem in self.problems)


class Problems:
    """Collects errors and warnings, so that a user hears of all of them in one pass."""

    def __init__(self, errors: Iterable[Finding] = (), warnings: Iterable[Finding] = ()) -> None:
        self._errors: dict[object, Finding] = {}
        self._warnings = dict.fromkeys(warnings)
        self.extend(errors)

    def extend(self, errors: Iterable[Finding]) -> None:
        for problem in errors:
            # A cell's first error is its cause; any later one follows from it.
            cell = problem.cell
            self._errors.setdefault(cell if cell and cell.row and cell.column else (cell, problem.message), problem)

    def error(self, cell: Cell | None, cause: Text, remedy: Text = NO_TEXT) -> None:
        self.extend([Finding(cause, remedy, cell)])

    def warn(self, cell: Cell | None, cause: Text, remedy: Text = NO_TEXT) -> None:
        self._warnings[Finding(cause, remedy, cell)] = None

    def record(self, findings: Iterable[Finding]) -> None:
        """Keep findings that leave a study readable. The gate raises the errors among them."""
        self._warnings |= dict.fromkeys(findings)

    @property
    def errors(self) -> tuple[Finding, ...]:
        return _in_reading_order(self._errors.values())

    @property
    def warnings(self) -> tuple[Finding, ...]:
        return _in_reading_order(self._warnings)

    def raise_errors(self, lang: str | None = None) -> None:
        if self._errors:
            raise LeadlcaError(*self.errors, lang=lang)


def _in_reading_order(problems: Iterable[Finding]) -> tuple[Finding, ...]:
    def position(problem: Finding) -> tuple[str, str, int, int]:
        cell = problem.cell or Cell("")
        return cell.file, cell.sheet or "", cell.row or 0, cell.index or 0

    return tuple(sorted(problems, key=position))


def refusal(cause: Text, remedy: Text = NO_TEXT, cell: Cell | None = None) -> LeadlcaError:
    """The error for a single problem: `raise refusal(...)`."""
    return LeadlcaError(Finding(cause, remedy, cell))


def reason_of(error: OSError) -> Text:
    """The operating system's own words for a failure."""
    return verbatim(error.strerror or str(error))


def system_failure(error: OSError) -> LeadlcaError:
    """For a failure that no nearer code has explained, such as a full disk under the temporary folder."""
    cause = Text("A file or the output cannot be used: {why}.", why=verbatim(str(error)))
    return refusal(cause, Text("Check the free space on the disk, and the permissions."))


class Unreadable(ValueError):
    """The failure of a parser that sees one value. Whoever knows its cell turns this into a `Finding`."""

    def __init__(self, cause: Text, remedy: Text = NO_TEXT) -> None:
        super().__init__(str(cause + remedy))
        self.cause = cause
        self.remedy = remedy


@contextmanager
def refusing(cell: Cell | None = None) -> Iterator[None]:
    """Makes what is unreadable within it the user's error."""
    try:
        yield
    except Unreadable as error:
        raise refusal(error.cause, error.remedy, cell) from None
