"""Ten times the rows must cost at most twelve times the time and the memory to read.

Run from the repository's root: python -m scripts.benchmark.reading
"""

import csv
import subprocess
import sys
import tempfile
from pathlib import Path

from leadlca.tables.writing import new_workbook, put
from scripts.benchmark.measure import interleaved, verdict

ROWS = 20_000  # and ten times as many, which is the limit
HEADERS = ["process", "role", "flow", "amount", "unit", "dataset", "moisture %", "Pb %"]
LOAD = "import sys, leadlca; assert len(leadlca.load(sys.argv[1]).flows) == int(sys.argv[2])"
PEER = "import sys, openpyxl; list(openpyxl.load_workbook(sys.argv[1], read_only=True)['flows'].values)"


def tables(rows):
    flows = [
        ["smelter", "material", f"flux {n}", 1 + n / 8, "t", "limestone", n % 90 / 10, n % 997 / 10]
        for n in range(rows)
    ]
    return {
        "study": [["key", "value"], ["standard", "ila"], ["product", "lead"]],
        "processes": [["process", "stage"], ["smelter", "smelting"]],
        "flows": [HEADERS, *flows],
    }


def write_folder(path, rows, *, german=False):
    path.mkdir()
    for name, table in tables(rows).items():
        with (path / f"{name}.csv").open("w", encoding="cp1252" if german else "utf-8", newline="") as file:
            spelled = ([str(cell).replace(".", ",") if german else cell for cell in row] for row in table)
            csv.writer(file, delimiter=";" if german else ",").writerows(spelled)
    return path


def write_workbook(path, rows):
    with new_workbook(path) as book:
        for name, table in tables(rows).items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(table):
                for column, cell in enumerate(row):
                    put(sheet, number, column, cell)
    return path


def write_all(folder):
    for rows in (1, ROWS, 10 * ROWS):
        write_folder(folder / f"{rows} CSV", rows)
        write_folder(folder / f"{rows} CSV with decimal commas", rows, german=True)
        write_workbook(folder / f"{rows} .xlsx", rows)


def main():
    met = []
    with tempfile.TemporaryDirectory() as scratch:
        # In a process of its own: a child's peak memory starts from its parent's.
        subprocess.run([sys.executable, "-m", "scripts.benchmark.reading", scratch], check=True)
        for kind in ("CSV", "CSV with decimal commas", ".xlsx"):
            paths = {rows: Path(scratch, f"{rows} {kind}") for rows in (1, ROWS, 10 * ROWS)}
            commands = {rows: [sys.executable, "-c", LOAD, path, rows] for rows, path in paths.items()}
            if kind == ".xlsx":
                commands["peer"] = [sys.executable, "-c", PEER, paths[10 * ROWS]]
            costs = interleaved(commands, rounds=3)
            start, small, large = (costs[rows] for rows in paths)
            print(f"{kind}: {10 * ROWS:,} rows in {large.seconds:.1f} s and {large.megabytes:.0f} MB")
            for label, at in (("time", 0), ("memory", 1)):
                ratio = (large[at] - start[at]) / (small[at] - start[at])
                met.append(verdict(f"  {label} for ten times the rows, without start-up", ratio, at_most=12))
            if "peer" in costs:
                print(
                    f"  time over openpyxl's, which only lists the cells: {large.seconds / costs['peer'].seconds:.2f}"
                )
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(write_all(Path(sys.argv[1])) if sys.argv[1:] else main())
