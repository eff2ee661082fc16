"""Write a file whole or not at all, and lose none of the user's.

Everything that leadlca writes goes through `written_whole`. It never replaces a study or one of its tables unasked,
and keeps any other file under a numbered name, unless that file is empty or an untouched output.
"""

import errno
import filecmp
import io
import itertools
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from leadlca.findings import NOTIFY, Finding, reason_of, refusal
from leadlca.seal import is_sealed, seal
from leadlca.study.catalogue import table_named
from leadlca.study.parsing.files import holds_study, is_study
from leadlca.study.parsing.sources import READABLE
from leadlca.text import Text

Target = str | os.PathLike[str]

_drafts: set[Path] = set()


@contextmanager
def written_whole(target: Target, *, as_study: bool = False) -> Iterator[Path]:
    """Yield a path beside `target` to write to. It takes the target's place only if the block ends well.

    With `as_study` the new file is a study, and the caller has the user's leave to replace one.
    """
    path = Path(os.path.realpath(target))  # write through a link, as an ordinary save does
    if path in _drafts:  # a writer that was handed a draft
        yield path
        return
    require_writable(target, as_study=as_study)
    with explaining_failure(target), _draft_beside(path) as draft:
        yield draft
        if not as_study:  # a study is there to be edited, and is protected either way
            seal(draft)
        with draft.open("ab") as stream:
            os.fsync(stream.fileno())  # some disks only now say that they are full
        kept = None
        if path.exists():
            shutil.copymode(path, draft)
            kept = None if _is_dispensable(path, draft, as_study=as_study) else _keep(path)
        try:
            draft.replace(path)
        except BaseException:
            if kept:
                kept.replace(path)
            raise
    if kept:
        cause = Text("'{target}' was there already and is not an untouched output of leadlca. It is kept as '{kept}'.")
        NOTIFY.get()(Finding(cause.with_arguments(target=target, kept=kept.name)))


def require_writable(target: Target, *, as_study: bool = False) -> None:
    """Refuse a target that `written_whole` would refuse; call it before work that takes long."""
    path = Path(os.path.realpath(target))
    with explaining_failure(target):
        if path.is_file() or path.is_dir():
            path.open("ab").close()  # a rename would replace a read-only or locked file unasked
        elif path.exists():
            raise OSError(errno.EINVAL, "Not a regular file")
        with _draft_beside(path):
            pass
        if as_study and path.exists():
            return
        remedy = Text("Choose another file.")
        if _is_table(path) or _is_table(Path(target)):
            raise refusal(Text("'{target}' is the name of one of the study's tables.", target=target), remedy)
        if path.exists() and not is_sealed(path) and is_study(path):
            raise refusal(Text("'{target}' is a study, and is not replaced.", target=target), remedy)


@contextmanager
def new_workbook(target: Target, *, as_study: bool = False) -> Iterator[Any]:
    """An XlsxWriter workbook that becomes `target` as in `written_whole`. Fill it with `put`."""
    import xlsxwriter

    content = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with written_whole(target, as_study=as_study) as draft:
        workbook = xlsxwriter.Workbook(content, options)
        yield workbook
        workbook.close()
        draft.write_bytes(content.getbuffer())


def _is_table(path: Path) -> bool:
    """Whether a file of this name, there or not, would be read as a table of the study in its folder."""
    name = table_named(path.name) if path.suffix.lower() in READABLE else None
    return bool(name) and holds_study(path.parent)


def _is_dispensable(path: Path, draft: Path, *, as_study: bool) -> bool:
    if path.stat().st_size == 0 or is_sealed(path) or filecmp.cmp(path, draft, shallow=False):
        return True
    return as_study and is_study(path)


def _keep(path: Path) -> Path:
    """Move report.docx to the first free name of report-1.docx, report-2.docx, ..."""
    for number in itertools.count(1):
        kept = path.with_name(f"{path.stem}-{number}{path.suffix}")
        with suppress(FileExistsError):
            kept.touch(exist_ok=False)  # so that two commands at once cannot take the same name
            break
    try:
        return path.replace(kept)
    except OSError:
        kept.unlink()
        raise


@contextmanager
def _draft_beside(path: Path) -> Iterator[Path]:
    draft = path.parent / f".{uuid.uuid4().hex[:12]}{path.suffix}"
    _drafts.add(draft)
    try:
        draft.touch()
        yield draft
    finally:
        _drafts.discard(draft)
        with suppress(OSError):
            draft.unlink()


@contextmanager
def explaining_failure(target: Target) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = Text("'{target}' cannot be written: {why}.", target=target, why=reason_of(error))
        raise refusal(cause, remedy_for(error)) from error


def remedy_for(error: OSError) -> Text:
    """What to do about a file that could not be written."""
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return Text("Make room on the disk, or choose another one.")
    return Text("Choose a file in a folder that exists and that you may write to, and close it if it is open.")
