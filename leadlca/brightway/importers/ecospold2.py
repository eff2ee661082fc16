"""ecospold2, with the codes and fields that bw2io gives, so that others' links to ecoinvent hold.

bw2io's own extractor takes four times as long, which is minutes for a release of ecoinvent. A test holds the two alike.
"""

import math
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from sys import intern
from typing import Any
from xml.etree.ElementTree import Element, parse

from leadlca.brightway.distributions import LOGNORMAL, NORMAL, PEDIGREE, TRIANGULAR, UNIFORM
from leadlca.brightway.importers.formulas import GivenParameter, InfixSyntax, ParameterScope
from leadlca.brightway.importers.inventory import (
    Exchange,
    Inventory,
    Node,
    as_resource,
    compartment,
    elementary_flow,
    reading,
    unit_name,
)
from leadlca.brightway.projects import imported
from leadlca.findings import Cell

_NAMESPACE = "{http://www.EcoInvent.org/EcoSpold02}"
_PATHS = {"": _NAMESPACE[1:-1]}
_FLOW_IDS = {f"{_NAMESPACE}{kind}Exchange": f"{kind}ExchangeId" for kind in ("intermediate", "elementary")}
_ACTIVITY_TYPES = (
    *("ordinary transforming activity", "market activity", "IO activity", "Residual activity", "production mix"),
    *("import activity", "supply mix", "export activity", "re-export activity", "correction activity", "market group"),
)
_WIDEST = 25  # the sigma of a lognormal


def read(files: list[Path], inventory: Inventory) -> None:
    master = [folder / "MasterData" / "ElementaryExchanges.xml" for folder in files[0].parents[:2]]
    if file := next(filter(Path.is_file, master), None):
        inventory.flows, inventory.flows_are_complete = _master_flows(file), True
    for file in inventory.tracked(files):
        with reading(file):
            _add_dataset(dataset_in(file) | {"cell": Cell(file.name)}, inventory)
    # The two repairs of ecoinvent's distributions that bw2io makes, so that Monte Carlo results agree with others'.
    for activity in inventory.activities:
        for exchange in activity["exchanges"]:
            exchange.setdefault("uncertainty type", 0)
    strategies = imported("bw2io.strategies")
    strategies.remove_uncertainty_from_negative_loss_exchanges(inventory.activities)
    strategies.fix_unreasonably_high_lognormal_uncertainties(inventory.activities)


def _master_flows(file: Path, only: str | None = None) -> dict[str, Node]:
    """The elementary flows of an `ElementaryExchanges.xml`, by their ids; all, or `only` those in one unit."""
    flows = {}
    with reading(file):
        for entry in parse(file).getroot().iterfind("{*}elementaryExchange"):
            code, unit = entry.attrib["id"], entry.findtext("{*}unitName", "")
            if only in (None, unit):
                main, below = (entry.findtext(f"*/{{*}}{tag}", "") for tag in ("compartment", "subcompartment"))
                place = (main,) if below in ("", "unspecified") else (main, below)
                flow = elementary_flow(entry.findtext("{*}name", ""), place, unit, entry.get("casNumber"), code)
                synonyms = ((synonym.text or "").strip() for synonym in entry.iterfind("{*}synonym"))
                flows[code] = flow | {"synonyms": list(filter(None, synonyms))}
    return flows


def _add_dataset(dataset: Node, inventory: Inventory) -> None:
    products, others = [], []
    if not inventory.flows_are_complete:  # a release's amounts are all calculated, and allocated since
        _calculate(dataset, inventory)
    for exchange in sorted(dataset.pop("exchanges"), key=lambda each: each["output group"] != "0"):
        group, entry = exchange.pop("output group"), exchange.pop("entry")
        if group == "0" or (group == "2" and exchange["activity"] in (None, dataset["activity"])):
            properties = _properties(entry)
            mass = properties.get("wet mass", {}).get("amount")
            products.append(exchange | {"properties": properties, "per unit": {"mass": mass}})
            continue
        if exchange["type"] == "biosphere" and exchange["flow"] not in inventory.flows:
            if any(path := tuple(part.text for part in entry.iterfind("compartment/*", _PATHS))):
                place = compartment(path) if group else as_resource(compartment(path))
                inventory.define(
                    exchange["name"], place, exchange["unit"], exchange.get("CAS number"), exchange["flow"]
                )
        elif group == "2":  # a by-product that names the activity it displaces
            exchange["type"] = "substitution"
        elif group == "3":
            exchange["waste"] = True
        others.append(exchange)
    products = [product for product in products if product["amount"]]  # a system model zeroes the other products
    if products:
        dataset["code"] = imported("bw2io.utils").es2_activity_hash(dataset["activity"], products[0]["flow"])
    dataset.pop("parameters", None)
    inventory.add_process(dataset, products, others, None)


