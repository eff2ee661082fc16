"""The failure of a parser that sees one value and not its cell."""

from collections.abc import Iterator
from contextlib import contextmanager

from leadlca.findings import Cell, refusal
from leadlca.text import NO_TEXT, Text


class Unreadable(ValueError):
    """Whoever knows the cell turns this into a `Finding`."""

    def __init__(self, cause: Text, remedy: Text = NO_TEXT) -> None:
        super().__init__(str(cause + remedy))
        self.cause = cause
        self.remedy = remedy


@contextmanager
def refusing(cell: Cell | None = None) -> Iterator[None]:
    """Makes what is unreadable within it the user's error."""
    try:
        yield
    except Unreadable as error:
        raise refusal(error.cause, error.remedy, cell) from None
