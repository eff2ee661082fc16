"""The exact footprint after a change to a few exchanges, from one factorisation of the plant.

The scores s solve s = A s + b. A change ΔA in the rows of a few activities C moves the footprint by

    supply[C] · z,  where  z = (I − ΔA G[:, C])⁻¹ ΔA s  and  G = (I − A)⁻¹

which is the Woodbury identity. Changes that share no exchange are evaluated in one and the same draw.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from leadlca.flowsheet.evaluator import Evaluator
from leadlca.flowsheet.exchanges import ExchangeTable
from leadlca.flowsheet.expressions import Floats, Indices, Input, values_of
from leadlca.flowsheet.graph import Activity
from leadlca.flowsheet.substitution import is_open
from leadlca.lca.calculation import Calculation
from leadlca.rules.gate import flowsheet_constraints

Move = Mapping[Input, float]  # cells, each with its new value
_FEW_ACTIVITIES = 48  # a change to more is solved afresh
_DRAWS_AT_ONCE = 16
_COLUMNS_AT_ONCE = 8  # of G; SuperLU solves eight in a third of the time that they take singly
_NUMBERS_KEPT = 1 << 23  # of G


def _depths(table: ExchangeTable) -> Indices:
    """Over all nodes: a supplier's is below its user's, but for the members of one loop, which share theirs."""
    loops = nx.condensation(nx.DiGraph(zip(table.supplier.tolist(), table.consumer.tolist(), strict=True)))
    depths = np.zeros(len(table.nodes), dtype=np.intp)
    for depth, generation in enumerate(nx.topological_generations(loops)):
        depths[[node for loop in generation for node in loops.nodes[loop]["members"]]] = depth
    return depths


class Perturbations:
    """NaN stands for a change that has no result, as when it closes a loop."""

    def __init__(self, calculation: Calculation) -> None:
        self._calculation, self._sheet, table = calculation, calculation.sheet, calculation.table
        self._table, self._size = table, len(table.activities)
        self._external = calculation.solution.scores[self._size :]
        self._in_plant = np.array([isinstance(node, Activity) and node.kind != "dataset" for node in table.nodes])
        self._lu, self._scores, self._turns = self._solved(table.static)
        self._supply = self._lu.solve(np.eye(1, self._size, self._sheet.demand)[0], trans="T")
        self._depth = _depths(table)
        self._blocks: dict[int, Floats] = {}
        self.static = float(self._scores[self._sheet.demand])

    def _solved(self, amounts: Floats) -> tuple[Any, Floats, Floats]:
        """The factorised I − A, and over all nodes the scores and the solution for a burden of 1 in each process."""
        table, size = self._table, self._size
        matrix = sparse.csc_array((amounts, (table.consumer, table.supplier)), shape=(size, len(table.nodes)))
        lu = splu(sparse.csc_array(sparse.identity(size) - matrix[:, :size]))
        scores, turns = lu.solve(matrix[:, size:] @ self._external), lu.solve(self._in_plant[:size].astype(float))
        return lu, np.concatenate([scores, self._external]), np.concatenate([turns, np.zeros(len(self._external))])

    def with_amounts(self, exchanges: Indices, amounts: Floats) -> float:
        """The footprint where some exchanges have other amounts."""
        change = amounts - self._table.static[exchanges]
        consumers, suppliers = self._table.consumer[exchanges], self._table.supplier[exchanges]
        if not np.isfinite(change).all():
            return math.nan
        if not len(exchanges) or self._depth[suppliers].max() < self._depth[consumers].min():
            return self.static + float(self._supply[consumers] @ (change * self._scores[suppliers]))  # ΔA G is 0
        changed, rows = np.unique(consumers, return_inverse=True)
        try:
            if len(changed) > _FEW_ACTIVITIES:
                every = self._table.static.copy()
                every[exchanges] = amounts
                _, scores, turns = self._solved(every)
                footprint, turns = scores[self._sheet.demand], turns[changed]
            else:
                columns = [self._column(activity) for activity in changed.tolist()]
                delta = np.zeros((len(changed), len(exchanges)))
                delta[rows, np.arange(len(exchanges))] = change
                feedback = delta @ np.array([column[suppliers] for column in columns]).T
                direct = delta @ np.array([self._scores[suppliers], self._turns[suppliers]]).T
                z = np.linalg.solve(np.eye(len(changed)) - feedback, direct)
                footprint = self.static + self._supply[changed] @ z[:, 0]
                turns = self._turns[changed] + z[:, 1] @ np.array([column[changed] for column in columns])
        except (np.linalg.LinAlgError, RuntimeError):  # exactly singular
            return math.nan
        own = self._in_plant[changed]
        return float(footprint) if is_open(turns[own] / self._turns[changed][own]) else math.nan

    def _column(self, activity: int) -> Floats:
        """Of G, over all nodes."""
        block, within = divmod(activity, _COLUMNS_AT_ONCE)
        if block not in self._blocks:
            if len(self._blocks) * _COLUMNS_AT_ONCE * len(self._scores) > _NUMBERS_KEPT:
                self._blocks.clear()
            columns = self._blocks[block] = np.eye(_COLUMNS_AT_ONCE, len(self._scores), activity - within)
            columns[:, : self._size] = self._lu.solve(columns[:, : self._size].T).T
        return self._blocks[block][within]

    @np.errstate(all="ignore")
    def with_moves(self, moves: Sequence[Move], *, constrained: bool) -> Floats:
        """The footprint under each move alone. `constrained` also gives NaN where a constraint is broken."""
        footprints, count = np.full(len(moves), self.static), len(self._table.amounts)
        evaluator, position, _ = self._compiled
        typed = values_of(position)
        for group in self._side_by_side(moves):
            values = np.tile(typed, (len(group), 1))
            for draw, members in enumerate(group):
                for number, _ in members:
                    for cell, value in moves[number].items():
                        if cell in position:
                            values[draw, position[cell]] = value
            for found, members in zip(evaluator(values.T).T, group, strict=True):
                for number, touched in members:
                    exchanges, room = touched[touched < count], touched[touched >= count]
                    broken = constrained and not (found[room] >= 0).all()
                    footprints[number] = math.nan if broken else self.with_amounts(exchanges, found[exchanges])
        return footprints

    def _side_by_side(self, moves: Sequence[Move]) -> Iterator[list[list[tuple[int, Indices]]]]:
        """Batches of draws. A draw holds moves, each with the expressions that it touches and the others do not."""
        dependents = self._compiled[2]
        draws: list[list[tuple[int, Indices]]] = []
        taken: dict[int, int] = {}  # expression -> the draws that change it, as bits
        for number, move in enumerate(moves):
            if touched := sorted({at for cell in move for at in dependents.get(cell, ())}):
                busy = 0
                for at in touched:
                    busy |= taken.get(at, 0)
                free = ~busy & (busy + 1)
                taken.update((at, taken.get(at, 0) | free) for at in touched)
                draws += [[]] if free.bit_length() > len(draws) else []
                draws[free.bit_length() - 1].append((number, np.array(touched)))
        return (draws[start : start + _DRAWS_AT_ONCE] for start in range(0, len(draws), _DRAWS_AT_ONCE))

    @cached_property
    def _compiled(self) -> tuple[Evaluator, dict[Input, int], dict[Input, list[int]]]:
        """The exchanges and then the room within each limit; the position of each cell; what rests on each."""
        room = (side for rule in flowsheet_constraints(self._sheet) for side in rule.room())
        expressions = [*self._table.amounts, *room]
        dependents: dict[Input, list[int]] = {}
        for at, expression in enumerate(expressions):
            for cell in expression.inputs:
                dependents.setdefault(cell, []).append(at)
        return Evaluator(expressions, list(dependents)), {cell: at for at, cell in enumerate(dependents)}, dependents
