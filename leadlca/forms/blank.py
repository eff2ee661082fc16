"""The tables of a form: a route's rows without their amounts, and every column, key and quality row to fill in."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from leadlca.defaults import Defaults
from leadlca.forms.sheet import CUSTOMARY_UNITS, GUIDANCE, edition_of, is_guidance
from leadlca.names import fold
from leadlca.standards.forms import USUAL, FormProcess, FormRoute, UsualFlow
from leadlca.standards.profile import Profile
from leadlca.study.catalogue import ROW_TYPES, SETTINGS_TABLE, TABLES
from leadlca.study.editing import key_and_value, table_from
from leadlca.study.evidence import STATEMENTS, Quality
from leadlca.study.parsing.headers import filled_cells, heading, positions_of, with_cell
from leadlca.study.schema import FORMAT, Table, columns
from leadlca.study.settings import Settings
from leadlca.study.substances import substances
from leadlca.study.vocabulary import ENERGY_ROLES
from leadlca.tables.grid import Value, shown
from leadlca.text import NO_TEXT, Text, languages, verbatim

_GREEN_DESIGN_TABLES = ("improvements", "indicators", "limits")
_RARE_TABLES = [name for name, spec in TABLES.items() if spec.rare]
_LEG = Text("Give the mode (a data set) and the distance, or the fuel used. One row a leg.")
_BASE_YEAR = Text("Give the base year's value; this year's only where the flows cannot give it.")
_LIMIT = Text("One row for each pollutant and outlet that GB 25466 limits; take the limit from the edition in force.")
_POLLUTANT_INDICATORS = {"water": ("water pollutants", "mg/L"), "air": ("air pollutants", "mg/m³")}
_ASKED = Text("The standard asks for this.")
_MADE_HERE = ("product", "internal", "treatment")
_NO_DATASET = (*_MADE_HERE, "emission", "resource", "stock")


def route_tables(route: FormRoute, profile: Profile, defaults: Defaults, lang: str) -> dict[str, Table]:
    """A route's usual rows, named in `lang`."""
    guidance = GUIDANCE(lang)
    flows = [(step, name, role or route.flow(name).role) for step in route.processes for name, role in step.flows]
    rows: dict[str, list[dict[str, Any]]] = {
        "processes": [{"process": step.name(lang), "stage": step.stage, "control": "own"} for step in route.processes],
        "flows": [_flow_row(route, step, name, role, defaults, lang) for step, name, role in flows],
        "transport": [
            {"process": step.name(lang), "flow": route.flow(name).name(lang), "dataset": None, "distance km": None}
            | {guidance: _LEG(lang)}
            for step, name, _ in flows
            if name in route.transported
        ],
        "attestations": [
            {"item": item, "answer": None, guidance: STATEMENTS[item](lang)}
            for item in profile.requirements.attestations
        ],
        **_green_design_rows(route, profile, lang),
    }
    keys = {
        "format": FORMAT,
        "standard": profile.name,
        "product": route.flow(route.product).name(lang),
        "country": route.country,
        "defaults": defaults.edition,
    }
    return {name: table_from(name, data) for name, data in {SETTINGS_TABLE.en: keys, **rows}.items()}


def _green_design_rows(route: FormRoute, profile: Profile, lang: str) -> dict[str, list[dict[str, Any]]]:
    """A row for each indicator that has a figure, and one among the limits for each pollutant of the route."""
    if (design := profile.requirements.green_design) is None:
        return {}
    indicators = []
    for indicator in (indicator for indicator in design.indicators if indicator.limit is not None):
        limit = f"{'≥' if indicator.maximum is None else '≤'} {indicator.limit:g} {indicator.unit}"
        hint = Text("Table 1: {limit}.", limit=limit) + _BASE_YEAR
        indicators.append({"indicator": indicator.name, "value": None, "base value": None, GUIDANCE(lang): hint(lang)})
    emitted = dict.fromkeys(name for step in route.processes for name, _ in step.flows if name in substances())
    limits = [
        {"indicator": indicator, "item": route.flow(name).name(lang)}
        | dict.fromkeys(("outlet", "value", "base value", "maximum"))
        | {"unit": unit, "edition": None, GUIDANCE(lang): _LIMIT(lang)}
        for compartment, (indicator, unit) in _POLLUTANT_INDICATORS.items()
        for name in emitted
        if name == profile.metal or substances()[name].compartment == compartment
    ]
    return {"indicators": indicators, "limits": limits}


def _flow_row(
    route: FormRoute, step: FormProcess, name: str, role: str, defaults: Defaults, lang: str
) -> dict[str, Any]:
    usual = route.flow(name)
    # What another step makes needs no hint on how it is allocated.
    hint = usual.hint if role == usual.role or usual.role == "internal" else USUAL["ore"].hint
    unit = CUSTOMARY_UNITS.get(usual.unit, verbatim(usual.unit))(lang)
    if unit != usual.unit:
        hint = Text("In {unit}: change the unit if your figure is in another.", unit=unit) + hint
    return {
        "process": step.name(lang),
        "role": role,
        "flow": usual.name(lang),
        "amount": None,
        "unit": unit,
        "dataset": usual_dataset(route, usual, defaults, lang),
        "period": None,
        GUIDANCE(lang): hint(lang),
        "origin": usual.origin,
        **dict.fromkeys(("moisture %", *route.assays, "valued", "counterparty", "source", "note")),
    }


def usual_dataset(route: FormRoute, usual: UsualFlow, defaults: Defaults, lang: str) -> str:
    dataset = route.datasets.get(usual.name.en, usual.dataset)
    return next((entry.name(lang) for entry in defaults.named("datasets", dataset)), dataset)


