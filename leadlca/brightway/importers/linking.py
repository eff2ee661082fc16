"""Link each exchange to its provider. One with no provider, or several, is left unlinked, with the reason."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from leadlca.brightway.distributions import scaled, settle_uncertainty
from leadlca.brightway.ecoinvent import ecoinvent_names
from leadlca.brightway.importers.allocation import RULE, allocate
from leadlca.brightway.importers.inventory import (
    OWN,
    UNCALCULATED,
    UNDRAWABLE,
    UNSHARED,
    Exchange,
    Inventory,
    Node,
    made_and_others,
)
from leadlca.brightway.importers.lookup import Biosphere, Found, NodeIndex, ProjectIndexes, ratio, reference_amount
from leadlca.findings import Finding, refusal
from leadlca.names import fold
from leadlca.text import Text, joined

NO_PROVIDER = Text("no provider")
SEVERAL = Text("several providers")
UNALLOCATED = Text("a co-product without allocation factors")
NO_DATABASE = Text("in a database that the project lacks")
WRONG_UNIT = Text("in a unit that does not convert")
UNKNOWN_FLOW = Text("an unknown elementary flow")
NO_SHARES = Text("a co-product that has no share of its process")
NO_VALUE = Text("a formula that was never calculated")

_KINDS = ("production", "technosphere", "substitution", "biosphere")
_ONLY_FOR_LINKING = ("waste", "number", "provider", "database", "cell", "per unit")
_MISNAMED = Text("Production rows that name something else, taken as their activity's own product")
_IN_BOTH = Text("Linked within the file, though the database that their row names has them too")
_OTHER_AMOUNT = Text("A 'production amount' that differs from the production row, which counts")
_OTHER_PRODUCT = Text("Linked by name and location, though their row gives another reference product")
_BY_SHARES = Text("Linked to the only one of several providers that the file gives with its own shares")


class Unlinked(NamedTuple):
    activity: Node
    exchange: Exchange
    reason: Text

    @property
    def problem(self) -> Finding:
        name, what = self.activity["name"], _named(self.exchange)
        cause = Text("In '{name}', '{what}' is not linked: {reason}.", name=name, what=what, reason=self.reason)
        return Finding(cause, cell=self.exchange.get("cell"))


class Linker:
    def __init__(
        self, project: ProjectIndexes, inventory: Inventory, database: str, link_to: str | None, rules: Sequence[str]
    ) -> None:
        _check(inventory)
        allocate(inventory, rules)
        self._project, self._inventory = project, inventory
        self._own = NodeIndex(database, inventory.activities)
        self._fallback = project.index(link_to) if link_to else None
        self.biosphere = Biosphere(project, inventory, self._own, link_to)

    def link(self, activity: Node) -> list[Unlinked]:
        """Link the activity's exchanges in place, and take out and return those that cannot be linked."""
        linked, drawable = [], True
        unlinked = [Unlinked(activity, product, NO_SHARES) for product in activity.pop(UNSHARED, ())]
        self._inventory.spread(activity)
        self._state_production(activity)
        file = activity.pop("cell", None)
        for exchange in activity["exchanges"]:
            exchange.setdefault("cell", file)
            found: Found | Text
            if exchange.get(UNCALCULATED):
                found = NO_VALUE
            elif exchange["type"] == "biosphere":
                found = self.biosphere.find(exchange) or UNKNOWN_FLOW
            else:
                found = self._provider(exchange, activity)
                found = self._under_another_product(exchange, activity) if found is NO_PROVIDER else found
            result = found if isinstance(found, Text) else self._tied(exchange, *found)
            if not isinstance(result, Text):
                drawable &= settle_uncertainty(result)
                linked.append(result)
            elif exchange["type"] == "production":  # without it, every amount would be taken as per unit
                problem = Unlinked(activity, exchange, result).problem
                raise refusal(problem.cause, Text("A product cannot be dropped: correct its row."), problem.cell)
            elif exchange["amount"] or result is NO_VALUE:  # nothing is lost with an amount of zero
                unlinked.append(Unlinked(activity, exchange, result))
        if not drawable:
            self._inventory.note(UNDRAWABLE, activity["name"])
        activity["exchanges"] = linked
        return unlinked

    def _tied(self, exchange: Exchange, database: str, node: Node) -> Exchange | Text:
        factor = ratio(exchange, node)
        if factor is None:
            return WRONG_UNIT
        if exchange.get("waste"):
            factor = math.copysign(factor, reference_amount(database, node))
        tied = scaled(exchange, factor)
        for key in _ONLY_FOR_LINKING:
            tied.pop(key, None)
        for key in ("unit", "location", "categories"):
            if value := node.get(key):
                tied[key] = value
        tied["input"] = database, node["code"]
        return tied

    def _state_production(self, activity: Node) -> None:
        """Make sure that a process makes its own product, unless that is a node of its own."""
        if activity.get("type", "process") not in ("process", "processwithreferenceproduct"):
            return
        itself, stated = (OWN, activity["code"]), activity.get("production amount")
        stated = stated if isinstance(stated, int | float) and stated else None
        made, _ = made_and_others(activity)
        if not made:  # Brightway 2.5 assumes a production of 1 only for an activity that has no credit either
            activity["exchanges"].insert(0, {"type": "production", "amount": stated or 1.0, "input": itself})
            return
        for exchange in made:
            found = self._provider(exchange, activity)
            if not isinstance(found, Text) and (found[1] is activity or found[1].get("type") == "product"):
                continue
            names = [fold(str(each)) for each in (exchange.get("name"), exchange.get("reference product")) if each]
            is_itself = set(names) <= {fold(str(activity.get(key))) for key in ("name", "reference product")}
            if len(made) == 1 and not is_itself:
                self._inventory.note(_MISNAMED, activity["name"], exchange.get("cell"))
            if len(made) == 1 or (is_itself and names):
                exchange["input"] = itself
        if len(made) == 1 and stated and not math.isclose(abs(stated), abs(made[0]["amount"]), rel_tol=1e-6):
            self._inventory.note(_OTHER_AMOUNT, activity["name"], made[0].get("cell"))

    def _provider(self, exchange: Exchange, user: Node) -> Found | Text:
        """The file itself comes first, since the database that a row names is often the file's earlier name."""
        database, code = exchange.get("input") or (exchange.get("database"), None)
        inside = self._among_own(exchange, code)
        if not isinstance(inside, Text) and inside[1] is user and database not in _own_names(user):
            inside = NO_PROVIDER  # a local copy that uses its original
        # The database that is being replaced is no provider.
        named = self._project.index(database) if database not in (None, OWN, self._own.database) else None
        if database in (None, OWN) and (inside is not NO_PROVIDER or code is not None or self._fallback is None):
            return inside
        index = named or self._fallback
        outside = _among_others(index, exchange, code) if index else NO_DATABASE
        if isinstance(inside, Text) or isinstance(outside, Text):
            return outside if inside is NO_PROVIDER or not isinstance(outside, Text) else inside
        is_keyed = named is not None and outside[1]["code"] == (code or exchange.get("code"))
        if exchange["type"] != "production" and is_keyed:
            return outside
        if named and exchange["type"] != "production":
            self._inventory.note(_IN_BOTH, f"{user['name']}: {inside[1]['name']}", exchange.get("cell"))
        return inside

    def _under_another_product(self, exchange: Exchange, user: Node) -> Found | Text:
        """The file's only activity with a row's name and location, for a row whose reference product is out of date."""
        is_by_name = not exchange.keys() & {"flow", "input"} and exchange.get("database", OWN) == OWN
        if not is_by_name or exchange["type"] == "production":
            return NO_PROVIDER
        found = self._own.providers({**exchange, "reference product": None})
        if len(found) != 1 or found[0] is user:
            return NO_PROVIDER
        self._inventory.note(_OTHER_PRODUCT, exchange["name"], exchange.get("cell"))
        return self._own.database, found[0]

    def _among_own(self, exchange: Exchange, code: str | None) -> Found | Text:
        own = self._own
        if code is not None:
            return (own.database, own.by_code[code]) if code in own.by_code else NO_PROVIDER
        if "flow" not in exchange:
            return _single(own, own.providers(exchange))
        makers = _makers(own, exchange)
        unallocated = self._inventory.unallocated[exchange["flow"]]
        if (makers and exchange.get("activity")) or (len(makers) < 2 and not unallocated):
            return _single(own, makers)
        sound = [maker for maker in makers if RULE not in maker]
        if len(sound) != 1 or unallocated:
            return SEVERAL if makers else UNALLOCATED
        self._inventory.note(_BY_SHARES, f"{exchange['name']}: {sound[0]['name']}")
        return own.database, sound[0]


