"""The LCIA methods of a user's project."""

import math
import re
from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from leadlca.brightway import queries
from leadlca.brightway.biosphere import CO2_UPTAKE, OF_FACTORS, OWN_BIOSPHERE, ProjectFlow, flows_of, matching_flow
from leadlca.brightway.projects import chosen_project, entered
from leadlca.findings import refusal
from leadlca.flowsheet.graph import Elementary
from leadlca.names import fold
from leadlca.standards.methods import Method
from leadlca.study.substances import CH4, CO2, CO2_BIOGENIC, CO2E, FACTOR_FLOWS, FACTOR_GWP, N2O
from leadlca.study.units import KG
from leadlca.text import NO_TEXT, Text, in_context, quoted, verbatim

MethodKey = tuple[str, ...]
PARTLY_COVERED = "leadlca partly covered"  # in a method's metadata: databases that hold flows it could not identify
# Methane over CO2 has been 21 to 36.8 in GWP100. GTP50 gives 13, and GTP20 and GWP20 give 56 or more.
_METHANE_IN_GWP100 = (14, 56)
# From the IPCC's second to sixth reports, as LCIA methods round them, with and without climate-carbon feedback.
_PUBLISHED_GWP100 = {
    CH4: (21, 23, 25, 27.75, 27.9, 28, 29.7, 29.8, 30, 30.5, 34, 36, 36.75, 36.8),
    N2O: (264.8, 265, 273, 296, 298, 310),
}
_KG_IN_M3_OF_WATER = 1000
_CLIMATE = re.compile(r"climate|warming|greenhouse|gwp|ghg|ipcc|co2|carbonfootprint|klima")
_GWP100 = re.compile(r"gwp\D*100(?!\d)|(?<!\d)100(a|y)")
_OTHER_METRIC = re.compile(r"gtp|gwp\D*(20|500)(?!\d)")


class MethodFlows:
    """The elementary flows of the databases that a method, or a family of methods, was written for."""

    def __init__(self, flows: Iterable[ProjectFlow], partly_covered: Iterable[str] = ()) -> None:
        self._candidates: dict[str, list[ProjectFlow]] = defaultdict(list)  # by substance; resources go by any name
        self.databases: set[str] = set()
        self.greenhouse_gases: set[int] = set()
        for flow in flows:
            self.databases.add(flow.key[0])
            if flow.is_greenhouse_gas:
                self.greenhouse_gases.add(flow.id)
            if flow.compartment == "resource":
                self._candidates["resource"].append(flow)
            elif flow.match:  # ecoinvent has water by volume, and a plant emits it by mass
                self._candidates[flow.match.substance].append(replace(flow, kilograms=1) if _is_water(flow) else flow)
        self.databases.difference_update(partly_covered)

    def standing_for(self, node: Elementary, factors: Container[int] = ()) -> ProjectFlow | None:
        """The flow that stands for one of the plant's own, preferring one among `factors`."""
        candidates = self._candidates.get("resource" if node.compartment == "resource" else node.substance, ())
        return matching_flow(node, candidates, lambda flow: flow.id not in factors)

    @property
    def uptakes(self) -> list[ProjectFlow]:
        """The flows of CO2 that plants take from the air."""
        return [flow for flow in self._candidates["resource"] if flow.match and flow.match.substance == CO2_UPTAKE]


def _is_water(flow: ProjectFlow) -> bool:
    return flow.match is not None and flow.match.substance == "water" and flow.unit == "cubic meter"


