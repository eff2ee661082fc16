"""Each sentence of a report follows from the study's data."""

import functools
from pathlib import Path

import openpyxl
import pytest

import leadlca
from leadlca.analysis.method_choices import method_choices
from leadlca.lca.calculation import calculation
from leadlca.lca.localising import localised
from leadlca.lca.model import Model
from leadlca.present.document import Bullets, Facts, KeyFigures, Paragraph, ResultTable, say
from leadlca.report import statement, writing
from leadlca.report.outline import assemble
from leadlca.report.sections import analyses
from tests.books import books
from tests.chain.plants import FAULTS as CHAIN
from tests.chain.plants import beside, fault
from tests.engagement import works
from tests.export.test_catenax import complete
from tests.plants import case, smelter, with_parameters
from tests.report.reading import plain, read
from tests.support import command
from tests.view.serving import adjustable

FAULTS = Path(__file__).with_name("studies")
NDRC, CNIA, ZINC = (FAULTS / name for name in ("ndrc", "cnia", "zinc"))
STANDARDS = [(NDRC, "ndrc"), (CNIA, "cnia"), (CNIA, "ila"), (ZINC, "zinc"), ("tin-ingot", "tin")]


def words(blocks, lang="en"):
    """The text of a document, with a table's cells between bars."""
    rows = []
    for block in blocks:
        match block:
            case Paragraph():
                rows.append([block.text])
            case Bullets():
                rows += ([item] for item in block.items)
            case Facts():
                rows += block.rows
            case KeyFigures():
                rows += block.items
            case ResultTable():
                rows += [[block.caption], block.columns, *block.rows, *block.totals, [block.note]]
    return "\n".join(plain("|".join(say(cell, lang) for cell in row)).replace("₂", "2") for row in rows)


def blocks_of(study, customer=False, **options):
    subject = writing.subject_of(calculation(study, **options), "en", draws=20, customer=customer)
    return assemble(subject, writing.outline_of(subject.profile)).blocks


shared_blocks = functools.cache(blocks_of)


def told(study, lang="en", **options):
    return words(shared_blocks(study, **options), lang)


def stated(study, lang="en", **options):
    return words(statement._blocks(writing.customer_subject(study, calculation(study, **options), lang)), lang)


@pytest.mark.parametrize("customer", [False, True])
def test_no_other_companys_report_is_the_reason_for_an_allocation(customer):
    for lang, reason in (("en", "sets no rule for co-products"), ("zh", "未规定共生产品的分配方法")):
        text = told(NDRC, lang, customer=customer)
        assert reason in text
        assert "2.2.5" not in text


def test_a_general_rule_is_not_called_a_recommendation_for_the_stage():
    assert "puts physical relationships before economic ones" in told(ZINC)
    assert "recommends it for this stage" not in told(ZINC)


def test_mining_inside_a_bought_concentrate_is_not_said_to_add_nothing():
    study = leadlca.load(ZINC)
    text = words(blocks_of(study, standard="tin"))
    assert "The mining and other steps behind 混合铅锌精矿 lie inside its data set" in text
    assert "add nothing to this product's footprint: Mining" not in text
    assert "lie inside its data set" in plain(command("run", ZINC, "--standard", "tin").out)


def test_gases_that_the_fuel_factors_lack_are_called_uncounted():
    for study in (ZINC, CNIA):
        assert "lack CH₄ and N2O: any such emission from burning them is not counted" in told(study)
    assert "lack CH₄" not in told(CNIA, standard="ila")  # the IPCC's defaults have both
    assert "lack CH₄" not in told(NDRC)  # counts CO2 alone


def test_no_finding_says_that_a_coal_fired_plant_emits_no_methane():
    assert "own emissions have no CH₄" not in told(ZINC, standard="tin")


def test_a_row_of_a_subdivided_process_is_not_called_missing():
    assert "No row was found for: wastewater" not in told(CNIA)


def test_a_study_that_conforms_is_not_said_to_lack_evidence():
    study = leadlca.load(NDRC).with_values("flows", where={"process": "包装", "role": "feed"}, values={"Pb %": None})
    text = words(blocks_of(study))
    assert "The study conforms to" in text
    assert "Evidence is missing on" not in text
    assert "Points on metal balance that the standard does not require remain open" in text


@pytest.mark.parametrize("customer", [False, True])
@pytest.mark.parametrize(("study", "standard"), STANDARDS[:4])
def test_a_subdivided_process_is_explained(study, standard, customer):
    text = told(study, standard=standard, customer=customer)
    assert "The plant is subdivided. The inputs, emissions and credits of 制酸" in text
    assert "\n制酸|硫酸|" in text


