"""Choosing among the records that a user may see, the same way for pages, the API and exports."""

from collections.abc import Mapping
from typing import Any

from fisheries_site.accounts.models import User
from surveys.models import Site, Survey

PLACES = ("region", "river", "site", "survey")


def only_simulated(user: User) -> bool:
    """Whether the demonstration is all that this user has to look at."""
    sites = Site.objects.visible_to(user)
    return not sites.in_region(simulated=False).exists() and sites.exists()


def select(rows: Any, user: User, filters: Mapping[str, Any]) -> Any:
    """Narrow sites, surveys or results by whichever of the shared filters are given.

    Simulated and real records are never returned together. The demonstration appears when it
    is asked for, when one of its places is named, or when it is all there is.
    """
    given = {name: value for name, value in filters.items() if value not in (None, "")}
    rows = rows.visible_to(user)
    if "simulated" in given:
        rows = rows.in_region(simulated=given["simulated"])
    elif not any(name in given for name in PLACES):
        rows = rows.in_region(simulated=only_simulated(user))

    to_site = rows.region_path.removesuffix("region__")
    to_survey = to_site.removesuffix("site__")
    paths = {"region": f"{to_site}region", "river": f"{to_site}river"}
    if to_site:
        paths |= {
            "site": f"{to_site}pk",
            "survey": f"{to_survey}pk",
            "year": f"{to_survey}date__year",
            "date_from": f"{to_survey}date__gte",
            "date_to": f"{to_survey}date__lte",
            **{name: f"{to_survey}{name}" for name in ("method", "strategy", "state")},
        }
    paths["source_id"] = f"{to_survey}source_id"
    rows = rows.filter(**{path: given[name] for name, path in paths.items() if name in given})
    if "q" in given:
        rows = rows.filter(**{f"{to_site}pk__in": Site.objects.search(given["q"])})
    return rows


def survey_years(user: User, filters: Mapping[str, Any]) -> list[int]:
    dates = select(Survey.objects, user, filters).dates("date", "year", order="DESC")
    return [date.year for date in dates]
