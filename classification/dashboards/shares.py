"""Counting sites by grade."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from classification.dashboards.scope import SURE, Scope, confidence, years_of
from classification.histories import NONE, REASONS, UNRECORDED, Records, Wholes
from fisheries_site.accounts.models import Region
from surveys.models import Reach, River, Section

GOOD_CLASSES = 3  # A to C


@dataclass
class Tally:
    """`grades` counts the most probable grades, and `expected` adds up the probabilities."""

    grades: dict[str, int]
    expected: dict[str, float]
    ungraded: dict[str, int]  # by reason, with the commonest first
    or_better: int  # of the ungraded
    good_by_catch: int  # of those, the ones at C or better
    doubtful: int  # of the graded
    label: str = ""
    key: Any = None
    note: str = ""

    @property
    def graded_sites(self) -> int:
        return sum(self.grades.values())

    @property
    def ungraded_sites(self) -> int:
        return sum(self.ungraded.values())

    @property
    def recorded_sites(self) -> int:
        unrecorded = (self.ungraded.get(reason, 0) for reason in UNRECORDED)
        return self.graded_sites + self.ungraded_sites - sum(unrecorded)

    @property
    def reasons(self) -> list[tuple[str, int]]:
        return [(REASONS[reason], count) for reason, count in self.ungraded.items()]

    @property
    def main_reason(self) -> str:
        """That of the sites with a record, if there are any."""
        ranked = sorted(self.ungraded, key=UNRECORDED.__contains__)
        return REASONS[ranked[0]] if ranked else ""

    @property
    def expected_good(self) -> float:
        return sum(list(self.expected.values())[:GOOD_CLASSES])


def tallies(records: Records, keys: Wholes, letters: str) -> dict[int, Tally]:
    distinct, which = np.unique(keys, return_inverse=True)
    is_graded, size = records["grade"] > NONE, len(distinct)

    def sums(weights: Any) -> Any:
        return np.bincount(which, weights, size)

    def counts(codes: Any, among: Any, kinds: int) -> list[list[int]]:
        cells = which[among] * kinds + codes[among]
        return np.bincount(cells, minlength=size * kinds).reshape(size, kinds).tolist()

    columns = (
        distinct.tolist(),
        counts(records["grade"], is_graded, len(letters)),
        np.column_stack([sums(records["p"][:, n]) for n in range(len(letters))]).round(4).tolist(),
        counts(records["reason"], ~is_graded, len(REASONS)),
        sums(records["minimum"] > NONE).tolist(),
        sums((records["minimum"] > NONE) & (records["minimum"] < GOOD_CLASSES)).tolist(),
        sums(is_graded & (confidence(records) < SURE)).tolist(),
    )
    return {
        key: Tally(
            dict(zip(letters, grades, strict=True)),
            dict(zip(letters, expected, strict=True)),
            dict((+Counter(dict(zip(REASONS, reasons, strict=True)))).most_common()),
            or_better=int(floors),
            good_by_catch=int(good),
            doubtful=int(doubtful),
            key=key,
        )
        for key, grades, expected, reasons, floors, good, doubtful in zip(*columns, strict=True)
    }


def overall(scope: Scope) -> Tally:
    letters, records = scope.letters, scope.standings
    empty = Tally(dict.fromkeys(letters, 0), dict.fromkeys(letters, 0), {}, 0, 0, 0)
    tally = tallies(records, np.zeros(len(records), np.int64), letters).get(0, empty)
    tally.label, tally.key = scope.subject.name, scope.subject.code
    if not scope.relative and not (scheme := scope.subject.scheme):
        tally.note = "No class boundaries"
    elif not scope.relative and scheme and scheme.derived_from_sites:
        tally.note = "Derived boundaries"
    return tally


def by_subject(scope: Scope) -> list[Tally]:
    return [overall(scope.but(subject=subject)) for subject in scope.subjects.values()]


def by_year(scope: Scope) -> list[Tally]:
    """Of the sites surveyed in each, newest first."""
    found = tallies(scope.yearly, years_of(scope.yearly), scope.letters)
    return _labelled(found, {year: str(year) for year in found})[::-1]


def kind_within(scope: Scope) -> str:
    """The next kind of place down that has many sites."""
    return {type(None): "region", Region: "river", River: "reach"}.get(type(scope.place), "")


def by_place(scope: Scope) -> list[Tally]:
    """Regions and reaches by name, and rivers from the one with most graded sites."""
    kind, records, links = kind_within(scope), scope.standings, scope.site_links
    if kind == "region":
        found = tallies(records, links[:, 1], scope.letters)
        return _labelled(found, dict(Region.objects.values_list("pk", "name")))
    if kind == "river":
        names = dict(River.objects.filter(region=scope.place).values_list("pk", "name"))  # type: ignore[misc]
        rivers = _labelled(tallies(records, links[:, 2], scope.letters), names | {0: "No river"})
        return sorted(rivers, key=lambda tally: (-tally.graded_sites, -tally.recorded_sites))
    if not isinstance(scope.place, River):
        return []
    reaches = Reach.objects.filter(river=scope.place)
    sections = Section.objects.filter(stratum__reach__in=reaches, site__in=scope.sites)
    pairs = np.array(sections.values_list("stratum__reach", "site").order_by().distinct(), np.int64)
    reach_ids, site_ids = pairs.reshape(-1, 2)[np.isin(pairs.reshape(-1, 2)[:, 1], links[:, 0])].T
    found = tallies(records.take(links[:, 0].searchsorted(site_ids)), reach_ids, scope.letters)
    return _labelled(found, dict(reaches.values_list("pk", "name")))


def _labelled(found: dict[int, Tally], names: dict[int, str]) -> list[Tally]:
    """In the order of the names."""
    for key, tally in found.items():
        tally.label = names.get(key, "")
    return [found[key] for key in names if key in found]
