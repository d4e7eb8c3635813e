"""Counting sites by grade. A site counts once in a period, by its latest graded survey.

For programs that call it. Our own pages use `classification.dashboards.shares`, which is quicker.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from django.db.models import QuerySet

from classification.models import GRADES, NoGrade, Result
from surveys.records import Group
from surveys.vocabulary import AgeClass


class Visit(NamedTuple):
    site_id: int
    region_id: int
    year: int
    grade: str
    no_grade: str


@dataclass
class Tally:
    label: Any = ""
    grades: Counter[str] = field(default_factory=Counter)
    ungraded: Counter[str] = field(default_factory=Counter)

    @property
    def counts(self) -> list[tuple[str, int]]:
        return [(grade, self.grades[grade]) for grade in GRADES]

    @property
    def graded_sites(self) -> int:
        return self.grades.total()

    @property
    def ungraded_sites(self) -> int:
        return self.ungraded.total()

    @property
    def reasons(self) -> list[tuple[str, int]]:
        return [(NoGrade(code).label, count) for code, count in self.ungraded.most_common()]


def visits(results: QuerySet[Result], groups: Iterable[Group]) -> dict[Group, list[Visit]]:
    """Each group's results, oldest first. A catch with no age split is an ungraded visit."""
    by_group: dict[Group, list[Visit]] = {group: [] for group in groups}
    members = defaultdict(list)
    for group, found in by_group.items():
        for age_class in {group.age_class, AgeClass.ALL.value}:
            members[group.species.pk, age_class].append(found)
    rows = (
        results.filter(estimate__species__in={g.species for g in by_group}, in_shares=True)
        .order_by("estimate__survey__date", "estimate__survey_id")
        .values_list(
            "estimate__species_id",
            "estimate__age_class",
            "estimate__survey__site_id",
            "estimate__survey__site__region_id",
            "estimate__survey__date",
            "grade",
            "no_grade",
        )
    )
    for species_id, age_class, site_id, region_id, date, grade, no_grade in rows:
        for found in members[species_id, age_class]:
            found.append(Visit(site_id, region_id, date.year, grade, no_grade))
    return by_group


def tally(period: Iterable[Visit], label: Any = "") -> Tally:
    """Each site counts in the last year that it was surveyed, so an old grade never stands in."""
    latest: dict[int, Visit] = {}
    for visit in period:
        earlier = latest.get(visit.site_id)
        if earlier is None or visit.grade or not earlier.grade or visit.year > earlier.year:
            latest[visit.site_id] = visit
    return Tally(
        label,
        grades=Counter(visit.grade for visit in latest.values() if visit.grade),
        ungraded=Counter(visit.no_grade for visit in latest.values() if not visit.grade),
    )


def tallies_by(key: Callable[[Visit], Any], period: Iterable[Visit]) -> list[Tally]:
    parts = defaultdict(list)
    for visit in period:
        parts[key(visit)].append(visit)
    return [tally(part, label) for label, part in parts.items()]
