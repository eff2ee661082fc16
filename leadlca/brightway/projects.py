"""Import Brightway safely, and work in a project while keeping the caller's current project and metadata.

The list of projects is read without Brightway, whose import alone can change it.
"""

import gc
import hashlib
import importlib
import io
import logging
import os
import pickle
import re
import sqlite3
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, redirect_stderr, redirect_stdout
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from leadlca.brightway import generation
from leadlca.findings import LeadlcaError, refusal
from leadlca.names import did_you_mean, fold
from leadlca.text import NO_TEXT, Text, quoted, verbatim

_TURN = threading.RLock()  # Brightway's current project is one global, so threads take turns
NAME_THE_PROJECT = Text("Name it with --project, or with project= in Python.")
_UNTOUCHED = Text("Nothing was touched.")
_TOO_CLOSE = Text(
    "A new project is not created under a name so close to another; if you mean one, create it "
    "with `bw2data.projects.set_current`."
)
_USE_CLASSIC = Text(
    'Install the classic line in an environment of its own: in your clone, run `pip install ".[brightway2]"`.'
)


def data_directory() -> Path:
    """The folder in which Brightway keeps its projects, or would keep them once imported."""
    if loaded := sys.modules.get("bw2data"):
        return Path(loaded.projects._base_data_dir)
    if chosen := os.environ.get("BRIGHTWAY2_DIR"):
        if not Path(chosen).is_dir():
            raise refusal(
                Text("BRIGHTWAY2_DIR is '{chosen}', which is no folder.", chosen=chosen),
                Text("Create the folder, or correct or unset the variable."),
            )
        return Path(chosen).absolute()
    from platformdirs import user_data_path

    return user_data_path("Brightway3", "pylca")


@dataclass(frozen=True)
class Registry:
    """The projects of one data directory, each with its settings."""

    directory: Path
    projects: dict[str, object]
    import_would_upgrade: bool = False

    def guard_import(self) -> None:
        if self.import_would_upgrade:
            cause = Text(
                "The projects in '{directory}' belong to classic Brightway, and the installed Brightway 2.5 "
                "would upgrade their list just by starting.",
                directory=self.directory,
            )
            raise refusal(cause + _UNTOUCHED, _USE_CLASSIC + Text("Or set BRIGHTWAY2_DIR to another folder."))

    def require(self, name: str, *, create: bool) -> None:
        """Refuse a project that is of the other generation, or that neither exists nor may be created."""
        if name in self.projects:
            if generation.is_classic_project(self.projects[name]) != generation.is_classic():
                raise _other_generation(name)
        elif not create or not name.strip():
            raise self._unknown(name, NO_TEXT)
        elif any(_is_slip(name, other) for other in self.projects):
            raise self._unknown(name, _TOO_CLOSE)
        self.guard_import()

    def _unknown(self, name: str, advice: Text) -> LeadlcaError:
        names = quoted(sorted(self.projects), limit=50)
        listed = Text("The projects are {names}.", names=names)
        none = Text("It holds no project yet; BRIGHTWAY2_DIR names another folder.")
        return refusal(
            Text("There is no Brightway project '{name}' in '{directory}'.", name=name, directory=self.directory),
            did_you_mean(name, self.projects) + (listed if names else none) + advice,
        )


def read_registry() -> Registry:
    directory = data_directory()
    if loaded := sys.modules.get("bw2data"):
        return Registry(directory, {project.name: project.data for project in loaded.projects})
    file = directory / "projects.db"
    if not file.exists():
        return Registry(directory, {})
    try:
        # An empty authority keeps the server name of a Windows share in the path, where SQLite wants it.
        address = re.sub(r"^file://(?=[^/])", "file:////", file.as_uri())
        with closing(sqlite3.connect(f"{address}?mode=ro", uri=True)) as connection:
            columns = {row[1] for row in connection.execute("PRAGMA table_info(projectdataset)")}
            rows = connection.execute("SELECT name, data FROM projectdataset").fetchall() if columns else []
        projects = {name: pickle.loads(settings) for name, settings in rows}
    except (sqlite3.Error, pickle.UnpicklingError, EOFError) as error:
        raise refusal(
            Text("Brightway's list of projects, '{file}', cannot be read: {error}.", file=file, error=error),
            Text("Restore it from a backup, or set BRIGHTWAY2_DIR to another folder."),
        ) from error
    return Registry(directory, projects, generation.import_would_upgrade(columns, list(projects.values())))


