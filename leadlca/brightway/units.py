"""Units as Brightway databases spell them."""

from functools import cache

from leadlca.names import fold
from leadlca.study.units import M3, TKM, TONNE, Unit, parse_unit

_SPELLINGS = {
    "ton": TONNE,  # bw2io writes the metric tonne so
    "metric ton*km": TKM,
    "ton-kilometer": TKM,
    "sm3": M3,
    "standard cubic meter": M3,
    "kg*km": Unit("kgkm", "freight", 1e-3),
    "kilogram kilometer": Unit("kgkm", "freight", 1e-3),
    "meter": Unit("m", "distance", 1e-3),
    "item(s)": parse_unit("unit"),
}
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
def unit_named(name: str) -> Unit:
    """Raises `Unreadable` for a unit that no row of a study can be converted to."""
    return _SPELLINGS.get(fold(name)) or parse_unit(name)


def name_of(unit: Unit) -> str:
    return _NAMES.get(unit.name, unit.name)
