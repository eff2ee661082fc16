"""What all results have in common: findings, JSON that follows from their fields, and a face in notebooks.

A result is a dataclass, and each of its fields is a key of its JSON. Annotations state the exceptions:

    plan: Internal[Plan]                     not in the JSON
    before: Annotated[str, Json("from")]     under another key
    result: Inline[Result]                   its keys stand among those of its owner
    def ratio(self) -> InJson[float]         a property that is in the JSON too
"""

import datetime
import importlib
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias, TypeVar

from leadlca.findings import Cell, Finding
from leadlca.memory import collector_paused
from leadlca.text import ENGLISH, Text

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")
JSON_FORMAT = 1


@dataclass(frozen=True)
class Json:
    key: str = ""  # if it is not the member's name
    omitted: bool = False
    inline: bool = False
    only: tuple[str, ...] = ()  # the attributes that stand for the value


Internal: TypeAlias = Annotated[T, Json(omitted=True)]
Inline: TypeAlias = Annotated[T, Json(inline=True)]
InJson: TypeAlias = Annotated[T, Json()]


@cache
def _members(kind: type) -> dict[str, Json]:
    """The fields and marked properties of a dataclass that its JSON has."""
    annotations, members = {field.name: field.type for field in fields(kind)}, {}
    for owner in reversed(kind.__mro__):
        for name, member in vars(owner).items():
            getter = getattr(member, "fget", None) or getattr(member, "func", None)
            if hasattr(returned := getattr(getter, "__annotations__", {}).get("return"), "__metadata__"):
                annotations[name] = returned
    for name, annotation in annotations.items():
        if not (mark := getattr(annotation, "__metadata__", (Json(),))[0]).omitted:
            members[name] = mark
    return members


def as_json(value: Any, lang: str = ENGLISH) -> Any:
    """Any result or part of one as dicts, lists, numbers and strings, with its messages in `lang`."""
    match value:
        case float():
            return float(value)
        case None | str() | int():
            return value
        case Text():
            return value(lang)
        case Cell():
            return value.line
        case Finding():
            return value.to_dict(lang=lang)
        case Path() | datetime.date():
            return str(value)
        case Mapping():
            return {str(key): as_json(item, lang) for key, item in value.items()}
        case list() | tuple():
            return [as_json(item, lang) for item in value]
    if not is_dataclass(value):
        return value.tolist()  # NumPy's
    record: dict[str, Any] = {"format": JSON_FORMAT} if isinstance(value, Reported) else {}
    kind: type = type(value)
    for name, mark in _members(kind).items():
        member = getattr(value, name)
        if mark.only and member is not None:
            member = {attribute: getattr(member, attribute) for attribute in mark.only}
        record |= as_json(member or {}, lang) if mark.inline else {mark.key or name: as_json(member, lang)}
    return record


def as_frame(records: Iterable[Any] | Mapping[Any, Any], index: str | None = None) -> "pd.DataFrame":
    """A row for each record. The keys of a mapping become the `index`."""
    import pandas as pd

    if isinstance(records, Mapping):
        return pd.DataFrame(as_json(list(records.values())), index=pd.Index(list(records), name=index))
    return pd.DataFrame(as_json(list(records)))


def taken_from(source: object, kind: type[T], **given: Any) -> T:
    """A dataclass whose fields, unless `given`, are the attributes of `source` that have their names."""
    record: Any = kind
    return kind(
        **{field.name: getattr(source, field.name) for field in fields(record) if field.name not in given}, **given
    )


def doubts_first(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Those that a user should act on, each once."""
    wanted = dict.fromkeys(finding for finding in findings if finding.status != "pass")
    return tuple(sorted(wanted, key=lambda finding: not finding.is_open_doubt))


class Displayed:
    """Shows itself in a notebook, as the module of its name in `present/results/` describes it."""

    def _repr_html_(self) -> str:
        return str(importlib.import_module("leadlca.present.describing").notebook_html(self))


class Reported(Displayed):
    """A result. Its subclass gives `findings` and `lang`, as fields or as properties."""

    if TYPE_CHECKING:

        @property
        def findings(self) -> Sequence[Finding]: ...

        @property
        def lang(self) -> str: ...

    @property
    def cautions(self) -> Sequence[Finding]:
        """The findings behind `warnings`."""
        return doubts_first(self.findings)

    @cached_property
    def warnings(self) -> list[str]:
        """What the user should act on, as sentences: the open doubts first, then the notes."""
        return [str(finding) for finding in self.cautions]

    @property
    def doubts(self) -> InJson[list[Finding]]:
        """Open or explained."""
        return [finding for finding in self.findings if finding.level == "doubt"]

    @property
    def provisional(self) -> InJson[bool]:
        """Whether a doubt is open."""
        return any(doubt.is_open_doubt for doubt in self.doubts)

    @property
    def json_findings(self) -> Inline[dict[str, Sequence[object]]]:
        return {"findings": self.findings, "warnings": [finding.text for finding in self.cautions]}

    @collector_paused()
    def to_dict(self, *, lang: str = ENGLISH) -> dict[str, Any]:
        """What the result's command prints with `--json`. `lang` is that of its messages."""
        return dict(as_json(self, lang))

    def write_workbook(self, path: str | os.PathLike[str], *, lang: str | None = None) -> Path:
        """Write the result's tables as FILE.xlsx, a sheet for each."""
        return Path(importlib.import_module("leadlca.present.describing").write_workbook(self, Path(path), lang))


@dataclass(frozen=True)
class Written(Reported):
    """A report or an export. `placeholders` names the texts that the author has yet to give."""

    path: Path
    footprint: float  # kg CO2e/kg
    findings: Internal[tuple[Finding, ...]] = field(repr=False)
    lang: Internal[str] = field(repr=False)
    placeholders: tuple[str, ...] = ()


@dataclass(frozen=True)
class WrittenStatements(Reported):
    """The file and the footprint (kg CO2e/kg) of each product."""

    paths: dict[str, Path]
    footprints: dict[str, float]
    findings: Internal[tuple[Finding, ...]] = field(repr=False)
    lang: Internal[str] = field(repr=False)
