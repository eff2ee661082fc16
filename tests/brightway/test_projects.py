"""Nothing of the user's is harmed."""

import json
import os
import pickle
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

import leadlca
from leadlca.brightway.generation import is_classic
from leadlca.brightway.projects import entered, imported, read_registry, silenced
from leadlca.forms.saving import save_study
from tests import backgrounds as bg
from tests.support import CASES, ROOT, command

CASE = CASES / "yuguang-2019"


def started(directory, *arguments):
    environment = os.environ | {"BRIGHTWAY2_DIR": str(directory), "PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([sys.executable, *map(str, arguments)], env=environment, encoding="utf-8", **pipes)


def finished(process):
    out, err = process.communicate(timeout=300)
    return process.returncode, out, err


def write_list_of_projects(directory, *, upgraded, settings):
    """A projects.db with one project, 'theirs', as the other generation leaves it."""
    more = ", full_hash INTEGER DEFAULT 1, is_sourced INTEGER DEFAULT 0, revision INTEGER" if upgraded else ""
    with closing(sqlite3.connect(directory / "projects.db")) as connection, connection:
        connection.execute(f"CREATE TABLE projectdataset (id INTEGER PRIMARY KEY, data BLOB, name TEXT{more})")
        connection.execute("INSERT INTO projectdataset (data, name) VALUES (?, 'theirs')", [pickle.dumps(settings)])
    return {file.name: file.read_bytes() for file in directory.iterdir()}


@pytest.mark.parametrize("upgraded", [False, True])
@pytest.mark.parametrize("verb", ["run", "build"])
def test_a_project_of_the_other_generation_is_refused_untouched(tmp_path, verb, upgraded):
    before = write_list_of_projects(tmp_path, upgraded=upgraded, settings={"25": True} if is_classic() else {})
    status, out, err = finished(started(tmp_path, "-m", "leadlca", verb, CASE, "--project", "theirs"))
    assert (status, out) == (2, "")
    assert "Nothing was touched" in err and "pip install" in err
    assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == before


@pytest.mark.skipif(is_classic(), reason="only the 2.5 line upgrades the list")
def test_the_library_does_not_upgrade_a_classic_users_list_of_projects(tmp_path):
    before = write_list_of_projects(tmp_path, upgraded=False, settings={})
    status, _, err = finished(started(tmp_path, "-c", "import leadlca; leadlca.calculate('yuguang-2019')"))
    assert status == 1 and ".[brightway2]" in err
    assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_a_mistyped_project_lists_the_projects_and_creates_none(tmp_path):
    project = bg.new_project()
    slip, linked = project.replace("project", "porject"), save_study(bg.linked_plant(), tmp_path / "plant")
    before = set(read_registry().projects), sorted(read_registry().directory.iterdir())
    for arguments in (
        ("run", linked, "--project", slip),
        ("run", CASE, "--project", slip),
        ("build", CASE, "--project", slip),
        ("build", linked, "--project", "nothing like any other"),
        ("background", "search", "coke", "--project", slip),
        ("background", "relink", linked, "--to", "bg", "--project", slip),
        ("background", "contributions", linked, "--project", slip),
    ):
        outcome = command(*arguments)
        assert (outcome.status, outcome.out) == (2, ""), arguments
        assert "There is no Brightway project" in outcome.err and "'default'" in outcome.err
    assert (set(read_registry().projects), sorted(read_registry().directory.iterdir())) == before


def test_numbered_and_lettered_projects_are_no_slips():
    for name in ("works-a", "works-b", "site 2024", "site 2025", "site 2025 2"):
        with entered(name, create=True):
            pass
        assert name in read_registry().projects


def test_a_project_made_for_a_write_that_fails_goes_again():
    name = bg.new_name()
    with pytest.raises(KeyboardInterrupt), entered(name, create=True):
        raise KeyboardInterrupt
    assert name not in read_registry().projects


@pytest.mark.parametrize("content", [None, b"not a database"])
def test_an_unusable_data_directory_is_said_plainly(tmp_path, content):
    if content:
        (tmp_path / "projects.db").write_bytes(content * 100)
    directory = tmp_path if content else tmp_path / "missing"
    status, _, err = finished(started(directory, "-m", "leadlca", "build", CASE, "--project", "p"))
    assert status == 2 and "BRIGHTWAY2_DIR" in err and "Traceback" not in err


def test_writers_that_start_together_all_get_through(tmp_path):
    build = ("-m", "leadlca", "build", CASE, "--project", "shared", "--json", "--database")
    outcomes = list(map(finished, [started(tmp_path, *build, f"plant {number}") for number in range(3)]))
    assert [status for status, _, _ in outcomes] == [0, 0, 0], outcomes
    assert [json.loads(out)["footprint"] for _, out, _ in outcomes] == pytest.approx([0.74011] * 3, rel=1e-5)
    (listed,) = tmp_path.glob("shared.*/databases.json")
    assert set(json.loads(listed.read_text("utf-8"))) == {"leadlca biosphere", "plant 0", "plant 1", "plant 2"}


def test_a_writer_waits_for_the_one_before_it():
    project = bg.new_project()
    with entered(project, write=True) as bd:
        waiting = started(read_registry().directory, "-m", "leadlca", "build", CASE, "--project", project)
        assert "Waiting" in waiting.stderr.readline()
        assert waiting.poll() is None
        with silenced(stderr=True):
            bg.write_flows(bd, "written meanwhile")
    assert finished(waiting)[0] == 0
    with entered(project) as bd:
        assert {"written meanwhile", "leadlca biosphere"} <= set(bd.databases)


def test_a_calculation_leaves_the_current_projects_edits_unprocessed():
    with entered(bg.new_project(), write=True) as bd:
        bd.databases.set_dirty("bg")
        leadlca.calculate(CASE)
        assert bd.databases["bg"]["dirty"]
        assert imported("bw2data") is bd
