"""A study's own factors, fuels and prices against their embedded twins, and feed against its published burden."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

from leadlca.defaults import Defaults, EmbeddedEntry
from leadlca.findings import CUT_OFF, Finding
from leadlca.flowsheet.amounts import equivalences, fuel_of, ratio
from leadlca.flowsheet.graph import Line
from leadlca.flowsheet.joining import study_behind
from leadlca.names import fold
from leadlca.rules.contents import released
from leadlca.rules.metals import UsualRange, metals, route_range
from leadlca.rules.registry import rule
from leadlca.rules.slips import nearest_power, too_low_or_high
from leadlca.rules.system import (
    NOTABLE,
    ProductSystem,
    embedded_price,
    factor_per,
    is_metallic,
    is_residue,
    metal_named,
)
from leadlca.rules.verdicts import doubt, finding_id
from leadlca.standards import topics
from leadlca.standards.ratings import in_country
from leadlca.study.factors import Dataset, Fuel, Price
from leadlca.study.rows import Flow
from leadlca.study.substances import CO2, CO2_BIOGENIC, ELEMENT_NAMES, element
from leadlca.study.units import KG, TONNE, Unit
from leadlca.study.vocabulary import RECYCLED_ORIGINS
from leadlca.text import NO_TEXT, Text, significant

_TENFOLD, _SAME_FIGURE = 10.0, 0.002
_FUEL_SPREAD = 3.0  # a fuel's carbon is chemistry, and varies far less than a supply chain
_ZERO_STAKE = 0.15  # of the result, from which a factor of zero is doubted
GRIDS, GRID_TIERS = ("grid", "regional grid", "residual mix"), ("", "grid mix", "residual mix")

_RECYCLED = topics.Topic(NO_TEXT, r"secondary|recycl\w*|remelt\w*|scrap|batter(?:y|ie)", "再生|回收|废")
_LEAST_GRADE = 0.15  # of a concentrate; an ore has no published figure


def _apart(own: float, low: float, high: float) -> float:
    """How many times a figure lies below `low` or above `high`."""
    return max(low / own if own else math.inf, own / high)


def _times(own: float, twin: float) -> Text:
    """Names a slip of unit only where one would give the usual figure."""
    if not own:
        return Text("Is it really zero?")
    if not nearest_power(own / twin):
        return Text("Check the figure and its unit.")
    return Text(
        "That looks {times} times {way}: is it per kg where it says t, or the like?",
        times=significant(max(own / twin, twin / own), 2),
        way=too_low_or_high(twin / own),
    )


@cache
def _families(defaults: Defaults) -> dict[str, list[EmbeddedEntry]]:
    """The embedded data sets by what they are of: `lead` has `lead CN` and `lead, primary`; and by category."""
    found: dict[str, list[EmbeddedEntry]] = defaultdict(list)
    for entry in defaults.entries("datasets"):
        found[_family(entry.name.en)].append(entry)
        found[f"category {entry['category']}"].append(entry)
    return dict(found)


def _family(name: str) -> str:
    return fold(re.sub(r",.*| [A-Z]{2,3}\b.*", "", name))


def _twins(system: ProductSystem, line: Line, own: Dataset) -> Sequence[EmbeddedEntry]:
    """The embedded data sets for the same thing: by the row's role and assay, or else by a name."""
    defaults, row = system.defaults, line.flow
    families = _families(defaults)
    if own.unit and own.unit.per.dimension == "freight":
        return families["category freight"]
    if row.role == "electricity":
        if own.tier not in GRID_TIERS or topics.RENEWABLES.named_in(f"{own.name} {row.name}"):
            return [entry for entry in families["category technology"] if entry["geography"] == "GLO"]
        grids = [entry for kind in GRIDS for entry in families[f"category {kind}"]]
        country = system.plant.country(line.process)
        local = [entry for entry in grids if in_country(entry["geography"], country)]
        return local if local and line.process.control == "own" else families["category grid"]
    words = ["" if own.embedded else own.name, *((line.transport.fuel,) if line.transport else (row.fuel, row.name))]
    if row.role == "feed" and row.origin == "primary" and (metal := row.main_metal) and row.assays[metal] > 0.15:
        word = ELEMENT_NAMES.get(metal, (metal,))[0]
        words.append(word if is_metallic(row, metal) else f"{word} concentrate")
    if row.role == "material" and not line.transport and (metal := metal_named(row)):
        words.append(ELEMENT_NAMES.get(metal, (metal,))[0])
    if row.role == "heat" and not any(defaults.named("datasets", name) for name in words):
        return families["category heat"]
    for name in filter(None, words):
        known = [_family(entry.name.en) for entry in defaults.named("datasets", name)]
        if twins := families.get(known[0] if known else _family(name)):
            return twins
    return ()


