"""The headers and labels that several sections share."""

from leadlca.study.schema import columns
from leadlca.text import Text, capital

PROCESS, FLOW, UNIT = Text("Process"), Text("Flow"), Text("Unit")
SOURCE, STAGE, TOTAL = Text("Source"), Text("Stage"), Text("Total")
SHARE, DATASET = Text("Share (%)"), Text("Data set")
OF_GROSS = Text("Shares are of the footprint without credits.")
RECYCLED_CONTENT = capital(Text("recycled content"))
ITEM, ROW, FACTOR = Text("Item"), Text("Row"), Text("Emission factor")
GROSS, NET, PERIOD = Text("Without credits"), Text("Footprint"), Text("Period of the data")
NOT_STATED = Text("not stated")


def header(row_type: type, field: str) -> Text:
    """A column's name in the study's tables."""
    return capital(columns(row_type)[field].header)


def headers(row_type: type, *fields: str) -> list[Text]:
    return [header(row_type, field) for field in fields]


def item_number(number: int) -> Text:
    """Stands for a name that the reader may not see."""
    return Text("Item {number}", number=number)
