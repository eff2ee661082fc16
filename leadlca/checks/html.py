"""A table for Jupyter, in which users' text stays text."""

from collections.abc import Iterable, Sequence
from html import escape

from leadlca.text import notebook_block


def html_table(caption: str, headers: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def line(tag: str, cells: Sequence[object]) -> str:
        return "<tr>" + "".join(f'<{tag} style="text-align:left">{escape(str(c))}</{tag}>' for c in cells) + "</tr>"

    body = "".join(line("td", row) for row in rows)
    return notebook_block(
        f"<p><b>{escape(caption)}</b></p><table><thead>{line('th', headers)}</thead><tbody>{body}</tbody></table>"
    )