@rule
def own_factors(system: ProductSystem) -> Iterator[Finding]:
    for own, lines in system.lines_by(lambda line: line.dataset).items():
        used = [line for line in lines if not own.embedded and own.factor is not None and system.carried(line.flow)]
        if used:
            used.sort(key=lambda line: -line.flow.base_amount)
            yield from _against_twins(system, own, used)


@rule
def copied_to_another_basis(system: ProductSystem) -> Iterator[Finding]:
    """A published factor per tonne of a material, typed as one per tonne of the metal in it."""
    for line, value in system.lines.items():
        own, row = line.dataset, line.flow
        if not (own and own.unit and own.factor and own.per in row.assays and value):
            continue
        stake = system.share(value * (1 / row.assays[own.per] / row.dry_fraction - 1))
        for entry in _twins(system, line, own) if stake > NOTABLE else ():
            usual = (factor_per(entry.as_row(Dataset), own.unit.per) or 0) / own.unit.size
            if math.isclose(own.factor, usual, rel_tol=_SAME_FIGURE):
                cause = Text(
                    "The factor of '{name}' is per tonne of {metal}, but it is the figure that '{twin}' has per "
                    "tonne as weighed.",
                    name=own.name,
                    metal=own.per,
                    twin=entry.name,
                )
                name, remedy = finding_id("factor basis", own.name), Text("Clear 'per', or convert the factor.")
                yield doubt(name, cause, remedy, [own.cell("per")], figure=own.factor, stake=stake)
                break


@rule
def stand_ins(system: ProductSystem) -> Iterator[Finding]:
    """An embedded data set of another thing, which is tenfold lighter than that of the flow itself."""
    for line in (line for line in system.lines if line.kind == "supply"):
        row, used = line.flow, line.dataset
        is_chosen = row.dataset and (row.role == "material" or row.origin == "primary") and used in system.mix(row)
        if is_chosen and used and used.embedded and system.carried(row):
            for found in (found for found in _against_twins(system, used, [line]) if found.kind == "factor-low"):
                name, remedy = system.id_of("stand in", row), Text("Is this the data set that was meant?")
                yield replace(found, id=name, remedy=remedy, cell=row.cell("dataset"), other_cells=())


def _against_twins(system: ProductSystem, own: Dataset, lines: list[Line]) -> Iterator[Finding]:
    assert own.unit and own.factor is not None
    row, unit, factors = lines[0].flow, own.unit, {}
    basis = 1.0 if own.per == "as weighed" else row.dry_fraction * row.assays.get(own.per, 1.0)
    for entry in _twins(system, lines[0], own):
        twin = entry.as_row(Dataset)
        across = equivalences(row, lines[0].fuel or fuel_of(row, system.lookup), own, twin)
        if basis and (usual := factor_per(twin, unit.per, across)):
            factors[entry] = usual / unit.size / basis  # in the study's own unit
    if not factors or (apart := _apart(own.factor, min(factors.values()), max(factors.values()))) < _TENFOLD * 0.999:
        return
    entry = (min if own.factor < min(factors.values()) else max)(factors, key=factors.__getitem__)
    if own.factor:
        stake = system.total(lines) * (factors[entry] / own.factor - 1)
    else:  # a zero is no slip of unit, and other rules ask for its reason
        flows = (line.flow for line in lines)
        kg = sum(flow.amount * system.carried(flow) * (ratio(flow.unit, unit.per) or 0) for flow in flows)
        stake = kg * basis * factors[entry] * unit.size
    if system.share(stake) < (_ZERO_STAKE if not own.factor else CUT_OFF if apart < 100 else CUT_OFF / 10):
        return
    found = Text(
        "The factor of '{name}', used for '{flow}', is {factor:g} {unit}; the nearest embedded one, '{twin}', is "
        "{usual} {unit}.",
        name=system.term(own),
        flow=row.name,
        factor=own.factor,
        unit=unit,
        twin=entry.name,
        usual=significant(factors[entry], 3),
    )
    name = system.id_of(f"factor {'low' if own.factor < factors[entry] else 'high'}", own.name)
    values = {"value": own.factor, "usual": factors[entry], "unit": str(unit), "twin": entry.name.en}
    cells = (own.cell("file"),) if own.supplier else (own.cell("factor"), own.cell("unit"))
    remedy = _times(own.factor, factors[entry])
    yield doubt(name, found, remedy, cells, values, figure=own.factor, stake=system.share(stake))


