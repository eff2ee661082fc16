"""Tables of data: a study's own, the embedded ones, and the rating of each data set and process."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from leadlca.defaults import EMBEDDED_TABLES, FUEL_PROPERTIES, Defaults, EmbeddedEntry, EmbeddedRows
from leadlca.flowsheet.default_ranges import embedded_spread
from leadlca.grouping import grouped_by
from leadlca.present.describing import Description, Heading
from leadlca.present.document import Content, Described, ResultTable, faint
from leadlca.present.provenance import citation
from leadlca.study.catalogue import NAMES, SETTINGS_TABLE, VALUE
from leadlca.study.vocabulary import DATA_KINDS
from leadlca.tables.grid import shown
from leadlca.text import ENGLISH, NO_TEXT, Number, Text, percent

if TYPE_CHECKING:  # a command loads only its own analysis
    from leadlca.rules.factors.quality import DataQuality
    from leadlca.study.study import Study

_ROWS_SHOWN = 60  # of each table
_FEW = 3  # up to this many matches are all shown in full
_MARKS = {"proxy": Text("proxy"), "combustion": Text("combustion"), "reductant": Text("reductant")}
_DETAILS = {
    "aliases": Text("also called"),
    "tier": Text("tier"),
    "source": Text("source"),
    "licence": Text("licence"),
    "note": Text("note"),
}


def describe_study(study: Study) -> Description:
    yield Heading(repr(study)[1:-1])
    for name in (name for name in NAMES if name in study.tables and study.tables[name].records):
        frame = study.table(name).dropna(axis="columns", how="all")
        if name == SETTINGS_TABLE.en:
            frame = frame.dropna(subset=frame.columns.intersection([VALUE.en]))
        rows = frame.head(_ROWS_SHOWN)
        rows = rows.astype(object).where(rows.notna(), "")
        count = f"{len(rows)} of {len(frame)}" if len(frame) > len(rows) else len(frame)
        headers, cells = list(map(str, rows.columns)), rows.map(shown).to_numpy().tolist()
        yield ResultTable(f"{name} ({count})", headers, cells, collapsed=name != SETTINGS_TABLE.en)


def describe_embedded_rows(found: EmbeddedRows) -> Described:
    entries = found.entries
    yield from (_listing(own, found.lang) for own in grouped_by(entries, lambda entry: entry.table).values())
    in_full = [entry for entry in entries if len(entries) <= _FEW or entry.is_called(found.query)]
    yield from (_details(entry, found.defaults, found.lang) for entry in in_full)
    if entries and not in_full:
        yield faint(Text("These are screening values. Search for a whole name to see its source, licence and notes."))


def _listing(entries: list[EmbeddedEntry], lang: str) -> ResultTable:
    rows: list[tuple[Content, ...]] = []
    for entry in entries:
        value, unit = entry.value_and_unit
        marks = [_MARKS[entry[header]](lang) for header in ("category", "scope", "basis") if entry[header] in _MARKS]
        name = f"{entry.name.en} ({entry['aliases'] if lang == ENGLISH else entry.name(lang)})"
        valid_for = entry["set"] or entry["geography"], entry["years"] or entry["year"]
        label = name if entry.table == "prices" else entry.name
        rows.append((label, Number(value, f"{value:g}"), unit, *valid_for, ", ".join(marks)))
    place = Text("set") if entries[0].table == "fuels" else Text("place")
    headers = (EMBEDDED_TABLES.label(entries[0].table), Text("value"), Text("unit"), place, Text("year"), "")
    return ResultTable(NO_TEXT, headers, rows)


def _details(entry: EmbeddedEntry, defaults: Defaults, lang: str) -> ResultTable:
    rows: list[tuple[Text | str, Text | str]] = []
    if bounds := entry.published_range:
        rows.append((Text("range"), f"{bounds[0]:g} – {bounds[1]:g} {entry.value_and_unit[1]}"))
    if entry.table != "standard-coal":
        spread = embedded_spread(entry)
        label = Text("uncertainty, estimated") if spread.source else Text("uncertainty, from the range")
        rows.append((label, "  ".join(filter(None, (f"lognormal {math.exp(spread.sigma):.3g}", spread.source)))))
    rows += [(header.replace("unit", entry["unit"]), entry[header]) for header in FUEL_PROPERTIES if entry[header]]
    for header, label in _DETAILS.items():
        if words := entry[header]:
            rows.append((label, citation(words) if header == "source" else words))
    if gases := entry.gases:
        rows += [(header, gases[header]) for header in ("CH4 share %", "N2O share %")]
        rows.append((Text("shares, estimated") if gases["basis"] == "estimate" else Text("shares"), gases["source"]))
    for country, local in defaults.local_datasets(entry).items():
        label = Text("a plant in {country} gets", country=country)
        rows.append((label, defaults.named("datasets", local)[0].name(lang)))
    title = entry.name.en, *entry.name.translations.values(), entry["set"], f"({entry.cell.line})"
    return ResultTable(NO_TEXT, ("", "  ".join(filter(None, title))), rows)


def describe_data_quality(quality: DataQuality) -> Description:
    primary = Text("unknown") if quality.primary_share is None else percent(quality.primary_share, digits=3)
    dqr = Text("not rated") if quality.dqr is None else f"{quality.dqr:.2f}"
    yield Heading(Text("Data quality"), Text("primary data {primary}, DQR {dqr}", primary=primary, dqr=dqr))
    rows: list[tuple[Content, ...]] = []
    for item in quality.items:
        scores = (Number(score, f"{score:.3g}") if score else "" for score in item.scores.values())
        rows.append((item.name, DATA_KINDS.label(item.data), percent(item.share, digits=3), *scores))
    yield ResultTable(NO_TEXT, (Text("item"), Text("data"), Text("share"), "TeR", "GeR", "TiR"), rows)
