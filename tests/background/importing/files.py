"""Small invented databases in each format, and a plain Brightway calculation on what was imported."""

import json
import uuid
from functools import cache
from pathlib import Path

import numpy as np

from leadlca.background.importing import import_background, read_inventory
from leadlca.brightway.importers.linking import Linker
from leadlca.brightway.importers.lookup import ProjectIndexes
from leadlca.brightway.projects import entered, imported, silenced

INPUTS = Path(__file__).parent / "inputs"
CO2 = "349b29d1-3e58-4c66-98b9-9d1a076efd2e"  # ecoinvent's id of fossil carbon dioxide to air


def new_project():
    """A project with a biosphere of one flow, and a method `CO2` that counts it."""
    name = uuid.uuid4().hex
    flow = {"name": "Carbon dioxide, fossil", "categories": ("air",), "unit": "kilogram", "type": "emission"}
    with entered(name, create=True) as bd, silenced(stderr=True):
        bd.projects.set_current(name)
        bd.Database("biosphere3").write({("biosphere3", CO2): flow})
        method = bd.Method(("CO2",))
        method.register()
        method.write([(("biosphere3", CO2), 1)])
    return name


def bring(path, project, database="db", **options):
    return import_background(path, project=project, database=database, progress=False, **options)


class Linked:
    """A file that was read and linked against a project, but not written to it."""

    def __init__(self, path, project, link_to, rules):
        with entered(project) as bd, silenced(stderr=True):
            self._project, self._indexes = project, _indexes(bd, project)
            _, inventory = read_inventory(path, lambda items, _: items)
            linker = Linker(self._indexes, inventory, "db", link_to, rules)
            self.unlinked = [each for one in inventory.activities for each in linker.link(one)]
        self.warnings = " ".join(map(str, inventory.warnings))
        self._activities, self._added = inventory.activities, linker.biosphere.added

    def _named(self, name):
        for field in ("reference product", "name"):
            names = [str(each.get(field)).lower() for each in self._activities]
            if names.count(name.lower()) == 1:
                break
        position = names.index(name.lower())
        return position

    def _flow(self, key):
        own = (each for each in self._activities if ("db", each["code"]) == key)
        return self._added.get(key[1]) or next(own, None) or self._indexes.index(key[0]).by_code[key[1]]

    def emissions(self, name):
        """By database, name and compartment of the flow that each is linked to."""
        found = {}
        for exchange in self._activities[self._named(name)]["exchanges"]:
            if exchange["type"] == "biosphere":
                flow = self._flow(exchange["input"])
                found[exchange["input"][0], flow["name"], flow["categories"]] = round(exchange["amount"], 12)
        return found

    def score(self, name, gas="Carbon dioxide, fossil"):
        """kg of a gas for one unit of the activity, or of the product, of this name."""
        column = {("db", each["code"]): position for position, each in enumerate(self._activities)}
        matrix, direct = np.zeros((len(column), len(column))), np.zeros(len(column))
        for position, activity in enumerate(self._activities):
            matrix[position, position] = not activity["exchanges"]  # an elementary flow of the file's own
            for exchange in activity["exchanges"]:
                key, amount = exchange["input"], exchange["amount"]
                if exchange["type"] == "biosphere":
                    direct[position] += amount * (self._flow(key)["name"] == gas)
                elif key in column:
                    matrix[column[key], position] += -amount if exchange["type"] == "technosphere" else amount
                else:
                    product = self._indexes.index(key[0]).by_code[key[1]]["reference product"]
                    direct[position] += amount * score(self._project, product, key[0], ("leadlca", "GWP100", "ndrc"))
        return np.linalg.solve(matrix.T, direct)[self._named(name)]


@cache
def _indexes(bd, project):
    return ProjectIndexes(bd)


def linked(path, project, link_to=None, rules=()):
    return Linked(path, project, link_to, rules)


def activities(project, database="db"):
    with entered(project) as bd:
        return list(bd.Database(database).load().values())


def score(project, product, database="db", method=("CO2",)):
    """kg CO2 for one unit of `product`, by the project's own method and stock bw2calc."""
    with entered(project) as bd:
        (found,) = [a for a in bd.Database(database) if (a.get("reference product") or a["name"]) == product]
        lca = imported("bw2calc").LCA({found: 1}, method)
        lca.lci()
        lca.lcia()
        return lca.score


def spold(folder, activity, name, product, amount, *exchanges):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{activity}_{product}.spold").write_text(
        f"""<?xml version="1.0" encoding="utf-8"?>
<ecoSpold xmlns="http://www.EcoInvent.org/EcoSpold02"><childActivityDataset>
<activityDescription>
  <activity id="{activity}" specialActivityType="0"><activityName xml:lang="en">{name}</activityName></activity>
  <geography><shortname xml:lang="en">GLO</shortname></geography><technology/>
  <timePeriod startDate="2020-01-01" endDate="2024-12-31" isDataValidForEntirePeriod="true"/>
</activityDescription>
<flowData>{intermediate(product, amount, group="<outputGroup>0</outputGroup>")}{"".join(exchanges)}</flowData>
<modellingAndValidation/>
<administrativeInformation><dataEntryBy personName=""/><dataGeneratorAndPublication personName=""/>
</administrativeInformation></childActivityDataset></ecoSpold>""",
        "utf-8",
    )


