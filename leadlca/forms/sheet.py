"""Write a form's sheets: its guide, and each table with header notes, drop-downs and marks on missing cells."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import zip_longest
from typing import Any

from leadlca.defaults import Defaults, editions, embedded
from leadlca.findings import column_letters
from leadlca.standards import PROFILES
from leadlca.standards.methods import GWP_SETS
from leadlca.study import units
from leadlca.study.catalogue import NAMES, ROW_TYPES, SETTINGS_TABLE, TABLES, KeyValue
from leadlca.study.editing import key_and_value, plain_cells, worded
from leadlca.study.parsing.headers import (
    KnownHeader,
    KnownHeaders,
    filled_cells,
    heading,
    known_headers,
    naming,
    positions_of,
)
from leadlca.study.parsing.numbers import NUMERIC_KINDS
from leadlca.study.parsing.values import BASES
from leadlca.study.rows import Process
from leadlca.study.schema import Table
from leadlca.study.settings import Settings
from leadlca.study.vocabulary import ROLES
from leadlca.tables.grid import Plain, shown
from leadlca.tables.writing import display_width, fit_height, put, put_rows
from leadlca.text import NO_TEXT, Term, Text, languages, verbatim

SPARE_ROWS = 500  # below the last row, ready with drop-downs
DARK, PALE, YELLOW, GREY = "#1F3A4D", "#DCE6EC", "#FFF2B3", "#666666"
_GUIDANCE_WIDTH, _VALUE_WIDTH = 56, 55
_COMMENT = {"author": "leadlca", "width": 280, "height": 90, "font_size": 10}
_SMALL = 0.85  # the width of guidance's type, against the ordinary
_NOT_READ = Text("Kept with the study, but not used in the calculation.")
_REQUIRED = Text("Required.")
GUIDANCE = Text("guidance")  # an extra column: what it says reaches no result and no report
LISTS_SHEET = Text("lists")
# The units in which a language's plants keep their accounts.
CUSTOMARY_UNITS = {"MWh": Term("MWh", zh="万kWh"), "Nm3": Term("Nm3", zh="万Nm³")}
_OFFERED_ROWS = 500
# The fields that name a row of another table.
_REFERS_TO = {"process": "processes", "serves": "processes", "dataset": "datasets", "grid": "datasets", "fuel": "fuels"}
_COMPOUND_UNITS = {
    "factor unit": (*(f"kg CO2e/{per}" for per in ("kg", "t", "kWh", "GJ", "m3", "tkm")), "t CO2e/t", "t CO2e/MWh"),
    "price unit": ("USD/t", "USD/kg", "USD/troy oz", "CNY/t", "CNY/kg", "EUR/t"),
}
GUIDE_SHEET = Text("guide")
_WIDTH = 100
_STEPS = (
    Text("Give one plant's totals for one period, as metered, before any allocation. No amount is negative."),
    Text(
        "Make the processes and flows your own: rename, add and delete rows. A product and an input of the same "
        "name are linked."
    ),
    Text(
        "Fill every yellow cell: enter the amount or 0, or delete the row. Dark headers mark required columns; "
        "point at a header to read its note."
    ),
    Text(
        "Whatever is bought needs a data set: an embedded one from the drop-down, or your own in the datasets "
        "sheet. Left blank, it is the one of the flow's own name."
    ),
    Text(
        "Give the moisture and assays of feeds and products. A process with several products is split by them, "
        "and may need prices in the prices sheet."
    ),
    Text("In the transport sheet, give each haul its mode and distance, or delete its row. Add rows for other hauls."),
    Text("Save the workbook and run: leadlca run FILE. All problems are listed at once, each with its cell."),
)
_ENGAGEMENT = {
    Text("months"): Text(
        "Paste the books into the flows sheet, a row for each flow and month, and fill in every row's period: "
        "2025-03, Mar 2025 or a date. Several years may stand together; the study's year is the one reported."
    ),
    Text("a ledger"): Text("To take amounts from an export of the books, run: leadlca new FILE --ledger EXPORT."),
    Text("a main meter"): Text(
        "If it sees more than the processes' own meters, enter it in a sheet 'meters': role, flow, amount and unit."
    ),
    Text("several sites"): Text("Give each process its site and country in the processes sheet."),
    Text("several grades"): Text(
        "Give each a product row in the flows, and list them in the products sheet. For a page to send to "
        "customers, run: leadlca statement FILE -o FOLDER."
    ),
    Text("supplier's file"): Text(
        "Save the Catena-X file beside this workbook. In the datasets sheet, give the flow's name as the data "
        "set, and the file's name under file."
    ),
}
WHAT_IF_SHEETS = ("parameters", "correlations", "scenarios", "costs")
_WHAT_IF = Text("Optional: the grey sheets. A footprint needs none of them.")
_EXAMPLES = {
    "parameters": Text("With a parameter ore, an amount can be typed as 0.03 * ore, without a leading =."),
    "scenarios": Text("For a tenth less coke, name the flow and give -10 % as the value.")
    + Text("Then run: leadlca scenarios FILE."),
}
_SETTINGS_HELP = Text("Who, what and when; the texts of the report.")
ROLE_HELP = {
    "feed": Text("In: metal-bearing raw material or intermediate."),
    "material": Text("In: auxiliaries and water."),
    "service": Text("In: a third party's service."),
    "fuel": Text("In: burned here; its gases are calculated."),
    "reductant": Text("In: its carbon is released here."),
    "carbonate": Text("In: its CO2 is released here."),
    "electricity": Text("In: scope 2 when bought."),
    "heat": Text("In: heat or steam; scope 2 when bought."),
    "resource": Text("In: taken from nature."),
    "treatment": Text("In: a waste that this process exists to treat."),
    "stock": Text("The part of a consumed intermediate that was drawn from stock."),
    "product": Text("Out: shares the process's burden."),
    "credit": Text("Out: displaces the data set named."),
    "internal": Text("Out: passed on inside the plant, free of burden."),
    "waste": Text("Out: carries the burden of its treatment."),
    "emission": Text("Out: a substance released, such as CO2, SF6 or SO2."),
}


class FormStyles:
    def __init__(self, book: Any) -> None:
        self.of = cache(lambda **properties: book.add_format({"valign": "vcenter", **properties}))
        self.missing = book.add_format({"bg_color": YELLOW})

    def header(self, *, required: bool) -> Any:
        colours = {"bg_color": DARK, "font_color": "white"} if required else {"bg_color": PALE}
        return self.of(bold=True, num_format="@", border=1, border_color="white", **colours)

    def cell(self, known: KnownHeader | None, header: str = "", **more: Any) -> Any:
        """Words go into text cells, where a spreadsheet takes neither `+/-` for a formula nor `1-2` for a date."""
        if is_guidance(header):
            return self.of(font_color=GREY, font_size=9, text_wrap=True, **more)
        if known is None or known.column.kind in (*NUMERIC_KINDS, "year"):
            return self.of(**more)
        return self.of(num_format="yyyy-mm-dd" if known.column.kind == "date" else "@", **more)


class DropDowns:
    """A workbook's drop-downs. Their entries stand on a hidden sheet, since a list in a cell's rule must be short."""

    def __init__(self, tables: Mapping[str, Table], lang: str) -> None:
        self._tables, self._lang = tables, lang
        self._lists: dict[tuple[str, ...], int] = {}

    def rule(self, known: KnownHeader) -> dict[str, Any] | None:
        """A cell's drop-down. It only offers: other spellings are read too, and `run` reports those that are not."""
        source = self._processes() if _REFERS_TO.get(known.name) == "processes" else self._range(self._entries(known))
        return {"validate": "list", "source": source, "show_error": False} if source else None

    def write(self, book: Any) -> None:
        sheet = book.add_worksheet(LISTS_SHEET(self._lang))
        sheet.hide()
        put_rows(sheet, zip_longest(*self._lists))

    def _entries(self, known: KnownHeader) -> Sequence[str]:
        kind = known.column.kind
        if words := known.column.choices or (BASES if kind == "basis" else None):
            return [words.label(word)(self._lang) for word in words]
        if kind == "unit":
            customary = (unit(self._lang) for unit in CUSTOMARY_UNITS.values())
            return list(dict.fromkeys([units.TONNE.name, *customary, *(unit.name for unit in units.UNITS)]))
        if table := _REFERS_TO.get(known.name):
            own = [row["name"] for row in filled_cells(self._tables.get(table), ROW_TYPES[table])[:_OFFERED_ROWS]]
            return list(dict.fromkeys([*own, *edition_of(self._tables).names(table, self._lang)]))
        keys = {"standard": list(PROFILES), "gwp": list(GWP_SETS), "defaults": list(editions())}
        return keys.get(known.name) or _COMPOUND_UNITS.get(kind, ())

    def _range(self, entries: Sequence[str]) -> str:
        if not entries:
            return ""
        letter = column_letters(self._lists.setdefault(tuple(entries), len(self._lists)))
        return f"='{LISTS_SHEET(self._lang)}'!${letter}$1:${letter}${len(entries)}"

    def _processes(self) -> str:
        """The processes sheet's own column, so that a process added later is offered too."""
        table = self._tables["processes"]
        letter, first = column_letters(positions_of(table, Process).get("name", 0)), len(table.above) + 2
        return f"='{NAMES['processes'](self._lang)}'!${letter}${first}:${letter}${first + len(table.records) + 20}"


