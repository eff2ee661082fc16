"""The model as users inspect it: graphs and matrices, with plain names and numbers for rows and expressions."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from leadlca.brightway.generation import as_matrix
from leadlca.brightway.solve import Solution
from leadlca.findings import refusal
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.graph import Activity, Elementary, FlowNode, Graph, Linked, Node, exchanges, row_edges
from leadlca.flowsheet.joining import study_behind
from leadlca.lca.calculation import Calculation, calculation
from leadlca.lca.loading import Source, opened_under, options_of
from leadlca.lca.modelling import model, unresolved
from leadlca.names import use_one_of
from leadlca.study.rows import Flow
from leadlca.text import Text

if TYPE_CHECKING:
    import pandas as pd

_Label = tuple[str, str, str]
_STAGES = ("flowsheet", "expanded", "allocated")


def graph(study: Source, *, stage: str = "flowsheet", **options: Any) -> Graph:
    """The model of the plant at one `stage`: `flowsheet`, `expanded` or `allocated`.

    The flowsheet has an edge for each row of `flows`, and needs no Brightway project. The expanded graph has the
    period's exchanges, with credits as negative inputs. The allocated graph has one activity for each product, and
    amounts per unit of it. Further options are those of `calculate`.
    """
    if stage not in _STAGES:
        cause = Text("There is no {what} '{typed}'.", what=Text("stage"), typed=stage)
        raise refusal(cause, use_one_of(_STAGES))
    if stage != "flowsheet":
        return (_expanded if stage == "expanded" else _allocated)(calculation(study, **options))
    chosen = options_of(study, **options)
    what_if, changed, problems = opened_under(study, chosen)
    if chosen.project or not any(row.is_link for row in changed.datasets):
        sheet = calculation(study, **options).sheet
    else:  # with its links unresolved the plant cannot be solved, so only the rules on its structure apply
        with what_if.named_in_errors():
            sheet, _ = model(changed, chosen, unresolved, problems)
    return _with_rows(sheet, sheet.graph)


def _expanded(solved: Calculation) -> Graph:
    expanded, sheet = solved.sheet.expanded, solved.sheet
    graph = _with_rows(sheet, expanded)
    names = _add_nodes(graph, solved, [node for node in sheet.table.nodes if node in expanded])
    for supplier, user, _, edge in sorted(exchanges(expanded), key=lambda edge: edge[2]):
        if not (isinstance(user, Activity) and study_behind(user.dataset)):  # a supplier's study joins later
            graph.add_edge(names[supplier], names.get(user, user), **_exchange(supplier, edge))
    return graph


def _allocated(solved: Calculation) -> Graph:
    sheet, graph = solved.sheet, Graph()
    names = _add_nodes(graph, solved, sheet.table.nodes)
    graph.graph["product"] = names[sheet.table.activities[sheet.demand]]
    for supplier, user, edge in sheet.joined.edges(data=True):
        graph.add_edge(names[supplier], names[user], **_exchange(supplier, edge), share=edge["share"].value)
    return graph


def _with_rows(sheet: Flowsheet, stage: Graph) -> Graph:
    """The processes, and the edges of a stage that stand for rows of `flows`."""
    graph, plant = Graph(), sheet.plant
    for process, host in plant.host.items():
        graph.add_node(process.name, kind="process", stage=process.stage, control=process.control, borne_by=host.name)
    shares: dict[Flow, dict[str, float]] = {}
    for process, allocation in sheet.allocations.items():
        graph.nodes[process.name]["allocation"] = allocation.rule
        shares |= {
            row: {"share": allocation.shares[node.name]} for node, rows in allocation.products.items() for row in rows
        }
    graph.add_nodes_from((node, {"kind": node.kind}) for node in stage if isinstance(node, FlowNode))
    for source, target, _, edge in row_edges(stage):
        row = edge["row"]
        typed = {"role": row.role, "flow": row.name, "amount": row.amount, "unit": row.unit.name}
        graph.add_edge(source, target, **typed, cell=row.cell().line, **shares.get(row, {}))
    return graph


def _add_nodes(graph: Graph, solved: Calculation, nodes: Sequence[Node]) -> dict[object, tuple[str, ...]]:
    """Each is added under a tuple that begins with its kind. A gas or a link has its score as its `factor`."""
    scores = dict(zip(solved.table.nodes, solved.solution.scores.tolist(), strict=True))
    names: dict[object, tuple[str, ...]] = {}
    name: tuple[str, ...]
    for node in nodes:
        if isinstance(node, Activity):
            name = ("treatment" if node.treats else node.kind, node.name, node.product)
            name += (study.name,) if (study := solved.table.studies[solved.sheet.index[node]]) else ()
        elif isinstance(node, Linked):
            name = ("link", node.name, node.product, node.location)
        else:
            name = ("elementary", node.substance, node.compartment)
        first, number = name, 1
        while name in graph:  # the rows of a mix share a name
            name = (*first, str(number := number + 1))
        factor = 0.0 if isinstance(node, Activity) else scores[node]
        graph.add_node(name, kind=name[0], unit=node.unit.name, factor=factor)
        names[node] = name
    return names


def _exchange(supplier: Node, edge: dict[str, Any]) -> dict[str, Any]:
    row, line = edge["row"], edge["line"]
    plain = {"amount": edge["amount"].value, "unit": supplier.unit.name, "formula": edge["amount"].formula()}
    plain |= {"flow": row.name, "cell": row.cell().line} if row else {}
    return plain | ({"kind": line.kind, "scope": line.scope} if line else {})


class LabelledMatrices(NamedTuple):
    technosphere: "pd.DataFrame"
    biosphere: "pd.DataFrame"
    scaling: "pd.Series"
    characterisation: "pd.Series"


def labelled_matrices(solution: Solution) -> LabelledMatrices:
    """The matrices that bw2calc is given, with names for their rows and columns.

        technosphere @ scaling = one kg of the product        characterisation @ biosphere @ scaling = its footprint

    The background is summed up: each link is one activity, which takes nothing and has its cumulative inventory.
    """
    import pandas as pd

    layout, background = solution.layout, solution.background
    nodes, size = layout.table.nodes, len(layout.table.activities)
    rows = layout.rows[~layout.is_elementary]
    factors = layout.factors(solution.method)
    (taken, released), width = layout.plant_entries(layout.table.static), layout.size + size
    used = as_matrix(taken, (width, width))[:, rows[:size]]
    emitted = as_matrix(released, (len(factors), width))[:, rows[:size]]

    technosphere = np.eye(len(rows))
    technosphere[:, :size] = used[rows].toarray()
    scaling = np.concatenate([solution.supply, -technosphere[size:, :size] @ solution.supply])

    biosphere = np.zeros((emitted.shape[0], len(rows)))
    biosphere[:, :size] = emitted.toarray()
    own = zip(layout.rows.tolist(), nodes, strict=True)
    flows = {row: _label(node) for row, node in own if isinstance(node, Elementary)}
    if background:
        demands = np.zeros((layout.size, len(rows) - size))
        demands[rows[size:], np.arange(len(rows) - size)] = 1
        cumulative = background.biosphere_matrix @ background.factorisation.supply(demands)
        biosphere[: len(cumulative), size:] = cumulative
        for row in np.flatnonzero(cumulative.any(axis=1)).tolist():
            flow = background.flows[row]
            flows[row] = flow.name, "::".join(flow.categories), flow.unit

    labels = [_label(node) for node in nodes if not isinstance(node, Elementary)]
    for at, study in enumerate(layout.table.studies):
        labels[at] = (f"{study.name}: {labels[at][0]}", *labels[at][1:]) if study else labels[at]
    activities = pd.MultiIndex.from_tuples(_numbered(labels), names=("activity", "product", "unit"))
    elementary = pd.MultiIndex.from_tuples(_numbered(flows.values()), names=("flow", "compartment", "unit"))
    return LabelledMatrices(
        pd.DataFrame(technosphere, index=activities, columns=activities),
        pd.DataFrame(biosphere[list(flows)], index=elementary, columns=activities),
        pd.Series(scaling, index=activities, name="scaling"),
        pd.Series(factors[list(flows)], index=elementary, name=solution.method.unit),
    )


def _label(node: Node) -> _Label:
    if isinstance(node, Elementary):
        return node.substance, node.compartment, node.unit.name
    if isinstance(node, Linked):
        return f"{node.name} [{node.location}]", node.product, node.unit.name
    return node.name if node.kind == "process" else f"({node.kind})", node.product, node.unit.name


def _numbered(labels: Iterable[_Label]) -> list[_Label]:
    """Labels that recur, as those of the rows of a mix do, are numbered."""
    seen: Counter[_Label] = Counter()
    unique = []
    for label in labels:
        seen[label] += 1
        unique.append(label if seen[label] == 1 else (f"{label[0]} ({seen[label]})", *label[1:]))
    return unique
