"""The administrators' page of workers and jobs."""

from collections import Counter

from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache

from fisheries_site.accounts.access import actor_of, require
from fisheries_site.accounts.roles import Action
from fisheries_site.jobs import presence
from fisheries_site.jobs.models import Job
from fisheries_site.jobs.services import broker_answers

LISTED = 20


@never_cache
def operations(request: HttpRequest) -> HttpResponse:
    require(actor_of(request), Action.ADMINISTER)
    processes = list(presence.processes().order_by("-is_live", "name"))
    live = [process for process in processes if process.is_live]
    jobs = Job.objects.select_related("owner").defer("report", "arguments")
    unfinished = jobs.filter(status__in=[Job.Status.QUEUED, Job.Status.RUNNING])
    counts: Counter[tuple[str, str]] = Counter()
    for kind, status, count in unfinished.values_list("kind", "status").annotate(Count("pk")):
        counts[presence.queue_of(kind), status] += count
    queues = [
        {"name": name, "workers": workers}
        | {status: counts[name, status] for status in ("queued", "running")}
        for name, workers in presence.workers_by_queue(live).items()
    ]
    failed, latest = Job.Status.FAILED, ("-finished_at", "-pk")
    ended = [Job.Status.DONE, Job.Status.CANCELLED]
    context = {
        "broker_answers": broker_answers(),
        "has_scheduler": any(process.is_scheduler for process in live),
        "unserved": [queue for queue in queues if not queue["workers"]],
        "queues": queues,
        "processes": processes,
        "listed": LISTED,
        "unfinished": unfinished.order_by("-status", "pk")[:LISTED],  # running, then waiting
        "failed": jobs.filter(status=failed).order_by(*latest)[:LISTED],
        "finished": jobs.filter(status__in=ended).order_by(*latest)[:LISTED],
    }
    return render(request, "jobs/operations.html", context)
