"""What differs between classic Brightway (bw2data 3) and the 2.5 line (bw2data 4), and one form for their matrices."""

import gc
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

_DISTRIBUTION = [
    ("uncertainty_type", np.uint8),
    *((name, np.float32) for name in ("loc", "scale", "shape", "minimum", "maximum")),
    ("negative", bool),
]
# `amount` and its stats_arrays distribution are as the exchange states them; `flip` marks an input, which the matrix
# holds with the opposite sign. Entries at one place add up.
_ENTRY = np.dtype([("row", np.int64), ("col", np.int64), ("amount", np.float64), ("flip", bool), *_DISTRIBUTION])

Entries = NDArray[np.void]


def entries(
    rows: ArrayLike, columns: ArrayLike, amounts: ArrayLike, flip: ArrayLike = False, distributions: Any = None
) -> Entries:
    array = np.zeros(np.size(rows), _ENTRY)
    array["row"], array["col"], array["amount"], array["flip"] = rows, columns, amounts, flip
    if distributions is None:
        array["loc"] = amounts
        array["scale"] = array["shape"] = array["minimum"] = array["maximum"] = np.nan
    else:
        for name, _ in _DISTRIBUTION:
            array[name] = distributions[name]
    return array


def stacked(parts: Sequence[Entries]) -> Entries:
    """As bytes, which NumPy joins faster than fields. A single part is not copied."""
    if len(filled := [part for part in parts if len(part)]) == 1:
        return filled[0]
    return np.concatenate([part.view((np.void, _ENTRY.itemsize)) for part in parts]).view(_ENTRY)


def as_matrix(part: Entries, shape: tuple[int, int]) -> sparse.csr_array:
    """The matrix of entries whose `row` and `col` are positions."""
    signed = np.where(part["flip"], -part["amount"], part["amount"])
    return sparse.csr_array((signed, (part["row"].astype(np.int32), part["col"].astype(np.int32))), shape=shape)


# Classic's codes for the types of exchange.
_CLASSIC_PRODUCTION, _CLASSIC_INPUT, _CLASSIC_BIOSPHERE, _CLASSIC_SUBSTITUTION = range(4)
_CLASSIC_TECHNOSPHERE = (_CLASSIC_PRODUCTION, _CLASSIC_INPUT, _CLASSIC_SUBSTITUTION)


@cache
def is_classic() -> bool:
    """Whether the installed Brightway is the classic one. Imports none of it."""
    if loaded := sys.modules.get("bw2data"):
        return isinstance(loaded.__version__, tuple)
    from importlib.metadata import version

    return int(version("bw2data").partition(".")[0]) < 4


def is_classic_project(settings: object) -> bool:
    """Whether a project is a classic one, from the settings that `projects.db` holds for it."""
    return not (isinstance(settings, dict) and settings.get("25"))


def import_would_upgrade(columns: set[str], settings: list[object]) -> bool:
    """Whether importing bw2data would rewrite a `projects.db` that has these columns and holds classic projects."""
    return not is_classic() and "is_sourced" not in columns and any(map(is_classic_project, settings))


def switch_project(manager: Any, name: str, *, writable: bool) -> None:
    """Change the current project, and apply none of Brightway's automatic updates to it."""
    with uncollected():
        manager.set_current(name, writable=writable, update=False)


@contextmanager
def uncollected() -> Iterator[None]:
    """Hide all objects from the garbage collector, which the 2.5 line calls twice whenever it opens a project.

    Classic Brightway needs it, to close its files.
    """

    def hide(phase: str, _: object) -> None:
        if phase == "start":
            gc.freeze()

    if is_classic() or gc.get_freeze_count():  # the caller's frozen objects must stay so
        yield
        return
    gc.callbacks.append(hide)
    try:
        yield
    finally:
        gc.callbacks.remove(hide)
        gc.freeze()  # so that what was just made counts as old, and is not searched at once
        gc.unfreeze()


def tables() -> tuple[Any, Any, Any]:
    """The SQLite file of the current project, and its tables of nodes and of exchanges."""
    return backend().sqlite3_lci_db, backend().ActivityDataset, backend().ExchangeDataset


