"""How much of a product's metal is recycled, and of which origin.

Each process mixes the metal that it takes, and its outputs leave with that mix; so does each stream:

    content of a node = Σ metal taken × content of its source ÷ Σ metal taken

Feed that is `for` some products goes into those alone, and the shared feed makes up the rest of their metal. Feed from
a supplier's study, or from an earlier year's stock, brings the content that it had there.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from leadlca.flowsheet.allocation import products_named
from leadlca.flowsheet.amounts import amount, cell
from leadlca.flowsheet.expressions import Expression, quotient
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.graph import FlowNode, Stream
from leadlca.flowsheet.joining import StudyFootprint, study_behind
from leadlca.flowsheet.plant import is_live
from leadlca.flowsheet.timing import by_period
from leadlca.flowsheet.tracing import contained, element_mass, mixed
from leadlca.grouping import K, summed
from leadlca.names import fold
from leadlca.study.factors import Dataset
from leadlca.study.rows import Flow, Process
from leadlca.study.vocabulary import ORIGINS, RECYCLED_ORIGINS

_PRIMARY, _RECYCLED = "primary", "recycled"
_TRACE = 1e-9  # of a mix: what a flow is left with of a row of other periods


class _Output(NamedTuple):
    """The metal that leaves a process in one product or, with none named, in all that it gives off."""

    process: Process
    product: FlowNode | None = None


class _Supply(NamedTuple):
    """A stream as one site takes it or, with no site, as the plant sells it."""

    stream: Stream
    site: str | None = None


class _Bought(NamedTuple):
    row: Flow
    typed: str | None = None  # the origin that counts where a supplier's study does not tell


_Node = _Output | _Supply | _Bought | str  # a string is an origin
_Parts = Mapping[_Node, float]  # NaN where sources mix and one has no assay


def recycled_content(sheet: Flowsheet) -> float | None:
    """The recycled part of the product's own metal. None if an assay that decides it is missing."""
    origins = _Tracer(sheet, sheet.plant.metal_of(sheet.product), by_origin=False).origins(sheet.product)
    return None if origins is None else origins.get(_RECYCLED, 0.0)


def recycled_by_origin(sheet: Flowsheet) -> dict[str, float] | None:
    """The parts of the product's own metal that are `pre-consumer`, `post-consumer` and `waste`."""
    origins = _Tracer(sheet, sheet.plant.metal_of(sheet.product), by_origin=True).origins(sheet.product)
    return origins and {origin: origins.get(origin, 0.0) for origin in ORIGINS if origin in RECYCLED_ORIGINS}


