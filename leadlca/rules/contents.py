"""What a row holds of water, CO2 and energy, and how much of it crosses the plant's boundary."""

import math
import re
from collections.abc import Callable, Iterable, Sequence

from leadlca.flowsheet.amounts import UNREADABLE, conversion, equivalences, fuel_of, ratio, row_conversion, row_ratio
from leadlca.flowsheet.emissions import gases
from leadlca.flowsheet.graph import Stream
from leadlca.flowsheet.lookup import Lookup
from leadlca.flowsheet.plant import CO2_PER_CARBON, CarbonBalance, Plant
from leadlca.flowsheet.tracing import balanced_mass
from leadlca.names import fold
from leadlca.rules.system import ProductSystem, factor_per
from leadlca.standards import topics
from leadlca.study.factors import Fuel
from leadlca.study.rows import Flow, Process
from leadlca.study.substances import CO2, CO2_BIOGENIC
from leadlca.study.units import GJ, KG, KWH, M3, TONNE, Unit
from leadlca.study.vocabulary import CARBON_ROLES, ENERGY_INPUTS, ENERGY_ROLES

Measure = Callable[[Flow], float | None]  # a row's total of something, where that is known
_AIR = 0.0013  # t/Nm3
WATER_CLASSES = ("fresh water", "reused water", "wastewater", "lost water", "own water")

LEAST_CARBON = 0.01  # less was typed as a fraction, where per cent is asked for
_NOT_BURNED = re.compile(r"lubric|wax|bitumen|white spirit|润滑|石蜡|沥青")  # fuels to the IPCC, materials to a smelter

_GJ_PER_KGCE, _KGCE_PER_KWH = 0.029307, 0.1229  # GB/T 2589
KWH_PER_GJ = GJ.size / KWH.size
# Rough contents of what the study gives no calorific value for. They only ever decide a doubt.
GJ_PER_TONNE, _GJ_PER_M3 = {"fuel": 25.0, "reductant": 25.0, "heat": 2.7}, 0.035
GJ_PER_TONNE_CO2 = 10.5  # as from coal


def counts_as(system: ProductSystem, row: Flow) -> str:
    """What a row counts as: by its cell, else its role, unit and data set, else its name. `own water` stays inside."""
    if row.tally:
        return row.tally
    end = system.end(row)
    if row.role == "emission":
        return "other" if end.name != "water" else "wastewater" if row.compartment == "water" else "lost water"
    if row.role == "waste" and topics.is_solid_waste(row):
        return "stored waste" if topics.STORED.named_in(row.name) else "solid waste"
    if row.role in ENERGY_ROLES or row.unit.dimension not in ("mass", "volume"):
        return "other"
    if supplied := _class_of_dataset(system, row):
        return supplied
    if topics.WASTEWATER.named_in(row.name) and not topics.SOLIDS.named_in(row.name) and row.role != "service":
        used_again = row.role == "material" and end.kind == "internal"
        return "reused water" if used_again and system.process_of[row].stage != "utilities" else "wastewater"
    if not topics.WATER.named_in(row.name) or topics.WASTEWATER.named_in(row.name):
        return "other"
    if row.role in ("waste", "treatment"):
        return "wastewater"
    if row.role not in ("material", "service", "resource"):
        return "own water"
    if end.kind == "internal" or topics.REUSED_WATER.named_in(row.name):
        return "reused water"
    return "own water" if end.kind == "product" else "fresh water"


def _class_of_dataset(system: ProductSystem, row: Flow) -> str:
    """What an embedded data set shows a row to be, whatever the row is called."""
    for dataset in (dataset for dataset in system.mix(row) if dataset.embedded):
        if row.role == "waste" and topics.WASTEWATER.named_in(dataset.name):
            return "wastewater"
        is_water = row.role == "material" and system.category(dataset) == "water"
        if is_water and not topics.REUSED_WATER.named_in(row.name):
            return "fresh water"
    return ""


def water(system: ProductSystem, row: Flow) -> float | None:
    """Tonnes of water, at 1 t/m3; None for a row that is not water."""
    if counts_as(system, row) not in WATER_CLASSES:
        return None
    size = ratio(row.unit, M3)
    return system.tonnes(row) if size is None else row.amount * size


