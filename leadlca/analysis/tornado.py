"""How the footprint answers when each input moves alone."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from leadlca.analysis.montecarlo.inputs import UncertainInputs, uncertain_inputs
from leadlca.findings import Cell, refusal
from leadlca.flowsheet.amounts import (
    amount,
    assay_of,
    description,
    has_formula,
    is_main_figure,
    prefixed,
    title_of,
    uncertainty_of,
)
from leadlca.flowsheet.expressions import ONE, Derived, Floats, Input
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.flowsheet.graph import FlowNode
from leadlca.flowsheet.meters import Unmetered
from leadlca.lca.calculation import Calculation
from leadlca.lca.model import Model
from leadlca.lca.perturbation import Move
from leadlca.study.factors import Dataset
from leadlca.study.main_figure import main_field
from leadlca.study.rows import Flow
from leadlca.study.schema import Row, columns
from leadlca.study.vocabulary import PRODUCT_ROLES
from leadlca.study.what_if import Parameter
from leadlca.text import Text, verbatim

STEP = 0.1

_MOST_BARS = 12
_HALVINGS, _CONSTRAINED_HALVINGS = 20, 6
_Intervals = dict[Input, tuple[float, float]]  # the footprints at each input's 2.5 and 97.5 percentiles
_KINDS = {
    "parameter": Text("parameter"),
    "amount": Text("amount"),
    "factor": Text("factor"),
    "fuel": Text("CO2 factor"),
    "price": Text("price"),
    "transport": Text("transport"),
}


@dataclass(frozen=True)
class Swing:
    label: Text
    kind: str  # that of its row's main figure; or `assay`, or `property` for any other figure
    cell: Cell
    value: float
    low: float  # the footprint with the input a step lower
    high: float  # and a step higher
    moves: tuple[float, float]  # the relative steps, which a limit such as 100 % or a loop's gain of 1 can cut short
    interval: tuple[float, float] | None = None  # the footprints at the input's 2.5 and 97.5 percentiles

    @property
    def width(self) -> float:
        return abs(self.high - self.low)


def name_of(calculation: Calculation, row: Row) -> Text:
    """An embedded row has a name in both languages."""
    entry = calculation.sheet.plant.lookup.defaults.entry(row)
    return entry.name if entry else title_of(row)


def figure_label(calculation: Calculation, figure: Input) -> Text:
    """Of a row's main figure, one of its assays, or a fuel's calorific value."""
    if figure.field == "ncv":
        return label_of(calculation, figure.row, Text("calorific value"))
    return label_of(
        calculation, figure.row, Text("{element} assay", element=figure.field) if assay_of(figure) else None
    )


def label_of(calculation: Calculation, row: Row, what: Text | None = None) -> Text:
    name = name_of(calculation, row)
    if study := calculation.sheet.supplier_with(row):
        name = prefixed(study.name, name)
    if what is None:
        is_output = isinstance(row, Flow) and row.role in PRODUCT_ROLES
        what = Text("output") if is_output else _KINDS[description(row).kind]
    return Text("{name} ({what})", name=name, what=what)


def with_row(label: Text, cell: Cell) -> Text:
    """For a label that several rows have."""
    return label + verbatim(f"[{cell.line}]")


@dataclass(frozen=True)
class _Bar:
    """What one bar of the tornado moves."""

    label: Text
    kind: str
    cell: Input
    along: tuple[Input, ...] = ()  # move by the same factor
    giving_way: tuple[Input, ...] = ()  # the other shares of its whole
    most: float = math.inf

    def move(self, step: float) -> Move:
        value = self.cell.value
        others = {share: share.value * (100 - value * (1 + step)) / (100 - value) for share in self.giving_way}
        return others | {cell: cell.value * (1 + step) for cell in (self.cell, *self.along)}


def tornado(model: Model, uncertain: UncertainInputs, *, step: float = STEP) -> tuple[Swing, ...]:
    """Every parameter, amount, factor, price, distance, assay and other figure, widest swing first.

    The allocation rules stay as they are.
    """
    calculation = model.calculation
    figures, intervals = list(_main_figures(calculation)), _intervals(model, uncertain)
    swings = _swings(model, figures, step, intervals) + _parameter_swings(model, step, intervals)
    properties = [bar for figure in _figures_of_rows(calculation.sheet) for bar in _properties(calculation, figure.row)]
    return _ranked(swings + _swings(model, properties, step, {}, constrained=True))


def levers(model: Model, uncertain: UncertainInputs | None = None, *, step: float = STEP) -> tuple[Swing, ...]:
    """The tornado of what a plant can really change: an intermediate moves where it is made and used, together.

    The product's own output is no lever, as it only divides the burden.
    """
    calculation, sheet, bars = model.calculation, model.calculation.sheet, []
    passed_on = {row: stream for stream in sheet.streams.values() if stream.used for row in stream.weighed}
    declared = sheet.streams[FlowNode("product", sheet.product)]
    for bar in _main_figures(calculation):
        closes_a_balance = isinstance(bar.cell, Derived) and not has_formula(bar.cell.row, bar.cell.field)
        if closes_a_balance or isinstance(bar.cell.row, Unmetered) or bar.cell.row in declared.made:
            continue
        stream = passed_on.get(bar.cell.row) if isinstance(bar.cell.row, Flow) else None
        if stream is None:
            bars.append(bar)
        elif stream is not declared and bar.cell.row is (stream.made or stream.used)[0]:
            label = Text("{name} ({what})", name=stream.node.name, what=Text("made and used"))
            bars.append(replace(bar, label=label, along=tuple(map(amount, stream.weighed))))
    intervals = _intervals(model, uncertain_inputs(calculation) if uncertain is None else uncertain)
    parameters = {swing.cell: swing for swing in _parameter_swings(model, step, intervals)}

    def repeats_a_parameter(bar: _Bar, swing: Swing) -> bool:
        named = (parameters[used.cell] for used in bar.cell.operands[0].inputs if used.cell in parameters)
        return any(math.isclose(other.low, swing.low) and math.isclose(other.high, swing.high) for other in named)

    swings = zip(bars, _swings(model, bars, step, intervals), strict=True)
    own = [swing for bar, swing in swings if not (isinstance(bar.cell, Derived) and repeats_a_parameter(bar, swing))]
    return _ranked([*own, *parameters.values()])


def widest_levers(model: Model, uncertain: UncertainInputs | None = None, *, step: float = STEP) -> list[Swing]:
    """The largest levers, as `sensitivity`, the reports and the page name them."""
    noise = 1e-6 * abs(model.calculation.without_credits)
    return [swing for swing in levers(model, uncertain, step=step)[:_MOST_BARS] if swing.width > noise]


def _parameter_swings(model: Model, step: float, intervals: _Intervals) -> list[Swing]:
    """Of the parameters that are numbers: all that rests on each moves with it, as far as the study stays valid."""
    free = (row for row in model.calculation.study.parameters if row.value and not row.formulas)
    bars = [_Bar(label_of(model.calculation, row), "parameter", amount(row)) for row in free]
    return _swings(model, bars, step, intervals, constrained=True)


def interval_footprints(model: Model, inputs: UncertainInputs) -> Floats:
    """(2, inputs): the footprint with each uncertain input alone at its 2.5 and at its 97.5 percentile."""
    ends = inputs.distributions.quantiles(np.tile([0.025, 0.975], (len(inputs), 1))).T.tolist()
    moves = ([{cell: value} for cell, value in zip(inputs.cells, end, strict=True)] for end in ends)
    return np.array(list(map(model.evaluate_moves, moves)))


def _intervals(model: Model, inputs: UncertainInputs) -> _Intervals:
    ends = zip(inputs.cells, *interval_footprints(model, inputs).tolist(), strict=True)
    return {cell: (low, high) for cell, low, high in ends if math.isfinite(low) and math.isfinite(high)}


def _ranked(swings: list[Swing]) -> tuple[Swing, ...]:
    alike = Counter(swing.label for swing in swings)
    swings = [
        replace(swing, label=with_row(swing.label, swing.cell)) if alike[swing.label] > 1 else swing for swing in swings
    ]
    # Rounded, so that equal swings are ordered by name and not by the noise of their sums.
    return tuple(sorted(swings, key=lambda swing: (-float(f"{swing.width:.9e}"), swing.label.en)))


def _swings(
    model: Model, bars: list[_Bar], step: float, intervals: _Intervals, *, constrained: bool = False
) -> list[Swing]:
    if not isinstance(step, int | float) or not 0 < step < 1:
        raise refusal(Text("The step must lie between 0 and 100 %."))
    rises = [step if bar.most == math.inf else min(step, bar.most / bar.cell.value - 1) for bar in bars]
    (low, down), (high, up) = (_stepped(model, bars, steps, constrained) for steps in ([-step] * len(bars), rises))
    return [
        Swing(
            bar.label,
            bar.kind,
            bar.cell.cell,
            bar.cell.value,
            low[at],
            high[at],
            (down[at], up[at]),
            None if bar.along else intervals.get(bar.cell),
        )
        for at, bar in enumerate(bars)
    ]


def _stepped(model: Model, bars: list[_Bar], steps: list[float], constrained: bool) -> tuple[list[float], list[float]]:
    """The footprint with each bar moved, and the steps: halved for as long as the study would have no result."""
    footprints, taken, wanted = np.full(len(bars), model.perturbations.static), np.zeros(len(bars)), np.array(steps)
    left = np.arange(len(bars))
    for _ in range(_CONSTRAINED_HALVINGS if constrained else _HALVINGS):
        found = model.evaluate_moves([bars[at].move(wanted[at]) for at in left], constrained=constrained)
        possible = np.isfinite(found)
        footprints[left[possible]], taken[left[possible]] = found[possible], wanted[left[possible]]
        left, wanted = left[~possible], wanted / 2
        if not left.size:
            break
    return footprints.tolist(), taken.tolist()


def _figures_of_rows(sheet: Flowsheet) -> Iterator[Input]:
    """The main figure of each row but the parameters. An average's amounts are weights, and none moves alone."""
    held = (Parameter, Flow) if sheet.settings.is_average else Parameter
    return (figure for figure in sheet.inputs if is_main_figure(figure) and not isinstance(figure.row, held))


