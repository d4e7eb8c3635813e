"""Showing that something is alive, and judging when it is not.

Times are the database's, because the clocks of several machines can differ.
"""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.db import Error, connection
from django.db.models.functions import Now

log = logging.getLogger(__name__)


def silent_before() -> Any:
    return Now() - timedelta(seconds=settings.SILENT_SECONDS)


@contextmanager
def beating(beat: Callable[[], Any], *, at_once: bool = False) -> Iterator[None]:
    """Call `beat` regularly, from a thread that outlasts a failure of the database."""
    stop = threading.Event()

    def repeat() -> None:
        pause = 0 if at_once else settings.HEARTBEAT_SECONDS
        while not stop.wait(pause):
            pause = settings.HEARTBEAT_SECONDS
            try:
                beat()
            except (Error, OSError) as error:
                log.info("A heartbeat was missed: %s", error)
            finally:
                connection.close()

    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
