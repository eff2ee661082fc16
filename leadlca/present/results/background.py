"""What is done in a Brightway project: a relink, a supply chain, a search, its methods, an import and a build."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from leadlca.brightway.families import family_of
from leadlca.brightway.methods import label_of
from leadlca.grouping import grouped_by
from leadlca.present.document import Content, Described, Lines, Paragraph, Phrase, Picture, ResultTable, faint, strong
from leadlca.present.figures import Tree
from leadlca.present.wording import Figures
from leadlca.text import NO_TEXT, Number, Text, in_context, percent, quoted, significant

if TYPE_CHECKING:  # a command loads only its own analysis
    from leadlca.background.contributions import SupplyChainContributions
    from leadlca.background.importing import ImportSummary
    from leadlca.background.methods import MethodList
    from leadlca.background.relinking import Match, Relinked
    from leadlca.background.searching import Hits
    from leadlca.lca.building import Built

_ACTIVITY = Text("activity"), Text("location")
_MOST_BRANCHES = 40  # fit a page
_INSTALL = Text("--install FAMILY adds one from bw2io, such as 'EF v3.1'.")
_MOST_LISTED = 60  # of a whole project; beyond that, only its families


def describe_relinked(moved: Relinked) -> Described:
    yield from map(_match_lines, sorted(moved.outcomes, key=lambda match: not match.targets))
    before, after = ("?" if value is None else significant(value) for value in (moved.before, moved.after))
    change = Text("Footprint: {before} before, {after} after (kg CO2e/kg).", before=before, after=after)
    yield Lines(strong(moved.summary), change)


def _activity_label(activity: str, product: str, location: str = "") -> Phrase:
    """The product is left out where the activity's name already says it."""
    return Phrase(activity, faint("" if product in activity else f" | {product}"), location and f" | {location}")


def _match_lines(match: Match) -> Lines:
    title: Phrase = strong(match.row.name)
    lines: list[Content] = []
    for target in match.targets:
        share, link = f"{target.share * 100:.3g} %  " if len(match.targets) > 1 else "", target.link
        lines.append(Phrase(share, _activity_label(link.name, link.product, link.location)))
    if not match.targets:
        title = Phrase(title, "  ", Phrase(Text("unresolved"), emphasis="warning"))
        lines += [] if match.row.embedded else [match.was]
    lines.append(faint(match.how))
    lines += (Phrase(Text("candidate: "), _activity_label(n.name, n.product, n.location)) for n in match.candidates)
    return Lines(title, Lines(*lines, indent=2))


def describe_supply_chain_contributions(result: SupplyChainContributions) -> Described:
    figure, total, parts = Figures(result.calculation), result.footprint, result.contributions
    rows: list[list[Content]] = []
    for part in (part for part in parts if part.level):
        label = Phrase("· " * (part.level - 1), _activity_label(part.name, "" if part.database else part.product))
        rows.append([figure.alone(part.value), percent(part.value / total if total else None), label, part.location])
    whole = _activity_label(parts[0].name if result.by == "path" else result.product, result.product)
    what = (in_context("elementary", "flow"), Text("to")) if result.by == "flow" else _ACTIVITY
    yield ResultTable(NO_TEXT, (figure.unit, "", *what), rows, [[figure.alone(total), "", whole, ""]])
    yield _tree(result, figure)


def _tree(result: SupplyChainContributions, figure: Figures) -> Picture:
    """The largest branches, each with those that lead to it."""
    parts, kept = result.contributions, set[int]()
    for at in sorted(range(len(parts)), key=lambda at: -abs(parts[at].value)):
        path = {parts[up].level: up for up in range(at + 1)}  # the latest of each level are its ancestors
        if len(wider := kept | {up for level, up in path.items() if level <= parts[at].level}) > _MOST_BRANCHES:
            break
        kept = wider
    branches = []
    for part in (parts[at] for at in sorted(kept)):
        name = " | ".join(filter(None, (part.name, part.location)))
        branches.append((part.level, name, part.value * figure.scale, part.own * figure.scale))
    legend = Text("with all that lies beneath it"), Text("not in any listed branch beneath it")
    note = Text("The largest {shown} of {count} branches.", shown=len(kept), count=len(parts))
    caption = Text("The supply chain of {product}", product=result.product)
    chart = Tree(branches, legend, figure.unit, figure.show)
    return Picture(caption, chart, note if len(kept) < len(parts) else NO_TEXT, kind="supply chain")


def describe_hits(found: Hits) -> Described:
    headers = (*_ACTIVITY, found.method.unit, Text("per"))
    for database, hits in grouped_by(found.hits, lambda hit: hit.node.key[0]).items():
        rows = []
        for hit in hits:
            score = "" if hit.score is None else significant(hit.score)
            rows.append((_activity_label(hit.node.name, hit.product), hit.node.location, score, hit.unit))
        yield ResultTable(database, headers, rows)
    yield faint(Text("Scores: {title}.", title=found.method.title)) if found.hits else None


def describe_method_list(listed: MethodList) -> Described:
    families = Counter(map(family_of, listed.units))
    if len(families) > 1 and len(listed.units) > _MOST_LISTED:
        counts = [(label_of(family), Number(count, str(count))) for family, count in families.items()]
        note = Text("Name a family to see its methods.")
        yield ResultTable(NO_TEXT, (Text("family"), Text("methods")), counts, note=note)
    else:
        for family in families:
            own = ((key, unit) for key, unit in listed.units.items() if family_of(key) == family)
            yield ResultTable(label_of(family), (), [(label_of(key[len(family) :] or key), unit) for key, unit in own])
    if not families:
        yield Text("Project '{project}' has no methods.", project=listed.project) + _INSTALL
    yield Lines(*(listed.installed.notes if listed.installed else ()))


def describe_import_summary(summary: ImportSummary) -> Described:
    yield Paragraph(summary.text, "formula")  # never folded, so that its file's name can be copied


def describe_built(built: Built) -> Described:
    verb = Text("Replaced") if built.replaced else Text("Built")
    where = Text("the new project") if built.new_project else Text("project")
    done, suppliers = Text("{verb} database '{name}' in {where} '{project}'."), quoted(built.suppliers)
    lines = Lines(
        done.with_arguments(verb=verb, name=built.database, where=where, project=built.project),
        suppliers and Text("It draws on its suppliers' databases: {names}.", names=suppliers),
        Text("In that project, this scores {score} kg CO2e/kg:", score=significant(built.footprint, 6)),
        f"  bw2calc.LCA({{{built.activity!r}: 1}}, {built.method!r})",
    )
    yield Paragraph(lines, "formula")
