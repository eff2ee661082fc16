"""A report's outline as data, and the document that it gives for a study."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Literal

from leadlca.findings import LeadlcaError
from leadlca.present.document import Block, Content, Document, Facts, Paragraph, SectionHeading, Words, numbered
from leadlca.report.subject import Conventions, ReportSubject, Section, blocks_from
from leadlca.rules.gate import DRAFT
from leadlca.text import NO_TEXT, Text, capital, in_context, listed

FUNCTIONAL_UNIT = Text("functional unit")
Kind = Literal["chapter", "front", "annex"]


class Part:
    """A heading, over sections, the sentences and formulas that hold for every study, and further headings."""

    def __init__(self, heading: Text, *content: "Part | Section | Text | Paragraph", kind: Kind = "chapter") -> None:
        self.heading, self.content, self.kind = heading, content, kind


front = partial(Part, kind="front")  # before the first chapter, without a number
annex = partial(Part, kind="annex")


class Outline:
    """`cover` names the keys of the study that stand on the cover, and `seals` those who stamp it."""

    def __init__(
        self,
        title: Text,
        *parts: Part,
        cover: Sequence[str],
        cover_if_stated: Sequence[str] = (),
        seals: Sequence[Text] = (),
        conventions: Conventions | None = None,
    ) -> None:
        self.title, self.parts, self.conventions = title, parts, conventions or Conventions()
        self.cover, self.cover_if_stated, self.seals = cover, cover_if_stated, seals


def assemble(subject: ReportSubject, outline: Outline, *further: Part) -> Document:
    """Any `further` chapters follow those that the standard prescribes, and come before the annexes."""
    cover: list[tuple[Words, Content]] = [
        (in_context("name", "Product"), subject.product),
        (capital(subject.conventions.unit_term), subject.declared_unit),
        (Text("Standard"), subject.standard),
        *subject.facts(*outline.cover, optional=outline.cover_if_stated),
        *((who, Text("(seal)\n\n")) for who in outline.seals),
    ]
    subtitle = subject.stated("name") or subject.product
    parts = sorted((*outline.parts, *further), key=lambda part: part.kind == "annex")
    blocks = list(numbered(block for part in parts for block in _part(subject, part, 1, part.kind)))
    draft = DRAFT if subject.conformity.provisional else NO_TEXT
    if not draft and subject.system.found("member-told"):
        draft = Text("Not for publication: a plant could be told from this average.")
    notice = _notice(subject)
    return Document(subject.lang, outline.title, subtitle, blocks, cover=Facts(cover), notice=notice, draft=draft)


def _notice(subject: ReportSubject) -> Text:
    """Call it after the sections, which decide what is withheld."""
    notice = Text("This report is calculated from the producer's own data. It is not a verification statement.")
    if subject.calculation.members:
        notice = Text("This report is calculated from the plants' own data. It is not a verification statement.")
    if what_if := subject.calculation.what_if:
        notice = what_if.notice(detailed=not subject.customer) + notice
    if subject.customer:
        if not subject.calculation.members:
            notice += Text("This is the customer's version, which leaves out the plant's amounts and prices.")
        subject.warnings.extend(subject.disclosure.warnings)
        if withheld := listed(subject.disclosure.withheld.values()):
            notice += Text("It also leaves out the author's texts on: {withheld}.", withheld=withheld)
    return notice


def _part(subject: ReportSubject, part: Part, level: int, kind: Kind) -> Iterator[Block]:
    yield SectionHeading(part.heading, level, kind)
    previous = None
    for item in part.content:
        for block in _part(subject, item, level + 1, kind) if isinstance(item, Part) else _section(subject, item):
            if block != previous:  # several sections in a row may each say that they are withheld
                yield (previous := block)


def _section(subject: ReportSubject, section: Section | Text | Paragraph) -> list[Block]:
    """A section's blocks, or a notice in their place if its analysis fails."""
    try:
        return blocks_from(section, subject)
    except LeadlcaError as error:
        subject.warnings.extend(error.problems)
        reasons = (problem.text for problem in error.problems if not subject.is_public)
        return [Paragraph(sum(reasons, Text("This analysis could not be done.")), "notice")]
