"""The audit workbook: from the headline to each typed cell, in formulas that a spreadsheet recalculates.

Here are its summary and the sheet of contributions that the summary adds up.
"""

import os
from collections.abc import Callable, Sequence

from leadlca.brightway.methods import own_factor
from leadlca.export.audit.inputs import Inputs
from leadlca.export.audit.plant import LivePlant
from leadlca.export.audit.sheets import Content, Page, Sheet, SheetColumn, Spelled, either, words
from leadlca.files import new_workbook
from leadlca.findings import Finding
from leadlca.flowsheet.contributions import KIND_LABELS, line_terms, sorter
from leadlca.flowsheet.exchanges import Total
from leadlca.flowsheet.expressions import ZERO, Constant, Expression, Input, total
from leadlca.flowsheet.graph import Elementary, Linked
from leadlca.flowsheet.inventory import emitted_by
from leadlca.grouping import grouped_by
from leadlca.lca.calculation import Calculation
from leadlca.lca.model import left_out
from leadlca.present.breakdowns import with_bought_feed
from leadlca.present.provenance import checksums, link_source, tools
from leadlca.present.wording import SCOPES, title_of
from leadlca.rules.gate import DRAFT
from leadlca.standards.profile import BY_SCOPE
from leadlca.study.substances import CO2E
from leadlca.study.units import KG
from leadlca.tables.writing import fit_height
from leadlca.text import Text, as_text, in_context, verbatim

_TITLE = in_context("sheet", "Summary")
_WIDTHS = (42, 16, 52)
_NOT_FOLLOWED = Text("This workbook holds only while it stays zero.")
_LIVE = Text(
    "Change a blue cell on the sheet Inputs, and allocation, loops and the result follow. New rows, and the "
    "checks on the changed figures, need leadlca itself."
)


def write_audit(calculation: Calculation, path: str | os.PathLike[str], *, lang: str = "en") -> None:
    inputs = Inputs(calculation, lang)
    live = LivePlant(calculation, inputs, lang)
    contributions = _contributions(calculation, inputs, live, lang)
    inputs.ledgers.add_ignored(calculation.study)
    others = (live.allocation, live.streams, live.loops, inputs.sheet, inputs.ledgers.sheet)
    sheets = [contributions, *(sheet for sheet in others if sheet.rows)]
    with new_workbook(path) as book:
        _summarise(_Summary(book, _TITLE(lang), lang), calculation, sheets)
        for parameter, name in inputs.names.items():
            book.define_name(name, "=" + inputs.typed(parameter)["value"].formula())
        for sheet in sheets:
            sheet.write(book)
        for page in book.worksheets() if calculation.provisional else ():
            page.set_header(f"&C{DRAFT(lang)}")


class _Summary(Page):
    """The first sheet, which is filled from the top down."""

    row = 0

    def line(self, *cells: tuple[Content, str]) -> None:
        for column, (content, style) in enumerate(cells):
            self.place(self.row, column, content, style)
        self.row += 1

    def figure(self, label: Content, value: Expression, unit: Content = None, *, strong: bool = False) -> Expression:
        self.line((label, "strong" if strong else "text"), (value, "headline" if strong else "result"), (unit, "note"))
        return Spelled(f"B{self.row}", value.value)

    def heading(self, title: Text, unit: Content = None) -> None:
        self.row += 1
        self.line((title, "header"), (unit, "header"), (None, "header"))

    def paragraph(self, text: Text, first_column: int = 0, label: Content = None) -> None:
        fit_height(self.worksheet, self.row, [(text(self.lang), sum(_WIDTHS[first_column:]))])
        self.worksheet.merge_range(self.row, first_column, self.row, 2, "", self.style("explanation"))
        self.line(*([(label, "text")] if first_column else []), (text, "explanation"))


