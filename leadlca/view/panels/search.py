"""Search the embedded factors and the project's background, and give each match as a row to paste."""

from collections.abc import Sequence

from leadlca.background.searching import Hit, Hits, search
from leadlca.defaults import EMBEDDED_TABLES, EmbeddedEntry, editions, embedded
from leadlca.flowsheet.lookup import Lookup
from leadlca.names import fold
from leadlca.present.document import Badge, faint
from leadlca.standards import PROFILES
from leadlca.study.catalogue import ROW_TYPES
from leadlca.study.factors import Dataset, Fuel
from leadlca.study.rows import Flow
from leadlca.study.schema import Row, columns
from leadlca.study.study import Study
from leadlca.study.vocabulary import CARBON_ROLES, INPUT_ROLES, PRODUCT_ROLES
from leadlca.text import Text, joined, quoted, significant
from leadlca.view.cells import rows_to_paste
from leadlca.view.visit import Visit
from leadlca.view.widgets import Html, Tag, left_out, note, notice, notices, part, short_id, when_done

_MOST = 25
_NOTHING = Text("Nothing matches. Try fewer words.")


def panel(visit: Visit) -> Html:
    hint = Text("A material, fuel, grid or price, in English or Chinese")
    hints = {"placeholder": hint, "aria_label": hint, "autocomplete": "off"}
    box = Tag("input", type="search", name="words", id="words", value=visit.query.get("words"), **hints)
    return Tag("form.search", box, data_updates="found", role="search"), _found(visit)


@part("found", needs_result=False)
def _found(visit: Visit) -> Html:
    if not (words := visit.query.get("words", "").strip()[:200]):
        return None
    return Tag("div.columns", Tag("div", _embedded(visit, words)), Tag("div", _background(visit, words)))


def _embedded(visit: Visit, words: str) -> Html:
    """List the matching embedded rows. The row that the plant gets comes first."""
    lookup, newest = _lookup(visit), embedded(editions()[-1])
    own = lookup.search(words) if lookup else newest.search(words)
    entries = [entry for entry in dict.fromkeys([*own, *newest.search(words)]) if entry.table in ROW_TYPES]
    return (
        Tag("h3", Text("Embedded screening values")),
        [_entry(visit, lookup, entry, words) for entry in entries[:_MOST]] or note(_NOTHING),
        left_out(len(entries) - _MOST),
    )


def _lookup(visit: Visit) -> Lookup | None:
    """The study's lookup. A study with errors has one too, since that is when people search."""
    if not (study := visit.snapshot and visit.snapshot.study):
        return None
    settings = study.settings
    profile = PROFILES.get(settings.standard) or next(iter(PROFILES.values()))
    return Lookup(study, profile, embedded(settings.defaults if settings.defaults in editions() else None))


def _asked_for(study: Study, table: str) -> list[str]:
    """The names that the study's rows look up in a table."""
    if table == "fuels":
        burned = (row.fuel_name for row in study.flows if row.role in CARBON_ROLES)
        names = [*burned, *(leg.fuel for leg in study.transport)]
    else:
        made = {fold(row.name) for row in study.flows if row.role in PRODUCT_ROLES}
        bought = [row for row in study.flows if row.role in INPUT_ROLES and fold(row.name) not in made]
        names = [*(row.dataset for row in study.flows), *(row.dataset or row.name for row in bought)]
        names += [*(leg.dataset or leg.fuel for leg in study.transport), study.settings.grid]
    return list(dict.fromkeys(filter(None, names)))


def _names_in_study(study: Study, lookup: Lookup, entry: EmbeddedEntry, words: str) -> list[str]:
    """What the study's rows call this entry, or what was searched for. Only a row of such a name is used."""
    country = study.settings.country

    def means_it(name: str) -> bool:
        given = lookup.defaults.dataset(name, country) if entry.table == "datasets" else None
        return entry.is_called(name) or bool(given and given.name == entry.name.en)

    names = _asked_for(study, entry.table)
    return [name for name in names if means_it(name)] or [name for name in names if fold(name) == fold(words)]


