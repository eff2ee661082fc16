"""One kg of the product as one activity: its summed elementary flows, and no process, site, supplier or tonnage."""

import math
import re
import uuid
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from leadlca.analysis.montecarlo import SEED
from leadlca.analysis.montecarlo.result import MonteCarlo, drawn_inventory
from leadlca.analysis.montecarlo.simulation import interval_run
from leadlca.brightway.biosphere import ProjectFlow, matching_flow, project_flow
from leadlca.brightway.distributions import LOGNORMAL, NORMAL
from leadlca.brightway.importers.ecospold2 import bundled_flows
from leadlca.brightway.records import Record, exchange_record
from leadlca.export.disclosure import remarks_for_a_file
from leadlca.findings import Finding
from leadlca.flowsheet.exchanges import ExchangeTable
from leadlca.flowsheet.expressions import Floats
from leadlca.flowsheet.graph import Elementary, Linked
from leadlca.flowsheet.members import hides_its_parts
from leadlca.lca.building import ExportedPlant, exported_gas
from leadlca.lca.calculation import Calculation
from leadlca.names import fold
from leadlca.standards.methods import Method
from leadlca.study.substances import CH4, CO2, N2O
from leadlca.study.units import KG
from leadlca.text import ENGLISH, Text, quoted
from leadlca.version import __version__

_MAIN_GASES = (CO2, CH4, N2O)  # on which a score under another GWP set rests
_CERTAIN = 1e-9  # of an amount: a smaller spread is rounding
FOSSIL_CO2 = Elementary(CO2, "air", KG)
_NAMESPACE = uuid.uuid5(uuid.NAMESPACE_OID, "leadlca")


@dataclass(frozen=True)
class AggregatedDataset:
    plant: ExportedPlant  # with one activity, all of whose flows are ecoinvent's
    flows: dict[ProjectFlow, Record]  # each with its exchange
    notes: list[Finding]

    @property
    def activity(self) -> Record:
        return self.plant.activities[0]


class _Target(NamedTuple):
    """So much of one of ecoinvent's flows stands for a unit of one of the study's."""

    flow: ProjectFlow
    scale: float


class _EcoinventFlows:
    """The only list that every recipient has. Stock bw2io refuses a file with any other flow."""

    def __init__(self, gwp: Method, *, is_average: bool) -> None:
        """An average has each main gas in one flow, as a subcompartment may be one member's alone."""
        self._is_average = is_average
        listed = (project_flow(0, ("biosphere3", code), flow) for code, flow in bundled_flows().items())
        flows = [flow for flow in listed if flow.categories[0] != "economic"]  # openLCA has no unit for these
        self._gwp, self._by_code = gwp, {flow.key[1]: flow for flow in flows}
        self._by_name = {(fold(flow.name), flow.categories, flow.unit): flow for flow in flows}

    def of_plant(self, node: Elementary, scale: float = 1.0) -> _Target | None:
        gas, part = exported_gas(node, self._gwp)
        if flow := matching_flow(gas, self._by_code.values(), lambda _: 0):
            return _Target(flow, scale * part)
        factor = self._gwp.factor(gas.substance, gas.compartment)
        return self.of_plant(FOSSIL_CO2, scale * part * factor / self._gwp.factors[CO2]) if factor else None

    def of_background(self, flow: ProjectFlow) -> _Target | None:
        same = self._by_code.get(flow.key[1]) or self._by_name.get((fold(flow.name), flow.categories, flow.unit))
        is_merged = self._is_average and _is_main_gas(flow)
        if same and not is_merged and same.unit == flow.unit and same.factor(self._gwp) == flow.factor(self._gwp):
            return _Target(same, 1.0)
        if flow.match is None or flow.kilograms is None:
            return None
        return self.of_plant(Elementary(flow.match.substance, flow.compartment, KG), flow.match.sign * flow.kilograms)


