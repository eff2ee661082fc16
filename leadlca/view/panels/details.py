"""The plant's diagrams, and what a click shows: a process's rows and allocation, or a contribution's formula."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from markupsafe import Markup
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from leadlca.flowsheet.contributions import KIND_LABELS, Contribution
from leadlca.flowsheet.expressions import Expression, Input, inputs_of
from leadlca.flowsheet.graph import Activity, Elementary, Node
from leadlca.flowsheet.tracing import element_balance
from leadlca.lca.calculation import Calculation
from leadlca.present.breakdowns import unit_score, with_bought_feed
from leadlca.present.document import Lines, Phrase, ResultTable, faint, say, strong
from leadlca.present.figures import drawing
from leadlca.present.figures.fonts import width_of
from leadlca.present.provenance import link_source
from leadlca.present.wording import SCOPES, Figures
from leadlca.report.charts import boundary, burden_sankey
from leadlca.report.sections.allocation import prices_table
from leadlca.report.wording import cited_rows
from leadlca.report.writing import subject_of
from leadlca.study.factors import Price
from leadlca.study.rows import Process
from leadlca.study.schema import Row
from leadlca.study.units import TONNE
from leadlca.study.vocabulary import RULES, STAGES
from leadlca.text import NO_TEXT, Text, in_context, listed, percent, significant
from leadlca.view.cells import ledger_lines, typed_rows
from leadlca.view.visit import Visit
from leadlca.view.widgets import Html, Tag, button, close_button, detail_key, drawn, note, part

_LEAST = 12  # points: the size of a button on a thin bar
_PICTURES = {"flowsheet": boundary, "sankey": burden_sankey}
_HELP = Text(
    "Click a process for its details. Drag or use the arrow keys to pan; Ctrl and the wheel, or + and −, to zoom."
)


def with_detail(visit: Visit, *content: Html) -> Tag:
    return Tag("div.split", Tag("div.content", content), Tag("aside", _detail(visit)))


@part("detail")
def _detail(visit: Visit) -> Html:
    key, close = visit.query.get("detail"), close_button(data_detail="")
    subjects: list[Process | Contribution] = (
        [*visit.solved.sheet.plant.rows, *visit.solved.contributions] if key else []
    )
    for about in subjects:
        if detail_key(about) == key:
            return close, _process(visit, about) if isinstance(about, Process) else _contribution(visit, about)
    return None


def _process(visit: Visit, process: Process) -> Html:
    solved, plant = visit.solved, visit.solved.sheet.plant
    figure, host = Figures(solved), plant.host[process]
    lines = [
        (Phrase(own.line.flow.name, about=own), faint(KIND_LABELS[own.line.kind]), figure.alone(own.value, 3))
        for own in solved.contributions
        if own.line.process is process and own.value
    ]
    total = strong(figure.alone(solved.processes[process.name], 3))
    feed = with_bought_feed(solved, process)
    serves = None if host is process else Text("(serves {serves})", serves=host.name)
    return (
        Tag("h2", process.name, tabindex=-1),
        note(listed(map(STAGES.label, process.stages)), " ", serves),
        Tag("p", process.description) if process.description else None,
        _allocation(solved, host),
        _balances(solved, host),
        Tag("h3", Text("Contributions to the footprint")),
        ResultTable(NO_TEXT, (Text("flow"), "", figure.unit), [*lines, [Text("Total"), "", total]], note=feed),
        Tag("h3", Text("Its rows")),
        typed_rows(visit, [row.cell() for row in plant.rows[process]]),
    )


def _allocation(solved: Calculation, process: Process) -> Html:
    if (split := solved.sheet.allocations.get(process)) is None:
        return None
    shares = [(name, percent(share)) for name, share in split.shares.items()]
    title = Text("Allocation: {rule}", rule=RULES.label(split.rule))
    return Tag("h3", title), note(split.reason), ResultTable(NO_TEXT, (), shares), _prices(split.prices)


def _prices(prices: Sequence[Price]) -> Html:
    """The prices that the shares, or the choice of the rule, rest on."""
    if not prices:
        return None
    table, sources = prices_table(prices), [_source(row.item, row) for row in prices]
    return Tag("h3", table.caption), replace(table, caption="").with_columns(range(4)), sources


def _balances(solved: Calculation, process: Process) -> Html:
    symbols = dict.fromkeys(symbol for row in solved.sheet.plant.hosted[process] for symbol in row.assays)
    balances = {symbol: element_balance(solved.sheet, process, symbol) for symbol in symbols}
    rows = [
        (
            symbol,
            significant(balance.entering / TONNE.size) if balance.inflows else "–",
            significant(balance.leaving / TONNE.size) if balance.outflows else "–",
            percent(balance.gap) if balance.assessed and balance.entering else Text("not assessed"),
        )
        for symbol, balance in balances.items()
    ]
    headers = ("", Text("in, t"), Text("out, t"), in_context("of a balance", "gap"))
    return (Tag("h3", Text("Balances, by the assays")), ResultTable(NO_TEXT, headers, rows)) if rows else None


def _contribution(visit: Visit, contribution: Contribution) -> Html:
    solved, line = visit.solved, contribution.line
    figure, table = Figures(solved), solved.table
    totals = [term for term in table.totals if line in (term.line, *term.split.values()) and not term.study]
    factors = [gas.amount for term in totals for gas in table.factor_totals.get(term.node, ())]
    inputs = inputs_of([*(term.amount for term in totals), *factors])
    steps = [_steps(solved, contribution, term.node, term.amount) for term in totals if term.amount.value]
    cells = [(_address(operand), f"{operand.value:,.10g}") for operand in inputs]
    sources = [row for row in (line.dataset, line.fuel, line.transport, line.flow) if row and row.source]
    return (
        Tag("h2", line.flow.name, tabindex=-1),
        note(KIND_LABELS[line.kind], " · ", SCOPES[line.scope], " · ", Phrase(line.process.name, about=line.process)),
        Tag("p", Tag("b", f"{figure.alone(contribution.value)} {figure.unit}")),
        steps,
        Tag("h3", Text("Cells that it rests on")),
        ResultTable(NO_TEXT, (), cells),
        typed_rows(visit, [operand.cell for operand in inputs]),
        ledger_lines(line.flow),
        Tag("h3", Text("Sources of the figures")) if sources else None,
        [_source(getattr(row, "name", "") or row.cell().line, row) for row in sources],
    )


def _source(name: str, row: Row) -> Tag:
    return Tag("p.source", Tag("b", name), " ", faint(cited_rows(row.cell())), "\n", row.source)


def _address(operand: Input) -> str:
    """A figure that is made of several periods' rows names them all, or the first and the last."""
    cell = operand.cell
    more = "".join(f",{row}" for row in cell.more) if len(cell.more) < 4 else f",…,{cell.more[-1]}"
    return f"[{cell.line}{more} {cell.column}]"


