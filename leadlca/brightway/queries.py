"""Read the nodes, exchanges and matrix entries of the current project. Every function here needs `projects.entered`.

Brightway's processed arrays are used where they are up to date, and otherwise the table of exchanges. No plug-in
backend's own package is imported.
"""

import pickle
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from leadlca.brightway import generation
from leadlca.brightway.distributions import LOGNORMAL
from leadlca.brightway.generation import Entries, entries
from leadlca.brightway.projects import file_stamp, silenced
from leadlca.findings import Cell, Finding, LeadlcaError, refusal
from leadlca.grouping import grouped_by
from leadlca.names import did_you_mean, fold
from leadlca.text import Text, quoted

Key = tuple[str, str]
FUNCTIONAL = "functional_sqlite"  # the backend of Activity Browser 3
UNALLOCATED_TYPES = ("multifunctional", "nonfunctional", "orphaned_product")  # nodes that are in no matrix
DROPPED = "dropped exchanges"  # on an activity: those that it lost on import; on its database: how many all lost
REPAIR = Text("Repair or delete that exchange.")
_ACTIVITY_TYPES = (None, "process", "processwithreferenceproduct", "readonly_process")
_OTHER_TECHNOSPHERE_TYPES = ("product", "waste", *UNALLOCATED_TYPES)
_BRIGHTWAYS_OWN = ("sqlite", "iotable", "singlefile", "default")  # backends
_INPUTS = ("technosphere", "generic consumption")
_OUTPUTS = ("production", "generic production", "substitution")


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
        rows = _nodes_where(bd, '"database" = ? ORDER BY code', database)
        found += _products_as_activities(rows) if backend_of(bd, database) == FUNCTIONAL else rows
    return found


def nodes_called(bd: Any, database: str, names: Collection[str]) -> list[NodeRow]:
    """The nodes with one of these codes or folded names, and maybe others. Far quicker than reading them all."""
    if backend_of(bd, database) == FUNCTIONAL:  # a product goes by the name of its process
        return node_rows(bd, [database])
    folded = set(map(fold, names))
    every = _execute('SELECT id, code, name FROM activitydataset WHERE "database" = ?', database)
    rows = ",".join(str(row) for row, code, name in every if code in names or fold(name or "") in folded)
    return _nodes_where(bd, f"id IN ({rows}) ORDER BY code")


def _nodes_where(bd: Any, condition: str, *values: str) -> list[NodeRow]:
    query = f'SELECT id, "database", code, name, product, location, type FROM activitydataset WHERE {condition}'
    found = []
    for row, database, code, name, product, location, kind in _execute(query, *values):
        number = generation.matrix_id(bd, (database, code), row)
        found.append(NodeRow(number, row, (database, code), name or "", product or "", location or "", kind))
    return found


def backend_of(bd: Any, database: str) -> str:
    return str(bd.databases.get(database, {}).get("backend") or "sqlite")


def _products_as_activities(rows: list[NodeRow]) -> Iterator[NodeRow]:
    """In Activity Browser's matrices each product has a column, with its share of its process, and no process has."""
    by_code = {row.key[1]: row for row in rows}
    for row, record in with_records(rows):
        if row.type in ("product", "waste") and record.get("processor"):
            process = by_code.get(record["processor"][1], row)
            product = row.product or record.get("product") or row.name
            yield row._replace(name=process.name, product=product, location=process.location, type="process")
        else:
            yield row._replace(type="multifunctional") if row.is_activity else row


def with_records(nodes: Sequence[NodeRow]) -> list[tuple[NodeRow, dict[str, Any]]]:
    """Each node with its whole record, but for its exchanges."""
    rows = ",".join(str(node.row) for node in nodes)
    found = dict(_execute(f"SELECT id, data FROM activitydataset WHERE id IN ({rows})"))
    return [(node, pickle.loads(found[node.row])) for node in nodes]


def record_of(key: Key) -> dict[str, Any]:
    """One node's record; empty if there is no such node."""
    query = 'SELECT data FROM activitydataset WHERE "database" = ? AND code = ?'
    return next((pickle.loads(data) for (data,) in list(_execute(query, *key))), {})


