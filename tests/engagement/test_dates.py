"""Periods as books write them: in a cell, in a column of any name, and as columns."""

import calendar
import datetime

import openpyxl
import pytest

import leadlca
from leadlca import LeadlcaError, calculate
from leadlca.findings import Unreadable
from leadlca.study.parsing.periods import read_period, read_periods
from leadlca.study.periods import Calendar, Period
from tests.engagement.works import factor, lead, monthly, power, study, warned

APRIL = {"period start": "2024-04-01"}
FROM_APRIL = Calendar(Period.of_months(2024, 4, 12), 2025)
HALVES = [factor("power", 0.8, period="2025-H1"), factor("power", 0.2, period="2025-H2")]
WRITTEN = {
    "2025-01": ["01/25", "1/25", "01-25", "01.25"],
    "2025-Q1": ["1st quarter 2025", "1. Quartal 2025", "Qtr 1, 2025", "2025.1-3", "01-03/2025", "Jan-25 - Mar-25"],
    "2025-01..2025-06": ["Q1-Q2 2025", "2025 Q1-Q2", "2025-01/2025-06", "2025.1-2025.6", "1H25", "2025年1月-6月"],
    "2024-10..2025-03": ["Oct-Mar 2025", "from October 2024 through March 2025", "10/24 - 03/25"],
    "2025-03": ["1-31 Mar 2025", "Mar 1-31, 2025", "01.03.-31.03.2025", "2025年3月1日-31日", "03/01/2025-03/31/2025"],
    "2024-12-15..2025-01-14": [
        "15 Dec 2024 – 14 Jan 2025",
        "Dec 15 - Jan 14, 2025",
        "15.12.2024-14.01.2025",
        "vom 15.12.2024 bis 14.01.2025",
        "2024-12-15-2025-01-14",
        "20241215-20250114",
        "2024-12-15 00:00 - 2025-01-14 23:59",
    ],
    "2025-03-31": ["2025-03-31T08:15:00Z", "3/31/2025 8:15 PM", "25年3月31日"],
}


def days(period):
    return str(Period(period.first, period.last))


def undated(rows, dating):
    """The rows with their month under other headers."""
    return [{k: v for k, v in row.items() if k != "period"} | dating(int(row["period"][5:])) for row in rows]


@pytest.mark.parametrize(("typed", "meant"), [(typed, meant) for meant in WRITTEN for typed in WRITTEN[meant]])
def test_spans_and_short_forms(typed, meant):
    assert str(read_period(typed)) == meant


@pytest.mark.parametrize("typed", ["01/02/25", "03/11", "25-01", "01/31", "Jan 5", "2025-02-30", "Mar-Jan", 1.25])
def test_what_has_two_readings_or_none_is_refused(typed):
    with pytest.raises(Unreadable):
        read_period(typed)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *(
            (typed, "2024-04..2025-03")
            for typed in ("FY2025", "FY25", "2024/25", "FY 2024-25", "2024-2025", "2025财年")
        ),
        ("FY24", "2023-04..2024-03"),
        ("FY25 Q1", "2024-Q2"),
        ("Q4 FY2025", "2025-Q1"),
        ("H2 2024/25", "2024-10..2025-03"),
        ("FY25 May", "2024-05"),
        ("2025 Q1", "2025-Q1"),
    ],
)
def test_financial_years_follow_the_studys_period(typed, meant):
    assert days(read_period(typed, FROM_APRIL)) == meant


def test_a_financial_year_may_be_named_by_its_start():
    japanese = Calendar(FROM_APRIL.period, 2024)
    assert [days(read_period(typed, japanese)) for typed in ("FY2024", "2024/25")] == ["2024-04..2025-03"] * 2


def test_a_financial_year_follows_a_period_that_is_set_later():
    plant = study([lead("FY2025"), power("FY2025", 1000)], datasets=[factor("power", 1, period="2024"), *HALVES])
    assert calculate(plant).footprint == pytest.approx(0.5)
    assert calculate(plant.with_settings(period_start="2024-04-01")).footprint == pytest.approx(0.75 + 0.25 * 0.8)


