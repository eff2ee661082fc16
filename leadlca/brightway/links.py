"""Find the background activity that a `datasets` row names. Nothing is guessed: near names are only suggested."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

from leadlca.brightway import queries
from leadlca.brightway.ecoinvent import ActivityName, TableLink, gas_named, possible_versions, version_in
from leadlca.brightway.projects import NAME_THE_PROJECT, current_project, entered, read_registry
from leadlca.brightway.queries import NodeRow
from leadlca.brightway.units import unit_named
from leadlca.findings import Finding, LeadlcaError, Problems
from leadlca.flowsheet.graph import Linked
from leadlca.grouping import grouped_by
from leadlca.names import fold
from leadlca.study.factors import Dataset
from leadlca.study.study import Study
from leadlca.study.units import Unit
from leadlca.text import NO_TEXT, Text, quoted

_NEAREST = 5
_MISTYPED = 0.8  # the fit of a word with a slip
_BEGINNING = 0.9  # the fit of a word that only begins an activity's word
_EVERYWHERE = {"market", "group", "production", "treatment", "for", "of", "in", "at", "from", "and", "with", "without"}


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", fold(text))


class Ranking:
    """Ranks activities by how well their words fit a query, whatever the order of the words and despite slips."""

    def __init__(self, activities: Sequence[NodeRow]) -> None:
        self._activities = activities
        self._having: dict[str, list[int]] = defaultdict(list)
        for position, node in enumerate(activities):
            for word in {*_words(node.name), *_words(node.product), *_words(node.location)}:
                self._having[word].append(position)

    def ranked(self, query: str, *, every_word: bool = True) -> list[NodeRow]:
        """The best fit first. Without `every_word`, the first word or half of them will do; rare ones count more."""
        wanted = [word for word in dict.fromkeys(_words(query)) if every_word or word not in _EVERYWHERE]
        fits: dict[int, dict[str, float]] = defaultdict(dict)
        for word in wanted:
            found = self._fits(word)
            weight = 1.0 if every_word else 1 / (1 + len(found)) ** 0.25
            for position, fit in found.items():
                fits[position][word] = fit * weight

        def is_enough(found: dict[str, float]) -> bool:
            return len(found) == len(wanted) if every_word else wanted[0] in found or 2 * len(found) >= len(wanted)

        def order(position: int) -> tuple[float, int, int, str]:
            node = self._activities[position]
            product = node.product or node.name
            # 'zinc' is the product itself, then the start of 'Zinc, primary, at plant', then only a word in it.
            kinship = sum(set(_words(part)) <= set(wanted) for part in (product, product.partition(",")[0]))
            return -round(sum(fits[position].values()), 9), -kinship, len(_words(node.name)), node.label

        kept = (position for position, found in fits.items() if is_enough(found))
        return [self._activities[position] for position in sorted(kept, key=order)]

    def _fits(self, word: str) -> dict[int, float]:
        alike: dict[str, float] = {}
        if not word.isascii():  # Chinese has no spaces between its words
            alike = {known: _BEGINNING for known in self._having if word in known}
        elif len(word) > 2 and not word.isdigit():
            alike = dict.fromkeys(self._near(word), _MISTYPED)
            alike |= {known: _BEGINNING for known in self._having if known.startswith(word)}
        if word in self._having:
            alike[word] = 1.0
        fits: dict[int, float] = {}
        for known, fit in sorted(alike.items(), key=lambda item: item[1]):
            fits.update(dict.fromkeys(self._having[known], fit))
        return fits

    def _near(self, word: str) -> list[str]:
        """The words that an unknown one may be a slip for: one letter off, or two in a long word."""
        from rapidfuzz import process
        from rapidfuzz.distance import OSA

        if word in self._having:
            return []
        slips = 1 if len(word) < 8 else 2
        near = process.extract(word, list(self._having), scorer=OSA.distance, score_cutoff=slips, limit=None)
        return [known for known, _, _ in near]


@dataclass(frozen=True)
class ProjectLink(Linked):
    """A link to an activity of a Brightway project."""

    unit_name: str = ""  # as its database spells it
    gas: TableLink | None = None  # what its m3 holds, where that is a standard m3 of ecoinvent's natural gas

    def units_for(self, unit: Unit) -> tuple[Unit, ...]:
        """ecoinvent's m3 of natural gas, LNG included, is a standard m3 of gas with a stated mass and energy."""
        if (gas := self.gas) is None:
            return (self.unit,)
        by_mass, by_energy = Unit("kg", "mass", gas.kilograms), Unit("MJ", "energy", gas.megajoules)
        if unit.dimension != "volume":
            return (by_mass,) if unit.dimension == "mass" else (by_energy,)
        if not gas.is_liquefied:
            return by_energy, self.unit
        return (self.unit,) if "Nm3" in unit.name else (by_mass,)  # any other volume of LNG is one of liquid


