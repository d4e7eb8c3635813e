from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import CommandError

from fisheries_site.installation import InstalledCommand
from fisheries_site.jobs.models import Job
from fisheries_site.jobs.runner import run_here
from surveys.importing import printing
from surveys.models import ColumnMatch
from surveys.services.undo import has_stored_anything


class Command(InstalledCommand):
    help = (
        "Import survey sheets and NFPD files (CSV, workbooks or zips), and compute their results."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("files", nargs="+", type=Path, metavar="FILE")
        add("--region", default="", metavar="NAME", help="the region, where a file names none")
        add("--dry-run", action="store_true", help="show what would happen, but store nothing")
        add("--good-only", action="store_true", help="import the surveys that have no errors")
        add("--match", action="append", default=[], metavar="NAME", help="use a saved column match")

    def handle(self, *args: Any, files: list[Path], match: list[str], **options: Any) -> None:
        for name in match:
            if (count := ColumnMatch.objects.filter(name=name).count()) != 1:
                raise CommandError(f"There are {count or 'no'} saved column matches called {name}.")
        # A name that is not valid text could not be stored.
        names = [file.name.encode(errors="replace").decode() for file in files]
        job = run_here(
            kind="import",
            title=", ".join(names),
            arguments={
                "names": names,
                "paths": [file.absolute().as_uri() for file in files],
                "saved_matches": match,
                **{name: options[name] for name in ("region", "dry_run", "good_only")},
            },
            watch=self.watch,
        )
        shown = None if options["verbosity"] > 1 else printing.SHOWN
        for line in printing.contents(job.report, shown):
            (self.stdout.write if options["dry_run"] else self.report_progress)(line)
        for line in printing.problems(job.report, shown):
            self.report_progress(line)
        if has_stored_anything(job):
            self.report_progress(f"To undo this import: fisheries undo_import {job.pk}")
        if job.status != Job.Status.DONE:
            offer = " To import the good surveys only, add --good-only."
            raise CommandError(job.message + offer * bool(job.report.get("has_good_part")))
        self.stdout.write(job.message)
