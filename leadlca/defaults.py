"""The embedded tables of data sets, fuels and prices, which let a study run with no licensed database."""

import csv
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import PurePosixPath
from typing import TYPE_CHECKING, Annotated, Any, TypeVar, cast

from leadlca import shipped
from leadlca.findings import Cell, Finding, refusal, refusing
from leadlca.names import fold, nearest
from leadlca.results import InJson, Internal, Json, Reported
from leadlca.study.countries import parse_country
from leadlca.study.factors import Dataset, Fuel, Price
from leadlca.study.parsing.values import parse_value
from leadlca.study.schema import Row, TableLayout, columns
from leadlca.study.vocabulary import Vocabulary
from leadlca.text import ENGLISH, Term, Text, quoted

if TYPE_CHECKING:
    import pandas as pd

R = TypeVar("R", bound=Row)

EMBEDDED_TABLES = Vocabulary(
    Text("embedded table"),
    Term("datasets", zh="数据集"),
    Term("fuels", zh="燃料"),
    Term("prices", zh="价格"),
    Term("standard-coal", zh="折标准煤系数"),
)
USUAL_EDITION = "2027"  # of a study that names none; fixed, so that an upgrade never moves its result
FUEL_PROPERTIES = ("NCV GJ/unit", "oxidation %", "CH4 kg/GJ", "N2O kg/GJ", "biogenic %", "density kg/m3")
_METADATA = ("category", "set", "tier", "scope", "years", "geography", "basis", "source", "licence", "note")
_GAS_SHARES = {"ch4_share": "CH4 share %", "n2o_share": "N2O share %"}
_NAME_COLUMNS = {"zh": "chinese"}  # language -> the column that holds a row's name in it
_TYPO = 80  # similarity out of 100 from which a word counts as misspelt
_LONGEST_WORD = 12  # characters of a Chinese word
_BOUGHT = re.compile(r"^(?:(?:purchased|bought)\b|外购|购入|采购)|(?:\b(?:consumption|use)|消耗量?|用量)$")


@dataclass(frozen=True, eq=False)
class EmbeddedEntry:
    """A line of an embedded table as text, with the columns that a study's tables lack: `entry["licence"]`."""

    table: str
    cell: Cell
    cells: Mapping[str, str]

    def __getitem__(self, header: str) -> str:
        """The cell as typed; blank where this table has no such column."""
        return self.cells.get(header, "")

    @property
    def edition(self) -> str:
        """The one that first had this row; blank if it belongs to all."""
        return _edition_of(self.cell.file)

    @cached_property
    def name(self) -> Term:
        names = {lang: self[header] for lang, header in _NAME_COLUMNS.items()}
        return Term(next(iter(self.cells.values())), *filter(None, self["aliases"].split("; ")), **names)

    @property
    def spellings(self) -> list[str]:
        return list(self.name.spellings)

    def is_called(self, name: str) -> bool:
        return fold(name) in map(fold, self.spellings)

    @property
    def value_and_unit(self) -> tuple[float, str]:
        """The factor, price or coefficient; of a fuel, its CO2 or carbon as the publisher states it."""
        units = dict.fromkeys(("factor", "price", "coefficient"), self["unit"])
        units |= {"CO2 kg/GJ": "kg CO2/GJ", "carbon tC/GJ": "t C/GJ", "CO2 t/unit": f"t CO2/{self['unit']}"}
        return next((float(self[header]), unit) for header, unit in units.items() if self[header])

    @property
    def published_range(self) -> tuple[float, float] | None:
        """The lower and upper bound of the value, in its unit."""
        return (float(self["low"]), float(self["high"])) if self["low"] else None

    @property
    def gases(self) -> Mapping[str, str]:
        """A data set's line of gases.csv: its shares of CH4 and N2O, with their `basis` and `source`."""
        return _gases()[self.edition, self.name.en] if self.table == "datasets" else {}

    def as_row(self, row_type: type[R]) -> R:
        """The entry as a study's row: the same object each time, since rows key mappings by identity."""
        return cast(R, _row(self, cast(type, row_type)))

    def as_dict(self) -> dict[str, Any]:
        """The same keys whatever the table; a blank cell is None."""
        value, unit = self.value_and_unit
        low, high = self.published_range or (None, None)
        return {
            "table": self.table,
            "name": self.name.en,
            **{header: self[header] for header in _NAME_COLUMNS.values()},
            "value": value,
            "unit": unit,
            "low": low,
            "high": high,
            "year": int(self["year"]) if self["year"].isdigit() else None,
            **{header: self[header] or None for header in _METADATA},
            "fuel unit": self["unit"] if self.table == "fuels" else None,
            **{header: float(self[header]) if self[header] else None for header in FUEL_PROPERTIES},
            **{header: float(self.gases[header]) if self.gases else None for header in _GAS_SHARES.values()},
            **{f"gases {header}": self.gases.get(header) for header in ("basis", "source")},
            "aliases": list(self.name.aliases),
            "cell": self.cell.line,
        }


