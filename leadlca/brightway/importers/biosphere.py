"""Find each elementary flow in the project, so that the project's own methods apply to the imported database.

A biosphere that the project has is never changed: flows that it lacks go to a database beside the imported one.
"""

from pathlib import Path

from leadlca.brightway.flow_names import SAME
from leadlca.brightway.importers.ecospold2 import master_flows
from leadlca.brightway.importers.inventory import OWN, Exchange, Inventory, Node
from leadlca.brightway.importers.lookup import Catalogue, Project
from leadlca.brightway.projects import imported
from leadlca.brightway.records import OWN_BIOSPHERE
from leadlca.names import fold

MARK = "leadlca flows of"  # in the metadata of a database of added flows: the import that it belongs to
_SYNONYMS = {fold(name): names for names in SAME.values() for name in names}

Found = tuple[str, Node]


class Biosphere:
    def __init__(self, project: Project, inventory: Inventory, own: Catalogue, link_to: str | None) -> None:
        self.extra = f"{own.database}-biosphere"
        self.added: dict[str, Node] = {}
        self._project, self._defined, self._own = project, inventory.flows, own
        self._found: dict[object, Found | None] = {}
        databases = project.bd.databases
        self._standard_name = project.bd.config.biosphere
        names = [
            name
            for name in databases
            if (name == self._standard_name or "biosphere" in name.lower())
            and name not in (own.database, OWN_BIOSPHERE)
            and MARK not in databases[name]
        ]
        self._standard: Catalogue | None = None
        self._known = [catalogue for name in names if (catalogue := project.catalogue(name))]
        if not self._known and own.database != self._standard_name:
            flows = inventory.flows if inventory.flows_are_complete else _bundled_flows()
            self._standard = Catalogue(self._standard_name, flows.values())
            self._known = [self._standard]
        preferred = databases[link_to].get("depends", []) if link_to else []
        # With several releases in one project, keep to the one that fits best.
        self._known.sort(
            key=lambda known: (
                known.database not in preferred,
                -len(known.by_code.keys() & inventory.flows.keys()),
                known.database != self._standard_name,
            )
        )
        if earlier := project.catalogue(self.extra):
            self._known.append(earlier)

    def find(self, exchange: Exchange) -> Found | None:
        """The database and the flow. A flow that the file only names, without defining it, is never made up."""
        database, code = exchange.get("input") or (exchange.get("database"), exchange.get("flow", ""))
        query = (database, code, exchange.get("name"), tuple(exchange.get("categories") or ()), exchange.get("unit"))
        if query not in self._found:
            self._found[query] = self._search(database, self._defined.get(code) or {**exchange, "code": code})
        return self._found[query]

    def _search(self, database: str | None, wanted: Node) -> Found | None:
        named = self._own if database in (OWN, self._own.database) else self._project.catalogue(database or OWN)
        for catalogue in (named, self._own, *self._known):
            if catalogue and (flow := catalogue.flow(wanted)):
                return catalogue.database, flow
        if wanted["code"] not in self._defined:
            return None
        for name in _SYNONYMS.get(fold(wanted["name"]), ()):
            for catalogue in self._known:
                if flow := catalogue.flow({**wanted, "name": name}):
                    return catalogue.database, flow
        return self.extra, self.added.setdefault(wanted["code"], wanted)

    @property
    def to_create(self) -> Catalogue | None:
        """The project's first biosphere, if it has none and the import needs it."""
        used = {found[0] for found in self._found.values() if found}
        return self._standard if self._standard_name in used else None


def _bundled_flows() -> dict[str, Node]:
    """The list from which bw2io makes `biosphere3`."""
    folder = Path(imported("bw2io").__file__).parent / "data" / "lci"
    lists = sorted(folder.glob("ecoinvent elementary flows 3.*.xml"), key=lambda file: (len(file.name), file.name))
    return master_flows(lists[-1]) if lists else {}
