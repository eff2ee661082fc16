"""A study as its files were at one moment, with its results or its errors; and one of those for each save."""

import datetime
import itertools
import math
import os
import threading
import time
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import watchfiles

from leadlca.findings import Finding, LeadlcaError, Problems, refusal
from leadlca.lca.loading import load, opened
from leadlca.lca.localising import is_shipped, local_name, localised, translated
from leadlca.lca.result import Result, calculate
from leadlca.lca.suppliers import supplier_paths
from leadlca.study.parsing.files import read_tables
from leadlca.study.schema import Table
from leadlca.study.study import Study
from leadlca.tables.reading import TEXT_SUFFIXES, WORKBOOK_SUFFIXES
from leadlca.text import ENGLISH, Text
from leadlca.view import THREADS

_LOOK_MS = 250  # network drives and synchronised folders send no events
_QUIET = 0.08  # seconds without a write before a save counts as done
_PATIENCE = 0.6  # seconds for which a file that is missing, locked or cut short is taken to be in mid-save
_RETRY = 1.0  # seconds; releasing a lock changes nothing that could be watched
_numbers = itertools.count(1)


@dataclass(eq=False)
class Snapshot:
    path: Path
    study: Study | None = None  # with placeholders, if there are errors
    errors: tuple[Finding, ...] = ()
    is_readable: bool = False  # so its errors may be those of its own year or product alone
    lang: str = ENGLISH
    earlier: "Snapshot | None" = None  # the last one that had no error and other contents
    number: int = field(default_factory=lambda: next(_numbers))
    time: datetime.datetime = field(default_factory=datetime.datetime.now)
    names_in: str = ENGLISH  # the language that a shipped model's names are translated into
    _results: dict[str, Result] = field(default_factory=dict)
    _translations: dict[str, "Snapshot"] = field(default_factory=dict)
    _typed_names: dict[str, str] = field(default_factory=dict)  # by their translation

    def in_language(self, lang: str) -> "Snapshot":
        """A shipped model with its names in `lang`. A user's study stays as it is."""
        if lang == ENGLISH or self.study is None or not is_shipped(self.path):
            return self
        if lang not in self._translations:
            study = self.study
            names = [row.name for row in study.processes] + [row.name for row in study.flows]
            names += [row.scenario for row in study.scenarios]
            self._translations[lang] = replace(
                self,
                study=load(localised(self.path, lang)),
                number=next(_numbers),
                earlier=None,
                names_in=lang,
                _results={},
                _typed_names={local_name(self.path, name, lang): name for name in dict.fromkeys(names)},
            )
        return self._translations[lang]

    def as_typed(self, name: str) -> str:
        """A product, process or scenario as the files call it. The page's address and the commands use that."""
        return self._typed_names.get(name, name)

    def as_shown(self, name: str) -> str:
        return next((shown for shown, typed in self._typed_names.items() if typed == name), name)

    def result(self, options: Mapping[str, Any]) -> Result:
        """The result under the page's options of `calculate`, worked out once."""
        is_other = self.is_readable and ("year" in options or "product" in options)
        if self.study is None or (self.errors and not is_other):
            raise LeadlcaError(*self.errors)
        if (key := repr(sorted(options.items()))) not in self._results:
            self._results[key] = calculate(self.study, **options)
        return self._results[key]

    @cached_property
    def typed(self) -> Mapping[str, Table]:
        """The tables as they were typed, where the study's own are in standard spelling."""
        try:
            tables = read_tables(self.path, Problems())
        except LeadlcaError:
            return {}
        return tables if self.names_in == ENGLISH else translated(tables, self.names_in)

    def follow(self, last: "Snapshot") -> None:
        """Remember what to compare with. A save that changes nothing, or brings an error, is no such point."""
        if last.errors or (not self.errors and _contents(self) == _contents(last)):
            self.earlier = last.earlier
        else:
            self.earlier = Snapshot(last.path, last.study, time=last.time, _results=last._results)


def _contents(snapshot: Snapshot) -> object:
    assert snapshot.study
    tables = {name: (table.headers, table.records) for name, table in snapshot.study.tables.items()}
    return tables, next(iter(snapshot._results.values())).footprint  # which a supplier's file moves too


