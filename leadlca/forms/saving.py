"""Write a study as a workbook or a folder of CSV files, whole or not at all, in either language."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from leadlca.arguments import require_language
from leadlca.files import new_workbook
from leadlca.findings import refusal
from leadlca.forms.folders import write_folder
from leadlca.forms.sheet import (
    GREY,
    GUIDE_SHEET,
    LISTS_SHEET,
    WHAT_IF_SHEETS,
    DropDowns,
    FormStyles,
    stated_keys,
    write_guide,
    write_sheet,
)
from leadlca.lca.loading import Source, load, locate, path_of
from leadlca.standards.methods import is_gwp_file
from leadlca.study.catalogue import NAMES, ROW_TYPES, SETTINGS_TABLE
from leadlca.study.editing import plain_cells, with_keys
from leadlca.study.parsing.exports import exports_named
from leadlca.study.parsing.files import other_parts
from leadlca.study.parsing.headers import (
    positions_of,
    with_column,
)
from leadlca.study.schema import FORMAT, Table, folder_of
from leadlca.study.study import Study
from leadlca.tables.grid import Value
from leadlca.tables.reading import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, local_path
from leadlca.tables.writing import put_rows
from leadlca.text import Text, languages, quoted

WORKBOOK = ".xlsx"


def convert(study: Source, target: str | os.PathLike[str], *, lang: str | None = None, overwrite: bool = False) -> Path:
    """Write a study as a workbook, if `target` ends in .xlsx, or else as a folder of CSV files.

    Headers and words take the language `lang` (default: the study's). Names, extra columns, titles and notes are kept;
    a formula becomes its value, and the key `format` this release's. An existing target is replaced only with
    `overwrite`.
    """
    protect_other_sheets(study, target)
    loaded = load(study)
    return save_study(loaded.with_settings(format=FORMAT), target, lang=lang or loaded.lang, overwrite=overwrite)


def left_behind(source: str | os.PathLike[str]) -> list[str]:
    """The files or sheets beside a study's tables, which a conversion does not take along."""
    generated = {sheet(lang) for sheet in (GUIDE_SHEET, LISTS_SHEET) for lang in languages()}
    return [name for name in other_parts(locate(source)) if name not in generated]


def protect_other_sheets(source: Source, target: str | os.PathLike[str]) -> None:
    """A workbook that is written over itself would lose the sheets that are no tables, with no copy left."""
    if not os.path.isfile(target) or not (path := path_of(source)) or not path.samefile(target):  # noqa: PTH113
        return
    if others := quoted(left_behind(path)):
        cause = Text("Writing '{target}' over itself would lose its sheets {others}.", target=target, others=others)
        raise refusal(cause, Text("Choose another name."))


def save_study(
    study: Study, target: str | os.PathLike[str], *, lang: str | None = None, overwrite: bool = False
) -> Path:
    """Write a workbook if `target` ends in .xlsx, else a folder; in the study's own language unless one is given."""
    require_language(lang)
    path, lang = Path(target), lang or study.lang
    if path.suffix.lower() == WORKBOOK:
        write_workbook(with_paths_from(study.tables, path.parent), path, lang, overwrite=overwrite)
    elif path.suffix.lower() in (*WORKBOOK_SUFFIXES, *TEXT_SUFFIXES, ".xlsb", ".zip", ".json") and not path.is_dir():
        cause = Text("A study cannot be written as a {suffix} file.", suffix=path.suffix)
        raise refusal(cause, Text("Name an .xlsx workbook or a folder."))
    else:
        _require_leave(path, overwrite=overwrite)
        write_folder(with_paths_from(study.tables, path), path, lang, overwrite=overwrite)
    return path


def write_workbook(
    tables: Mapping[str, Table], path: Path, lang: str, *, overwrite: bool, guide_for: Text | None = None
) -> None:
    _require_leave(path, overwrite=overwrite)
    if any(export.path == path.resolve() for export in exports_named(tables.get("ledgers"), path.parent)):
        raise refusal(Text("The workbook would replace its own ledger."), Text("Choose another name."))
    with new_workbook(path, as_study=True) as book:
        styles, lists = FormStyles(book), DropDowns(tables, lang)
        if guide_for:
            write_guide(book, styles, guide_for, tables, lang)
        for name in (name for name in NAMES if name in tables):
            write_sheet(sheet := book.add_worksheet(NAMES[name](lang)), name, tables[name], styles, lists, lang)
            if name in WHAT_IF_SHEETS:
                sheet.set_tab_color(GREY)
        for name, records in tables[SETTINGS_TABLE.en].passed_over.items():
            taken = {sheet(lang).lower() for sheet in (GUIDE_SHEET, LISTS_SHEET)}
            put_rows(book.add_worksheet(f"{name} (1)" if name.lower() in taken else name), map(plain_cells, records))
        lists.write(book)


def _require_leave(path: Path, *, overwrite: bool) -> None:
    """Only an empty folder or an empty workbook file is written into unasked."""
    try:
        is_free = not (any(path.iterdir()) if path.is_dir() else path.stat().st_size)
    except OSError:  # nothing is there, or writing will say what is wrong
        is_free = not os.path.lexists(path)
    if not is_free and not overwrite:
        remedy = Text("Choose another name, or replace it with --overwrite (in Python, overwrite=True).")
        raise refusal(Text("'{path}' already exists.", path=path), remedy)


def with_paths_from(tables: Mapping[str, Table], folder: Path) -> Mapping[str, Table]:
    """The tables with each relative `file` of data sets and ledgers, and the key `gwp`, leading from `folder`."""
    source, changed = folder_of(tables), dict(tables)

    def moved(typed: Value | None) -> Value | None:
        if not isinstance(typed, str) or Path(typed).is_absolute() or not (path := local_path(typed, source)):
            return typed
        with suppress(ValueError):  # on another drive
            path = Path(os.path.relpath(path, os.path.realpath(folder)))
        return path.as_posix()

    for name in tables.keys() & {"datasets", "ledgers"}:
        if (at := positions_of(tables[name], ROW_TYPES[name]).get("file")) is not None:
            changed[name] = with_column(tables[name], at, (moved(row[at]) for _, row in tables[name].records))
    if is_gwp_file(gwp := stated_keys(tables).get("gwp", "")):
        changed[SETTINGS_TABLE.en] = with_keys(tables[SETTINGS_TABLE.en], {"gwp": moved(gwp)})
    return changed
