"""Editing sites, and deleting. The pages that show results live higher up."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from fisheries_site.accounts.access import actor_of, require
from fisheries_site.accounts.roles import Action
from fisheries_site.findings import Refused
from surveys.forms.sites import SiteForm
from surveys.models import Site, Survey
from surveys.services import sites, surveys


def visible_site(request: HttpRequest, pk: int) -> Site:
    return get_object_or_404(Site.objects.visible_to(actor_of(request)), pk=pk)


def visible_survey(request: HttpRequest, pk: int) -> Survey:
    rows = Survey.objects.visible_to(actor_of(request))
    return get_object_or_404(rows.select_related("site__region", "site__river"), pk=pk)


def edit_site(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    actor, site = actor_of(request), visible_site(request, pk) if pk else Site()
    require(actor, Action.EDIT)
    title = f"Edit {site}" if pk else "Add a site"
    form = SiteForm(request.POST or None, actor=actor, site=site)
    if form.is_bound and form.save():
        messages.success(request, "The site has been saved.")
        return redirect(site)
    return render(request, "surveys/site_form.html", {"form": form, "title": title, "pk": pk})


def delete_site(request: HttpRequest, pk: int) -> HttpResponse:
    site = visible_site(request, pk)
    require(actor_of(request), Action.EDIT)
    if request.method != "POST":
        return render(request, "surveys/confirm_delete.html", {"record": site, "kind": "site"})
    try:
        sites.delete_site(actor=actor_of(request), site=site)
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect(site)
    messages.success(request, "The site has been deleted.")
    return redirect("sites")


def delete_survey(request: HttpRequest, pk: int) -> HttpResponse:
    survey = visible_survey(request, pk)
    require(actor_of(request), Action.EDIT)
    if request.method != "POST":
        return render(request, "surveys/confirm_delete.html", {"record": survey, "kind": "survey"})
    surveys.delete_survey(actor=actor_of(request), survey=survey)
    messages.success(
        request, "The survey has been deleted. It can be restored from the Surveys page."
    )
    return redirect(survey.site)