def backend() -> Any:
    """The package of Brightway's default backend."""
    return sys.modules["bw2data.backends.peewee" if is_classic() else "bw2data.backends"]


def assumes_production(node_type: str | None) -> bool:
    """Whether Brightway takes an activity of this type to make one unit when it states no production."""
    return is_classic() or node_type != "process"


def matrix_id(bd: Any, key: tuple[str, str], row: int) -> int:
    """The number by which matrices know the node in this row of the table of nodes; 0 if they do not know it."""
    return int(bd.mapping.data.get(key, 0)) if is_classic() else row


def first_free_id(largest: int) -> int:
    """Where the numbers of a plant's own nodes start, above those of its background."""
    # Classic makes an array as long as the largest number; 2.5 would take a small one for a node of the project.
    return largest + 1 if is_classic() else 2**62


def processed_entries(database: Any) -> tuple[Entries, Entries]:
    """The technosphere and biosphere entries of one database, by node number, as bw2calc would load them."""
    if is_classic():
        array = np.load(database.filepath_processed(), allow_pickle=False)
        found = entries(array["input"], array["output"], array["amount"], array["type"] == _CLASSIC_INPUT, array)
        return found[np.isin(array["type"], _CLASSIC_TECHNOSPHERE)], found[array["type"] == _CLASSIC_BIOSPHERE]
    package = database.datapackage()
    try:
        return _vectors(package, "technosphere_matrix"), _vectors(package, "biosphere_matrix")
    finally:
        package.fs.close()  # Windows cannot replace a file that is open


def _vectors(package: Any, matrix: str) -> Entries:
    parts = [entries([], [], [])]
    for label, group in package.filter_by_attribute("matrix", matrix).groups.items():
        kinds = {resource["kind"] for resource in group.resources} & {"indices", "data", "flip", "distributions"}
        array = {kind: group.get_resource(f"{label}.{kind}")[0] for kind in kinds}
        rows, columns = array["indices"]["row"], array["indices"]["col"]
        parts.append(entries(rows, columns, array["data"], array.get("flip", False), array.get("distributions")))
    return stacked(parts)


def add_matrix(package: Any, name: str, rows: ArrayLike, columns: ArrayLike, values: Any, **more: Any) -> None:
    """Add entries to a datapackage, by node number. `values` is a vector, or has a column for each draw."""
    from bw_processing import INDICES_DTYPE

    indices = np.empty(len(values), INDICES_DTYPE)
    indices["row"], indices["col"] = rows, columns
    add = package.add_persistent_array if values.ndim == 2 else package.add_persistent_vector
    add(matrix=f"{name}_matrix", name=name, indices_array=indices, data_array=values, **more)


def new_lca(bc: Any, demand: int, technosphere: Entries, biosphere: Entries, factors: Entries) -> Any:
    """bw2calc's LCA of one unit of node `demand`, from arrays alone. Its matrices are in the order of the numbers."""
    if is_classic():
        return _classic_lca(bc, demand, technosphere, biosphere, factors)
    import bw_processing

    package = bw_processing.create_datapackage(name="leadlca", sum_intra_duplicates=True)
    for name, part in (("technosphere", technosphere), ("biosphere", biosphere), ("characterization", factors)):
        add_matrix(package, name, part["row"], part["col"], part["amount"].copy(), flip_array=part["flip"].copy())
    return bc.LCA({demand: 1.0}, data_objs=[package])


def _classic_lca(bc: Any, demand: int, technosphere: Entries, biosphere: Entries, factors: Entries) -> Any:
    both = stacked([technosphere, biosphere])
    inventory = _classic_array(both["amount"], input=both["row"], output=both["col"], type=_CLASSIC_BIOSPHERE)
    is_production = technosphere["row"] == technosphere["col"]
    inventory["type"][: len(technosphere)] = np.select(
        [technosphere["flip"], is_production], [_CLASSIC_INPUT, _CLASSIC_PRODUCTION], _CLASSIC_SUBSTITUTION
    )
    method = _classic_array(factors["amount"], flow=factors["row"], geo=bc.utils.global_index)
    independent = type("LCA", (bc.IndependentLCAMixin, bc.LCA), {})
    # The constructor would also process every edited database of the caller's current project.
    clean, bc.lca.clean_databases = bc.lca.clean_databases, lambda: None
    try:
        return independent({demand: 1.0}, method=[method], database_filepath=[inventory])
    finally:
        bc.lca.clean_databases = clean


