from collections.abc import Collection

from django.db import transaction

from estimation.catalogue import Estimator, Family, in_family
from estimation.models import EstimatorChoice
from fisheries_site.accounts.access import require
from fisheries_site.accounts.models import User
from fisheries_site.accounts.roles import Action
from fisheries_site.findings import Finding, refuse_errors
from surveys.checks.values import check_text
from surveys.models import Survey
from surveys.services.surveys import reopen_survey


def estimators_for(survey: Survey) -> list[Estimator]:
    """Those that suit any of the survey's catches."""
    estimates = survey.estimates.exclude(estimator="")
    passes = {len(catches) for catches in estimates.values_list("catches", flat=True)}
    return [e for e in in_family(Family.of(survey.strategy)) if passes.intersection(e.passes)]


@transaction.atomic
def choose_estimator(
    *, actor: User, survey: Survey, estimator: str, reason: str
) -> EstimatorChoice:
    """Its results are rebuilt, and it needs approving again."""
    require(actor, Action.EDIT, survey.site.region_id)
    names = [option.name for option in estimators_for(survey)]
    findings = list(check_text("reason", reason, EstimatorChoice.MAX_REASON))
    if not reason.strip():
        findings.append(Finding("required", "reason", "Say why this estimator suits the survey."))
    if estimator not in names:
        advice = f"Use one of: {', '.join(names)}." if names else "This survey has no choice."
        findings.append(Finding("unsuitable", "estimator", advice))
    refuse_errors(findings)
    choice = EstimatorChoice.objects.create(
        survey=survey, estimator=estimator, reason=reason.strip(), actor_id=actor.pk
    )
    reopen_survey(
        actor=actor, survey=survey, reason=f"Changed the estimator to {choice}: {choice.reason}"
    )
    return choice


def chosen_estimators(survey_ids: Collection[int]) -> dict[int, str]:
    """The latest choice for each survey that has one."""
    choices = EstimatorChoice.objects.filter(survey__in=survey_ids)
    return dict(choices.values_list("survey_id", "estimator"))
