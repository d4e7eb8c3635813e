"""Defining a reach, and going from one of its sections to the field sheet."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from fisheries_site.accounts.access import actor_of, require
from fisheries_site.accounts.roles import Action
from fisheries_site.downloads import csv_bytes, download
from fisheries_site.findings import Refused
from surveys.forms.reaches import ReachForm
from surveys.models import Reach, Section
from surveys.sections import section_cells
from surveys.services.reaches import delete_reach, site_for


def visible_reach(request: HttpRequest, pk: int) -> Reach:
    return get_object_or_404(Reach.objects.visible_to(actor_of(request)), pk=pk)


def edit(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    require(actor := actor_of(request), Action.EDIT)
    reach = visible_reach(request, pk) if pk else Reach()
    form = ReachForm(request.POST or None, request.FILES or None, actor=actor, reach=reach)
    if saved := form.save():
        return redirect(saved)
    return render(request, "surveys/reach_form.html", {"form": form, "is_new": not pk})


def delete(request: HttpRequest, pk: int) -> HttpResponse:
    require(actor := actor_of(request), Action.EDIT)
    reach = visible_reach(request, pk)
    if request.method != "POST":
        warning = "Its plans and assessments go with it, for good. Its sites and surveys stay."
        return render(
            request, "confirm_deletion.html", {"thing": reach, "noun": "reach", "warning": warning}
        )
    delete_reach(actor=actor, reach=reach)
    messages.success(request, f"{reach} has been deleted.")
    return redirect("reaches")


def csv(request: HttpRequest, pk: int) -> HttpResponseBase:
    return download(
        csv_bytes(section_cells(visible_reach(request, pk))), f"reach_{pk}_sections.csv"
    )


@require_POST
def enter_survey(request: HttpRequest, pk: int) -> HttpResponse:
    reaches = Reach.objects.visible_to(actor := actor_of(request))
    section = get_object_or_404(Section, pk=pk, stratum__reach__in=reaches)
    try:
        return redirect("site-survey-new", site_for(actor=actor, section=section).pk)
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect(section.stratum.reach)
