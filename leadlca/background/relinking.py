"""Move a study's links, and its embedded data sets, to the activities of another database that replace them."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

from leadlca.brightway import queries
from leadlca.brightway.ecoinvent import ActivityName, completions, successors, table_links, version_in
from leadlca.brightway.links import ActivityIndex, ProjectLink, database_of
from leadlca.brightway.projects import chosen_project, entered
from leadlca.brightway.queries import NodeRow
from leadlca.findings import UNUSABLE_INPUT, Finding, LeadlcaError, refusal
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.lca.calculation import Calculation, calculation
from leadlca.lca.loading import Source, opened
from leadlca.lca.modelling import model, unresolved
from leadlca.lca.options import Options
from leadlca.names import fold
from leadlca.results import InJson, Inline, Internal, Reported
from leadlca.study.countries import CONTINENTS
from leadlca.study.editing import worded
from leadlca.study.factors import Dataset
from leadlca.study.study import Study
from leadlca.text import NO_TEXT, Text, verbatim

if TYPE_CHECKING:
    import pandas as pd

Cells = dict[str, Any]
_CANDIDATES = 5
_COAL_EUROPE = ("Europe, without Russia and Türkiye", "Europe, without Russia and Turkey")  # renamed in 3.10
_CONTINENT_REGIONS = {
    "Europe": ("Europe without Switzerland", *_COAL_EUROPE, "RoE", "RER"),
    "Asia": ("RAS",),
    "Africa": ("RAF",),
    "Americas": ("RLA",),
}
_OTHER_REGIONS = {
    "CH": (*_COAL_EUROPE, "RER"),
    "EU": ("RER", "Europe without Switzerland", *_COAL_EUROPE),
    "RU": ("RU",),  # most of it is in Asia, and ecoinvent keeps it apart
    **dict.fromkeys(("US", "CA", "GL", "BM", "PM"), ("RNA",)),
}
_MIDDLE_EAST = ("AE", "BH", "IQ", "IR", "JO", "KW", "LB", "OM", "QA", "SA", "SY", "YE")
_SAME = Text("Same name.")
_SAME_CODE = Text("Same code and product, under another name.")
_RENAMED = Text("Renamed or replaced by ecoinvent.")
_MAPPED = Text("In place of the embedded data set.")


class Target(NamedTuple):
    link: ProjectLink
    activity: str  # what the `activity` cell must hold: the name, or the code where the name is not enough
    share: float


@dataclass(frozen=True)
class Match:
    """The replacement of one link or embedded data set. With no targets, it is unresolved."""

    row: Dataset
    was: str
    how: Text
    targets: tuple[Target, ...] = ()
    candidates: tuple[NodeRow, ...] = ()

    def as_dict(self) -> dict[str, Any]:
        def names(node: ProjectLink | NodeRow) -> dict[str, Any]:
            return {"activity": node.name, "product": node.product, "location": node.location}

        return {
            "dataset": self.row.name,
            "status": "matched" if self.targets else "unresolved",
            "was": self.was,
            "how": self.how.en,
            "targets": [names(target.link) | {"share": target.share} for target in self.targets],
            "candidates": [names(node) for node in self.candidates],
        }


def _match_link(row: Dataset, database: str, old: ActivityIndex | None, new: ActivityIndex) -> Match:
    """The activities of `new` that replace a link. `old` is its database, if the project still has it."""
    typed = ActivityName(row.activity, row.product, row.location)
    sources = old.matching(*typed) if old else []
    identity = typed
    if old and len(sources) == 1:
        identity = ActivityName(sources[0].name, old.product_of(sources[0]), sources[0].location)
    was = f"{database}: {identity.label}" if database else identity.label
    if len(sources) == 1:
        twins = [node for node in new.matching(*identity) if node.key[1] == sources[0].key[1]]
        if twins and len(new.matching(*identity)) > 1:
            return _matched(row, was, _SAME, {twins[0]: 1.0}, new)
    elif not all(identity) and len(meant := completions(identity)) == 1:
        # The lists hold only what changed, so they can supply a blank product but not a blank location.
        identity = meant[0] if identity.location else identity
    for parts in successors(identity, old.version if old else version_in(database), new.version):
        found = [new.matching(*part) for part in parts]
        if all(len(nodes) == 1 for nodes in found):
            shares = {nodes[0]: share for nodes, share in zip(found, parts.values(), strict=True)}
            how = _SAME if identity in parts else _RENAMED
            split = Text("Split by ecoinvent into {count}.", count=len(parts))
            return _matched(row, was, split if len(parts) > 1 else how, shares, new)
    if len(sources) == 1 and (coded := new.matching(sources[0].key[1], identity.product, identity.location)):
        return _matched(row, was, _SAME_CODE, {coded[0]: 1.0}, new)
    why = Text("Several activities fit.") if len(new.matching(*identity)) > 1 else Text("Not found.")
    return Match(row, was, why, candidates=tuple(new.candidates(*identity)[:_CANDIDATES]))


def _match_embedded(row: Dataset, country: str, new: ActivityIndex) -> Match:
    was, wanted = f"embedded: {row.name}", _wanted_location(row, country)
    listed = table_links(row.name)
    for location in (*_fallbacks(wanted), *(each.location for each in listed if each.location)):
        for each in listed:
            if len(nodes := new.matching(each.activity, each.product, location)) == 1:
                fallback = Text("Location {location} in place of {wanted}.", location=location, wanted=wanted)
                note = each.note if not each.kilograms or each.holds_in(new.versions[-1]) else ""
                how = _MAPPED + (fallback if fold(location) != fold(wanted) else NO_TEXT) + verbatim(note)
                return _matched(row, was, how, {nodes[0]: 1.0}, new)
    if listed:
        present = next((each for each in listed if new.named(each.activity)), None)
        why = Text("Its ecoinvent activity is not in this database.")
        if present:
            why = Text("Its activity is here only for other locations.")
        candidates = new.candidates((present or listed[0]).activity, (present or listed[0]).product, wanted)
    else:
        why = Text("leadlca knows no ecoinvent activity for it.")
        is_power = row.unit is not None and row.unit.per.is_watt_hours
        candidates = new.candidates(f"electricity {row.name}" if is_power else row.name, "", wanted)
    return Match(row, was, why, candidates=tuple(candidates[:_CANDIDATES]))


def _matched(row: Dataset, was: str, how: Text, shares: Mapping[NodeRow, float], index: ActivityIndex) -> Match:
    targets = []
    for node, share in shares.items():
        link = index.link(node)
        if isinstance(link, Finding):
            return Match(row, was, link.cause, candidates=(node,))
        is_unique = len(index.matching(link.name, link.product, link.location)) == 1
        targets.append(Target(link, link.name if is_unique else node.key[1], share))
    return Match(row, was, how, tuple(targets))


def _wanted_location(dataset: Dataset, country: str) -> str:
    """The place in its name, as in 'grid CN'; for any other data set, the plant's country."""
    return dataset.geography if dataset.geography in dataset.name.split() else country or "GLO"


