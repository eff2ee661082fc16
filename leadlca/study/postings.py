"""The lines of a ledger's file, and those of them that one row of the flows takes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from leadlca.findings import Cell, Unreadable
from leadlca.grouping import summed
from leadlca.study.periods import Period
from leadlca.study.units import known_unit

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

R = TypeVar("R")


class Article(NamedTuple):
    """What a line is of, as the file spells it."""

    item: str
    place: str
    unit: str

    @property
    def scale(self) -> float:
        """What ranks unlike things by size: a tonne counts as much as 10 GJ, 1 m3, 1,000 Nm3 or 1,000 pieces."""
        if (unit := known_unit(self.unit)) is None:
            return 1.0
        return unit.size * {"energy": 0.1, "volume": 1.0 if unit.name.endswith("Nm3") else 1e3}.get(unit.dimension, 1.0)


class Posting(NamedTuple):
    """One line, for a reader."""

    line: str  # such as `export.csv:17`
    date: str
    item: str  # with its description
    place: str
    quantity: float
    unit: str


@dataclass(frozen=True, eq=False)
class Export:
    """A ledger's file. Each array has an entry for each line, and a line is known by its position in them."""

    path: Path
    place: Cell
    columns: Mapping[str, tuple[str, int]]  # field -> header, zero-based column
    articles: Sequence[Article]
    periods: Sequence[Period | None]  # None where a line has no date that can be read
    numbers: "NDArray[np.intp]"  # the rows of the file
    article: "NDArray[np.intp]"  # positions among `articles`
    period: "NDArray[np.intp]"  # and among `periods`
    amounts: "NDArray[np.float64]"  # 0 where there is a fault
    faults: Mapping[int, tuple[str, Unreadable]]  # by line: the field, and why it cannot be read
    descriptions: Mapping[str, str]  # by item

    @property
    def is_dated(self) -> bool:
        return "date" in self.columns

    def cell(self, line: int, name: str) -> Cell:
        return Cell(self.place.file, self.place.sheet, int(self.numbers[line]), *self.columns[name])

    def line_names(self, lines: "NDArray[np.intp]") -> list[str]:
        prefix = f"{self.place.file}#{self.place.sheet}!" if self.place.sheet else f"{self.place.file}:"
        return [f"{prefix}{number}" for number in self.numbers[lines].tolist()]

    def articles_of(self, lines: "NDArray[np.intp] | None") -> list[Article]:
        """What some lines are of, each once."""
        return [self.articles[at] for at in sorted(set(self.article[lines].tolist()))]

    def named(self, item: str) -> str:
        return f"{item} {self.descriptions.get(item, '')}".strip()

    def postings(self, lines: "NDArray[np.intp]") -> Iterator[Posting]:
        cells = (array[lines].tolist() for array in (self.period, self.article, self.amounts))
        for name, when, what, amount in zip(self.line_names(lines), *cells, strict=True):
            item, place, unit = self.articles[what]
            yield Posting(name, str(self.periods[when] or ""), self.named(item), place, amount, unit)

    @cached_property
    def lines_by_article(self) -> "list[NDArray[np.intp]]":
        ordered = self.article.argsort(kind="stable")
        ends = self.article[ordered].searchsorted(range(len(self.articles) + 1)).tolist()
        return [ordered[ends[at] : ends[at + 1]] for at in range(len(self.articles))]

    @cached_property
    def sha256(self) -> str:
        """A fingerprint of the lines' values, whichever kind of file held them."""
        import hashlib

        periods = list(map(str, self.periods))
        digest = hashlib.sha256(ascii(([tuple(article) for article in self.articles], periods)).encode())
        for array, kind in ((self.article, "<i8"), (self.period, "<i8"), (self.amounts, "<f8")):
            digest.update(array.astype(kind).tobytes())
        return digest.hexdigest()


@dataclass(frozen=True, eq=False)
class Booking(Generic[R]):
    """How a row came by its amount: (typed amount + lines) + opening stock − closing stock."""

    typed: R  # the row before that
    export: Export | None = None
    lines: "NDArray[np.intp] | None" = field(default=None, repr=False)  # in the file's order
    counted: "NDArray[np.float64] | None" = field(default=None, repr=False)  # of each line, in the row's unit

    def line_names(self, most: int) -> list[str]:
        """The short name of each of its first lines, such as `export.csv:17`, and then how many more there are."""
        if self.export is None or self.lines is None:
            return []
        rest = len(self.lines) - most
        return self.export.line_names(self.lines[:most]) + [f"{self.export.place.file} (+{rest})"] * (rest > 0)

    def postings(self) -> Iterator[tuple[Posting, float]]:
        """Each line, with what it adds to the row."""
        if self.export and self.lines is not None and self.counted is not None:
            yield from zip(self.export.postings(self.lines), self.counted.tolist(), strict=True)

    @cached_property
    def by_month(self) -> dict[Period, float]:
        """The lines' sum in each month. Empty where they have no dates."""
        import numpy as np

        if self.export is None or not self.export.is_dated or self.counted is None:
            return {}
        sums = np.bincount(self.export.period[self.lines], self.counted, len(self.export.periods)).tolist()
        dated = ((own, amount) for own, amount in zip(self.export.periods, sums, strict=True) if own and amount)
        found = summed((own.each_month[0] if len(own.calendar_months) == 1 else own, amount) for own, amount in dated)
        return dict(sorted(found.items()))