def _classic_array(amounts: Any, **numbers: Any) -> Any:
    array = np.zeros(len(amounts), [(name, np.uint32) for name in (*numbers, "row", "col")] + [("amount", float)])
    array["amount"] = amounts
    for name, values in numbers.items():
        array[name] = values
    return array


def note_rewritten(bd: Any, database: str, keys: list[tuple[str, str]]) -> None:
    """Tell Brightway what `Database.write` would, after the tables of `database` were changed directly."""
    if is_classic():
        bd.mapping.add(keys)
        return
    bd.signals.on_database_reset.send(name=database)  # empties its cache of node numbers
    if bd.projects.dataset.is_sourced:  # the project keeps a history
        bd.signals.on_database_write.send(name=database)


def _node_type(node: dict[str, Any]) -> str:
    """The 2.5 line tells from a process's exchanges whether it is its own product."""
    return sys.modules["bw2data.utils"].set_correct_process_type(dict(node))["type"]


def node_row(record: dict[str, Any]) -> dict[str, Any]:
    """The columns of a new row in the table of nodes, for a record that holds its database and code."""
    data = {key: value for key, value in record.items() if key != "exchanges"}
    if is_classic():
        return backend().utils.dict_as_activitydataset(data)
    return backend().utils.dict_as_activitydataset(data | {"type": _node_type(record)}, add_snowflake_id=True)


def exchange_row(exchange: dict[str, Any]) -> dict[str, Any]:
    return backend().utils.dict_as_exchangedataset(exchange)


def insert(table: Any, rows: Iterable[dict[str, Any]]) -> None:
    """Add rows that have the same columns, in one statement. peewee would compose one for every hundred rows."""
    rest = iter(rows)
    if (first := next(rest, None)) is None:
        return
    names = ", ".join(f'"{column}"' for column in first)
    statement = f"INSERT INTO {table._meta.table_name} ({names}) VALUES ({', '.join('?' * len(first))})"
    fields = [(column, getattr(table, column).db_value) for column in first]
    values = ([stored(row[column]) for column, stored in fields] for row in chain([first], rest))
    with table._meta.database.atomic():
        table._meta.database.cursor().executemany(statement, values)


def write_database(database: Any, nodes: list[dict[str, Any]]) -> None:
    """As `Database.write`, but the exchanges go in one statement, and leave the memory as they are written."""
    later = {}
    for node in nodes:
        node["database"] = database.name
        if not is_classic():
            node["type"] = _node_type(node)
        # Without its exchanges, the 2.5 line would take a process that makes a product node for one that makes itself.
        if is_classic() or node["type"] != "process":
            later[database.name, node["code"]] = node.pop("exchanges", [])

    def rows() -> Iterator[dict[str, Any]]:
        for key, exchanges in later.items():
            yield from (exchange_row(exchange | {"output": key}) for exchange in exchanges)
            exchanges.clear()

    database.write({(database.name, node["code"]): node for node in nodes}, process=False)
    database._drop_indices()
    insert(tables()[2], rows())
    database._add_indices()
    database.process()


def write_method(bd: Any, name: tuple[str, ...], factors: list[tuple[Any, float]], metadata: dict[str, Any]) -> None:
    """Each factor comes with its flow, which has an `id` and a `key`. The 2.5 line would look up every flow twice."""
    method = bd.Method(name)
    method.register()
    method.metadata.update(metadata)
    if not is_classic():
        everywhere = bd.geomapping[bd.config.global_location]
        method.process_row = lambda row: {"amount": row[1], "row": row[0], "col": everywhere}
    method.write([(flow.key if is_classic() else flow.id, factor) for flow, factor in factors])
