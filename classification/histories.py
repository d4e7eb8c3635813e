"""Each site's surveys, catches and grades, packed as arrays.

A dashboard reads one row for each site in place of every result, and filters in NumPy.
"""

import math
import secrets
import zlib
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
from django.db.models import QuerySet
from numpy.typing import NDArray

from classification.models import (
    GRADES,
    PROBABILITY_FIELDS,
    GroupResult,
    NoGrade,
    Result,
    Scheme,
    SiteHistory,
    SitePacking,
    SpeciesGroup,
)
from classification.subjects import basis_of
from estimation.models import Estimate
from estimation.predictions import TOO_LARGE
from fisheries_site.bulk import insert_rows
from surveys.models import Pass, Site, Survey
from surveys.vocabulary import AgeClass, Method, State

Records = NDArray[Any]  # in order of site, then date
Wholes = NDArray[np.int64]

SURVEYS, CATCHES = "surveys", "catches"  # any other subject is the code of some graded fish
METHODS, STATES = ["", *Method.values], State.values
REASONS = {
    "": "",
    **dict(NoGrade.choices),
    "regrading": "Waiting to be regraded",
    "no_habitat_model": "No model of the site’s habitat applies",
    "no_record": "Surveyed, with no record of these fish",
    "not_surveyed": "No survey matches the filters",
}
UNRECORDED = ("no_record", "not_surveyed")
REASON_CODES = {reason: code for code, reason in enumerate(REASONS)}
NONE = -1  # for a grade

SURVEY = np.dtype(
    [
        *[("site", "<u4"), ("survey", "<u4"), ("day", "<u4")],  # 20110804
        *[("method", "u1"), ("state", "u1"), ("all_species", "?")],
    ]
)
CATCH = np.dtype([*SURVEY.descr, ("species", "<u4"), ("fish", "<u4")])
FIGURES = ("density", "lower", "upper", "biomass")
GRADE = np.dtype(
    [
        *SURVEY.descr,
        *[("could_deplete", "?"), ("basis", "<i4"), ("grade", "i1"), ("minimum", "i1")],
        *[("reason", "u1"), ("p", "<f4", (6,)), ("relative", "<f4", (5,)), ("at_least", "?")],
        *((name, "<f4") for name in FIGURES),
    ]
)
# `setup` makes again any history that was packed another way.
LAYOUT = zlib.crc32(repr([CATCH.descr, GRADE.descr, METHODS, STATES, list(REASONS)]).encode())
GRADED = ("grade", "minimum_grade", "no_grade", *PROBABILITY_FIELDS)
NOT_RELATED = [0.0] * 5


def layout_of(subject: str) -> np.dtype[Any]:
    return {SURVEYS: SURVEY, CATCHES: CATCH}.get(subject, GRADE)


def as_bytes(records: Records) -> Records:
    """A view without their fields, which NumPy would copy one by one."""
    return records.view(f"V{records.itemsize}")


def sites_without() -> QuerySet[Site]:
    packed = SitePacking.objects.filter(layout=LAYOUT).values("site")
    return Site.objects.filter(pk__in=Survey.objects.values("site")).exclude(pk__in=packed)


def repack(survey_ids: Collection[int], site_ids: Collection[int]) -> None:
    """Take in some surveys' stored results. The caller has locked their sites, old and new."""
    stored = SiteHistory.objects.filter(site__in=site_ids)
    current, kept = stored.filter(site__packing__layout=LAYOUT), defaultdict(list)
    for subject, packed in current.values_list("subject", "records"):
        kept[subject].append(packed)
    others = set(Survey.objects.filter(site__in=site_ids).values_list("pk", flat=True).order_by())
    unchanged, fresh, rows = list(others.difference(survey_ids)), _read(survey_ids), []
    for subject in kept.keys() | fresh.keys():
        layout = layout_of(subject)
        old = np.frombuffer(b"".join(kept[subject]), layout)
        records = np.concatenate(
            [old[np.isin(old["survey"], unchanged)], np.array(fresh[subject], layout)]
        )
        records = records[np.lexsort((records["survey"], records["day"], records["site"]))]
        sites, starts = np.unique(records["site"], return_index=True)
        for site_id, own in zip(sites.tolist(), np.split(records, starts[1:]), strict=False):
            rows.append((site_id, subject, own.tobytes()))
    stored.delete()
    insert_rows(SiteHistory, ("site_id", "subject", "records"), rows)
    SitePacking.objects.filter(site__in=site_ids).delete()
    # Random, since a count could come round again after a restore.
    stamp = 1 + secrets.randbits(62)
    insert_rows(SitePacking, ("site_id", "layout", "stamp"), ((s, LAYOUT, stamp) for s in site_ids))


