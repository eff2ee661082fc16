"""Write a linked inventory into a project, all or nothing.

Brightway writes to a copy of the project, and only a finished copy is published. The project's folder and its SQLite
file stay where they are, so a notebook that has them open goes on working.
"""

import filecmp
import shutil
import signal
import sqlite3
import threading
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

from leadlca.brightway import generation
from leadlca.brightway.importers.inventory import Node, without
from leadlca.brightway.importers.lookup import MARK, Biosphere
from leadlca.brightway.projects import close_files, digest, file_stamp, reserved, silenced, state_kept
from leadlca.brightway.queries import (
    is_plug_in,
    node_rows,
    outside_users,
    process_database,
    require_databases,
)
from leadlca.brightway.writing import own_methods, refresh_methods, write_methods
from leadlca.findings import refusal
from leadlca.text import Text, quoted

_INVENTORIES = Path("lci", "databases.db")
_DERIVED = ("processed", "intermediate", "search", "whoosh")  # one entry per database or method, each replaced whole
_LAST = "databases.json"  # a database exists for Brightway once this names it
_BUSY = (5, 6)  # SQLITE_BUSY, SQLITE_LOCKED
_ANOTHER_NAME = Text("Import under another name.")


def check_names(bd: Any, database: str, *, replace: bool, link_to: str | None) -> None:
    """Refuse, before the file is read, names that would harm what the project holds."""
    if not database.strip():
        raise refusal(Text("The database needs a name."))
    if database in bd.databases:
        if not replace:
            cause = Text("The project already has a database '{database}'.", database=database)
            raise refusal(cause, Text("Choose another name, or add --replace."))
        if _is_characterised(bd, database):
            cause = Text(
                "'{name}' holds elementary flows, and the project's methods would lose their factors for them.",
                name=database,
            )
            raise refusal(cause, _ANOTHER_NAME)
        if is_plug_in(bd, database):
            raise refusal(Text("'{name}' belongs to another program's backend.", name=database), _ANOTHER_NAME)
    if link_to == database:
        raise refusal(Text("A database cannot be linked to the one it replaces."))
    require_databases(bd, link_to)


def users_methods(bd: Any) -> list[tuple[str, ...]]:
    """The project's methods, but for leadlca's own, which an import keeps up to date."""
    own = own_methods()
    return [name for name in bd.methods if name not in own]


def _is_characterised(bd: Any, database: str) -> bool:
    flows = {name for node in node_rows(bd, [database]) if node.is_elementary for name in (node.id, node.key)}
    factors = (row for name in users_methods(bd) for row in bd.Method(name).load())
    return bool(flows) and any((flow if isinstance(flow, int) else tuple(flow)) in flows for flow, *_ in factors)


def store(bd: Any, database: str, activities: list[Node], biosphere: Biosphere, metadata: dict[str, Any]) -> None:
    uses, codes = outside_users(database), {activity["code"] for activity in activities}
    if lost := [(code, user) for code, user in uses if code not in codes]:
        known = {node.key[1]: node.name for node in node_rows(bd, [database])}
        cause = Text(
            "{users} uses activities of '{name}' that the file lacks: {names}.",
            users=quoted(sorted({user for _, user in lost})),
            name=database,
            names=quoted(dict.fromkeys(known.get(code, code) for code, _ in lost), limit=3),
        )
        raise refusal(cause, _ANOTHER_NAME)
    if first := biosphere.to_create:
        write_nodes(bd, first.database, first.by_code.values(), {})
    if biosphere.added and biosphere.extra not in bd.databases:
        write_nodes(bd, biosphere.extra, biosphere.added.values(), {MARK: database})
    elif biosphere.added:
        _extend(bd, biosphere.extra, biosphere.added.values())
    write_nodes(bd, database, activities, metadata)
    for name in {user for _, user in uses}:  # Brightway 2.5 numbers rewritten activities afresh
        process_database(bd, name)
    if len(bd.methods):
        refresh_methods(bd)
    else:  # so that the database can be scored at once, in Activity Browser too
        write_methods(bd)


def write_nodes(bd: Any, name: str, nodes: Iterable[Node], metadata: dict[str, Any]) -> None:
    """The nodes' lists of exchanges are emptied."""
    database = bd.Database(name)
    if name not in bd.databases:
        database.register()
    bd.databases[name].update(metadata)
    filled = [{key: value for key, value in node.items() if value is not None} for node in nodes]  # for classic's index
    generation.write_database(database, filled)
    bd.databases.flush()