def _steps(solved: Calculation, contribution: Contribution, index: int, amount: Expression) -> Html:
    """The period's total, the part that the product bears after allocation, its factor, and their product."""
    node, figure, score = solved.table.nodes[index], Figures(solved), unit_score(solved, contribution, index)
    unit, borne = node.unit.name, contribution.amounts[index]
    rows = [
        (Text("in the period"), significant(amount.value), unit),
        (Text("per kg of product, after allocation"), significant(borne), unit),
        (Text("factor"), significant(score), f"{solved.method.unit}/{unit}"),
        (in_context("step", "contribution"), figure.alone(borne * score), figure.unit),
    ]
    return Tag("h3", _name(node)), Tag("code.equation", "= ", amount.formula(_address)), ResultTable(NO_TEXT, (), rows)


def _name(node: Node) -> str:
    if isinstance(node, Elementary):
        return node.substance
    return node.name if isinstance(node, Activity) else link_source(node)


def diagram_panel(visit: Visit) -> Html:
    """The report's flowsheet or Sankey diagram, to pan and zoom, with each process a button."""
    zooms = (("in", "+", Text("Zoom in")), ("out", "−", Text("Zoom out")), ("fit", Text("Whole plant"), None))
    buttons = [button(sign, id=f"zoom-{how}", data_zoom=how, aria_label=name) for how, sign, name in zooms]
    return with_detail(visit, Tag("div.tools", buttons, note(_HELP)), _diagram(visit))


@part("diagram")
def _diagram(visit: Visit) -> Html:
    kind = "sankey" if visit.query.get("tab") == "sankey" else "flowsheet"
    return drawn(visit, kind, lambda: _viewport(visit.solved, kind, visit.lang))


def _viewport(solved: Calculation, kind: str, lang: str) -> Html:
    picture = _PICTURES[kind](subject_of(solved, lang))
    figure, caption = drawing.drawn(picture, lang), picture.caption
    width, height = figure.get_size_inches() * 72
    layers = Markup(drawing.inline_svg(figure, f"{kind}-", caption(lang))), list(_buttons(solved, figure, lang))
    sheet = Tag("svg", layers, viewBox=f"0 0 {width:g} {height:g}", role="group", aria_label=caption)
    viewport = Tag("div.viewport", sheet, id=f"viewport-{kind}", tabindex=0, data_viewport=True)
    return viewport, note(Lines(caption, picture.note))


def _buttons(solved: Calculation, figure: Figure, lang: str) -> Iterator[Tag]:
    """A figure's own coordinates are its SVG's, and the shape of each process is labelled with its name."""
    processes = {say(process.name, lang): process for process in solved.sheet.plant.rows}
    (axes,) = figure.axes
    for shape in axes.patches:
        if process := processes.get(str(shape.get_label())):
            box = shape.get_path().get_extents(shape.get_patch_transform())
            yield _button(process, box, id=detail_key(process), tabindex=0, role="button")
    for text in axes.texts:  # in a Sankey diagram, its name stands apart on the left
        if (process := processes.get(text.get_text())) and text.get_horizontalalignment() == "right":
            (x, y), size = map(float, text.get_position()), float(text.get_fontsize())
            box = Bbox.from_extents(x - width_of(text.get_text(), size) - 3, y - size, x + 2, y + 2)
            yield _button(process, box, aria_hidden="true")


def _button(process: Process, box: Bbox, **attributes: object) -> Tag:
    x, y, width, height = box.padded(max(_LEAST - box.width, 0) / 2, max(_LEAST - box.height, 0) / 2).bounds
    place = {"x": f"{x:.1f}", "y": f"{y:.1f}", "width": f"{width:.1f}", "height": f"{height:.1f}"}
    return Tag("rect.process", Tag("title", process.name), rx=3, data_detail=detail_key(process), **place, **attributes)
