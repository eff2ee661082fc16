"""Write a plant and leadlca's LCIA methods into a project, keeping other databases' links to the plant valid.

A gas is written once in each biosphere that the project's methods use, and a factor in CO2e as its gases, so that any
of those methods scores the plant. leadlca's own methods cover every biosphere and take a factor as it was given. For
them each factor is also written as itself, and an offset flow takes back whatever they would count twice.
"""

import uuid
from collections.abc import Collection, Container, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from leadlca.brightway import generation, queries
from leadlca.brightway.biosphere import (
    OF_COPIES,
    OF_FACTORS,
    OWN_BIOSPHERE,
    ProjectFlow,
    flows_of,
    matching_flow,
    read_flows,
)
from leadlca.brightway.matrices import Background
from leadlca.brightway.methods import MethodKey, site_generic_factors
from leadlca.brightway.projects import digest, entered, imported, read_registry, silenced
from leadlca.brightway.queries import Key
from leadlca.brightway.records import (
    CODE_PREFIX,
    PlantDatabase,
    PlantExchange,
    Record,
    Release,
    factor_record,
    flow_record,
    group_of,
    key_of,
    offset_record,
)
from leadlca.findings import refusal
from leadlca.flowsheet.graph import Elementary, Linked
from leadlca.grouping import grouped_by
from leadlca.standards import PROFILES
from leadlca.standards.methods import BIOGENIC_CO2, GWP_SETS, Method, own_gwp_set
from leadlca.study.substances import CO2E, FACTOR_FLOWS, IN_FACTORS
from leadlca.study.units import KG
from leadlca.text import Text, quoted
from leadlca.version import __version__

OWN_FAMILY = "leadlca"  # the first part of the names of leadlca's methods
FORMAT = 1  # of a built database
_MARK = "leadlca"  # in the metadata of a database that leadlca built
_ANOTHER_NAME = Text("Choose another name with --database.")
_OWN_SET = "leadlca own set"  # in the metadata of the method of a user's GWP set


class Biospheres:
    """Of the current project. Those that the plant's background is `linked` to come first."""

    def __init__(self, bd: Any, linked: Collection[str]) -> None:
        nodes = queries.node_rows(bd, (name for name in bd.databases if name != OWN_BIOSPHERE))
        flows = grouped_by(read_flows([node for node in nodes if node.is_elementary]), lambda flow: flow.key[0])
        preferred = sorted(flows, key=lambda name: (name not in linked, name != bd.config.biosphere, name))
        self._flows = {name: flows[name] for name in preferred}
        self._methods: dict[MethodKey, Collection[int]] = {}
        if len(flows) > 1:
            self._methods = {key: site_generic_factors(bd, key) for key in bd.methods if key[0] != OWN_FAMILY}
        self.unreached: dict[MethodKey, None] = {}  # the methods that miss a flow that they have a factor for

    def release(self, node: Elementary) -> list[Release]:
        gas = Elementary(FACTOR_FLOWS[node.substance], "air", KG) if node.substance in FACTOR_FLOWS else node
        written = [Release(flow.record, 1.0) for flow in self._chosen(gas)] or [Release(flow_record(gas), 1.0)]
        if copies := len(written) - 1:
            written.append(Release(offset_record(gas, OF_COPIES), copies))
        if gas is not node:
            written += Release(factor_record(node), 1.0), Release(offset_record(gas, OF_FACTORS), 1.0)
        return written

    def _chosen(self, gas: Elementary) -> Sequence[ProjectFlow]:
        """At most one flow of each biosphere, such that no method has a factor for two of them."""
        fitting = list(filter(None, (matching_flow(gas, flows, lambda _: 0) for flows in self._flows.values())))
        users = {flow: [key for key, factors in self._methods.items() if flow.id in factors] for flow in fitting}
        chosen: list[ProjectFlow] = []
        reached: set[MethodKey] = set()
        for flow in fitting:
            if users[flow] and reached.isdisjoint(users[flow]):
                chosen.append(flow)
                reached.update(users[flow])
        self.unreached |= dict.fromkeys(key for keys in users.values() for key in keys if key not in reached)
        return chosen or fitting[:1]


@dataclass(frozen=True)
class StoredPlant:
    """What `write_plant` wrote, and what the project held before."""

    keys: tuple[Key, ...]  # of `table.activities`
    exchanges: Sequence[PlantExchange]
    parameters: Sequence[Record]
    methods: tuple[MethodKey, ...]
    unreached: tuple[MethodKey, ...]  # the project's methods that miss some of the plant's flows
    new_project: bool
    replaced: bool
    stamp: str  # tells this build from any other


