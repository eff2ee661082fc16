"""openLCA JSON-LD, schema 1 and 2. bw2io reads neither: classic has no reader, and that of 2.5 fails on US LCI."""

import json
import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from leadlca.brightway.distributions import LOGNORMAL, NORMAL, SAMPLE, TRIANGULAR, UNIFORM, scaled, stated
from leadlca.brightway.importers.formulas import GivenParameter, InfixSyntax, ParameterScope
from leadlca.brightway.importers.inventory import (
    EMITTED_TO,
    RESOURCE,
    Exchange,
    Factors,
    Inventory,
    as_resource,
    compartment,
    in_usual_unit,
    reading,
    unit_name,
)
from leadlca.brightway.units import unit_ratio
from leadlca.findings import Cell
from leadlca.names import tidy
from leadlca.text import Text

Entity = dict[str, Any]
Value = Callable[[Entity, str, str], float]  # of an entity, from its keys for a formula and for a number

_METHODS = ("PHYSICAL_ALLOCATION", "ECONOMIC_ALLOCATION", "CAUSAL_ALLOCATION")
_KINDS = {"LOG_NORMAL": LOGNORMAL, "NORMAL": NORMAL, "UNIFORM": UNIFORM, "TRIANGLE": TRIANGULAR}
_NOT_READ = ("product_systems", "epds", "projects")
_NO_PROCESSES = Text("Folders left out, as only processes and results are read")
_ONLY_IMPACTS = Text("Results left out, as they hold impacts but no elementary flows")
_UNUSED_RESULT = Text("Results left out, as a process makes their product and none links to them")
_OTHER_METHOD = Text("No factors for the default allocation method, so another method's count")


def read(folder: Path, inventory: Inventory) -> None:
    package = _ReferenceData(folder)
    for file in inventory.tracked(_files(folder / "processes")):
        with reading(file):
            _add_process(json.loads(file.read_bytes()), Cell(file.name), package, inventory)
    made = {activity["flow"] for activity in inventory.activities}
    named = {exchange.get("activity") for activity in inventory.activities for exchange in activity["exchanges"]}
    for file in _files(folder / "results"):
        with reading(file):
            result = json.loads(file.read_bytes())
            entries = result.get("flowResults", [])
            products = [entry | {"isQuantitativeReference": True} for entry in entries if entry.get("isRefFlow")]
            flows = [each for each in entries if package.get("flows", each["flow"])["flowType"] == "ELEMENTARY_FLOW"]
            if not flows:
                inventory.note(_ONLY_IMPACTS, result["name"])
            elif result["@id"] not in named and any(product["flow"]["@id"] in made for product in products):
                inventory.note(_UNUSED_RESULT, result["name"])
            else:
                _add_process(result | {"exchanges": products + flows}, Cell(file.name), package, inventory)
    for kind in _NOT_READ:
        if _files(folder / kind):
            inventory.note(_NO_PROCESSES, kind)


def _files(folder: Path) -> list[Path]:
    return sorted(file for file in folder.rglob("[!.]*") if file.suffix.lower() == ".json")


def _parameters(parameters: Iterable[Entity]) -> dict[str, GivenParameter]:
    """A dependent parameter's formula goes before the value stored with it."""
    values = {}
    for each in parameters:
        formula = None if _flag(each, "inputParameter") else (each.get("formula") or "").strip()
        if (value := formula or each.get("value")) is not None:
            values[each["name"]] = GivenParameter(value, _uncertainty(each))
    return values


