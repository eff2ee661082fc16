"""Units as Brightway databases spell them."""

import math
import re
from collections import Counter
from functools import cache

from leadlca.names import fold
from leadlca.study.units import M3, TKM, TONNE, Unit, known_unit

_SPELLINGS = {
    "ton": TONNE,  # bw2io writes the metric tonne so
    "metric ton*km": TKM,
    "sm3": M3,
    "standard cubic meter": M3,
    **dict.fromkeys(("s", "sec", "second"), Unit("s", "time", 1 / 3600)),
    **dict.fromkeys(("a", "y", "yr", "year"), Unit("a", "time", 8760)),
    "week": Unit("week", "time", 168),
    **dict.fromkeys(("j", "joule"), Unit("J", "energy", 1e-6)),
    "dm3": Unit("dm3", "volume", 1e-3),
    "cm3": Unit("cm3", "volume", 1e-6),
    "cm2": Unit("cm2", "area", 1e-4),
    **dict.fromkeys(("μg", "ug", "microgram"), Unit("µg", "mass", 1e-9)),
    "ng": Unit("ng", "mass", 1e-12),
}
# What no study measures: the dimension, and the size.
_OTHERS = {
    **{f"{prefix}Bq": ("activity", 10.0**power) for prefix, power in {"m": -3, "": 0, "k": 3, "M": 6, "G": 9}.items()},
    "Becquerel": ("activity", 1.0),
    "kilo Becquerel": ("activity", 1e3),
    "Ci": ("activity", 3.7e10),
    **dict.fromkeys(("person", "p"), ("person", 1.0)),
}
_PRODUCTS = {"m2a": "m2*a", "m2y": "m2*a", "m3a": "m3*a", "m3y": "m3*a", "my": "m*a", "personkm": "p*km", "pkm": "p*km"}
_NAMES = {
    "kg": "kilogram",
    "t": "ton",
    "kWh": "kilowatt hour",
    "MJ": "megajoule",
    "m3": "cubic meter",
    "tkm": "ton kilometer",
    "km": "kilometer",
    "m2": "square meter",
    "h": "hour",
}


@cache
def unit_named(name: str) -> Unit | None:
    """None for a unit that no row of a study can be converted to."""
    return _SPELLINGS.get(fold(name)) or known_unit(name)


def name_of(unit: Unit) -> str:
    return _NAMES.get(unit.name, unit.name)


@cache
def unit_ratio(source: str, target: str) -> float | None:
    """How many of `target` make one of `source`, or None if they do not convert."""
    if source == target or not source or not target:
        return 1.0
    first, second = measure_of(source), measure_of(target)
    return first[1] / second[1] if first and second and first[0] == second[0] else None


@cache
def measure_of(name: str) -> tuple[Counter[str], float] | None:
    """The dimensions and the size of a unit, or of a product of two such as `ha*a`; None if it is not known."""
    if name in _OTHERS:
        return Counter([_OTHERS[name][0]]), _OTHERS[name][1]
    if unit := unit_named(name):
        if unit.dimension == "freight":
            return Counter(["mass", "distance"]), unit.size * TONNE.size
        return Counter([unit.dimension]), unit.size
    name = _PRODUCTS.get(name, name)
    for sign in re.finditer(r"[*· -]", name):
        parts = [measure_of(part.strip()) for part in (name[: sign.start()], name[sign.end() :])]
        if len(known := [part for part in parts if part]) == 2:
            return known[0][0] + known[1][0], math.prod(size for _, size in known)
    return None
