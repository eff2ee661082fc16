"""The model's graphs as users get them: plain names and numbers in place of rows and expressions."""

from collections.abc import Sequence
from typing import Any

from leadlca.findings import refusal
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.graph import Activity, FlowNode, Graph, Linked, Node, exchanges, row_edges
from leadlca.flowsheet.joining import study_behind
from leadlca.lca.calculation import Calculation, calculation
from leadlca.lca.loading import Source, opened_under, options_of
from leadlca.lca.modelling import model, unresolved
from leadlca.names import use_one_of
from leadlca.study.rows import Flow
from leadlca.text import Text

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
    chosen = options_of(study).updated(**options)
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
