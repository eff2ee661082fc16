"""Draft a form's rows from a ledger: one for each item and place, the largest first, marked as suggestions."""

import re
from collections import Counter
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from leadlca.defaults import Defaults, EmbeddedEntry
from leadlca.findings import Cell, refusal
from leadlca.forms.blank import usual_dataset
from leadlca.forms.sheet import edition_of
from leadlca.grouping import grouped_by, summed
from leadlca.names import fold
from leadlca.standards.forms import USUAL, FormRoute, UsualFlow
from leadlca.standards.topics import Topic
from leadlca.study.catalogue import SETTINGS_TABLE
from leadlca.study.editing import table_from, with_keys
from leadlca.study.parsing.exports import DESCRIPTION, export_of, open_export
from leadlca.study.parsing.headers import squeezed
from leadlca.study.periods import Calendar, Period
from leadlca.study.postings import Article, Export
from leadlca.study.schema import Table
from leadlca.study.units import TONNE, Unit, known_unit
from leadlca.study.vocabulary import INPUT_ROLES
from leadlca.tables.reading import relative_name, split_sheet
from leadlca.text import NO_TEXT, Term, Text, quoted

# What systems call each column, the surest first. `Amount` is money wherever there is also a quantity.
_HEADERS = {
    "date": (
        "postingdate|pstngdate|buchungsdatum|记账日期|过账日期",
        r"\w*(?:date|datum|日期)|period|month|monat|期间|月份|年月",
    ),
    "item": (
        "(?:material|item|article|artikel|product|part|stock)(?:no|nr|number|nummer|code|id|#)|sku|"
        "(?:物料|物资|存货|材料|商品)(?:编码|代码|编号|号)",
        "material|item|article|artikel|product|code|物料|物资|存货|编码",
        DESCRIPTION.pattern,
    ),
    "place": (
        "costcent(?:er|re)(?:code)?|costctr|kostenstelle|成本中心",
        "place|department|dept|location|workshop|process|(?:领用|使用)?(?:部门|车间)|工序|地点",
    ),
    "amount": (r"(?:quantity|qty|menge)\w*|\w*(?:quantity|qty|menge|数量)|(?:net)?weight|重量|[领耗]?用量", "amount"),
    "unit": (
        "(?:base|order)?(?:unit|uom)(?:ofmeasure|ofentry)?|[be]un|um|me|(?:mengen)?einheit|(?:主?计量|基本)?单位",
    ),
    "value": (r"(?:net|total)?(?:value|amount|cost|spend)(?:in)?(?:lc|[a-z]{3})?|betrag\w*|(?:netto)?wert|\w*金额元?",),
}
_OTHER_WORDS = {  # for the usual flows
    "electricity": Topic(NO_TEXT, "power|strom", "电费|用电"),
    "natural gas": Topic(NO_TEXT, "erdgas|^gas", "燃气"),
    "caustic soda": Topic(NO_TEXT, "caustic|naoh|sodium hydroxide|natronlauge", "片碱|液碱|氢氧化钠"),
    "coke": Topic(NO_TEXT, "koks", "冶金焦|焦粉|焦丁"),
    "spent batteries": Topic(NO_TEXT, "ulab|(?:scrap|used|waste) batteries|altbatterien", "废电池|废旧电池"),
    "tap water": Topic(NO_TEXT, "^water", "^(?:新鲜?)?水$|水费"),
}
# Tried before the usual flows' names, since 废铅酸蓄电池 holds that of lead scrap.
_WHOLE_BATTERIES = Topic(NO_TEXT, r"(?:spent|scrap|used|waste) [a-z -]*batteries(?!\s*[a-z])", r"废\w*电[池瓶](?!\w)")
# What stands around a metal's name where it is bought: its route and its shape.
_SHAPE = re.compile(r"^(?:secondary |primary |再生|原生)|[ ,]*(?:blocks?|ingots?|pigs?|jumbos?|[锭块])$")
_ROLE_AND_DATASET = Text("Role and data set guessed from its name.")
_ROLE_ONLY = Text("Role guessed. Choose a data set, or delete the row and ignore its item.")