class _ReferenceData:
    """The entities that processes refer to."""

    def __init__(self, folder: Path) -> None:
        self._entities: dict[tuple[str, str], Entity] = {}
        for kind in ("flows", "flow_properties", "unit_groups", "categories", "locations", "parameters"):
            for file in _files(folder / kind):
                with reading(file):
                    entity = json.loads(file.read_bytes())
                    self._entities[kind, entity["@id"]] = entity
        shared = _parameters(entity for (kind, _), entity in self._entities.items() if kind == "parameters")
        self.parameters = ParameterScope(InfixSyntax(as_openlca=True), shared)

    def get(self, kind: str, reference: Entity | None) -> Entity:
        """The entity itself, or what the reference says of it where the package lacks it."""
        return self._entities.get((kind, reference.get("@id", "")), reference) if reference else {}

    def category(self, entity: Entity) -> tuple[str, ...]:
        category = entity.get("category")
        if isinstance(category, str):  # schema 2 has the path; schema 1 a chain of entities
            return tuple(category.split("/"))
        if not category:
            return tuple(entity.get("categoryPath", ()))
        parent = self.get("categories", category)
        return (*self.category(parent), parent["name"])

    def reference_unit(self, exchange: Entity, flow: Entity) -> tuple[str, float]:
        """The flow's reference unit, and how many of them make one of the exchange's unit."""
        factors = flow.get("flowProperties", [])
        main = next((f for f in factors if _flag(f, "referenceFlowProperty")), None)
        wanted = exchange.get("flowProperty", {}).get("@id")
        used = next((f for f in factors if f["flowProperty"]["@id"] == wanted), None) if wanted else main
        unit = exchange.get("unit", {})
        if main and used:
            target, source = self._unit(main, {}), self._unit(used, unit)
            if target and source:
                name, factor = target["name"], source["conversionFactor"] / used["conversionFactor"]
                return in_usual_unit(source["name"], name, factor) if used is main else (name, factor)
        return unit.get("name") or flow["refUnit"], 1.0  # exported without its unit groups

    def per_unit(self, flow: Entity, unit: str) -> dict[str, float]:
        """The kg and the MJ in one `unit` of a flow, as far as its properties give them."""
        sizes = {}
        for factor in flow.get("flowProperties", []):
            if reference := self._unit(factor, {}):
                sizes[unit_name(reference["name"])] = factor["conversionFactor"]

        def amount_in(target: str) -> float:
            return next((size * ratio for name, size in sizes.items() if (ratio := unit_ratio(name, target))), 0.0)

        own = amount_in(unit)
        return {"mass": amount_in("kilogram") / own, "energy": amount_in("megajoule") / own} if own else {}

    def _unit(self, factor: Entity, named: Entity) -> Entity | None:
        """The unit of a flow property that is `named`; if none is, its reference unit."""
        group = self.get("flow_properties", factor["flowProperty"]).get("unitGroup")
        units = self.get("unit_groups", group).get("units", [])
        if not named:
            return next((unit for unit in units if _flag(unit, "referenceUnit")), None)
        return next((u for key in ("@id", "name") for u in units if key in named and u.get(key) == named[key]), None)


def _flag(entity: Entity, name: str) -> bool:
    """`name` is that of schema 1. Schema 2 has `isInput` for `input`, and `isRefUnit` for `referenceUnit`."""
    return bool(entity.get(name) or entity.get(f"is{name[0].upper()}{name[1:]}".replace("isReference", "isRef")))


def _add_process(process: Entity, file: Cell, package: _ReferenceData, inventory: Inventory) -> None:
    scope = package.parameters.inner(_parameters(process.get("parameters") or []))

    def value(entity: Entity, formula: str, number: str) -> float:
        stored = math.nan if entity.get(number) is None else float(entity[number])
        if not (text := (entity.get(formula) or "").strip()):
            return stored
        return inventory.evaluated(text, scope, process["name"], file, stored)

    products: dict[str, Exchange] = {}
    others = []
    entries = process.get("exchanges", [])
    for entry in sorted(entries, key=lambda e: not _flag(e, "quantitativeReference")):
        formula = (entry.get("amountFormula") or "").strip()
        sample = inventory.sampled(formula, scope, process["name"], file) if formula else {}
        exchange = _exchange(entry, {"amount": value(entry, "amountFormula", "amount"), **sample}, package, inventory)
        exchange["cell"] = file
        if exchange["type"] != "production":
            others.append(exchange)
        elif same := products.get(exchange["flow"]):
            more = scaled(exchange, unit_ratio(exchange["unit"], same["unit"]) or 1)
            if SAMPLE in same or SAMPLE in more:
                same[SAMPLE] = sum(each[SAMPLE if SAMPLE in each else "amount"] for each in (same, more))
            same["amount"] += more["amount"]
        else:
            exchange["per unit"] = package.per_unit(package.get("flows", entry["flow"]), exchange["unit"])
            products[exchange["flow"]] = exchange
    location = package.get("locations", process.get("location"))
    node = {
        "code": process["@id"],
        "activity": process["@id"],
        "name": tidy(process["name"]),
        "location": location.get("code") or location.get("name") or "GLO",
        "categories": package.category(process),
        "comment": process.get("description") or "",
    }
    factors = _factors(process, list(products), others, value, inventory) if len(products) > 1 else None
    inventory.add_process(node, list(products.values()), others, factors)


