"""Invented inputs that copy the quirks of real public files, each with its score by arithmetic."""

import json
import shutil

import openpyxl
import pytest

from leadlca.brightway.ecoinvent import ecoinvent_names, other_flow_names, randonneur_table
from leadlca.findings import LeadlcaError
from tests.background.importing.files import INPUTS, bring, edge, jsonld, linked, new_project, process, score

HEADER = ["name", "amount", "unit", "type", "categories", "database", "formula"]


def gas(amount, formula=None):
    return ["Carbon dioxide, fossil", amount, "kilogram", "biosphere", "air", None, formula]


def activity(name, *rows, header=HEADER):
    return [["Activity", name], ["reference product", name], ["unit", "kilogram"], ["Exchanges"], header, *rows, []]


def workbook(folder, *sheets):
    book = openpyxl.Workbook()
    book.active.append(["Database", "own"])
    for number, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(f"s{number}")
        for row in rows:
            sheet.append(row)
    book.save(file := folder / "own.xlsx")
    return file


def simapro(folder, body, decimal=".", after=""):
    header = f"{{SimaPro 9.5}}\n{{CSV separator: Semicolon}}\n{{Decimal separator: {decimal}}}\n\n"
    (file := folder / "export.csv").write_text(f"{header}Process\n\n{body}\n\nEnd\n\n{after}", "cp1252")
    return file


def emitting(amount, products="Flux;kg;1;100", more=""):
    return f'Products\n{products}\n\nEmissions to air\nCarbon dioxide;;kg;"{amount}";Undefined;0;0;0\n\n{more}'


@pytest.fixture(scope="module")
def project():
    """With two libraries; its biosphere is bw2io's."""
    bring(INPUTS / "excel-old-database-name" / "library.xlsx", name := "quirks of real files", "library")
    bring(INPUTS / "simapro-ecoinvent-names" / "library.xlsx", name, "ecoinvent-3.8-cutoff")
    return name


@pytest.mark.parametrize(
    ("name", "link_to", "expected", "warning"),
    [
        ("allocation-shares-of-one/flux.xml", None, 2 * 0.75, None),
        ("allocation-shares-of-one/causal", None, 2 * 3 / (3 + 1), "do not make a whole"),
        ("openlca-formula-ignored", None, 0.5 + 3 * 0.44, None),
        ("openlca-result-provider", None, 0.5, None),
        ("excel-capitalised-fields/unit.xlsx", None, 200 * 0.5, None),
        ("excel-old-database-name/own.xlsx", None, 0.5, None),
        ("excel-old-database-name/own.xlsx", "library", 0.5, None),
        ("excel-production-row-misnamed/renamed.xlsx", None, 2000 / 1000, "name something else"),
        ("excel-chemical-formula/parameter.xlsx", None, 2, None),
        ("excel-chemical-formula/zero.xlsx", None, 2, None),
        ("excel-older-flow-names/flux.xlsx", None, 2, "Lead → Lead II"),
        ("simapro-formula-syntax/iff.csv", None, 3, None),
        ("simapro-formula-syntax/max.csv", None, 4, None),
        ("simapro-formula-syntax/yield.csv", None, 2 / 0.8, None),
        ("simapro-ecoinvent-names/flux.csv", "ecoinvent-3.8-cutoff", 3, None),
    ],
)
def test_the_score_of_flux(project, name, link_to, expected, warning):
    read = linked(INPUTS / name, project, link_to)
    assert read.score("flux") == pytest.approx(expected)
    assert warning in read.warnings if warning else not read.warnings
    assert not read.unlinked


def test_simapros_spreadsheet_layout_gets_advice(project):
    with pytest.raises(LeadlcaError, match="Export it again from SimaPro"):
        linked(INPUTS / "simapro-spreadsheet-layout" / "flux.csv", project)


def test_ecospold1_links_by_supplier_number(project):
    read = linked(INPUTS / "ecospold1" / "supplier-by-number.xml", project)
    assert read.score("Consumer") == pytest.approx(0.4 + 0.2 + 0.01 + 0.005)
    read = linked(INPUTS / "ecospold1" / "number-and-location-disagree.xml", project)
    assert read.score("Natural gas, burned in power plant or heat plant") == pytest.approx(0.02)
    assert "number names one supplier and whose name and location another" in read.warnings


def test_numbers_that_only_count_a_data_sets_exchanges_link_nothing(project, tmp_path):
    text = (INPUTS / "ecospold1" / "supplier-by-number.xml").read_text("utf-8")
    for number in "2345":  # each data set's product becomes its exchange 1
        text = text.replace(f'<flowData>\n <exchange number="{number}"', '<flowData>\n <exchange number="1"')
    (file := tmp_path / "counted.xml").write_text(text, "utf-8")
    read = linked(file, project)
    assert len(read.unlinked) == 3 and read.score("Consumer") == pytest.approx(0.2)  # the gas, by name and location


