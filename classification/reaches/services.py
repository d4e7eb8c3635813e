"""Making, repeating and removing assessments."""

import hashlib
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction

from classification.models import Assessment, Scheme
from classification.reaches import plan
from classification.reaches.evidence import Place, surveys_of
from classification.reaches.forms import AssessmentForm
from classification.reaches.kinds import KINDS
from estimation.models import Calibration
from estimation.tables import Row, as_cells, table_of
from estimation.visits import digest_of
from fisheries_site.accounts.access import can
from fisheries_site.accounts.models import User
from fisheries_site.accounts.roles import Action
from fisheries_site.findings import Finding, Refused
from surveys.models import Reach, River, Section, Site
from surveys.periods import parse_period
from surveys.records import Group

PLACES: dict[str, Any] = {"reach": Reach, "river": River, "site": Site}


def _digest(kind: str, place: Place, group: Group, settings: dict[str, Any]) -> str:
    """A plan rests on the reach's layout alone, so that fishing it does not outdate it."""
    parts: list[Any] = []
    if isinstance(place, Reach) and kind != Assessment.Kind.TREND:
        sections = Section.objects.filter(stratum__reach=place)
        parts += sections.values_list("stratum__name", "stratum__area_m2", "name", "area_m2")
    if (names := KINDS[kind].periods) is not None:
        surveys = surveys_of(place, *(parse_period(settings[n]) for n in names if settings[n]))
        parts += [digest_of(surveys, group.species.pk), Scheme.objects.current().get(group)]
        published = Calibration.objects.filter(published=True).order_by("pk")
        parts += [one.pk for one in published if group.species.nfpd_id in one.species_nfpd_ids]
        if isinstance(place, Reach) and kind != Assessment.Kind.TREND:
            parts += sections.filter(site__in=surveys.values("site")).values_list("name", "site")
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def assess(*, actor: User, kind: str, form: AssessmentForm) -> Assessment:
    """From a valid form. Anyone who can see a place can assess it, since no survey changes."""
    place, group, settings = form.place, form.cleaned_data["fish"], form.settings()
    if not type(place).objects.visible_to(actor).filter(pk=place.pk).exists():
        raise PermissionDenied("That is outside your regions.")
    # Before the work, so that a survey saved meanwhile shows as a change.
    digest = _digest(kind, place, group, settings)
    found = KINDS[kind].work(place, group, **form.arguments())
    when = " and ".join(filter(None, map(settings.get, ("period", "before", "after"))))
    return Assessment.objects.create(
        kind=kind,
        title=", ".join(filter(None, [str(group), str(place), when]))[:400],
        region=place.region,
        **{name: place for name, model in PLACES.items() if isinstance(place, model)},
        species=group.species,
        age_class=group.age_class,
        settings=settings,
        digest=digest,
        summary={name: value for name, value in vars(found).items() if name != "tables"},
        tables={name: list(as_cells(rows, {})) for name, rows in found.tables.items()},
        owner_id=actor.pk,
    )


def form_findings(form: AssessmentForm) -> list[Finding]:
    return [
        Finding(error.code or "invalid", name.removeprefix("__all__"), text)
        for name, errors in form.errors.as_data().items()
        for error in errors
        for text in error.messages
    ]


def assess_again(*, actor: User, old: Assessment) -> Assessment:
    """The old one stays, as a record of what was said."""
    if not old.place:
        raise Refused(Finding("gone", "", "Its site or river has been deleted."))
    if not (form := KINDS[old.kind].form(old.settings, place=old.place)).is_valid():
        raise Refused(*form_findings(form))
    return assess(actor=actor, kind=old.kind, form=form)


def is_out_of_date(assessment: Assessment) -> bool:
    place = assessment.place
    if not place or place.region_id != assessment.region_id:
        return True
    return (
        _digest(assessment.kind, place, assessment.group, assessment.settings) != assessment.digest
    )


def rows_of(assessment: Assessment, name: str) -> list[Row]:
    return plan.work_list(assessment) if name == "work_list" else table_of(assessment.tables, name)


def can_delete(actor: User, assessment: Assessment) -> bool:
    return can(actor, Action.ADMINISTER) or assessment.owner_id == actor.pk


@transaction.atomic
def delete_assessment(*, actor: User, assessment: Assessment) -> None:
    if not can_delete(actor, assessment):
        raise PermissionDenied("Only its owner or an administrator can delete an assessment.")
    assessment.delete()
