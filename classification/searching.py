"""Finding any region, river, reach, site or survey from a few words."""

import datetime
from contextlib import suppress
from typing import Any, NamedTuple

from django.db.models import Q
from django.urls import reverse

from fisheries_site.accounts.models import Region, User
from surveys.dates import parse_date
from surveys.models import Reach, River, Site, Survey

MOST_OF_A_KIND, MAX_WORDS = 10, 10


class Match(NamedTuple):
    kind: str
    id: int
    name: str
    place: str
    url: str
    simulated: bool


def search(user: User, text: str) -> list[Match]:
    """The demonstration's records are given only where no real one matches."""
    words = text.split()[:MAX_WORDS]
    return (_search(user, words, False) or _search(user, words, True)) if words else []


def _search(user: User, words: list[str], simulated: bool) -> list[Match]:
    def first(model: Any, wanted: Q, *related: str) -> Any:
        rows = model.objects.visible_to(user).in_region(simulated=simulated).filter(wanted)
        return rows.select_related(*related)[:MOST_OF_A_KIND]

    named = Q(
        *(Q(name__icontains=word) for word in words if word.lower() != "river" or len(words) == 1)
    )
    sites = Site.objects.search(" ".join(words))
    board = reverse("dashboard")
    found = [
        *(("region", r, "", f"{board}?region={r.pk}") for r in first(Region, named)),
        *(
            ("river", r, r.region.name, f"{board}?river={r.pk}")
            for r in first(River, named, "region")
        ),
        *(("reach", r, r.region.name, r.get_absolute_url()) for r in first(Reach, named, "region")),
        *(
            ("site", s, _where(s), s.get_absolute_url())
            for s in first(Site, Q(pk__in=sites), "region", "river")
        ),
        *(
            ("survey", s, _where(s.site), s.get_absolute_url())
            for s in first(Survey, _surveys(words), "site__region", "site__river")
        ),
    ]
    return [Match(kind, row.pk, str(row), place, url, simulated) for kind, row, place, url in found]


def _where(site: Site) -> str:
    return ", ".join(filter(None, [site.river_name, site.region.name]))


def _surveys(words: list[str]) -> Q:
    """By its reference or NFPD id, or by a date or year with any words for its site."""
    text = " ".join(words)
    wanted = Q(survey_ref__iexact=text)
    if text.isdecimal() and len(text) < 16:
        wanted |= Q(source_id=int(text))
    for size in (3, 1):
        for when, where in ((words[-size:], words[:-size]), (words[:size], words[size:])):
            if dates := _dates(" ".join(when)):
                sites = Site.objects.search(" ".join(where).replace(",", " "))
                return wanted | Q(date__range=dates, site__in=sites)
    return wanted


def _dates(text: str) -> tuple[datetime.date, datetime.date] | None:
    with suppress(ValueError):
        if len(text) == 4 and text.isdecimal() and text.startswith(("19", "20")):
            return datetime.date(int(text), 1, 1), datetime.date(int(text), 12, 31)
        return parse_date(text), parse_date(text)
    return None