def stated_keys(tables: Mapping[str, Table]) -> dict[str, str]:
    """The value of each known key of the `study` table that has one, as text."""
    rows = (row for row in filled_cells(tables[SETTINGS_TABLE.en], KeyValue) if "value" in row)
    return {known.name: row["value"] for row in rows if (known := heading(row.get("key", ""), Settings))}


def edition_of(tables: Mapping[str, Table]) -> Defaults:
    """The edition that the `defaults` key names; the first if it names none that is known, which `run` reports."""
    named = stated_keys(tables).get("defaults")
    return embedded(named if named in editions() else None)


def is_guidance(header: str) -> bool:
    return header in map(GUIDANCE, languages())


def write_sheet(sheet: Any, name: str, table: Table, styles: FormStyles, lists: DropDowns, lang: str) -> None:
    headers, rows = worded(name, table, lang)
    found, top = known_headers(headers, ROW_TYPES[name]), len(table.above)
    put_rows(sheet, map(plain_cells, table.above))
    put_rows(sheet, map(plain_cells, table.below), top + len(rows) + 2)
    wrapped = {at: _GUIDANCE_WIDTH / _SMALL for at, header in enumerate(headers) if is_guidance(header)}
    if name == SETTINGS_TABLE.en:
        wrapped[key_and_value(table)[1]] = _VALUE_WIDTH
    for number, row in enumerate(rows if wrapped else (), top + 1):
        fit_height(sheet, number, [(shown(row[at] or ""), width) for at, width in wrapped.items()])
    sheet.set_row(top, 22)
    for at, header in enumerate(headers):
        known = found.get(at)
        sheet.set_column(at, at, _width(header, known, [row[at] for row in rows[:1000]]), styles.cell(known, header))
        required = bool(known and known.column.required)
        put(sheet, top, at, header, styles.header(required=required))
        if header:
            about = (known.column.help if known else _NOT_READ) + (_REQUIRED if required else NO_TEXT)
            sheet.write_comment(top, at, about(lang), _COMMENT)
    if name == SETTINGS_TABLE.en:
        _write_keys(sheet, table, headers, rows, styles, lists)
    else:
        _write_rows(sheet, top, headers, found, rows, styles)
        _add_validation(sheet, top, found, len(rows), styles, lists)
    # The names that tell a row stay in view, as far as they stand at the left.
    sheet.freeze_panes(top + 1, max((at + 1 for at in naming(found) if at < 3), default=0))
    sheet.repeat_rows(top)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _write_rows(
    sheet: Any, top: int, headers: list[str], found: KnownHeaders, rows: list[list[Plain]], styles: FormStyles
) -> None:
    ordinary = [styles.cell(found.get(at), header) for at, header in enumerate(headers)]
    ruled = [styles.cell(found.get(at), header, top=1, top_color=GREY) for at, header in enumerate(headers)]
    process_at = next((at for at, known in found.items() if known.name == "process"), None)
    for position, row in enumerate(rows):
        opens_process = process_at is not None and position and row[process_at] != rows[position - 1][process_at]
        for at, value in enumerate(row):
            if value is not None or opens_process:
                put(sheet, top + 1 + position, at, value, (ruled if opens_process else ordinary)[at])


