from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from fisheries_site.accounts.access import actor_of
from fisheries_site.jobs.kinds import KINDS
from fisheries_site.jobs.models import Job
from fisheries_site.jobs.services import cancel_job


def progress(request: HttpRequest, pk: int) -> HttpResponse:
    """The progress bar, which polls this view until the job's report is ready."""
    job = get_object_or_404(Job.objects.visible_to(actor_of(request)).defer("report"), pk=pk)
    polling = "HX-Request" in request.headers
    if not job.is_finished:
        context = {"job": job, "can_cancel": KINDS[job.kind].can_cancel}
        return render(request, "jobs/bar.html" if polling else "jobs/job.html", context)
    response = redirect(KINDS[job.kind].report_url_name, job.pk)
    return HttpResponse(headers={"HX-Redirect": response["Location"]}) if polling else response


@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    actor, kinds = actor_of(request), [name for name, kind in KINDS.items() if kind.can_cancel]
    job = get_object_or_404(Job.objects.visible_to(actor).defer("report"), pk=pk, kind__in=kinds)
    cancel_job(actor=actor, job=job)
    return redirect(job)
