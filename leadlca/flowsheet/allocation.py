"""Allocation: expanded graph -> graph with one activity for each product.

    amount per unit of product p = total × weight of p / Σ weights ÷ output of p

`total` is what the process takes or emits in the period. The sum runs over the process's products, or over those that
the row's `for` cell names. An intermediate is taken on dry mass from those that make it, as `Sourcing` says.

In the allocated graph an edge runs from supplier to user. Beside its `amount` it has the `total`, the user's `share`
of that, and the `row` and `line` behind it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import Any

from leadlca.flowsheet.amounts import NEXT_TO_NOTHING, has_formula, is_stated
from leadlca.flowsheet.expressions import ONE, ZERO, Expression, maximum, minimum, total
from leadlca.flowsheet.graph import Activity, FlowNode, Graph, Line, Node, Stream, exchanges
from leadlca.flowsheet.plant import Plant
from leadlca.flowsheet.rules import Allocation, products_of
from leadlca.grouping import grouped_by
from leadlca.names import fold
from leadlca.study.rows import Flow, Process

Users = tuple[Activity, ...]
_TRACE = 1e-9  # of a fraction: what is left of it by rounding


@dataclass(frozen=True)
class Sources:
    """The fractions of a site's use of a stream. One that is nil, and that no formula can move, is left out."""

    stock: Mapping[Flow, Expression]
    site: Expression | None
    surplus: Expression | None


class Sourcing:
    """Where a stream's users get it: from stock, then from their own site, then from the other sites' surplus.

        from stock      = min(1, drawn ÷ used)
        from the site   = min(1, made there ÷ what it still needs), of the rest
        surplus of site = max(0, made there − what it needs)

    The surplus of all sites is one mix. It meets every shortfall, and it is what the company sells or puts in stock.
    """

    def __init__(self, plant: Plant, stream: Stream) -> None:
        self._plant, self._stream = plant, stream
        self.made, self._used = grouped_by(stream.made, self.site_of), grouped_by(stream.used, self.site_of)
        self._may_move = any(has_formula(row, "amount") for row in stream.weighed)
        self.is_local = len(self.made) > 1 and bool(self._used)  # else all take the same mix

    def site_of(self, row: Flow) -> str:
        return self._plant.sites.get(self._plant.process_of[row], "")

    @cached_property
    def stock(self) -> dict[Flow, Expression]:
        """What the stock rows draw, dry, at a burden of their own. The rest of them counts as this period's make."""
        stream, held = self._stream, self._plant.stocks.get(fold(self._stream.node.name))
        drawn = stream.dry_amounts(row for row in stream.stock if row.dataset)
        if held and (rows := [row for row in stream.stock if not row.dataset]):
            covered = minimum(1, held.amount / stream.unit.size / _divisor(stream.dry_amount(rows)))
            drawn |= {row: stream.dried[row] * covered for row in rows}
        return drawn

    @cached_property
    def sources(self) -> dict[str, Sources]:
        """Where each site that uses the stream gets it."""
        found = {}
        for site in self._used:
            stock, rest = self._from_stock(site)
            if not self.is_local or site not in self.made:
                found[site] = Sources(stock, None, self._unless_nil(rest))
                continue
            own = minimum(1, self._stream.dry_amount(self.made[site]) / _divisor(self._needed(site)))
            if (short := self._unless_nil(rest * (1 - own))) is None:
                own = ONE
            found[site] = Sources(stock, self._unless_nil(rest * own), short)
        return found

    @cached_property
    def surplus(self) -> dict[Flow, Expression]:
        """Each maker's part of the surplus, dry, scaled to all that is made. With no surplus, its own output."""
        stream = self._stream
        outputs = stream.dry_amounts(stream.made)
        if not self.is_local:
            return outputs
        left: dict[Flow, Expression] = {}
        for site, rows in self.made.items():
            part = maximum(0, 1 - self._needed(site) / stream.dry_amount(rows))
            if self._unless_nil(part):
                left |= {row: outputs[row] * (part + NEXT_TO_NOTHING) for row in rows}
        scale = total(outputs.values()) / total(left.values())
        return {row: amount * scale for row, amount in left.items()} or outputs

    def _from_stock(self, site: str) -> tuple[dict[Flow, Expression], Expression]:
        """The fraction from each stock row, and the rest. Stock at a site that uses none of it serves all sites."""
        if self.stock and not self.made:
            return {row: drawn / _divisor(total(self.stock.values())) for row, drawn in self.stock.items()}, ZERO
        parts = {}
        for row, drawn in self.stock.items():
            if (place := self.site_of(row)) == site or place not in self._used:
                parts[row] = drawn / _divisor(self._stream.dry_amount(self._used.get(place, self._stream.used)))
        if not parts:
            return {}, ONE
        whole = total(parts.values())
        return {row: part / maximum(1, whole) for row, part in parts.items()}, maximum(0, 1 - whole)

    def _needed(self, site: str) -> Expression:
        """What a site needs of this period's make, after its draws from stock."""
        if site not in self._used:
            return ZERO
        plain = [row for row in self._stream.stock if row not in self.stock and self.site_of(row) == site]
        needed = self._stream.dry_amount(self._used[site]) * self._from_stock(site)[1]
        return maximum(0, needed - self._stream.dry_amount(plain)) if plain else needed

    def _unless_nil(self, fraction: Expression) -> Expression | None:
        return fraction if fraction.value > _TRACE or self._may_move else None


