"""Writing what an import has checked."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from django.db import transaction

from fisheries_site.accounts.access import can
from fisheries_site.accounts.models import User
from fisheries_site.accounts.roles import Action
from fisheries_site.bulk import following_indexes, refresh_statistics
from fisheries_site.findings import refuse_errors
from fisheries_site.jobs.kinds import Progress
from fisheries_site.jobs.models import Job
from fisheries_site.jobs.services import let_others_write
from surveys.importing.entries import Reading
from surveys.importing.gathering import Gatherer
from surveys.importing.held import hold
from surveys.importing.planning import WRITTEN, Planner
from surveys.importing.site_matching import SitePlan
from surveys.models import Revision, Survey
from surveys.services.species import add_species
from surveys.services.surveys import set_states, store_surveys
from surveys.vocabulary import State

MANY_SURVEYS = 1_000
NewSurveys = Sequence[tuple[Survey, dict[str, Any]]]  # each with the values that its file gave


def restore_reviews(actor: User, surveys: NewSurveys, job: Job | None) -> None:
    alike = defaultdict(list)
    for survey, values in surveys:
        state = values.get("review_state", State.SUBMITTED)
        if state != State.SUBMITTED and can(actor, Action.APPROVE, survey.site.region_id):
            alike[state, values.get("review_comment", "")[: Revision.MAX_COMMENT]].append(survey)
    for (state, comment), own in alike.items():
        set_states(actor, own, state, comment, job)


# What gives new surveys the standing that a full export recorded. Higher layers add their own.
RESTORERS: list[Callable[[User, NewSurveys, Job | None], None]] = [restore_reviews]


def store(
    reading: Reading,
    sites: SitePlan,
    gatherer: Gatherer,
    planner: Planner,
    job: Job | None,
    progress: Progress,
) -> None:
    """Each batch commits with its results, so others can work and a stopped import can resume."""
    done, next_refresh = 0, MANY_SURVEYS
    total = sum(reading.report.surveys[outcome] for outcome in (*WRITTEN, "waiting"))
    progress(0, "Storing sites")
    with transaction.atomic():
        for species in reading.new_species:
            add_species(species)
        for write in reading.before_surveys:
            write()
        sites.store(job)
    progress(0, f"Stored and graded 0 of {total:,} surveys")
    for count in gatherer.share_out(
        partial(_store_batch, gatherer, planner, job), gatherer.staging.kept_numbers()
    ):
        done += count
        progress(0.99 * done / total, f"Stored and graded {done:,} of {total:,} surveys")
        if done >= next_refresh or MANY_SURVEYS <= done == total:
            refresh_statistics(roughly=done < total)
            next_refresh = 3 * done
        if done < total:
            let_others_write()


@following_indexes()
def _store_batch(gatherer: Gatherer, planner: Planner, job: Job | None, number: int) -> int:
    actor, (batch, wanted) = planner.actor, gatherer.staging.kept(number)
    entries = [entry for entry in gatherer.entries(batch) if entry.first in wanted]
    with transaction.atomic():
        # Planned again under a lock, in case someone has edited one of these meanwhile.
        plans = planner.plan(entries, lock=True)
        refuse_errors(finding for plan in plans for finding in plan.errors)
        written = [plan for plan in plans if plan.outcome in WRITTEN]
        for plan in written:
            plan.record.history_warnings = wanted[plan.entry.first]
        store_surveys(
            actor=actor,
            records=[plan.record for plan in written],
            change=Revision.Change.IMPORTED,
            job=job,
            checked=[plan.checked for plan in written],
        )
        hold(actor, [plan.entry for plan in plans if plan.outcome == "waiting"], job)
        new = [(plan.record.survey, plan.entry.values) for plan in plans if plan.outcome == "new"]
        for restore in RESTORERS:
            restore(actor, new, job)
    return len(entries)
