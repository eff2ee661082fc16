"""Write a folder of CSV tables, so that it holds the old study or the new one at whatever moment a command is killed.

Half of one study and half of another would give a plausible result. No system moves several files in one step, so the
tables pass through a swap folder in which the reader looks too. A lock keeps a second writer waiting.
"""

import os
import shutil
import tempfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from filelock import FileLock

from leadlca.files import explaining_failure
from leadlca.findings import refusal
from leadlca.study.catalogue import SETTINGS_TABLE
from leadlca.study.editing import plain_cells, worded
from leadlca.study.parsing.files import table_files
from leadlca.study.parsing.sources import SWAP, SWAPPED, files_in
from leadlca.study.schema import Table
from leadlca.tables.writing import write_csv
from leadlca.text import Text, quoted

_LOCK = ".leadlca-lock"
_MOVE_IT = Text("Move it away, or choose another folder.")


def write_folder(tables: Mapping[str, Table], target: Path, lang: str, *, overwrite: bool) -> None:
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
