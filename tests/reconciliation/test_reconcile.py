"""`leadlca reconcile`, the key `reconcile`, and the suspect that a failed balance names."""

from collections import Counter

import openpyxl
import pytest

import leadlca
from leadlca.flowsheet.tracing import balances
from leadlca.lca.calculation import calculation
from leadlca.rules.system import purity
from scripts.benchmark.reconciliation import measured_plant, named_after_a_slip
from tests.checks.evidence import sketch
from tests.support import CASES, assert_holds, command, expected

MILL = CASES / "mill-balance"


def two_steps(made="900 t, Pb=100", used="900 t, Pb=100", *, slag="100 t, Pb=100", more="", **keys):
    text = f"""
        furnace: refining; feed, scrap, 1000 t, origin=post-consumer, Pb=100; electricity, power, 200 MWh
        waste, slag, {slag}; {more}; product, bullion, {made}
        kettle: casting; feed, bullion, {used}; electricity, power, 100 MWh; product, lead, 900 t, Pb=100"""
    return sketch("ila", text, **keys)


def figures(result):
    return {(figure.process, figure.flow, figure.column): figure for figure in result.figures}


def reasons(tables):
    return {(own.of.en, own.where.en): own.reason.en for own in leadlca.reconcile(tables.study()).left_open}


def refused(study):
    with pytest.raises(leadlca.LeadlcaError) as raised:
        leadlca.calculate(study)
    return raised.value.problems


@pytest.mark.parametrize("case", ["bypass-balance", "mill-balance"])
def test_the_reference_cases(case):
    found, wanted = command("reconcile", CASES / case, "--json").json(), expected(case)["reconcile"]
    reconciled = {f"{figure['flow']}: {figure['column']}": figure["reconciled"] for figure in found["figures"]}
    assert {key: reconciled[key] for key in wanted["reconciled"]} == pytest.approx(wanted["reconciled"], rel=1e-6)
    assert (found["chi2"], found["degrees"]) == (pytest.approx(wanted["chi2"]), wanted["degrees"])
    assert (found["passes"], found["suspects"][:1]) == ((True, []) if case == "mill-balance" else (False, ["x2"]))


def test_a_result_takes_the_reconciled_figures():
    assert_holds(expected("mill-balance")["run"], command("run", MILL, "--json").json())


def test_a_result_says_whether_it_is_reconciled():
    assert "are reconciled" in command("run", MILL).out
    assert "reconciled" not in command("run", "secondary-lead").out


def test_the_terminal_names_the_suspects_cell_and_says_what_moved():
    shown = " ".join(command("reconcile", CASES / "bypass-balance").out.split())
    assert "The likeliest gross error is the amount of 'x2' (flows.csv:3)." in shown
    assert "splitter x1 amount, t 110.50 103.24 -8.85" in shown  # (103.24 - 110.5) / 0.82


def test_ends_that_are_typed_alike_are_one_figure_whatever_their_units():
    study = two_steps("910 t, Pb=100", "910000 kg, Pb=100", reconcile="yes").study()
    bullion = figures(leadlca.reconcile(study))["furnace", "bullion", "amount"]
    assert len(bullion.cells) == 2 and bullion.sd == pytest.approx(9.1)
    made, used = (row.amount for row in calculation(study).study.flows if row.name == "bullion")
    assert (made, used) == pytest.approx((bullion.reconciled, 1000 * bullion.reconciled))


def test_ends_that_differ_a_little_are_two_readings_of_one_figure():
    result = leadlca.reconcile(two_steps(used="930 t, Pb=100").study())  # which the gate would refuse
    readings = [(1000 - 100, 10**2 + 1**2), (900, 9**2), (930, 9.3**2), (900, 9**2)]  # each with its variance
    mean = sum(value / variance for value, variance in readings) / sum(1 / variance for _, variance in readings)
    assert [figures(result)[at, "bullion", "amount"].reconciled for at in ("furnace", "kettle")] == pytest.approx(
        [mean] * 2
    )
    assert result.degrees == 3


def test_ends_far_apart_or_with_a_sale_are_not_tied():
    assert (
        reasons(two_steps(used="800 t, Pb=100"))["amount", "the stream 'bullion'"] == "Its two ends lie 11.1 % apart."
    )
    sold = leadlca.reconcile(two_steps("900 t, Pb=100, counterparty=a buyer", "880 t, Pb=100").study())
    assert [own.where.en for own in sold.balances] == ["'furnace'", "'kettle'"]


