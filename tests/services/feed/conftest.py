from datetime import UTC, datetime

import pytest
from django.utils import timezone


class Clock:
    """The site's time, which runs on from wherever it is set."""

    def __init__(self):
        self._real = timezone.now
        self.set(datetime(2040, 1, 20, tzinfo=UTC))

    def now(self):
        return self._real() + self._ahead

    def set(self, moment):
        self._ahead = moment - self._real()

    def wait(self, time):
        self._ahead += time


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr(timezone, "now", clock.now)
    return clock
