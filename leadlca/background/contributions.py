"""Follow a footprint through the plant and its background: by supply chain, emitting activity or elementary flow."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from leadlca.brightway.matrices import Background
from leadlca.brightway.queries import NodeRow
from leadlca.findings import Finding, refusal
from leadlca.flowsheet.contributions import KIND_LABELS
from leadlca.flowsheet.graph import Activity, Elementary
from leadlca.grouping import grouped_by, summed
from leadlca.lca.calculation import Calculation, calculation
from leadlca.lca.loading import Source
from leadlca.lca.result import StudyResult
from leadlca.names import use_one_of
from leadlca.results import as_frame
from leadlca.text import Text

if TYPE_CHECKING:
    import pandas as pd

VIEWS = ("path", "activity", "flow")
_OWN = Text("the plant's own gases and factors")
_REST = Text("the rest of the background")


@dataclass(frozen=True)
class BackgroundContribution:
    """`own` adds up to the footprint. `value` also holds the parts listed beneath this one."""

    level: int
    name: str
    product: str
    location: str  # of a flow: its compartment
    database: str  # empty for what is the plant's own
    value: float
    own: float


def _part(
    level: int, value: float, name: str, product: str = "", location: str = "", database: str = ""
) -> BackgroundContribution:
    return BackgroundContribution(level, name, product, location, database, value + 0.0, value + 0.0)


def _activity_part(level: int, value: float, node: NodeRow) -> BackgroundContribution:
    return _part(level, value, node.name, node.product, node.location, node.key[0])


class _Twig(NamedTuple):
    part: BackgroundContribution
    amount: float = 0.0
    step: int | None = None  # one of the plant's activities
    row: int | None = None  # a product of the background
    behind: int = 0  # levels of the background, the link being the first
    path: frozenset[int] = frozenset()  # the plant's activities that lead here


class _SupplyTree:
    """Level 0 is the step that makes the product. `depth` limits only the levels of the background."""

    def __init__(self, solved: Calculation, depth: int, smallest: float, lang: str) -> None:
        self._solved, self._depth, self._smallest, self._lang = solved, depth, smallest, lang
        self._exchanges = grouped_by(range(len(solved.table.consumer)), solved.table.consumer.item)
        if background := solved.solution.background:
            self._background, self._columns = background, background.technosphere_matrix.tocsc()
            self._scores = background.scores_of(background.factors(solved.method)).tolist()

    def parts(self) -> Iterator[BackgroundContribution]:
        waiting = [self._of_node(self._solved.sheet.demand, 1.0, 0, frozenset())]
        while waiting:  # not by recursion, since a plant may have a thousand steps in a row
            twig = waiting.pop()
            is_root = twig.part.level == 0
            below = self._opened(twig) if is_root or self._counts(twig) else []
            below = [each for each in below if self._counts(each) or (is_root and (each.part.value or each.behind))]
            yield replace(twig.part, own=twig.part.value - sum(branch.part.value for branch in below))
            waiting += sorted(below, key=lambda branch: -abs(branch.part.value))[::-1]

    def _counts(self, twig: _Twig) -> bool:
        return twig.part.value != 0 and abs(twig.part.value) >= self._smallest

    def _opened(self, twig: _Twig) -> list[_Twig]:
        if twig.step is not None and twig.step not in twig.path:  # a loop is shown once round
            return self._of_step(twig, twig.step)
        if twig.row is not None and twig.behind < self._depth:
            inputs = self._background_inputs(twig.row, twig.amount).items()
            return [self._of_row(row, amount, twig.part.level + 1, twig.behind + 1) for row, amount in inputs]
        return []

    def _of_step(self, twig: _Twig, step: int) -> list[_Twig]:
        table, scores, level = self._solved.table, self._solved.solution.scores, twig.part.level + 1
        taken: dict[int, float] = defaultdict(float)
        emitted: dict[str, float] = defaultdict(float)
        for exchange in self._exchanges.get(step, ()):
            total, amount = table.totals[table.total_index[exchange]], twig.amount * float(table.static[exchange])
            if isinstance(table.nodes[total.node], Elementary) and total.line:
                name = Text("{name} ({kind})", name=total.line.flow.name, kind=KIND_LABELS[total.line.kind])
                emitted[name(self._lang)] += amount * float(scores[total.node])
            else:
                taken[total.node] += amount
        own = (_Twig(_part(level, value, name)) for name, value in emitted.items())
        return [*own, *(self._of_node(node, amount, level, twig.path | {step}) for node, amount in taken.items())]

    def _of_node(self, index: int, amount: float, level: int, path: frozenset[int]) -> _Twig:
        node, value = self._solved.table.nodes[index], amount * float(self._solved.solution.scores[index])
        if not isinstance(node, Activity):
            return self._of_row(self._solved.solution.layout.rows.item(index), amount, level, 1)
        if node.kind == "dataset":
            return _Twig(_part(level, value, node.name))
        name = Text("plant mix")(self._lang) if node.kind == "mix" else node.name
        return _Twig(_part(level, value, name, node.product), amount, index, path=path)

    def _of_row(self, row: int, amount: float, level: int, behind: int) -> _Twig:
        maker = self._background.activities[self._background.maker[row]]
        return _Twig(_activity_part(level, amount * self._scores[row], maker), amount, row=row, behind=behind)

    def _background_inputs(self, row: int, amount: float) -> dict[int, float]:
        """What making `amount` of a product takes of each other one."""
        start, end = self._columns.indptr[self._background.maker[row] :][:2]
        rows, entries = self._columns.indices[start:end].tolist(), self._columns.data[start:end].tolist()
        column = dict(zip(rows, entries, strict=True))
        made = column.pop(row, 0.0)
        return {other: -entry * amount / made for other, entry in column.items()} if made else {}


def background_contributions(
    study: Source,
    *,
    project: str | None = None,
    by: str = "path",
    depth: int = 3,
    cutoff: float = 0.01,
    **options: Any,
) -> "pd.DataFrame":
    """Where in the plant and its background a footprint arises, per kg of product. The column `own` adds up to it.

    `by="path"` gives the supply chain as a tree: the plant's steps, and `depth` levels behind each link.
    `by="activity"` gives the activities that emit, and `by="flow"` the elementary flows. What is below `cutoff` times
    the gross result stays in its parent or in a last row. The other options are those of `calculate`.
    """
    solved = calculation(study, project=project, **options)
    frame = as_frame(traced(solved, by, depth, cutoff).contributions)
    frame.attrs = {"unit": f"{solved.method.unit}/kg", "footprint": solved.footprint}
    return frame


@dataclass(eq=False, repr=False)
class SupplyChainContributions(StudyResult):
    footprint: float
    by: str
    contributions: list[BackgroundContribution]

    @property
    def own_findings(self) -> Sequence[Finding]:
        return tuple(self.calculation.what_if.warnings)


def traced(
    solved: Calculation, by: str = "path", depth: int = 3, cutoff: float = 0.01, lang: str = "en"
) -> SupplyChainContributions:
    if by not in VIEWS:
        raise refusal(Text("Contributions cannot be shown by '{by}'.", by=by), use_one_of(VIEWS))
    if depth < 1 or not 1e-6 <= cutoff <= 1:
        raise refusal(Text("The depth is at least 1, and the cutoff from 0.000001 to 1."))
    smallest = cutoff * solved.gross
    parts = _SupplyTree(solved, depth, smallest, lang).parts() if by == "path" else _listed(solved, by, smallest, lang)
    return SupplyChainContributions(solved, solved.footprint, by, list(parts))


def _listed(solved: Calculation, by: str, smallest: float, lang: str) -> Iterator[BackgroundContribution]:
    def largest(listed: Iterable[BackgroundContribution]) -> list[BackgroundContribution]:
        counting = (part for part in listed if part.value and abs(part.value) >= smallest)
        return sorted(counting, key=lambda part: -abs(part.value))

    foreground = summed(_of_the_plant(solved, by))
    own = sum(foreground.values(), 0.0)
    shown = largest(_part(2, value, name, location=place) for (name, place), value in foreground.items())
    yield replace(_part(1, own, _OWN(lang)), own=own - sum(part.value for part in shown))
    yield from shown
    if background := solved.solution.background:
        shown = largest(_of_the_background(solved, background, by))
        yield from shown
        yield _part(1, solved.footprint - own - sum(part.value for part in shown), _REST(lang))


def _of_the_plant(solved: Calculation, by: str) -> Iterator[tuple[tuple[str, str], float]]:
    """The plant's elementary flows by substance and compartment, or by the process or typed data set that has them."""
    table, solution = solved.table, solved.solution
    values = table.static * solution.supply[table.consumer] * solution.scores[table.supplier]
    for supplier, consumer, value in zip(table.supplier, table.consumer, values.tolist(), strict=True):
        if isinstance(flow := table.nodes[supplier], Elementary):
            yield (flow.substance, flow.compartment) if by == "flow" else (table.activities[consumer].name, ""), value


def _of_the_background(solved: Calculation, background: Background, by: str) -> list[BackgroundContribution]:
    factors, supply = background.factors(solved.method), solved.solution.background_supply
    if by == "activity":
        values = (background.biosphere_matrix.T @ factors) * supply
        return [_activity_part(1, float(values[at]), background.activities[at]) for at in np.flatnonzero(values)]
    flows = zip(background.flows, ((background.biosphere_matrix @ supply) * factors).tolist(), strict=True)
    totals = summed(((flow.name, "", flow.compartment, flow.key[0]), value) for flow, value in flows if value)
    return [_part(1, value, *names) for names, value in totals.items()]
