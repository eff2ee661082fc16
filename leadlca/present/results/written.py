"""A report, an export or statements that were written."""

from collections.abc import Sequence

from leadlca.present.document import Described, Lines, ResultTable
from leadlca.results import Written, WrittenStatements
from leadlca.text import NO_TEXT, Text, joined, significant


def describe_written(written: Written) -> Described:
    footprint = Text("Its footprint is {value} kg CO2e/kg.", value=significant(written.footprint))
    yield Lines(Text("Wrote {path}.", path=written.path), footprint)
    yield placeholder_advice(written.placeholders)


def placeholder_advice(keys: Sequence[str]) -> Text:
    advice = Text("Placeholders stand for what only the author can give. Add to the study: {keys}.", keys=joined(keys))
    return advice if keys else NO_TEXT


def describe_written_statements(written: WrittenStatements) -> Described:
    rows = [(name, significant(written.footprints[name]), str(path)) for name, path in written.paths.items()]
    yield ResultTable(NO_TEXT, (Text("product"), "kg CO2e/kg", Text("statement")), rows)
