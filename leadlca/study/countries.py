"""Countries by their ISO 3166-1 code, or by the name that the Unicode CLDR gives them, and their continents."""

from collections.abc import Iterator, Mapping
from functools import cache

from leadlca.findings import Unreadable
from leadlca.names import fold, nearest
from leadlca.text import NO_TEXT, Text

# As in the United Nations' M49 standard.
_COUNTRIES = {
    "Africa": """AO BF BI BJ BW CD CF CG CI CM CV DJ DZ EG EH ER ET GA GH GM GN GQ GW IO KE KM LR LS LY MA MG ML MR MU
        MW MZ NA NE NG RE RW SC SD SH SL SN SO SS ST SZ TD TF TG TN TZ UG YT ZA ZM ZW""",
    "Americas": """AG AI AR AW BB BL BM BO BQ BR BS BV BZ CA CL CO CR CU CW DM DO EC FK GD GF GL GP GS GT GY HN HT JM
        KN KY LC MF MQ MS MX NI PA PE PM PR PY SR SV SX TC TT US UY VC VE VG VI""",
    "Asia": """AE AF AM AZ BD BH BN BT CN CY GE HK ID IL IN IQ IR JO JP KG KH KP KR KW KZ LA LB LK MM MN MO MV MY NP
        OM PH PK PS QA SA SG SY TH TJ TL TM TR TW UZ VN YE""",
    "Europe": """AD AL AT AX BA BE BG BY CH CZ DE DK EE ES FI FO FR GB GG GI GR HR HU IE IM IS IT JE LI LT LU LV MC MD
        ME MK MT NL NO PL PT RO RS RU SE SI SJ SK SM UA VA XK""",
    "Oceania": "AS AU CC CK CX FJ FM GU HM KI MH MP NC NF NR NU NZ PF PG PN PW SB TK TO TV UM VU WF WS",
}
CONTINENTS = {code: continent for continent, codes in _COUNTRIES.items() for code in codes.split()}


CODES = tuple(sorted([*CONTINENTS, "AQ"]))  # Antarctica is in no continent
_LANGUAGES = ("en", "zh", "de")
# Names in common use that Babel lacks.
_OTHER_NAMES = {
    "CN": ("PRC", "PR China", "People's Republic of China", "中华人民共和国"),
    "CZ": ("Czech Republic",),
    "GB": ("UK", "Great Britain"),
    "KR": ("Republic of Korea",),
    "MM": ("Myanmar",),
    "TR": ("Turkey",),
    "VN": ("Viet Nam",),
}


def _key(name: str) -> str:
    return fold(name.replace(".", "").replace("’", "'")).replace(" & ", " and ")


@cache
def _named_in(lang: str) -> Mapping[str, str]:
    return {_key(country_name(code, lang)): code for code in CODES}


@cache
def _three_letter_codes() -> Mapping[str, str]:
    from babel.core import get_global

    aliases = get_global("territory_aliases").items()
    current = {alias: codes[0] for alias, codes in aliases if len(codes) == 1 and codes[0] in CODES}
    return {alias.lower(): code for alias, code in current.items() if len(alias) == 3 and alias.isalpha()}


def _spellings() -> Iterator[Mapping[str, str]]:
    """Codes by spelling. Babel's data is loaded only as far as a name needs."""
    yield {_key(name): code for code, names in _OTHER_NAMES.items() for name in names}
    yield from map(_named_in, _LANGUAGES)
    yield _three_letter_codes()


def parse_country(typed: str) -> str:
    key = _key(typed)
    if key.upper() in CODES:
        return key.upper()
    known: dict[str, str] = {}
    for spellings in _spellings():
        if key in spellings:
            return spellings[key]
        known |= spellings
    near = nearest(typed, known, cutoff=80)
    hint = Text("Did you mean '{near}'?", near=known[near[0]]) if near else NO_TEXT
    cause = Text("'{typed}' is not a known country.", typed=typed)
    raise Unreadable(cause, hint + Text("Give its two-letter ISO 3166 code."))


def country_name(code: str, lang: str) -> str:
    """A country's name, as the Unicode CLDR has it."""
    from babel import Locale

    return str(Locale.parse(lang).territories.get(code, code))
