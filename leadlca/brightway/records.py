"""An exchange table as the plain dicts that Brightway writes. Nothing here imports Brightway."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from leadlca.brightway.biosphere import OFFSET_FIELD, OWN_BIOSPHERE, OWN_FIELD, SAME
from leadlca.brightway.distributions import uncertainty_fields
from leadlca.brightway.formulas import Formulas
from leadlca.brightway.links import ProjectLink
from leadlca.brightway.projects import digest
from leadlca.brightway.queries import Key
from leadlca.brightway.units import name_of
from leadlca.flowsheet.default_ranges import DefaultRanges
from leadlca.flowsheet.exchanges import ExchangeTable, Total
from leadlca.flowsheet.expressions import ONE
from leadlca.flowsheet.graph import Activity, Elementary, Linked
from leadlca.flowsheet.inventory import emitted_by
from leadlca.flowsheet.joining import SupplierStudy, has_supplier
from leadlca.grouping import grouped_by
from leadlca.names import fold
from leadlca.study.factors import Dataset
from leadlca.study.rows import Process
from leadlca.study.schema import Row
from leadlca.study.substances import ELEMENT_NAMES, IN_FACTORS, METALS
from leadlca.study.what_if import Parameter

Record = dict[str, Any]
CODE_PREFIX = "leadlca-"


class Release(NamedTuple):
    """So much of a flow is written for each unit of one of the plant's."""

    flow: Record
    scale: float


Releases = Mapping[Elementary, Sequence[Release]]


def flow_record(node: Elementary) -> Record:
    """A flow of leadlca's own biosphere, under ecoinvent's name where there is one."""
    names = SAME.get(node.substance) or tuple(name.capitalize() for name in ELEMENT_NAMES.get(node.substance, ()))
    if not names and node.substance in METALS:
        names = (f"Element {node.substance}",)  # a bare Hf would be read back as HF
    is_resource = node.compartment == "resource"
    return {
        "database": OWN_BIOSPHERE,
        "code": _code(node.substance, node.compartment, node.unit.name),
        "name": names[0] if names else node.substance,
        "categories": ("natural resource", "in ground") if is_resource else (node.compartment,),
        "unit": name_of(node.unit),
        "type": "natural resource" if is_resource else "emission",
        OWN_FIELD: node.substance,
    }


def factor_record(node: Elementary) -> Record:
    """The flow of a factor in CO2e or of a part of one, which only leadlca's methods count."""
    name = node.substance if node.substance in IN_FACTORS.values() else f"{node.substance} in factors"
    return flow_record(node) | {"code": _code(name), "name": name}


def offset_record(gas: Elementary, of: str) -> Record:
    """The flow that takes back a gas which leadlca's methods would count twice."""
    record, name = flow_record(gas), f"Offset of {gas.substance} in {of}"
    offset = {"substance": record.pop(OWN_FIELD), "name": record["name"], "of": of}
    return record | {"code": _code(name, gas.compartment), "name": name, OFFSET_FIELD: offset}


class PlantExchange(NamedTuple):
    """An exchange of the database: `scale` times the table's at `position`."""

    position: int
    consumer: int
    supplier: Record
    scale: float
    is_emission: bool
    is_first: bool  # of those that are written for its position


class PlantRecords(NamedTuple):
    activities: list[Record]  # in the order of the table's, each with its exchanges
    parameters: Mapping[str, list[Record]]  # by database
    exchanges: list[PlantExchange]


class SupplierDatabase(NamedTuple):
    name: str
    provenance: Mapping[str, object]


