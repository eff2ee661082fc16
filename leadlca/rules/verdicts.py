"""The ways in which a rule gives its finding: a doubt, a misreading, or its verdict on a clause."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from leadlca.findings import CUT_OFF, Cell, Finding, Status, finite
from leadlca.names import slug
from leadlca.study.schema import Row, columns
from leadlca.text import NO_TEXT, Text, quoted

# Gravest first.
STATUSES: Mapping[Status, Text] = {
    "fail": Text("fail"),
    "not assessed": Text("not assessed"),
    "declare": Text("declare"),
    "warn": Text("warn"),
    "pass": Text("pass"),
}
SELF_CHECK = Text("This is a check of the study's own data and attestations, not a third-party verification.")


def gravest(statuses: Iterable[Status]) -> Status:
    """The worst of some statuses. No evidence at all is not a pass."""
    return min(statuses, key=list(STATUSES).index, default="not assessed")


Places = Iterable[Row | Cell]


def finding_id(*parts: str) -> str:
    """Such as `power-low/plant`. No part may be a figure or a row's number, so that the id outlives other edits."""
    return "/".join(slug(part) for part in parts if part)


def cells_of(rows: Iterable[Row], field: str) -> tuple[Cell, ...]:
    return tuple(row.cell(field) for row in rows)


def finding(cause: Text, remedy: Text, at: Places, **fields: Any) -> Finding:
    """At some rows or cells, the likeliest first."""
    cells = tuple(dict.fromkeys(place if isinstance(place, Cell) else place.cell() for place in at))
    return Finding(cause, remedy, next(iter(cells), None), other_cells=cells[1:], **fields)


def doubt(
    name: str,
    cause: Text,
    remedy: Text,
    at: Places,
    values: Mapping[str, Any] | None = None,
    *,
    figure: float,
    stake: float | None = None,
    impossible: bool = False,
) -> Finding:
    """An implausible `figure`. One that is `impossible` is an error until it is explained."""
    fields = {"id": name, "values": values or {}, "figure": figure, "stake": stake, "impossible": impossible}
    return finding(cause, remedy, at, level="error" if impossible else "doubt", **fields)


def doubt_if_at_stake(name: str, cause: Text, remedy: Text, at: Places, stake: float) -> Finding:
    """What may well be right: a doubt whose figure is its stake in per cent, or a note if that is at most 1."""
    if stake > CUT_OFF:
        return doubt(name, cause, remedy, at, figure=100 * stake, stake=stake)
    return finding(cause, remedy, at, id=name, stake=stake)


def misread(name: str, cause: Text, remedy: Text, at: Places, *, stake: float | None, **fields: Any) -> Finding:
    """Input that is dropped, counted twice or has two readings. The gate makes it a note if little is at stake."""
    return finding(cause, remedy, at, id=name, level="error", stake=stake, **fields)


def outcome(status: Status, cause: Text, remedy: Text = NO_TEXT, at: Places = (), **values: Any) -> Finding:
    """A verdict on a clause, with the figures behind it. A failure stands even where the standard says "should"."""
    return finding(cause, remedy, at, status=status, values=finite(values), required=status == "fail")


def passed(cause: Text, **values: Any) -> Finding:
    return outcome("pass", cause, **values)


def breach(found: Text, remedy: Text, at: Places = (), **values: Any) -> Finding:
    """Fails where the standard says "shall", and warns where it says "should"."""
    return replace(outcome("fail", found, remedy, at, **values), required=False)


def remark(found: Text, remedy: Text, at: Places = (), **values: Any) -> Finding:
    """A warning, whether the standard says "shall" or "should"."""
    return outcome("warn", found, remedy, at, **values)


def missing(found: Text, remedy: Text, at: Places = (), **values: Any) -> Finding:
    return outcome("not assessed", found, remedy, at, **values)


def at_most(value: float, limit: float) -> bool:
    """value <= limit, allowing for rounding in the last digits. False for NaN."""
    return value <= limit or math.isclose(value, limit, rel_tol=1e-9)


def below(value: float, limit: float) -> bool:
    return value < limit and not math.isclose(value, limit, rel_tol=1e-9)


def names(rows: Iterable[Any], field: str = "name") -> Text:
    """The distinct names of some rows, in quotes."""
    return quoted(dict.fromkeys(getattr(row, field) for row in rows))


def headers(row_type: type, fields: Iterable[str]) -> Text:
    """The distinct columns or keys of some fields, in quotes."""
    return quoted(dict.fromkeys(columns(row_type)[field].header for field in fields), limit=30)