def _divisor(amount: Expression) -> Expression:
    return amount if amount.value else amount + NEXT_TO_NOTHING


def allocate(expanded: Graph, allocations: Mapping[Process, Allocation], sourcings: Mapping[Stream, Sourcing]) -> Graph:
    """The graph's `source` gives the activity that supplies each stream, and its `users` those that share each row."""
    plant = expanded.graph["plant"]
    activities = {process: _split(expanded, process, allocations.get(process)) for process in plant.rows}
    users = {row: _users(row, activities[plant.host[plant.process_of[row]]]) for row in plant.flows}
    graph = _AllocatedGraph(users=users, source={})
    graph.add_nodes_from(activity for own in activities.values() for activity in own.values())

    positions = {row: position for position, row in enumerate(plant.flows)}
    for stream, sourcing in sourcings.items():
        stocks = {row: _stock(stream, row) for row in sourcing.stock}
        users |= {row: (stock,) for row, stock in stocks.items()}
        sites, surplus = {}, None
        if stream.node.kind != "internal" and stream.made:
            makers = {row: activities[plant.process_of[row]][stream.node] for row in stream.made}
            surplus = graph.graph["source"][stream.node] = graph.pool(stream, makers, sourcing.surplus)
            for site, rows in sourcing.made.items():
                if site in sourcing.sources and sourcing.sources[site].site:
                    sites[site] = graph.pool(stream, {row: makers[row] for row in rows}, stream.dry_amounts(rows), site)
        for row in stream.used:
            sources = sourcing.sources[site := sourcing.site_of(row)]
            parts = [(surplus, sources.surplus), (sites.get(site), sources.site)]
            parts += [(stocks[drawn], part) for drawn, part in sources.stock.items()]
            for place, (supplier, part) in enumerate(parts):
                if supplier and part:
                    graph.share(supplier, stream.dried[row] * part, users[row], (0, positions[row], -1, place), row)
    for supplier, user, order, edge in exchanges(expanded):
        row = edge["row"]
        graph.share(supplier, edge["amount"], users[row] if row else (user,), order, row, edge["line"])
    return graph


def per_unit(period_total: Expression, supplier: Node, share: Expression, user: Activity) -> Expression:
    """What one unit of a product takes. An activity's supply is totalled dry, and taken as weighed."""
    return period_total * as_weighed(supplier) * (share / user.output)


def allocation_shares(weights: Sequence[Expression]) -> list[Expression]:
    """Each weight over their sum. A sole product takes all, even with no weight."""
    whole = total(weights)
    return [weight / whole for weight in weights] if len(weights) > 1 else [ONE]


def products_named(row: Flow, products: Sequence[str]) -> set[str]:
    """The folded names in a row's `for` cell. A product may have a plus in its own name."""
    whole = fold("+".join(row.for_products)).replace(" ", "")
    with_plus = [name for name in products if fold(name).replace(" ", "") == whole]
    return set(map(fold, with_plus[:1] or row.for_products))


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
    """The activity that bears a stock row's data set. If a formula draws nothing, it still has a burden per unit."""
    drawn = _making(stream, [row])
    if not drawn.output.value:
        drawn = replace(drawn, output=drawn.output + NEXT_TO_NOTHING, dry_output=drawn.dry_output + NEXT_TO_NOTHING)
    return replace(drawn, kind="mix", name=f"{drawn.name}, stock")


class _AllocatedGraph(Graph):
    def __init__(self, *data: Any, **attributes: Any) -> None:
        super().__init__(*data, **attributes)
        self._shares: dict[Users, list[Expression]] = {}
        self._count = count()

    def pool(
        self, stream: Stream, makers: Mapping[Flow, Activity], amounts: Mapping[Flow, Expression], site: str = ""
    ) -> Activity:
        """What supplies a stream: its one maker, or a mix of dry `amounts` from several."""
        if len(set(makers.values())) == 1:
            return next(iter(makers.values()))
        mix = _making(stream, list(makers))
        mix = replace(mix, kind="mix", name=f"{mix.name}, {site}" if site else mix.name)
        for row, amount in amounts.items():  # their keys sort them before the rows' exchanges
            self.share(makers[row], amount, (mix,), (-2 if site else -1, next(self._count)))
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
