"""From whole surveys to their results, whether they are stored or still being typed."""

from collections.abc import Iterator, Mapping, Sequence

from classification.grading import assess
from classification.implied_zeros import ImpliedZeros
from classification.models import Result, Scheme
from estimation.automatic_ages import age_automatically
from estimation.estimating import prepare
from estimation.priors import Calibrations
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


def results_for(
    records: Sequence[SurveyRecord],
    zeros: ImpliedZeros,
    schemes: dict[Group, Scheme],
    chosen: Mapping[int, str],
    calibrations: Calibrations | None = None,
) -> list[Result]:
    """Nothing is stored. `chosen` holds the estimators that people preferred, by survey."""
    calibrations, relations = calibrations or Calibrations(), current_relations()
    parts = [(record, part) for record in records for part in _parts(record, zeros)]
    samples = [
        prepare(
            record,
            part.catch,
            calibrations,
            "" if part.note == IMPLIED else chosen.get(record.survey.pk, ""),
        )
        for record, part in parts
    ]
    results = assess(samples, schemes)
    for result, (record, part) in zip(results, parts, strict=True):
        estimate = result.estimate
        estimate.explanation = f"{part.note} {estimate.explanation}".strip()
        estimate.age_split = part.age_split
        estimate.cautions = [*estimate.cautions, *part.cautions]
        weigh(estimate, part.catch.fish, relations.get(estimate.species_id))
        if part.note == IMPLIED:
            estimate.implied_zero = True
            result.in_shares = zeros.in_shares(record.survey.site.pk, estimate.species_id)
            if not result.in_shares:
                result.cautions.append(NOT_IN_SHARES)
    return results


def check_unsplit(record: SurveyRecord) -> Iterator[Finding]:
    """Lengths that would give a grade, if someone confirmed where the ages part."""
    graded = set(Scheme.objects.filter(published=True).values_list("species", flat=True))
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
