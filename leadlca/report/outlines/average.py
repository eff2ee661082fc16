"""The report that an association publishes, and its sections.

None reads a member's name or words. A sum over some members stands only where it hides each of them.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from networkx.utils import UnionFind

from leadlca.analysis.averaging import average_of, unlike_aspects
from leadlca.export.disclosure import generic_data
from leadlca.flowsheet.contributions import stage_label
from leadlca.flowsheet.members import Member, hides_its_parts, may_tell_credits, may_tell_recycled_content
from leadlca.grouping import grouped_by, summed
from leadlca.lca.calculation import Calculation
from leadlca.present.document import NOTHING, Content, Described, Facts, KeyFigures, Paragraph, ResultTable, Words
from leadlca.present.provenance import checksums
from leadlca.present.results.comparison import SPREAD_APART, mean_table
from leadlca.present.results.conformity import by_check
from leadlca.present.results.uncertainty import histogram
from leadlca.present.wording import SCOPES, by_scope_label, fixed, percentage
from leadlca.report.outline import Outline, Part, annex, front
from leadlca.report.outlines import general
from leadlca.report.sections import analyses, conformity, scope, summary
from leadlca.report.sections.scope import if_any
from leadlca.report.subject import ReportSubject
from leadlca.report.wording import GROSS, PERIOD, SHARE, STAGE, TOTAL, Rows, bullets
from leadlca.rules.factors.suppliers import outbound_transport
from leadlca.rules.works import works_of
from leadlca.study.countries import country_name
from leadlca.study.vocabulary import STAGES
from leadlca.text import NO_TEXT, Text, capital, in_context, percent

_ROUTES = {
    "ore": Text("primary: smelting of ore"),
    "scrap": Text("secondary: smelting of scrap"),
    "metal": Text("refining or remelting of bought metal"),
    "unknown": Text("not determined"),
}
_ROUNDING = 1e-12  # kg CO2e/kg
_PLANTS, _MEAN = in_context("how many", "Plants"), Text("Mean footprint")


def _summary(subject: ReportSubject) -> Described:
    solved, unit = subject.calculation, subject.unit
    figures: list[tuple[Words, Content, Content]] = [(_MEAN, subject.headline(solved.footprint), unit)]
    if solved.scopes["credits"] and may_tell_credits(solved.members):
        figures.append((GROSS, subject.headline(solved.without_credits), unit))
    if solved.recycled_content is not None and may_tell_recycled_content(solved.members):
        figures.append(summary.recycled_content(subject))
    yield KeyFigures(figures)
    yield from (Paragraph(told.text, "notice") for told in subject.system.found("member-told"))
    yield summary.qualified(subject)
    yield bullets(analyses.interval(subject), _deviation(subject), generic_data(solved), conformity.verdict(subject))


def _deviation(subject: ReportSubject) -> Text:
    sd = subject.quantity(average_of(subject.calculation).sd)
    return Text("The plants differ from the mean by a standard deviation of {sd}.", sd=sd)


def _method(subject: ReportSubject) -> Described:
    solved = subject.calculation
    text = Text(
        "Each plant's footprint is calculated from its own study, with its own allocation and credits. The mean "
        "weighs it by the plant's whole output of the product. What one plant buys from another carries that "
        "plant's footprint, and counts in the buyer's scope 3."
    )
    text = sum((note.cause for note in subject.system.found("traded-product")), text)
    if outbound_transport(solved.sheet, solved.lines):
        text += Text("Delivery is included where a plant's study has it.")
    yield text
    yield Facts([(Text("System boundary"), capital(subject.profile.boundary)), (Text("GWPs"), solved.gwp.title)])


def _coverage(subject: ReportSubject) -> Described:
    solved, country = subject.calculation, subject.settings.country
    countries = {member.bought.country for member in solved.members} - {""}
    places = Text("{count} {count:country|countries}", count=len(countries)) if countries else NOTHING
    rows = [
        (_PLANTS, str(len(solved.members))),
        (Text("Their output"), f"{solved.output_t:,.0f} t"),
        (Text("Made in"), country_name(country, subject.lang) if country else places),
        (PERIOD, subject.period),
        (in_context("statement", "Primary data"), percent(subject.conformity.quality.primary_share)),
    ]
    hidden = Text("No plant's name, site, output or footprint is given, and so no lowest or highest figure.")
    return Facts(rows), Paragraph(hidden, "note")


def _route(member: Member) -> str:
    shares = works_of(member.bought.calculation.system).routes
    return max(shares, key=shares.__getitem__)


def _routes(subject: ReportSubject) -> ResultTable:
    groups = grouped_by(subject.calculation.members, _route)
    scores, index = subject.calculation.solution.scores, subject.sheet.index
    told = [route for route, own in groups.items() if not hides_its_parts(member.weight for member in own)]
    rows: Rows = []
    for route in filter(groups.get, _ROUTES):
        share = sum(member.weight for member in groups[route])
        footprint = sum(member.weight * scores[index[member.bought.activity]] for member in groups[route]) / share
        figures = [NOTHING, NOTHING] if route in told else [percentage(share), subject.headline(footprint)]
        rows.append([_ROUTES[route], fixed(len(groups[route]), 0), *figures])
    note = Text("A plant counts under the route by which most of its metal comes.")
    if told:
        note += Text(
            "Figures are withheld where a plant could be told from them, or from what they leave of the whole."
        )
    columns: list[Words] = [Text("Route"), _PLANTS, Text("Share of the output, %"), subject.unit]
    table = ResultTable(Text("Plants by route"), columns, rows, note=note)
    # What the shown routes leave of the whole is the sum of the others.
    is_rest_hidden = hides_its_parts(member.weight for route in told for member in groups[route])
    return table if is_rest_hidden and len(told) < len(groups) else table.with_columns([0, 1])


def _mean(subject: ReportSubject) -> Described:
    run, average = subject.monte_carlo, average_of(subject.calculation)
    table = mean_table(replace(average, interval=run.interval if run else None), subject.figures)
    if not may_tell_credits(subject.calculation.members):
        withheld = Text("The mean without credits is withheld, since a plant could be told from it.")
        table = replace(table, rows=table.rows[:-1], note=withheld)
    yield table
    if run is None:
        yield analyses.UNQUANTIFIED
        return
    yield Text(
        "The interval is from {draws} Monte Carlo draws of all plants together (seed {seed}). Their meters err "
        "apart, and a factor that several use errs alike for all. It holds for these plants, and says nothing "
        "of those that did not take part.",
        draws=f"{run.draws:,}",
        seed=run.seed,
    )
    subject.warnings.extend(run.own_findings)
    yield histogram(run, subject.figures)


def _breakdowns(subject: ReportSubject) -> Described:
    solved, mean = subject.calculation, subject.footprint

    def row(label: Text, value: float) -> list[Content]:
        return [label, subject.figure(value), percentage(value / mean if mean > 0 else None)]

    yield Text("Each figure is the weighted mean of the plants' own. A stage is net of its credits.")
    scopes = [by_scope_label(member.calculation.scopes) for member in solved.members]
    is_whole = True
    for caption, header, parts, others in (
        (Text("Mean by scope"), in_context("of emissions", "Scope"), scopes, Text("the rest")),
        (Text("Mean by stage"), STAGE, _stages_of_members(solved), Text("other stages")),
    ):
        shown = _hiding_members(solved.members, parts, others)
        is_whole &= bool(shown) and others not in shown
        rows = [row(label, value) for label, value in shown.items() if abs(value) > _ROUNDING]
        yield ResultTable(caption, [header, subject.unit, SHARE], rows, [row(TOTAL, mean)]) if rows else None
    if not is_whole:
        yield Paragraph(Text("A scope or stage is not shown apart where a plant could be told from it."), "note")


def _stages_of_members(solved: Calculation) -> list[dict[Text, float]]:
    """Stages that any plant joins in one process are joined for all, or each would hold only some plants' part."""
    together = UnionFind()
    for name in solved.stages:
        together.union(*name.split("+"))
    labels = {}
    for name, label in solved.stage_labels.items():
        span = [stage for stage in STAGES if together[stage] == together[name.partition("+")[0]]]
        labels[name] = stage_label("+".join(span)) if len(span) > 1 else label
    own = (plant.breakdown(solved.stage_breakdown, plant.lines_under(solved.method)) for plant in solved.plants)
    return [summed((labels[name], value) for name, value in stages.items()) for stages in own]


