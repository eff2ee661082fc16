"""Every command and call on a small input and on one ten times its size, then start-up and the growth with scenarios.

python -m scripts.benchmark.commands [--seed N] [--processes N] [WORD ...]

With WORDs, only the lines that have one. Another seed gives other plants. A command is timed in this process, in CPU
time and without start-up, and so times the call that it makes; a call that has no command has a line of its own.
"""

import argparse
import gc
import io
import os
import shlex
import sys
import tempfile
import time
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import leadlca
from leadlca.brightway import matrices
from leadlca.brightway.projects import imported
from leadlca.cli.app import main as command
from scripts.benchmark import importing
from scripts.benchmark.background import FAMILY, PROJECT, linked_study, write_once
from scripts.benchmark.measure import BRIGHTWAY, LEADLCA, interleaved, verdict
from scripts.benchmark.plants import whole_plant, with_scenarios
from scripts.benchmark.reconciliation import measured_plant

MOST_GROWTH = 15  # for ten times the input, with room for the noise of a single round
ON_A_PLANT = (
    "run {plant}",
    "run {workbook}",
    "check {plant}",
    "reconcile {measured}",
    "new {out}.xlsx --from {plant}",
    "convert {plant} {out}.xlsx",
    "products {plant}",
    "trend {plant}",
    "montecarlo {plant}",
    "sensitivity {plant}",
    "compare {plant} {other}",
    "average {plant} {other}",
    "parameters {plant}",
    "sweep {plant} use=0.8..1.2:1000",
    "seek {plant} use --target {target}",
    "scenarios {plant}",
    "report {plant} -o {out}.html",
    "report {plant} -o {out}.docx",
    "report {plant} -o {out}.xlsx",
    "statement {explained} -o {out}",
    "export {plant} --to openlca -o {out}.zip",
    "export {plant} --to brightway-excel -o {out}.xlsx",
    "build {plant} --project {scratch}",
)
ON_A_BACKGROUND = (
    "run {linked} --project {project}",
    "impacts {linked} --methods {family} --project {project}",
    "background search electricity --project {project}",
    "background contributions {linked} --project {project}",
    "background relink primary-lead --to synthetic -o {out} --project {project}",
    "background import {files} --database invented --project {scratch}",
)
OF_ONE_SIZE = (
    "data coke",
    "assess green-design",
    "sensitivity primary-lead",
    "background methods --install 'EF v3.1' --project {scratch}",
)
CALLS = {
    "load": lambda plant, _: leadlca.load(plant),
    "graph": lambda plant, _: leadlca.graph(plant),
    "figure": lambda plant, _: leadlca.figure(plant, "contributions"),
    "sweep": lambda plant, _: leadlca.sweep(
        plant, "datasets", column="factor", values=[0.3, 0.4, 0.5], where={"dataset": "flux"}
    ),
    "brightway_draws": lambda plant, project: leadlca.brightway_draws(leadlca.build(plant, project=project), draws=100),
}


def seconds(work):
    """With no background remembered from the work before."""
    matrices._latest.clear()
    gc.collect()
    start = time.process_time()
    work()
    return time.process_time() - start


def inputs(folder, seed, processes, project, files):
    def saved(name, study):
        return leadlca.convert(study, folder / name)

    plant, other = (leadlca.Study.from_tables(**whole_plant(seed, processes, year=year)) for year in (2025, 2024))
    doubts = (found for found in leadlca.calculate(plant).findings if found.level == "doubt")
    signed = [
        {"finding": found.id, "figure": found.figure, "explanation": "Invented", "by": "nobody"} for found in doubts
    ]
    return {
        "explained": saved("explained", plant.with_tables(explanations=signed, products=plant.table("products")[:1])),
        "measured": saved("measured", leadlca.Study.from_tables(**measured_plant(seed, processes))),
        "plant": saved("plant", plant),
        "workbook": saved("plant.xlsx", plant),
        "other": saved("other", other),
        "linked": saved("linked", linked_study(["oxygen-GLO", "soda-ash-GLO", "gravel-GLO"])),
        "target": leadlca.calculate(plant, parameters={"use": 1.1}).footprint,
        "project": project,
        "family": FAMILY,
        "files": importing.files(files),
    }


