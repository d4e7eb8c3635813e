"""Listing, fitting, reading and comparing calibrations."""

from datetime import timedelta
from typing import Any

from django.contrib import messages
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from classification.calibrating import describing, services
from classification.calibrating.forms import ANY_GEAR, FitForm
from classification.models import GRADES, CalibrationCheck
from estimation.calibrating import portable
from estimation.calibrating.terms import CATEGORIES, FLAGS, NUMBERS
from estimation.models import Calibration
from fisheries_site.accounts.access import actor_of, require
from fisheries_site.accounts.models import User
from fisheries_site.accounts.roles import Action
from fisheries_site.downloads import csv_bytes, download
from fisheries_site.findings import Refused
from fisheries_site.jobs.models import Job
from fisheries_site.pages import page_of, show_refusal
from surveys.models import Species, Survey

MAX_COMPARED = 6


def _analyst(request: HttpRequest) -> User:
    require(actor_of(request), Action.CALIBRATE)
    return actor_of(request)


def _check_of(calibration: Calibration) -> CalibrationCheck | None:
    return CalibrationCheck.objects.defer("left_out").filter(calibration=calibration).first()


def listing(request: HttpRequest) -> HttpResponse:
    actor = _analyst(request)
    rows = Calibration.objects.select_related("checked").defer("checked__left_out")
    jobs = Job.objects.visible_to(actor).filter(kind__in=["calibration", "publishing"])
    lately_failed = Q(status=Job.Status.FAILED, finished_at__gt=timezone.now() - timedelta(1))
    context = {
        "published": rows.filter(published=True).order_by("origin", "name"),
        "page": page_of(request, rows.filter(published=False).order_by("-pk"), 25),
        "jobs": jobs.defer("report").filter(Q(finished_at=None) | lately_failed)[:50],
        "is_busy": jobs.filter(finished_at=None).exists(),
    }
    if "HX-Request" in request.headers and not context["is_busy"]:
        return HttpResponse(headers={"HX-Refresh": "true"})
    return render(request, "classification/calibrations/list.html", context)


def fit(request: HttpRequest) -> HttpResponse:
    actor, initial = _analyst(request), {}
    like = request.GET.get("like", "")
    if like.isdecimal() and len(like) < 16:
        earlier = (
            CalibrationCheck.objects.filter(job=int(like)).values_list("spec", flat=True).first()
        )
        job = Job.objects.visible_to(actor).filter(pk=like, kind="calibration").first()
        if spec := earlier or (job and job.arguments["spec"]):
            names = Species.objects.filter(pk__in=spec["species_ids"]).values_list(
                "name", flat=True
            )
            initial = spec | {"species": "; ".join(names), "regions": spec["region_ids"]}
            initial["method"] = spec["method"] or ANY_GEAR
    form = FitForm(request.POST or None, actor=actor, initial=initial)
    if form.is_valid():
        try:
            return redirect(services.queue_fit(actor=actor, spec=form.spec))
        except Refused as refusal:
            show_refusal(form, refusal)
    context = {"form": form, "species": Species.objects.all(), "numbers": NUMBERS}
    context["kinds"] = (*FLAGS, *CATEGORIES)
    context["options"] = [form[name] for name in ("separate_first_pass", "effects", "timed")]
    return render(request, "classification/calibrations/fit.html", context)


@require_POST
def fit_every_group(request: HttpRequest) -> HttpResponse:
    if jobs := services.queue_every_group(actor=_analyst(request)):
        messages.success(request, f"Fitting {len(jobs)} group{'s' * (len(jobs) > 1)}.")
    else:
        needed = f"{services.ENOUGH_SURVEYS} depletion surveys that caught it"
        messages.info(request, f"Nothing new was started. A group needs {needed}, by one gear.")
    return redirect("calibrations")


def fit_report(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(Job.objects.visible_to(_analyst(request)), pk=pk, kind="calibration")
    if not job.is_finished:
        return redirect(job)
    if calibration := Calibration.objects.filter(pk=job.report.get("calibration")).first():
        return redirect(calibration)
    return render(request, "classification/calibrations/not_fitted.html", {"job": job})


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    calibration = get_object_or_404(Calibration, pk=pk)
    check = _check_of(calibration)
    findings = check.findings if check else {}
    context: dict[str, Any] = {
        "calibration": calibration,
        "check": check,
        "found": findings,
        "parts": describing.parts_of(calibration, findings),
        "facts": describing.ranges_of(calibration),
        "publications": calibration.publications.select_related("actor"),
        "grades": GRADES,
    }
    if check and (bands := check.score.get("bands")):
        points = [[100 * claimed, 100 * seen, 100 * claimed] for *_, claimed, seen in bands]
        labels = {"x_label": "Claimed probability (%)", "y_label": "Classes that were right (%)"}
        context["reliability"] = labels | {"points": points}
        context["confusion"] = list(zip(GRADES, check.score["confusion"], strict=True))
    return render(request, "classification/calibrations/detail.html", context)


def left_out(request: HttpRequest, pk: int) -> HttpResponseBase:
    """By the fit's job, since one that failed has no calibration."""
    actor = _analyst(request)
    check = CalibrationCheck.objects.filter(job=pk).first()
    job = (
        None
        if check
        else get_object_or_404(Job.objects.visible_to(actor), pk=pk, kind="calibration")
    )
    reasons = check.left_out if check else job.report.get("left_out", []) if job else []

    def rows() -> Any:
        yield ["survey_id", "region", "river", "site", "date", "reason"]
        for start in range(0, len(reasons), 500):
            some = reasons[start : start + 500]
            surveys = Survey.objects.visible_to(actor).select_related("site__region", "site__river")
            found = surveys.in_bulk([survey_id for survey_id, _ in some])
            for survey, why in ((found[pk], why) for pk, why in some if pk in found):
                site = survey.site
                yield [survey.pk, site.region.name, site.river_name, str(site), survey.date, why]

    return download(csv_bytes(rows()), "left_out.csv")


def compare(request: HttpRequest) -> HttpResponse:
    _analyst(request)
    ids = [int(text) for text in request.GET.getlist("id") if text.isdecimal() and len(text) < 16]
    checks = CalibrationCheck.objects.filter(calibration__in=ids[:50]).defer("left_out")
    chosen = list(checks.select_related("calibration").order_by("pk"))
    if not 2 <= len(chosen) <= MAX_COMPARED:
        messages.error(request, f"Tick from 2 to {MAX_COMPARED} calibrations to compare them.")
        return redirect("calibrations")
    tests = {(c.findings["fingerprint"], c.score.get("surveys")) for c in chosen}
    context = {"checks": chosen, "same_surveys": len(tests) == 1}
    return render(request, "classification/calibrations/compare.html", context)


def export(request: HttpRequest, pk: int) -> HttpResponse:
    calibration = get_object_or_404(Calibration, pk=pk)
    if not calibration.is_fitted:
        raise Http404
    headers = {"Content-Disposition": f'attachment; filename="calibration_{pk}.json"'}
    return JsonResponse(
        portable.as_file(calibration), headers=headers, json_dumps_params={"indent": 1}
    )


@require_POST
def load(request: HttpRequest) -> HttpResponse:
    actor, file = _analyst(request), request.FILES.get("file")
    try:
        content = file.read(portable.MAX_BYTES + 1) if file else b""
        calibration = portable.from_file(content, Species.objects.in_bulk(field_name="nfpd_id"))
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("calibrations")
    return redirect(portable.add_calibration(actor=actor, calibration=calibration))
