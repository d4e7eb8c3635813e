from typing import Any

from django.core.management import CommandError

from fisheries_site.installation import InstalledCommand
from fisheries_site.jobs.models import Job
from fisheries_site.jobs.runner import run_here


class Command(InstalledCommand):
    help = "Estimate and grade every survey again. On PostgreSQL, any idle workers share the work."

    def handle(self, *args: Any, **options: Any) -> None:
        job = run_here(kind="rebuild", title="Rebuild every result", arguments={}, watch=self.watch)
        if job.status != Job.Status.DONE:
            raise CommandError(job.message)
        self.stdout.write(job.message)