@dataclass(frozen=True, eq=False)
class ProjectMethod:
    """A method of a project, loaded whole."""

    key: MethodKey
    unit: str
    by_flow: Mapping[int, float]
    flows: MethodFlows

    @property
    def name(self) -> str:
        return label_of(self.key)

    @property
    def title(self) -> Text:
        return verbatim(self.name)

    def listed_factor(self, node: Elementary) -> float | None:
        flow = self.flows.standing_for(node, self.by_flow)
        if flow is None or flow.id not in self.by_flow:
            return None
        return self.by_flow[flow.id] / (_KG_IN_M3_OF_WATER if _is_water(flow) else 1)

    @cached_property
    def counts_biogenic_co2_without_uptake(self) -> bool:
        return bool(self._in_air(CO2_BIOGENIC)) and not any(self.by_flow.get(flow.id) for flow in self.flows.uptakes)

    def _in_air(self, gas: str) -> float | None:
        return self.listed_factor(Elementary(gas, "air", KG))

    @cached_property
    def is_climate_metric(self) -> bool:
        """It counts fossil CO2, and is named for the climate or counts nothing but greenhouse gases."""
        is_named = bool(_CLIMATE.search(_letters(self.name + self.unit)))
        return bool(self._in_air(CO2)) and (is_named or self.by_flow.keys() <= self.flows.greenhouse_gases)

    @cached_property
    def is_gwp100(self) -> bool:
        """By its name, or by the IPCC's values, since names mislead: bw2io calls all three of ReCiPe's 'GWP1000'."""
        co2, methane, n2o = map(self._in_air, (CO2, CH4, N2O))
        name = _letters(self.name)
        if not co2 or not _CLIMATE.search(name + _letters(self.unit)):
            return False
        if _GWP100.search(name) and not _OTHER_METRIC.search(name):
            return not methane or _METHANE_IN_GWP100[0] < methane / co2 < _METHANE_IN_GWP100[1]
        return bool(methane) and all(
            factor is None or any(math.isclose(factor / co2, value, rel_tol=1e-6) for value in _PUBLISHED_GWP100[gas])
            for gas, factor in ((CH4, methane), (N2O, n2o))
        )

    def factor(self, substance: str, compartment: str) -> float | None:
        """Per kg. A factor in CO2e is taken as given under GWP100, and as its gases under another climate metric."""
        listed = self.listed_factor(Elementary(substance, compartment, KG))
        if (gas := FACTOR_FLOWS.get(substance)) is None or (substance == CO2E and listed is not None):
            return listed
        if self.is_gwp100:
            return FACTOR_GWP[gas] * (self._in_air(CO2) or 0.0)
        return self._in_air(gas) if self.is_climate_metric and substance != CO2E else None


def factor_of(flow: ProjectFlow, method: Method | ProjectMethod) -> float | None:
    """The factor of one of a project's flows, or None if the method does not know it."""
    if isinstance(method, Method):
        return flow.factor(method)
    factor = method.by_flow.get(flow.id)
    if factor is not None or flow.match is None:
        return factor
    if flow.match.offsets:  # that of copies is overlooked like the copies themselves, and cancels them
        return (flow.factor(method) or 0.0) if flow.match.offsets == OF_FACTORS else None
    # A plant that was built before the project had a biosphere emits into leadlca's.
    return flow.factor(method) if is_co2e(flow) or flow.key[0] == OWN_BIOSPHERE else None


def is_co2e(flow: ProjectFlow) -> bool:
    """Whether a flow is a factor in CO2e or a part of one, as a built plant has them."""
    return flow.match is not None and flow.match.substance in FACTOR_FLOWS


def is_overlooked(flow: ProjectFlow, method: Method | ProjectMethod) -> bool:
    """Whether a flow lacks a factor because it was not recognised, rather than left out by the method."""
    if factor_of(flow, method) is not None:
        return False
    if isinstance(method, ProjectMethod):
        return is_co2e(flow) or flow.key[0] not in method.flows.databases
    # A set without methane counts CO2 alone on purpose.
    return CO2 in method.factors and flow.is_greenhouse_gas and (CH4 in method.factors or flow.match is None)


def own_factor(node: Elementary, method: Method | ProjectMethod) -> float | None:
    """The factor of one of the plant's own flows, or None if the method does not know it."""
    if isinstance(method, ProjectMethod) and node.substance not in FACTOR_FLOWS:
        return method.listed_factor(node)
    return method.factor(node.substance, node.compartment)


def is_unlisted(node: Elementary, method: Method | ProjectMethod) -> bool:
    """Whether the biosphere of a project's method lacks one of the plant's flows."""
    return isinstance(method, ProjectMethod) and method.flows.standing_for(node) is None


