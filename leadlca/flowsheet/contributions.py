"""Where the footprint arises, line by line, and the breakdowns that add those lines up."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from weakref import WeakKeyDictionary

import numpy as np

from leadlca.findings import refusal
from leadlca.flowsheet.allocation import as_weighed
from leadlca.flowsheet.amounts import has_formula
from leadlca.flowsheet.exchanges import ExchangeTable, Total
from leadlca.flowsheet.expressions import Floats, Indices, Mask
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.graph import Elementary, Line, Scope
from leadlca.flowsheet.substitution import Substitution
from leadlca.grouping import summed
from leadlca.standards.profile import Breakdown, Bucket
from leadlca.study.booking import bookings_of
from leadlca.study.rows import Process
from leadlca.study.vocabulary import ENERGY_ROLES, MINE_STAGES, RECYCLED_ORIGINS, SCRAP_STAGES, STAGES
from leadlca.text import Text, in_context, joined, listed

KIND_LABELS = {
    "direct": Text("direct"),
    "supply": Text("supply"),
    "transport": Text("transport"),
    "waste": in_context("kind of contribution", "waste"),
    "credit": Text("credit"),
}
RECORD_KEYS = ("process", "flow", "kind", "scope", "value", "dataset", "cells", "id")
_MOST_LINES = 500  # of a ledger, for one row; the audit workbook has them all
_TOLERANCE = 1e-8  # of the gross burden, since credits may nearly cancel it
# Shown apart, so that no step is blamed for what arose before it.
BOUGHT_FEED = Bucket("bought feed", Text("bought feed"), kinds={"supply", "credit"}, roles={"feed"})
_ORDER: tuple[Scope, ...] = ("credits", "scope1", "scope2")  # a line of one is split only into those before it


class SupplierScopes:
    """The parts of suppliers' burdens that keep their scope in the buyer's result, such as their credits.

        part of an activity's score in a scope = Σ amount × score, over its lines of that scope
                                               + Σ amount × the same part of the activities that it takes from

    It holds only arrays, so it can be sent to a worker.
    """

    def __init__(self, table: ExchangeTable) -> None:
        def of_exchanges(of_totals: Iterable[object]) -> Mask:
            return np.array(list(map(bool, of_totals)))[table.total_index]

        self._supplier, self._consumer = table.supplier, table.consumer
        self.scopes = [scope for scope in _ORDER if any(scope in term.split for term in table.totals)]
        self._arising: dict[Scope, Indices] = {}
        self._passing: dict[Scope, Substitution] = {}
        self._is_split = {scope: of_exchanges(scope in term.split for term in table.totals) for scope in self.scopes}
        for scope, is_split in self._is_split.items():
            arises = of_exchanges(
                term.study and term.own_line and term.own_line.scope == scope for term in table.totals
            )
            upstream = of_exchanges(term.study or term.users[0] in table.joined for term in table.totals)
            passes = upstream & (is_split | of_exchanges(term.own_line is None for term in table.totals))
            self._arising[scope] = np.flatnonzero(arises)
            self._passing[scope] = Substitution(
                np.flatnonzero(passes), table.supplier, table.consumer, 1 / table.outputs
            )

    def scores(self, amounts: Floats, scores: Floats) -> dict[Scope, Floats]:
        """From (exchanges, draws) and (nodes, draws): each scope's (nodes, draws) part of the suppliers' scores."""
        found: dict[Scope, Floats] = {}
        for scope in self.scopes:
            arising = self._arising[scope]
            own = scores[self._supplier[arising]]
            for other, part in found.items():
                own -= part[self._supplier[arising]] * self._is_split[other][arising, None]
            found[scope] = np.zeros(scores.shape)
            np.add.at(found[scope], self._consumer[arising], amounts[arising] * own)
            self._passing[scope].solve(found[scope], amounts)
        return found


_COMPILED: WeakKeyDictionary[ExchangeTable, SupplierScopes] = WeakKeyDictionary()


def supplier_scopes(table: ExchangeTable) -> SupplierScopes:
    if table not in _COMPILED:
        _COMPILED[table] = SupplierScopes(table)
    return _COMPILED[table]


def line_terms(table: ExchangeTable, scores: Floats) -> Iterator[tuple[Line, Total, float]]:
    """Each of the study's own lines with each of its totals, and what one unit of that total adds to the line."""
    kept, score = supplier_scopes(table).scores(table.static[:, None], scores[:, None]), scores.tolist()
    for term in table.totals:
        if term.line:
            parts = {line: float(kept[scope][term.node, 0]) for scope, line in term.split.items()}
            yield term.line, term, score[term.node] - sum(parts.values())
            yield from ((line, term, part) for line, part in parts.items())