def write_plant(
    written: PlantDatabase, background: Background | None, gwp: Method, project: str, *, create: bool
) -> StoredPlant:
    """Write the plant and its suppliers, with parameters, flows and GWP methods. Activities keep their keys and ids."""
    new_project, stamp = project not in read_registry().projects, uuid.uuid4().hex
    with entered(project, write=True, create=create) as bd, silenced(stderr=True):
        replaced = written.database in bd.databases
        for name in written.databases:
            _require_replaceable(bd, written, name)
        biospheres = Biospheres(bd, {flow.key[0] for flow in background.flows} if background else ())
        # With these three, a method that is made from one of leadlca's has the gases of any factor.
        nodes = [Elementary(gas, "air", KG) for gas in IN_FACTORS]
        nodes += [node for node in written.table.externals if isinstance(node, Elementary)]
        releases = {node: biospheres.release(node) for node in nodes}
        activities, parameters, exchanges = written.records(releases)
        records = grouped_by(activities, lambda activity: activity["database"], written.databases)
        for name, own in records.items():
            _require_nothing_lost(bd, name, own, rewritten=records)
        flows = {key_of(flow): flow for released in releases.values() for flow, _ in released}
        _store(bd, OWN_BIOSPHERE, [flow for key, flow in flows.items() if key[0] == OWN_BIOSPHERE], {}, None)
        methods = tuple(write_methods(bd, gwp))
        for name, provenance in written.databases.items():
            _store(bd, name, records[name], {**provenance, "build": stamp}, parameters[name])
    keys, unreached = tuple(map(key_of, activities)), tuple(biospheres.unreached)
    return StoredPlant(keys, exchanges, parameters[written.database], methods, unreached, new_project, replaced, stamp)


def require_as_built(bd: Any, database: str, stored: StoredPlant) -> None:
    if database not in bd.databases or bd.databases[database].get(_MARK, {}).get("build") != stored.stamp:
        cause = Text("'{database}' has been built again or deleted since.", database=database)
        raise refusal(cause, Text("Pass what the latest build() returned."))


def _require_replaceable(bd: Any, written: PlantDatabase, name: str) -> None:
    if name == OWN_BIOSPHERE or not name.strip():
        raise refusal(Text("A plant cannot be called '{name}'.", name=name), _ANOTHER_NAME)
    for database in (name, OWN_BIOSPHERE):
        if database not in bd.databases:
            continue
        mark = bd.databases[database].get(_MARK)
        # A user's copy of a built database inherits its mark, but not its name.
        if not isinstance(mark, dict) or mark.get("database") != database:
            cause = Text("The project has a database '{name}' that leadlca did not build.", name=database)
            remedy = _ANOTHER_NAME if database == name else Text("Rename it.")
            raise refusal(cause + Text("It was left as it is."), remedy)
        if mark.get("format", 0) > FORMAT:
            cause = Text("'{database}' was built by a later leadlca.", database=database)
            raise refusal(cause, Text("Upgrade leadlca."))
    linked = (node.key[0] for node in written.table.externals if isinstance(node, Linked))
    if name in queries.with_dependencies(bd, linked):
        raise refusal(Text("The study draws on '{name}', which it would replace.", name=name), _ANOTHER_NAME)


def _require_nothing_lost(bd: Any, database: str, records: list[Record], *, rewritten: Container[str]) -> None:
    kept = {record["code"] for record in records}
    going = {node.key[1]: node.label for node in queries.node_rows(bd, [database]) if node.key[1] not in kept}
    if added := quoted(label for code, label in going.items() if not code.startswith(CODE_PREFIX)):
        cause = Text(
            "'{database}' holds activities that leadlca did not write, which a rebuild would delete: {added}.",
            database=database,
            added=added,
        )
        raise refusal(cause, Text("Move them to a database of your own.") + _ANOTHER_NAME)
    users = ((code, user) for code, user in queries.outside_users(database) if user not in rewritten)
    if used := [(going[code], user) for code, user in users if code in going]:
        labels, names = (quoted(dict.fromkeys(side)) for side in zip(*used, strict=True))
        cause = Text(
            "The study no longer has {labels}, to which {users} links. Nothing was changed.", labels=labels, users=names
        )
        remedy = Text("Remove those links or restore the names, or build under another name with --database.")
        raise refusal(cause, remedy)


def _store(
    bd: Any, name: str, records: list[Record], provenance: Mapping[str, object], parameters: list[Record] | None
) -> None:
    """A plant's database comes with its `parameters`, and is replaced. The biosphere has None, and only grows."""
    is_new = name not in bd.databases
    mark = {"format": FORMAT, "database": name, "version": __version__, **provenance}
    try:
        if is_new:
            bd.Database(name).register(format="leadlca", **{_MARK: mark})
        _put_nodes(bd, name, records, keep_others=parameters is None)
    except BaseException:
        if is_new and name in bd.databases:
            del bd.databases[name]
        raise
    bd.databases[name][_MARK] = mark
    if parameters is not None:
        _replace_parameters(bd, name, parameters, records)
    queries.process_database(bd, name)
    bd.Database(name).make_searchable(reset=True)


