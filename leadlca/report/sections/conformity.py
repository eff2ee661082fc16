"""What the checks found, and what it takes to repeat the calculation."""

from collections.abc import Iterable, Mapping

from leadlca.checks.findings import STATUSES, Finding, Status, gravest
from leadlca.report.document import Badge, Bullets, Content, Facts, Paragraph, Table, Tone, Words
from leadlca.report.subject import WITHHELD, Blocks, Subject
from leadlca.report.wording import capital, fill, listed
from leadlca.study.vocabulary import RULES
from leadlca.text import Text

_TONES: Mapping[Status, Tone] = {
    "pass": "good",
    "warn": "caution",
    "fail": "bad",
    "not assessed": "neutral",
    "declare": "neutral",
}
_COMPLETENESS = ("boundary", "cut-off", "waste-treatment", "input-streams")
_CONSISTENCY = ("period", "double-counting", "allocation", "electricity")
_SPELLED = {"cut-off": "cut-off", "gwp": "GWP"}
CHECK, CLAUSE, STATUS = Text("Check", "检查项"), Text("Clause", "条款"), Text("Status", "判定")


def badge(status: Status) -> Badge:
    return Badge(STATUSES[status], _TONES[status])


def _title(check: Text) -> Text:
    return capital(Text(_SPELLED.get(check.en, check.en.replace("-", " ")), check.zh))


def verdict(subject: Subject) -> Blocks:
    yield Paragraph(subject.conformity.summary)


def _by_check(subject: Subject, findings: Iterable[Finding]) -> list[list[Content]]:
    """A row for each check, with the gravest of its findings and none of their words."""
    grouped: dict[Text, list[Finding]] = {}
    for finding in findings:
        grouped.setdefault(finding.title, []).append(finding)
    cited = subject.profile.requirements.citation

    def clauses(found: list[Finding]) -> Text:
        bare = (Text(f.clause.en.removeprefix(f"{cited.en} "), f.clause.zh.removeprefix(f"{cited.zh} ")) for f in found)
        return fill("{cited} {clauses}", "{cited} {clauses}", cited=cited, clauses=listed(bare))

    return [
        [_title(title), clauses(found), badge(gravest(one.status for one in found))] for title, found in grouped.items()
    ]


def completeness(subject: Subject) -> Blocks:
    wanted = (*_COMPLETENESS, *_CONSISTENCY)
    chosen = [one for one in subject.conformity.findings if one.check in wanted or one.check.endswith("-balance")]
    yield Table(
        Text("Checks of completeness and consistency", "完整性与一致性检查结果"),
        [CHECK, CLAUSE, STATUS],
        _by_check(subject, chosen),
        note=Text(
            "Each row gives the gravest finding of that check; the annex has them all.",
            "各行为该项检查中最严重的判定，详见附录。",
        ),
    )


def findings(subject: Subject) -> Blocks:
    yield from verdict(subject)
    caption = fill("Findings against {title}", "对照{title}的检查结果", title=subject.profile.title)
    key = Text(
        "'Not assessed' means that evidence is missing, and 'declare' that only a person can attest it.",
        "“未评价”表示缺少证据；“待声明”表示只能由相关人员声明。",
    )
    if subject.customer:  # findings quote amounts and prices
        yield Table(
            caption, [CHECK, CLAUSE, STATUS], _by_check(subject, subject.conformity.findings), note=key + WITHHELD
        )
        return
    rows: list[list[Content]] = [
        [badge(one.status), _title(one.title), one.clause, one.message] for one in subject.conformity.gravest_first()
    ]
    yield Table(caption, [STATUS, CHECK, CLAUSE, Text("Finding", "说明")], rows, note=key)


def warnings(subject: Subject) -> Blocks:
    if problems := subject.conformity.problems:
        count = len(problems)
        yield Paragraph(fill("Warnings from the calculation: {count}.", "计算过程中共有 {count} 条警告。", count=count))
        yield Paragraph(WITHHELD, "note") if subject.customer else Bullets([problem.text for problem in problems])


def _overrides(subject: Subject) -> list[Words]:
    """Where this calculation departs from the study's own tables."""
    options = subject.calculation.options
    found: list[Words] = [
        f"--{name} {value}"
        for name in ("product", "standard", "gwp", "electricity")
        if (value := getattr(options, name))
    ]
    return found + [f"--allocation {process}={rule}" for process, rule in options.allocation.items()]


def choices(subject: Subject) -> Blocks:
    """Each choice of method, and whether it is the standard's own."""
    calculation = subject.calculation
    own, chosen = Text("as the standard lays down", "按标准的规定"), Text("chosen by the study", "由研究选定")

    def because(choice: Words, standard: bool) -> Text:
        return fill("{choice} ({why})", "{choice}（{why}）", choice=choice, why=own if standard else chosen)

    rows: list[tuple[Words, Content]] = [
        (Text("System boundary", "系统边界"), because(capital(subject.profile.boundary), True)),
        (Text("GWPs", "GWP 取值"), because(calculation.gwp.title, calculation.gwp is subject.profile.gwp)),
    ]
    for process, split in calculation.sheet.allocations.items():
        label = fill("Allocation in {name}", "{name}的分配", name=process.name)
        rows.append((label, because(capital(RULES.label(split.rule)), split.rule == split.standard_rule)))
    credited = listed(part.line.flow.name for part in subject.contributions if part.line.kind == "credit")
    if credited:
        rows.append((Text("System expansion", "系统扩展"), because(credited, False)))
    yield Facts(rows)


def _tools(subject: Subject) -> list[tuple[Words, Content]]:
    origin = subject.calculation.provenance
    solver = fill(
        "leadlca {version}, solved with Brightway", "leadlca {version}（由 Brightway 求解）", version=origin["version"]
    )
    return [
        (Text("Software", "软件"), solver),
        (Text("Embedded tables, edition", "内置数据表版本"), origin["defaults"]),
        (Text("Background databases", "背景数据库"), origin["background"] or Text("none", "无")),
    ]


def software(subject: Subject) -> Blocks:
    yield Facts(_tools(subject))


def provenance(subject: Subject) -> Blocks:
    calculation = subject.calculation
    sets = (
        Text("the study's own", "本研究自填") if name == "study" else name
        for name in calculation.provenance["fuels"].values()
    )
    digest = calculation.provenance["input_sha256"]
    yield Facts(
        [
            *_tools(subject),
            (Text("Standard", "依据标准"), subject.profile.title),
            (Text("GWPs", "GWP 取值"), calculation.gwp.title),
            (Text("Fuel factors", "燃料参数"), listed(sets) or Text("none", "无")),
            (Text("Options of this calculation", "本次计算的选项"), listed(_overrides(subject)) or Text("none", "无")),
            (Text("Fingerprint of the study (SHA-256)", "研究数据指纹（SHA-256）"), digest),
        ]
    )
    yield Paragraph(
        Text(
            "The same study, options and databases give the same result. Any changed value gives another fingerprint.",
            "研究数据、选项和数据库相同，则结果相同；任何数值改动都会改变数据指纹。",
        ),
        "note",
    )
