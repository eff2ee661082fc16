"""Load a `Background` from a project. A broken activity is left out, with those that draw on it."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from leadlca.brightway import backends, queries
from leadlca.brightway.biosphere import read_flows
from leadlca.brightway.generation import Entries, stacked
from leadlca.brightway.matrices import Background, singular
from leadlca.brightway.numbers import among, distinct, positions
from leadlca.brightway.projects import entered
from leadlca.brightway.queries import Key, NodeRow
from leadlca.brightway.solvability import reference_products, singular_loops, with_users
from leadlca.findings import Finding, LeadlcaError
from leadlca.text import Text, quoted

_latest: dict[object, Background] = {}  # one only: a notebook's next calculation usually has the same background


def load_background(databases: Iterable[str], project: str, links: Iterable[Key] = ()) -> Background:
    """A broken activity is an error only if one of `links` reaches it."""
    background = _up_to_date(sorted(set(databases)), project)
    if problems := dict.fromkeys(background.unsolvable[key] for key in links if key in background.unsolvable):
        raise LeadlcaError(*problems)
    return background


def _up_to_date(wanted: list[str], project: str) -> Background:
    """Edited databases are processed first, as in any LCA. Processing can reveal new dependencies."""
    done: list[str] = []
    while True:
        with entered(project) as bd:
            if missing := [name for name in wanted if name not in bd.databases]:
                raise LeadlcaError(*(queries.missing_database(bd, name) for name in missing))
            names = [name for name in queries.with_dependencies(bd, wanted) if name in bd.databases]
            ours = (name for name in names if name not in done and not backends.is_plug_in(bd, name))
            edited = [name for name in ours if backends.is_stale(bd, name)]
            if not edited:
                state = (*wanted, *(backends.state_of(bd, name) for name in names))
                if state not in _latest:
                    _latest.clear()
                    _latest[state] = _read(bd, wanted, names)
                return _latest[state]
        with entered(project, write=True) as bd:
            for name in edited:
                with suppress(LeadlcaError):  # it stays stale, and is read from its table of exchanges
                    backends.process_database(bd, name)
        done += edited


def _read(bd: Any, wanted: list[str], names: list[str]) -> Background:
    parts = {name: backends.database_entries(bd, name) for name in names}
    nodes = {node.id: node for node in queries.node_rows(bd, names) if node.id}
    used = {name: distinct(biosphere["row"]) for name, (_, biosphere) in parts.items()}
    behind = {
        name: [used[dependency] for dependency in queries.with_dependencies(bd, [name]) if dependency in used]
        for name in wanted
    }
    technosphere, biosphere = (stacked(side) for side in zip(*parts.values(), strict=True))
    del parts
    products = reference_products(technosphere)
    broken = _faults(bd, technosphere, biosphere, nodes, products)
    dropped = queries.dropped_exchanges(bd, names)
    background = _without(broken, technosphere, biosphere, nodes, products, behind, dropped)
    try:
        if background.activities:
            _ = background.factorisation
        return background
    except LeadlcaError:
        column = {node.id: position for position, node in enumerate(background.activities)}
        maker = {product: activity for activity, product in products.items()}
        order = [column[maker[node.id]] for node in background.products]
    for loop in singular_loops(sparse.csr_array(background.technosphere_matrix[:, order])):
        members = [background.activities[order[position]] for position in loop]
        problem = singular(quoted([members[0].key[0]]), [node.label for node in members])
        broken |= dict.fromkeys((node.id for node in members), problem)
    return _without(broken, technosphere, biosphere, nodes, products, behind, dropped)


def _faults(
    bd: Any, technosphere: Entries, biosphere: Entries, nodes: Mapping[int, NodeRow], products: Mapping[int, int]
) -> dict[int, Finding]:
    """What is wrong with each activity that has no product, an amount that is no number, or a supplier that is gone."""
    faults: dict[int, Finding] = {}
    dangling: dict[str, set[str]] = {}
    known = np.fromiter(nodes, np.int64)
    technosphere, biosphere = (_where(part, among(part["col"], known)) for part in (technosphere, biosphere))
    unmade = technosphere[~among(technosphere["row"], products.values()) & (technosphere["amount"] != 0)]
    for product, activity in unmade[["row", "col"]].tolist():
        faults[activity] = _unpaired(nodes[activity], nodes.get(product))
    for activity in set(distinct(technosphere["col"]).tolist()) - products.keys():
        faults[activity] = _unpaired(nodes[activity], None)
    for part in (technosphere, biosphere):
        for activity in np.unique(part["col"][~np.isfinite(part["amount"])]).tolist():
            cause = Text("An amount of '{node}' is no number.", node=nodes[activity].label)
            faults[activity] = Finding(cause, Text("Repair or delete that exchange."))
        for activity in np.unique(part["col"][~among(part["row"], known)]).tolist():
            database, code = nodes[activity].key
            if database not in dangling:
                dangling[database] = queries.with_missing_inputs(database)
            faults[activity] = _supplier_gone(bd, nodes[activity], is_deleted=code in dangling[database])
    return faults


def _without(
    broken: Mapping[int, Finding],
    technosphere: Entries,
    biosphere: Entries,
    nodes: Mapping[int, NodeRow],
    products: Mapping[int, int],
    behind: Mapping[str, list[NDArray[np.int64]]],
    dropped: Mapping[Key, list[str]],
) -> Background:
    """The background without the broken activities and those that draw on them."""
    gone = {number for number in products if number not in nodes}  # deleted since the arrays were made
    lost = with_users(broken.keys() | gone, technosphere, products)
    made = technosphere[~technosphere["flip"] & among(technosphere["col"], lost)]
    kept = {activity: product for activity, product in products.items() if activity not in lost}
    columns, rows = (np.array(sorted(side), np.int64) for side in (kept, kept.values()))
    technosphere = _placed(technosphere, rows, columns)
    flows = distinct(biosphere["row"][among(biosphere["col"], columns)])
    biosphere = _placed(biosphere, flows, columns)
    # A link names an activity, or the product node that it makes.
    linked = dict(made[~np.isin(made["row"], rows)][["row", "col"]].tolist()) | {number: number for number in lost}
    return Background(
        products=tuple(nodes[number] for number in rows.tolist()),
        activities=tuple(nodes[number] for number in columns.tolist()),
        flows=tuple(read_flows([nodes[number] for number in flows.tolist()])),
        technosphere=technosphere,
        biosphere=biosphere,
        flows_behind={name: np.flatnonzero(np.isin(flows, np.concatenate(used))) for name, used in behind.items()},
        dropped=dropped,
        unsolvable={
            nodes[number].key: broken[lost[activity]]
            for number, activity in linked.items()
            if number in nodes and lost[activity] in broken
        },
    )


def _where(part: Entries, chosen: NDArray[np.bool_]) -> Entries:
    return part if chosen.all() else part.compress(chosen)


def _placed(part: Entries, rows: NDArray[np.int64], columns: NDArray[np.int64]) -> Entries:
    """The entries in these rows and columns, by their positions."""
    row, column = positions(part["row"], rows), positions(part["col"], columns)
    placed = part.compress(kept := (row >= 0) & (column >= 0))
    placed["row"], placed["col"] = row[kept], column[kept]
    return placed


def _supplier_gone(bd: Any, node: NodeRow, *, is_deleted: bool) -> Finding:
    name = node.key[0]
    if missing := [other for other in queries.with_dependencies(bd, [name]) if other not in bd.databases]:
        return queries.missing_database(bd, missing[0])
    if is_deleted:
        cause = Text(
            "'{node}' in '{name}' has an exchange with a node that no longer exists.",
            node=node.label,
            name=name,
        )
        return Finding(cause, Text("Repair or delete that exchange."))
    return Finding(
        Text(
            "The arrays of database '{name}' refer to nodes that no longer exist: a database that it draws on was "
            "written anew or cut down.",
            name=name,
        ),
        Text("Run `bw2data.Database({name!r}).process()`.", name=name),
    )


def _unpaired(activity: NodeRow, product: NodeRow | None) -> Finding:
    odd = quoted(node.label for node in (activity, product) if node)
    return Finding(
        Text("{names} cannot be solved: products and activities do not pair up.", names=quoted([activity.key[0]])),
        Text(
            "Give each activity one production exchange, and each product one activity that makes it. See {odd}.",
            odd=odd,
        ),
    )
