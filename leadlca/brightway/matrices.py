"""The matrices of some background databases and all that they draw on, detached from their project.

An activity that cannot be solved is left out, with those that draw on it.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, maximum_bipartite_matching

from leadlca.brightway import queries
from leadlca.brightway.biosphere import ProjectFlow, read_flows
from leadlca.brightway.factorisation import Factorisation, Singular, singular_loops
from leadlca.brightway.generation import Entries, as_matrix, entries, stacked
from leadlca.brightway.methods import ProjectMethod, factor_of
from leadlca.brightway.projects import entered
from leadlca.brightway.queries import Key, NodeRow
from leadlca.findings import Finding, LeadlcaError, refusal
from leadlca.flowsheet.expressions import Floats
from leadlca.standards.methods import Method
from leadlca.text import Text, quoted

Numbers = NDArray[np.int64]
_NAME_THE_GASES = Text("Greenhouse gases are recognised by names such as 'Carbon dioxide, fossil'.")
_ANOTHER_METHOD = Text("Choose a method made for that biosphere, or write the method again if the biosphere was.")


@dataclass(frozen=True, eq=False)
class Background:
    """All the activities that can be solved, in the order of their node numbers, as in bw2calc's matrices."""

    products: tuple[NodeRow, ...]  # the rows of the technosphere
    activities: tuple[NodeRow, ...]  # the columns of both matrices
    flows: tuple[ProjectFlow, ...]  # the rows of the biosphere
    technosphere: Entries  # `row` and `col` are positions
    biosphere: Entries
    flows_behind: Mapping[str, NDArray[np.intp]]  # for each database asked for: the flows that it can reach
    unsolvable: Mapping[Key, Finding] = field(default_factory=dict)  # the others, by the key of a link to them
    dropped: Mapping[Key, Sequence[str]] = field(default_factory=dict)  # the exchanges that an activity lost on import

    @cached_property
    def row_of(self) -> dict[Key, int]:
        """The row of a product, by the key of a link to it."""
        return {product.key: row for row, product in enumerate(self.products)}

    @cached_property
    def technosphere_matrix(self) -> sparse.csr_array:
        return as_matrix(self.technosphere, (len(self.products), len(self.activities)))

    @cached_property
    def biosphere_matrix(self) -> sparse.csr_array:
        return as_matrix(self.biosphere, (len(self.flows), len(self.activities)))

    @cached_property
    def maker(self) -> NDArray[np.intp]:
        """For each product's row: the column of the activity that makes it. Usually the same position."""
        if self.products == self.activities:
            return np.arange(len(self.products))
        made = self.technosphere[~self.technosphere["flip"]]
        made["amount"] = 1
        return maximum_bipartite_matching(as_matrix(made, self.technosphere_matrix.shape), "column").astype(np.intp)

    @cached_property
    def _uses(self) -> sparse.csr_array:
        """From each product to those that its maker takes or displaces."""
        return sparse.csr_array(self.technosphere_matrix[:, self.maker].T != 0)

    def behind(self, row: int) -> list[NodeRow]:
        """The activities that a product rests on, at any depth, the nearest first."""
        reached = breadth_first_order(self._uses, row, return_predecessors=False)
        return [self.activities[column] for column in self.maker[reached]]

    @cached_property
    def factorisation(self) -> Factorisation:
        try:
            return Factorisation(self.technosphere_matrix, makers=self.maker)
        except Singular as error:
            raise LeadlcaError(_singular(quoted(self.flows_behind), [])) from error

    def factors(self, method: Method | ProjectMethod) -> Floats:
        """The factor of each flow; zero where the method does not know it."""
        return np.array([factor_of(flow, method) or 0.0 for flow in self.flows], dtype=float)

    def matching_factors(self, method: Method | ProjectMethod) -> Floats:
        """The factor of each flow. A method that matches nothing in one of the databases is an error."""
        factors = self.factors(method)
        for database, rows in self.flows_behind.items():
            if factors[rows].any():
                continue
            cause = Text(
                "The method '{method}' matches no elementary flow behind '{database}', which would score 0.",
                method=method.name,
                database=database,
            )
            some = quoted(dict.fromkeys(self.flows[row].name for row in rows), limit=5)
            held = Text("Its flows are {some}.", some=some) if some else Text("It has no flows.")
            raise refusal(cause, held + (_NAME_THE_GASES if isinstance(method, Method) else _ANOTHER_METHOD))
        return factors

    def scores_of(self, factors: Floats) -> Floats:
        """The life-cycle score of one unit of each product, from the flows' factors. A plant's may follow those."""
        return self.factorisation.scores(self.biosphere_matrix.T @ factors[: len(self.flows)])

    def scores(self, method: Method | ProjectMethod) -> Floats:
        return self.scores_of(self.matching_factors(method))