def _calculate(dataset: Node, inventory: Inventory) -> None:
    """Evaluate the inputs' and emissions' `mathematicalRelation`, in which an exchange's `variableName` may stand."""
    relations = [(each, each["entry"].get("mathematicalRelation")) for each in dataset["exchanges"]]
    related = [(each, relation) for each, relation in relations if relation and each["output group"] not in ("0", "2")]
    if not related:
        return
    given = {name: GivenParameter(fields["amount"], fields) for name, fields in dataset["parameters"].items()}
    for each, relation in relations:
        if variable := each["entry"].get("variableName"):
            given[variable] = GivenParameter(each["amount"] or relation or 0.0, {})
    scope = ParameterScope(InfixSyntax(), given)
    for exchange, relation in related:
        if exchange["amount"] or exchange["entry"].get("isCalculatedAmount") not in ("true", "1"):
            inventory.complete(exchange, relation, scope, dataset["name"])


def bundled_flows(unit: str | None = None) -> dict[str, Node]:
    """ecoinvent's elementary flows, from the list of which bw2io makes `biosphere3`."""
    return _master_flows(bundled_list(), unit)


def bundled_list() -> Path:
    files = bw2io_data("lci").glob("ecoinvent elementary flows 3.*.xml")
    return max(files, key=lambda file: (len(file.name), file.name))


def bw2io_data(folder: str) -> Path:
    package = find_spec("bw2io")
    return Path(package.origin if package and package.origin else "").parent / "data" / folder


def dataset_in(file: Path) -> Node:
    root = parse(file).getroot()
    is_child = root.find(_NAMESPACE + "activityDataset") is None
    stem = _child(root, "childActivityDataset" if is_child else "activityDataset")
    entries = _child(stem, "flowData")
    return _described(stem) | {
        "filename": file.name,
        "exchanges": [_exchange(entry) for entry in entries if entry.tag != _NAMESPACE + "parameter"],
        "parameters": dict(map(_parameter, entries.findall(_NAMESPACE + "parameter"))),
    }


def _child(parent: Element, tag: str) -> Element:
    if (found := parent.find(_NAMESPACE + tag)) is None:
        raise KeyError(tag)
    return found


def _text(parent: Element, tag: str) -> str:
    """Interned, since a release repeats each name and comment hundreds of times."""
    return intern(parent.findtext(_NAMESPACE + tag, ""))


def _described(stem: Element) -> Node:
    description, people = _child(stem, "activityDescription"), _child(stem, "administrativeInformation")
    activity, place, period = (_child(description, tag) for tag in ("activity", "geography", "timePeriod"))
    start, end = _text(activity, "includedActivitiesStart"), _text(activity, "includedActivitiesEnd")

    def comment(path: str) -> str:
        parts = (("", "text"), ("Image: ", "imageUrl"))
        found = ((lead, each.text) for lead, tag in parts for each in description.iterfind(f"{path}/{tag}", _PATHS))
        return "\n".join(lead + text for lead, text in found if text)

    comments = {
        "": comment("activity/generalComment"),
        "Included activities start: ": start,
        "Included activities end: ": end,
        "Geography: ": comment("geography/comment"),
        "Technology: ": comment("technology/comment"),
        "Time period: ": comment("timePeriod/comment"),
    }
    authors = {"data entry": "dataEntryBy", "data generator": "dataGeneratorAndPublication"}
    return {
        "name": _child(activity, "activityName").text,
        "location": _child(place, "shortname").text,
        "type": "process",
        "activity": activity.get("id"),
        "activity type": _ACTIVITY_TYPES[int(activity.get("specialActivityType") or 0)],
        "comment": "\n".join(lead + text for lead, text in comments.items() if text),
        "included_activities_start": start,
        "included_activities_end": end,
        "start_date": period.get("startDate"),
        "end_date": period.get("endDate"),
        "valid_for_entire_period": period.get("isDataValidForEntirePeriod") == "true",
        "classifications": [
            (_text(each, "classificationSystem"), _text(each, "classificationValue"))
            for each in description.findall(_NAMESPACE + "classification")
        ],
        "synonyms": [each.text for each in activity.findall(_NAMESPACE + "synonym") if each.text],
        "authors": {
            role: {"name": _child(people, tag).get("personName"), "email": _child(people, tag).get("personEmail")}
            for role, tag in authors.items()
        },
    }


