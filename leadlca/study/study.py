"""One plant over one period: typed, immutable, and aware of the cell that each value came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from pathlib import Path, PureWindowsPath
from typing import TYPE_CHECKING, Any

from leadlca.findings import Finding, Problems, refusal
from leadlca.names import did_you_mean, use_one_of
from leadlca.results import Displayed
from leadlca.study import changes
from leadlca.study.booking import typed_row
from leadlca.study.catalogue import NAMES, ROW_TYPES, SETTINGS_TABLE, Tables, table_named
from leadlca.study.editing import Edits, edited, key_and_value, table_from, with_cells, with_keys, worded
from leadlca.study.parsing.tables import Parsed, language, parse_tables
from leadlca.study.parsing.values import spelled
from leadlca.study.periods import Period
from leadlca.study.schema import FORMAT, Column, Row, Table, columns, folder_of
from leadlca.study.settings import Settings
from leadlca.study.units import Rate
from leadlca.text import Text

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Study(Tables, Displayed):
    """Get one from `leadlca.load` or `Study.from_tables`; the `with_` methods give changed copies."""

    tables: Mapping[str, Table]  # all of its data, extra columns included; `settings` and the rows are read off them
    warnings: tuple[Finding, ...] = ()
    lang: str = "en"  # that the headers were typed in
    whole: "Study | None" = None  # of the study of one period: that of all its years, as typed

    @classmethod
    def from_tables(cls, **tables: Any) -> "Study":
        """Build a study from DataFrames or lists of dicts with the files' columns; `study` may be a dict."""
        return _checked({_known(name): table_from(_known(name), data) for name, data in tables.items()})

    @cached_property
    def parsed(self) -> Parsed:
        return parse_tables(self.tables, Problems())[0]

    @property
    def settings(self) -> Settings:
        return self.parsed.settings

    @property
    def period(self) -> Period | None:
        return self.settings.days

    @property
    def typed(self) -> "Study":
        """The study of all its years, as it was typed."""
        return self.whole or self

    @property
    def is_own_year(self) -> bool:
        """Whether it is of the year that was typed, to which rows with no period belong."""
        return self.typed.settings.reference_year in (None, self.settings.reference_year)

    @property
    def folder(self) -> Path:
        return folder_of(self.tables)

    def narrowed(self, settings: Settings, rows: Mapping[str, Sequence[Row]]) -> "Study":
        """The study of one period: these rows stand in for those of the same tables."""
        narrowed = replace(self, whole=self.typed)
        tables = {name: tuple(own) for name, own in rows.items() if name in self.tables}
        vars(narrowed)["parsed"] = self.parsed._replace(settings=settings, rows={**self.parsed.rows, **tables})
        return narrowed

    def table(self, name: str) -> "pd.DataFrame":
        """A copy of one table, with English headers and words, and its figures as numbers."""
        import pandas as pd

        name = _known(name)
        if name not in self.tables:
            return pd.DataFrame(columns=[column.header.en for column in columns(ROW_TYPES[name]).values()])
        headers, rows = worded(name, self.tables[name], "en")
        return pd.DataFrame(rows, columns=headers)

    def with_tables(self, **tables: Any) -> "Study":
        """A copy in which these tables are replaced; None drops one."""
        given = {_known(name): data for name, data in tables.items()}
        kept = {name: table for name, table in self.tables.items() if name not in given}
        new = {name: table_from(name, data) for name, data in given.items() if data is not None}
        if settings := new.get(SETTINGS_TABLE.en):  # which carries what was found of the other files
            old = self.tables[SETTINGS_TABLE.en]
            new[SETTINGS_TABLE.en] = replace(settings, warnings=old.warnings, passed_over=old.passed_over)
        return _checked(kept | new)

    def with_settings(self, **keys: Any) -> "Study":
        """A copy with these keys of the `study` table set; None clears one. An underscore stands for a space."""
        name = SETTINGS_TABLE.en
        return _checked({**self.tables, name: with_keys(self.tables[name], keys)})

    def with_values(self, table: str, *, where: Mapping[str, Any], values: Mapping[str, Any]) -> "Study":
        """A copy with `values` set, by column header, in the rows of `table` that match `where`. None is blank."""
        name = _known(table)
        study = _checked({**self.tables, name: with_cells(name, self.tables.get(name, Table(name)), where, values)})
        return _followed_by(study, changes.in_place_of_ledgers(self.parsed, study.parsed))

    def with_parameters(self, values: Mapping[str, Any] | None = None, /, **named: Any) -> "Study":
        """A copy with these parameters set to numbers or formulas. Bounds that no longer hold a figure move with it."""
        problems = Problems()
        edits = changes.parameter_edits(self.parsed, {**(values or {}), **named}, problems)
        problems.raise_errors(self.lang)
        return self._edited(edits, moving_all_bounds=False)

    def with_scenario(self, *scenarios: str | Sequence[str]) -> "Study":
        """A copy with the changes of one scenario, or of several together. Bounds move with their figures."""
        problems = Problems()
        typed = [name for given in scenarios for name in ([given] if isinstance(given, str) else given)]
        names = changes.scenario_names(self.parsed, typed, problems)
        changes.require_effect(self.tables, self.parsed, names, problems)
        problems.raise_errors(self.lang)
        return with_changes_of(self, names)

    def _edited(self, edits: Edits, *, moving_all_bounds: bool) -> "Study":
        study = _checked(edited(self.tables, edits))
        return _followed_by(study, changes.following_bounds(self.parsed, study.parsed, always=moving_all_bounds))

    @cached_property
    def sha256(self) -> str:
        """A fingerprint of the values, whichever kind of file held them.

        Blank cells are left out, so that it stays the same when a later release knows more columns.
        """
        import hashlib

        if self.whole is not None:
            return self.whole.sha256
        digest = hashlib.sha256()
        for name in sorted(NAMES):
            rows: Sequence[Any] = (self.settings,) if name == SETTINGS_TABLE.en else getattr(self, name)
            stated = _stated_fields(type(rows[0])) if rows else []
            for row in map(typed_row, rows) if name == "flows" else rows:
                values = [(column.header.en, getattr(row, key), column, blank) for key, column, blank in stated]
                cells = [(header, _essence(value, column)) for header, value, column, blank in values if value != blank]
                cells = [cell for cell in cells if cell != ("format", FORMAT)]  # so a filled form keeps its hash
                assays = [(symbol, f"{share:.12g}") for symbol, share in sorted(getattr(row, "assays", {}).items())]
                cells += sorted((key, cell.formula.text) for key, cell in getattr(row, "formulas", {}).items())
                digest.update(ascii((name, cells, assays)).encode())
        digest.update("".join(ledger.export.sha256 for ledger in self.ledgers if ledger.export).encode())
        return digest.hexdigest()

    def __repr__(self) -> str:
        name = self.settings.name or self.settings.product
        return f"<Study {name!r}: {len(self.processes)} processes, {len(self.flows)} flows>"


