"""Give each product of an process an activity: by the file's own factors, or by a rule that the user chooses."""

from collections.abc import Mapping, Sequence

from leadlca.brightway.distributions import scaled
from leadlca.brightway.importers.inventory import (
    OWN,
    UNSHARED,
    Exchange,
    Inventory,
    Node,
    activity_of,
    code_of,
    made_and_others,
    without,
)
from leadlca.brightway.units import unit_ratio
from leadlca.findings import refusal
from leadlca.grouping import grouped_by
from leadlca.names import fold, use_one_of
from leadlca.text import Text

RULE = "allocation rule"  # on an activity whose shares are not the file's own
_NOTES = {
    "mass": Text("Several products but no allocation factors, so shared by mass"),
    "energy": Text("Several products but no allocation factors, so shared by energy"),
    "reference": Text("Several products but no allocation factors, so the reference product bears all"),
    "credit": Text("Several products but no allocation factors, so the other products are credited"),
}
_UNITS = {"mass": "kilogram", "energy": "megajoule"}


def rules_named(typed: str | None) -> tuple[str, ...]:
    """Such as `mass,reference`: each process takes the first rule that fits it."""
    rules = tuple(fold(rule) for rule in typed.split(",")) if typed else ()
    if unknown := [rule for rule in rules if rule not in _NOTES]:
        raise refusal(Text("'{rule}' is no rule of allocation.", rule=unknown[0]), use_one_of(_NOTES))
    return rules


def allocate(inventory: Inventory, rules: Sequence[str]) -> None:
    """An activity that no rule fits keeps its co-products under `UNSHARED`, where linking reports them."""
    _allocate_product_nodes(inventory, rules)
    nodes = [node for node in inventory.activities if node.get("type") == "product"]
    named = {fold(str(node.get(key))): node for node in nodes for key in ("name", "code")}
    for activity in list(inventory.activities):
        if not (products := activity.pop(UNSHARED, None) or _production_rows(activity, named)):
            continue
        rule = next((rule for rule in rules if rule not in _UNITS or _quantities(products, rule)), None)
        made, others = made_and_others(activity)
        activity.update({RULE: rule or "none", "exchanges": [made[0], *others]})
        if rule:
            inventory.note(_NOTES[rule], activity["name"])
        if rule in _UNITS:
            weights = _quantities(products, rule)
            shared = [[scaled(other, weight / sum(weights)) for other in others] for weight in weights]
            activity["exchanges"][1:] = shared[0]
            for product, exchanges in zip(products[1:], shared[1:], strict=True):
                inventory.activities.append(_co_product(activity, product, exchanges, named))
        elif rule == "credit":
            activity["exchanges"] += (_as_credit(product) for product in products[1:])
        else:
            inventory.unallocated.update(product["flow"] for product in products[1:] if "flow" in product)
            activity.update({} if rule else {UNSHARED: products[1:]})


def _quantities(products: Sequence[Exchange], rule: str) -> list[float]:
    """The mass or the energy of each product; empty unless all have one."""
    found = []
    for product in products:
        unit = product.get("unit")
        per_unit = product.get("per unit", {}).get(rule) or (unit and unit_ratio(unit, _UNITS[rule]))
        found.append(abs(product["amount"]) * (per_unit or 0))
    return found if all(found) else []


def _target(row: Exchange) -> str:
    return fold(str(row["input"][1] if "input" in row else row.get("name")))


def _production_rows(activity: Node, product_nodes: Mapping[str, Node]) -> list[Exchange]:
    """Those of a workbook's or a package's activity, if they are of several products. Its own is put first."""
    made, others = made_and_others(activity)
    made = [row for row in made if row["amount"]]
    if len(made) < 2:
        return []
    own = {fold(str(activity[key])) for key in ("code", "name", "reference product") if activity.get(key)}
    products: dict[object, Exchange] = {}
    for row in made:
        names = {_target(row), fold(str(row.get("reference product") or _target(row)))}
        key = None if (_target(row) in own if "input" in row else names <= own) else frozenset(names)
        unit = row.get("unit") or product_nodes.get(_target(row), {} if key else activity).get("unit", "")
        same = products.get(key)
        more = same["amount"] * (unit_ratio(same["unit"], unit) or 1) if same else 0
        products[key] = row | {"unit": unit, "amount": row["amount"] + more}
    if len(products) < 2:
        return []
    rows = [products[key] for key in sorted(products, key=lambda key: key is not None)]
    activity["exchanges"] = [*rows, *others]
    return rows


