"""Main meters, and the allocation of heat and power."""

import numpy as np
import openpyxl
import pytest

import leadlca
from leadlca.analysis.tornado import levers
from leadlca.flowsheet.amounts import amount
from leadlca.lca.calculation import calculation
from leadlca.lca.model import Model
from tests.books.books import doubts, factor, plant, power, refused, row, tonnes
from tests.engagement import works as dated
from tests.export.test_audit import footprint

HALVES = ("2025-H1", "2025-H2")


def meter(amount, **more):
    return {"role": "electricity", "flow": "power", "amount": amount, "unit": "MWh", **more}


def works(flows, meters, *, site=None, **more):
    processes = [
        {"process": "furnace", "stage": "smelting", "site": site and "north"},
        {"process": "filter 2", "stage": "utilities", "serves": "furnace", "site": site},
        {"process": "site", "stage": "utilities", "serves": "furnace", "site": site},
    ]
    return plant(flows, processes=processes, **({"meters": meters} if meters else {}), **more)


def by_process(study):
    return {name: 1000 * value for name, value in leadlca.calculate(study).to_dict()["processes"].items() if value}


ROWS = [power(600), power(200, "filter 2")]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({}, {"furnace": 375, "filter 2": 125}),
        ({"amount": 1, "unit": "GWh"}, {"furnace": 375, "filter 2": 125}),
        ({"spread": "furnace 10 + filter 2 60 % + site 30"}, {"furnace": 310, "filter 2": 160, "site": 30}),
        ({"spread": "filter 2"}, {"furnace": 300, "filter 2": 200}),
        ({"dataset": "coal power"}, {"furnace": 450, "filter 2": 150}),
        ({"amount": 792}, {"furnace": 297, "filter 2": 99}),
        ({"amount": 800}, {"furnace": 300, "filter 2": 100}),
    ],
)
def test_what_the_rows_leave_is_spread(cells, expected):
    factors = [factor("power", 0.5, "t CO2e/MWh"), factor("coal power", 1, "t CO2e/MWh")]
    assert by_process(works(ROWS, [meter(1000) | cells], datasets=factors)) == pytest.approx(expected)


def test_the_rest_stands_as_lines_of_its_own():
    lines = leadlca.calculate(works(ROWS, [meter(1000)])).to_dict()["contributions"]
    rest = [line for line in lines if line["id"] == "unmetered"]
    assert [line["value"] for line in rest] == pytest.approx([0.075, 0.025])
    assert all("meters:2" in line["cells"] for line in rest)


def test_a_meter_feeds_its_own_site():
    assert by_process(works(ROWS, [meter(300, site="south")], site="south")) == pytest.approx(
        {"furnace": 300, "filter 2": 150}
    )


@pytest.mark.parametrize(
    ("meters", "words"),
    [
        ([meter(780)], "exceed their main meter by over 2 %"),
        ([meter(1000, flow="electricity")], "Did you mean 'power'?"),
        ([meter(1000, site="east")], "No process is at the site"),
        ([meter(1000, unit="t")], "The meter is in t"),
        ([meter(1000, spread="furnace 60 + site 30")], "add up to 90 %"),
        ([meter(1000, spread="furnance 100")], "Did you mean 'furnace'?"),
        ([meter(1000), meter(1000)], "of the same days"),
        ([meter(1000, period="2025"), meter(90, period="2025-03")], "of the same days"),
        ([meter(1000, period="2025-01..2025-11")], "no reading for 2025-12"),
    ],
)
def test_a_meter_that_does_not_fit_is_an_error(meters, words):
    assert words in refused(works(ROWS, meters))


def test_a_row_with_no_data_set_is_told_that_of_its_meter():
    study = works(ROWS, [meter(1000, dataset="contract")], datasets=[factor("contract", 0.5, "t CO2e/MWh")])
    assert "write 'contract' here too" in refused(study)


