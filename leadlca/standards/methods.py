"""Characterisation methods: the GWP sets of the IPCC and of the standards."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import globalwarmingpotentials

from leadlca.findings import Unreadable
from leadlca.names import fold, use_one_of
from leadlca.study.substances import CH4, CH4_BIOGENIC, CO2, CO2_BIOGENIC, CO2E, FACTOR_FLOWS, FACTOR_GWP, N2O, gas_name
from leadlca.tables.reading import TEXT_SUFFIXES
from leadlca.text import Text


@dataclass(frozen=True, eq=False)
class Method:
    """Factors per kg, by substance, in whichever compartment. A substance that is not listed is not characterised."""

    name: str
    title: Text
    factors: Mapping[str, float]
    unit: str = "kg CO2e"
    latest: bool = False  # the IPCC's latest GWP100
    counts_gases_in_factors: bool = False  # a climate metric other than the named GWP100 sets
    is_own: bool = False  # a user's set

    @property
    def counts_biogenic_co2_without_uptake(self) -> bool:
        """Only a user's set can."""
        return bool(self.factors.get(CO2_BIOGENIC))

    def factor(self, substance: str, compartment: str) -> float | None:
        """The factor per kg. An element taken from the ground is listed as `Pb resource`."""
        if gas := FACTOR_FLOWS.get(substance):
            if CO2E in self.factors:
                return FACTOR_GWP[gas] * self.factors[CO2E]
            return self.factors.get(gas) if self.counts_gases_in_factors and substance != CO2E else None
        return self.factors.get(f"{substance} resource" if compartment == "resource" else substance)


_CARBON_DIOXIDE = {CO2: 1.0, CO2_BIOGENIC: 0.0}
_GWP100 = {**_CARBON_DIOXIDE, CO2E: 1.0}  # a factor in CO2e is taken as given under every GWP100 set


def _ipcc(table: str, base: Mapping[str, float], fossil_methane: float, other_methane: float) -> dict[str, float]:
    gases = {gas_name(key): value for key, value in globalwarmingpotentials.data[table].items()}
    return {**gases, **base, CH4: fossil_methane, CH4_BIOGENIC: other_methane}


def _other_metric(name: str, title: Text, factors: Mapping[str, float]) -> Method:
    return Method(name, title, factors, counts_gases_in_factors=True)


# Methane by origin is from IPCC AR5 WGI Table 8.A.1 and AR6 WGI Table 7.15; SF6 as the ILA guidance, Table 5, gives it.
_AR6 = _ipcc("AR6GWP100", _GWP100, 29.8, 27.0) | {"SF6": 24300.0}
# The zinc and tin annexes print AR6 WGI Table 7.SM.7, which has one methane and SF6 at 25,200.
_AR6_SUPPLEMENT = _ipcc("AR6GWP100", _GWP100, 27.9, 27.9)

_SETS = (
    Method("ila", Text("IPCC AR6 GWP100 (ILA guidance, Table 5)"), _AR6, latest=True),
    Method("zinc", Text("IPCC AR6 GWP100 (DB15/T 4188.1, Annex D)"), _AR6_SUPPLEMENT, latest=True),
    Method("tin", Text("IPCC AR6 GWP100 (tin draft, Annex F)"), _AR6_SUPPLEMENT, latest=True),
    Method("ndrc", Text("CO2 only (NDRC guideline)"), _GWP100),
    Method(
        "cnia",
        Text("Climate change (T/CNIA 0048, Table A.4)"),
        {**_GWP100, "CO": 3.0, CH4: 23.0, CH4_BIOGENIC: 23.0, "NOx": 5.0},
    ),
    Method("AR4", Text("IPCC AR4 GWP100"), _ipcc("AR4GWP100", _GWP100, 25.0, 25.0)),
    Method("AR5", Text("IPCC AR5 GWP100"), _ipcc("AR5GWP100", _GWP100, 30.0, 28.0)),
    Method("AR6", Text("IPCC AR6 GWP100"), _AR6, latest=True),
    _other_metric("AR6 GWP20", Text("IPCC AR6 GWP20"), _ipcc("AR6GWP20", _CARBON_DIOXIDE, 82.5, 79.7)),
    _other_metric("AR6 GTP100", Text("IPCC AR6 GTP100"), _ipcc("AR6GTP100", _CARBON_DIOXIDE, 7.5, 4.7)),
)
GWP_SETS = {method.name: method for method in _SETS}
BIOGENIC_CO2 = Method("biogenic CO2", Text("Biogenic CO2"), {CO2_BIOGENIC: 1.0}, "kg CO2")


def _key(name: str) -> str:
    return re.sub(r"ipcc|gwp100|[\s_]", "", fold(name).replace("-", ""))


def gwp_set(typed: str) -> Method:
    """The set of this name; `IPCC AR5 GWP100` and `ar5` are both `AR5`."""
    if method := next((method for method in _SETS if _key(method.name) == _key(typed)), None):
        return method
    remedy = use_one_of(GWP_SETS) + Text("Or name a .csv file with the columns gas and factor.")
    raise Unreadable(Text("'{typed}' is not a known GWP set.", typed=typed), remedy)


def is_gwp_file(typed: str) -> bool:
    return typed.lower().endswith(TEXT_SUFFIXES)


def own_gwp_set(name: str, factors: Mapping[str, float]) -> Method:
    """Unless they are listed, biogenic CO2 counts as nothing, and biogenic methane as methane."""
    biogenic = {CO2_BIOGENIC: 0.0} | ({CH4_BIOGENIC: factors[CH4]} if CH4 in factors else {})
    listed = ", ".join(f"{gas} {factors[gas]:g}" for gas in (CO2, CH4, N2O) if gas in factors)
    title = Text("An own GWP set ({factors})", factors=listed + ", …" * (len(factors) > listed.count(",") + 1))
    return Method(name, title, biogenic | dict(factors), counts_gases_in_factors=True, is_own=True)
