"""What a verifier reads before signing: titles, findings, rounding, shares and typography."""

import csv
import re

import pytest
from matplotlib.text import Text as Label

import leadlca
from leadlca import shipped
from leadlca.present.document import Identifier, say
from leadlca.present.provenance import citation
from leadlca.present.wording import fixed
from tests.plants import smelter
from tests.report.reading import number, plain, rounds_to

CITED = {
    "primary-lead": ("Primary and Secondary Lead Production|ISO 14040|ISO 14044|ISO 14067", "技术指南》|ISO 14067"),
    "zinc-ingot": (
        "nonferrous metal products – Part 1: Zinc ingot|GB/T 470|GB/T 24067",
        "《有色金属产品碳足迹评价技术规范 第1部分：锌锭产品》|GB/T 470",
    ),
    "tin-ingot": ("GB/T 728|GB/T 24067", "《温室气体 产品碳足迹量化方法与要求 锡锭》|GB/T 728"),
    "yuguang-2019": (
        "PAS 2050|ISO 14067",
        "《其他有色金属冶炼和压延加工业企业温室气体排放核算方法与报告指南（试行）》|PAS 2050",
    ),
    "green-design": (
        "green-design product assessment – Lead ingot|GB/T 32161",
        "《绿色设计产品评价技术规范 铅锭》|GB/T 32161",
    ),
}
OUR_NOTES = (
    r"reconstruct|ten times too low|复原|疑似偏低|投入物流|指纹|"
    r"Yuguang report \d|豫光报告 \d|\d (warn|declare), |[示明合] \d+ 项"
)


@pytest.mark.parametrize("lang", ["en", "zh"])
@pytest.mark.parametrize("model", CITED)
def test_a_report_cites_its_standard_and_holds_no_note_of_ours(report, model, lang):
    found = report(model, "html", lang)
    assert [words for words in CITED[model][lang == "zh"].split("|") if words not in found.text] == []
    assert not re.search(OUR_NOTES, found.text)
    assert not re.search(r"CO2|CH4|SO2|N2O|\bN?m3\b|10\^4", found.text)
    assert ("DB15" in found.text) is (model == "zinc-ingot")
    if lang == "zh":
        assert not re.search("China Products|China MEE|NDRC, |Taiwan|Average CO", found.text)
    for caption, (_, *rows) in found.tables.items():
        figures = ([number(cell) for cell in row if re.fullmatch(r"[-+]?[\d,]+\.?\d*", cell)] for row in rows)
        assert not [row for row in figures if row and not any(row)], caption


def test_every_chinese_source_of_the_embedded_tables_is_cited_in_chinese():
    files = [*shipped.folder("databases").glob("*/datasets.csv"), *shipped.folder("databases").glob("*/fuels.csv")]
    sources = {row["source"] for file in files for row in csv.DictReader(file.read_text("utf-8-sig").splitlines())}
    chinese = [one for one in sources if re.match("China|NDRC|GB/T|Taiwan|Average CO2|Default for", one)]
    assert len(chinese) > 50
    assert [one for one in chinese if re.search("[a-z]{4} [a-z]|Table", say(citation(one), "zh"))] == []
    assert [one for one in sources if str(citation(one)) != one] == []


def summary_of(found):
    return found.text.split("Summary")[2].split("1 Goal and scope")[0]


def test_the_summary_and_the_conclusions_give_the_largest_effect_of_a_choice_of_method(report):
    # Worth 1 and 9 a kg, so lead bears 10 % by value and 50 % by mass: five times as much.
    study = leadlca.Study.from_tables(
        study={"standard": "ila", "product": "lead", "country": "DE"},
        processes=[{"process": "kettle", "stage": "refining"}],
        flows=[
            {"process": "kettle", "role": "emission", "flow": "CO2", "amount": 1234.56, "unit": "t"},
            *(
                {"process": "kettle", "role": "product", "flow": name, "amount": 100, "unit": "t"}
                for name in ("lead", "tin")
            ),
        ],
        prices=[{"item": name, "price": price, "unit": "USD/kg"} for name, price in (("lead", 1), ("tin", 9))],
    )
    found = report(study)
    assert found.text.count("With mass allocation in kettle it would be 400 % higher, at 6.17 kg CO₂e/kg.") == 2
    assert "cradle to gate, is 1.23 kg CO₂e/kg" in summary_of(found)
    assert re.search("not conform|not yet shown to conform", summary_of(found))


def test_an_interval_says_how_much_of_the_result_it_holds_fixed(report):
    # Of 0.6 kg CO2e/kg, the reductant gives 0.3 and the power 0.3.
    plant = smelter().change("datasets", "mains", uncertainty="none")
    found = report(plant.change("flows", "reductant", uncertainty="normal 5%").study())
    assert re.search(
        r"The 95 % interval is 0.5\d\d to 0.6\d\d kg CO₂e/kg. 50.0 % of the footprint carries no uncertainty",
        summary_of(found),
    )