def _to_paste(visit: Visit, lookup: Lookup | None, entry: EmbeddedEntry, words: str) -> Html:
    """The entry as rows of the study, and what it takes for them to be used."""
    described = columns(ROW_TYPES[entry.table])
    row = {name: entry[column.header.en] for name, column in described.items() if name != "note"}
    if lookup is None:
        return rows_to_paste(visit, entry.table, [row])
    study, lang = visit.study, visit.saved.lang
    if entry.table == "prices":
        own = lookup.element_price(entry.name.en)
        return _replacing([own] if own and not own.embedded else []), rows_to_paste(visit, entry.table, [row])
    used = _names_in_study(study, lookup, entry, words)
    names = used or [entry.name(lang)]
    rows: Sequence[Dataset | Fuel] = study.fuels if entry.table == "fuels" else study.datasets
    taken = [own for own in rows if fold(own.name) in map(fold, names)]
    column = columns(Flow)["fuel" if entry.table == "fuels" else "dataset"].header(lang)
    if used and not taken and entry.table == "datasets" and lookup.dataset(used[0]) == (entry.as_row(Dataset),):
        advice = Text("The study already gets this row, as {names}. Paste it only to change it.", names=quoted(names))
    elif used:
        advice = Text("This row is named as the study's flows call it: {names}.", names=quoted(names))
    elif entry.table == "datasets" and entry in lookup.defaults.entries("datasets"):
        name = lookup.defaults.name_for(entry, study.settings.country, lang)
        names = [name]
        taken = list(lookup.own_dataset(name))
        advice = Text(
            "No flow uses it yet. Write '{name}' in a flow's column '{column}'. That is enough: paste the row only "
            "to change it.",
            name=name,
            column=column,
        )
    else:
        advice = _unused(names[0], column)
    if entry.table == "fuels":
        row["reason"] = Text("The published value of {set}.", set=entry["set"])(lang)
    return Tag("p", advice), _replacing(taken), rows_to_paste(visit, entry.table, [row | {"name": n} for n in names])


def _unused(name: str, column: str) -> Text:
    return Text(
        "No flow uses it yet. Paste the row, and write '{name}' in a flow's column '{column}'.",
        name=name,
        column=column,
    )


def _replacing(rows: Sequence[Row]) -> Html:
    if not rows:
        return None
    cells = joined(row.cell().line for row in rows)
    return notice(Text("The study has its own row of this name, at {cells}. Paste over it.", cells=cells))


def _entry(visit: Visit, lookup: Lookup | None, entry: EmbeddedEntry, words: str) -> Tag:
    value, unit = entry.value_and_unit
    facets = " · ".join(filter(None, (entry["set"], entry["geography"], entry["years"] or entry["year"])))
    is_newer = lookup and entry not in lookup.defaults.entries(entry.table)
    line = (
        Tag("b", entry.name),
        f" {value:g} {unit} ",
        faint(EMBEDDED_TABLES.label(entry.table), " · ", facets),
        " ",
        Badge(Text("edition {edition}", edition=editions()[-1]), "neutral") if is_newer else None,
    )
    body = _to_paste(visit, lookup, entry, words), note(entry["note"]), note(entry["licence"])
    return Tag("details.match", Tag("summary", line), body, id=short_id(entry.cell.line))


def _background(visit: Visit, words: str) -> Html:
    if (project := visit.project) is None:
        return note(Text("Start with --project to search a Brightway project too."))

    def show(hits: Hits) -> Html:
        return [_activity(visit, hit, hits) for hit in hits.hits if hit.link] or note(_NOTHING), notices(hits.cautions)

    job = visit.job("search", ("search", words), lambda _: search(words, project, None, None, None, None, None, _MOST))
    title = Tag("h3", Text("In the project '{project}'", project=project))
    return title, when_done(job, Text("Searching…"), show)


def _activity(visit: Visit, hit: Hit, hits: Hits) -> Tag:
    cells = hit.as_dict()
    row = {name: cells[name] or "" for name in ("database", "activity", "product", "location")}
    score = "" if hit.score is None else f" {significant(hit.score)} {hits.method.unit}/{hit.unit}"
    line = Tag("b", row["activity"]), score, " ", faint(" · ".join(filter(None, (row["location"], row["database"]))))
    study, name = visit.snapshot and visit.snapshot.study, row["product"] or row["activity"]
    meant = (fold(name), fold(visit.query.get("words", "")))
    used = [asked for asked in _asked_for(study, "datasets") if fold(asked) in meant][:1] if study else []
    column = columns(Flow)["dataset"].header(visit.study_lang)
    name = used[0] if used else name
    pasted = (
        None if used else Tag("p", _unused(name, column)),
        _replacing([own for own in study.datasets if fold(own.name) == fold(name)] if study else []),
        rows_to_paste(visit, "datasets", [row | {"name": name}]),
    )
    return Tag("details.match", Tag("summary", line), pasted, id=short_id(*hit.node.key))
