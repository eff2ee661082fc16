"""The cost of `run` and `check` beside importing bw2calc, and how `calculate` grows with the plant.

python -m scripts.benchmark.run
"""

import gc
import os
import statistics
import sys
import tempfile
import time
import tracemalloc

import leadlca
from scripts.benchmark.measure import LEADLCA, interleaved, verdict
from scripts.benchmark.plants import random_plant


def whole_commands():
    costs = interleaved(
        {
            "import bw2calc": [sys.executable, "-c", "import bw2calc"],
            "leadlca run": [*LEADLCA, "run", "primary-lead"],
            "leadlca check": [*LEADLCA, "check", "primary-lead"],
            "leadlca --help": [*LEADLCA, "--help"],
        }
    )
    for name, cost in costs.items():
        print(f"{name:<16}{cost.seconds:6.2f} s {cost.megabytes:6.0f} MB")
    peer, run, check, _ = costs.values()
    return [
        verdict("run over import bw2calc, time", run.seconds / peer.seconds, at_most=1.5),
        verdict("run, peak MB", run.megabytes, at_most=400),
        verdict("check over run, time", check.seconds / run.seconds, at_most=1.2),
    ]


def seconds_to_calculate(study):
    gc.collect()
    start = time.perf_counter()
    leadlca.calculate(study)
    return time.perf_counter() - start


def megabytes_to_calculate(study):
    tracemalloc.start()
    leadlca.calculate(study)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 2**20


def growth():
    studies = {size: leadlca.Study.from_tables(**random_plant(1, processes=size)) for size in (100, 1000)}
    rounds = [{size: seconds_to_calculate(study) for size, study in studies.items()} for _ in range(8)][1:]
    seconds = {size: statistics.median(one[size] for one in rounds) for size in studies}
    megabytes = {size: megabytes_to_calculate(study) for size, study in studies.items()}
    for size in studies:
        print(f"calculate, {size:>5} processes {seconds[size]:6.2f} s {megabytes[size]:6.1f} MB allocated")
    return [
        verdict("1,000 over 100 processes, time", seconds[1000] / seconds[100], at_most=12),
        verdict("1,000 over 100 processes, memory", megabytes[1000] / megabytes[100], at_most=12),
    ]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        os.environ["BRIGHTWAY2_DIR"] = scratch
        sys.exit(not all(whole_commands() + growth()))
