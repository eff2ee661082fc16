"""What the checks found, and what it takes to repeat the calculation."""

from collections.abc import Iterator

from leadlca.findings import Status
from leadlca.present.document import Bullets, Described, Facts, Paragraph, ResultTable, Words
from leadlca.present.provenance import checksums, tools
from leadlca.present.results import conformity as described
from leadlca.report.subject import WITHHELD, ReportSubject
from leadlca.report.wording import in_words
from leadlca.rules.verdicts import SELF_CHECK
from leadlca.study.vocabulary import RULES
from leadlca.text import NO_TEXT, Text, capital, in_context, listed, significant

_COMPLETENESS = ("boundary", "cut-off", "waste-treatment", "input-streams")
_CONSISTENCY = ("period", "double-counting", "allocation", "electricity")


def verdict(subject: ReportSubject) -> Text:
    """The verdict, and the topics that stand in its way or draw a remark."""
    found = subject.conformity

    def topics(text: Text, *statuses: Status, blocking: bool = True) -> Text:
        chosen = (finding for finding in found.findings if finding.status in statuses and finding.blocks == blocking)
        names = in_words(finding.title for finding in chosen if "beyond_scope" not in finding.values)
        return text.with_arguments(topics=names) if names else NO_TEXT

    if found.conforms:
        text = Text("The study conforms to {title}.")
    elif found.failed:
        text = Text("The study does not conform to {title}.")
    elif found.beyond_scope:
        text = Text(
            "The product lies beyond the scope of {title}. The study follows its method, and claims no conformity."
        )
    else:
        text = Text("The study is not yet shown to conform to {title}.")
    text = text.with_arguments(title=subject.standard) + topics(Text("It falls short on {topics}."), "fail")
    text += topics(Text("Evidence is missing on {topics}."), "not assessed")
    text += topics(Text("The producer has yet to attest or explain points on {topics}."), "declare")
    if count := sum(bool(finding.explanation) for finding in found.findings):
        text += Text(
            "The verdict rests on the producer's explanation of {count} unusual {count:figure|figures}, which a "
            "verifier should examine.",
            count=count,
        )
    optional = Text("Points on {topics} that the standard does not require remain open.")
    text += topics(optional, "not assessed", "declare", blocking=False)
    return text + topics(Text("There are remarks on {topics}."), "warn", blocking=False) + SELF_CHECK


def completeness(subject: ReportSubject) -> Described:
    wanted, found = (*_COMPLETENESS, *_CONSISTENCY), subject.conformity.findings
    chosen = [finding for finding in found if finding.check in wanted or finding.check.endswith("-balance")]
    note = Text("Each row gives the gravest finding of that check; the annex has them all.")
    yield described.by_check(Text("Checks of completeness and consistency"), chosen, _citation(subject), note)


def _citation(subject: ReportSubject) -> Text:
    return subject.profile.requirements.citation if subject.conventions.cites_clauses else NO_TEXT


def findings(subject: ReportSubject) -> Described:
    yield verdict(subject)
    result, citation = subject.conformity, _citation(subject)
    if subject.customer:  # findings quote amounts and prices
        yield described.by_check(described.FINDINGS, result.findings, citation, described.STATUS_KEY + WITHHELD)
    else:
        yield from described.tables(result, cites_clauses=bool(citation))


def warnings(subject: ReportSubject) -> Described:
    if notes := subject.conformity.notes:
        yield Text("Warnings from the calculation: {count}.", count=len(notes))
        yield subject.unless_withheld(Bullets([note.text for note in notes]))


def choices(subject: ReportSubject) -> Facts:
    """Each choice of method, and whether it is the standard's own."""
    profile, gwp = subject.profile, subject.calculation.gwp
    required, recommended = Text("as the standard requires"), Text("as the standard recommends")
    own, gwp_rule = Text("chosen by the study"), profile.requirements.rules.get("gwp")
    gwp_force = required if gwp_rule and gwp_rule.required else recommended
    made = [
        (Text("System boundary"), capital(profile.boundary), required),
        (Text("GWPs"), gwp.title, gwp_force if gwp is profile.gwp else own),
    ]
    for process, split in subject.sheet.allocations.items():
        why = recommended if split.rule == split.standard_rule else own
        made.append((Text("Allocation in {name}", name=process.name), capital(RULES.label(split.rule)), why))
    if subject.own_credits:
        made.append((Text("System expansion"), listed(part.line.flow.name for part in subject.own_credits), own))
    return Facts([(label, Text("{choice}, {why}", choice=choice, why=why)) for label, choice, why in made])


def software(subject: ReportSubject) -> Facts:
    return Facts(tools(subject.calculation))


def _overrides(subject: ReportSubject) -> Iterator[Words]:
    """Where this calculation departs from the study's own tables."""
    calculation = subject.calculation
    for name in ("product", "standard", "gwp", "electricity", "year"):
        if value := getattr(calculation.options, name):
            yield f"--{name} {calculation.gwp.name if name == 'gwp' else value}"
    yield from (f"--allocation {process}={rule}" for process, rule in calculation.options.allocation.items())
    if calculation.what_if:
        yield Text(
            "what if: {changes}", changes=Text("not disclosed") if subject.customer else calculation.what_if.label
        )


def provenance(subject: ReportSubject) -> Described:
    calculation = subject.calculation
    sets = (Text("the study's own") if name == "study" else name for name in calculation.provenance["fuels"].values())
    rows: list[tuple[Text, Words]] = [
        (Text("Standard"), subject.standard),
        (Text("GWPs"), calculation.gwp.title),
        (Text("Fuel factors"), listed(sets) or Text("none")),
        (Text("Options of this calculation"), listed(_overrides(subject)) or Text("none")),
        (Text("Result before rounding"), f"{significant(subject.footprint * subject.profile.scale, 7)} {subject.unit}"),
    ]
    yield Facts([*tools(calculation), *rows, *checksums(calculation, customer=subject.customer)])
    repeatable = Text(
        "The same files, options and databases give the same result. Any changed value in the study, or in a "
        "supplier's file that the result rests on, gives another checksum."
    )
    yield Paragraph(repeatable, "note")


def signatures(subject: ReportSubject) -> ResultTable:
    roles = {"author": Text("Prepared by"), "reviewer": Text("Reviewed by"), "approver": Text("Approved by")}
    who = [in_context("of a signatory", "Role"), in_context("of a person", "Name")]
    room = "\u00a0" * 24 + "\n\u00a0"
    rows = [(role, subject.stated(key) or room, room, room) for key, role in roles.items()]
    return ResultTable(Text("Signatures"), [*who, Text("Signature"), in_context("of a signature", "Date")], rows)
