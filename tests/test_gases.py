"""A factor in CO2e is made of gases, which any climate metric counts."""

import openpyxl
import pytest

import leadlca
from leadlca import shipped
from leadlca.defaults import editionless, editions, embedded
from leadlca.export.aggregated import aggregated_dataset
from tests.support import CASES, command

CASE = CASES / "gases"  # 0.15 kg CO2e of flux, 20 % of it CH4 and 5 % N2O, and 0.001 kg of CH4
OWN = {"CO2": 1, "CH4": 41, "N2O": 200}


def footprint(ch4, n2o, c=0.2, n=0.05):
    return 0.15 * (1 - c - n + c * ch4 / 29.8 + n * n2o / 273) + 0.001 * ch4


def with_flux(**cells):
    return leadlca.load(CASE).with_values("datasets", where={"dataset": "flux"}, values=cells)


def refusal(study, **options):
    with pytest.raises(leadlca.LeadlcaError) as raised:
        leadlca.calculate(study, **options)
    return str(raised.value)


@pytest.mark.parametrize("methane", [0, 29.8, 39, 41])
def test_a_mapping_is_a_gwp_set(methane):
    result = leadlca.calculate(CASE, gwp=OWN | {"CH4": methane})
    assert result.footprint == pytest.approx(footprint(methane, 200))
    assert result.to_dict()["provenance"]["gwp_factors"]["CH4"] == methane


def test_the_key_names_a_file_which_is_still_found_after_converting(tmp_path):
    study = leadlca.load(CASE).with_settings(gwp="my-gwp.csv")
    assert leadlca.calculate(study).footprint == pytest.approx(footprint(41, 200))
    leadlca.convert(study, tmp_path / "plant.xlsx")
    assert leadlca.calculate(tmp_path / "plant.xlsx").footprint == pytest.approx(footprint(41, 200))


@pytest.mark.parametrize(
    "content",
    [
        "Gas;Factor\nCO2;1\nmethane;41,0\nN₂O;200\n".encode("utf-8-sig"),
        "gas\tfactor\tsource\r\n二氧化碳\t1\t\r\nCH4\t41\tmine\r\nN2O\t200\t\r\n".encode("utf-16"),
        *("gas,factor\n二氧化碳,1\n甲烷,41\nN2O,200\n".encode(encoding) for encoding in ("utf-8", "gbk")),
        "My set\n\ngas,factor\nCO₂,1\nCH₄,41\n\nN₂O,200\n".encode(),
    ],
)
def test_a_file_as_a_spreadsheet_saves_it(tmp_path, content):
    (tmp_path / "set.csv").write_bytes(content)
    assert leadlca.calculate(CASE, gwp=tmp_path / "set.csv").footprint == pytest.approx(footprint(41, 200))


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("gas,factor\nCO2,1\nmethan,41", ["set.csv", "3", "'methan' is not a known substance"]),
        ("gas,factor\nCO2,1\nPb,41", ["set.csv", "3", "not a gas"]),
        ("gas,factor\nCH4,41", ["set.csv", "has no CO2"]),
        ("gas,factor\nCO2,0", ["set.csv", "2", "cannot have the factor 0"]),
        ("gas,factor\nCO2,1\nCH4,41\nmethane,28", ["set.csv", "4", "CH4 twice"]),
        ("gas,factor\nCO2,1\nCH4,", ["set.csv", "3", "blank"]),
        ("gas,value\nCO2,1", ["set.csv", "'factor'"]),
        ("", ["set.csv"]),
    ],
)
def test_a_bad_set_is_refused_by_its_cell(tmp_path, content, said):
    (tmp_path / "set.csv").write_text(content)
    outcome = command("run", CASE, "--gwp", tmp_path / "set.csv")
    assert outcome.status == 2 and all(words in " ".join(outcome.err.split()) for words in said), outcome.err


@pytest.mark.parametrize("gwp", [{}, {"CH4": 41}, {"CO2": 1, "CH5": 41}, {"CO2": 1, "CH4": float("nan")}, "none.csv"])
def test_a_bad_mapping_or_a_missing_file_is_refused(gwp):
    assert refusal(CASE, gwp=gwp)


@pytest.mark.parametrize(
    ("cells", "said"), [({"CH4 share %": 96}, "over 100 %"), ({"unit": "kg CO2/kg"}, "holds no other gas")]
)
def test_impossible_shares_name_their_cell(cells, said):
    message = refusal(with_flux(**cells))
    assert said in message and "datasets.csv" in message and "CH4 share %" in message