def is_missed(node: Elementary, method: Method | ProjectMethod) -> bool:
    """A flow without a factor is counted, as nothing, unless the method is one that should have a factor for it."""
    if own_factor(node, method) is not None:
        return False
    return node.substance in FACTOR_FLOWS or (is_unlisted(node, method) and counts_fossil_co2(method))


def counts_fossil_co2(method: Method | ProjectMethod) -> bool:
    return bool(own_factor(Elementary(CO2, "air", KG), method))


def project_for(name: str | Sequence[str], project: str | None) -> str:
    return chosen_project(project, Text("The method '{name}' is looked for in a Brightway project.", name=name))


def find_method(name: str | Sequence[str], project: str | None) -> ProjectMethod:
    with entered(project := project_for(name, project)) as bd:
        return load_methods(bd, [method_key(bd, name, project)])[0]


def method_key(bd: Any, name: str | Sequence[str], project: str) -> MethodKey:
    """A method by its tuple, by its parts joined in any way, or by those of its parts that only it has."""
    from rapidfuzz import fuzz, process

    typed, keys = name if isinstance(name, str) else label_of(name), sorted(bd.methods, key=label_of)
    wanted = _letters(typed)
    if matches := (
        [key for key in keys if label_of(key) == typed]
        or [key for key in keys if _letters(label_of(key)) == wanted]
        or [key for key in keys if wanted and wanted in _runs(key)]
    ):
        return only_match(typed, matches, in_context("that a name fits", "methods"))
    nearest = process.extract(typed, list(map(label_of, keys)), scorer=fuzz.WRatio, processor=fold, limit=8)
    near = Text("The nearest are {near}.", near=quoted(label for label, _, _ in nearest)) if nearest else NO_TEXT
    cause = Text("Project '{project}' has no method '{typed}'.", project=project, typed=typed)
    raise refusal(cause, near + Text("leadlca's own GWP sets are chosen with --gwp."))


def only_match(typed: str, matches: list[MethodKey], kind: Text) -> MethodKey:
    if len(matches) == 1:
        return matches[0]
    names = quoted(map(label_of, matches))
    cause = Text("'{typed}' fits {count} {kind}: {names}.", typed=typed, count=len(matches), kind=kind, names=names)
    raise refusal(cause, Text("Give the whole name of one."))


def load_methods(bd: Any, keys: Iterable[MethodKey]) -> list[ProjectMethod]:
    """Methods of the current project, whose elementary flows are read once for all."""
    factors = {key: site_generic_factors(bd, key) for key in keys}
    characterised = set().union(*factors.values())
    databases = {node.key[0] for node in queries.node_rows(bd, bd.databases) if node.id in characterised}
    partly = (name for key in factors for name in bd.methods[key].get(PARTLY_COVERED, ()))
    flows = MethodFlows(flows_of(bd, sorted(databases)), partly)
    return [ProjectMethod(key, unit_of(bd, key), by_flow, flows) for key, by_flow in factors.items()]


def unit_of(bd: Any, key: MethodKey) -> str:
    return str(bd.methods[key].get("unit") or "points")


def site_generic_factors(bd: Any, key: MethodKey, kind: str = "Method") -> dict[int, float]:
    """By flow number: those of a Brightway `Method` or `Normalization`."""
    try:
        rows = getattr(bd, kind)(key).load()
    except bd.errors.MissingIntermediateData:  # registered, but never written
        rows = []
    factors: dict[int, float] = defaultdict(float)
    for flow, factor, *location in rows:
        if location in ([], [bd.config.global_location]):
            try:
                number = flow if isinstance(flow, int) else bd.mapping[tuple(flow)]
            except (KeyError, bd.errors.UnknownObject):  # the flow was deleted since
                continue
            factors[number] += amount_of(factor)
    return dict(factors)


def amount_of(factor: Any) -> float:
    """Brightway keeps an uncertain factor or weight as a dictionary."""
    return float(factor["amount"] if isinstance(factor, dict) else factor)


def label_of(key: Sequence[str]) -> str:
    return " | ".join(map(str, key))


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", fold(name))


def _runs(key: MethodKey) -> set[str]:
    """Every run of neighbouring parts."""
    parts = [_letters(str(part)) for part in key]
    return {"".join(parts[start:end]) for end in range(1, len(parts) + 1) for start in range(end)}