@dataclass(frozen=True, eq=False)
class Contribution:
    """One line's part of the result, per kg of the declared product."""

    line: Line
    value: float
    amounts: Mapping[int, float]  # node -> how much of it, in that node's unit; a credit's is negative
    gases: Mapping[str, float]  # the line's own emissions, each as its part of `value`

    @property
    def cells(self) -> list[str]:
        line = self.line
        rows = (line.flow, line.transport, line.fuel, line.dataset)
        booked = (name for booking in bookings_of(line.flow) for name in booking.line_names(_MOST_LINES))
        return [*(name for row in rows if row for name in row.cell().lines), *booked]

    @property
    def record(self) -> dict[str, object]:
        """As a row of a result's table."""
        line = self.line
        dataset = line.dataset.name if line.dataset else None
        values = (line.process.name, line.flow.name, line.kind, line.scope, self.value, dataset, self.cells)
        return dict(zip(RECORD_KEYS, (*values, line.flow.id or None), strict=True))


def contributions(table: ExchangeTable, supply: Floats, scores: Floats) -> tuple[Contribution, ...]:
    """Each line's value: Σ supply of the user × amount of the exchange × score of the node that it takes."""
    per_exchange = supply[table.consumer] * table.static
    taken = dict(zip(table.totals, np.bincount(table.total_index, per_exchange).tolist(), strict=True))
    by_line: dict[Line, dict[int, tuple[float, float]]] = {}
    for line, term, score in line_terms(table, scores):
        by_line.setdefault(line, {})[term.node] = taken[term], score
    found = []
    for line, terms in by_line.items():
        amounts = {node: amount for node, (amount, _) in terms.items()}
        parts = {node: amount * score + 0.0 for node, (amount, score) in terms.items()}  # + 0.0: no negative zero
        gases = {
            flow.substance: part for node, part in parts.items() if isinstance(flow := table.nodes[node], Elementary)
        }
        found.append(Contribution(line, sum(parts.values()), amounts, gases))
    return tuple(found)


def added_up(
    parts: Iterable[Contribution], name_of: Callable[[Line], str], names: Iterable[str] = ()
) -> dict[str, float]:
    """Totals by name, starting with `names` at zero."""
    return summed(((name_of(part.line), part.value) for part in parts), names)


def sorter(sheet: Flowsheet, breakdown: Breakdown) -> Callable[[Line], Bucket]:
    """Gives the bucket of a breakdown that takes a line."""
    work = sheet.once(_works) if any(bucket.works for bucket in breakdown) else {}

    @cache
    def first_taking(**facts: str) -> Bucket:
        return next(bucket for bucket in breakdown if bucket.takes(**facts))

    def bucket_of(line: Line) -> Bucket:
        row, process = line.flow, line.process
        facts = {"stage": process.stage, "work": work.get(process, ""), "role": row.role, "origin": row.origin}
        return first_taking(kind=line.kind, scope=line.scope, control=process.control, span=process.span, **facts)

    return bucket_of


def _works(sheet: Flowsheet) -> dict[Process, str]:
    """`energy` for a process that makes only power or heat, `scrap` for one whose new feed is all recycled."""
    plant, streams = sheet.plant, sheet.streams
    energy = {
        end
        for end, stream in streams.items()
        if stream.unit.dimension == "energy" or any(row.role in ENERGY_ROLES for row in stream.used)
    }
    harmless = {  # made feed that brings no ore with it
        end
        for end, stream in streams.items()
        if end.kind == "internal" or all(plant.process_of[row].stage in SCRAP_STAGES for row in stream.made)
    }
    works = {}
    for process, bearer in plant.host.items():
        made = {sheet.links[row].node for row in plant.live(bearer, "product")}
        feed = [(row, sheet.links[row].node) for row in plant.live(process, "feed")]
        origins = {row.origin for row, end in feed if end not in streams}
        if made and made <= energy:
            works[process] = "energy"
        elif origins and origins <= RECYCLED_ORIGINS and all(end in harmless for _, end in feed if end in streams):
            works[process] = "scrap"
    return works


