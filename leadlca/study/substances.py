"""The chemical elements that an assay or a price can name, and the substances that an `emission` row can."""

import re
from dataclasses import dataclass
from functools import cache

from leadlca.findings import Unreadable
from leadlca.names import did_you_mean, fold, tidy
from leadlca.text import NO_TEXT, Text

_ALL = """H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se Br Kr Rb Sr Y Zr
Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy Ho Er Tm Yb Lu Hf Ta W Re Os Ir Pt Au Hg
Tl Pb Bi Po At Rn Fr Ra Ac Th Pa U"""
ELEMENTS = tuple(_ALL.split())
# Smelters sell the metalloids Ge, As, Se, Sb and Te as metals; silicon is gangue.
_NON_METALS = "H He B C N O F Ne Si P S Cl Ar Br Kr I Xe At Rn"
METALS = frozenset(ELEMENTS) - set(_NON_METALS.split())
PRECIOUS = frozenset({"Au", "Ag", "Pt", "Pd", "Rh", "Os", "Ir", "Ru", "Re"})

ELEMENT_NAMES = {
    "Pb": ("lead", "铅"),
    "Zn": ("zinc", "锌"),
    "Sn": ("tin", "锡"),
    "Cu": ("copper", "铜"),
    "Ag": ("silver", "银"),
    "Au": ("gold", "金"),
    "Pt": ("platinum", "铂"),
    "Pd": ("palladium", "钯"),
    "Sb": ("antimony", "锑"),
    "Bi": ("bismuth", "铋"),
    "As": ("arsenic", "砷"),
    "Cd": ("cadmium", "镉"),
    "Co": ("cobalt", "钴"),
    "Cr": ("chromium", "铬"),
    "Fe": ("iron", "铁"),
    "Ge": ("germanium", "锗"),
    "Hg": ("mercury", "汞"),
    "In": ("indium", "铟"),
    "Mn": ("manganese", "锰"),
    "Ni": ("nickel", "镍"),
    "Se": ("selenium", "硒"),
    "Te": ("tellurium", "碲"),
    "Tl": ("thallium", "铊"),
    "S": ("sulphur", "硫"),
    "C": ("carbon", "碳"),
}
_SYMBOLS = {symbol.casefold(): symbol for symbol in ELEMENTS}
_SYMBOLS |= {fold(name): symbol for symbol, names in ELEMENT_NAMES.items() for name in names}


def element(typed: str) -> str | None:
    """The symbol for `Pb`, `PB`, `lead` or `铅`."""
    return _SYMBOLS.get(fold(typed).casefold())


CO2, CO2_BIOGENIC, CH4, CH4_BIOGENIC, N2O = "CO2", "CO2 biogenic", "CH4", "CH4 biogenic", "N2O"
CO2E = "CO2e"  # the unit of a factor that has no split by gas; not a substance that a row can emit
# The gases within a factor in CO2e are flows of their own: a GWP100 set takes them as the factor gave them.
IN_FACTORS = {gas: f"{gas} in factors" for gas in (CO2, CH4, N2O)}
FACTOR_GWP = {CO2: 1.0, CH4: 29.8, N2O: 273.0}  # AR6 GWP100, under which a factor's shares are stated
FACTOR_FLOWS = {CO2E: CO2} | {flow: gas for gas, flow in IN_FACTORS.items()}  # each with the gas that stands for it
_DESIGNATION = re.compile(r"\b(?:[hp]?c?fc|hc?fe|halon)[ -]?\d[\w-]*$")
_MIXTURE = re.compile(r"(?:flue|exhaust|off|waste|stack).?gas|废气|烟气")


@dataclass(frozen=True)
class Substance:
    name: str
    spellings: tuple[str, ...] = ()
    compartment: str = "air"  # its usual one
    greenhouse: bool = False


def _carbon_gas(formula: str, en: str, zh: str) -> tuple[Substance, Substance]:
    fossil = [en, zh, *(f"{name} fossil" for name in (formula, en)), *(f"fossil {name}" for name in (formula, en))]
    biogenic = [f"{name} {origin}" for name in (formula, en) for origin in ("biogenic", "non-fossil")]
    biogenic += [f"biogenic {formula}", f"biogenic {en}", f"生物源{zh}", f"生物源{formula}"]
    return (
        Substance(formula, tuple(fossil), greenhouse=True),
        Substance(f"{formula} biogenic", tuple(biogenic), greenhouse=True),
    )


def gas_name(key: str) -> str:
    """The usual spelling of a gas that `globalwarmingpotentials` names without hyphens: HFC134a is HFC-134a."""
    return re.sub(r"^(HFC|HCFC|CFC|HFE|HCFE|Halon|c)(?=\d|C\d)", r"\1-", key)


