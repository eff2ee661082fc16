"""What a result or a report is made of, on any surface. Renderers know these types and nothing of studies."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, ParamSpec, TypeAlias, TypeVar

from leadlca.findings import Finding
from leadlca.text import NO_TEXT, Number, Text, capital, in_context

# Chemical formulas and units, but not within a longer word, an address or a code such as CO2-2025.
_START, _END = r"(?<![A-Za-z_@])(?<![A-Za-z0-9][.])(?<![0-9]-)", r"(?![A-Za-z0-9_@]|-[0-9]|\.[a-z])"
_FORMULA = re.compile(
    rf"{_START}(?:t|k?g)?(?:CO2(?:eq?)?|CH4|N2O|SO2|NO2|SF6|NF3|CF4|C2F6|C2H4|NH3|PO4|H3PO4|H2SO4){_END}"
)
_POWER = re.compile(rf"{_START}N?m[23]{_END}|(?<=10)\^[0-9]+")
_LOWERED, _RAISED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"), str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹", "^")
# XML cannot hold most of these, and the marks that set the direction of writing would reorder the figures beside them.
UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")

NOTHING = "–"
SHORT_TABLE = 9  # a table of fewer rows is kept on one page
SHORT_CELL = 12  # a cell of no more characters is kept on one line

Words = Text | str
Tone = Literal["good", "caution", "bad", "neutral"]
Emphasis = Literal["", "strong", "faint", "headline", "good", "warning", "bad", "unknown", "open"]
Content: TypeAlias = "Text | str | Placeholder | Badge | Phrase | Lines | ShareBar"
T = TypeVar("T")
P = ParamSpec("P")


@dataclass(frozen=True)
class Placeholder:
    """Stands where only the author can give the text, and names the study's key that takes it."""

    key: str
    label: Text

    @property
    def text(self) -> Text:
        return Text("[To be completed: {label}]", label=self.label)


class Phrase:
    """Words in a row, which may have an emphasis of their own. The page can open what they are `about`."""

    def __init__(self, *words: Content, emphasis: Emphasis = "", about: object = None) -> None:
        self.words, self.emphasis, self.about = words, emphasis, about


def strong(*words: Content) -> Phrase:
    return Phrase(*words, emphasis="strong")


def faint(*words: Content) -> Phrase:
    return Phrase(*words, emphasis="faint")


class Lines:
    """Parts one below the other, without the empty ones. `indent` is in characters."""

    def __init__(self, *parts: Content, indent: int = 0) -> None:
        self.parts, self.indent = tuple(filter(None, parts)), indent

    def __bool__(self) -> bool:
        return bool(self.parts)


@dataclass(frozen=True)
class ShareBar:
    """A bar in a table's cell. Reports and workbooks leave out its column."""

    share: float  # negative for a credit
    width: int = 20  # of a share of 1, in characters

    @property
    def length(self) -> float:
        return min(abs(self.share), 1) * self.width


@dataclass(frozen=True)
class Badge:
    """A status, in words and in colour."""

    text: Text
    tone: Tone


class Identifier(str):
    """A name or reference that is printed exactly as typed, whatever in it looks like a formula."""

    __slots__ = ()


def plain(content: Content, lang: str) -> str:
    """The characters of any content, in one language."""
    match content:
        case str():
            return content.replace("\r\n", "\n")
        case Text():
            return plain(content(lang), lang)
        case Phrase():
            return "".join(plain(words, lang) for words in content.words)
        case Lines():
            return "\n".join(plain(line, lang) for line in content.parts)
    return "" if isinstance(content, ShareBar) else content.text(lang)


def typeset(text: str) -> str:
    """Lower the indices of formulas and raise the powers of units: CO₂, m³, 10⁴."""
    lowered = _FORMULA.sub(lambda found: found[0].translate(_LOWERED), text)
    return _POWER.sub(lambda found: found[0].translate(_RAISED), lowered)


def say(content: Content, lang: str) -> str:
    """The characters of any content for print: without control characters, and with formulas typeset."""
    text = UNPRINTABLE.sub(" ", plain(content, lang))
    return text if isinstance(content, Identifier) else typeset(text).replace(" %", "\u00a0%")