def _add_validation(
    sheet: Any, top: int, found: KnownHeaders, count: int, styles: FormStyles, lists: DropDowns
) -> None:
    """Drop-downs, and a colour on each required cell that is blank in a row that has been begun."""
    first, last = top + 1, top + count + SPARE_ROWS
    required = [at for at, known in found.items() if known.column.required]
    begun = "&".join(f"${column_letters(at)}{first + 1}" for at in required)
    for at, known in found.items():
        if rule := lists.rule(known):
            sheet.data_validation(first, at, last, at, rule)
        if at in required and len(required) > 1:
            either = [at, *(place for place, other in found.items() if other.name == known.column.unless)]
            cells = "&".join(f"{column_letters(place)}{first + 1}" for place in either)
            rule = {"type": "formula", "criteria": f'=AND({cells}="",{begun}<>"")', "format": styles.missing}
            sheet.conditional_format(first, at, last, at, rule)


def _write_keys(
    sheet: Any, table: Table, headers: list[str], rows: list[list[Plain]], styles: FormStyles, lists: DropDowns
) -> None:
    key_at, value_at = key_and_value(table)
    sheet.set_column(value_at, value_at, _VALUE_WIDTH)
    for number, row in enumerate(rows, len(table.above) + 1):
        known = heading(shown(row[key_at] or ""), Settings)
        for at, value in enumerate(row):
            style = styles.cell(None, headers[at])
            if at == key_at and known and known.column.required:
                style = styles.of(bold=True)
            elif at == value_at:
                style = styles.cell(known, align="left", text_wrap=True, border=1, border_color=PALE)
            put(sheet, number, at, value, style)
        if known and (rule := lists.rule(known)):
            sheet.data_validation(number, value_at, number, value_at, rule)


