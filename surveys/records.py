"""A survey as one value, which is what checks, services and estimators all work on."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from surveys.models import Catch, Pass, PassCount, Species, Survey, Target
from surveys.models.catches import group_name


class Group(NamedTuple):
    species: Species
    age_class: str

    def __str__(self) -> str:
        return group_name(self.species, self.age_class)


@dataclass(slots=True)
class CatchRecord:
    group: Group
    counts: list[int | None]  # None is a pass not fished
    abundance_band: str = ""
    source_id: int | None = None

    def __post_init__(self) -> None:
        self.counts = without_trailing_blanks(self.counts)

    @property
    def fished_counts(self) -> list[int]:
        return [count for count in self.counts if count is not None]


@dataclass(slots=True)
class SurveyRecord:
    survey: Survey
    durations_s: list[int | None] = field(default_factory=list)  # one for each pass fished
    catches: list[CatchRecord] = field(default_factory=list)
    targets: list[Group] = field(default_factory=list)

    def cover_counted_passes(self) -> None:
        """A pass with a count was fished, whether or not it was listed."""
        counted = max((len(catch.counts) for catch in self.catches), default=0)
        self.durations_s += [None] * (counted - len(self.durations_s))

    def content(self) -> dict[str, Any]:
        """Everything observed, as JSON. Two records are the same when these are equal."""
        survey = self.survey
        return {
            **{name: getattr(survey, name) for name in Survey.OBSERVED},
            "date": survey.date.isoformat(),
            "site_id": survey.site.pk,
            "source_id": survey.source_id,
            "source_details": survey.source_details,
            "durations_s": self.durations_s,
            "catches": sorted(
                [c.group.species.name, c.group.age_class, c.counts, c.abundance_band]
                for c in self.catches
            ),
            "targets": sorted([group.species.name, group.age_class] for group in self.targets),
        }


def without_trailing_blanks(values: Iterable[int | None]) -> list[int | None]:
    kept = list(values)
    while kept and kept[-1] is None:
        kept.pop()
    return kept


def load_records(surveys: Iterable[Survey]) -> list[SurveyRecord]:
    """The records of stored surveys, in five queries however many there are."""
    records = {survey.pk: SurveyRecord(survey) for survey in surveys}
    if not records:
        return []
    ids, species = list(records), Species.objects.in_bulk()
    counts: dict[int, list[int | None]] = defaultdict(list)
    in_order = PassCount.objects.filter(catch__survey__in=ids).order_by("fished_pass__number")
    for catch_id, count in in_order.values_list("catch_id", "count"):
        counts[catch_id].append(count)
    passes = Pass.objects.filter(survey__in=ids)
    for survey_id, duration_s in passes.values_list("survey_id", "duration_s"):
        records[survey_id].durations_s.append(duration_s)
    for catch in Catch.objects.filter(survey__in=ids):
        group = Group(species[catch.species_id], catch.age_class)
        records[catch.survey_id].catches.append(
            CatchRecord(group, counts[catch.pk], catch.abundance_band, catch.source_id)
        )
    for target in Target.objects.filter(survey__in=ids):
        group = Group(species[target.species_id], target.age_class)
        records[target.survey_id].targets.append(group)
    return list(records.values())


def load_record(survey: Survey) -> SurveyRecord:
    return load_records([survey])[0]
