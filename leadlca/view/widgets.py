"""HTML built in Python, and the pieces that the panels share. A string is always text, never markup.

Its words are thus messages like any other. `static/page.js` gives the `data-` attributes their meaning.
"""

import hashlib
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from concurrent.futures import CancelledError, wait
from dataclasses import replace
from html import escape
from typing import Any, TypeAlias, TypeVar

from markupsafe import Markup

from leadlca.analysis.effects import Change
from leadlca.findings import Finding
from leadlca.flowsheet.contributions import Contribution
from leadlca.lca.calculation import Calculation
from leadlca.lca.result import StudyResult
from leadlca.present.describing import document_of
from leadlca.present.document import UNPRINTABLE, Block, Content, Document, KeyFigures, Picture, ResultTable
from leadlca.present.render.html import HtmlWriter
from leadlca.present.results.comparison import effects_table
from leadlca.results import Reported
from leadlca.study.rows import Process
from leadlca.text import Text, so_many_others
from leadlca.view.jobs import Job
from leadlca.view.snapshot import problems_of
from leadlca.view.visit import Visit

Html: TypeAlias = "Tag | Content | Block | Iterable[Html] | None"
T = TypeVar("T")
Draw = Callable[[Visit], Html]
PARTS: dict[str, Draw] = {}
_VOID = ("input",)


class Tag:
    """`Tag("p.note", words, aria_label=...)`. An attribute that is None or False is left out."""

    def __init__(self, name: str, /, *children: Html, **attributes: object) -> None:
        self.name, *classes = name.split(".")
        self.children = children
        self.attributes: dict[str, object] = {"class": " ".join(classes) or None}
        self.attributes |= {key.rstrip("_").replace("_", "-"): value for key, value in attributes.items()}


def rendered(html: Html, lang: str) -> str:
    return UNPRINTABLE.sub("\ufffd", _rendered(html, lang).replace("\r\n", "\n"))


def _rendered(html: Html, lang: str) -> str:
    match html:
        case None:
            return ""
        case Markup():
            return str(html)
        case Tag():
            given = ((key, value) for key, value in html.attributes.items() if value is not None and value is not False)
            attributes = "".join(f' {key}="{_value(value, lang)}"' for key, value in given)
            end = "" if html.name in _VOID else f"</{html.name}>"
            return f"<{html.name}{attributes}>{_rendered(html.children, lang)}{end}"
        case Iterable() if not isinstance(html, str):
            return "".join(_rendered(child, lang) for child in html)
    writer = HtmlWriter(lang, key_of=detail_key)
    return writer.block(html) if isinstance(html, Block) else writer.content(html)


def _value(value: object, lang: str) -> str:
    return "" if value is True else escape(value(lang) if isinstance(value, Text) else str(value))


def detail_key(about: object) -> str:
    """Stands for a process or a contribution in the page's address, from one save to the next."""
    if isinstance(about, Process):
        return short_id(about.name)
    assert isinstance(about, Contribution)
    line = about.line
    rows = (row.cell().line for row in (line.flow, line.transport, line.dataset) if row)
    return short_id(line.process.name, line.flow.name, line.kind, *rows)


def short_id(*names: str) -> str:
    """An element's id, whatever is in the names."""
    return "k" + hashlib.sha256(ascii(names).encode()).hexdigest()[:12]


def part(name: str, *, needs_result: bool = True) -> Callable[[Draw], Draw]:
    """Mark a piece of a panel that the page can ask for again by itself, and list it in `PARTS`."""

    def marked(draw: Draw) -> Draw:
        PARTS[name] = lambda visit: None if needs_result and not visit.has_result else draw(visit)
        return lambda visit: Tag("div", draw(visit), id=name, data_part=name)

    return marked


def progress(label: Text, done: float | None = None) -> Tag:
    """The page asks again for the part that holds this."""
    return Tag("p.pending", Tag("progress", value=done, aria_label=label), " ", label, data_pending=True)


