"""Match a project's elementary flows to leadlca's substances, by name and CAS number, in both directions."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple, Protocol

from leadlca.brightway import queries
from leadlca.brightway.queries import Key, NodeRow
from leadlca.brightway.units import unit_named
from leadlca.flowsheet.graph import Elementary
from leadlca.names import fold
from leadlca.study.substances import (
    CH4,
    CH4_BIOGENIC,
    CO2,
    CO2_BIOGENIC,
    CO2E,
    ELEMENT_NAMES,
    FACTOR_FLOWS,
    METALS,
    N2O,
    substances,
)

OWN_BIOSPHERE = "leadlca biosphere"
# A built plant's flow with this field takes back a gas: that of its factors, or its copies in further biospheres.
OFFSET_FIELD, OF_FACTORS, OF_COPIES = "leadlca offset", "factors", "copies"
CO2_UPTAKE = "CO2 uptake"  # taken from the air by plants

# The same substance under other names, ecoinvent's first. A plant's own flow goes to the first that a project has.
SAME = {
    CO2: ("Carbon dioxide, fossil", "Carbon dioxide"),
    CO2_BIOGENIC: ("Carbon dioxide, non-fossil", "Carbon dioxide, biogenic", "Carbon dioxide (biotic)"),
    CH4: ("Methane, fossil", "Methane"),
    CH4_BIOGENIC: ("Methane, non-fossil", "Methane, biogenic", "Methane (biotic)"),
    CO2E: ("Greenhouse gases, as CO2 equivalent", "Carbon dioxide equivalent", "CO2e", "CO2-eq", "CO2 equivalent"),
    N2O: ("Dinitrogen monoxide", "Nitrous oxide", "Nitrous oxide (laughing gas)"),
    "SF6": ("Sulfur hexafluoride",),
    "NF3": ("Nitrogen fluoride", "Nitrogen trifluoride"),
    "SO2F2": ("Sulfuryl fluoride", "Sulfuryl difluoride"),
    "SO2": ("Sulfur dioxide",),
    "NOx": ("Nitrogen oxides",),
    "CO": ("Carbon monoxide, fossil", "Carbon monoxide"),
    "NH3": ("Ammonia",),
    "H3PO4": ("Phosphoric acid",),
    "H2SO4": ("Sulfuric acid",),
    "H2S": ("Hydrogen sulfide",),
    "HCl": ("Hydrochloric acid", "Hydrogen chloride"),
    "HF": ("Hydrogen fluoride",),
    "NMVOC": (
        "NMVOC, non-methane volatile organic compounds",
        "NMVOC, non-methane volatile organic compounds, unspecified origin",
    ),
    "dioxins": ("Dioxins, measured as 2,3,7,8-tetrachlorodibenzo-p-dioxin",),
    "particulates": ("Particulates, unspecified", "Particulates", "Particulate matter"),
    "COD": ("COD, Chemical Oxygen Demand", "Chemical oxygen demand"),
    "BOD": ("BOD5, Biological Oxygen Demand",),
    "N": ("Nitrogen", "Nitrogen, total"),
    "P": ("Phosphorus", "Phosphorus, total"),
    "PO4": ("Phosphate",),
    "sulphate": ("Sulfate",),
    "suspended solids": ("Suspended solids, unspecified",),
}

_LAND_USE = ("from soil or biomass stock", "land transformation", "land use change", "peat oxidation")
_SIZES = ("< 2.5 um", "> 2.5 um and < 10um", "> 10 um", "< 10 um")
# Narrower flows, which count as the substance but cannot stand for it.
PART_OF = {
    CO2: tuple(f"Carbon dioxide, {origin}" for origin in _LAND_USE),
    CH4: tuple(f"Methane, {origin}" for origin in _LAND_USE),
    N2O: ("Dinitrogen monoxide, peat oxidation",),
    "CO": tuple(f"Carbon monoxide, {origin}" for origin in ("non-fossil", "biogenic", *_LAND_USE)),
    "SO2": ("Sulfur oxides",),
    "NOx": ("Nitrogen dioxide",),
    "particulates": tuple(f"{name}, {size}" for name in ("Particulate Matter", "Particulates") for size in _SIZES),
}
STORED = "Carbon dioxide, to soil or biomass stock"  # the reverse of land-use CO2
TAKEN_UP = ("Carbon dioxide, in air", "Carbon dioxide, non-fossil, resource correction")

# The CAS numbers of CO2 and methane do not tell fossil from biogenic.
OF_ANY_ORIGIN = ("124-38-9", "74-82-8")
# Other gases: CAS number, and the names that hold no designation such as HFC-134a (ecoinvent 3.10 dropped those).
BY_CAS = {
    N2O: ("10024-97-2",),
    "SF6": ("2551-62-4",),
    "NF3": ("7783-54-2",),
    "CF4": ("75-73-0", "Tetrafluoromethane", *(f"Methane, tetrafluoro-, {name}-14" for name in ("R", "FC", "CFC"))),
    "C2F6": ("76-16-4", "Hexafluoroethane", "Ethane, hexafluoro-, HFC-116"),
    "C5F12": ("678-26-2", "Perfluoropentane"),
    "CCl4": ("56-23-5", "Carbon tetrachloride", "Methane, tetrachloro-, R-10", "Methane, tetrachloro-, CFC-10"),
    "CHCl3": ("67-66-3", "Chloroform"),
    "CH2Cl2": ("75-09-2", "Dichloromethane", "Methane, dichloro-, HCC-30"),
    "CH3Cl": ("74-87-3", "Methylchloride", "Chloromethane", "Methane, chloro-", "Methane, monochloro-, R-40"),
    "CH3Br": ("74-83-9", "Bromomethane", "Methane, bromo-, Halon 1001"),
    "CH3CCl3": ("71-55-6", "1,1,1-Trichloroethane", "Ethane, 1,1,1-trichloro-, HCFC-140"),
    "CFC-11": ("75-69-4", "Trichlorofluoromethane"),
    "CFC-12": ("75-71-8", "Dichlorodifluoromethane"),
    "CFC-13": ("75-72-9", "Chlorotrifluoromethane"),
    "CFC-113": ("76-13-1", "1,1,2-Trichloro-1,2,2-trifluoroethane"),
    "CFC-114": ("76-14-2", "1,2-Dichloro-1,1,2,2-tetrafluoroethane"),
    "CFC-115": ("76-15-3", "Monochloropentafluoroethane"),
    "Halon-1211": ("353-59-3", "Bromochlorodifluoromethane"),
    "Halon-1301": ("75-63-8", "Bromotrifluoromethane"),
    "HCFC-21": ("75-43-4", "Dichlorofluoromethane"),
    "HCFC-22": ("75-45-6", "Chlorodifluoromethane"),
    "HCFC-123": ("306-83-2", "2,2-Dichloro-1,1,1-trifluoroethane"),
    "HCFC-124": ("2837-89-0", "2-Chloro-1,1,1,2-tetrafluoroethane"),
    "HCFC-141b": ("1717-00-6", "1,1-Dichloro-1-fluoroethane"),
    "HCFC-142b": ("75-68-3", "1-Chloro-1,1-difluoroethane"),
    "HFC-23": ("75-46-7", "Trifluoromethane"),
    "HFC-32": ("75-10-5", "Difluoromethane"),
    "HFC-125": ("354-33-6", "Pentafluoroethane"),
    "HFC-134a": ("811-97-2", "1,1,1,2-Tetrafluoroethane"),
    "HFC-143a": ("420-46-2", "1,1,1-Trifluoroethane"),
    "HFC-152a": ("75-37-6", "1,1-Difluoroethane"),
}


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


class Characterising(Protocol):
    def factor(self, substance: str, compartment: str) -> float | None: ...


class SubstanceMatch(NamedTuple):
    """The substance that an elementary flow counts as."""

    substance: str
    rank: int | None  # among the names that may stand for the substance; None for a narrower flow
    sign: float = 1.0
    offsets: str = ""  # OF_FACTORS or OF_COPIES


_GAS_OF_CAS = {cas: SubstanceMatch(gas, 0) for gas, (cas, *_) in BY_CAS.items()}


@dataclass(frozen=True)
class ProjectFlow:
    """An elementary flow of a project."""

    id: int
    key: Key
    name: str
    categories: tuple[str, ...]
    unit: str
    compartment: str  # air, water, soil or resource; empty where the database does not say
    match: SubstanceMatch | None
    kilograms: float | None  # in one of its units; None if it is no mass
    cas: str

    @property
    def record(self) -> dict[str, Any]:
        """What an exchange says of it."""
        names = {"name": self.name, "categories": self.categories, "unit": self.unit}
        return {"database": self.key[0], "code": self.key[1], **names}

    def factor(self, method: Characterising) -> float | None:
        """Per unit of this flow, or None if `method` does not know it."""
        if self.match is None or self.kilograms is None:
            return None
        per_kg = method.factor(self.match.substance, self.compartment)
        return None if per_kg is None else per_kg * self.match.sign * self.kilograms

    @cached_property
    def is_greenhouse_gas(self) -> bool:
        """Whether it is a greenhouse gas, or is named like one. Uptake of CO2 is left out of footprints on purpose."""
        if self.compartment == "resource":
            return self.match is None and "carbon dioxide" in fold(self.name)
        if self.match is None:
            return self.cas in OF_ANY_ORIGIN or bool(_GREENHOUSE.search(fold(self.name)))
        known = substances().get(self.match.substance)
        return known.greenhouse if known else self.match.substance in FACTOR_FLOWS


def read_flows(nodes: Sequence[NodeRow]) -> list[ProjectFlow]:
    return [project_flow(node.id, node.key, data) for node, data in queries.with_records(nodes)]


def flows_of(bd: Any, databases: Iterable[str]) -> list[ProjectFlow]:
    """The elementary flows of some databases. A flow that was given no type is found by its name."""
    nodes = queries.node_rows(bd, databases)
    return read_flows([node for node in nodes if node.is_elementary or (not node.product and _by_name(node.name))])


def categories_of(record: dict[str, Any]) -> tuple[str, ...]:
    typed = record.get("categories") or ()
    return tuple(typed.split("::") if isinstance(typed, str) else (str(step or "") for step in typed))


def project_flow(number: int, key: Key, record: dict[str, Any]) -> ProjectFlow:
    name, unit = str(record.get("name") or key[1]), str(record.get("unit") or "kilogram")
    categories, known = categories_of(record), unit_named(unit)
    compartment = "resource" if record.get("type") == "natural resource" else _compartment(categories)
    kilograms = known.size if known and known.dimension == "mass" else None
    cas, own = str(record.get("CAS number") or "").strip().lstrip("0"), record.get(OWN_FIELD)
    match = SubstanceMatch(own, 0) if own else _substance_match(name, cas, compartment)
    if offset := record.get(OFFSET_FIELD):
        match = SubstanceMatch(offset["substance"], None, -1.0, offset["of"])
    return ProjectFlow(number, key, name, categories, unit, compartment, match, kilograms, cas)


def matching_flow(
    node: Elementary, flows: Iterable[ProjectFlow], preference: Callable[[ProjectFlow], Any]
) -> ProjectFlow | None:
    """The project's flow of the same substance and compartment, in the most general subcompartment."""
    fitting = [
        (preference(flow), rank, _narrowness(flow), flow.key, flow)
        for flow in flows
        if flow.compartment == node.compartment and flow.kilograms == 1 and node.unit.dimension == "mass"
        if (rank := _rank(node, flow)) is not None
    ]
    return min(fitting, key=lambda fit: fit[:4])[-1] if fitting else None


