"""Recognise a column's header, or a key of the `study` table, however it is typed, and reach the cells under it."""

import re
from collections.abc import Container, Iterable, Mapping
from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple

from leadlca.findings import Cell, Problems
from leadlca.names import fold, nearest
from leadlca.study.schema import Column, Record, Table, columns
from leadlca.study.substances import ELEMENT_NAMES, PRECIOUS, element
from leadlca.study.units import parse_unit
from leadlca.tables.grid import Value, shown
from leadlca.text import Term, Text

_ASSAY = re.compile(r"(.+?)(?:content|grade|assay|gehalt|含量|品位)?(?:wt|mass)?(%|gt|ppm|mgkg|克吨)")
_OTHER_ASSAY = re.compile(r"(.+?)(?:content|grade|assay|含量|品位)?(?:kgt|ozt|gkg|ppb|pct|percent|fraction|gpt|‰)?")
_UNIT_OF_HEADER = re.compile(r"[^\s(\[/]+/[^\s)\]]+|%|‰|\b(?:k?m|nm|kg|t|[kmg]wh|pp[bm]|fraction)(?=[)\]]?$)")
# Words that leave a header's meaning as it is: `gwp set`, `moisture content %`, `oxidation factor`.
_QUALIFIER = re.compile(
    r"(?:sets?|version|edition|method|rule|basis|mix|database|factor|ratio|rate|fraction|share|content|carbon|gehalt|"
    r"100a?|方法|版本|因子|系数|比例|含量|率|量)+$"
)
# What people also call the columns whose absence changes a result without an error, as (row class, field).
_OTHER_NAMES = {
    ("Flow", "moisture"): "h2o|water|humidity|feuchte|feuchtigkeit|wasser|含水|水份|水|湿度",
    ("Flow", "substitution"): "subst?|displacement|替代",
    ("Transport", "share"): "proportion|split|fraction|percent(?:age)?|anteil|比例|占比",
    ("Flow", "biogenic"): "bio|biomass|biogen|生物质",
    ("Fuel", "biogenic"): "bio|biomass|biogen|renewable|生物质",
    ("Fuel", "ch4_per_gj"): "methane?|甲烷",
    ("Fuel", "n2o_per_gj"): "nitrousoxide|lachgas|氧化亚氮",
    ("Dataset", "ch4_share"): "ch4|methane?|甲烷",
    ("Dataset", "n2o_share"): "n2o|nitrousoxide|lachgas|氧化亚氮",
    ("Settings", "gwp"): "globalwarmingpotentials?|全球(?:变暖|增温)潜[势能]值?",
}
_OTHER_DISTANCES = {
    Term("distance miles", "distance mi", "distance mile", "distance in miles", "miles", zh="距离 英里"): "mile",
    Term("distance nautical miles", "distance nmi", "nautical miles", zh="距离 海里"): "nautical mile",
}
KEEP_ONE = Text("Keep one, and delete or rename the other.")


class KnownHeader(NamedTuple):
    """What a header means: a field of the row class, or the assay of the element `name`."""

    name: str
    column: Column
    whole: float = 0  # of an assay: the figure of the pure element


KnownHeaders = dict[int, KnownHeader]  # by position among a table's headers, or among the rows of the `study` table


def assay(symbol: str, unit: str = "%") -> KnownHeader:
    header = Term(f"{symbol} {unit}")
    about = Text("{symbol} in the dry material. Add a column for any other element, in % or g/t.", symbol=symbol)
    if unit == "%":
        return KnownHeader(symbol, Column(header, "percent", about), 100)
    return KnownHeader(symbol, Column(header, "number", about, high=1e6), 1e6)


def has_assays(row_type: type) -> bool:
    return "assays" in getattr(row_type, "__dataclass_fields__", ())


def squeezed(header: str) -> str:
    """`Pb (%)`, `pb_%` and `Pb / %` are one header."""
    return re.sub(r"[\s()\[\]【】_*:/.,-]", "", re.sub(r"\bin (?=%|g/t|km)", "", fold(header)))


def is_set_aside(header: str) -> bool:
    """Whether the user has marked a column as only for information."""
    return squeezed(header).startswith(("unused", "不用"))


@cache
def _spellings(row_type: type) -> Mapping[str, KnownHeader]:
    found: dict[str, KnownHeader] = {}
    for name, column in columns(row_type).items():
        plural = [f"{column.header.en}s"] if column.kind == "text" else []
        found |= dict.fromkeys(map(squeezed, (*column.header.bilingual, *plural)), KnownHeader(name, column))
    if distance := columns(row_type).get("distance"):
        for header, unit in _OTHER_DISTANCES.items():
            column = replace(distance, header=header, scale=parse_unit(unit).size)
            found |= dict.fromkeys(map(squeezed, header.bilingual), KnownHeader("distance", column))
    return found


@lru_cache(maxsize=4096)
def heading(header: str, row_type: type) -> KnownHeader | None:
    key = squeezed(header)
    if known := _spellings(row_type).get(key):
        return known
    key = f"{key[1:]}%" if key.startswith("%") else key  # `% Pb`
    if has_assays(row_type) and (match := _ASSAY.fullmatch(key)) and (symbol := element(match[1])):
        return assay(symbol, "%" if match[2] == "%" else "g/t")
    return None


def known_headers(headers: Iterable[str], row_type: type) -> KnownHeaders:
    return {at: known for at, header in enumerate(headers) if (known := heading(header, row_type))}


