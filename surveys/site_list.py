"""The sites that an officer chooses from, with what the field sheet needs of each."""

from typing import Any

from django.db.models import OuterRef, Subquery

from fisheries_site.accounts.models import User
from fisheries_site.display import day
from surveys.forms.fields import as_typed
from surveys.grid import to_grid
from surveys.models import Site, Survey
from surveys.selection import select

SITES_OFFERED = 300
FROM_LAST_VISIT = ("method", "length_m", "width_m", "area_m2", "part_width", *Survey.GEAR)


def _sites(actor: User) -> Any:
    return select(Site.objects, actor, {}).select_related("river", "region").defer("source_details")


def describe(site: Site) -> str:
    parts = [str(site), site.river_name, site.grid_reference or site.region.name]
    if site.region.simulated:
        parts[2] = "simulated"
    return " · ".join(filter(None, parts))


def site_choices(actor: User, chosen: Site | None) -> list[tuple[Any, str]]:
    """What the page offers until its script has the whole list."""
    sites = list(_sites(actor)[:SITES_OFFERED])
    if chosen and chosen not in sites:
        sites.insert(0, chosen)
    return [
        ("", "Choose a site" if sites else "No sites yet"),
        *((s.pk, describe(s)) for s in sites),
    ]


def site_list(actor: User) -> list[dict[str, Any]]:
    latest = _sites(actor).annotate(
        last=Subquery(Survey.objects.filter(site=OuterRef("pk")).values("pk")[:1])
    )
    visits = Survey.objects.filter(pk__in=latest.values("last")).values(
        "site", "date", *FROM_LAST_VISIT
    )
    by_site = {visit["site"]: visit for visit in visits}
    return [_entry(site, by_site.get(site.pk)) for site in _sites(actor)]


def _entry(site: Site, visit: Any) -> dict[str, Any]:
    entry = {"id": site.pk, "label": describe(site), "region": site.region.name}
    entry |= {"access": site.access_notes, "hazards": site.hazard_notes}
    if site.latitude is not None and site.longitude is not None:
        entry |= {
            "degrees": [site.latitude, site.longitude],
            "metres": to_grid(site.latitude, site.longitude),
        }
    if visit:
        values = {
            name: as_typed(visit[name]) for name in FROM_LAST_VISIT if visit[name] not in (None, "")
        }
        entry["visit"] = {"date": day(visit["date"]), "values": values}
    return {name: value for name, value in entry.items() if value}