def _extend(bd: Any, name: str, flows: Iterable[Node]) -> None:
    """Rewriting the database would silently detach the methods that use it."""
    if MARK not in bd.databases[name]:
        cause = Text(
            "The file has new elementary flows, and '{name}', where they would go, is another database.", name=name
        )
        raise refusal(cause, _ANOTHER_NAME)
    database = bd.Database(name)
    database.make_unsearchable()
    for flow in flows:
        database.new_activity(**without(flow, "database", "exchanges")).save()
    database.make_searchable(reset=True)
    database.process()


@contextmanager
def staged(project: str) -> Iterator[Any]:
    """Yield `bw2data` in a copy of `project`, which may be new. The project takes the changes on success."""
    with reserved(project, write=True, create=True) as bd, silenced(stderr=True), generation.uncollected():
        manager = bd.projects
        home = Path(manager._base_data_dir)
        stage = home / f"leadlca-staging-{digest(project, 16)}"
        shutil.rmtree(stage, ignore_errors=True)  # what a killed import left
        with ExitStack() as stack:
            stack.callback(shutil.rmtree, stage, ignore_errors=True)
            stack.callback(close_files, stage)
            stack.enter_context(state_kept(bd))
            # Going back closes the copy's files, and shows the result to a notebook that is in the project.
            stack.callback(generation.switch_project, manager, manager.current, writable=not manager.read_only)
            with _relocated(manager, stage):
                generation.switch_project(manager, project, writable=True)
                copy = Path(manager.dir)
                live = home / copy.name
                before = _fill(copy, live)
                # Read the copied files. A new project records that it needs none of Brightway's automatic updates.
                manager.set_current(project, update=not live.exists())
                yield bd
            if _stamps(live) != before:
                cause = Text(
                    "Another program changed project '{name}' meanwhile, so nothing was written.", name=project
                )
                raise refusal(cause, Text("Try again when it has finished."))
            with _uninterrupted():
                _publish(copy, live)
                manager.create_project(project)


@contextmanager
def _relocated(manager: Any, stage: Path) -> Iterator[None]:
    """Point Brightway at another data directory that lists the same projects."""
    home, logs = manager._base_data_dir, manager._base_logs_dir
    (stage / "logs").mkdir(parents=True)
    _copy_database(Path(home, "projects.db"), stage / "projects.db")
    try:
        manager._base_data_dir, manager._base_logs_dir = type(home)(stage), type(logs)(stage / "logs")
        manager.db.change_path(str(stage / "projects.db"))
        yield
    finally:
        manager._base_data_dir, manager._base_logs_dir = home, logs
        manager.db.change_path(type(home)(Path(home, "projects.db")))


def _metadata(folder: Path) -> list[Path]:
    files = (file for pattern in ("*.json", "*.pickle") for file in folder.glob(pattern))
    return sorted(files, key=lambda file: file.name == _LAST)


def _stamps(live: Path) -> dict[Path, object]:
    return {file: file_stamp(file) for file in (live / _INVENTORIES, *_metadata(live))}


def _fill(copy: Path, live: Path) -> dict[Path, object]:
    stamps = _stamps(live)
    if (live / _INVENTORIES).exists():
        _copy_database(live / _INVENTORIES, copy / _INVENTORIES)
    if (live / "intermediate").is_dir():  # the factors of the methods
        shutil.copytree(live / "intermediate", copy / "intermediate", dirs_exist_ok=True)
    for file in _metadata(live):
        shutil.copy(file, copy / file.name)
    return stamps


def _publish(copy: Path, live: Path) -> None:
    for folder in (_INVENTORIES.parent.name, *(name for name in _DERIVED if (copy / name).exists())):
        (live / folder).mkdir(parents=True, exist_ok=True)
    _copy_database(copy / _INVENTORIES, live / _INVENTORIES)  # one transaction; all that follows is renaming
    for entry in [*(entry for folder in _DERIVED for entry in (copy / folder).glob("*")), *_metadata(copy)]:
        target = live / entry.relative_to(copy)
        if target.is_dir():
            shutil.rmtree(target)
        if not target.exists() or not filecmp.cmp(entry, target, shallow=False):
            entry.replace(target)


def _copy_database(source: Path, target: Path) -> None:
    def give_up_if_busy(status: int, *_: int) -> None:
        if status in _BUSY:
            raise sqlite3.OperationalError("database is locked")

    with closing(sqlite3.connect(source)) as origin, closing(sqlite3.connect(target)) as destination:
        origin.backup(destination, progress=give_up_if_busy)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ignore Ctrl-C and a request to end, which would stop the publishing halfway."""
    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                if (handler := signal.getsignal(number)) is not None:
                    stack.callback(signal.signal, number, handler)
                    signal.signal(number, signal.SIG_IGN)
        yield
