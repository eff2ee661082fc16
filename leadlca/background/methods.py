"""List the LCIA methods of a project, and install a family from bw2io's own archive or from a CSV file.

Nothing is downloaded. bw2io's own call writes all its 762 methods, only for a database named `biosphere3`, and fails on
the 2.5 line.
"""

import json
import re
import zipfile
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from leadlca.brightway import generation
from leadlca.brightway.biosphere import OF_COPIES, OFFSET_FIELD, OWN_FIELD
from leadlca.brightway.families import family_named, family_of, keys_of_family, read_rows
from leadlca.brightway.importers.ecospold2 import bundled_flows, bw2io_data
from leadlca.brightway.importers.inventory import CORRECT_THE_FILE, Node, compartment
from leadlca.brightway.importers.lookup import MARK, NodeIndex, equivalent_flow, ratio
from leadlca.brightway.importers.storing import staged, write_nodes
from leadlca.brightway.methods import PARTLY_COVERED, MethodKey, label_of, unit_of
from leadlca.brightway.projects import chosen_project, entered
from leadlca.brightway.queries import NodeRow, emitted_keys, node_rows, with_records
from leadlca.brightway.writing import refresh_methods
from leadlca.findings import Finding, Problems, refusal
from leadlca.grouping import grouped_by
from leadlca.names import did_you_mean, fold
from leadlca.results import InJson, Internal, Json, Reported
from leadlca.study.substances import FACTOR_FLOWS
from leadlca.tables.reading import TEXT_SUFFIXES
from leadlca.text import Text, quoted

_COLUMNS = ["method", "family", "unit"]
_SOURCE = "leadlca installed from"  # in the metadata of a method that may be written again
# By the code of one of bw2io's flows: the same flows in the project, each with the size of its unit.
_Counterparts = Mapping[str, list[tuple[NodeRow, float]]]


@dataclass(frozen=True)
class Installed:
    family: str
    written: int
    notes: tuple[Text, ...]
    warnings: tuple[Finding, ...]


def bundled_archive() -> Path:
    if not (found := sorted(bw2io_data("lcia").glob("lcia_*_ecoinvent.zip"))):
        raise refusal(Text("The installed bw2io comes with no LCIA methods."), Text("Install bw2io 0.8.12 or 0.9."))
    return found[-1]


def _read_family(typed: str, archive: Path) -> tuple[str, dict[MethodKey, Any]]:
    def slim(record: dict[str, Any]) -> Any:  # 40 MB of text, nearly all of it names that the list of flows repeats
        return (record["input"][1], record["amount"]) if "input" in record else record

    with zipfile.ZipFile(archive) as opened, opened.open("data.json") as file:
        methods = {tuple(method["name"]): method for method in json.load(file, object_hook=slim)}
    lacking = Text("bw2io has no family of methods '{typed}'.", typed=typed)
    family = family_named(typed, methods, lacking)
    return label_of(family), {key: method for key, method in methods.items() if key[: len(family)] == family}


def _read_own(file: Path, reference: NodeIndex) -> tuple[str, dict[MethodKey, Any]]:
    """The family is named as the file. A factor for a compartment also holds for its parts that have none."""
    texts = ("category", "unit", "flow", "compartment")
    rows, problems = read_rows(file, texts, ("factor",), (*texts, "factor")), Problems()
    parts = grouped_by(reference.by_code.values(), lambda flow: (flow["name"], flow["categories"][0]))
    methods: dict[MethodKey, Any] = {}
    spellings: dict[str, str] = {}
    for row in rows:
        category, unit, name, place = (row.texts[column] for column in texts)
        key = file.stem, spellings.setdefault(fold(category), category)
        method = methods.setdefault(key, {"unit": unit, "description": "", "filename": file.name, "own": {}, "all": {}})
        steps = tuple(re.split(r"\s*(?:::|/)\s*", place, maxsplit=1))
        flow, depth = _by_name({"name": name, "categories": steps}, reference), len(compartment(steps))
        if flow is None or (depth > 1 and flow["categories"] != compartment(steps)):
            cause = Text("ecoinvent has no elementary flow '{name}' in '{place}'.", name=name, place=place)
            problems.error(row.cell, cause, did_you_mean(name, (known for known, _ in parts)))
        elif unit != method["unit"] or (flow["code"], depth) in method["own"]:
            cause = Text("'{name}' has this flow twice, or two units.", name=category)
            problems.error(row.cell, cause, CORRECT_THE_FILE)
        else:
            method["own"][flow["code"], depth] = row.numbers["factor"]
            for each in parts[flow["name"], flow["categories"][0]] if depth == 1 else [flow]:
                method["all"][each["code"]] = method["own"].get((each["code"], 2), row.numbers["factor"])
    problems.raise_errors()
    return file.stem, {key: method | {"exchanges": method["all"].items()} for key, method in methods.items()}


def install_family(typed: str, project: str) -> Installed:
    """Write the family for every elementary flow of the project, all or nothing. The user's own methods are kept."""
    reference, notes, warnings = NodeIndex("", bundled_flows().values()), [], []
    is_own = Path(typed).suffix.lower() in TEXT_SUFFIXES
    archive = Path(typed) if is_own else bundled_archive()
    family, methods = _read_own(archive, reference) if is_own else _read_family(typed, archive)
    with staged(project) as bd:
        if kept := [key for key in methods if key in bd.methods and _SOURCE not in bd.methods[key]]:
            names = quoted(map(label_of, kept), limit=3)
            cause = Text(
                "The project already has methods of these names, which stay as they are: {names}.", names=names
            )
            warnings.append(Finding(cause))
        wanted = {key: method for key, method in methods.items() if key not in kept}
        if wanted:
            if biosphere := _add_biosphere(bd, reference):
                notes.append(Text("Added ecoinvent's elementary flows as '{name}'.", name=biosphere))
            counterparts, unknown = _identified(bd, reference)
            # Flows that an import could not place stay worth a warning in every result that has them.
            marks = {_SOURCE: archive.name, PARTLY_COVERED: [name for name in unknown if MARK in bd.databases[name]]}
            warnings += (_unknown(name, flows) for name, flows in unknown.items())
            for key, method in wanted.items():
                _write(bd, key, method, counterparts, marks)
        for key in [key for key in bd.methods if is_own and key not in methods]:  # rows deleted from the file since
            if bd.methods[key].get(_SOURCE) == archive.name:
                bd.Method(key).deregister()
    done = Text(
        "Installed {count} {count:method|methods} of '{family}' in project '{project}', from {archive}.",
        count=len(wanted),
        family=family,
        project=project,
        archive=archive.name if is_own else Text("bw2io's {archive}", archive=archive.name),
    )
    return Installed(family, len(wanted), (*notes, done), tuple(warnings))


def _add_biosphere(bd: Any, reference: NodeIndex) -> str | None:
    """The plant's own emissions need flows too, so a project that has few of ecoinvent's gets them all."""
    name = bd.config.biosphere
    held = {node.key[1] for node in node_rows(bd, bd.databases)} & reference.by_code.keys()
    if 2 * len(held) > len(reference.by_code):
        return None
    if name in bd.databases:  # rewriting it would detach what uses it
        name = "ecoinvent flows for methods"
    if name in bd.databases:
        return None
    write_nodes(bd, name, reference.by_code.values(), {})
    refresh_methods(bd)
    return str(name)


def _identified(bd: Any, reference: NodeIndex) -> tuple[_Counterparts, dict[str, list[str]]]:
    """The counterparts, and by database the names of the flows that bw2io's list does not have."""
    counterparts, unknown = defaultdict(list), defaultdict(list)
    emitted = emitted_keys()
    nodes = [node for node in node_rows(bd, bd.databases) if node.is_elementary or node.key in emitted]
    for node, record in with_records(nodes):
        flow = {"unit": "kilogram", **record, "name": node.name, "code": node.key[1]}
        if offset := flow.get(OFFSET_FIELD):
            # These methods cover every biosphere, so they would count each copy of a built plant's gas.
            if offset["of"] == OF_COPIES and (same := _by_name(flow | {"name": offset["name"]}, reference)):
                counterparts[same["code"]].append((node, -1.0))
        elif same := reference.by_code.get(flow["code"]) or _by_name(flow, reference):
            # Under one id, ecoinvent has only ever respelled a unit that does not convert, as m3 became Sm3.
            counterparts[same["code"]].append((node, ratio(flow, same) or 1.0))
        elif flow.get(OWN_FIELD) not in FACTOR_FLOWS:
            unknown[node.key[0]].append(flow["name"])
    return counterparts, unknown


def _by_name(flow: Node, reference: NodeIndex) -> Node | None:
    found = equivalent_flow(flow, [reference])
    return found[1] if found else None


if TYPE_CHECKING:
    import pandas as pd


def _write(bd: Any, key: MethodKey, method: Any, counterparts: _Counterparts, marks: dict[str, Any]) -> None:
    found = [(node, factor * size) for code, factor in method["exchanges"] for node, size in counterparts.get(code, ())]
    generation.write_method(
        bd, key, found, {name: method[name] for name in ("unit", "description", "filename")} | marks
    )


def _unknown(database: str, flows: list[str]) -> Finding:
    cause = Text(
        "These flows of '{database}' are not in bw2io's list of ecoinvent's flows, and get no factor: {names}.",
        database=database,
        names=quoted(dict.fromkeys(flows), limit=8),
    )
    return Finding(cause)


def background_methods(
    *, project: str | None = None, family: str | None = None, install: str | None = None
) -> "pd.DataFrame":
    """The LCIA methods of a Brightway project, or of one `family` in it.

    `install` first adds a family that comes with bw2io, such as `"EF v3.1"`, or one from a CSV file; the project is
    created if it is new. What the user should know of that is in the table's `attrs["warnings"]`.
    """
    import pandas as pd

    name = chosen_project(project, Text("Methods belong to a Brightway project."))
    listed = method_list(name, family, install).to_dict()
    frame = pd.DataFrame(listed["methods"], columns=_COLUMNS)
    frame.attrs = {"warnings": listed["warnings"]}
    return frame


@dataclass(frozen=True)
class MethodList(Reported):
    project: str
    units: Internal[Mapping[MethodKey, str]]
    installed: Internal[Installed | None]
    lang: Internal[str] = "en"

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.installed.warnings if self.installed else ()

    @property
    def methods(self) -> InJson[list[dict[str, str]]]:
        rows = ((label_of(key), label_of(family_of(key)), unit) for key, unit in self.units.items())
        return [dict(zip(_COLUMNS, row, strict=True)) for row in rows]

    @property
    def installed_count(self) -> Annotated[int, Json("installed")]:
        return self.installed.written if self.installed else 0


def method_list(project: str, family: str | None, install: str | None) -> MethodList:
    installed = None if install is None else install_family(install, project)
    wanted = family or (installed.family if installed else None)
    with entered(project) as bd:
        keys = keys_of_family(bd, wanted)[1] if wanted else sorted(bd.methods, key=lambda key: fold(label_of(key)))
        return MethodList(project, {key: unit_of(bd, key) for key in keys}, installed)