def with_ledger(tables: Mapping[str, Table], typed: str, route: FormRoute, lang: str) -> dict[str, Table]:
    """A blank form's tables, in which the ledger's rows stand before the route's and replace those of their names."""
    export, values = _read(typed)
    years = Counter(period.first.year for at in export.period.tolist() if (period := export.periods[at]))
    year = max(years, key=lambda year: (years[year], year), default=None)
    defaults = edition_of(tables)
    drafted = [_row(article, export, route, defaults, lang) for article in _ranked(export, values, year)]
    for rows in grouped_by((row for row in drafted if row["place"]), lambda row: fold(row["place"])).values():
        if len(processes := {row["process"] for row in rows} - {None}) == 1:  # a cost centre is of one process
            for row in rows:
                row["process"] = min(processes)
    names, table = {row["flow"] for row in drafted}, tables["flows"]
    usual = [dict(zip(table.headers, record, strict=True)) for _, record in table.records]
    first = dict.fromkeys(("process", "role", "flow", "amount", "unit", "dataset"))
    flows = [first | row | {"ledger": export.path.stem} for row in drafted]
    flows += [row for row in usual if row["flow"] not in names]
    file = relative_name(Path(typed).expanduser())
    headers = {name: header for name, (header, _) in export.columns.items()}
    return {
        **tables,
        SETTINGS_TABLE.en: with_keys(tables[SETTINGS_TABLE.en], {"year": year}),
        "flows": table_from("flows", flows),
        "ledgers": table_from("ledgers", [{"ledger": export.path.stem, "file": file, **headers}]),
        "meters": table_from("meters", []),
    }


def _is_header(text: str) -> bool:
    return any(re.fullmatch(pattern, squeezed(text)) for patterns in _HEADERS.values() for pattern in patterns)


def _read(typed: str) -> tuple[Export, Export | None]:
    """The ledger, and the same with its lines' worth as their amounts, if it has that."""
    file, sheet = split_sheet(typed)
    path = Path(file).expanduser()
    grid, top, free = open_export(path, sheet, _is_header, 3, Cell(path.name))
    columns = {}
    for name, patterns in _HEADERS.items():
        fitting = (at for pattern in patterns for at, text in free.items() if re.fullmatch(pattern, squeezed(text)))
        if (at := next(fitting, None)) is not None:
            columns[name] = free.pop(at), at
    needed = {"item": Term("item", zh="物料"), "amount": Term("quantity", zh="数量"), "unit": Term("unit", zh="单位")}
    if missing := [header for name, header in needed.items() if name not in columns]:
        cause = Text("It is not clear which column of the ledger is {headers}.", headers=quoted(missing))
        remedy = Text("Give it that header, or write a row of the ledgers table yourself.")
        raise refusal(cause, remedy, grid.place(grid.lines[top].number))
    value = columns.pop("value", None)
    worth = value and export_of(path, grid, top, columns | {"amount": value}, "", Calendar())
    return export_of(path, grid, top, columns, "", Calendar()), worth


def _ranked(export: Export, values: Export | None, year: int | None) -> list[Article]:
    """The largest article of each item and place, by their worth where that can be read, and otherwise by quantity."""
    ranked = values if values and len(values.faults) <= len(export.faults) + len(values.amounts) // 10 else export
    within = [not (period and year) or period.meets(Period.of_year(year)) for period in ranked.periods]
    lines = zip(ranked.article.tolist(), ranked.period.tolist(), ranked.amounts.tolist(), strict=True)
    sums = summed((ranked.articles[at], size) for at, when, size in lines if within[when] and ranked.articles[at].item)
    sizes = {article: abs(amount) * (article.scale if ranked is export else 1) for article, amount in sums.items()}
    groups = grouped_by(sorted(sizes, key=lambda article: -sizes[article]), lambda a: (fold(a.item), fold(a.place)))
    return [group[0] for group in sorted(groups.values(), key=lambda group: -sum(map(sizes.__getitem__, group)))]


