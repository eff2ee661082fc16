"""The stages of the model, one after the other.

flowsheet graph -> inventory -> system expansion -> timing -> allocation -> suppliers' studies -> exchange table
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar

import networkx as nx

from leadlca.flowsheet.adjustment import Reconciled
from leadlca.flowsheet.allocation import Sourcing, Users, allocate
from leadlca.flowsheet.amounts import amount
from leadlca.flowsheet.exchanges import ExchangeTable, exchange_table
from leadlca.flowsheet.expressions import Input, inputs_of
from leadlca.flowsheet.graph import Activity, FlowNode, Graph, Link, Stream, flowsheet_graph
from leadlca.flowsheet.inventory import Linker, dataset_nodes, expand_system, inventory_graph
from leadlca.flowsheet.joining import SupplierStudy, bought_from_studies, join_suppliers, link_purchases
from leadlca.flowsheet.plant import Plant
from leadlca.flowsheet.rules import Allocation, choose_allocations
from leadlca.flowsheet.timing import weigh_by_period
from leadlca.study.rows import Flow, Process
from leadlca.study.schema import Row
from leadlca.study.settings import Settings, describing

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Flowsheet:
    """A plant's graphs. Those from `allocated` on can be had only once the gate has found no error."""

    product: str  # the declared one, as its product row spells it
    graph: Graph
    expanded: Graph
    allocations: Mapping[Process, Allocation]  # of the processes with several products
    reconciliation: Reconciled | None = None  # which gave the rows their figures
    _worked_out: dict[object, Any] = field(default_factory=dict, init=False, repr=False)

    def once(self, work_out: Callable[["Flowsheet"], T]) -> T:
        """What several readers need of this flowsheet, worked out only once."""
        if work_out not in self._worked_out:
            self._worked_out[work_out] = work_out(self)
        return self._worked_out[work_out]

    @property
    def plant(self) -> Plant:
        return self.graph.graph["plant"]

    @cached_property
    def links(self) -> Mapping[Flow, Link]:
        """What each live row is linked to."""
        return self.graph.graph["links"]

    @cached_property
    def streams(self) -> Mapping[FlowNode, Stream]:
        return nx.get_node_attributes(self.graph, "stream")

    @cached_property
    def sourcing(self) -> Mapping[Stream, Sourcing]:
        return {stream: Sourcing(self.plant, stream) for stream in self.streams.values()}

    @cached_property
    def allocated(self) -> Graph:
        return allocate(self.expanded, self.allocations, self.sourcing)

    @cached_property
    def suppliers(self) -> tuple[SupplierStudy, ...]:
        """The suppliers' studies of all tiers, each once, the nearest first."""
        direct = [footprint.study for footprint in bought_from_studies(self.allocated)]
        return tuple(dict.fromkeys([*direct, *(further for study in direct for further in study.sheet.suppliers)]))

    @property
    def chain(self) -> tuple["Flowsheet", ...]:
        """This flowsheet, and those of its suppliers' studies."""
        return self, *(study.sheet for study in self.suppliers)

    @cached_property
    def purchases(self) -> Graph:
        return link_purchases(self.allocated)

    @cached_property
    def joined(self) -> Graph:
        if not self.suppliers:
            return self.allocated
        graphs = ((sheet.allocated, sheet.purchases) for sheet in self.chain)
        return join_suppliers(dict(zip((None, *self.suppliers), graphs, strict=True)))

    @cached_property
    def table(self) -> ExchangeTable:
        """The exchanges of the whole supply chain, with the study's own processes first."""
        return exchange_table(self.joined)

    @property
    def source(self) -> Mapping[FlowNode, Activity]:
        """What supplies each product and treatment."""
        return self.allocated.graph["source"]

    @property
    def users(self) -> Mapping[Flow, Users]:
        """The activities that share each row."""
        return self.allocated.graph["users"]

    @cached_property
    def index(self) -> Mapping[Activity, int]:
        return {activity: position for position, activity in enumerate(self.table.activities)}

    @cached_property
    def products(self) -> Mapping[str, int]:
        """The activity that supplies each product that is measured by mass, in the order of the processes."""
        own = self.table.own_activities.values()
        made = (FlowNode("product", activity.product) for activity in own if activity.process and not activity.treats)
        return {node.name: self.index[self.source[node]] for node in made if self.source[node].unit.dimension == "mass"}

    @property
    def demand(self) -> int:
        return self.products[self.product]

    @cached_property
    def settings(self) -> Settings:
        """The study's keys, with the grade, the id and the description of the declared product."""
        plant = self.plant
        return describing(plant.study.settings, plant.listed(self.product), is_own=self.product == plant.declared)

    @property
    def country(self) -> str:
        """Where most of the declared product leaves the factory gate."""
        stream = self.streams[FlowNode("product", self.product)]
        return self.plant.country(self.plant.process_of[max(stream.made, key=lambda row: stream.dried[row].value)])

    def declaring(self, product: str) -> "Flowsheet":
        """The same graphs and exchanges, with another of the `products` declared."""
        other = replace(self, product=product)
        shared = ("links", "streams", "sourcing", "allocated", "suppliers", "joined", "table", "index", "products")
        vars(other).update({name: getattr(self, name) for name in shared})
        return other

    def with_graph(self, joined: Graph) -> "Flowsheet":
        """The same study, with another graph in place of that of its supply chain."""
        other = replace(self)
        vars(other).update(allocated=self.allocated, suppliers=(), joined=joined)
        return other

    def supplier_with(self, row: Row) -> SupplierStudy | None:
        """The supplier's study that has a row. None for one of this study, or an embedded one."""
        return self._suppliers_rows.get(row)

    @cached_property
    def _suppliers_rows(self) -> Mapping[Row, SupplierStudy]:
        own = {figure.row for figure in self.inputs}
        rows = ((figure.row, study) for study in self.suppliers for figure in study.sheet.inputs)
        return {row: study for row, study in rows if not row.embedded and row not in own}

    @cached_property
    def leading_to_product(self) -> set[Activity]:
        """The declared product's activity, and those that it rests on."""
        declared = self.table.activities[self.demand]
        return {declared, *(node for node in nx.ancestors(self.allocated, declared) if isinstance(node, Activity))}

    @cached_property
    def upstream(self) -> tuple[Process, ...]:
        """The processes that the declared product rests on, and those that serve them."""
        makers = {activity.process for activity in self.leading_to_product}
        return tuple(process for process, host in self.plant.host.items() if host in makers)

    @cached_property
    def inputs(self) -> tuple[Input, ...]:
        """The study's own cells that the model reads. A row that carries no burden still counts in a balance."""
        weights = (weight for allocation in self.allocations.values() for weight in allocation.weights.values())
        table = self.table
        own = (table.amounts[at] for at, total in enumerate(table.total_index) if table.totals[total].study is None)
        return tuple(inputs_of([*map(amount, self.plant.flows), *weights, *own]))


def make_flowsheet(
    plant: Plant, product: str, rules: Mapping[Process, str], linker: Linker, *, by_location: bool = False
) -> Flowsheet:
    """`rules` and `by_location` are the options that go before the study's own choices."""
    graph, nodes = flowsheet_graph(plant, by_location=by_location), dataset_nodes(linker)
    expanded = weigh_by_period(expand_system(inventory_graph(graph, nodes), nodes))
    return Flowsheet(product, graph, expanded, choose_allocations(graph, rules))
