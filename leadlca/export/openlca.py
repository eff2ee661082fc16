"""The allocated plant as an openLCA JSON-LD package (schema 2), for a database with openLCA's reference data.

Units, flow properties and elementary flows have the ids of that data. The first two are only referred to, since a
definition in the package could replace the recipient's.

openLCA's copies of background databases have ids of their own, so a link cannot be handed over. Each becomes a
stand-in process with the linked activity's name and score, whose users can be pointed to another provider.
"""

import math
from pathlib import Path
from typing import Any

import olca_schema as olca
from olca_schema import units as reference_data
from olca_schema import zipio

from leadlca.brightway.biosphere import OWN_BIOSPHERE
from leadlca.brightway.distributions import LOGNORMAL, NORMAL, TRIANGULAR, UNIFORM, scaled
from leadlca.brightway.records import Record, exchange_record, key_of
from leadlca.export.aggregated import FOSSIL_CO2, AggregatedDataset, activity_record, identifier
from leadlca.files import written_whole
from leadlca.flowsheet.graph import Linked
from leadlca.lca.building import ExportedPlant, exported_flow, plant_records
from leadlca.lca.calculation import Calculation
from leadlca.standards.methods import Method
from leadlca.study.substances import CO2
from leadlca.study.units import KG, Unit, reference_unit

_UNIT_NAMES = {
    "MJ gross": "MJ",
    "tkm": "t*km",
    "unit": "Item(s)",
    "kilogram": "kg",
    "megajoule": "MJ",
    "kilo Becquerel": "kBq",
    "square meter": "m2",
    "square meter-year": "m2*a",
    "cubic meter": "m3",
    "standard cubic meter": "m3",
    "cubic meter-year": "m3*a",
}


def write(solved: Calculation, path: Path, dataset: AggregatedDataset | None) -> None:
    package = _Package(dataset.plant if dataset else plant_records(solved), solved.gwp)
    if dataset:
        package.add_aggregated(dataset)
    else:
        package.add_plant(solved)
    package.add_impact_method()
    with written_whole(path) as draft, zipio.ZipWriter(draft) as archive:
        for entity in package.entities.values():
            archive.write(entity)