def _read(survey_ids: Collection[int]) -> dict[str, list[tuple[Any, ...]]]:
    repeated = set(
        Pass.objects.filter(survey__in=survey_ids, number=2).values_list("survey", flat=True)
    )
    heads, could_deplete = {}, {}
    columns = ("site", "pk", "date", "method", "state", "all_species_recorded", "part_width")
    surveys = Survey.objects.filter(pk__in=survey_ids).order_by().values_list(*columns)
    for site_id, pk, date, method, state, all_species, part_width in surveys:
        day = 10_000 * date.year + 100 * date.month + date.day
        heads[pk] = (
            site_id,
            pk,
            day,
            METHODS.index(method),
            STATES.index(state),
            bool(all_species),
        )
        could_deplete[pk] = pk not in repeated and not part_width
    records: dict[str, list[tuple[Any, ...]]] = defaultdict(list)
    records[SURVEYS] = list(heads.values())
    records[CATCHES] = [(*heads[pk], *catch) for pk, *catch in _catches(survey_ids)]
    for pk, subject, cautions, *rest in (*_by_age(survey_ids), *_by_group(survey_ids)):
        records[subject].append(
            (*heads[pk], could_deplete[pk] and TOO_LARGE not in cautions, *rest)
        )
    return records


def _catches(survey_ids: Collection[int]) -> Iterator[tuple[int, int, int]]:
    """Fish that were seen but not counted are one. A zero must cover both age classes."""
    fish: dict[tuple[int, int], int] = defaultdict(int)
    halves: dict[tuple[int, int], int] = defaultdict(int)
    estimates = Estimate.objects.filter(survey__in=survey_ids)
    for pk, species_id, age, catches in estimates.values_list(
        "survey", "species", "age_class", "catches"
    ):
        fish[pk, species_id] += sum(catches) if catches else 1
        halves[pk, species_id] += 2 if age == "all" else 1
    return ((*key, count) for key, count in fish.items() if count or halves[key] > 1)


def _standing(grade: str, minimum: str, no_grade: str, *chances: float) -> tuple[Any, ...]:
    places = (GRADES.index(letter) if letter else NONE for letter in (grade, minimum))
    return *places, REASON_CODES[no_grade], [chance or 0 for chance in chances]


def _figures(*values: float | None) -> list[float]:
    return [math.nan if value is None else value for value in values]


def _by_age(survey_ids: Collection[int]) -> Iterator[tuple[Any, ...]]:
    """A catch with no age split is an ungraded visit for each age class."""
    codes = defaultdict(list)
    for (species, age_class), scheme in Scheme.objects.current().items():
        for age in {age_class, AgeClass.ALL.value}:
            codes[species.pk, age].append(scheme.code)
    results = Result.objects.filter(
        estimate__survey__in=survey_ids,
        estimate__species__in={pk for pk, _ in codes},
        in_shares=True,
    )
    for result in results.select_related("estimate"):
        estimate = result.estimate
        at_least = estimate.is_lower_bound or estimate.estimate is None
        figures = _figures(
            estimate.per_100m2(
                estimate.lower and estimate.caught if at_least else estimate.estimate
            ),
            *(result.lower_per_100m2, result.upper_per_100m2)
            if result.grade or not at_least
            else (None, None),
            result.biomass_g_per_100m2,
        )
        if estimate.age_class == AgeClass.ALL:  # its figures are not those of either age class
            figures = _figures(*[None] * len(FIGURES))
        standing = _standing(*(getattr(result, name) for name in GRADED))
        related = result.relative_chances or NOT_RELATED
        for code in codes[estimate.species_id, estimate.age_class]:
            basis = basis_of(result.scheme_id, None)
            yield (
                estimate.survey_id,
                code,
                estimate.cautions,
                basis,
                *standing,
                related,
                at_least,
                *figures,
            )


def _by_group(survey_ids: Collection[int]) -> Iterator[tuple[Any, ...]]:
    codes = {group.pk: group.code for group in SpeciesGroup.objects.all()}
    results = GroupResult.objects.filter(survey__in=survey_ids).values_list(
        "survey",
        "species_group",
        "scheme",
        "group_version",
        "is_lower_bound",
        *GroupResult.FIGURES[:4],
        *GRADED,
    )
    for pk, group_id, scheme_id, version, at_least, *rest in results:
        basis, standing = basis_of(scheme_id, version), _standing(*rest[4:])
        yield pk, codes[group_id], [], basis, *standing, NOT_RELATED, at_least, *_figures(*rest[:4])
