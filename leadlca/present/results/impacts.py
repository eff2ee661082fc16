"""A family of impact categories. `per` is the declared unit: a report may give its results per tonne."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from leadlca.analysis.impacts import CategoryResult, Impacts
from leadlca.flowsheet.contributions import KIND_LABELS, added_up
from leadlca.present.describing import Description, Heading
from leadlca.present.document import Content, Phrase, Picture, ResultTable, Words, faint
from leadlca.present.figures import StackedBars
from leadlca.present.wording import title_of
from leadlca.standards import PROFILES
from leadlca.study.units import KG, Unit
from leadlca.text import NO_TEXT, Number, Text, capital, percent, significant, so_many_others

_CATEGORY, _UNIT = Text("category"), Text("unit")
_ABOUT_COVERED = Text(
    "'Covered' is the part of the climate result whose rows the category could count. A data set with only a "
    "factor in CO2e counts in GWP100 alone, and the plant's other pollutants count only where they have a row."
)
_ABOUT_NO_TOTAL = Text("A category that covers under 95 % has no total. Its breakdowns are of the covered part.")
_ABOUT_BIOGENIC = Text("A method with a line for biogenic CO2 counts its release but not its uptake by plants.")
_ABOUT_SHARES = Text("Shares are of the sum of all contributions, with credits counted as positive.")
NO_FIGURE_OF_IMPACTS = Text("The product has no impacts.")
_LARGEST = 3  # contributors shown for each category
_COLOURS = 7  # contributors that the figure tells apart


def describe(impacts: Impacts) -> Description:
    yield Heading(title_of(impacts.calculation), impacts.calculation.basis_under())
    yield totals(impacts)
    yield weighted(impacts)
    yield picture(impacts)
    yield by_stage(impacts) if len(impacts.calculation.stage_labels) > 1 else None
    yield largest(impacts)
    yield other_products(impacts)


def _number(value: float | None, per: Unit) -> Content:
    """Categories differ by twenty orders of magnitude, so each has three figures and its own exponent."""
    if value is None:
        return Text("no total")
    value *= per.size
    return significant(value, 3) if value == 0 or 1e-3 <= abs(value) < 1e6 else Number(value, f"{value:.2e}")


def totals(impacts: Impacts, per: Unit = KG) -> ResultTable:
    rows: list[list[Content]] = []
    for result in impacts.results:
        covered = Phrase(percent(result.covered_as_shown), emphasis="warning" if result.uncounted else "")
        value, gross = _number(result.value, per), _number(result.without_credits, per)
        rows.append([result.label, value, result.method.unit, covered, gross])
        parts = {Text("covered part"): result.covered_value} if result.value is None else {}
        parts |= {Text("of which biogenic CO2"): result.biogenic_co2} if result.biogenic_co2 else {}
        rows += ([faint("  ", name), faint(_number(part, per)), result.method.unit] for name, part in parts.items())
    note = _ABOUT_COVERED
    if any(None in (result.value, *result.products.values()) for result in impacts.results):
        note += _ABOUT_NO_TOTAL
    if any(result.biogenic_co2 for result in impacts.results):
        note += _ABOUT_BIOGENIC
    family = PROFILES[impacts.family].title if impacts.family in PROFILES else impacts.family
    caption = Text("{family}, per {per} of {product}", family=family, per=per.name, product=impacts.product)
    columns = [_CATEGORY, Text("with credits"), _UNIT, Text("covered"), Text("without credits")]
    return ResultTable(caption, columns, rows, note=note)


def weighted(impacts: Impacts, per: Unit = KG) -> ResultTable | None:
    """Each category that is normalised or weighted, and the single score."""

    def shown(total: float | None, covered: float | None) -> Content:
        return "" if covered is None else _number(total, per)

    rows: list[list[Content]] = [
        [each.label, shown(each.normalised, each.covered_normalised), shown(each.weighted, each.covered_weighted)]
        for each in impacts.results
        if (each.covered_normalised, each.weight) != (None, None)
    ]
    note = NO_TEXT
    if count := sum(result.weight is not None for result in impacts.results):
        label = Text("single score, of {count} of {total} categories", count=count, total=len(impacts.results))
        rows.append([label, "", shown(impacts.single_score, impacts.covered_single_score)])
        note = Text("Weights are value choices, and are not for comparisons that are made public (ISO 14044, 4.4.5).")
    caption = Text("{what}, per {per}", what=Text("Normalised and weighted"), per=per.name)
    return ResultTable(caption, [_CATEGORY, Text("normalised"), Text("weighted")], rows, note=note) if rows else None


def _scoring(impacts: Impacts) -> list[CategoryResult]:
    return [result for result in impacts.results if result.lines]


def by_stage(impacts: Impacts, per: Unit = KG) -> ResultTable:
    stages = impacts.calculation.stage_labels
    rows = [
        [result.qualified_label, result.method.unit, *(_number(result.stages[name], per) for name in stages)]
        for result in _scoring(impacts)
    ]
    caption = Text("Impacts by stage, per {per}", per=per.name)
    return ResultTable(caption, [_CATEGORY, _UNIT, *stages.values()], rows, stub=2)


def other_products(impacts: Impacts, per: Unit = KG) -> ResultTable | None:
    names = [name for name in impacts.calculation.products if name != impacts.product]
    rows = [
        [result.label, result.method.unit, *(_number(result.products[name], per) for name in names)]
        for result in impacts.results
    ]
    caption = Text("Impacts per {per} of each other product", per=per.name)
    return ResultTable(caption, [_CATEGORY, _UNIT, *names], rows, stub=2) if names else None


def largest(impacts: Impacts) -> ResultTable:
    rows: list[list[Content]] = []
    for result in impacts.results:
        for rank, part in enumerate(result.lines[:_LARGEST]):
            flow = Text("{name} ({kind})", name=part.line.flow.name, kind=KIND_LABELS[part.line.kind])
            category = "" if rank else result.qualified_label
            rows.append([category, percent(part.value / result.gross), flow, part.line.process.name])
    columns = [_CATEGORY, Text("share"), Text("flow"), Text("process")]
    return ResultTable(Text("The largest contributors to each category"), columns, rows, note=_ABOUT_SHARES)


def picture(impacts: Impacts, *, only_stages: bool = False) -> Picture | None:
    """A bar of 100 % for each category, split by stage; by flow for a plant of one stage, unless `only_stages`."""
    results, stages = _scoring(impacts), impacts.calculation.stage_labels
    if not results:
        return None
    splits: Sequence[Mapping[Words, float]]
    if only_stages or len(stages) > 1:
        caption = Text("Each impact category, shared among the stages")
        splits = [{capital(stages[name]): value for name, value in result.stages.items()} for result in results]
    else:
        caption, splits = Text("Each impact category, shared among its contributors"), _by_flow(results)
    rows = [(capital(result.qualified_label), _shares(split)) for result, split in zip(results, splits, strict=True)]
    note = Text("What is negative, as credits are, goes to the left.")
    return Picture(caption, StackedBars(rows, "%"), note, kind="categories")


def _shares(split: Mapping[Any, float]) -> dict[Words, float]:
    whole = sum(map(abs, split.values())) or 1.0
    return {name: 100 * value / whole for name, value in split.items()}


def _by_flow(results: Sequence[CategoryResult]) -> list[dict[Words, float]]:
    splits = [added_up(result.lines, lambda line: line.flow.name) for result in results]
    weights: Counter[Any] = Counter()
    for split in splits:
        weights.update({name: round(abs(share)) for name, share in _shares(split).items()})
    named = [name for name, _ in weights.most_common(_COLOURS)]
    rest = so_many_others(len(weights) - len(named))
    return [
        {name: split.get(name, 0.0) for name in named} | {rest: sum(split[name] for name in split if name not in named)}
        for split in splits
    ]