def _rank(node: Elementary, flow: ProjectFlow) -> int | None:
    """How well a flow stands for one of the plant's, 0 being best. A resource goes by the name that was typed."""
    if flow.match and flow.match.substance == node.substance:
        return flow.match.rank
    if node.compartment != "resource":
        return None
    ours, theirs = (re.sub(r",? in (the )?ground$", "", fold(name)) for name in (node.substance, flow.name))
    return 0 if ours == theirs else None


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


def _substance_match(name: str, cas: str, compartment: str) -> SubstanceMatch | None:
    match = _by_name(name) or _GAS_OF_CAS.get(cas)
    if match is None:
        return _ore(name) if compartment == "resource" else None
    if compartment == "resource" and match.substance in (CO2, CO2_BIOGENIC) and match.sign > 0:
        return None if re.search(r"(?<!non-)fossil", fold(name)) else SubstanceMatch(CO2_UPTAKE, None)
    if match.substance == "N" and compartment != "water":
        return None  # nitrogen gas, which is no nutrient
    return match


def _ore(name: str) -> SubstanceMatch | None:
    """A metal in an ore of a stated grade, such as 'Lead, 5.0% in sulfide, ...'."""
    metal = _by_name(name.partition(",")[0])
    return SubstanceMatch(metal.substance, None) if metal and metal.substance in METALS else None


