"""The report that an association publishes, and its sections.

None reads a member's name or words. A sum over some members stands only where it hides each of them.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from leadlca.analysis.averaging import average_of, unlike_aspects
from leadlca.export.disclosure import generic_data
from leadlca.flowsheet.members import Member, hides_its_parts, may_tell_recycled_content
from leadlca.grouping import grouped_by
from leadlca.lca.calculation import Calculation
from leadlca.present.document import NOTHING, Content, Described, Facts, KeyFigures, Paragraph, ResultTable, Words
from leadlca.present.provenance import checksums
from leadlca.present.results.comparison import SPREAD_APART, mean_table
from leadlca.present.results.conformity import by_check
from leadlca.present.results.uncertainty import histogram
from leadlca.present.wording import fixed, percentage
from leadlca.report.outline import Outline, Part, annex, front
from leadlca.report.outlines import general
from leadlca.report.sections import analyses, conformity, scope, summary
from leadlca.report.sections.scope import if_any
from leadlca.report.subject import ReportSubject
from leadlca.report.wording import GROSS, PERIOD, SHARE, STAGE, TOTAL, Rows, bullets
from leadlca.rules.factors.suppliers import outbound_transport
from leadlca.rules.works import works_of
from leadlca.study.countries import country_name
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
    if solved.scopes["credits"]:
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
    yield mean_table(replace(average, interval=run.interval if run else None), subject.figures)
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
    def table(caption: Text, header: Text, values: Mapping[Text, float]) -> ResultTable:
        rows = [subject.with_share(label, value) for label, value in values.items() if abs(value) > _ROUNDING]
        summed = TOTAL, subject.figure(subject.footprint), ""
        return ResultTable(caption, [header, subject.unit, SHARE], rows, [summed])

    yield Text("Each figure is the weighted mean of the plants' own. Shares are of the mean without credits.")
    yield table(Text("Mean by scope"), in_context("of emissions", "Scope"), subject.scopes)
    if stages := _shared_stages(subject.calculation):
        yield table(Text("Mean by stage"), STAGE, stages)
    if stages.keys() != set(subject.calculation.stage_labels.values()):
        yield Paragraph(Text("A stage is not shown apart where a plant could be told from it."), "note")


def _shared_stages(solved: Calculation) -> dict[Text, float]:
    """With the total output, a stage that one plant has would give its emissions. Such stages are added up."""
    parts = {stage: np.zeros(len(solved.members)) for stage in solved.stages}
    for at, member in enumerate(solved.members):
        plant = member.bought.calculation
        for stage, value in plant.breakdown(solved.stage_breakdown, plant.lines_under(solved.method)).items():
            parts[stage][at] = member.weight * value
    shown = {solved.stage_labels[stage]: own for stage, own in parts.items() if hides_its_parts(own)}
    rest = np.sum([own for own in parts.values() if not hides_its_parts(own)], axis=0)
    if not shown or not hides_its_parts(np.atleast_1d(rest)):
        return {}
    stages = {label: float(own.sum()) for label, own in shown.items()}
    return stages | ({Text("other stages"): float(rest.sum())} if rest.any() else {})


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