def _co2(fuel: Fuel, unit: Unit, *others: Fuel) -> float:
    """Tonnes of CO2 from one `unit`; NaN where the units do not convert."""
    return sum(kg for gas, kg in released(fuel, unit, *others).items() if gas in (CO2, CO2_BIOGENIC)) / TONNE.size


@rule
def own_fuels(system: ProductSystem) -> Iterator[Finding]:
    """Per unit of the flow, so that a slip in the calorific value shows too. With no twin, coal stands in."""
    burned = (line for line in system.lines if line.fuel and not line.fuel.embedded and line.kind == "direct")
    for own, row in {line.fuel: line.flow for line in burned if line.fuel and "C" not in line.flow.assays}.items():
        lookup, spread = system.lookup, _FUEL_SPREAD
        twin = lookup.default_fuel(own.name, reductant=True) or lookup.default_fuel(row.name, reductant=True)
        if twin is None and row.role != "carbonate" and row.unit.dimension in ("mass", "energy"):
            twin, spread = lookup.default_fuel("bituminous coal"), 5 * _TENFOLD
        if twin is None:
            continue
        value, usual = _co2(own, row.unit, twin), _co2(twin, row.unit, *([own] if spread == _FUEL_SPREAD else []))
        if usual > 0 and (value or spread == _FUEL_SPREAD) and _apart(value, usual, usual) >= spread:
            found = Text(
                "The study's '{name}' releases {value} t of CO2 per {unit}; '{twin}' of {source} releases {usual}.",
                name=own.name,
                value=significant(value, 3),
                unit=row.unit,
                twin=system.term(twin),
                source=twin.factor_set,
                usual=significant(usual, 3),
            )
            cells = tuple(map(own.cell, (*own.co2_fields, "ncv", "unit")))
            name = system.id_of(f"fuel factor {'low' if value < usual else 'high'}", own.name)
            yield doubt(name, found, _times(value, usual), cells, {"value": value, "usual": usual}, figure=value)


def _usual_price(system: ProductSystem, price: Price, product: Flow | None) -> float | None:
    """USD per kg: of the element, or of the metals in a product that is mostly metal."""
    grades = product.assays if product else {element(price.item) or "": 1.0}
    prices = {symbol: embedded_price(system.plant, symbol) for symbol in grades}
    if sum(grades[symbol] for symbol in grades if prices[symbol] and symbol != "S") < 0.4:
        return None
    return sum(grades[symbol] * prices[symbol] for symbol in grades)


@rule
def own_prices(system: ProductSystem) -> Iterator[Finding]:
    """Dollars are compared directly. Prices in another currency must all imply about one rate of exchange."""
    products = {fold(row.name): row for row in reversed(system.plant.flows) if row.role == "product"}
    rates: dict[str, dict[Price, float]] = defaultdict(dict)
    for price in dict.fromkeys(price for split in system.allocations for price in split.prices if not price.embedded):
        size, usual = ratio(price.unit.per, KG), _usual_price(system, price, products.get(fold(price.item)))
        if size and usual:
            rates[price.unit.of][price] = price.price * price.unit.size / size / usual
    for currency, implied in rates.items():
        ordered = sorted(implied, key=lambda price: (implied[price], fold(price.item)))
        odd = [(price, None) for price in ordered] if currency == "USD" else [(ordered[0], ordered[-1])]
        for price, other in odd:
            rate = implied[other] if other else 1.0
            if rate and _apart(implied[price], rate, rate) >= _TENFOLD * 0.999:
                yield _odd_price(system, price, other, implied[price], rate)


