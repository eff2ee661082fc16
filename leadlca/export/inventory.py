"""The allocated plant as the records that `build` writes, for programs that do not have leadlca's methods."""

from dataclasses import dataclass

from leadlca.background.building import blueprint
from leadlca.brightway.records import Record, activity_records, flow_record
from leadlca.flowsheet.exchanges import Elementary
from leadlca.footprint.calculation import Calculation
from leadlca.names import tidy
from leadlca.study.substances import CO2, CO2E
from leadlca.study.units import KG


@dataclass(frozen=True)
class Inventory:
    name: str
    description: str
    activities: list[Record]  # in the order of the exchange table's
    flows: dict[Elementary, Record]


def inventory(calculation: Calculation) -> Inventory:
    """A factor in CO2e goes out as fossil CO2: the recipient's GWP100 method would count a flow of its own as zero."""
    table, product = calculation.table, calculation.sheet.product
    name = tidy(calculation.study.settings.name) or product
    as_co2 = {Elementary(CO2E, "air", KG): Elementary(CO2, "air", KG)} if CO2E in calculation.gwp.factors else {}
    flows = {node: flow_record(as_co2.get(node, node)) for node in table.externals if isinstance(node, Elementary)}
    plan = blueprint(calculation, name)
    description = (
        f"Allocated under {calculation.profile.title} by leadlca {calculation.provenance['version']}."
        f" One kg of {product} scores {calculation.footprint:.9g} {calculation.gwp.unit} under {calculation.gwp.title}."
    )
    if as_co2.keys() & flows.keys():
        description += " Factors given in CO2e are written as fossil CO2, which holds for GWP100 only."
    activities = activity_records(table, name, location=plan.location, rules=plan.rules, flows=flows)
    return Inventory(name, description, activities, flows)