def _singular(names: Text, idle: list[str]) -> Finding:
    return Finding(
        Text("The matrix of {names} is singular.", names=names),
        Text("These make nothing, or use all that they make: {idle}.", idle=quoted(idle))
        if idle
        else Text("Look for a loop that uses all that it makes."),
    )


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
            queries.require_databases(bd, *wanted)
            names = [name for name in queries.with_dependencies(bd, wanted) if name in bd.databases]
            ours = (name for name in names if name not in done and not queries.is_plug_in(bd, name))
            edited = [name for name in ours if queries.is_stale(bd, name)]
            if not edited:
                state = (*wanted, *(queries.state_of(bd, name) for name in names))
                if state not in _latest:
                    _latest.clear()
                    _latest[state] = _Databases(bd, wanted, names).solvable()
                return _latest[state]
        with entered(project, write=True) as bd:
            for name in edited:
                with suppress(LeadlcaError):  # it stays stale, and is read from its table of exchanges
                    queries.process_database(bd, name)
        done += edited


class _Databases:
    """The nodes and the entries of some databases, by node number."""

    def __init__(self, bd: Any, wanted: list[str], names: list[str]) -> None:
        parts = {name: queries.database_entries(bd, name) for name in names}
        self._bd, self._nodes = bd, {node.id: node for node in queries.node_rows(bd, names) if node.id}
        used = {name: _distinct(biosphere["row"]) for name, (_, biosphere) in parts.items()}
        self._behind = {
            name: np.concatenate([used[other] for other in queries.with_dependencies(bd, [name]) if other in used])
            for name in wanted
        }
        self._technosphere, self._biosphere = (stacked(side) for side in zip(*parts.values(), strict=True))
        self._products = _reference_products(self._technosphere)
        self._dropped = queries.dropped_exchanges(bd, names)

    def solvable(self) -> Background:
        broken = dict(self._faults())
        background = self._without(broken)
        with suppress(LeadlcaError):
            if not background.activities or background.factorisation:
                return background
        for loop in singular_loops(sparse.csr_array(background.technosphere_matrix[:, background.maker])):
            members = [background.activities[column] for column in background.maker[loop]]
            problem = _singular(quoted([members[0].key[0]]), [node.label for node in members])
            broken |= dict.fromkeys((node.id for node in members), problem)
        return self._without(broken)

    def _faults(self) -> Iterator[tuple[int, Finding]]:
        """Each activity that has no product, an amount that is no number, or a supplier that is gone."""
        nodes, dangling = self._nodes, cache(queries.with_missing_inputs)
        technosphere, biosphere = (
            part if (known := _among(part["col"], nodes)).all() else part.compress(known)
            for part in (self._technosphere, self._biosphere)
        )
        unmade = technosphere[~_among(technosphere["row"], self._products.values()) & (technosphere["amount"] != 0)]
        for product, activity in unmade[["row", "col"]].tolist():
            yield activity, _unpaired(nodes[activity], nodes.get(product))
        for activity in set(_distinct(technosphere["col"]).tolist()) - self._products.keys():
            yield activity, _unpaired(nodes[activity], None)
        for part in (technosphere, biosphere):
            for activity in np.unique(part["col"][~np.isfinite(part["amount"])]).tolist():
                cause = Text("An amount of '{node}' is no number.", node=nodes[activity].label)
                yield activity, Finding(cause, queries.REPAIR)
            for activity in np.unique(part["col"][~_among(part["row"], nodes)]).tolist():
                database, code = nodes[activity].key
                yield activity, _supplier_gone(self._bd, nodes[activity], is_deleted=code in dangling(database))

    def _without(self, broken: Mapping[int, Finding]) -> Background:
        nodes, technosphere, biosphere = self._nodes, self._technosphere, self._biosphere
        gone = self._products.keys() - nodes.keys()  # deleted since the arrays were made
        lost = self._with_users(broken.keys() | gone)
        made = technosphere[~technosphere["flip"] & _among(technosphere["col"], lost)]
        kept = {activity: product for activity, product in self._products.items() if activity not in lost}
        columns, rows = (np.array(sorted(side), np.int64) for side in (kept, kept.values()))
        flows = _distinct(biosphere["row"][_among(biosphere["col"], columns)])
        # A link names an activity, or the product node that it makes.
        linked = dict(made[~np.isin(made["row"], rows)][["row", "col"]].tolist()) | {number: number for number in lost}
        return Background(
            products=tuple(nodes[number] for number in rows.tolist()),
            activities=tuple(nodes[number] for number in columns.tolist()),
            flows=tuple(read_flows([nodes[number] for number in flows.tolist()])),
            technosphere=_placed(technosphere, rows, columns),
            biosphere=_placed(biosphere, flows, columns),
            flows_behind={name: np.flatnonzero(np.isin(flows, used)) for name, used in self._behind.items()},
            dropped=self._dropped,
            unsolvable={
                nodes[number].key: broken[lost[activity]]
                for number, activity in linked.items()
                if number in nodes and lost[activity] in broken
            },
        )

    def _with_users(self, broken: set[int]) -> dict[int, int]:
        """These activities and all that draw on them, however indirectly, each with one of these that it reaches."""
        reaches = {number: number for number in sorted(broken)}
        if not broken:
            return reaches
        used = np.sort(self._technosphere[self._technosphere["amount"] != 0][["row", "col"]], order="row")
        rows, columns = used["row"].copy(), used["col"].copy()
        waiting = list(reaches)
        for supplier in waiting:
            product = self._products.get(supplier, supplier)
            for user in columns[rows.searchsorted(product) : rows.searchsorted(product, "right")].tolist():
                if user not in reaches:
                    reaches[user] = reaches[supplier]
                    waiting.append(user)
        return reaches


