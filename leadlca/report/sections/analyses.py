"""The analyses in a report: sensitivity, uncertainty, scenarios, earlier years and other impact categories.

Their tables and figures are those of `present/results/`. A section adds its prose, and withholds what it must.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from leadlca.analyses import ANALYSES, Analysis
from leadlca.analysis.impacts import Impacts
from leadlca.analysis.scenarios import scenarios
from leadlca.analysis.tornado import STEP
from leadlca.flowsheet.members import may_tell_credits
from leadlca.lca.result import Result
from leadlca.present.describing import document_of
from leadlca.present.document import Described, Paragraph
from leadlca.present.results import comparison, impacts, uncertainty
from leadlca.present.results.what_if import cost_curve, ranking, rough
from leadlca.present.wording import about
from leadlca.report.outline import Part
from leadlca.report.sections.scope import NONE_STATED, if_any
from leadlca.report.subject import ReportSubject, blocks_from, confidential
from leadlca.report.wording import bullets, printed, with_note
from leadlca.text import NO_TEXT, SEMICOLON, Text, joined, quoted

_NO_CHANGE = 0.0005
UNQUANTIFIED = Text(
    "The uncertainty is not quantified: no figure of the study has a distribution. That does not make the result exact."
)


def choices(subject: ReportSubject) -> Described:
    """The footprint under each other choice of method. Those that change nothing stand in the note."""
    moving, unchanged, impossible, note = [], [], [], NO_TEXT
    for case in subject.choices:
        if subject.customer and case.kind == "data-quality" and not case.name.startswith("*"):
            continue  # the effect of a single data set would give the amount that it is applied to
        if case.footprint is None:
            impossible.append(case.label)
        elif abs(case.footprint - subject.footprint) < _NO_CHANGE * abs(subject.footprint):
            unchanged.append(case.label)
        else:
            clause = case.clause if subject.conventions.cites_clauses else None
            moving.append(replace(case, clause=clause, note=NO_TEXT if subject.customer else case.note))
    if unchanged:
        note += Text("These change the footprint by less than 0.05 %: {cases}.", cases=joined(unchanged, SEMICOLON))
    if impossible:
        note += Text("These cannot be applied to this study: {cases}.", cases=joined(impossible, SEMICOLON))
    lead = Text("The whole study was recalculated with one choice of method changed at a time.")
    if not moving:
        return [lead + note]
    table = uncertainty.choices_table(moving, subject.footprint, subject.figures)
    return printed(lead, with_note(table, table.note, note))


@confidential
def inputs(subject: ReportSubject) -> Described:
    if not subject.swings:
        return [Text("No input moves the footprint.")]
    widest = subject.swings[0]
    low, high = sorted((widest.low, widest.high))
    text = Text(
        "Each input was lowered and raised by {step} % in turn, and the allocation redone. An intermediate "
        "moves where it is made and where it is used, together. The product's own output, which only divides the "
        "burden, is left out. The widest swing is that of {label}: from {low} to {high}.",
        step=f"{STEP * 100:g}",
        label=widest.label,
        low=subject.figure(low),
        high=subject.quantity(high, 4),
    )
    return text, uncertainty.tornado(subject.swings, subject.footprint, subject.figures)


def monte_carlo(subject: ReportSubject) -> Described:
    if (run := subject.monte_carlo) is None:
        yield UNQUANTIFIED
        return
    subject.warnings.extend(run.own_findings)
    method = Text(
        "A Monte Carlo simulation drew the study's {inputs} uncertain inputs {draws:,} times (seed {seed}) and "
        "redid the allocation in each draw."
    )
    yield method.with_arguments(inputs=run.inputs, draws=run.draws, seed=run.seed) + interval(subject)
    yield from printed(uncertainty.statistics_table(run, subject.figures), uncertainty.histogram(run, subject.figures))
    yield uncertainty.variance_split(run)
    notes = [note for note in run.notes if note != run.coverage]
    if not subject.customer:  # a figure's part of the variance would give away its amount, and who supplies it
        yield from printed(uncertainty.what_widens(run))
        notes += (finding.cause for finding in run.own_findings)
    yield bullets(*notes)


def interval(subject: ReportSubject) -> Text:
    if (run := subject.monte_carlo) is None:
        return UNQUANTIFIED
    low, high = subject.headline(run.low), subject.quantity(run.high)
    if subject.calculation.members:
        return Text("The 95 % interval of the mean is {low} to {high}.", low=low, high=high)
    return Text("The 95 % interval is {low} to {high}.", low=low, high=high) + run.coverage


def savings(subject: ReportSubject) -> Described:
    """What each scenario would save, and at what cost."""
    if not subject.calculation.study.scenarios or subject.customer:
        return
    result = scenarios(Result(subject.calculation, None), **subject.drawing)
    if not result.savings:
        return
    subject.warnings.extend(result.own_findings)
    yield from (Paragraph(found.text, "notice") for found in result.own_findings if found.is_open_doubt)
    yield sum(result.notes, Text("Each option below was calculated as a scenario of the whole study."))
    yield from printed(ranking(result, subject.figures).without_empty_columns())
    if steps := result.steps:
        yield Text(
            "Taken one after another, so that no saving counts twice, {names} will save {saved} t CO2e and "
            "bring the footprint to {footprint}.",
            names=quoted(step.scenario for step in steps),
            saved=rough(steps[-1].cumulative_t),
            footprint=subject.quantity(steps[-1].footprint),
        )
        yield cost_curve(result)


def tracking(subject: ReportSubject) -> Described:
    """The years up to the report's own, and what moved the footprint between them."""
    if (trend := subject.trend) is None:
        yield from blocks_from(if_any("tracking", otherwise=NONE_STATED), subject)
        return
    subject.warnings.extend(trend.cautions)
    (first, before), *_, (last, after) = trend.footprints.items()
    text = Text("The footprint of {product} went from {before} in {first} to {after} in {last}.")
    figures = {"before": subject.quantity(before), "after": subject.quantity(after)}
    text = text.with_arguments(product=subject.product, first=first, last=last, **figures)
    if before > 0 and after != before:
        by = Text("That is {by} more.") if after > before else Text("That is {by} less.")
        text += by.with_arguments(by=about(after / before - 1))
    text += Text(
        "Each year is calculated from its own records and factors, for the same product and by the same rules."
    )
    yield from (text, *blocks_from(if_any("tracking"), subject))
    yield from printed(comparison.years_table(trend, subject.figures, with_amounts=not subject.customer))
    yield from (Paragraph(finding.cause, "notice") for finding in trend.breaks)
    yield comparison.trend_picture(trend, subject.figures)
    causes = (comparison.effects_table(change, subject.calculation) for change in trend.year_changes)
    yield from confidential(lambda _: printed(*causes))(subject)


