"""The model's observations, from stored surveys."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from statistics import mean
from typing import Any

from django.db.models import QuerySet, Sum

from estimation.dynamics.observations import OLDER, YOUNG, Abundance, Fish, Observations
from estimation.phrases import listed
from estimation.visits import (
    NOT_LOOKED_FOR,
    ONE_AGE_CLASS,
    Visit,
    digest_of,
    shared_variance,
    visits_of,
)
from surveys import models as stored
from surveys.ages import is_young, years_of
from surveys.models import Survey
from surveys.records import Group
from surveys.vocabulary import AgeClass, Method, Origin, State

# Our assumptions: fish grow enough in this time to blur their ages.
SEASON_SHIFT_DAYS, SEASON_SPAN_DAYS = 45, 90


@dataclass(frozen=True)
class Selection:
    """A river's sites, or those named."""

    species_id: int
    river_id: int | None = None
    site_ids: list[int] = field(default_factory=list)
    year_from: int | None = None
    year_to: int | None = None
    month_from: int | None = None
    month_to: int | None = None

    def sites(self) -> QuerySet[stored.Site]:
        wanted = {"pk__in": self.site_ids} if self.site_ids else {"river": self.river_id or 0}
        return stored.Site.objects.filter(**wanted)

    def surveys(self) -> QuerySet[Survey]:
        """Anglers choose their fish, so their catches are no sample."""
        surveys = Survey.objects.filter(site__in=self.sites())
        return (
            surveys.exclude(state=State.RETURNED)
            .exclude(method=Method.ANGLING)
            .filter(
                date__year__range=(self.year_from or 1, self.year_to or 9998),
                date__month__range=(self.month_from or 1, self.month_to or 12),
            )
        )

    def versions(self) -> str:
        """With the surveys' own, since fish can be edited without changing an estimate."""
        versions = sum(self.surveys().values_list("version", flat=True))
        return f"{digest_of(self.surveys(), self.species_id)[:40]} {versions}"


@dataclass
class Gathered:
    observations: Observations
    cautions: list[str] = field(default_factory=list)
    details: dict[int, dict[str, Any]] = field(default_factory=dict)  # by year


def gather(selection: Selection) -> Gathered:
    group = Group(stored.Species.objects.get(pk=selection.species_id), AgeClass.ALL.value)
    used, counts, left_out = {}, defaultdict(list), Counter[str]()
    for visit in visits_of(selection.surveys(), group):
        if visit.why_not == ONE_AGE_CLASS:
            left_out["Surveys not used, because they looked for only one age class"] += 1
        elif visit.why_not != NOT_LOOKED_FOR:
            used[visit.survey.pk] = visit.survey
            if visit.area_m2 and not visit.why_not:
                counts[visit.survey.date.year].append(visit)
            else:
                left_out["Surveys that give only their fish, having no estimate or no area"] += 1
    fish, notes = _fish(selection, used)
    abundance = [_pooled(year, rows) for year, rows in sorted(counts.items())]
    observations, by_year = Observations(fish, abundance), defaultdict(list)
    for survey in used.values():
        if survey.date.year in observations.years:
            by_year[survey.date.year].append(survey)
    notes += [f"{why}: {count:,}." for why, count in left_out.items()]
    sites = {year: {visit.survey.site_id for visit in rows} for year, rows in counts.items()}
    details = {
        year: {
            "surveys": len(own),
            "sites_estimated": len(sites.get(year, ())),
            "season": " to ".join(dict.fromkeys(f"{own[end].date:%-d %b}" for end in (0, -1))),
        }
        for year, own in by_year.items()
    }
    return Gathered(observations, [*_changes(by_year, sites), *notes], details)


def _pooled(year: int, visits: list[Visit]) -> Abundance:
    hundreds_m2 = sum(visit.area_m2 or 0 for visit in visits) / 100
    variance = sum(visit.variance for visit in visits) + shared_variance(visits, [1] * len(visits))
    fish = sum(visit.fish for visit in visits)
    return Abundance(year, fish / hundreds_m2, math.sqrt(variance) / hundreds_m2)


def _fish(selection: Selection, used: dict[int, Survey]) -> tuple[list[Fish], list[str]]:
    """Those that were only counted come too, since their age class says something."""
    catches = stored.Catch.objects.filter(
        survey__in=selection.surveys(), species=selection.species_id
    )
    totals = catches.annotate(caught=Sum("counts__count"))
    rest = {catch.pk: catch for catch in totals if catch.survey_id in used}
    unmeasured = {pk: catch.caught or 0 for pk, catch in rest.items()}
    kinds, others, unclear = Counter[Fish](), 0, 0

    def add(pk: int, number: int, *lengths: Any, age: int | None = None, young: Any = None) -> None:
        catch, (length_mm, to_mm) = rest[pk], lengths or (None, None)
        named = "" if catch.age_class == AgeClass.ALL else catch.age_class
        age_class = "" if length_mm else named if young is None else YOUNG if young else OLDER
        year = used[catch.survey_id].date.year
        kinds[Fish(year, length_mm, age, 1, to_mm, age_class, catch.survey_id)] += number

    columns = "catch count scale_age age_band life_stage origin length_mm length_to_mm".split()
    rows = stored.Fish.objects.filter(catch__in=catches).order_by("pk").values_list(*columns)
    for pk, number, scale_age, band, life_stage, origin, *lengths in rows.iterator():
        if pk not in rest:
            continue
        unmeasured[pk] -= number
        if life_stage or origin == Origin.STOCKED:
            others += number
            continue
        unclear += number * bool(scale_age and years_of(scale_age) is None)
        add(pk, number, *lengths, age=years_of(scale_age), young=is_young(band) if band else None)
    for pk, number in unmeasured.items():
        if number > 0:
            add(pk, number)
    notes = [
        f"Smolts, migrant adults and stocked fish ({others:,}) are left out." * bool(others),
        f"Scale readings that are not one age ({unclear:,}) are not used." * bool(unclear),
    ]
    return [kind._replace(number=n) for kind, n in kinds.items()], [*filter(None, notes)]


def _changes(by_year: dict[int, list[Survey]], sites: dict[int, set[int]]) -> list[str]:
    """What could pass for a change in the fish."""
    notes, every = [], set[int]().union(*sites.values())
    if any(own != every for own in sites.values()):
        always = every.intersection(*sites.values())
        notes.append(
            f"The sites change between years: of the {len(every)} that gave an abundance, "
            f"{len(always) or 'none'} did so every time. A change of sites can look like a change "
            "in the stock, so try a fit with only the most regular ones."
        )
    days = {y: [s.date.timetuple().tm_yday for s in own] for y, own in by_year.items()}
    early, late = (pick(days, key=lambda y: mean(days[y]), default=0) for pick in (min, max))
    if days and (shift := mean(days[late]) - mean(days[early])) > SEASON_SHIFT_DAYS:
        notes.append(
            f"The season changes between years: the surveys of {late} were {shift:.0f} days later "
            f"than those of {early}. That can look like a change in growth or survival."
        )
    if long := [year for year, own in days.items() if max(own) - min(own) > SEASON_SPAN_DAYS]:
        notes.append(
            f"The surveys span more than {SEASON_SPAN_DAYS} days in {listed(long)}, which blurs "
            "the lengths of each age. Choose fewer months."
        )
    if len({frozenset(survey.method for survey in own) for own in by_year.values()}) > 1:
        notes.append("The gear changes between years, and each gear favours its own sizes of fish.")
    return notes
