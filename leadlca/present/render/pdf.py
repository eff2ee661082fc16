"""PDF files, typeset by Typst from a template of ours and the words as JSON, so that no user's text is ever markup."""

import json
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import typst

from leadlca.findings import Finding, refusal
from leadlca.present.document import (
    CONTENTS,
    LANGUAGE_TAG,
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
from leadlca.present.figures.drawing import drawn
from leadlca.present.figures.fonts import families, font_advice, font_folders, has_glyph, is_wide, missing_characters
from leadlca.present.figures.style import (
    COLOURS,
    TONES,
    column_widths,
    longest_word,
    picture_width,
    saved,
    sheets,
    type_size,
)
from leadlca.text import Number, Text

_HOUSE_STYLE = Path(__file__).with_name("house.typ")
_TALL_CELL = 600  # characters; a longer cell may run over the foot of a page


def write(document: Document, path: Path) -> list[Finding]:
    pages = Typesetter(document.lang, document.logo)
    data = {
        "title": pages.words(document.title),
        "subtitle": pages.words(document.subtitle),
        "cover": pages.block(document.cover),
        "notice": pages.words(document.notice),
        "draft": pages.words(document.draft),
        "contents": pages.words(CONTENTS),
        "blocks": [pages.block(block) for block in document.blocks],
    }
    path.write_bytes(pages.pdf(Path(__file__).with_name("report.typ"), data))
    return pages.warnings


class Typesetter:
    """Makes one PDF. `words` and `block` give the data that `words` and `set-block` of house.typ take."""

    def __init__(self, lang: str, logo: bytes | None = None) -> None:
        self.lang = lang
        self._files = {"logo.png": logo} if logo else {}
        self._characters: set[str] = set()

    def pdf(self, template: Path, data: Mapping[str, Any]) -> bytes:
        """Typeset a template, which finds `data` and the helpers by `#import "house.typ": *`."""
        sample = CONTENTS(self.lang)
        if not all(map(has_glyph, sample)):  # every page would be boxes
            advice = font_advice(set(sample))
            raise refusal(Text("A PDF in this language needs a font that is not installed."), advice.remedy)
        lang, _, region = LANGUAGE_TAG(self.lang).partition("-")
        fonts: list[object] = [*families()]
        if is_wide(sample[0]):  # quotation marks and dashes then come from the CJK font
            fonts = [*({"name": name, "covers": "latin-in-cjk"} for name in fonts[:-1]), *reversed(fonts)]
        logo = "logo.png" if "logo.png" in self._files else None
        whole = {**data, "lang": lang, "region": region or None, "fonts": fonts, "colours": COLOURS, "logo": logo}
        with tempfile.TemporaryDirectory(prefix="leadlca-") as folder:
            for name, content in {**self._files, "data.json": json.dumps(whole).encode()}.items():
                Path(folder, name).write_bytes(content)
            shutil.copyfile(_HOUSE_STYLE, Path(folder, _HOUSE_STYLE.name))
            main = shutil.copyfile(template, Path(folder, "main.typ"))
            return typst.compile(str(main), root=folder, font_paths=font_folders(), ignore_system_fonts=True)

    @property
    def warnings(self) -> list[Finding]:
        missing = {character for character in self._characters if not character.isspace() and not has_glyph(character)}
        return [font_advice(missing)] if missing else []

    def words(self, content: Content) -> Any:
        text = say(content, self.lang).replace("\t", " ")
        self._characters.update(text)
        if isinstance(content, Badge):
            return {"kind": "badge", "text": text, "colour": TONES[content.tone]}
        return {"kind": "placeholder", "text": text} if isinstance(content, Placeholder) else text

    def block(self, block: Block) -> dict[str, Any]:
        match block:
            case SectionHeading():
                text = f"{heading_label(block, self.lang)}\u2002{self.words(block.text)}".strip()
                return {"kind": "heading", "level": block.level, "text": text, "new-page": block.starts_page}
            case Paragraph():
                return {"kind": block.style, "text": self.words(block.text)}
            case Bullets():
                return {"kind": "bullets", "items": [*map(self.words, block.items)]}
            case Facts():
                return {"kind": "facts", "rows": [[*map(self.words, row)] for row in block.rows]}
            case KeyFigures():
                return {"kind": "key figures", "items": [[*map(self.words, item)] for item in block.items]}
        label = f"{block.label(self.lang)} {block.number}" if block.number else ""
        captioned = {"label": label, "caption": self.words(block.caption), "note": self.words(block.note)}
        return captioned | (self._table(block) if isinstance(block, ResultTable) else self._picture(block))

    def _table(self, table: ResultTable) -> dict[str, Any]:
        widths, size = column_widths(table, self.lang), type_size(table)

        def cell(content: Content, width: float) -> Any:
            text = self.words(content)
            too_long = isinstance(text, str) and not isinstance(content, Number) and longest_word(text, size) > width
            return {"kind": "too long", "text": text} if too_long else text

        def cells(row: Iterable[Content]) -> list[Any]:
            return list(map(cell, row, widths))

        lengths = [len(say(cell, self.lang)) for row in (*table.rows, [table.note]) for cell in row]
        return {
            "kind": "table",
            "columns": cells(table.columns),
            "rows": list(map(cells, table.rows)),
            "totals": list(map(cells, table.totals)),
            "widths": widths,
            "numeric": table.numeric,
            "size": size,
            "tall": max(lengths[:-1], default=0) > _TALL_CELL,
            "breakable": len(table.rows) >= SHORT_TABLE or sum(lengths) > 2 * _TALL_CELL,
        }

    def _picture(self, picture: Picture) -> dict[str, Any]:
        figure, files = drawn(picture, self.lang), []
        self._characters |= missing_characters(figure)
        for sheet in sheets(figure):
            name = f"figure-{len(self._files)}.svg"
            self._files[name] = saved(figure, "svg", bbox_inches=sheet)
            files.append({"name": name, "width": picture_width(sheet)})
        return {"kind": "picture", "files": files}