def test_an_undivided_plant_has_no_word_of_subdivision():
    assert "The plant is subdivided" not in told("yuguang-2019")
    assert "Total of the whole plant" not in told("yuguang-2019")


def test_the_emissions_account_adds_up_to_the_whole_plant():
    power = (15_000 + 7_000) * 0.5271  # MWh of the acid plant and the fumer
    coal = 21_000 * 19.57 * 0.0261 * 0.93 * 44 / 12
    text = told(NDRC)
    assert f"borne by other products: 制酸, 烟化|{power + coal:,.2f}" in text
    assert f"Total of the whole plant|{leadlca.calculate(NDRC).total_t:,.2f}" in text
    before_packaging = 118_886.78 - 90 * 42.652 * 0.0202 * 0.98 * 44 / 12
    assert f"The other {before_packaging * 4_400 / 208_400:,.1f}" in text  # the anode slime's


@pytest.mark.parametrize(("study", "standard"), STANDARDS)
def test_typed_reasons_are_printed_but_not_for_customers(study, standard):
    typed = leadlca.load(study).with_values("flows", where={"role": "fuel"}, values={"reason": "meter 7 failed"})
    assert "meter 7 failed" in words(blocks_of(typed, standard=standard))
    assert "meter 7 failed" not in words(blocks_of(typed, standard=standard, customer=True))


@pytest.mark.parametrize(("study", "standard"), STANDARDS[:4])
def test_the_authors_texts_are_labelled(study, standard):
    text = told(study, standard=standard, customer=False)
    assert "Assumptions (author's text): 运距按合同地址计。" in text
    assert "Missing data (author's text): 无缺失数据。" in text
    assert "（编制人陈述）：运距按合同地址计。" in told(study, "zh", standard=standard, customer=False)


def test_a_recycled_content_of_zero_is_printed():
    for text in (told(ZINC), told(ZINC, customer=True), stated(ZINC)):
        assert "Recycled content|0.0 %" in text


def test_a_buyer_of_recycled_bullion_is_not_said_to_have_no_recycled_metal():
    flows = [
        works.lead(**{"Pb %": 100}),
        works.row("2025", "feed", "bullion", 1000, dataset="bullion", **{"Pb %": 100}),
    ]
    text = told(works.study(flows, datasets=[{"dataset": "bullion", "file": str(CHAIN / "stock")}]))
    assert "The recycled content of lead is 100.0 %" in text
    assert "0 %: none of its Pb enters the works as scrap or waste" in text


@pytest.mark.parametrize("weight", [0, 0.5])
def test_biogenic_co2_is_said_to_be_apart_only_where_it_is(weight):
    """1,000 t of lead, with 500 t CO2e from power and 200 t of biogenic CO2."""
    flows = [works.lead(), works.power("2025", 1000), works.row("2025", "emission", "CO2 biogenic", 200)]
    plant = works.study(flows, datasets=[works.factor("power", 0.5, **{"CH4 share %": 0, "N2O share %": 0})])
    gwp = {"CO2": 1, "CH4": 30, "N2O": 273, "CO2 biogenic": weight}
    result, text = leadlca.calculate(plant, gwp=gwp), words(blocks_of(plant, gwp=gwp))
    assert (result.footprint, result.of_which_biogenic_co2) == pytest.approx((0.5 + 0.2 * weight, 0.2 * weight))
    for apart in ("Biogenic CO2, apart", "not in the footprint", "reported apart from the footprint"):
        assert (apart in text) == (not weight)
    assert ("Of which biogenic CO2|0.100" in text) == bool(weight)
    assert ("and not its uptake by plants. That is 0.100" in stated(plant, gwp=gwp)) == bool(weight)


def test_a_report_ranks_a_flow_whole_and_gives_its_main_meter():
    """The meter's 1,000 MWh are 500 t CO2e, of 900 t. Each of its parts is smaller than the soda's 400 t."""
    flows = [books.power(300, id="east"), books.power(300, id="west"), books.row("material", "soda", 400)]
    text = told(books.plant(flows, meters=[{"role": "electricity", "flow": "power", "amount": 1000, "unit": "MWh"}]))
    assert "By flow, the largest parts are supply of power (55.6 %) and supply of soda (44.4 %)" in text
    assert "Main meter: power|1,000|600|400|MWh".lower() in text.lower()


def test_a_report_lists_what_a_ledger_ignores(tmp_path):
    lines = ["2025-03-01;A1;C1;400;t", "2025-04-01;OX;C1;360;t", "2025-05-01;OX;C2;40;t", "2024-05-01;OX;C2;7;t"]
    plant = books.booked(tmp_path, lines, ledger={"ignore": "O*"})
    full, short = (words(blocks_of(plant, customer)) for customer in (False, True))
    assert "buys|OX|400|t" in full and "OX" not in short
    assert all("The study ignores some items of the plant's ledgers" in text for text in (full, short))
    assert "ignores" not in told(books.booked(tmp_path, lines[:1]))


