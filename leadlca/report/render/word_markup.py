"""The pieces of WordprocessingML that python-docx has no call for: fields, list numbering and styles."""

from docx.document import Document as WordFile
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.shared import Pt, RGBColor
from docx.text.paragraph import Paragraph

from leadlca.report.document import ANNEX

TEXT_WIDTH = 482  # points: A4 less its margins
CHAPTERS, ANNEXES, UNNUMBERED = 90, 91, 0  # the lists that number headings
INK, GREY, BLUE, RULE, WASH = "1F2933", "5B6773", "24557F", "D5DBE1", "EEF3F8"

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


def field_mark(paragraph: Paragraph, kind: str) -> None:
    paragraph._p.append(markup(f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>'))


def open_field(paragraph: Paragraph, instruction: str) -> None:
    field_mark(paragraph, "begin")
    paragraph._p.append(markup(f'<w:r><w:instrText xml:space="preserve"> {instruction} </w:instrText></w:r>'))
    field_mark(paragraph, "separate")


def add_field(paragraph: Paragraph, instruction: str, shown: str) -> None:
    """A value that Word keeps up to date, and what to show until it does."""
    open_field(paragraph, instruction)
    paragraph.add_run(shown)
    field_mark(paragraph, "end")


def number_with(properties: BaseOxmlElement, numbering: int, level: int) -> None:
    listed = properties.get_or_add_numPr()
    listed.get_or_add_ilvl().val = level - 1
    listed.get_or_add_numId().val = numbering


def define_styles(word: WordFile, lang: str) -> None:
    """All the look lies in named styles, so that an editor can change it in one place."""
    styles = word.styles
    defaults = styles.element.find(f"{qn('w:docDefaults')}/{qn('w:rPrDefault')}")
    defaults[:] = [
        markup(
            '<w:rPr><w:rFonts w:ascii="Arial" w:hAnsi="Arial" w:cs="Arial" w:eastAsia="Microsoft YaHei"/>'
            '<w:lang w:val="en-GB" w:eastAsia="zh-CN"/></w:rPr>'
        )
    ]
    for name, (size, colour, bold, before, after) in _STYLES.items():
        if name not in styles:
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=name.startswith("toc")).base_style = styles[
                "Normal"
            ]
        style = styles[name]
        style.element.get_or_add_rPr()[:] = []
        style.font.size, style.font.bold, style.font.color.rgb = Pt(size), bold, RGBColor.from_string(colour)
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after = Pt(before), Pt(after)
        spacing.line_spacing = 1.12 if lang == "en" and name in ("Normal", "List Bullet") else 1.0
    for name in ("Figure", "Formula"):
        styles[name].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.CENTER
    styles["Figure"].paragraph_format.keep_with_next = True
    styles["TOC Heading"].paragraph_format.page_break_before = True
    number_with(styles["TOC Heading"].element.get_or_add_pPr(), UNNUMBERED, 1)
    styles["toc 2"].paragraph_format.left_indent = Pt(14)
    styles["Footer"].paragraph_format.tab_stops.clear_all()
    for name, leader in (
        ("toc 1", WD_TAB_LEADER.DOTS),
        ("toc 2", WD_TAB_LEADER.DOTS),
        ("Footer", WD_TAB_LEADER.SPACES),
    ):
        styles[name].paragraph_format.tab_stops.add_tab_stop(Pt(TEXT_WIDTH), WD_TAB_ALIGNMENT.RIGHT, leader)
    lines = "".join(f'<w:{side} w:val="single" w:sz="4" w:color="{RULE}"/>' for side in ("bottom", "insideH"))
    padding = "".join(f'<w:{side} w:w="70" w:type="dxa"/>' for side in ("left", "right"))
    styles.element.append(
        markup(
            '<w:style w:type="table" w:customStyle="1" w:styleId="ReportTable"><w:name w:val="Report Table"/>'
            f'<w:basedOn w:val="TableNormal"/><w:tblPr><w:tblBorders>{lines}</w:tblBorders>'
            f"<w:tblCellMar>{padding}</w:tblCellMar></w:tblPr></w:style>"
        )
    )
    _define_numbering(word, lang)


def _define_numbering(word: WordFile, lang: str) -> None:
    lists = word.part.numbering_part.element
    for identity, form, first in ((CHAPTERS, "decimal", "%1"), (ANNEXES, "upperLetter", f"{ANNEX(lang)} %1")):
        levels = "".join(
            f'<w:lvl w:ilvl="{index}"><w:start w:val="1"/><w:numFmt w:val="{"decimal" if index else form}"/>'
            + (f'<w:pStyle w:val="Heading{index + 1}"/>' if identity == CHAPTERS else "")
            + f'<w:suff w:val="space"/><w:lvlText w:val="{pattern} "/></w:lvl>'
            for index, pattern in enumerate((first, "%1.%2", "%1.%2.%3"))
        )
        kind = '<w:multiLevelType w:val="multilevel"/>'
        lists.insert(0, markup(f'<w:abstractNum w:abstractNumId="{identity}">{kind}{levels}</w:abstractNum>'))
        lists.append(markup(f'<w:num w:numId="{identity}"><w:abstractNumId w:val="{identity}"/></w:num>'))
    for level in (1, 2, 3):
        number_with(word.styles[f"Heading {level}"].element.get_or_add_pPr(), CHAPTERS, level)
