"""An aggregated data set as an ecospold2 file, which bw2io imports with no master data."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent, parse

from leadlca.brightway.distributions import LOGNORMAL
from leadlca.brightway.importers.ecospold2 import bundled_list
from leadlca.brightway.records import Record
from leadlca.export.aggregated import AggregatedDataset, identifier, language_of
from leadlca.files import written_whole
from leadlca.findings import refusal
from leadlca.lca.calculation import Calculation
from leadlca.text import Text
from leadlca.version import __version__

_NAMESPACE = "http://www.EcoInvent.org/EcoSpold02"
_SYSTEM_TERMINATED, _REFERENCE_PRODUCT, _ENVIRONMENT = "2", "0", "4"  # an activity's type, and exchanges' groups
_LONGEST_NAME, _LONGEST_PERSON = 120, 40  # characters
_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def write(solved: Calculation, path: Path, dataset: AggregatedDataset) -> None:
    root = Element("ecoSpold", xmlns=_NAMESPACE)
    body = SubElement(root, "activityDataset")
    _describe(SubElement(body, "activityDescription"), dataset, solved)
    _add_flows(SubElement(body, "flowData"), dataset)
    SubElement(body, "modellingAndValidation")
    _administer(SubElement(body, "administrativeInformation"), solved.sheet.settings.company or "not stated")
    indent(root)
    with written_whole(path) as draft:
        ElementTree(root).write(draft, encoding="utf-8", xml_declaration=True)


def _add_text(parent: Element, tag: str, words: str, lang: str = "en", **attributes: str) -> None:
    SubElement(parent, tag, {"xml:lang": lang, **attributes}).text = _NOT_IN_XML.sub(" ", words)


def _describe(description: Element, dataset: AggregatedDataset, solved: Calculation) -> None:
    if (period := solved.study.period) is None:
        cause = Text("An ecospold2 file needs the period of the data.")
        raise refusal(cause, Text("Give the key 'year'."), solved.study.settings.cell("year"))
    record = dataset.activity
    name, place = record["name"][:_LONGEST_NAME], record["location"]
    ids = {"id": record["code"], "activityNameId": identifier("name", name)}
    activity = SubElement(description, "activity", ids, type=_SYSTEM_TERMINATED, specialActivityType="0")
    _add_text(activity, "activityName", name, language_of(name))
    comment = SubElement(activity, "generalComment")
    _add_text(comment, "text", f"{record['comment']} {dataset.plant.description}", index="0")
    _add_text(SubElement(description, "geography", geographyId=identifier("location", place)), "shortname", place)
    SubElement(description, "technology")
    days = {"startDate": str(period.first), "endDate": str(period.last)}
    SubElement(description, "timePeriod", days, isDataValidForEntirePeriod="true")
    scenario = SubElement(description, "macroEconomicScenario", macroEconomicScenarioId=identifier("scenario"))
    _add_text(scenario, "name", "Business-as-Usual")


def _add_flows(flows: Element, dataset: AggregatedDataset) -> None:
    """Names, units and compartments are copied from ecoinvent's list, with their ids."""
    listed = {entry.attrib["id"]: entry for entry in parse(bundled_list()).getroot().iterfind("{*}elementaryExchange")}
    kilogram = next(entry.attrib["unitId"] for entry in listed.values() if entry.findtext("{*}unitName") == "kg")
    code, name = dataset.activity["code"], dataset.activity["reference product"][:_LONGEST_NAME]
    ids = {"id": identifier(code), "unitId": kilogram, "intermediateExchangeId": identifier("product", name)}
    product = SubElement(flows, "intermediateExchange", ids, amount="1")
    _add_text(product, "name", name, language_of(name))
    _add_text(product, "unitName", "kg")
    SubElement(product, "outputGroup").text = _REFERENCE_PRODUCT
    for flow, record in dataset.flows.items():
        flow_id, entry = flow.key[1], listed[flow.key[1]]
        ids = {"id": identifier(code, flow_id), "unitId": entry.attrib["unitId"], "elementaryExchangeId": flow_id}
        exchange = SubElement(flows, "elementaryExchange", ids, amount=repr(record["amount"]))
        for tag in ("name", "unitName"):
            _add_text(exchange, tag, entry.findtext(f"{{*}}{tag}", ""))
        if "uncertainty type" in record:
            _add_distribution(SubElement(exchange, "uncertainty"), record)
        (theirs,) = entry.iterfind("{*}compartment")
        compartment = SubElement(exchange, "compartment", theirs.attrib)
        for tag in ("compartment", "subcompartment"):
            _add_text(compartment, tag, theirs.findtext(f"{{*}}{tag}", ""))
        SubElement(exchange, "inputGroup" if flow.compartment == "resource" else "outputGroup").text = _ENVIRONMENT


def _add_distribution(uncertainty: Element, record: Record) -> None:
    variance = repr(record["scale"] ** 2)
    figures = {"meanValue": repr(record["amount"]), "variance": variance, "varianceWithPedigreeUncertainty": variance}
    if record["uncertainty type"] == LOGNORMAL:
        SubElement(uncertainty, "lognormal", figures, mu=repr(record["loc"]))
    else:
        SubElement(uncertainty, "normal", figures)


def _administer(block: Element, company: str) -> None:
    name = _NOT_IN_XML.sub(" ", company)[:_LONGEST_PERSON]
    person = {"personId": identifier("person", name), "personName": name, "personEmail": ""}
    SubElement(block, "dataEntryBy", person)
    SubElement(block, "dataGeneratorAndPublication", person, isCopyrightProtected="true")
    release = {"majorRelease": "1", "minorRelease": "0", "majorRevision": "0", "minorRevision": "0"}
    SubElement(block, "fileAttributes", release, defaultLanguage="en", fileGenerator=f"leadlca {__version__}")