def test_a_balance_is_left_open_until_all_that_could_carry_the_element_is_assayed():
    assert reasons(two_steps(slag="100 t")) == {("Pb", "'furnace'"): "No Pb assay is given for 'slag'."}
    assert reasons(two_steps(more="material, tap water, 50 t; material, lime, 9 t")) == {}
    assert ("Pb", "'furnace'") in reasons(two_steps(more="material, lead oxide, 9 t"))


def test_a_row_with_no_room_for_the_element_needs_no_assay():
    assert ("Pb", "'furnace'") not in reasons(two_steps(more="credit, silver, 50 t, Ag=99"))  # room for 0.5 t of 1,000
    assert ("Pb", "'furnace'") in reasons(two_steps(more="credit, silver, 50 t, Ag=97"))
    assert reasons(two_steps(more="credit, polypropylene, 50 t; stock, bullion, 50 t, Pb=100")) == {}


def test_sulphur_is_balanced_only_with_its_gas():
    text = "roaster: smelting; feed, ore, 100 t, origin=primary, S=20; {}; product, calcine, 80 t, S=5"
    assert reasons(sketch("ila", text.format(""))) == {("S", "'roaster'"): "No row gives what leaves as gas."}
    found = leadlca.reconcile(sketch("ila", text.format("emission, SO2, ? t")).study())
    assert figures(found)["roaster", "SO2", "amount"].reconciled == pytest.approx(16 * 64.06 / 32.06)


@pytest.mark.parametrize(("reading", "power"), [(304, 303.67), (306, 306), (400, 400)])
def test_a_main_meter_is_balanced_only_where_its_rows_fill_it(reading, power):
    """The rows have 300 MWh. The balance has an sd of 2.33, so 4 MWh more may be error, and 6 are unmetered use."""
    tables = two_steps(reconcile="yes")
    meter = {"role": "electricity", "flow": "power", "amount": reading, "unit": "MWh", "uncertainty": "normal 0.22%"}
    plant = calculation(tables.study().with_tables(meters=[meter])).sheet.plant
    assert sum(row.amount for row in plant.flows if row.name == "power") == pytest.approx(power, abs=0.01)
    assert plant.meters[0].row.amount == pytest.approx(power, abs=0.01)  # 304 - 4 × 0.669² / (0.669² + 2² + 1²)


def test_no_assay_passes_the_whole():
    result = leadlca.reconcile(two_steps("880 t, Pb=99.99", "880 t, Pb=99.99", slag="100 t, Pb=10").study())
    assert all(figure.reconciled <= 100 for figure in result.figures if figure.unit == "%")


def test_the_main_assay_leaves_room_for_the_others():
    bullion = "880 t, Pb=98.5, Sb=1.45"
    found = figures(leadlca.reconcile(two_steps(bullion, bullion, slag="100 t, Pb=10").study()))
    lead = found["furnace", "bullion", "Pb %"]
    assert lead.sd == pytest.approx(100 - 98.5 - 1.45)
    assert 98.5 < lead.reconciled <= 98.55 + 1e-9


def test_a_minor_assay_does_not_take_its_row_past_the_whole():
    def bullion(antimony):
        text = f"""
            furnace: refining; feed, scrap, 1000 t, origin=post-consumer, Pb=98.5, Sb={antimony}
            electricity, power, 200 MWh; product, lead, 1000 t, Pb=98.54, Sb=1.45"""
        result = leadlca.reconcile(sketch("ila", text).study())
        assert result.passes
        return [figures(result)["furnace", "lead", f"{symbol} %"].reconciled for symbol in ("Pb", "Sb")]

    # Alone, antimony would meet its feed's assay nearly half way, at about 1.47 %.
    lead, antimony = bullion(1.49)
    assert (lead + antimony, antimony > 1.45) == (pytest.approx(100, abs=1e-9), True)
    assert sum(bullion(1.41)) < 99.99


def test_an_unmeasured_amount_needs_the_key_and_a_balance():
    study = leadlca.load(MILL)
    (error,) = refused(study.with_settings(reconcile=None))
    assert (error.cell.line, error.remedy.en) == ("flows.csv:5", "Enter the amount, or set the key 'reconcile' to yes.")
    (error,) = refused(study.with_values("flows", where={"flow": "power"}, values={"amount": "？"}))
    assert (error.cell.line, error.id) == ("flows.csv:6", "unmeasured")
    (error,) = refused(
        two_steps("1100 t, Pb=100", "1100 t, Pb=100", slag="? t, Pb=100", reconcile="yes")
        .change("flows", "lead", amount=1100)
        .study()
    )
    assert error.id == "reconciled-negative"


