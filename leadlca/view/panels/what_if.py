"""What if: the footprint under other parameters, scenarios and allocation rules. The study stays as it is."""

import math
import os
import shlex
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any
from urllib.parse import urlencode

from leadlca.analysis.effects import change_of
from leadlca.analysis.scenarios import scenarios as ranked_scenarios
from leadlca.findings import LeadlcaError, Problems, refusal
from leadlca.lca.calculation import Calculation
from leadlca.lca.loading import changed_study
from leadlca.names import fold
from leadlca.present.document import Content, KeyFigures, faint
from leadlca.present.wording import Figures, relative
from leadlca.study.changes import scenario_names
from leadlca.study.parsing.scenarios import scale_of
from leadlca.study.schema import columns
from leadlca.study.study import Study
from leadlca.study.vocabulary import RULES
from leadlca.study.what_if import Parameter, ScenarioChange
from leadlca.tables.grid import shown
from leadlca.text import Text, in_context, quoted, significant
from leadlca.view.cells import rows_to_paste
from leadlca.view.visit import Visit
from leadlca.view.widgets import (
    Html,
    Tag,
    analysed,
    button,
    change_table,
    checkbox,
    copy_button,
    note,
    notice,
    notices,
    part,
    select,
    short_id,
)

_FLAGS = {"parameters": "--set"}  # the other options are named as their flags are


def panel(visit: Visit) -> Html:
    # A scenario moves the sliders too, so its form redraws the whole panel.
    scenarios = Tag("form", list(_scenarios(visit)))
    others = Tag("form", list(_sliders(visit)), list(_rules(visit)), data_updates="answer")
    reset = Tag("p", button(Text("Back to the study as saved"), id="reset", data_clear="set. rule. scenario."))
    return Tag("div.what-if", Tag("div.controls", scenarios, others, reset), _answer(visit)), _cost_curve(visit)


@part("cost-curve")
def _cost_curve(visit: Visit) -> Html:
    """The study's scenarios side by side."""
    if not visit.study.scenarios:
        return None
    return analysed(visit, "scenarios", Text("Calculating each scenario…"), lambda _: ranked_scenarios(visit.result))


def _scenario_names(study: Study) -> list[str]:
    return scenario_names(study.parsed, [row.scenario for row in study.scenarios], Problems())


def _scenarios(visit: Visit) -> Iterator[Html]:
    if names := _scenario_names(visit.study):
        yield Tag("h3", in_context("heading", "Scenarios"))
    for name in names:
        yield checkbox(name, f"scenario.{visit.saved.as_typed(name)}", checked=name in visit.chosen("scenario"))


def _sliders(visit: Visit) -> Iterator[Html]:
    study = saved = visit.study
    with suppress(LeadlcaError):  # the answer says why
        study = study.with_scenario(*_changes(visit).get("scenario", ()))
    if not study.parameters:
        yield note(Text("Sliders come with a table of parameters, which formulas in the study's cells can use."))
        return
    yield Tag("h3", in_context("heading", "Parameters"))
    for row, typed in zip(study.parameters, saved.parameters, strict=True):
        if not row.formulas:  # which follows the others
            yield _slider(row, typed, visit.chosen("set").get(row.name, shown(row.value)))


def _slider(row: Parameter, saved: Parameter, value: str) -> Tag:
    low, high, step = slider_range(row)
    reach = {"min": f"{low:.12g}", "max": f"{high:.12g}", "step": f"{step:g}"}
    both = {"name": f"set.{row.name}", "value": value, "aria_label": row.name}
    return Tag(
        "div.slider",
        Tag("span", row.name, Tag("small", f" {saved.value:,.10g} {row.unit}"), title=row.note or None),
        Tag("input", type="range", **reach, id=short_id("slider", row.name), **both),
        Tag("input", type="number", step="any", id=short_id("box", row.name), **both),
    )


def slider_range(row: Parameter) -> tuple[float, float, float]:
    """Lowest, highest and step: half the value each way, and any bounds. What looks like a share stops at the whole."""
    value, whole = row.value, 100 if "%" in row.unit else 1
    low, high = sorted((value * 0.5, value * 1.5)) if value else (0, whole)
    if 0 < value <= 100 == whole or (0 < value < 1 and not row.unit):
        high = min(high, whole)
    if row.uncertainty and row.uncertainty.is_bounded:
        low, high = min(low, row.uncertainty.low), max(high, row.uncertainty.high)
    step = 10.0 ** math.floor(math.log10((high - low) / 40))
    return math.floor(low / step + 1e-9) * step, math.ceil(high / step - 1e-9) * step, step


def _rules(visit: Visit) -> Iterator[Html]:
    if splits := visit.solved.sheet.allocations:
        yield Tag("h3", Text("Allocation"))
    for process, split in splits.items():
        saved = Text("as saved: {rule}", rule=RULES.label(split.rule))
        rules = {"": saved} | {rule: RULES.label(rule) for rule in RULES}
        control = f"rule.{visit.saved.as_typed(process.name)}"
        yield select(process.name, control, rules, visit.chosen("rule").get(process.name))


def _changes(visit: Visit) -> dict[str, Any]:
    """The options of `calculate` that the controls stand for. Those of names that a save took away are dropped."""
    study = visit.study
    free = {row.name for row in study.parameters if not row.formulas}
    processes = {process.name for process in visit.solved.sheet.allocations}
    chosen = {
        "scenario": [name for name in _scenario_names(study) if name in visit.chosen("scenario")],
        "parameters": {name: value for name, value in visit.chosen("set").items() if name in free},
        "allocation": {name: rule for name, rule in visit.chosen("rule").items() if name in processes},
    }
    return {name: value for name, value in chosen.items() if value}