class _Tracer:
    def __init__(self, sheet: Flowsheet, metal: str, *, by_origin: bool) -> None:
        self._sheet, self._plant, self._metal, self._by_origin = sheet, sheet.plant, metal, by_origin

    def origins(self, product: str) -> dict[str, float] | None:
        """The parts of a product's metal by origin. None if they cannot be told."""
        mixing: nx.DiGraph[_Node] = nx.DiGraph()
        waiting: list[_Node] = [_Supply(self._sheet.streams[FlowNode("product", product)])]
        mixing.add_nodes_from(waiting)
        while waiting:
            if isinstance(node := waiting.pop(), str):
                continue
            if not (sources := self._sources(node)):
                return None
            waiting += [source for source in sources if source not in mixing]
            mixing.add_weighted_edges_from((node, source, part) for source, part in sources.items())
        if len(ends := {node: at for at, node in enumerate(mixing) if isinstance(node, str)}) < 2:
            return dict.fromkeys(ends, 1.0) or None
        if math.isnan(mixing.size("weight")):
            return None
        matrix = sparse.identity(len(mixing)) - nx.to_scipy_sparse_array(mixing)
        try:
            reached = splu(sparse.csc_array(matrix)).solve(np.eye(1, len(mixing))[0], trans="T").clip(0, 1)
        except RuntimeError:  # metal goes round a loop that nothing feeds
            return None
        return {origin: float(reached[at]) for origin, at in ends.items()}

    def _sources(self, node: _Output | _Supply | _Bought) -> _Parts:
        if isinstance(node, _Bought):
            return self._of_suppliers(node)
        return self._of_process(node) if isinstance(node, _Output) else self._of_stream(node)

    def _of_process(self, output: _Output) -> _Parts:
        edges = self._sheet.graph.in_edges(output.process.name, data="row")
        entering = [row for *_, row in edges if is_live(row)]
        fed_by = "feed" if any(row.role == "feed" for row in entering) else "treatment"
        rows = [row for row in entering if self._brings_metal(row, fed_by)]
        mine = {_PRIMARY: math.nan} if "mining" in output.process.stages else {}
        if output.product is None or not any(row.for_products for row in rows):
            return _fractions(mine | self._taken(rows))
        shared = _fractions(mine | self._taken(row for row in rows if not row.for_products))
        products = self._products(output.process)
        own: dict[_Node, float] = defaultdict(float)
        for row in (row for row in rows if row.for_products):
            named = products_named(row, [node.name for node in products])
            takers = _fractions({node: kg for node, kg in products.items() if fold(node.name) in named})
            if output.product in takers:
                own[self._source(row)] += self._metal_in(row) * takers[output.product]
        if not own or not shared:
            return _fractions(own) or shared
        dedicated, needed = sum(own.values()), products[output.product]
        recovery = min(quotient(sum(products.values()), sum(map(self._metal_in, rows))), 1.0)
        if dedicated >= needed:
            return _fractions(own)
        part = quotient(dedicated * (1.0 if math.isnan(recovery) else recovery), needed)
        return _mixed([(_fractions(own), part), (shared, 1 - part)])

    def _brings_metal(self, row: Flow, fed_by: str) -> bool:
        if self._sheet.links[row].node in self._sheet.streams:
            return row.role == fed_by or bool(row.assays.get(self._metal))
        return row.role == "feed" or (row.role == "resource" and bool(row.assays.get(self._metal)))

    def _products(self, process: Process) -> dict[FlowNode, float]:
        """kg of the metal in each. A product that is assayed for other elements only has none."""
        masses = {row: self._metal_in(row) for row in self._plant.live(process, "product")}
        known = {row: 0.0 if math.isnan(kg) and row.assays else kg for row, kg in masses.items()}
        return summed((self._sheet.links[row].node, kg) for row, kg in known.items())

    def _taken(self, rows: Iterable[Flow]) -> dict[_Node, float]:
        return summed((self._source(row), self._metal_in(row)) for row in rows)

    def _source(self, row: Flow) -> _Node:
        link = self._sheet.links[row]
        if stream := self._sheet.streams.get(link.node):
            sourcing = self._sheet.sourcing[stream]
            differs = stream.node.kind != "treatment" and (sourcing.is_local or sourcing.stock)
            return _Supply(stream, sourcing.site_of(row) if differs else None)
        origin = self._origin(row.origin) if row.origin in RECYCLED_ORIGINS else _PRIMARY
        # A supplier's residue is a waste, whatever it was made from. Only its study can tell what consumers had used.
        if row.origin in ("pre-consumer", "waste") or not any(map(study_behind, link.mix)):
            return origin
        return _Bought(row, origin if row.origin in ("primary", "post-consumer") else None)

    def _origin(self, origin: str) -> str:
        return origin if self._by_origin else _RECYCLED

    def _of_stream(self, supply: _Supply) -> _Parts:
        stream, sourcing = supply.stream, self._sheet.sourcing[supply.stream]
        if stream.node.kind == "treatment":  # with no sender, it is a waste that is treated for others
            return self._made_by(stream, stream.dry_amounts(stream.used)) or {self._origin("waste"): 1.0}
        if supply.site is None:
            return self._made_by(stream, sourcing.surplus)
        sources, parts = sourcing.sources[supply.site], []
        if sources.site:
            parts.append((self._made_by(stream, stream.dry_amounts(sourcing.made[supply.site])), sources.site.value))
        if sources.surplus:
            parts.append(({_Supply(stream): 1.0}, sources.surplus.value))
        for row, part in sources.stock.items():
            mix = self._sheet.links[row].mix
            parts.append(({_Bought(row) if any(map(study_behind, mix)) else _Supply(stream): 1.0}, part.value))
        return _mixed(parts)

    def _made_by(self, stream: Stream, dry: Mapping[Flow, Expression]) -> _Parts:
        """The outputs that make up a supply, which takes a `dry` amount of each row."""
        made: dict[_Node, float] = defaultdict(float)
        for row in filter(is_live, dry):
            output = _Output(self._plant.process_of[row], stream.node if row.role == "product" else None)
            made[output] += self._metal_in(row) * quotient(dry[row].value, stream.dry([row]))
        return _fractions(made)

    def _of_suppliers(self, bought: _Bought) -> _Parts:
        parts: list[tuple[_Parts, float]] = []
        for dataset, share in self._shares_of_mix(bought.row).items():
            study = study_behind(dataset)
            origins = study and _origins_at(study, self._metal, by_origin=self._by_origin)
            # The typed origin must not stand in for a study that tells its recycled content, though not by origin.
            if study and not origins and (not bought.typed or _origins_at(study, self._metal, by_origin=False)):
                return {}
            parts.append((dict((origins or {bought.typed or _PRIMARY: 1.0}).items()), share))
        return _mixed(parts)

    def _shares_of_mix(self, row: Flow) -> dict[Dataset, float]:
        """The share of each row of a flow's data set, in the flow's own periods."""
        if len(mix := self._sheet.links[row].mix) == 1:
            return {mix[0]: 1.0}
        size, period = amount(row) if row.amount else 1, self._plant.lookup.period
        taken = {dataset: by_period(cell(dataset, "share") * size, row, period).value for dataset in mix}
        return {dataset: share for dataset, share in _fractions(taken).items() if share > _TRACE}

    def _metal_in(self, row: Flow) -> float:
        """kg of the metal, by the row's assay, or else by that of the stream's other rows. NaN where there is none."""
        sheet, metal = self._sheet, self._metal
        if mass := element_mass(sheet, row, metal):
            return mass.value
        stream = sheet.streams.get(sheet.links[row].node)
        if stream is None or not (assayed := [other for other in stream.weighed if element_mass(sheet, other, metal)]):
            return math.nan
        return stream.dry([row]) * quotient(contained(sheet, assayed, metal), stream.dry(assayed))


def _origins_at(supplier: StudyFootprint, metal: str, *, by_origin: bool) -> dict[str, float] | None:
    if (metal, by_origin) not in supplier.traced:
        tracer = _Tracer(supplier.study.sheet, metal, by_origin=by_origin)
        supplier.traced[metal, by_origin] = tracer.origins(supplier.product)
    return supplier.traced[metal, by_origin]


def _fractions(masses: Mapping[K, float]) -> dict[K, float]:
    """Each mass over their sum. A sole source needs no assay."""
    if len(masses) < 2:
        return dict.fromkeys(masses, 1.0)
    return {source: kg / sum(masses.values()) for source, kg in masses.items() if kg}


def _mixed(parts: Iterable[tuple[_Parts, float]]) -> _Parts:
    """A source of which nothing is taken is not traced, so it needs no assays."""
    return mixed((sources, weight) for sources, weight in parts if weight)
