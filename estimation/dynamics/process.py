"""Fitting in a process of its own.

JAX cannot be forked and holds on to its memory, so no web or Celery process ever loads it. This
also lets a fit be stopped at any moment.
"""

import json
import os
import queue
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any

from estimation.dynamics.observations import Observations
from estimation.dynamics.options import Options

REPORT_SECONDS = 1


class FitFailed(Exception):
    """Its argument is what the process wrote as it stopped."""


def _environment(cache: Path | None) -> dict[str, str]:
    # Each chain has a core, so the libraries' own threads would only get in the way.
    settings = {"JAX_PLATFORMS": "cpu", "JAX_ENABLE_X64": "1", "OPENBLAS_NUM_THREADS": "1"}
    settings["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false"
    if cache:
        settings["JAX_COMPILATION_CACHE_DIR"] = str(cache)
        settings["JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS"] = "0.1"
    return {**os.environ, **settings}


def fit(
    observations: Observations,
    options: Options,
    progress: Callable[[float, str], None],
    cache: Path | None = None,
) -> dict[str, Any]:
    """An exception from `progress` stops the fit. `cache` is a folder for compiled models."""
    with tempfile.TemporaryDirectory(prefix="fisheries-fit-") as name:
        folder, lines = Path(name), queue.SimpleQueue[str]()
        request = {"observations": vars(observations), "options": asdict(options)}
        (folder / "request.json").write_text(json.dumps(request))
        with (
            (folder / "log").open("w") as log,
            subprocess.Popen(
                [sys.executable, "-P", "-m", "estimation.dynamics.fitting", name],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                env=_environment(cache),
                text=True,
            ) as process,
        ):
            reader = threading.Thread(target=_relay, args=(process.stdout, lines))
            reader.start()
            try:
                latest: list[Any] = [0.0, "Starting"]
                while reader.is_alive():
                    progress(*latest)
                    reader.join(REPORT_SECONDS)
                    while not lines.empty():
                        latest = json.loads(lines.get())
                process.wait()
            finally:
                process.kill()
                reader.join()
        if process.returncode:
            raise FitFailed(f"Exit status {process.returncode}. {(folder / 'log').read_text()}")
        return json.loads((folder / "result.json").read_text())


def _relay(stream: IO[str], lines: "queue.SimpleQueue[str]") -> None:
    for line in stream:
        lines.put(line)
