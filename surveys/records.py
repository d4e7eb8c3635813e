"""A survey as one value, which is what checks, services and estimators all work on."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar

from django.db.models import Q

from fisheries_site.findings import Finding, Refused
from surveys.ages import is_young
from surveys.models import Catch, Fish, Pass, PassCount, Species, Survey, Target
from surveys.models.catches import group_name
from surveys.vocabulary import Origin

Number = TypeVar("Number", bound=float)
STOCKED = Origin.STOCKED.value  # an enum is slow to look up for every fish


class Group(NamedTuple):
    species: Species
    age_class: str

    def __str__(self) -> str:
        return group_name(self.species, self.age_class)

    def __hash__(self) -> int:
        # By name, since a species that an import is about to add has no key yet.
        return hash((self.species.name, self.age_class))


class FishRecord(NamedTuple):
    """Revisions store these as lists, so a new field goes at the end."""

    pass_number: int
    length_mm: int | None = None
    length_to_mm: int | None = None
    count: int = 1  # type: ignore[assignment]
    weight_g: float | None = None
    scale_age: str = ""
    life_stage: str = ""
    origin: str = ""
    notes: str = ""
    age_band: str = ""
    source: str = ""

    @property
    def is_young(self) -> bool | None:
        """Whether its recorded age is 0+, or None if it has none that can be read."""
        by_scale = is_young(self.scale_age) if self.scale_age else None
        return is_young(self.age_band) if by_scale is None and self.age_band else by_scale

    @property
    def middle_mm(self) -> float:
        return ((self.length_mm or 0) + (self.length_to_mm or self.length_mm or 0)) / 2

    @property
    def is_wild_juvenile(self) -> bool:
        """Whether it counts towards a grade, as a resident of any age does."""
        return not self.life_stage and self.origin != STOCKED


@dataclass(slots=True)
class CatchRecord:
    group: Group
    counts: list[int | None]  # None is a pass not fished
    abundance_band: str = ""
    source_id: int | None = None
    newly_marked: list[int | None] = field(default_factory=list)
    recaptured: list[int | None] = field(default_factory=list)
    age_break_mm: int | None = None
    mortalities: int | None = None
    fish: list[FishRecord] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.counts = without_trailing_blanks(self.counts)
        self.newly_marked = without_trailing_blanks(self.newly_marked)
        self.recaptured = without_trailing_blanks(self.recaptured)

    @property
    def has_marks(self) -> bool:
        return bool(self.newly_marked or self.recaptured)

    @property
    def has_details(self) -> bool:
        return bool(self.fish) or (self.age_break_mm, self.mortalities) != (None, None)

    @property
    def marks_at_large(self) -> list[int]:
        """Before each pass."""
        released = (at(self.newly_marked, index) or 0 for index in range(len(self.counts) - 1))
        return list(accumulate(released, initial=0))

    @property
    def recaptures(self) -> list[int]:
        return [at(self.recaptured, index) or 0 for index in range(len(self.counts))]

    def copy(self, fish: list[FishRecord]) -> "CatchRecord":
        marks = self.newly_marked, self.recaptured
        details = self.age_break_mm, self.mortalities
        return CatchRecord(
            self.group, self.counts, self.abundance_band, self.source_id, *marks, *details, fish
        )

    @property
    def fished_counts(self) -> list[int]:
        return [count for count in self.counts if count is not None]


@dataclass(slots=True)
class SurveyRecord:
    survey: Survey
    durations_s: list[int | None] = field(default_factory=list)  # one for each pass fished
    catches: list[CatchRecord] = field(default_factory=list)
    targets: list[Group] = field(default_factory=list)
    efforts: list[float | None] = field(default_factory=list)
    history_warnings: list[Finding] = field(default_factory=list)  # stored with its own

    @property
    def named_species(self) -> set[int]:
        """Those with a row, or named as looked for."""
        return {g.species.pk for g in (*(catch.group for catch in self.catches), *self.targets)}

    def efforts_used(self, passes: int) -> list[float]:
        """The first passes' efforts or, if none was recorded, their minutes. All or nothing."""
        minutes = [duration_s and duration_s / 60 for duration_s in self.durations_s]
        known = [
            effort for effort in (self.efforts if any(self.efforts) else minutes)[:passes] if effort
        ]
        return known if len(known) == passes else []

    def cover_counted_passes(self) -> None:
        """A pass with a count was fished, whether or not it was listed."""
        counted = max((len(catch.counts) for catch in self.catches), default=0)
        self.durations_s += [None] * (counted - len(self.durations_s))

    def content(self) -> dict[str, Any]:
        """Everything observed, as JSON. Two records are the same when these are equal."""
        survey = self.survey
        return {
            **{name: getattr(survey, name) for name in Survey.OBSERVED},
            **{field: survey.readings_of(name) for name, field in Survey.READINGS.items()},
            "date": survey.date.isoformat(),
            "site_id": survey.site.pk,
            "source_id": survey.source_id,
            "source_details": survey.source_details,
            "durations_s": self.durations_s,
            "catches": sorted(
                [c.group.species.name, c.group.age_class, c.counts, c.abundance_band]
                for c in self.catches
            ),
            "efforts": without_trailing_blanks(self.efforts),
            "marks": sorted(
                [c.group.species.name, c.group.age_class, c.newly_marked, c.recaptured]
                for c in self.catches
                if c.has_marks
            ),
            "details": sorted(
                [
                    c.group.species.name,
                    c.group.age_class,
                    c.age_break_mm,
                    c.mortalities,
                    _in_order(c.fish),
                ]
                for c in self.catches
                if c.has_details
            ),
            "targets": sorted([group.species.name, group.age_class] for group in self.targets),
        }


