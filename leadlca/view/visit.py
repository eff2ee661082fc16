"""One run of `leadlca view`, and each request in it: the study as it is saved, and what the visitor has chosen."""

import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from leadlca import shipped
from leadlca.conformity import check
from leadlca.findings import Finding
from leadlca.flowsheet.periods import products_made, years_of
from leadlca.lca.calculation import Calculation, calculation
from leadlca.lca.result import Result
from leadlca.names import fold
from leadlca.rules.boundary.scope import sold_products
from leadlca.rules.conformity import Conformity
from leadlca.study.schema import Table
from leadlca.study.study import Study
from leadlca.study.vocabulary import INPUT_ROLES
from leadlca.text import ENGLISH, languages
from leadlca.view.jobs import Job, Jobs, QueueName
from leadlca.view.snapshot import Snapshot, Watcher, problems_of, take_snapshot

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Visit:
    snapshot: Snapshot | None  # None on the start page, and until the study has been read
    version: int  # of the files that are followed
    follows: bool  # whether the command was given a study
    query: Mapping[str, str]
    lang: str
    project: str | None
    jobs: Jobs

    @property
    def saved(self) -> Snapshot:
        assert self.snapshot
        return self.snapshot

    @property
    def study(self) -> Study:
        """The study as it is saved, with all its years."""
        assert self.saved.study
        return self.saved.study

    @property
    def typed(self) -> Mapping[str, Table]:
        return self.snapshot.typed if self.snapshot else {}

    @property
    def study_lang(self) -> str:
        """The language of rows that are to be pasted."""
        return self.snapshot.lang if self.snapshot else self.lang

    @property
    def _is_readable(self) -> bool:
        return self.snapshot is not None and self.snapshot.is_readable

    @cached_property
    def years(self) -> Sequence[int]:
        return years_of(self.study) if self._is_readable else ()

    @cached_property
    def products(self) -> list[str]:
        """The study's own, those that are sold in any year, and the chosen one."""
        if not self._is_readable:
            return []
        study, made = self.study, products_made(self.study)
        names = [study.settings.product, *(row.name for row in study.products), self.options.get("product")]
        if not study.products:
            taken = {fold(row.name) for row in study.flows if row.role in INPUT_ROLES}
            names += [name for key, name in made.items() if key not in taken]
            if self.has_result:  # an intermediate is sold too, if enough is left over
                names += sold_products(self.solved.sheet)
        return list(dict.fromkeys(made.get(fold(name), name) for name in names if name))

    @cached_property
    def options(self) -> dict[str, Any]:
        """The options of `calculate`. A year or product that the study lacks stays chosen, and gives its error."""
        options: dict[str, Any] = {} if self.project is None else {"project": self.project}
        if not self._is_readable:
            return options
        if re.fullmatch("[0-9]{4}", year := self.query.get("year", "")):
            options["year"] = int(year)
        product = self.saved.as_shown(self.query.get("product", ""))
        if product and fold(product) != fold(self.study.settings.product):
            options["product"] = product
        return options

    @property
    def typed_options(self) -> dict[str, Any]:
        """The same, for a call or a command that is given the study's path."""
        product = self.options.get("product")
        return self.options | ({"product": self.saved.as_typed(product)} if product else {})

    @cached_property
    def errors(self) -> tuple[Finding, ...]:
        """What keeps the study, as chosen, from having a result."""
        try:
            if self.snapshot:
                self.snapshot.result(self.options)
        except Exception as error:
            return problems_of(error)
        return ()

    @property
    def has_result(self) -> bool:
        return self.snapshot is not None and not self.errors

    @property
    def result(self) -> Result:
        return self.saved.result(self.options)

    @property
    def solved(self) -> Calculation:
        return calculation(self.result)

    @property
    def warnings(self) -> Sequence[Finding]:
        return self.solved.warnings if self.has_result else ()

    def conformity(self) -> Job[Conformity]:
        return self.job("check", "check", lambda _: check(self.result))

    def job(self, queue: QueueName, key: Hashable, work: Callable[[Job[T]], T]) -> Job[T]:
        """Work that is done once for this save and these options."""
        return self.jobs.once(queue, (self.snapshot and self.snapshot.number, repr(self.options), key), work)

    def chosen(self, prefix: str) -> dict[str, str]:
        """The values of the controls that are named `prefix.NAME`, by name."""
        named = ((key.partition("."), value) for key, value in self.query.items())
        shown = str if prefix == "set" else self.saved.as_shown  # parameters keep their names
        return {shown(name): value for (kind, _, name), value in named if kind == prefix and value}


class PageSession:
    def __init__(self, path: Path | None, project: str | None, lang: str | None) -> None:
        self.jobs, self._project, self._lang = Jobs(), project, lang
        self._options = {} if project is None else {"project": project}
        self._watcher = path and Watcher(path.absolute(), self._options, self._saved)
        self._snapshot: Snapshot | None = None
        self._models: dict[str, Snapshot] = {}

    def __enter__(self) -> "PageSession":
        if self._watcher:
            self._watcher.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.jobs.close()
        if self._watcher:
            self._watcher.stopping.set()
            self._watcher.join(timeout=5)

    def _saved(self, snapshot: Snapshot) -> None:
        self.jobs.forget()
        self._snapshot = snapshot

    @property
    def version(self) -> int:
        """Grows with each save."""
        return self._snapshot.number if self._snapshot else 0

    def visit(self, query: Mapping[str, str]) -> Visit:
        """The query can name a shipped model, if no study was given, and never a path."""
        snapshot, name = self._snapshot, query.get("model", "")
        version = snapshot.number if snapshot else 0
        if not self._watcher and name in (models := shipped.models()):
            snapshot = self._models[name] = self._models.get(name) or take_snapshot(models[name], self._options)
        wanted = (query.get("lang"), self._lang, snapshot and snapshot.lang, ENGLISH)
        lang = next(kind for kind in wanted if isinstance(kind, str) and kind in languages())
        shown = snapshot and snapshot.in_language(lang)
        return Visit(shown, version, bool(self._watcher), query, lang, self._project, self.jobs)
