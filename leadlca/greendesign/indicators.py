"""The green-design indicators against their limits, and against the base year."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated

from leadlca.findings import Finding, Status, Unreadable
from leadlca.names import fold
from leadlca.results import InJson, Internal, Json
from leadlca.rules.green import (
    ROUNDED_RECOVERY,
    base_value,
    classed_by_name,
    computed_value,
    entered_values,
    unconverted,
    value_of,
)
from leadlca.rules.registry import clause
from leadlca.rules.system import ProductSystem
from leadlca.rules.verdicts import at_most, breach, gravest, missing, names, outcome, passed
from leadlca.standards.profile import Indicator
from leadlca.study.evidence import Limit
from leadlca.study.rows import Flow
from leadlca.study.substances import parse_substance
from leadlca.study.vocabulary import INDICATORS
from leadlca.text import NO_TEXT, Text, capital, in_context, joined, listed, significant, verbatim

# How emission standards word a pollutant: total lead, lead and its compounds.
_WORDING = re.compile(r"^total |^总|(?: and its)? compounds$|及其化合物$|\s*\(.*\)$|(?<=cod)cr$")
_SAME_LIMIT = {"HF": "fluoride"}
_NO_POLLUTANTS = ("water", "O2")


def _pollutant(name: str) -> str:
    for spelling in (name, _WORDING.sub("", fold(name))):
        with suppress(Unreadable):
            substance = parse_substance(spelling).name
            return _SAME_LIMIT.get(substance, substance)
    return name


def _without_limit(system: ProductSystem, compartment: str, limits: Iterable[Limit]) -> list[Flow]:
    """The rows of the plant's own releases to air or water whose pollutant is not in the limits table."""
    limited, plant = {_pollutant(row.item) for row in limits}, system.plant
    return [
        row
        for row, link in system.sheet.links.items()
        if (released := link.substance)
        and (row.compartment or released.compartment) == compartment
        and plant.process_of[row].control == "own"
        and not (released.greenhouse or released.name in _NO_POLLUTANTS or _pollutant(released.name) in limited)
    ]


_ASSAYS = Text("Assay all feed and the products, and give bought feed its origin.")
_WATER = Text("Add rows for fresh water, reused water and wastewater; 'counts as' marks them where the name does not.")
_ENERGY = Text("Give smelting and refining their own processes and energy rows, with a calorific value or 'kgce/unit'.")
_NEEDS = {
    **dict.fromkeys(("water intake", "water reuse", "wastewater"), _WATER),
    **dict.fromkeys(("crude lead energy", "electrorefining energy", "overall energy"), _ENERGY),
    "solid waste handling": Text("Add the solid wastes as waste rows."),
}
_CLASSES = {
    "water intake": ("fresh water",),
    "water reuse": ("fresh water", "reused water"),
    "wastewater": ("wastewater",),
    "solid waste handling": ("solid waste", "stored waste"),
}


def _meets(value: float, minimum: float | None, maximum: float | None) -> bool:
    return (minimum is None or at_most(minimum, value)) and (maximum is None or at_most(value, maximum))


def _change(value: float | None, base: float | None) -> float | None:
    return None if value is None or base is None else value - base


def bounds(minimum: float | None, maximum: float | None) -> str:
    return ", ".join(f"{sign} {limit:g}" for sign, limit in (("≥", minimum), ("≤", maximum)) if limit is not None)


def shown(value: float | None, limit: float | None = None) -> str:
    """A value as text, with enough digits to tell it from a limit that it nearly equals."""
    if value is None:
        return ""
    digits = next((n for n in range(4, 10) if not limit or significant(value, n) != significant(limit, n)), None)
    return significant(value, digits) if digits and abs(value - round(value, 3)) > 1e-9 else f"{value:g}"


@dataclass(frozen=True)
class Measurement:
    """A row of the limits table, with its base-year value and its status."""

    row: Annotated[Limit, Json(inline=True, only=("item", "outlet", "value", "minimum", "maximum", "unit", "edition"))]
    base: float | None
    cited: Internal[bool]  # its limit has a real edition

    @property
    def label(self) -> Text:
        item, outlet = self.row.item, self.row.outlet
        return Text("{item} ({outlet})", item=item, outlet=outlet) if outlet else verbatim(item)

    @property
    def change(self) -> InJson[float | None]:
        return _change(self.row.value, self.base)

    @property
    def status(self) -> InJson[Status]:
        row = self.row
        if row.value is None or (row.minimum is None and row.maximum is None):
            return "not assessed"
        if not _meets(row.value, row.minimum, row.maximum):
            return "fail"
        return "pass" if self.cited else "not assessed"


