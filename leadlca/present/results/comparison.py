"""Several studies or years: a comparison, a trend and an average, with what explains each change."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from leadlca.analysis.effects import EFFECTS, SAME, Change, Effect
from leadlca.flowsheet.contributions import KIND_LABELS
from leadlca.lca.calculation import Calculation
from leadlca.present.describing import Description, Heading
from leadlca.present.document import Content, Lines, Phrase, Picture, ResultTable, Words
from leadlca.present.figures import Bridge, StackedBars
from leadlca.present.wording import SCOPES, Figures, relative
from leadlca.text import NO_TEXT, SEMICOLON, Text, capital, in_context, joined, percent, significant, so_many_others

if TYPE_CHECKING:  # a command loads only its own analysis
    from leadlca.analysis.averaging import Average
    from leadlca.analysis.comparison import Comparison, StudyChange
    from leadlca.analysis.trend import Trend

_SHOWN = 8
_EFFECT_LABELS = (in_context("effect of a change", "activity"), Text("factor"), Text("allocation"))
_ONE_PLANT = Text("They are taken as scenarios of one plant and year.")
_TWO_PLANTS = Text("They are taken as different plants or years. Scenarios need one name and year.")
SPREAD_APART = Text(
    "The interval says how well the mean is known. The standard deviation says how far the plants differ, and is no "
    "uncertainty of the mean."
)


def describe_comparison(result: Comparison) -> Description:
    first = result.studies[0].result.calculation
    yield Heading(Text("Comparison"), first.basis if result.comparable else Text("NOT COMPARABLE: see the warnings"))
    figure = Figures(first)
    results = {study.name: study.result for study in result.studies}
    rows = [[name, figure(own.footprint), *map(figure, own.scopes.values())] for name, own in results.items()]
    yield ResultTable(NO_TEXT, [Text("study"), figure.unit, *SCOPES.values()], rows)
    labels = {name: capital(label) for name, label in SCOPES.items()}
    bars = [(name, {labels[key]: own.scopes[key] * figure.scale for key in labels}) for name, own in results.items()]
    chart = StackedBars(bars, figure.unit, figure.show, labels["credits"])
    yield Picture(Text("Each study's footprint by scope"), chart, kind="comparison")
    for number, change in enumerate(result.study_changes, 1):
        yield effects_table(change, first)
        ends = {name: result.footprints[name] for name in (change.before, change.after)}
        yield _bridge(_title(change), ends, [change], figure, "change" + f" {number}" * (number > 1))
        yield _probability(change, result.draws, figure)
    if not result.draws:
        yield Text("No footprint is uncertain, so there is no probability.")


def _probability(change: StudyChange, draws: int, figure: Figures) -> Lines:
    if change.interval is None:
        return Lines()
    low, high = (figure.signed(end, max(map(abs, change.interval))) for end in change.interval)
    chance = Text(
        "The probability that {change} is lower is {chance}. Of {draws:,} shared draws, 95 % give a "
        "change of {low} to {high}.",
        change=change.after,
        chance=percent(change.probability_lower),
        draws=draws,
        low=low,
        high=high,
    )
    return Lines(
        chance,
        _ONE_PLANT if change.scenario else _TWO_PLANTS,
        Text("Paired, so that they err alike in both: {figures}.", figures=_listed(change.paired)),
        Text("Drawn apart: {figures}.", figures=_listed(change.unpaired)),
        Text("Linked databases are always paired. --pair and --unpair set the rest."),
    )


def _listed(labels: Sequence[Text] | None) -> Text:
    if not labels:
        return Text("none")
    rest = [Text("{count} more", count=len(labels) - _SHOWN)] if len(labels) > _SHOWN else []
    return joined([*labels[:_SHOWN], *rest], SEMICOLON)


def _title(change: Change) -> Text:
    by = relative(change.relative)
    return Text("From {first} to {change}: {by}", first=change.before, change=change.after, by=by)


def effects_table(change: Change, calculation: Calculation) -> ResultTable:
    """The lines that explain most of a change, in the unit that the calculation prints."""
    figure, noise = Figures(calculation), SAME * abs(calculation.without_credits)
    moved = [line for line in change.lines if any(abs(getattr(line, key)) > noise for key in EFFECTS)]
    largest = max((abs(getattr(line, key)) for line in moved for key in EFFECTS), default=0.0)

    def row(label: Content, lines: Sequence[Effect]) -> list[Content]:
        totals = (sum(getattr(line, key) for line in lines) for key in (*EFFECTS, "total"))
        return [label, *(figure.signed(total, largest) for total in totals)]

    rows = [row(Text("in all"), change.lines)]
    for line in moved[:_SHOWN]:
        label = Text("  {flow} ({kind}, {process})", flow=line.flow, kind=KIND_LABELS[line.kind], process=line.process)
        rows.append(row(label, [line]))
    if rest := moved[_SHOWN:]:
        rows.append(row(Phrase("  ", so_many_others(len(rest))), rest))
    return ResultTable(_title(change), [figure.unit, *_EFFECT_LABELS, Text("change")], rows)


def _bridge(
    caption: Text, totals: Mapping[Any, float], changes: Sequence[Change], figure: Figures, kind: str
) -> Picture:
    scaled = {str(name): value * figure.scale for name, value in totals.items()}
    steps = [[value * figure.scale for value in change.effects.values()] for change in changes]
    note = Text(
        "Activity: more or less was used for each tonne of product. Factor: a unit of it carried another burden. "
        "Allocation: the product bore another share."
    )
    chart = Bridge(scaled, steps, list(map(capital, _EFFECT_LABELS)), figure.unit, figure.show)
    return Picture(caption, chart, note, kind=kind)


def describe_trend(trend: Trend) -> Description:
    yield Heading(trend.calculation.study.settings.name or trend.product, trend.calculation.basis)
    figure = Figures(trend.calculation)
    yield trend_picture(trend, figure)
    yield years_table(trend, figure)
    scopes = [[str(year), *map(figure, figures.scopes.values())] for year, figures in trend.by_year.items()]
    yield ResultTable(Text("By scope"), [Text("year"), *SCOPES.values()], scopes)
    yield from (effects_table(change, trend.calculation) for change in trend.year_changes)


def years_table(trend: Trend, figure: Figures, *, with_amounts: bool = True) -> ResultTable:
    changes = {change.after: relative(change.relative) for change in trend.year_changes}
    rows = []
    for year, own in trend.by_year.items():
        period, amounts = own.period if own.is_part_year else str(year), map(significant, (own.output_t, own.total_t))
        rows.append([period, figure(own.footprint), changes.get(str(year), ""), *amounts])
    columns: list[Words] = [Text("year"), figure.unit, Text("change"), Text("output t"), Text("site t CO2e")]
    table = ResultTable(Text("The footprint of {product} year by year", product=trend.product), columns, rows)
    return table if with_amounts else table.with_columns(range(3))


def trend_picture(trend: Trend, figure: Figures) -> Picture:
    caption = Text("The footprint of {product} by year, and what moved it", product=trend.product)
    return _bridge(caption, trend.footprints, trend.year_changes, figure, "trend")


def describe_average(result: Average) -> Description:
    title = Text("Average of {plants} plants, weighted by their {production:,.0f} t of product")
    yield Heading(title.with_arguments(plants=result.plants, production=result.production), result.basis)
    figure = Figures(result)
    table, scopes = mean_table(result, figure), [(label, figure(result.scopes[name])) for name, label in SCOPES.items()]
    yield ResultTable(NO_TEXT, table.columns, [*table.rows, *scopes])
    yield SPREAD_APART if result.interval else None
    yield Text("Wrote '{path}'.", path=result.path) if result.path else None


def mean_table(result: Average, figure: Figures) -> ResultTable:
    rows: list[tuple[Text, Content]] = [
        (Text("weighted mean"), figure(result.mean)),
        (Text("weighted standard deviation"), figure(result.sd)),
        (Text("without credits"), figure(result.without_credits)),
    ]
    if result.interval:
        rows.insert(1, (Text("95 % interval of the mean"), figure.between(*result.interval)))
    return ResultTable(Text("Mean footprint"), ["", figure.unit], rows)