def test_power_with_a_chinese_name_is_offered_its_grid_in_chinese():
    assert "'中国电网'" in refused(plant([row("electricity", "厂用电", 100, "MWh")], {"country": "CN"}))


def test_the_rest_is_spread_and_priced_period_by_period():
    # The first half leaves 100, all to the furnace. The second leaves 400, half to each.
    flows = [power(100, period=HALVES[0]), power(0, "filter 2", period=HALVES[0])]
    flows += [power(100, name, period=HALVES[1]) for name in ("furnace", "filter 2")]
    more = {
        "output": [row("product", "lead", 500, period=half) for half in HALVES],
        "datasets": [
            factor("power", value, "t CO2e/MWh", period=half) for value, half in zip((1, 2), HALVES, strict=True)
        ],
    }
    readings = [meter(200, period=HALVES[0]), meter(600, period=HALVES[1])]
    assert by_process(works(flows, readings, **more)) == pytest.approx({"furnace": 200 + 600, "filter 2": 600})
    readings[0]["amount"] = 90
    assert "That is in 2025-01..2025-06" in refused(works(flows, readings, **more))


def test_dated_readings_beside_a_years_rows_take_the_factor_of_their_dates():
    factors = [factor("power", value, "t CO2e/MWh", period=half) for value, half in zip((1, 2), HALVES, strict=True)]
    readings = [meter(200, period=HALVES[0]), meter(800, period=HALVES[1])]
    assert tonnes(works(ROWS, readings, datasets=factors)) == 200 + 2 * 800


def test_a_bill_that_straddles_the_year_counts_by_its_days():
    readings = [meter(200, period="2024-12-22..2025-01-10"), meter(900, period="2025-01-11..2025-12-31")]
    assert tonnes(works(ROWS, readings)) == 500


def test_a_bill_may_begin_on_the_day_on_which_the_last_one_ends():
    readings = [meter(400, period="2025-01-01..2025-07-01"), meter(600, period="2025-07-01..2025-12-31")]
    assert tonnes(works(ROWS, readings)) == 500
    readings[1]["period"] = "2025-06-30..2025-12-31"
    assert "of the same days" in refused(works(ROWS, readings))


def test_a_reading_without_bounds_adds_its_amount_to_those_of_the_others():
    readings = [meter(900, period=HALVES[0], uncertainty="uniform 800..1100"), meter(100, period=HALVES[1])]
    (main,) = calculation(works(ROWS, readings)).sheet.plant.meters
    assert (main.row.uncertainty.low, main.row.uncertainty.high) == (800 + 100, 1100 + 100)


@pytest.mark.parametrize("first", [None, "normal 1%"])
def test_the_uncertainty_of_a_later_reading_is_not_passed_over(first):
    readings = [meter(900, period=HALVES[0], uncertainty=first), meter(100, period=HALVES[1], uncertainty="normal 5%")]
    with pytest.raises(leadlca.LeadlcaError, match=r"(?s)column uncertainty.*differs from the meter's first row"):
        leadlca.calculate(works(ROWS, readings))


def test_rounding_leaves_nothing_unmetered():
    (main,) = calculation(works([power(0.1), power(0.2, "filter 2")], [meter(0.3)])).sheet.plant.meters
    assert [line.amount for line in main.lines] == [0, 0]


def test_what_one_half_year_leaves_and_the_other_lacks_keeps_its_factor(tmp_path):
    more = {
        "output": [row("product", "lead", 500, period=half) for half in HALVES],
        "datasets": [factor("power", 1 + at, "t CO2e/MWh", period=half) for at, half in enumerate(HALVES)],
    }
    readings = [meter(504, period=HALVES[0]), meter(520, period=HALVES[1])]
    flows = [power(512, period=half) for half in HALVES]
    study = works(flows, readings, **more)
    assert tonnes(study) == pytest.approx(504 + 2 * 520)
    leadlca.write_report(study, tmp_path / "audit.xlsx")
    assert footprint(openpyxl.load_workbook(tmp_path / "audit.xlsx", data_only=True)) == pytest.approx(1.544)


