"""What moves a footprint: other choices of method, the tornado, and the shares of the variance."""

from collections.abc import Sequence

from leadlca.analysis.effects import change_of
from leadlca.analysis.method_choices import MethodChoice
from leadlca.analysis.sensitivity import Sensitivity
from leadlca.analysis.sobol import SobolIndex
from leadlca.analysis.tornado import STEP, Swing
from leadlca.present.charts import StackedBars, Tornado, Words
from leadlca.present.document import NOTHING, Content, Described, Lines, Phrase, Picture, ResultTable, ShareBar
from leadlca.present.wording import Figures, footnotes, relative
from leadlca.text import NO_TEXT, Text, joined, percent

_SHOWN = 15
LEVERS = Text("The largest levers: all that rests on each moves with it")
_ALONE = Text("An amount moves alone, as a metering error would: the rest of its balance stays as typed.")
_SOBOL = Text("Share of the variance (Sobol)")
_CUT_SHORT = Text("* A shorter step: the figure meets a limit, such as 100 % or a loop that would use all it makes.")


def describe(result: Sensitivity) -> Described:
    figure, footprint, step = Figures(result.calculation), result.footprint, result.step
    yield choices_table(result.choices, footprint, figure)
    if result.lever_swings:
        yield tornado(result.lever_swings, footprint, figure, step)
        yield swing_table(LEVERS, result.lever_swings, footprint, step)
    widest = [swing for swing in result.swings[:_SHOWN] if swing.width]
    caption = Text("An error in one figure alone: the widest {count} of {other_count}")
    yield swing_table(
        caption.with_arguments(count=len(widest), other_count=len(result.swings)), widest, footprint, step
    )
    yield _ALONE
    if indices := result.indices[:_SHOWN]:
        shares = [(index.label, percent(max(index.first_order, 0)), percent(index.total)) for index in indices]
        yield ResultTable(_SOBOL, [Text("input"), Text("alone"), Text("in total")], shares)
        yield sobol(indices)
    yield Lines(*result.notes)


def choices_table(choices: Sequence[MethodChoice], footprint: float, figure: Figures) -> ResultTable:
    """Each choice's remark is a footnote."""
    remarks, note = footnotes(case.note for case in choices if case.note)
    rows: list[list[Content]] = [[Text("as calculated"), figure(footprint)]]
    for case in choices:
        label = Phrase(case.label, f" {remarks[case.note]}" if case.note else "")
        value = NOTHING if case.footprint is None else figure(case.footprint)
        rows.append([label, value, relative(case.change), case.clause or ""])
    columns: list[Words] = [Text("case"), figure.unit, Text("change"), Text("asked for by")]
    return ResultTable(Text("Sensitivity to the choices of method"), columns, rows, note=note).without_empty_columns()


def _cut_short(swings: Sequence[Swing], step: float) -> Text:
    return _CUT_SHORT if any(swing.moves != (-step, step) for swing in swings) else NO_TEXT


def swing_table(caption: Text, swings: Sequence[Swing], footprint: float, step: float = STEP) -> ResultTable:
    def change(end: float, move: float) -> Phrase:
        return Phrase("" if abs(move) == step else "* ", relative(change_of(end, footprint)))

    rows: list[list[Content]] = []
    for swing in swings:
        bar = ShareBar(max(1 / 12, swing.width / (swings[0].width or 1)), width=12)
        rows.append([swing.label, *map(change, (swing.low, swing.high), swing.moves), bar])
    columns: list[Words] = [Text("input"), f"-{step * 100:g} %", f"+{step * 100:g} %", ""]
    return ResultTable(caption, columns, rows, note=_cut_short(swings, step))


def tornado(swings: Sequence[Swing], footprint: float, figure: Figures, step: float = STEP) -> Picture:
    bars = []
    for swing in swings:
        label = swing.label if swing.moves == (-step, step) else joined(("*", swing.label), " ")
        bars.append((label, swing.low * figure.scale, swing.high * figure.scale))
    size = f"{step * 100:g}"
    sides = Text("input {step} % lower", step=size), Text("input {step} % higher", step=size)
    chart = Tornado(bars, footprint * figure.scale, sides, figure.unit, figure.show)
    return Picture(Text("The inputs that move the footprint most"), chart, _cut_short(swings, step), kind="tornado")


def sobol(indices: Sequence[SobolIndex]) -> Picture:
    """Each bar is the total index. An estimate of the first order can stray below zero, or above the total."""
    rows = []
    for index in indices[:_SHOWN]:
        alone = min(max(index.first_order, 0), index.total)
        rows.append((index.label, {Text("alone"): 100 * alone, Text("with other inputs"): 100 * (index.total - alone)}))
    return Picture(_SOBOL, StackedBars(rows, "%", lambda share: percent(share / 100)), kind="sobol")
