"""An aggregated data set scores the study's footprint wherever it is read, and holds nothing of the plant."""

import math
import uuid

import olca_schema as olca
import pytest
from olca_schema import zipio
from pyecospold import validate_file_v2

import leadlca
from leadlca.brightway.biosphere import project_flow
from leadlca.brightway.importers.ecospold2 import bundled_flows
from leadlca.brightway.projects import entered, imported, silenced
from leadlca.export.aggregated import _EcoinventFlows, aggregated_dataset
from leadlca.lca.calculation import calculation
from leadlca.standards.methods import gwp_set
from tests.background.importing.files import bring
from tests.chain.plants import member
from tests.chain.test_averages import everything_in
from tests.export.test_round_trips import LINKED, linked_study, project  # noqa: F401
from tests.support import command, explained

FILES = {"openlca": "lead.zip", "brightway-excel": "lead.xlsx", "ecospold2": "lead.spold"}
AR6 = {"Carbon dioxide, fossil": 1, "Methane, fossil": 29.8, "Methane, non-fossil": 27, "Dinitrogen monoxide": 273}


def exported(study, folder, to, **options):
    return leadlca.write_export(study, folder / FILES[to], to=to, aggregated=True, **options)


def sole_score(bd, database, method):
    (activity,) = bd.Database(database)
    lca = imported("bw2calc").LCA({activity: 1}, method)
    lca.lci()
    lca.lcia()
    return lca.score


def test_the_example_passes_the_schema_and_stock_bw2io_gives_its_score(tmp_path):
    path = tmp_path / "lead.spold"
    assert command("export", "lead-average", "--to", "ecospold2", "--aggregated", "-o", path).status == 0
    assert validate_file_v2(path) is None
    flows = {
        ("biosphere3", code): flow
        for code, flow in bundled_flows("kg").items()
        if len(flow["categories"]) == 1 or "natural resource" in flow["categories"]
    }
    with entered(uuid.uuid4().hex, write=True, create=True) as bd, silenced(stderr=True):
        bd.Database("biosphere3").write(flows)
        (method := bd.Method(("AR6",))).register()
        method.write([(key, AR6[flow["name"]]) for key, flow in flows.items() if flow["name"] in AR6])
        importer = imported("bw2io").SingleOutputEcospold2Importer(str(tmp_path), "lead", use_mp=False)
        importer.apply_strategies()
        assert not list(importer.unlinked)
        importer.write_database()
        assert sole_score(bd, "lead", ("AR6",)) == pytest.approx(leadlca.calculate("lead-average").footprint, rel=1e-6)
        assert {edge["uncertainty type"] for edge in next(iter(bd.Database("lead"))).biosphere()} >= {2}


@pytest.mark.parametrize("to", FILES)
def test_imported_again_it_is_one_activity_with_the_same_score(tmp_path, to):
    name, written = uuid.uuid4().hex, exported("primary-lead", tmp_path, to)
    assert bring(written.path, name).dropped == 0
    with entered(name) as bd:
        assert sole_score(bd, "db", ("leadlca", "GWP100", "ila")) == pytest.approx(written.footprint, rel=1e-6)


def test_links_are_summed_into_it(tmp_path, project):  # noqa: F811
    study = explained(leadlca.calculate(linked_study(), project=project))
    with zipio.ZipReader(exported(study, tmp_path, "openlca", project=project).path) as package:
        (process,), (category,) = package.read_each(olca.Process), package.read_each(olca.ImpactCategory)
    factors = {factor.flow.id: factor.value for factor in category.impact_factors}
    assert sum(edge.amount * factors.get(edge.flow.id, 0) for edge in process.exchanges) == pytest.approx(LINKED)
    assert process.process_type == olca.ProcessType.LCI_RESULT and "ecoinvent, whose licence" in process.description


def test_a_flow_has_the_spread_of_its_draws():
    """100 t of the 120 t of CO2 rest on a meter with a deviation of 5 %."""
    plant = member("Aldebaran", 1000, 200).change("datasets", "mains", uncertainty="none")
    (exchange,) = aggregated_dataset(calculation(plant.study())).flows.values()
    assert (exchange["amount"], math.exp(exchange["loc"])) == pytest.approx((0.12, 0.12))
    assert exchange["scale"] == pytest.approx(5 / 120, rel=0.04)


def test_a_flow_that_ecoinvent_lacks_is_named_to_the_author_alone(tmp_path):
    plant = member("Aldebaran", 1000, 200).add("flows", "kettle,emission,dust,1,t")
    written = exported(plant.study(), tmp_path, "ecospold2")
    assert "not on ecoinvent's list" in str(written.warnings) and "dust" not in everything_in(written.path)


@pytest.mark.parametrize("to", FILES)
def test_it_holds_no_process_site_supplier_or_tonnage(tmp_path, to):
    member("Aldebaran", 3170, 741.78).write(tmp_path / "Aldebaran")  # 0.137 kg CO2e/kg
    buyer = member("Betelgeuse", 1130, 100).change("flows", "feed", origin="co-product", dataset="Aldebaran lead")
    buyer.put("datasets", {"dataset": "Aldebaran lead", "file": "../Aldebaran"}).write(tmp_path / "buyer")
    said = everything_in(exported(tmp_path / "buyer", tmp_path, to).path)
    secrets = [
        "Aldebaran",
        "Betelgeuse works",
        "Hilltop",
        "kettle",
        "mains",
        "0.137",
        "1130000",
        "3170000",
        tmp_path.name,
    ]
    assert [secret for secret in secrets if secret in said] == []


