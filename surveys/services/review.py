"""A survey's way from submitted to approved, or back to its officer."""

from django.db import transaction

from fisheries_site.accounts.access import require
from fisheries_site.accounts.models import User
from fisheries_site.accounts.roles import Action
from fisheries_site.findings import Finding, Refused, refuse_errors
from surveys.checks.values import check_text
from surveys.models import Revision, Survey
from surveys.services.surveys import locked, set_state
from surveys.vocabulary import State


@transaction.atomic
def return_survey(
    *, actor: User, survey: Survey, comment: str, version: int | None = None
) -> Survey:
    """Dashboards leave it out until an officer saves it again."""
    survey, comment = locked(survey, version), comment.strip()
    require(actor, Action.APPROVE, survey.site.region_id)
    if not comment:
        raise Refused(Finding("required", "comment", "Say what needs correcting."))
    refuse_errors(check_text("comment", comment, Revision.MAX_COMMENT))
    # An editor who has the survey open must see the comment before saving over it.
    survey.version += 1
    survey.save(update_fields=["version"])
    set_state(actor, survey, State.RETURNED, comment)
    return survey
