"""Keeping data for the model, and starting and removing its fits."""

import hashlib
import json
from dataclasses import asdict
from datetime import timedelta
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone

from estimation.dynamics.observations import MAX_YEARS, Observations
from estimation.dynamics.options import Options
from estimation.modelling.gathering import Gathered, Selection, gather
from estimation.models import DynamicsData, DynamicsFit
from estimation.phrases import listed
from fisheries_site.accounts.access import can, require
from fisheries_site.accounts.models import Region, User
from fisheries_site.accounts.roles import Action
from fisheries_site.findings import Finding, Refused, refuse_errors
from fisheries_site.jobs.models import Job
from fisheries_site.jobs.services import cancel_job, queue_job
from surveys.models import Species

MAX_SITES = 500
UNFITTED_KEPT = timedelta(days=7)


def _described(gathered: Gathered, title: str, **values: Any) -> DynamicsData:
    observations, years = gathered.observations, gathered.observations.years
    records = json.loads(json.dumps(vars(observations)))
    holdings = observations.holdings() if len(years) <= MAX_YEARS else []
    shortfalls = observations.shortfalls()
    return DynamicsData(
        title=title[:280] + (f", {years[0]} to {years[-1]}" if years else ""),
        records=records,
        fingerprint=hashlib.sha256(json.dumps(records).encode()).hexdigest(),
        years=[held._asdict() | gathered.details.get(held.year, {}) for held in holdings],
        shortfalls=shortfalls,
        cautions=gathered.cautions + ([] if shortfalls else observations.cautions()),
        **values,
    )


def from_surveys(actor: User, selection: Selection) -> DynamicsData:
    """Not yet stored."""
    sites = list(selection.sites().select_related("region", "river"))
    regions, rivers = {site.region for site in sites}, sorted({site.river_name for site in sites})
    if len(regions) != 1:
        raise Refused(Finding("sites", "sites", "Choose a river, or some sites in one region."))
    (region,), species = regions, Species.objects.get(pk=selection.species_id)
    require(actor, Action.MODEL, region.pk)
    refuse_errors(
        Finding("backwards", f"{unit}_to", f"The last {unit} is before the first.")
        for unit in ("year", "month")
        if (getattr(selection, f"{unit}_from") or 0) > (getattr(selection, f"{unit}_to") or 9999)
    )
    place = listed(filter(None, rivers)) if any(rivers) and len(rivers) <= 3 else region.name
    if selection.site_ids:
        place = str(sites[0]) if len(sites) == 1 else f"{len(sites)} sites, {place}"
    return _described(
        gather(selection),
        f"{species}, {place}" + " (simulated)" * region.simulated,
        region=region,
        species=species,
        selection=asdict(selection),
        versions=selection.versions(),
    )


def from_upload(
    actor: User, title: str, observations: Observations, region: Region | None
) -> DynamicsData:
    require(actor, Action.MODEL, region.pk if region else None)
    return _described(Gathered(observations), title, region=region)


@transaction.atomic
def keep_data(*, actor: User, data: DynamicsData) -> DynamicsData:
    """Data that nobody went on to fit are cleared away after a week."""
    require(actor, Action.MODEL, data.region_id)
    unfitted = DynamicsData.objects.filter(fits=None, created_at__lt=timezone.now() - UNFITTED_KEPT)
    unfitted.only("pk").delete()
    data.owner_id = actor.pk
    data.save()
    return data


def is_out_of_date(data: DynamicsData) -> bool:
    """Whether its surveys would now give other figures."""
    if not data.selection or (selection := Selection(**data.selection)).versions() == data.versions:
        return False
    return _described(gather(selection), "").fingerprint != data.fingerprint


def checked(observations: Observations, options: Options) -> Options:
    """With its defaults settled, unless these cannot be fitted."""
    refuse_errors(Finding("too_little", "", text) for text in observations.shortfalls())
    refuse_errors(Finding("invalid", name, text) for name, text in options.faults(observations))
    return options.settled(observations)


@transaction.atomic
def queue_fit(*, actor: User, data: DynamicsData, options: Options) -> DynamicsFit:
    require(actor, Action.MODEL, data.region_id)
    settled = asdict(checked(data.observations, options))
    job = queue_job(actor=actor, kind="dynamics", title=data.title, arguments={})
    return DynamicsFit.objects.create(data=data, options=settled, job=job)


def repeat_fit(*, actor: User, fit: DynamicsFit) -> DynamicsFit:
    return queue_fit(actor=actor, data=fit.data, options=Options(**fit.options))


def queue_every_river(*, actor: User) -> Job:
    """One job finds them, and queues a job for each."""
    require(actor, Action.CALIBRATE)
    title = "Population models for every river and species with enough data"
    return queue_job(actor=actor, kind="dynamics_search", title=title, arguments={})


def can_delete(actor: User, fit: DynamicsFit) -> bool:
    return can(actor, Action.ADMINISTER) or fit.job.owner_id == actor.pk


@transaction.atomic
def delete_fit(*, actor: User, fit: DynamicsFit) -> None:
    if not can_delete(actor, fit):
        raise PermissionDenied("Only its owner or an administrator can delete a fit.")
    cancel_job(actor=actor, job=fit.job)
    fit.delete()
