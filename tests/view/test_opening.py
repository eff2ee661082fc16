"""`view` with `--set` and `--scenario`."""

import re
from urllib.parse import parse_qsl, urlsplit

import pytest

import leadlca
from leadlca.view.panels.what_if import query_for
from leadlca.view.server import PageServer
from tests.support import command
from tests.view.serving import adjustable, serving


def test_the_page_opens_with_the_changes_that_were_typed(tmp_path, monkeypatch):
    study = leadlca.convert(adjustable().study(), tmp_path / "plant")
    with monkeypatch.context() as patched:
        patched.setattr(PageServer, "serve", lambda server, *_, **__: server._socket.close())
        address = command("view", study, "--no-browser", "--scenario", "LEAN", "--set", "MWh=400").out
    with serving(study) as served:
        markup = served.until("With these changes", **dict(parse_qsl(urlsplit(address.strip()).query)))
    assert float(re.search(r'data-footprint="(.*?)"', markup)[1]) == pytest.approx((0.6 * 400 + 3 * 80) / 1000)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--set", "grade=4"], "need a study"),
        (["parametric-lead", "--set", "grad=4"], "Did you mean 'grade'"),
        (["parametric-lead", "--set", "grade=5 * mill_recovery"], "no slider"),
    ],
)
def test_a_change_that_the_page_would_drop_is_refused(arguments, words):
    done = command("view", "--no-browser", *arguments)
    assert (done.status, done.out) == (2, "") and words in done.err


def test_a_scenario_that_is_spelled_in_two_ways_is_ticked(tmp_path):
    plant = adjustable()
    plant.rows["scenarios"].append({"scenario": "Lean", "parameter": "mwh", "value": 400})
    query = dict(parse_qsl(query_for(plant.study(), ["lean"])[1:]))
    with serving(leadlca.convert(plant.study(), tmp_path / "plant")) as served:
        markup = served.until("With these changes", **query)
    assert float(re.search(r'data-footprint="(.*?)"', markup)[1]) == pytest.approx((0.6 * 400 + 3 * 80) / 1000)