def _co_product(
    activity: Node, product: Exchange, exchanges: list[Exchange], product_nodes: Mapping[str, Node]
) -> Node:
    name = product.get("reference product") or product.get("name") or product["input"][1]
    flow = product.get("flow") or code_of(fold(name))
    own = product.get("process") or {"code": f"{activity['code']}-{flow}"}
    twin = activity_of(activity | own, {"unit": activity.get("unit"), **product, "name": name, "flow": flow}, exchanges)
    if _target(product) in product_nodes:
        twin["exchanges"][0] = product
    return twin


def _as_credit(product: Exchange) -> Exchange:
    return without(product, "process", "per unit") | {"type": "substitution"}


def _allocate_product_nodes(inventory: Inventory, rules: Sequence[str]) -> None:
    """Give each product of Activity Browser 3 and of `multifunctional` an ordinary activity, in a package or workbook.

    Activity Browser keeps a product as a node with its `processor` and `allocation_factor`. `multifunctional` keeps
    an allocated `readonly_process` for each product, beside the unallocated process.
    """
    nodes = (node for node in inventory.activities if node.get("processor"))
    products = grouped_by(nodes, lambda node: node["processor"][-1])
    allocated = {node["mf_parent_key"][-1] for node in inventory.activities if node.get("mf_parent_key")}
    for node in inventory.activities:
        if node["code"] in products and _share_out(node, products[node["code"]], inventory, rules):
            allocated.add(node["code"])
        elif node.get("type") == "readonly_process":
            node["type"] = "process"
    inventory.activities[:] = [node for node in inventory.activities if node["code"] not in allocated]
    for node in inventory.activities:
        if node.get("processor") or node.get("type") == "multifunctional":
            cause = Text(
                "'{name}' is not allocated: its products and production rows do not pair up.", name=node["name"]
            )
            inventory.error(cause, node.get("cell"))
    inventory.problems.raise_errors()


def _share_out(process: Node, products: list[Node], inventory: Inventory, rules: Sequence[str]) -> bool:
    """Turn a process's product nodes into activities. False if one of them has no production row of its own."""

    def makes(exchange: Exchange, product: Node) -> bool:
        if "input" in exchange:
            return bool(exchange["input"][1] == product["code"])
        return exchange.get("reference product", exchange.get("name")) == _product_name(product)

    made, others = made_and_others(process)
    rows = [[exchange for exchange in made if makes(exchange, product)] for product in products]
    if len(made) != len(products) or any(len(row) != 1 for row in rows):
        return False
    factors = [float(product.get("allocation_factor", 1)) for product in products]
    if len(products) > 1 and not all("allocation_factor" in product for product in products):
        made = [{"unit": product.get("unit"), **row} for product, (row,) in zip(products, rows, strict=True)]
        weights = next(filter(None, (_quantities(made, rule) for rule in rules if rule in _UNITS)), None)
        if weights is None:
            cause = Text("'{name}' has several products and no allocation factors.", name=process["name"])
            remedy = Text("Allocate it in Activity Browser, or with --allocate mass or --allocate energy.")
            inventory.problems.error(process.get("cell"), cause, remedy)
        factors = [weight / sum(weights) for weight in weights] if weights else factors
    (shares,) = inventory.normalised([factors], process["name"])
    for product, (production,), share in zip(products, rows, shares, strict=True):
        del product["processor"]
        product["reference product"] = _product_name(product)
        product.update(name=process["name"], location=process.get("location"), type="process")
        product["exchanges"] = [production | {"input": (OWN, product["code"])}, *(scaled(row, share) for row in others)]
    return True


def _product_name(product: Node) -> str:
    return str(product.get("reference product") or product.get("product") or product["name"])
