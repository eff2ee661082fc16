"""A closed list of units. A general unit library would read `kt` as knots and `mt` as a kilogram."""

import math
import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from leadlca.findings import Unreadable
from leadlca.names import fold, use_one_of
from leadlca.text import Text, quoted

Dimension = Literal[
    "mass", "energy", "gross energy", "volume", "freight", "count", "distance", "area", "time", "unknown"
]


@dataclass(frozen=True, slots=True)
class Unit:
    name: str
    dimension: Dimension
    size: float  # in the dimension's base unit: kg, MJ, m3, tkm, unit, km, m2, h
    spellings: tuple[str, ...] = ()

    @property
    def is_watt_hours(self) -> bool:
        return self.name.removesuffix(" net").endswith("Wh")

    @property
    def is_bare(self) -> bool:
        """Whether gas is billed in it, and it says neither gross nor net."""
        return self.name in GROSS_OR_NET or self.name.endswith("Wh")

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"Unit({self.name!r})"


KG = Unit("kg", "mass", 1, ("kilogram", "kilograms", "kgs", "千克", "公斤"))
TONNE = Unit(
    "t",
    "mass",
    1e3,
    (
        "tonne",
        "tonnes",
        "metric ton",
        "metric tons",
        "metric tonne",
        "metric tonnes",
        "tonnen",
        "to",
        "tpa",
        "tpy",
        "吨",
        "公吨",
    ),
)
MJ = Unit("MJ", "energy", 1, ("megajoule", "megajoules", "兆焦"))
GJ = Unit("GJ", "energy", 1e3, ("gigajoule", "gigajoules", "吉焦"))
KWH = Unit("kWh", "energy", 3.6, ("kilowatt hour", "kilowatt hours", "千瓦时", "度"))
MWH = Unit("MWh", "energy", 3.6e3, ("megawatt hour", "megawatt hours", "兆瓦时"))
M3 = Unit(
    "m3", "volume", 1, ("cubic meter", "cubic metre", "cubic meters", "cubic metres", "cbm", "立方米", "立方", "方")
)
TKM = Unit("tkm", "freight", 1, ("ton kilometer", "tonne kilometre", "tonne kilometer", "tonne km", "吨公里", "吨千米"))
DRY_TONNE = Unit("dmt", "mass", 1e3, ("dry metric ton", "dry metric tonne", "dry tonne", "dry tonnes", "t dry", "干吨"))
WET_TONNE = Unit("wmt", "mass", 1e3, ("wet metric ton", "wet metric tonne", "wet tonne", "wet tonnes", "t wet", "湿吨"))
_CUBIC_FOOT = 0.028316846592
# Gas is counted at 0 °C and 101.325 kPa, by the ideal gas law.
_SM3 = 273.15 / 288.15  # at 15 °C and 101.325 kPa: ISO 13443
_SCF = _CUBIC_FOOT * 491.67 / 519.67 * 14.73 * 6.894757293168 / 101.325  # at 60 °F and 14.73 psia: US EIA glossary
_HCF = Unit("hcf", "volume", 100 * _CUBIC_FOOT)
# A water meter counts cubic feet as they are.
OF_WATER = {"ccf": replace(_HCF, name="ccf"), "Mcf": Unit("Mcf", "volume", 1e3 * _CUBIC_FOOT)}
GROSS_OR_NET = frozenset({"MMBtu", "therm", "Btu"})
# Stands in for a unit that could not be read, so that the rest of the study can still be checked.
UNKNOWN = Unit("?", "unknown", math.nan)

