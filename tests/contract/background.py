"""The least background that lets the `background` commands print all of their keys. It is invented."""

from leadlca.brightway.projects import entered
from tests.plants import smelter


def linked_study(folder):
    gas, power = ("air", "co2"), ("mains", "power")
    exchanges = [
        {"input": power, "type": "production", "amount": 1},
        {"input": gas, "type": "biosphere", "amount": 0.6},
    ]
    with entered("contract", write=True, create=True) as bd:
        if "mains" not in bd.databases:
            flow = {"name": "Carbon dioxide, fossil", "categories": ("air",), "unit": "kilogram", "type": "emission"}
            bd.Database("air").write({gas: flow})
            names = {"name": "power", "reference product": "power", "location": "DE", "unit": "kilowatt hour"}
            bd.Database("mains").write({power: {**names, "exchanges": exchanges}})
    tables = smelter().change("datasets", "mains", factor="", unit="", database="mains", activity="power")
    return tables.write(folder / "linked")
