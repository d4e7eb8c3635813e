from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from fisheries_site.installation import InstalledCommand
from fisheries_site.jobs.models import Job
from fisheries_site.jobs.runner import run_here
from surveys.importing.report import Problem


class Command(InstalledCommand):
    help = "Import survey sheets and NFPD counts and sites files, and compute their results."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
        parser.add_argument(
            "--region", default="", metavar="NAME", help="the region, where a file names none"
        )
        parser.add_argument("--dry-run", action="store_true", help="check, but store nothing")

    def handle(self, *args: Any, files: list[Path], region: str, dry_run: bool, **_: Any) -> None:
        names = [file.name for file in files]
        job = run_here(
            kind="import",
            title=", ".join(names),
            arguments={
                "names": names,
                "paths": [str(file.absolute()) for file in files],
                "region": region,
                "dry_run": dry_run,
            },
            watch=lambda fraction, message: self.report_progress(f"{fraction:4.0%} {message}"),
        )
        for kind in ("warning", "error"):
            for problem in job.report.get(f"{kind}s", []):
                self.report_progress(f"{kind.title()}: {Problem(*problem)}")
        if job.status != Job.Status.DONE:
            raise CommandError(job.message)
        self.stdout.write(job.message)
