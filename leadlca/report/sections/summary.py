"""The page for a reader who reads no further."""

from contextlib import suppress

from leadlca.footprint.summary import percent
from leadlca.problems import LeadlcaError
from leadlca.report import charts
from leadlca.report.document import Content, Facts, KeyFigures, Paragraph, Words
from leadlca.report.sections import results, scope
from leadlca.report.subject import Blocks, Subject, total
from leadlca.report.wording import capital, fill
from leadlca.text import Text


def summary(subject: Subject) -> Blocks:
    calculation, unit = subject.calculation, subject.unit
    figures: list[tuple[Text, Content, Words]] = [
        (Text("Carbon footprint", "产品碳足迹"), subject.figure(calculation.footprint), unit),
    ]
    if subject.profile.gate_to_gate:  # which knows no credits
        figures += [
            (capital(name), subject.figure(total(parts)), unit) for name, parts in subject.by_class.items() if parts
        ]
    else:
        figures.append((charts.GROSS, subject.figure(calculation.without_credits), unit))
    if not subject.profile.only_co2 or calculation.biogenic_co2:
        apart = Text("Biogenic CO2, apart", "生物源 CO2（单列）")
        figures.append((apart, subject.figure(calculation.biogenic_co2), unit.replace("CO2e", "CO2")))
    if calculation.recycled_share is not None:
        basis = fill(
            "of the {metal} in the feed",
            "按原料含 {metal} 量计",
            metal=calculation.sheet.plant.metal_of(subject.product),
        )
        figures.append((Text("Recycled share", "再生料比例"), percent(calculation.recycled_share), basis))
    yield KeyFigures(figures)

    text = results.statement(subject) + results.ranking(
        subject, Text("class of emission", "排放类别"), subject.by_class
    )
    if calculation.options.electricity:
        text += Text("All bought electricity is location-based here.", "本结果的外购电力全部采用基于位置的因子。")
    yield Paragraph(text)
    if subject.profile.gate_to_gate:
        yield Paragraph(scope.GATE_TO_GATE)
    spread = Text("not quantified", "未量化")
    with suppress(LeadlcaError):  # the section on uncertainty says why
        if run := subject.monte_carlo:
            low, high = map(subject.figure, run.interval)
            spread = fill("{low} to {high} {unit}", "{low} 至 {high} {unit}", low=low, high=high, unit=unit)
    rows: list[tuple[Words, Content]] = [
        (Text("95 % interval", "95 % 区间"), spread),
        (Text("Conformity", "符合性"), subject.conformity.summary),
    ]
    if count := len(subject.conformity.problems):
        rows.append((Text("Warnings", "警告"), fill("{count}; see the annex", "{count} 条，见附录", count=count)))
    yield Facts([*scope.basis(subject), (scope.PERIOD, scope.period_of(subject)), *rows])
    if len(subject.by_process) > 1:
        yield charts.processes(subject)
