"""What ecoinvent calls its activities and flows: in each version, in SimaPro, and in place of embedded data sets.

The renames and splits are randonneur_data's. The pairs of embedded data sets with ecoinvent and BAFU are our own.
"""

import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from fnmatch import fnmatchcase
from functools import cache
from typing import Any, NamedTuple

from leadlca.brightway.biosphere import SAME, greenhouse_gas_named
from leadlca.brightway.projects import imported
from leadlca.defaults import editionless
from leadlca.grouping import summed
from leadlca.names import fold

_SIMAPRO_ACTIVITIES = [f"simapro-ecoinvent-{version}-cutoff" for version in ("3.10", "3.9.1", "3.8", "3.5")]
_ECOINVENT_FLOWS = [
    f"ecoinvent-{version}-biosphere-ecoinvent-3.12-biosphere-transitive"
    for version in ("3.10.1", "3.9.1", "3.8", "3.7", "3.6", "3.5", "3.4", "3.3", "3.01", "2.2")
]
# The tables from SimaPro 9 are not used: they make 'Carbon dioxide' non-fossil, and 'Manganese' an isotope.
_SIMAPRO_FLOWS = (
    "simapro-2025-biosphere-ef-3.1-biosphere-ecoinvent-3.12-biosphere-transitive",
    "simapro-2024-biosphere-ecoinvent-3.10-biosphere",
)
# Those two also put a whole class in place of one substance, and a metal in place of its ore.
_CLASS = re.compile(r"hydrocarbons|icides, unspecified|^dioxins")
_SIMAPRO_NAME = re.compile(r"(?P<product>.+?)\s*\{(?P<location>[^{}]+)\}\s*\|\s*(?P<activity>[^|]+?)\s*(\|.*)?")
_REGION = re.compile(r", (?!(II|IV|VI)$)([A-Z]{2}(-[\w/ -]+)?|RoW|RoE|GLO|R[A-Z]{2}|Europe.*)$")
_SYNONYMS = {fold(name): names for names in SAME.values() for name in names}

FlowName = tuple[str, bool]  # folded, and whether it is a resource: lead is 'Lead' in the ground and 'Lead II' in air


class ActivityName(NamedTuple):
    activity: str
    product: str
    location: str

    @property
    def label(self) -> str:
        return " | ".join(filter(None, self))

    @classmethod
    def of(cls, node: dict[str, Any]) -> "ActivityName":
        return cls(node["name"], node["reference product"], node["location"])


def randonneur_table(name: str) -> dict[str, Any]:
    from randonneur_data import Registry

    with warnings.catch_warnings(action="ignore", category=ResourceWarning):  # it leaves closing to the collector
        return Registry().get_file(name)


def ecoinvent_names(simapro_name: str) -> Iterator[ActivityName]:
    """What ecoinvent may call a process such as 'Lead {GLO}| market for | Cut-off, U', the most likely first."""
    if not (parts := _SIMAPRO_NAME.fullmatch(simapro_name)):
        return
    product, activity, location = parts["product"], parts["activity"], parts["location"]
    yield ActivityName(activity, product, location)  # since 3.9, most names are written in full
    for table in _SIMAPRO_ACTIVITIES:
        yield from _simapro_activities(table).get(_without_system_model(simapro_name), ())
    # For the versions that have no table: the commonest ways in which SimaPro shortened a name.
    if activity in ("market for", "market group for") or activity.startswith("treatment of"):
        yield ActivityName(re.sub(r"^[^,]*", lambda start: f"{start[0]} {product}", activity), product, location)
    elif activity.partition(",")[0] == "production":
        head, comma, tail = product.partition(",")
        yield ActivityName(f"{head} production{comma}{tail}{activity.removeprefix('production')}", product, location)


def _without_system_model(name: str) -> str:
    return "|".join(fold(part) for part in re.sub(r"\s+\{", "{", name).split("|")[:2])


@cache
def _simapro_activities(table: str) -> dict[str, set[ActivityName]]:
    found = defaultdict(set)
    for change in randonneur_table(table)["replace"]:
        found[_without_system_model(change["source"]["name"])].add(ActivityName.of(change["target"]))
    return dict(found)


def other_flow_names(name: str, *, resource: bool) -> Iterator[str]:
    """The other names under which a biosphere may hold an elementary flow, the most likely first."""
    for spelling in dict.fromkeys((name, _REGION.sub("", name))):  # SimaPro has 'Ammonia, CN'
        yield from (spelling, *_SYNONYMS.get(fold(spelling), ()))
        newer, older = _flow_renames()
        gas = greenhouse_gas_named(spelling)
        for latest in (fold(spelling), *newer.get((fold(spelling), resource), ())):
            others = (latest, *older.get((latest, resource), ()))
            yield from (other for other in others if gas is None or greenhouse_gas_named(other) == gas)