def test_an_unmeasured_end_of_a_stream_takes_the_other_end():
    found = figures(leadlca.reconcile(two_steps(used="? t, Pb=100", slag="? t, Pb=100").study()))
    assert [
        found["kettle", "bullion", "amount"].reconciled,
        found["furnace", "slag", "amount"].reconciled,
    ] == pytest.approx([900, 100])


def test_a_main_meter_gives_the_one_row_that_has_no_sub_meter():
    study = (
        two_steps(reconcile="yes")
        .study()
        .with_values("flows", where={"flow": "power", "process": "kettle"}, values={"amount": "?"})
    )
    study = study.with_tables(meters=[{"role": "electricity", "flow": "power", "amount": 450, "unit": "MWh"}])
    assert [row.amount for row in calculation(study).study.flows if row.name == "power"] == pytest.approx([200, 250])
    assert leadlca.monte_carlo(study, draws=200).redrawn == 0


def test_a_scenario_is_reconciled_afresh_and_may_not_scale_what_is_unmeasured():
    def changed(flow):
        row = {"scenario": "less", "process": "mill", "flow": flow, "value": "-2 %"}
        return leadlca.load(MILL).with_tables(scenarios=[row])

    sheet = calculation(changed("ore"), scenario="less").sheet
    assert sheet.reconciliation.figures[0].typed == pytest.approx(1003000 * 0.98)
    assert all(balance.closes(1e-6) for balance in balances(sheet, "Pb"))
    with pytest.raises(leadlca.LeadlcaError, match="changes nothing"):
        leadlca.calculate(changed("tailings"), scenario="less")


def test_a_month_cannot_be_unmeasured():
    study = leadlca.load(MILL)
    rows = [
        row | {"period": half} for row in study.table("flows").to_dict("records") for half in ("2025-H1", "2025-H2")
    ]
    (error,) = refused(study.with_tables(flows=rows))
    assert error.id == "unmeasured" and "one row for the period" in error.remedy.en


def test_an_unmeasured_amount_survives_a_conversion(tmp_path):
    copy = leadlca.convert(leadlca.convert(MILL, tmp_path / "mill.xlsx"), tmp_path / "again")
    assert leadlca.calculate(copy).footprint == pytest.approx(expected("mill-balance")["run"]["footprint"])


def test_a_misplaced_row_is_refused_and_not_left_out_of_its_balance():
    study = leadlca.load(MILL).with_values("flows", where={"flow": "tailings"}, values={"process": "mil"})
    with pytest.raises(leadlca.LeadlcaError, match="'mil'"):
        leadlca.reconcile(study)


def test_dated_rows_and_formulas_move_in_proportion():
    study = leadlca.load(MILL)
    ore, *others = study.table("flows").to_dict("records")
    halves = [ore | {"amount": "milled / 2", "period": period} for period in ("2025-H1", "2025-H2")]
    rows = [*halves, *(row | {"period": "2025"} for row in others)]
    study = study.with_tables(parameters=[{"parameter": "milled", "value": 1003000}], flows=rows)
    solved = calculation(study)
    assert solved.footprint == pytest.approx(expected("mill-balance")["run"]["footprint"])
    assert [part.amount for part in solved.study.flows[0].parts] == pytest.approx([1000974.53 / 2] * 2)
    where = {"table": "parameters", "column": "value", "where": {"parameter": "milled"}}
    swept = leadlca.sweep(study, **where, values=[990_000, 1_020_000])["footprint"]
    one_by_one = [leadlca.calculate(study, parameters={"milled": t}).footprint for t in (990_000, 1_020_000)]
    assert list(swept) == pytest.approx(one_by_one)


def test_a_supplier_is_reconciled_within_its_buyer():
    tables = sketch(
        "ila", "works: smelting; feed, concentrate, 10 t, origin=primary; electricity, power, 5 MWh; product, lead, 5 t"
    )
    tables.add("datasets", "concentrate,,", file=str(MILL))
    (line,) = (part for part in calculation(tables.study()).lines if part.line.flow.name == "concentrate")
    assert line.value == pytest.approx(2 * expected("mill-balance")["run"]["footprint"])