def test_older_flow_names_reach_the_same_flows_as_the_new_ones(project):
    old, new = (
        linked(INPUTS / "ecospold1" / f"{name}.xml", project).emissions("Smelter")
        for name in ("older-flow-names", "same-flows-new-names")
    )
    assert old == new and len(old) == 20
    assert {database for database, _, _ in old} == {"biosphere3"}
    assert old["biosphere3", "Lead II", ("air", "urban air close to ground")] == 0.001
    assert old["biosphere3", "Lead", ("natural resource", "in ground")] == 1


@pytest.mark.parametrize(
    ("name", "resource", "among", "never"),
    [
        ("Carbon dioxide", False, "carbon dioxide, fossil", "carbon dioxide, non-fossil"),
        ("Lead (II)", False, "lead ii", "lead, in ground"),
        ("Lead II", False, "lead", "lead-210"),
        ("Lead", True, "lead, in ground", "lead ii"),
        ("Ammonia, CN", False, "ammonia", "ammonium"),
        ("Chromium, VI", False, "chromium, vi", "chromium iii"),
        ("Tetrafluoromethane", False, "methane, tetrafluoro-, r-14", "methane"),
        ("Toluene", False, "toluene", "hydrocarbons, unspecified"),
        ("Copper ore", True, "copper ore", "copper"),
    ],
)
def test_another_name_is_the_same_substance(name, resource, among, never):
    others = {other.lower() for other in other_flow_names(name, resource=resource)}
    assert among in others and never not in others


def test_every_simapro_name_of_ecoinvent_3_8_is_read():
    listed = randonneur_table("simapro-ecoinvent-3.8-cutoff")["replace"]
    wanted = {
        each["source"]["name"]: tuple(map(each["target"].get, ("name", "reference product", "location")))
        for each in listed
    }
    assert [name for name, target in wanted.items() if target not in ecoinvent_names(name)] == []


def test_simapros_units_and_compartments_reach_the_projects_flows(project, tmp_path):
    rows = "Emissions to air\nWater;;kg;500\nRadon-222;low. pop.;Bq;2000\nSulfur dioxide, CN;indoor;g;3"
    assert linked(simapro(tmp_path, f"Products\nFlux;kg;1;100\n\n{rows}"), project).emissions("Flux") == {
        ("biosphere3", "Water", ("air",)): 0.5,
        ("biosphere3", "Radon-222", ("air", "non-urban air or from high stacks")): 2,
        ("biosphere3", "Sulfur dioxide", ("air",)): 0.003,
    }


@pytest.mark.parametrize(
    ("formula", "decimal", "expected"),
    [
        ("Iff(a>=2; Iff(b<>3; 1; Max(0,5; b)); 9)", ",", 3),
        ("IFF(a=2, 7, 1/0)", ".", 7),
        ("Sqr(B) + Sqrt(16) + Log(100) + Ln(Exp(1))", ".", 9 + 4 + 2 + 1),
        ("a^b - 010 + 1,5E+01", ",", 8 - 10 + 15),
        ("7 div a + 7 mod b", ".", 3 + 1),
        ("twice * shared", ".", 4 * 5),  # the process's `a` goes before the project's, which `shared` uses
    ],
)
def test_simapros_formulas_and_scopes(project, tmp_path, formula, decimal, expected):
    own = "Input parameters\na;2;Undefined;0;0;0;No\nb;3;Undefined;0;0;0;No\n\nCalculated parameters\ntwice;2*a\nidle;?"
    after = "Database Input parameters\na;1\n\nEnd\nProject Input parameters\na;4\n\nEnd\n"
    after += "Project Calculated parameters\nshared;a+1\n\nEnd"
    file = simapro(tmp_path, emitting(formula, more=own), decimal, after)
    assert linked(file, project).score("Flux") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("first", "second", "warns"), [(75, 25, False), (0.75, 0.25, False), ("75%", "25%", False), (3, 1, True)]
)
def test_simapros_shares_make_a_whole(project, tmp_path, first, second, warns):
    read = linked(simapro(tmp_path, emitting(2, f"Flux;kg;1;{first}\nGrit;kg;1;{second}")), project)
    assert (read.score("Flux"), read.score("Grit")) == pytest.approx((1.5, 0.5))
    assert ("do not make a whole" in read.warnings) == warns


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (emitting(""), r"export.csv:11: In 'Flux', 'Carbon dioxide' has no number"),
        (emitting("2*missing"), r"export.csv:11: In 'Flux'.* parameter 'missing' has no value"),
        (emitting("1,5"), r"export.csv:11: In 'Flux'.* malformed"),
        (emitting("a", more="Calculated parameters\na;b\nb;a"), "depends on itself"),
        (emitting("1/0"), "gives no number"),
        (emitting(1, more="Emissions to the air\nMethane;;kg;1"), r"export.csv:13: In 'Flux', 'Emissions to the air'"),
        (emitting(1, more="Process\n\n" + emitting(2)), "export.csv:5: This process has no line 'End'"),
    ],
)
def test_a_simapro_refusal_names_the_process_and_the_row(project, tmp_path, body, message):
    with pytest.raises(LeadlcaError, match=message):
        linked(simapro(tmp_path, body), project)


