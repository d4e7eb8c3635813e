"""Starting the jobs that fit, publish and roll back calibrations."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any

from django.db import transaction

from classification.models import CalibrationCheck, Publication, Scheme
from estimation.calibrating.selecting import (
    catch_rows,
    count_surveys,
    select_catches,
    why_no_depletion,
)
from estimation.calibrating.spec import Spec
from estimation.models import Calibration, Estimate
from fisheries_site.accounts.access import can, require
from fisheries_site.accounts.models import Region, User
from fisheries_site.accounts.roles import Action
from fisheries_site.findings import Finding, Refused, refuse_errors
from fisheries_site.jobs.models import Job
from fisheries_site.jobs.services import queue_job
from surveys.models import Species, Survey
from surveys.selection import select
from surveys.vocabulary import AgeClass

# Our assumptions.
ENOUGH_SURVEYS, ENOUGH_WIDTHS = 20, 0.9
REFIT_GROWTH, REFIT_LEAST = 1.1, 10


def fit_arguments(actor: User, spec: Spec, **more: Any) -> dict[str, Any]:
    """For a job, whether it is queued or run by a command."""
    require(actor, Action.CALIBRATE)
    refuse_errors(spec.faults())
    regions = Region.objects.filter(pk__in=spec.region_ids)
    for region in regions:
        require(actor, Action.CALIBRATE, region.pk)
    if len({region.simulated for region in regions}) > 1:
        raise Refused(
            Finding("simulated", "regions", "Simulated and real surveys cannot be pooled.")
        )
    names = Species.objects.filter(pk__in=spec.species_ids).values_list("name", flat=True)
    arguments = {"spec": asdict(spec), **more}
    return {"kind": "calibration", "title": spec.title(list(names)), "arguments": arguments}


def queue_fit(*, actor: User, spec: Spec) -> Job:
    return queue_job(actor=actor, **fit_arguments(actor, spec))


def groups_with_enough_data(actor: User) -> Iterator[Spec]:
    """A model for each species, age class and gear. It has width in it if that is well known."""
    surveys = select(Survey.objects, actor, {}).values("pk")
    by_age = {group.species.pk for group in Scheme.objects.current()}
    widths = defaultdict(list)
    for row in catch_rows(Estimate.objects.filter(survey__in=surveys)):
        is_unsplit = row["age_class"] == AgeClass.ALL and row["species_id"] in by_age
        if row["method"] and any(row["catches"]) and not (is_unsplit or why_no_depletion(row, "")):
            widths[row["species_id"], row["age_class"], row["method"]].append(row["width_m"])
    for (species_id, age_class, method), own in sorted(widths.items()):
        known = [width_m for width_m in own if width_m]
        terms = "log(width_m)" * (len(known) >= ENOUGH_WIDTHS * len(own) and len(set(known)) > 2)
        if len(own) >= ENOUGH_SURVEYS:
            yield Spec([species_id], age_class, method, efficiency=terms, abundance=terms)


def _is_under_way(arguments: dict[str, Any]) -> bool:
    waiting = Job.objects.filter(kind=arguments["kind"], finished_at=None)
    return arguments["arguments"] in waiting.values_list("arguments", flat=True)


def queue_every_group(*, actor: User) -> list[Job]:
    """One job for each, so that more workers finish sooner."""
    require(actor, Action.CALIBRATE)
    wanted = [fit_arguments(actor, spec) for spec in groups_with_enough_data(actor)]
    return [queue_job(actor=actor, **one) for one in wanted if not _is_under_way(one)]


def propose_refits() -> list[Job]:
    """Fit published models again where their data have grown. Nothing is published."""
    jobs = []
    checks = CalibrationCheck.objects.defer("findings", "left_out").select_related("calibration")
    for check in checks.filter(calibration__published=True):
        actor, spec = (
            check.job.owner or User.command_line(),
            replace(Spec(**check.spec), search=False),
        )
        if not all(can(actor, Action.CALIBRATE, pk) for pk in [None, *spec.region_ids]):
            continue
        arguments = fit_arguments(actor, spec, proposed=True)
        same = [
            c
            for c in checks.filter(calibration__name=check.calibration.name)
            if c.spec | {"search": False} == asdict(spec)
        ]
        latest = max(other.calibration.details["surveys"] for other in same)
        now = count_surveys(select_catches(actor, spec).rows)
        if now >= max(REFIT_GROWTH * latest, latest + REFIT_LEAST) and not _is_under_way(arguments):
            jobs.append(queue_job(actor=actor, **arguments))
    return jobs


def changes_for(
    calibration: Calibration, published: set[Calibration]
) -> tuple[set[Calibration], set[Calibration]]:
    """What comes in and what goes out, if it is published or, being so, is rolled back.

    It replaces those for the same fish that need the same variables. Simpler ones stay behind it.
    """
    if not calibration.published:
        return {calibration}, {c for c in published if c.is_fitted and c.slot == calibration.slot}
    replaced: list[list[int]] = []  # by each of its publications that still stands
    for action, ids in calibration.publications.values_list("action", "replaced"):
        replaced = [*replaced, ids] if action == Publication.Action.PUBLISH else replaced[:-1]
    return set(Calibration.objects.filter(pk__in=replaced[-1] if replaced else [])), {calibration}


def publishing_arguments(
    actor: User, calibration: Calibration, action: str, *, dry_run: bool
) -> dict[str, Any]:
    require(actor, Action.PUBLISH)
    if not calibration.is_fitted:
        raise Refused(
            Finding("shipped", "", "The calibrations that come with Fisheries stay published.")
        )
    arguments = {"calibration_id": calibration.pk, "action": action, "dry_run": dry_run}
    title = f"{Publication.Action(action).label}: {calibration}"
    return {"kind": "publishing", "title": title, "arguments": arguments}


@transaction.atomic
def queue_publishing(*, actor: User, calibration: Calibration, action: str, dry_run: bool) -> Job:
    return queue_job(
        actor=actor, **publishing_arguments(actor, calibration, action, dry_run=dry_run)
    )
