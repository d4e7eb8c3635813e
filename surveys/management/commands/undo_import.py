from argparse import ArgumentParser
from typing import Any

from django.core.management import CommandError

from fisheries_site.findings import Refused
from fisheries_site.installation import InstalledCommand
from fisheries_site.jobs.models import Job
from fisheries_site.jobs.runner import run_here
from fisheries_site.jobs.services import recover_silent
from surveys.services.undo import undo_arguments


class Command(InstalledCommand):
    help = "Undo an import, by the number that it printed. With no number, list the latest imports."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("number", nargs="?", type=int)

    def handle(self, *args: Any, number: int | None, **options: Any) -> None:
        recover_silent()
        imports = Job.objects.filter(kind="import", arguments__dry_run=False).defer("report")
        if number is None:
            for job in imports[:20]:
                self.stdout.write(
                    f"{job.pk}  {job.created_at:%-d %b %Y}  {job.title}: {job.message}"
                )
            return
        if not (imported := imports.filter(pk=number).first()):
            raise CommandError(f"There is no import number {number}.")
        try:
            arguments = undo_arguments(imported)
        except Refused as refusal:
            raise CommandError(str(refusal)) from refusal
        job = run_here(
            **arguments,
            watch=self.watch,
        )
        for name, _, why in job.report.get("kept", []):
            self.report_progress(f"Kept {name}: {why}")
        if job.status != Job.Status.DONE:
            raise CommandError(job.message)
        self.stdout.write(job.message)
