"""The plant solved for many sets of values at once. The last axis of every array is the draw.

    score of an activity = its own burden + Σ amount × score, over what it takes from other processes

Its own burden is what it emits and buys. That needs no solving, so it is one expression, in which all that is not
drawn is added up beforehand, and a process's rows are summed once for all the products that share them.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from leadlca.flowsheet.contributions import supplier_scopes
from leadlca.flowsheet.evaluator import Evaluator
from leadlca.flowsheet.exchanges import ExchangeTable, Total
from leadlca.flowsheet.expressions import Constant, Expression, Floats, Input, Mask, total, values_of
from leadlca.flowsheet.graph import Linked
from leadlca.flowsheet.substitution import Substitution
from leadlca.lca.calculation import Calculation
from leadlca.standards.profile import BY_SCOPE

SCOPES = tuple(bucket.name for bucket in BY_SCOPE)
_NO_SCOPE = -1  # of burden that is only passed on
_NUMBERS_AT_ONCE = 1 << 18  # per array, so that a batch stays in the processor's cache


class PlantScores(NamedTuple):
    scores: Floats  # (nodes, draws): of a unit of each
    overdrawn: Mask  # the draws in which a loop uses more than it makes
    terms: Floats  # the amounts that processes take from each other, then their own burdens by scope


class _OwnBurden(NamedTuple):
    activity: int
    scope: int
    per_unit: Expression


class Solver:
    """The plant as a function of some of its cells. It holds only arrays, so it can be sent to a worker.

    With cells that are `held` as typed, whatever they rest on, it gives scores but no scopes.
    """

    def __init__(self, calculation: Calculation, inputs: Sequence[Input], held: Collection[Input] = ()) -> None:
        table, self.demand = calculation.table, calculation.sheet.demand
        self.links = np.flatnonzero([isinstance(node, Linked) for node in table.nodes])
        self._nodes, known = len(table.nodes), _outside_scores(table, calculation.solution.scores)
        inner = np.flatnonzero(~np.isin(table.supplier, list(known)))
        own, by_node = list(_own_burdens(table, known)), {node: [score] for node, score in known.items()}
        for burden in own:
            by_node.setdefault(burden.activity, []).append(burden.per_unit)
        expressions = [total(by_node.get(node, ())) for node in range(self._nodes)]
        expressions += [table.amounts[exchange] for exchange in inner]
        own = [] if held else [burden for burden in own if burden.scope != _NO_SCOPE]
        links = [known[node] for node in self.links.tolist()]
        self._link_scores = values_of(links)[:, None]
        self._evaluator = Evaluator([*expressions, *(burden.per_unit for burden in own)], [*inputs, *links], held)

        suppliers, consumers = table.supplier[inner], table.consumer[inner]
        totals = [table.totals[index] for index in table.total_index[inner]]
        scopes = np.array([*map(_scope, totals), *(burden.scope for burden in own)], dtype=np.intp)
        passed_on, self._lines = (np.flatnonzero((scopes[: len(inner)] == _NO_SCOPE) == side) for side in (True, False))
        self._scoring = Substitution(np.arange(len(inner)), suppliers, consumers, 1 / table.outputs)
        self._supplying = Substitution(passed_on, consumers, suppliers, table.outputs)
        self._consumers = np.array([*consumers, *(burden.activity for burden in own)], dtype=np.intp)
        self._activities, self._suppliers = len(table.activities), suppliers[self._lines]
        self._by_scope = sparse.csr_array(scopes == np.arange(len(SCOPES))[:, None], dtype=float)
        self._kept, self._splits = supplier_scopes(table), []
        for kept in self._kept.scopes:
            split = np.flatnonzero([kept in totals[line].split for line in self._lines])
            self._splits.append((kept, split, self._by_scope[:, self._lines[split]]))
        self._amounts = Evaluator(table.amounts, inputs) if self._splits and not held else None
        widest = max(len(table.amounts), self._evaluator.size // 2, self._scoring.loop_entries, 32)
        self.batch = max(1, _NUMBERS_AT_ONCE // widest)

    def solve(self, values: Floats, link_scores: Floats | None = None) -> PlantScores:
        """At (inputs, draws) `values`, and at the (links, draws) scores of a drawn background."""
        found = self._evaluator(values, self._link_scores if link_scores is None else link_scores)
        scores, terms = found[: self._nodes], found[self._nodes :]
        return PlantScores(scores, self._scoring.solve(scores, terms), terms)

    def scopes(self, values: Floats, solved: PlantScores) -> Floats:
        """(scopes, draws), which add up to the footprint."""
        supply = np.zeros((self._activities, values.shape[1]))
        supply[self.demand] = 1
        self._supplying.solve(supply, solved.terms)
        burdens = supply[self._consumers]
        burdens *= solved.terms
        taken = burdens[self._lines]
        burdens[self._lines] *= solved.scores[self._suppliers]
        scopes = np.asarray(self._by_scope @ burdens)
        kept = self._kept.scores(self._amounts(values), solved.scores) if self._amounts else {}
        for scope, split, by_scope in self._splits:
            moved = taken[split] * kept[scope][self._suppliers[split]]
            scopes -= by_scope @ moved
            scopes[SCOPES.index(scope)] += moved.sum(axis=0)
        return scopes


def _scope(whole: Total) -> int:
    return SCOPES.index(whole.line.scope) if whole.line else _NO_SCOPE


def _outside_scores(table: ExchangeTable, static: Floats) -> dict[int, Expression]:
    """Of a unit of each elementary flow, link and typed factor."""
    scores: dict[int, Expression] = {
        node: Constant(float(static[node])) for node in range(len(table.activities), len(table.nodes))
    }
    for node, gases in table.factor_totals.items():
        scores[node] = total(gas.amount * scores[gas.node] for gas in gases)
    return scores


def _own_burdens(table: ExchangeTable, scores: Mapping[int, Expression]) -> Iterator[_OwnBurden]:
    """Of the activities that have no score yet, from the nodes that have."""
    pools: dict[tuple[tuple[int, ...], int], list[Expression]] = defaultdict(list)
    shares, first = {}, 0
    for whole in table.totals:
        if whole.node in scores and whole.users[0] not in scores:
            pools[whole.users, _scope(whole)].append(whole.amount * scores[whole.node])
            shares[whole.users] = table.shares[first : first + len(whole.users)]
        first += len(whole.users)
    for (users, scope), burdens in pools.items():
        pooled = total(burdens)
        for user, share in zip(users, shares[users], strict=True):
            yield _OwnBurden(user, scope, pooled * (share / table.activities[user].output))
