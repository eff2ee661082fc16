"""The audit workbook: from the headline to each typed cell, in formulas that a spreadsheet recalculates."""

import os
from collections.abc import Callable, Sequence

from leadlca.export.audit.contributions import live_contributions
from leadlca.export.audit.inputs import Inputs
from leadlca.export.audit.plant import LivePlant
from leadlca.export.audit.sheets import Content, Page, Sheet, Spelled, either, words
from leadlca.files import new_workbook
from leadlca.findings import Finding
from leadlca.flowsheet.expressions import ZERO, Constant, Expression
from leadlca.grouping import grouped_by
from leadlca.lca.calculation import Calculation
from leadlca.lca.model import left_out
from leadlca.present.provenance import checksums, tools
from leadlca.present.wording import title_of
from leadlca.rules.gate import DRAFT
from leadlca.standards.profile import BY_SCOPE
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
    contributions = live_contributions(calculation, inputs, live, lang)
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
        (Text("By scope"), "scope", [bucket.label for bucket in BY_SCOPE]),
        (Text("By stage"), "stage", [] if calculation.members else list(calculation.stage_labels.values())),
        (Text("By process"), "process", list(calculation.processes)),
    ]
    for title, key, labels in (cut for cut in cuts if cut[2]):
        page.heading(title, verbatim(f"{calculation.method.unit}/kg"))
        subtotal = _subtotals(parts, key)
        for label in labels:
            page.figure(label, subtotal(label, f"A{page.row + 1}"))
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
    credits = BY_SCOPE[-1].label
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
