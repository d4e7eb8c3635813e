"""The program that `process.fit` runs: a request in, progress out, and a result left behind."""

import json
import os
import sys
import threading
from pathlib import Path
from typing import Any

import jax
import numpyro

from estimation.dynamics.checks import FAILED, POOR, checks_of
from estimation.dynamics.fitted import Fitted
from estimation.dynamics.observations import Observations
from estimation.dynamics.options import Options
from estimation.dynamics.projection import last_state
from estimation.dynamics.sampling import sample
from estimation.dynamics.surface import Progress
from estimation.dynamics.tables import tables_of
from estimation.dynamics.tallies import tally
from estimation.dynamics.trends import kills_in, trends_of
from estimation.dynamics.wording import answer_of
from estimation.tables import as_cells


def result_of(observations: Observations, options: Options, progress: Progress) -> dict[str, Any]:
    tallies = tally(observations, options)
    draws, diagnostics = sample(tallies, options.seed, progress)
    fitted = Fitted(tallies, draws)
    checks, trends = checks_of(fitted, diagnostics), trends_of(fitted)
    tables = tables_of(fitted, observations, options) | {"trends": trends, "checks": checks}
    return {
        "summary": {
            "reliable": all(check["status"] != FAILED for check in checks),
            **answer_of(trends, tallies.years, tallies.shape.full_age, kills_in(fitted)),
            "poor": [check["part"] for check in checks if check["status"] == POOR],
            "failed": [check["part"] for check in checks if check["status"] == FAILED],
            "diagnostics": diagnostics,
            "libraries": {library.__name__: library.__version__ for library in (jax, numpyro)},
        },
        "tables": {name: list(as_cells(rows, {})) for name, rows in tables.items()},
        "ages": list(zip(tallies.kinds.keys, fitted.ages.round(4).tolist(), strict=True)),
        "state": last_state(draws),
    }


def _report(fraction: float, message: str) -> None:
    os.write(1, f"{json.dumps([fraction, message])}\n".encode())


def _stop_with_parent() -> None:
    os.read(0, 1)  # returns only when the other end has gone
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    folder = Path(sys.argv[1])
    request = json.loads((folder / "request.json").read_text())
    given = Observations.of(request["observations"]), Options(**request["options"])
    (folder / "result.json").write_text(json.dumps(result_of(*given, _report), allow_nan=False))
