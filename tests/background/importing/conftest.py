import pytest

from tests.background.importing.files import new_project


@pytest.fixture
def project():
    return new_project()


@pytest.fixture(autouse=True)
def _away_from_the_checkout(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # the list of unlinked exchanges goes to the current folder