def completed(tables: Mapping[str, Table], profile: Profile, country: str, lang: str) -> dict[str, Table]:
    """The tables with every sheet, column, key and quality row that the standard can use; those added are blank."""
    unused = () if profile.requirements.green_design else _GREEN_DESIGN_TABLES
    names = [name for name in ROW_TYPES if name in tables or name not in (*unused, *_RARE_TABLES)]
    whole = {name: _with_all_columns(tables.get(name, Table(name)), ROW_TYPES[name]) for name in names}
    whole[SETTINGS_TABLE.en] = _with_all_keys(whole[SETTINGS_TABLE.en], profile, lang)
    return whole | {"quality": _with_items(whole["quality"], _unrated(whole, profile, country, lang), lang)}


def _with_all_columns(table: Table, row_type: type) -> Table:
    present = positions_of(table, row_type)
    wanted = {name: column for name, column in columns(row_type).items() if not column.rare or column.beside in present}
    return table.widened(column.header.en for name, column in wanted.items() if name not in present)


def _with_guidance(table: Table, lang: str) -> tuple[Table, int]:
    """The table with a column for guidance, and that column's position."""
    if not any(map(is_guidance, table.headers)):
        table = table.widened([GUIDANCE(lang)])
    return table, next(at for at, header in enumerate(table.headers) if is_guidance(header))


def _with_all_keys(table: Table, profile: Profile, lang: str) -> Table:
    """Every key in the schema's order, each with its explanation, and then the user's own."""
    table, help_at = _with_guidance(table, lang)
    key_at, value_at = key_and_value(table)
    stated: dict[str, list[Value | None]] = {}
    own = []
    for _, record in table.records:
        known = heading(shown(record[key_at] or ""), Settings)
        if known is None:
            own.append(record)
        elif record[value_at] is not None or known.name not in stated:
            stated[known.name] = list(record)
    rows = []
    for name, column in columns(Settings).items():
        row = stated.get(name) or [None] * len(table.headers)
        row[key_at] = column.header.en
        if not row[help_at] or shown(row[help_at] or "").startswith(tuple(map(column.help, languages()))):
            row[help_at] = (column.help + (_ASKED if name in profile.requirements.texts else NO_TEXT))(lang)
        rows.append(tuple(row))
    headers = (*table.headers[:help_at], GUIDANCE(lang), *table.headers[help_at + 1 :])
    return replace(table, headers=headers, records=tuple(enumerate([*rows, *own], 2)))


def _unrated(tables: Mapping[str, Table], profile: Profile, country: str, lang: str) -> dict[str, Text]:
    """Each data set in use that has no `quality` row, with a hint for its rating."""
    rows = {name: filled_cells(table, ROW_TYPES[name]) for name, table in tables.items()}
    own = {fold(row["name"]) for row in rows["datasets"]}
    listed = {fold(row["item"]) for row in rows["quality"]}
    processes, defaults = {fold(row["name"]): row for row in rows["processes"]}, edition_of(tables)
    of_site = {fold(row["site"]): row["country"] for row in processes.values() if "site" in row and "country" in row}
    items: dict[str, Text] = {}
    for name, process in _dataset_names(rows["flows"], rows["transport"], profile):
        step = processes.get(fold(process), {})
        place = step.get("country") or of_site.get(fold(step.get("site", ""))) or country
        if fold(name) in own:
            spellings, hint = [name], Text("From your datasets sheet.")
        elif (dataset := defaults.dataset(name, place)) and (entry := defaults.entry(dataset)):
            spellings = [entry.name(lang), *defaults.spellings(dataset)]
            hint = Text("Embedded: {place}, {year}.", place=entry["geography"], year=entry["year"])
            hint += Text("Another material stands in.") if entry["basis"] == "proxy" else NO_TEXT
        else:
            continue
        if listed.isdisjoint(map(fold, spellings)):
            items[spellings[0]] = hint
            listed.add(fold(spellings[0]))
    if "data-quality/grades" in profile.requirements.rules:  # which grades each process's site data too
        unlisted = (row["name"] for name, row in processes.items() if name not in listed)
        items |= dict.fromkeys(unlisted, Text("The site data of this process."))
    return items


def _dataset_names(
    flows: list[dict[str, str]], legs: list[dict[str, str]], profile: Profile
) -> Iterable[tuple[str, str]]:
    """The name by which each row calls for a data set, and its process. A form cannot be calculated yet."""
    made = {fold(row["name"]) for row in flows if row["role"] in _MADE_HERE}
    for row in (row for row in flows if not profile.gate_to_gate or row["role"] in ENERGY_ROLES):
        bought = row["role"] not in _NO_DATASET and (row.get("origin") or fold(row["name"]) not in made)
        yield row.get("dataset") or (row["name"] if bought else ""), row.get("process", "")
    if not profile.gate_to_gate:
        yield from ((row.get("dataset") or row.get("fuel", ""), row["process"]) for row in legs)


def _with_items(table: Table, items: Mapping[str, Text], lang: str) -> Table:
    """With its guidance beside it, a long name is not read as a note under the table."""
    if not items:
        return table
    table, help_at = _with_guidance(table, lang)
    item_at, blank = positions_of(table, Quality)["item"], (None,) * len(table.headers)
    added = (with_cell(with_cell(blank, item_at, item), help_at, hint(lang)) for item, hint in items.items())
    first = max((number for number, _ in table.records), default=1) + 1
    return replace(table, records=(*table.records, *enumerate(added, first)))
