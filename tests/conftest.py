import atexit
import datetime
import os
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

# Importing Brightway creates its data directory, so move that before any test can import it.
os.environ["BRIGHTWAY2_DIR"] = tempfile.mkdtemp(prefix="leadlca-tests-")
atexit.register(shutil.rmtree, os.environ["BRIGHTWAY2_DIR"], ignore_errors=True)
os.environ["LC_MESSAGES"] = "C"

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[*HealthCheck]
)
settings.load_profile("seeded")

READ_THE_DAY = ("export.catenax", "rules.boundary.scope", "rules.factors.suppliers", "study.parsing.periods")


@pytest.fixture(scope="session")
def shared():
    """The folder of third-party samples and source data beside the checkout, which may not be shipped."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs the folder of samples beside the checkout")
    return folder


@pytest.fixture(autouse=True, scope="session")
def fixed_day():
    """The examples expire, as any study does."""
    with pytest.MonkeyPatch.context() as patch:
        for module in READ_THE_DAY:
            patch.setattr(f"leadlca.{module}.today", lambda: datetime.date(2026, 12, 1))
        yield
