"""Our reader of ecospold2 gives what bw2io's extractor does."""

import pytest

from leadlca.brightway.importers.ecospold2 import dataset_in
from leadlca.brightway.importers.inventory import unit_name
from leadlca.brightway.projects import imported
from scripts.benchmark import make_ecospold2

DESCRIBED = ("name", "location", "activity", "activity type", "classifications", "authors", "filename")
OF_AN_EXCHANGE = (
    *("flow", "type", "name", "activity", "amount", "pedigree", "uncertainty type", "loc", "scale"),
    *("scale without pedigree", "minimum", "maximum"),
)
LOGNORMAL = '<lognormal meanValue="1e-07" mu="-16.12" variance="0.0006" varianceWithPedigreeUncertainty="0.04"/>'


def assert_alike(file):
    extractor = imported("bw2io.extractors.ecospold2").Ecospold2DataExtractor
    ours, theirs = dataset_in(file), extractor.extract_activity(str(file.parent), file.name, "")
    assert [ours[key] for key in DESCRIBED] == [theirs[key] for key in DESCRIBED]
    for own, other in zip(ours["exchanges"], theirs["exchanges"], strict=True):
        assert {key: own.get(key) for key in OF_AN_EXCHANGE} == {key: other.get(key) for key in OF_AN_EXCHANGE}
        assert own["unit"] == unit_name(other.get("unit"))


@pytest.mark.parametrize(
    "distribution",
    [
        LOGNORMAL,
        LOGNORMAL.replace('"0.04"', '"0"'),
        LOGNORMAL.replace('"0.04"', '"700"'),
        '<normal meanValue="1e-07" variance="1e-18" varianceWithPedigreeUncertainty="4e-18"/>',
        '<triangular minValue="0" mostLikelyValue="2e-07" maxValue="1e-06"/>',
        '<triangular minValue="1" mostLikelyValue="1" maxValue="1"/>',
        '<uniform minValue="0" maxValue="1e-06"/>',
        '<undefined minValue="0" maxValue="1" standardDeviation95="1"/>',
    ],
)
def test_each_distribution(tmp_path, distribution):
    make_ecospold2.main(2, tmp_path)
    for file in tmp_path.glob("*.spold"):
        text = file.read_text("utf-8")
        assert LOGNORMAL in text
        file.write_text(text.replace(LOGNORMAL, distribution), "utf-8")
        assert_alike(file)
