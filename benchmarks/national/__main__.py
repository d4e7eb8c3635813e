import argparse
import os
import tempfile
from importlib import import_module
from pathlib import Path

import django

STEPS = ("importing", "regrading", "pages", "crowd", "streaming")


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("steps", nargs="*", help=f"of {', '.join(STEPS)}; by default, all")
    parser.add_argument("--share", type=float, default=1, help="of the nation")
    parser.add_argument("--folder", type=Path, help="to keep the files in, for later steps")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = given.folder or Path(scratch)
        os.environ.update(
            FISHERIES_DATA_DIR=str(folder / "data"),
            DJANGO_SETTINGS_MODULE="fisheries_site.settings",
        )
        from benchmarks.national.running import run

        run("setup")
        django.setup()
        for step in given.steps or STEPS:
            import_module(f"benchmarks.national.{step}").measure(folder, given.share)


main()