def rough_tonnes(system: ProductSystem, row: Flow) -> float:
    """A row's mass. A volume with no density weighs as air if it is a gas, and else as water."""
    if row.unit.dimension != "volume":
        return system.tonnes(row) or 0.0
    is_gas = "Nm" in row.unit.name or topics.INDUSTRIAL_GASES.named_in(row.name)
    return system.tonnes(row) or row.base_amount * (_AIR if is_gas else 1.0)


def gigajoules(system: ProductSystem, row: Flow) -> float | None:
    stream = system.stream(row)
    size = row_ratio(row, GJ, system.lookup, *(stream.energy if stream else ()))
    return None if size is None else row.amount * size


def _unused(stream: Stream) -> float:
    made = stream.dry(stream.made)
    return max(0.0, 1 - stream.dry(stream.used) / made) if made else 0.0


def fraction_leaving(system: ProductSystem, row: Flow) -> float:
    """The fraction of an output that leaves the plant or goes to stock: max(0, 1 - used / made), dry."""
    if (stream := system.stream(row)) is None:
        return 1.0
    return 0.0 if stream.node.kind == "treatment" else _unused(stream)


def fraction_entering(system: ProductSystem, row: Flow) -> float:
    """The fraction of an input that is bought or drawn from stock: min(stock, used - made) / used, dry."""
    if (stream := system.stream(row)) is None:
        return 1.0
    if stream.node.kind == "treatment":  # what is treated and was not sent by the plant comes from outside
        return _unused(stream)
    used = stream.dry(stream.used)
    return min(stream.dry(stream.stock), max(0.0, used - stream.dry(stream.made))) / used if used else 0.0


def element_in(system: ProductSystem, symbol: str) -> Measure:
    """Gives the kg of an element in a row, as a balance counts it."""
    return lambda row: kg.value if (kg := balanced_mass(system.sheet, row, symbol)) else None


def burns(name: str) -> bool:
    """Whether a smelter would burn this fuel."""
    return not _NOT_BURNED.search(fold(name))


def like_fuel(lookup: Lookup, name: str) -> Fuel | None:
    """The embedded coke or coal, for a name such as `coke breeze`. It only ever decides a finding."""
    kind = "coke" if topics.COKE.named_in(name) else "bituminous coal" if topics.COAL.named_in(name) else ""
    return lookup.default_fuel(kind) if kind else None


def stack_rows(system: ProductSystem, rows: Iterable[Flow]) -> list[Flow]:
    return [row for row in rows if row.role == "emission" and system.end(row).name in (CO2, CO2_BIOGENIC)]


def released(fuel: Fuel, unit: Unit, *others: Fuel) -> dict[str, float]:
    """The kg of each gas from burning one `unit` of a fuel."""
    found = gases(lambda to: conversion(unit, to, equivalences(fuel, *others)) or UNREADABLE, fuel, None)
    return {gas: kg.value for gas, kg in found.items()}


def proxy_factor(plant: Plant, name: str, role: str) -> float | None:
    """kg CO2e per kg: its supply where that counts, and its CO2 if it burns. None if neither is known by mass."""
    fuel = plant.lookup.fuel(name, reductant=role != "fuel")
    parts = [released(fuel, KG).get(CO2, 0.0)] if fuel and burns(name) else []
    for dataset in plant.lookup.dataset(name):
        factor = 0.0 if plant.profile.gate_to_gate else factor_per(dataset, KG, equivalences(fuel, dataset))
        if factor is None:
            return None
        parts.append(factor * (1 if dataset.share is None else dataset.share / 100))
    return sum(parts) if parts and math.isfinite(sum(parts)) else None


def gases_by_factor(system: ProductSystem, row: Flow) -> dict[str, float]:
    """Tonnes of each gas from burning a row, by those factors of its fuel to which its unit converts."""
    lookup = system.lookup
    named = fuel_of(row, lookup) or lookup.fuel(row.name, reductant=True) or lookup.fuel(row.dataset)
    if (fuel := named or like_fuel(lookup, row.name)) is None:
        return {}
    found = gases(lambda unit: row_conversion(row, unit, lookup, *equivalences(fuel)) or UNREADABLE, fuel, None)
    return {gas: row.amount * kg.value / TONNE.size for gas, kg in found.items() if math.isfinite(kg.value)}