def test_a_split_year_asks_for_its_first_day():
    flows = [lead("2024/25"), power("2024/25", 1000)]
    with pytest.raises(LeadlcaError, match=r"flows:2.*period start"):
        study(flows)
    assert calculate(study(flows, APRIL)).footprint == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("cells", "first"),
    [
        (["01/02/25", "28/02/25"], "2025-02-01"),
        (["01/02/25", "02/28/25"], "2025-01-02"),
        (["25/02/01", "25/02/28"], "2025-02-01"),
        (["01/02/25", "01/03/25"], "2025-02-01"),
        (["01/02/2025 - 05/02/2025", "06/02/2025 - 28/02/2025"], "2025-02-01..2025-02-05"),
        (["01/02/25", "03/04/25"], None),
        (["01/02/2025", "13/02/2025", "02/14/2025"], None),
        (["2025-07-01", "18/01/2025"], None),
        ([datetime.date(2025, 1, day) for day in range(2, 13)], None),
    ],
)
def test_a_column_settles_its_own_order_or_is_refused(cells, first):
    found = read_periods(cells, Calendar(Period.of_year(2025), 2025))[cells[0]]
    assert isinstance(found, Unreadable) if first is None else str(found) == first


@pytest.mark.parametrize(
    "dating",
    [
        lambda month: {"mes": f"2025-{month:02}"},
        lambda month: {"year": 2025, "Billing run": calendar.month_abbr[month]},
        lambda month: {"Posting date": f"{month}/15/25"},
        lambda month: {"from": f"2025-{month}-1", "to": f"2025-{month}-{calendar.monthrange(2025, month)[1]}"},
        lambda month: {"fiscal year": 2025, "fiscal period": month},
        lambda month: {"year": 2025, "month": month, "date": "2026-01-10"},
    ],
)
def test_a_column_of_periods_is_read_whatever_its_header(dating):
    rows = [row | {"amount": 300} if row["flow"] == "power" and row["period"] < "2025-07" else row for row in monthly()]
    plant = study(undated(rows, dating), datasets=HALVES)
    assert calculate(plant).footprint == pytest.approx((1800 * 0.8 + 600 * 0.2) / 1200)
    assert plant.with_settings(name="again").flows[-1].period == plant.flows[-1].period


@pytest.mark.parametrize("header", ["exercice", "note"])
def test_years_under_another_header_are_not_added_up(header):
    flows = [row | {header: year} for year in (2024, 2025) for row in (lead(None, year), power(None, year))]
    with pytest.raises(LeadlcaError, match=f"'{header}' holds periods"):
        calculate(study(flows))


def test_dates_that_are_only_remarks_stop_nothing():
    flows = [lead(None) | {"checked": "2026-02-01"}, power(None, 1000) | {"checked": "2026-02-03"}]
    result = calculate(study(flows, datasets=[factor("power", 0.5, date="2021-06-01")]))
    assert result.footprint == pytest.approx(0.5)
    assert warned(result, "'checked' holds periods")


def test_factors_are_dated_by_a_column_of_months_too():
    grid = [factor("power", month / 10, month=f"{month:02}/25") for month in range(1, 13)]
    assert calculate(study(monthly(), datasets=grid)).footprint == pytest.approx(0.65)


