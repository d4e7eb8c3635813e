"""An import as a Job."""

import tempfile
from pathlib import Path

from fisheries_site.accounts.models import User
from fisheries_site.jobs.kinds import Outcome, Progress
from fisheries_site.jobs.models import Job
from fisheries_site.jobs.services import copy_file
from surveys.importing.importer import import_files


def run(job: Job, actor: User, progress: Progress) -> Outcome:
    """A command gives `paths`. An upload's files are stored with the job."""
    names, dry_run = job.arguments["names"], job.arguments["dry_run"]
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(path) for path in job.arguments.get("paths", [])]
        for number in range(len(paths), len(names)):
            paths.append(Path(folder) / str(number))
            with paths[-1].open("wb") as file:
                copy_file(job, number, file)
        report = import_files(
            actor=actor,
            files=list(zip(names, paths, strict=True)),
            region=job.arguments["region"],
            dry_run=dry_run,
            progress=progress,
        )
    return Outcome(not report.errors, report.summary(dry_run=dry_run), report.as_json())
