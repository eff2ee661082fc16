"""What the public calls take as a study (a path, a `Study` or a `Result`), and how a what-if changes it."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, replace
from functools import wraps
from inspect import Parameter, signature
from pathlib import Path
from typing import Any, cast

from leadlca import shipped
from leadlca.arguments import checked
from leadlca.findings import LANGUAGE_READ, Finding, LeadlcaError, Problems, refusal, system_failure
from leadlca.lca.options import Options
from leadlca.memory import collector_paused
from leadlca.names import did_you_mean, fold
from leadlca.study.changes import scenario_names
from leadlca.study.editing import cell_value
from leadlca.study.parsing.files import read_tables
from leadlca.study.study import Study, draft
from leadlca.tables.grid import shown
from leadlca.text import NO_TEXT, Text, joined, quoted


class Calculated:
    """The part of a `Result` by which it stands for its study."""

    study: Study
    calculation: Any
    path: Path | None


Source = Study | Calculated | str | os.PathLike[str]


def options_of(source: Source, /, **keywords: Any) -> Options:
    """A call's `keywords`, on top of the options that a result was calculated with. Any other source has none."""
    options: Options = source.calculation.options if isinstance(source, Calculated) else Options()
    return options.updated(**keywords)


def public(function: Callable[..., Any]) -> Callable[..., Any]:
    """A function as `leadlca` offers it: with its `**options` spelled out, and its arguments checked.

    A result fills the options that the function names itself.
    """
    declared, call = signature(function), function.__name__
    excluded = getattr(function, "excluded_options", ())

    @wraps(function)
    def with_results(*arguments: Any, **keywords: Any) -> Any:
        bound = declared.bind(*arguments, **keywords).arguments
        if "method" in excluded and any(options_of(argument).method is not None for argument in bound.values()):
            raise refusal(
                Text("{call}() works on carbon footprints, and this result is of another method.", call=call),
                Text("Pass its `study` instead."),
            )
        for name, value in options_of(bound.get("study", "")).keywords.items():
            if name in declared.parameters and keywords.get(name) is None:
                keywords[name] = value
        try:
            return function(*arguments, **keywords)
        except OSError as error:
            raise system_failure(error) from error

    named = [parameter for parameter in declared.parameters.values() if parameter.kind is not Parameter.VAR_KEYWORD]
    if len(named) < len(declared.parameters):
        named += (
            Parameter(option.name, Parameter.KEYWORD_ONLY, default=None, annotation=cast(Any, option.type) | None)
            for option in fields(Options)
            if option.name not in (*excluded, *declared.parameters)
        )
    vars(with_results)["__signature__"] = declared.replace(parameters=named)
    offered = checked(with_results)
    offered.__module__ = "leadlca"  # where pickle looks for it
    return offered


def load(source: Source) -> Study:
    """Read a study from a folder of CSV files, from a workbook, or by the name of a shipped model.

    A `Result` gives its study.
    Raises `LeadlcaError`, which lists every problem, if a cell cannot be read.
    """
    study, problems = opened(source)
    if problems.errors:
        from leadlca.lca.modelling import model, unresolved

        model(study, Options(), unresolved, problems)  # raises those errors, with any that lie behind them
    return study


@collector_paused()
def opened(source: Source) -> tuple[Study, Problems]:
    """The study, with placeholders for the cells that the problems name."""
    if isinstance(source, Study | Calculated):
        study = source if isinstance(source, Study) else source.study
        return study, Problems(warnings=study.warnings)
    problems = Problems()
    try:
        study = draft(read_tables(locate(source), problems), problems)
    except LeadlcaError as error:
        problems.extend(error.problems)
        raise LeadlcaError(*problems.errors, lang=error.lang) from None
    LANGUAGE_READ.get()(study.lang)
    return study, problems


def path_of(source: Source) -> Path | None:
    """The folder or workbook that a source stands for. A `Study` is in memory, and has none."""
    if isinstance(source, Calculated):
        return source.path if source.path and source.path.exists() else None
    return None if isinstance(source, Study) else locate(source)


