"""Warnings about a flowsheet that can be solved but may not be what was meant. One function for each topic."""

from collections.abc import Iterator

from leadlca.flowsheet.doubts import carbon, factors, route
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.problems import Problem

DOUBLE_COUNTING = (carbon.fuel_as_material, carbon.co2_beside_fuels, carbon.fuel_burned_twice, carbon.carbon_in_feed)
_TOPICS = (
    *DOUBLE_COUNTING,
    carbon.no_energy,
    carbon.carbon_too_low,
    carbon.left_out_gases,
    route.stranded_processes,
    route.trace_as_main_metal,
    route.acid_or_slag_as_product,
    route.rich_internal_streams,
    route.open_metal_balances,
    route.shared_delivery,
    factors.passed_over,
    factors.stray_prices,
    factors.waste_as_purchase,
    factors.free_despite_dataset,
    factors.factor_scope,
)


def doubts(sheet: Flowsheet) -> Iterator[Problem]:
    for topic in _TOPICS:
        yield from topic(sheet)
