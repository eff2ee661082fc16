"""The findings of a check, grouped by status, and its verdict."""

import re
from collections.abc import Iterable, Iterator, Mapping

from leadlca.findings import Finding, Status
from leadlca.grouping import grouped_by
from leadlca.present.document import (
    NOTHING,
    Badge,
    Content,
    Described,
    Emphasis,
    Lines,
    Phrase,
    ResultTable,
    Tone,
    faint,
    strong,
)
from leadlca.rules.conformity import Conformity
from leadlca.rules.verdicts import STATUSES, gravest
from leadlca.text import Term, Text, capital, languages, listed

_LOOKS: Mapping[Status, tuple[Emphasis, Tone]] = {
    "fail": ("bad", "bad"),
    "not assessed": ("unknown", "neutral"),
    "declare": ("open", "neutral"),
    "warn": ("warning", "caution"),
    "pass": ("good", "good"),
}
_CHECK, CLAUSE, STATUS = Text("Check"), Text("Clause"), Text("Status")
FINDINGS = Text("Findings of the conformity check")
STATUS_KEY = Text("'Not assessed' means that evidence is missing, and 'declare' that only a person can attest it.")


def cautions(result: Conformity) -> list[Finding]:
    """The doubts, and the notes that a clause cites, stand among the findings."""
    return result.other_notes


def describe(result: Conformity) -> Described:
    findings = result.gravest_first()
    yield from by_status(finding for finding in findings if not finding.is_plain_pass)
    if passed := [finding for finding in findings if finding.is_plain_pass]:
        rest = Text("{count} more {count:passes|pass}; --all lists them.", count=len(passed))
        yield ResultTable(Text("Passed ({count})", count=len(passed)), (), [[_lines(passed)]], collapsed=rest)
    yield strong(result.summary)


def badge(status: Status) -> Badge:
    return Badge(STATUSES[status], _LOOKS[status][1])


def ranked(findings: Iterable[Finding]) -> list[Finding]:
    """Open doubts first, then failures, then whatever else stands in the way of conformity, then the rest."""
    return sorted(findings, key=lambda found: (not found.is_open_doubt, found.status != "fail", not found.blocks))


def by_status(findings: Iterable[Finding]) -> Iterator[Lines]:
    """An open doubt that is no failure stands in a group of doubts."""
    groups = grouped_by(
        ranked(findings), lambda found: None if found.is_open_doubt and found.status != "fail" else found.status
    )
    for status, group in groups.items():
        label = Phrase(STATUSES[status] if status else Text("doubt"), emphasis=_LOOKS[status or "warn"][0])
        yield Lines(Phrase(strong(label), f" ({len(group)})"), _lines(group))


def _lines(findings: list[Finding]) -> Lines:
    """Each under its check, which has its name in English and its title in any other language."""
    lines: list[Content] = []
    heading = None
    for finding in findings:
        if heading != (heading := (finding.title, finding.clause)):
            name = Term(finding.check, **{lang: finding.title(lang) for lang in languages()[1:]})
            optional = not finding.required and finding.status in ("not assessed", "declare")
            clause = faint(finding.clause, Text(", not required") if optional else "")
            lines.append(Phrase("  ", Phrase(name, emphasis=_LOOKS[finding.status][0]), "  ", clause))
        doubt = strong(f"{finding.id}: ") if finding.level == "doubt" else ""
        remedy = Phrase(faint("\n-> "), finding.remedy) if finding.remedy else ""
        lines.append(Lines(Phrase(doubt, finding.cause, remedy, faint(finding.places)), indent=4))
    return Lines(*lines)


def tables(result: Conformity, *, cites_clauses: bool) -> Iterator[ResultTable]:
    """The findings for print. A remedy stands there only while its finding is in the way of conformity."""
    if explained := [[capital(finding.title), finding.cause] for finding in result.findings if finding.explanation]:
        caption = Text("Unusual figures that the producer has explained")
        yield ResultTable(caption, [_CHECK, Text("Finding and explanation")], explained)
    rows: list[list[Content]] = []
    for finding in result.gravest_first():
        if not finding.explanation:
            said = finding.message if finding.blocks else finding.cause
            rows.append([badge(finding.status), capital(finding.title), finding.clause if cites_clauses else "", said])
    columns = [STATUS, _CHECK, CLAUSE, Text("Finding")]
    yield ResultTable(FINDINGS, columns, rows, note=STATUS_KEY).without_empty_columns()


def by_check(caption: Text, findings: Iterable[Finding], citation: Text, note: Text) -> ResultTable:
    """A row for each check, with the gravest of its findings and none of their words. No `citation`, no clauses."""
    rows: list[list[Content]] = []
    for title, found in grouped_by(findings, lambda finding: finding.title).items():
        numbers = listed(_without_repeats([finding.clause_number for finding in found]))
        clauses = Text("{cited} {clauses}", cited=citation, clauses=numbers) if citation else NOTHING
        rows.append([capital(title), clauses, badge(gravest(finding.status for finding in found))])
    return ResultTable(caption, [_CHECK, CLAUSE, STATUS], rows, note=note).without_empty_columns()


def _without_repeats(clauses: list[Text]) -> list[Text]:
    """Leaves out `Table 2` beside `Tables 2, 3 and 4`."""

    def parts(clause: Text) -> set[tuple[bool, str]]:
        return {(clause.en.startswith("Table"), n) for n in re.findall(r"[\w.]*\d[\w.]*|\b[A-Z]\b", clause.en)}

    distinct = {clause: parts(clause) for clause in dict.fromkeys(clauses)}
    return [clause for clause in clauses if not any(set() < distinct[clause] < other for other in distinct.values())]
