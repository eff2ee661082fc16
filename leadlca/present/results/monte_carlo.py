"""The uncertainty of a footprint: its statistics, its histogram, and the same by scope and by product."""

from collections.abc import Callable, Mapping
from typing import Any

from leadlca.analysis.montecarlo.result import MonteCarlo
from leadlca.analysis.montecarlo.variance import BACKGROUND, DEFAULT, TYPED
from leadlca.present.charts import Histogram, Words
from leadlca.present.document import Content, Described, KeyFigures, Lines, Picture, ResultTable
from leadlca.present.wording import Figures
from leadlca.standards.profile import BY_SCOPE
from leadlca.text import Number, Text, percent, quoted

_INTERVAL = Text("95 % interval")
_STATIC, _MEAN, _MEDIAN = Text("static"), Text("mean"), Text("median")
_UNCERTAINTIES = {TYPED: Text("as stated"), DEFAULT: Text("default range"), BACKGROUND: Text("linked database")}


def describe(run: MonteCarlo) -> Described:
    figure = Figures(run.calculation)
    if not run.inputs and not run.background_inputs:
        yield KeyFigures([(_STATIC, figure(run.static), figure.unit)])
        return
    yield KeyFigures([(_INTERVAL, figure.between(*run.interval), figure.unit)])
    yield histogram(run, figure)
    yield statistics_table(run, figure)
    scopes = {scope.label: run.scopes[scope.name] for scope in BY_SCOPE}
    yield _breakdown(Text("By scope"), Text("scope"), scopes, figure)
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
    columns: dict[str, Words] = {
        "static": _STATIC,
        "mean": _MEAN,
        "median": _MEDIAN,
        "p2.5": "2.5 %",
        "p97.5": "97.5 %",
    }
    rows = [[name, *(number(values[key]) for key in columns)] for name, values in statistics.items()]
    return ResultTable(caption, [header, *columns.values()], rows)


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
