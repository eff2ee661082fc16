"""What lets a verifier trace a report to its files, its rows and its authors."""

import hashlib

import pytest

import leadlca
from tests.engagement.test_suppliers import buyer, supplier
from tests.report.reading import read


@pytest.mark.parametrize(("ending", "customer"), [("html", False), ("html", True), ("xlsx", False)])
def test_a_suppliers_file_has_its_own_checksum(tmp_path, ending, customer):
    file = supplier(tmp_path, pcfExcludingBiogenicUptake=2)
    path = leadlca.write_report(buyer(file), tmp_path / f"report.{ending}", customer=customer).path
    text = read(path).text
    assert hashlib.sha256(file.read_bytes()).hexdigest() in text
    assert (file.name in text) != customer
