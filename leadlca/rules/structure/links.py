"""Rows that cannot be linked, or can be linked in two ways, and transport that names nothing to carry."""

from collections.abc import Iterator

from leadlca.findings import Finding, Problems, Unreadable
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.graph import STREAM_KINDS
from leadlca.flowsheet.inventory import cargo, is_counted, misfilled_field, named_rows
from leadlca.flowsheet.plant import Plant, is_live
from leadlca.names import did_you_mean, fold
from leadlca.rules.contents import released
from leadlca.rules.factors.tables import check_dataset_name
from leadlca.rules.registry import Phase, precondition, rule
from leadlca.rules.structure.gaps import no_such_fuel
from leadlca.rules.structure.processes import process_named
from leadlca.rules.system import ProductSystem
from leadlca.rules.verdicts import misread
from leadlca.study.rows import Flow, Process, Transport
from leadlca.study.substances import CO2, parse_substance
from leadlca.study.units import TONNE
from leadlca.study.vocabulary import LEAVING_ROLES, ORIGINS, ROLES
from leadlca.text import Text, quoted


@precondition(Phase.LINKS)
def check_links(sheet: Flowsheet, problems: Problems) -> None:
    plant = sheet.plant
    for row, link in sheet.links.items():
        kind = link.node.kind
        if kind == "unlinked":
            _explain_unlinked(plant, row, problems)
        elif kind in ("product", "treatment") and row.role not in (kind, "stock"):
            _check_namesake(plant, row, kind, problems)


def _explain_unlinked(plant: Plant, row: Flow, problems: Problems) -> None:
    if row.role == "emission":
        try:
            parse_substance(row.name)
        except Unreadable as error:
            problems.error(row.cell("name"), error.cause, error.remedy)
    elif row.role == "stock" and not (row.dataset and not plant.dataset(row.dataset, row)):
        cause = Text("'{name}' is drawn from stock, but no process makes it.", name=row.name)
        remedy = Text("A stock row is only for the plant's own intermediates; enter what is bought as it is consumed.")
        _no_such_stream(plant, row, "name", cause, remedy, problems)
    elif row.role == "feed" and not (row.origin or row.dataset):
        cause = Text(
            "The feed '{name}' is no product or internal stream of this study, and has neither origin nor dataset.",
            name=row.name,
        )
        remedy = Text("If it is bought, give its origin ({origins}) or a dataset.", origins=ORIGINS.listed)
        _no_such_stream(plant, row, "origin", cause, remedy, problems)
    else:
        check_dataset_name(plant, row, "dataset", problems, row.name)


def _no_such_stream(plant: Plant, row: Flow, field: str, cause: Text, remedy: Text, problems: Problems) -> None:
    if not plant.is_unsure(row.name):
        made = sorted(other.name for other in plant.process_of if other.role in STREAM_KINDS)
        problems.error(row.cell(field), cause, did_you_mean(row.name, made, cutoff=80) + remedy)


def _check_namesake(plant: Plant, row: Flow, kind: str, problems: Problems) -> None:
    """The rest of a waste that is treated on site may well be sent away, by a row that names the data set."""
    twin = plant.lookup.own_dataset(row.name)
    if twin and (kind == "product" or not any(fold(other.dataset) == fold(row.name) for other in plant.flows)):
        cause = Text(
            "'{name}' is both a {role} of this study and one of its data sets ({where}).",
            name=row.name,
            role=ROLES.label(kind),
            where=twin[0].cell().line,
        )
        remedy = Text("Rename the data set, and name it in this cell where the row is bought from outside.")
        problems.error(row.cell("dataset"), cause, remedy)


@precondition(Phase.LINKS)
def check_transport(sheet: Flowsheet, problems: Problems) -> None:
    plant = sheet.plant
    for leg in plant.study.transport:
        if (process := process_named(plant, leg, "process", problems)) and not plant.is_unsure(leg.flow):
            _check_cargo(plant, process, leg, problems)
        if field := misfilled_field(leg):
            cause = Text("The transport of '{flow}' is incomplete.", flow=leg.flow)
            if field == "distance" and leg.distance is not None:
                cause = Text("This leg has both a distance and a fuel.")
            remedy = Text("Give either a dataset and a distance, or a fuel with its amount and unit.")
            problems.error(leg.cell(field), cause, remedy)
        elif is_counted(plant, leg):
            if leg.fuel and plant.lookup.fuel(leg.fuel) is None:
                problems.error(leg.cell("fuel"), *no_such_fuel(plant, leg.fuel))
            else:
                check_dataset_name(plant, leg, "dataset", problems, leg.fuel)


def _check_cargo(plant: Plant, process: Process, leg: Transport, problems: Problems) -> None:
    if not named_rows(plant, leg) and not plant.is_unsure(process.name):
        rows = [row for row in plant.rows[process] if row.role not in ("stock", "emission")]
        cause = Text("'{process}' has no flow or id '{flow}'.", process=process.name, flow=leg.flow)
        near = did_you_mean(leg.flow, [word for row in rows for word in (row.name, row.id) if word])
        problems.error(leg.cell("flow"), cause, near + Text("Name a row of that process."))
    if len({row.role in LEAVING_ROLES for row in cargo(plant, leg)}) > 1:
        where = quoted(row.cell().line for row in cargo(plant, leg))
        cause = Text(
            "'{flow}' both enters and leaves '{process}' ({where}).", flow=leg.flow, process=process.name, where=where
        )
        problems.error(leg.cell("flow"), cause, Text("Give the carried row an id, and name that."))


@rule
def fuel_with_no_cargo(system: ProductSystem) -> Iterator[Finding]:
    plant = system.plant
    for leg in (leg for leg in system.study.transport if leg.fuel and is_counted(plant, leg)):
        if not any(map(is_live, cargo(plant, leg))) and (fuel := plant.lookup.fuel(leg.fuel)) and leg.unit:
            kg = released(fuel, leg.unit).get(CO2, 0) * (leg.amount or 0)
            cause = Text("This fuel is not counted, as no '{flow}' is carried.", flow=leg.flow)
            remedy = Text("Enter the flow's amount, or delete this row.")
            stake = system.share(kg / (system.output * TONNE.size))
            yield misread("fuel-without-cargo", cause, remedy, [leg.cell("amount")], stake=stake)
