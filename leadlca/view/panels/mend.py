"""To mend: errors, doubts, findings and warnings, the worst first, each with its cells and its remedy."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from leadlca.findings import Cell, Finding, column_letters
from leadlca.grouping import grouped_by
from leadlca.present.document import Badge, Tone, faint
from leadlca.present.results import conformity as described
from leadlca.rules.conformity import Conformity
from leadlca.rules.gate import quoted_figure
from leadlca.text import SEMICOLON, Text, in_context, joined
from leadlca.view.cells import rows_to_paste, typed_rows
from leadlca.view.visit import Visit
from leadlca.view.widgets import Html, Tag, left_out, notice, part, short_id, when_done

_MOST_ITEMS, _MOST_CELLS = 200, 6
_CHECKING = Text("Checking…")


def _to_mend(words: Html) -> Tag:
    return Tag("a.verdict", words, href="?tab=mend", data_set="tab=mend")


def count_of_errors(visit: Visit) -> Html:
    return _to_mend(Badge(Text("{count} {count:error|errors}", count=len(visit.errors)), "bad"))


def errors(visit: Visit) -> Html:
    """Stands in for every panel that would show a number."""
    why = Text("There is no result until these are mended. Save the study, and the page follows.")
    return notice(why, "bad"), _problems(visit, visit.errors, Badge(in_context("badge", "error"), "bad"))


@part("verdict")
def verdict(visit: Visit) -> Html:
    def show(checked: Conformity) -> Html:
        blocking = sum(finding.blocks and not finding.values.get("beyond_scope") for finding in checked.findings)
        warnings = len(checked.other_notes) + sum(finding.status == "warn" for finding in checked.findings)
        badges: tuple[tuple[int, Text, Tone], ...] = (
            (checked.conforms, in_context("badge", "conforms"), "good"),
            (checked.beyond_scope, Text("beyond the standard's scope"), "neutral"),
            (blocking, Text("{count} to mend", count=blocking), "bad" if checked.failed else "caution"),
            (warnings, Text("{count} {count:warning|warnings}", count=warnings), "caution"),
        )
        return _to_mend([(Badge(words, tone), " ") for applies, words, tone in badges if applies])

    return when_done(visit.conformity(), _CHECKING, show)


@part("findings")
def panel(visit: Visit) -> Html:
    return when_done(visit.conformity(), _CHECKING, lambda checked: list(_findings(visit, checked)))


def _findings(visit: Visit, checked: Conformity) -> Iterator[Html]:
    ranked = described.ranked(checked.gravest_first())
    yield notice(checked.summary, "good" if checked.conforms else "bad" if checked.failed else "caution")
    yield [_finding(visit, finding) for finding in ranked if finding.blocks]
    yield _problems(visit, checked.other_notes, described.badge("warn"))
    yield [_finding(visit, finding) for finding in ranked if finding.status == "warn"]
    optional = [finding for finding in ranked if not finding.blocks and finding.status not in ("warn", "pass")]
    passed = [finding for finding in ranked if finding.status == "pass"]
    for name, title, folded in (
        ("optional", Text("Open, but not required ({count})", count=len(optional)), optional),
        ("passed", Text("Passed ({count})", count=len(passed)), passed),
    ):
        if folded:
            yield Tag("details", Tag("summary", title), [_finding(visit, finding) for finding in folded], id=name)


def _finding(visit: Visit, finding: Finding) -> Tag:
    heading = Tag("b", finding.title), " ", faint(finding.clause)
    named = Tag("code.doubt", finding.id) if finding.level == "doubt" else None
    answer = _answer(visit, finding) if finding.is_open_doubt and not finding.explanation else None
    return _item(visit, described.badge(finding.status), finding, finding.cells, (heading, " ", named), answer)


def _answer(visit: Visit, doubt: Finding) -> Tag:
    cells = {"finding": doubt.id, "figure": quoted_figure(doubt)}
    row = rows_to_paste(visit, "explanations", [cells], blank=("explanation", "by", "date"))
    summary = Tag("summary", Text("If the figures are right, explain them"))
    return Tag("details", summary, row, id=short_id(doubt.id))


def _problems(visit: Visit, problems: Iterable[Finding], label: Badge) -> Html:
    """List findings, with the same slip in many cells as one item."""
    alike = list(grouped_by(problems, lambda problem: (problem.cause, problem.remedy)).values())
    items = [_item(visit, label, same[0], [slip.cell for slip in same if slip.cell]) for same in alike[:_MOST_ITEMS]]
    return items, left_out(len(alike) - len(items))


def _place(last: Cell | None, cell: Cell) -> Text | str:
    """The whole address, unless the one before it has named the table."""
    if last is None or (last.file, last.sheet) != (cell.file, cell.sheet) or cell.row is None:
        return cell.label
    return Text("row {row}", row=cell.row) if cell.index is None else f"{column_letters(cell.index)}{cell.row}"


def _item(
    visit: Visit, label: Badge, finding: Finding, cells: Sequence[Cell], heading: Html = None, answer: Html = None
) -> Tag:
    cells = [cell for cell in cells if not cell.file.startswith("databases/")]  # an embedded row cannot be mended
    named = [replace(cell, more=()) for cell in cells[:_MOST_CELLS]]  # a total of months by its first row
    places = joined((_place(*pair) for pair in zip([None, *named], named, strict=False)), SEMICOLON)
    unnamed = sum(1 + len(cell.more) for cell in cells) - len(named)
    more = Tag("span", f" (+{unnamed})", title=joined((cell.label for cell in cells), "\n")) if unnamed else None
    return Tag(
        f"article.item.{label.tone}",
        Tag("p", label, " ", heading, " ", Tag("span.place", places, more)),
        Tag("p", finding.cause),
        typed_rows(visit, cells),
        Tag("p.remedy", finding.remedy) if finding.remedy else None,
        answer,
    )