def test_a_fuels_density_is_given_where_its_volume_rests_on_it():
    gas = {"fuel": "gas", "unit": "t", "NCV GJ/unit": 48, "CO2 kg/GJ": 56, "density kg/m3": 0.8125}
    for amount, unit in ((100_000, "m3"), (81.25, "t")):
        plant = books.plant([books.row("fuel", "gas", amount, unit)], fuels=[gas], datasets=[books.factor("gas", 0)])
        assert ("0.8125" in told(plant)) == (unit == "m3")


def test_the_result_before_rounding_has_more_digits():
    assert "Result before rounding|0.1666667 kg" in told(
        works.study([works.lead(amount=3000), works.power("2025", 1000)])
    )


def test_an_interval_that_covers_everything_names_no_part_that_it_leaves_out():
    assert "carries no uncertainty" not in told(works.study([works.lead(), works.power("2025", 1000)]))


def test_every_surface_gives_the_same_recycled_content():
    result = leadlca.calculate("two-sites")
    content, share = (f"{value * 100:.1f} %" for value in (result.recycled_content, result.recycled_share))
    assert content != share
    assert f"recycled content {content}" in plain(command("run", "two-sites").out)
    for text in (told("two-sites"), stated("two-sites")):
        assert f"Recycled content|{content}" in text
    assert f"The recycled share of the feed is {share}" in told("two-sites")


@pytest.mark.parametrize(("richer", "part"), [(1, "over a quarter"), (3, "over half")])
def test_a_statement_says_what_the_silver_took(richer, part):
    # 317 t of silver at 646 USD/kg, against 204,000 t of lead at 2.06: 33 %, and 59 % with three times the silver.
    study = leadlca.load(CNIA)
    for flow, grade in {"铅精矿": 1_200, "粗铅": 1_450, "阳极泥": 72_005}.items():
        study = study.with_values("flows", where={"flow": flow}, values={"Ag g/t": grade * richer})
    expected = f"By economic allocation, {part} of the burden up to and including 电解精炼 goes to 阳极泥 (Ag)."
    assert expected in stated(study, standard="ila")


def test_a_statement_claims_only_the_gases_and_the_horizon_that_it_counts():
    assert "carbon dioxide (CO2) from making the product, and no other gas" in stated(NDRC)
    assert "100 years" not in stated(ZINC)


def test_joined_stages_stay_joined_and_bought_feed_stands_apart():
    stages = leadlca.calculate(CNIA).stages
    assert list(stages) == ["bought feed", "smelting", "refining+casting", "acid plant", "packaging"]
    assert stages["bought feed"] == pytest.approx(290_000 * 0.48351 / 208_400)
    assert "\nRefining + casting|179|" in told(CNIA)
    assert "\nCasting|" not in told(CNIA)


def test_the_first_step_is_not_blamed_for_the_concentrate():
    # Of the sinter plant's 1.1194 t CO2e/t, 0.9498 are the concentrate's.
    assert "\nbought feed|0.950|25.7\n烧结|0.170|" in told(ZINC)
    assert "bought feed 0.950" in plain(command("run", ZINC).out)


def test_a_stand_in_counts_as_poor_data():
    solved = calculation(ZINC)  # its refractories, 6.096 kg/t, take a stand-in whose DQR is 3.0, and so not poor
    found = {
        choice.name: choice.footprint - solved.footprint for choice in method_choices(Model(solved)) if choice.footprint
    }
    assert found["refractories +25 %"] == pytest.approx(6.096e-3 * 2.70598 * 0.25, rel=1e-3)
    assert found["* +25 %"] > found["refractories +25 %"] + found["coke +25 %"] - 1e-9


def test_a_stand_in_is_called_one():
    study = leadlca.load(CNIA).with_values("flows", where={"flow": "钢带"}, values={"dataset": "refractories"})
    assert "refractories|0.2|10 years old|covers the plant (CN)|a stand-in" in words(blocks_of(study, standard="ila"))


def test_a_shipped_model_is_chinese_in_a_chinese_report(tmp_path):
    options = {"product": "Refined Lead", "allocation": {"smelter": "mass"}}
    written = leadlca.write_report("primary-lead", tmp_path / "r.html", lang="zh", draws=20, **options)
    assert written.footprint == pytest.approx(leadlca.calculate("primary-lead", **options).footprint)
    text = read(written.path).text
    assert "精铅" in text
    assert "refined lead" not in text


def test_a_users_own_study_keeps_its_names(tmp_path):
    own = leadlca.convert("primary-lead", tmp_path / "mine")
    assert localised(own, "zh") is own


