"""T/CNIA 0048-2020, clause 5.2, with the interpretation of its Annex A, and the sections of its assessment."""

from collections.abc import Collection
from functools import partial

from leadlca.findings import Finding
from leadlca.greendesign.indicators import IndicatorResult
from leadlca.present.document import NOTHING, Described, Facts, Paragraph, Placeholder, ResultTable
from leadlca.present.results import assessment as described
from leadlca.present.wording import rounded, with_unit
from leadlca.report import charts
from leadlca.report.outline import FUNCTIONAL_UNIT, Outline, Part, annex, front
from leadlca.report.outlines import general
from leadlca.report.sections import analyses, conformity, factors, inventory, results, scope, summary
from leadlca.report.sections.scope import facts, if_any, prose
from leadlca.report.subject import WITHHELD, Conventions, ReportSubject, confidential
from leadlca.report.wording import ITEM, PERIOD, PROCESS, UNIT, Rows, bullets, header, with_note
from leadlca.study.rows import Flow
from leadlca.study.vocabulary import COMPARTMENTS, ROLES
from leadlca.text import Text, capital, in_context, listed, percent

_SUBSTANCES = {
    "Pb resource": Text("Pb from mined feed"),
    "CH4 biogenic": Text("biogenic CH4"),
    "solid waste": Text("solid waste"),
    "particulates": Text("particulates"),
    "water": Text("water"),
}


def _indicators(subject: ReportSubject) -> Described:
    note = Text(
        "Recovery is the element in the products that leave the plant over that in the feed that enters. "
        "Secondary lead use is the lead in secondary feed over that in all feed. Water reuse is reused water over "
        "reused and fresh water."
    )
    note += Text("Limits that Table 1 takes from other standards are as the applicant states them.")
    table = described.indicators(subject.assessment)
    yield with_note(table, note + WITHHELD).with_columns(range(5)) if subject.customer else with_note(table, note)
    if changed := [judged for judged in subject.assessment.indicators.values() if judged.change is not None]:
        better = listed(judged.label for judged in changed if judged.improved) or Text("none")
        worse = listed(judged.label for judged in changed if judged.worsened) or Text("none")
        yield Text("Better than in the base period: {better}. Worse: {worse}.", better=better, worse=worse)
    else:
        yield Paragraph(Placeholder("indicators: base value", Text("the indicators of the base period")))


@confidential
def _inventory(subject: ReportSubject) -> ResultTable:
    rows: Rows = []
    for item in (item for item in subject.assessment.inventory if item.amount):
        role = ROLES.label(item.role)
        kind = with_unit(role, COMPARTMENTS.label(item.compartment)) if item.compartment else role
        rows.append([kind, _SUBSTANCES.get(item.name, item.name), item.unit, rounded(item.amount)])
    columns = [header(Flow, "role"), Text("Parameter"), UNIT, header(Flow, "amount")]
    note = Text("After allocation, and summed by substance. What is recycled inside the plant is offset.")
    return ResultTable(Text("Inventory of {declared}", declared=subject.declared_unit), columns, rows, note=note)


@confidential
def _checklist(subject: ReportSubject) -> ResultTable:
    rows = [[capital(row.label), row.answer] for row in subject.assessment.checklist]
    return ResultTable(in_context("checklist", "Assessment of data quality"), [ITEM, Text("Description")], rows)


def _categories(subject: ReportSubject) -> Described:
    yield Text(
        "Each impact is the sum of the amounts times their factors, with no normalisation or weighting. The "
        "factors are those of the standard's Table A.4, for climate change too."
    )
    rows: Rows = []
    for method in (impact.method for impact in subject.assessment.impacts.values()):
        given = ((name, f"{value:g}") for name, value in method.factors.items() if value and name != "CO2e")
        pairs = (Text("{name} {value}", name=_SUBSTANCES.get(name, name), value=value) for name, value in given)
        rows.append([capital(method.title), method.unit, listed(pairs)])
    yield ResultTable(Text("Characterisation factors"), [described.CATEGORY, UNIT, Text("Factors, per kg")], rows)


def _impacts(subject: ReportSubject) -> Described:
    yield described.impacts(subject.assessment, Text("Impacts of {declared}", declared=subject.declared_unit))
    yield bullets(*described.notes(subject.assessment, with_variants=False))


def _impacts_by_stage(subject: ReportSubject) -> Described:
    yield from described.impacts_by_stage(subject.assessment)
    yield charts.impacts(subject)
    sentence, heaviest = Text("{category}: {share} of the site's impact arises in {stage}."), []
    for category, shares in charts.site_shares(subject).items():
        stage = max(shares, key=shares.__getitem__)
        heaviest.append(sentence.with_arguments(category=category, share=percent(shares[stage] / 100), stage=stage))
    yield bullets(*heaviest)


def _hotspots(subject: ReportSubject) -> ResultTable | None:
    lines = {capital(impact.method.title): impact.hotspot for impact in subject.assessment.impacts.values()}
    rows = [[title, line.process.name, subject.flow_name(line.flow)] for title, line in lines.items() if line]
    columns = [described.CATEGORY, PROCESS, in_context("or emission", "Flow")]
    return ResultTable(Text("The site's largest contribution to each impact"), columns, rows) if rows else None


def _improvements(subject: ReportSubject) -> Described:
    if not subject.assessment.improvements:
        return [Paragraph(Placeholder("improvements", Text("options for improvement")))]
    table = described.improvements(subject.assessment, partial(charts.option_name, subject))
    return table, charts.priorities_by_group(subject), charts.priorities_by_stage(subject)


