"""Direct emissions: the elementary flows that a row releases or takes.

    CO2 = dry mass × carbon assay × 44/12, where a fuel, reductant or carbonate has that assay; else
          GJ × tC/GJ × oxidation × 44/12,  GJ × kg/GJ,  or  amount × t/unit
    CH4, N2O = GJ × kg/GJ

The row's biogenic share, or else its fuel's, applies to CO2 and CH4.
"""

from collections.abc import Callable, Iterator

from leadlca.flowsheet.amounts import (
    Gap,
    amount,
    amount_in,
    assay,
    cell,
    conversion,
    drawn_figure,
    dry_fraction,
    dry_kg,
    fraction,
    fuel_of,
    is_stated,
    missing,
)
from leadlca.flowsheet.expressions import ONE, Expression, Input
from leadlca.flowsheet.graph import Elementary, Link
from leadlca.flowsheet.plant import CO2_PER_CARBON, Plant
from leadlca.standards.topics import is_solid_waste
from leadlca.study.factors import Fuel
from leadlca.study.rows import Flow
from leadlca.study.substances import CH4, CH4_BIOGENIC, CO2, CO2_BIOGENIC, N2O
from leadlca.study.units import GJ, KG, TONNE, Unit, reference_unit
from leadlca.study.vocabulary import CARBON_ROLES
from leadlca.text import Text


def to_air(masses: dict[str, Expression]) -> list[tuple[Elementary, Expression]]:
    return [(Elementary(gas, "air", KG), mass) for gas, mass in masses.items()]


def elementary_flows(plant: Plant, row: Flow, link: Link) -> Iterator[tuple[Elementary, Expression]]:
    lookup, metal = plant.lookup, plant.profile.metal
    if row.role in CARBON_ROLES:
        yield from () if row.measured else to_air(_gases_of(plant, row))
    elif substance := link.substance:
        kg = conversion(row.unit, KG) or Gap("conversion", row, "unit", row.name, "emission", (row.unit, KG))
        for gas, mass in _by_origin({substance.name: amount(row) * kg}, row).items():
            yield Elementary(gas, row.compartment or substance.compartment, KG), mass
    elif not plant.profile.counts_resource_and_waste:
        if row.role == "resource":
            unit = reference_unit(row.unit)
            yield Elementary(row.name, "resource", unit), amount(row) * (row.unit.size / unit.size)
    elif row.role == "resource" or (row.role == "feed" and row.origin == "primary"):
        if (dry := dry_kg(row, lookup)) and dry.value and metal in row.assays:
            yield Elementary(metal, "resource", KG), amount(row) * dry * assay(row, metal)
    elif row.role == "waste" and is_solid_waste(row) and link.node.kind != "treatment":
        yield Elementary("solid waste", "soil", KG), amount_in(row, KG, lookup, "waste")


def _gases_of(plant: Plant, row: Flow) -> dict[str, Expression]:
    fuel, assayed = fuel_of(row, plant.lookup), "C" in row.assays
    if fuel is None and (row.fuel or not assayed):
        return {CO2: Gap("fuel", row, "fuel", row.fuel or row.name)}
    return gases(lambda unit: amount_in(row, unit, plant.lookup, "gases"), fuel, row)


def gases(used: Callable[[Unit], Expression], fuel: Fuel | None, row: Flow | None) -> dict[str, Expression]:
    """kg of each gas. `used` gives the amount in any unit. A `row`'s assay and biogenic share go before the fuel's."""
    released = {}
    if row and "C" in row.assays:
        if is_stated(row, "C"):
            released[CO2] = used(KG) * (assay(row, "C") * dry_fraction(row)) * CO2_PER_CARBON * _error_of(fuel)
    elif fuel:
        released[CO2] = _stated_co2(used, fuel)
    for gas, per_gj in ((CH4, "ch4_per_gj"), (N2O, "n2o_per_gj")):
        if fuel and is_stated(fuel, per_gj):
            released[gas] = used(GJ) * cell(fuel, per_gj)
    return _by_origin(released, row if row and row.biogenic is not None else fuel)


def _error_of(fuel: Fuel | None) -> Expression:
    """A factor of 1 that carries the `uncertainty` of a fuel's CO2, where an assay stands in for its factor."""
    if fuel is None or fuel.embedded or fuel.uncertainty is None:
        return ONE
    figure = drawn_figure(fuel) if fuel.co2_fields else Input(fuel, "uncertainty", 1.0)
    return figure / figure.value if figure.value else ONE


def _by_origin(released: dict[str, Expression], row: Flow | Fuel | None) -> dict[str, Expression]:
    """The gases, with the row's biogenic share of CO2 and CH4 apart."""
    for fossil, biogenic in ((CO2, CO2_BIOGENIC), (CH4, CH4_BIOGENIC)):
        if row and is_stated(row, "biogenic") and fossil in released:
            released[biogenic] = released[fossil] * fraction(row, "biogenic")
            released[fossil] *= 1 - fraction(row, "biogenic")
            if row.biogenic == 100 and row.embedded:  # a study's own share can be moved
                del released[fossil]
    return released


def _stated_co2(used: Callable[[Unit], Expression], fuel: Fuel) -> Expression:
    if not fuel.co2_fields:
        cause = Text("'{fuel}' does not state its CO2.", fuel=fuel.name)
        remedy = Text("Give one of carbon tC/GJ, CO2 kg/GJ and CO2 t/unit.")
        return missing(fuel, "co2_per_gj", cause, remedy)
    if fuel.carbon is not None:
        oxidised = ONE if fuel.oxidation is None else fraction(fuel, "oxidation")
        return used(GJ) * amount(fuel) * oxidised * CO2_PER_CARBON * TONNE.size
    return used(GJ) * amount(fuel) if fuel.co2_per_gj is not None else used(fuel.unit) * amount(fuel) * TONNE.size