def _exchange(entry: Entity, amount: Exchange, package: _ReferenceData, inventory: Inventory) -> Exchange:
    flow = package.get("flows", entry["flow"])
    unit, factor = package.reference_unit(entry, flow)
    is_input = _flag(entry, "input")
    exchange = {
        "name": tidy(flow["name"]),
        "flow": flow["@id"],
        "number": entry.get("internalId", entry.get("@id")),
        **amount,
        "unit": unit_name(unit),
        **({"comment": comment} if (comment := entry.get("description") or entry.get("comment")) else {}),
        **_uncertainty(entry),
    }
    if flow["flowType"] == "ELEMENTARY_FLOW":
        code, sign = _define(flow, package.category(flow), unit, is_input, inventory)
        return scaled({**exchange, "type": "biosphere", "flow": code}, sign * factor)
    is_waste = flow["flowType"] == "WASTE_FLOW"
    is_avoided = _flag(entry, "avoidedProduct")
    if not is_avoided and (is_input == is_waste or _flag(entry, "quantitativeReference")):
        product = scaled(exchange | {"type": "production"}, -factor if is_input else factor)
        # openLCA counts all energy in MJ; in Brightway, electricity is in kWh.
        if product["unit"] == "megajoule" and entry.get("unit", {}).get("name", "").endswith("Wh"):
            return scaled(product | {"unit": "kilowatt hour"}, 1 / 3.6)
        return product
    if provider := entry.get("defaultProvider"):
        exchange.update(activity=provider["@id"], provider=provider.get("name"), location=provider.get("location"))
    return scaled(exchange | {"type": "substitution" if is_avoided else "technosphere", "waste": is_waste}, factor)


def _define(flow: Entity, path: tuple[str, ...], unit: str, is_input: bool, inventory: Inventory) -> tuple[str, int]:
    """The code of the elementary flow, and -1 where the exchange runs against the flow's own direction."""
    categories, code = compartment(path), flow["@id"]
    if is_input and categories[0] not in EMITTED_TO and as_resource(categories) != categories:
        categories, code = as_resource(categories), f"{code}-resource"
    against = categories[0] in EMITTED_TO if is_input else categories[0] == RESOURCE
    return inventory.define(flow["name"], categories, unit, flow.get("cas"), code), -1 if against else 1


def _uncertainty(entity: Entity) -> Exchange:
    given = entity.get("uncertainty") or {}
    kind = _KINDS.get(str(given.get("distributionType")).removesuffix("_DISTRIBUTION"))
    names = ("geomSd" if kind == LOGNORMAL else "sd", "minimum", "maximum", "mode")
    spread, low, high, mode = (math.nan if given.get(name) is None else given[name] for name in names)
    return stated(kind, spread, low, high, mode, sigmas=1)


def _factors(process: Entity, flows: list[str], others: list[Exchange], value: Value, inventory: Inventory) -> Factors:
    """By the process's own method, else by the first method that has factors."""
    default = process.get("defaultAllocationMethod")
    if default == "NO_ALLOCATION":
        return None
    factors: dict[str, dict[tuple[str, object], float]] = defaultdict(dict)
    for factor in process.get("allocationFactors", []):
        product, of = factor.get("product", {}).get("@id"), factor.get("exchange", {})
        if product in flows and abs(share := value(factor, "formula", "value")) > 0:
            factors[factor["allocationType"]][product, of.get("internalId", of.get("@id"))] = share
    for method in (default, *_METHODS):
        given, is_causal = factors.get(method or "", {}), method == "CAUSAL_ALLOCATION"
        if any((number is not None) == is_causal for _, number in given):
            if default and method != default:
                inventory.note(_OTHER_METHOD, process["name"])
            numbers = (other["number"] if is_causal else None for other in others)
            return [[given.get((flow, number), 0.0) for flow in flows] for number in numbers]
    return None
