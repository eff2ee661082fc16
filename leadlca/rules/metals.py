"""What is published of each metal: its constants in `databases/metals.csv`, and its ranges in `ranges.csv`."""

import csv
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Annotated

from leadlca import shipped
from leadlca.results import InJson, Inline, Internal, Json, as_json
from leadlca.text import SEMICOLON, Term, Text, joined, significant

CARBON, SULPHUR = 12.011, 32.06  # g/mol
ROOM, FURNACE = 298.0, 1273.0  # K; no furnace with a slag runs cooler
# Enthalpies of formation in kJ/mol, from the CRC Handbook of Chemistry and Physics. kJ/g is GJ/t.
GJ_PER_T_CARBON, _GJ_PER_T_CARBON_TO_CO = 393.5 / CARBON, 110.5 / CARBON


@dataclass(frozen=True)
class Metal:
    symbol: str
    molar_mass: float
    carbon: float  # t that reduces its oxide
    carbon_heat: float  # GJ that this carbon gives in doing so
    reduction: float  # GJ to split its oxide
    melting: float  # GJ to melt it, from cold
    smelting: float  # GJ to bring it to a furnace's heat, from cold
    boiling: float  # GJ; 0 unless it leaves a furnace as vapour
    plating: float  # kWh: the Gibbs energy, which is Faraday's n F E
    from_sulphide: float  # the share of a sulphide's metal that needs no carbon


def _metal(row: Mapping[str, str]) -> Metal:
    mass, heat_capacity = float(row["g/mol"]), float(row["heat capacity J/mol K"]) / 1000
    fusion, vapour = float(row["fusion kJ/mol"]), float(row["vapour kJ/mol"] or 0)
    # CO2 would burn a metal's vapour again, so there the carbon can only go to CO.
    carbon = float(row["oxygen"]) * CARBON / mass / (1 if vapour else 2)
    return Metal(
        symbol=row["metal"],
        molar_mass=mass,
        carbon=carbon,
        carbon_heat=carbon * (_GJ_PER_T_CARBON_TO_CO if vapour else GJ_PER_T_CARBON),
        reduction=float(row["oxide kJ/mol"]) / mass,
        melting=(heat_capacity * (float(row["melting K"]) - ROOM) + fusion) / mass,
        smelting=(heat_capacity * (FURNACE - ROOM) + (vapour or fusion)) / mass,
        boiling=vapour / mass,
        plating=float(row["plating kJ/mol"]) / mass / 3.6 * 1000,
        from_sulphide=float(row["from sulphide"]),
    )


def _read(file: str) -> Iterable[Mapping[str, str]]:
    return csv.DictReader((shipped.folder("databases") / file).read_text("utf-8").splitlines(keepends=True))


@cache
def metals() -> Mapping[str, Metal]:
    return {row["metal"]: _metal(row) for row in _read("metals.csv")}


def _cited_once(document: str, parts: list[Text]) -> Text:
    if len(parts) == 1:
        return parts[0]
    numbers = sorted({int(n) for part in parts for n in re.findall(r"\d+", part.en.removeprefix(document))})
    return Text("{document}, Tables {numbers}", document=document, numbers=joined(numbers))


@dataclass(frozen=True)
class UsualRange:
    """Published figures from `low` to `high`. Real plants stray from them, so doubt starts at `least` and `most`."""

    low: Internal[float]  # 0 where none is published
    high: float
    least: Internal[float]
    most: Internal[float]
    unit: str
    sources: Internal[tuple[Text, ...]]

    @property
    def source(self) -> InJson[Text]:
        """Each document once, with all of its tables."""
        cited: dict[str, list[Text]] = {}
        for source in self.sources:
            cited.setdefault(source.en.partition(", Table")[0], []).append(source)
        return joined((_cited_once(document, parts) for document, parts in cited.items()), SEMICOLON)

    @property
    def span(self) -> Text:
        low, high = significant(self.low, 3), significant(self.high, 3)
        if self.low == self.high:
            return Text("about {high} {unit}", high=high, unit=self.unit)
        if not self.low:
            return Text("up to {high} {unit}", high=high, unit=self.unit)
        return Text("{low} to {high} {unit}", low=low, high=high, unit=self.unit)

    def beside(self, value: float) -> dict[str, object]:
        """The `values` of a finding on a figure that lies outside."""
        return {"value": value, **as_json(self)}

    def admits(self, value: float) -> bool:
        return self.least <= value <= self.most

    def nearest(self, value: float) -> float:
        """The published figure that is nearest to a value."""
        return min(max(value, self.low), self.high)

    @property
    def published_low(self) -> Annotated[float | None, Json("low")]:
        return self.low or None


@dataclass(frozen=True)
class PublishedRange:
    """What a result can be set beside: footprints of its route or, gate to gate, their direct CO2."""

    quantity: str  # `footprint` or `direct CO2`
    usual: Inline[UsualRange]
    recycled: float | None  # the share of the metal by which primary and secondary figures are weighted


def _range(row: Mapping[str, str]) -> UsualRange:
    low, high = float(row["low"] or 0), float(row["high"])
    titles = zip(row["source"].split("; "), row["chinese"].split("; "), strict=True)
    sources = tuple(Term(en, zh=zh) for en, zh in titles)
    return UsualRange(low, high, low / float(row["under"] or "inf"), high * float(row["over"]), row["unit"], sources)


@cache
def _table() -> Mapping[tuple[str, ...], UsualRange]:
    return {(row["metal"], row["route"], row["step"], row["quantity"]): _range(row) for row in _read("ranges.csv")}


def has_ranges(metal: str) -> bool:
    return any(key[0] == metal for key in _table())


def usual_range(metal: str, routes: Mapping[str, float], step: str, quantity: str) -> UsualRange | None:
    """The routes' ranges, weighted by their shares of the metal. A route with none adds nothing to the low end.

    None if no range is published for most of the metal.
    """
    ranges = ((share, route_range(metal, route, step, quantity)) for route, share in routes.items())
    found = [(share, usual) for share, usual in ranges if share and usual]
    if (covered := sum(share for share, _ in found)) < 0.5:
        return None
    low, high, least, most = (
        sum(share * getattr(usual, end) for share, usual in found) for end in ("low", "high", "least", "most")
    )
    sources = dict.fromkeys(source for _, usual in sorted(found, key=lambda pair: -pair[0]) for source in usual.sources)
    return UsualRange(low, high / covered, least, most / covered, found[0][1].unit, tuple(sources))


def route_range(metal: str, route: str, step: str, quantity: str) -> UsualRange | None:
    """The route `unknown` spans all the others."""
    table = _table()
    if route != "unknown":
        return table.get((metal, route, step, quantity)) or table.get((metal, "any", step, quantity))
    ranges = (route_range(metal, name, step, quantity) for name in ("ore", "scrap", "primary", "secondary"))
    if not (known := list(filter(None, ranges))):
        return None
    lows, highs = min(known, key=lambda usual: usual.least), max(known, key=lambda usual: usual.most)
    sources = tuple(dict.fromkeys((*lows.sources, *highs.sources)))
    return UsualRange(lows.low, highs.high, lows.least, highs.most, lows.unit, sources)
