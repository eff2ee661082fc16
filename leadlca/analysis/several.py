"""Calculate several studies at once, and find in what they differ."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from leadlca.findings import Finding, LeadlcaError, refusal
from leadlca.lca.calculation import Calculation, calculation
from leadlca.lca.loading import Calculated, Source
from leadlca.names import fold
from leadlca.study.study import Study
from leadlca.study.vocabulary import ROUTE_STAGES, STAGES
from leadlca.text import NO_TEXT, Text, joined, verbatim

Sources = Source | Iterable[Source] | Mapping[str, Source]


@dataclass(frozen=True)
class NamedCalculation:
    name: str
    calculation: Calculation


def calculated(
    given: Sequence[Sources],
    options: Mapping[str, Any],
    check: Callable[[Calculation], object],
    calculate: Callable[..., Calculation] = calculation,
) -> list[NamedCalculation]:
    """At least two studies, each under a name of its own. The problems of all of them come in one pass."""
    sources = list(_flattened(given))
    if len(sources) < 2:
        raise refusal(Text("This takes at least two studies."))
    solved, problems = [], []
    for number, (name, source) in enumerate(sources, 1):
        try:
            solved.append(member := calculate(source, **options))
            check(member)
        except LeadlcaError as error:
            label = name or (os.fspath(source) if isinstance(source, str | os.PathLike) else f"#{number}")
            problems += [attributed(problem, label) for problem in error.problems]
    if problems:
        raise LeadlcaError(*problems)
    if len({None if member.method is member.gwp else member.method.name for member in solved}) > 1:
        raise refusal(
            Text("These results are of different impact methods."),
            Text("Give one `method` for all, or pass each result's `study`."),
        )
    return list(map(NamedCalculation, _names(sources, solved), solved))


def attributed(problem: Finding, name: str) -> Finding:
    """Every folder has a flows.csv, so a problem must say whose it is."""
    if problem.cell is None:
        return replace(problem, cause=Text("{name}:", name=name) + problem.cause)
    if problem.cell.file == name:  # a workbook
        return problem
    return replace(problem, cell=replace(problem.cell, file=f"{name}: {problem.cell.file}"))


def left_out(what: Text, errors: Iterable[Finding]) -> list[Finding]:
    """The errors of one year or scenario, as warnings of the analysis that goes on without it."""
    return [Finding(what + error.cause, error.remedy, error.cell) for error in errors]


def _flattened(given: Sequence[Sources]) -> Iterator[tuple[str | None, Source]]:
    for item in given:
        if isinstance(item, Study | Calculated | str | os.PathLike):
            yield None, item
        elif isinstance(item, Mapping):
            yield from ((str(name), source) for name, source in item.items())
        else:
            yield from ((None, source) for source in item)


def _names(sources: Sequence[tuple[str | None, Source]], solved: Sequence[Calculation]) -> list[str]:
    """The first kind of name that tells all the studies apart, else their numbers."""
    ways = []
    for (name, source), member in zip(sources, solved, strict=True):
        settings = member.study.settings
        title = settings.name or member.sheet.product
        path = short = title
        if isinstance(source, str | os.PathLike):
            path, short = os.fspath(source), os.path.basename(os.path.abspath(source))  # noqa: PTH100, PTH119
        ways.append([name] * 3 if name else [short, f"{title}, {settings.year}" if settings.year else title, path])
    for names in zip(*ways, strict=True):
        if len(set(names)) == len(names):
            return list(names)
    return [f"{way[0]} #{number}" for number, way in enumerate(ways, 1)]


@dataclass(frozen=True)
class Difference:
    aspect: str
    label: Text
    values: tuple[Text, ...]  # one for each study


def differences(studies: Sequence[Calculation]) -> Iterator[Difference]:
    """The choices of method in which the studies are not alike."""
    split_in_all = set.intersection(*({fold(process.name) for process in study.sheet.allocations} for study in studies))

    def boundary(study: Calculation) -> tuple[object, Text]:
        return study.profile.gate_to_gate, study.profile.boundary

    def stages(study: Calculation) -> tuple[object, Text]:
        processes = [process for plant in study.plants for process in plant.study.processes]
        held = [stage for stage in ROUTE_STAGES if any(stage in process.stages for process in processes)]
        return held, joined(map(STAGES.label, held), "+")

    def rules(study: Calculation) -> tuple[object, Text]:
        used = {fold(process.name): split.rule for process, split in study.sheet.allocations.items()}
        pairs = [f"{name}={used[name]}" for name in sorted(split_in_all)]
        return pairs, verbatim(", ".join(pairs))

    def source(key: str) -> Callable[[Calculation], tuple[object, Text]]:
        return lambda study: (study.provenance[key], verbatim(study.provenance[key] or "–"))

    aspects: dict[str, tuple[Text, Callable[[Calculation], tuple[object, Text]]]] = {
        "standard": (Text("standard"), lambda study: (study.profile.name, verbatim(study.profile.name))),
        "boundary": (Text("boundary"), boundary),
        "stages": (Text("stages within the boundary"), stages),
        "gwp": (Text("GWP set"), lambda study: (study.gwp.factors, verbatim(study.gwp.name))),
        "product": (Text("product"), lambda study: (fold(study.sheet.product), verbatim(study.sheet.product))),
        "allocation": (Text("allocation rules"), rules),
        "electricity": (Text("accounting of electricity"), source("electricity")),
        "defaults": (Text("edition of the embedded tables"), source("defaults")),
        "background": (Text("background database"), source("background")),
    }
    for aspect, (label, described) in aspects.items():
        keys, values = zip(*map(described, studies), strict=True)
        if any(key != keys[0] for key in keys):
            yield Difference(aspect, label, values)


def tracking_rule(studies: Iterable[Calculation]) -> Text:
    """What a standard says of a difference in method."""
    clause = next(filter(None, (study.profile.tracking_clause for study in studies)), None)
    return Text("Tracking must keep it the same ({clause}).", clause=clause) if clause else NO_TEXT
