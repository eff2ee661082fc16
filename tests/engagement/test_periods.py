"""Dated rows: how they are read, made one, and weighted."""

import calendar
import datetime
import math

import pytest

import leadlca
from leadlca import LeadlcaError, calculate
from leadlca.findings import Unreadable
from leadlca.study.parsing.periods import read_period
from tests.contract.background import linked_study
from tests.engagement.works import MONTHS, factor, lead, monthly, power, row, study, warned

SPELLINGS = {
    "2025": ["2025", 2025.0, "2025年", "2025年度", "二〇二五年"],
    "2025-03": [
        "2025-03",
        "2025/3",
        "2025.03",
        2025.03,
        "202503",
        202503.0,
        "03/2025",
        "3.2025",
        "2025M03",
        "Mar 2025",
        "Mar-25",
        "March, 2025",
        "2025 Mar",
        "März 2025",
        "2025年3月",
        "2025年三月份",
        "25年3月",
        "２０２５－０３",
    ],
    "2025-10": ["2025.10", "2025年十月"],
    "2025-12": ["2025年十二月"],
    "2025-Q2": ["2025Q2", "Q2 2025", "Q2-25", "2Q25", "2025年第二季度", "2025年2季度", "2025年4-6月"],
    "2025-07..2025-12": ["2025 H2", "2025年下半年", "Jul 2025 to Dec 2025"],
    "2025-03-31": [
        "31.03.2025",
        "3/31/2025",
        "2025年3月31日",
        "20250331",
        "2025-03-31 00:00:00",
        "31 Mar 2025",
        datetime.date(2025, 3, 31),
    ],
    "2023-01..2024-12": ["2023-2024"],
    "2024-12-26..2025-01-25": ["2024-12-26至2025-01-25"],
}


@pytest.mark.parametrize("meant", SPELLINGS)
def test_periods_as_people_write_them(meant):
    assert {str(typed): str(read_period(typed)) for typed in (*SPELLINGS[meant], meant)} == dict.fromkeys(
        map(str, (*SPELLINGS[meant], meant)), meant
    )


@pytest.mark.parametrize("typed", ["March", "2025-13", "2025-00", "45717", "2024/25", "01/02/2025", 2025.1, "9999-12"])
def test_a_period_that_is_unclear_is_refused(typed):
    with pytest.raises(Unreadable):
        read_period(typed)


@pytest.mark.parametrize(
    ("typed", "remedy"), [("25-Jan", "its year too"), ("3月", "its year too"), (45717.0, "date format")]
)
def test_a_period_that_lost_its_year_or_its_format_is_told_so(typed, remedy):
    with pytest.raises(Unreadable) as refused:
        read_period(typed)
    assert remedy in str(refused.value.remedy)


@pytest.mark.parametrize("typed", ["Jan-Mar 2025", "January to March 2025", "Jan – Mar-25"])
def test_named_months_may_share_their_year(typed):
    assert str(read_period(typed)) == "2025-Q1"


@pytest.mark.parametrize(
    "dating",
    [
        lambda month: {"date": f"01/{month:02}/2025"},
        lambda month: {"Date": f"{month}/{month + 3}/2025"},
        lambda month: {"year": 2025, "month": month, "period": None},
        lambda month: {"year": 2025, "date": f"{month + 12}-{calendar.month_abbr[month]}"},
        lambda month: {"年份": "2025年", "月份": f"{month}月"},
    ],
)
def test_an_export_is_read_by_its_own_columns(dating):
    rows = [{k: v for k, v in one.items() if k != "period"} | dating(int(one["period"][5:])) for one in monthly()]
    pasted = study(rows)
    assert [one.period.first.month for one in pasted.flows[::2]] == list(range(1, 13))
    assert len(calculate(pasted).contributions) == 1


def test_months_are_one_line_that_names_all_its_cells_and_is_drawn_once():
    plant = study([one | {"note": f"invoice {n}"} for n, one in enumerate(monthly(uncertainty="normal 5%"))])
    (cells,) = calculate(plant).contributions["cells"]
    assert cells == [*(f"flows:{number}" for number in range(3, 26, 2)), "datasets:2"]
    assert leadlca.monte_carlo(plant, draws=4000, default_ranges=False).sd == pytest.approx(0.5 * 0.05, rel=0.04)


def test_dated_factors_are_each_drawn_by_their_own_pedigree():
    """The larger half is all but certain, so its scores must not stand for the smaller half's."""
    flows = [lead(), power("2025 H1", 600), power("2025 H2", 400)]

    def sd(first, second):
        halves = [factor("power", 0.5, period="2025 H1", uncertainty=first)]
        halves.append(factor("power", 0.5, period="2025 H2", uncertainty=second))
        return leadlca.monte_carlo(study(flows, datasets=halves), draws=20_000).sd

    good, poor = "pedigree 1 1 1 1 1", "pedigree 5 5 5 5 5"
    apart = math.hypot(0.6 * sd(good, good), 0.4 * sd(poor, poor))
    assert sd(good, poor) == pytest.approx(apart, rel=0.05)


