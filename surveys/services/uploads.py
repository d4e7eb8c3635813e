"""An upload's way from its preview to its import."""

from collections.abc import Sequence
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from fisheries_site.accounts.access import require
from fisheries_site.accounts.models import Region, User
from fisheries_site.accounts.roles import Action
from fisheries_site.jobs.models import Job
from fisheries_site.jobs.services import queue_job, run_again
from surveys.models import ColumnMatch


def queue_import(*, actor: User, uploads: Sequence[UploadedFile], region: Region | None) -> Job:
    """It runs first as a preview."""
    require(actor, Action.EDIT, region.pk if region else None)
    names = [str(file.name) for file in uploads]
    return queue_job(
        actor=actor,
        kind="import",
        title=", ".join(names),
        arguments={"names": names, "region": region.name if region else "", "dry_run": True},
        files=uploads,
    )


def confirm_import(*, actor: User, job: Job, good_only: bool) -> None:
    require(actor, Action.EDIT)
    run_again(actor=actor, job=job, changes={"dry_run": False, "good_only": good_only})


@transaction.atomic
def match_columns(
    *, actor: User, job: Job, table: dict[str, Any], match: dict[str, Any], save_as: str = ""
) -> None:
    """Preview the upload again. Fixed values are not saved, since they are one file's own."""
    require(actor, Action.EDIT)
    matches = job.arguments.get("matches", {}) | {table["name"]: match}
    run_again(
        actor=actor, job=job, changes={"dry_run": True, "good_only": False, "matches": matches}
    )
    if save_as:
        for earlier in actor.column_matches.all():
            if earlier.name == save_as or earlier.meanings_for(table["header"]) is not None:
                earlier.delete()
        ColumnMatch.objects.create(
            owner=actor, name=save_as, header=table["header"], meanings=match["meanings"]
        )


def forget_match(*, actor: User, pk: int) -> None:
    actor.column_matches.filter(pk=pk).delete()
