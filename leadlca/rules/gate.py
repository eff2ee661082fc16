"""The gate: run every rule, set the study's explanations beside the doubts, and let no result pass an error."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from leadlca.findings import CUT_OFF, UNUSABLE_INPUT, Answer, Finding, LeadlcaError, Problems
from leadlca.flowsheet.flowsheet import Flowsheet
from leadlca.names import did_you_mean, fold
from leadlca.rules.registry import Constraint, Phase, registry
from leadlca.rules.system import ProductSystem
from leadlca.rules.verdicts import finding_id
from leadlca.study.evidence import Explanation
from leadlca.study.study import Study
from leadlca.text import Text, percent

OF_MEMBER = "of_member"  # among the values of a finding that only the study of an average's member can answer
_LEEWAY = 0.25  # of the figure that an explanation quotes

DRAFT = Text("Draft: some figures are in doubt, and the result is provisional.")
# A cause, and its effects, which then need no finding of their own.
_EFFECTS = {
    **dict.fromkeys(("unburned-fuel", "carbon-assay", "measured-co2-low"), ("no-reductant", "no-heat")),
    **dict.fromkeys(("energy-floor", "no-energy"), ("energy-low", "no-heat")),
    "no-reductant": ("no-heat",),
    "amount-high": ("credit-high", "credit-unmade"),
    **dict.fromkeys(("factor-low", "factor-high"), ("upstream-low", "upstream-high")),
}
_YIELDS_ITS_CELL = "trace-of-energy"  # to any other doubt that names the same cell


def quoted_figure(finding: Finding) -> str:
    """A doubt's figure with no thousands separator, to be pasted into a table."""
    return np.format_float_positional(finding.figure or 0.0, precision=3, fractional=False, trim="-")


def how_to_explain(finding: Finding) -> Text:
    if OF_MEMBER in finding.values:
        own = replace(finding, id=finding.values["finding"], values={})
        return Text("In the study '{file}':", file=finding.values["study"]) + how_to_explain(own)
    return Text(
        "If it is right, add this row to the explanations table, with your explanation and 'by': finding {id}, "
        "figure {figure}.",
        id=finding.id,
        figure=quoted_figure(finding),
    )


def _quotes(row: Explanation, finding: Finding) -> bool:
    if fold(row.finding) != fold(finding.id) or row.figure is None or finding.figure is None:
        return False
    if OF_MEMBER in finding.values:
        return False
    return math.isclose(finding.figure, row.figure, rel_tol=1e-9, abs_tol=_LEEWAY * abs(row.figure))


def _is_signed(row: Explanation) -> bool:
    return bool(row.by.strip() and row.explanation.strip())


def explained(finding: Finding, study: Study) -> Finding:
    """A doubt passes with its explanation. An impossible figure is then calculated, but still fails."""
    if not (finding.impossible or finding.level == "doubt") or finding.explanation:
        return finding
    row = next((row for row in study.explanations if _quotes(row, finding) and _is_signed(row)), None)
    if row is None:
        return replace(finding, status="fail" if finding.impossible else "declare")
    answer = Answer(row.explanation, row.by, row.date, row.cell())
    return replace(finding, level="doubt", explanation=answer, status="fail" if finding.impossible else "pass")


def idle_explanations(study: Study, findings: Sequence[Finding]) -> Iterator[Finding]:
    """Notes on the rows that answer nothing."""
    doubts = [finding for finding in findings if finding.figure is not None and OF_MEMBER not in finding.values]
    for row in study.explanations:
        named = [doubt for doubt in doubts if fold(doubt.id) == fold(row.finding)]
        if not named:
            cause = Text("No doubt has the id '{id}', so this explanation answers nothing.", id=row.finding)
            remedy = did_you_mean(row.finding, [doubt.id for doubt in doubts])
            remedy, field = remedy + Text("Copy the id from leadlca check, or delete the row."), "finding"
        elif not any(_quotes(row, doubt) for doubt in named):
            cause = Text("An explanation holds only for the figure that it quotes, to within a quarter.")
            now = quoted_figure(named[0])
            remedy, field = Text("If it is true of today's figure, enter {figure} here.", figure=now), "figure"
        elif not _is_signed(row):
            cause = Text("An explanation counts only with the person or office that gives it.")
            remedy, field = Text("Fill in 'by'."), "by"
        else:
            continue
        yield Finding(cause, remedy, row.cell(field), id="idle-explanation")


class Judgement(NamedTuple):
    findings: tuple[Finding, ...]  # doubts and notes
    constraints: tuple[Constraint, ...]  # which other values must keep to as well


def flowsheet_constraints(sheet: Flowsheet) -> tuple[Constraint, ...]:
    return sheet.once(_constraints)


def _constraints(sheet: Flowsheet) -> tuple[Constraint, ...]:
    return tuple(constraint for function in registry().constraints for constraint in function(sheet))


def _check(phase: Phase, sheet: Flowsheet, problems: Problems) -> None:
    for function in (function for function, own in registry().preconditions.items() if own is phase):
        function(sheet, problems)