def dropped_exchanges(bd: Any, databases: Iterable[str]) -> dict[Key, list[str]]:
    """What each activity lost on import. The first release wrote that in its comment alone."""
    nodes = node_rows(bd, [name for name in databases if bd.databases[name].get(DROPPED)])
    commented = re.compile(r"^Dropped on import \(.*?\): (.*)", re.MULTILINE)
    lost = {
        node.key: record.get(DROPPED) or commented.findall(str(record.get("comment")))
        for node, record in with_records(nodes)
    }
    return {key: exchanges for key, exchanges in lost.items() if exchanges}


def production_exchanges(key: Key) -> list[dict[str, Any]]:
    """Those of an activity; or, for a product that is a node of its own, those that make it."""
    query = "SELECT data FROM exchangedataset WHERE {0}_database = ? AND {0}_code = ? AND type = 'production'"
    found = list(_execute(query.format("output"), *key))
    if not found and record_of(key).get("type") in ("product", "waste"):
        found = list(_execute(query.format("input"), *key))
    return [pickle.loads(data) for (data,) in found]


def _exchanges_of(database: str) -> Iterator[dict[str, Any]]:
    query = "SELECT data, type, input_database, input_code, output_code FROM exchangedataset WHERE output_database = ?"
    for data, kind, supplier, supplier_code, code in list(_execute(query, database)):
        yield pickle.loads(data) | {"type": kind, "input": (supplier, supplier_code), "output": (database, code)}


def with_missing_inputs(database: str) -> set[str]:
    """The codes of the activities that have an exchange with a node that does not exist."""
    query = (
        "SELECT output_code FROM exchangedataset WHERE output_database = ? AND NOT EXISTS"
        ' (SELECT 1 FROM activitydataset WHERE "database" = input_database AND code = input_code)'
    )
    return {code for (code,) in _execute(query, database)}


def emitted_keys() -> set[Key]:
    """Every node that an exchange treats as an elementary flow, whatever its own type says."""
    return set(_execute("SELECT DISTINCT input_database, input_code FROM exchangedataset WHERE type = 'biosphere'"))


def outside_users(database: str) -> list[tuple[str, str]]:
    """The code of each node of `database` that another database uses, with that database's name."""
    query = (
        "SELECT DISTINCT input_code, output_database FROM exchangedataset"
        " WHERE input_database = ? AND output_database != ?"
    )
    return sorted(_execute(query, database, database))


def with_dependencies(bd: Any, databases: Iterable[str]) -> list[str]:
    """These databases and all that they draw on, including any that the project no longer has."""
    found = list(dict.fromkeys(databases))
    for name in found:
        metadata = bd.databases.get(name, {})
        others = list(metadata.get("depends", ()))
        if metadata.get("dirty") or backend_of(bd, name) == FUNCTIONAL:  # only processing brings `depends` up to date
            query = "SELECT DISTINCT input_database FROM exchangedataset WHERE output_database = ?"
            others += [other for (other,) in _execute(query, name)]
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


def require_databases(bd: Any, *names: str | None) -> None:
    if missing := [name for name in names if name is not None and name not in bd.databases]:
        raise LeadlcaError(*(missing_database(bd, name) for name in missing))


def _execute(query: str, *values: object) -> Any:
    return generation.tables()[0].execute_sql(query, values)


def is_plug_in(bd: Any, name: str) -> bool:
    """Whether another package's backend holds the database, so that only that package may process or rewrite it."""
    return backend_of(bd, name) not in _BRIGHTWAYS_OWN


def is_stale(bd: Any, name: str) -> bool:
    """Whether the database was edited since its arrays were made."""
    metadata = bd.databases[name]
    modified = str(metadata.get("modified", ""))
    # `write(..., process=False)` sets no flag, and leaves the arrays of the old content.
    if metadata.get("dirty") or modified > str(metadata.get("processed", modified)):
        return True
    return file_stamp(_handle(bd, name).filepath_processed()) is None


