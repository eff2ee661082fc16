"""A standard's impact categories and the inventory behind them, per tonne of the product and after allocation."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any

from leadlca.analysis.impacts import covered_share, total_of
from leadlca.flowsheet.contributions import Contribution, plant_stages, sorter
from leadlca.flowsheet.graph import Line
from leadlca.grouping import summed
from leadlca.lca.calculation import Calculation
from leadlca.names import fold
from leadlca.results import InJson, Inline, Internal, Json
from leadlca.rules.contents import fraction_entering, fraction_leaving
from leadlca.rules.system import ProductSystem
from leadlca.standards.methods import Method
from leadlca.study.substances import CO2E
from leadlca.study.units import KG, TONNE, reference_unit
from leadlca.study.vocabulary import LEAVING_ROLES


@dataclass(frozen=True)
class SiteAndUpstream:
    """An impact per t of product. `upstream` is None if the category cannot count over 5 % of the footprint."""

    site: float
    upstream: float | None
    covered_upstream: float  # of the rows that it can count


@dataclass(frozen=True)
class Impact:
    method: Internal[Method]
    total: Inline[SiteAndUpstream]
    by_stage: Annotated[Mapping[str, SiteAndUpstream], Json("stages")]
    covered: float  # the part of the carbon footprint whose rows the category can count
    hotspot: Internal[Line | None]  # the site's largest contribution
    uncharacterised: tuple[str, ...]  # data sets that the upstream figure lacks
    variant: Internal["Impact | None"]  # with a doubtful factor corrected

    @property
    def unit(self) -> InJson[str]:
        return f"{self.method.unit}/t"

    @property
    def by_name(self) -> Inline[dict[str, object]]:
        hotspot = self.hotspot and {"process": self.hotspot.process.name, "flow": self.hotspot.flow.name}
        variant = {"variant": {"note": self.variant.method.title, **vars(self.variant.total)}} if self.variant else {}
        return {"hotspot": hotspot, **variant}


@dataclass(frozen=True)
class InventoryItem:
    role: str
    name: str
    compartment: str  # of an emission
    amount: float
    unit: str


def is_site(line: Line) -> bool:
    """Whether an exchange is the plant's own. Supplies, transport, credits and suppliers' processes are upstream."""
    return line.kind == "direct" and line.process.control == "own"


def impact(solved: Calculation, method: Method, variant: Method | None = None) -> Impact:
    system = solved.system
    parts = [part for part in solved.lines_under(method) if part.line in system.own_lines]
    background = solved.solution.background
    links_cover = background is not None and background.factors(method).any()
    uncovered = [row.name for row in system.datasets if not (links_cover if row.is_link else CO2E in method.factors)]
    covered = covered_share(solved, method)

    def split(chosen: Iterable[Contribution]) -> SiteAndUpstream:
        site, upstream = summed(((is_site(p.line), p.value * TONNE.size) for p in chosen), (True, False)).values()
        return SiteAndUpstream(site, total_of(upstream, covered), upstream)

    breakdown = plant_stages(system.sheet)
    stage_of = sorter(system.sheet, breakdown)
    present = {process.span for process in system.chain} | {stage_of(part.line).name for part in parts}
    stages = [bucket.name for bucket in breakdown if bucket.name in present]
    largest = max((part for part in parts if is_site(part.line) and part.value), key=lambda p: p.value, default=None)
    return Impact(
        method=method,
        total=split(parts),
        by_stage={stage: split(part for part in parts if stage_of(part.line).name == stage) for stage in stages},
        covered=covered,
        hotspot=largest.line if largest else None,
        uncharacterised=tuple(dict.fromkeys(uncovered)),
        variant=impact(solved, variant) if variant else None,
    )


def _releases(system: ProductSystem) -> dict[tuple[str, str], float]:
    """The site's releases by substance and compartment, in kg per t of product, calculated gases included."""
    nodes: Sequence[Any] = system.sheet.table.nodes
    own = (part for part in system.calculation.lines_under(system.calculation.climate) if part.line in system.own_lines)
    released = (part for part in own if is_site(part.line) and part.line.flow.role not in ("feed", "resource", "waste"))
    amounts = ((nodes[at], amount) for part in released for at, amount in part.amounts.items())
    return summed(((flow.substance, flow.compartment), amount * TONNE.size) for flow, amount in amounts)


def inventory(system: ProductSystem) -> tuple[InventoryItem, ...]:
    """The flows across the site's boundary per t of product, summed by name. Internal recycling cancels out."""
    totals: dict[tuple[str, str, str], InventoryItem] = {}
    for row in system.rows():
        part = (fraction_leaving if row.role in LEAVING_ROLES else fraction_entering)(system, row)
        own = system.process_of[row].control == "own"
        if own and part and row.role not in ("emission", "product", "internal", "stock", "treatment"):
            unit = reference_unit(row.unit)
            amount = row.base_amount * part / unit.size * system.calculation.carried(row) * TONNE.size
            key = (row.role, fold(row.name), unit.name)
            earlier = totals[key].amount if key in totals else 0.0
            totals[key] = InventoryItem(row.role, row.name, "", earlier + amount, unit.name)
    emitted = (InventoryItem("emission", *key, amount, KG.name) for key, amount in _releases(system).items())
    return (*sorted(totals.values(), key=lambda item: (item.role in LEAVING_ROLES, item.role)), *emitted)


def uncharacterised_releases(system: ProductSystem, methods: Iterable[Method]) -> tuple[str, ...]:
    """The site's emissions that no category has a factor for."""
    known = {substance for method in methods for substance in method.factors} | {"water"}
    return tuple(dict.fromkeys(substance for substance, _ in _releases(system) if substance not in known))
