"""Text that a person reads, in both of the product's languages."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Language = Literal["en", "zh"]


@dataclass(frozen=True, slots=True)
class Text:
    """One message in English and Chinese. `str()` gives the English."""

    en: str
    zh: str

    def __call__(self, lang: str) -> str:
        return self.zh if lang == "zh" else self.en

    def __str__(self) -> str:
        return self.en

    def __bool__(self) -> bool:
        return bool(self.en)

    def __add__(self, other: "Text") -> "Text":
        """Join two sentences; Chinese takes no space between them."""
        return Text(f"{self.en} {other.en}".strip(), self.zh + other.zh)


NO_TEXT = Text("", "")


def verbatim(words: str) -> Text:
    """A user's own words, which are never translated."""
    return Text(words, words)


def quoted(names: Iterable[object], limit: int = 12) -> str:
    """List names in quotes, counting those beyond `limit`."""
    items = [f"'{name}'" for name in names]
    rest = f" (+{len(items) - limit})" if len(items) > limit else ""
    return ", ".join(items[:limit]) + rest


def significant(value: float, digits: int = 4) -> str:
    """A number for display: at least `digits` significant figures, and no exponent at everyday sizes."""
    if value == 0:
        return "0"
    if not 1e-5 <= abs(value) < 1e15:
        return f"{value:.{digits - 1}e}"
    exponent = int(f"{value:.{digits - 1}e}".partition("e")[2])
    return f"{value:,.{max(0, digits - 1 - exponent)}f}"


def notebook_block(html: str) -> str:
    """Wrap what Jupyter shows, so that MathJax does not read a user's dollar signs as a formula."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'
