"""Regrading many sites as one job, in parts that any number of workers can share.

A part is locked, done and ticked off in one transaction, so a worker that dies leaves it whole for
another. A job that runs again goes on from the parts that are left.
"""

import logging
import time
from collections import Counter

from django.db import connection, transaction
from django.db.models import Count, QuerySet
from kombu.exceptions import KombuError

from classification.histories import sites_without
from classification.models import RegradingPart
from classification.schemes.preview import count_moves
from classification.services import BATCH, update_results
from fisheries_site.accounts.models import User
from fisheries_site.bulk import collecting_seldom, following_indexes
from fisheries_site.celery import app
from fisheries_site.jobs.kinds import Outcome, Progress
from fisheries_site.jobs.models import Job
from fisheries_site.jobs.services import let_others_write
from surveys.models import Site, Survey

MOST_HELPERS = 16

log = logging.getLogger(__name__)


def divide(job: Job, sites: QuerySet[Site]) -> None:
    """Unless an earlier attempt has. A site's surveys stay together."""
    if RegradingPart.objects.filter(job=job).exists():
        return
    parts, size = list[list[int]](), BATCH
    counts = Survey.objects.filter(site__in=sites).values_list("site").annotate(n=Count("pk"))
    for site_id, surveys in counts.order_by("site_id"):
        if (size := size + surveys) > BATCH:
            parts, size = [*parts, []], surveys
        parts[-1].append(site_id)
    RegradingPart.objects.bulk_create(RegradingPart(job=job, site_ids=ids) for ids in parts)


def see_through(job: Job, progress: Progress) -> Counter[str]:
    """Work until every part is done, here or elsewhere, and add up their tallies."""
    parts = RegradingPart.objects.filter(job=job)
    if (total := parts.count()) > 1 and connection.vendor != "sqlite":
        _call_helpers(job, min(total - 1, MOST_HELPERS))
    while left := parts.filter(is_done=False).count():
        progress(0.94 * (1 - left / total), f"Graded {total - left:,} of {total:,} batches")
        if not _do_a_part(job):
            time.sleep(0.1)  # the rest are in other hands
        elif left > 1:
            let_others_write()
    return sum(map(Counter, parts.values_list("tally", flat=True)), Counter())


def _call_helpers(job: Job, count: int) -> None:
    try:
        for _ in range(count):
            app.send_task("regrading.help", args=[job.pk], retry=False, expires=3600)
    except (KombuError, OSError) as error:
        log.warning("Job %s goes on alone: the broker is down (%s)", job.pk, error)


def help_with(job_id: int) -> None:
    running = Job.objects.filter(pk=job_id, status=Job.Status.RUNNING).defer("report")
    while (job := running.first()) and _do_a_part(job):
        pass


@collecting_seldom()
@following_indexes()
@transaction.atomic
def _do_a_part(job: Job) -> bool:
    waiting = RegradingPart.objects.filter(job=job, is_done=False).order_by("pk")
    if not (part := waiting.select_for_update(skip_locked=True).first()):
        return False
    ids = list(Survey.objects.filter(site__in=part.site_ids).values_list("pk", flat=True))
    if job.arguments.get("dry_run"):
        part.tally = count_moves(job.arguments["scheme_id"], ids)
    else:
        update_results(survey_ids=ids)
    part.is_done, part.tally["surveys"] = True, len(ids)
    part.save()
    return True


def rebuild(job: Job, actor: User, progress: Progress) -> Outcome:
    """Every result, or with `only_unpacked` those of the sites that dashboards cannot read."""
    divide(job, sites_without() if job.arguments.get("only_unpacked") else Site.objects.all())
    surveys = see_through(job, progress)["surveys"]
    return Outcome(True, f"Rebuilt the results of {surveys:,} surveys.", {})
