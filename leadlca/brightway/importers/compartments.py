"""Elementary flows in ecoinvent's terms, whatever the file calls their compartments."""

import hashlib
import re
from collections.abc import Iterable
from functools import cache

from leadlca.brightway.importers.inventory import Node, unit_name
from leadlca.brightway.projects import imported
from leadlca.names import tidy

RESOURCE = "natural resource"
EMITTED_TO = ("air", "water", "soil")
_NOT_PHYSICAL = ("inventory indicator", "economic", "social", "non-material")
_SAYS_NOTHING = ("", "unspecified", "(unspecified)", "elementary flows")
_WORDS = {
    RESOURCE: re.compile(r"resource|^raw$"),
    "air": re.compile(r"\bair\b|sphere$|^(rural|urban)$"),
    "water": re.compile(r"water"),
    "soil": re.compile(r"soil|^(ground|human-dominated|terrestrial)$"),
}


@cache
def compartment(path: tuple[str | None, ...]) -> tuple[str, ...]:
    """`('Elementary flows', 'Emission to air', 'low population density')` as ecoinvent 3 has it."""
    steps = [step for raw in path if (step := tidy(raw or "").lower()) not in _SAYS_NOTHING]
    if not steps or steps[0] in _NOT_PHYSICAL:
        return tuple(steps) or ("unspecified",)
    for position, step in enumerate(steps):
        for main, words in _WORDS.items():
            if words.search(step):
                below = ", ".join(steps[position + 1 :])
                return (main, _renamed(main, below)) if below else (main,)
    return (steps[-1],)


def _renamed(main: str, below: str) -> str:
    tables = imported("bw2io.compatibility")
    if main == "air" and below.endswith("long-term"):
        return "low population density, long-term"
    below = tables.SIMAPRO_BIO_SUBCATEGORIES.get(below, below)
    return str(tables.ECOSPOLD_2_3_BIOSPHERE.get((main, below), (main, below))[1])


def as_resource(categories: tuple[str, ...]) -> tuple[str, ...]:
    """The categories of something taken from nature, where the file names only the medium."""
    if categories[0] == RESOURCE or categories[0] in _NOT_PHYSICAL:
        return categories
    medium = {"air": "in air", "water": "in water", "soil": "in ground"}.get(categories[0])
    return (RESOURCE, medium) if medium else (RESOURCE,)


def elementary_flow(
    name: str, categories: tuple[str, ...], unit: str, *, code: str | None = None, cas: str | None = None
) -> Node:
    """The definition of an elementary flow. One without a code gets one that follows from what it is."""
    name, unit = tidy(name), unit_name(unit)
    kind = categories[0] if categories[0] in (RESOURCE, "inventory indicator", "economic", "social") else "emission"
    flow = {"code": code or code_of((name, *categories, unit)), "name": name, "categories": categories, "unit": unit}
    return {**flow, "type": kind, **({"CAS number": cas} if cas and cas[0].isdigit() else {})}


def code_of(parts: Iterable[object]) -> str:
    return hashlib.sha256("\n".join(map(str, parts)).encode("utf-8", "replace")).hexdigest()[:32]