@dataclass(frozen=True)
class PlantDatabase:
    """An allocated plant, with the name, locations and metadata of its Brightway database."""

    table: ExchangeTable
    database: str
    locations: Mapping[Activity, str] = field(default_factory=dict)  # of each of the plant's own activities
    rules: Mapping[Process, str] = field(default_factory=dict)  # how each was allocated
    parameters: Sequence[Parameter] = ()
    provenance: Mapping[str, object] = field(default_factory=dict)
    suppliers: Mapping[SupplierStudy, SupplierDatabase] = field(default_factory=dict)  # each after those it buys from
    ranges: DefaultRanges = field(default_factory=dict)

    @property
    def databases(self) -> dict[str, Mapping[str, object]]:
        """The provenance of each, in the order in which they can be written."""
        return {**{own.name: own.provenance for own in self.suppliers.values()}, self.database: self.provenance}

    def records(self, releases: Releases) -> PlantRecords:
        """An activity's code depends on its names alone, so it survives a rebuild."""
        table, formulas = self.table, {self.database: Formulas(self.parameters, self.ranges)}
        formulas |= {
            own.name: Formulas(study.sheet.plant.study.parameters, self.ranges) for study, own in self.suppliers.items()
        }
        databases = [self.suppliers[study].name if study else self.database for study in table.studies]
        records = list(_headers(table, databases, self.locations, self.rules))
        for record, production in zip(records, _productions(table, self.ranges), strict=True):
            record["exchanges"] = [exchange_record(record, "production", 1.0) | production]
        exchanges = list(_exchanges(table, records, releases))
        for exchange in exchanges:
            own = formulas[databases[exchange.consumer]]
            records[exchange.consumer]["exchanges"].append(_exchange(table, exchange, own))
        return PlantRecords(records, {name: own.parameters for name, own in formulas.items()}, exchanges)


def _productions(table: ExchangeTable, ranges: DefaultRanges) -> Iterator[Record]:
    """The distribution of each activity's production, which divides all its other amounts alike."""
    products = Counter(activity.process for activity in table.activities)
    for index, activity in enumerate(table.activities):
        if _has_several_gases(table, index):  # a lognormal is the same whether it multiplies or divides
            yield uncertainty_fields(1.0, emitted_by(activity), ranges, lognormal=True)
        else:
            is_sole = activity.kind == "process" and products[activity.process] == 1
            yield uncertainty_fields(1.0, activity.output if is_sole else ONE, ranges)


def _has_several_gases(table: ExchangeTable, activity: int) -> bool:
    return len(table.factor_totals.get(activity, ())) > 1


def _exchanges(table: ExchangeTable, records: list[Record], releases: Releases) -> Iterator[PlantExchange]:
    for position, (source, consumer) in enumerate(zip(table.supplier.tolist(), table.consumer.tolist(), strict=True)):
        if isinstance(node := table.nodes[source], Elementary):
            for number, (flow, scale) in enumerate(releases[node]):
                yield PlantExchange(position, consumer, flow, scale, True, number == 0)
        else:
            supplier = _linked(node) if isinstance(node, Linked) else records[source]
            yield PlantExchange(position, consumer, supplier, 1.0, False, True)


def _exchange(table: ExchangeTable, exchange: PlantExchange, formulas: Formulas) -> Record:
    whole, user = table.totals[table.total_index[exchange.position]], table.activities[exchange.consumer]
    kind = "substitution" if whole.is_credit else "biosphere" if exchange.is_emission else "technosphere"
    amount = table.amounts[exchange.position] * (-exchange.scale if whole.is_credit else exchange.scale)
    share = table.shares[exchange.position]
    record = exchange_record(exchange.supplier, kind, amount.value) | {"comment": _exchange_comment(whole, share.value)}
    # The parts of a mix add up to one, which independent draws would not.
    is_drawn = user.kind != "mix" and not _has_several_gases(table, exchange.consumer)
    varied = whole.amount if is_drawn else ONE
    formulas.named(share, f"share of {user.product} in {user.name}", "An allocation share.")
    if formulas.formula(amount) is None:
        return record | uncertainty_fields(amount.value, varied if exchange.is_first else ONE, formulas.ranges)
    name = f"{whole.flow.name} in {user.name}" if whole.flow else user.name
    formula = formulas.formula(amount * formulas.error_of(varied, name))
    return record | {"formula": formula, "original_amount": amount.value}