def locate(source: Any) -> Path:
    """A path that exists comes before a shipped model of that name."""
    path, models = Path(source).expanduser(), shipped.models()
    if os.fspath(source) and os.path.exists(path):  # noqa: PTH110 (unlike Path.exists, this never raises)
        return path
    if path.name in models and path.parent.as_posix() in (".", "models"):
        return models[path.name]
    names = ", ".join(models)
    raise refusal(
        Text("There is no folder, workbook or shipped model '{source}'.", source=source),
        did_you_mean(path.name, models, cutoff=70) + Text("The shipped models are {names}.", names=names),
    )


@dataclass(frozen=True)
class WhatIf:
    """The options `scenario` and `parameters`, which change the typed study. The scenarios are applied first."""

    typed: Study
    scenarios: tuple[str, ...] = ()
    parameters: Mapping[str, Any] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.scenarios or self.parameters)

    def study(self) -> Study:
        with self.named_in_errors():
            study = self.typed.with_scenario(*self.scenarios) if self.scenarios else self.typed
            return study.with_parameters(self.parameters) if self.parameters else study

    @property
    def label(self) -> Text:
        """Such as `scenario 'biochar', recovery = 0.9`."""
        named = [Text("scenario {names}", names=quoted(self.scenarios))] if self.scenarios else []
        cells = {name: cell_value(value) for name, value in self.parameters.items()}
        values = (f"{name} = {'' if value is None else shown(value)}" for name, value in cells.items())
        return joined([*named, *values]) if self else NO_TEXT

    def notice(self, *, detailed: bool = True) -> Text:
        """A sentence for whatever may be passed on, so that it is not taken for the plant's own footprint."""
        said = Text("This is a what-if result, not that of the plant as it was run.")
        return said + Text("It assumes {changes}.", changes=self.label) if detailed else said

    @property
    def caveat(self) -> Text:
        return self.notice() if self else NO_TEXT

    @property
    def warnings(self) -> list[Finding]:
        """The notice, for a result with no heading to hold it."""
        return [Finding(self.notice())] if self else []

    def provenance(self, changed: Study) -> dict[str, Any]:
        """Its keys in a result's provenance; none for a study as it was typed."""
        asked = set(map(fold, self.parameters))
        values = {row.name: row.value for row in changed.parameters if fold(row.name) in asked}
        return {"scenarios": list(self.scenarios), "parameters": values} if self else {}

    def named_in(self, findings: Iterable[Finding]) -> list[Finding]:
        """With the changes in front of each, since the cell at fault may look sound in the file."""
        at = Text("With {changes}:", changes=self.label)
        return [replace(finding, cause=at + finding.cause) for finding in findings]

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        try:
            yield
        except LeadlcaError as error:
            if not self:
                raise
            raise LeadlcaError(*self.named_in(error.problems), lang=error.lang) from None


def opened_under(source: Source, options: Options) -> tuple[WhatIf, Study, Problems]:
    """The options' what-if, the study with it applied, and the problems found so far."""
    typed, problems = opened(source)
    if problems.errors:  # they are reported as they were typed
        return WhatIf(typed), typed, problems
    names = () if options.scenario is None else tuple(scenario_names(typed.parsed, options.scenario, problems))
    what_if = WhatIf(typed, names, dict(options.parameters or {}))
    study = what_if.study()
    # The cells that were warned of may have changed.
    return what_if, study, Problems(problems.errors, study.warnings) if what_if else problems


def changed_study(
    study: Study, scenario: str | Sequence[str] | None = None, parameters: Mapping[str, Any] | None = None
) -> Study:
    """The study with a what-if applied, for the commands that write a study and calculate none."""
    _, changed, problems = opened_under(study, Options(scenario=scenario, parameters=parameters or {}))
    problems.raise_errors(study.lang)
    return changed
