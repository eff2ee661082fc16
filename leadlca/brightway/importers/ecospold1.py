"""ecospold1, read leniently. The bw2io of Brightway 2.5 rejects any file that breaks the schema, as US LCI does."""

import math
from pathlib import Path
from xml.etree.ElementTree import Element, parse

from leadlca.brightway.importers.compartments import as_resource, code_of, compartment, elementary_flow
from leadlca.brightway.importers.inventory import (
    LOGNORMAL,
    NORMAL,
    TRIANGULAR,
    UNIFORM,
    Exchange,
    Inventory,
    Share,
    Track,
    shares_by_exchange,
    unit_name,
)
from leadlca.brightway.importers.reading import READING, reading
from leadlca.names import fold, tidy

_OUTPUT_GROUPS = {"0": "production", "1": "substitution", "2": "production", "3": "technosphere", "4": "biosphere"}


def read(files: list[Path], track: Track) -> Inventory:
    inventory = Inventory()
    for file in track(files, READING):
        with reading(file):
            for dataset in parse(file).getroot().iterfind("{*}dataset"):
                _add_dataset(dataset, inventory)
    return inventory


def _attributes(dataset: Element, tag: str) -> dict[str, str]:
    found = dataset.find(f"{{*}}metaInformation/{{*}}processInformation/{{*}}{tag}")
    return {} if found is None else found.attrib


def _add_dataset(dataset: Element, inventory: Inventory) -> None:
    function, location = _attributes(dataset, "referenceFunction"), _attributes(dataset, "geography").get("location")
    name, location = tidy(function["name"]), location or "GLO"
    entries = sorted(dataset.iterfind("{*}flowData/{*}exchange"), key=lambda e: _group(e, "outputGroup") != "0")
    exchanges = [_exchange(entry, inventory) for entry in entries]
    products = [exchange for exchange in exchanges if exchange["type"] == "production"]
    for product in products:
        product.setdefault("flow", _identity(product["name"], location, product["unit"]))
    categories = tuple(filter(None, (function.get("category"), function.get("subCategory"))))
    process = {
        "code": code_of((name, location, dataset.get("number"))),
        "name": name,
        "location": location,
        "categories": categories,
        "comment": function.get("generalComment", ""),
    }
    others = [exchange for exchange in exchanges if exchange["type"] != "production"]
    inventory.add_process(process, products, others, _shares(dataset, products))


def _group(entry: Element, side: str) -> str:
    return entry.findtext(f"{{*}}{side}", "").strip()


def _identity(name: str, location: str, unit: str) -> str:
    """Exchange numbers repeat within real files, so a product is known by what it is."""
    return code_of((fold(name), location, unit))


def _exchange(entry: Element, inventory: Inventory) -> Exchange:
    given, output = entry.attrib, _group(entry, "outputGroup")
    exchange = {
        "name": tidy(given["name"]),
        "unit": unit_name(given["unit"]),
        "amount": float(given["meanValue"]),
        "number": given.get("number"),
        **({"comment": given["generalComment"]} if given.get("generalComment") else {}),
        **_uncertainty(given),
    }
    if "4" in (output, _group(entry, "inputGroup")):
        categories = compartment((given.get("category"), given.get("subCategory")))
        categories = categories if output else as_resource(categories)
        flow = elementary_flow(given["name"], categories, given["unit"], cas=given.get("CASNumber"))
        inventory.flows.setdefault(flow["code"], flow)
        return {**exchange, "type": "biosphere", "flow": flow["code"]}
    if location := given.get("location"):
        exchange.update(location=location, flow=_identity(given["name"], location, unit_name(given["unit"])))
    return {**exchange, "type": _OUTPUT_GROUPS[output] if output else "technosphere", "waste": output == "3"}


def _uncertainty(given: dict[str, str]) -> Exchange:
    spread = float(given.get("standardDeviation95") or 0)
    bounds = {"minimum": float(given.get("minValue") or "nan"), "maximum": float(given.get("maxValue") or "nan")}
    match given.get("uncertaintyType"):
        case "1" if spread > 1:  # the square of the geometric standard deviation
            return {"uncertainty type": LOGNORMAL, "scale": math.log(spread) / 2}
        case "2":  # twice the standard deviation
            return {"uncertainty type": NORMAL, "scale": spread / 2}
        case "3":
            return {"uncertainty type": TRIANGULAR, **bounds, "loc": float(given.get("mostLikelyValue") or "nan")}
        case "4":
            return {"uncertainty type": UNIFORM, **bounds}
    return {}


def _shares(dataset: Element, products: list[Exchange]) -> list[Share] | None:
    """An allocation gives one co-product a percentage of the exchanges that it lists."""
    factors = {
        (allocation.attrib["referenceToCoProduct"], (of.text or "").strip()): float(allocation.attrib["fraction"]) / 100
        for allocation in dataset.iterfind("{*}flowData/{*}allocation")
        for of in allocation.iterfind("{*}referenceToInputOutput")
    }
    return shares_by_exchange(factors, [product["number"] for product in products]) if factors else None