@dataclass(frozen=True)
class Defaults:
    """One edition of the embedded tables: the rows of its own folder, on top of those of the editions before it."""

    edition: str

    def dataset(self, name: str, country: str = "") -> Dataset | None:
        """The data set of this name, or the one that the edition gives a plant in `country` in its place."""
        for entry in self.named("datasets", name):
            local = self.local_datasets(entry).get(country) if entry.is_called(name) else None
            return self.dataset(local) if local else entry.as_row(Dataset)
        return None

    def local_datasets(self, entry: EmbeddedEntry) -> Mapping[str, str]:
        """Country -> the name of the data set that takes this entry's place there."""
        return _countries(self).get(entry.name.en, {}) if entry.table == "datasets" else {}

    def spellings(self, row: Row) -> list[str]:
        """The names that can lead to an embedded row, the bare ones included: 'truck' for 'truck CN'."""
        if (entry := self.entry(row)) is None:
            return []
        general = (self.named("datasets", name)[0] for name in _general(self, entry))
        return [word for match in (entry, *general) for word in match.spellings]

    def grid(self, country: str, *, combustion: bool = False) -> Dataset | None:
        """A country's life-cycle grid with its losses; with `combustion`, its power stations' CO2 alone."""
        return self.dataset(f"grid {country} combustion" if combustion else f"grid {country}")

    def residual_mix(self, country: str) -> Dataset | None:
        return self.dataset(f"residual mix {country}")

    def fuel(self, name: str, sets: Sequence[str], *, reductant: bool) -> Fuel | None:
        """The row of the first factor set that has one. Only a reductant takes a set's reductant factor."""
        found = self.named("fuels", name)
        usable = [e for e in found if e["set"] in sets and (reductant or e["category"] != "reductant")]
        best = min(usable, key=lambda e: (sets.index(e["set"]), e["category"] != "reductant"), default=None)
        return best.as_row(Fuel) if best else None

    def price(self, item: str) -> Price | None:
        """An element's price, by its symbol alone: 'silver' could be a product, whose assay would then be ignored."""
        return next((e.as_row(Price) for e in self.named("prices", item) if fold(e.name.en) == fold(item)), None)

    def standard_coal(self, name: str) -> EmbeddedEntry | None:
        """An energy carrier's `coefficient`, in its `unit`: kgce per kg, Nm3, kWh, MJ or GJ."""
        return next(iter(self.named("standard-coal", name)), None)

    def entries(self, table: str) -> Sequence[EmbeddedEntry]:
        """In the files' order. A later edition's row replaces one of the same name (of a fuel, in the same set)."""
        found = {(e.name.en, e["set"], e["category"] == "reductant"): e for e in _up_to(self.edition, table)}
        return list(found.values())

    def named(self, table: str, name: str) -> Sequence[EmbeddedEntry]:
        """The entries with this name, in any language, or with this alias."""
        return _by_spelling(self, table).get(fold(name), ())

    def entry(self, row: Row) -> EmbeddedEntry | None:
        """The entry of an embedded row, for its scope, basis, licence and range; None for a study's own row."""
        if not row.embedded:
            return None
        return _read(_edition_of(row.layout.file), PurePosixPath(row.layout.file).stem)[row.number - 2]

    def names(self, table: str, lang: str = ENGLISH) -> list[str]:
        """The names that a study can give. An element's is its symbol in every language."""
        return list(dict.fromkeys(entry.name(ENGLISH if table == "prices" else lang) for entry in self.entries(table)))

    def name_for(self, entry: EmbeddedEntry, country: str, lang: str) -> str:
        """The name that gives a plant in `country` this entry, and not its local one."""
        is_displaced = country in self.local_datasets(entry)
        return f"{entry.name.en} {entry['geography']}" if is_displaced else entry.name(lang)

    def search(
        self, words: str, table: str | None = None, *, country: str = "", grid: str = "", sets: Sequence[str] = ()
    ) -> list[EmbeddedEntry]:
        """The entries that match all of `words`. Misspellings count only if nothing else matches.

        First comes the row that a plant in `country` gets, with its `grid` and its standard's `sets` of fuels.
        """
        with refusing():
            tables = [EMBEDDED_TABLES.parse(table)] if table else EMBEDDED_TABLES
        keywords = {entry: _keywords(self, entry) for name in tables for entry in self.entries(name)}
        words = _BOUGHT.sub("", fold(words)).strip() or fold(words)
        if not (terms := re.findall(r"\w+", words)):
            return [] if words else list(keywords)
        unmatched = {entry: [term for term in terms if not _matches(own, term)] for entry, own in keywords.items()}
        found = [entry for entry, left in unmatched.items() if not left]
        found = found or [entry for entry, left in unmatched.items() if all(_resembles(entry, term) for term in left)]
        meant = [words, *(row["first"] or row["finds"] for row in _search_words() if words in _words_of(row))]
        if "grid" in meant:
            meant = [grid, f"grid {country}" if self.grid(country) else "grid GLO"]
        rows = [self.dataset(name, country) for name in (*meant, *(e.name.en for e in found if e.table == "datasets"))]
        given = list(dict.fromkeys(self.entry(row) for row in rows[: len(meant)] if row))
        taken = {self.entry(row) for row in rows if row}

        def rank(entry: EmbeddedEntry) -> tuple[object, ...]:
            return (
                given.index(entry) if entry in given else len(given),
                not any(map(entry.is_called, meant)) or entry.table == "standard-coal",
                not all(_matches(_own_words(entry), term) for term in terms),
                list(EMBEDDED_TABLES).index(entry.table),
                sets.index(entry["set"]) if entry["set"] in sets else len(sets),
                entry.table == "datasets" and entry not in taken,
                entry["geography"] != country,
            )

        local = (self.entry(row) for row in rows if row and "datasets" in tables)
        return sorted(dict.fromkeys([*found, *filter(None, local)]), key=rank)


