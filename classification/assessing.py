"""From whole surveys to their results, whether they are stored or still being typed."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from classification.grading import assess
from classification.group_grading import GroupGrader, Member
from classification.implied_zeros import ImpliedZeros
from classification.models import GroupResult, Result, Scheme
from classification.subjects import Subjects
from estimation.automatic_ages import age_automatically
from estimation.calibrating.terms import conditions_of
from estimation.estimating import prepare
from estimation.priors import Calibrations
from estimation.services import chosen_estimators
from estimation.splitting import Part, parts_of, suggested_break
from estimation.weights import current_relations, weigh
from fisheries_site.findings import Finding, warning
from surveys.records import CatchRecord, Group, SurveyRecord

IMPLIED = "This zero is implied: the survey looked for these fish, and has no row for them."
NOT_IN_SHARES = (
    "Dashboards leave this zero out, because the site’s catches of the species are not split by "
    "age and so have no grades to set beside it."
)


def _parts(record: SurveyRecord, zeros: ImpliedZeros) -> Iterator[Part]:
    for catch in record.catches:
        yield from parts_of(catch, zeros.ageing(catch, record.survey.date))
    for group in zeros.groups(record):
        yield Part(CatchRecord(group, [0] * len(record.durations_s)), IMPLIED)


class Assessed(NamedTuple):
    results: list[Result]
    group_results: list[GroupResult]


def results_for(
    records: Sequence[SurveyRecord],
    zeros: ImpliedZeros,
    schemes: dict[Group, Scheme],
    chosen: Mapping[int, str],
    calibrations: Calibrations | None = None,
) -> list[Result]:
    """Nothing is stored. `chosen` holds the estimators that people preferred, by survey."""
    return _species(records, zeros, schemes, chosen, calibrations or Calibrations())[0]


def assess_surveys(
    records: Sequence[SurveyRecord], zeros: ImpliedZeros, subjects: Subjects
) -> Assessed:
    """The results of stored surveys, with those of their groups of species."""
    calibrations = Calibrations()
    chosen = chosen_estimators([record.survey.pk for record in records])
    results, members = _species(records, zeros, subjects.schemes, chosen, calibrations)
    grader = GroupGrader(calibrations)
    groups = {simulated: subjects.groups(simulated) for simulated in (False, True)}
    for record, own in zip(records, members, strict=True):
        named, implied = record.named_species, zeros.species_groups(record)
        for group in groups[calibrations.is_simulated(record.survey.site.region_id)]:
            is_implied = group.species_group and group.species_group.pk in implied
            if is_implied or not named.isdisjoint(group.species):
                grader.add(record, group, own)
    return Assessed(results, grader.finish())


def _species(
    records: Sequence[SurveyRecord],
    zeros: ImpliedZeros,
    schemes: dict[Group, Scheme],
    chosen: Mapping[int, str],
    calibrations: Calibrations,
) -> tuple[list[Result], list[list[Member]]]:
    relations, members = current_relations(), [list[Member]() for _ in records]
    parts = [(n, part) for n, record in enumerate(records) for part in _parts(record, zeros)]
    conditions = [conditions_of(record.survey) for record in records]
    samples = [
        prepare(
            records[n],
            part.catch,
            calibrations,
            "" if part.note == IMPLIED else chosen.get(records[n].survey.pk, ""),
            conditions[n],
        )
        for n, part in parts
    ]
    results = assess(samples, schemes)
    for result, sample, (n, part) in zip(results, samples, parts, strict=True):
        estimate, relation = sample.estimate, relations.get(sample.estimate.species_id)
        estimate.explanation = f"{part.note} {estimate.explanation}".strip()
        estimate.age_split = part.age_split
        estimate.cautions = [*estimate.cautions, *part.cautions]
        weigh(estimate, part.catch.fish, relation)
        members[n].append(Member(sample, part.catch.fish, relation))
        if part.note == IMPLIED:
            estimate.implied_zero = True
            result.in_shares = zeros.in_shares(records[n].survey.site.pk, estimate.species_id)
            if not result.in_shares:
                result.cautions.append(NOT_IN_SHARES)
    return results, members


def check_unsplit(record: SurveyRecord, graded: set[int]) -> Iterator[Finding]:
    """Lengths that would give a grade, if someone confirmed where the ages part."""
    for index, catch in enumerate(record.catches):
        if catch.group.species.pk not in graded or catch.age_break_mm is not None:
            continue
        field, opening = f"catches[{index}].age_break_mm", f"{catch.group} has no grade until it is"
        if ageing := age_automatically(catch, record.survey.date):
            if ageing.doubt:
                message = (
                    f"{opening} split by age, and {ageing.doubt}. An officer can set the break."
                )
                yield warning("unclear_age_split", field, message)
        elif break_mm := suggested_break(catch):
            message = f"{opening} split by age. Its lengths suggest a break at {break_mm} mm."
            yield warning("no_age_break", field, message)
