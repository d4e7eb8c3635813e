"""Drafts, and the guard that saves each sheet once."""

import hashlib
import json
from collections.abc import Callable, Collection, Mapping
from uuid import UUID

from django.db import IntegrityError, transaction

from fisheries_site.accounts.access import require
from fisheries_site.accounts.models import User
from fisheries_site.accounts.roles import Action
from fisheries_site.findings import Finding, Refused
from surveys.models import Draft, Submission, Survey

MAX_DRAFTS = 500


def saved_as(actor: User, key: UUID) -> Survey | None:
    submission = Submission.objects.filter(owner=actor, key=key, survey__isnull=False).first()
    return submission.survey if submission else None


@transaction.atomic
def save_draft(
    *, actor: User, key: UUID, title: str, content: str, typed_at_ms: int, known: Collection[int]
) -> None:
    """`known` holds the times of the versions that the sender has seen. No other is replaced."""
    require(actor, Action.EDIT)
    User.objects.select_for_update(no_key=True).get(pk=actor.pk)
    if saved_as(actor, key):
        raise Refused(Finding("submitted", "key", "This sheet has been saved as a survey."))
    draft = actor.drafts.filter(key=key).first() or Draft(owner=actor, key=key, typed_at_ms=0)
    if draft.pk is None and actor.drafts.count() >= MAX_DRAFTS:
        raise Refused(Finding("too_many", "key", f"You can keep at most {MAX_DRAFTS} drafts."))
    if draft.pk and draft.typed_at_ms not in (*known, typed_at_ms):
        raise Refused(Finding("diverged", "key", "This draft has been changed somewhere else."))
    draft.title, draft.content, draft.typed_at_ms = title, content, typed_at_ms
    draft.save()


def discard_draft(*, actor: User, key: UUID) -> None:
    actor.drafts.filter(key=key).delete()


@transaction.atomic
def submit_once(
    *, actor: User, key: UUID, typed: Mapping[str, str], save: Callable[[], Survey | None]
) -> Survey | None:
    """Run `save`, unless this very sheet has been saved: then give the survey that it made."""
    filled = sorted((name, value.replace("\r\n", "\n")) for name, value in typed.items() if value)
    digest = hashlib.sha256(json.dumps([str(key), filled]).encode()).hexdigest()
    try:
        # A second click waits here for the first, on the unique constraint.
        with transaction.atomic():
            submission = Submission.objects.create(owner=actor, key=key, digest=digest)
    except IntegrityError:
        return Submission.objects.get(owner=actor, digest=digest).survey
    submission.survey = save()
    if submission.survey is None:
        transaction.set_rollback(True)
    else:
        submission.save()
        discard_draft(actor=actor, key=key)
    return submission.survey