def with_changes_of(study: Study, scenarios: Sequence[str], made: Sequence[str] = ()) -> Study:
    """`with_scenario`, for a study in which other changes, or the scenarios `made`, may have made some of these."""
    problems = Problems()
    edits = changes.scenario_edits(study.tables, study.parsed, scenarios, problems, made)
    problems.raise_errors(study.lang)
    changed = study._edited(edits, moving_all_bounds=True)
    readings = changes.following_meters(study.parsed, changed.parsed)
    return changed._edited(readings, moving_all_bounds=True) if readings else changed


def _stated_fields(row_type: type) -> list[tuple[str, Column, Any]]:
    """Each field with its column and default, in the order of their headers. The decimal mark is only spelling."""
    defaults = {item.name: item.default for item in fields(row_type)}
    stated = [(key, column, defaults[key]) for key, column in columns(row_type).items() if key != "decimal_mark"]
    return sorted(stated, key=lambda entry: entry[1].header.en)


def _essence(value: Any, column: Column) -> object:
    if column.header.en in ("file", "gwp"):  # its folder changes when the study is converted
        return PureWindowsPath(value).name
    return (float(value.size), value.of, value.per.name) if isinstance(value, Rate) else spelled(value, column)


def tables_read(study: Study) -> list[tuple[str, Table, int]]:
    """Each table that counts, by its English name, with its number of rows; of `study`, the keys that have a value."""
    settings = study.tables[SETTINGS_TABLE.en]
    value_at = key_and_value(settings)[1]
    keys = sum(record[value_at] is not None for _, record in settings.records)
    others = ((name, study.tables[name], len(rows)) for name, rows in study.parsed.rows.items())
    return [(SETTINGS_TABLE.en, settings, keys), *others]


def draft(tables: Mapping[str, Table], problems: Problems) -> Study:
    """A study with placeholders where cells could not be read. Only fit for finding further problems."""
    parsed, settled = parse_tables(tables, problems)
    study = Study(tables=settled, warnings=problems.warnings, lang=language(settled))
    vars(study)["parsed"] = parsed  # fills the cached property, which would parse the same cells again
    return study


def _checked(tables: Mapping[str, Table]) -> Study:
    problems = Problems()
    study = draft(tables, problems)
    problems.raise_errors(study.lang)
    return study


def _followed_by(study: Study, edits: Edits) -> Study:
    return _checked(edited(study.tables, edits)) if edits else study


def _known(typed: str) -> str:
    if name := table_named(typed):
        return name
    raise refusal(Text("A study has no table '{typed}'.", typed=typed), did_you_mean(typed, NAMES) or use_one_of(NAMES))
