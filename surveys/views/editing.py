"""Entering and changing sites and surveys. Their pages show results, so they live higher up."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from fisheries_site.accounts.access import actor_of, require
from fisheries_site.accounts.roles import Action
from fisheries_site.findings import Refused
from surveys.forms.sites import SiteForm
from surveys.forms.surveys import SurveyForm, site_choices
from surveys.models import Site, Survey
from surveys.records import SurveyRecord, load_record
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


def edit_survey(request: HttpRequest, pk: int | None = None, site_pk: int = 0) -> HttpResponse:
    actor = actor_of(request)
    record = load_record(visible_survey(request, pk)) if pk else SurveyRecord(Survey())
    site = record.survey.site if pk else visible_site(request, site_pk) if site_pk else None
    require(actor, Action.EDIT)
    form = SurveyForm(request.POST or None, actor=actor, record=record, site=site)
    if form.is_bound and (survey := form.save()):
        messages.success(request, "The survey has been saved.")
        return redirect(survey)
    return render(request, "surveys/survey_form.html", {"form": form, "pk": pk})


def site_options(request: HttpRequest) -> HttpResponse:
    search = request.GET.get("site_search", "").replace("\0", "")[:200].strip()
    choices = site_choices(actor_of(request), search)
    return render(request, "surveys/site_options.html", {"choices": choices})


@require_POST
def approve_survey(request: HttpRequest, pk: int, version: int) -> HttpResponse:
    survey = visible_survey(request, pk)
    try:
        surveys.approve_survey(actor=actor_of(request), survey=survey, version=version)
        messages.success(request, "The survey has been approved.")
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect(survey)


def delete_survey(request: HttpRequest, pk: int) -> HttpResponse:
    survey = visible_survey(request, pk)
    require(actor_of(request), Action.EDIT)
    if request.method != "POST":
        return render(request, "surveys/confirm_delete.html", {"record": survey, "kind": "survey"})
    surveys.delete_survey(actor=actor_of(request), survey=survey)
    messages.success(request, "The survey has been deleted.")
    return redirect(survey.site)