def test_monthly_bounds_add_up():
    drawn = leadlca.monte_carlo(
        study(monthly(uncertainty="uniform 80..140")), draws=4000, default_ranges=False
    ).footprints
    assert (drawn.min(), drawn.max()) == pytest.approx((0.4, 0.7), abs=0.002)


def test_assays_are_weighted_by_dry_mass_and_a_blank_takes_the_mean():
    def ore(period, amount, unit, moisture, grade):
        return row(period, "feed", "ore", amount, unit, origin="primary", **{"moisture %": moisture, "Pb %": grade})

    flows = [
        lead(),
        ore("2025-01", 1000, "t", 10, 50),
        ore("2025-02", 2e6, "kg", 20, 60),
        ore("2025-03", 500, "t", 4, None),
    ]
    result = calculate(study(flows, datasets=[factor("ore", 1, "t CO2e/t", per="Pb")]))
    assert result.footprint == pytest.approx((450 + 960) * (900 + 1600 + 480) / 2500 / 1000)
    assert "flows:5" in warned(result, "lacks this figure for 2025-03")[0]


def test_a_monthly_factor_weighs_by_each_process_own_use():
    processes = [{"process": name, "stage": "smelting"} for name in ("furnace", "kiln")]
    flows = [
        lead(),
        power("2025-01", 900),
        power("2025-02", 100),
        power("2025-03..2025-12", 0),
        row("2025", "product", "oxide", 1000, process="kiln", counterparty="a glassworks"),
    ]
    flows += [power(when, mwh, process="kiln") for when, mwh in (("2025-01", 100), ("2025-02", 300))]
    grid = [factor("power", 0.8, period="2025-01"), factor("power", 200, "g CO2e/kWh", period="2025-02")]
    result = calculate(study(flows, processes=processes, datasets=grid))
    assert result.products == pytest.approx({"lead": 0.72 + 0.02, "oxide": 0.08 + 0.06})


def test_a_shorter_period_goes_before_a_longer_one_and_a_blank_holds_elsewhere():
    grid = [factor("power", 0.1), factor("power", 0.4, period="2025-Q1"), factor("power", 1, period="2025-02")]
    assert calculate(study(monthly(), datasets=grid)).footprint == pytest.approx((9 * 0.1 + 2 * 0.4 + 1) / 12)
    yearly = calculate(study([lead(), power("2025", 1000)], datasets=grid))
    assert yearly.footprint == pytest.approx((9 * 0.1 + 2 * 0.4 + 1) / 12)
    assert warned(yearly, "taken as even")


def test_months_that_a_spreadsheet_turned_into_dates_are_months():
    grid = [factor("power", number / 10, period=datetime.date(2025, number, 1)) for number in range(1, 13)]
    assert calculate(study(monthly(), datasets=grid)).footprint == pytest.approx(0.65)


@pytest.mark.parametrize(
    ("grid", "words"),
    [
        ([factor("power", 1, period=month) for month in MONTHS[:-1]], "no row for 2025-12"),
        ([factor("power", 1, period="2024")], "no row for 2025-01"),
        ([factor("power", 1, period="2025-H1"), factor("power", 1, "t CO2e/t", period="2025-H2")], "does not convert"),
    ],
)
def test_a_factor_of_another_period_never_stands_in(grid, words):
    with pytest.raises(LeadlcaError, match=words):
        calculate(study(monthly(), datasets=grid))


def test_monthly_calorific_values_give_the_sum_of_the_months():
    flows = [lead(), row("2025-01", "fuel", "coal", 300), row("2025-02", "fuel", "coal", 100)]
    fuels = [
        {
            "period": period,
            "fuel": "coal",
            "unit": "t",
            "NCV GJ/unit": ncv,
            "carbon tC/GJ": carbon,
            "oxidation %": burnt,
        }
        for period, ncv, carbon, burnt in (("2025-01", 20, 0.026, 98), ("2025-02", 28, 0.03, 90))
    ]
    result = calculate(study(flows, fuels=fuels, datasets=[factor("coal", 0, "t CO2e/t")]))
    assert result.footprint == pytest.approx((300 * 20 * 0.026 * 0.98 + 100 * 28 * 0.03 * 0.9) * 44 / 12 / 1000)


def test_prices_are_averaged_over_time():
    flows = [lead(), power("2025", 1000), row("2025", "product", "matte", 1000)]
    prices = [
        {"item": "matte", "price": 1000, "unit": "USD/t"},
        {"item": "lead", "price": 9, "unit": "USD/t", "period": 2024},
    ]
    prices += [{"item": "lead", "price": p, "unit": "USD/t", "period": f"2025-H{n}"} for n, p in ((1, 2000), (2, 4000))]
    assert calculate(study(flows, prices=prices), allocation={"*": "economic"}).footprint == pytest.approx(0.5 * 0.75)


