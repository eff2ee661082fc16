"""The green-design assessment: requirements, indicators, impacts, improvements and the verdict."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from leadlca.flowsheet.contributions import stage_label
from leadlca.greendesign.assessment import CRITERIA, Assessment
from leadlca.greendesign.indicators import IndicatorResult, Measurement, bounds, shown
from leadlca.present.document import NOTHING, Content, Described, ResultTable, Words, faint, strong
from leadlca.present.results.conformity import CLAUSE, STATUS, badge, by_status
from leadlca.present.wording import with_unit
from leadlca.study.evidence import STATEMENTS
from leadlca.study.rows import Improvement
from leadlca.study.schema import columns
from leadlca.text import Number, Text, capital, in_context, joined, listed, quoted, significant

CATEGORY, _UNIT = Text("Impact category"), Text("Unit")
_SIDES = {"site": Text("Site"), "upstream": Text("Upstream")}


def describe(result: Assessment) -> Described:
    yield basic_requirements(result)
    yield indicators(result).with_columns((1, 5, 3, 2, 7, 4))  # as many as fit a terminal
    yield impacts(result, Text("Impacts per tonne"))
    yield from impacts_by_stage(result)
    yield replace(improvements(result), stub=1) if result.improvements else None
    yield from map(faint, notes(result))
    yield from by_status(found for found in result.findings if found.status == "fail" and not found.is_open_doubt)
    yield strong(result.summary)


def basic_requirements(result: Assessment) -> ResultTable:
    rows = [(found.clause, STATEMENTS[item], badge(found.status)) for item, found in result.basic_requirements.items()]
    attested = Text("These rest on the applicant's attestations.")
    return ResultTable(Text("The basic requirements"), [CLAUSE, Text("Requirement"), STATUS], rows, note=attested)


def _values(value: float | None, judged: IndicatorResult | Measurement, limit: float | None = None) -> list[Content]:
    """The status, this period's and the base period's figure, and the change."""
    figures = (NOTHING if figure is None else Number(figure, shown(figure, limit)) for figure in (value, judged.base))
    change = judged.change
    signed = NOTHING if change is None else Number(change, f"{change:+.3g}" if abs(change) > 1e-9 else "0")
    return [badge(judged.status), *figures, signed]


def indicators(result: Assessment) -> ResultTable:
    rows: list[list[Content]] = []
    for judged in result.indicators.values():
        wanted = judged.indicator
        limit, values = bounds(wanted.minimum, wanted.maximum) or NOTHING, _values(judged.value, judged, wanted.limit)
        rows.append([capital(wanted.group), capital(judged.label), wanted.unit, limit, *values])
        for measured in judged.measurements:
            row, label = measured.row, joined(("·", measured.label), " ")
            rows.append(["", label, row.unit, bounds(row.minimum, row.maximum), *_values(row.value, measured)])
    periods = (Text("Report period"), result.year), (Text("Base period"), result.base_year)
    headers = [Text("Attribute"), Text("Indicator"), _UNIT, Text("Limit"), STATUS]
    headers += [*(with_unit(label, str(year)) if year else label for label, year in periods), Text("Change")]
    return ResultTable(Text("The indicators, and their change from the base period"), headers, rows)


def impacts(result: Assessment, caption: Text) -> ResultTable:
    rows: list[list[Content]] = []
    for impact in result.impacts.values():
        upstream = Text("unknown") if impact.total.upstream is None else significant(impact.total.upstream)
        rows.append([capital(impact.method.title), impact.method.unit, significant(impact.total.site), upstream])
    note = Text(
        "The site is the standard's boundary. Upstream are supplies, transport, credits and suppliers' processes."
    )
    return ResultTable(caption, [CATEGORY, _UNIT, *_SIDES.values()], rows, note=note)


def impacts_by_stage(result: Assessment) -> Iterator[ResultTable]:
    stages = (capital(stage_label(stage)) for stage in next(iter(result.impacts.values())).by_stage)
    headers = [CATEGORY, _UNIT, *stages, Text("Total")]
    for side, label in _SIDES.items():
        rows: list[list[Content]] = []
        for impact in (impact for impact in result.impacts.values() if getattr(impact.total, side)):
            values = (getattr(split, side) for split in (*impact.by_stage.values(), impact.total))
            figures = (significant(value) if value else NOTHING for value in values)
            rows.append([capital(impact.method.title), impact.method.unit, *figures])
        if rows:
            caption = Text("{side} impacts by stage", side=label)
            yield ResultTable(caption, headers, rows, stub=2).without_empty_columns()


def improvements(result: Assessment, name: Callable[[Improvement], Words] = lambda row: row.option) -> ResultTable:
    options, fields = result.improvements, ("group", "stage", *CRITERIA)
    rows = []
    for ranked in options:
        scores = (Number(score, str(score)) for score in (ranked.total, ranked.normalised))
        rows.append([name(ranked.row), *(getattr(ranked.row, field) for field in fields), *scores])
    headers = [capital(columns(Improvement)[field].header) for field in ("option", *fields)]
    note = Text(
        "++ scores 4, + 3, +/- 2, - 1 and -- 0. The net, or normalised, score is the total less {offset}.",
        offset=options[0].total - options[0].normalised,
    )
    caption = Text("Priority of the options for improvement")
    return ResultTable(caption, [*headers, in_context("score", "Total"), Text("Net")], rows, note=note)


def notes(result: Assessment, *, with_variants: bool = True) -> Iterator[Text]:
    """What a reader needs in order not to misread the impacts. A report leaves out our corrections of the standard."""
    if any(impact.uncharacterised for impact in result.impacts.values()):
        yield Text("Factors in CO2e say nothing of other impacts, whose upstream is thus unknown or incomplete.")
    for impact in result.impacts.values():
        if with_variants and impact.variant and impact.variant.total.site != impact.total.site:
            name, note = impact.method.title, impact.variant.method.title
            figure = f"{significant(impact.variant.total.site)} {impact.method.unit}"
            yield Text("The site's {name} is {figure} {note}.", name=name, figure=figure, note=note)
    if apart := quoted(result.apart):
        yield Text("The releases of {apart} fall wholly on other products, and are not in these figures.", apart=apart)
    if substances := listed(result.uncharacterised):
        yield Text("The standard has no factor for releases of {substances}.", substances=substances)
