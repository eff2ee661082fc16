"""leadlca's own methods in a user's project. All plants share them, so they cover every elementary flow it has."""

from typing import Any

from leadlca.brightway.biosphere import flows_of
from leadlca.standards import PROFILES
from leadlca.standards.methods import BIOGENIC_CO2, GWP_SETS, Method
from leadlca.study.substances import CO2E

_FAMILY = "leadlca"


def own_methods() -> dict[tuple[str, ...], Method]:
    """Every method by its name in Brightway, such as ('leadlca', 'GWP100', 'ila') and ('leadlca', 'GWP20', 'AR6')."""
    methods: dict[tuple[str, ...], Method] = {}
    for name, method in GWP_SETS.items():
        origin, _, metric = name.partition(" ")
        methods[_FAMILY, metric or "GWP100", origin] = method
    methods[_FAMILY, "inventory", BIOGENIC_CO2.name] = BIOGENIC_CO2
    for profile in PROFILES.values():
        if design := profile.requirements.green_design:
            methods |= {(_FAMILY, profile.name, category.name): category for category in design.categories}
    return methods


def write_methods(bd: Any) -> list[tuple[str, ...]]:
    """Write each method that knows a flow of the current project, and give their names."""
    flows = [flow for flow in flows_of(bd, bd.databases) if flow.meaning and flow.id]
    written = []
    for name, method in own_methods().items():
        rows = [(flow.key, factor) for flow in flows if (factor := flow.factor(method))]
        if not rows:
            continue
        lumps = "" if CO2E in method.factors else " Data sets that give only a factor in CO2e are not characterised."
        stored = bd.Method(name)
        stored.register()
        stored.metadata.update(unit=method.unit, description=f"{method.title}. Written by leadlca.{lumps}")
        stored.write(rows)
        written.append(name)
    return written


def refresh_methods(bd: Any) -> None:
    """After new elementary flows were added: extend the methods to them, if a plant was built in this project."""
    if any(name in bd.methods for name in own_methods()):
        write_methods(bd)
