"""What must hold of each process, its rows and its site, and of the products that are declared or sold."""

import math
from collections.abc import Iterator
from functools import partial

import networkx as nx

from leadlca.findings import Cell, Finding, Problems
from leadlca.flowsheet.amounts import cell
from leadlca.flowsheet.expressions import total
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.periods import products_made
from leadlca.flowsheet.plant import Plant, is_live
from leadlca.names import did_you_mean, fold
from leadlca.rules.factors.tables import check_dataset_name, check_unique
from leadlca.rules.registry import LEAST, Constraint, Phase, constraint, precondition, rule
from leadlca.rules.system import ProductSystem
from leadlca.rules.verdicts import misread
from leadlca.study.parsing.scenarios import no_such_process
from leadlca.study.rows import Flow, Process
from leadlca.study.schema import Row, columns
from leadlca.study.units import UNKNOWN
from leadlca.study.vocabulary import CARBON_ROLES, INPUT_ROLES, PRODUCT_ROLES, ROLES
from leadlca.text import Text, quoted

# Columns that mean something only for some roles.
_ROLES_OF_COLUMN = {
    "dataset": INPUT_ROLES | {"resource", "credit", "waste", "stock"},
    "origin": {"feed"},
    "substitution": {"credit"},
    "share": PRODUCT_ROLES,
    "compartment": {"emission"},
    "fuel": CARBON_ROLES | {"material", "feed", "product", "credit", "internal", "stock"},
}


@precondition(Phase.ROWS)
def check_processes(sheet: Flowsheet, problems: Problems) -> None:
    plant = sheet.plant
    check_unique(plant.study.processes, "name", problems)
    for row in plant.study.flows:
        is_placed = process_named(plant, row, "process", problems) and row in plant.process_of
        if is_placed and row.moisture == 100 and row.role in PRODUCT_ROLES | {"internal"}:
            cause = Text("At 100 % moisture, '{name}' has no dry mass.", name=row.name)
            problems.error(row.cell("moisture"), cause, Text("Correct the moisture, or clear it."))
    for process in (process for process in plant.rows if process.serves):
        process_named(plant, process, "serves", problems)
    for circle in nx.simple_cycles(plant.services):
        cause = Text(
            "{names}: 'serves' goes round in a circle.", names=quoted(sorted(process.name for process in circle))
        )
        remedy = Text("Name a process that has a product.")
        problems.error(min(circle, key=lambda process: process.number).cell("serves"), cause, remedy)
    for process in plant.rows:
        _check_products(plant, process, problems)


def check_declared(plant: Plant, name: str, at: Cell | None, problems: Problems) -> None:
    products = [row for row in plant.process_of if row.role == "product"]
    rows = [row for row in products if fold(row.name) == fold(name)]
    made = [row for row in rows if is_live(row)]
    if not rows:
        names = list(dict.fromkeys(row.name for row in products))
        cause = Text("No process has the product '{name}'.", name=name)
        if plant.study.whole is not None and fold(name) in products_made(plant.study.whole):
            cause = Text("No '{product}' was made in {years}.", product=name, years=plant.study.period)
        problems.error(at, cause, did_you_mean(name, names) + Text("The products are {names}.", names=quoted(names)))
    elif not made:
        cause = Text("None of the declared product '{name}' is made.", name=name)
        problems.error(rows[0].cell("amount"), cause, Text("Enter its output."))
    elif not any(row.unit.dimension in ("mass", UNKNOWN.dimension) for row in made):
        cause = Text("The declared product '{name}' is not measured by mass.", name=name)
        problems.error(made[0].cell("unit"), cause, Text("Give it in t or kg."))


def process_named(plant: Plant, row: Row, field: str, problems: Problems) -> Process | None:
    name = getattr(row, field)
    if (process := plant.processes.get(fold(name))) is None:
        problems.error(row.cell(field), *no_such_process(name, (known.name for known in plant.rows)))
    return process


