"""The shipped models, which conform, as tables to spoil; and one rule's findings."""

import leadlca.greendesign.assessment  # noqa: F401 (registers its clauses)
from leadlca.lca.calculation import calculation
from leadlca.rules.conformity import findings_of
from tests.plants import Tables
from tests.support import ROOT

ILA, RECYCLER, ZINC, TIN, NDRC, GREEN = (
    "primary-lead",
    "secondary-lead",
    "zinc-ingot",
    "tin-ingot",
    "yuguang-2019",
    "green-design",
)


class Evidence(Tables):
    def put(self, table, row):
        self.rows.setdefault(table, []).append(row)
        return self

    def keys(self, **keys):
        """Set keys of the study table; a blank clears one."""
        named = {key.replace("_", " "): value for key, value in keys.items()}
        kept = [row for row in self.rows["study"] if row["key"] not in named]
        self.rows["study"] = kept + [{"key": key, "value": value} for key, value in named.items()]
        return self

    def exclude(self, *estimates, **cells):
        """Replace the exclusions by items of these kg CO2e/t."""
        rows = [{"item": f"item {n}", "kg CO2e/t": kg, "reason": "small"} | cells for n, kg in enumerate(estimates)]
        self.rows["exclusions"] = rows
        return self

    def without(self, *tables):
        self.rows = {name: rows for name, rows in self.rows.items() if name not in tables}
        return self

    def power(self, factor=0.5, **cells):
        """Give all grid power a data set of the study's own, named `mains`."""
        for row in self.rows["flows"]:
            if row["role"] == "electricity":
                row["dataset"] = "mains"
        return self.add("datasets", f"mains,{factor},t CO2e/MWh", **cells)


def model(name):
    return Evidence({file.stem: file.read_text("utf-8") for file in (ROOT / "models" / name).glob("*.csv")})


def evidence(tables):
    found = Evidence({})
    found.rows = tables.rows
    return found


def findings(tables, rule, **options):
    return findings_of(calculation(tables.study(), **options).system, rule)


def statuses(tables, rule, **options):
    return {finding.status for finding in findings(tables, rule, **options)}


def sketch(standard, text, **keys):
    """A plant from lines `process: stage` and, under each, `role, flow, amount unit, Pb=72, origin=waste`.

    Power takes the grid, and a waste a landfill. The last product is the declared one.
    """
    plant = Evidence({"processes": "process,stage"})
    for line in filter(None, map(str.strip, text.replace(";", "\n").splitlines())):
        if ":" in line:
            process, stage = line.split(": ")
            plant.add("processes", f"{process},{stage}")
            continue
        role, flow, quantity, *cells = line.split(", ")
        usual = {"dataset": {"electricity": "grid CN", "waste": "landfill"}.get(role, "")}
        cells = usual | dict(cell.split("=") for cell in cells)
        plant.add("flows", f"{process},{role},{flow},{quantity.replace(' ', ',', 1)}", **cells)
        keys["product"] = flow if role == "product" else keys.get("product")
    plant.rows["study"] = []
    return plant.keys(**{"standard": standard, "country": "CN", "year": 2025, "defaults": 2027} | keys)