def test_it_is_refused_under_a_doubt(tmp_path):
    doubted = member("Deneb", 1000, 100).change("flows", "power", dataset="grid DE").study()
    with pytest.raises(leadlca.LeadlcaError, match="in doubt"):
        exported(doubted, tmp_path, "openlca")
    assert not list(tmp_path.iterdir())


def test_an_average_withholds_the_flows_that_would_tell_a_member(tmp_path):
    """Each of three like plants emits 3 kg of Pb. One alone emits Zn, and 1 t of CH4, which the score needs."""
    plants = {name: member(name, 1000, 200).add("flows", "kettle,emission,Pb,3,kg") for name in ("Ain", "Baten", "Cih")}
    plants["Ain"].add("flows", "kettle,emission,Zn,5,kg", "kettle,emission,CH4,1,t")
    leadlca.average([plant.write(tmp_path / name) for name, plant in plants.items()], output=tmp_path / "all", draws=2)
    dataset = aggregated_dataset(calculation(tmp_path / "all"))
    amounts = {flow.name: exchange["amount"] for flow, exchange in dataset.flows.items()}
    assert amounts == pytest.approx({"Carbon dioxide, fossil": 0.12, "Methane, fossil": 1 / 3000, "Lead II": 3e-6})
    assert "left out: 'Zinc II'" in str(dataset.notes[0]) and "Zinc" not in dataset.plant.description


def test_a_minor_gas_of_one_member_is_written_as_co2(tmp_path):
    """One plant emits 2 kg of SF6, at 24,300, and 9 t of biogenic CO2. All emit 1 kg of CF4."""
    plants = {
        name: member(name, 1000, 200).add("flows", "kettle,emission,CF4,1,kg") for name in ("Ain", "Baten", "Cih")
    }
    plants["Ain"].add("flows", "kettle,emission,SF6,2,kg", "kettle,emission,CO2 biogenic,9,t")
    leadlca.average([plant.write(tmp_path / name) for name, plant in plants.items()], output=tmp_path / "all", draws=2)
    dataset = aggregated_dataset(calculation(tmp_path / "all"))
    amounts = {flow.match.substance: exchange["amount"] for flow, exchange in dataset.flows.items()}
    assert amounts == pytest.approx({"CO2": 0.12 + 2 * 24_300 / 3e6, "CF4": 1e-6})
    assert "written as CO2: 'Sulfur hexafluoride'" in str(dataset.notes[-1])
    assert "written as fossil CO2" in dataset.plant.description and "fluoride" not in dataset.plant.description


def test_a_flow_of_one_plant_is_withheld_though_all_buy_from_it(tmp_path):
    paths = [member("Ain", 900, 200).add("flows", "kettle,emission,Cd,100,kg").write(tmp_path / "Ain")]
    for name in ("Baten", "Cih", "Deneb"):
        buyer = member(name, 1000, 200).add("flows", "kettle,feed,ingot,300,t", origin="co-product", dataset="theirs")
        paths.append(buyer.put("datasets", {"dataset": "theirs", "file": "../Ain"}).write(tmp_path / name))
    leadlca.average(paths, output=tmp_path / "all", draws=2)
    dataset = aggregated_dataset(calculation(tmp_path / "all"))
    assert [flow.name for flow in dataset.flows] == ["Carbon dioxide, fossil"] and "Cadmium" in str(dataset.notes)


def test_an_average_has_each_main_gas_in_one_flow():
    """The CO2 in urban air may be that of one member's linked purchase."""
    listed = (project_flow(0, ("biosphere3", code), flow) for code, flow in bundled_flows().items())
    urban = next(
        flow for flow in listed if flow.name == "Carbon dioxide, fossil" and "urban air" in flow.categories[-1]
    )
    written = (_EcoinventFlows(gwp_set("AR6"), is_average=is_average).of_background(urban) for is_average in (0, 1))
    assert [(target.flow.categories, target.scale) for target in written] == [(urban.categories, 1), (("air",), 1)]


@pytest.mark.parametrize("name", ["Deneb", "Illustrative Deneb"])
def test_it_says_so_if_its_data_are_illustrative(name):
    description = aggregated_dataset(calculation(member(name, 1000, 200).study())).plant.description
    assert ("illustrative" in description) == (name != "Deneb") and "Deneb" not in description


@pytest.mark.parametrize(
    ("product", "activity", "lang"), [("lead", "lead production", "en"), ("精铅", "精铅生产", "zh")]
)
def test_ecospold2_marks_the_language_of_the_products_name(tmp_path, product, activity, lang):
    plant = member("Deneb", 1000, 200).change("flows", "product", flow=product)
    path = exported(plant.study(), tmp_path, "ecospold2", product=product).path
    assert validate_file_v2(path) is None
    written = path.read_text("utf-8")
    assert f'<activityName xml:lang="{lang}">{activity}<' in written and f'xml:lang="{lang}">{product}<' in written