def when_done(job: Job[T], label: Text, show: Callable[[T], Html]) -> Html:
    """A job's result, its error, or its progress. A quick one is waited for, which spares a flicker."""
    wait([job.future], timeout=0.03)
    try:
        return show(job.future.result()) if job.future.done() else progress(label, job.progress)
    except CancelledError:
        return progress(label)
    except Exception as error:
        return notices(problems_of(error), "bad")


def notice(words: Html, tone: str = "") -> Tag:
    return Tag(f"p.notice.{tone}" if tone else "p.notice", words)


def notices(problems: Iterable[Finding], tone: str = "caution") -> Html:
    return [notice(problem.text, tone) for problem in problems]


def note(*words: Html) -> Tag:
    return Tag("p.note", words)


def left_out(count: int) -> Html:
    """How many items of a list are not shown."""
    return note(so_many_others(count)) if count > 0 else None


def doubts(cautions: Sequence[Finding]) -> Html:
    """The open ones, to stand before any number."""
    return [Tag("div.notice.doubts", block) for block in Document("", "", "", (), cautions).doubts]


def drawn(visit: Visit, key: Hashable, html: Callable[[], Html]) -> Html:
    """Markup that holds figures, which are all drawn on one queue."""
    job = visit.job("drawing", (key, visit.lang), lambda _: Markup(rendered(html(), visit.lang)))
    return when_done(job, Text("Drawing…"), lambda markup: markup)


def worked_out(
    visit: Visit, key: Hashable, label: Text, work: Callable[[Job[T]], T], show: Callable[[T], Html]
) -> Html:
    """Work that is done once on the queue of analyses, and then drawn."""
    return when_done(visit.job("analysis", key, work), label, lambda found: drawn(visit, key, lambda: show(found)))


def _with_shown_names(visit: Visit, block: Block) -> Block:
    """An analysis of a shipped model may have been made under its English names."""

    def shown(cells: Sequence[Content]) -> list[Content]:
        return [visit.saved.as_shown(cell) if isinstance(cell, str) else cell for cell in cells]

    if isinstance(block, ResultTable):
        return replace(block, columns=shown(block.columns), rows=list(map(shown, block.rows)))
    return block


def analysed(visit: Visit, key: Hashable, label: Text, work: Callable[[Job[Any]], Reported]) -> Html:
    """The description of an analysis, with its figures beside its tables, and the warnings that are its own."""

    def described(result: Reported) -> Html:
        document, known = document_of(result), visit.warnings
        known = (*known, *result.calculation.warnings) if isinstance(result, StudyResult) else known
        blocks = [_with_shown_names(visit, block) for block in document.blocks]
        own = [finding for finding in document.cautions if finding not in known]
        figures = [block for block in blocks if isinstance(block, KeyFigures | Picture)]
        others = [block for block in blocks if not isinstance(block, KeyFigures | Picture)]
        notes = notices(finding for finding in own if not finding.is_open_doubt)
        return doubts(own), Tag("div.columns", Tag("div", figures) if figures else None, Tag("div", others, notes))

    return worked_out(visit, key, label, work, described)


def change_table(before: Calculation, after: Calculation) -> ResultTable:
    """The lines that moved most, each split into activity, factor and allocation."""
    return replace(effects_table(Change.between(("", ""), before, after), after), caption="")


def select(label: Text | str, name: str, choices: Mapping[str, Text | str], chosen: str | None) -> Tag:
    options = [Tag("option", words, value=value, selected=value == chosen) for value, words in choices.items()]
    return Tag("label", Tag("span", label), Tag("select", options, name=name, id=short_id(name)))


def checkbox(label: Text | str, name: str, *, checked: bool) -> Tag:
    return Tag("label.check", Tag("input", type="checkbox", name=name, id=short_id(name), checked=checked), label)


def button(words: Html, kind: str = "button", **attributes: object) -> Tag:
    return Tag(kind, words, type="button", **attributes)


def close_button(**attributes: object) -> Tag:
    return button("×", "button.close", **attributes, aria_label=Text("Close"))


def copy_button(label: Text, text: str) -> Tag:
    return button(label, data_copy=text, data_done=Text("Copied"))