def test_the_stages_list_no_process_that_is_kept_apart():
    (stages,) = (
        block for block in shared_blocks("zinc-ingot") if str(getattr(block, "caption", "")) == "The life-cycle stages"
    )
    assert "roaster" in words([stages]) and "acid plant" not in words([stages])


def table_of(blocks, caption):
    [table] = [block for block in blocks if isinstance(block, ResultTable) and str(block.caption) == caption]
    return table


def test_what_completes_a_combustion_only_factor_is_no_part_of_the_mix():
    tables = smelter().change("datasets", "mains", scope="combustion")
    tables.add("flows", "furnace,electricity,hydro,125,MWh", dataset="hydro power")
    blocks = blocks_of(tables.study())
    mix = {str(row[0]): row[2] for row in table_of(blocks, "The mix of bought electricity").rows}
    assert mix == {"mains": "80.0", "hydro power": "20.0"}  # 500 and 125 MWh
    assert "is added from these data sets: fuel supply of power and heat, hydro power." in words(blocks)
    assert "|power|supply, fuel supply of power and heat|" in words(blocks)


def test_the_table_of_credits_adds_up_with_those_of_a_supplier(tmp_path):
    tables = fault("p3")
    process = tables.rows["flows"][0]["process"]
    tables.rows["flows"].append(
        {"process": process, "role": "credit", "flow": "sulphuric acid", "amount": 100, "unit": "t"}
    )
    table = table_of(blocks_of(beside(tmp_path, p3=tables) / "p3"), "Credits")
    assert {"toll bullion", "sulphuric acid"} <= {str(row[1]) for row in table.rows}
    assert sum(row[-1].value for row in table.rows) == pytest.approx(table.totals[0][-1].value)


def test_a_suppliers_share_is_without_its_credits():
    result, blocks = leadlca.calculate(CHAIN / "p3"), blocks_of(CHAIN / "p3")
    burden = result.contributions.query("flow == 'toll bullion' and kind == 'supply'")
    [row] = [row for row in table_of(blocks, "Data sets").rows if str(row[0]) in set(burden["dataset"])]
    assert row[-1].value == pytest.approx(100 * burden["value"].sum() / result.without_credits)


def test_reconciled_figures_do_not_pass_for_measured_ones():
    text = told("ledger-lead")
    assert "totals after reconciliation" in text and "a closed balance is no test of them" in text
    assert "as the study gives them" not in text and "as the study gives them" in told(ZINC)


def test_a_suppliers_credit_is_not_called_the_studys_choice():
    text = told(CHAIN / "p3", standard="tin")
    assert "The credits that were taken in making toll bullion" in text
    assert "System expansion|" not in text


def test_the_provenance_names_a_what_if():
    study = with_parameters(smelter(), mwh=500).change("flows", "power", amount="mwh").study()
    full, customer = (words(blocks_of(study, customer, parameters={"mwh": 450})) for customer in (False, True))
    assert "Options of this calculation|what if: mwh = 450" in full
    assert "Options of this calculation|what if: not disclosed" in customer and "mwh" not in customer


@pytest.mark.parametrize("name", ["Deneb", "Deneb (illustrative)"])
def test_a_report_a_statement_and_the_data_files_qualify_the_footprint_alike(tmp_path, name):
    study = complete(case("secondary-lead")).study().with_settings(name=name)
    options = {"electricity": "location"}
    files = (
        leadlca.write_export(study, tmp_path / to, to=to, **options).path.read_text("utf-8")
        for to in ("catena-x", "ecospold2")
    )
    for text in (words(blocks_of(study, **options)), stated(study, **options), *files):
        assert "at the average of the local grid (location-based)" in text
        assert ("The data are illustrative" in text) == (name != "Deneb")


def test_the_savings_of_a_report_are_drawn_as_its_footprint_is(monkeypatch):
    asked, scenarios = {}, analyses.scenarios
    monkeypatch.setattr(analyses, "scenarios", lambda study, **given: asked.update(given) or scenarios(study, **given))
    subject = writing.subject_of(calculation(adjustable().study()), "en", draws=20, default_ranges=False)
    assert list(analyses.savings(subject)) and asked["default_ranges"] is False


def test_a_total_by_process_that_holds_bought_feed_says_so(tmp_path):
    def summary(study):
        book = openpyxl.load_workbook(leadlca.write_report(study, tmp_path / "audit.xlsx", lang="en").path)
        return str(list(book.worksheets[0].values))

    assert "bought feed" in told(ZINC) and "includes the burden of the feed that it buys" in summary(ZINC)
    assert "includes the burden of the feed" not in summary(smelter().study())
