from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from fisheries_site.accounts.access import actor_of, require
from fisheries_site.accounts.roles import Action
from fisheries_site.downloads import download
from fisheries_site.excel import table_bytes
from fisheries_site.findings import Refused
from fisheries_site.jobs.models import Job, JobQuerySet
from fisheries_site.jobs.services import run_again
from fisheries_site.pages import page_of
from surveys.forms.column_match import ColumnMatchForm
from surveys.forms.uploads import UploadForm
from surveys.importing.report import by_cause, by_outcome
from surveys.importing.templates import TEMPLATES
from surveys.services import undo, uploads


def _jobs(request: HttpRequest, kind: str = "import") -> JobQuerySet:
    return Job.objects.visible_to(actor_of(request)).filter(kind=kind)


def upload(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    require(actor, Action.EDIT)
    form = UploadForm(request.POST or None, request.FILES or None, actor=actor)
    if form.is_valid():
        return redirect(uploads.queue_import(actor=actor, **form.cleaned_data))
    jobs = Job.objects.visible_to(actor).filter(kind__in=["import", "undo"])
    page = page_of(request, jobs.select_related("owner").defer("report"), 10)
    context = {"form": form, "page": page, "matches": actor.column_matches.all()}
    return render(request, "surveys/import.html", context)


def report(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(_jobs(request), pk=pk)
    if not job.is_finished:
        return redirect(job)
    undone = undo.undoings(job).defer("report").first()
    context = {
        "job": job,
        "found": job.report,
        "outcomes": by_outcome(job.report),
        "errors": by_cause(job.report, "error"),
        "warnings": by_cause(job.report, "warning"),
        "can_go_on": job.owner_id == request.user.pk and job.file_parts.exists(),
        "can_undo": undo.has_stored_anything(job),
        "undone": undone,
        "to_match": [n for n, file in enumerate(job.report.get("files", [])) if file.get("blocks")],
    }
    return render(request, "surveys/import_report.html", context)


@require_POST
def confirm(request: HttpRequest, pk: int) -> HttpResponse:
    actor, job = actor_of(request), get_object_or_404(_jobs(request).defer("report"), pk=pk)
    require(actor, Action.EDIT)
    try:
        if "again" in request.POST:
            run_again(actor=actor, job=job, changes={})
        else:
            uploads.confirm_import(actor=actor, job=job, good_only="good_only" in request.POST)
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect(job)


def match_columns(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    actor, job = actor_of(request), get_object_or_404(_jobs(request), pk=pk)
    require(actor, Action.EDIT)
    if not job.is_finished:
        return redirect(job)
    table: dict[str, Any] = next(iter(job.report.get("files", [])[number:]), {})
    if "header" not in table:
        raise Http404
    earlier = job.arguments.get("matches", {}).get(table["name"], {})
    skipping = "skip" in request.POST
    form = ColumnMatchForm(None if skipping else request.POST or None, table=table, earlier=earlier)
    if skipping or form.is_valid():
        match, name = (
            ({"skip": True}, "") if skipping else (form.match, form.cleaned_data["save_as"])
        )
        try:
            uploads.match_columns(actor=actor, job=job, table=table, match=match, save_as=name)
        except Refused as refusal:
            messages.error(request, str(refusal))
        return redirect(job)
    return render(request, "surveys/import_match.html", {"job": job, "table": table, "form": form})


@require_POST
def forget_match(request: HttpRequest, pk: int) -> HttpResponse:
    uploads.forget_match(actor=actor_of(request), pk=pk)
    return redirect("import")


def undo_import(request: HttpRequest, pk: int) -> HttpResponse:
    actor, job = actor_of(request), get_object_or_404(_jobs(request).defer("report"), pk=pk)
    require(actor, Action.EDIT)
    if not job.is_finished:
        return redirect(job)
    if request.method == "POST":
        return redirect(undo.queue_undo(actor=actor, job=job))
    return render(request, "surveys/import_undo.html", {"job": job})


def undone(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(_jobs(request, "undo"), pk=pk)
    if not job.is_finished:
        return redirect(job)
    context = {"job": job, "page": page_of(request, job.report.get("kept", []), 100)}
    return render(request, "surveys/import_undone.html", context)


def problems(request: HttpRequest, pk: int, suffix: str) -> HttpResponseBase:
    found = get_object_or_404(_jobs(request), pk=pk).report
    rows = [
        [kind, cause.title, p.file, p.row, p.column, p.value, p.fault, p.suggestion]
        for kind in ("error", "warning")
        for cause in by_cause(found, kind)
        for p in cause.problems
    ]
    header = ["kind", "cause", "file", "row", "column", "value", "problem", "suggestion"]
    return download(table_bytes([header, *rows], "Problems", suffix), f"problems.{suffix}")


def blank_sheet(request: HttpRequest, name: str, suffix: str) -> HttpResponseBase:
    return download(table_bytes([TEMPLATES[name]], "Surveys", suffix), f"{name}.{suffix}")
