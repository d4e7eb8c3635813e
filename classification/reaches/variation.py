"""How sections differ, from the nearest surveys that are enough to show it."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from statistics import mean

from django.db.models import QuerySet

from classification.reaches.evidence import MAX_SURVEYS, surveys_of
from classification.reaches.trend import yearly_visits
from estimation.methods import planning
from estimation.visits import Visit, visits_of
from surveys.models import Reach, Survey
from surveys.records import Group
from surveys.vocabulary import State

REACH, RIVER, REGION = SOURCES = ("this reach", "this river", "this region’s rivers")
LEAST_FREEDOM, REGIONAL_SURVEYS = 10, 1_500  # our assumptions


@dataclass(frozen=True)
class Sourced:
    value: float
    source: str


class History:
    """The reach's own surveys, or else its river's, or else the latest of its region's rivers'."""

    def __init__(self, reach: Reach, group: Group) -> None:
        self.reach, self.group, self._read = reach, group, dict[str, list[Visit]]()

    def _visits(self, source: str) -> list[Visit]:
        if source not in self._read:
            reach, most = self.reach, MAX_SURVEYS
            surveys: QuerySet[Survey]
            if source == REGION:
                surveys = Survey.objects.filter(
                    site__region=reach.region, site__river__isnull=False
                )
                held = surveys.filter(estimates__species=self.group.species).values("site__river")
                surveys = surveys.filter(site__river__in=held).exclude(state=State.RETURNED)
                most = REGIONAL_SURVEYS
            else:
                surveys = surveys_of(reach.river if source == RIVER and reach.river else reach)
            ids = list(surveys.values_list("pk", flat=True)[:most])
            self._read[source] = yearly_visits(
                visits_of(Survey.objects.filter(pk__in=ids), self.group)
            )
        return self._read[source]

    def _rounds(self, source: str) -> dict[tuple[int, int], dict[int, float]]:
        """Densities by river and year, then site."""
        rounds = defaultdict[tuple[int, int], dict[int, float]](dict)
        for visit in self._visits(source):
            site = visit.survey.site
            river_id = (site.river_id or 0) * (source != REACH)
            rounds[river_id, visit.survey.date.year][site.pk] = visit.fish / (visit.area_m2 or 1)
        return rounds

    @cached_property
    def variation(self) -> Sourced:
        for source in SOURCES:
            rounds = [list(own.values()) for own in self._rounds(source).values()]
            value, freedom = planning.pooled_variation(rounds)
            if freedom >= LEAST_FREEDOM and value > 0.05:
                return Sourced(value, f"the surveys of {source}")
        return Sourced(planning.USUAL_VARIATION, "Bohlin’s Table 3, for want of surveys")

    @cached_property
    def correlation(self) -> Sourced:
        for source in SOURCES:
            rounds = self._rounds(source)
            pairs = [
                [(value, later[site]) for site, value in own.items() if site in later]
                for (river_id, year), own in rounds.items()
                if (later := rounds.get((river_id, year + 1)))
            ]
            value, freedom = planning.pooled_correlation(pairs)
            if freedom >= LEAST_FREEDOM:
                return Sourced(min(max(value, 0), 0.95), f"successive years on {source}")
        return Sourced(
            planning.USUAL_CORRELATION, "the lowest that Bohlin found, for want of surveys"
        )

    def nearest(self) -> tuple[list[Visit], str]:
        """The first that have any of the fish."""
        for source in SOURCES:
            if any(visit.fish for visit in self._visits(source)):
                return self._visits(source), f"the surveys of {source}"
        return [], ""

    def densities_of(self, site_ids: list[set[int | None]]) -> list[float] | None:
        """The mean for each set of the reach's sites, if each has three visits and some fish."""
        visits = self._visits(REACH)
        own = [
            [v.fish / (v.area_m2 or math.inf) for v in visits if v.survey.site_id in ids]
            for ids in site_ids
        ]
        return [*map(mean, own)] if all(len(one) > 2 and any(one) for one in own) else None