def _odd_price(system: ProductSystem, price: Price, other: Price | None, implied: float, rate: float) -> Finding:
    found = Text("The price of '{item}' is {price:g} {unit}.", item=price.item, price=price.price, unit=price.unit)
    usual = significant(price.price / implied * rate, 3) if implied else "> 0"
    if other:
        found += Text(
            "Beside that of '{other}', the embedded metal prices (World Bank, USGS) would make it {usual}; one of "
            "the two is out.",
            other=other.item,
            usual=usual,
        )
    else:
        found += Text("The embedded metal prices (World Bank, USGS) make it {usual}.", usual=usual)
    both = (price, other) if other else (price,)
    items = sorted(element(row.item) or system.name_key(row.item) for row in both)
    cells = tuple(row.cell(field) for field in ("price", "unit") for row in both)
    remedy = _times(implied, rate)
    return doubt(finding_id("price", *items), found, remedy, cells, {"value": price.price}, figure=price.price)


def _published(system: ProductSystem, row: Flow, symbol: str) -> UsualRange | None:
    if all(map(study_behind, system.mix(row))):
        return None  # a supplier's study is judged itself, by its own route
    if topics.is_concentrate(row) and row.assays[symbol] >= _LEAST_GRADE and row.origin not in RECYCLED_ORIGINS:
        return route_range(symbol, "any", "concentrate", "upstream")
    if not is_metallic(row, symbol) or is_residue(row) or row.origin in RECYCLED_ORIGINS:
        return None  # scrap bears only its collection
    words = " ".join((row.name, *(f"{dataset.name} {dataset.technology}" for dataset in system.mix(row))))
    return route_range(symbol, "secondary" if _RECYCLED.named_in(words) else "primary", "metal", "upstream")


def _of_another_metal(system: ProductSystem, row: Flow, symbol: str) -> Dataset | None:
    for dataset in system.mix(row):
        named = metals().keys() & map(element, re.split(r"[ ,-]", dataset.name))
        if system.category(dataset) in ("metal", "concentrate") and named and symbol not in named:
            return dataset if not any(row.assays.get(other, 0) >= _LEAST_GRADE for other in named) else None
    return None


@rule
def upstream_burdens(system: ProductSystem) -> Iterator[Finding]:
    """Per tonne of contained metal, so that a wrong basis shows, and a figure that starts at the supplier's gate."""
    supply = system.lines_by(lambda line: line.flow if line.kind == "supply" and not line.transport else None)
    supplied = {row: system.total(lines) for row, lines in supply.items()}
    bought = [row for row in system.bought("feed") if row in supplied and system.mix(row) and system.carried(row)]
    for row in bought if not system.profile.gate_to_gate else ():
        if (symbol := row.main_metal) is None or (usual := _published(system, row, symbol)) is None:
            continue
        held = [symbol] if is_metallic(row, symbol) or symbol == "Sn" else metals()
        carried = sum(system.tonnes_of([row], metal) for metal in held) * TONNE.size * system.carried(row)
        if not carried:
            continue
        value, other = supplied[row] / carried, _of_another_metal(system, row, symbol)
        stake = system.share(supplied[row] if other else (usual.nearest(value) - value) * carried)
        if (usual.admits(value) and not other) or stake <= NOTABLE:
            continue
        cause = Text(
            "'{name}' brings {value} kg CO2e per kg of its metal; published for it is {span} ({source}).",
            name=row.name,
            value=significant(value, 3),
            span=usual.span,
            source=usual.source,
        )
        if other:
            term = system.term(other)
            cause = Text("'{dataset}' is of another metal than {metal}.", dataset=term, metal=symbol) + cause
        remedy = Text("Check that its factor is for this material, from the cradle, and on the basis in 'per'.")
        cells = [*(dataset.cell("factor") for dataset in system.mix(row) if not dataset.embedded), row.cell("dataset")]
        kind = "stand in" if other else "upstream low" if value < usual.least else "upstream high"
        yield doubt(system.id_of(kind, row), cause, remedy, cells, usual.beside(value), figure=value, stake=stake)