def test_openlcas_formulas_win_in_amounts_parameters_and_allocation_factors(project, tmp_path):
    def share(product, formula):
        return {"allocationType": "PHYSICAL_ALLOCATION", "product": {"@id": product}, "value": 0.5, "formula": formula}

    parameters = [{"name": "Rate", "isInputParameter": False, "formula": "if(base > 1; -base^2; 0)", "value": 1}]
    exchanges = edge("CO2", 99, amountFormula="rate * 2"), edge("CO2", 2, amountFormula="gone"), edge("grit", 1)
    factors = [share("flux", "part"), share("grit", "1 - part")]
    folder = jsonld(
        tmp_path, [process("works", edge("flux", 1), *exchanges, parameters=parameters, allocationFactors=factors)]
    )
    (folder / "parameters").mkdir()
    for name, value in (("base", 3), ("part", 0.9)):
        parameter = {"@id": name, "name": name, "isInputParameter": True, "value": value}
        (folder / "parameters" / f"{name}.json").write_text(json.dumps(parameter), "utf-8")
    read = linked(folder, project)
    assert read.score("flux") == pytest.approx(0.9 * ((-3) ** 2 * 2 + 2))  # openLCA's minus binds first
    assert "the amount beside them counts (1): 'works: gone" in read.warnings


def test_a_missing_amount_is_not_zero(project, tmp_path):
    folder = jsonld(tmp_path / "olca", [process("works", edge("flux", 1), edge("CO2", None))])
    text = (INPUTS / "allocation-shares-of-one" / "flux.xml").read_text("utf-8")
    (spold := tmp_path / "flux.xml").write_text(text.replace(' meanValue="2"', ""), "utf-8")
    book = workbook(tmp_path, activity("flux", gas(None)))
    for file, place in ((folder, "works.json"), (spold, "flux.xml"), (book, "own.xlsx, sheet s1, row 6")):
        with pytest.raises(LeadlcaError, match=f"{place}: In '(works|flux)', 'Carbon dioxide, fossil' has no number"):
            linked(file, project)


def test_a_result_with_impacts_alone_is_no_free_provider(project, tmp_path):
    folder = shutil.copytree(INPUTS / "openlca-result-provider" / "flux", tmp_path / "flux")
    result = json.loads((file := folder / "results" / "r.json").read_bytes())
    file.write_text(json.dumps(result | {"flowResults": result["flowResults"][:1]}), "utf-8")
    read = linked(folder, project)
    assert len(read.unlinked) == 1 and "impacts but no elementary flows (1): 'supplier lime'" in read.warnings


def test_a_file_of_another_format_in_the_folder_is_named(project, tmp_path):
    for name in ("allocation-shares-of-one/flux.xml", "simapro-formula-syntax/max.csv"):
        shutil.copy(INPUTS / name, tmp_path)
    assert "another format than the rest (1): 'max.csv'" in linked(tmp_path, project).warnings


SHOUTED = [" Name", "AMOUNT", "Units", "Type", "Categories", "Database", "Formula"]
BY_PRODUCT = [*HEADER[:4], "reference product"]
GROUP = [["Activity", "lime"], ["unit", "kg"], ["Parameters", "kiln"], ["name", "amount"], ["rate", 3], []]


