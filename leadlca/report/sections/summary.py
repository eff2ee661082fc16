"""The summary, the conclusions and the limitations: key figures, and the findings that matter to a client."""

from collections.abc import Iterator
from contextlib import suppress

from leadlca.analysis.effects import change_of
from leadlca.analysis.method_choices import MethodChoice
from leadlca.export.disclosure import INCOMPLETE, generic_data, qualifications
from leadlca.findings import LeadlcaError
from leadlca.flowsheet.members import may_tell_recycled_content
from leadlca.grouping import grouped_by
from leadlca.present.breakdowns import burdened, total
from leadlca.present.document import NOTHING, Bullets, Content, Described, Facts, KeyFigures, Words
from leadlca.present.results.conformity import ranked
from leadlca.present.results.footprint import stated_beside
from leadlca.present.wording import GATE_TO_GATE, about
from leadlca.report import charts
from leadlca.report.sections import allocation, analyses, conformity, factors, results, scope
from leadlca.report.subject import ReportSubject
from leadlca.report.wording import GROSS, PERIOD, RECYCLED_CONTENT, bullets
from leadlca.study.vocabulary import RULES
from leadlca.text import NO_TEXT, Text, capital, percent

_MATTERS = 0.01  # of the footprint
_MOST_OBSTACLES = 3
HIDES_MEMBERS = Text("withheld, to hide the members")
CLIMATE_ALONE = Text(
    "A carbon footprint covers climate change alone. It says nothing of toxicity, resources or other impacts."
)


def summary(subject: ReportSubject) -> Described:
    yield KeyFigures(list(_key_figures(subject)))
    yield results.statement(subject) + qualified(subject)
    yield main_findings(subject, generic_data(subject.calculation))
    yield Facts([(capital(subject.conventions.unit_term), subject.declared_unit), (PERIOD, subject.period)])
    if len(subject.by_process) > 1:
        yield charts.processes(subject)


def qualified(subject: ReportSubject) -> Text:
    text = sum(qualifications(subject.calculation, subject.quantity), NO_TEXT)
    return text + GATE_TO_GATE if subject.profile.gate_to_gate else text


def conclusion(subject: ReportSubject) -> Described:
    yield results.statement(subject) + results.ranking(subject, Text("stage"), subject.by_stage)
    yield main_findings(subject)


def main_findings(subject: ReportSubject, *more: Text) -> Bullets | None:
    found = [results.ranking(subject, Text("class of emission"), subject.by_class)]
    if not subject.customer:
        found[0] += results.ranking(subject, Text("flow"), charts.by_flow(subject))
    found.append(allocation.co_products(subject, above=0.25))
    for finding in (_method_choices, analyses.interval):
        with suppress(LeadlcaError):  # the analysis's own section says why
            found.append(finding(subject))
    found += more
    verdict = [conformity.verdict(subject), *_obstacles(subject)]
    return bullets(*found, *verdict) if subject.conformity.conforms else bullets(*verdict, *found)  # bad news first


def _key_figures(subject: ReportSubject) -> Iterator[tuple[Text, Content, Words]]:
    calculation, unit = subject.calculation, subject.unit
    yield Text("Carbon footprint"), subject.headline(calculation.footprint), unit
    if subject.profile.gate_to_gate:
        for name, parts in burdened(subject.by_class).items():
            yield capital(name), subject.headline(total(parts)), unit
    elif subject.headline(calculation.without_credits) != subject.headline(calculation.footprint):
        yield GROSS, subject.headline(calculation.without_credits), unit
    for label, figure, its_unit in stated_beside(calculation, subject.headline):
        yield capital(label), figure, its_unit
    if calculation.recycled_content is not None:
        yield recycled_content(subject)


def recycled_content(subject: ReportSubject) -> tuple[Text, Content, Words]:
    if (content := subject.calculation.recycled_content) is None:
        return RECYCLED_CONTENT, NOTHING, Text("not determined")
    if not may_tell_recycled_content(subject.calculation.members):
        return RECYCLED_CONTENT, NOTHING, HIDES_MEMBERS
    return RECYCLED_CONTENT, percent(content), Text("of the metal ({metal})", metal=subject.metal)


def _method_choices(subject: ReportSubject) -> Text:
    """The credits, and the other choices that raise and lower the footprint most."""
    changes = {case: case.change for case in subject.choices if case.change is not None and _is_comparable(case)}
    moving = sorted((case for case in changes if abs(changes[case]) >= _MATTERS), key=lambda case: -abs(changes[case]))
    text = NO_TEXT
    if (credited := change_of(subject.calculation.without_credits, subject.footprint) or 0) >= _MATTERS:
        text = Text("Without credits it would be {change} higher.", change=about(credited))
    for is_higher, (case, *_) in grouped_by(moving, lambda case: changes[case] > 0).items():
        sentence = Text("With {case} it would be {change} lower, at {value}.")
        if is_higher:
            sentence = Text("With {case} it would be {change} higher, at {value}.")
        value = subject.quantity(case.footprint or 0)
        text += sentence.with_arguments(case=_choice(case), change=about(changes[case]), value=value)
    text = text and Text("The footprint depends on the choice of method.") + text
    if changes and not moving:
        text += Text(
            "No other allocation rule, way of counting electricity or set of 100-year GWPs that applies to this "
            "study moves the footprint by 1 %."
        )
    return text


def _is_comparable(case: MethodChoice) -> bool:
    """Another time horizon is another indicator."""
    return case.kind in ("allocation", "electricity") or (case.kind == "gwp" and "GWP100" in case.label.en)


def _choice(case: MethodChoice) -> Text:
    """A choice of method, to stand in a sentence."""
    if case.kind != "allocation":
        return case.label
    process, _, rule = case.name.rpartition("=")
    if process == "*":
        return Text("{rule} allocation throughout", rule=RULES.label(rule))
    return Text("{rule} allocation in {process}", rule=RULES.label(rule), process=process)


def _obstacles(subject: ReportSubject) -> Iterator[Text]:
    """What is in doubt and then what failed, in the findings' own words, and whether the annex has warnings."""
    if not subject.customer:
        obstacles = [found for found in subject.conformity.findings if found.is_open_doubt or found.status == "fail"]
        yield from (found.cause for found in ranked(obstacles)[:_MOST_OBSTACLES])
    if subject.conformity.notes:
        yield Text("The calculation drew warnings on the data, which the annex lists.")


def limitations(subject: ReportSubject) -> Described:
    """The limitations that follow from the method and the data, then the author's own."""
    yield bullets(
        NO_TEXT if subject.profile.requirements.green_design else CLIMATE_ALONE,
        GATE_TO_GATE if subject.profile.gate_to_gate else NO_TEXT,
        Text(
            "The result holds for the sites and the period of this study. It can be compared only with results that "
            "have the same unit, boundary, allocation and factors."
        ),
        generic_data(subject.calculation),
        factors.uncounted_gases(subject),
        INCOMPLETE if subject.calculation.uncharacterised else NO_TEXT,
    )
    yield from scope.authors_text("assumptions", subject.stated("assumptions"))
    yield from scope.authors_text("limitations", subject.wanted("limitations"))