def _usual_flow(name: str, route: FormRoute) -> UsualFlow | None:
    """The bought flow whose name, the longest of them, stands in an item's."""
    if _WHOLE_BATTERIES.named_in(name):
        return USUAL["spent batteries"]
    bought = [flow for flow in (*route.own_flows, *USUAL.values()) if flow.role in INPUT_ROLES]
    words = {word: flow for flow in bought for word in flow.name.spellings}
    for word in sorted(words, key=len, reverse=True):
        if _holds(name, word):
            return words[word]
    return next((USUAL[usual] for usual, topic in _OTHER_WORDS.items() if topic.named_in(name)), None)


def _narrower_name(name: str, usual: UsualFlow, defaults: Defaults, lang: str) -> str | None:
    """An embedded row that an item's name spells out further than the usual flow's, as `petroleum coke` does `coke`."""
    entries = _narrower_entries(usual, defaults)
    longest = max((word for word in entries if _holds(name, word)), key=len, default=None)
    return entries[longest].name(lang) if longest else None


@cache
def _narrower_entries(usual: UsualFlow, defaults: Defaults) -> dict[str, EmbeddedEntry]:
    """The other embedded rows, by those of their spellings that hold the usual flow's name."""
    own = [fold(word) for word in usual.name.spellings]
    return {
        word: entry
        for entry in (*defaults.entries("fuels"), *defaults.entries("datasets"))
        if not any(map(entry.is_called, own))
        for word in map(fold, entry.spellings)
        if any(part in word for part in own)
    }


def _holds(name: str, word: str) -> bool:
    pattern = re.escape(fold(word))
    return (Topic(NO_TEXT, pattern) if word.isascii() else Topic(NO_TEXT, "", pattern)).named_in(name)


def _plain_role(name: str, unit: Unit | None) -> str:
    """Of an item that is no usual purchase. What smelters make is the feed of a plant that buys it."""
    if unit and unit.dimension == "energy":
        return "fuel"
    made = {fold(word) for flow in USUAL.values() if flow.role == "product" for word in flow.name.spellings}
    return "feed" if _SHAPE.sub("", fold(name)) in made else "material"


def _unit(typed: str) -> Unit | None:
    """The row's unit; None for pieces and drums, which need a conversion."""
    if (unit := known_unit(typed)) is None or unit.dimension == "count":
        return None
    return TONNE if unit.dimension == "mass" else unit


def _row(article: Article, export: Export, route: FormRoute, defaults: Defaults, lang: str) -> dict[str, Any]:
    name, unit = export.descriptions.get(article.item) or article.item, _unit(article.unit)
    usual = _usual_flow(name, route) or (USUAL["electricity"] if unit and unit.is_watt_hours else None)
    hint = _ROLE_AND_DATASET if usual or defaults.named("datasets", name) else _ROLE_ONLY
    if unit is None:
        hint += Text("Under 'conversion', give the {unit} in one '{other}'.", unit=TONNE, other=article.unit)
    at_place = [step for step in route.processes if fold(article.place) in (step.stage, fold(step.name(lang)))]
    steps = at_place or [step for step in route.processes if usual and usual.name.en in dict(step.flows)]
    narrower = usual and _narrower_name(name, usual, defaults, lang)
    return {
        "process": steps[0].name(lang) if len(steps) == 1 else None,
        "role": usual.role if usual else _plain_role(name, unit),
        "flow": narrower or (usual.name(lang) if usual else name),
        "unit": str(unit or TONNE),
        "dataset": usual_dataset(route, usual, defaults, lang) if usual and not narrower else None,
        "suggested": hint(lang),
        "ledger": None,
        "item": _code(article.item),
        "place": _code(article.place),
        "id": " ".join(filter(None, (article.item, article.place))),
        "conversion": None,
        "opening stock": None,
        "closing stock": None,
        "origin": usual and usual.origin,
        "note": name if usual and name != article.item else None,
    }


def _code(text: str) -> str:
    """A + in a code would part it in two."""
    return re.sub("[+＋]", "*", text)