class ActivityIndex:
    """The activities of one database. Use it inside `projects.entered`.

    Where `sought` gives all the names and codes that will be asked for, the other activities are read only if needed.
    """

    def __init__(self, bd: Any, database: str, sought: Collection[str] = ()) -> None:
        self._bd, self.database, self._sought = bd, database, sought

    @cached_property
    def activities(self) -> list[NodeRow]:
        return [node for node in queries.node_rows(self._bd, [self.database]) if node.is_activity]

    @cached_property
    def versions(self) -> range:
        """The minor versions of ecoinvent 3 that the database may be."""
        names = (ActivityName(node.name, node.product, node.location) for node in self.activities)
        return possible_versions(self.database, self._bd.databases.get(self.database, {}), names)

    @property
    def version(self) -> int | None:
        return self.versions[0] if len(self.versions) == 1 else None

    @cached_property
    def _by_code_and_name(self) -> tuple[dict[str, NodeRow], dict[str, list[NodeRow]]]:
        nodes = queries.nodes_called(self._bd, self.database, self._sought) if self._sought else self.activities
        by_code = {node.key[1]: node for node in nodes if node.is_activity}
        return by_code, grouped_by(by_code.values(), lambda node: fold(node.name))

    def named(self, activity: str) -> list[NodeRow]:
        """The activity with this code, and those with this name: in a database made by hand, a code is often a name."""
        by_code, by_name = self._by_code_and_name
        coded = [by_code[activity]] if activity in by_code else []
        return list(dict.fromkeys([*coded, *by_name.get(fold(activity), [])]))

    def matching(self, activity: str, product: str = "", location: str = "") -> list[NodeRow]:
        found = [node for node in self.named(activity) if not location or fold(node.location) == fold(location)]
        found = [node for node in found if not product or fold(self.product_of(node)) == fold(product)]
        if coded := [node for node in found if node.key[1] == activity]:
            return coded if len({node.label for node in found}) == 1 else found  # only a code tells twins apart
        # Letter case matters only where it tells two activities apart.
        exact = [node for node in found if node.name == activity and product in ("", node.product)]
        return exact if len(exact) == 1 else found

    @cached_property
    def ranking(self) -> Ranking:
        return Ranking(self.activities)

    def candidates(self, activity: str, product: str = "", location: str = "") -> list[NodeRow]:
        """Activities to suggest: those of that name, or else one for each of the nearest names."""
        if namesakes := self.matching(activity, product) or self.named(activity):
            return sorted(namesakes, key=lambda node: _distance(node.location, location))
        nearest: dict[tuple[str, str], list[NodeRow]] = {}
        for node in self.ranking.ranked(f"{activity} {product}", every_word=False):
            if len(nearest) < _NEAREST or (node.name, node.product) in nearest:
                nearest.setdefault((node.name, node.product), []).append(node)
        return [min(nodes, key=lambda node: _distance(node.location, location)) for nodes in nearest.values()]

    def product_of(self, node: NodeRow) -> str:
        if node.product:
            return node.product
        link = self.link(node)
        return (link.product or link.name) if isinstance(link, ProjectLink) else ""

    def link(self, node: NodeRow) -> ProjectLink | Finding:
        """The link to the reference product of `node`, which Brightway 2.5 may keep as a node of its own."""
        outputs = queries.production_exchanges(node.key)
        outputs = (
            [output for output in outputs if tuple(output["input"]) == node.key]
            or [output for output in outputs if output.get("functional")]
            or outputs
        )
        keys = {tuple(output["input"]) for output in outputs} or {node.key}
        amount = sum(output["amount"] for output in outputs) if outputs else 1
        if len(keys) > 1 or amount == 0:
            return Finding(
                Text("'{node}' has no single reference product.", node=node.label),
                Text("Link to an allocated activity that makes one product."),
            )
        key = keys.pop()
        record = queries.record_of(key)
        unit_name = str(record.get("unit") or next((output.get("unit") for output in outputs), None) or "")
        if (unit := unit_named(unit_name)) is None:
            cause = Text(
                "'{node}' is measured in '{unit_name}', to which no amount of a study converts.",
                node=node.label,
                unit_name=unit_name,
            )
            return Finding(cause, Text("Link to an activity in a unit such as kg, kWh, MJ, m3 or tkm."))
        product = node.product or ("" if key == node.key else str(record.get("name") or ""))
        gas = gas_named(product or node.name, unit_name) if (unit.dimension, unit.size) == ("volume", 1) else None
        if gas and not gas.is_liquefied and not gas.holds_in(self.versions[-1]):
            gas = None
        return ProjectLink(key, node.name, product, node.location, unit, 1.0 if amount > 0 else -1.0, unit_name, gas)


