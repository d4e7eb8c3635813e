"""Turning a workbook's sheets into CSV files.

It is done in a child process with limits on time and memory, because a small workbook can ask a
reader for any amount of either.
"""

import csv
import json
import os
import resource
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from surveys.importing.files import limits
from surveys.importing.files.limits import Unreadable

MEMORY_BYTES = 1_000_000_000
BASE_SECONDS, SECONDS_PER_MB = 30, 3
DAMAGED = "The workbook is damaged, or has a password. Open it, and save it again as .xlsx or CSV."
TOO_LARGE = "The workbook takes too much time or memory to read. Save its sheets as CSV."


def convert_workbook(
    path: Path, kind: str, folder: Path, size: int, most_bytes: int
) -> list[tuple[str, Path]]:
    """The title and CSV file of each sheet that holds anything."""
    folder.mkdir()
    try:
        child = subprocess.run(
            [sys.executable, "-P", "-m", __name__, path, kind, folder, str(most_bytes)],
            env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[3])},
            capture_output=True,
            timeout=BASE_SECONDS + SECONDS_PER_MB * size / 1e6,
        )
    except subprocess.TimeoutExpired as error:
        raise Unreadable(TOO_LARGE) from error
    if child.returncode:
        raise Unreadable(TOO_LARGE)
    reply = json.loads((folder / "reply").read_text())
    if "error" in reply:
        raise Unreadable(reply["error"])
    return [(title, folder / str(number)) for number, title in enumerate(reply["titles"])]


def write_sheets(path: Path, kind: str, folder: Path, most_bytes: int) -> list[str]:
    from surveys.importing.files.workbook_cells import READERS

    titles: list[str] = []
    try:
        for title, rows in READERS[kind](path):
            if len(titles) > limits.MAX_TABLES:
                raise Unreadable(limits.TOO_MANY_TABLES)
            target, last = folder / str(len(titles)), 0
            with target.open("w", encoding="utf-8", errors="replace", newline="") as file:
                writer = csv.writer(file)
                for number, cells in rows:
                    if not any(cells):
                        continue
                    _check(title, number, cells)
                    # Empty rows are kept, so that rows have the numbers that the user sees.
                    most_bytes -= file.write("\n" * (number - last - 1))
                    row = [cell.replace("\0", "") for cell in cells[: limits.MAX_COLUMNS]]
                    most_bytes, last = most_bytes - writer.writerow(row), number
                    if most_bytes < 0:
                        raise Unreadable(limits.TOO_MUCH_UNPACKED)
            if last:
                titles.append(title[:100])
    except Unreadable:
        raise
    except MemoryError as error:
        raise Unreadable(TOO_LARGE) from error
    except Exception as error:  # a damaged file makes the readers raise almost anything
        raise Unreadable(DAMAGED) from error
    return titles


def _check(title: str, number: int, cells: list[str]) -> None:
    for is_over, message in (
        (number > limits.MAX_ROWS, limits.TOO_MANY_ROWS),
        (any(cells[limits.MAX_COLUMNS :]), limits.TOO_MANY_COLUMNS),
        (max(map(len, cells)) > limits.MAX_CELL_CHARACTERS, limits.TOO_LONG_A_CELL),
    ):
        if is_over:
            raise Unreadable(f"{message} See sheet {title[:100]}, row {number}.")


def _main(path: str, kind: str, folder: str, most_bytes: str) -> None:
    # openpyxl would load NumPy, whose threads alone can exceed the limit on memory.
    sys.modules["numpy"] = None  # type: ignore[assignment]
    with suppress(ValueError, OSError):  # macOS has no such limit
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    reply: dict[str, object]
    try:
        reply = {"titles": write_sheets(Path(path), kind, Path(folder), int(most_bytes))}
    except Unreadable as error:
        reply = {"error": str(error)}
    (Path(folder) / "reply").write_text(json.dumps(reply))


if __name__ == "__main__":
    _main(*sys.argv[1:])
