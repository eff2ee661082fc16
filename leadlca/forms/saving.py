"""Write a study as a workbook or a folder of CSV files, whole or not at all, in either language.

A folder holds the old study or the new one at whatever moment a command is killed, since half of each would give a
plausible result. No system moves several files in one step, so the tables pass through a swap folder in which the
reader looks too. A lock keeps a second writer waiting.
"""

import os
import shutil
import tempfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from filelock import FileLock

from leadlca.arguments import require_language
from leadlca.files import explaining_failure, new_workbook
from leadlca.findings import refusal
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
from leadlca.study.editing import plain_cells, with_keys, worded
from leadlca.study.parsing.exports import exports_named
from leadlca.study.parsing.files import other_parts, table_files
from leadlca.study.parsing.headers import positions_of, with_column
from leadlca.study.parsing.sources import SWAP, SWAPPED, files_in
from leadlca.study.schema import FORMAT, Table, folder_of
from leadlca.study.study import Study
from leadlca.tables.grid import Value
from leadlca.tables.reading import TEXT_SUFFIXES, WORKBOOK_SUFFIXES, local_path, relative_name
from leadlca.tables.writing import put_rows, write_csv
from leadlca.text import Text, languages, quoted

WORKBOOK = ".xlsx"
_LOCK = ".leadlca-lock"
_MOVE_IT = Text("Move it away, or choose another folder.")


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
        _write_folder(with_paths_from(study.tables, path), path, lang, overwrite=overwrite)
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
        return relative_name(path, folder)

    for name in tables.keys() & {"datasets", "ledgers"}:
        if (at := positions_of(tables[name], ROW_TYPES[name]).get("file")) is not None:
            changed[name] = with_column(tables[name], at, (moved(row[at]) for _, row in tables[name].records))
    if is_gwp_file(gwp := stated_keys(tables).get("gwp", "")):
        changed[SETTINGS_TABLE.en] = with_keys(tables[SETTINGS_TABLE.en], {"gwp": moved(gwp)})
    return changed


def _write_folder(tables: Mapping[str, Table], target: Path, lang: str, *, overwrite: bool) -> None:
    """Replace a folder's CSV tables, those that the study lacks too, and leave its other files."""
    folder = Path(os.path.realpath(target))
    with explaining_failure(target):
        if not folder.exists() and _create(tables, folder, lang, overwrite=overwrite):
            return
        with _locked(folder):
            _settle(folder)
            stale = _stale_files(folder)
            _swap_tables(folder, _fitted(tables, folder, stale), stale, lang)


def _fitted(tables: Mapping[str, Table], folder: Path, stale: Collection[str]) -> dict[str, Table]:
    """What can be written without replacing a file of the user's own. Only an empty table may give way to one."""
    staying = {file.name.lower() for file in files_in(folder) if file.name not in stale}
    if taken := quoted(f"{name}.csv" for name, table in tables.items() if table.records and f"{name}.csv" in staying):
        cause = Text("'{folder}' holds {taken}, which is no table and would be lost.", folder=folder, taken=taken)
        raise refusal(cause, _MOVE_IT)
    fitted = {name: table for name, table in tables.items() if f"{name}.csv" not in staying}
    settings = fitted[SETTINGS_TABLE.en]
    there = {Path(name).stem for name in staying}
    passed_over = {name: rows for name, rows in settings.passed_over.items() if name.lower() not in there}
    return fitted | {SETTINGS_TABLE.en: replace(settings, passed_over=passed_over)}


def _create(tables: Mapping[str, Table], folder: Path, lang: str, *, overwrite: bool) -> bool:
    """Make the folder in one step. False if another writer has made it meanwhile, and it may be overwritten."""
    with tempfile.TemporaryDirectory(prefix=".", dir=folder.parent) as scratch:
        _write_tables(tables, Path(scratch, "new"), lang)
        try:
            Path(scratch, "new").rename(folder)
        except OSError:
            if overwrite and folder.is_dir():
                return False
            raise
    return True


def _write_tables(tables: Mapping[str, Table], folder: Path, lang: str) -> None:
    folder.mkdir()
    for name, table in tables.items():
        headers, rows = worded(name, table, lang)
        below = [[], *map(plain_cells, table.below)] if table.below else []
        write_csv(folder / f"{name}.csv", [*map(plain_cells, table.above), headers, *rows, *below])
        for other, records in table.passed_over.items():
            write_csv(folder / f"{other}.csv", map(plain_cells, records))


def _stale_files(folder: Path) -> list[str]:
    """The old study's CSV tables. A table in another format may hold more than its rows, so it is never deleted."""
    files = table_files(folder)
    stale = [file for file in files if file.suffix.lower() == ".csv"]
    if strays := quoted(file.name for file in files if file not in stale):
        cause = Text("'{folder}' holds {strays}, which would be read as part of the new study.")
        raise refusal(cause.with_arguments(folder=folder, strays=strays), _MOVE_IT)
    return [file.name for file in stale]


def _swap_tables(folder: Path, tables: Mapping[str, Table], stale: Collection[str], lang: str) -> None:
    """Move the old tables out and the new in. The one step between, which renames `old`, changes what is read."""
    old, new = (folder / name for name in SWAPPED)
    begun = []
    try:
        old.mkdir(parents=True)
        _write_tables(tables, new, lang)
        moves = [(folder / name, old / name) for name in stale]
        moves += [(old, old.with_name("gone")), *((file, folder / file.name) for file in new.iterdir())]
        for source, target in moves:
            begun.append((source, target))
            source.rename(target)
    except BaseException:  # Ctrl-C too
        for source, target in reversed(begun):
            if not os.path.lexists(source):
                target.rename(source)
        raise
    finally:
        _settle(folder)


def _settle(folder: Path) -> None:
    """Bring back what is read from the swap folder, and remove that folder."""
    if not (folder / SWAP).exists():
        return
    for file in files_in(folder):
        if file.parent != folder:
            file.rename(folder / file.name)
    shutil.rmtree(folder / SWAPPED[-1], ignore_errors=True)  # first, since it would be read once `old` is gone
    shutil.rmtree(folder / SWAP)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Wait for any other writer of the folder, and leave no lock file in it."""
    file = folder / _LOCK
    while True:
        with file.open("ab") as opened, FileLock(file):
            # The writer before may have removed the file, and a lock on a removed file keeps nobody out.
            try:
                is_current = os.path.samestat(os.fstat(opened.fileno()), file.stat())
            except FileNotFoundError:
                is_current = False
            opened.close()
            if is_current:
                try:
                    yield
                finally:
                    with suppress(OSError):  # on Windows, filelock removes it
                        file.unlink()
                return