def state_of(bd: Any, name: str) -> tuple[object, ...]:
    """A value that changes whenever the database's entries do."""
    file = generation.tables()[0]._filepath if is_stale(bd, name) else _handle(bd, name).filepath_processed()
    times = (bd.databases[name].get(key) for key in ("processed", "modified"))  # some disks keep only whole seconds
    return str(file), file_stamp(file), *times


def _handle(bd: Any, name: str) -> Any:
    return generation.backend().SQLiteBackend(name) if is_plug_in(bd, name) else bd.Database(name)


def process_database(bd: Any, name: str) -> None:
    """Turn a database's exchanges into the arrays that bw2calc reads. A plug-in's is marked for its own package."""
    if is_plug_in(bd, name):
        bd.databases.set_dirty(name)
        return
    try:
        with silenced(stderr=True):
            bd.Database(name).process()
    except (bd.errors.BW2Exception, KeyError, ValueError) as error:
        bd.databases.set_dirty(name)  # the arrays may be half written
        raise refusal(
            Text("Brightway cannot process database '{name}': {error}.", name=name, error=error), REPAIR
        ) from error
    bd.databases[name].pop("dirty", None)
    bd.databases.flush()


def database_entries(bd: Any, name: str) -> tuple[Entries, Entries]:
    """The technosphere and biosphere entries of one database, by node number. A missing node has the number 0."""
    if not is_stale(bd, name):
        return generation.processed_entries(_handle(bd, name))
    if (backend := backend_of(bd, name)) not in ("sqlite", FUNCTIONAL):
        cause = Text(
            "Database '{name}' was changed since it was last processed, which only its backend '{backend}' can do.",
            name=name,
            backend=backend,
        )
        remedy = Text("Import that backend's package and run `bw2data.Database({name!r}).process()`.", name=name)
        raise refusal(cause, remedy)
    from stats_arrays import UncertaintyBase

    found = list(_allocated_exchanges(bd, name))
    rows, columns, kinds, amounts, spreads = zip(*found, strict=True) if found else ([], [], [], [], [])
    both = entries(rows, columns, amounts, np.isin(kinds, _INPUTS), UncertaintyBase.from_dicts(*spreads))
    return both[np.isin(kinds, _INPUTS + _OUTPUTS)], both[np.isin(kinds, ["biosphere"])]


def _allocated_exchanges(bd: Any, name: str) -> Iterator[tuple[int, int, str, float, dict[str, Any]]]:
    """Row, column, type, amount and distribution. Activity Browser's product takes its share of its processor's."""
    numbers = {node.key: node.id for node in node_rows(bd, with_dependencies(bd, [name]))}
    activities = [node for node in node_rows(bd, [name]) if node.is_activity]
    exchanges = grouped_by(_exchanges_of(name), lambda exchange: exchange["output"])
    for node, record in with_records(activities):
        own = exchanges.get(tuple(record.get("processor") or node.key), [])
        if not any(exchange["type"] == "production" for exchange in own) and generation.assumes_production(node.type):
            yield node.id, node.id, "production", 1.0, {"loc": 1.0}
        for exchange in own:
            is_made, share = exchange["type"] == "production", record.get("allocation_factor")
            if is_made and record.get("processor") and exchange["input"] != node.key:
                continue
            share = 1.0 if is_made or share is None or not record.get("processor") else share
            amount = exchange["amount"] * share if isinstance(exchange.get("amount"), int | float) else np.nan
            spread = _distribution(exchange, share) if share else {"loc": 0.0}
            yield numbers.get(exchange["input"], 0), node.id, exchange["type"], amount, {"loc": amount, **spread}


def _distribution(exchange: dict[str, Any], share: float) -> dict[str, Any]:
    kind = exchange.get("uncertainty type", exchange.get("uncertainty_type")) or 0
    given = {key: exchange[key] for key in ("loc", "scale", "minimum", "maximum") if exchange.get(key) is not None}
    spread = {key: value * share for key, value in given.items()}
    if kind == LOGNORMAL:
        spread |= {"loc": given.get("loc", np.nan) + np.log(abs(share)), "scale": given.get("scale", np.nan)}
    others = {"shape": exchange.get("shape") or np.nan, "negative": (exchange.get("amount") or 0) < 0}
    return {"uncertainty_type": kind, **spread, **others}
