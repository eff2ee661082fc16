"""What a workbook's number format says about a stored number."""

import datetime
import re
from typing import Literal

from leadlca.tables.grid import Percent, Value

Kind = Literal["number", "percent", "date"]

_LITERALS = r'"[^"]*"|[\\_*].|\[[^\]]*\]|general|e[+-]'
# ECMA-376 part 1, 18.8.30; 27 to 36 and 50 to 58 are the East Asian dates.
_BUILT_IN_DATES = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}


def kind_of(identifier: int, code: str | None) -> Kind:
    """The kind of an Excel format. A percent sign in quotes is only a label: `0"%"` shows 62 as 62%."""
    if not code:
        return "percent" if identifier in (9, 10) else "date" if identifier in _BUILT_IN_DATES else "number"
    bare = re.sub(_LITERALS, "", code.lower()).partition(";")[0]
    if "%" in bare:
        return "percent"
    return "date" if re.search("[ymdhs]", bare) and not re.search("[#?]|^0", bare) else "number"


def formatted(number: float, kind: Kind, *, from_1904: bool) -> Value:
    if kind == "percent":
        return Percent.of(number)
    if kind == "date" and 0 <= number < 2_900_000:
        epoch = datetime.date(1904, 1, 1) if from_1904 else datetime.date(1899, 12, 30)
        return epoch + datetime.timedelta(days=int(number))
    return number