def _summarise(page: _Summary, calculation: Calculation, sheets: Sequence[Sheet]) -> None:
    """The headline, its breakdowns, and the way into the other sheets, of which the contributions come first."""
    parts = sheets[0]
    page.worksheet.hide_gridlines(2)
    for column, width in enumerate(_WIDTHS):
        page.worksheet.set_column(column, column, width)
    page.line((title_of(calculation), "title"))
    page.paragraph(calculation.basis)
    if calculation.provisional:
        page.heading(DRAFT)
    page.row += 1
    _headline(page, calculation, parts)
    cuts: list[tuple[Text, str, Sequence[Text | str]]] = [
        (Text("By scope"), "scope", list(SCOPES.values())),
        (Text("By stage"), "stage", [] if calculation.members else list(calculation.stage_labels.values())),
        (Text("By process"), "process", list(calculation.processes)),
    ]
    for title, key, labels in (cut for cut in cuts if cut[2]):
        page.heading(title, verbatim(f"{calculation.method.unit}/kg"))
        subtotal = _subtotals(parts, key)
        for label in labels:
            page.figure(label, subtotal(label, f"A{page.row + 1}"))
    if feed := with_bought_feed(calculation):
        page.paragraph(feed)
    page.heading(Text("The sheets"))
    for sheet in sheets:
        page.paragraph(sheet.explanation, 1)
        page.worksheet.write_url(page.row - 1, 0, f"internal:{sheet.prefix}A1", page.style("link"), sheet.name)
    page.paragraph(_LIVE)
    for limit in left_out(calculation.sheet):
        page.paragraph(Finding(limit.breach, _NOT_FOLLOWED, limit.cell).text)
    if calculation.warnings:
        page.heading(Text("Warnings"))
        for warning in calculation.warnings:
            page.paragraph(warning.text)
    page.heading(Text("Provenance"))
    for label, fact in (*tools(calculation), *checksums(calculation)):
        page.paragraph(as_text(fact), 1, label)


def _headline(page: _Summary, calculation: Calculation, parts: Sheet) -> None:
    lang, unit = page.lang, verbatim(f"{calculation.method.unit}/kg")
    label = Text("Footprint of {product}", product=calculation.sheet.product)
    footprint = page.figure(label, parts.summed(parts.rows, "value"), unit, strong=True)
    page.book.define_name("footprint", f"='{_TITLE(lang)}'!$B${page.row}")
    printed, scale = calculation.printed_unit
    if printed != unit(lang):
        page.figure(Text("in the standard's unit"), footprint * Constant(scale), verbatim(printed))
    credits = SCOPES["credits"]
    without = footprint - _subtotals(parts, "scope")(credits, words(credits(lang)).formula())
    page.figure(Text("without credits"), without, unit)
    gross = sum(abs(part.value) for part in calculation.contributions)
    tolerance = float(f"{1e-6 * gross:.1g}")  # Brightway's matrices have about seven digits
    agrees = Spelled(
        f"ABS({footprint.formula()}-B{page.row + 1})<={Constant(tolerance).formula()}",
        abs(footprint.value - calculation.footprint) <= tolerance,
    )
    verdicts = Text("the workbook agrees"), Text("the workbook now differs")
    page.line(
        (Text("as Brightway calculated it"), "text"),
        (calculation.footprint, "result"),
        (either(agrees, *(words(each(lang)) for each in verdicts)), "note"),
    )


def _subtotals(parts: Sheet, key: str) -> Callable[[Text | str, str], Expression]:
    """Gives the sum of the rows that have a label, which a formula finds in `criterion`."""
    groups = grouped_by(parts.rows, lambda row: as_text(row.value(key))(parts.lang))

    def subtotal(label: Text | str, criterion: str) -> Expression:
        if not parts.rows:
            return ZERO
        labels, values = parts.span(parts.rows, key), parts.span(parts.rows, "value")
        value = sum(row.value("value") for row in groups.get(as_text(label)(parts.lang), ()))
        # SUMIF would read a name such as `>5` or `a*` as a pattern.
        return Spelled(f"SUMPRODUCT(EXACT({labels},{criterion})*{values})", value)

    return subtotal