def test_the_report_and_the_audit_workbook_have_it(tmp_path):
    leadlca.write_report(MILL, tmp_path / "report.html")
    assert "834,384" in (tmp_path / "report.html").read_text("utf-8").partition("What moved")[2]
    leadlca.write_report(MILL, tmp_path / "audit.xlsx")
    rows = [row for row in openpyxl.load_workbook(tmp_path / "audit.xlsx")["Inputs"].values if "mill: ore" in row]
    assert rows[0][2] == pytest.approx(1000974.53) and "reconciled; typed as 1,003,000" in " ".join(map(str, rows[0]))


def test_the_shipped_model_closes_and_conforms():
    assert all(balance.closes(1e-6) for balance in balances(calculation("ledger-lead").sheet, "Pb"))
    assert command("check", "ledger-lead").status == 0


def slipped(times):
    tables = measured_plant(3, 3, noise=0)
    for row in (row for row in tables["flows"] if row["flow"] == "metal 1"):
        row["amount"] *= times
    return leadlca.Study.from_tables(**tables)


def test_an_impossible_balance_names_the_suspect_and_can_be_reconciled():
    errors = refused(slipped(1.3))
    assert errors and all("gross error is the amount of 'metal 1'" in error.remedy.en for error in errors)
    assert leadlca.reconcile(slipped(1.3)).suspects[0] == "metal 1"
    result = leadlca.calculate(slipped(1.3).with_settings(reconcile="yes"))
    assert result.provisional and "reconciliation" in [doubt.id for doubt in result.doubts]


@pytest.mark.parametrize("reconcile", ["yes", "no"])
def test_check_says_when_a_balance_closes_on_reconciled_figures(reconcile):
    findings = leadlca.check(two_steps(reconcile=reconcile).study()).findings
    said = {"reconciled figures" in found.cause.en for found in findings if found.check == "metal-balance"}
    assert said == {reconcile == "yes"}


def test_a_failed_balance_in_check_names_the_suspect():
    study = two_steps().change("flows", "lead", amount=830).study()
    failed = [
        found for found in leadlca.check(study).findings if found.status == "fail" and found.check == "metal-balance"
    ]
    assert failed and "gross error is the amount of 'lead'" in failed[0].remedy.en


def test_a_sound_study_is_not_reconciled(monkeypatch):
    monkeypatch.setattr("leadlca.rules.elements.reconciliation.reconciled", None)
    assert command("check", "primary-lead").status == 0


def test_a_gross_error_in_a_random_plant_is_mostly_named_first():
    found = sum((named_after_a_slip(seed, 0.5) for seed in range(20)), Counter())
    # Half of a small slag hides in the error of the feed, and two assays of one balance cannot be told apart.
    assert found["failed"] >= 15 and found["first"] >= 10 and found["three"] >= 15


def test_a_result_stands_for_its_study_as_typed_and_its_options():
    study = leadlca.load(MILL).with_tables(parameters=[{"parameter": "milled", "value": 1003000}])
    study = study.with_values("flows", where={"flow": "ore"}, values={"amount": "milled"})
    found = leadlca.reconcile(leadlca.calculate(study, parameters={"milled": 990_000}))
    assert figures(found)["mill", "ore", "amount"].typed == 990_000


def test_a_concentrate_that_is_assayed_in_full_keeps_the_error_of_its_richest_assay():
    text = """
        furnace: smelting; feed, concentrate, 10000 t, origin=waste, Pb=60, S=20, Fe=10, Zn=10
        waste, slag, 3000 t, Pb=2; product, lead, 5700 t, Pb=99"""
    found = leadlca.reconcile(sketch("ila", text).study())
    assert found.passes and figures(found)["furnace", "concentrate", "Pb %"].sd == pytest.approx(0.02 * 60)


def test_a_products_purity_is_the_laboratorys_and_not_the_balances():
    text = """kettle: refining; feed, scrap, 1000 t, origin=post-consumer, Pb=90; electricity, power, 200 MWh
        product, lead, 1000 t, Pb=91"""
    system = calculation(sketch("ila", text, reconcile="yes").study()).system
    assert system.product_rows[0].assays["Pb"] < 0.91 and purity(system) == pytest.approx(91)


@pytest.mark.parametrize("reconcile", ["yes", "no"])
def test_an_export_with_parameters_says_that_it_is_reconciled_only_once(tmp_path, reconcile):
    tables = two_steps(reconcile=reconcile).change("flows", "furnace,power", amount="mwh")
    study = tables.put("parameters", {"parameter": "mwh", "value": 200}).study()
    written = leadlca.write_export(study, tmp_path / "plant.xlsx", to="brightway-excel")
    assert ("reconciled-once" in [found.id for found in written.findings]) == (reconcile == "yes")
