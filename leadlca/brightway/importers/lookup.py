"""Look up the provider or the elementary flow that an unlinked exchange names.

Flows are taken from the project's biosphere, so that its methods apply to the imported database. That biosphere is
never changed: flows that it lacks go to a database beside the imported one.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from leadlca.brightway.biosphere import OWN_BIOSPHERE, categories_of
from leadlca.brightway.ecoinvent import other_flow_names
from leadlca.brightway.importers.ecospold2 import bundled_flows
from leadlca.brightway.importers.inventory import (
    OWN,
    RESOURCE,
    Exchange,
    Inventory,
    Node,
    compartment,
    is_elementary,
    unit_name,
)
from leadlca.brightway.queries import UNALLOCATED_TYPES, node_rows, production_exchanges, with_records
from leadlca.brightway.units import unit_ratio
from leadlca.names import fold
from leadlca.text import Text

MARK = "leadlca flows of"  # in the metadata of a database of added flows: the import that it belongs to
_RENAMED = Text("Elementary flows linked under the name that the project has for them")
_GENERAL = Text("Elementary flows linked without their subcompartment, which the project lacks")
Found = tuple[str, Node]


class NodeIndex:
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
        named = self._by_name.get(fold(exchange.get("provider") or exchange.get("name") or ""), [])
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
        named = [node for node in named if is_elementary(node) and ratio(wanted, node)]
        found = [node for node in named if _place(node) == _place(wanted)]
        if not found and _place(wanted) == (RESOURCE,):  # ecoinvent gives every resource a subcompartment
            found = [node for node in named if _place(node)[:1] == (RESOURCE,)]
        found = [node for node in found if ratio(wanted, node) == 1] or found
        return found[0] if len(found) == 1 else None


def ratio(exchange: Exchange, node: Node) -> float | None:
    """What turns the exchange's unit into the node's."""
    if exchange.get("unit") == node.get("unit"):
        return 1.0
    units = unit_name(exchange.get("unit")), unit_name(node.get("unit"))
    if units[1] == "cubic meter" and is_elementary(node) and node.get("name", "").partition(",")[0] == "Water":
        return unit_ratio(*units) or unit_ratio(units[0], "ton")  # SimaPro weighs water
    return unit_ratio(*units)


def _place(flow: Node) -> tuple[str, ...]:
    return tuple(step for step in map(fold, categories_of(flow)) if step not in ("", "unspecified"))


def equivalent_flow(wanted: Node, indexes: Sequence[NodeIndex]) -> tuple[str, Node, bool] | None:
    """A database's flow under a later, earlier or SimaPro name, and whether it is that of the general compartment."""
    place = compartment(categories_of(wanted))
    # Methods often leave long-term emissions out, so those must not become ordinary ones.
    for categories in [place, place[:1]] if "long-term" not in place[-1] and len(place) > 1 else [place]:
        for name in other_flow_names(str(wanted.get("name", "")), resource=place[0] == RESOURCE):
            for index in indexes:
                if flow := index.flow({"name": name, "categories": categories, "unit": wanted.get("unit")}):
                    return index.database, flow, categories != place
    return None


class ProjectIndexes:
    """The databases that the current project already has, each read when it is first wanted."""

    def __init__(self, bd: Any) -> None:
        self.bd = bd
        self._read: dict[str, NodeIndex] = {}

    def index(self, database: str) -> NodeIndex | None:
        if database not in self._read and database in self.bd.databases:
            listed = [row for row in node_rows(self.bd, [database]) if row.type not in UNALLOCATED_TYPES]
            nodes = (
                {**record, "code": row.key[1], "name": row.name, "reference product": row.product}
                for row, record in with_records(listed)
            )
            self._read[database] = NodeIndex(database, nodes)
        return self._read.get(database)


def reference_amount(database: str, node: Node) -> float:
    """Of an activity in the file, which has its exchanges with it, or of one in the project."""
    exchanges = node["exchanges"] if "exchanges" in node else production_exchanges((database, node["code"]))
    return next((edge["amount"] for edge in exchanges if edge["type"] == "production"), 1.0)


class Biosphere:
    def __init__(self, project: ProjectIndexes, inventory: Inventory, own: NodeIndex, link_to: str | None) -> None:
        self.extra = f"{own.database}-biosphere"
        self.added: dict[str, Node] = {}
        self._project, self._inventory, self._defined, self._own = project, inventory, inventory.flows, own
        self._found: dict[object, Found | None] = {}
        databases, standard = project.bd.databases, project.bd.config.biosphere
        names = [
            name
            for name in databases
            if (name == standard or "biosphere" in name.lower())
            and name not in (own.database, OWN_BIOSPHERE)
            and MARK not in databases[name]
        ]
        self._standard: NodeIndex | None = None
        self._known = [index for name in names if (index := project.index(name))]
        if not self._known and own.database != standard:
            flows = inventory.flows if inventory.flows_are_complete else bundled_flows()
            self._standard = NodeIndex(standard, flows.values())
            self._known = [self._standard]
        preferred = databases[link_to].get("depends", []) if link_to else []
        # With several releases in one project, keep to the one that fits best.
        shared = {known: len(known.by_code.keys() & inventory.flows.keys()) for known in self._known}
        self._known.sort(
            key=lambda known: (known.database not in preferred, -shared[known], known.database != standard)
        )
        self._earlier = project.index(self.extra)

    def find(self, exchange: Exchange) -> Found | None:
        """The database and the flow. A flow that the file only names, without defining it, is never made up."""
        database, code = exchange.get("input") or (exchange.get("database"), exchange.get("flow", ""))
        query = (database, code, exchange.get("name"), tuple(exchange.get("categories") or ()), exchange.get("unit"))
        if query not in self._found:
            self._found[query] = self._search(database, self._defined.get(code) or {**exchange, "code": code})
        return self._found[query]

    def _search(self, database: str | None, wanted: Node) -> Found | None:
        named = self._own if database in (OWN, self._own.database) else self._project.index(database or OWN)
        for index in (named, self._own, *self._known):
            if index and (flow := index.flow(wanted)):
                return index.database, flow
        if found := equivalent_flow(wanted, self._known):
            (database, flow, is_general), name = found, str(wanted.get("name", ""))
            if is_general:
                self._inventory.note(_GENERAL, f"{name} ({', '.join(compartment(categories_of(wanted)))})")
            elif fold(flow["name"]) != fold(name):
                self._inventory.note(_RENAMED, f"{name} → {flow['name']}")
            return database, flow
        if self._earlier and (flow := self._earlier.flow(wanted)):
            return self.extra, flow
        if wanted["code"] not in self._defined:
            return None
        return self.extra, self.added.setdefault(wanted["code"], wanted)

    @property
    def to_create(self) -> NodeIndex | None:
        """The project's first biosphere, if it has none and the import needs it."""
        used = {found[0] for found in self._found.values() if found}
        return self._standard if self._standard and self._standard.database in used else None
