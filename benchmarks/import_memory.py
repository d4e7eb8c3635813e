"""Time and peak memory of imports and exports as simulated NFPD files grow.

Run: python -m benchmarks.import_memory [SURVEYS…]
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

COMMAND = str(Path(sys.executable).with_name("fisheries"))
SITES, FISH_PER_SURVEY = 500, 100
SPECIES = (111, 194, 153, 151, 241)
READ_WHOLE = "import csv, sys; rows = [list(csv.reader(open(name))) for name in sys.argv[1:]]"


def write_files(folder: Path, surveys: int) -> list[Path]:
    chance, paths = random.Random(1), [folder / "counts.csv", folder / "lengths.csv"]
    with paths[0].open("w") as counts, paths[1].open("w") as lengths:
        counts.write(
            "SITE_ID,SURVEY_ID,EVENT_DATE,FISHED_AREA,SURVEY_METHOD,SPECIES_ID,RUN1,RUN2\n"
        )
        lengths.write("SURVEY_ID,SPECIES_ID,RUN_NUMBER,LW_MEASURED_ID,FISH_LENGTH\n")
        for survey in range(1, surveys + 1):
            start = (
                f"{1 + survey % SITES},{survey},14/08/{1980 + survey // SITES % 45},300,electric"
            )
            for species in SPECIES:
                counts.write(
                    f"{start},{species},{chance.randint(20, 40)},{chance.randint(5, 15)}\n"
                )
            for fish in range(FISH_PER_SURVEY):
                mm = round(chance.gauss(*chance.choice([(62, 6), (125, 12)])))
                lengths.write(f"{survey},{SPECIES[fish % 5]},1,{survey}{fish:03},{mm}\n")
    return paths


def measured(folder: Path, *command: str | Path) -> str:
    env = {name: value for name, value in os.environ.items() if name != "DATABASE_URL"}
    env["FISHERIES_DATA_DIR"], start = str(folder / "data"), time.perf_counter()
    process = subprocess.Popen(
        command, env=env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"Failed: {command}")
    peak_mb = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return f"{time.perf_counter() - start:.0f} s, {peak_mb:.0f} MB"


def main() -> None:
    for surveys in map(int, sys.argv[1:] or [1_000, 10_000]):
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            paths = write_files(folder, surveys)
            measured(folder, COMMAND, "setup")
            print(f"{surveys:,} surveys, {surveys * (FISH_PER_SURVEY + len(SPECIES)):,} rows")
            for title, command in {
                "Baseline, the rows read into lists": [sys.executable, "-c", READ_WHOLE, *paths],
                "Import, with results": [COMMAND, "import_surveys", *paths],
                "Full export": [COMMAND, "export_surveys", folder / "all.zip"],
            }.items():
                print(f"  {title}: {measured(folder, *command)}", flush=True)


if __name__ == "__main__":
    main()