def _fallbacks(location: str) -> tuple[str, ...]:
    """A location, then ecoinvent's regions that hold it from the narrowest on, then the world."""
    if location == "GLO":
        return "GLO", "RoW"
    continent = "Europe" if location == "CY" else CONTINENTS.get(location, "")
    regions = _OTHER_REGIONS.get(location) or _CONTINENT_REGIONS.get(continent, ())
    return location, *(["RME"] if location in _MIDDLE_EAST else []), *regions, "RoW", "GLO"


@dataclass(frozen=True, repr=False)
class Relinked(Reported):
    """A changed copy of a study, and what became of each data set."""

    study: Internal[Study]
    before: float | None  # the footprint in kg CO2e/kg; None if the project cannot calculate it
    after: float | None
    problems: Internal[tuple[Finding, ...]]  # that keep the copy from being calculated, such as an unresolved link
    notes: Internal[tuple[Finding, ...]]  # on the copy
    outcomes: Internal[tuple[Match, ...]]

    @property
    def matched(self) -> InJson[int]:
        return sum(bool(match.targets) for match in self.outcomes)

    @property
    def unresolved(self) -> InJson[int]:
        return len(self.outcomes) - self.matched

    @property
    def matches(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame([match.as_dict() for match in self.outcomes])

    @property
    def summary(self) -> Text:
        return Text("{matched} matched, {unresolved} unresolved", matched=self.matched, unresolved=self.unresolved)

    @property
    def findings(self) -> tuple[Finding, ...]:
        return (*self.problems, *self.notes)

    @property
    def lang(self) -> str:
        return self.study.lang

    @property
    def records(self) -> Inline[dict[str, list[Any]]]:
        return {
            "matches": [match.as_dict() for match in self.outcomes],
            "problems": [found.text for found in self.problems],
        }

    def __repr__(self) -> str:
        return f"<Relinked: {self.summary}>"


def relink(study: Source, *, to: str, project: str | None = None) -> Relinked:
    """A copy of a study whose links point into the database `to`, following ecoinvent's renames and splits.

    The embedded data sets that it uses become links where `to` has their ecoinvent activity. The study's own factors,
    and whatever cannot be resolved, stay as they were.
    """
    study, problems = opened(study)
    if study.settings.is_average:
        remedy = Text("Relink each member's study, and average the copies.")
        raise refusal(Text("An average has no data sets of its own."), remedy, study.settings.cell("average"))
    sheet, _ = model(study, Options(), unresolved, problems)
    project = chosen_project(project, Text("Relinking needs a Brightway project."))
    with entered(project) as bd:
        queries.require_databases(bd, to)
        index = cache(lambda name: ActivityIndex(bd, name) if name in bd.databases else None)
        new = ActivityIndex(bd, to)
        linked = [(row, database_of(row, study)) for row in study.datasets if row.is_link]
        matches = [_match_link(row, database, index(database), new) for row, database in linked]
        uses = _embedded_in_use(sheet)
        matches += _embedded_matches(uses, new)
    spellings = {row: list({fold(name): name for name, _ in reversed(own)}.values())[::-1] for row, own in uses.items()}
    changed = _rewritten(sheet, to, matches, spellings)
    (before, _), (after, obstacles) = _calculated(study, project), _calculated(changed, project)
    old, new_footprint = (solved.footprint if solved else None for solved in (before, after))
    notes = (*after.warnings, *_suppliers_left(after.sheet, to)) if after else ()
    return Relinked(changed, old, new_footprint, obstacles, notes, tuple(matches))


def _suppliers_left(sheet: Flowsheet, to: str) -> Iterator[Finding]:
    for supplier in sheet.suppliers:
        if supplier.sheet.plant.study.settings.background != to:
            cause = Text("The supplier's study '{name}' keeps its own data sets.", name=supplier.name)
            yield Finding(cause, Text("Relink that study too, and name the copy here."), id="supplier-not-relinked")


def _calculated(study: Study, project: str) -> tuple[Calculation | None, tuple[Finding, ...]]:
    """Links that the project cannot serve are what relinking is for. Any other error stops it, as it stops a run."""
    try:
        return calculation(study, project=project), ()
    except LeadlcaError as error:
        if any(problem.id != UNUSABLE_INPUT for problem in error.problems):
            raise
        return None, error.problems


def _embedded_in_use(sheet: Flowsheet) -> dict[Dataset, list[tuple[str, str]]]:
    """Each embedded data set that the study draws on, with the name and the site's country of each use."""
    plant = sheet.plant
    named = [(row.dataset or row.name, plant.process_of[row]) for row, link in sheet.links.items() if link.mix]
    if plant.counts("scope3"):
        named += [(leg.dataset or leg.fuel, plant.processes[fold(leg.process)]) for leg in plant.study.transport]
    found: dict[Dataset, list[tuple[str, str]]] = {}
    for name, process in named:
        for row in plant.lookup.dataset(name, plant.country(process)):
            if row.embedded:
                found.setdefault(row, []).append((name, plant.country(process)))
    # The location-based result moves along with the rest of the embedded data.
    for process in (plant.process_of[row] for row in sheet.links if found and row.role == "electricity"):
        for row in plant.grid(process):
            if row.embedded and table_links(row.name):
                found.setdefault(row, []).append((plant.grid_name(process) or row.name, plant.country(process)))
    return found


def _embedded_matches(uses: dict[Dataset, list[tuple[str, str]]], new: ActivityIndex) -> Iterator[Match]:
    """A data set that sites in several countries share takes the global activity."""
    meanings = Counter(name for own in uses.values() for name in {fold(name) for name, _ in own})
    for row, own in uses.items():
        countries = {country for _, country in own}
        if any(meanings[fold(name)] > 1 for name, _ in own):
            why = Text("Its name means another data set at another site. Name each in full, and relink again.")
            yield Match(row, f"embedded: {row.name}", why)
        else:
            yield _match_embedded(row, countries.pop() if len(countries) == 1 else "", new)


def _rewritten(sheet: Flowsheet, to: str, matches: list[Match], spellings: dict[Dataset, list[str]]) -> Study:
    study, by_row = sheet.plant.study.typed, {match.row: match for match in matches}
    rows: list[Cells] = []
    for row, cells in zip(study.datasets, _cells(study, "datasets"), strict=True):
        match = by_row.get(row)
        if match is None:
            rows.append(cells)
        elif match.targets:
            rows += _linked(cells, match, to)
        else:  # it keeps its old database, which the `background` key no longer names
            note = _noted(cells.get("note"), f"Unresolved in {to}.")
            rows.append(cells | {"database": database_of(row, study) or None, "note": note})
    # A data set of the study's own may not share its name with one of the study's products.
    made = {fold(row.name) for row in study.flows if row.role in ("product", "treatment")}
    renamed = {}
    for row, names in spellings.items():
        for name in names if by_row[row].targets else ():
            if fold(name) in made:
                renamed[fold(name)] = f"{name} (bought)"
            dataset = renamed.get(fold(name), name)
            kept = {"dataset": dataset, "tier": row.tier, "density kg/m3": row.density, "source": to}
            rows += _linked({header: value for header, value in kept.items() if value}, by_row[row], to)
    tables = {"datasets": rows} if rows else {}
    if renamed:
        tables |= _with_renamed(sheet, renamed)
    return replace(study.with_tables(**tables).with_settings(background=to), lang=study.lang)


def _linked(cells: Cells, match: Match, to: str) -> Iterator[Cells]:
    for target in match.targets:
        link = target.link
        new: Cells = {"database": to, "activity": target.activity, "product": link.product, "location": link.location}
        if len(match.targets) > 1:
            new["share %"] = round((100 if match.row.share is None else match.row.share) * target.share, 10)
        if match.row.embedded or match.row.location not in ("", link.location):
            new["geography"] = link.location
        yield cells | new | {"note": _noted(cells.get("note"), f"Was {match.was}. {match.how}")}


def _with_renamed(sheet: Flowsheet, renamed: dict[str, str]) -> dict[str, list[Cells]]:
    study = sheet.plant.study.typed
    # Rows of other periods follow those that are like them.
    bought = {
        (fold(row.process), row.role, fold(row.name), fold(row.dataset))
        for row, link in sheet.links.items()
        if link.mix
    }
    flows, legs = _cells(study, "flows"), _cells(study, "transport")
    for row, cells in zip(study.flows, flows, strict=True):
        is_bought = (fold(row.process), row.role, fold(row.name), fold(row.dataset)) in bought
        if is_bought and (name := renamed.get(fold(row.dataset or row.name))):
            cells["dataset"] = name
    for leg, cells in zip(study.transport, legs, strict=True):
        if name := renamed.get(fold(leg.dataset or leg.fuel)):
            cells["dataset"] = name
    return {"flows": flows, **({"transport": legs} if legs else {})}


def _cells(study: Study, table: str) -> list[Cells]:
    if table not in study.tables:
        return []
    headers, rows = worded(table, study.tables[table], "en")
    return [dict(zip(headers, row, strict=True)) for row in rows]


def _noted(note: object, addition: str) -> str:
    return f"{note} {addition}" if note else addition
