from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from fisheries_site.accounts.access import actor_of, require
from fisheries_site.accounts.roles import Action
from fisheries_site.jobs.models import Job, JobQuerySet
from fisheries_site.pages import page_of
from fisheries_site.spreadsheets import csv_download
from surveys.forms.uploads import UploadForm
from surveys.importing.survey_sheet import TEMPLATE
from surveys.services.uploads import queue_import


def _imports(request: HttpRequest) -> JobQuerySet:
    return Job.objects.visible_to(actor_of(request)).filter(kind="import")


def _problems(job: Job) -> list[list[object]]:
    kinds = ("error", "warning")
    return [[kind, *problem] for kind in kinds for problem in job.report.get(f"{kind}s", [])]


def upload(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    require(actor, Action.EDIT)
    form = UploadForm(request.POST or None, request.FILES or None, actor=actor)
    if form.is_valid():
        return redirect(queue_import(actor=actor, **form.cleaned_data))
    jobs = page_of(request, _imports(request).select_related("owner").defer("report"), 10)
    return render(request, "surveys/import.html", {"form": form, "page": jobs})


def report(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(_imports(request), pk=pk)
    if not job.is_finished:
        return redirect(job)
    context = {"job": job, "page": page_of(request, _problems(job), 100)}
    return render(request, "surveys/import_report.html", context)


def problems(request: HttpRequest, pk: int) -> HttpResponseBase:
    rows = _problems(get_object_or_404(_imports(request), pk=pk))
    return csv_download([["kind", "file", "row", "column", "cause"], *rows], "problems.csv")


def blank_sheet(request: HttpRequest) -> HttpResponseBase:
    return csv_download([TEMPLATE], "survey_sheet.csv")
