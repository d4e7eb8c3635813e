import time
from types import SimpleNamespace

import pytest

from fisheries_site.accounts import counters


@pytest.fixture
def frozen_counters(settings, tmp_path, monkeypatch):
    """Rate limits start from nothing, 15 seconds into a minute. Add to `now` to move on."""
    clock = SimpleNamespace(now=3615.0, monotonic=time.monotonic)
    clock.time = lambda: clock.now
    settings.DATA_DIR = tmp_path
    monkeypatch.setattr(counters, "time", clock)
    monkeypatch.setattr(counters, "_resting_until", {})
    return clock
