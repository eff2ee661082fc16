"""The verdict of `leadlca.check`: each clause that the standard's profile names, with the doubts filed under them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Annotated

from leadlca.findings import Finding, Status, warnings_among
from leadlca.results import InJson, Internal, Json, Reported
from leadlca.rules.evidence import CHECK_OF, attestation, uncounted_ore, unused_evidence
from leadlca.rules.factors.quality import DataQuality, quality_of
from leadlca.rules.gate import how_to_explain, judge
from leadlca.rules.metals import PublishedRange
from leadlca.rules.registry import registry
from leadlca.rules.system import ProductSystem
from leadlca.rules.verdicts import SELF_CHECK, STATUSES, finding_id, outcome, passed
from leadlca.rules.works import works_of
from leadlca.standards.profile import Rule, clause_number
from leadlca.text import ENGLISH, NO_TEXT, Text, in_context, joined

TITLES = {
    "product": in_context("check", "product"),
    "description": in_context("check", "description"),
    "gwp": in_context("check", "GWP"),
    "boundary": in_context("check", "boundary"),
    "transport-method": in_context("check", "transport method"),
    "period": in_context("check", "period"),
    "validity": in_context("check", "validity"),
    "cut-off": in_context("check", "cut-off"),
    "plausibility": in_context("check", "plausibility"),
    "metal-balance": in_context("check", "metal balance"),
    "element-balance": in_context("check", "element balance"),
    "mass-balance": in_context("check", "mass balance"),
    "water-balance": in_context("check", "water balance"),
    "energy-balance": in_context("check", "energy balance"),
    "double-counting": in_context("check", "double counting"),
    "allocation": in_context("check", "allocation"),
    "prices": in_context("check", "prices"),
    "input-streams": in_context("check", "input streams"),
    "waste-treatment": in_context("check", "waste treatment"),
    "electricity": in_context("check", "electricity"),
    "fuel-factors": in_context("check", "fuel factors"),
    "data-sources": in_context("check", "data sources"),
    "data-quality": in_context("check", "data quality"),
    "uncertainty": in_context("check", "uncertainty"),
    "indicator": in_context("check", "indicator"),
    "base-year": in_context("check", "base year"),
    "improvements": in_context("check", "improvements"),
    "attestation": in_context("check", "attestation"),
}


_BY_DEFAULT = "plausibility"  # the clause of a doubt that no other cites


def clause_findings(system: ProductSystem, doubts: Sequence[Finding]) -> list[Finding]:
    """The verdict on each clause and attestation, in the order of the checks, with each of the `doubts` among them."""
    asked = system.requirements
    if system.members:
        found, rest = list(_members_verdicts(system)), doubts
    else:
        found = [finding for key in asked.rules if key != _BY_DEFAULT for finding in findings_of(system, key)]
        rest = _uncited(doubts, found) or [_nothing_in_doubt(system, doubts)]
    found += (_filed(system, _BY_DEFAULT, asked.rules.get(_BY_DEFAULT), finding) for finding in rest)
    as_indicators = {indicator.name for indicator in asked.green_design.indicators} if asked.green_design else set()
    for item, source in () if system.members else asked.attestations.items():
        if item not in as_indicators and (finding := attestation(system, item)):
            named = replace(finding, id=finding_id("attestation", item))
            found.append(_filed(system, CHECK_OF.get(item, "attestation"), source, named))
    return sorted(found, key=lambda finding: list(TITLES).index(finding.check))


def _uncited(findings: Iterable[Finding], verdicts: Iterable[Finding]) -> list[Finding]:
    cited = {(verdict.id, verdict.cell) for verdict in verdicts}
    return [finding for finding in findings if (finding.id, finding.cell) not in cited]


def _members_verdicts(system: ProductSystem) -> Iterator[Finding]:
    """For each check: the gravest verdict on any member of an average, with none of its words."""
    verdicts: dict[str, list[Finding]] = defaultdict(list)
    for member in system.members:
        solved = member.calculation
        for check, found in groupby(clause_findings(solved.system, solved.doubts), lambda finding: finding.check):
            verdicts[check].append(replace(min(found, key=_gravity), cell=member.row.cell("dataset")))
    for check, own in verdicts.items():
        worst = min(own, key=_gravity)
        cells = [found.cell for found in own if found.cell and _gravity(found) == _gravity(worst)]
        cause = Text("This is the verdict on {count} of the {all} members.", count=len(cells), all=len(system.members))
        remedy = Text("Check their studies, and answer it there.")
        values = {key: value for key, value in worst.values.items() if key == "beyond_scope"}
        verdict = (
            passed(cause, **values) if worst.status == "pass" else outcome(worst.status, cause, remedy, cells, **values)
        )
        standing = {key: getattr(worst, key) for key in ("check", "title", "clause", "clause_number", "required")}
        yield replace(verdict, id=finding_id("members", check), **standing)


def _gravity(finding: Finding) -> tuple[bool, int]:
    return not finding.blocks, list(STATUSES).index(finding.status)


def findings_of(system: ProductSystem, key: str) -> list[Finding]:
    """The findings of one of the profile's clauses."""
    return [_filed(system, key, system.requirements.rules[key], found) for found in registry().clauses[key](system)]