def _is_slip(name: str, other: str) -> bool:
    """Whether `name` looks like `other` mistyped. Siblings such as 'plant 2' or 'site-b' do not."""
    from rapidfuzz.distance import DamerauLevenshtein

    typed, known = fold(name), fold(other)
    if typed == known:
        return True
    counters = r"\d+|(?<![^\W_])[a-z](?![^\W_])"
    if re.sub(counters, "#", typed) == re.sub(counters, "#", known) or re.sub(r"[\W_]*\d+$", "", typed) == known:
        return False
    return len(known) >= 4 and DamerauLevenshtein.distance(typed, known) <= (1 if len(known) < 10 else 2)


def _other_generation(name: str) -> LeadlcaError:
    theirs, ours = Text("classic Brightway"), verbatim("Brightway 2.5")
    remedy = _USE_CLASSIC + Text(
        "Or migrate a copy of the project with `bw2data.projects.migrate_project_25()`, which cannot be undone."
    )
    if generation.is_classic():
        theirs, ours = ours, theirs
        remedy = Text("Use an environment with the 2.5 line, which `pip install .` in your clone gives.")
    cause = Text("Project '{name}' belongs to {theirs}, but {ours} is installed.", name=name, theirs=theirs, ours=ours)
    return refusal(cause + _UNTOUCHED, remedy)


@contextmanager
def silenced(*, stderr: bool = False) -> Iterator[None]:
    """Drop what Brightway prints and warns of; with `stderr`, its progress bars too."""
    with _TURN, ExitStack() as stack:
        stack.enter_context(warnings.catch_warnings(action="ignore"))
        stack.enter_context(redirect_stdout(io.StringIO()))
        if stderr:
            stack.enter_context(redirect_stderr(io.StringIO()))
        yield


def imported(module: str) -> Any:
    """A `bw2*` module. The first import is refused if it would change the projects of the other generation."""
    with _TURN:
        if module in sys.modules:
            return sys.modules[module]
        if "bw2data" not in sys.modules:
            read_registry().guard_import()
        with silenced(stderr=True), _system_errors(), generation.uncollected():
            return importlib.import_module(module)


def current_project() -> str | None:
    """The project that the caller's own Brightway is in, or None if the caller has not imported Brightway."""
    loaded = sys.modules.get("bw2data")
    return str(loaded.projects.current) if loaded else None


def chosen_project(project: str | None, purpose: Text) -> str:
    """The project that was named, or else the caller's current one. `purpose` says why one is needed."""
    if (name := project if project is not None else current_project()) is None:
        raise refusal(purpose, NAME_THE_PROJECT)
    return name


@contextmanager
def reserved(project: str, *, write: bool = False, create: bool = False) -> Iterator[Any]:
    """Check `project`, take its lock and yield `bw2data`, without entering the project or creating it.

    Writers hold the lock, for which other writers and readers wait. With `create`, the project may be missing.
    """
    with _TURN, _system_errors():
        read_registry().require(project, create=create)
        with _locked(project, write=write or create):
            if (write or create) and "bw2data" not in sys.modules:
                with _locked("", write=True):  # the first import creates the list of projects
                    imported("bw2data")
            read_registry().require(project, create=create)  # it may have changed while we waited
            yield imported("bw2data")


