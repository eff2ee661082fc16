"""A report as a Word file to go on editing: styles, numbered headings, captions and contents are Word's own."""

import io
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml.ns import qn
from docx.shared import Emu, Mm, Pt, RGBColor
from docx.text.paragraph import Paragraph as WordParagraph

from leadlca.findings import Finding
from leadlca.present.document import (
    CONTENTS,
    SHORT_TABLE,
    Badge,
    Block,
    Bullets,
    Content,
    Document,
    Facts,
    KeyFigures,
    Paragraph,
    Picture,
    Placeholder,
    ResultTable,
    SectionHeading,
    heading_label,
    say,
)
from leadlca.present.figures.drawing import drawn, font_warnings
from leadlca.present.figures.style import COLOURS, TONES, column_widths, picture_width, saved, sheets, type_size
from leadlca.present.render.word_styles import ANNEXES, UNNUMBERED, blank, markup, number_with, text_width

_SHADED = f'<w:shd w:val="clear" w:color="auto" w:fill="{COLOURS["wash"]}"/>'
_RULED = f'<w:tcBorders><w:top w:val="single" w:sz="8" w:color="{COLOURS["blue"]}"/></w:tcBorders>'


def write(document: Document, path: Path) -> list[Finding]:
    writer = _Writer(document)
    writer.cover()
    writer.contents()
    for block in document.blocks:
        writer.block(block)
    content = io.BytesIO()  # on a full disk python-docx would leave its archive open
    writer.word.save(content)
    path.write_bytes(content.getbuffer())
    return font_warnings(document.pictures, document.lang)