def co2_by_factor(system: ProductSystem, row: Flow) -> float:
    return sum(tonnes for gas, tonnes in gases_by_factor(system, row).items() if gas in (CO2, CO2_BIOGENIC))


def co2_by_assay(system: ProductSystem, rows: Iterable[Flow]) -> float:
    return system.tonnes_of(rows, "C") * CO2_PER_CARBON.value


def co2_of(system: ProductSystem, row: Flow) -> float:
    """Tonnes of CO2, fossil and biogenic, that a row is or would release."""
    if row.role == "emission":
        return system.tonnes(row) or 0.0
    return co2_by_assay(system, [row]) if "C" in row.assays else co2_by_factor(system, row)


def misplaced_fuel(system: ProductSystem, row: Flow) -> bool:
    """Whether a row is a known fuel or carbonate, by its name or its data set's, in a role that releases no CO2."""
    return row in system.once(_misplaced_fuels)


def _misplaced_fuels(system: ProductSystem) -> set[Flow]:
    rows = (row for row in system.plant.flows if row.role in ("material", "heat", "service", "feed"))
    return {row for row in rows if _is_fuel(system, row)}


def _is_fuel(system: ProductSystem, row: Flow) -> bool:
    lookup = system.lookup
    named, supplied = (lookup.fuel(name, reductant=True) for name in (row.fuel_name, row.dataset_name))
    if row.role == "material":
        fuel = named or (supplied if supplied and supplied.ncv else like_fuel(lookup, row.name))
    else:  # heat or a service may well be named after a fuel; its data set tells
        fuel = named if supplied and system.sheet.links[row].mix else None
    is_balanced = "C" in row.assays and system.process_of[row].carbon
    return bool(fuel and burns(fuel.name) and burns(row.name) and not is_balanced)


def measured_stack(system: ProductSystem, rows: Iterable[Flow]) -> list[Flow]:
    """The rows of CO2 that were typed, and not worked out by a balance."""
    return [row for row in stack_rows(system, rows) if not isinstance(row, CarbonBalance)]


def gj_of(system: ProductSystem, row: Flow) -> float:
    if row.role == "emission":
        return (system.tonnes(row) or 0) * GJ_PER_TONNE_CO2
    if (known := gigajoules(system, row)) is not None:
        return known
    if row.coal_equivalent is not None:
        return row.amount * row.coal_equivalent * _GJ_PER_KGCE
    if row.unit.dimension == "volume":
        return row.base_amount * _GJ_PER_M3
    return (system.tonnes(row) or 0) * GJ_PER_TONNE.get(row.role, 0)


def kgce_of(system: ProductSystem, row: Flow) -> float:
    return gj_of(system, row) * (KWH_PER_GJ * _KGCE_PER_KWH if row.role == "electricity" else 1 / _GJ_PER_KGCE)


def kwh_of(system: ProductSystem, row: Flow) -> float:
    return gj_of(system, row) * KWH_PER_GJ


def gj_in(system: ProductSystem, rows: Iterable[Flow]) -> float:
    return sum(gj_of(system, row) for row in rows)


def kwh_in(system: ProductSystem, rows: Iterable[Flow]) -> float:
    return gj_in(system, rows) * KWH_PER_GJ


def energy_rows(system: ProductSystem, processes: Sequence[Process]) -> list[Flow]:
    """A fuel under `material` counts. Where a process lists its CO2 and no fuel, that CO2 stands for the fuel."""
    unfuelled = [process for process in processes if not system.plant.live(process, *CARBON_ROLES - {"carbonate"})]
    materials = system.rows_of(processes, "material")
    misplaced = [row for row in materials if misplaced_fuel(system, row) and gigajoules(system, row)]
    return system.rows_of(processes, *ENERGY_INPUTS) + misplaced + stack_rows(system, system.rows_of(unfuelled))


def per_tonne(
    system: ProductSystem, rows: Iterable[Flow], measure: Callable[[ProductSystem, Flow], float], tonnes: float
) -> dict[Flow, float]:
    """Each flow's part of an intensity, under its largest row."""
    return {group[0]: sum(measure(system, row) for row in group) / tonnes for group in system.grouped(rows)}
