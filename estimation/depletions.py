"""Stored depletion catches, for pooling a catchability and for fitting Bravo's line."""

from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet

from estimation.catalogue import Family, in_family
from estimation.models import Estimate, Status
from fisheries_site.accounts.models import User
from fisheries_site.findings import Finding, Refused, refuse_errors
from surveys.models import Survey
from surveys.records import Group
from surveys.selection import select


def _depletions(surveys: QuerySet[Survey]) -> QuerySet[Estimate]:
    names = [estimator.name for estimator in in_family(Family.REMOVAL)]
    return Estimate.objects.filter(survey__in=surveys, estimator__in=names)


def depletions_with_fish(user: User, **filters: Any) -> QuerySet[Estimate]:
    """Newest first, from the surveys that the shared filters select."""
    found = _depletions(select(Survey.objects, user, filters)).exclude(status=Status.NONE_CAUGHT)
    return found.order_by("-survey__date", "-pk")


def pooled_surveys(user: User, group: Group, survey_ids: Sequence[int]) -> list[list[int]]:
    rows = _depletions(Survey.objects.visible_to(user).filter(pk__in=survey_ids))
    rows = rows.filter(species=group.species, age_class=group.age_class)
    catches = dict(rows.values_list("survey_id", "catches"))
    refuse_errors(
        Finding(
            "no_depletion", f"surveys[{index}]", f"Survey {pk} has no depletion catch of {group}."
        )
        for index, pk in enumerate(survey_ids)
        if pk not in catches
    )
    if len(set(rows.values_list("survey__site__region__simulated"))) > 1:
        raise Refused(
            Finding("simulated", "surveys", "Simulated and real surveys cannot be pooled.")
        )
    return list(catches.values())