def further_chapters(subject: ReportSubject, categories: Impacts | None) -> Iterator[Part]:
    """Those that no standard prescribes."""
    if categories:
        yield _categories(categories)
    if subject.trend and not subject.profile.tracking_clause:
        yield Part(Text("Change over the years"), tracking)
    for analysis in () if subject.calculation.members else ANALYSES:
        if analysis.title and analysis.applies(subject.calculation):
            yield Part(analysis.title, confidential(partial(_described, analysis)))


def _described(analysis: Analysis, subject: ReportSubject) -> Described:
    result = analysis(Result(subject.calculation, None))
    own = [finding for finding in result.cautions if finding not in subject.calculation.warnings]
    subject.warnings.extend(own)
    yield from (Paragraph(finding.text, "notice") for finding in own)
    yield from printed(*document_of(result).blocks)


def _categories(result: Impacts) -> Part:
    def stages(subject: ReportSubject) -> Described:
        if subject.calculation.members:
            return [Text("The stages are not shown, since a plant could be told from them.")]
        return printed(impacts.by_stage(result, subject.per), impacts.picture(result, only_stages=subject.customer))

    others = confidential(lambda subject: printed(impacts.other_products(result, subject.per)))
    return Part(
        Text("Other impact categories"),
        Part(Text("Results and coverage"), partial(_coverage, result)),
        Part(Text("Where the impacts arise"), stages, confidential(lambda _: printed(impacts.largest(result)))),
        *([Part(Text("Other products"), others)] if impacts.other_products(result) else []),
    )


def _coverage(result: Impacts, subject: ReportSubject) -> Described:
    subject.warnings.extend(result.gaps)
    yield Text(
        "This chapter is additional to the carbon footprint. It applies the methods of {family} to the same "
        "inventory, boundary, allocation and credits. The results are potential impacts, "
        "and the checks of conformity do not extend to them.",
        family=result.family,
    )
    totals = impacts.totals(result, subject.per)
    totals = totals if may_tell_credits(subject.calculation.members) else totals.with_columns(range(4))
    yield from printed(totals, impacts.weighted(result, subject.per))
    if short := sum(bool(category.uncounted) for category in result.results):
        text = Text("Incomplete categories: {count} of {total}. Their figures are not cradle-to-gate results.")
        yield Paragraph(text.with_arguments(count=short, total=len(result.results)), "notice")
    if not subject.is_public:  # they name data sets and amounts
        yield from (Paragraph(problem.cause, "note") for problem in result.gaps)