def _width(header: str, known: KnownHeader | None, values: Sequence[Plain]) -> int:
    if is_guidance(header):
        return _GUIDANCE_WIDTH
    widest = max(map(display_width, (header, *(shown(value)[:50] for value in values if value is not None))))
    kind = known.column.kind if known else ""
    least = {"text": 24, "uncertainty": 20, "factor unit": 16, "choices": 20, "choice": 12, "number": 12}.get(kind, 9)
    if kind == "name":
        least = 26 if known and known.column.required and not values else 14
    return max(least, min(widest + 3, 45))


def write_guide(book: Any, styles: FormStyles, subject: Text, tables: Iterable[str], lang: str) -> None:
    sheet = book.add_worksheet(GUIDE_SHEET(lang))
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 16, styles.of(bold=True))
    sheet.set_column(1, 1, _WIDTH, styles.of(text_wrap=True))
    sheet.fit_to_pages(1, 0)
    sheet.set_row(0, 30)
    title = Text("Data for a product carbon footprint")
    put(sheet, 0, 0, title(lang), styles.of(bold=True, font_size=16, font_color=DARK))
    put(sheet, 1, 0, subject(lang), styles.of())
    sheets = {
        name: (TABLES[name].name, TABLES[name].help + _EXAMPLES.get(name, NO_TEXT)) for name in tables if name in TABLES
    }
    optional = [sheets.pop(name) for name in WHAT_IF_SHEETS if name in sheets]
    sections: dict[Text, Sequence[tuple[Text, Text]]] = {
        Text("What to do"): [(verbatim(f"{number}."), step) for number, step in enumerate(_STEPS, 1)],
        **({Text("If you have more"): list(_ENGAGEMENT.items())} if "products" in sheets else {}),
        Text("Sheets"): [(SETTINGS_TABLE, _SETTINGS_HELP), *sheets.values()],
        Text("Roles"): [(ROLES.label(role), ROLE_HELP[role]) for role in ROLES],
    }
    if optional:
        sections[Text("What if")] = [(NO_TEXT, _WHAT_IF), *optional]
    row = 3
    for title, lines in sections.items():
        put(sheet, row, 0, title(lang), styles.header(required=True))
        put(sheet, row, 1, None, styles.header(required=True))
        for label, words in lines:
            row += 1
            fit_height(sheet, row, [(words(lang), _WIDTH)])
            put(sheet, row, 0, label(lang), styles.of(bold=True))
            put(sheet, row, 1, words(lang), styles.of(text_wrap=True))
        row += 2
