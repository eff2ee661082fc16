"""Turn whatever goes wrong in reading someone else's file into a message that names the file."""

import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from leadlca.problems import LeadlcaError, refusal
from leadlca.text import Text

READING = Text("Reading", "读取")


@contextmanager
def reading(file: Path) -> Iterator[None]:
    try:
        yield
    except (LeadlcaError, MemoryError):
        raise
    except Exception as error:  # the parsers raise anything from AssertionError to their own classes
        why = textwrap.shorten(str(error), 200, placeholder=" ...") or type(error).__name__
        en, zh = (f"the field {why} is missing", f"缺少字段 {why}") if isinstance(error, KeyError) else (why, why)
        raise refusal(
            Text(f"'{file.name}' cannot be read: {en.rstrip('.')}.", f"无法读取 '{file.name}'：{zh}。"),
            Text("Correct it, or export or download it again.", "请更正该文件，或重新导出、下载。"),
        ) from error
