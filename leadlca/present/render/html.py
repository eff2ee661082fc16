"""Blocks as HTML, for notebooks, the page and the report. A user's text is never markup."""

import hashlib
from base64 import b64encode
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape
from pathlib import Path

from leadlca.findings import Finding
from leadlca.present.document import (
    CONTENTS,
    LANGUAGE_TAG,
    SHORT_CELL,
    SHORT_TABLE,
    Badge,
    Block,
    Bullets,
    Content,
    Document,
    Facts,
    KeyFigures,
    Lines,
    Paragraph,
    Phrase,
    Picture,
    Placeholder,
    ResultTable,
    SectionHeading,
    ShareBar,
    capitalised,
    heading_label,
    plain,
    say,
)

_GREEN, _BLUE = "#2a9d6f", "#3b78b5"
_EMPHASIS = {
    "strong": "font-weight:bold",
    "faint": "opacity:.7",
    "headline": f"font-weight:bold;color:{_BLUE}",
    "good": f"color:{_GREEN}",
    "warning": "color:#b7791f",
    "bad": "font-weight:bold;color:#d1403a",
    "unknown": "color:#a653b8",
    "open": "color:#1b8fa3",
}
_FOLDER = Path(__file__).parent


@dataclass(frozen=True)
class HtmlWriter:
    lang: str
    words: Callable[[Content, str], str] = plain  # a report passes `say`, which typesets formulas
    key_of: Callable[[object], str] | None = None  # with it, a phrase that is about something is a button

    def content(self, content: Content) -> str:
        match content:
            case Phrase():
                words = "".join(map(self.content, content.words))
                if self.key_of and content.about is not None:
                    words = f'<button type="button" data-detail="{escape(self.key_of(content.about))}">{words}</button>'
                return f'<span style="{_EMPHASIS[content.emphasis]}">{words}</span>' if content.emphasis else words
            case Lines():
                lines = "".join(f"<div>{self.content(line)}</div>" for line in content.parts)
                return f'<div style="margin-left:{content.indent}ch">{lines}</div>' if content.indent else lines
            case ShareBar():
                colour = _GREEN if content.share < 0 else _BLUE
                return f'<div style="background:{colour};height:.8em;width:{content.length:.1f}ch"></div>'
        words = escape(self.words(content, self.lang))
        if isinstance(content, Placeholder):
            return f'<mark class="placeholder">{words}</mark>'
        return f'<span class="badge {content.tone}">{words}</span>' if isinstance(content, Badge) else words

    def block(self, block: Block, anchor: str = "") -> str:
        text = self.content
        match block:
            case SectionHeading():
                label = f"<span>{escape(heading_label(block, self.lang))}</span> " if block.number else ""
                marks = f' id="{anchor}"' * bool(anchor) + ' class="new-page"' * block.starts_page
                return f"<h{block.level + 1}{marks}>{label}{text(block.text)}</h{block.level + 1}>"
            case Paragraph():
                tag = "div" if isinstance(block.text, Lines) else "p"
                return f'<{tag} class="{block.style}">{text(block.text)}</{tag}>'
            case Bullets():
                return f"<ul>{''.join(f'<li>{text(item)}</li> ' for item in block.items)}</ul>"
            case Facts():
                rows = (
                    f'\n<tr><th scope="row">{text(name)}</th> <td>{text(fact)}</td></tr>' for name, fact in block.rows
                )
                return f'<table class="facts"><tbody>{"".join(rows)}</tbody></table>'
            case KeyFigures():
                cards = (
                    f"<div><dt>{text(capitalised(label))}</dt> <dd><b>{text(value)}</b> {text(unit)}</dd></div>\n"
                    for label, value, unit in block.items
                )
                return f'<dl class="key-figures">{"".join(cards)}</dl>'
            case ResultTable():
                return self._table(block)
        caption = f"<figcaption>{self._caption(block)}</figcaption>"
        return f"<figure>{self._drawing(block)}\n{caption}{self._note(block)}</figure>"

    def _caption(self, block: ResultTable | Picture) -> str:
        number = f"<b>{self.content(block.label)} {block.number}</b> " if block.number else ""
        return number + self.content(block.caption)

    def _note(self, block: ResultTable | Picture) -> str:
        return f'<p class="note">{self.content(block.note)}</p>' if block.note else ""

    def _table(self, table: ResultTable) -> str:
        numeric = table.numeric

        def row(cells: Sequence[Content], tag: str = "td") -> str:
            written = []
            for cell, is_number in zip(cells, numeric, strict=True):
                is_brief = tag == "td" and len(plain(cell, self.lang)) <= SHORT_CELL
                marks = ' scope="col"' * (tag == "th")
                marks += ' class="number"' if is_number else ' class="brief"' * is_brief
                written.append(f"<{tag}{marks}>{self.content(cell)}</{tag}> ")
            return f"\n<tr>{''.join(written)}</tr>"

        caption = f"<caption>{self._caption(table)}</caption>" if table.caption and not table.collapsed else ""
        head = f"<thead>{row(table.columns, 'th')}</thead>" if table.columns else ""
        totals = f'<tbody class="totals">{"".join(map(row, table.totals))}</tbody>' if table.totals else ""
        classes = "table" + " dense" * (len(numeric) > 5) + " short" * (len(table.rows) < SHORT_TABLE)
        grid = f"<table>{caption}{head}<tbody>{''.join(map(row, table.rows))}</tbody>{totals}</table>"
        whole = f'<div class="{classes}">{grid}{self._note(table)}</div>'
        return f"<details><summary>{self._caption(table)}</summary>{whole}</details>" if table.collapsed else whole

    def _drawing(self, picture: Picture) -> str:
        """Inline SVG, in one piece for each printed page."""
        from leadlca.present.figures.drawing import drawn, inline_svg
        from leadlca.present.figures.style import sheets

        figure, label = drawn(picture, self.lang), self.words(picture.caption, self.lang)
        name = hashlib.sha256(ascii((picture.number, label)).encode()).hexdigest()[:8]
        return "".join(inline_svg(figure, f"f{name}-{at}-", label, sheet) for at, sheet in enumerate(sheets(figure)))