def take_snapshot(path: Path, options: Mapping[str, Any]) -> Snapshot:
    """Never raises: whatever goes wrong is among its errors."""
    snapshot = Snapshot(path)
    try:
        if not os.path.exists(path):  # noqa: PTH110 (unlike Path.exists, this never raises)
            raise refusal(
                Text("'{path}' is gone: it was renamed, moved or deleted.", path=path),
                Text("Save it under that name again, or start leadlca view with the new name."),
            )
        snapshot.study, problems = opened(path)
        snapshot.lang = snapshot.study.lang
        if problems.errors:
            calculate(path, **options)  # raises them, with those that lie behind them
            problems.raise_errors()
        snapshot.is_readable = True
        snapshot.result(options)
    except Exception as error:
        snapshot.errors = problems_of(error)
        snapshot.lang = getattr(error, "lang", None) or snapshot.lang
    return snapshot


def problems_of(error: BaseException) -> tuple[Finding, ...]:
    """What to show for any failure. A fault of the program also goes to the terminal."""
    if isinstance(error, LeadlcaError):
        return error.problems
    traceback.print_exception(error)
    cause = Text("leadlca itself failed: {error}.", error=repr(error))
    return (Finding(cause, Text("The terminal has the details.")),)


class Watcher(threading.Thread):
    """Hands on a snapshot of each finished save, in order."""

    def __init__(self, path: Path, options: Mapping[str, Any], publish: Callable[[Snapshot], None]) -> None:
        super().__init__(name=f"{THREADS} watcher", daemon=True)
        self._path, self._options, self._publish = path, options, publish
        self._suppliers: list[Path] = []
        self.stopping = threading.Event()

    def run(self) -> None:
        last: Snapshot | None = None
        seen, retry_at = None, math.inf
        for _ in self._wakings():
            started, is_new = time.monotonic(), self._stamps() != seen
            if not is_new and started < retry_at:
                continue
            seen, snapshot = self._settled(started + _PATIENCE * is_new)
            took = time.monotonic() - started
            retry_at = started + took + max(_RETRY, took) if snapshot.study is None else math.inf
            if last and not is_new and snapshot.errors == last.errors:
                continue
            if last:
                snapshot.follow(last)
            self._publish(last := snapshot)

    def _wakings(self) -> Iterator[object]:
        """A spreadsheet saves by renaming a new file over the old one, so it is the folder that is watched."""
        while not self.stopping.is_set():
            yield None
            with suppress(OSError, RuntimeError):  # the folder is gone, or the system has no watch left
                yield from watchfiles.watch(
                    self._path if self._path.is_dir() else self._path.parent,
                    watch_filter=None,
                    debounce=_LOOK_MS,
                    rust_timeout=_LOOK_MS,
                    yield_on_timeout=True,
                    stop_event=self.stopping,
                    recursive=False,
                )
            self.stopping.wait(_LOOK_MS / 1000)

    def _settled(self, deadline: float) -> tuple[object, Snapshot]:
        """A snapshot during which no file changed, with the files' stamps."""
        while True:
            before = self._stamps()
            self.stopping.wait(_QUIET)
            snapshot = take_snapshot(self._path, self._options)
            self._suppliers = supplier_paths(snapshot.study) if snapshot.study else self._suppliers
            may_be_saving = snapshot.study is None and time.monotonic() < deadline  # a whole file is lacking
            if self.stopping.is_set() or (self._stamps() == before and not may_be_saving):
                return before, snapshot

    def _stamps(self) -> object:
        return [stamp for path in (self._path, *self._suppliers) for stamp in _stamps(path)]


def _stamps(path: Path) -> Iterator[object]:
    """What changes when a file is written, replaced or made readable. A spreadsheet's lock files do not count."""
    files = [path]
    with suppress(OSError):
        tables = (entry for entry in path.iterdir() if entry.suffix.lower() in (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES))
        files = sorted(candidate for candidate in tables if not candidate.name.startswith((".", "~$")))
        yield path
    for file in files:
        with suppress(OSError, ValueError):
            status = file.stat()
            yield file, status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino
