"""SQL queries on the nodes and exchanges of the current project. Every function here needs `projects.entered`."""

import pickle
import re
from collections.abc import Collection, Iterable, Iterator
from typing import Any, NamedTuple

from leadlca.brightway import generation
from leadlca.findings import Cell, Finding
from leadlca.names import did_you_mean, fold
from leadlca.text import Text, quoted

Key = tuple[str, str]
FUNCTIONAL = "functional_sqlite"  # the backend of Activity Browser 3
UNALLOCATED_TYPES = ("multifunctional", "nonfunctional", "orphaned_product")  # nodes that are in no matrix
DROPPED = "dropped exchanges"  # on an activity: those that it lost on import; on its database: how many all lost
_ACTIVITY_TYPES = (None, "process", "processwithreferenceproduct", "readonly_process")
_OTHER_TECHNOSPHERE_TYPES = ("product", "waste", *UNALLOCATED_TYPES)
_SQL_VARIABLES = 900  # below the limit of old SQLite builds


class NodeRow(NamedTuple):
    """A node's indexed columns, which are read without unpickling its record."""

    id: int  # its number in the matrices
    row: int
    key: Key
    name: str
    product: str
    location: str
    type: str | None

    @property
    def is_activity(self) -> bool:
        return self.type in _ACTIVITY_TYPES

    @property
    def is_elementary(self) -> bool:
        return not self.is_activity and self.type not in _OTHER_TECHNOSPHERE_TYPES

    @property
    def label(self) -> str:
        return " | ".join(filter(None, (self.name, self.product, self.location)))


def node_rows(bd: Any, databases: Iterable[str]) -> list[NodeRow]:
    found: list[NodeRow] = []
    for database in databases:
        rows = _nodes_where(bd, '"database" = ? ORDER BY code', [database])
        found += _products_as_activities(rows) if backend_of(bd, database) == FUNCTIONAL else rows
    return found


def nodes_called(bd: Any, database: str, names: Collection[str]) -> list[NodeRow]:
    """The nodes with one of these codes or folded names, and maybe others. Far quicker than reading them all."""
    if backend_of(bd, database) == FUNCTIONAL:  # a product goes by the name of its process
        return node_rows(bd, [database])
    folded = set(map(fold, names))
    every = _execute('SELECT id, code, name FROM activitydataset WHERE "database" = ?', [database])
    rows = ",".join(str(row) for row, code, name in every if code in names or fold(name or "") in folded)
    return _nodes_where(bd, f"id IN ({rows}) ORDER BY code", [])


def _nodes_where(bd: Any, condition: str, values: list[str]) -> list[NodeRow]:
    query = f'SELECT id, "database", code, name, product, location, type FROM activitydataset WHERE {condition}'
    found = []
    for row, database, code, name, product, location, kind in _execute(query, values):
        number = generation.matrix_id(bd, (database, code), row)
        found.append(NodeRow(number, row, (database, code), name or "", product or "", location or "", kind))
    return found


def backend_of(bd: Any, database: str) -> str:
    return str(bd.databases.get(database, {}).get("backend") or "sqlite")


def _products_as_activities(rows: list[NodeRow]) -> Iterator[NodeRow]:
    """In Activity Browser's matrices each product has a column, with its share of its process, and no process has."""
    by_code = {row.key[1]: row for row in rows}
    for row, record in zip(rows, records(rows), strict=True):
        if row.type in ("product", "waste") and record.get("processor"):
            process = by_code.get(record["processor"][1], row)
            product = row.product or record.get("product") or row.name
            yield row._replace(name=process.name, product=product, location=process.location, type="process")
        else:
            yield row._replace(type="multifunctional") if row.is_activity else row


def records(nodes: Iterable[NodeRow]) -> list[dict[str, Any]]:
    """The whole record of each node, without its exchanges."""
    rows = [node.row for node in nodes]
    found = {}
    for start in range(0, len(rows), _SQL_VARIABLES):
        some = rows[start : start + _SQL_VARIABLES]
        found.update(_execute(f"SELECT id, data FROM activitydataset WHERE id IN ({','.join('?' * len(some))})", some))
    return [pickle.loads(found[row]) for row in rows]


