"""Every write to rivers and sites."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction

from fisheries_site.accounts.access import require
from fisheries_site.accounts.models import Region, User
from fisheries_site.accounts.roles import Action
from fisheries_site.bulk import insert_models
from fisheries_site.findings import Finding, Refused, refuse_errors
from fisheries_site.jobs.models import Job
from surveys.checks import check_site
from surveys.checks.values import check_text
from surveys.grid import parse_grid_reference
from surveys.models import Revision, River, Site, Survey
from surveys.services.changes import note_sites, note_surveys
from surveys.services.versions import refuse_unseen_change
from surveys.signals import surveys_changed
from surveys.words import name_key, tidy

# What results depend on. Changing anything else about a site needs no regrading.
GRADED_ON = ("gradient_m_km", "distance_from_source_km", "altitude_m", "sea_trout_access")
PLACED_BY = ("region_id", "river_id")  # which decide the calibrations and depletions near it


def site_content(site: Site) -> dict[str, Any]:
    return {
        **{name: getattr(site, name) for name in (*Site.OBSERVED, "source_id", "source_details")},
        "region": site.region.name,
        "river": site.river_name,
    }


def has_derived_coordinates(site: Site) -> bool:
    if not site.grid_reference:
        return False
    derived = parse_grid_reference(site.grid_reference).coordinates()
    return (site.latitude, site.longitude) == derived


def place_on_grid(site: Site) -> None:
    """Spell a checked grid reference one way, and derive coordinates where none are given."""
    if site.grid_reference:
        square = parse_grid_reference(site.grid_reference)
        site.grid_reference = square.text
        if site.latitude is None:
            site.latitude, site.longitude = square.coordinates()


@transaction.atomic
def save_site(*, actor: User, site: Site, river_name: str, version: int | None = None) -> Site:
    """Add or change one site by hand. A river that is new to the region is added with it.

    `version` is the one that the editor started from.
    """
    require(actor, Action.EDIT, site.region_id)
    stored = Site.objects.select_for_update().filter(pk=site.pk).first() if site.pk else None
    if stored:
        require(actor, Action.EDIT, stored.region_id)
        refuse_unseen_change("site", stored.version, version)
        if stored.region.simulated != site.region.simulated:
            message = "A site cannot move between the demonstration and a real region."
            raise Refused(Finding("simulated", "region", message))
        unmoved = (site.latitude, site.longitude) == (stored.latitude, stored.longitude)
        if unmoved and has_derived_coordinates(stored):
            site.latitude = site.longitude = None
    site.name, river_name = tidy(site.name), tidy(river_name)
    refuse_errors([*check_site(site), *check_text("river", river_name, 200)])
    place_on_grid(site)
    same_river = site.river and site.river.region_id == site.region_id
    if not (same_river and site.river_name == river_name):
        site.river = river_named(site.region, river_name)
    _refuse_twin(site)
    if not stored or site_content(site) != site_content(stored):
        site.edited_here = True
        change = Revision.Change.EDITED if stored else Revision.Change.ENTERED
        store_sites(actor=actor, sites=[site], change=change)
    return site


def river_named(region: Region, name: str) -> River | None:
    if not name:
        return None
    known = [river for river in region.rivers.all() if name_key(river.name) == name_key(name)]
    return known[0] if known else River.objects.create(region=region, name=name)


def _refuse_twin(site: Site) -> None:
    others = Site.objects.filter(region=site.region, river=site.river).exclude(pk=site.pk)
    names = map(name_key, others.values_list("name", flat=True))
    if site.source_id is None and name_key(site.name) in names:
        message = f"{site.river or site.region} already has a site called {site.name}."
        raise Refused(Finding("duplicate_site", "name", message))


@transaction.atomic
def store_sites(*, actor: User, sites: Sequence[Site], change: str, job: Job | None = None) -> None:
    """Write sites that have passed their checks, and regrade the surveys that they affect."""
    for site in sites:
        require(actor, Action.EDIT, site.region.pk)
    stored = Site.objects.in_bulk([site.pk for site in sites if site.pk])
    regrade = []
    for site in sites:
        if before := stored.get(site.pk):
            require(actor, Action.EDIT, before.region_id)
            if site.region.pk != before.region_id:
                note_sites(Site.objects.filter(pk=site.pk))
                note_surveys(before.surveys.all())
            site.version = before.version + 1
            site.save()
            if any(
                getattr(site, name) != getattr(before, name) for name in (*GRADED_ON, *PLACED_BY)
            ):
                regrade.append(site.pk)
    Site.objects.bulk_create([site for site in sites if site.pk is None])
    insert_models(
        [Revision.of(s, s.region_id, change, actor, site_content(s), job=job) for s in sites]
    )
    note_sites(Site.objects.filter(pk__in=[site.pk for site in sites]))
    if ids := list(Survey.objects.filter(site__in=regrade).values_list("pk", flat=True)):
        surveys_changed.send(Survey, ids=ids)


@transaction.atomic
def delete_site(*, actor: User, site: Site) -> None:
    require(actor, Action.EDIT, site.region_id)
    if site.surveys.exists():
        raise Refused(Finding("has_surveys", "", f"{site} has surveys, so it cannot be deleted."))
    Revision.of(site, site.region_id, Revision.Change.DELETED, actor, site_content(site)).save()
    note_sites(Site.objects.filter(pk=site.pk))
    site.delete()
