import re
from collections.abc import Sequence

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from fisheries_site.accounts.access import require
from fisheries_site.accounts.models import User
from fisheries_site.accounts.roles import Action
from fisheries_site.findings import Finding, Refused
from surveys.models import Attachment, Revision, Survey
from surveys.records import load_record
from surveys.services.surveys import locked, revision_of
from surveys.words import quoted

MAX_BYTES, MAX_ATTACHMENTS = 15_000_000, 30
# A file's kind is read from its first bytes, never from its name. None of these can hold a page.
KINDS = {
    "image/jpeg": rb"\xff\xd8\xff",
    "image/png": rb"\x89PNG\r\n",
    "image/webp": rb"RIFF....WEBP",
    "application/pdf": rb"%PDF-",
}


@transaction.atomic
def attach(*, actor: User, survey: Survey, files: Sequence[UploadedFile]) -> None:
    survey = locked(survey, None)
    require(actor, Action.EDIT, survey.site.region_id)
    if not files:
        raise _refusal("required", "Choose at least one file.")
    if survey.attachments.count() + len(files) > MAX_ATTACHMENTS:
        raise _refusal("too_many", f"A survey can have at most {MAX_ATTACHMENTS} attachments.")
    for file in files:
        name = str(file.name)
        if (file.size or 0) > MAX_BYTES:
            raise _refusal("too_large", f"{quoted(name)} is over {MAX_BYTES // 10**6} MB.")
        content = file.read()
        kind = next((k for k, start in KINDS.items() if re.match(start, content, re.DOTALL)), None)
        if kind is None:
            raise _refusal("unknown_kind", f"{quoted(name)} is not a JPEG, PNG, WebP or PDF file.")
        survey.attachments.create(
            name=name,
            content_type=kind,
            content=content,
            size_bytes=len(content),
            added_by_id=actor.pk,
        )
    _note(actor, survey, f"Attached {', '.join(str(file.name) for file in files)}")


@transaction.atomic
def remove_attachment(*, actor: User, attachment: Attachment) -> None:
    require(actor, Action.EDIT, attachment.survey.site.region_id)
    _note(actor, attachment.survey, f"Removed {attachment}")
    attachment.delete()


def _note(actor: User, survey: Survey, comment: str) -> None:
    revision_of(load_record(survey), Revision.Change.EDITED, actor, comment).save()


def _refusal(code: str, message: str) -> Refused:
    return Refused(Finding(code, "files", f"{message} Nothing was attached."))
