"""Every write to groups of species and to schemes."""

import json
from collections.abc import Collection, Sequence
from itertools import pairwise
from pathlib import Path

from django.db import transaction
from django.db.models import Max

from classification.models import (
    BOUNDARIES,
    GroupResult,
    Measure,
    Scheme,
    SiteHistory,
    SiteHoldings,
    SpeciesGroup,
)
from classification.schemes.deriving import fifths_of
from classification.services import hold_calibrations
from classification.subjects import Subject
from fisheries_site.accounts.access import require
from fisheries_site.accounts.models import User
from fisheries_site.accounts.roles import Action
from fisheries_site.findings import Finding, Refused, refuse_errors
from fisheries_site.jobs.models import Job
from fisheries_site.jobs.services import queue_job
from surveys.checks.values import check_text
from surveys.limits import Range
from surveys.models import Species, Survey
from surveys.services.changes import note_surveys
from surveys.services.versions import refuse_unseen_change
from surveys.vocabulary import AgeClass
from surveys.words import name_key, tidy

MAX_GROUPS, MAX_MEMBERS, MAX_SOURCE = 20, 100, 1_000
BOUNDARY = Range(0.000_001, 100_000_000)


def _check_source(source: str, subject: str) -> list[Finding]:
    if not source.strip():
        return [Finding("required", "source", f"Say where the {subject} from.")]
    return list(check_text("source", source, MAX_SOURCE))


@transaction.atomic
def save_group(
    *, actor: User, group: SpeciesGroup, members: Collection[Species], version: int | None = None
) -> Job | None:
    """Other species withdraw its scheme, which was made for the old ones, and start a regrading."""
    require(actor, Action.PUBLISH)
    hold_calibrations(to_change=True)
    group.name, group.source = tidy(group.name), group.source.strip()
    others = SpeciesGroup.objects.exclude(pk=group.pk).values_list("name", flat=True)
    findings = [
        *check_text("name", group.name, 100),
        *_check_source(group.source, "membership comes"),
    ]
    if not group.name or name_key(group.name) in map(name_key, others):
        findings.append(Finding("duplicate", "name", "Give it a name that no other group has."))
    if len(others) >= MAX_GROUPS:
        findings.append(Finding("too_many", "name", f"There can be at most {MAX_GROUPS} groups."))
    if not 0 < len(set(members)) <= MAX_MEMBERS:
        findings.append(Finding("out_of_range", "members", f"Choose 1 to {MAX_MEMBERS} species."))
    refuse_errors(findings)
    if stored := SpeciesGroup.objects.filter(pk=group.pk).first():
        refuse_unseen_change("group", stored.version, version)
        is_same = set(stored.members.all()) == set(members)
        group.version = stored.version + (not is_same)
    group.save()
    if stored and is_same:
        return None
    group.members.set(members)
    Scheme.objects.filter(species_group=group).update(published=False)
    return queue_job(
        actor=actor,
        kind="species_group",
        title=f"Regrade {group}",
        arguments={"group_id": group.pk},
    )


@transaction.atomic
def delete_group(*, actor: User, group: SpeciesGroup) -> None:
    """With its schemes and results. No observation is touched."""
    require(actor, Action.PUBLISH)
    hold_calibrations(to_change=True)
    SiteHistory.objects.filter(subject=group.code).delete()
    note_surveys(Survey.objects.filter(group_results__species_group=group))
    GroupResult.objects.filter(species_group=group).delete()
    group.delete()


def load_shipped_groups(path: Path) -> None:
    """Only once, before anything has been graded, since they are the users' to change."""
    if SpeciesGroup.objects.exists() or SiteHoldings.objects.exists():
        return
    for entry in json.loads(path.read_text(encoding="utf-8")):
        group = SpeciesGroup.objects.create(name=entry["name"], source=entry["source"])
        group.members.set(Species.objects.filter(nfpd_id__in=entry["species_nfpd_ids"]))


