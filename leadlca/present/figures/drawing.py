"""From a chart to a Matplotlib figure, and from that to a file or a piece of a page; and the author's pictures."""

import io
import re
from collections.abc import Iterable
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from PIL import Image, ImageOps

from leadlca.files import written_whole
from leadlca.findings import Finding
from leadlca.present.document import Picture, say
from leadlca.present.figures.fonts import font_advice, missing_characters
from leadlca.present.figures.style import chart, saved, styled
from leadlca.text import Text

_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))


def drawn(picture: Picture, lang: str) -> Figure:
    """Drawn once for each language."""
    if lang not in picture.drawings:
        call = picture.chart
        picture.drawings[lang] = call.draw(*_said(call.arguments, lang), **_said(call.keywords, lang))
    return picture.drawings[lang]


def _said(value: Any, lang: str) -> Any:
    if isinstance(value, Text | str):
        return say(value, lang)
    if type(value) in (list, tuple):
        return type(value)(_said(item, lang) for item in value)
    if isinstance(value, dict):
        return {_said(key, lang): _said(item, lang) for key, item in value.items()}
    return value


def font_warnings(pictures: Iterable[Picture], lang: str) -> list[Finding]:
    missing = {character for picture in pictures for character in missing_characters(drawn(picture, lang))}
    return [font_advice(missing)] if missing else []


def save(picture: Picture, target: Path, lang: str) -> None:
    """Save a figure in the format that the file's ending names."""
    content = saved(drawn(picture, lang), target.suffix.lower()[1:], dpi=200)
    with written_whole(target) as draft:
        draft.write_bytes(content)


def inline_svg(figure: Figure, prefix: str, label: str, sheet: Bbox | None = None) -> str:
    """A figure, or one `sheet` of it, as part of a page. Matplotlib escapes its text, so `<` only ever opens a tag."""
    svg = saved(figure, "svg", metadata=_NO_METADATA, bbox_inches=sheet).decode()

    def adapt(tag: re.Match[str]) -> str:
        # Ids are shared by the whole page; and the reader may lack the author's fonts.
        unique = re.sub(r'( id="|href="#|url\(#)', rf"\1{prefix}", tag[0])
        return re.sub(r"(font(?:-family)?: [^;\"]*')", r"\1, Arial, sans-serif", unique)

    size = re.search(r'<svg[^>]*(viewBox="[^"]*")[^>]*>', svg)
    assert size
    body = re.sub(r"<[^>]*>", adapt, svg[size.end() :])
    return f'<svg role="img" aria-label="{escape(label)}" {size[1]}>{body}'


def read_image(path: Path | None) -> Image.Image | None:
    """The product's picture or a logo, if it is a PNG or JPEG file. Only its pixels reach the report."""
    if path is None or not path.is_file():
        return None
    try:
        with Image.open(path, formats=["PNG", "JPEG"]) as image:
            image.thumbnail((1200, 1200))
            return Image.fromarray(np.asarray((ImageOps.exif_transpose(image) or image).convert("RGBA")))
    except (OSError, ValueError, Image.DecompressionBombError):
        return None


def png(image: Image.Image) -> bytes:
    buffer = io.BytesIO()
    image.save(buffer, "PNG")
    return buffer.getvalue()


@styled
def photo(image: Image.Image) -> Figure:
    figure, axes = chart(170, left=0, right=0, top=0, bottom=0)
    axes.imshow(np.asarray(image), interpolation="none")
    axes.set_axis_off()
    return figure