def capitalised(content: T) -> T | Text:
    """Our own words with a capital letter. A plain string, such as a name or a unit, stays as it is."""
    return capital(content) if isinstance(content, Text) else content


def number_in(content: Content) -> Number | None:
    """The figure that a cell holds, whatever its emphasis."""
    while isinstance(content, Phrase) and content.words:
        content = content.words[-1]
    return content if isinstance(content, Number) else None


@dataclass(frozen=True)
class SectionHeading:
    text: Text
    level: int
    kind: Literal["chapter", "front", "annex"] = "chapter"
    number: str = ""

    @property
    def starts_page(self) -> bool:
        """True of the first chapter and the first annex."""
        return self.number in ("1", "A")


@dataclass(frozen=True)
class Paragraph:
    text: Content
    style: Literal["body", "note", "formula", "notice"] = "body"


@dataclass(frozen=True)
class Bullets:
    items: Sequence[Content]


@dataclass(frozen=True)
class Facts:
    """Labels, each with its value."""

    rows: Sequence[tuple[Words, Content]]


@dataclass(frozen=True)
class KeyFigures:
    """The main results, as (label, number, unit)."""

    items: Sequence[tuple[Words, Content, Content]]


@dataclass(frozen=True)
class ResultTable:
    caption: Words
    columns: Sequence[Content]  # none for a bare grid
    rows: Sequence[Sequence[Content]]  # a short row ends in empty cells
    totals: Sequence[Sequence[Content]] = ()
    note: Text = NO_TEXT
    number: str = ""
    collapsed: bool | Text = False  # HTML shows only the caption until it is clicked, and a terminal only this text
    stub: int = 0  # of a wide table: the leading columns, which are repeated where it is cut into parts
    sheet: Text = NO_TEXT  # its name in a workbook, if that is not the caption

    label = Text("Table")

    def __post_init__(self) -> None:
        width = max(map(len, (self.columns, *self.rows)))
        object.__setattr__(self, "rows", [[*row, *[""] * (width - len(row))] for row in self.rows])

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold numbers, and so are set flush right."""
        columns = zip(*self.rows, strict=True) if self.rows else [()] * len(self.columns)
        return [any(map(number_in, cells)) or set(cells) == {NOTHING} for cells in columns]

    @property
    def bars(self) -> set[int]:
        return {at for row in self.rows for at, cell in enumerate(row) if isinstance(cell, ShareBar)}

    def with_columns(self, kept: Sequence[int]) -> "ResultTable":
        return replace(
            self,
            columns=[self.columns[at] for at in kept if self.columns],
            rows=[[row[at] for at in kept] for row in self.rows],
            totals=[[row[at] for at in kept] for row in self.totals],
        )

    def without_empty_columns(self) -> "ResultTable":
        filled = (at for at in range(len(self.columns)) if any(row[at] not in (NOTHING, "") for row in self.rows))
        return self.with_columns(list(filled)) if self.rows else self

    def in_parts(self, most: int) -> list["ResultTable"]:
        """Cut a wide table into parts, each with the stub and at most `most` further columns."""
        columns = range(len(self.columns))
        starts = columns[self.stub :: most] if self.stub else ()
        return [self.with_columns([*columns[: self.stub], *columns[at : at + most]]) for at in starts] or [self]

    def for_print(self) -> "ResultTable":
        """The table for a page: headers and first cells get capitals, and columns of bars go."""
        bars, headers = self.bars, self.columns or [""] * len(self.numeric)
        rows, totals = ([[capitalised(row[0]), *row[1:]] for row in part] for part in (self.rows, self.totals))
        table = replace(self, columns=list(map(capitalised, headers)), rows=rows, totals=totals, collapsed=False)
        return table.with_columns([at for at in range(len(headers)) if at not in bars])


class Chart:
    """A call of a function of `figures/`, whose docstring explains its arguments. It is made only to show the figure.

    Values are in the printed unit, and `show` writes one. Any `Text` is put into the reader's language first.
    """

    def __init__(self, draw: Callable[P, Any], /, *arguments: P.args, **keywords: P.kwargs) -> None:
        self.draw: Callable[..., Any] = draw
        self.arguments, self.keywords = arguments, keywords


@dataclass(frozen=True)
class Picture:
    """A figure. It is drawn only when a renderer asks for it."""

    caption: Text
    chart: Chart
    note: Text = NO_TEXT
    number: str = ""
    kind: str = ""  # as `leadlca.figure` calls it
    drawings: dict[str, Any] = field(default_factory=dict, compare=False, repr=False)  # by language

    label = Text("Figure")


Block = SectionHeading | Paragraph | Bullets | Facts | KeyFigures | ResultTable | Picture
# What `describe` yields: a sentence stands for its paragraph, and whatever is empty is left out.
Described = Iterable[Block | Text | Phrase | Lines | None]


def blocks_of(described: Described) -> list[Block]:
    return [Paragraph(part) if isinstance(part, Text | Phrase | Lines) else part for part in described if part]


CONTENTS = Text("Contents")
ANNEX = Text("Annex")
# Typography that varies by language stands in the catalogue.
LANGUAGE_TAG = in_context("BCP 47 tag of the report's language", "en")
LINE_SPACING = in_context("line spacing of body text in Word", "1.12")


@dataclass(frozen=True)
class Document:
    lang: str
    title: Words
    subtitle: Words
    blocks: Sequence[Block]
    cautions: Sequence[Finding] = ()  # of a result
    cover: Facts = Facts(())  # this and the rest are of a report
    notice: Text = NO_TEXT
    draft: Text = NO_TEXT  # stands on every page
    logo: bytes | None = None  # a PNG
    word_template: Path | None = None

    @property
    def doubts(self) -> list[Paragraph]:
        """The open doubts, which come before any number."""
        doubts = [Phrase("⚠ ", doubt.text, emphasis="warning") for doubt in self.cautions if doubt.is_open_doubt]
        provisional = Phrase(Text("Provisional: these figures are in doubt."), emphasis="bad")
        return [Paragraph(Lines(provisional, *doubts))] if doubts else []

    @property
    def opening(self) -> list[Block]:
        """What stands above a result's blocks."""
        heading = Lines(self.title and strong(self.title), self.subtitle and faint(self.subtitle))
        return [*([Paragraph(heading)] if heading else []), *self.doubts]

    @property
    def notes(self) -> list[Finding]:
        return [finding for finding in self.cautions if not finding.is_open_doubt]

    @property
    def pictures(self) -> list[Picture]:
        return [block for block in self.blocks if isinstance(block, Picture)]

    @property
    def contents(self) -> list[SectionHeading]:
        return [block for block in self.blocks if isinstance(block, SectionHeading) and block.level <= 2]

    @property
    def placeholders(self) -> list[Placeholder]:
        found = (item for block in (self.cover, *self.blocks) for item in _contents_of(block))
        return list({item.key: item for item in found if isinstance(item, Placeholder)}.values())


