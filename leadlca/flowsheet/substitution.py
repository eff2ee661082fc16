"""A linear system over some exchanges, solved for many draws at once. The last axis of every array is the draw.

A loop that consumes all that it makes is closed: its matrix is singular, or its solution is nonsense.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from leadlca.flowsheet.expressions import Floats, Indices, Mask
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.graph import Activity

_MOST_TURNS = 1e7  # beyond this, rounding decides the result


def is_open(turns: Floats) -> Mask:
    """Whether a loop's gain is below 1, from the times that a unit goes round: the solution of (I − A) x = 1."""
    return np.asarray(((turns > 0) & (turns < _MOST_TURNS)).all(axis=-1))


def closed_loops(sheet: Flowsheet) -> Iterator[list[Activity]]:
    table, graph = sheet.table, sheet.allocated
    inside = table.supplier < (size := len(table.activities))
    supplier, consumer = table.supplier[inside], table.consumer[inside]
    # The fraction of each activity's output that each other one takes.
    fractions = table.static[inside] * table.outputs[consumer] / table.outputs[supplier]
    taken = sparse.csr_array((fractions, (supplier, consumer)), shape=(size, size))
    for loop in nx.strongly_connected_components(graph):
        if len(loop) > 1 or graph.has_edge(*loop, *loop):
            members = sorted(sheet.index[activity] for activity in loop)
            matrix = sparse.csc_array(sparse.identity(len(members)) - taken[members][:, members])
            try:
                turns = splu(matrix).solve(np.ones(len(members)))
            except RuntimeError:  # exactly singular
                turns = np.array([np.inf])
            if not is_open(turns):
                yield [table.activities[member] for member in members]


class _Pivot(NamedTuple):
    """Entries are numbered, and entry `k` is member `k`'s own."""

    member: int
    users: Indices  # the later members whose rows hold this one
    column: Indices  # those entries
    sources: Indices  # the later members that its row holds
    row: Indices  # those entries
    changed: Indices  # the entry of each user and source


class Elimination:
    """Solves x[row] = wanted[row] + Σ amount × x[column], over the exchanges among the `size` members of a loop.

    By Gaussian elimination with each member's own output as its pivot, holding only the entries that can be non-zero.
    """

    def __init__(self, rows: Indices, columns: Indices, size: int) -> None:
        numbers = {(member, member): member for member in range(size)}

        def entries(pairs: list[tuple[int, int]]) -> Indices:
            return np.array([numbers.setdefault(pair, len(numbers)) for pair in pairs], dtype=np.intp)

        pairs = list(zip(rows.tolist(), columns.tolist(), strict=True))
        given, graph = entries(pairs), nx.DiGraph(pairs)
        self._size, self._pivots = size, list[_Pivot]()
        while graph:
            member = min(graph, key=lambda node: len(graph.pred[node]) * len(graph.succ[node]))  # Markowitz's rule
            users, sources = (sorted(set(side[member]) - {member}) for side in (graph.pred, graph.succ))
            graph.remove_node(member)
            graph.add_edges_from(filled := [(user, source) for user in users for source in sources])
            column, row = entries([(user, member) for user in users]), entries([(member, each) for each in sources])
            self._pivots.append(
                _Pivot(member, np.array(users, np.intp), column, np.array(sources, np.intp), row, entries(filled))
            )
        self.entries = len(numbers)
        self._placer = sparse.csr_array(
            (-np.ones(len(given)), (given, np.arange(len(given)))), (self.entries, len(given))
        )

    def solve(self, amounts: Floats, wanted: Floats) -> Floats:
        """`wanted` is (members, cases, draws), and is overwritten. A singular draw gives NaN."""
        matrix = self._placer @ amounts
        matrix[: self._size] += 1
        with np.errstate(all="ignore"):
            for member, users, column, _, row, changed in self._pivots:
                factors = (matrix[column] / matrix[member])[:, None]
                matrix[changed] -= (factors * matrix[row]).reshape(-1, matrix.shape[1])
                wanted[users] -= factors * wanted[member]
            for member, _, _, sources, row, _ in reversed(self._pivots):
                for source, entry in zip(sources, row, strict=True):
                    wanted[member] -= matrix[entry] * wanted[source]
                wanted[member] /= matrix[member]
        wanted[:, :, (matrix[: self._size] == 0).any(axis=0)] = np.nan
        return wanted


@dataclass(frozen=True)
class _Step:
    """Nodes whose sources are all known by now, but for those in `loops` that take from each other."""

    targets: Indices
    exchanges: Indices
    adder: sparse.csr_array  # (targets, exchanges): adds each exchange to its target
    loops: tuple[tuple[Indices, Indices, Elimination], ...]  # the members of each, and the exchanges among them


class Substitution:
    """Solves x[target] += amount × x[source] over some exchanges: in order, and loops by elimination.

    `size` is the x at which each node stands for the period's whole output.
    """

    def __init__(self, exchanges: Indices, source: Indices, target: Indices, size: Floats) -> None:
        self._source, self._target, self._size = source, target, size
        self._steps: list[_Step] = []
        groups = nx.condensation(nx.DiGraph(zip(source[exchanges].tolist(), target[exchanges].tolist(), strict=True)))
        group = np.zeros(max(source.max(initial=0), target.max(initial=0)) + 1, dtype=np.intp)
        for node, number in groups.graph["mapping"].items():
            group[node] = number
        into, inside = group[target[exchanges]], group[target[exchanges]] == group[source[exchanges]]
        for generation in nx.topological_generations(groups):
            arriving = np.isin(into, generation)
            outer = exchanges[arriving & ~inside]
            targets, rows = np.unique(target[outer], return_inverse=True)
            adder = sparse.csr_array(
                (np.ones(len(outer)), (rows, np.arange(len(outer)))), shape=(len(targets), len(outer))
            )
            within = (exchanges[inside & (into == number)] for number in np.unique(into[arriving & inside]))
            self._steps.append(_Step(targets, outer, adder, tuple(map(self._loop, within))))
        self.loop_entries = max((loop.entries for step in self._steps for *_, loop in step.loops), default=0)

    def _loop(self, exchanges: Indices) -> tuple[Indices, Indices, Elimination]:
        members = np.unique(self._target[exchanges])
        rows, columns = (np.searchsorted(members, ends[exchanges]) for ends in (self._target, self._source))
        return members, exchanges, Elimination(rows, columns, len(members))

    def solve(self, x: Floats, amounts: Floats) -> Mask:
        """In place. Returns the draws in which a loop uses more than it makes."""
        overdrawn = np.zeros(x.shape[1], dtype=bool)
        for step in self._steps:
            if len(step.exchanges):
                x[step.targets] += step.adder @ (amounts[step.exchanges] * x[self._source[step.exchanges]])
            for members, exchanges, loop in step.loops:
                size = self._size[members, None]
                found = loop.solve(amounts[exchanges], np.stack(np.broadcast_arrays(x[members], size), axis=1))
                x[members] = found[:, 0]
                overdrawn |= np.isfinite(found[:, 0]).all(axis=0) & ~is_open((found[:, 1] / size).T)
        return overdrawn
