"""The surveys behind an assessment, and the shape of its findings."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from statistics import mean
from typing import Any

from django.db.models import QuerySet

from estimation.phrases import listed
from estimation.tables import Row
from estimation.visits import Visit, visits_of
from fisheries_site.findings import Finding, Refused
from surveys.models import Reach, River, Section, Site, Stratum, Survey
from surveys.periods import Period
from surveys.records import Group
from surveys.vocabulary import State

Place = Reach | River | Site

MAX_SURVEYS = 10_000
AREAS_AGREE = 0.25  # our assumption: flow alone changes a section's area this much


@dataclass
class Findings:
    headline: str
    sentences: list[str]
    cautions: list[str]
    tables: dict[str, list[Row]]
    figures: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Fished:
    """A section, and the survey that stands for it."""

    section: Section
    visit: Visit

    @property
    def scale(self) -> float:
        """From the area fished to the section's."""
        whole, fished = self.section.area_m2, self.visit.area_m2
        return whole / fished if whole and fished else 1

    @property
    def is_whole_section(self) -> bool:
        return abs(1 / self.scale - 1) <= AREAS_AGREE

    @property
    def area_m2(self) -> float | None:
        return self.section.area_m2 or self.visit.area_m2

    @property
    def fish(self) -> float:
        return self.scale * self.visit.fish

    @property
    def variance(self) -> float:
        return self.scale**2 * self.visit.variance


def surveys_of(place: Place, *periods: Period) -> QuerySet[Survey]:
    sites = (
        place.sites()
        if isinstance(place, Reach)
        else Site.objects.filter(**{"river" if isinstance(place, River) else "pk": place.pk})
    )
    surveys = Survey.objects.filter(site__in=sites).exclude(state=State.RETURNED)
    if periods:
        first, *others = (surveys.filter(date__range=period) for period in periods)
        return first | others[0] if others else first
    return surveys


def visits_in(place: Place, group: Group, *periods: Period) -> list[Visit]:
    if (surveys := surveys_of(place, *periods)).count() > MAX_SURVEYS:
        message = f"An assessment can use at most {MAX_SURVEYS:,} surveys. Choose fewer years."
        raise Refused(Finding("too_many", "", message))
    return visits_of(surveys, group)


def best_of(visits: Iterable[Visit]) -> Visit:
    """Of one site's: one that gives an estimate, then a depletion, then the latest."""
    return max(visits, key=lambda v: (not v.why_not, not v.is_single, v.survey.date, v.survey.pk))


def about(section: Section, visit: Visit | None = None) -> Row:
    """The columns that name a section."""
    site = visit.survey.site if visit else None
    return {"stratum": section.stratum.name, "section": section.name, "site": site and str(site)}


def left_out(section: Section, visit: Visit, why: str) -> Row:
    return about(section, visit) | {"survey_id": visit.survey.pk, "reason": why}


def fished_in(
    reach: Reach, sections: Sequence[Section], group: Group, period: Period
) -> tuple[dict[int, Fished], list[Row]]:
    """By section's id, with the surveys that are not used."""
    by_site, fished, unused = defaultdict(list), {}, []
    for visit in visits_in(reach, group, period):
        by_site[visit.survey.site_id].append(visit)
    for section in sections:
        if visits := by_site.get(section.site_id or 0):
            if not (best := best_of(visits)).why_not:
                fished[section.pk] = Fished(section, best)
            another = "Another survey of the section is used."
            unused += [
                left_out(section, v, v.why_not or another)
                for v in visits
                if v.why_not or v is not best
            ]
    return fished, unused


def assume_areas(strata: Sequence[Stratum], fished: Sequence[Fished]) -> None:
    """Where the sites are clearly not whole sections, give those sections the stratum's mean area.

    Or a site of 200 m² would stand for a section of 500. Nothing is stored.
    """
    for stratum in strata:
        sections = stratum.sections.all()
        unknown = [section for section in sections if not section.area_m2]
        own = [o.visit.area_m2 for o in fished if o.section in unknown and o.visit.area_m2]
        if stratum.area_m2 and own:
            usual_m2 = (stratum.area_m2 - sum(s.area_m2 or 0 for s in sections)) / len(unknown)
            if abs(mean(own) / usual_m2 - 1) > AREAS_AGREE:
                for section in unknown:
                    section.area_m2 = usual_m2


def some(names: Sequence[Any], most: int = 6) -> str:
    return listed([*names[:most], *[f"{len(names) - most} more"] * (len(names) > most)])


def sections_named(names: Sequence[str]) -> str:
    once = list(dict.fromkeys(names))
    return f"section{'s' * (len(once) > 1)} {some(once)}"


def cautions_about(fished: Sequence[Fished]) -> list[str]:
    notes = []
    if names := [one.section.name for one in fished if not one.is_whole_section]:
        notes.append(
            f"The area fished is far from the section’s in {sections_named(names)}, so the fish "
            "found are scaled to it. Check both areas."
        )
    if names := [one.section.name for one in fished if one.visit.is_doubtful]:
        notes.append(
            f"The catches did not fall in {sections_named(names)}, so those estimates may be far "
            "too low."
        )
    if names := [one.section.name for one in fished if one.visit.survey.part_width]:
        notes.append(
            f"Only part of the width was fished in {sections_named(names)}, which may not be like "
            "the rest."
        )
    singles = [one.visit.priors for one in fished if one.visit.is_single and one.visit.priors]
    return notes + list(dict.fromkeys(filter(None, (one.calibration.caveat for one in singles))))
