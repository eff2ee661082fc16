"""The supply chain of the declared product as a tree: the plant's own steps, then what stands behind each link.

Follow a footprint through the plant and its background: by supply chain, emitting activity or elementary flow.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from leadlca.brightway.matrices import Background
from leadlca.brightway.queries import NodeRow
from leadlca.findings import Finding, refusal
from leadlca.flowsheet.contributions import KIND_LABELS
from leadlca.flowsheet.nodes import Activity, Elementary, Linked
from leadlca.lca.calculation import Calculation, calculation
from leadlca.lca.loading import Source
from leadlca.lca.study_result import StudyResult
from leadlca.text import Text, quoted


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


def background_part(level: int, node: NodeRow, value: float) -> BackgroundContribution:
    return BackgroundContribution(level, node.name, node.product, node.location, node.key[0], value, value)


@dataclass(frozen=True)
class _Twig:
    part: BackgroundContribution
    amount: float = 0.0
    step: int | None = None  # one of the plant's activities
    row: int | None = None  # a product of the background
    behind: int = 0  # levels of the background, the link being the first
    path: frozenset[int] = frozenset()  # the plant's activities that lead here


class SupplyTree:
    """Level 0 is the step that makes the product. `depth` limits only the levels of the background."""

    def __init__(self, solved: Calculation, depth: int, smallest: float, lang: str) -> None:
        self._solved, self._depth, self._smallest, self._lang = solved, depth, smallest, lang
        self._exchanges: dict[int, list[int]] = defaultdict(list)
        for exchange, consumer in enumerate(solved.table.consumer.tolist()):
            self._exchanges[consumer].append(exchange)

    def parts(self) -> Iterator[BackgroundContribution]:
        waiting = [self._of_node(self._solved.sheet.demand, 1.0, 0, frozenset())]
        while waiting:  # not by recursion, since a plant may have a thousand steps in a row
            twig = waiting.pop()
            is_root = twig.part.level == 0
            below = self._opened(twig) if is_root or self._counts(twig) else []
            below = [
                branch for branch in below if self._counts(branch) or (is_root and (branch.part.value or branch.behind))
            ]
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
        for exchange in self._exchanges[step]:
            total, amount = table.totals[table.total_index[exchange]], twig.amount * float(table.static[exchange])
            if isinstance(table.nodes[total.node], Elementary) and total.line:
                name = Text("{name} ({kind})", name=total.line.flow.name, kind=KIND_LABELS[total.line.kind])
                emitted[name(self._lang)] += amount * float(scores[total.node])
            else:
                taken[total.node] += amount
        own = (_Twig(BackgroundContribution(level, name, "", "", "", value, value)) for name, value in emitted.items())
        return [*own, *(self._of_node(node, amount, level, twig.path | {step}) for node, amount in taken.items())]

    def _of_node(self, index: int, amount: float, level: int, path: frozenset[int]) -> _Twig:
        node, background = self._solved.table.nodes[index], self._solved.solution.background
        if isinstance(node, Linked) and background:
            return self._of_row(background.row_of[node.key], amount, level, 1)
        assert isinstance(node, Activity)
        value = amount * float(self._solved.solution.scores[index]) + 0.0
        if node.kind == "dataset":
            return _Twig(BackgroundContribution(level, node.name, "", "", "", value, value))
        name = Text("plant mix")(self._lang) if node.kind == "mix" else node.name
        return _Twig(BackgroundContribution(level, name, node.product, "", "", value, value), amount, index, path=path)

    def _of_row(self, row: int, amount: float, level: int, behind: int) -> _Twig:
        background = self._solved.solution.background
        assert background
        part = background_part(level, background.activities[background.maker[row]], amount * self._scores[row] + 0.0)
        return _Twig(part, amount, row=row, behind=behind)

    @cached_property
    def _scores(self) -> list[float]:
        solution = self._solved.solution
        assert solution.background
        return solution.background.scores_of(solution.layout.factors(solution.method)).tolist()

    @cached_property
    def _columns(self) -> sparse.csc_array:
        assert self._solved.solution.background
        return self._solved.solution.background.technosphere_matrix.tocsc()

    def _background_inputs(self, row: int, amount: float) -> dict[int, float]:
        """What making `amount` of a product takes of each other one."""
        assert self._solved.solution.background
        columns = self._columns
        start, end = columns.indptr[self._solved.solution.background.maker[row] :][:2]
        column = dict(zip(columns.indices[start:end].tolist(), columns.data[start:end].tolist(), strict=True))
        made = column.pop(row, 0.0)
        return {other: -entry * amount / made for other, entry in column.items()} if made else {}


if TYPE_CHECKING:
    import pandas as pd

VIEWS = ("path", "activity", "flow")
_OWN = Text("the plant's own gases and factors")
_REST = Text("the rest of the background")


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
    import pandas as pd

    solved = calculation(study, project=project, **options)
    frame = pd.DataFrame(
        map(asdict, parts(solved, by, depth, cutoff)), columns=[item.name for item in fields(BackgroundContribution)]
    )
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
    return SupplyChainContributions(solved, solved.footprint, by, parts(solved, by, depth, cutoff, lang))


def parts(solved: Calculation, by: str, depth: int, cutoff: float, lang: str = "en") -> list[BackgroundContribution]:
    background = solved.solution.background
    if by not in VIEWS:
        raise refusal(
            Text("Contributions cannot be shown by '{by}'.", by=by),
            Text("Use one of {views}.", views=quoted(VIEWS)),
        )
    if depth < 1 or not 1e-6 <= cutoff <= 1:
        raise refusal(Text("The depth is at least 1, and the cutoff from 0.000001 to 1."))
    smallest = cutoff * solved.gross
    if by == "path":
        return list(SupplyTree(solved, depth, smallest, lang).parts())

    def largest(listed: Iterable[BackgroundContribution]) -> list[BackgroundContribution]:
        counting = (part for part in listed if part.value and abs(part.value) >= smallest)
        return sorted(counting, key=lambda part: -abs(part.value))

    foreground = list(_of_the_plant(solved, by))
    own, shown = sum((part.value for part in foreground), 0.0), largest(foreground)
    found = [BackgroundContribution(1, _OWN(lang), "", "", "", own, own - sum(part.value for part in shown)), *shown]
    if background:
        shown = largest((_by_activity if by == "activity" else _by_flow)(solved, background))
        rest = solved.footprint - own - sum(part.value for part in shown)
        found += [*shown, BackgroundContribution(1, _REST(lang), "", "", "", rest, rest)]
    return found


def _of_the_plant(solved: Calculation, by: str) -> Iterator[BackgroundContribution]:
    """The plant's elementary flows by substance, or by the process or typed data set that has them."""
    table, solution = solved.table, solved.solution
    values = table.static * solution.supply[table.consumer] * solution.scores[table.supplier]
    summed: dict[tuple[str, str], float] = defaultdict(float)
    for supplier, consumer, value in zip(table.supplier, table.consumer, values.tolist(), strict=True):
        if isinstance(flow := table.nodes[supplier], Elementary):
            summed[(flow.substance, flow.compartment) if by == "flow" else (table.activities[consumer].name, "")] += (
                value
            )
    for (name, compartment), value in summed.items():
        yield BackgroundContribution(2, name, "", compartment, "", value, value)


def _by_activity(solved: Calculation, background: Background) -> Iterator[BackgroundContribution]:
    values = (background.biosphere_matrix.T @ background.factors(solved.method)) * solved.solution.background_supply
    for column in np.flatnonzero(values):
        yield background_part(1, background.activities[column], float(values[column]))


def _by_flow(solved: Calculation, background: Background) -> Iterator[BackgroundContribution]:
    values = (background.biosphere_matrix @ solved.solution.background_supply) * background.factors(solved.method)
    summed: dict[tuple[str, str, str], float] = defaultdict(float)
    for row in np.flatnonzero(values):
        flow = background.flows[row]
        summed[flow.name, flow.compartment, flow.key[0]] += float(values[row])
    for (name, compartment, database), value in summed.items():
        yield BackgroundContribution(1, name, "", compartment, database, value, value)
