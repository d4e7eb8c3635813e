import os

import pytest

from fisheries_site import processes

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


@pytest.fixture(autouse=True)
def shared(monkeypatch):
    monkeypatch.setattr(processes, "_can_share", lambda items: True)
    monkeypatch.setattr(processes.connection, "close", lambda: None)


def mapped(work):
    return list(processes.map_in_processes(work, range(9), lambda: None))


def test_results_come_in_order_from_other_processes():
    numbers, pids = zip(*mapped(lambda n: (n, os.getpid())), strict=True)
    assert (numbers, len({*pids, os.getpid()})) == (tuple(range(9)), 3)


def test_what_a_copy_dies_at_is_done_here():
    parent = os.getpid()
    assert mapped(lambda n: os._exit(1) if n in (2, 5) and os.getpid() != parent else n) == [
        *range(9)
    ]


def test_an_error_is_raised_as_if_there_were_no_copies():
    with pytest.raises(ZeroDivisionError):
        mapped(lambda n: 1 / (n - 4))
