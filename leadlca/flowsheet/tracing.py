"""Follow an element along the edges of the flowsheet: its balance in each process, and the origins of the feed."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from leadlca.flowsheet.amounts import amount, assay, dry_kg
from leadlca.flowsheet.expressions import Expression
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.graph import FlowNode
from leadlca.flowsheet.plant import CO2_PER_CARBON, is_live
from leadlca.grouping import K, summed
from leadlca.names import fold
from leadlca.standards.profile import ROUNDING
from leadlca.study.rows import Flow, Process
from leadlca.study.substances import CO2, CO2_BIOGENIC, ELEMENT_NAMES
from leadlca.study.vocabulary import CARBON_ROLES, ENTERING_ROLES, LEAVING_ROLES, MINE_STAGES, RECYCLED_ORIGINS

# The elements that fluxes, fuels, water and air bring in unassayed.
IN_AUXILIARIES = frozenset({"S", "Fe", "Si", "Ca", "Mg", "Al", "Na", "K", "Mn", "Cl", "F", "P", "N", "O", "H"})
# element -> substance -> kg of the element in a kg of it
IN_GASES = {
    "S": {"SO2": 32.06 / 64.06, "H2S": 32.06 / 34.08, "H2SO4": 32.06 / 98.08, "sulphate": 32.06 / 96.06},
    "C": {CO2: 1 / CO2_PER_CARBON.value, CO2_BIOGENIC: 1 / CO2_PER_CARBON.value, "CO": 12 / 28},
}


@dataclass(frozen=True, eq=False)
class Balance:
    """What enters and leaves a process, together with those that serve it. An element is in kg."""

    process: Process
    inflows: Mapping[Flow, Expression]
    outflows: Mapping[Flow, Expression]

    @property
    def entering(self) -> float:
        return sum(mass.value for mass in self.inflows.values())

    @property
    def leaving(self) -> float:
        return sum(mass.value for mass in self.outflows.values())

    @property
    def assessed(self) -> bool:
        return bool(self.inflows and self.outflows)

    @property
    def gap(self) -> float:
        """What enters and is not found again, as a fraction of what enters; negative where more leaves."""
        if self.entering == 0:
            return -math.inf if self.leaving else 0.0
        return (self.entering - self.leaving) / self.entering

    def closes(self, tolerance_percent: float) -> bool:
        return abs(self.gap) <= tolerance_percent / 100 + ROUNDING


def element_mass(sheet: Flowsheet, row: Flow, element: str) -> Expression | None:
    """kg of an element in a row: amount × (1 − moisture) × assay, if known. A release has that of its substance."""
    released = substance.name if (substance := sheet.links[row].substance) else ""
    content = 1.0 if released == element else IN_GASES.get(element, {}).get(released)
    if not (content or element in row.assays) or (dry := dry_kg(row, sheet.plant.lookup)) is None:
        return None
    return amount(row) * dry * (content or assay(row, element))


def names_element(row: Flow, symbol: str) -> bool:
    """Whether a row's name or data set says that it holds an element."""
    words = (*ELEMENT_NAMES.get(symbol, ()), *(word for word in row.name.split() if word == symbol))
    return any(fold(word) in fold(f"{row.name} {row.dataset}") for word in words)


def balanced_mass(sheet: Flowsheet, row: Flow, element: str) -> Expression | None:
    """`element_mass` as a balance counts it. The carbon of a fuel whose CO2 is calculated always balances."""
    is_calculated = element == "C" and row.role in CARBON_ROLES and not row.measured
    return None if is_calculated else element_mass(sheet, row, element)


def balance_of(process: Process, rows: Iterable[Flow], measure: Callable[[Flow], Expression | None]) -> Balance:
    known = {row: size for row in rows if (size := measure(row)) is not None}
    inflows = {row: size for row, size in known.items() if row.role in ENTERING_ROLES}
    return Balance(process, inflows, {row: size for row, size in known.items() if row.role in LEAVING_ROLES})


def contained(sheet: Flowsheet, rows: Iterable[Flow], element: str) -> float:
    """kg of an element in those of the rows that assay it."""
    return sum(mass.value for row in rows if (mass := element_mass(sheet, row, element)))


def element_balance(sheet: Flowsheet, process: Process, element: str) -> Balance:
    """The balance of a process that bears its own burden, together with those that serve it."""
    return balance_of(process, sheet.plant.hosted[process], lambda row: balanced_mass(sheet, row, element))


