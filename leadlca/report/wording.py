"""Small helpers for sentences and numbers in both languages."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from leadlca.report.document import NOTHING, Content, Number, Table, Words, say
from leadlca.study.schema import columns
from leadlca.text import Text, significant

PROCESS, FLOW, UNIT = Text("Process", "工序"), Text("Flow", "物料"), Text("Unit", "单位")
SOURCE, STAGE, TOTAL = Text("Source", "数据来源"), Text("Stage", "阶段"), Text("Total", "合计")
SHARE, DATASET = Text("Share (%)", "占比（%）"), Text("Data set", "数据集")
NOT_STATED = Text("not stated", "未注明")
_LONG_SOURCE, _CROWDED = 40, 6  # characters; columns
# Where a value meets its sentence, a Latin name and Chinese characters need a space between them.
_MIXED_SCRIPTS = re.compile("(?<=[A-Za-z0-9])\0+(?=[\u4e00-\u9fff])|(?<=[\u4e00-\u9fff])\0+(?=[A-Za-z0-9])")


def fill(en: str, zh: str, **values: Content | int) -> Text:
    """A sentence whose `{names}` take their values in the same language."""

    def filled(template: str, lang: str) -> str:
        said = {name: f"\0{value if isinstance(value, int) else say(value, lang)}\0" for name, value in values.items()}
        return _MIXED_SCRIPTS.sub(" ", template.format_map(said)).replace("\0", "")

    return Text(filled(en, "en"), filled(zh, "zh"))


def listed(items: Iterable[Words]) -> Text:
    distinct = list(dict.fromkeys(items))
    en, zh = ([say(item, lang) for item in distinct] for lang in ("en", "zh"))
    return Text(
        ("; " if any(", " in name for name in en) else ", ").join(en),
        ("；" if any("、" in name for name in zh) else "、").join(zh),
    )


def capital(text: Text) -> Text:
    return Text(text.en[:1].upper() + text.en[1:], text.zh)


def with_unit(label: Words, unit: Words) -> Text:
    return fill("{label} ({unit})", "{label}（{unit}）", label=label, unit=unit)


def header(row_type: type, field: str) -> Text:
    """A column's name in the study's tables."""
    return capital(columns(row_type)[field].header)


def with_references(table: Table) -> Table:
    """A long source stands below the table if several rows share it, or if the table has no room."""
    at = table.columns.index(SOURCE)
    counts = Counter(row[at] for row in table.rows)
    shared = [
        source
        for source, count in counts.items()
        if (count > 1 or len(table.columns) > _CROWDED) and len(say(source, "en")) > _LONG_SOURCE
    ]
    marks = {source: f"[{number}]" for number, source in enumerate(shared, 1)}
    notes = [fill("{mark} {source}", "{mark} {source}", mark=mark, source=source) for source, mark in marks.items()]
    lines = [note for note in (*notes, table.note) if note]
    return replace(
        table,
        rows=[[*row[:at], marks.get(row[at], row[at]), *row[at + 1 :]] for row in table.rows],
        note=Text("\n".join(line.en for line in lines), "\n".join(line.zh for line in lines)),
    )


def typed(value: float | None) -> Content:
    """A figure of the study, with all its digits."""
    return NOTHING if value is None else Number(value, f"{value:,.12g}")


def rounded(value: float | None, digits: int = 4) -> Content:
    return NOTHING if value is None else Number(value, significant(value, digits))


def percentage(fraction: float | None, *, signed: bool = False, decimals: int = 2) -> Content:
    """For a column whose heading carries the per cent sign."""
    if fraction is None:
        return NOTHING
    return Number(fraction * 100, f"{fraction * 100:{'+' * signed}z,.{decimals}f}")
