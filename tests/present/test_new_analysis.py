"""An invented analysis, added to a copy of the package in three files, shows on every surface."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.plants import smelter
from tests.support import ROOT

ANALYSIS = """
from dataclasses import dataclass

from leadlca.findings import Finding
from leadlca.lca.calculation import calculation
from leadlca.lca.loading import Source
from leadlca.lca.result import StudyResult
from leadlca.text import Text


@dataclass(eq=False, repr=False)
class Levy(StudyResult):
    price: float
    by_scope: dict[str, float]

    @property
    def own_findings(self):
        return [Finding(Text("The price is invented."))]


def levy(study: Source, *, price: float = 70.0, **options) -> Levy:
    solved = calculation(study, **options)
    return Levy(solved, price, {scope: value * price for scope, value in solved.scopes.items()})
"""
DESCRIPTION = """
from leadlca.present.figures import StackedBars
from leadlca.present.document import KeyFigures, Picture, ResultTable
from leadlca.text import Text, significant


def describe(levy):
    yield KeyFigures([(Text("levy"), significant(sum(levy.by_scope.values())), "EUR/t")])
    rows = [[scope, significant(value)] for scope, value in levy.by_scope.items()]
    yield ResultTable(Text("Levy by scope"), [Text("scope"), "EUR/t"], rows)
    bars = [(scope, {"": value}) for scope, value in levy.by_scope.items()]
    yield Picture(Text("The levy in bars"), StackedBars(bars, "EUR/t", significant), kind="levy")
"""
ENTRY = """
ANALYSES.append(
    Analysis(
        "levy", "analysis.levy", "Interpret", "Price the footprint.", Text("Carbon levy"),
        flags=(Flag("price", 70.0, "EUR per tonne."),),
    )
)
"""
VISIT = """
import contextlib, io, json, pathlib, sys
import leadlca
from leadlca.cli.app import main
from tests.view.serving import serving

def printed(*arguments):
    out = io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(sys.stderr if "--json" in arguments else out):
        assert main(arguments) == 0
    return out.getvalue()

seen = {"help": printed("--help")}
printed("run", "plant")
seen["plots when running"] = "matplotlib" in sys.modules
seen["terminal"] = printed("levy", "plant", "--figure", "levy.svg", "-o", "levy.xlsx")
seen["json"] = json.loads(printed("levy", "plant", "--price", "100", "--json"))
seen["notebook"] = leadlca.levy("plant")._repr_html_()
seen["report"] = leadlca.write_report("plant", "report.html", draws=2).path.read_text("utf-8")
with serving(pathlib.Path("plant")) as served:
    seen["tabs"] = served.until("Carbon levy")
    seen["page"] = served.until("Levy by scope", tab="levy")
print(json.dumps(seen))
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("extended")


@pytest.fixture(scope="module")
def seen(folder):
    for name in ("leadlca", "databases", "models"):
        shutil.copytree(ROOT / name, folder / name)
    (folder / "leadlca/analysis/levy.py").write_text(ANALYSIS)
    (folder / "leadlca/present/results/levy.py").write_text(DESCRIPTION)
    with (folder / "leadlca/analyses.py").open("a") as catalogue:
        catalogue.write(ENTRY)
    smelter().write(folder / "plant")
    environment = os.environ | {"PYTHONPATH": os.pathsep.join((str(folder), str(ROOT)))}
    done = subprocess.run([sys.executable, "-c", VISIT], cwd=folder, env=environment, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr.decode()
    return json.loads(done.stdout)


@pytest.mark.parametrize("surface", ["terminal", "notebook", "page", "report"])
def test_each_surface_shows_the_one_description(seen, surface):
    # 0.6 kg CO2e/kg at 70 EUR/t, half of it from the power.
    for words in ("Levy by scope", "42.00", "21.00", "The price is invented."):
        assert words in seen[surface]
    assert ('aria-label="The levy in bars"' in seen[surface]) == (surface != "terminal")


def test_it_has_a_command_a_tab_a_chapter_and_files(seen, folder):
    assert "Price the footprint." in seen["help"].partition("Interpret")[2].partition("Ask what if")[0]
    assert 'id="tab-levy"' in seen["tabs"] and "Carbon levy</h2>" in seen["report"]
    assert "21.00" in (folder / "levy.svg").read_text("utf-8") and (folder / "levy.xlsx").is_file()


def test_its_json_follows_from_its_fields(seen):
    found = seen["json"]
    assert (found["price"], found["by_scope"]["scope2"]) == pytest.approx((100, 30))
    assert "The price is invented." in found["warnings"]
    assert found["provisional"] == bool(found["doubts"]) and len(found["findings"]) == len(found["warnings"])


def test_help_and_a_plain_run_import_no_plotting(seen):
    assert not seen["plots when running"]