def _own_names(activity: Node) -> set[str | None]:
    """The databases by which an activity's rows may mean the activity itself."""
    made = (exchange for exchange in activity["exchanges"] if exchange["type"] == "production")
    return {None, OWN, *((exchange.get("input") or [exchange.get("database")])[0] for exchange in made)}


def _among_others(index: NodeIndex, exchange: Exchange, code: str | None) -> Found | Text:
    if code in index.by_code:
        return index.database, index.by_code[code]
    if found := _makers(index, exchange) or index.providers(exchange):
        return _single(index, found)
    for name, product, location in ecoinvent_names(str(exchange.get("name", ""))):
        if found := index.providers({"name": name, "reference product": product, "location": location}):
            return _single(index, found)
    return NO_PROVIDER


def _makers(index: NodeIndex, exchange: Exchange) -> list[Node]:
    """The activities that make the exchange's product; only that of the process it names, if it names one."""
    makers = index.by_flow.get(exchange.get("flow", ""), [])
    return [node for node in makers if exchange.get("activity") in (None, node.get("activity"))]


def _single(index: NodeIndex, nodes: list[Node]) -> Found | Text:
    return (index.database, nodes[0]) if len(nodes) == 1 else SEVERAL if nodes else NO_PROVIDER


def _check(inventory: Inventory) -> None:
    """Refuse what Brightway would store and then calculate wrongly, or not at all."""
    codes = set()
    for activity in inventory.activities:
        name = activity.setdefault("name", activity["code"])
        if activity["code"] in codes:
            inventory.error(Text("'{name}' is in the file twice.", name=name), activity.get("cell"))
        codes.add(activity["code"])
        for exchange in activity["exchanges"]:
            if fault := _fault(exchange):
                cause = Text("In '{name}', '{what}' {fault}.", name=name, what=_named(exchange), fault=fault)
                inventory.error(cause, exchange.get("cell", activity.get("cell")))
    inventory.problems.raise_errors()


def _named(exchange: Exchange) -> object:
    return exchange.get("name") or exchange.get("input")


def _fault(exchange: Exchange) -> Text | None:
    amount = exchange.get("amount")
    if isinstance(amount, bool) or not isinstance(amount, int | float) or not math.isfinite(amount):
        return Text("has no number for its amount")
    if exchange.get("type") not in _KINDS:
        return Text("has none of the types {types}", types=joined(_KINDS))
    return None