def positions_of(table: Table, row_type: type) -> dict[str, int]:
    """The position of each field that a table has a column for."""
    return {known.name: at for at, known in known_headers(table.headers, row_type).items()}


def filled_cells(table: Table | None, row_type: type) -> list[dict[str, str]]:
    """Each row's filled cells as text, by field: what can be told of a table before it is parsed."""
    if table is None:
        return []
    positions = positions_of(table, row_type).items()
    return [{name: shown(cell) for name, at in positions if (cell := row[at]) is not None} for _, row in table.records]


def naming(headings: KnownHeaders) -> list[int]:
    """The positions of the names by which a person knows a row, such as its process and its flow."""
    return [at for at, known in headings.items() if known.column.required and known.column.kind == "name"]


def required_headers(row_type: type) -> dict[str, Term]:
    return {name: column.header for name, column in columns(row_type).items() if column.required}


def with_cell(record: Record, at: int, cell: Value | None) -> Record:
    return (*record[:at], cell, *record[at + 1 :])


def with_column(table: Table, at: int, cells: Iterable[Value | None]) -> Table:
    rows = zip(table.records, cells, strict=True)
    return replace(table, records=tuple((number, with_cell(record, at, cell)) for (number, record), cell in rows))


def there_twice(what: Text, typed: str, first: Cell) -> tuple[Text, Text]:
    cause = Text("The {what} '{header}' is there twice; the first is at {earlier}.")
    return cause.with_arguments(what=what, header=typed, earlier=first.label), KEEP_ONE


def near_twin(header: str, row_type: type, present: Container[str] = ()) -> KnownHeader | None:
    """The column that an unknown header was probably meant to be; `present` are the fields that have theirs."""
    key, spellings = squeezed(header), _spellings(row_type)
    stem = _stem(header)
    for name, column in columns(row_type).items():
        other = _OTHER_NAMES.get((row_type.__name__, name))
        if (other and re.fullmatch(other, _QUALIFIER.sub("", stem) or stem)) or (
            name not in present and _rewords(stem, column)
        ):
            return KnownHeader(name, column)
    if has_assays(row_type):
        if (match := _OTHER_ASSAY.fullmatch(key)) and (symbol := element(match[1])) in ELEMENT_NAMES:
            return assay(symbol or "", "g/t" if symbol in PRECIOUS else "%")
        if match := _ASSAY.fullmatch(key):
            names = [name for symbol, names in ELEMENT_NAMES.items() for name in (symbol, *names)]
            # A compound such as CaO or SiO2 is an extra column; two letters can only be a slip.
            slip = re.fullmatch("[a-z]{1,2}", match[1])
            if twins := nearest(match[1], names, cutoff=0 if slip else 85 if len(match[1]) < 5 else 80):
                return assay(element(twins[0]) or "", "%" if match[2] == "%" else "g/t")
    twins = nearest(key, spellings, cutoff=80)
    return spellings[twins[0]] if twins else None


def _rewords(stem: str, column: Column) -> bool:
    """Whether a header is a column's own with another unit, a word added, or two letters swapped."""
    own = set(map(_stem, column.header.spellings))
    if column.kind == "text":  # no result rests on it
        return stem in own
    swapped = (stem[:at] + stem[at + 1] + stem[at] + stem[at + 2 :] for at in range(len(stem) - 1) if 2 < len(stem) < 9)
    return not own.isdisjoint((stem, _QUALIFIER.sub("", stem), *swapped))


def recognised(typed: Mapping[int, tuple[str, Cell]], row_type: type, what: Text, problems: Problems) -> KnownHeaders:
    """What each header or key means. A near twin is an error, and is read as its twin to find further ones."""
    found: KnownHeaders = {}
    first: dict[Text, Cell] = {}
    for position, (header, cell) in typed.items():
        if (known := heading(header, row_type)) is None:
            continue
        if (earlier := first.setdefault(known.column.header, cell)) is cell:
            found[position] = known
        else:
            problems.error(cell, *there_twice(what, header, earlier))
    present = {known.name for known in found.values()}
    found = {position: known for position, known in found.items() if known.column.beside in ("", *present)}
    for position, (header, cell) in typed.items():
        if header and not heading(header, row_type) and (twin := near_twin(header, row_type, present)):
            if twin.column.beside not in ("", *present):
                continue
            name = twin.column.header
            remedy = Text("Did you mean '{name}'? If it is something else, give it a name less like that.", name=name)
            if _has_another_unit(header, twin.column):
                remedy = Text("Convert its figures to the unit of '{name}', and name it so.", name=name)
            problems.error(cell, Text("The {what} '{header}' is not known.", what=what, header=header), remedy)
            if twin.name not in present:
                found[position] = twin
                present.add(twin.name)
    return found


def _has_another_unit(header: str, column: Column) -> bool:
    """Whether renaming it alone would give a wrong number: `NCV kcal/kg`, `Ag oz/t`, `distance m`."""
    stated = _UNIT_OF_HEADER.search(fold(header))
    own = {squeezed(unit[0]) for name in column.header.spellings if (unit := _UNIT_OF_HEADER.search(fold(name)))}
    return bool(stated and own and column.kind in ("number", "percent") and squeezed(stated[0]) not in own)


def _stem(header: str) -> str:
    """A header without its unit."""
    return squeezed(re.sub(r"^%|(?<=\S) ?[(\[%].*| \S*/.*| (?:km|mi|miles)$", "", fold(header[:100])))