def aggregated_dataset(solved: Calculation) -> AggregatedDataset:
    ecoinvent, table = _EcoinventFlows(solved.gwp, is_average=bool(solved.members)), solved.table
    parts: dict[ProjectFlow, Floats] = defaultdict(lambda: np.zeros(len(table.externals)))
    static = _taken(table, solved.solution.supply)
    left_out: dict[str, None] = {}
    for name, target, amounts in _sources(solved, ecoinvent):
        if target:
            parts[target.flow] += target.scale * amounts
        elif amounts @ static:
            left_out[name] = None
    carbon_dioxide, as_co2, withheld = ecoinvent.of_plant(FOSSIL_CO2), [], []
    assert carbon_dioxide
    for flow in _telling_members(solved, parts):
        amounts = parts.pop(flow)
        if factor := flow.factor(solved.gwp):
            parts[carbon_dioxide.flow] += amounts * factor / solved.gwp.factors[CO2]
            as_co2.append(flow)
        else:
            withheld.append(flow)
    run = interval_run(solved, draws=None, seed=SEED, background=True, default_ranges=True)
    drawn = drawn_inventory(run) if run else None
    exchanges = {}
    for flow in sorted(parts, key=lambda flow: (flow.name, flow.categories)):
        if not (amount := float(parts[flow] @ static)):
            continue
        about = {"name": flow.name, "categories": flow.categories, "unit": flow.unit}
        exchanges[flow] = exchange_record({"database": flow.key[0], "code": flow.key[1], **about}, "biosphere", amount)
        if drawn:
            draws = parts[flow] @ drawn.taken
            if flow is carbon_dioxide.flow:
                draws += drawn.from_background / solved.gwp.factors[CO2]
            exchanges[flow] |= _distribution(amount, draws)
    description = " ".join(_description(solved, run, len(left_out), len(withheld), len(as_co2)))
    activity = _activity(solved, description)
    activity["exchanges"] = [exchange_record(activity, "production", 1.0), *exchanges.values()]
    notes = []
    if names := quoted(left_out):
        cause = Text("These flows are not on ecoinvent's list, and are left out: {names}.", names=names)
        notes.append(Finding(cause, id="flows-left-out"))
    if names := quoted(sorted({flow.name for flow in withheld})):
        cause = Text("A member could be told from these flows, so they are left out: {names}.", names=names)
        notes.append(Finding(cause, id="flows-withheld"))
    if names := quoted(sorted({flow.name for flow in as_co2})):
        cause = Text("A member could be told from these gases, so they are written as CO2: {names}.", names=names)
        notes.append(Finding(cause, id="gases-withheld"))
    plant = ExportedPlant(activity["database"], description, [activity], [], {})
    return AggregatedDataset(plant, exchanges, notes)


def _taken(table: ExchangeTable, supply: Floats) -> Floats:
    """How much of each external node the activities take or emit."""
    taken = np.bincount(table.supplier, table.static * supply[table.consumer], len(table.nodes))
    return taken[len(table.activities) :].astype(float)


def _is_main_gas(flow: ProjectFlow) -> bool:
    return bool(flow.match and flow.match.substance in _MAIN_GASES)


def _telling_members(solved: Calculation, parts: Mapping[ProjectFlow, Floats]) -> list[ProjectFlow]:
    """The flows of an average whose sum does not hide its members: with the total output, it gives one's own amount.

    A flow is split by the member whose product bears it, and by the plant where it arises: many may buy from that one.
    """
    if not solved.members:
        return []
    table, rows, solution = solved.table, {member.row for member in solved.members}, solved.solution
    bought = (term for term in table.totals if term.flow in rows and term.node in table.joined)
    by_member = [term.amount.value * solution.for_demand(term.node).supply for term in bought]
    studies = np.array(table.studies)
    by_plant = [solution.supply * (studies == study) for study in dict.fromkeys(table.studies)]
    splits = [np.array([_taken(table, supply) for supply in supplies]) for supplies in (by_member, by_plant)]

    def is_hidden(own: Floats) -> bool:
        return not own.any() or hides_its_parts(own / abs(own).max())

    others = (flow for flow in parts if not _is_main_gas(flow))
    return [flow for flow in others if not all(is_hidden(split @ parts[flow]) for split in splits)]


