import json

import jsonschema
import pytest

import leadlca
from leadlca.study.countries import CODES, CONTINENTS
from tests.plants import case, smelter
from tests.support import command

KEYS = (
    "company,<b>An invented plant</b> 铅",
    "company id,BPNL000000000000 https://example.com",
    "product id,urn:example.com:lead",
    "valid until,2099-12-31",
    "packaging included,no",
    "carbon capture,no",
)


def complete(plant):
    plant.add("study", *KEYS).rows["exclusions"] = [{"item": "lubricants", "kg CO2e/t": 6, "reason": "small"}]
    return plant


def exported(plant, folder, **options):
    done = leadlca.write_export(plant.study(), folder / "pcf.json", to="catena-x", **options)
    return json.loads(done.path.read_text("utf-8")), done


def fields(value):
    """All fields of the document, whose names are unique."""
    found = {}
    for key, item in value.items():
        found |= fields(item[0]) if isinstance(item, list) and item and isinstance(item[0], dict) else {key: item}
    return found


@pytest.fixture(scope="module")
def schema(shared):
    return json.loads((shared / "samples" / "catenax-pcf-9.0.0-schema.json").read_text("utf-8"))


@pytest.mark.parametrize("name", ["primary-lead", "secondary-lead", "zinc-ingot", "tin-ingot", "green-design"])
def test_it_is_valid_and_has_no_field_that_the_schema_lacks(tmp_path, schema, name):
    document, done = exported(complete(case(name)), tmp_path)
    jsonschema.Draft4Validator(schema).validate(document)
    known = {key for part in (schema, *schema["components"]["schemas"].values()) for key in part.get("properties", ())}
    assert fields(document).keys() <= known
    assert fields(document)["pcfExcludingBiogenicUptake"] == done.footprint
    assert fields(document)["crossSectoralStandards"]


def test_the_figures(tmp_path):
    plant = complete(smelter()).change("datasets", "mains", source="A utility", TeR=1, GeR=2, TiR=3)
    plant.add("datasets", "lorry,0.1,kg CO2e/tkm", TeR=5, GeR=5, TiR=5).add("transport", "refinery,lead,lorry,1000")
    document, _ = exported(plant, tmp_path)
    # Per kg: 0.3 from the plant's own coke, 0.3 from power, and 0.1 for 1,000 km of delivery.
    wanted = {
        "pcfExcludingBiogenicUptake": 0.6,
        "pcfIncludingBiogenicUptake": 0.6,
        "distributionStagePcfExcludingBiogenicUptake": 0.1,
        "primaryDataShare": 100 * 0.3 / 0.7,
        "exemptedEmissionsPercent": 100 * 0.006 / 0.706,
    }
    assert {key: fields(document)[key] for key in wanted} == pytest.approx(wanted)
    words = {
        "companyName": "<b>An invented plant</b> 铅",
        "companyIds": ["urn:BPNL000000000000", "https://example.com"],
        "geographyRegionOrSubregion": "Europe",
        "referencePeriodEnd": "2025-12-31T23:59:59Z",
        "ipccCharacterizationFactors": "AR6",
        "secondaryEmissionFactorSources": ["mains", "lorry"],  # a typed source is free text
        "packagingEmissionsIncluded": False,
        "distributionStageIncluded": True,
    }
    assert words.items() <= fields(document).items()


def test_ratings_on_the_zinc_scale_are_left_out_and_reported(tmp_path):
    document, done = exported(complete(smelter()).change("datasets", "mains", TeR=1, GeR=2, TiR=3), tmp_path)
    assert not [name for name in fields(document) if "DQR" in name]
    assert "has no data quality ratings" in str(done.warnings[-1])


def test_all_that_is_missing_is_asked_for_by_name_and_nothing_is_written(tmp_path):
    folder = smelter().remove("study", "year").remove("study", "country").write(tmp_path / "study")
    (target := tmp_path / "pcf.json").write_text("mine")
    refused = command("export", folder, "--to", "catena-x", "-o", target)
    assert (refused.status, target.read_text()) == (2, "mine")
    for key in (*(line.partition(",")[0] for line in KEYS), "year", "country", "exclusions"):
        assert f"'{key}'" in refused.err


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda plant: plant, {"standard": "ndrc"}, "is gate to gate"),
        (lambda plant: plant, {"product": "bullion"}, "productIds, and the study gives none for 'bullion'"),
        (lambda plant: plant.change("datasets", "mains", unit="t CO2/MWh"), {"gwp": "AR6 GWP20"}, "takes GWP100"),
        (lambda plant: plant.add("flows", "furnace,credit,tin,99,t", dataset="tin").explained(), {}, "no negative"),
        (lambda plant: plant.remove("flows", "coke").remove("flows", "power"), {}, "no emissions to declare"),
        (lambda plant: plant.change("study", "product id", value="lead 99"), {}, "only URIs as productIds"),
        (lambda plant: plant.change("study", "valid until", value="2025-06-30"), {}, "validity ends before"),
        (
            lambda plant: plant.change("exclusions", "lubricants", **{"kg CO2e/t": 200}),
            {},
            "are 25.0 % of the emissions, and the Catena-X rulebook allows 3 %",
        ),
    ],
)
def test_what_the_data_model_cannot_hold_is_refused(tmp_path, change, options, message):
    with pytest.raises(leadlca.LeadlcaError, match=message):
        exported(change(complete(smelter())), tmp_path, **options)


def test_every_country_has_a_continent():
    assert CONTINENTS.keys() == set(CODES) - {"AQ"}


def test_an_export_does_not_take_the_place_of_a_suppliers_file(tmp_path):
    _, theirs = exported(complete(smelter()), tmp_path)
    before = theirs.path.read_bytes()
    buyer = complete(smelter()).add("study", "format,2")
    buyer.rows["datasets"].append({"dataset": "scrap", "file": str(theirs.path)})
    buyer.rows["flows"].append({"process": "refinery", "role": "material", "flow": "scrap", "amount": 1, "unit": "t"})
    with pytest.raises(leadlca.LeadlcaError, match="one of the study's suppliers"):
        exported(buyer, tmp_path)
    assert theirs.path.read_bytes() == before


def test_an_average_of_plants_that_allocate_does_not_claim_no_allocation(tmp_path):
    sent = json.loads(leadlca.write_export("lead-average", tmp_path / "pcf.json", to="catena-x").path.read_bytes())
    assert fields(sent)["allocationRulesDescription"].startswith("each plant's own allocation")