UNITS = (
    TONNE,
    DRY_TONNE,
    WET_TONNE,
    KG,
    Unit("g", "mass", 1e-3, ("gram", "grams", "克")),
    Unit("mg", "mass", 1e-6, ("milligram", "毫克")),
    Unit("kt", "mass", 1e6, ("kilotonne", "kilotonnes", "千吨", "1000 t", "10^3 t")),
    Unit("万t", "mass", 1e7, ("万吨", "10^4 t")),
    Unit("lb", "mass", 0.45359237, ("lbs", "pound", "pounds", "磅")),
    Unit("short ton", "mass", 907.18474, ("short tons",)),
    Unit("long ton", "mass", 1016.0469088, ("long tons",)),
    Unit("troy oz", "mass", 0.0311034768, ("ozt", "toz", "troy ounce", "troy ounces", "金衡盎司")),
    KWH,
    MWH,
    Unit("GWh", "energy", 3.6e6, ("gigawatt hour", "gigawatt hours", "吉瓦时")),
    Unit("TWh", "energy", 3.6e9, ("terawatt hour", "terawatt hours", "太瓦时")),
    Unit("Wh", "energy", 3.6e-3, ("watt hour", "watt hours", "瓦时")),
    Unit("万kWh", "energy", 3.6e4, ("万千瓦时", "万度", "10^4 kWh")),
    Unit("亿kWh", "energy", 3.6e8, ("亿千瓦时", "亿度", "10^8 kWh")),
    Unit("kJ", "energy", 1e-3, ("kilojoule", "千焦")),
    MJ,
    GJ,
    Unit("TJ", "energy", 1e6, ("terajoule", "terajoules", "太焦")),
    Unit("PJ", "energy", 1e9, ("petajoule", "petajoules", "拍焦")),
    Unit("万GJ", "energy", 1e7, ("万吉焦", "10^4 GJ")),
    Unit("kcal", "energy", 4.1868e-3, ("kilocalorie", "kilocalories", "千卡", "大卡")),
    Unit("Mcal", "energy", 4.1868, ("兆卡",)),
    Unit("Gcal", "energy", 4186.8, ("百万大卡",)),
    Unit("MMBtu", "energy", 1055.05585262, ("dekatherm", "dekatherms", "Dth")),
    Unit("therm", "energy", 105.505585262, ("therms", "thm")),  # 100,000 Btu
    Unit("Btu", "energy", 1.05505585262e-3, ("Btus",)),
    Unit("kgce", "energy", 29.3076, ("千克标准煤", "千克标煤")),  # 7,000 kcal
    Unit("tce", "energy", 29307.6, ("吨标准煤", "吨标煤")),
    Unit("toe", "energy", 41868, ("吨标准油", "吨油当量")),  # 10 Gcal
    M3,
    Unit("Nm3", "volume", 1, ("normal cubic meter", "normal cubic metre", "m3 (n)", "标准立方米", "标立方米", "标方")),
    Unit("1000 Nm3", "volume", 1e3, ("kNm3", "千Nm3", "千标方", "10^3 Nm3")),
    Unit("1000 m3", "volume", 1e3, ("千m3", "千立方米", "10^3 m3")),
    Unit("万Nm3", "volume", 1e4, ("万标准立方米", "万标方", "10^4 Nm3")),
    Unit("万m3", "volume", 1e4, ("万立方米", "万立方", "万方", "10^4 m3")),
    Unit("L", "volume", 1e-3, ("litre", "litres", "liter", "liters", "升")),
    Unit("kL", "volume", 1, ("kilolitre", "kiloliter", "千升")),
    Unit("ML", "volume", 1e3, ("megalitre", "megalitres", "megaliter", "megaliters", "兆升")),
    Unit("mL", "volume", 1e-6, ("ml", "millilitre", "millilitres", "milliliter", "milliliters", "毫升")),
    Unit("US gal", "volume", 3.785411784e-3, ("US gallon", "US gallons", "gal (US)", "美制加仑")),
    Unit("UK gal", "volume", 4.54609e-3, ("imp gal", "imperial gallon", "imperial gallons", "gal (UK)", "英制加仑")),
    Unit("bbl", "volume", 0.158987294928),  # of oil: 42 US gallons
    Unit("ft3", "volume", _CUBIC_FOOT, ("cubic foot", "cubic feet", "cu ft", "立方英尺")),
    _HCF,
    Unit(
        "Sm3", "volume", _SM3, ("scm", "Smc", "standard cubic meter", "standard cubic metre", "standard cubic metres")
    ),
    Unit("1000 Sm3", "volume", 1e3 * _SM3, ("kSm3", "10^3 Sm3")),
    Unit("scf", "volume", _SCF, ("standard cubic foot", "standard cubic feet")),
    Unit("ccf", "volume", 1e2 * _SCF),
    Unit("Mcf", "volume", 1e3 * _SCF, ("Mscf", "kscf", "1000 scf")),
    Unit("MMcf", "volume", 1e6 * _SCF, ("MMscf",)),
    TKM,
    Unit("tonne mile", "freight", 1.609344, ("tonne miles", "t mi")),
    Unit("short ton mile", "freight", 0.90718474 * 1.609344, ("short ton miles",)),
    Unit("kgkm", "freight", 1e-3, ("kilogram kilometer", "kilogram kilometre")),
    Unit("万tkm", "freight", 1e4, ("万吨公里", "万吨千米")),
    Unit(
        "unit",
        "count",
        1,
        (
            "units",
            "piece",
            "pieces",
            "pcs",
            "Stück",
            "Stk",
            "item",
            "items",
            "个",
            "件",
            "只",
            "台",
            "套",
            "根",
            "块",
            "条",
            "each",
        ),
    ),
    Unit("km", "distance", 1, ("kilometer", "kilometre", "kilometers", "kilometres", "公里", "千米")),
    Unit("m", "distance", 1e-3, ("meter", "metre", "meters", "metres", "米")),
    Unit("cm", "distance", 1e-5, ("centimeter", "centimetre", "厘米")),
    Unit("mm", "distance", 1e-6, ("millimeter", "millimetre", "毫米")),
    Unit("ft", "distance", 3.048e-4, ("foot", "feet", "英尺")),
    Unit("mile", "distance", 1.609344, ("miles", "mi", "英里")),
    Unit("nautical mile", "distance", 1.852, ("nautical miles", "nmi", "海里")),
    Unit("m2", "area", 1, ("square meter", "square metre", "square meters", "square metres", "sqm", "平方米")),
    Unit("ha", "area", 1e4, ("hectare", "hectares", "hm2", "公顷")),
    Unit("km2", "area", 1e6, ("square kilometer", "square kilometre", "平方公里", "平方千米")),
    Unit("亩", "area", 1e4 / 15),
    Unit("acre", "area", 4046.8564224, ("acres", "英亩")),
    Unit("ft2", "area", 0.09290304, ("square foot", "square feet", "sq ft", "平方英尺")),
    Unit("h", "time", 1, ("hour", "hours", "hr", "hrs", "小时")),
    Unit("min", "time", 1 / 60, ("minute", "minutes", "分钟")),
    Unit("day", "time", 24, ("days", "d", "天")),
)