def test_a_dated_leg_carries_its_own_periods_cargo():
    flows = [
        lead(),
        *(row(m, "feed", "scrap", t, origin="post-consumer") for m, t in (("2025-01", 900), ("2025-02", 100))),
    ]
    legs = [
        {"process": "furnace", "flow": "scrap", "dataset": "lorry", "distance km": km, "period": period}
        for period, km in (("2025-01", 100), ("2025-02", 500), ("2024", 9000), (None, 10))
    ]
    result = calculate(study(flows, transport=legs, datasets=[factor("lorry", 0.1, "kg CO2e/tkm")]))
    assert result.footprint == pytest.approx((900 * 100 + 100 * 500 + 1000 * 10) * 0.1 / 1e6)


def test_missing_months_are_named():
    assert not warned(calculate(study(monthly())), "no row")
    assert warned(calculate(study(monthly()[2:])), "no rows for 2025-01")
    with pytest.raises(LeadlcaError, match="'furnace' works in 2025-12 with no row of 'power'"):
        calculate(study(monthly()[:-1]))
    quarters = [one for one in monthly() if int(one["period"][5:]) % 3 == 0]
    assert not warned(calculate(study(quarters)), "no row")
    assert warned(calculate(study(quarters[2:])), "no rows for 2025-01, 2025-02, 2025-03.")
    with pytest.raises(LeadlcaError, match="Both are counted"):
        calculate(study([*monthly(), power("2025", 1200)]))


@pytest.mark.parametrize(
    ("flows", "options", "words"),
    [
        ([lead("2023"), power("2023", 1)], {}, "no flows of 2025. The flows are of 2023"),
        (monthly(), {"year": 2019}, "no flows of 2019"),
        (monthly(), {"year": -1}, "no flows of -1"),
        ([lead(None), power(None, 1)], {"year": 2024}, "its rows have no period"),
        ([lead(), power(None, 1)], {}, "flows:3.*has no period"),
        ([lead(), power("2024-2025", 1)], {}, "only partly"),
    ],
)
def test_rows_of_the_wrong_period_are_refused(flows, options, words):
    with pytest.raises(LeadlcaError, match=words):
        calculate(study(flows), **options)


def test_a_financial_year_keeps_its_months_in_other_years():
    flows = [lead(m, 100) for m in ("2024-03", "2024-04")] + [power("2024-03", 100), power("2024-04", 300)]
    years = leadlca.trend(study(flows, {"period start": "2024-04-01"}))
    assert years.footprints == pytest.approx({2024: 0.5, 2025: 1.5})


def test_formulas_and_scenarios_reach_every_month():
    flows = [
        one | ({"amount": "100 * meter"} if one["flow"] == "power" and n > 11 else {})
        for n, one in enumerate(monthly())
    ]
    grid = [
        factor("power", 0.2, period="2025-H1"),
        factor("power", "0.8 * grid", period="2025-H2"),
        factor("wind", 0.01),
    ]
    parameters = [
        {"parameter": "meter", "value": 1, "uncertainty": "uniform 0.5..1.5"},
        {"parameter": "grid", "value": 1},
    ]
    scenarios = [{"scenario": "wind", "flow": "power", "column": "dataset", "value": "wind"}]
    plant = study(flows, datasets=grid, parameters=parameters, scenarios=scenarios)
    assert calculate(plant, parameters={"meter": 2, "grid": 0.5}).footprint == pytest.approx(0.1 + 0.4)
    assert calculate(plant, scenario="wind").footprint == pytest.approx(0.01)
    drawn = leadlca.monte_carlo(plant, draws=50, default_ranges=False)
    assert drawn.footprints == pytest.approx(0.1 + 0.4 * drawn.values.iloc[:, 0].to_numpy())


def test_a_scenario_that_sets_each_months_amount_is_warned_of():
    plant = study(monthly(), scenarios=[{"scenario": "less", "flow": "power", "value": 900}])
    assert warned(calculate(plant), "each of the 12 dated rows")


def test_a_dated_study_with_links_gives_each_grade_and_can_be_relinked(tmp_path):
    plant = leadlca.load(linked_study(tmp_path))
    once = calculate(plant, project="contract").footprint
    year, flows = plant.settings.year or 2025, plant.table("flows").to_dict("records")
    rows = [one | {"period": f"{year}-H{half}"} for half in (1, 2) for one in flows]
    dated = plant.with_settings(format=2, year=year).with_tables(flows=rows)
    assert leadlca.products(dated, draws=2, project="contract").footprints[plant.settings.product] == pytest.approx(
        once
    )
    assert leadlca.relink(dated, to="mains", project="contract").after == pytest.approx(once)


def test_months_that_are_pasted_twice_are_refused_as_a_block():
    with pytest.raises(leadlca.LeadlcaError) as raised:
        calculate(study([*monthly(), *monthly()[:6]]))
    (said,) = set(map(str, raised.value.problems))
    assert said.startswith("flows:26") and "6 rows from here to row 31 repeat those from row 2 to row 7" in said
