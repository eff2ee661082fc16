"""ecospold1, read leniently. The bw2io of Brightway 2.5 rejects any file that breaks the schema, as US LCI does."""

import math
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, parse

from leadlca.brightway.distributions import LOGNORMAL, NORMAL, TRIANGULAR, UNIFORM, stated
from leadlca.brightway.importers.inventory import (
    Exchange,
    Factors,
    Inventory,
    Node,
    as_resource,
    code_of,
    compartment,
    number_in,
    reading,
    unit_name,
)
from leadlca.findings import Cell
from leadlca.names import fold, tidy
from leadlca.text import Text

_OUTPUT_GROUPS = {"0": "production", "1": "substitution", "2": "production", "3": "technosphere", "4": "biosphere"}
_KINDS = {"1": LOGNORMAL, "2": NORMAL, "3": TRIANGULAR, "4": UNIFORM}
_BY_NUMBER = Text("Inputs linked by their supplier's number, though their name or location differs from its own")
_TWO_SUPPLIERS = Text(
    "Inputs whose number names one supplier and whose name and location another; the number was followed"
)


class _UnitProcess(NamedTuple):
    number: str | None
    fields: Node
    products: list[Exchange]
    others: list[Exchange]
    factors: Factors


def read(files: list[Path], inventory: Inventory) -> None:
    processes = []
    for file in inventory.tracked(files):
        with reading(file):
            datasets = parse(file).getroot().iterfind("{*}dataset")
            processes += [_unit_process(dataset, Cell(file.name), inventory) for dataset in datasets]
    _link_by_number(processes, inventory)
    _link_the_rest(processes, inventory)
    for process in processes:
        inventory.add_process(*process[1:])


def _link_by_number(processes: list[_UnitProcess], inventory: Inventory) -> None:
    """In ecoinvent 2 and BAFU, an input's number is that of its supplier's data set. Elsewhere it is just a count."""
    counts = Counter(process.number for process in processes)
    suppliers = {
        process.number: (process, product)
        for process in processes
        for product in process.products
        if process.number and product["number"] == process.number and counts[process.number] == 1
    }
    inputs = [(process, each) for process in processes for each in process.others if each["type"] != "biosphere"]
    numbered = [(process, each, *suppliers[each["number"]]) for process, each in inputs if each["number"] in suppliers]
    names = {fold(product["name"]) for process in processes for product in process.products}
    agree = [fold(each["name"]) == fold(made["name"]) for _, each, _, made in numbered if fold(each["name"]) in names]
    if len(suppliers) < max(2, len(processes) / 2) or sum(agree) < len(agree) / 2:
        return
    flows = {product["flow"] for process in processes for product in process.products}
    for process, exchange, supplier, product in numbered:
        if exchange.get("flow", product["flow"]) != product["flow"] or fold(exchange["name"]) != fold(product["name"]):
            what = _TWO_SUPPLIERS if exchange.get("flow") in flows else _BY_NUMBER
            inventory.note(what, f"{process.fields['name']}: {exchange['name']}")
        supplier.fields["activity"] = supplier.fields["code"]
        exchange.update(flow=product["flow"], activity=supplier.fields["code"])


def _link_the_rest(processes: list[_UnitProcess], inventory: Inventory) -> None:
    """An input may be in another unit than its product. In openLCA's exports, both have the number of their flow."""
    by_place: dict[tuple[str, str | None], set[str]] = defaultdict(set)
    by_number: dict[tuple[str, str | None], set[str]] = defaultdict(set)
    for process in processes:
        for product in process.products:
            by_place[fold(product["name"]), product.get("location", process.fields["location"])].add(product["flow"])
            by_number[fold(product["name"]), product["number"]].add(product["flow"])
    flows = set().union(*by_place.values())
    numbers_identify = len({number for _, number in by_number}) > max(1, 0.9 * len(by_number))
    for process in processes:
        for exchange in process.others:
            if exchange["type"] == "biosphere" or exchange.get("flow") in flows:
                continue
            name = fold(exchange["name"])
            if len(found := by_place.get((name, exchange.get("location")), set())) == 1:
                (exchange["flow"],) = found
            elif numbers_identify and len(found := by_number.get((name, exchange["number"]), set())) == 1:
                (exchange["flow"],) = found
                if "location" in exchange:
                    inventory.note(_BY_NUMBER, f"{process.fields['name']}: {exchange['name']}")