@dataclass(frozen=True)
class IndicatorResult:
    indicator: Annotated[Indicator, Json(inline=True, only=("limit", "unit"))]
    value: float | None
    computed: bool  # from the flows, rather than entered
    base: float | None
    measurements: tuple[Measurement, ...]
    status: Status
    found: Internal[Text]
    remedy: Internal[Text]

    @property
    def label(self) -> Text:
        return INDICATORS.label(self.indicator.name)

    @property
    def change(self) -> InJson[float | None]:
        """This year's value less the base year's."""
        return _change(self.value, self.base)

    @property
    def improved(self) -> InJson[bool | None]:
        if self.change is None:
            return None
        return self.change > 0 if self.indicator.maximum is None else self.change < 0

    @property
    def worsened(self) -> bool:
        """By more than rounding in the last digits."""
        return not self.improved and abs(self.change or 0) > 1e-9

    @property
    def bound(self) -> InJson[str | None]:
        return None if self.indicator.limit is None else "minimum" if self.indicator.maximum is None else "maximum"

    @property
    def message(self) -> InJson[Text]:
        return self.found + self.remedy


_Judgement = tuple[Status, Text, Text]  # status, what was found, what to do


def _of_figure(system: ProductSystem, indicator: Indicator) -> _Judgement:
    """Judge an indicator's figure. The calculated one and those entered must all meet the limit."""
    computed, unit = computed_value(system, indicator.name), indicator.unit
    values = [value for value in (computed, *entered_values(system, indicator.name)) if value is not None]
    if not values:
        found = Text("It cannot be worked out from the flows.")
        remedy = _NEEDS.get(indicator.name, _ASSAYS)
        if remedy is _ENERGY and (unknown := names(unconverted(system))):
            found += Text("The energy in {unknown} is not known.", unknown=unknown)
            remedy = Text("Fill in 'GJ/unit' or 'kgce/unit'.")
        return "not assessed", found, remedy + Text("Or enter the plant's figure in the indicators table.")
    figure, limit = f"{shown(values[0], indicator.limit)} {unit}", bounds(indicator.minimum, indicator.maximum)
    how = Text("as entered") if computed is None else Text("from the flows")
    found = Text("It is {figure}, {how}; the limit is {limit} {unit}.", figure=figure, how=how, limit=limit, unit=unit)
    if others := ", ".join(shown(value, indicator.limit) for value in values[1:]):
        found += Text("Also entered: {others}.", others=others)
    if computed is not None:
        found += classed_by_name(system, *_CLASSES.get(indicator.name, ()))
    if not all(_meets(value, indicator.minimum, indicator.maximum) for value in values):
        return "fail", found, Text("The plant must reach the limit.")
    most = 100 + ROUNDED_RECOVERY * ("recovery" in indicator.name)
    if unit.startswith("%") and not all(at_most(value, most) for value in values):
        stock = Text("Is feed missing, or metal that was drawn from stock?")
        remedy = Text("Over 100 % cannot be right: check the assays.")
        return "fail", found, remedy + stock if "recovery" in indicator.name else remedy
    return "pass", found, NO_TEXT


def _of_measurements(measurements: tuple[Measurement, ...]) -> _Judgement:
    status = gravest(measurement.status for measurement in measurements)
    fill = Text("Give each measured value, its limit and the limit's edition in the limits table.")
    if not measurements:
        return status, Text("No measurement or limit is given."), fill
    worst = [measurement for measurement in measurements if measurement.status == status]
    if status == "fail":
        said = "; ".join(
            f"{m.label} {m.row.value:g} {m.row.unit} ({bounds(m.row.minimum, m.row.maximum)})" for m in worst
        )
        return (status, Text("Outside the limit: {said}.", said=said), Text("The plant must reach it."))
    named = joined(measurement.label for measurement in worst)
    if status == "pass":
        editions = "; ".join(dict.fromkeys(measurement.row.edition for measurement in worst))
        return status, Text("Within the limits of {editions}: {said}.", editions=editions, said=named), NO_TEXT
    return status, Text("Incomplete: {said}.", said=named), fill