@pytest.mark.parametrize(
    ("sheets", "expected", "warning"),
    [
        ([activity("flux", [*gas(2)[:2], "ton", "Biosphere", "('air',)"], header=SHOUTED)], 2000, None),
        ([[[], *activity("flux", gas(2))]], 2, None),
        ([activity("flux", gas(2), [], ["Further emissions"], gas(1))], 3, "'Further emissions (s1!8)'"),
        ([activity("flux", gas(5, "2 ^ 3"))], 8, "taken from formulas"),
        ([activity("flux", gas(5, "lost * 2"))], 5, "'flux: lost * 2 (s1!6)'"),
        ([activity("flux", gas(5, "Ca(OH)2"), gas(0, "NO3-"))], 5, None),
        ([[*GROUP, ["Activity", "flux"], ["Parameters", "kiln"], *activity("", gas(0, "rate"))[3:]]], 3, "formulas"),
        ([[["Activity", "flux"], ["production amount", 4], *activity("", gas(2))[2:]]], 0.5, None),
        (
            [activity("flux", ["lime", 2, "ton", "production"], gas(8)), activity("lime", gas(1))],
            0.004,
            "something else",
        ),
        ([activity("flux", gas(2)), [["skip"], *activity("flux", gas(7))]], 2, "says 'skip' (1): 's2'"),
        (
            [activity("flux", ["lime", 2, "kg", "technosphere", "chalk"], header=BY_PRODUCT), activity("lime", gas(3))],
            6,
            "another reference product",
        ),
        ([activity("flux", gas(2)), activity("flux", gas(2))], 2, "holds twice"),
        ([[["cutoff", 5], *activity("flux", gas(2, "7"))]], 2, "'database, formula (s1!6)'"),
        ([activity("flux", [*gas(2), "x 1000"])], 2, "column has no header"),
    ],
)
def test_leftovers_in_a_workbook(project, tmp_path, sheets, expected, warning):
    read = linked(workbook(tmp_path, *sheets), project)
    assert read.score("flux") == pytest.approx(expected)
    assert warning in read.warnings if warning else not read.warnings


def test_a_local_copy_takes_its_original_and_not_itself(project, tmp_path):
    name = "reagent production"
    rows = [name, 1, "kilogram", "production", None, "own"], [name, 0.5, "kilogram", "technosphere", None, "ecoinvent"]
    file = workbook(tmp_path, activity(name, *rows))
    assert linked(file, project, "library").score(name) == pytest.approx(0.5 * 5)
    assert len(linked(file, project).unlinked) == 1


def test_the_product_is_never_dropped_and_a_refusal_names_its_row(tmp_path):
    project = new_project()
    file = workbook(tmp_path, activity("flux", ["flux", 1000, "megajoule", "production"], gas(2)))
    with pytest.raises(LeadlcaError, match=r"sheet s1, row 6: In 'flux'.*A product cannot be dropped"):
        bring(file, project, drop_unlinked=True)
    with pytest.raises(LeadlcaError, match=r"sheet s1, row 7: In 'flux', 'ore' is not linked: no provider"):
        bring(workbook(tmp_path, activity("flux", gas(2), ["ore", 1, "kg", "technosphere"])), project)
    bring(INPUTS / "excel-production-row-misnamed" / "renamed.xlsx", project, drop_unlinked=True)
    assert score(project, "flux, milled") == pytest.approx(2)


def test_activity_browsers_products_take_their_shares(project, tmp_path):
    def product(name, factor):
        fields = {"code": name, "type": "product", "reference product": name, "unit": "kilogram"}
        return [["Activity", "works"], *fields.items(), ["processor", "own::w"], ["allocation_factor", factor], []]

    made = [["works", amount, "kilogram", "production", name] for name, amount in (("flux", 2), ("grit", 1))]
    header = [*BY_PRODUCT, "categories"]
    works = [["Activity", "works"], ["code", "w"], ["type", "multifunctional"], ["Exchanges"], header, *made]
    file = workbook(tmp_path, [*works, [*gas(8)[:4], None, "air"]], product("flux", 0.75) + product("grit", 0.25))
    read = linked(file, project)
    assert (read.score("flux"), read.score("grit")) == pytest.approx((8 * 0.75 / 2, 8 * 0.25))


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ([row for row in activity("flux", gas(2)) if row != ["Exchanges"]], "row 4: In 'flux', this table has no row"),
        (activity("flux", gas(0, "EF")), "row 6: In 'flux', a formula cannot be evaluated"),
    ],
)
def test_a_slip_in_a_workbook_leaves_no_activity_free_of_burden(project, tmp_path, rows, said):
    with pytest.raises(LeadlcaError, match=said):
        linked(workbook(tmp_path, rows), project)


@pytest.mark.parametrize(
    ("sheets", "said"),
    [
        (
            [activity("flux", gas(2), gas(0, "CO2")), [["Process", "lime"], ["Exchanges"], HEADER, gas(3)]],
            "s2!3",
        ),
        ([activity("flux", [*gas(2), 5], header=[*HEADER, "Amount"])], "Columns that a table has twice"),
    ],
)
def test_a_table_or_column_that_is_not_read_is_named(project, tmp_path, sheets, said):
    read = linked(workbook(tmp_path, *sheets), project)
    assert (read.score("flux"), said in str(read.warnings)) == (2, True)


@pytest.mark.parametrize(("name", "encoding"), [("焦炭", "gbk"), ("Flußspat, geröstet", "cp1252"), ("焦炭", "utf-16")])
def test_simapro_writes_the_code_page_of_its_windows(project, tmp_path, name, encoding):
    file = simapro(tmp_path, emitting(2))
    file.write_bytes(file.read_text("cp1252").replace("Flux", name).encode(encoding))
    assert linked(file, project).score(name) == 2