def _nothing_in_doubt(system: ProductSystem, doubts: Sequence[Finding]) -> Finding:
    if unscreened := system.found("not-screened"):
        return unscreened[0]
    if doubts:
        return passed(Text("No other figure is far from what is known of such plants, or from the embedded factors."))
    return passed(Text("No figure is far from what is known of such plants, or from the embedded factors."))


def _filed(system: ProductSystem, key: str, source: Rule | None, finding: Finding) -> Finding:
    check, is_doubt = key.partition("/")[0], finding.level == "doubt"
    required = finding.required or finding.impossible or (source is not None and source.required)
    status: Status = "warn" if finding.status == "fail" and not required else finding.status
    if answer := finding.explanation:
        remedy = NO_TEXT if status == "pass" else finding.remedy
        cells = (*finding.other_cells, answer.cell)
        finding = replace(finding, cause=finding.cause + answer.text, remedy=remedy, other_cells=cells)
    elif is_doubt:
        status = "fail" if status == "fail" else "declare"
        finding = replace(finding, remedy=finding.remedy + how_to_explain(finding))
    return replace(
        finding,
        id=finding.id or key,
        status=status,
        check=check,
        title=TITLES[check],
        clause=system.requirements.cite(source.clause) if source else NO_TEXT,
        clause_number=clause_number(source.clause) if source else NO_TEXT,
        required=required or is_doubt,
    )


@dataclass(frozen=True, kw_only=True, repr=False)
class Conformity(Reported):
    """The result of `leadlca.check`."""

    standard: str
    title: Internal[Text]  # of the standard
    findings: tuple[Finding, ...]
    quality: Annotated[DataQuality, Json("data_quality")]
    notes: Internal[tuple[Finding, ...]]  # the calculation's, and evidence that nothing reads
    own_doubts: Internal[tuple[Finding, ...]] = ()  # each is among the findings too, with its clause
    published_range: PublishedRange | None = None
    caveat: Internal[Text] = NO_TEXT  # that the study was changed by a scenario or a parameter
    lang: Internal[str] = ENGLISH  # the study's

    @property
    def other_notes(self) -> list[Finding]:
        """The notes that no clause cites."""
        return _uncited(self.notes, self.findings)

    @property
    def doubts(self) -> list[Finding]:
        return list(self.own_doubts)

    @property
    def cautions(self) -> tuple[Finding, ...]:
        return warnings_among((*self.own_doubts, *self.notes))

    @property
    def explanations(self) -> InJson[int]:
        """How many the verdict rests on."""
        return sum(doubt.explanation is not None for doubt in self.doubts)

    @property
    def conforms(self) -> InJson[bool]:
        """True only when nothing that the standard requires has failed, is unassessed or is unattested."""
        return not any(finding.blocks for finding in self.findings)

    @property
    def failed(self) -> bool:
        return any(finding.status == "fail" for finding in self.findings)

    @property
    def beyond_scope(self) -> InJson[bool]:
        """Whether the product is an alloy or a by-product that only follows the standard's method."""
        return any(finding.values.get("beyond_scope") for finding in self.findings)

    @property
    def summary(self) -> InJson[Text]:
        counts = Counter(finding.status for finding in self.findings)
        counted = (Text("{count} {status}", count=counts[key], status=STATUSES[key]) for key in STATUSES if counts[key])
        tally = joined(counted, in_context("between clauses", ", "))
        if self.conforms:
            verdict = Text("Conforms to {title}", title=self.title)
        elif self.failed:
            verdict = Text("Does not conform to {title}", title=self.title)
        elif self.beyond_scope:
            verdict = Text("Follows the method of {title} beyond its scope, and claims no conformity", title=self.title)
        else:
            verdict = Text("Not yet shown to conform to {title}", title=self.title)
        waiting = [finding.values.get("item") for finding in self.findings if finding.blocks] == ["certificate"]
        rest = Text("Only the third party's certificate is outstanding.") if waiting else NO_TEXT
        rest += Text("The result is provisional while a figure is in doubt.") if self.provisional else NO_TEXT
        rest += rests_on(self.explanations) + self.caveat + SELF_CHECK
        return Text("{verdict}: {tally}.", verdict=verdict, tally=tally) + rest

    def gravest_first(self) -> list[Finding]:
        return sorted(self.findings, key=lambda finding: list(STATUSES).index(finding.status))

    def __repr__(self) -> str:
        return f"<Conformity: {self.summary}>"


def rests_on(explanations: int) -> Text:
    said = Text("The verdict rests on {count} {count:explanation|explanations}.", count=explanations)
    return said if explanations else NO_TEXT


def conformity_of(system: ProductSystem, caveat: Text) -> Conformity:
    solved = system.calculation
    found = judge(system, solved.earlier_findings).findings if system.base else solved.findings
    doubts = tuple(finding for finding in found if finding.level == "doubt")
    notes = (finding for finding in found if finding.level == "note")
    return Conformity(
        standard=system.profile.name,
        title=system.profile.title,
        findings=tuple(clause_findings(system, doubts)),
        quality=system.once(quality_of),
        notes=warnings_among((*notes, *unused_evidence(system), *uncounted_ore(system))),
        own_doubts=doubts,
        published_range=works_of(system).published,
        caveat=caveat,
        lang=system.study.lang,
    )