@cache
def _flow_renames() -> tuple[dict[FlowName, dict[str, None]], dict[FlowName, dict[str, None]]]:
    """Each old name's successors; and each name's predecessors, but for flows that were merged into it."""
    newer: dict[FlowName, dict[str, None]] = defaultdict(dict)
    older: dict[FlowName, dict[str, None]] = defaultdict(dict)
    for table in (*_ECOINVENT_FLOWS, *_SIMAPRO_FLOWS):
        for change in randonneur_table(table)["update"]:
            source, target = change["source"], change["target"]
            old, new = fold(source.get("name", "")), fold(target.get("name", ""))
            if not new or (table in _SIMAPRO_FLOWS and (_CLASS.search(new) or old.endswith(f"{new} ore"))):
                continue
            context = target.get("context") or source.get("context")
            for resource in ["resource" in context[0]] if context else [False, True]:
                newer[old, resource][new] = None
                if source.get("identifier", "") == target.get("identifier"):
                    older[new, resource][old] = None
    for main, old, new in imported("bw2io.utils").load_json_data_file("simapro-biosphere"):
        key = fold(old), "resource" in main
        newer[key] |= {fold(new): None, **newer.get((fold(new), key[1]), {})}
    return dict(newer), dict(older)


# The minor version of ecoinvent 3 that each of randonneur_data's lists of changes leads to.
CHANGE_LISTS = {
    8: "ecoinvent-3.7.1-cutoff-ecoinvent-3.8-cutoff",
    9: "ecoinvent-3.8-cutoff-ecoinvent-3.9-cutoff",
    10: "ecoinvent-3.9.1-cutoff-ecoinvent-3.10-cutoff",
    11: "ecoinvent-3.10.1-cutoff-ecoinvent-3.11-cutoff",
    12: "ecoinvent-3.11-cutoff-ecoinvent-3.12-cutoff",
}
_MODEL = r"cut[\W_]?off|apos|conseq(?:uential)?|en15804"
_VERSION = re.compile(
    rf"(?<![\d.])3\.(\d{{1,2}})(?!\d)|(?:ecoinvent|eco|(?<![a-z])ei|{_MODEL})[\W_]*v?3[\s_-]?(1[0-2]|[1-9])(?!\d\d)"
    rf"|(?<![\d.])3[_-]?(1[0-2]|[1-9])1?[\W_]*(?:{_MODEL})",
    re.IGNORECASE,
)
_ENOUGH = 5  # renamed activities, for them to tell a version
_OLDEST, _NEWEST = min(CHANGE_LISTS) - 1, max(CHANGE_LISTS)  # the oldest stands for earlier ones too
ANY_VERSION = range(_OLDEST, _NEWEST + 1)


def version_in(name: str) -> int | None:
    """The minor version in a name such as 'ecoinvent-3.10-cutoff', 'ei391' or 'cutoff38'."""
    found = _VERSION.search(name)
    return int(found[1] or found[2] or found[3]) if found else None


def possible_versions(database: str, metadata: Mapping[str, Any], activities: Iterable[ActivityName]) -> range:
    """By its own name or that of the file it came from, or else by its activities."""
    file = str(metadata.get("imported from", ""))
    of_file = version_in(file) if re.search(rf"ecoinvent|\bei|{_MODEL}", file, re.IGNORECASE) else None
    version = version_in(database) or of_file
    return range(version, version + 1) if version else _by_renames(activities)


def _by_renames(activities: Iterable[ActivityName]) -> range:
    """After the last renaming whose new names it has, and before the first whose old names it has."""
    held = {next(ecoinvent_names(name.activity), name).label.casefold() for name in activities}
    start, stop = ANY_VERSION.start, ANY_VERSION.stop
    for version, table in CHANGE_LISTS.items() if len(held) >= _ENOUGH else ():
        changes = randonneur_table(table)["replace"]
        old, new = ({ActivityName.of(row[side]).label.casefold() for row in changes} for side in ("source", "target"))
        # A new name may have been in use before, but an old one is gone afterwards.
        before, after = len(held & (old - new)), len(held & (new - old))
        if before >= _ENOUGH:
            stop = min(stop, version)
        elif after >= _ENOUGH and not before:
            start = version
    return range(start, stop) or ANY_VERSION


Shares = Mapping[ActivityName, float]  # the shares add up to one


def successors(identity: ActivityName, old: int | None, new: int | None) -> Iterator[Shares]:
    """The activities, with their shares, that may replace one in version `new`; the most likely first."""
    if old is not None and new is not None:
        # An activity that was split often lives on as one of its parts, so the changes go before the plain name.
        *_, last = {identity: 1.0}, *_steps(identity, old, new)
        yield last
    yield {identity: 1.0}
    if new is None or old is None:
        yield from _steps(identity, _OLDEST if old is None else old, _NEWEST if new is None else new)
        yield from _steps(identity, _NEWEST if old is None else old, _OLDEST if new is None else new)


