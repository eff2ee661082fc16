"""The elementary flows of a project in which a built plant's emissions are written.

A gas is written once in each biosphere that the project's methods use, and a factor in CO2e as its gases, so that any
of those methods scores the plant. leadlca's own methods cover every biosphere and take a factor as it was given. For
them each factor is also written as itself, and an offset flow takes back whatever they would count twice.

Write a plant and leadlca's LCIA methods into a project, keeping other databases' links to the plant valid.

Store a built plant's parameters, so that Brightway works its exchanges out again when one is moved.
"""

import hashlib
import uuid
from collections import defaultdict
from collections.abc import Collection, Container, Iterable, Mapping, Sequence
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
from leadlca.brightway.methods import site_generic_factors
from leadlca.brightway.projects import entered, imported, read_registry, silenced
from leadlca.brightway.queries import Key, process_database
from leadlca.brightway.records import (
    CODE_PREFIX,
    PlantDatabase,
    PlantExchange,
    Record,
    Release,
    Releases,
    factor_record,
    flow_record,
    group_of,
    key_of,
    offset_record,
)
from leadlca.findings import refusal
from leadlca.flowsheet.nodes import Elementary, Linked
from leadlca.standards import PROFILES
from leadlca.standards.methods import BIOGENIC_CO2, GWP_SETS, Method, own_gwp_set
from leadlca.study.substances import CO2E, FACTOR_FLOWS, IN_FACTORS
from leadlca.study.units import KG
from leadlca.text import Text, quoted
from leadlca.version import __version__

OWN_FAMILY = "leadlca"  # the first part of the names of leadlca's methods


class Biospheres:
    """Of the current project. Those that the plant's background is `linked` to come first."""

    def __init__(self, bd: Any, linked: Collection[str]) -> None:
        nodes = queries.node_rows(bd, (name for name in bd.databases if name != OWN_BIOSPHERE))
        flows = defaultdict(list)
        for flow in read_flows([node for node in nodes if node.is_elementary]):
            flows[flow.key[0]].append(flow)
        preferred = sorted(flows, key=lambda name: (name not in linked, name != bd.config.biosphere, name))
        self._flows = {name: flows[name] for name in preferred}
        self._methods: dict[tuple[str, ...], Collection[int]] = {}
        if len(flows) > 1:
            self._methods = {key: site_generic_factors(bd, key) for key in bd.methods if key[0] != OWN_FAMILY}
        self.unreached: dict[tuple[str, ...], None] = {}  # the methods that miss a flow that they have a factor for

    def releases(self, nodes: Iterable[Elementary]) -> Releases:
        return {node: self._release(node) for node in nodes}

    def _release(self, node: Elementary) -> list[Release]:
        gas = Elementary(FACTOR_FLOWS[node.substance], "air", KG) if node.substance in FACTOR_FLOWS else node
        written = [Release(record, 1.0) for record in map(_record, self._chosen(gas))] or [
            Release(flow_record(gas), 1.0)
        ]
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
        reached: set[tuple[str, ...]] = set()
        for flow in fitting:
            if users[flow] and reached.isdisjoint(users[flow]):
                chosen.append(flow)
                reached.update(users[flow])
        self.unreached |= dict.fromkeys(key for keys in users.values() for key in keys if key not in reached)
        return chosen or fitting[:1]


def _record(flow: ProjectFlow) -> Record:
    names = {"name": flow.name, "categories": flow.categories, "unit": flow.unit}
    return {"database": flow.key[0], "code": flow.key[1], **names}


FORMAT = 1  # of a built database
_MARK = "leadlca"  # in the metadata of a database that leadlca built
_ANOTHER_NAME = Text("Choose another name with --database.")
_OWN_SET = "leadlca own set"  # in the metadata of the method of a user's GWP set


@dataclass(frozen=True)
class StoredPlant:
    """What `write_plant` wrote, and what the project held before."""

    keys: tuple[Key, ...]  # of `table.activities`
    exchanges: Sequence[PlantExchange]
    parameters: Sequence[Record]
    methods: tuple[tuple[str, ...], ...]
    unreached: tuple[tuple[str, ...], ...]  # the project's methods that miss some of the plant's flows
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
        releases = biospheres.releases(
            nodes + [node for node in written.table.externals if isinstance(node, Elementary)]
        )
        activities, parameters, exchanges = written.records(releases)
        records: dict[str, list[Record]] = {name: [] for name in written.databases}
        for activity in activities:
            records[activity["database"]].append(activity)
        for name, own in records.items():
            _require_nothing_lost(bd, name, own, rewritten=records)
        flows = {key_of(flow): flow for written in releases.values() for flow, _ in written}
        _store(
            bd, OWN_BIOSPHERE, [flow for key, flow in flows.items() if key[0] == OWN_BIOSPHERE], {}, keep_others=True
        )
        methods = tuple(write_methods(bd, gwp))
        for name, provenance in written.databases.items():
            _store(bd, name, records[name], {**provenance, "build": stamp}, parameters[name], keep_others=False)
        keys, unreached = tuple(map(key_of, activities)), tuple(biospheres.unreached)
        return StoredPlant(
            keys, exchanges, parameters[written.database], methods, unreached, new_project, replaced, stamp
        )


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
            raise refusal(
                Text(
                    "The project has a database '{database}' that leadlca did not build. It was left as it is.",
                    database=database,
                ),
                _ANOTHER_NAME if database == name else Text("Rename it."),
            )
        if mark.get("format", 0) > FORMAT:
            raise refusal(
                Text("'{database}' was built by a later leadlca.", database=database),
                Text("Upgrade leadlca."),
            )
    linked = (node.key[0] for node in written.table.externals if isinstance(node, Linked))
    if name in queries.with_dependencies(bd, linked):
        raise refusal(
            Text("The study draws on '{name}', which it would replace.", name=name),
            _ANOTHER_NAME,
        )


