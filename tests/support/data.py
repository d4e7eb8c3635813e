"""The real survey files and reference results, which live outside the repository."""

import csv
import os
from pathlib import Path

import pytest

FOLDER = Path(os.environ.get("TEST_DATA_DIR") or Path(__file__).parents[3] / "shared" / "data")
TRENT_COUNTS = "nfpd/FW_Fish_Counts_2024-11-14.csv"
TRENT_SITES = "nfpd/FW_Fish_Sites_2024-11-14.csv"


def real_file(name):
    path = FOLDER / name
    if not path.exists():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"{name} is not in {FOLDER}; TEST_DATA_DIR names the folder of real data")
    return path


def real_rows(name):
    with real_file(name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
