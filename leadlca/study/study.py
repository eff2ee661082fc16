"""One plant over one period: typed, immutable, and aware of the cell that each value came from."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from leadlca.names import did_you_mean, fold
from leadlca.problems import Problem, Problems, refusal
from leadlca.study.catalogue import SETTINGS_TABLE, TABLES
from leadlca.study.evidence import Attestation, IndicatorValue, Limit, Quality
from leadlca.study.factors import Dataset, Fuel, Price
from leadlca.study.parse import parse_tables
from leadlca.study.rows import Exclusion, Flow, Improvement, Process, Transport
from leadlca.study.schema import columns
from leadlca.study.settings import Settings
from leadlca.study.table import Table, table_from
from leadlca.text import Text

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Study:
    """Get one from `leadlca.load` or `Study.from_tables`; the `with_` methods give changed copies."""

    settings: Settings
    processes: tuple[Process, ...]
    flows: tuple[Flow, ...]
    datasets: tuple[Dataset, ...] = ()
    fuels: tuple[Fuel, ...] = ()
    prices: tuple[Price, ...] = ()
    transport: tuple[Transport, ...] = ()
    exclusions: tuple[Exclusion, ...] = ()
    improvements: tuple[Improvement, ...] = ()
    quality: tuple[Quality, ...] = ()
    attestations: tuple[Attestation, ...] = ()
    indicators: tuple[IndicatorValue, ...] = ()
    limits: tuple[Limit, ...] = ()
    typed: Mapping[str, Table] = field(default_factory=dict)  # as typed, extra columns included
    warnings: tuple[Problem, ...] = ()

    @classmethod
    def from_tables(cls, **tables: Any) -> "Study":
        """Build a study from DataFrames or lists of dicts with the files' columns; `study` may be a dict."""
        return _parsed({_known(name): table_from(name, data) for name, data in tables.items()})

    def table(self, name: str) -> "pd.DataFrame":
        """A copy of one table, with its figures as numbers."""
        import pandas as pd

        table = self.typed.get(_known(name))
        return pd.DataFrame([row for _, row in table.records], columns=table.headers) if table else pd.DataFrame()

    def with_tables(self, **tables: Any) -> "Study":
        """A copy in which these tables are replaced."""
        return _parsed({**self.typed, **{_known(name): table_from(name, data) for name, data in tables.items()}})

    def with_settings(self, **keys: Any) -> "Study":
        """A copy with these keys of the `study` table set; None clears one."""
        kept = {row[0]: row[1] for _, row in self.typed[SETTINGS_TABLE.en].records}
        return self.with_tables(study=kept | keys)

    def with_values(self, table: str, *, where: Mapping[str, Any], values: Mapping[str, Any]) -> "Study":
        """A copy with `values` set, by column header, in the rows of `table` that match `where`."""
        typed = self.typed[_known(table)]
        rows = [dict(zip(typed.headers, row, strict=False)) for _, row in typed.records]
        for row in rows:
            if all(fold(str(row.get(header))) == fold(str(value)) for header, value in where.items()):
                row.update(values)
        return self.with_tables(**{table: rows})

    @cached_property
    def sha256(self) -> str:
        """A fingerprint of the values, whichever kind of file held them."""
        digest = hashlib.sha256()
        for name in (SETTINGS_TABLE.en, *TABLES):
            for row in getattr(self, name, (self.settings,)):
                values = [(key, getattr(row, key)) for key in columns(type(row))]
                digest.update(repr((name, values, sorted(getattr(row, "assays", {}).items()))).encode())
        return digest.hexdigest()

    def __repr__(self) -> str:
        settings = self.settings
        return (
            f"<Study {settings.name or settings.product!r}: {len(self.processes)} processes, {len(self.flows)} flows>"
        )


def draft(tables: Mapping[str, Table], problems: Problems) -> Study:
    """A study with placeholders where cells could not be read. Only fit for finding further problems."""
    parsed = parse_tables(tables, problems)
    return Study(**parsed, typed=MappingProxyType(dict(tables)), warnings=problems.warnings)


def _parsed(tables: Mapping[str, Table]) -> Study:
    problems = Problems()
    study = draft(tables, problems)
    problems.raise_errors()
    return study


def _known(name: str) -> str:
    names = [SETTINGS_TABLE.en, *TABLES]
    if name not in names:
        raise refusal(Text(f"A study has no table '{name}'.", f"研究中没有 '{name}' 表。"), did_you_mean(name, names))
    return name
