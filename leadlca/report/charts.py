"""The charts of a study's results, each with its caption."""

import re
from collections.abc import Callable

from leadlca.flowsheet.contributions import KIND_LABELS, Contribution
from leadlca.grouping import grouped_by
from leadlca.lca.stages import BOUGHT_FEED, stage_label
from leadlca.present.breakdowns import Groups, burdened, gross_of, total
from leadlca.present.charts import Priorities, StackedBars, Waterfall, Words
from leadlca.present.document import Picture, say
from leadlca.report.labels import GROSS, NET, NOT_STATED, item_number
from leadlca.report.subject import ReportSubject
from leadlca.report.wording import named
from leadlca.study.rows import Improvement
from leadlca.text import Text, capital, so_many_others

_MOST_BARS = 12
_FLOW_LABELS = {
    "direct": Text("direct emissions from {name}"),
    "supply": Text("supply of {name}"),
    "transport": Text("transport of {name}"),
    "waste": Text("treatment of {name}"),
    "credit": Text("credit for {name}"),
}


def _stacked(subject: ReportSubject, caption: Text, groups: Groups) -> Picture:
    labels, rows = {bucket.name: capital(bucket.label) for bucket in subject.classes}, []
    for name, parts in burdened(groups).items():
        values = subject.calculation.breakdown(subject.classes, parts)
        rows.append((name, {labels[key]: value * subject.profile.scale for key, value in values.items()}))
    return Picture(caption, StackedBars(rows, subject.unit, subject.figures.show, labels.get("credits")))


def stages(subject: ReportSubject) -> Picture:
    caption = Text("Footprint of {product} by life-cycle stage", product=subject.product)
    return _stacked(subject, caption, {capital(label): parts for label, parts in subject.by_stage.items()})


def processes(subject: ReportSubject) -> Picture:
    return _stacked(subject, Text("Footprint by process"), subject.by_process)


def by_flow(subject: ReportSubject) -> Groups:
    """Contributions by flow and kind, over all processes."""
    parts = (part for part in subject.contributions if part.value)
    return grouped_by(parts, lambda part: _FLOW_LABELS[part.line.kind].with_arguments(name=named(part.line.flow)))


def contributions(subject: ReportSubject) -> Picture:
    """The largest flows first, and the rest together."""
    ranked = sorted(by_flow(subject).items(), key=lambda group: -abs(total(group[1])))
    if len(rest := ranked[_MOST_BARS - 1 :]) > 1:
        ranked[_MOST_BARS - 1 :] = [(so_many_others(len(rest)), [part for _, parts in rest for part in parts])]
    return _stacked(subject, Text("The largest contributions"), dict(ranked))


def waterfall(subject: ReportSubject) -> Picture:
    def credit_name(part: Contribution) -> Text:
        name = Text("Credit: {name}", name=named(part.line.flow))
        return capital(KIND_LABELS["credit"]) if subject.customer else name

    scale = subject.profile.scale
    burdens = ((capital(label), gross_of(parts) * scale) for label, parts in subject.by_class.items())
    steps: list[tuple[Words, float | None]] = [(name, value) for name, value in burdens if value]
    if credits := grouped_by(subject.credits, credit_name):
        steps += [(GROSS, None), *((name, total(parts) * scale) for name, parts in credits.items())]
    chart = Waterfall([*steps, (NET, None)], subject.unit, subject.figures.show)
    return Picture(Text("From the gross burden to the net footprint"), chart)


def site_shares(subject: ReportSubject) -> dict[Text, dict[Text, float]]:
    """For each category in which the site has an impact, each stage's part in per cent."""
    shares = {}
    for impact in subject.assessment.impacts.values():
        if (whole := impact.total.site) > 0:
            own = {stage: split.site for stage, split in impact.by_stage.items() if stage != BOUGHT_FEED.name}
            shares[capital(impact.method.title)] = {
                stage_label(stage): site / whole * 100 for stage, site in own.items()
            }
    return shares


def impacts(subject: ReportSubject) -> Picture | None:
    rows = list(site_shares(subject).items())
    return Picture(Text("The site's impacts, shared among the stages"), StackedBars(rows, "%")) if rows else None


def option_name(subject: ReportSubject, row: Improvement) -> Words:
    number = subject.calculation.study.improvements.index(row) + 1
    return subject.free_text("improvements", row.option) or item_number(number)


def _priorities(subject: ReportSubject, caption: Text, group: Callable[[Improvement], str]) -> Picture | None:
    scores = {ranked.row: ranked.normalised for ranked in subject.assessment.improvements}
    options = [(option_name(subject, row), group(row) or NOT_STATED, score) for row, score in scores.items()]
    options.sort(key=lambda option: say(option[1], subject.lang))
    return Picture(caption, Priorities(options, Text("normalised score"))) if options else None


def priorities_by_group(subject: ReportSubject) -> Picture | None:
    return _priorities(subject, Text("Priorities by who implements them"), lambda row: row.group)


def priorities_by_stage(subject: ReportSubject) -> Picture | None:
    # The standard's codes number the options within a stage: L1.2 and L.1.3 are both of stage L1.
    def stage(row: Improvement) -> str:
        return re.sub(r"^([A-Za-z]+)\.?(\d+)\.\d+$", r"\1\2", row.stage)

    return _priorities(subject, Text("Priorities by life-cycle stage"), stage)