class _Package:
    def __init__(self, plant: ExportedPlant, method: Method) -> None:
        self.entities: dict[str | None, Any] = {}
        self._exported, self._method = plant, method
        # By Brightway key: the exchange with that flow and provider, and what converts an amount to its unit.
        self._suppliers: dict[tuple[str, str], tuple[dict[str, Any], float]] = {}
        self._factors: dict[str | None, olca.ImpactFactor] = {}

    def add_aggregated(self, dataset: AggregatedDataset) -> None:
        process = self._process(dataset.activity, KG, self._exported.name)
        process.process_type = olca.ProcessType.LCI_RESULT
        for flow, exchange in dataset.flows.items():
            record = exchange | {"code": flow.key[1], "type": flow.categories[0]}
            self._elementary(record, flow.unit, flow.factor(self._method) or 0.0)
        self._fill(process, dataset.activity["exchanges"])

    def add_plant(self, calculation: Calculation) -> None:
        table, scores = calculation.table, calculation.solution.scores.tolist()
        own = zip(self._exported.activities, table.activities, strict=False)
        processes = [(record, self._process(record, activity.unit, self._exported.name)) for record, activity in own]
        for node, score in zip(table.externals, scores[len(table.activities) :], strict=True):
            if isinstance(node, Linked):
                self._stand_in(node, score)
        for gas, record in self._exported.flows.items():
            self._elementary(record, gas.unit.name, self._method.factor(gas.substance, gas.compartment) or 0.0)
        for record in self._exported.parameters:
            self._parameter(record)
        for record, process in processes:
            self._fill(process, record["exchanges"])

    def _add(self, entity: Any) -> Any:
        return self.entities.setdefault(entity.id, entity)

    def _flow(self, name: str, kind: olca.FlowType, category: str, unit: str, flow_id: str) -> dict[str, Any]:
        symbol = _UNIT_NAMES.get(unit, unit)
        quantity = reference_data.property_ref(symbol)
        assert quantity
        flow = olca.new_flow(name, kind, quantity)
        flow.id, flow.category = flow_id, category
        if kind == olca.FlowType.ELEMENTARY_FLOW:  # so that it is never newer than the recipient's
            flow.version, flow.last_change = "00.00.000", None
        return {"flow": self._add(flow).to_ref(), "unit": reference_data.unit_ref(symbol), "flow_property": quantity}

    def _process(self, record: Record, unit: Unit, category: str, factor: float = 1.0) -> olca.Process:
        identity, place = (self._exported.name, *key_of(record)), record["location"] or "GLO"
        location = olca.Location(id=identifier("location", place), name=place, code=place)
        category = category.replace("/", "-")
        process = olca.Process(
            id=identifier("process", *identity),
            name=record["name"],
            category=category,
            description=f"{record['comment']}\n\n{self._exported.description}",
            location=self._add(location).to_ref(),
            process_type=olca.ProcessType.UNIT_PROCESS,
        )
        process, flow_id = self._add(process), identifier("flow", *identity)
        made = self._flow(record["reference product"], olca.FlowType.PRODUCT_FLOW, category, unit.name, flow_id)
        self._suppliers[key_of(record)] = {**made, "default_provider": process.to_ref()}, factor
        return process

    def _stand_in(self, node: Linked, score: float) -> None:
        """Makes +1 of a reference unit, whatever the sign and the unit of the linked activity."""
        unit, database = reference_unit(node.unit), node.key[0]
        factor = node.sign * node.unit.size / unit.size
        comment = f"Stands in for this activity of '{database}': its whole score is written as fossil CO2."
        record = activity_record(node.key, node.name, node.product or node.name, node.location, unit.name, comment)
        process = self._process(record, unit, f"Stand-ins for {database}", factor)
        gas, weight = exported_flow(FOSSIL_CO2), self._method.factors[CO2]
        self._elementary(gas, KG.name, weight)
        made = exchange_record(record, "production", 1 / factor)
        self._fill(process, [made, exchange_record(gas, "biosphere", score / factor / weight)])

    def _elementary(self, record: Record, unit: str, factor: float) -> None:
        is_resource = record["type"] == "natural resource"
        main, below = record["categories"][0], "/".join(record["categories"][1:]) or "unspecified"
        category = f"Elementary flows/{'Resource' if is_resource else f'Emission to {main}'}/{below}"
        flow_id = identifier("flow", record["code"]) if record["database"] == OWN_BIOSPHERE else record["code"]
        flow = self._flow(record["name"], olca.FlowType.ELEMENTARY_FLOW, category, unit, flow_id)
        self._suppliers[key_of(record)] = {**flow, "is_input": is_resource}, 1.0
        if factor:
            self._factors[flow["flow"].id] = olca.ImpactFactor(**flow, value=factor)

    def _fill(self, process: olca.Process, exchanges: list[Record]) -> None:
        process.exchanges, process.last_internal_id = [], len(exchanges)
        for number, typed in enumerate(exchanges, 1):
            supplier, factor = self._suppliers[typed["input"]]
            exchange, kind = scaled(typed, factor), typed["type"]
            fields = {"is_input": kind != "production", **supplier}
            if kind == "production":
                fields["default_provider"] = None
            process.exchanges.append(
                olca.Exchange(
                    **fields,
                    internal_id=number,
                    amount=exchange["amount"],
                    amount_formula=_formula(typed, factor),
                    is_quantitative_reference=kind == "production",
                    is_avoided_product=kind == "substitution",
                    description=exchange.get("comment") or None,
                    uncertainty=_uncertainty(exchange),
                )
            )

    def _parameter(self, record: Record) -> None:
        self._add(
            olca.Parameter(
                id=identifier("parameter", self._exported.name, record["name"]),
                name=record["name"],
                category=self._exported.name.replace("/", "-"),
                description=" ".join(filter(None, (record.get("unit"), record["comment"]))) or None,
                parameter_scope=olca.ParameterScope.GLOBAL_SCOPE,
                is_input_parameter="formula" not in record,
                value=record["amount"],
                formula=_formula(record),
                uncertainty=_uncertainty(record),
            )
        )

    def add_impact_method(self) -> None:
        name, identity = self._method.title.en, (self._exported.name, self._method.name)
        factors = list(self._factors.values())
        category = olca.ImpactCategory(
            id=identifier("category", *identity), name=name, ref_unit=self._method.unit, impact_factors=factors
        )
        title, references = f"{name}, for {self._exported.name}", [self._add(category).to_ref()]
        self._add(olca.ImpactMethod(id=identifier("method", *identity), name=title, impact_categories=references))


def _formula(record: Record, factor: float = 1.0) -> str | None:
    """In openLCA's syntax."""
    if "formula" not in record:
        return None
    formula = str(record["formula"]).replace("**", "^").replace(",", ";")
    return formula if factor == 1 else f"({formula})*({factor!r})"


def _uncertainty(exchange: Record) -> olca.Uncertainty | None:
    kind, amount, types = exchange.get("uncertainty type"), exchange["amount"], olca.UncertaintyType
    if kind == LOGNORMAL:
        spread = math.exp(exchange["scale"])
        return olca.Uncertainty(distribution_type=types.LOG_NORMAL_DISTRIBUTION, geom_mean=amount, geom_sd=spread)
    if kind == NORMAL:
        return olca.Uncertainty(distribution_type=types.NORMAL_DISTRIBUTION, mean=amount, sd=exchange["scale"])
    if kind not in (UNIFORM, TRIANGULAR):
        return None
    shape, mode = (types.UNIFORM_DISTRIBUTION, None) if kind == UNIFORM else (types.TRIANGLE_DISTRIBUTION, amount)
    return olca.Uncertainty(
        distribution_type=shape, minimum=exchange["minimum"], mode=mode, maximum=exchange["maximum"]
    )