def query_for(study: Study, scenario: Sequence[str] = (), parameters: Mapping[str, str] | None = None) -> str:
    """What follows the page's address, for it to open with its controls at these changes."""
    changed, values = changed_study(study, scenario, parameters), {}
    for saved, row in zip(study.parameters, changed.parameters, strict=True):
        if fold(row.name) in map(fold, parameters or ()):
            if saved.formulas or row.formulas:
                raise refusal(
                    Text("The page has no slider for the formula of '{name}'.", name=row.name),
                    Text("Save the change with 'leadlca convert --set', and view that copy."),
                )
            values[f"set.{row.name}"] = shown(row.value)
    ticked = {f"scenario.{name}": "on" for name in scenario_names(study.parsed, scenario, Problems())}
    return "?" + urlencode({"tab": "what-if", **ticked, **values})


@part("answer")
def _answer(visit: Visit) -> Html:
    base, chosen = visit.solved, _changes(visit)
    try:
        solved = base.changed(**chosen) if chosen else base
    except LeadlcaError as error:
        return notices(error.problems, "bad")
    figure, tonnes = Figures(base), solved.total_t - base.total_t
    change = relative(change_of(solved.footprint, base.footprint))
    figures: list[tuple[Text, Content, Content]] = [
        (Text("With these changes"), figure(solved.footprint), figure.unit),
        (Text("change"), change, Text("from {saved}", saved=figure(base.footprint))),
        (Text("Whole site, before allocation"), significant(solved.total_t), f"t CO2e ({tonnes:+z,.0f})"),
    ]
    headline = Tag("div", KeyFigures(figures), data_footprint=repr(solved.footprint), role="status")
    if not chosen:
        return headline
    known = {(warning.cause, warning.cell) for warning in base.warnings}
    new = [warning for warning in solved.warnings if (warning.cause, warning.cell) not in known]
    overridden = list(map(notice, _overridden(visit.study, solved)))
    return headline, overridden, change_table(base, solved), _keeping(visit, solved, chosen), notices(new)


def _overridden(saved: Study, solved: Calculation) -> Iterator[Text]:
    """A slider goes before a ticked scenario that sets the same parameter."""
    ticked, moved = set(map(fold, solved.what_if.scenarios)), set(map(fold, solved.what_if.parameters))
    rows = [row for row in saved.scenarios if fold(row.scenario) in ticked and fold(row.parameter) in moved]
    if not rows:
        return
    as_ticked = saved.with_scenario(*solved.what_if.scenarios).parameters
    for was, now in zip(as_ticked, solved.study.parameters, strict=True):
        names = quoted(row.scenario for row in rows if fold(row.parameter) == fold(now.name))
        if names and now.value != was.value:
            yield Text(
                "The slider overrides {names}: '{name}' is {now} in place of {was}.",
                names=names,
                name=now.name,
                now=shown(now.value),
                was=shown(was.value),
            )


def _keeping(visit: Visit, solved: Calculation, chosen: dict[str, Any]) -> Html:
    """The changes as rows of `scenarios`, and as a command."""
    command, rows = _command(visit, chosen), _scenario_rows(visit.study, solved, visit.saved.lang)
    no_rules = Text("A scenario holds no allocation rule: give that in the table of processes.")
    return Tag(
        "details",
        Tag("summary", Text("Keep these changes")),
        rows_to_paste(visit, "scenarios", rows) if rows else None,
        note(no_rules) if "allocation" in chosen else None,
        Tag("code.equation", command),
        Tag("p", copy_button(Text("Copy"), command), " ", faint(Text("The same in a terminal."))),
        id="keeping",
    )


def _scenario_rows(saved: Study, solved: Calculation, lang: str) -> list[dict[str, str]]:
    """One new scenario with all the changes. A row that changed nothing would be an error, so there is none."""
    taken = {fold(row.scenario) for row in saved.scenarios}
    names = (Text("what if {number}", number=number)(lang) for number in range(1, len(taken) + 2))
    name = next(candidate for candidate in names if fold(candidate) not in taken)
    applied, moved = set(map(fold, solved.what_if.scenarios)), set(map(fold, solved.what_if.parameters))
    fields = [field for field in columns(ScenarioChange) if field not in ("scenario", "source", "note")]
    kept = (row for row in saved.scenarios if fold(row.scenario) in applied and fold(row.parameter) not in moved)
    # Two scenarios may set the same value, which is said once; like changes in per cent both count.
    distinct = {
        (row.number if scale_of(row) is not None else 0, *(getattr(row, field) for field in fields)): row
        for row in kept
    }
    rows = [{field: getattr(row, field) for field in fields} for row in distinct.values()]
    for was, now in zip(saved.parameters, solved.study.parameters, strict=True):
        if fold(now.name) in moved and now.value != was.value:
            rows.append({"parameter": now.name, "value": shown(now.value)})
    return [row | {"scenario": name} for row in rows]


def _command(visit: Visit, chosen: dict[str, Any]) -> str:
    words = ["leadlca", "run", str(visit.saved.path) if visit.follows else visit.saved.path.name]
    typed = {
        "scenario": list(map(visit.saved.as_typed, chosen.get("scenario", ()))),
        "allocation": {visit.saved.as_typed(name): rule for name, rule in chosen.get("allocation", {}).items()},
    }
    for option, given in (visit.typed_options | chosen | typed).items():
        if isinstance(given, dict):
            given = [f"{name}={value}" for name, value in given.items()]
        for value in given if isinstance(given, list) else [given]:
            words += (_FLAGS.get(option, f"--{option}"), str(value))
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