def balances(sheet: Flowsheet, element: str) -> list[Balance]:
    return [element_balance(sheet, process, element) for process in sheet.plant.hosted]


def entering_feed(sheet: Flowsheet) -> list[Flow]:
    """Feed that is bought, or comes from the study's own mines and mills. Returns and intermediates are neither."""
    plant = sheet.plant
    declared = sheet.streams[FlowNode("product", sheet.product)].made
    if all(plant.process_of[row].stage in MINE_STAGES for row in declared):
        return list(declared)  # an ore or a concentrate owes nothing to the scrap that the works takes in later
    works = [row for row in plant.flows if row.role == "feed" and plant.process_of[row].stage not in MINE_STAGES]
    # A black box that holds its own mine takes its metal straight from the ground.
    mined = [row for box in filter(_holds_a_mine, plant.rows) for row in plant.live(box, "resource") if row.main_metal]
    return list(filter(is_live, mined + [row for row in works if _is_bought(sheet, row) or _mills(sheet, row)]))


def metal_by_origin(sheet: Flowsheet, metal: str) -> dict[str, float] | None:
    """kg of a metal in the feed that enters the processes on which the product rests; '' where no origin is given.

    None if an assay is missing.
    """
    upstream, process_of = set(sheet.upstream), sheet.plant.process_of
    entering = [row for row in entering_feed(sheet) if process_of[row] in upstream]
    with_ore = {process_of[row] for row in entering if row.role == "resource" or row.origin == "primary"}
    if any(map(_holds_a_mine, upstream - with_ore)):
        return None  # what the mine yields is not known
    masses = {row: mass.value for row in entering if (mass := element_mass(sheet, row, metal))}
    if any(row not in masses for row in entering):
        return None
    return mixed((_origins(sheet, row, metal, frozenset()), masses[row]) for row in entering)


def recycled_share(sheet: Flowsheet) -> float | None:
    """The product's metal in bought scrap and waste, over that in all feed that enters."""
    by_origin = metal_by_origin(sheet, sheet.plant.metal_of(sheet.product))
    if not by_origin or not (whole := sum(by_origin.values())):
        return None
    return sum(mass for origin, mass in by_origin.items() if origin in RECYCLED_ORIGINS) / whole


def _holds_a_mine(process: Process) -> bool:
    return "mining" in process.stages and process.stage not in MINE_STAGES


def _is_bought(sheet: Flowsheet, row: Flow) -> bool:
    return sheet.links[row].node not in sheet.streams


def _mills(sheet: Flowsheet, row: Flow) -> dict[Process, float]:
    """The mines and mills that supply a row, each with its part of the supply."""
    stream = sheet.streams[sheet.links[row].node]
    makers = {made: sheet.plant.process_of[made] for made in stream.made if stream.node.kind == "product"}
    milled = (made for made, process in makers.items() if process.stage in MINE_STAGES)
    return summed((makers[made], stream.dried[made].value / stream.dry(stream.made)) for made in milled)


def _origins(sheet: Flowsheet, row: Flow, metal: str, passed: frozenset[Process]) -> dict[str, float]:
    """The parts of a row's metal by origin. A mill passes on the origins of its own feed, such as bought slag."""
    if _is_bought(sheet, row):
        return {"primary" if row.role == "resource" else row.origin: 1.0}
    mills = {mill: supplied for mill, supplied in _mills(sheet, row).items() if mill not in passed}
    return mixed((_origins_of_mill(sheet, mill, metal, passed | {mill}), supplied) for mill, supplied in mills.items())


def _origins_of_mill(sheet: Flowsheet, mill: Process, metal: str, passed: frozenset[Process]) -> dict[str, float]:
    mined = contained(sheet, sheet.plant.live(mill, "resource"), metal)
    feed = (
        (_origins(sheet, row, metal, passed), contained(sheet, [row], metal)) for row in sheet.plant.live(mill, "feed")
    )
    fed = mixed([({"primary": 1.0}, mined), *feed])
    whole = sum(fed.values())
    return {origin: kg / whole for origin, kg in fed.items()} if whole else {"primary": 1.0}


def mixed(sources: Iterable[tuple[Mapping[K, float], float]]) -> dict[K, float]:
    """Σ weight × composition, over some sources."""
    return summed((key, weight * part) for parts, weight in sources for key, part in parts.items())
