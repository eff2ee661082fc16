"""The empty Word file that a report is written into: our styles, or those of the user's template."""

import io
import zipfile
from contextlib import suppress
from pathlib import Path
from xml.sax.saxutils import escape

import docx
from docx.document import Document as WordFile
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.parts.numbering import NumberingPart
from docx.shared import Mm, Pt, RGBColor
from docx.styles.style import ParagraphStyle
from lxml import etree

from leadlca.findings import refusal
from leadlca.present.document import ANNEX, LINE_SPACING
from leadlca.present.figures.style import COLOURS, WIDTH
from leadlca.text import Text

CHAPTERS, ANNEXES, BULLETS, UNNUMBERED = 90, 91, 92, 0  # the ids of the lists
INK, GREY, BLUE = COLOURS["ink"], COLOURS["grey"], COLOURS["blue"]
_TEMPLATE_TYPE = b"application/vnd.openxmlformats-officedocument.wordprocessingml.template.main+xml"
# The parts of a template that hold its look. The others hold its text, which must not travel with the report.
_LOOK = {"styles", "numbering", "settings", "theme", "fontTable", "webSettings"}

# Paragraph styles as (size, colour, bold, space before, space after), in points.
_STYLES = {
    "Normal": (10, INK, False, 0, 6),
    "Title": (26, BLUE, True, 110, 10),
    "Subtitle": (15, GREY, False, 0, 70),
    "Heading 1": (15, BLUE, True, 22, 8),
    "Heading 2": (12, BLUE, True, 14, 5),
    "Heading 3": (10.5, BLUE, True, 10, 4),
    "TOC Heading": (15, BLUE, True, 0, 8),
    "toc 1": (10, INK, True, 5, 1),
    "toc 2": (10, INK, False, 0, 1),
    "Caption": (9, BLUE, True, 8, 4),
    "List Bullet": (10, INK, False, 0, 4),
    "Footer": (8, GREY, False, 0, 0),
    "Table Text": (9, INK, False, 2, 2),
    "Table Text Small": (8, INK, False, 1.5, 1.5),
    "Key Figure": (17, BLUE, True, 0, 0),
    "Figure": (10, INK, False, 8, 0),
    "Note": (8.5, GREY, False, 4, 8),
    "Notice": (9, "7A4700", False, 12, 8),
    "Formula": (10, INK, False, 2, 8),
}


def markup(xml: str) -> BaseOxmlElement:
    """An element from XML written with the `w:` prefix."""
    end = min(xml.index(mark) for mark in " />" if mark in xml)
    return parse_xml(f"{xml[:end]} {nsdecls('w')}{xml[end:]}")


def number_with(properties: BaseOxmlElement, numbering: int, level: int) -> None:
    listed = properties.get_or_add_numPr()
    listed.get_or_add_ilvl().val = level - 1
    listed.get_or_add_numId().val = numbering


def blank(lang: str, template: Path | None) -> WordFile:
    """A file with no text. A template gives it styles, page size, margins, headers and footers."""
    word = _emptied(_opened(template)) if template else docx.Document()
    page = word.sections[0]
    if not (template and page.page_width and page.left_margin is not None and page.right_margin is not None):
        page.page_width, page.page_height = Mm(210), Mm(297)
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(20)
        page.footer_distance = Mm(10)
    if not template:
        word.styles.element.find(f"{qn('w:docDefaults')}/{qn('w:rPrDefault')}")[:] = [
            markup(
                '<w:rPr><w:rFonts w:ascii="Arial" w:hAnsi="Arial" w:cs="Arial" w:eastAsia="Microsoft YaHei"/>'
                '<w:lang w:val="en-GB" w:eastAsia="zh-CN"/></w:rPr>'
            )
        ]
    for name in _STYLES:
        if name not in word.styles or not template:
            style = word.styles[name] if name in word.styles else _added(word, name)
            _set_look(word, style, lang, coloured=not template)
    _define_table_style(word)
    _define_numbering(word, lang)
    return word


def text_width(word: WordFile) -> float:
    page = word.sections[0]
    return ((page.page_width or 0) - (page.left_margin or 0) - (page.right_margin or 0)) / Pt(1) or WIDTH


def _opened(template: Path) -> WordFile:
    """python-docx opens no .dotx, which differs from a .docx in its content type alone."""
    copy = io.BytesIO()
    try:
        with zipfile.ZipFile(template) as source, zipfile.ZipFile(copy, "w") as target:
            for name in source.namelist():
                content = source.read(name)
                if name == "[Content_Types].xml":
                    content = content.replace(_TEMPLATE_TYPE, CONTENT_TYPE.WML_DOCUMENT_MAIN.encode())
                target.writestr(name, content)
        return docx.Document(copy)
    except (OSError, KeyError, ValueError, RuntimeError, zipfile.BadZipFile, etree.XMLSyntaxError) as error:
        raise refusal(
            Text("'{template}' cannot be read as a Word template.", template=template),
            Text("Name a .docx or .dotx file without macros or a password."),
        ) from error


def _emptied(word: WordFile) -> WordFile:
    """Remove a template's text and all sections but the last, which keeps the headers and footers."""
    body = word.element.body
    last = body.get_or_add_sectPr()
    references = {
        (reference.tag, reference.get(qn("w:type"))): reference
        for reference in body.xpath(".//w:headerReference | .//w:footerReference")
    }
    last[:] = [*references.values(), *(child for child in last if not child.tag.endswith("Reference"))]
    body[:] = [last]
    used = {reference.get(qn("r:id")) for reference in references.values()}
    for identity, relation in list(word.part.rels.items()):
        if identity not in used and relation.reltype.rpartition("/")[2] not in _LOOK:
            del word.part.rels[identity]
    package = word.part.package
    for identity, relation in list(package.rels.items()):  # its properties and thumbnail
        if relation.reltype != RELATIONSHIP_TYPE.OFFICE_DOCUMENT:
            del package.rels[identity]
    for setting in word.settings.element.xpath("w:footnotePr | w:endnotePr | w:docVars | w:trackRevisions"):
        word.settings.element.remove(setting)
    return word


