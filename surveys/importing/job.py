"""An import as a Job."""

import os
import tempfile
from pathlib import Path
from urllib.parse import unquote_to_bytes

from fisheries_site.accounts.models import User
from fisheries_site.jobs.kinds import Outcome, Progress
from fisheries_site.jobs.models import Job
from fisheries_site.jobs.services import copy_file
from surveys.importing.importer import import_files
from surveys.models import ColumnMatch


def _path(address: str) -> Path:
    return Path(os.fsdecode(unquote_to_bytes(address.removeprefix("file://"))))


def run(job: Job, actor: User, progress: Progress) -> Outcome:
    """A command gives `paths`. An upload's files stay with the job until they are imported."""
    given = job.arguments
    names, dry_run = given["names"], given["dry_run"]
    saved = ColumnMatch.objects.filter(
        **({"owner": job.owner} if job.owner else {"name__in": given.get("saved_matches", [])})
    )
    with tempfile.TemporaryDirectory() as folder:
        paths = [_path(address) for address in given.get("paths", [])]
        for number in range(len(paths), len(names)):
            paths.append(Path(folder) / str(number))
            with paths[-1].open("wb") as file:
                copy_file(job, number, file)
        report = import_files(
            actor=actor,
            files=list(zip(names, paths, strict=True)),
            region=given["region"],
            dry_run=dry_run,
            good_only=given.get("good_only", False),
            matches=given.get("matches"),
            saved_matches=list(saved),
            job=job,
            progress=progress,
        )
    would_store = not report.errors or (given.get("good_only", False) and report.has_good_part)
    return Outcome(would_store, report.summary(), report.as_json(), keeps_files=not report.stored)
