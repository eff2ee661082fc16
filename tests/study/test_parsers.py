"""The parsers of units, uncertainties, countries and dates."""

import datetime
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from leadlca.findings import Unreadable
from leadlca.study import units
from leadlca.study.catalogue import NAMES, ROW_TYPES, table_named
from leadlca.study.countries import parse_country
from leadlca.study.parsing.headers import heading
from leadlca.study.parsing.periods import read_date, read_year
from leadlca.study.parsing.values import parse_value, spelled
from leadlca.study.rows import Flow
from leadlca.study.schema import columns
from leadlca.study.settings import Settings
from leadlca.study.uncertainty import Uncertainty

seeded = settings(derandomize=True, deadline=None, database=None)
UNCERTAINTY = columns(Flow)["uncertainty"]
ALL_COLUMNS = [column for row_type in (Settings, *ROW_TYPES.values()) for column in columns(row_type).values()]
ONE_OF_EACH_KIND = list({column.kind: column for column in ALL_COLUMNS}.values())
SPELLINGS = [(spelling, unit) for unit in units.UNITS for spelling in (unit.name, *unit.spellings)]


def test_no_two_units_share_a_spelling():
    assert [spelling for spelling, unit in SPELLINGS if units.parse_unit(spelling) is not unit] == []


@seeded
@given(st.sampled_from(SPELLINGS), st.sampled_from([str.upper, str.lower, str.title]), st.sampled_from(" \u00a0\u3000"))
def test_a_unit_in_any_case_and_spacing(known, recase, space):
    spelling, unit = known
    if spelling != "mg":  # Mg is a tonne
        assert units.parse_unit(space + recase(spelling).replace(" ", space) + space) is unit


@pytest.mark.parametrize(
    ("typed", "size"),
    [("kt", 1e6), ("万t", 1e7), ("10⁴ t", 1e7), ("t/a", 1e3), ("万kW·h", 3.6e4), ("Nm³", 1), ("㎥", 1), ("ｋｇ", 1)],
)
def test_everyday_units(typed, size):
    assert units.parse_unit(typed).size == size


@pytest.mark.parametrize("typed", ["ton", "Tons", "mt", "MT/a", "Mg", "oz", "kW", "t/h", "100 t"])
def test_doubtful_units_are_refused(typed):
    with pytest.raises(Unreadable):
        units.parse_unit(typed)


@pytest.mark.parametrize(
    "typed", ["t CO2e/MWh", "tCO₂-eq / MWh", "吨二氧化碳当量/兆瓦时", "t CO2-Äq./MWh", "tCO2e/(MW·h)"]
)
def test_factor_units(typed):
    rate = units.parse_factor_unit(typed)
    assert (rate.size, rate.of, rate.per.name) == (1000, "CO2e", "MWh")


FIGURES = st.floats(0, 1e20)
DISTRIBUTIONS = st.one_of(
    st.integers(0, 90_000).map(lambda n: Uncertainty("normal", spread=n / 1000 / 100)),
    st.floats(1, 50).map(lambda spread: Uncertainty("lognormal", spread=spread)),
    st.builds(
        lambda kind, bounds: Uncertainty(kind, low=min(bounds), high=max(bounds)),
        st.sampled_from(["uniform", "triangular"]),
        st.sets(FIGURES, min_size=2, max_size=2),
    ),
    st.tuples(*[st.integers(1, 5)] * 5).map(lambda scores: Uncertainty("pedigree", scores=scores)),
)


@seeded
@given(DISTRIBUTIONS)
def test_an_uncertainty_reads_back(distribution):
    assert parse_value(str(distribution), UNCERTAINTY) == distribution


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("Normal 2,5 %", Uncertainty("normal", spread=0.025)),
        ("正态分布 ５％", Uncertainty("normal", spread=0.05)),
        ("log-normal (1,125)", Uncertainty("lognormal", spread=1.125)),
        ("uniform 900…1200", Uncertainty("uniform", low=900, high=1200)),
        ("triangular 1e-3 - 0,5", Uncertainty("triangular", low=0.001, high=0.5)),
        ("pedigree (2,3,1,1,2)", Uncertainty("pedigree", scores=(2, 3, 1, 1, 2))),
    ],
)
def test_uncertainties_as_typed(typed, meant):
    assert parse_value(typed, UNCERTAINTY) == meant