def _contributions(calculation: Calculation, inputs: Inputs, live: LivePlant, lang: str) -> Sheet:
    """A row for each gas that a row of the study releases, and for each data set that it uses."""
    explanation = Text(
        "Contribution = amount × conversion × factor × part after allocation ÷ output of the declared product."
    )
    sheet = Sheet(Text("Contributions"), explanation, _columns(calculation.method.unit), lang)
    table = calculation.table
    scope_of, stage_of = (sorter(calculation.sheet, cut) for cut in (BY_SCOPE, calculation.stage_breakdown))
    ranked = sorted(calculation.lines, key=lambda part: -abs(part.value))  # with those that a parameter may turn on
    parts = {part.line: (rank, part) for rank, part in enumerate(ranked)}
    terms = line_terms(table, calculation.solution.scores)
    counted = [(line, term, score) for line, term, score in terms if calculation.solution.characterised[term.node]]
    for line, term, score in sorted(counted, key=lambda each: parts[each[0]][0]):
        node, factor = table.nodes[term.node], line.dataset or line.fuel
        row = sheet.add(
            process=line.process.name,
            flow=f"{line.flow.name} ({line.flow.id})" if line.flow.id else line.flow.name,
            kind=KIND_LABELS[line.kind],
            what=line.dataset.name if line.dataset else None,
            scope=scope_of(line).label,
            stage="" if calculation.members else stage_of(line).label,
            source=factor.source if factor else None,
        )
        row["cells"], row["unit"] = ", ".join(parts[line][1].cells), verbatim(str(node.unit))
        if isinstance(node, Elementary):
            row["what"] = verbatim(node.substance)
        elif isinstance(node, Linked):
            row["source"] = link_source(node, line.dataset.source if line.dataset else "")
        (first, _), *conversions = term.amount.factors()  # from the typed amount to the unit of its factor
        if isinstance(first, Input):
            row["amount"], row["typed unit"] = inputs.typed(first)["value"], inputs.typed(first).cells["unit"]
        else:  # the row's periods cancel, so its amount is a sum and no multiple of a cell
            row["amount"], row["typed unit"], conversions = inputs.formula(term.amount), verbatim(str(node.unit)), []
        row["conversion"], row["how"] = inputs.product(conversions), inputs.spelled_out(conversions)
        row["quantity"] = row["amount"] * row["conversion"]
        if gases := table.factor_totals.get(term.node):
            row["factor"] = _typed_factor(calculation, term.node, gases, inputs)
        elif term.node in table.joined:
            row["factor"] = inputs.supplier(line, term.node, score)["value"]
        else:
            row["factor"] = inputs.factor(term.node)["value"]
        row["total"], row["part"] = row["quantity"] * row["factor"], live.part(term.users)
        row["output"] = live.output
        row["value"] = row["total"] * row["part"] / row["output"]
    return sheet


def _typed_factor(calculation: Calculation, index: int, gases: Sequence[Total], inputs: Inputs) -> Expression:
    if len(gases) > 1 and own_factor(Elementary(CO2E, "air", KG), calculation.method) == 1:  # it is taken as given
        return inputs.formula(emitted_by(calculation.table.activities[index]))
    return total(inputs.formula(gas.amount) * inputs.factor(gas.node)["value"] for gas in gases)


def _columns(unit: str) -> dict[str, SheetColumn]:
    return {
        "process": SheetColumn(Text("process"), 20, "prose"),
        "flow": SheetColumn(Text("flow"), 22, "prose"),
        "kind": SheetColumn(Text("kind"), 11),
        "what": SheetColumn(Text("gas or data set"), 22, "prose"),
        "value": SheetColumn(Text("contribution, {unit}/kg", unit=unit), 13, "result"),
        "amount": SheetColumn(Text("amount, as typed"), 15, "figure"),
        "typed unit": SheetColumn(Text("unit"), 8),
        "conversion": SheetColumn(Text("× conversion"), 14, "figure"),
        "quantity": SheetColumn(Text("= quantity"), 19, "figure"),
        "unit": SheetColumn(Text("unit"), 7),
        "factor": SheetColumn(Text("× factor, {unit} per unit", unit=unit), 13, "figure"),
        "total": SheetColumn(Text("= {unit} in the period", unit=unit), 18, "figure"),
        "part": SheetColumn(Text("× part after allocation"), 12, "percent"),
        "output": SheetColumn(Text("÷ kg of the declared product"), 18, "figure"),
        "scope": SheetColumn(Text("scope"), 10),
        "stage": SheetColumn(Text("stage"), 16, "prose"),
        "how": SheetColumn(Text("the conversion is"), 56, "note"),
        "cells": SheetColumn(Text("rows"), 64, "note"),
        "source": SheetColumn(Text("source of the factor"), 70, "note"),
    }
