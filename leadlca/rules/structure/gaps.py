"""Figures that a calculation needs and the study does not give: conversions, assays, fuels and measurements."""

from collections.abc import Iterable

from leadlca.findings import Finding, Problems
from leadlca.flowsheet.amounts import Gap, fuel_of, gaps_in
from leadlca.flowsheet.expressions import Expression
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.graph import exchanges
from leadlca.flowsheet.plant import CarbonBalance, Plant
from leadlca.rules.registry import Phase, precondition
from leadlca.study.rows import Flow, Process
from leadlca.study.substances import CO2, CO2_BIOGENIC
from leadlca.study.vocabulary import CARBON_ROLES, RULES
from leadlca.text import Text

_PURPOSES = {
    "stream": Text("in which it is made"),
    "gases": Text("from which its gases are calculated"),
    "waste": Text("in which solid waste is counted"),
    "load": Text("on which its transport is based"),
    "price": Text("in which its price is given"),
}


@precondition(Phase.AMOUNTS)
def check_exchanges(sheet: Flowsheet, problems: Problems) -> None:
    plant = sheet.plant
    found = [
        (edge["line"], gap)
        for *_, edge in sorted(exchanges(sheet.expanded), key=lambda edge: edge[2])
        for gap in gaps_in([edge["amount"]])
    ]
    without_fuel = {gap.row for _, gap in found if gap.kind == "fuel"}  # which their supply may need too, for its unit
    for line, gap in found:
        if gap.kind == "fuel" or gap.row not in without_fuel:
            problems.extend([_explained(plant, gap, line.process, line.dataset.name if line.dataset else "")])
    for row in plant.flows:
        if row.role in CARBON_ROLES and row.measured:
            _check_measured(sheet, row, problems)


def gap_errors(
    plant: Plant, amounts: Iterable[Expression], process: Process | None = None, rule: str = ""
) -> list[Finding]:
    """`process` and `rule` are those of an allocation whose weights these are."""
    return [_explained(plant, gap, process, rule) for gap in gaps_in(amounts)]


def _explained(plant: Plant, gap: Gap, process: Process | None, needed_by: str) -> Finding:
    """`needed_by` is the name of a data set, or an allocation rule."""
    name, where = gap.name, process.name if process else ""
    match gap.kind, gap.purpose:
        case _ if gap.words:
            cause, remedy = gap.words
        case "fuel", _:
            cause, remedy = no_such_fuel(plant, name)
        case "assay", _:
            why = _why(gap, where, needed_by)
            cause = Text("'{name}' has no {symbol} assay, {why}.", name=name, symbol=gap.field, why=why)
            remedy = Text("Enter it in a column '{symbol} %' or '{symbol} g/t'.", symbol=gap.field)
        case _, "emission":
            cause = Text("The emission of {name} is in {unit}.", name=name, unit=gap.units[0])
            remedy = Text("Give it by mass.")
        case _, "freight":
            cause = Text("The data set '{dataset}' is per {unit}, not per tkm.", dataset=name, unit=gap.units[0])
            remedy = Text("Name a freight data set, such as 'truck'.")
        case _:
            unit, to = gap.units
            cause = Text(
                "'{name}' is in {unit}, which does not convert to {to}, {why}.",
                name=name,
                unit=unit,
                to=to,
                why=_why(gap, where, needed_by),
            )
            remedy = Text(
                "Give it in {to}; or fill in the flow's GJ/unit, its fuel's NCV, or 'density kg/m3' in fuels or "
                "datasets.",
                to=to,
            )
    return Finding(cause, remedy, gap.row.cell(gap.field))


def _why(gap: Gap, process: str, needed_by: str) -> Text:
    if gap.purpose == "allocation":
        return Text("which {rule} allocation in '{name}' needs", rule=RULES.label(needed_by), name=process)
    if gap.purpose == "dataset":
        return Text("the unit of the data set '{dataset}'", dataset=needed_by)
    if gap.purpose == "basis":
        return Text("on which the data set '{dataset}' is based", dataset=needed_by)
    return _PURPOSES[gap.purpose]


def no_such_fuel(plant: Plant, name: str) -> tuple[Text, Text]:
    remedy = Text(
        "Add one, name an embedded fuel in the fuel column, give a C % assay, or write 'measured' there "
        "and add emission rows."
    )
    return Text("There is no fuels row for '{name}'.", name=name), plant.lookup.near_fuel(name) + remedy


def _check_measured(sheet: Flowsheet, row: Flow, problems: Problems) -> None:
    plant, process = sheet.plant, sheet.plant.process_of[row]
    if not plant.counts("scope1" if process.control == "own" else "scope3") or plant.is_unsure(process.name):
        return
    emitted = [sheet.links[own].node for own in plant.live(process, "emission") if not isinstance(own, CarbonBalance)]
    fuel = fuel_of(row, plant.lookup)
    its_gases = (CO2,) if fuel and not (fuel.biogenic or row.biogenic) else (CO2, CO2_BIOGENIC)
    if not any(node.name in its_gases or node.kind == "unlinked" for node in emitted):
        cause = Text(
            "'{name}' is marked as measured, but '{process}' has no CO2 row.", name=row.name, process=process.name
        )
        problems.error(row.cell("fuel"), cause, Text("Add the emission row, or clear this cell to have it calculated."))