def test_a_factor_with_neither_share_counts_under_gwp100_alone_and_0_is_an_answer():
    blank = with_flux(**{"CH4 share %": None, "N2O share %": None})
    assert leadlca.calculate(blank, gwp="AR4").footprint == pytest.approx(0.175)
    assert "datasets.csv" in (message := refusal(blank, gwp="AR6 GWP20")) and "CH4 share %" in message
    zero = with_flux(**{"CH4 share %": 0, "N2O share %": None})
    assert leadlca.calculate(zero, gwp="AR6 GWP20").footprint == pytest.approx(0.15 + 0.0825)


def test_a_suppliers_study_brings_its_own_gases():
    buyer = with_flux(factor=None, unit=None, file=str(CASE))
    assert "another study" in refusal(buyer)
    buyer = buyer.with_values("datasets", where={"dataset": "flux"}, values={"CH4 share %": None, "N2O share %": None})
    assert leadlca.calculate(buyer, gwp=OWN).footprint == pytest.approx(0.1 * footprint(41, 200) + 0.041)


@pytest.mark.parametrize(("gwp", "wanted"), [("AR4", 0.175), (OWN, footprint(41, 200))])
def test_the_audit_workbook_adds_up_the_gases(tmp_path, gwp, wanted):
    leadlca.write_report(CASE, tmp_path / "audit.xlsx", gwp=gwp)
    book = openpyxl.load_workbook(tmp_path / "audit.xlsx", data_only=True)
    ((sheet, cell),) = book.defined_names["footprint"].destinations
    assert book[sheet][cell].value == pytest.approx(wanted)


def test_only_the_gas_that_a_set_lacks_is_at_stake():
    result = leadlca.calculate(CASE, gwp={"CO2": 1, "CH4": 41})
    assert result.footprint == pytest.approx(footprint(41, 0))
    (finding,) = (finding for finding in result.findings if finding.id == "uncharacterised")
    assert finding.stake == pytest.approx(0.15 * 0.05 / 0.1798)
    assert "each gas" in refusal(CASE, gwp={"CO2": 1, "N2O": 200})


def test_a_share_follows_its_parameter():
    study = leadlca.load(CASE).with_tables(parameters=[{"parameter": "leak", "value": 20}])
    study = study.with_values("datasets", where={"dataset": "flux"}, values={"CH4 share %": "leak"})
    swept = leadlca.sweep_parameters(study, {"leak": [0, 60]}, gwp=OWN)
    assert list(swept["footprint"]) == pytest.approx([footprint(41, 200, c) for c in (0, 0.6)])


def test_the_gases_of_a_factor_are_drawn_as_one():
    draws = leadlca.monte_carlo(with_flux(uncertainty="uniform 1..2"), gwp=OWN, draws=4000, seed=1).footprints
    flux = footprint(41, 200) - 0.041
    assert (draws.min(), draws.max()) == pytest.approx((0.041 + flux / 1.5, 0.041 + flux * 2 / 1.5), rel=2e-3)


def test_dated_factors_weigh_their_shares_by_burden():
    rows = [("2025-H1", 1, 10), ("2025-H2", 2, 40)]
    datasets = [
        {"dataset": "flux", "unit": "kg CO2e/kg", "period": p, "factor": f, "CH4 share %": c} for p, f, c in rows
    ]
    result = leadlca.calculate(leadlca.load(CASE).with_tables(datasets=datasets), gwp=OWN)
    assert result.footprint == pytest.approx(footprint(41, 200, c=(10 + 2 * 40) / 300, n=0))


def test_every_embedded_data_set_has_its_gases_with_their_source():
    entries = {entry for edition in editions() for entry in embedded(edition).entries("datasets")}
    assert len(entries) == len(editionless("gases"))
    for entry in entries:
        assert 0 <= float(entry.gases["CH4 share %"]) + float(entry.gases["N2O share %"]) <= 100
        assert entry.gases["source"] and entry.gases["basis"] in ("published", "calculated", "estimate")
    # US LCI: 0.236 kg CO2, 0.00477 kg CH4 and 0.00000195 kg N2O make 0.379 kg CO2e
    assert embedded().dataset("coke").ch4_share == pytest.approx(100 * 0.00477 * 29.8 / 0.379, abs=0.1)


@pytest.mark.parametrize("model", sorted(shipped.models().keys() - {"yuguang-2019", "secondary-lead-uslci"}))
def test_every_cradle_to_gate_model_is_higher_over_20_years(model):
    short = leadlca.calculate(model, gwp="AR6 GWP20")
    assert 1 < short.footprint / leadlca.calculate(model).footprint < 1.5
    assert not short.to_dict()["uncharacterised"]


def test_a_data_set_says_so_if_a_gas_has_no_factor():
    solved = leadlca.calculate(CASE, gwp={"CO2": 1, "CH4": 41}).calculation
    assert "The result is incomplete" in aggregated_dataset(solved).plant.description
