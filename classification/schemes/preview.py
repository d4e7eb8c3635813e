"""What a scheme would change, if it were published."""

from collections import Counter
from typing import Any

from classification.assessing import assess_surveys
from classification.implied_zeros import ImpliedZeros
from classification.models import GRADES, GroupResult, Result, Scheme
from classification.subjects import Subjects
from fisheries_site.bulk import in_slices
from surveys.models import Survey
from surveys.records import load_records

OUTCOMES = [*GRADES, ""]


def count_moves(scheme_id: int, survey_ids: list[int]) -> dict[str, int]:
    """The number of results that go from each grade to each, under keys such as "C>D"."""
    scheme, tally = Scheme.objects.get(pk=scheme_id), Counter[str]()
    subjects = Subjects(trial=scheme)
    for batch in in_slices(survey_ids, 400):
        records = load_records(Survey.objects.filter(pk__in=batch).select_related("site"))
        sites = {record.survey.site_id for record in records}
        zeros = ImpliedZeros(sites, subjects.schemes, subjects.members, records)
        results, group_results = assess_surveys(records, zeros, subjects)
        stored: Any
        new: dict[int, Result | GroupResult]
        if scheme.species_group_id:
            new = {r.survey_id: r for r in group_results if r.scheme_id == scheme.pk}
            stored = GroupResult.objects.filter(
                species_group=scheme.species_group_id, survey__in=new
            )
            old = dict(stored.values_list("survey", "grade"))
        else:
            new = {r.estimate.survey_id: r for r in results if r.scheme_id == scheme.pk}
            stored = Result.objects.filter(
                estimate__survey__in=new, estimate__species=scheme.species_id
            )
            stored = stored.filter(estimate__age_class=scheme.age_class)
            old = dict(stored.values_list("estimate__survey", "grade"))
        tally.update(f"{old.get(pk, '')}>{result.grade}" for pk, result in new.items())
        tally["minimum"] += sum(bool(result.minimum_grade) for result in new.values())
    return dict(tally)


def impact_of(tally: Counter[str]) -> dict[str, Any]:
    moves = [[tally[f"{was}>{now}"] for now in OUTCOMES] for was in OUTCOMES]
    return {
        "changed": sum(tally[f"{was}>{now}"] for was in GRADES for now in GRADES if was != now),
        "gained": sum(tally[f">{grade}"] for grade in GRADES),
        "lost": sum(tally[f"{grade}>"] for grade in GRADES),
        "minimum": tally["minimum"],
        "results": sum(map(sum, moves)),
        "moves": moves,
    }