def _hiding_members(members: Sequence[Member], own: Sequence[Mapping[Text, float]], others: Text) -> dict[Text, float]:
    """The means of the members' own figures. With the total output, one that few plants have would give theirs away.

    Those are added up as `others`, with as many of the smallest figures as it takes to hide them. The credits cannot
    serve for that, since the mean without them is given too.
    """
    weights = np.array([member.weight for member in members])
    shown = {label: weights * [figures[label] for figures in own] for label in own[0]}
    rest = sum((shown.pop(label) for label in list(shown) if not hides_its_parts(shown[label])), 0 * weights)
    while not hides_its_parts(rest):
        if not (spare := [label for label in shown if label != SCOPES["credits"]]):
            return {}
        rest += shown.pop(min(spare, key=lambda label: abs(shown[label]).sum()))
    means = {label: float(parts.sum()) for label, parts in shown.items() if parts.any()}
    return means | {others: float(rest.sum())} if means and rest.any() else means


def _spread(subject: ReportSubject) -> Text:
    return _deviation(subject) + Text("It is weighted by output, as the mean is.") + SPREAD_APART


def _limitations(subject: ReportSubject) -> Described:
    aspects = unlike_aspects(subject.calculation)
    yield bullets(
        summary.CLIMATE_ALONE,
        Text("The mean is not the footprint of any one plant's product."),
        generic_data(subject.calculation),
        aspects and Text("The studies differ in their {aspects}.", aspects=aspects),
        *(found.cause for found in subject.system.found("member-years", "member-outputs")),
    )
    for key in ("assumptions", "limitations"):
        yield from scope.authors_text(key, subject.stated(key))


def _verdicts(subject: ReportSubject) -> ResultTable:
    return by_check(Text("The gravest verdict on any plant's study"), subject.conformity.findings, NO_TEXT, NO_TEXT)


OUTLINE = Outline(
    Text("Average product carbon footprint"),
    front(Text("Summary"), _summary),
    Part(
        Text("Goal and scope"),
        Part(Text("Goal"), general.GOAL, scope.standards),
        Part(Text("Product and declared unit"), scope.unit, if_any("product_description")),
        Part(Text("Method"), _method),
    ),
    Part(
        Text("What the average represents"),
        Part(Text("Coverage"), _coverage, if_any("data_collection")),
        Part(Text("Routes"), _routes),
    ),
    Part(
        Text("Results"),
        Part(Text("The mean and its uncertainty"), _mean),
        Part(Text("Results by scope and stage"), _breakdowns),
        Part(Text("The spread between plants"), _spread),
    ),
    Part(Text("Assumptions and limitations"), _limitations),
    Part(Text("Conformity"), conformity.verdict, _verdicts, conformity.signatures),
    annex(Text("Provenance"), conformity.software, lambda subject: Facts([next(checksums(subject.calculation))])),
    cover=("company", "report_date"),
    cover_if_stated=("report_number", "commissioner", "assessor", "valid_until", "certificate"),
)