def timed(line, given, folder):
    out = Path(tempfile.mkdtemp(dir=folder), "out")
    scratch = f"scratch {out.parent.name}"
    arguments = [word.format(**given, out=out, scratch=scratch) for word in shlex.split(line)]

    def work():
        if line in CALLS:
            CALLS[line](given["plant"], scratch)
            return
        with redirect_stdout(said := io.StringIO()), redirect_stderr(said):
            status = command(arguments)
        if status > 1:
            raise SystemExit(f"{line} failed:\n{said.getvalue()}")

    try:
        return seconds(work)
    finally:
        if scratch in (projects := imported("bw2data").projects):
            projects.delete_project(scratch, delete_dir=True)


def every_command(folder, seed, processes, is_wanted):
    sizes = ((processes, f"{PROJECT}-small", 100), (10 * processes, PROJECT, 1000))
    write_once(BRIGHTWAY, sizes[0][1], "--activities", 2100)
    write_once(BRIGHTWAY, PROJECT)
    small, large = (inputs(Path(tempfile.mkdtemp(dir=folder)), seed, *size) for size in sizes)
    print(f"{'CPU seconds':<50}{'small':>8}{'large':>8}{'growth':>9}")
    for line in filter(is_wanted, (*ON_A_PLANT, *CALLS, *ON_A_BACKGROUND, *OF_ONE_SIZE)):
        label = f"leadlca.{line}" if line in CALLS else line.partition(" --project")[0]
        first = min(timed(line, small, folder) for _ in range(2))  # the first round imports and compiles
        if line in OF_ONE_SIZE:
            print(f"{label:<50}{first:8.2f}")
        else:
            second = timed(line, large, folder)
            yield verdict(f"{label[:49]:<50}{first:8.2f}{second:8.2f}", second / first, at_most=MOST_GROWTH)


def start_up():
    peer, run = interleaved(
        {"peer": [sys.executable, "-c", "import bw2calc"], "run": [*LEADLCA, "run", "primary-lead"]}, 5
    ).values()
    yield verdict("run primary-lead over import bw2calc, CPU time", run.cpu_seconds / peer.cpu_seconds, at_most=1.5)
    yield verdict("run primary-lead, peak MB", run.megabytes, at_most=400)


def many_scenarios(folder, seed):
    cases = {"3": (3, 1), "50": (50, 1), "50 of ten years": (50, 10)}
    studies = {
        name: leadlca.convert(
            leadlca.Study.from_tables(**with_scenarios(seed, scenarios=count, years=years)), folder / name
        )
        for name, (count, years) in cases.items()
    }
    costs = interleaved({name: [*LEADLCA, "scenarios", study] for name, study in studies.items()}, 1, warm_up=False)
    few, many, of_years = (cost.cpu_seconds for cost in costs.values())
    yield verdict(f"scenarios as a process, 50 over 3 ({few:.1f} s), CPU time", many / few, at_most=5)
    yield verdict("the 50, with ten years of rows over one", of_years / many, at_most=1.25)


def main(folder, seed, processes, words):
    def is_wanted(line):
        return not words or any(word in line for word in words)

    os.environ["BRIGHTWAY2_DIR"] = str(BRIGHTWAY)  # before Brightway is first imported
    gc.set_threshold(200_000)  # as the program does
    if is_wanted("start-up"):  # first, as a child's peak memory starts from its parent's size
        yield from start_up()
    if is_wanted("fifty"):
        yield from many_scenarios(folder, seed)
    if set(words) - {"start-up", "fifty"} or not words:
        yield from every_command(folder, seed, processes, is_wanted)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("words", nargs="*", help="also start-up and fifty")
    parser.add_argument("--seed", type=int, default=7)
    parser.add_argument("--processes", type=int, default=6, help="of the small plant")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        sys.exit(not all(list(main(Path(scratch), **vars(parser.parse_args())))))