def _sources(solved: Calculation, ecoinvent: _EcoinventFlows) -> Iterator[tuple[str, _Target | None, Floats]]:
    """Each elementary flow of the plant and its background, with its amount in a unit of each external node."""
    externals, background = solved.table.externals, solved.solution.background
    for at, node in enumerate(externals):
        if isinstance(node, Elementary):
            yield node.substance, ecoinvent.of_plant(node), np.eye(1, len(externals), at)[0]
    if background:
        demands = np.zeros((len(background.activities), len(externals)))
        for at, node in enumerate(externals):
            if isinstance(node, Linked):
                demands[background.row_of[node.key], at] = 1
        cumulative = background.biosphere_matrix @ background.factorisation.supply(demands)
        for flow, amounts in zip(background.flows, cumulative, strict=True):
            if amounts.any():
                yield flow.name, ecoinvent.of_background(flow), amounts


def _distribution(amount: float, draws: Floats) -> Record:
    """Around the amount, with the spread of the draws: a lognormal, unless credits can take the flow below zero."""
    if (deviation := float(draws.std(ddof=1))) <= _CERTAIN * abs(amount):
        return {}
    if amount > 0 and draws.min() > 0:
        scale = math.sqrt(math.log1p((deviation / draws.mean()) ** 2))
        return {"uncertainty type": LOGNORMAL, "loc": math.log(amount), "scale": scale}
    return {"uncertainty type": NORMAL, "loc": amount, "scale": deviation}


def identifier(*names: str) -> str:
    return str(uuid.uuid5(_NAMESPACE, ascii(names)))


def activity_record(key: tuple[str, str], name: str, product: str, location: str, unit: str, comment: str) -> Record:
    """An activity that is none of the plant's own."""
    names = {"name": name, "reference product": product, "location": location, "unit": unit}
    return {"database": key[0], "code": key[1], **names, "type": "process", "comment": comment}


def language_of(name: str) -> str:
    """By its script, since a study's names need not be in the language of its headers."""
    return "zh" if re.search("[\u4e00-\u9fff]", name) else ENGLISH


def _activity(solved: Calculation, description: str) -> Record:
    """The study's name is left out, since it often is that of the site."""
    product, place = solved.sheet.product, solved.sheet.country or "GLO"
    template = Text("{product} production, average") if solved.members else Text("{product} production")
    name = template.with_arguments(product=product)(language_of(product))
    key = f"{name}, aggregated", identifier("activity", solved.study.sha256, description)
    comment = "The summed elementary flows of one kg, with those of its supply chain and less its credits."
    return activity_record(key, name, product, place, "kilogram", comment) | {"production amount": 1.0}


def _description(
    solved: Calculation, run: MonteCarlo | None, left_out: int, withheld: int, as_co2: int
) -> Iterator[str]:
    unit = solved.gwp.unit
    yield f"Aggregated under {solved.profile.title}, {solved.profile.boundary}, by leadlca {__version__}."
    if period := solved.study.period:
        yield f"The data are of {period.first} to {period.last}."
    yield f"One kg of {solved.sheet.product} scores {solved.footprint:.9g} {unit} under {solved.gwp.title}."
    yield from remarks_for_a_file(solved)
    if run:
        yield f"The 95 % interval is {run.low:.3g} to {run.high:.3g} {unit}; the flows' correlations are not kept."
        if run.background_inputs:
            yield "The uncertainty of the background's greenhouse gases is that of fossil CO2 here."
    if solved.table.factor_totals:
        yield "Factors in CO2e are written as greenhouse gases, and lack the flows of other impact categories."
    if background := solved.provenance["background"]:
        yield f"It holds data from {background}, whose licence applies."
    if left_out:
        yield f"Flows that are not on ecoinvent's list ({left_out} in all) are left out."
    if withheld:
        yield f"Flows that would tell a member ({withheld} in all) are left out, so other impacts are incomplete."
    if as_co2:
        yield f"Minor gases that would tell a member ({as_co2} in all) are written as fossil CO2 of the same score."
