"""Keep a command that names no project away from the user's Brightway directory."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

_VARIABLE = "BRIGHTWAY2_DIR"


@contextmanager
def scratch_brightway(arguments: Sequence[str]) -> Iterator[None]:
    """Importing Brightway creates its directory, so point it at a temporary one unless a project is wanted."""
    if any(argument.partition("=")[0] == "--project" for argument in arguments):
        yield
        return
    before = os.environ.get(_VARIABLE)
    with tempfile.TemporaryDirectory(prefix="leadlca-", ignore_cleanup_errors=True) as folder:
        os.environ[_VARIABLE] = folder
        try:
            yield
        finally:
            if before is None:
                del os.environ[_VARIABLE]
            else:
                os.environ[_VARIABLE] = before