def record_of(key: Key) -> dict[str, Any]:
    """One node's record; empty if there is no such node."""
    query = 'SELECT data FROM activitydataset WHERE "database" = ? AND code = ?'
    return next((pickle.loads(data) for (data,) in list(_execute(query, key))), {})


def dropped_exchanges(bd: Any, databases: Iterable[str]) -> dict[Key, list[str]]:
    """What each activity lost on import. The first release wrote that in its comment alone."""
    nodes = node_rows(bd, [name for name in databases if bd.databases[name].get(DROPPED)])
    commented = re.compile(r"^Dropped on import \(.*?\): (.*)", re.MULTILINE)
    lost = (record.get(DROPPED) or commented.findall(str(record.get("comment"))) for record in records(nodes))
    return {node.key: exchanges for node, exchanges in zip(nodes, lost, strict=True) if exchanges}


def production_exchanges(key: Key) -> list[dict[str, Any]]:
    """Those of an activity; or, for a product that is a node of its own, those that make it."""
    query = "SELECT data FROM exchangedataset WHERE {0}_database = ? AND {0}_code = ? AND type = 'production'"
    found = list(_execute(query.format("output"), key))
    if not found and record_of(key).get("type") in ("product", "waste"):
        found = list(_execute(query.format("input"), key))
    return [pickle.loads(data) for (data,) in found]


def exchanges_of(database: str) -> Iterator[dict[str, Any]]:
    query = "SELECT data, type, input_database, input_code, output_code FROM exchangedataset WHERE output_database = ?"
    for data, kind, supplier, supplier_code, code in list(_execute(query, [database])):
        yield pickle.loads(data) | {"type": kind, "input": (supplier, supplier_code), "output": (database, code)}


def with_missing_inputs(database: str) -> set[str]:
    """The codes of the activities that have an exchange with a node that does not exist."""
    query = (
        "SELECT output_code FROM exchangedataset WHERE output_database = ? AND NOT EXISTS"
        ' (SELECT 1 FROM activitydataset WHERE "database" = input_database AND code = input_code)'
    )
    return {code for (code,) in _execute(query, [database])}


def emitted_keys() -> set[Key]:
    """Every node that an exchange treats as an elementary flow, whatever its own type says."""
    return set(_execute("SELECT DISTINCT input_database, input_code FROM exchangedataset WHERE type = 'biosphere'", []))


def outside_users(database: str) -> list[tuple[str, str]]:
    """The code of each node of `database` that another database uses, with that database's name."""
    query = (
        "SELECT DISTINCT input_code, output_database FROM exchangedataset"
        " WHERE input_database = ? AND output_database != ?"
    )
    return sorted(_execute(query, [database, database]))


def with_dependencies(bd: Any, databases: Iterable[str]) -> list[str]:
    """These databases and all that they draw on, including any that the project no longer has."""
    found = list(dict.fromkeys(databases))
    for name in found:
        metadata = bd.databases.get(name, {})
        others = list(metadata.get("depends", ()))
        if metadata.get("dirty") or backend_of(bd, name) == FUNCTIONAL:  # only processing brings `depends` up to date
            query = "SELECT DISTINCT input_database FROM exchangedataset WHERE output_database = ?"
            others += [other for (other,) in _execute(query, [name])]
        found += [other for other in dict.fromkeys(others) if other not in found]
    return sorted(found)


def missing_database(bd: Any, name: str, cell: Cell | None = None) -> Finding:
    project, names = bd.projects.current, quoted(sorted(bd.databases), limit=30)
    held = Text("It has {names}.", names=names)
    none = Text("It is empty; `leadlca background import` adds one.")
    return Finding(
        Text("Project '{project}' has no database '{name}'.", project=project, name=name),
        did_you_mean(name, bd.databases) + (held if names else none),
        cell,
    )


def _execute(query: str, values: Iterable[object]) -> Any:
    return generation.tables()[0].execute_sql(query, list(values))