@cache
def editions() -> tuple[str, ...]:
    """The released editions, oldest first."""
    return tuple(sorted(path.parent.name for path in shipped.folder("databases").glob("*/datasets.csv")))


def embedded(edition: str | None = None) -> Defaults:
    """An edition; by default the one of a study that names none."""
    if edition and edition not in editions():
        cause = Text("The embedded tables have no edition '{edition}'.", edition=edition)
        raise refusal(cause, Text("Use {known}, or upgrade leadlca for a later one.", known=quoted(editions())))
    return Defaults(edition or USUAL_EDITION)


@dataclass(frozen=True)
class EmbeddedRows(Reported):
    """What `leadlca data` found."""

    defaults: Annotated[Defaults, Json(inline=True, only=("edition",))]
    query: Internal[str]
    entries: Internal[Sequence[EmbeddedEntry]]
    lang: Internal[str]
    findings: tuple[Finding, ...] = ()

    @property
    def rows(self) -> InJson[list[dict[str, Any]]]:
        return [entry.as_dict() for entry in self.entries]


def search_defaults(
    words: str = "", *, table: str | None = None, edition: str | None = None, country: str | None = None
) -> "pd.DataFrame":
    """The embedded rows that match all of `words`, best first; with no words, every row.

    `table` is 'datasets', 'fuels', 'prices' or 'standard-coal'.
    With `country`, the row that a plant there gets is first.
    """
    import pandas as pd

    defaults = embedded(edition)
    headers = list(defaults.entries("datasets")[0].as_dict())
    found = defaults.search(words, table, country=country_code(country))
    return pd.DataFrame([entry.as_dict() for entry in found], columns=headers)


def country_code(country: str | None) -> str:
    """Of a country that is given as a study's key `country` would give it."""
    with refusing():
        return parse_country(str(country)) if country else ""


def _up_to(edition: str, table: str) -> list[EmbeddedEntry]:
    """From the folders that make an edition. The rows at the top, which the method itself needs, are in every one."""
    folders = (*editions()[: editions().index(edition) + 1], "")
    return [entry for folder in folders for entry in _read(folder, table)]


def _edition_of(file: str) -> str:
    return "".join(PurePosixPath(file).parts[1:-1])


@cache
def _read(edition: str, table: str) -> tuple[EmbeddedEntry, ...]:
    file = str(PurePosixPath("databases", edition, f"{table}.csv"))  # the same wherever the package is installed
    if not (path := shipped.folder("databases") / edition / f"{table}.csv").exists():
        return ()
    with path.open(encoding="utf-8", newline="") as lines:
        rows = enumerate(csv.DictReader(lines), 2)
        return tuple(EmbeddedEntry(table, Cell(file, row=number), cells) for number, cells in rows)