def intermediate(product, amount, link=None, group="<inputGroup>5</inputGroup>", inside=""):
    unit, link = "kWh" if product == "electricity" else "kg", f'activityLinkId="{link}"' if link else ""
    return f"""<intermediateExchange intermediateExchangeId="{product}" amount="{amount}" {link}>
<name xml:lang="en">{product}</name><unitName xml:lang="en">{unit}</unitName>{inside}{group}</intermediateExchange>"""


def elementary(amount, code=CO2, name="Carbon dioxide, fossil"):
    return f"""<elementaryExchange elementaryExchangeId="{code}" amount="{amount}"><name xml:lang="en">{name}</name>
<unitName xml:lang="en">kg</unitName>{_AIR}<outputGroup>4</outputGroup></elementaryExchange>"""


_AIR = "<compartment><compartment>air</compartment><subcompartment>unspecified</subcompartment></compartment>"
_LOGNORMAL = """<uncertainty><lognormal meanValue="2" mu="0.69" variance="0.01" varianceWithPedigreeUncertainty="0.04"/>
</uncertainty>"""


def ecoinvent_release(folder, *, grid=0.5, extra=()):
    """Laid out as ecoinvent ships it. Lead: 1 + 2 kWh x `grid` + 3 kg slag x 0.01 - 0.4 kg acid x 0.2."""
    datasets, by_product = folder / "datasets", "<outputGroup>2</outputGroup>"
    spold(datasets, "a1", "market for electricity", "electricity", 1, elementary(grid), elementary(1, "new", "Novel"))
    spold(datasets, "a2", "treatment of slag", "slag", -1, elementary(0.01))
    spold(datasets, "a3", "acid production", "acid", 1, elementary(0.2))
    lead = [
        elementary(1),
        intermediate("electricity", 2, "a1", inside=_LOGNORMAL),
        intermediate("slag", -3, "a2"),
        intermediate("acid", 0.4, "a3", by_product),
        intermediate("silver", 0, group=by_product),
        intermediate("unused", 0),
    ]
    spold(datasets, "a4", "lead production", "lead", 1, *lead, *extra)
    (folder / "MasterData").mkdir(exist_ok=True)
    flows = "".join(
        f'<elementaryExchange id="{code}"><name>{name}</name><unitName>kg</unitName>{_AIR}</elementaryExchange>'
        for code, name in ((CO2, "Carbon dioxide, fossil"), ("new", "Novel"), ("idle", "Never emitted"))
    )
    (folder / "MasterData" / "ElementaryExchanges.xml").write_text(
        f'<validElementaryExchanges xmlns="http://www.EcoInvent.org/EcoSpold02">{flows}</validElementaryExchanges>',
        "utf-8",
    )
    (folder / "FilenameToActivityLookup.csv").write_text("Filename;ActivityName;Location;ReferenceProduct\n", "utf-8")
    return folder


_SCHEMA_1 = {
    "isInput": "input",
    "isQuantitativeReference": "quantitativeReference",
    "isAvoidedProduct": "avoidedProduct",
    "isRefUnit": "referenceUnit",
    "isRefFlowProperty": "referenceFlowProperty",
}


def edge(flow, amount, unit="kg", **more):
    quantity = "energy" if unit in ("kWh", "MJ") else "mass"
    return {
        "flow": {"@id": flow},
        "amount": amount,
        "unit": {"@id": unit, "name": unit},
        "flowProperty": {"@id": quantity},
        **more,
    }


def process(name, reference, *exchanges, **more):
    numbered = [{**each, "internalId": n} for n, each in enumerate([*exchanges, reference], 1)]
    numbered[-1]["isQuantitativeReference"] = True
    return {"@id": name, "name": name, "exchanges": numbered, **more}


def jsonld(folder, processes, schema=2):
    """Flows: CO2; slag, a waste; electricity, by energy; coke, by mass and at 28 MJ/kg; any other, by mass."""

    def save(kind, entity):
        text = json.dumps(entity)
        for new, old in _SCHEMA_1.items() if schema == 1 else ():
            text = text.replace(f'"{new}"', f'"{old}"')
        (folder / kind).mkdir(parents=True, exist_ok=True)
        (folder / kind / f"{entity['@id']}.json").write_text(text, "utf-8")

    for quantity, sizes in (("mass", {"kg": 1, "t": 1000}), ("energy", {"MJ": 1, "kWh": 3.6})):
        units = [{"@id": u, "name": u, "conversionFactor": size, "isRefUnit": size == 1} for u, size in sizes.items()]
        save("unit_groups", {"@id": quantity, "units": units})
        save("flow_properties", {"@id": quantity, "unitGroup": {"@id": quantity}})
    save("categories", {"@id": "air", "name": "Emission to air"})
    save("categories", {"@id": "any", "name": "unspecified", "category": {"@id": "air"}})
    for each in processes:
        save("processes", each)
    for name in {exchange["flow"]["@id"] for each in processes for exchange in each["exchanges"]}:
        factors = {"electricity": {"energy": 1}, "coke": {"mass": 1, "energy": 28}}.get(name, {"mass": 1})
        properties = [
            {"flowProperty": {"@id": quantity}, "conversionFactor": factor, "isRefFlowProperty": factor == 1}
            for quantity, factor in factors.items()
        ]
        flow = {"@id": name, "name": name, "flowProperties": properties, "flowType": "PRODUCT_FLOW"}
        if name == "CO2":
            category = {"@id": "any"} if schema == 1 else "Elementary flows/Emission to air/unspecified"
            flow |= {"name": "Carbon dioxide, fossil ", "flowType": "ELEMENTARY_FLOW", "category": category}
        save("flows", flow | ({"flowType": "WASTE_FLOW"} if name == "slag" else {}))
    return folder
