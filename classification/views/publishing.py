"""Publishing and rolling back. Each is first run as a count of what it would change."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from classification.calibrating.services import queue_publishing
from classification.models import GRADES
from estimation.models import Calibration
from fisheries_site.accounts.access import actor_of
from fisheries_site.findings import Refused
from fisheries_site.jobs.models import Job


@require_POST
def start(request: HttpRequest, pk: int, action: str) -> HttpResponse:
    calibration, dry_run = get_object_or_404(Calibration, pk=pk), "confirmed" not in request.POST
    try:
        job = queue_publishing(
            actor=actor_of(request), calibration=calibration, action=action, dry_run=dry_run
        )
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect(calibration)
    return redirect(job)


def report(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(Job.objects.visible_to(actor_of(request)), pk=pk, kind="publishing")
    if not job.is_finished:
        return redirect(job)
    labels = [*GRADES, "None"]
    context = {
        "job": job,
        "calibration": get_object_or_404(Calibration, pk=job.arguments["calibration_id"]),
        "grades": labels,
        "moves": list(zip(labels, job.report.get("moves", []), strict=False)),
    }
    return render(request, "classification/calibrations/publishing.html", context)