def _supplier_gone(bd: Any, node: NodeRow, *, is_deleted: bool) -> Finding:
    name = node.key[0]
    if missing := [other for other in queries.with_dependencies(bd, [name]) if other not in bd.databases]:
        return queries.missing_database(bd, missing[0])
    if is_deleted:
        cause = Text(
            "'{node}' in '{name}' has an exchange with a node that no longer exists.", node=node.label, name=name
        )
        return Finding(cause, queries.REPAIR)
    cause = Text(
        "The arrays of database '{name}' refer to nodes that no longer exist: a database that it draws on was "
        "written anew or cut down.",
        name=name,
    )
    return Finding(cause, Text("Run `bw2data.Database({name!r}).process()`.", name=name))


def _unpaired(activity: NodeRow, product: NodeRow | None) -> Finding:
    cause = Text("{names} cannot be solved: products and activities do not pair up.", names=quoted([activity.key[0]]))
    remedy = Text("Give each activity one production exchange, and each product one activity that makes it.")
    return Finding(cause, remedy + Text("See {odd}.", odd=quoted(node.label for node in (activity, product) if node)))


def _placed(part: Entries, rows: NDArray[np.int64], columns: NDArray[np.int64]) -> Entries:
    """The entries in these rows and columns, by their positions."""
    row, column = _positions(part["row"], rows), _positions(part["col"], columns)
    placed = part.compress(kept := (row >= 0) & (column >= 0))
    placed["row"], placed["col"] = row[kept], column[kept]
    return placed


def _reference_products(technosphere: Entries) -> dict[int, int]:
    """Each activity's product, by node number. An activity with none, or one that another makes too, is left out."""
    made = technosphere[~technosphere["flip"]]
    own = np.unique(made["col"][made["row"] == made["col"]])
    paired = dict(zip(own.tolist(), own.tolist(), strict=True))
    # What is left are products that are nodes.
    made = made[~_among(made["col"], own) & ~_among(made["row"], _distinct(technosphere["col"]))]
    if not made.size:
        return paired
    (products, rows), (activities, columns) = (np.unique(made[side], return_inverse=True) for side in ("row", "col"))
    graph = as_matrix(entries(columns, rows, 1.0), (len(activities), len(products)))
    matched = maximum_bipartite_matching(graph, "column")
    contested = set(rows[matched[columns] < 0].tolist())
    pairs = ((column, row) for column, row in enumerate(matched.tolist()) if row >= 0 and row not in contested)
    return paired | {int(activities[column]): int(products[row]) for column, row in pairs}


def _distinct(numbers: Numbers) -> Numbers:
    """In rising order. By hashing, as in `_positions`: NumPy would sort a million entries for each question."""
    import pandas as pd

    return np.sort(pd.unique(np.ascontiguousarray(numbers)))


def _positions(numbers: Numbers, known: Collection[int] | Numbers) -> NDArray[np.intp]:
    """Where each number stands in `known`, which has none twice; -1 if nowhere."""
    import pandas as pd

    return np.asarray(pd.Index(np.fromiter(known, np.int64)).get_indexer(pd.Index(np.ascontiguousarray(numbers))))


def _among(numbers: Numbers, known: Collection[int] | Numbers) -> NDArray[np.bool_]:
    return _positions(numbers, known) >= 0