_NAMED = (
    *_carbon_gas(CO2, "carbon dioxide", "二氧化碳"),
    *_carbon_gas(CH4, "methane", "甲烷"),
    Substance(N2O, ("nitrous oxide", "dinitrogen monoxide", "氧化亚氮", "一氧化二氮"), greenhouse=True),
    Substance("SF6", ("sulphur hexafluoride", "六氟化硫"), greenhouse=True),
    Substance("NF3", ("nitrogen trifluoride", "三氟化氮"), greenhouse=True),
    Substance("CF4", ("PFC-14", "FC-14", "tetrafluoromethane", "四氟化碳"), greenhouse=True),
    Substance("C2F6", ("PFC-116", "FC-116", "HFC-116", "hexafluoroethane", "六氟乙烷"), greenhouse=True),
    Substance("SO2", ("sulphur dioxide", "二氧化硫")),
    Substance("NOx", ("nitrogen oxides", "NO2", "氮氧化物")),
    Substance("CO", ("carbon monoxide", "一氧化碳")),
    Substance("NH3", ("ammonia", "氨", "氨气")),
    Substance("H3PO4", ("phosphoric acid", "磷酸")),
    Substance("H2SO4", ("sulphuric acid", "sulphuric acid mist", "硫酸雾")),
    Substance("H2S", ("hydrogen sulphide", "硫化氢")),
    Substance("HCl", ("hydrogen chloride", "氯化氢")),
    Substance("HF", ("hydrogen fluoride", "氟化氢")),
    Substance("NMVOC", ("VOC", "VOCs", "挥发性有机物")),
    Substance("dioxins", ("PCDD/F", "二噁英")),
    Substance("particulates", ("particulate matter", "PM", "PM10", "dust", "颗粒物", "可吸入颗粒物", "烟尘", "粉尘")),
    Substance("O2", ("oxygen", "氧气")),
    Substance("water", ("H2O", "water vapour", "water vapor", "evaporated water", "水", "水蒸气")),
    Substance("COD", ("chemical oxygen demand", "化学需氧量"), "water"),
    Substance("BOD", ("BOD5", "生化需氧量"), "water"),
    Substance("N", ("nitrogen", "total nitrogen", "氮", "总氮"), "water"),
    Substance("NH3-N", ("ammonia nitrogen", "氨氮"), "water"),
    Substance("P", ("phosphorus", "total phosphorus", "磷", "总磷"), "water"),
    Substance("PO4", ("phosphate", "PO43-", "磷酸盐"), "water"),
    Substance("sulphate", ("SO4", "硫酸盐"), "water"),
    Substance("chloride", ("氯化物",), "water"),
    Substance("fluoride", ("氟化物",), "water"),
    Substance("suspended solids", ("SS", "悬浮物"), "water"),
)


@cache
def substances() -> dict[str, Substance]:
    import globalwarmingpotentials  # slow to import, and most readers need only the elements

    halogenated = (Substance(gas_name(key), greenhouse=True) for key in globalwarmingpotentials.data["AR6GWP100"])
    metals = (Substance(symbol, ELEMENT_NAMES.get(symbol, ())) for symbol in sorted(METALS))
    return {substance.name: substance for substance in (*halogenated, *metals, *_NAMED)}


def _key(spelling: str) -> str:
    return re.sub(r"[\s,()-]", "", fold(spelling).casefold())


@cache
def _by_spelling() -> dict[str, set[Substance]]:
    found: dict[str, set[Substance]] = {}
    for substance in substances().values():
        for spelling in (substance.name, *substance.spellings):
            found.setdefault(_key(spelling), set()).add(substance)
    return found


def parse_substance(typed: str) -> Substance:
    """Letter case matters only where it tells two substances apart, as with CO and Co."""
    if exact := substances().get(tidy(typed)):
        return exact
    # LCA databases end a halocarbon's name with its designation: `Ethane, 1,1,1,2-tetrafluoro-, HFC-134a`.
    designation = _DESIGNATION.search(fold(typed))
    matches = _by_spelling().get(_key(typed)) or _by_spelling().get(_key(designation[0] if designation else ""), set())
    if len(matches) == 1:
        return next(iter(matches))
    if matches:
        both = " / ".join(sorted(match.name for match in matches))
        cause = Text("'{typed}' could be either of {both}.", typed=typed, both=both)
        raise Unreadable(cause, Text("Write the one you mean with its exact letter case."))
    raise Unreadable(Text("'{typed}' is not a known substance.", typed=typed), _remedy(typed))


def _remedy(typed: str) -> Text:
    if _MIXTURE.search(fold(typed)):
        return Text("A volume of gas is no substance: enter what it carries, such as SO2, and delete this row.")
    # One digit makes another halocarbon and one letter another element, so neither is ever offered.
    named = [spelling for known in _NAMED for spelling in (known.name, *known.spellings)]
    hint = NO_TEXT if _DESIGNATION.search(fold(typed)) else did_you_mean(typed, named, limit=3, cutoff=65)
    return hint + Text("Name one substance, such as CO2, CH4, N2O, SF6, HFC-134a or SO2.")
