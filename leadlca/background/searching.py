"""Find activities in a project's databases, with the score of one unit of each."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

from leadlca.brightway import queries
from leadlca.brightway.ecoinvent import table_links
from leadlca.brightway.links import ActivityIndex, ProjectLink, Ranking
from leadlca.brightway.matrices import load_background
from leadlca.brightway.methods import ProjectMethod, find_method
from leadlca.brightway.projects import chosen_project, entered
from leadlca.brightway.queries import NodeRow
from leadlca.brightway.units import unit_ratio
from leadlca.defaults import embedded
from leadlca.findings import Finding, LeadlcaError, refusal, refusing
from leadlca.grouping import grouped_by
from leadlca.lca.methods import chosen_gwp
from leadlca.lca.options import GwpChoice
from leadlca.names import fold
from leadlca.results import Inline, Internal, Reported
from leadlca.standards.methods import Method
from leadlca.text import ENGLISH, Text

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = ("database", "activity", "product", "location", "unit", "score", "code")


class Hit(NamedTuple):
    node: NodeRow
    unit: str
    link: ProjectLink | None  # None if a study cannot link to it
    score: float | None = None  # of making one unit, or of treating one unit of a waste

    @property
    def product(self) -> str:
        return self.link.product if self.link else self.node.product

    def as_dict(self) -> dict[str, Any]:
        node = self.node
        values = (node.key[0], node.name, self.product, node.location, self.unit, self.score, node.key[1])
        return dict(zip(COLUMNS, values, strict=True))


@dataclass(frozen=True)
class Hits(Reported):
    """What `background search` found."""

    hits: Internal[tuple[Hit, ...]]
    has_more: Internal[bool]
    method: Internal[Method | ProjectMethod]
    findings: tuple[Finding, ...]
    lang: Internal[str] = ENGLISH

    @property
    def by_name(self) -> Inline[dict[str, object]]:
        return {"method": self.method.name, "unit": self.method.unit, "results": [hit.as_dict() for hit in self.hits]}


def search_background(
    words: str,
    *,
    project: str | None = None,
    database: str | None = None,
    location: str | None = None,
    unit: str | None = None,
    gwp: GwpChoice | None = None,
    method: str | Sequence[str] | None = None,
    limit: int = 20,
) -> "pd.DataFrame":
    """The activities whose name, product or location has all these words or near ones, best first.

    `score` is that of one unit, under the GWP set `gwp` (default: AR6) or the project's `method`. It is NaN where a
    database cannot be solved, and `attrs["warnings"]` says why.
    """
    import pandas as pd

    found = search(words, project, database, location, unit, gwp, method, limit)
    frame = pd.DataFrame([hit.as_dict() for hit in found.hits], columns=COLUMNS).astype({"score": float})
    frame.attrs = {"method": found.method.name, "unit": found.method.unit, "warnings": found.warnings}
    return frame


def search(
    words: str,
    project: str | None,
    database: str | None,
    location: str | None,
    unit: str | None,
    gwp: GwpChoice | None,
    method: str | Sequence[str] | None,
    limit: int,
) -> Hits:
    project = chosen_project(project, Text("A search needs a Brightway project."))
    if gwp and method:
        raise refusal(Text("Choose either a GWP set or a method."))
    with refusing():
        scored_by = find_method(method, project) if method else chosen_gwp(gwp or "AR6")
    if limit < 1:
        raise refusal(Text("The limit must be at least 1."))
    with entered(project) as bd:
        queries.require_databases(bd, database)
        indexes = {name: ActivityIndex(bd, name) for name in (bd.databases if database is None else [database])}
        nodes = [node for index in indexes.values() for node in index.activities if _is_in(node.location, location)]
        every = (_hit(node, indexes[node.key[0]]) for node in _ranked(nodes, words))
        hits = list(islice((hit for hit in every if not unit or _same_unit(hit.unit, unit)), limit + 1))
    scores, warnings = _scores([hit.link for hit in hits[:limit] if hit.link], scored_by, project)
    scored = tuple(hit._replace(score=scores.get(hit.link)) for hit in hits[:limit])
    return Hits(scored, len(hits) > limit, scored_by, tuple(dict.fromkeys(warnings)))


def _ranked(nodes: list[NodeRow], query: str) -> list[NodeRow]:
    """An everyday or Chinese name of an embedded data set finds first the activities that the link tables give it."""
    ranking, words = Ranking(nodes), query.split()
    found = ranking.ranked(query)
    spans = [(start, start + size) for size in range(len(words), 0, -1) for start in range(len(words) - size + 1)]
    for start, end in spans:
        phrase = " ".join(words[start:end])
        for entry in (*embedded().named("datasets", phrase), *embedded().named("fuels", phrase)):
            name, rest = entry.name.en, " ".join(words[:start] + words[end:])
            place = entry["geography"] if entry["geography"] in name.split() else ""
            links = table_links(name)
            paired = {fold(link.activity) for link in links}
            others = [link.product or link.activity for link in links] + [name.removesuffix(f" {place}")]
            alike = [node for other in dict.fromkeys(others) for node in ranking.ranked(f"{other} {rest}")]
            first = [node for node in alike if fold(node.name) in paired]
            first.sort(key=lambda node: node.location != place)
            return list(dict.fromkeys([*first, *found, *alike]))
    return found


def _is_in(location: str, wanted: str | None) -> bool:
    """CN also finds its regions, such as CN-CCG."""
    return not wanted or f"{fold(location)}-".startswith(f"{fold(wanted)}-")


def _same_unit(unit: str, other: str) -> bool:
    return bool(unit) and (fold(unit) == fold(other) or unit_ratio(unit, other) == 1)


def _hit(node: NodeRow, index: ActivityIndex) -> Hit:
    link = index.link(node)
    if isinstance(link, ProjectLink):
        return Hit(node, link.unit_name, link)
    return Hit(node, str(queries.record_of(node.key).get("unit") or ""), None)


def _scores(
    links: list[ProjectLink], method: Method | ProjectMethod, project: str
) -> tuple[dict[ProjectLink | None, float], list[Finding]]:
    """The score of each link that has one, and why the others have none."""
    found: dict[ProjectLink | None, float] = {}
    warnings: list[Finding] = []
    for database, own in sorted(grouped_by(links, lambda link: link.key[0]).items()):
        try:
            background = load_background([database], project)
            warnings += [background.unsolvable[link.key] for link in own if link.key in background.unsolvable]
            if background.activities:
                scores, rows = background.scores(method).tolist(), background.row_of
                found |= {link: link.sign * scores[rows[link.key]] + 0.0 for link in own if link.key in rows}
        except LeadlcaError as error:
            warnings += error.problems
    return found, warnings