def _of_attestation(system: ProductSystem, item: str) -> _Judgement:
    row = system.attestation(item)
    if row and row.answer == "no":
        return "fail", Text("The study says that it is not met."), NO_TEXT
    if row and system.attests(item):
        return "pass", Text("Attested by {by}.", by=row.by), NO_TEXT
    remedy = Text("Record '{item}' in the attestations table.", item=INDICATORS.label(item))
    return "declare", Text("It rests on test reports."), remedy


def _measured_before(system: ProductSystem, row: Limit) -> float | None:
    def key(limit: Limit) -> tuple[str, ...]:
        return tuple(map(fold, (limit.indicator, limit.item, limit.outlet, limit.unit)))

    earlier = system.base.study.limits if system.base else ()
    return next((limit.value for limit in earlier if key(limit) == key(row) and limit.value is not None), row.base)


def _judgements(system: ProductSystem, indicator: Indicator, measured: tuple[Measurement, ...]) -> Iterator[_Judgement]:
    if indicator.limit is not None:
        yield _of_figure(system, indicator)
    if indicator.attested:
        yield _of_attestation(system, indicator.name)
    if measured or (indicator.limit is None and not indicator.attested):
        yield _of_measurements(measured)
    if not (limits := [measurement.row for measurement in measured]):
        return
    if (wanted := indicator.must_list) and not any(wanted.named_in(row.item) for row in limits):
        absent = Text("{label} is not among them.", label=wanted.label)
        yield "not assessed", absent, Text("Add it to the limits table.")
    if bare := names(_without_limit(system, indicator.compartment, limits)):
        remedy = Text("Add each to the limits table, with the permit's limit where GB 25466 has none.")
        yield "not assessed", Text("The flows release {bare}, with no limit.", bare=bare), remedy


def _result(system: ProductSystem, indicator: Indicator) -> IndicatorResult:
    name = indicator.name
    measurements = tuple(
        Measurement(row, _measured_before(system, row), bool(row.edition) and not system.is_invented(row.edition))
        for row in system.study.limits
        if row.indicator == name
    )
    statuses, found, remedies = zip(*_judgements(system, indicator, measurements), strict=True)
    return IndicatorResult(
        indicator=indicator,
        value=None if indicator.limit is None else value_of(system, name),
        computed=computed_value(system, name) is not None,
        base=base_value(system, name),
        measurements=measurements,
        status=gravest(statuses),
        found=sum(found, NO_TEXT),
        remedy=sum(remedies, NO_TEXT),
    )


def indicator_results(system: ProductSystem) -> dict[str, IndicatorResult]:
    design = system.requirements.green_design
    return {indicator.name: _result(system, indicator) for indicator in (design.indicators if design else ())}


@clause("indicator")
def against_limits(system: ProductSystem) -> Iterator[Finding]:
    for name, result in system.once(indicator_results).items():
        rows = [measurement.row for measurement in result.measurements if measurement.status != "pass"]
        found = in_context("before its finding", "{indicator}.", indicator=capital(result.label)) + result.found
        values = {"indicator": name, "value": result.value, "limit": result.indicator.limit}
        yield outcome(result.status, found, result.remedy, rows, **values)


def base_year(system: ProductSystem) -> int | None:
    year = system.settings.reference_year
    of_study = system.base.settings.reference_year if system.base else None
    return of_study or system.settings.base_year or (year - 1 if year else None)


def _has_base(result: IndicatorResult) -> bool:
    if result.indicator.limit is not None:
        return result.base is not None
    return bool(result.measurements) and all(measurement.base is not None for measurement in result.measurements)


@clause("base-year")
def against_base_year(system: ProductSystem) -> Iterator[Finding]:
    results = [result for result in system.once(indicator_results).values() if not result.indicator.attested]
    lacking = [result for result in results if not _has_base(result)]
    year = base_year(system)
    if year and (now := system.settings.reference_year) and year >= now:
        cause = Text("The base year, {year}, is not before {now}.", year=year, now=now)
        yield breach(cause, Text("Compare with an earlier year."), [system.settings.cell("base_year")])
    elif lacking or year is None:
        said = listed(result.label for result in lacking or results)
        remedy = Text(
            "Fill in 'base value' in the indicators and limits tables, or assess with that year's study as --base."
        )
        yield missing(Text("There is no base-year value for {said}.", said=said), remedy)
    else:
        worse = listed(result.label for result in results if result.worsened)
        found = Text("Every indicator is compared with {year}.", year=year)
        yield passed(found + (Text("Worse since then: {worse}.", worse=worse) if worse else NO_TEXT), base_year=year)