@pytest.mark.parametrize(
    ("dating", "keys", "words"),
    [
        (lambda month: {"year": 2025, "date": f"{2025 + month // 12}-{month}-20"}, {}, "dated 2026-12-20, and booked"),
        (lambda month: {"year": 2025, "period": (month + 2) // 3}, {}, "quarters or months"),
        (lambda month: {"fiscal year": 2025, "month": month}, APRIL, "flows:2"),
    ],
)
def test_columns_that_disagree_or_have_two_readings_are_refused(dating, keys, words):
    with pytest.raises(LeadlcaError, match=words):
        study(undated(monthly(), dating), keys)


def wide(headers, **more):
    used = [300] * (len(headers) // 2) + [100] * (len(headers) // 2)
    rows = [lead(None, None) | dict.fromkeys(headers, 100), power(None, None) | dict(zip(headers, used, strict=True))]
    return [{key: cell for key, cell in row.items() if cell is not None} | more for row in rows]


@pytest.mark.parametrize(
    "headers",
    [
        list(calendar.month_abbr)[1:],
        [f"{name}-25" for name in list(calendar.month_abbr)[1:]],
        [f"{month}月" for month in range(1, 13)],
        ["Q1", "Q2", "Q3", "Q4"],
    ],
)
def test_months_as_columns(headers):
    plant = study(wide(headers), datasets=HALVES, scenarios=[{"scenario": "less", "flow": "power", "value": "-10 %"}])
    assert calculate(plant).footprint == pytest.approx(1.3)
    assert calculate(plant, scenario="less").footprint == pytest.approx(1.17)


def test_subtotals_among_the_columns_are_not_counted_and_a_total_must_agree():
    rows = wide(["Q1", "Q2", "Q3", "Q4"], H1=1, total=1)
    assert calculate(study([rows[0] | {"amount": 400}, rows[1]])).total_t == pytest.approx(400)
    with pytest.raises(LeadlcaError, match=r"flows:2, column amount.*add up to 400"):
        study([rows[0] | {"amount": 500}, rows[1]])
    with pytest.raises(LeadlcaError, match=r"flows:3, column Q2 \(F3\)"):
        study([rows[0], rows[1] | {"Q2": -1}])


@pytest.mark.parametrize("header", ["year", "yr", "fiscal year", "reporting year", "FY", "财年"])
def test_months_as_columns_are_of_their_rows_year(header):
    months = list(calendar.month_abbr)[1:]
    lead_before, power_before = wide(months, **{header: 2024})
    rows = [*wide(months, **{header: 2025}), lead_before, power_before | dict.fromkeys(months, 900)]
    # 2025 alone: 1,800 MWh at 0.8 and 600 at 0.2, for 1,200 t.
    assert calculate(study(rows, datasets=HALVES)).footprint == pytest.approx(1.3)


def test_a_total_of_the_months_may_be_headed_fy():
    rows = wide(list(calendar.month_abbr)[1:])
    rows = [rows[0] | {"FY": 1200}, rows[1] | {"FY": 2400}]
    assert calculate(study(rows, datasets=HALVES)).footprint == pytest.approx(1.3)


def test_factors_as_columns():
    grid = [{"dataset": "power", "unit": "t CO2e/MWh", "2025 H1": 0.8, "2025 H2": 0.4}]
    assert calculate(study(monthly(), datasets=grid)).footprint == pytest.approx(0.6)


@pytest.mark.parametrize("suffix", ["", ".xlsx"])
def test_a_file_with_months_as_columns_converts_and_fills_a_form(tmp_path, suffix):
    book = openpyxl.Workbook()
    tables = {
        "study": [["key", "value"], ["standard", "ila"], ["product", "lead"], ["year", 2025]],
        "processes": [["process", "stage"], ["furnace", "smelting"]],
        "datasets": [list(HALVES[0]), *(list(row.values()) for row in HALVES)],
        "flows": [
            ["process", "role", "flow", "unit", *(datetime.date(2025, month, 1) for month in range(1, 13)), "Total"],
            ["furnace", "product", "lead", "t", *[100] * 12, 1200],
            ["furnace", "electricity", "power", "MWh", *[300] * 6, *[100] * 6, 2400],
        ],
    }
    (folder := tmp_path / "plant").mkdir()
    for name, rows in tables.items():
        (folder / f"{name}.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "plant.xlsx")
    leadlca.convert(source := tmp_path / f"plant{suffix}", tmp_path / "copy.xlsx")
    leadlca.new_form(tmp_path / "form.xlsx", study=source)
    for path in (source, tmp_path / "copy.xlsx", tmp_path / "form.xlsx"):
        assert calculate(path).footprint == pytest.approx(1.3)