def _squeeze(spelling: str) -> str:
    return re.sub(r"[\s.·•⋅∙×*^()\[\]-]", "", fold(spelling))


_BY_SPELLING = {_squeeze(spelling): unit for unit in UNITS for spelling in (unit.name, *unit.spellings)}
_CONVERT = Text("Convert the figure to a unit that is known, such as t, MWh, GJ or Nm3.")
_WRITE_MASS = Text("Write 't' for a metric tonne, or 'kg', 'short ton' or 'troy oz'.")
_AMBIGUOUS = {  # spellings, and what to do about them
    "tons?|oz|mg": _WRITE_MASS,  # Mg is a tonne
    "mt": _WRITE_MASS + Text("If it means millions of tonnes, convert the figure."),
    "gal|gallons?|加仑": use_one_of(("US gal", "UK gal")),
    "ml": use_one_of(("ML", "mL")),
    "mm": use_one_of(("mm", "MMBtu", "MMcf")),
    "mm?[ns]?m3|mm?s?cm|mbtus?|mmt": Text("M may be a thousand or a million.") + _CONVERT,
}
# Milli and mega differ only in case, so these are read only as they are written here.
_BY_CASE = {name: unit for unit in UNITS for name in (unit.name, *unit.spellings) if fold(name) in ("ml", "mm")}
_A_YEAR = re.compile(r"(?:/|per)(?:a|y|yr|year|annum|年)$")  # every amount is the period's total anyway


_GROSS, _NET = "gross|hhv|gcv|pcs|hs|ho|brennwert|高位(?:热值)?", "net|lhv|ncv|pci|hi|hu|heizwert|低位(?:热值)?"
_ENERGY_BASIS = re.compile(f"(?P<before>{_GROSS}|{_NET})?(?P<unit>.+?)[_,]?(?P<after>{_GROSS}|{_NET})?(?:cv)?")
_RATE = re.compile(r".+(?:/|\bper\b|每).+")
_POWER = re.compile(r"[kmg]?(?:w|va)(?:el?|th|p)?|(?:kilo|mega|giga)?watts?|[千兆]?瓦")


@lru_cache(maxsize=1024)
def parse_unit(typed: str) -> Unit:
    key, written = _A_YEAR.sub("", _squeeze(typed)), unicodedata.normalize("NFKC", typed).strip()
    if key in ("ml", "mm") and (unit := _BY_CASE.get(re.split(r"[\s/]", written)[0])):
        return unit
    is_milligram = key == "mg" and "mg" in written
    for spellings, remedy in _AMBIGUOUS.items():
        if re.fullmatch(spellings, key) and not is_milligram:
            raise Unreadable(Text("The unit '{typed}' has more than one meaning.", typed=typed), remedy)
    if unit := _BY_SPELLING.get(key) or _on_its_basis(key):
        return unit
    raise Unreadable(Text("The unit '{typed}' is not known.", typed=typed), _hint(typed, key))


def known_unit(typed: str) -> Unit | None:
    """A ledger may count in units of its own, such as drums."""
    try:
        return parse_unit(typed)
    except Unreadable:
        return None


