"""Links between dashboards, which keep the filters."""

from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

from django.urls import reverse

from classification.dashboards.scope import Place
from fisheries_site.accounts.models import Region
from surveys.models import Reach, River, Site


def named(place: Place | None) -> dict[str, int]:
    return {type(place).__name__.lower(): place.pk} if place else {}


@dataclass(frozen=True)
class Links:
    kept: dict[str, Any]
    place: Place | None
    reach: Reach | None = None  # through which a site was reached

    def to(self, place: Place | None, view: str = "dashboard") -> str:
        return f"{reverse(view)}?{urlencode(self.kept | named(place))}".rstrip("?")

    @property
    def here(self) -> str:
        """The query of this place."""
        return urlencode(self.kept | named(self.reach) | named(self.place))

    @property
    def elsewhere(self) -> str:
        """The query to which a place within this one is added."""
        return urlencode(self.kept | named(self.reach))

    @property
    def any_fish(self) -> str:
        return urlencode({k: v for k, v in self.kept.items() if k != "group"} | named(self.place))

    @property
    def trail(self) -> list[tuple[str, str]]:
        """From all the user's regions down to this place."""
        place = self.place
        places: list[Place | None] = [place]
        if place and not isinstance(place, Region):
            river = None if isinstance(place, River) else place.river
            places = [place.region, river, self.reach if isinstance(place, Site) else None, place]
        steps = [(str(one), self.to(one)) for one in places if one]
        return [("All your regions", self.to(None)), *steps]