def _put_nodes(bd: Any, name: str, records: list[Record], *, keep_others: bool) -> None:
    """Unlike `Database.write`, this keeps the number of every node that stays, and loses nothing if it fails."""
    bd.databases.set_dirty(name)  # were we to stop before processing, the next LCA would do it
    file, nodes, exchanges = generation.tables()
    old = {node.key[1]: node.row for node in queries.node_rows(bd, [name])}
    rows = {record["code"]: generation.node_row(record) for record in records}
    edges = (edge | {"output": key_of(record)} for record in records for edge in record.get("exchanges", ()))
    with file.atomic():
        if not keep_others:
            exchanges.delete().where(exchanges.output_database == name).execute()
            for code in old.keys() - rows.keys():
                nodes.delete().where(nodes.id == old.pop(code)).execute()
        for code in old.keys() & rows.keys():
            nodes.update(rows[code] | {"id": old[code]}).where(nodes.id == old[code]).execute()
        generation.insert(nodes, [row for code, row in rows.items() if code not in old])
        generation.insert(exchanges, map(generation.exchange_row, edges))
    generation.note_rewritten(bd, name, [(name, code) for code in old | rows])
    bd.geomapping.add({record["location"] for record in records if "location" in record})
    bd.databases[name]["number"] = len(old | rows)


def _replace_parameters(bd: Any, database: str, parameters: Sequence[Record], activities: Sequence[Record]) -> None:
    """After the database's exchanges were written anew. Those that were stored before name exchanges that are gone."""
    stored = imported("bw2data.parameters")
    of_activities = stored.ActivityParameter.database == database
    groups = [database, *{row.group for row in stored.ActivityParameter.select().where(of_activities)}]
    with bd.parameters.db.atomic():
        stored.ParameterizedExchange.delete().where(stored.ParameterizedExchange.group << groups).execute()
        stored.ActivityParameter.delete().where(of_activities).execute()
        stored.DatabaseParameter.delete().where(stored.DatabaseParameter.database == database).execute()
        stored.GroupDependency.delete().where(stored.GroupDependency.group << groups).execute()
        stored.Group.delete().where(stored.Group.name << groups).execute()
        if parameters:
            bd.parameters.new_database_parameters([dict(record) for record in parameters], database)
        for activity in activities:
            if group := group_of(activity):
                bd.parameters.add_exchanges_to_group(group, key_of(activity))
                stored.ActivityParameter.recalculate(group)


def own_methods() -> dict[MethodKey, Method]:
    """Every method by its name in Brightway, such as ('leadlca', 'GWP100', 'ila') and ('leadlca', 'GWP20', 'AR6')."""
    methods: dict[MethodKey, Method] = {}
    for method in (*GWP_SETS.values(), *(profile.gwp for profile in PROFILES.values())):
        origin, _, metric = method.name.partition(" ")
        methods[OWN_FAMILY, metric or "GWP100", origin] = method
    methods[OWN_FAMILY, "inventory", BIOGENIC_CO2.name] = BIOGENIC_CO2
    for profile in PROFILES.values():
        if design := profile.requirements.green_design:
            methods |= {(OWN_FAMILY, profile.name, category.name): category for category in design.categories}
    return methods


def name_of_method(gwp: Method) -> MethodKey:
    """An own set's name holds a hash of its factors, so that no other set replaces it."""
    if gwp.is_own:
        return OWN_FAMILY, "own set", f"{gwp.name} {digest(ascii(sorted(gwp.factors.items())), 8)}"
    return next(name for name, method in own_methods().items() if method is gwp)


def write_methods(bd: Any, *more: Method) -> list[MethodKey]:
    """Write each method that has a factor for a flow of the current project, own sets of earlier builds included."""
    flows = [flow for flow in flows_of(bd, bd.databases) if flow.match and flow.id]
    stored = (bd.methods[name].get(_OWN_SET) for name in bd.methods if name[0] == OWN_FAMILY)
    sets = (*(own_gwp_set(**described) for described in stored if described), *more)
    written = []
    for name, method in (own_methods() | {name_of_method(gwp): gwp for gwp in sets}).items():
        if factors := [(flow, factor) for flow in flows if (factor := flow.factor(method))]:
            about = {"unit": method.unit, "description": f"{method.title}. Written by leadlca.{_on_factors(method)}"}
            own = {_OWN_SET: {"name": method.name, "factors": dict(method.factors)}} if method.is_own else {}
            generation.write_method(bd, name, factors, about | own)
            written.append(name)
    return written


def _on_factors(method: Method) -> str:
    if CO2E in method.factors:
        return " A factor in CO2e is taken as given."
    lacking = " with no shares of CH4 and N2O" if method.counts_gases_in_factors else ""
    return f" A factor in CO2e{lacking} is not counted."


def refresh_methods(bd: Any) -> None:
    """After new elementary flows were added: extend the methods to them, if a plant was built in this project."""
    if any(name in bd.methods for name in own_methods()):
        write_methods(bd)
