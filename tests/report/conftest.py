import functools
import itertools

import pytest

import leadlca
from tests.report.reading import read


@pytest.fixture(scope="session")
def written(tmp_path_factory):
    """The path of a report. One of a named study is written once for all tests."""
    folder, serial = tmp_path_factory.mktemp("reports"), itertools.count()

    @functools.cache
    def write(study, ending, lang, **options):
        path = folder / f"{next(serial)}.{ending}"
        return leadlca.write_report(study, path, lang=lang, draws=300, **options).path

    return lambda study, ending="html", lang="en", **options: write(study, ending, lang, **options)


@pytest.fixture(scope="session")
def report(written):
    return lambda *arguments, **options: read(written(*arguments, **options))
