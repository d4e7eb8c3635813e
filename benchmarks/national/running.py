"""Starting the product's processes, and measuring them."""

import re
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import requests
from django.db import connection

FISHERIES = [sys.executable, "-m", "fisheries_site"]


class Cost(NamedTuple):
    seconds: float
    peak_mb: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.peak_mb:.0f} MB"


def say(*words: object) -> None:
    print(*words, flush=True)


def _memory_mb(pid: int) -> float:
    """With its children, counting the pages that they share once."""
    with suppress(OSError, IndexError):
        own = (
            int(re.findall(r"Pss: +(\d+)", Path(f"/proc/{pid}/smaps_rollup").read_text())[0]) / 1e3
        )
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        return own + sum(_memory_mb(int(child)) for child in children)
    return 0


def run(*arguments: object) -> Cost:
    start, peak_mb = time.perf_counter(), 0.0
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(
            [*FISHERIES, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=log
        )
        while process.poll() is None:
            peak_mb = max(peak_mb, _memory_mb(process.pid))
            with suppress(subprocess.TimeoutExpired):
                process.wait(1)
        if process.returncode:
            log.seek(0)
            sys.exit(f"Failed: {arguments}\n{log.read()[-3000:]}")
    return Cost(time.perf_counter() - start, peak_mb)


def vacuum() -> None:
    """As autovacuum would have by then, on a server that has it on."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("VACUUM ANALYZE")


@contextmanager
def started(*module: str) -> Iterator[subprocess.Popen[bytes]]:
    with subprocess.Popen([sys.executable, "-m", *module], stdout=subprocess.DEVNULL) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def web_server() -> Iterator[str]:
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"
    options = [
        "--workers=2",
        "--threads=4",
        "--preload",
        "--log-level=warning",
        "--no-control-socket",
    ]
    with started("gunicorn", "fisheries_site.wsgi", f"--bind={address}", *options):
        for _ in range(600):
            with suppress(requests.ConnectionError):
                requests.get(f"http://{address}/health/", timeout=60)
                break
            time.sleep(0.1)
        yield f"http://{address}"
