"""Suppliers' studies: allocated graph -> graph of the whole supply chain.

A data set whose `file` is a study stops emitting a factor, and takes the supplier's product instead. Each study's
allocated graph joins once, however many rows or tiers reach it, so its allocation stays its own.

Each activity has the `study` that it is of (None for the buyer's). An edge that takes such a data set has its `split`:
the lines that show the parts of the supplier's burden that keep their scope, such as its credits.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any

import networkx as nx

from leadlca.flowsheet.allocation import as_weighed
from leadlca.flowsheet.amounts import amount
from leadlca.flowsheet.combining import parts_of
from leadlca.flowsheet.expressions import ONE, Expression
from leadlca.flowsheet.graph import Activity, Elementary, FlowNode, Graph, Line, Scope, activities_in
from leadlca.study.factors import Dataset, SupplierFootprint
from leadlca.study.units import KG


@dataclass(frozen=True, eq=False)
class SupplierStudy:
    """One year of another study, whichever of its products are bought."""

    name: str  # its path from the study that was asked for
    sheet: Any  # its Flowsheet


@dataclass(frozen=True, kw_only=True, eq=False)
class StudyFootprint(SupplierFootprint):
    """The footprint of a product that a supplier's study makes."""

    study: SupplierStudy = field(repr=False)
    calculation: Any = field(repr=False)  # of that product, in the supplier's own terms
    kept_scopes: tuple[Scope, ...]  # those of its scopes that are the buyer's too; the rest is in that of the row
    is_stock: bool = False  # it is of an earlier year of the buyer's own study, and is taken by dry mass
    # The origins of a metal, once traced, so that each tier does not trace all those below it again.
    traced: dict[tuple[str, bool], dict[str, float] | None] = field(default_factory=dict, init=False, repr=False)

    @property
    def activity(self) -> Activity:
        return self.study.sheet.source[FlowNode("product", self.product)]

    def __reduce__(self) -> tuple[Any, tuple[()]]:
        """A worker needs a row's figures, and not the study behind them."""
        figures = {key.name: getattr(self, key.name) for key in fields(SupplierFootprint)}
        return partial(SupplierFootprint, **figures), ()


def study_behind(dataset: Dataset | None) -> StudyFootprint | None:
    """A data set's footprint, if its `file` is a study. Dated rows of several studies make a mix."""
    return dataset.supplier if dataset and isinstance(dataset.supplier, StudyFootprint) else None


def has_supplier(dataset: Dataset) -> bool:
    return any(row.supplier for row in parts_of(dataset))


def bought_from_studies(allocated: Graph) -> Iterator[StudyFootprint]:
    return filter(None, (study_behind(activity.dataset) for activity in activities_in(allocated)))


def join_suppliers(graphs: Mapping[SupplierStudy | None, tuple[Graph, Graph]]) -> Graph:
    """One graph from each study's allocated graph and its `link_purchases`."""
    chain = Graph()
    for study, (allocated, _) in graphs.items():
        chain.add_nodes_from(activities_in(allocated), study=study)
    for _, purchases in graphs.values():
        chain.add_edges_from(purchases.edges(keys=True, data=True))
    return chain


def link_purchases(allocated: Graph) -> Graph:
    """One study's allocated graph, in which what it buys from other studies is taken from their activities."""
    graph = allocated.copy()
    for node in activities_in(allocated):
        if not node.dataset or not (footprint := study_behind(node.dataset)):
            continue
        graph.remove_edges_from(list(allocated.in_edges(node, keys=True)))
        size = node.unit.size / footprint.activity.unit.size
        size *= as_weighed(footprint.activity).value if footprint.is_stock else 1
        _supply(graph, footprint.activity, node, _relative_factor(node.dataset) * size)
        splits: dict[Line, Mapping[Scope, Line]] = {}
        for *_, edge in graph.out_edges(node, data=True):
            edge["split"] = splits.setdefault(edge["line"], _split(edge["line"], footprint.kept_scopes))
    return graph


def anonymised(allocated: Graph, scores: Mapping[Activity, float], substance: str) -> Graph:
    """The graph that outsiders see. Each supplier is one activity, named after the flow that is bought from it.

    A supplier's study emits its score, as `substance`.
    """
    graph, unnamed = allocated.copy(), {}
    for node in activities_in(allocated):
        if not (node.dataset and has_supplier(node.dataset)):
            continue
        name = next((line.flow.name for *_, line in allocated.out_edges(node, data="line")), "supply")
        row = replace(node.dataset, name=name, source="", geography="", supplier=None, parts=())
        if study_behind(node.dataset):
            graph.remove_edges_from(list(allocated.in_edges(node, keys=True)))
            _supply(graph, Elementary(substance, "air", KG), node, _relative_factor(node.dataset) * scores[node])
            row = replace(row, factor=scores[node])
        unnamed[node] = replace(node, name=name, product=name, dataset=row)
    return nx.relabel_nodes(graph, unnamed)


def _supply(graph: Graph, supplier: Activity | Elementary, user: Activity, taken: Expression) -> None:
    graph.add_edge(supplier, user, (), amount=taken, total=taken, share=ONE, row=None, line=None)


def _relative_factor(dataset: Dataset) -> Expression:
    """1 as typed. Through it the row's own `uncertainty` and a step of the tornado move all that it buys."""
    return amount(dataset) / dataset.factor if dataset.factor else ONE


def _split(line: Line, kept: tuple[Scope, ...]) -> dict[Scope, Line]:
    """A line for each kept scope of a supplier's burden. What a credit displaces is a credit as a whole."""
    scopes = () if line.kind == "credit" else (scope for scope in kept if scope != line.scope)
    return {scope: replace(line, scope=scope, kind="credit" if scope == "credits" else line.kind) for scope in scopes}