def heading_label(heading: SectionHeading, lang: str) -> str:
    """What stands before a heading's words: `3.2`, `Annex A` or nothing."""
    return f"{ANNEX(lang)} {heading.number}" if heading.kind == "annex" and heading.level == 1 else heading.number


def numbered(blocks: Iterable[Block]) -> Iterator[Block]:
    """Number the headings, and the tables and figures within each chapter: Table 4-1."""
    chapters: Counter[str] = Counter()
    captions: Counter[type] = Counter()
    path: list[str] = []
    for block in blocks:
        if isinstance(block, SectionHeading):
            if block.level == 1:
                chapters[block.kind] += 1
                captions.clear()
                count = chapters[block.kind]
                path = {"chapter": [str(count)], "annex": [chr(ord("A") + count - 1)], "front": []}[block.kind]
            elif path:
                previous = int(path[block.level - 1]) if len(path) >= block.level else 0
                path = [*path[: block.level - 1], str(previous + 1)]
            yield replace(block, number=".".join(path))
        elif isinstance(block, ResultTable | Picture) and path:
            captions[type(block)] += 1
            yield replace(block, number=f"{path[0]}-{captions[type(block)]}")
        else:
            yield block


def _contents_of(block: Block) -> Iterable[Content]:
    match block:
        case Paragraph():
            return [block.text]
        case Bullets():
            return block.items
        case Facts() | ResultTable():
            return [cell for row in block.rows for cell in row]
    return []
