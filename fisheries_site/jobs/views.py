from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from fisheries_site.accounts.access import actor_of
from fisheries_site.jobs.kinds import KINDS
from fisheries_site.jobs.models import Job


def progress(request: HttpRequest, pk: int) -> HttpResponse:
    """The progress bar, which polls this view until the job's report is ready."""
    job = get_object_or_404(Job.objects.visible_to(actor_of(request)).defer("report"), pk=pk)
    polling = "HX-Request" in request.headers
    if not job.is_finished:
        return render(request, "jobs/bar.html" if polling else "jobs/job.html", {"job": job})
    response = redirect(KINDS[job.kind].report_url_name, job.pk)
    return HttpResponse(headers={"HX-Redirect": response["Location"]}) if polling else response