def _added(word: WordFile, name: str) -> ParagraphStyle:
    own = name.startswith(("Table Text", "Key", "Figure", "Not", "Formula"))
    style = word.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=not own)
    if name != "Normal":
        style.base_style = word.styles["Normal"]
    if name.startswith("Heading"):
        style.paragraph_format.keep_with_next = True
        style.element.pPr.append(markup(f'<w:outlineLvl w:val="{int(name[-1]) - 1}"/>'))
    if name == "List Bullet":
        number_with(style.element.get_or_add_pPr(), BULLETS, 1)
    if name != "Normal":  # a template may indent the first line of its body text
        style.paragraph_format.first_line_indent = Pt(-14 if name == "List Bullet" else 0)
        style.element.pPr.ind.set(qn("w:firstLineChars"), "0")
    return style


def _set_look(word: WordFile, style: ParagraphStyle, lang: str, *, coloured: bool) -> None:
    name, layout = style.name, style.paragraph_format
    size, colour, bold, before, after = _STYLES[name]
    style.element.get_or_add_rPr()[:] = []
    style.font.size, style.font.bold = Pt(size), bold
    if coloured:
        style.font.color.rgb = RGBColor.from_string(colour)
    layout.space_before, layout.space_after = Pt(before), Pt(after)
    layout.line_spacing = float(LINE_SPACING(lang)) if name in ("Normal", "List Bullet") else 1.0
    if name in ("Figure", "Formula"):
        layout.alignment = WD_ALIGN_PARAGRAPH.CENTER
    if name == "toc 2":
        layout.left_indent = Pt(14)
    if name in ("toc 1", "toc 2", "Footer"):
        leader = WD_TAB_LEADER.SPACES if name == "Footer" else WD_TAB_LEADER.DOTS
        layout.tab_stops.clear_all()
        layout.tab_stops.add_tab_stop(Pt(text_width(word)), WD_TAB_ALIGNMENT.RIGHT, leader)


def _define_table_style(word: WordFile) -> None:
    if "Report Table" in word.styles:
        return
    rule = COLOURS["rule"]
    lines = "".join(f'<w:{side} w:val="single" w:sz="4" w:color="{rule}"/>' for side in ("bottom", "insideH"))
    padding = "".join(f'<w:{side} w:w="70" w:type="dxa"/>' for side in ("left", "right"))
    word.styles.element.append(
        markup(
            '<w:style w:type="table" w:customStyle="1" w:styleId="ReportTable"><w:name w:val="Report Table"/>'
            f"<w:tblPr><w:tblBorders>{lines}</w:tblBorders><w:tblCellMar>{padding}</w:tblCellMar></w:tblPr></w:style>"
        )
    )


def _lists(word: WordFile) -> etree._Element:
    with suppress(NotImplementedError):  # python-docx cannot add the part to a file that has no list
        return word.part.numbering_part.element
    name = PackURI("/word/numbering.xml")
    part = NumberingPart(name, CONTENT_TYPE.WML_NUMBERING, markup("<w:numbering/>"), word.part.package)
    word.part.relate_to(part, RELATIONSHIP_TYPE.NUMBERING)
    return part.element


def _define_numbering(word: WordFile, lang: str) -> None:
    """Headings always take our numbers, since the captions and the contents repeat them."""
    headings = [word.styles[f"Heading {level}"] for level in (1, 2, 3)]

    def level(index: int, form: str, pattern: str, style: str = "") -> str:
        link = f'<w:pStyle w:val="{escape(style)}"/>' * bool(style)
        return (
            f'<w:lvl w:ilvl="{index}"><w:start w:val="1"/><w:numFmt w:val="{form}"/>{link}'
            f'<w:suff w:val="space"/><w:lvlText w:val="{pattern} "/></w:lvl>'
        )

    patterns = ("%1", "%1.%2", "%1.%2.%3")
    levels = {
        CHAPTERS: [level(index, "decimal", patterns[index], style.style_id) for index, style in enumerate(headings)],
        ANNEXES: [level(0, "upperLetter", f"{ANNEX(lang)} %1"), *(level(i, "decimal", patterns[i]) for i in (1, 2))],
        BULLETS: [
            '<w:lvl w:ilvl="0"><w:numFmt w:val="bullet"/><w:lvlText w:val="•"/>'
            '<w:pPr><w:ind w:left="280" w:hanging="280"/></w:pPr></w:lvl>'
        ],
    }
    lists = _lists(word)
    for link in list(lists.iter(qn("w:pStyle"))):
        if link.get(qn("w:val")) in (style.style_id for style in headings):
            link.getparent().remove(link)
    for identity, inside in levels.items():
        for earlier in lists.xpath(f"w:abstractNum[@w:abstractNumId={identity}] | w:num[@w:numId={identity}]"):
            lists.remove(earlier)  # the template is an earlier report
        at = len(lists.xpath("w:numPicBullet | w:abstractNum"))
        definition = f'<w:multiLevelType w:val="multilevel"/>{"".join(inside)}'
        lists.insert(at, markup(f'<w:abstractNum w:abstractNumId="{identity}">{definition}</w:abstractNum>'))
        lists.insert(at + 1, markup(f'<w:num w:numId="{identity}"><w:abstractNumId w:val="{identity}"/></w:num>'))
    for index, heading in enumerate(headings, 1):
        number_with(heading.element.get_or_add_pPr(), CHAPTERS, index)