class _Writer:
    def __init__(self, document: Document) -> None:
        self.document, self.lang = document, document.lang
        self.word = blank(self.lang, document.word_template)
        self.width = text_width(self.word)
        self.after_table = False
        self.style_ids = {style.name: style.style_id for style in self.word.styles}  # Word renames them on saving
        self.set_up_pages()
        properties = self.word.core_properties
        properties.title, properties.subject = say(document.title, self.lang), say(document.subtitle, self.lang)[:255]
        properties.author = properties.comments = properties.last_modified_by = ""
        properties.created = properties.modified = datetime.now(UTC)

    def set_up_pages(self) -> None:
        page = self.word.sections[0]
        if page.footer.is_linked_to_previous:  # a template's own footer stays
            page.different_first_page_header_footer |= page.header.is_linked_to_previous
            footer = page.footer.paragraphs[0]
            footer.style = "Footer"
            footer.add_run(f"{say(self.document.title, self.lang)}\t")
            _add_field(footer, "PAGE", "")
        for header in (page.header, page.first_page_header, page.even_page_header) if self.document.draft else ():
            mark = header.add_paragraph().add_run(say(self.document.draft, self.lang))
            mark.bold, mark.font.color.rgb = True, RGBColor.from_string(TONES["bad"])
        settings = self.word.settings.element
        # Only Word knows where its pages break, so it is asked to fill in the contents' page numbers on opening.
        if not settings.xpath("w:updateFields"):
            later = settings.xpath("w:hdrShapeDefaults | w:compat | w:rsids | w:themeFontLang | w:decimalSymbol")
            at = settings.index(later[0]) if later else len(settings)
            settings.insert(at, markup('<w:updateFields w:val="true"/>'))
        for setting in settings.xpath("w:compat/w:compatSetting[@w:name='compatibilityMode']"):
            setting.set(qn("w:val"), "15")

    def paragraph(self, style: str, content: Content = "") -> WordParagraph:
        paragraph = self.word.add_paragraph()
        paragraph._p.style = self.style_ids[style]  # by name, python-docx searches all styles each time
        if self.after_table and style in ("Normal", "List Bullet"):
            paragraph.paragraph_format.space_before = Pt(10)
        self.after_table = False
        if content:
            paragraph._p.append(markup(self.run(content)))
        return paragraph

    def run(self, content: Content, look: str = "") -> str:
        if isinstance(content, Placeholder):
            look = '<w:shd w:val="clear" w:color="auto" w:fill="FFF3C4"/>'
        elif isinstance(content, Badge):
            look = f'<w:b/><w:color w:val="{TONES[content.tone]}"/>'
        lines = (f'<w:t xml:space="preserve">{escape(line)}</w:t>' for line in say(content, self.lang).split("\n"))
        return f"<w:r><w:rPr>{look}</w:rPr>{'<w:br/>'.join(lines)}</w:r>"

    def cover(self) -> None:
        if logo := self.document.logo:
            shape = self.paragraph("Figure").add_run().add_picture(io.BytesIO(logo), height=Mm(18))
            if shape.width > Mm(60):
                shape.width, shape.height = Mm(60), Emu(shape.height * Mm(60) // shape.width)
            self.word.paragraphs[-1].alignment = WD_ALIGN_PARAGRAPH.LEFT
        self.paragraph("Title", self.document.title)
        self.paragraph("Subtitle", self.document.subtitle)
        self.block(self.document.cover)
        self.paragraph("Notice", self.document.notice).paragraph_format.space_before = Pt(50)

    def bookmark(self, heading: SectionHeading) -> int:
        return 1000 + self.document.contents.index(heading)

    def contents(self) -> None:
        title = self.paragraph("TOC Heading", CONTENTS)
        title.paragraph_format.page_break_before = True
        number_with(title._p.get_or_add_pPr(), UNNUMBERED, 1)
        for index, heading in enumerate(self.document.contents):
            entry = self.paragraph(f"toc {heading.level}")
            if index == 0:
                _open_field(entry, r'TOC \o "1-2" \h \z')
            link = markup(f'<w:hyperlink w:anchor="_Toc{self.bookmark(heading)}"/>')
            entry._p.append(link)
            start = len(entry._p)
            entry.add_run(f"{heading_label(heading, self.lang)}  {say(heading.text, self.lang)}\t".lstrip())
            _add_field(entry, rf"PAGEREF _Toc{self.bookmark(heading)} \h", "")
            link.extend(entry._p[start:])
        _field_mark(entry, "end")

    def block(self, block: Block) -> None:
        match block:
            case SectionHeading():
                self.heading(block)
            case Paragraph():
                self.paragraph("Normal" if block.style == "body" else block.style.title(), block.text)
            case Bullets():
                for item in block.items:
                    self.paragraph("List Bullet", item)
            case Facts():
                self.facts(block)
            case KeyFigures():
                self.key_figures(block)
            case ResultTable():
                self.caption(block).paragraph_format.keep_with_next = True
                self.table(block)
            case Picture():
                self.picture(block)
                caption = self.caption(block).paragraph_format
                caption.keep_with_next, caption.space_after = bool(block.note), Pt(2 if block.note else 12)
        if isinstance(block, ResultTable | Picture) and block.note:
            self.paragraph("Note", block.note)

    def heading(self, heading: SectionHeading) -> None:
        paragraph = self.paragraph(f"Heading {heading.level}", heading.text)
        if heading.kind != "chapter":
            numbering = ANNEXES if heading.kind == "annex" else UNNUMBERED
            number_with(paragraph._p.get_or_add_pPr(), numbering, heading.level)
        if heading == self.document.blocks[0] or heading.starts_page:
            paragraph.paragraph_format.page_break_before = True
        if heading.level <= 2:
            identity = self.bookmark(heading)
            paragraph._p.insert(1, markup(f'<w:bookmarkStart w:id="{identity}" w:name="_Toc{identity}"/>'))
            paragraph._p.append(markup(f'<w:bookmarkEnd w:id="{identity}"/>'))

    def caption(self, block: ResultTable | Picture) -> WordParagraph:
        paragraph = self.paragraph("Caption")
        if block.number:
            chapter, count = block.number.split("-")
            paragraph.add_run(f"{block.label(self.lang)} {chapter}-")
            _add_field(paragraph, rf"SEQ {block.label(self.lang)} \* ARABIC" + r" \r 1" * (count == "1"), count)
            paragraph.add_run(" ")
        paragraph.add_run(say(block.caption, self.lang))
        return paragraph

    def picture(self, block: Picture) -> None:
        figure = drawn(block, self.lang)
        parts = sheets(figure)
        for sheet in parts:
            image = io.BytesIO(saved(figure, "png", dpi=200, bbox_inches=sheet, pil_kwargs={"compress_level": 3}))
            paragraph = self.paragraph("Figure")
            paragraph.paragraph_format.keep_with_next = sheet is parts[-1]
            width = picture_width(sheet, self.width)
            shape = paragraph.add_run().add_picture(image, width=Pt(width))
            shape._inline.docPr.set("descr", say(block.caption, self.lang))

    def facts(self, block: Facts) -> None:
        widths, grey = (0.32 * self.width, 0.68 * self.width), f'<w:color w:val="{COLOURS["grey"]}"/>'
        cells = (
            [self.cell(runs, keep=row < len(block.rows)) for runs in (self.run(label, grey), self.run(value))]
            for row, (label, value) in enumerate(block.rows, 1)
        )
        self.grid([_row(pair, widths) for pair in cells], widths)

    def key_figures(self, block: KeyFigures) -> None:
        widths = [self.width / len(block.items)] * len(block.items)
        cells = [
            self.cell(self.run(label))
            + self.cell(self.run(say(value, self.lang)), "Key Figure")
            + self.cell(self.run(unit))
            for label, value, unit in block.items
        ]
        self.grid([_row(cells, widths, _RULED + _SHADED)], widths)

    def table(self, block: ResultTable) -> None:
        style = "Table Text Small" if type_size(block) < 9 else "Table Text"
        widths, numeric = column_widths(block, self.lang, self.width), block.numeric
        lines, rows = [block.columns, *block.rows, *block.totals], []
        for index, line in enumerate(lines):
            bold, last = "<w:b/>" * (index == 0 or index > len(block.rows)), index == len(lines) - 1
            keep = bool(block.note) if last else index == 0 or index >= len(block.rows) or len(block.rows) < SHORT_TABLE
            cells = [
                self.cell(self.run(content, bold), style, keep=keep, right=right)
                for content, right in zip(line, numeric, strict=True)
            ]
            look = _RULED + _SHADED if index == 0 else _RULED * (index == len(block.rows) + 1)
            rows.append(_row(cells, widths, look, header=index == 0))
        self.grid(rows, widths)

    def cell(self, runs: str, style: str = "Table Text", *, keep: bool = False, right: bool = False) -> str:
        """A paragraph of a table."""
        layout = "<w:keepNext/>" * keep + '<w:ind w:right="60"/><w:jc w:val="right"/>' * right
        return f"<w:p><w:pPr><w:pStyle w:val={quoteattr(self.style_ids[style])}/>{layout}</w:pPr>{runs}</w:p>"

    def grid(self, rows: Sequence[str], widths: Sequence[float]) -> None:
        """Tables are written as XML, since python-docx fills them slowly."""
        if self.after_table:
            self.paragraph("Table Text")  # two tables that touch become one
        style = quoteattr(self.style_ids["Report Table"])
        columns = "".join(f'<w:gridCol w:w="{width * 20:.0f}"/>' for width in widths)
        table = markup(
            f'<w:tbl><w:tblPr><w:tblStyle w:val={style}/><w:tblW w:w="{sum(widths) * 20:.0f}" w:type="dxa"/>'
            f'<w:tblLayout w:type="fixed"/></w:tblPr><w:tblGrid>{columns}</w:tblGrid>{"".join(rows)}</w:tbl>'
        )
        self.word.element.body.sectPr.addprevious(table)
        self.after_table = True


def _row(cells: Sequence[str], widths: Sequence[float], look: str = "", *, header: bool = False) -> str:
    inside = "".join(
        f'<w:tc><w:tcPr><w:tcW w:w="{width * 20:.0f}" w:type="dxa"/>{look}</w:tcPr>{cell}</w:tc>'
        for cell, width in zip(cells, widths, strict=True)
    )
    return f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * header}</w:trPr>{inside}</w:tr>"


def _field_mark(paragraph: WordParagraph, kind: str) -> None:
    paragraph._p.append(markup(f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>'))


def _open_field(paragraph: WordParagraph, instruction: str) -> None:
    _field_mark(paragraph, "begin")
    paragraph._p.append(markup(f'<w:r><w:instrText xml:space="preserve"> {instruction} </w:instrText></w:r>'))
    _field_mark(paragraph, "separate")


def _add_field(paragraph: WordParagraph, instruction: str, shown: str) -> None:
    """A value that Word keeps up to date, and what to show until it does."""
    _open_field(paragraph, instruction)
    paragraph.add_run(shown)
    _field_mark(paragraph, "end")