@transaction.atomic
def enter_scheme(
    *,
    actor: User,
    subject: Subject,
    measure: str,
    boundaries: Sequence[float],
    source: str,
    simulated: bool = False,
) -> Scheme:
    """The boundaries rise from E/D to B/A. It is not published yet."""
    findings = _check_source(source, "boundaries come")
    findings += [
        Finding("out_of_range", name, f"A boundary must be {BOUNDARY}.")
        for name, value in zip(BOUNDARIES, boundaries, strict=True)
        if value not in BOUNDARY
    ]
    findings += [
        Finding("not_rising", name, "Each boundary must be above the one before.")
        for name, (low, high) in zip(BOUNDARIES[1:], pairwise(boundaries), strict=True)
        if high <= low
    ]
    require(actor, Action.PUBLISH)
    refuse_errors(findings)
    scheme = Scheme(measure=measure, source=source.strip(), simulated=simulated)
    return _add(subject, "entered", boundaries, scheme)


@transaction.atomic
def derive_scheme(
    *, actor: User, subject: Subject, measure: str, simulated: bool = False
) -> Scheme:
    """It is not published yet."""
    require(actor, Action.PUBLISH)
    if simulated and not subject.species_group:
        message = "The boundaries of trout and salmon cannot be derived from simulated surveys."
        raise Refused(Finding("simulated", "simulated", message))
    fifths = fifths_of(subject, measure, simulated=simulated)
    scheme = Scheme(
        measure=measure, source=fifths.source, derived_from_sites=fifths.sites, simulated=simulated
    )
    _refuse_measure(subject, scheme)
    if fifths.why_not:
        raise Refused(Finding("too_few_sites", "measure", fifths.why_not))
    return _add(subject, "derived", fifths.boundaries, scheme)


def _refuse_measure(subject: Subject, scheme: Scheme) -> None:
    if subject.fish and scheme.measure != Measure.DENSITY:
        raise Refused(Finding("unsuitable", "measure", f"{subject} is graded by density."))


def _add(subject: Subject, origin: str, boundaries: Sequence[float], scheme: Scheme) -> Scheme:
    """Its name says how it was made. The same scheme again, as after a double click, is not new."""
    _refuse_measure(subject, scheme)
    hold_calibrations(to_change=True)
    scheme.name = (
        f"{subject.name[:150]} by {scheme.measure} ({origin}{', simulated' * scheme.simulated})"
    )
    scheme.species, scheme.age_class = subject.fish or (None, AgeClass.ALL.value)
    if group := subject.species_group:
        scheme.species_group, scheme.group_version = group, group.version
    for name, value in zip(BOUNDARIES, boundaries, strict=True):
        setattr(scheme, name, value)
    versions = Scheme.objects.filter(name=scheme.name)
    same = (*BOUNDARIES, "source", "species_group", "group_version")
    if twin := versions.filter(**{name: getattr(scheme, name) for name in same}).first():
        return twin
    scheme.version = (versions.aggregate(last=Max("version"))["last"] or 0) + 1
    scheme.save()
    return scheme


def refuse_outdated(scheme: Scheme) -> None:
    if scheme.species_group and scheme.species_group.version != scheme.group_version:
        message = "The group’s species have changed since this scheme was made. Make another."
        raise Refused(Finding("changed_meanwhile", "", message))


@transaction.atomic
def put_in_use(scheme: Scheme) -> None:
    """In place of any other for the same fish. The caller sees to the regrading."""
    hold_calibrations(to_change=True)
    refuse_outdated(scheme := Scheme.objects.get(pk=scheme.pk))
    slot = ("species", "age_class", "species_group", "simulated")
    Scheme.objects.filter(**{name: getattr(scheme, name) for name in slot}).update(published=False)
    Scheme.objects.filter(pk=scheme.pk).update(published=True)


def queue_publishing(*, actor: User, scheme: Scheme, dry_run: bool) -> Job:
    require(actor, Action.PUBLISH)
    refuse_outdated(scheme)
    return queue_job(
        actor=actor,
        kind="scheme_preview" if dry_run else "scheme",
        title=f"{'Preview' if dry_run else 'Publish'} {scheme}",
        arguments={"scheme_id": scheme.pk, "dry_run": dry_run},
    )