@pytest.mark.parametrize(("first", "second"), [(600, 650), (504, 520)])  # in the latter the half-years cancel
def test_a_reading_that_is_drawn_takes_the_factor_of_its_own_period(first, second):
    more = {
        "output": [row("product", "lead", 500, period=half) for half in HALVES],
        "datasets": [factor("power", 1 + at, "t CO2e/MWh", period=half) for at, half in enumerate(HALVES)],
        "parameters": [{"parameter": "extra", "value": 0, "uncertainty": "uniform 0..80"}],
    }
    readings = [meter(f"{first} + extra", period=HALVES[0]), meter(second, period=HALVES[1])]
    solved = calculation(works([power(512, period=half) for half in HALVES], readings, **more))
    drawn = Model(solved, list(map(amount, solved.study.parameters))).evaluate(np.array([[0.0, 80.0]]))
    assert 1000 * drawn.footprints == pytest.approx([first + 2 * second, first + 80 + 2 * second])
    assert not [swing for swing in levers(Model(solved, [])) if "unmetered" in swing.label.en]


def test_what_an_annual_meter_leaves_follows_its_rows_periods_in_a_draw():
    """The halves have the factors 1 and 2, and share the 1,000 MWh as 200 : 200, or as 600 : 200."""
    more = {
        "output": [row("product", "lead", 500, period=half) for half in HALVES],
        "datasets": [factor("power", 1 + at, "t CO2e/MWh", period=half) for at, half in enumerate(HALVES)],
        "parameters": [{"parameter": "extra", "value": 0, "uncertainty": "uniform 0..400"}],
    }
    rows = [power("200 + extra", period=HALVES[0]), power(200, period=HALVES[1])]
    solved = calculation(works(rows, [meter(1000)], **more))
    drawn = Model(solved, list(map(amount, solved.study.parameters))).evaluate(np.array([[0.0, 400.0]]))
    assert 1000 * drawn.footprints == pytest.approx([500 + 2 * 500, 750 + 2 * 250])


def test_a_contracts_volume_is_not_stretched_over_what_is_unmetered():
    factors = [
        factor("power", 0.5, "t CO2e/MWh"),
        factor("power", 0, "t CO2e/MWh", period="2025", **{"volume MWh": 400}),
    ]
    for readings in ([meter(1000)], [meter(300, period=HALVES[0]), meter(700, period=HALVES[1])]):
        assert tonnes(works(ROWS, readings, datasets=factors)) == (1000 - 400) * 0.5


def test_a_saving_moves_the_meter_too():
    change = [{"scenario": "less", "process": "furnace", "flow": "power", "value": "-50 %"}]
    assert tonnes(works(ROWS, [meter(1000)], scenarios=change), scenario="less") == 350


def test_the_reading_and_not_its_parts_sets_the_spread_of_the_draws():
    flows = [power(600, uncertainty="normal 5%"), power(200, "filter 2")]
    factors = [factor("power", 0.5, "t CO2e/MWh", uncertainty="normal 0%")]
    study = works(flows, [meter(1000, uncertainty="normal 1%")], datasets=factors)
    assert leadlca.monte_carlo(study, draws=2000, seed=1).sd == pytest.approx(0.005, rel=0.06)


def test_a_meter_gives_its_reading_and_parts_as_expressions():
    (main,) = calculation(works(ROWS, [meter(1, unit="GWh")])).sheet.plant.meters
    assert [main.reading.value, *(part.value for part in main.parts.values())] == pytest.approx([1, 0.6, 0.2])


def test_power_under_another_name_is_a_doubt():
    flows = [*ROWS, row("electricity", "electricity", 150, "MWh", dataset="power")]
    assert "beside-meter/power" in doubts(works(flows, [meter(1000)]))


