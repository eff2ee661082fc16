"""A table as it was typed, before any value is interpreted."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Table:
    file: str
    sheet: str | None
    header_row: int
    headers: tuple[str, ...]
    records: tuple[tuple[int, tuple[Any, ...]], ...]  # row number, and a value (None if blank) under each header


def is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def table_from(name: str, data: Any) -> Table:
    """Make a table of a DataFrame or a list of dicts; for `study`, also of a dict. Rows count as in a file."""
    rows: Iterable[Mapping[str, Any]]
    if isinstance(data, Mapping):
        rows = [{"key": key, "value": value} for key, value in data.items()]
    elif hasattr(data, "to_dict"):
        rows = data.astype(object).where(data.notna(), None).to_dict("records")
    else:
        rows = list(data)
    headers = tuple(dict.fromkeys(header for row in rows for header in row))
    records = tuple((number, tuple(row.get(header) for header in headers)) for number, row in enumerate(rows, 2))
    return Table(name, None, 1, tuple(map(str, headers)), records)