def _in_order(fish: list[FishRecord]) -> list[list[Any]]:
    return list(map(list, sorted(fish, key=attrgetter("pass_number"))))


def at(values: Sequence[Number | None], index: int) -> Number | None:
    """A pass's value, from a list that may have lost its trailing blanks."""
    return values[index] if index < len(values) else None


def in_pass_order(numbers: Sequence[Any], rows: Sequence[Any]) -> list[Any]:
    if len(numbers) != len(rows) or set(numbers) != set(range(1, len(rows) + 1)):
        message = "Number the passes from 1, with none missing or repeated."
        raise Refused(Finding("gap_in_passes", "passes", message))
    return [row for _, row in sorted(zip(numbers, rows, strict=True))]


def without_trailing_blanks(values: Iterable[Number | None]) -> list[Number | None]:
    kept = list(values)
    while kept and kept[-1] is None:
        kept.pop()
    return kept


def load_records(surveys: Iterable[Survey], *, with_fish: bool | Q = True) -> list[SurveyRecord]:
    """The records of stored surveys, in six queries however many there are.

    `with_fish` can be a condition on the catches whose fish are wanted.
    """
    records = {survey.pk: SurveyRecord(survey) for survey in surveys}
    if not records:
        return []
    ids, species = list(records), Species.objects.in_bulk()
    catches = Catch.objects.filter(survey__in=ids)
    cells: dict[int, list[tuple[Any, ...]]] = defaultdict(list)
    in_order = PassCount.objects.filter(fished_pass__survey__in=ids).order_by("fished_pass__number")
    for row in in_order.values_list("catch_id", "count", "newly_marked", "recaptured"):
        cells[row[0]].append(row)
    fish = defaultdict(list)
    if with_fish:
        wanted = catches if with_fish is True else catches.filter(with_fish)
        rows = Fish.objects.filter(catch__in=wanted).order_by("pk")
        for row in rows.values_list("catch_id", *FishRecord._fields):
            fish[row[0]].append(tuple.__new__(FishRecord, row[1:]))
    passes = Pass.objects.filter(survey__in=ids)
    for survey_id, duration_s, effort in passes.values_list("survey_id", "duration_s", "effort"):
        records[survey_id].durations_s.append(duration_s)
        records[survey_id].efforts.append(effort)
    names = ("abundance_band", "source_id", "age_break_mm", "mortalities")
    for (
        pk,
        survey_id,
        species_id,
        age_class,
        band,
        source_id,
        break_mm,
        deaths,
    ) in catches.values_list("pk", "survey_id", "species_id", "age_class", *names):
        _, counts, marked, recaptured = [*zip(*cells[pk], strict=True)] or [()] * 4
        group = Group(species[species_id], age_class)
        records[survey_id].catches.append(
            CatchRecord(
                group,
                [*counts],
                band,
                source_id,
                [*marked],
                [*recaptured],
                break_mm,
                deaths,
                fish[pk],
            )
        )
    for target in Target.objects.filter(survey__in=ids):
        group = Group(species[target.species_id], target.age_class)
        records[target.survey_id].targets.append(group)
    return list(records.values())


def load_record(survey: Survey) -> SurveyRecord:
    return load_records([survey])[0]