def completions(identity: ActivityName) -> list[ActivityName]:
    """The activities in the lists of changes that a link with no product or no location could mean."""
    known = {source for version in CHANGE_LISTS for source in _changes(version)}
    return sorted(name for name in known if all(part in ("", its) for part, its in zip(identity, name, strict=True)))


def _steps(identity: ActivityName, old: int, new: int) -> Iterator[Shares]:
    """The parts after each version on the way from `old` to `new`."""
    versions = [version for version in CHANGE_LISTS if min(old, new) < version <= max(old, new)]
    parts: Shares = {identity: 1.0}
    for changes in map(_changes, versions) if old < new else map(_undone, reversed(versions)):
        parts = summed(
            (target, share * fraction)
            for part, share in parts.items()
            for target, fraction in changes.get(part, {part: 1.0}).items()
        )
        yield parts


@cache
def _changes(version: int) -> dict[ActivityName, Shares]:
    listed = randonneur_table(CHANGE_LISTS[version])
    changes: dict[ActivityName, Shares] = {
        ActivityName.of(change["source"]): {ActivityName.of(change["target"]): 1.0} for change in listed["replace"]
    }
    for change in listed["disaggregate"]:
        # One list gives its shares in another unit; a study's amounts are converted by their own.
        total = sum(target["allocation"] for target in change["targets"])
        parts = ((ActivityName.of(target), target["allocation"] / total) for target in change["targets"])
        changes[ActivityName.of(change["source"])] = summed(part for part in parts if part[1] > 0)
    return changes


@cache
def _undone(version: int) -> dict[ActivityName, Shares]:
    """The plain renames, backwards. Which of several merged activities was meant cannot be known."""
    changes = _changes(version)
    sources = Counter(target for parts in changes.values() for target in parts)
    renames = ((source, *parts) for source, parts in changes.items() if len(parts) == 1)
    return {
        target: {source: 1.0}
        for source, target in renames
        if sources[target] == 1 and source.location == target.location
    }


# ecoinvent's products of natural gas. Its version 2 and BAFU go on, as in 'Natural gas, liquefied, at freight ship'.
_LIQUEFIED = re.compile(r"natural gas, liquefied\b")
_PIPELINE = re.compile(
    r"natural gas, ((high|medium|low) pressure(, vehicle grade)?|from \w+ pressure network .*, at service station)$"
)
_ANY_LNG = re.compile(r"\blng\b|liquefied natural gas|natural gas\W+liquefied|液化天然气")
_STANDARD_VOLUME = re.compile(r"[ns]m3|(normal|standard) cubic met(er|re)")
_MARKET = re.compile(r"^market (group )?for ")


class TableLink(NamedTuple):
    datasets: tuple[str, ...]  # patterns, such as 'grid ??'
    activity: str
    product: str
    location: str  # to try when neither the plant's country nor a region of it has the activity
    note: str
    versions: tuple[str, ...]
    kilograms: float  # in one m3 of a gas, as the database defines it; 0 for any other product
    megajoules: float  # likewise, net

    def holds_in(self, version: int) -> bool:
        """Whether the gas has these figures in a version of ecoinvent. Older ones have others for pipeline gas.

        LNG takes them in any database, as the other reading of its m3, as one of liquid, is 600 times off.
        """
        return self.is_liquefied or version >= int(self.versions[0].partition(".")[2])

    @property
    def is_liquefied(self) -> bool:
        return "liquefied" in self.product


@cache
def link_table(database: str) -> tuple[TableLink, ...]:
    return tuple(
        TableLink(
            datasets=tuple(row["datasets"].split("; ")),
            activity=row["activity"],
            product=row.get("product", ""),
            location=row.get("location", ""),
            note=row["note"],
            versions=tuple(row.get("versions", "").split()),
            kilograms=float(row.get("kg/m3") or 0),
            megajoules=float(row.get("MJ/m3") or 0),
        )
        for row in editionless(f"{database}-links")
    )


def table_links(dataset: str) -> list[TableLink]:
    """The activities that may take the place of an embedded data set, in all versions of ecoinvent and in BAFU."""
    rows = (*link_table("ecoinvent"), *link_table("bafu"))
    return [row for row in rows if any(fnmatchcase(dataset, pattern) for pattern in row.datasets)]


def gas_named(product: str, unit: str = "") -> TableLink | None:
    """The row that says what one m3 of this gas holds in ecoinvent from 3.9 on; None for any other product.

    The product may bear SimaPro's name or its market's. LNG under another name is gas only if its unit says so.
    """
    name = _MARKET.sub("", fold(product.partition("{")[0]))
    is_liquefied = bool(_LIQUEFIED.match(name) or (_ANY_LNG.search(name) and _STANDARD_VOLUME.fullmatch(fold(unit))))
    if not is_liquefied and not _PIPELINE.match(name):
        return None
    return next(row for row in link_table("ecoinvent") if row.kilograms and row.is_liquefied == is_liquefied)
