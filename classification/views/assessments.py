"""Making and reading assessments."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from classification.models import GRADES, Assessment
from classification.reaches import services
from classification.reaches.figures import CHARTS
from classification.reaches.kinds import KINDS
from estimation.tables import Row, as_cells
from fisheries_site.accounts.access import actor_of
from fisheries_site.charting import as_percent
from fisheries_site.downloads import csv_bytes, download
from fisheries_site.findings import Refused
from fisheries_site.pages import show_refusal


def _assessment(request: HttpRequest, pk: int) -> Assessment:
    return get_object_or_404(Assessment.objects.visible_to(actor_of(request)), pk=pk)


def _place(request: HttpRequest, kind: str) -> Any:
    for name in services.PLACES if kind == Assessment.Kind.TREND else ["reach"]:
        if (text := request.GET.get(name, "")).isdecimal() and len(text) < 16:
            rows = services.PLACES[name].objects.visible_to(actor_of(request))
            return get_object_or_404(rows, pk=int(text))
    return None


def new(request: HttpRequest, kind: str) -> HttpResponse:
    """The address names the place, and can fill in any box."""
    if not (place := _place(request, kind)):
        return redirect("reaches")
    form = KINDS[kind].form(request.POST or None, place=place, initial=request.GET.dict())
    if form.is_valid():
        try:
            return redirect(services.assess(actor=actor_of(request), kind=kind, form=form))
        except Refused as refusal:
            show_refusal(form, refusal)
    context = {"form": form, "place": place, "kind": KINDS[kind], "groups": form.offer()}
    context["label"] = Assessment.Kind(kind).label
    return render(request, "classification/reaches/form.html", context)


def _bars(row: Row, ranges: list[str]) -> list[Row]:
    chances = [row[f"p_{grade.lower()}"] for grade in GRADES]
    return [
        {"grade": grade, "range": span, "value": value, "width": as_percent(value)}
        for grade, span, value in zip(GRADES, ranges, chances, strict=True)
    ]


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    assessment = _assessment(request, pk)
    tables = {name: services.rows_of(assessment, name) for name in assessment.tables}
    for row in tables.get("grades", []):
        row["bars"] = _bars(row, assessment.summary["figures"]["class_ranges"])
    for row in tables.get("strata", []):
        parts = [row[f"variance_{name}"] for name in ("between", "within", "shared")]
        row["shares"] = [part / sum(parts) for part in parts] if row["se"] else []
    context = {
        "assessment": assessment,
        "tables": tables,
        "chart": CHARTS[assessment.kind](assessment, tables),
        "done": sum(row["gives_estimate"] for row in tables.get("work_list", [])),
        "plan_name": f"plan {assessment.pk}",
        "is_out_of_date": services.is_out_of_date(assessment),
        "can_delete": services.can_delete(actor_of(request), assessment),
    }
    return render(request, f"classification/reaches/{assessment.kind}.html", context)


@require_POST
def again(request: HttpRequest, pk: int) -> HttpResponse:
    old = _assessment(request, pk)
    try:
        return redirect(services.assess_again(actor=actor_of(request), old=old))
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect(old)


def delete(request: HttpRequest, pk: int) -> HttpResponse:
    assessment = _assessment(request, pk)
    if request.method != "POST":
        noun = "plan" if assessment.kind == Assessment.Kind.PLAN else "assessment"
        return render(request, "confirm_deletion.html", {"thing": assessment, "noun": noun})
    services.delete_assessment(actor=actor_of(request), assessment=assessment)
    return redirect(assessment.reach or "reaches")


def csv(request: HttpRequest, pk: int, name: str) -> HttpResponseBase:
    if name not in (assessment := _assessment(request, pk)).tables:
        raise Http404
    return as_csv(assessment, name)


def as_csv(assessment: Assessment, name: str) -> HttpResponseBase:
    marks = {"assessment": assessment.title, "out_of_date": services.is_out_of_date(assessment)}
    marks |= {"simulated": True} if assessment.region.simulated else {}
    cells = as_cells(services.rows_of(assessment, name), marks)
    return download(csv_bytes(cells), f"{assessment.kind}_{assessment.pk}_{name}.csv")
