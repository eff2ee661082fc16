"""What the server refuses, and how the command starts and ends. All requests go to a server of our own."""

import os
import re
import signal
import socket
import subprocess
import sys

import pytest

from leadlca.view.server import PageServer
from tests.plants import smelter
from tests.support import command
from tests.view.serving import PATIENCE, Served, serving, text_of

ROUTES = ["", "page", "page.js", "part/answer", "saves", "download"]


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with serving(smelter().write(tmp_path_factory.mktemp("view") / "plant")) as served:
        served.until("0.6000")
        yield served


@pytest.mark.parametrize("route", ROUTES)
def test_nothing_is_served_without_the_token(served, route):
    for path in ("/", served.path[:-2] + "/", served.path[:-1] + "x/", "/%E9%93%85/"):
        assert served.request(path + route)[0].status == 403


@pytest.mark.parametrize("route", ROUTES)
def test_another_host_or_origin_is_refused(served, route):
    for headers in (
        {"Host": f"other.invalid:{served.port}"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://other.invalid"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "cross-site", "Sec_Fetch_Dest": "script"},
    ):
        response, body = served.request(served.path + route, **headers)
        assert (response.status, body) == (403, b"Forbidden"), headers


def test_the_page_itself_is_answered_under_a_policy(served):
    response, _ = served.request(served.path, Origin=f"http://127.0.0.1:{served.port}")
    policy = dict(rule.split(" ", 1) for rule in response.headers["Content-Security-Policy"].split("; "))
    assert response.status == 200
    assert (policy["default-src"], policy["script-src"], policy["connect-src"]) == ("'none'", "'self'", "'self'")
    assert response.headers["Referrer-Policy"] == "no-referrer"


@pytest.mark.parametrize(
    "path", ["flows.csv", "../layout.py", "..%2Flayout.py", "%2E%2E/layout.py", "part/x", "download?file=../flows.csv"]
)
def test_no_path_is_served(served, path):
    assert served.request(served.path + path)[0].status == 404


def test_no_other_study_can_be_named(served, tmp_path):
    assert "0.6000" in text_of(served.html(model="primary-lead"))
    with serving(None) as bare:
        assert 'data-tab="start"' in bare.html(model=str(smelter().write(tmp_path / "other")))


@pytest.mark.parametrize("method", ["POST", "PUT", "DELETE"])
def test_nothing_can_be_written(served, method):
    assert served.request(served.path + "page", method)[0].status == 405


def test_choices_that_make_no_sense_are_dropped(served):
    odd = dict.fromkeys(("tab", "lang", "year", "detail", "set.x", "rule.x", "scenario.x"), "<?>")
    assert "0.6000" in text_of(served.html(**odd))
    assert "0.6000" in text_of(served.html("part/answer", **odd))
    assert "No process has the product '<?>'" in text_of(served.html(product="<?>"))  # never another in its place


def test_it_listens_on_loopback_with_a_token_of_its_own(served):
    other = PageServer()
    with other._socket as listening:
        assert listening.getsockname()[0] == "127.0.0.1"
    assert len(served.path) > 30
    assert Served(other.address).path != served.path


def test_a_port_in_use_and_a_missing_study_are_plain_errors():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = command("view", "--no-browser", "--port", taken.getsockname()[1])
    assert (done.status, done.out) == (2, "")
    assert "leave out --port" in done.err
    assert "Did you mean 'primary-lead'" in command("view", "primary-led", "--no-browser").err


@pytest.mark.skipif(os.name == "nt", reason="sends SIGINT")
def test_the_command_prints_its_address_and_ends_on_ctrl_c_in_mid_work(tmp_path):
    child = subprocess.Popen(
        [sys.executable, "-m", "leadlca", "view", "primary-lead", "--no-browser"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"TMPDIR": str(tmp_path)},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job inherits it ignored
    )
    try:
        address = child.stdout.readline().strip()
        assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[\w-]+/", address)
        served = Served(address)
        served.until("0.9169")
        with socket.create_connection(("127.0.0.1", served.port)) as listener:
            listener.sendall(f"GET {served.path}saves HTTP/1.1\r\nHost: 127.0.0.1:{served.port}\r\n\r\n".encode())
            assert b"200" in listener.recv(99)
            assert "data-pending" in served.html(
                "part/download", file="primary-lead-2025-refined-lead-99-99-Pb-report.html"
            )
            child.send_signal(signal.SIGINT)
            out, err = child.communicate(timeout=PATIENCE)
    finally:
        child.kill()
    assert (child.returncode, out, len(err.splitlines())) == (0, "", 1), err
    assert list(tmp_path.iterdir()) == []
