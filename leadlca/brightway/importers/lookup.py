"""The nodes of a database, looked up in the ways that an unlinked exchange can ask for one."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from leadlca.brightway.catalogue import listings, production_exchanges, records
from leadlca.brightway.importers.inventory import Exchange, Node, is_elementary, unit_name, unit_ratio
from leadlca.names import fold


class Catalogue:
    def __init__(self, database: str, nodes: Iterable[Node]) -> None:
        self.database = database
        self.by_code: dict[str, Node] = {}
        self.by_flow: dict[str, list[Node]] = defaultdict(list)
        self._by_name: dict[str, list[Node]] = defaultdict(list)
        for node in nodes:
            self.by_code[node["code"]] = node
            self._by_name[fold(str(node.get("name", "")))].append(node)
            if "flow" in node:
                self.by_flow[node["flow"]].append(node)

    def providers(self, exchange: Exchange) -> list[Node]:
        """The activities that have the name, and the product and location where the exchange gives them."""
        named = self._by_name.get(fold(exchange.get("provider") or exchange.get("name", "")), [])
        found = [node for node in named if not is_elementary(node)]
        for field in ("reference product", "location"):
            if wanted := exchange.get(field):
                found = [node for node in found if fold(str(node.get(field) or wanted)) == fold(str(wanted))]
        for field in ("unit", "categories", "code"):  # these only tell namesakes apart
            found = [node for node in found if node.get(field) == exchange.get(field)] or found
        return [node for node in found if node.get("type") == "product"] or found

    def flow(self, wanted: Node) -> Node | None:
        """The elementary flow with that code, or else the only one with that name and compartment."""
        if (node := self.by_code.get(wanted.get("code", ""))) and is_elementary(node) and ratio(wanted, node):
            return node
        named = self._by_name.get(fold(wanted.get("name", "")), [])
        found = [n for n in named if is_elementary(n) and _place(n) == _place(wanted) and ratio(wanted, n)]
        found = [node for node in found if ratio(wanted, node) == 1] or found
        return found[0] if len(found) == 1 else None


def ratio(exchange: Exchange, node: Node) -> float | None:
    """What turns the exchange's unit into the node's."""
    return unit_ratio(unit_name(exchange.get("unit")), unit_name(node.get("unit")))


def _place(flow: Node) -> tuple[str, ...]:
    steps = (fold(str(step)) for step in flow.get("categories") or ())
    return tuple(step for step in steps if step not in ("", "unspecified"))


class Project:
    """The databases that the current project already has, each read when it is first wanted."""

    def __init__(self, bd: Any) -> None:
        self.bd = bd
        self._read: dict[str, Catalogue] = {}

    def catalogue(self, database: str) -> Catalogue | None:
        if database not in self._read and database in self.bd.databases:
            listed = listings(self.bd, [database])
            nodes = ({**record, "code": one.key[1]} for one, record in zip(listed, records(listed), strict=True))
            self._read[database] = Catalogue(database, nodes)
        return self._read.get(database)


def reference_amount(database: str, node: Node) -> float:
    """Of an activity in the file, which has its exchanges with it, or of one in the project."""
    exchanges = node["exchanges"] if "exchanges" in node else production_exchanges((database, node["code"]))
    return next((edge["amount"] for edge in exchanges if edge["type"] == "production"), 1.0)
