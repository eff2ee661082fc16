"""The cost of a sensitivity analysis and a report, in calculations, and Monte Carlo beside the first release.

python -m scripts.benchmark.sensitivity

`plant-100` is an invented plant of 100 processes. Times are CPU times, within one process.
"""

import gc
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from io import BytesIO
from pathlib import Path

import leadlca
from scripts.benchmark.measure import verdict
from scripts.benchmark.plants import random_plant

ROOT, PLANT = Path(__file__).parents[2], Path(__file__).with_name("plant-100")
FIRST_RELEASE = "ca8d9fa"
DRAWING = """
import sys, time, leadlca
study = leadlca.load(sys.argv[1])
leadlca.monte_carlo(study, draws=100, workers=1)
start = time.process_time()
leadlca.monte_carlo(study, draws=int(sys.argv[2]), workers=1)
print(int(sys.argv[2]) / (time.process_time() - start))
"""


def seconds(work, study, rounds=3):
    times = []
    for _ in range(rounds):
        gc.collect()  # what an earlier round left behind is not this one's cost
        start = time.process_time()
        work(study)
        times.append(time.process_time() - start)
    return min(times)


def growth(work, small, large):
    """The median of three rounds. In each the small study runs for as long as the large one did: a short run can
    fall between the machine's slow spells, and a long one cannot."""
    ratios = []
    for _ in range(3):
        long, short = seconds(work, large, rounds=1), []
        while sum(short) < long:
            short.append(seconds(work, small, rounds=1))
        ratios.append(long / statistics.mean(short))
    return statistics.median(ratios)


def with_legs(count):
    """Ten processes, with `count` transport legs between them."""
    tables = random_plant(1, processes=10)
    legs = [leg | {"distance km": 10 + number} for number in range(count // 10) for leg in tables["transport"]]
    return leadlca.Study.from_tables(**tables | {"transport": legs})


def analyses(folder):
    plant, rounds = leadlca.load(PLANT), iter(range(1000))
    works = {
        "sensitivity": (lambda study: leadlca.sensitivity(study, sobol=False).to_dict(), 30),
        "HTML report": (lambda study: leadlca.write_report(study, folder / f"{next(rounds)}.html"), 60),
    }
    sizes = {
        "processes": [leadlca.Study.from_tables(**random_plant(1, processes=count)) for count in (100, 1000)],
        "transport legs": [with_legs(count) for count in (300, 3000)],
    }
    one = seconds(leadlca.calculate, plant, rounds=7)
    for name, (work, most) in works.items():
        yield verdict(f"plant-100: {name}, in calculations", seconds(work, plant, rounds=2) / one, at_most=most)
        for what, (small, large) in sizes.items():
            yield verdict(f"{name}: ten times the {what}", growth(work, small, large), at_most=12)


def monte_carlo(folder):
    archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=ROOT, check=True, capture_output=True).stdout
    with tarfile.open(fileobj=BytesIO(archive)) as files:
        files.extractall(folder, filter="data")

    def rate(checkout, *arguments):
        command = [sys.executable, "-c", DRAWING, *map(str, arguments)]  # which imports from its working directory
        return float(subprocess.run(command, cwd=checkout, check=True, capture_output=True).stdout)

    for study, draws in ((ROOT / "tests" / "cases" / "primary-lead", 500_000), (PLANT, 5000)):
        ratios = [rate(ROOT, study, draws) / rate(folder, study, draws) for _ in range(3)]
        yield verdict(
            f"{study.name}: draws per second over the first release's", statistics.median(ratios), at_least=0.9
        )


def main():
    with tempfile.TemporaryDirectory() as folder:
        return all([*analyses(Path(folder)), *monte_carlo(Path(folder))])


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