def _distance(location: str, wanted: str) -> tuple[bool, bool, bool]:
    """A sort key: the wanted location first, then the regions of its country, then GLO and RoW."""
    here, there = fold(location), fold(wanted)
    return here != there, here.partition("-")[0] != there.partition("-")[0], here not in ("glo", "row")


def database_of(row: Dataset, study: Study) -> str:
    return row.database or study.settings.background


def linker(study: Study, project: str | None, problems: Problems) -> Callable[[Dataset], Linked | None]:
    """A function that gives a row's activity, or records why there is none. The project is read once, when needed."""
    if project is not None:
        try:  # also for a study without links: a project that cannot be used is never passed over
            read_registry().require(project, create=False)
        except LeadlcaError as error:
            problems.extend(error.problems)
            return lambda _: None
    found: dict[Dataset, ProjectLink | Finding] = {}

    def link(row: Dataset) -> Linked | None:
        if row not in found:
            rows = {row, *(other for other in study.datasets if other.is_link)} - found.keys()
            found.update(_resolved(rows, study, project))
        outcome = found[row]
        if isinstance(outcome, Finding):
            problems.extend([outcome])
            return None
        return outcome

    return link


def _resolved(rows: Collection[Dataset], study: Study, project: str | None) -> dict[Dataset, ProjectLink | Finding]:
    first = next((row.cell("activity") for row in study.datasets if row.is_link), None)
    unnamed = Text("The study links to a Brightway database, but no project that has it is named.")
    needs_project = Finding(unnamed, NAME_THE_PROJECT, first)
    if (name := project if project is not None else current_project()) is None:
        return dict.fromkeys(rows, needs_project)
    with entered(name) as bd:
        index = cache(lambda database: ActivityIndex(bd, database, {row.activity for row in rows}))

        def resolve(row: Dataset) -> ProjectLink | Finding:
            if not (database := database_of(row, study)):
                remedy = Text(
                    "Fill this cell, or the key 'background' of the study table. The project has {names}.",
                    names=quoted(sorted(bd.databases)) or "-",
                )
                return Finding(Text("This link names no database."), remedy, row.cell("database"))
            if database in bd.databases:
                return _activity_of(row, index(database))
            cell = row.cell("database") if row.database else study.settings.cell("background")
            return needs_project if project is None else queries.missing_database(bd, database, cell)

        return {row: resolve(row) for row in rows}


def _activity_of(row: Dataset, index: ActivityIndex) -> ProjectLink | Finding:
    matches = index.matching(row.activity, row.product, row.location)
    if len(matches) == 1:
        link = index.link(matches[0])
        return replace(link, cell=row.cell("activity")) if isinstance(link, Finding) else _settled(link, row, index)
    wanted, database = ActivityName(row.activity, row.product, row.location).label, index.database
    if matches:
        twins = len({node.label for node in matches}) < len(matches)
        names = quoted(f"{node.label} (code {node.key[1]})" if twins else node.label for node in matches)
        cause = Text(
            "'{wanted}' fits {count} activities of '{database}': {names}.",
            wanted=wanted,
            count=len(matches),
            database=database,
            names=names,
        )
        return Finding(cause, Text("Give the product and the location, or the activity's code."), row.cell("activity"))
    column = "activity"
    if index.named(row.activity):
        column = "location" if index.matching(row.activity, row.product) else "product"
    names = quoted(node.label for node in index.candidates(row.activity, row.product, row.location))
    cause = Text("'{database}' has no activity '{wanted}'.", database=database, wanted=wanted)
    near = Text("Candidates: {names}.", names=names) if names else NO_TEXT
    return Finding(cause, near + Text("`leadlca background search` finds more."), row.cell(column))


def _settled(link: ProjectLink, row: Dataset, index: ActivityIndex) -> ProjectLink | Finding:
    """A m3 of pipeline gas depends on ecoinvent's version. Where the database does not tell that, the row must."""
    if link.gas is None or link.gas.is_liquefied or link.gas.holds_in(index.versions[0]):
        return link
    if "not ecoinvent" in fold(row.source):
        return replace(link, gas=None)
    if version := version_in(row.source):
        return link if link.gas.holds_in(version) else replace(link, gas=None)
    cause = Text(
        "A m3 of natural gas holds 36 MJ in ecoinvent from 3.9 on and more before, and which version "
        "'{database}' is cannot be told.",
        database=index.database,
    )
    remedy = Text("Write the version here, such as 'ecoinvent 3.10', or 'not ecoinvent'.")
    return Finding(cause, remedy, row.cell("source"))