@pytest.mark.parametrize(
    "typed", ["5%", "normal 5", "normal -5%", "lognormal 0.2", "lognormal 20%", "uniform 9..1", "pedigree 1 2 3 4 6"]
)
def test_doubtful_uncertainties_are_refused(typed):
    with pytest.raises(Unreadable):
        parse_value(typed, UNCERTAINTY)


PIECES = [
    "normal ",
    "uniform ",
    "pedigree ",
    "t",
    "kg",
    " CO2e",
    "/",
    "USD",
    "Pb",
    "+",
    "-",
    ".",
    ",",
    "..",
    "%",
    "0",
    "1",
    "25",
    "2025",
    "e",
    "年",
    "万",
    " ",
    "(",
    "³",
    "May ",
]


@settings(seeded, max_examples=400)
@given(st.one_of(st.text(min_size=1), st.lists(st.sampled_from(PIECES), min_size=1, max_size=7).map("".join)))
def test_any_text_is_refused_or_reads_back(text):
    for column in ONE_OF_EACH_KIND if text.strip() else ():
        value = None
        with suppress(Unreadable):
            value = parse_value(text, column)
        if value is not None:
            assert parse_value(spelled(value, column, "zh"), column) == value


@pytest.mark.parametrize("typed", ["cn", "China", "中国", "CHN", "ＣＮ", "P.R. China"])
def test_countries(typed):
    assert parse_country(typed) == "CN"


@pytest.mark.parametrize(
    ("code", "names"),
    [
        ("UZ", "Uzbekistan|乌兹别克斯坦|Usbekistan|UZB"),
        ("BA", "Bosnia and Herzegovina"),
        ("GB", "UK|U.K.|Great Britain|United Kingdom|GBR"),
        ("TR", "Turkey|Türkiye"),
        ("MM", "Myanmar|缅甸"),
        ("AT", "Österreich"),
        ("NA", "NA|NAM"),
    ],
)
def test_any_country_by_name(code, names):
    assert set(map(parse_country, names.split("|"))) == {code}


@pytest.mark.parametrize(
    "typed",
    [
        "2025-03-14",
        "2025/3/14",
        "2025年3月14日",
        "14.03.2025",
        "14.3.25",
        "14/03/2025",
        "3/14/2025",
        "20250314",
        "14 March 2025",
        "March 14th, 2025",
        "14. März 2025",
        "14-Mar-25",
        "2025-03-14 00:00:00",
    ],
)
def test_dates(typed):
    assert read_date(typed) == datetime.date(2025, 3, 14)


def test_a_date_that_reads_two_ways_still_has_a_year():
    with pytest.raises(Unreadable, match="2025-01-02 or 2025-02-01"):
        read_date("01/02/2025")
    assert read_year("01/02/2025") == 2025


@pytest.mark.parametrize("typed", ["25", "20255", "2015-2024", "last year", datetime.date(1905, 7, 17)])
def test_what_is_no_year(typed):
    with pytest.raises(Unreadable):
        read_year(typed)


@pytest.mark.parametrize("lang", ["en", "zh"])
def test_every_name_of_the_schema_means_one_thing(lang):
    assert [table_named(name(lang)) for name in NAMES.values()] == list(NAMES)
    for row_type in (Settings, *ROW_TYPES.values()):
        described = columns(row_type)
        assert [heading(column.header(lang), row_type).name for column in described.values()] == list(described)
    for column in (column for column in ALL_COLUMNS if column.choices):
        assert [column.choices.parse(column.choices.label(word)(lang)) for word in column.choices] == [*column.choices]


def test_a_year_that_a_date_cell_turned_into_a_date_is_explained():
    with pytest.raises(Unreadable) as caught:
        read_date(datetime.date(1899, 12, 30) + datetime.timedelta(days=2029))
    assert "A year typed alone" in str(caught.value.remedy)
