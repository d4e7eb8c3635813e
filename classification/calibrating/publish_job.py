"""Publishing or rolling back, as a job. The new results are made aside, and go in all at once."""

from collections import Counter
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from classification.assessing import results_for
from classification.calibrating.services import changes_for
from classification.implied_zeros import ImpliedZeros
from classification.models import GRADES, Publication, Result, Scheme, SpeciesGroup
from classification.services import (
    BATCH,
    hold_calibrations,
    show_changes,
    store_results,
    update_results,
)
from estimation.models import Calibration, Estimate
from estimation.priors import Calibrations
from estimation.services import chosen_estimators
from fisheries_site.accounts.access import require
from fisheries_site.accounts.models import User
from fisheries_site.accounts.roles import Action
from fisheries_site.bulk import in_slices
from fisheries_site.findings import Finding, Refused
from fisheries_site.jobs.kinds import Outcome, Progress
from fisheries_site.jobs.models import Job
from surveys.models import Survey
from surveys.records import load_records


def _published() -> set[Calibration]:
    return set(Calibration.objects.filter(published=True))


def run(job: Job, actor: User, progress: Progress) -> Outcome:
    require(actor, Action.PUBLISH)
    calibration = Calibration.objects.get(pk=job.arguments["calibration_id"])
    is_publishing, before = job.arguments["action"] == Publication.Action.PUBLISH, _published()
    if calibration.published == is_publishing:
        return Outcome(
            True, f"{calibration} is {'already' if is_publishing else 'not'} published.", {}
        )
    added, removed = changes_for(calibration, before)
    estimates = Estimate.objects.filter(
        species__nfpd_id__in=calibration.species_nfpd_ids, age_class=calibration.age_class
    )
    estimates = estimates.filter(survey__site__region__simulated=calibration.simulated)
    columns = ("pk", "survey_id", "species_id", "result__grade", "result__calibration")
    old = list(estimates.order_by("survey__site_id", "survey_id").values_list(*columns))
    ids = list(dict.fromkeys(row[1] for row in old))
    results = _regraded(ids, calibration, Calibrations(before - removed | added), progress)
    report = _impact(old, results, added) | {"replaces": sorted(map(str, removed - {calibration}))}
    report["restores"] = sorted(map(str, added - {calibration}))
    tally = (
        f"{report['changed']:,} grades change, {report['gained']:,} results gain probabilities "
        f"and {report['lost']:,} lose them, of {len(old):,}."
    )
    if job.arguments["dry_run"]:
        return Outcome(True, f"Nothing has changed yet. If you go on, {tally}", report)

    progress(0.95, "Putting the new results in place")
    with transaction.atomic():
        _lock(ids)
        if _published() != before:
            message = "Another calibration was published meanwhile. Nothing has changed: try again."
            raise Refused(Finding("changed_meanwhile", "", message))
        for group, is_published in ((removed, False), (added, True)):
            Calibration.objects.filter(pk__in=[c.pk for c in group]).update(published=is_published)
        _swap(estimates, {row[:2] for row in old}, results)
        Publication.objects.create(
            calibration=calibration,
            action=job.arguments["action"],
            replaced=[other.pk for other in removed - {calibration}],
            actor_id=actor.pk,
            outcome=tally,
        )
    return Outcome(
        True, f"{'Published' if is_publishing else 'Rolled back'} {calibration}: {tally}", report
    )


def _regraded(
    ids: list[int], calibration: Calibration, calibrations: Calibrations, progress: Progress
) -> list[Result]:
    schemes, wanted, results = Scheme.objects.current(), calibration.species_nfpd_ids, []
    for done, chunk in enumerate(in_slices(ids, BATCH)):
        progress(0.95 * done * BATCH / len(ids), f"Grading {len(ids):,} surveys")
        records = load_records(Survey.objects.filter(pk__in=chunk).select_related("site"))
        zeros = ImpliedZeros({record.survey.site_id for record in records}, schemes)
        for record in records:
            record.catches = [c for c in record.catches if c.group.species.nfpd_id in wanted]
        results += [
            result
            for result in results_for(
                records, zeros, schemes, chosen_estimators(chunk), calibrations
            )
            if result.estimate.species.nfpd_id in wanted
            and result.estimate.age_class == calibration.age_class
        ]
    return results


def _impact(old: list[Any], results: list[Result], added: set[Calibration]) -> dict[str, Any]:
    grades = {(survey_id, species_id): grade for _, survey_id, species_id, grade, _ in old}
    moves = Counter(
        (grades.get((r.estimate.survey_id, r.estimate.species_id), ""), r.grade) for r in results
    )
    return {
        "changed": sum(count for (was, now), count in moves.items() if was and now and was != now),
        "gained": sum(moves["", grade] for grade in GRADES),
        "lost": sum(moves[grade, ""] for grade in GRADES),
        "using": sum(result.calibration in added for result in results),
        "moves": [[moves[was, now] for now in [*GRADES, ""]] for was in [*GRADES, ""]],
    }


def _lock(survey_ids: list[int]) -> None:
    """Surveys first, as editors take them, or each could wait for the other."""
    for chunk in in_slices(sorted(survey_ids), BATCH):
        rows = Survey.objects.filter(pk__in=chunk).order_by("pk").select_for_update(no_key=True)
        list(rows.values_list("pk"))
    hold_calibrations(to_change=True)


def _swap(estimates: QuerySet[Estimate], seen: set[Any], results: list[Result]) -> None:
    """A survey saved meanwhile is graded afresh, as is one whose groups of species change too."""
    stale = {survey_id for _, survey_id in seen ^ set(estimates.values_list("pk", "survey_id"))}
    grouped = estimates.filter(species__in=SpeciesGroup.members.through.objects.values("species"))
    stale.update(grouped.values_list("survey_id", flat=True))
    fresh = [result for result in results if result.estimate.survey_id not in stale]
    for chunk in in_slices([pk for pk, survey_id in seen if survey_id not in stale], BATCH):
        Estimate.objects.filter(pk__in=chunk).delete()
    store_results(fresh)
    show_changes(survey_ids={survey_id for _, survey_id in seen} - stale)
    for chunk in in_slices(sorted(stale), BATCH):
        update_results(survey_ids=chunk)