def _on_its_basis(key: str) -> Unit | None:
    """Energy that says whether it is gross or net: `therm gross`, `kWh (Hs)`, `MMBtu LHV`."""
    match = _ENERGY_BASIS.fullmatch(key)
    if not match or bool(match["before"]) == bool(match["after"]):
        return None
    if (unit := _BY_SPELLING.get(match["unit"])) is None or unit.dimension != "energy":
        return None
    if re.fullmatch(_GROSS, match["before"] or match["after"]):
        return _gross(unit)
    return Unit(f"{unit} net", "energy", unit.size) if unit.is_bare else unit


def _gross(unit: Unit) -> Unit:
    """It has a dimension of its own, since only a fuel tells how much net energy it is."""
    return Unit(f"{unit} gross", "gross energy", unit.size)


def _hint(typed: str, key: str) -> Text:
    """Never another unit for the same figure: only the mending of a slip of the hand."""
    from rapidfuzz.distance import OSA

    if _RATE.fullmatch(fold(typed)):
        return Text("It is a rate. Multiply the figure by what it is per, and give the total.")
    if _POWER.fullmatch(key):
        return Text("It is a power. Multiply the figure by the hours of use, and give the energy.")
    words = (word for word in _BY_SPELLING if len(word) > 4 and re.fullmatch("[a-z]+", word) and word[:2] == key[:2])
    meant = {_BY_SPELLING[word].name for word in words if key.isalpha() and OSA.distance(word, key) == 1}
    if key[-2:] == key[-1:] * 2 and key.isalpha() and key[:-1] in _BY_SPELLING:  # a key that was held too long
        meant = {_BY_SPELLING[key[:-1]].name}
    if len(meant) == 1:
        return Text("Did you mean {matches}?", matches=quoted(meant))
    return _CONVERT + use_one_of(unit.name for unit in UNITS)


def reference_unit(unit: Unit) -> Unit:
    """The unit in which LCA databases state such a flow: kg, kWh for electrical units, MJ, m3, tkm."""
    if unit.is_watt_hours:
        return KWH
    if unit.dimension == "gross energy":
        return _gross(MJ)
    return next((base for base in UNITS if base.dimension == unit.dimension and base.size == 1), UNKNOWN)


@dataclass(frozen=True, slots=True)
class Rate:
    """The unit of a factor or a price: `size` kg of a gas, or `size` of a currency, for each `per`."""

    typed: str
    size: float
    of: str  # "CO2e", "CO2", or a currency code
    per: Unit

    @property
    def base_size(self) -> float:
        """`size` for one base unit of its dimension, such as a kg or an MJ."""
        return self.size / self.per.size

    def __str__(self) -> str:
        return self.typed


UNKNOWN_RATE = Rate("?", math.nan, "?", UNKNOWN)
_FACTOR = re.compile(
    r"(.+?)\s*(?:CO2|二氧化碳)[\s-]*(e|[eä]q\.?|equiv\.?|equivalents?|当量)?\s*(?:/|\sper\s|每)\s*(.+)", re.IGNORECASE
)
_PRICE = re.compile(r"(万)?\s*(.+?)\s*(?:/|\sper\s|每)\s*(.+)", re.IGNORECASE)
_CURRENCY_SIGNS = {"£": "GBP", "A$": "AUD", "C$": "CAD"}
_CURRENCY_SIGNS |= dict.fromkeys(("$", "US$", "美元"), "USD") | dict.fromkeys(("€", "EURO", "欧元"), "EUR")
_CURRENCY_SIGNS |= dict.fromkeys(("元", "¥", "RMB", "人民币", "YUAN"), "CNY")


def parse_factor_unit(typed: str) -> Rate:
    match = _FACTOR.fullmatch(unicodedata.normalize("NFKC", typed))
    if not match or (mass := parse_unit(match[1])).dimension != "mass":
        cause = Text("'{typed}' is not the unit of an emission factor.", typed=typed)
        raise Unreadable(cause, Text("Write it like 'kg CO2e/t' or 't CO2e/MWh'."))
    return Rate(typed, mass.size, "CO2e" if match[2] else "CO2", parse_unit(match[3]))


def parse_price_unit(typed: str) -> Rate:
    match = _PRICE.fullmatch(unicodedata.normalize("NFKC", typed))
    currency = _CURRENCY_SIGNS.get(match[2].upper(), match[2].upper()) if match else ""
    if not match or not re.fullmatch("[A-Z]{3}", currency):
        cause = Text("'{typed}' is not the unit of a price.", typed=typed)
        raise Unreadable(cause, Text("Write it like 'USD/t' or 'CNY/kg'."))
    return Rate(typed, 1e4 if match[1] else 1, currency, parse_unit(match[3]))