def require_solvable(sheet: Flowsheet, problems: Problems) -> None:
    """Raises every error that keeps a flowsheet from being solved, those already in `problems` included."""
    for phase in (Phase.ROWS, Phase.LINKS, Phase.AMOUNTS):
        _check(phase, sheet, problems)
    problems.extend(constraint.finding for constraint in flowsheet_constraints(sheet) if constraint.is_broken)
    if not problems.errors:
        _check(Phase.LOOPS, sheet, problems)
    problems.extend(finding for finding in problems.warnings if finding.level == "error")
    problems.raise_errors(sheet.plant.study.lang)


def require_placed(sheet: Flowsheet, problems: Problems) -> None:
    """Raises if a row is unread, passed over or misplaced. Its figures may be impossible, and it may lack data sets."""
    _check(Phase.ROWS, sheet, problems)
    problems.extend(found for found in problems.warnings if found.level == "error" and found.id != "assays-over-whole")
    problems.raise_errors(sheet.plant.study.lang)


def judge(system: ProductSystem, earlier: Iterable[Finding]) -> Judgement:
    """All findings on a solved plant, with the `earlier` ones of reading and solving it. Raises if any is an error."""
    found, constraints = [replace(finding, id=finding.id or UNUSABLE_INPUT) for finding in earlier], []
    for function in registry().average_rules if system.members else registry().rules:
        for item in function(system):
            if isinstance(item, Constraint) and not item.is_broken:
                constraints.append(item)
                continue
            finding = item.finding if isinstance(item, Constraint) else item
            found.append(replace(finding, id=finding.id or finding_id(function.__name__.replace("_", " "))))
    judged = [explained(_with_stake(finding), system.study) for finding in _small_as_notes(_merged(found))]
    findings = list(_causes_only(judged))
    findings += idle_explanations(system.study, findings)
    if errors := [_as_error(finding) for finding in findings if finding.level == "error"]:
        Problems(errors).raise_errors(system.study.lang)
    return Judgement(tuple(findings), tuple(constraints))


def require_settled(findings: Iterable[Finding], lang: str) -> None:
    """Nothing is written for outsiders while a doubt is open."""
    if doubts := {(finding.id, finding.cell): finding for finding in findings if finding.is_open_doubt}.values():
        cause = Text("Nothing is written for outsiders while a figure is in doubt.")
        remedy = Text("Mend or explain each doubt. Until then, the full report can be written as a draft.")
        raise LeadlcaError(*map(_with_way_out, doubts), Finding(cause, remedy, id="provisional"), lang=lang)


def _with_way_out(finding: Finding) -> Finding:
    return finding if finding.explanation else replace(finding, remedy=finding.remedy + how_to_explain(finding))


def _as_error(finding: Finding) -> Finding:
    if finding.impossible:
        return _with_way_out(replace(finding, cause=finding.cause + Text("This is impossible.")))
    return finding


def _with_stake(finding: Finding) -> Finding:
    is_passed_on = "study" in finding.values  # a supplier's, which tells its stake in that study already
    if finding.stake is None or finding.level == "note" or is_passed_on:
        return finding
    at_stake = Text("At stake is {share} of the result.", share=percent(finding.stake))
    if finding.stake <= CUT_OFF and finding.level == "error" and not finding.impossible:
        at_stake += Text("With others of its kind, that is over 1 %.")
    return replace(finding, cause=finding.cause + at_stake)


def _merged(findings: Iterable[Finding]) -> list[Finding]:
    """Doubts of one id and one figure are one doubt, with all their cells."""
    merged: dict[object, Finding] = {}
    for finding in findings:
        key = finding if finding.figure is None else (finding.id, quoted_figure(finding))
        first = merged.setdefault(key, finding)
        if first is not finding and first.cell:
            merged[key] = replace(first, other_cells=tuple(dict.fromkeys((*first.cells, *finding.cells)))[1:])
    return list(merged.values())


def _small_as_notes(findings: list[Finding]) -> list[Finding]:
    """The smallest errors of each kind are notes, as long as they have at most 1 % at stake together."""
    stakes = {found: found.stake for found in findings if found.level == "error" and not found.impossible}
    sized = sorted(((found, stake) for found, stake in stakes.items() if stake is not None), key=lambda pair: pair[1])
    so_far, small = defaultdict[str, float](float), set[Finding]()
    for found, stake in sized:
        so_far[found.kind] += stake
        if so_far[found.kind] <= CUT_OFF:
            small.add(found)
    return [replace(found, level="note") if found in small else found for found in findings]


def _causes_only(findings: list[Finding]) -> Iterator[Finding]:
    serious = [finding for finding in findings if finding.level != "note"]
    causes = [finding for finding in serious if finding.kind in _EFFECTS]
    effects = {finding for finding in findings if any(_accounts_for(cause, finding) for cause in causes)}
    named = {finding.cell for finding in serious if finding.kind != _YIELDS_ITS_CELL and finding not in effects}
    for finding in findings:
        if finding not in effects and not (finding.kind == _YIELDS_ITS_CELL and finding.cell in named):
            yield finding


def _accounts_for(cause: Finding, effect: Finding) -> bool:
    """Once explained, a doubt accounts only for effects in the process or flow that its id names."""
    if effect.kind not in _EFFECTS[cause.kind]:
        return False
    return cause.status != "pass" or set(cause.id.split("/")[1:]) <= set(effect.id.split("/")[1:])
