"""How sure a footprint is: the Monte Carlo run, other choices of method, the tornado, and the Sobol indices."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from leadlca.analysis.effects import change_of
from leadlca.analysis.montecarlo.variance import BACKGROUND, DEFAULT, TYPED
from leadlca.analysis.tornado import STEP, Swing
from leadlca.present.document import (
    NOTHING,
    Content,
    Described,
    KeyFigures,
    Lines,
    Phrase,
    Picture,
    ResultTable,
    ShareBar,
    Words,
)
from leadlca.present.figures import Histogram, StackedBars, Tornado
from leadlca.present.wording import Figures, by_scope_label, footnotes, relative
from leadlca.text import NO_TEXT, Number, Text, joined, percent, quoted

if TYPE_CHECKING:  # a command loads only its own analysis
    from leadlca.analysis.method_choices import MethodChoice
    from leadlca.analysis.montecarlo.result import MonteCarlo
    from leadlca.analysis.sensitivity import Sensitivity, SobolIndex

_INTERVAL = Text("95 % interval")
_STATIC, _MEAN, _MEDIAN = Text("static"), Text("mean"), Text("median")
_UNCERTAINTIES = {TYPED: Text("as stated"), DEFAULT: Text("default range"), BACKGROUND: Text("linked database")}
_SHOWN = 15
_LEVERS = Text("The largest levers: all that rests on each moves with it")
_ALONE = Text("An amount moves alone, as a metering error would: the rest of its balance stays as typed.")
_SOBOL = Text("Share of the variance (Sobol)")
_CUT_SHORT = Text("* A shorter step: the figure meets a limit, such as 100 % or a loop that would use all it makes.")


def describe_monte_carlo(run: MonteCarlo) -> Described:
    figure = Figures(run.calculation)
    if not run.inputs and not run.background_inputs:
        yield KeyFigures([(_STATIC, figure(run.static), figure.unit)])
        return
    yield KeyFigures([(_INTERVAL, figure.between(*run.interval), figure.unit)])
    yield histogram(run, figure)
    yield statistics_table(run, figure)
    yield _breakdown(Text("By scope"), Text("scope"), by_scope_label(run.scopes), figure)
    if len(run.products) > 1:
        yield _breakdown(Text("By product"), Text("product"), run.products, figure.alone)
    yield what_widens(run)
    yield Lines(variance_split(run), *run.notes)


def variance_split(run: MonteCarlo) -> Text:
    if not run.varies:
        return Text("No uncertain input moves the footprint.")
    shares = {kind: percent(share) for kind, share in run.variance_shares.items()}
    return Text(
        "Of the variance, {typed} comes from the study's stated uncertainties, {default} from default ranges and "
        "{background} from linked databases.",
        **shares,
    )


def what_widens(run: MonteCarlo) -> ResultTable | None:
    """The table of inputs that widen the interval most, if any stands out, and the supplier to ask first."""
    sources = run.variance_sources
    note = Text("Each share is what that figure alone explains.")
    if bought := next((source for source in sources if source.supplies), None):
        note += Text(
            "Ask the supplier of {flows} first: its own footprint would replace a figure behind {share} of the "
            "variance.",
            flows=quoted(bought.supplies),
            share=percent(bought.share),
        )
    rows = [(source.label, _UNCERTAINTIES[source.uncertainty], percent(source.share)) for source in sources]
    columns = [Text("input"), Text("uncertainty"), Text("share of the variance")]
    return ResultTable(Text("What widens the interval most"), columns, rows, note=note) if rows else None


def statistics_table(run: MonteCarlo, figure: Figures) -> ResultTable:
    rows: list[tuple[Text, Content]] = [
        (_STATIC, figure(run.static)),
        (_MEAN, figure(run.mean)),
        (_MEDIAN, figure(run.median)),
        (Text("standard deviation"), figure(run.sd)),
        (_INTERVAL, figure.between(*run.interval)),
    ]
    if run.interval_fixed_prices:
        rows.append((Text("  without price uncertainty"), figure.between(*run.interval_fixed_prices)))
    rows += [
        (Text("Monte Carlo error of the mean"), figure.alone(run.standard_error, 2)),
        (Text("draws"), Text("{draws:,} (seed {seed})", draws=run.draws, seed=run.seed)),
    ]
    return ResultTable(Text("Uncertainty of the footprint"), [run.product, figure.unit], rows)


def _breakdown(
    caption: Text, header: Text, statistics: Mapping[Any, Mapping[str, float]], number: Callable[[float], Number]
) -> ResultTable:
    keys = ("static", "mean", "median", "p2.5", "p97.5")
    rows = [[name, *(number(values[key]) for key in keys)] for name, values in statistics.items()]
    return ResultTable(caption, [header, _STATIC, _MEAN, _MEDIAN, "2.5 %", "97.5 %"], rows)


def histogram(run: MonteCarlo, figure: Figures) -> Picture:
    chart = Histogram(
        run.footprints * figure.scale,
        interval=(_INTERVAL, run.low * figure.scale, run.high * figure.scale),
        static=(Text("reported footprint"), run.static * figure.scale),
        median=(_MEDIAN, run.median * figure.scale),
        unit=figure.unit,
        counted=Text("draws"),
    )
    return Picture(Text("Distribution of the footprint in the Monte Carlo simulation"), chart, kind="histogram")


def describe_sensitivity(result: Sensitivity) -> Described:
    figure, footprint, step = Figures(result.calculation), result.footprint, result.step
    yield choices_table(result.choices, footprint, figure)
    if result.lever_swings:
        yield tornado(result.lever_swings, footprint, figure, step)
        yield swing_table(_LEVERS, result.lever_swings, footprint, step)
    widest = [swing for swing in result.swings[:_SHOWN] if swing.width]
    counts = {"count": len(widest), "other_count": len(result.swings)}
    caption = Text("An error in one figure alone: the widest {count} of {other_count}", **counts)
    yield swing_table(caption, widest, footprint, step)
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