def _main_figures(calculation: Calculation) -> Iterator[_Bar]:
    for figure in _figures_of_rows(calculation.sheet):
        if not _is_tied(calculation.sheet, figure):
            yield _Bar(label_of(calculation, figure.row), description(figure.row).kind, figure)


def _is_tied(sheet: Flowsheet, figure: Input) -> bool:
    """Whether a formula holds an amount in balance with others, or at zero, so that it is not moved alone."""
    if not isinstance(figure, Derived) or (figure.value and uncertainty_of(figure)):
        return False
    return not figure.value or (
        isinstance(figure.row, Flow) and figure.row in sheet.links and sheet.links[figure.row].node in sheet.streams
    )


def _properties(calculation: Calculation, row: Row) -> Iterator[_Bar]:
    """The other figures of a row that can bear on the result."""
    sheet = calculation.sheet
    if row.embedded:
        return
    row_type: type = type(row)
    for name, column in columns(row_type).items():
        value = getattr(row, name) if column.kind in ("number", "percent") and name != main_field(row) else None
        if value and not (name == "share" and value == 100):
            others = (
                tuple(Input(sibling, name, sibling.share) for sibling in _same_whole(sheet, row) if sibling.share)
                if name == "share"
                else ()
            )
            label, most = label_of(calculation, row, column.header), 100 if column.kind == "percent" else column.high
            yield _Bar(label, "property", Input(row, name, value), giving_way=others, most=most)
    if isinstance(row, Flow):
        allocation, link = sheet.allocations.get(sheet.plant.process_of[row]), sheet.links[row]
        weight = allocation.weights.get(link.node, ONE) if allocation else ONE
        weighed = (cell.field for cell in weight.inputs if cell.row is row)
        counted = {"C", *(dataset.per for dataset in link.mix), *weighed}
        for element in sorted(symbol for symbol in counted if row.assays.get(symbol)):
            label = label_of(calculation, row, Text("{element} assay", element=element))
            yield _Bar(label, "assay", Input(row, element, row.assays[element]), most=1.0)


def _same_whole(sheet: Flowsheet, row: Row) -> list[Flow | Dataset]:
    """The other rows whose shares add up to 100 with this one's."""
    rows: Sequence[Flow | Dataset] = sheet.plant.lookup.own_dataset(row.name) if isinstance(row, Dataset) else ()
    return [
        sibling
        for sibling in (sheet.plant.rows[sheet.plant.process_of[row]] if isinstance(row, Flow) else rows)
        if sibling is not row
    ]