def test_a_row_that_looks_like_a_main_meter_has_two_readings():
    assert "move it to the table 'meters'" in refused(works([*ROWS, power(1150, "site")], None))
    assert tonnes(works([*ROWS, power(1150, "site", reason="lighting and cranes")], None)) == 975
    assert tonnes(works([*ROWS, power(100, "site")], None)) == 450


def chp(first, second, **cells):
    """The example of oemof-thermal: 0.3 of power and 0.5 of heat for 200 emitted. The lead takes all the first."""
    processes = [
        {"process": "furnace", "stage": "smelting"},
        {"process": "chp", "stage": "utilities", "allocation": "efficiency"},
    ]
    flows = [
        row("material", "soda", 200, process="chp"),
        row("product", first, 300, "MWh", "chp", **{"efficiency %": cells.get("first_at")}),
        row("product", second, 500, "MWh", "chp", counterparty="a town", **{"efficiency %": cells.get("second_at")}),
        row("electricity", first, 300, "MWh"),
    ]
    return plant(flows, processes=processes)


def test_allocation_by_efficiency():
    assert tonnes(chp("own", "sold", first_at=52.5, second_at=82)) == 96.755162
    assert tonnes(chp("own", "steam")) == 200 * (300 / 35) / (300 / 35 + 500 / 80)
    assert "'sold' has no efficiency" in refused(chp("own", "sold"))


def test_the_tornado_takes_a_contracts_volume_on_a_main_meter():
    datasets = [dated.factor("power", 0.1, **{"volume MWh": 500}), dated.factor("power", 0.5)]
    meters = [{"role": "electricity", "flow": "power", "amount": 1000, "unit": "MWh"}]
    plant = dated.study([dated.lead(None), dated.power(None, 800)], datasets=datasets, meters=meters)
    highest = leadlca.sensitivity(plant).levers["high"].max()
    assert highest == pytest.approx((500 * 0.1 + 600 * 0.5) / 1000)


@pytest.mark.parametrize("second", [280, "?"])
def test_a_contracts_volume_is_taken_from_the_reconciled_amounts(second):
    datasets = [dated.factor("power", 0.1, **{"volume MWh": 500}), dated.factor("power", 0.5)]
    processes = [
        {"process": "furnace", "stage": "smelting"},
        {"process": "fan", "stage": "utilities", "serves": "furnace"},
    ]
    flows = [dated.lead(None), dated.power(None, 700), dated.power(None, second, process="fan")]
    plant = dated.study(flows, {"reconcile": "yes"}, datasets=datasets, processes=processes, meters=[meter(1000)])
    used = 1000 - 20 * 10**2 / (10**2 + 7**2 + 2.8**2) if second == 280 else 1000
    assert leadlca.calculate(plant).footprint == pytest.approx((500 * 0.1 + (used - 500) * 0.5) / 1000)
    assert leadlca.sensitivity(plant).levers["high"].max() > leadlca.calculate(plant).footprint


@pytest.mark.parametrize(
    ("site", "english", "chinese"), [(None, "main meter", "总表"), ("south", "south meter", "south 总表")]
)
def test_the_tornado_names_a_meter_in_the_readers_language(site, english, chinese):
    study = works([power(200, "filter 2")], [meter(1000, site=site)], site=site)
    labels = {swing.label.en: swing.label("zh") for swing in leadlca.sensitivity(study, sobol=False).swings}
    assert labels[f"{english}: power (amount)"] == f"{chinese}：power（数量）"


def test_the_chinese_audit_workbook_names_a_meter_in_chinese(tmp_path):
    leadlca.write_report(works(ROWS, [meter(1000)]), tmp_path / "audit.xlsx", lang="zh")
    items = [row[1] for row in openpyxl.load_workbook(tmp_path / "audit.xlsx")["输入数据"].iter_rows(values_only=True)]
    assert "总表：power" in items
