from collections.abc import Sequence

from django.core.files.uploadedfile import UploadedFile

from fisheries_site.accounts.access import require
from fisheries_site.accounts.models import Region, User
from fisheries_site.accounts.roles import Action
from fisheries_site.jobs.models import Job
from fisheries_site.jobs.services import queue_job


def queue_import(
    *, actor: User, uploads: Sequence[UploadedFile], region: Region | None, dry_run: bool
) -> Job:
    require(actor, Action.EDIT, region.pk if region else None)
    names = [str(file.name) for file in uploads]
    return queue_job(
        actor=actor,
        kind="import",
        title=", ".join(names),
        arguments={"names": names, "region": region.name if region else "", "dry_run": dry_run},
        files=uploads,
    )