def group_of(activity: Record) -> str | None:
    """The parameter group of an activity with formulas. No two databases may share one."""
    has_formulas = any("formula" in exchange for exchange in activity["exchanges"])
    return _code(*key_of(activity)).replace("-", "_") if has_formulas else None


def key_of(record: Record) -> Key:
    return record["database"], record["code"]


def _headers(
    table: ExchangeTable, databases: Sequence[str], locations: Mapping[Activity, str], rules: Mapping[Process, str]
) -> Iterator[Record]:
    siblings = grouped_by(table.activities, lambda activity: activity.process)
    seen: Counter[tuple[str, str, str]] = Counter()
    for activity, database, output in zip(table.activities, databases, table.outputs, strict=True):
        name = f"{activity.name}, plant mix" if activity.kind == "mix" else activity.name
        seen[names := (database, fold(name), fold(activity.product))] += 1
        if seen[names] > 1:  # files link by name, so no two may share one
            name = f"{name} ({seen[names]})"
        allocation = "No allocation."
        if activity.kind == "process" and activity.process and len(products := siblings[activity.process]) > 1:
            share = activity.weight.value / sum(product.weight.value for product in products)
            allocation = f"Allocation share: {share * 100:.6g} %. {rules.get(activity.process, '')}"
        yield {
            "database": database,
            "code": _code(fold(name), fold(activity.product), activity.unit.name),
            "name": name,
            "reference product": activity.product,
            "location": (activity.dataset.geography if activity.dataset else locations.get(activity)) or "GLO",
            "unit": name_of(activity.unit),
            "type": "process",
            "production amount": 1.0,
            "comment": _activity_comment(activity, output, allocation),
        }


def _linked(node: Linked) -> Record:
    return {
        "database": node.key[0],
        "code": node.key[1],
        "name": node.name,
        "reference product": node.product,
        "location": node.location,
        "unit": node.unit_name if isinstance(node, ProjectLink) else name_of(node.unit),
    }


def exchange_record(supplier: Record, kind: str, amount: float) -> Record:
    described = ("name", "reference product", "location", "categories", "unit", "database")
    names = {name: supplier[name] for name in described if name in supplier}
    return {"input": key_of(supplier), "type": kind, "amount": amount, **names}


def _activity_comment(activity: Activity, output: float, allocation: str) -> str:
    if activity.dataset:
        row = activity.dataset
        factor = f"Factor: {row.factor:.12g} {row.unit}." if row.factor is not None else ""
        embedded = "A screening value from leadlca's embedded tables." if row.embedded else ""
        return _sentences(factor, embedded, f"Year: {row.year}." if row.year else "", _origin(row))
    made = f"Output of the period: {output:.12g} {activity.unit}, as weighed."
    if activity.process is None:
        return _sentences("The processes that make this product, in proportion to their output.", made)
    stage = f"Stage: {' + '.join(activity.process.stages)}; control: {activity.process.control}."
    return _sentences(allocation, made, stage, _origin(activity.process))


def _exchange_comment(term: Total, portion: float) -> str:
    line = term.own_line
    flow = line.flow if line else term.flow
    if flow is None:
        return ""
    what = f"{flow.name} in {flow.process}" + (f" ({line.kind}, {line.scope})." if line else ".")
    rows = (flow, line.transport, line.fuel, line.dataset) if line else (flow,)
    share = f"Allocation share: {portion * 100:.6g} %." if len(term.users) > 1 else ""
    return _sentences(what, share, *(_origin(row) for row in rows if row))


def _origin(row: Row) -> str:
    is_told = row.source and not (isinstance(row, Dataset) and has_supplier(row))  # which would name the supplier
    return f"Source: {row.source} ({row.cell().line})." if is_told else f"From {row.cell().line}."


def _sentences(*parts: str) -> str:
    return " ".join(filter(None, map(str.strip, parts)))


def _code(*names: str) -> str:
    return CODE_PREFIX + digest("\0".join(names), 24)