def _check_products(plant: Plant, process: Process, problems: Problems) -> None:
    name, made = process.name, plant.live(process, *PRODUCT_ROLES)
    typed = [row for row in plant.rows[process] if row.role in PRODUCT_ROLES]
    if process.serves and made:
        cause = Text(
            "'{name}' serves another process but has a product of its own, '{made}'.", name=name, made=made[0].name
        )
        problems.error(process.cell("serves"), cause, Text("Clear 'serves', or make that output a credit."))
    elif not (process.serves or typed or plant.is_unsure(name)):
        cause = Text("'{name}' has no product, so nothing bears its burden.", name=name)
        remedy = Text("Give it a product or treatment row, or name the process that it serves.")
        problems.error(process.cell("name"), cause, remedy)


@constraint
def something_is_made(sheet: Flowsheet) -> Iterator[Constraint]:
    plant, remedy = sheet.plant, Text("Enter its output, or remove the process if it stood idle.")
    for process in (process for process in plant.rows if not process.serves and not plant.is_unsure(process.name)):
        if made := plant.live(process, *PRODUCT_ROLES) or [r for r in plant.rows[process] if r.role in PRODUCT_ROLES]:
            breach = Text("The products of '{name}' are all zero, so nothing bears its burden.", name=process.name)
            at, output = made[0].cell("amount"), total(cell(row, "amount") for row in made)
            yield Constraint(output, LEAST, math.inf, at, breach, True, False, partial(Finding, breach, remedy, at))


@rule
def cells_without_effect(system: ProductSystem) -> Iterator[Finding]:
    """A share or a substitution may have been meant to scale its row."""
    for row in (row for row in system.study.flows if row in system.process_of):
        for name in (n for n, roles in _ROLES_OF_COLUMN.items() if row.role not in roles):
            if (typed := getattr(row, name)) in ("", None):
                continue
            cause = Text(
                "'{header}' has no effect on the {role} row '{name}'.",
                header=columns(Flow)[name].header,
                role=ROLES.label(row.role),
                name=row.name,
            )
            scale = typed / 100 if name == "share" else typed if name == "substitution" else 1
            stake = system.share((1 - scale) * system.value_of(row))
            yield misread("unused-cell", cause, Text("Clear it, or check the role."), [row.cell(name)], stake=stake)


@precondition(Phase.ROWS)
def check_sites(sheet: Flowsheet, problems: Problems) -> None:
    plant = sheet.plant
    settings, first = plant.study.settings, dict[str, Process]()
    check_dataset_name(plant, settings, "grid", problems)
    for process in plant.rows:
        check_dataset_name(plant, process, "grid", problems)
        if process.site and process.country:
            other = first.setdefault(fold(process.site), process)
            if other.country != process.country:
                site, country, row = other.site, other.country, other.cell().line
                cause = Text("The site '{site}' is in {country} in {row}.", site=site, country=country, row=row)
                remedy = Text("Correct the country, or give each site its own name.")
                problems.error(process.cell("country"), cause, remedy)


def require_grids(plant: Plant, problems: Problems) -> None:
    """Require a grid for each site, as a location-based result needs one."""
    settings = plant.study.settings
    for process in plant.powered:
        if not plant.grid_name(process) and not plant.grid(process):
            country = plant.country(process)
            cause = Text(
                "A location-based result needs a grid, and none is embedded for the country '{country}'.",
                country=country,
            )
            if country == settings.country:
                remedy = Text("Set the key 'country', or set 'grid' to a data set.")
                problems.error(settings.cell("grid"), cause, remedy)
            else:
                problems.error(process.cell("grid"), cause, Text("Name the data set of its grid."))


@precondition(Phase.ROWS)
def check_products(sheet: Flowsheet, problems: Problems) -> None:
    plant = sheet.plant
    check_unique(plant.study.products, "name", problems)
    of_all_years = plant.study.typed.flows if plant.study.products else ()
    made = {fold(row.name): row.name for row in of_all_years if row.role == "product"}
    for row in plant.study.products:
        if fold(row.name) not in made and not plant.is_unsure(row.name):
            cause = Text("No process makes a product '{name}'.", name=row.name)
            remedy = did_you_mean(row.name, made.values()) or Text("Name it as the flows do.")
            problems.error(row.cell("name"), cause, remedy)