def is_dormant(part: Contribution) -> bool:
    """Whether a line is there only because a formula that gives zero keeps its terms."""
    line = part.line
    figures = (
        (line.flow, "amount"),
        (line.dataset, "share"),
        *((line.transport, name) for name in ("share", "distance", "amount")),
    )
    return not part.value and any(row and has_formula(row, name) and not getattr(row, name) for row, name in figures)


def arising(table: ExchangeTable, scores: Floats) -> Floats:
    """The period's burden of each line's totals, before any allocation. That of stock arose earlier."""
    return np.array([term.amount.value * scores[term.node] for term in table.totals if term.arises])


@np.errstate(over="ignore", invalid="ignore")  # an overflow fails the assertion
def assert_conserved(sheet: Flowsheet, scores: Floats) -> None:
    """Every run asserts that what leaves the plant carries exactly the plant's burden.

    One side is the rows before any allocation; the other is the solved footprint of all that is not used again.
    """
    table = sheet.table
    burdens = np.array([term.amount.value * scores[term.node] for term in table.totals if term.line])
    made = {index: activity for index, activity in table.own_activities.items() if activity.kind != "dataset"}
    carried = [activity.output.value * scores[index] for index, activity in made.items()]
    used = (term for term in table.totals if term.node in made)
    carried += [-term.amount.value * as_weighed(made[term.node]).value * scores[term.node] for term in used]
    total, leaving = float(burdens.sum()), float(np.sum(carried))
    gross = np.abs(burdens).sum() + np.abs(carried).sum()
    if not (np.isfinite(gross) and abs(total - leaving) <= _TOLERANCE * gross):
        raise refusal(
            Text(
                "The burden is not conserved: {total:.9g} arises in the plant and {leaving:.9g} leaves it.",
                total=total,
                leaving=leaving,
            ),
            Text("Look for an absurdly large or small amount. If there is none, please report this as a fault."),
        )


def _is_bought_feed(line: Line) -> bool:
    """Whether a line is the supplier's burden of a feed, which arises before the process that takes it in."""
    return line.kind in BOUGHT_FEED.kinds and line.flow.role in BOUGHT_FEED.roles


def stage_label(name: str) -> Text:
    """The label of a stage of `plant_stages`."""
    return BOUGHT_FEED.label if name == BOUGHT_FEED.name else joined(map(STAGES.label, name.split("+")), " + ")


def plant_stages(*sheets: Flowsheet) -> Breakdown:
    """Bought feed, then the processes' stages in the order of the route. Stages that one process joins stay joined."""
    order = list(STAGES)
    spans = sorted(
        {process.span for sheet in sheets for process in sheet.plant.rows},
        key=lambda span: list(map(order.index, span.split("+"))),
    )
    buys_feed = any(term.line and _is_bought_feed(term.line) for sheet in sheets for term in sheet.table.totals)
    return (BOUGHT_FEED,) * buys_feed + tuple(Bucket(span, stage_label(span), spans={span}) for span in spans)


def by_step(parts: Iterable[Contribution], processes: Iterable[str]) -> dict[Text | str, list[Contribution]]:
    """The contributions of each named process, after those of bought feed if it has a burden."""
    steps: dict[Text | str, list[Contribution]] = {BOUGHT_FEED.label: [], **{name: [] for name in processes}}
    for part in parts:
        steps[BOUGHT_FEED.label if _is_bought_feed(part.line) else part.line.process.name].append(part)
    if not any(part.value for part in steps[BOUGHT_FEED.label]):
        del steps[BOUGHT_FEED.label]
    return steps


def counted_elsewhere(sheet: Flowsheet, parts: Iterable[Contribution]) -> Iterator[Text]:
    """Where mining and milling are counted, if they are no steps of their own."""
    mined = (part.line for part in parts if part.value and _is_bought_feed(part.line))
    if feed := listed(line.flow.name for line in mined if line.flow.origin == "primary"):
        yield Text(
            "The mining and other steps behind {feed} lie inside {feed:its data set|their data sets}, and cannot "
            "be shown apart.",
            feed=feed,
        )
    for process in sheet.upstream if sheet.plant.profile.stages else ():
        if len(process.stages) > 1 and not (MINE_STAGES | {"collection"}).isdisjoint(process.stages):
            yield Text(
                "The process {name} spans several stages ({stages}), and counts as {stage}.",
                name=process.name,
                stages=listed(map(STAGES.label, process.stages)),
                stage=STAGES.label(process.stage),
            )
