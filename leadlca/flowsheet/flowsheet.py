"""From a plant to its exchange table: link, allocate, split, book."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import networkx as nx

from leadlca.flowsheet.allocation import Allocation, allocate, products_of
from leadlca.flowsheet.booking import Ledger
from leadlca.flowsheet.exchanges import Activity, ExchangeTable
from leadlca.flowsheet.factor_rules import check_factor_tables
from leadlca.flowsheet.linking import End, Link, flowsheet_graph, link_rows
from leadlca.flowsheet.lookup import Mix
from leadlca.flowsheet.loops import refuse_closed_loops
from leadlca.flowsheet.parameters import Parameters, Quantity
from leadlca.flowsheet.plant import Plant
from leadlca.flowsheet.splitting import AllocatedGraph, Bearers, Linker
from leadlca.flowsheet.streams import Stream, check_streams, find_streams
from leadlca.flowsheet.transport import book_leg
from leadlca.problems import Problems
from leadlca.study.rows import Flow, Process


@dataclass(frozen=True, eq=False)
class Flowsheet:
    plant: Plant
    product: str  # the declared one, as its product row spells it
    links: Mapping[Flow, Link]  # for each row that is not zero
    graph: "nx.MultiDiGraph[Any]"
    streams: Mapping[End, Stream]
    allocations: Mapping[Process, Allocation]  # of the processes with several products
    bearers: Mapping[Flow, Bearers]
    source: Mapping[End, Activity]  # what supplies each product and treatment
    table: ExchangeTable

    @cached_property
    def index(self) -> Mapping[Activity, int]:
        return {activity: position for position, activity in enumerate(self.table.activities)}

    @cached_property
    def products(self) -> Mapping[str, int]:
        """The activity that supplies each product that is measured by mass."""
        weighed = ((end, activity) for end, activity in self.source.items() if activity.unit.dimension == "mass")
        return {end.name: self.index[activity] for end, activity in weighed if end.kind == "product"}

    @property
    def demand(self) -> int:
        return self.products[self.product]

    def amount(self, row: Flow) -> Quantity:
        """A row's amount as a parameter of the exchange table."""
        return Quantity(1.0, (self._parameter[row],))

    @cached_property
    def _parameter(self) -> Mapping[object, int]:
        return {parameter.row: index for index, parameter in enumerate(self.table.parameters)}


def make_flowsheet(
    plant: Plant, product: str, rules: Mapping[Process, str], grid: Mix | None, linker: Linker, problems: Problems
) -> Flowsheet:
    """Raises every error in `problems`, earlier ones included. `rules` and `grid` are the options that override."""
    check_factor_tables(plant.study, problems)
    links = link_rows(plant, grid, problems)
    graph = flowsheet_graph(plant, links)
    streams = find_streams(plant, graph, problems)
    check_streams(plant, streams.values(), links, problems)

    parameters = Parameters()
    for row in plant.flows:
        parameters.of(row)  # a row that carries no burden still counts in a balance
    allocations = {}
    for process in plant.processes.values():
        products = products_of(plant, process, links)
        if split := allocate(plant, process, products, rules.get(process), parameters, problems):
            allocations[process] = split

    allocated = AllocatedGraph(plant, parameters, linker, problems)
    allocated.split(links, streams, allocations)
    bearers = {row: allocated.bearers(row) for row in plant.flows}
    ledger = Ledger(plant, links, streams, bearers, allocated, parameters, problems)
    for row in plant.flows:
        ledger.book(row)
    for leg in plant.study.transport:
        book_leg(ledger, leg)
    problems.raise_errors(plant.study.lang)

    table = allocated.exchange_table()
    refuse_closed_loops(allocated.graph, table, problems)
    problems.raise_errors(plant.study.lang)
    return Flowsheet(plant, product, links, graph, streams, allocations, bearers, allocated.source, table)