def _exchange(entry: Element) -> Exchange:
    """`entry` itself comes along, for what only some exchanges need."""
    if (flow_id := _FLOW_IDS.get(entry.tag)) is None:
        raise ValueError(f"{entry.tag.removeprefix(_NAMESPACE)} is no exchange")
    group, is_elementary = _text(entry, "outputGroup").strip(), flow_id == "elementaryExchangeId"
    if is_elementary and group in ("0", "2"):
        raise ValueError("an elementary exchange is given as a product")
    exchange = {
        "entry": entry,
        "output group": group,
        "flow": (flow := entry.get(flow_id)) and intern(flow),
        "type": "biosphere" if is_elementary else "production" if group in ("0", "2") else "technosphere",
        "name": intern(_child(entry, "name").text or ""),
        "unit": unit_name(_text(entry, "unitName")),
        **_amount(entry),
    }
    if not is_elementary:
        exchange["activity"] = (link := entry.get("activityLinkId")) and intern(link)
    if comment := _text(entry, "comment"):
        exchange["comment"] = comment
    if formula := entry.get("formula"):
        exchange["chemical formula"] = intern(formula)
    if number := entry.get("casNumber"):
        exchange["CAS number"] = intern(number.lstrip("0"))
    return exchange


def _properties(entry: Element) -> dict[str, Node]:
    properties = {}
    for each in entry.findall(_NAMESPACE + "property"):
        given = {
            "comment": _text(each, "comment"),
            "unit": _text(each, "unitName"),
            "variable name": each.get("variableName"),
        }
        stated = {key: value for key, value in given.items() if value}
        properties[_text(each, "name")] = {"amount": float(each.attrib["amount"]), **stated}
    return properties


def _parameter(entry: Element) -> tuple[str, Node]:
    fields = _amount(entry)
    name = entry.get("variableName") or f"Unnamed parameter: {entry.get('parameterId')}"
    return name, fields | {"amount": fields["amount"] or entry.get("mathematicalRelation") or 0.0}


def _amount(entry: Element) -> dict[str, Any]:
    """With its distribution. One that has no width is none."""
    amount = float(entry.attrib["amount"])
    fields: dict[str, Any] = {"amount": amount, "uncertainty type": 0, "loc": amount}
    if (uncertainty := entry.find(_NAMESPACE + "uncertainty")) is None:
        return fields
    is_known = False
    for part in uncertainty:
        kind, given = part.tag.removeprefix(_NAMESPACE), part.attrib
        if kind == "pedigreeMatrix":
            fields["pedigree"] = _pedigree(*map(given.__getitem__, PEDIGREE))
        elif kind in ("lognormal", "normal"):
            is_known, scale = True, math.sqrt(float(given["varianceWithPedigreeUncertainty"]))
            if given.get("variance"):
                fields["scale without pedigree"] = math.sqrt(float(given["variance"]))
            if kind == "lognormal" and 0 < scale <= _WIDEST:
                fields |= {"uncertainty type": LOGNORMAL, "loc": float(given["mu"]), "scale": scale}
            elif kind == "normal" and scale > 0:
                fields |= {"uncertainty type": NORMAL, "loc": float(given["meanValue"]), "scale": scale}
        elif kind in ("triangular", "uniform"):
            is_known, low, high = True, float(given["minValue"]), float(given["maxValue"])
            if low < high:
                fields |= {"uncertainty type": UNIFORM, "minimum": low, "maximum": high}
                if kind == "triangular":
                    fields |= {"uncertainty type": TRIANGULAR, "loc": float(given["mostLikelyValue"])}
        elif kind == "undefined":
            is_known = True
    if not is_known:
        raise ValueError("a distribution is of an unknown kind")
    return fields


@cache
def _pedigree(*scores: str) -> dict[str, int]:
    """Shared between the exchanges that have these scores."""
    return dict(zip(PEDIGREE.values(), map(int, scores), strict=True))