def fragment(document: Document) -> str:
    """A result's document, with its own styles, for a notebook."""
    notes = Lines(*(Phrase("⚠ ", note.text) for note in document.notes))
    blocks = (*document.opening, *document.blocks, *([Paragraph(notes)] if notes else []))
    body = "\n".join(map(HtmlWriter(document.lang).block, blocks))
    # The other two classes keep MathJax from reading a user's dollar signs as a formula.
    styles = (_FOLDER / "notebook.css").read_text("utf-8")
    return f'<div class="leadlca tex2jax_ignore mathjax_ignore"><style>{styles}</style>{body}</div>'


def write(document: Document, path: Path) -> list[Finding]:
    """A report as one page that needs nothing else: no script, no font and no picture from outside."""
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    from leadlca.present.figures.drawing import font_warnings

    lang, writer = document.lang, HtmlWriter(document.lang, say)
    templates = Environment(loader=FileSystemLoader(_FOLDER), autoescape=True, undefined=StrictUndefined)
    templates.filters.update(say=lambda item: say(item, lang), label=lambda heading: heading_label(heading, lang))
    headings = [block for block in document.blocks if isinstance(block, SectionHeading)]
    anchors = {heading: f"section-{heading.number or f'0.{index}'}" for index, heading in enumerate(headings)}
    blocks = (
        writer.block(block, anchors[block] if isinstance(block, SectionHeading) else "") for block in document.blocks
    )
    page = templates.get_template("page.html").render(
        document=document,
        logo=b64encode(document.logo).decode() if document.logo else "",
        contents=CONTENTS,
        language_tag=LANGUAGE_TAG,
        anchors=anchors,
        cover=writer.block(document.cover),
        body="\n".join(blocks),
    )
    path.write_text(page, encoding="utf-8", newline="\n")
    return font_warnings(document.pictures, lang)
