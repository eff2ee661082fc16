"""The allocated plant in the Excel layout that bw2io and Activity Browser import."""

from collections.abc import Iterator
from pathlib import Path

from leadlca.brightway.biosphere import OWN_BIOSPHERE
from leadlca.brightway.records import Record, exchange_record, group_of, key_of
from leadlca.export.aggregated import FOSSIL_CO2, AggregatedDataset, activity_record
from leadlca.files import new_workbook
from leadlca.flowsheet.graph import Elementary
from leadlca.lca.building import ExportedPlant, exported_flow, plant_records
from leadlca.lca.calculation import Calculation
from leadlca.standards.methods import Method
from leadlca.study.substances import CO2E
from leadlca.tables.grid import Plain
from leadlca.tables.writing import put

# `type` comes first, as bw2io takes a row that starts with a name such as "Activity" for a new section.
_NAMES = ("type", "name", "amount", "unit", "reference product", "location", "categories", "database", "code")
_DISTRIBUTION = ("uncertainty type", "loc", "scale", "minimum", "maximum", "negative")
_COLUMNS = (*_NAMES, *_DISTRIBUTION, "comment", "formula")
_PARAMETER_COLUMNS = ("amount", "name", "formula", "unit", *_DISTRIBUTION, "comment")
_HEADINGS = ("Database", "Database parameters", "Activity", "Parameters", "Exchanges")


def write(solved: Calculation, path: Path, dataset: AggregatedDataset | None) -> None:
    plant = dataset.plant if dataset else plant_records(solved)
    with new_workbook(path) as book:
        sheet, bold = book.add_worksheet("inventory"), book.add_format({"bold": True})
        for column, width in enumerate((18, 40, 14, 14, 28, 10, 14, 28)):
            sheet.set_column(column, column, width)
        for number, row in enumerate(_rows(plant, solved.gwp)):
            for column, value in enumerate(row):
                put(sheet, number, column, _plain(value), bold if row[0] in _HEADINGS else None)


def _rows(exported: ExportedPlant, gwp: Method) -> Iterator[tuple[object, ...]]:
    yield "Database", exported.name
    yield "description", exported.description
    if exported.parameters:
        yield from ((), ("Database parameters",), _PARAMETER_COLUMNS)
        yield from (tuple(map(parameter.get, _PARAMETER_COLUMNS)) for parameter in exported.parameters)
    own = {key_of(flow): node for node, flow in exported.flows.items() if flow["database"] == OWN_BIOSPHERE}
    stand_ins = {key: _stand_in(node, exported, gwp) for key, node in own.items()}
    for record in (*exported.activities, *stand_ins.values()):
        yield ()
        yield "Activity", record["name"]
        yield from (item for item in record.items() if item[0] not in ("name", "database", "exchanges"))
        if group := group_of(record):  # bw2io works out formulas only in an activity that has a parameter
            yield from (("Parameters", group), ("name", "amount"), (f"__dummy_{group}__", 0))
        yield ("Exchanges",)
        yield _COLUMNS
        for exchange in record["exchanges"]:
            if stand_in := stand_ins.get(exchange["input"]):
                taken = exchange_record(stand_in, "technosphere", exchange["amount"])
                exchange = exchange | taken | {"categories": None}
            yield tuple(map((exchange | {"code": exchange["input"][1]}).get, _COLUMNS))


def _stand_in(node: Elementary, exported: ExportedPlant, gwp: Method) -> Record:
    """An activity for a flow that ecoinvent lacks: Activity Browser links elementary flows only to a project's own."""
    flow = exported.flows[node]
    name = flow["name"] + (", from nature" if node.compartment == "resource" else f", to {node.compartment}")
    comment = "Stands in for an elementary flow that ecoinvent lacks. Any GWP100 is written as fossil CO2."
    record = activity_record((exported.name, flow["code"]), name, name, "GLO", flow["unit"], comment)
    exchanges = [exchange_record(record, "production", 1.0)]
    if CO2E in gwp.factors and (factor := gwp.factor(node.substance, node.compartment)):
        exchanges.append(exchange_record(exported_flow(FOSSIL_CO2), "biosphere", factor))
    return record | {"exchanges": exchanges}


def _plain(value: object) -> Plain:
    if isinstance(value, tuple):
        return "::".join(value)
    if value is None or (isinstance(value, int | float) and not isinstance(value, bool)):
        return value
    return str(value)
