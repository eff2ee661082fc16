"""Recognise a project's elementary flows as leadlca's substances, and find the project's flow for one of ours."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from leadlca.brightway import catalogue, flow_names
from leadlca.brightway.catalogue import Key, Listing
from leadlca.brightway.units import unit_named
from leadlca.flowsheet.exchanges import Elementary
from leadlca.names import fold
from leadlca.standards.methods import Method
from leadlca.study.elements import ELEMENT_NAMES, METALS
from leadlca.study.substances import CO2, CO2_BIOGENIC, CO2E, substances
from leadlca.study.unreadable import Unreadable

OWN_FIELD = "leadlca substance"  # on a flow that leadlca wrote
_IONS = ("", " ion", " I", " II")
_DESIGNATION = re.compile(r"\b(?:hcfc|hfc|cfc|hfe|hcfe|halon)[ -]?\d+[a-z]*\d*\b")
_GREENHOUSE = re.compile(
    r"carbon ?dioxide|\bco2|(?<!non-)(?<!non )\bmethane\b|nitrous oxide|dinitrogen (mon)?oxide|\b(ch4|n2o|sf6|nf3)\b"
    r"|greenhouse gas|\bghg|\bgwp|global warming|二氧化碳|甲烷|氧化亚氮|六氟化硫|温室气体|制冷剂"
    r"|\b(h?c?fc|pfc|hc?fe|halon)s?(\b|\d)|refrigerant|\br-?\d{2,4}[a-z]{0,2}\b|\bc\d?f\d+\b|fluorocarbon"
    r"|perfluoro\w*ane\b|fluoro(cyclo)?(prop|but)ane\b|hexafluoride|sul(f|ph)uryl fluoride"
    r"|(fluoro|chloro|bromo)-?m?ethane\b|^ethane, .*(fluoro|chloro|bromo)"
)


class Meaning(NamedTuple):
    substance: str
    rank: int | None  # among the names that may stand for the substance; None for a narrower flow
    sign: float = 1.0


@dataclass(frozen=True)
class ProjectFlow:
    """An elementary flow of a project."""

    id: int
    key: Key
    name: str
    categories: tuple[str, ...]
    unit: str
    compartment: str  # air, water, soil or resource; empty where the database does not say
    meaning: Meaning | None
    kilograms: float | None  # in one of its units; None if it is no mass
    cas: str

    def factor(self, method: Method) -> float | None:
        """Per unit of this flow, or None if `method` does not know it."""
        if self.meaning is None or self.kilograms is None:
            return None
        per_kg = method.factor(self.meaning.substance, self.compartment)
        return None if per_kg is None else per_kg * self.meaning.sign * self.kilograms

    @property
    def is_greenhouse_gas(self) -> bool:
        """Whether it is one, or is named like one. Uptake of CO2 is left out of footprints on purpose."""
        if self.compartment == "resource":
            return self.meaning is None and "carbon dioxide" in fold(self.name)
        if self.meaning is None:
            return self.cas in flow_names.OF_ANY_ORIGIN or bool(_GREENHOUSE.search(fold(self.name)))
        known = substances().get(self.meaning.substance)
        return known.greenhouse if known else self.meaning.substance == CO2E


def read_flows(nodes: Sequence[Listing]) -> list[ProjectFlow]:
    return [project_flow(node.id, node.key, data) for node, data in zip(nodes, catalogue.records(nodes), strict=True)]


def flows_of(bd: Any, databases: Iterable[str]) -> list[ProjectFlow]:
    """The elementary flows of some databases. A flow that was given no type is found by its name."""
    nodes = catalogue.listings(bd, databases)
    return read_flows([node for node in nodes if node.is_elementary or (not node.product and _by_name(node.name))])


def project_flow(number: int, key: Key, record: dict[str, Any]) -> ProjectFlow:
    name, unit = str(record.get("name") or key[1]), str(record.get("unit") or "kilogram")
    typed = record.get("categories") or ()
    categories = tuple(typed.split("::")) if isinstance(typed, str) else tuple(map(str, typed))
    compartment = "resource" if record.get("type") == "natural resource" else _compartment(categories)
    kilograms = None
    with suppress(Unreadable):
        kilograms = known.size if (known := unit_named(unit)).dimension == "mass" else None
    cas, own = str(record.get("CAS number") or "").strip().lstrip("0"), record.get(OWN_FIELD)
    meaning = Meaning(own, 0) if own else _meaning(name, cas, compartment)
    return ProjectFlow(number, key, name, categories, unit, compartment, meaning, kilograms, cas)


def counterpart(
    node: Elementary, flows: Iterable[ProjectFlow], preference: Callable[[ProjectFlow], Any]
) -> ProjectFlow | None:
    """The flow that is the same substance in the same compartment, with no narrower place than need be."""
    fitting = [
        (preference(flow), flow.meaning.rank, _narrowness(flow), flow.key, flow)
        for flow in flows
        if flow.meaning and flow.meaning.substance == node.substance and flow.meaning.rank is not None
        if flow.compartment == node.compartment and flow.kilograms == 1 and node.unit.dimension == "mass"
    ]
    return min(fitting, key=lambda fit: fit[:4])[-1] if fitting else None


def _narrowness(flow: ProjectFlow) -> int:
    place = fold(" ".join(flow.categories[1:]))
    return 0 if place in ("", "unspecified", "in ground") else 2 if "long-term" in place else 1


@cache
def _compartment(categories: tuple[str, ...]) -> str:
    for category in map(fold, categories):
        if re.search(r"resource|^raw\b", category):
            return "resource"
        if found := re.search(r"\b(air|water|soil)\b", category):
            return found[1]
    return ""


def _meaning(name: str, cas: str, compartment: str) -> Meaning | None:
    meaning = _by_name(name) or _by_cas().get(cas)
    if meaning is None:
        return _ore(name) if compartment == "resource" else None
    if compartment == "resource" and meaning.substance in (CO2, CO2_BIOGENIC) and meaning.sign > 0:
        return None if re.search(r"(?<!non-)fossil", fold(name)) else Meaning(flow_names.CO2_UPTAKE, None)
    if meaning.substance == "N" and compartment != "water":
        return None  # nitrogen gas, which is no nutrient
    return meaning


def _ore(name: str) -> Meaning | None:
    """A metal in an ore of a stated grade, such as 'Lead, 5.0% in sulfide, ...'."""
    metal = _by_name(name.partition(",")[0])
    return Meaning(metal.substance, None) if metal and metal.substance in METALS else None


def _by_name(name: str) -> Meaning | None:
    # GaBi adds the category to a name, as in 'Methane [Organic emissions to air]'.
    if found := _names().get(_squeezed(re.sub(r" \[[^\]]*emissions to [^\]]*\]$", "", name.strip(), flags=re.I))):
        return found
    designations = set(map(_squeezed, _DESIGNATION.findall(fold(name))))
    return _names().get(designations.pop()) if len(designations) == 1 else None  # several make a blend


def _squeezed(name: str) -> str:
    return re.sub(r"[\s,()-]", "", fold(name))


@cache
def _by_cas() -> dict[str, Meaning]:
    return {cas: Meaning(gas, 0) for gas, (cas, *_) in flow_names.BY_CAS.items()}


@cache
def _names() -> dict[str, Meaning]:
    """Later spellings override earlier ones."""
    named: list[tuple[str, Meaning]] = []
    for substance in substances().values():
        if substance.name in METALS:  # no symbols: letter case is ignored here, and Co is not CO
            ions = (f"{name}{ion}" for name in ELEMENT_NAMES.get(substance.name, ()) for ion in _IONS)
            named += [(name, Meaning(substance.name, 0)) for name in ions]
        else:
            named += [(name, Meaning(substance.name, 9)) for name in (substance.name, *substance.spellings)]
    for gas, (_, *names) in flow_names.BY_CAS.items():
        named += [(name, Meaning(gas, 0)) for name in names]
    for substance_name, same in flow_names.SAME.items():
        named += [(name, Meaning(substance_name, rank)) for rank, name in enumerate(same)]
    for substance_name, narrower in flow_names.PART_OF.items():
        named += [(name, Meaning(substance_name, None)) for name in narrower]
    named += [(name, Meaning(flow_names.CO2_UPTAKE, None)) for name in flow_names.TAKEN_UP]
    named.append((flow_names.STORED, Meaning(CO2, None, -1.0)))
    return {_squeezed(name): meaning for name, meaning in named}