def _verdict(subject: ReportSubject) -> Text:
    result, name = subject.assessment, subject.product
    if result.verdict == "green":
        text = Text(
            "The {name} meets the basic requirements and every indicator, and so qualifies as a green-design product."
        )
        return text.with_arguments(name=name)
    if result.verdict == "not green":
        misses = Text("It misses: {unmet}.", unmet=listed(result.unmet))
        return Text("The {name} does not qualify as a green-design product.", name=name) + misses
    return Text("Whether {name} is a green-design product cannot be judged yet.", name=name)


def _conclusions(subject: ReportSubject) -> Facts:
    def met(judged: Collection[Finding | IndicatorResult]) -> Text:
        return Text("{met} of {total} are met.", met=sum(item.status == "pass" for item in judged), total=len(judged))

    result, site = subject.assessment, []
    for impact in result.impacts.values():
        value = rounded(impact.total.site, 3)
        site.append(Text("{name} {value} {unit}", name=impact.method.title, value=value, unit=impact.method.unit))
    first = listed(charts.option_name(subject, ranked.row) for ranked in result.improvements if ranked.rank == 1)
    rows = [
        (Text("Basic requirements"), met(result.basic_requirements.values())),
        (Text("Indicators"), met(result.indicators.values())),
        (Text("The site's impacts, per {declared}", declared=subject.declared_unit), listed(site)),
        (Text("First options for improvement"), first or NOTHING),
        (Text("Preliminary verdict"), _verdict(subject)),
    ]
    return Facts(rows)


def _assay(subject: ReportSubject) -> Described:
    yield Facts([(Text("Composition"), scope.composition(subject))])
    yield Paragraph(Text("The laboratory's test report is to be attached here by the applicant."), "note")


_SITE = Text(
    "The standard's own boundary is the site: crude smelting, refining and packaging. Its impacts are shown "
    "apart from those upstream, and the carbon footprint is the sum of the two."
)
_CLIMATE = Text("The sensitivity and the uncertainty are those of climate change, site and upstream together.")

OUTLINE = Outline(
    Text("Green-design product assessment report"),
    front(Text("Summary"), _verdict, summary.summary),
    Part(
        in_context("cnia report", "Basic information"),
        Part(
            Text("Report"),
            facts(
                "report_number",
                "author",
                "reviewer",
                "report_date",
                optional=("commissioner", "assessor", "certificate"),
            ),
        ),
        Part(
            Text("Applicant"),
            facts("company", "credit_code", "address", "contact", "phone", optional=("email", "legal_representative")),
        ),
        Part(Text("Object of the assessment"), scope.product("grade", "company", "address")),
        Part(in_context("cnia report", "Standards applied"), scope.standards, scope.references),
    ),
    Part(
        Text("Conformity assessment"),
        Part(Text("Basic requirements"), lambda subject: described.basic_requirements(subject.assessment)),
        Part(in_context("cnia report", "Indicators"), _indicators),
    ),
    Part(
        Text("Life-cycle assessment"),
        Part(
            Text("Object and tools"),
            Part(Text("Product and functional unit"), prose("product_description"), scope.unit, if_any("purpose")),
            Part(Text("System boundary"), _SITE, scope.boundary, scope.period),
            Part(in_context("cnia report", "Cut-off"), scope.cut_off),
            general.SOFTWARE,
        ),
        Part(
            in_context("cnia report", "Inventory analysis"),
            Part(Text("Stages and site data"), if_any("data_collection"), scope.life_cycle_stages, _inventory),
            Part(Text("Background data"), factors.datasets, *general.FUELS, factors.electricity),
            Part(in_context("cnia report", "Allocation"), *general.ALLOCATION),
            Part(Text("Data quality"), _checklist, inventory.reasons, if_any("missing_data"), if_any("omitted_gases")),
        ),
        Part(
            in_context("cnia report", "Impact assessment"),
            Part(Text("Categories and factors"), _categories),
            Part(Text("Results"), _impacts),
            Part(Text("Distribution over the stages"), _impacts_by_stage),
            Part(Text("Climate change"), results.by_scope, results.by_stage, results.by_process),
        ),
        Part(
            in_context("cnia report", "Interpretation"),
            general.COMPLETENESS,
            Part(
                in_context("cnia report", "Sensitivity and uncertainty"),
                _CLIMATE,
                analyses.choices,
                analyses.inputs,
                analyses.monte_carlo,
            ),
            Part(in_context("cnia report", "Hotspots"), _hotspots, results.hotspots),
            Part(Text("Limitations"), summary.limitations),
        ),
    ),
    Part(Text("Eco-design improvements"), _improvements, if_any("recommendations"), analyses.savings),
    Part(Text("Main conclusions"), _conclusions, summary.main_findings, conformity.signatures),
    annex(Text("Assay of the product"), _assay),
    annex(Text("Process table"), prose("process_description"), scope.processes),
    annex(
        Text("Data collection forms"),
        lambda subject: Facts([*subject.facts("author", "report_date", "address"), (PERIOD, subject.period)]),
        inventory.site_data,
        inventory.transport,
        inventory.parameters,
    ),
    general.FINDINGS,
    general.PROVENANCE,
    cover=("company", "report_number", "report_date"),
    conventions=Conventions(FUNCTIONAL_UNIT),
)