@contextmanager
def entered(project: str, *, write: bool = False, create: bool = False) -> Iterator[Any]:
    """Make `project` current and yield `bw2data`; afterwards the caller's Brightway is as it was.

    With `create`, a missing project is created, and removed again if the block fails. Visits may be nested.
    """
    with reserved(project, write=write, create=create) as bd, silenced():
        manager, is_new, folder = bd.projects, project not in bd.projects, None
        try:
            with state_kept(bd):
                if project == manager.current:
                    manager._reset_meta()  # another process may have written since the caller read it
                else:
                    generation.switch_project(manager, project, writable=write or create)
                if (write or create) and manager.read_only and generation.is_classic():
                    cause = Text("Project '{name}' is open read-only, or locked by another program.", name=project)
                    raise refusal(cause, Text("Close the other program and try again."))
                folder = Path(manager.dir)
                yield bd
        except BaseException:
            if is_new and project in bd.projects:
                if folder:
                    close_files(folder)
                bd.projects.delete_project(project, delete_dir=True)
            raise


@contextmanager
def state_kept(bd: Any) -> Iterator[None]:
    """Restore the caller's current project on exit, and its in-memory metadata unless the files changed."""
    manager = bd.projects
    previous, was_read_only = manager.current, manager.read_only
    held = [(store, store.data, file_stamp(store.filepath)) for store in bd.config.metadata]
    try:
        yield
    finally:
        if manager.current != previous:
            generation.switch_project(manager, previous, writable=not was_read_only)
        for store, data, stamp in held:
            if file_stamp(store.filepath) == stamp:  # the same objects, unsaved edits included
                store.data = data


def close_files(folder: Path) -> None:
    """Close what Brightway holds open in a folder that is about to be removed. Windows cannot remove open files."""
    if (bd := sys.modules.get("bw2data")) is None:
        return
    folder = folder.resolve()
    for database in (bd.projects.db, *(each for _, each in bd.config.sqlite3_databases)):
        if Path(database._filepath).resolve().is_relative_to(folder):
            database.db.close()
    for logger in list(logging.root.manager.loggerDict.values()):  # importing bw2io opens a log
        for handler in list(getattr(logger, "handlers", ())):
            if isinstance(handler, logging.FileHandler) and Path(handler.baseFilename).resolve().is_relative_to(folder):
                logger.removeHandler(handler)  # type: ignore[union-attr]
                handler.close()
    if generation.is_classic():
        with silenced():
            gc.collect()  # it leaves connections to SQLite open, in reference cycles


def digest(text: str, length: int) -> str:
    return hashlib.sha256(text.encode("utf-8", "replace")).hexdigest()[:length]


def file_stamp(file: str | Path) -> tuple[int, int, int] | None:
    """A value that changes whenever the file is written."""
    try:
        status = Path(file).stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


@contextmanager
def _locked(project: str, *, write: bool) -> Iterator[None]:
    file = data_directory() / f"leadlca-{digest(project, 16)}.lock"
    if not write and not file.exists():  # no writer was ever here, and a reader creates nothing
        yield
        return
    from filelock import FileLock, Timeout

    file.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(file, is_singleton=True)
    with ExitStack() as stack:
        try:
            stack.enter_context(lock.acquire(timeout=2))
        except Timeout:
            if project:
                print(f"Waiting for another leadlca to finish with project '{project}' ...", file=sys.stderr)
            stack.enter_context(lock.acquire())
        except PermissionError:
            if write:
                raise
        yield


@contextmanager
def _system_errors() -> Iterator[None]:
    """Say in plain words that a disk or a database file failed."""
    try:
        yield
    except Exception as error:
        peewee = sys.modules.get("peewee")
        if not isinstance(error, (OSError, sqlite3.DatabaseError, *([peewee.DatabaseError] if peewee else []))):
            raise
        raise refusal(
            Text("Brightway's files cannot be used: {error}.", error=error),
            Text("Close other programs that write to the project, and check the folder's permissions and free space."),
        ) from error