def _attributes(dataset: Element, tag: str) -> dict[str, str]:
    found = dataset.find(f"{{*}}metaInformation/{{*}}processInformation/{{*}}{tag}")
    return {} if found is None else found.attrib


def _unit_process(dataset: Element, file: Cell, inventory: Inventory) -> _UnitProcess:
    function, location = _attributes(dataset, "referenceFunction"), _attributes(dataset, "geography").get("location")
    name, location = tidy(function["name"]), location or "GLO"
    entries = sorted(dataset.iterfind("{*}flowData/{*}exchange"), key=lambda e: _group(e, "outputGroup") != "0")
    exchanges: list[Exchange] = [_exchange(entry, inventory) | {"cell": file} for entry in entries]
    products = [exchange for exchange in exchanges if exchange["type"] == "production"]
    for product in products:
        product.setdefault("flow", _identity(product["name"], location, product["unit"]))
    categories = tuple(filter(None, (function.get("category"), function.get("subCategory"))))
    process = {
        "code": code_of(name, location, dataset.get("number")),
        "name": name,
        "location": location,
        "categories": categories,
        "comment": function.get("generalComment", ""),
    }
    others = [exchange for exchange in exchanges if exchange["type"] != "production"]
    return _UnitProcess(dataset.get("number"), process, products, others, _factors(dataset, products, others))


def _group(entry: Element, side: str) -> str:
    return entry.findtext(f"{{*}}{side}", "").strip()


def _identity(name: str, location: str, unit: str) -> str:
    """Exchange numbers repeat within many files, so a product is known by what it is."""
    return code_of(fold(name), location, unit)


def _exchange(entry: Element, inventory: Inventory) -> Exchange:
    given, output = entry.attrib, _group(entry, "outputGroup")
    spread, low, high = (float(given.get(name) or "nan") for name in ("standardDeviation95", "minValue", "maxValue"))
    kind = _KINDS.get(given.get("uncertaintyType", ""))
    mode = float(given.get("mostLikelyValue") or "nan") if kind == TRIANGULAR else math.nan
    exchange = {
        "name": tidy(given["name"]),
        "unit": unit_name(given["unit"]),
        "amount": number_in(given.get("meanValue", "")),
        "number": given.get("number"),
        **({"comment": given["generalComment"]} if given.get("generalComment") else {}),
        **stated(kind, spread, low, high, mode),
    }
    if "4" in (output, _group(entry, "inputGroup")):
        categories = compartment((given.get("category"), given.get("subCategory")))
        categories = categories if output else as_resource(categories)
        code = inventory.define(given["name"], categories, given["unit"], given.get("CASNumber"))
        return {**exchange, "type": "biosphere", "flow": code}
    if location := given.get("location"):
        exchange.update(location=location, flow=_identity(given["name"], location, unit_name(given["unit"])))
    return {**exchange, "type": _OUTPUT_GROUPS[output] if output else "technosphere", "waste": output == "3"}


def _factors(dataset: Element, products: list[Exchange], others: list[Exchange]) -> Factors:
    """An allocation gives one co-product a share of the exchanges that it lists: a percentage, or else a fraction."""
    factors = {
        (allocation.attrib["referenceToCoProduct"], (of.text or "").strip()): float(allocation.attrib["fraction"])
        for allocation in dataset.iterfind("{*}flowData/{*}allocation")
        for of in allocation.iterfind("{*}referenceToInputOutput")
    }
    rows = [[factors.get((product["number"], other["number"]), 0.0) for product in products] for other in others]
    return rows if factors else None