def _require_nothing_lost(bd: Any, database: str, records: list[Record], *, rewritten: Container[str]) -> None:
    kept = {record["code"] for record in records}
    going = {node.key[1]: node.label for node in queries.node_rows(bd, [database]) if node.key[1] not in kept}
    if added := quoted(label for code, label in going.items() if not code.startswith(CODE_PREFIX)):
        raise refusal(
            Text(
                "'{database}' holds activities that leadlca did not write, which a rebuild would delete: {added}.",
                database=database,
                added=added,
            ),
            Text("Move them to a database of your own.") + _ANOTHER_NAME,
        )
    users = ((code, user) for code, user in queries.outside_users(database) if user not in rewritten)
    if used := [(going[code], user) for code, user in users if code in going]:
        labels, names = (quoted(dict.fromkeys(side)) for side in zip(*used, strict=True))
        raise refusal(
            Text(
                "The study no longer has {labels}, to which {users} links. Nothing was changed.",
                labels=labels,
                users=names,
            ),
            Text("Remove those links or restore the names, or build under another name with --database."),
        )


def _store(
    bd: Any,
    name: str,
    records: list[Record],
    provenance: Mapping[str, object],
    parameters: Sequence[Record] = (),
    *,
    keep_others: bool,
) -> None:
    """Unlike `Database.write`, this keeps the number of every node that stays, and loses nothing if it fails."""
    is_new = name not in bd.databases
    mark = {"format": FORMAT, "database": name, "version": __version__, **provenance}
    try:
        if is_new:
            bd.Database(name).register(format="leadlca", **{_MARK: mark})
        bd.databases.set_dirty(name)  # were we to stop before processing, the next LCA would do it
        codes = _replace_rows(bd, name, records, keep_others=keep_others)
    except BaseException:
        if is_new and name in bd.databases:
            del bd.databases[name]
        raise
    generation.note_rewritten(bd, name, [(name, code) for code in codes])
    bd.geomapping.add({record["location"] for record in records if "location" in record})
    bd.databases[name].update({"number": len(codes), _MARK: mark})
    if not keep_others:
        replace_parameters(bd, name, parameters, records)
    process_database(bd, name)
    bd.Database(name).make_searchable(reset=True)


def _replace_rows(bd: Any, name: str, records: list[Record], *, keep_others: bool) -> set[str]:
    file, nodes, exchanges = generation.tables()
    old = {node.key[1]: node.row for node in queries.node_rows(bd, [name])}
    rows = [generation.node_row(record) for record in records]
    codes = {row["code"] for row in rows}
    with file.atomic():
        if not keep_others:
            exchanges.delete().where(exchanges.output_database == name).execute()
            for code in old.keys() - codes:
                nodes.delete().where(nodes.id == old[code]).execute()
        for row in rows:
            if row["code"] in old:
                nodes.update(row | {"id": old[row["code"]]}).where(nodes.id == old[row["code"]]).execute()
        generation.insert(nodes, [row for row in rows if row["code"] not in old])
        generation.insert(exchanges, _exchange_rows(records))
    return codes | old.keys() if keep_others else codes


def _exchange_rows(records: list[Record]) -> Iterable[Record]:
    for record in records:
        for exchange in record.get("exchanges", ()):
            yield generation.exchange_row(exchange | {"output": key_of(record)})


def own_methods() -> dict[tuple[str, ...], Method]:
    """Every method by its name in Brightway, such as ('leadlca', 'GWP100', 'ila') and ('leadlca', 'GWP20', 'AR6')."""
    methods: dict[tuple[str, ...], Method] = {}
    for method in (*GWP_SETS.values(), *(profile.gwp for profile in PROFILES.values())):
        origin, _, metric = method.name.partition(" ")
        methods[OWN_FAMILY, metric or "GWP100", origin] = method
    methods[OWN_FAMILY, "inventory", BIOGENIC_CO2.name] = BIOGENIC_CO2
    for profile in PROFILES.values():
        if design := profile.requirements.green_design:
            methods |= {(OWN_FAMILY, profile.name, category.name): category for category in design.categories}
    return methods


def name_of_method(gwp: Method) -> tuple[str, ...]:
    """An own set's name holds a hash of its factors, so that no other set replaces it."""
    if gwp.is_own:
        digest = hashlib.sha256(ascii(sorted(gwp.factors.items())).encode()).hexdigest()
        return OWN_FAMILY, "own set", f"{gwp.name} {digest[:8]}"
    return next(name for name, method in own_methods().items() if method is gwp)


def write_methods(bd: Any, *more: Method) -> list[tuple[str, ...]]:
    """Write each method that has a factor for a flow of the current project, own sets of earlier builds included."""
    flows = [flow for flow in flows_of(bd, bd.databases) if flow.match and flow.id]
    stored = (bd.methods[name].get(_OWN_SET) for name in bd.methods if name[0] == OWN_FAMILY)
    sets = (*(own_gwp_set(**described) for described in stored if described), *more)
    written = []
    for name, method in (own_methods() | {name_of_method(gwp): gwp for gwp in sets}).items():
        if not (rows := [(flow.id, flow.key, factor) for flow in flows if (factor := flow.factor(method))]):
            continue
        target = bd.Method(name)
        target.register()
        target.metadata.update(
            unit=method.unit, description=f"{method.title}. Written by leadlca.{_on_factors(method)}"
        )
        if method.is_own:
            target.metadata[_OWN_SET] = {"name": method.name, "factors": dict(method.factors)}
        generation.write_method(bd, target, rows)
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


def replace_parameters(bd: Any, database: str, parameters: Sequence[Record], activities: Sequence[Record]) -> None:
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
