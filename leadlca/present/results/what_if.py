"""What if: a study's parameters, the value that meets a target, a sweep, and each scenario's saving and cost."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from leadlca.analysis.effects import change_of
from leadlca.present.document import (
    NOTHING,
    Chart,
    Content,
    Described,
    Lines,
    Paragraph,
    Picture,
    ResultTable,
    Words,
    faint,
    strong,
)
from leadlca.present.figures import CostCurve, Curves, HeatMap
from leadlca.present.wording import Figures, from_to, relative, rounded
from leadlca.study.formulas import rounded_value
from leadlca.text import NO_TEXT, Number, Text, in_context, joined, percent, significant

if TYPE_CHECKING:  # a command loads only its own analysis
    from leadlca.analysis.goal_seeking import GoalSeek
    from leadlca.analysis.parameters import Parameters
    from leadlca.analysis.scenarios import CurveStep, Saving, Scenarios
    from leadlca.analysis.sweeping import Sweep

_SHOWN = 41  # points of a sweep
_MOST_LINES, _MOST_COLOURS = 7, 10
NO_FIGURE_OF_SWEEP = Text("The grid has too many dimensions for one plot.") + Text(
    "Sweep two parameters, or give the others {count} combinations at most.", count=_MOST_COLOURS
)
NO_FIGURE_OF_SCENARIOS = Text("No scenario has both a cost and a saving.")
rough = partial(rounded, digits=3)  # tonnes and costs


def _value(value: float) -> Number:
    return Number(value, rounded_value(value))


def describe_parameters(result: Parameters) -> Described:
    rows: list[list[Content]] = []
    for row in result.parameters.values():
        to_try = row.formula or f"{rounded_value(row.low or 0)}..{rounded_value(row.high or 0)}"
        remarks = Lines(to_try, row.note and faint(row.note))
        rows.append([row.name, _value(row.value), row.unit, remarks, row.uncertainty or ""])
    columns = [Text("parameter"), Text("value"), Text("unit"), Text("range to try, or formula"), Text("uncertainty")]
    yield ResultTable(NO_TEXT, columns, rows) if rows else Text("The study has no parameters.")


def describe_goal_seek(result: GoalSeek) -> Described:
    as_it_stands = Text(
        "As it stands, {name} is {value:.6g} and the footprint {footprint} {unit}.",
        name=result.parameter,
        value=result.own_value,
        footprint=significant(result.calculation.footprint),
        unit=result.unit,
    )
    yield Lines(strong(result.outcome), as_it_stands)


def describe_sweep(result: Sweep) -> Described:
    figure, outcomes, count = Figures(result.calculation), result.outcomes, result.points.shape[1]
    flips = len(set(outcomes.allocation) - {""}) > 1
    shown = np.arange(count) if count <= _SHOWN else np.linspace(0, count - 1, _SHOWN // 2 + 1).round().astype(int)
    rows = []
    for at in shown.tolist():
        footprint, gross, *_, total = outcomes.figures[:, at].tolist()
        figures = [NOTHING] * 3
        if math.isfinite(footprint):
            figures = [figure(footprint), figure(gross), "" if math.isnan(total) else significant(total)]
        rows.append([*map(_value, result.points[:, at].tolist()), *figures, *[outcomes.allocation[at]] * flips])
    columns: list[Words] = [joined(filter(None, (row.name, row.unit))) for row in result.parameters]
    columns += [figure.unit, Text("without credits"), Text("site, t CO2e"), *[Text("allocation")] * flips]
    cut = Text("{shown} of {count:,} points are shown; --output writes them all.", shown=len(shown), count=count)
    yield ResultTable(NO_TEXT, columns, rows, note=cut if len(shown) < count else NO_TEXT)
    if chart := _chart(result, figure):
        yield Picture(Text("The footprint over the grid"), chart, kind="sweep")


def _chart(result: Sweep, figure: Figures) -> Chart | None:
    """Lines over the parameter with the most values; a map where two parameters have many."""
    order = sorted(range(len(result.axes)), key=lambda at: -len(result.axes[at]))
    shape, sorting = [len(axis) for axis in result.axes], np.ix_(*(np.argsort(axis) for axis in result.axes))
    footprints = (result.outcomes.footprints * figure.scale).reshape(shape)[sorting].transpose(order)
    rules = result.outcomes.allocation.reshape(shape)[sorting].transpose(order)
    rows, axes = [result.parameters[at] for at in order], [np.sort(result.axes[at]) for at in order]
    names = [f"{row.name}, {row.unit}" if row.unit else row.name for row in rows]
    count = footprints.size // len(axes[0])
    if count > _MOST_LINES and count == len(axes[1]):
        return HeatMap(axes[0], axes[1], footprints.reshape(len(axes[0]), -1), (names[0], names[1]), figure.unit)
    if count > _MOST_COLOURS:
        return None
    lines = []
    for place in np.ndindex(footprints.shape[1:]):
        others = zip(rows[1:], axes[1:], place, strict=True)
        settings = (f"{row.name} = {rounded_value(axis[at])}" for row, axis, at in others)
        line, rule = footprints[(slice(None), *place)], rules[(slice(None), *place)]
        breaks = np.flatnonzero(rule[1:] != rule[:-1]) + 1  # no line joins two allocation rules
        name = ", ".join(settings) if count > 1 else ""
        lines.append((name, np.insert(axes[0], breaks, np.nan), np.insert(line, breaks, np.nan)))
    mark = (Text("as it is"), rows[0].value) if axes[0][0] < rows[0].value < axes[0][-1] else None
    return Curves(lines, (names[0], figure.unit), mark)


def describe_scenarios(result: Scenarios) -> Described:
    figure = Figures(result.calculation)
    yield Text("The site's total is {total} t CO2e.", total=rough(result.total_t))
    yield cost_curve(result)
    yield ranking(result, figure)
    if len(result.steps) > 1:
        rows = [[step.scenario, *_saving_figures(step, figure), rough(step.cumulative_t)] for step in result.steps]
        caption, sheet = Text("One after another, the cheapest first"), in_context("sheet", "One after another")
        yield ResultTable(caption, [*_saving_columns(result, figure), Text("saved so far")], rows, sheet=sheet)
    yield Paragraph(Lines(*result.notes), "note")


def _cost_header(result: Scenarios) -> Words:
    return f"{result.currency}/t CO2e" if result.currency else Text("cost per t CO2e")


def _saving_columns(result: Scenarios, figure: Figures) -> list[Words]:
    costs = Text("annual cost, with investment"), _cost_header(result)
    return [Text("scenario"), figure.unit, Text("saved, t CO2e"), *costs]


def _saving_figures(saving: Saving | CurveStep, figure: Figures) -> list[Content]:
    return [figure(saving.footprint), *map(rough, (saving.saved_t, saving.annual_cost, saving.cost_per_t))]


def ranking(result: Scenarios, figure: Figures) -> ResultTable:
    rows: list[list[Content]] = [[Text("as it is"), figure(result.footprint)]]
    for name, saving in result.savings.items():
        rows.append([name, *_saving_figures(saving, figure), relative(change_of(saving.footprint, result.footprint))])
        if ends := saving.saved_interval:
            rows[-1] += percent(saving.probability_saves), from_to(*map(rough, ends))
    return ResultTable(
        Text("Each against the study as it is"),
        [*_saving_columns(result, figure), Text("change"), Text("chance that it saves"), Text("95 % of savings")],
        rows,
        note=Text("On {draws:,} shared draws", draws=result.draws) if result.draws else NO_TEXT,
        stub=int(bool(result.draws)),
        sheet=in_context("sheet", "Each alone"),
    ).with_columns(range(8 if result.draws else 6))


def cost_curve(result: Scenarios) -> Picture | None:
    steps = [(step.scenario, step.saved_t, step.cost_per_t) for step in result.steps]
    labels = Text("t CO2e saved at the site, one scenario after another"), _cost_header(result)
    caption = Text("Marginal abatement cost curve")
    return Picture(caption, CostCurve(steps, labels, rough), kind="abatement") if steps else None