def greenhouse_gas_named(name: str) -> SubstanceMatch | None:
    """The greenhouse gas, of a given origin, that a flow of this name counts as."""
    match = _by_name(name)
    known = substances().get(match.substance) if match else None
    return match._replace(rank=None) if match and known and known.greenhouse else None


def _by_name(name: str) -> SubstanceMatch | None:
    # GaBi adds the category to a name, as in 'Methane [Organic emissions to air]'.
    if found := _names().get(_squeezed(re.sub(r" \[[^\]]*emissions to [^\]]*\]$", "", name.strip(), flags=re.I))):
        return found
    designations = set(map(_squeezed, _DESIGNATION.findall(fold(name))))
    return _names().get(designations.pop()) if len(designations) == 1 else None  # several make a blend


def _squeezed(name: str) -> str:
    return re.sub(r"[\s,()-]", "", fold(name))


@cache
def _names() -> dict[str, SubstanceMatch]:
    """Later spellings override earlier ones."""
    named: list[tuple[str, SubstanceMatch]] = []
    for substance in substances().values():
        if substance.name in METALS:  # no symbols: letter case is ignored here, and Co is not CO
            ions = (f"{name}{ion}" for name in ELEMENT_NAMES.get(substance.name, ()) for ion in _IONS)
            named += [(name, SubstanceMatch(substance.name, 0)) for name in ions]
        else:
            named += [(name, SubstanceMatch(substance.name, 9)) for name in (substance.name, *substance.spellings)]
    for gas, (_, *names) in BY_CAS.items():
        named += [(name, SubstanceMatch(gas, 0)) for name in names]
    for substance_name, same in SAME.items():
        named += [(name, SubstanceMatch(substance_name, rank)) for rank, name in enumerate(same)]
    for substance_name, narrower in PART_OF.items():
        named += [(name, SubstanceMatch(substance_name, None)) for name in narrower]
    named += [(name, SubstanceMatch(CO2_UPTAKE, None)) for name in TAKEN_UP]
    named.append((STORED, SubstanceMatch(CO2, None, -1.0)))
    return {_squeezed(name): match for name, match in named}
