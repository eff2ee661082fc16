"""A calculated plant as a Brightway database: written into a project, or as records for an export."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

from leadlca.brightway.biosphere import ProjectFlow, matching_flow, project_flow
from leadlca.brightway.importers.ecospold2 import bundled_flows
from leadlca.brightway.methods import label_of
from leadlca.brightway.projects import chosen_project, read_registry
from leadlca.brightway.records import PlantDatabase, Record, Release, SupplierDatabase, flow_record
from leadlca.brightway.writing import StoredPlant, name_of_method, write_plant
from leadlca.findings import Finding
from leadlca.flowsheet.default_ranges import default_ranges
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.graph import Activity, Elementary, activities_in
from leadlca.flowsheet.joining import SupplierStudy
from leadlca.lca.calculation import Calculation, calculation
from leadlca.lca.loading import Source, opened, path_of
from leadlca.lca.options import without_options
from leadlca.names import fold, tidy
from leadlca.results import Internal, Reported
from leadlca.rules.gate import DRAFT
from leadlca.standards.methods import Method
from leadlca.study.substances import CO2, CO2E, FACTOR_FLOWS
from leadlca.study.units import KG
from leadlca.text import Text, quoted


@dataclass(frozen=True)
class Built(Reported):
    """Where a plant now is. In its project, `bw2calc.LCA({activity: 1}, method)` scores `footprint`."""

    project: str
    database: str
    suppliers: tuple[str, ...]  # the database of each supplier's study
    activity: tuple[str, str]  # the key of the declared product
    method: tuple[str, ...]  # the study's GWP set
    footprint: float  # kg CO2e/kg
    products: Mapping[str, tuple[str, str]]  # the key of each product that is measured by mass
    methods: tuple[tuple[str, ...], ...]  # all that were written
    replaced: bool  # whether the database was there before
    new_project: bool
    parameters: Mapping[str, str]  # the name in Brightway of each of the study's parameters
    as_fossil_co2: tuple[str, ...]  # the data sets whose factor has no shares of CH4 and N2O
    findings: Internal[tuple[Finding, ...]]
    lang: Internal[str]
    calculation: Internal[Calculation]
    stored: Internal[StoredPlant]

    def __repr__(self) -> str:
        return f"<Built {self.activity} in project {self.project!r}: {self.footprint:.6g} under {self.method}>"


@without_options("method")
def build(study: Source, *, project: str | None = None, database: str | None = None, **options: Any) -> Built:
    """Write the allocated plant, its parameters and leadlca's methods into a project, replacing an earlier build.

    `database` defaults to the study's name. A study without links may name a new project, which is then created.
    The other options are those of `calculate`.
    """
    project = chosen_project(project, Text("A plant is built in a Brightway project."))
    registry = read_registry()
    is_new = project not in registry.projects and not any(row.is_link for row in opened(study)[0].datasets)
    registry.require(project, create=is_new)  # before calculating imports Brightway
    solved = calculation(study, project=None if is_new else project, **options)
    if database is None:
        database = _default_name(study, solved)
    plant = _plant_database(solved, database)
    written = write_plant(plant, solved.solution.background, solved.gwp, project, create=is_new)
    names = {row.name: record["name"] for row, record in zip(plant.parameters, written.parameters, strict=False)}
    return Built(
        project=project,
        database=database,
        suppliers=tuple(own.name for own in plant.suppliers.values()),
        activity=written.keys[solved.sheet.demand],
        method=name_of_method(solved.gwp),
        footprint=solved.footprint,
        products={name: written.keys[index] for name, index in solved.sheet.products.items()},
        methods=written.methods,
        replaced=written.replaced,
        new_project=written.new_project,
        parameters=names,
        as_fossil_co2=_without_shares(solved),
        lang=solved.study.lang,
        findings=(*solved.warnings, *notes_on_writing(solved), *_notes_on_project(names, written)),
        calculation=solved,
        stored=written,
    )


def _without_shares(solved: Calculation) -> tuple[str, ...]:
    """The names of the factors that emit CO2e as a whole."""
    table, whole = solved.table, Elementary(CO2E, "air", KG)
    emitted = {index: gases[0] for index, gases in table.factor_totals.items()}
    unsplit = (index for index, gas in emitted.items() if table.nodes[gas.node] == whole and gas.amount.value)
    return tuple(dict.fromkeys(table.activities[index].name for index in unsplit))


def notes_on_writing(solved: Calculation) -> Iterator[Finding]:
    """What the user of a built or an exported database should know."""
    yield from solved.what_if.warnings
    if solved.study.parameters and solved.sheet.reconciliation and solved.sheet.reconciliation.closed:
        cause = Text("The amounts are reconciled, and another program will not do that again when a parameter moves.")
        yield Finding(cause, Text("To move one that enters a balance, use --set."), id="reconciled-once")
    if unsplit := _without_shares(solved):
        cause = Text(
            "These factors have no shares of CH4 and N2O, and are written as fossil CO2, which holds for GWP100 only: "
            "{names}.",
            names=quoted(unsplit),
        )
        remedy = Text("Give them 'CH4 share %' and 'N2O share %' for any other metric.")
        yield Finding(cause, remedy, id="as-fossil-co2")


def _notes_on_project(names: Mapping[str, str], written: StoredPlant) -> Iterator[Finding]:
    if renamed := quoted(f"{ours} → {theirs}" for ours, theirs in names.items() if ours != theirs):
        yield Finding(Text("These parameters have another name in Brightway: {names}.", names=renamed))
    if written.unreached:
        cause = Text(
            "These methods miss some of the plant's flows, since others would then count them twice: {names}.",
            names=quoted(map(label_of, written.unreached), limit=5),
        )
        yield Finding(cause, Text("Keep each method to one biosphere, and build again."), id="methods-unreached")


def _plant_database(solved: Calculation, database: str) -> PlantDatabase:
    """A calculation's plant, with its allocation rules, parameters and provenance."""
    sheet, parameters = solved.sheet, solved.study.parameters
    splits = (split for own in sheet.chain for split in own.allocations.values())
    rules = {split.process: f"Rule: {split.rule}. {split.reason}" for split in splits}
    provenance = _provenance(sheet) | {"method": list(name_of_method(solved.gwp))}
    suppliers, ranges = _supplier_databases(sheet, database), default_ranges(sheet)
    return PlantDatabase(sheet.table, database, _locations(sheet), rules, parameters, provenance, suppliers, ranges)