@cache
def _row(entry: EmbeddedEntry, row_type: type) -> object:
    headers = list(entry.cells)
    held = {name: column for name, column in columns(row_type).items() if column.header.en in headers}
    positions = {name: (column.header.en, headers.index(column.header.en)) for name, column in held.items()}
    values = {name: parse_value(text, column) for name, column in held.items() if (text := entry[column.header.en])}
    if row_type is Dataset:
        values |= {"basis": entry["basis"]} | {name: float(entry.gases[header]) for name, header in _GAS_SHARES.items()}
    elif row_type is Fuel:
        values["factor_set"] = entry["set"]
    return row_type(
        layout=TableLayout(entry.cell.file, None, positions), number=entry.cell.row, embedded=True, **values
    )


@cache
def _countries(defaults: Defaults) -> dict[str, dict[str, str]]:
    found: dict[str, dict[str, str]] = {}
    for entry in _up_to(defaults.edition, "countries"):
        found.setdefault(entry["dataset"], {})[entry["country"]] = entry["local dataset"]
    return found


def _general(defaults: Defaults, entry: EmbeddedEntry) -> list[str]:
    """The names of the data sets whose place an entry takes in some country."""
    return [name for name, local in _countries(defaults).items() if entry.name.en in local.values()]


@cache
def _by_spelling(defaults: Defaults, table: str) -> dict[str, list[EmbeddedEntry]]:
    found: dict[str, list[EmbeddedEntry]] = {}
    for entry in defaults.entries(table):
        # Where a country's row takes the bare name, 'truck GB' still finds the general one.
        placed = [f"{entry.name.en} {entry['geography']}"] if defaults.local_datasets(entry) else []
        for spelling in (*entry.spellings, *placed):
            found.setdefault(fold(spelling), []).append(entry)
    return found


def editionless(name: str) -> list[Mapping[str, str]]:
    """The rows of a table that belongs to no edition, as it moves no footprint under GWP100."""
    return [entry.cells for entry in _read("", name)]


@cache
def _gases() -> dict[tuple[str, str], Mapping[str, str]]:
    return {(row["edition"], row["dataset"]): row for row in editionless("gases")}


@cache
def _search_words() -> list[Mapping[str, str]]:
    """Roles and everyday words, each with the category or the row that it finds. A study cannot name a row by them."""
    return editionless("search-words")


def _words_of(row: Mapping[str, str]) -> list[str]:
    return fold(row["words"]).split("; ")


def _everyday_words(kinds: set[str]) -> list[str]:
    return [word for row in _search_words() if row["finds"] in kinds for word in _words_of(row)]


def _own_words(entry: EmbeddedEntry) -> list[str]:
    facets = (entry[header] for header in ("category", "set", "geography", "basis"))
    return re.findall(r"\w+", fold(" ".join([*entry.spellings, *facets])))


@cache
def _keywords(defaults: Defaults, entry: EmbeddedEntry) -> list[str]:
    """A country's row also has the words of the general one."""
    name = re.sub(rf" {entry['geography']}\b.*", "", entry.name.en)
    kinds = {entry["category"], name, *_general(defaults, entry)}
    general = [word for kind in kinds for other in defaults.named(entry.table, kind) for word in other.spellings]
    return _own_words(entry) + re.findall(r"\w+", fold(" ".join([*_everyday_words(kinds), *general])))


def _matches(keywords: Sequence[str], term: str) -> bool:
    if term.isascii():  # a code or a short word must be whole: DE is not Denmark, nor gas gasoline
        return any(word.startswith(term) if len(term) > 3 else word == term for word in keywords)
    # Chinese has no spaces between words, and a term may be two of them: 河南电力.
    splits = [(term,), *((term[:at], term[at:]) for at in range(2, min(len(term) - 1, _LONGEST_WORD)))]
    return any(all(any(part in word for word in keywords) for part in parts) for parts in splits)


def _resembles(entry: EmbeddedEntry, term: str) -> bool:
    if not term.isascii():  # a plant's longer name for it, such as 工业硫酸
        everyday = _everyday_words({entry.name.en})
        return any(len(name) > 1 and name in term for name in (*map(fold, entry.spellings), *everyday))
    return bool(nearest(term, _own_words(entry), cutoff=_TYPO))


def is_screening(row: Dataset) -> bool:
    """Whether a data set is an embedded one, or a study's copy of one with the same factor, unit and source."""
    return row.embedded or (row.factor, str(row.unit), fold(row.source)) in _screening_values()


@cache
def _screening_values() -> set[tuple[float | None, str, str]]:
    entries = (entry for edition in editions() for entry in _read(edition, "datasets"))
    return {(float(entry["factor"]), entry["unit"], fold(entry["source"])) for entry in entries}
