import datetime

import pytest

from leadlca.checks import period


@pytest.fixture(autouse=True)
def fixed_day(monkeypatch):
    """The examples expire, as any study does."""
    monkeypatch.setattr(period, "today", lambda: datetime.date(2026, 12, 1))
