"""Each scenario's saving and its cost, alone and one after another."""

from functools import partial

from leadlca.analysis.abatement import Saving
from leadlca.analysis.effects import change_of
from leadlca.analysis.scenarios import CurveStep, Scenarios
from leadlca.present.charts import CostCurve, Words
from leadlca.present.document import Content, Described, Lines, Paragraph, Picture, ResultTable
from leadlca.present.wording import Figures, from_to, relative, rounded
from leadlca.text import NO_TEXT, Text, in_context, percent

rough = partial(rounded, digits=3)  # tonnes and costs
NO_FIGURE = Text("No scenario has both a cost and a saving.")


def describe(result: Scenarios) -> Described:
    figure = Figures(result.calculation)
    yield Text("The site's total is {total} t CO2e.", total=rough(result.total_t))
    yield cost_curve(result)
    yield ranking(result, figure)
    if len(result.steps) > 1:
        rows = [[step.scenario, *_figures(step, figure), rough(step.cumulative_t)] for step in result.steps]
        caption, sheet = Text("One after another, the cheapest first"), in_context("sheet", "One after another")
        yield ResultTable(caption, [*_columns(result, figure), Text("saved so far")], rows, sheet=sheet)
    yield Paragraph(Lines(*result.notes), "note")


def _cost_header(result: Scenarios) -> Words:
    return f"{result.currency}/t CO2e" if result.currency else Text("cost per t CO2e")


def _columns(result: Scenarios, figure: Figures) -> list[Words]:
    return [
        Text("scenario"),
        figure.unit,
        Text("saved, t CO2e"),
        Text("annual cost, with investment"),
        _cost_header(result),
    ]


def _figures(saving: Saving | CurveStep, figure: Figures) -> list[Content]:
    return [figure(saving.footprint), *map(rough, (saving.saved_t, saving.annual_cost, saving.cost_per_t))]


def ranking(result: Scenarios, figure: Figures) -> ResultTable:
    rows: list[list[Content]] = [[Text("as it is"), figure(result.footprint)]]
    for name, saving in result.savings.items():
        rows.append([name, *_figures(saving, figure), relative(change_of(saving.footprint, result.footprint))])
        if ends := saving.saved_interval:
            rows[-1] += percent(saving.probability_saves), from_to(*map(rough, ends))
    return ResultTable(
        Text("Each against the study as it is"),
        [*_columns(result, figure), Text("change"), Text("chance that it saves"), Text("95 % of savings")],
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
