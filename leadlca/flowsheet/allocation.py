"""Allocation: expanded graph -> graph with one activity for each product.

    amount per unit of product p = total × weight of p / Σ weights ÷ output of p

`total` is what the process takes or emits in the period. The sum runs over the process's products, or over those that
the row's `for` cell names. An intermediate is taken on dry mass from those that make it, as `sourcing` says.

In the allocated graph an edge runs from supplier to user. Beside its `amount` it has the `total`, the user's `share`
of that, and the `row` and `line` behind it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from leadlca.flowsheet.amounts import NEXT_TO_NOTHING, is_stated
from leadlca.flowsheet.expressions import ONE, Expression, total
from leadlca.flowsheet.graph import FlowNode, Graph, Stream, exchanges
from leadlca.flowsheet.nodes import Activity, Line, Node
from leadlca.flowsheet.rules import Allocation, products_of
from leadlca.flowsheet.sourcing import Sourcing
from leadlca.names import fold
from leadlca.study.rows import Flow, Process

Users = tuple[Activity, ...]


def allocate(expanded: Graph, allocations: Mapping[Process, Allocation], sourcings: Mapping[Stream, Sourcing]) -> Graph:
    """Its attribute `source` gives the activity that supplies each stream, and `users` those that share each row."""
    plant = expanded.graph["plant"]
    activities = {process: _split(expanded, process, allocations.get(process)) for process in plant.rows}
    users = {row: _users(row, activities[plant.host[plant.process_of[row]]]) for row in plant.flows}
    graph = _AllocatedGraph(users=users, source={})
    graph.add_nodes_from(activity for own in activities.values() for activity in own.values())

    positions = {row: position for position, row in enumerate(plant.flows)}
    for number, (stream, sourcing) in enumerate(sourcings.items()):
        node = stream.node
        stocks = {row: _stock(stream, row) for row in sourcing.stock}
        users |= {row: (stock,) for row, stock in stocks.items()}
        sites, surplus = {}, None
        if node.kind != "internal" and stream.made:
            makers = {row: activities[plant.process_of[row]][node] for row in stream.made}
            surplus = graph.graph["source"][node] = graph.pool(stream, makers, sourcing.surplus, (-1, number))
            for place, (site, rows) in enumerate(sourcing.made.items()):
                if site in sourcing.sources and sourcing.sources[site].site:
                    made = {row: stream.dry_amount([row]) for row in rows}
                    sites[site] = graph.pool(
                        stream, {row: makers[row] for row in rows}, made, (-2, number, place), site
                    )
        for row in stream.used:
            sources = sourcing.sources[site := sourcing.site_of(row)]
            parts = [(surplus, sources.surplus), (sites.get(site), sources.site)]
            for place, (supplier, part) in enumerate(
                parts + [(stocks[own], part) for own, part in sources.stock.items()]
            ):
                if supplier and part:
                    graph.share(
                        supplier, stream.dry_amount([row]) * part, users[row], (0, positions[row], -1, place), row
                    )
    for supplier, user, order, edge in exchanges(expanded):
        row = edge["row"]
        graph.share(supplier, edge["amount"], users[row] if row else (user,), order, row, edge["line"])
    return graph


def per_unit(period_total: Expression, supplier: Node, share: Expression, user: Activity) -> Expression:
    """What one unit of a product takes. An activity's supply is totalled dry, and taken as weighed."""
    return period_total * as_weighed(supplier) * (share / user.output)


def allocation_shares(weights: Sequence[Expression]) -> list[Expression]:
    """A sole product takes all, even with no weight."""
    whole = total(weights)
    return [weight / whole for weight in weights] if len(weights) > 1 else [ONE]


def products_named(row: Flow, products: Sequence[str]) -> set[str]:
    """The folded names in a row's `for` cell. A product may have a plus in its own name."""
    whole = fold("+".join(row.for_products)).replace(" ", "")
    return {
        fold(name)
        for name in [name for name in products if fold(name).replace(" ", "") == whole][:1] or row.for_products
    }


def _users(row: Flow, activities: Mapping[FlowNode, Activity]) -> Users:
    if not row.for_products:
        return tuple(activities.values())
    named = products_named(row, [node.name for node in activities])
    return tuple(activity for node, activity in activities.items() if fold(node.name) in named)


def _split(expanded: Graph, process: Process, allocation: Allocation | None) -> dict[FlowNode, Activity]:
    return {
        node: replace(
            _making(expanded.nodes[node]["stream"], rows),
            name=process.name,
            process=process,
            weight=allocation.weights[node] if allocation else ONE,
        )
        for node, rows in products_of(expanded, process).items()
    }


def _making(stream: Stream, rows: Sequence[Flow]) -> Activity:
    output, name = total(stream.weighed[row] for row in rows), stream.node.name
    dry = stream.dry_amount(rows) if any(is_stated(row, "moisture") for row in rows) else output
    return Activity("process", name, name, stream.unit, output, dry, treats=stream.node.kind == "treatment")


def _stock(stream: Stream, row: Flow) -> Activity:
    """It bears the data set of a stock row. Where a formula draws nothing, it still has a burden for each unit."""
    drawn = _making(stream, [row])
    if not drawn.output.value:
        drawn = replace(drawn, output=drawn.output + NEXT_TO_NOTHING, dry_output=drawn.dry_output + NEXT_TO_NOTHING)
    return replace(drawn, kind="mix", name=f"{drawn.name}, stock")


class _AllocatedGraph(Graph):
    def __init__(self, *data: Any, **attributes: Any) -> None:
        super().__init__(*data, **attributes)
        self._shares: dict[Users, list[Expression]] = {}

    def pool(
        self,
        stream: Stream,
        makers: Mapping[Flow, Activity],
        amounts: Mapping[Flow, Expression],
        order: tuple[int, ...],
        site: str = "",
    ) -> Activity:
        """What supplies a stream: its one maker, or a mix of dry `amounts` from several."""
        if len(set(makers.values())) == 1:
            return next(iter(makers.values()))
        mix = _making(stream, list(makers))
        mix = replace(mix, kind="mix", name=f"{mix.name}, {site}" if site else mix.name)
        for number, (row, amount) in enumerate(amounts.items()):
            self.share(makers[row], amount, (mix,), (*order, number))
        return mix

    def share(
        self,
        supplier: Node,
        period_total: Expression,
        users: Users,
        order: tuple[int, ...],
        row: Flow | None = None,
        line: Line | None = None,
    ) -> None:
        """Split a period's total among its users."""
        if users not in self._shares:
            self._shares[users] = allocation_shares([user.weight for user in users])
        for user, share in zip(users, self._shares[users], strict=True):
            taken = per_unit(period_total, supplier, share, user)
            self.add_edge(supplier, user, order, amount=taken, total=period_total, share=share, row=row, line=line)


def as_weighed(node: Node) -> Expression:
    """The amount, as weighed, that holds one dry unit of a node's product."""
    return node.output / node.dry_output if isinstance(node, Activity) and node.output is not node.dry_output else ONE