def test_a_large_result_is_not_given_to_the_hundredth(report):
    found, footprint = report("tin-ingot"), leadlca.calculate("tin-ingot").footprint * 1000
    assert f"is {round(footprint, -2):,.0f} kg CO₂e/t" in summary_of(found)
    assert found.table("with and without credits")[-1][1] == f"{footprint:,.0f}"


@pytest.mark.parametrize(
    ("value", "decimals", "shown"),
    [(13461.15, -2, "13,500"), (0.91686, 3, "0.917"), (0.0216, 1, "0.02"), (-0.34, 0, "-0.3"), (-1e-17, 2, "0.00")],
)
def test_rounding_never_turns_a_real_figure_into_zero(value, decimals, shown):
    assert fixed(value, decimals) == shown


@pytest.mark.parametrize(
    ("model", "table"), [("primary-lead", "Representativeness"), ("tin-ingot", "Assessment of data")]
)
def test_a_data_set_has_one_share_in_every_table(report, model, table):
    found = report(model)
    shares = {row[0].removesuffix(" *"): row[-1] for row in found.table("Data sets")[1:]}
    header, *rows = found.table(table)
    assert shares.items() <= {row[0]: row[header.index("Share (%)")] for row in rows}.items()


def test_only_what_a_standard_requires_is_called_required(report):
    assert "recommends an update within 5 years" in report("primary-lead").text
    assert "requires an update within 5 years" in report("green-design").text
    assert "Mass, as the standard recommends" in report("zinc-ingot").text


def test_the_zinc_diagram_shows_the_three_stages():
    labels = {label.get_text() for label in leadlca.figure("zinc-ingot", "flowsheet", lang="zh").findobj(Label)}
    assert {"原辅料获取", "原辅料运输", "生产"} <= labels


def test_an_assayed_fuel_shows_the_factor_that_was_used_and_not_the_default(report):
    found = report("tin-ingot")
    [[name, carbon, moisture, factor]] = found.table("from assayed carbon")[1:]
    assert rounds_to(factor, number(carbon) / 100 * (1 - number(moisture) / 100) * 44 / 12)
    [line] = [row for row in found.table("Life-cycle inventory") if row[2:4] == [name, "direct"]]
    assert number(line[6]) == pytest.approx(number(factor) * 1000, abs=1)
    assert "1.924" not in found.text  # the guideline's factor for anthracite


def test_contributors_show_their_id(report):
    tables = smelter().change("flows", "electricity", id="meter A")
    assert "supply of power (meter A)" in summary_of(report(tables.study()))
    assert "Consumption of power (meter A)" in report(tables.study(), standard="ndrc").text


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("kg CO2e/m3, tCO2, 万Nm3, 10^4 Nm3, SO2和CH4", "kg CO₂e/m³, tCO₂, 万Nm³, 10⁴ Nm³, SO₂和CH₄"),
        ("CO2-2025, co2@works.example, ECO2, form3, CO2.csv", None),
        (Identifier("PCF/CO2/7"), None),
    ],
)
def test_formulas_are_typeset_and_codes_are_not(typed, shown):
    assert say(typed, "en") == (shown or typed)


def test_the_tornado_moves_both_ends_of_an_intermediate_and_not_the_output():
    labels = [label.get_text() for label in leadlca.figure(smelter().study(), "tornado").axes[0].get_yticklabels()]
    # More bullion, made and used, changes nothing; one end alone would move the furnace's 0.3 by a tenth.
    assert [label for label in labels if "bullion" in label or "output" in label] == []
    assert {"furnace: coke (amount)", "refinery: power (amount)"} <= set(labels)


def test_a_doubt_stands_in_the_summary_until_its_explanation_stands_beside_it(report):
    tables = smelter().add("study", "format,2").change("flows", "electricity", amount=5_000_000)
    doubts = leadlca.check(tables.study()).doubts
    assert plain(say(doubts[0].cause, "en")) in summary_of(report(tables.study()))

    tables.rows["explanations"] = [
        {"finding": doubt.id, "figure": doubt.figure, "explanation": "A new kettle.", "by": "Quality"}
        for doubt in doubts
    ]
    rows = report(tables.study()).table("producer has explained")[1:]
    assert len(rows) == len(doubts)
    for doubt, (_, said) in zip(doubts, rows, strict=True):
        assert said == plain(f"{say(doubt.cause, 'en')} Explained by Quality: A new kettle.")
    customer = report(tables.study(), customer=True).text
    assert (f"explanation of {len(doubts)} unusual figure" in customer, "A new kettle" in customer) == (True, False)
