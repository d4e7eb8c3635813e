"""Sharing a job's batches among forked copies of its process, which know all that it knows."""

import gc
import logging
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe, wait
from typing import Any, TypeVar

from django.db import connection

MOST_PROCESSES, LEAST_ITEMS = 2, 6

log = logging.getLogger(__name__)
Item = TypeVar("Item")
Result = TypeVar("Result")


def _can_share(items: Sequence[Any]) -> bool:
    """SQLite has one writer, a copy cannot join a transaction, and macOS cannot fork safely."""
    is_free = connection.vendor == "postgresql" and not connection.in_atomic_block
    return (
        is_free
        and len(items) >= LEAST_ITEMS
        and sys.platform == "linux"
        and (os.cpu_count() or 1) > 1
    )


def map_in_processes(
    work: Callable[[Item], Result], items: Sequence[Item], prepare: Callable[[], None]
) -> Iterator[Result]:
    """As `map`. `prepare` runs in each copy, and `work` must be safe to try twice.

    Whatever a copy fails at is done here instead, so that any error is raised in the usual way.
    """
    if not _can_share(items):
        yield from map(work, items)
        return
    connection.close()
    children: dict[Connection, int] = {}
    try:
        for _ in range(MOST_PROCESSES):
            _fork(children, work, items, prepare)
        idle, busy, done = list(children), dict[Any, int](), dict[int, Result]()
        waiting = list(range(len(items)))[::-1]
        for position, item in enumerate(items):
            while position not in done:
                while idle and waiting:
                    busy[pipe := idle.pop()] = waiting.pop()
                    with suppress(OSError):
                        pipe.send(busy[pipe])
                if position not in busy.values():
                    done[position] = work(item)
                    break
                finished: list[Any] = wait(list(busy))
                for ready in finished:
                    given = busy.pop(ready)
                    try:
                        done[given] = ready.recv()
                    except (EOFError, OSError):
                        log.info("A forked process stopped at batch %s, so it is done here", given)
                    else:
                        idle.append(ready)
            yield done.pop(position)
    finally:
        for pipe, pid in children.items():
            pipe.close()
            os.kill(pid, signal.SIGKILL)
            os.waitpid(pid, 0)


def _fork(
    children: dict[Connection, int],
    work: Callable[[Any], Any],
    items: Sequence[Any],
    prepare: Callable[[], None],
) -> None:
    ours, theirs = Pipe()
    with warnings.catch_warnings():
        # The only other thread is the job's heartbeat, which shares nothing with the work.
        warnings.simplefilter("ignore", DeprecationWarning)
        pid = os.fork()
    if pid:
        theirs.close()
        children[ours] = pid
        return
    try:
        # With these closed, the copy ends when its parent does.
        for pipe in (ours, *children):
            pipe.close()
        gc.freeze()  # or each collection would walk, and so copy, all of the parent's memory
        prepare()
        while True:
            theirs.send(work(items[theirs.recv()]))
    finally:
        os._exit(0)