def _provenance(sheet: Flowsheet) -> dict[str, object]:
    return {"standard": sheet.plant.profile.name, "product": sheet.product, "input_sha256": sheet.plant.study.sha256}


def _supplier_databases(sheet: Flowsheet, buyer: str) -> dict[SupplierStudy, SupplierDatabase]:
    """Each also bears its buyer's name, so that one buyer's options cannot change another's score."""
    titles = {study: tidy(study.sheet.plant.study.settings.name) for study in sheet.suppliers}
    taken, found = Counter(map(fold, [buyer, *titles.values()])), {}
    for study in sorted(sheet.suppliers, key=lambda study: len(study.sheet.suppliers)):
        title = titles[study]
        name = title if title and taken[fold(title)] == 1 else f"{title} {study.name}".strip()
        found[study] = SupplierDatabase(f"{name} (for {buyer})", _provenance(study.sheet) | {"buyer": buyer})
    return found


def _locations(buyer: Flowsheet) -> dict[Activity, str]:
    """A process is in its site's country, and a mix in that of its makers, unless they are in several."""
    found: dict[Activity, str] = {}
    for sheet in buyer.chain:
        activities = activities_in(sheet.allocated)
        makers = {activity: sheet.plant.country(activity.process) for activity in activities if activity.process}
        found |= makers
        for mix in (activity for activity in activities if activity.kind == "mix"):
            countries = {country for maker, country in makers.items() if fold(maker.product) == fold(mix.product)}
            found[mix] = countries.pop() if len(countries) == 1 else ""
    return found


def _default_name(source: Source, solved: Calculation) -> str:
    if name := tidy(solved.study.settings.name):
        return name
    if (path := path_of(source)) is None:
        return solved.sheet.product
    path = path.resolve()
    return path.name if path.is_dir() else path.stem


@dataclass(frozen=True)
class ExportedPlant:
    """The records that `build` would write, for export to programs that lack leadlca's methods."""

    name: str
    description: str
    activities: list[Record]  # in the order of the exchange table's
    parameters: list[Record]
    flows: dict[Elementary, Record]


def exported_flow(node: Elementary) -> Record:
    """ecoinvent's flow, whose id Brightway and openLCA both use; or leadlca's own, where ecoinvent has none."""
    if flow := matching_flow(node, _ecoinvent_flows(), lambda _: 0):
        names = {"database": flow.key[0], "code": flow.key[1], "name": flow.name, "categories": flow.categories}
        return flow_record(node) | names
    return flow_record(node)


@cache
def _ecoinvent_flows() -> list[ProjectFlow]:
    return [project_flow(0, ("biosphere3", code), flow) for code, flow in bundled_flows("kg").items()]


def plant_records(solved: Calculation) -> ExportedPlant:
    table, product = solved.table, solved.sheet.product
    name = tidy(solved.study.settings.name) or product
    gases = {node: exported_gas(node, solved.gwp) for node in table.externals if isinstance(node, Elementary)}
    flows = {gas: exported_flow(gas) for gas, _ in gases.values()}
    releases = {node: [Release(flows[gas], scale)] for node, (gas, scale) in gases.items()}
    description = (
        f"Allocated under {solved.profile.title} by leadlca {solved.provenance['version']}."
        f" One kg of {product} scores {solved.footprint:.9g} {solved.gwp.unit} under {solved.gwp.title}."
    )
    if solved.provisional:
        description += f" {DRAFT}"
    description += "".join(f" {note.cause}" for note in notes_on_writing(solved))
    activities, by_database, _ = _plant_database(solved, name).records(releases)
    return ExportedPlant(name, description, activities, by_database[name], flows)


def exported_gas(node: Elementary, gwp: Method) -> tuple[Elementary, float]:
    """A part of a factor goes out as so much of its gas as scores the same under the study's set, or else as CO2."""
    if node.substance not in FACTOR_FLOWS or (weight := gwp.factor(node.substance, "air")) is None:
        return node, 1.0
    gas = FACTOR_FLOWS[node.substance]
    if weight == gwp.factors.get(gas):
        return replace(node, substance=gas), 1.0
    gas = gas if gwp.factors.get(gas) else CO2
    return replace(node, substance=gas), weight / gwp.factors[gas]
