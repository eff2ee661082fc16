"""What a reconciliation moved, the verdict of its test, and the balances that it left open."""

from leadlca.analysis.reconciliation import ReconciledFigure, Reconciliation
from leadlca.present.describing import Description, Heading
from leadlca.present.document import Content, Lines, ResultTable, strong
from leadlca.study.rows import Flow
from leadlca.study.schema import columns
from leadlca.text import Number, Text, in_context, joined, significant

_MOST_SUSPECTS = 10
_NAMES = Text("process"), Text("flow"), Text("figure")


def describe(result: Reconciliation) -> Description:
    settings = result.found.study.settings
    yield Heading(settings.name or settings.product, Text("Reconciliation"))
    yield _verdict(result)
    if result.gross_errors:
        rows: list[list[Content]] = [
            [*_names(figure), _in_sd(figure.test), Lines(*(cell.line for cell in figure.cells))]
            for figure in result.gross_errors[:_MOST_SUSPECTS]
        ]
        note = Text("One gross error also raises the tests of its neighbours, so mend the first and run again.")
        headers = [*_NAMES, Text("test"), Text("where it is typed")]
        yield ResultTable(Text("Suspects, the likeliest first"), headers, rows, note=note)
    if moved := [figure for figure in result.figures if figure.sd != 0]:
        moved.sort(key=lambda figure: -abs(figure.moved or 0) if figure.sd else -float("inf"))
        headers = [*_NAMES, Text("typed"), Text("reconciled"), Text("moved, sd")]
        closed = joined((Text("{of} in {where}", of=own.of, where=own.where) for own in result.balances), Text("; "))
        note = Text("The balances: {balances}.", balances=closed)
        yield ResultTable(Text("What moved"), headers, list(map(_moved, moved)), note=note)
    if result.left_open:
        rows = [[balance.where, balance.of, balance.reason or ""] for balance in result.left_open]
        yield ResultTable(Text("Balances left open"), [Text("where"), Text("balance"), Text("reason")], rows)


def _verdict(result: Reconciliation) -> Lines:
    if not result.balances:
        return Lines(strong(Text("No balance is complete, so there is nothing to reconcile.")))
    test: Content = Text(
        "χ² is {chi2} with {degrees} degrees of freedom; at 95 % it may be {limit}.",
        chi2=significant(round(result.chi2, 9), 3),
        degrees=result.degrees,
        limit=significant(result.limit, 3),
    )
    if not result.passes:
        verdict = Text("The figures do not agree within their uncertainty.")
    elif result.degrees:
        verdict = Text("The figures agree within their uncertainty.")
    else:
        verdict, test = Text("No balance is left over to test the figures."), ""
    if result.in_use:
        return Lines(strong(verdict), test, Text("Every result of this study takes the reconciled figures."))
    return Lines(strong(verdict), test, Text("Results take the typed figures, unless the key 'reconcile' is yes."))


def _names(figure: ReconciledFigure) -> list[Content]:
    amount = joined((columns(Flow)["amount"].header, figure.unit), in_context("between clauses", ", "))
    return [figure.process or Text("main meter"), figure.flow, amount if figure.column == "amount" else figure.column]


def _in_sd(value: float | None) -> Content:
    return "" if value is None else Number(value, f"{round(value, 2) + 0.0:+.2f}")


def _moved(figure: ReconciledFigure) -> list[Content]:
    typed, reconciled = ("?" if value is None else significant(value, 5) for value in (figure.typed, figure.reconciled))
    return [*_names(figure), typed, reconciled, _in_sd(figure.moved)]
