"""Allocated graph -> exchange table: what bw2calc, `build`, the exports and every analysis read."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np

from leadlca.flowsheet.expressions import Expression, Floats, Indices, values_of
from leadlca.flowsheet.graph import Activity, Elementary, Graph, Line, Linked, Node, Scope, activities_in
from leadlca.flowsheet.joining import SupplierStudy, study_behind
from leadlca.grouping import grouped_by
from leadlca.study.rows import Flow


@dataclass(frozen=True, eq=False)
class Total:
    """The period's use of one node by one row, before allocation, in that node's unit (dry, for an activity)."""

    node: int
    amount: Expression  # negative for a credit
    users: tuple[int, ...]  # the activities that share it
    own_line: Line | None  # None where burden is only passed on: intermediates, and a data set's own factor
    flow: Flow | None  # the row behind it, also for intermediates
    study: SupplierStudy | None  # the supplier's study that has the row
    split: Mapping[Scope, Line]  # for the parts of a supplier's burden that keep their scope

    @property
    def line(self) -> Line | None:
        """Its line in the buyer's result. A supplier's rows have none, as they only pass burden on."""
        return None if self.study else self.own_line

    @property
    def arises(self) -> bool:
        """Whether it is a burden of the plant in this period."""
        return self.line is not None and self.line.flow.role != "stock"

    @property
    def is_credit(self) -> bool:
        return self.own_line is not None and self.own_line.kind == "credit"


@dataclass(frozen=True, eq=False)
class ExchangeTable:
    """Each total gives one exchange for each of its users. Nodes are numbered with the activities first."""

    activities: tuple[Activity, ...]
    externals: tuple[Linked | Elementary, ...]
    totals: tuple[Total, ...]
    amounts: tuple[Expression, ...]  # for each exchange: per unit of its consumer, negative for a credit
    shares: tuple[Expression, ...]  # for each exchange: the part of its total that it takes
    studies: tuple[SupplierStudy | None, ...]  # for each activity: the supplier's study that has it

    @cached_property
    def own_activities(self) -> dict[int, Activity]:
        return {index: activity for index, activity in enumerate(self.activities) if self.studies[index] is None}

    @cached_property
    def joined(self) -> frozenset[int]:
        """The activities of the data sets that take a product from a supplier's study."""
        return frozenset(index for index, activity in enumerate(self.activities) if study_behind(activity.dataset))

    @cached_property
    def nodes(self) -> tuple[Node, ...]:
        return self.activities + self.externals

    @cached_property
    def factor_totals(self) -> dict[int, list[Total]]:
        """For the activity of each typed factor: what one unit of it emits, gas by gas."""
        factors = {index for index, activity in enumerate(self.activities) if activity.kind == "dataset"} - self.joined
        return grouped_by((term for term in self.totals if term.users[0] in factors), lambda term: term.users[0])

    def behind(self, node: int) -> list[int]:
        """A node that a line takes, and all that it stands for: a factor's gases, or a supplier's chain."""
        if node in self.joined:
            return sorted({node, *nx.ancestors(self._graph, node)})
        return [node, *(gas.node for gas in self.factor_totals.get(node, ()))]

    @cached_property
    def _graph(self) -> "nx.DiGraph[int]":
        return nx.DiGraph(zip(self.supplier.tolist(), self.consumer.tolist(), strict=True))

    @cached_property
    def total_index(self) -> Indices:
        """For each exchange: the total that it is part of."""
        return np.repeat(np.arange(len(self.totals)), [len(term.users) for term in self.totals])

    @cached_property
    def consumer(self) -> Indices:
        """For each exchange: the activity that has it."""
        return np.array([user for term in self.totals for user in term.users], dtype=np.intp)

    @cached_property
    def supplier(self) -> Indices:
        """For each exchange: the node that it takes from, displaces, or emits."""
        return np.array([term.node for term in self.totals], dtype=np.intp)[self.total_index]

    @cached_property
    def static(self) -> Floats:
        """The amount of each exchange at the typed figures."""
        return values_of(self.amounts)

    @cached_property
    def outputs(self) -> Floats:
        """The period's output of each activity, as weighed."""
        return values_of(activity.output for activity in self.activities)


_Group = list[tuple[Node, Activity, dict[str, Any]]]


def exchange_table(joined: Graph) -> ExchangeTable:
    """Totals stand study by study in the order of the rows, and a data set's own factor before its first use."""
    studies = dict(joined.nodes(data="study"))
    rank = {study: number for number, study in enumerate(dict.fromkeys([None, *studies.values()]))}
    grouped: dict[tuple[int, ...], _Group] = {}
    factors: dict[Node, list[_Group]] = {}
    for supplier, user, order, edge in joined.edges(keys=True, data=True):
        if order:
            grouped.setdefault((rank[studies[user]], *order), []).append((supplier, user, edge))
        else:
            factors.setdefault(user, []).append([(supplier, user, edge)])
    groups: list[_Group] = []
    for order in sorted(grouped):
        groups += (*factors.pop(grouped[order][0][0], ()), grouped[order])
    groups += (gas for gases in factors.values() for gas in gases)  # of the rows of a mix that have no share in it

    making = [node for node in activities_in(joined) if node.kind != "dataset"]
    nodes = dict.fromkeys([*making, *(node for group in groups for node in group[0][:2])])
    activities = tuple(node for node in nodes if isinstance(node, Activity))
    externals = tuple(node for node in nodes if not isinstance(node, Activity))
    index = {node: position for position, node in enumerate(activities + externals)}
    totals, edges = [], []
    for group in groups:
        group.sort(key=lambda exchange: index[exchange[1]])
        (supplier, user, first), users = group[0], tuple(index[user] for _, user, _ in group)
        behind = first["line"], first["row"], studies[user], first.get("split", {})
        totals.append(Total(index[supplier], first["total"], users, *behind))
        edges += [edge for *_, edge in group]
    amounts, shares = (tuple(edge[name] for edge in edges) for name in ("amount", "share"))
    return ExchangeTable(activities, externals, tuple(totals), amounts, shares, tuple(map(studies.get, activities)))
