"""The field sheet, its drafts, and what it needs with no signal."""

import json
from functools import partial
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_http_methods

from fisheries_site.accounts.access import actor_of, require
from fisheries_site.accounts.models import User
from fisheries_site.accounts.roles import Action
from fisheries_site.findings import Refused
from surveys.forms.surveys import TICK, SurveyForm
from surveys.models import Survey
from surveys.records import SurveyRecord, load_record
from surveys.services import drafts
from surveys.services.repairs import deletions
from surveys.site_list import site_list
from surveys.views.editing import visible_site, visible_survey


def _editor(request: HttpRequest) -> User:
    """A page left open by one user must not save into the account of the next."""
    actor = actor_of(request)
    require(actor, Action.EDIT)
    if request.POST.get("owner", str(actor.pk)) != str(actor.pk):
        raise PermissionDenied(
            "This sheet was started by another user, who must log in to save it."
        )
    return actor


def sheet_for(request: HttpRequest, pk: int | None, site_pk: int = 0) -> SurveyForm:
    record = load_record(visible_survey(request, pk)) if pk else SurveyRecord(Survey())
    site = record.survey.site if pk else visible_site(request, site_pk) if site_pk else None
    return SurveyForm(request.POST or None, actor=_editor(request), record=record, site=site)


def edit_survey(request: HttpRequest, pk: int | None = None, site_pk: int = 0) -> HttpResponse:
    # Nobody is there to answer for a queued sheet, so its warnings are stored, as an import's are.
    queued = "X-Queued" in request.headers
    if pk and not queued and deletions(actor_of(request)).filter(subject_id=pk).exists():
        messages.error(request, "That survey has been deleted. Restore it, then open your draft.")
        return redirect("surveys-deleted")
    form, survey, key = sheet_for(request, pk, site_pk), None, None
    if form.is_bound:
        form.is_valid()
        save, key = partial(form.save, attended=not queued), form.cleaned_data.get("key")
        if key and not pk and drafts.saved_as(form.actor, key):
            form.add_error(
                None, "This sheet has been saved already. Choose what to do, at its foot."
            )
        incidental = (TICK, "csrf", "replaces")
        typed = {
            name: str(v) for name, v in request.POST.items() if not name.startswith(incidental)
        }
        survey = (
            drafts.submit_once(actor=form.actor, key=key, typed=typed, save=save) if key else save()
        )
    if queued:
        address = survey and survey.get_absolute_url()
        return JsonResponse({"url": address}, status=200 if survey else 422)
    if survey:
        messages.success(request, "The survey has been saved.")
        return redirect(survey.get_absolute_url() + (f"?sent={key}" if key else ""))
    return render(request, "surveys/survey_form.html", {"form": form, "pk": pk})


@gzip_page
@never_cache
def sites_for_sheet(request: HttpRequest) -> HttpResponse:
    return JsonResponse({"sites": site_list(_editor(request))})


class DraftForm(forms.Form):
    title = forms.CharField(max_length=300)
    content = forms.JSONField()
    typed_at_ms = forms.IntegerField(min_value=0, max_value=10**15)
    known = forms.JSONField(required=False)

    def clean_known(self) -> list[Any]:
        known = self.cleaned_data["known"]
        return known if isinstance(known, list) else []


@never_cache
def draft_list(request: HttpRequest) -> HttpResponse:
    rows: Any = _editor(request).drafts.values("key", "title", "typed_at_ms")
    return JsonResponse({"drafts": list(rows)})


@never_cache
@require_http_methods(["GET", "POST", "DELETE"])
def draft(request: HttpRequest, key: UUID) -> HttpResponse:
    actor, form = _editor(request), DraftForm(request.POST)
    if request.method == "GET":
        return HttpResponse(get_object_or_404(actor.drafts, key=key).content, "application/json")
    if request.method == "DELETE":
        drafts.discard_draft(actor=actor, key=key)
    elif not form.is_valid():
        return JsonResponse({"code": "invalid", "errors": form.errors}, status=400)
    else:
        try:
            values: Any = form.cleaned_data | {"content": json.dumps(form.cleaned_data["content"])}
            drafts.save_draft(actor=actor, key=key, **values)
        except Refused as refusal:
            survey = drafts.saved_as(actor, key)
            reply = {"code": refusal.findings[0].code, "url": survey and survey.get_absolute_url()}
            return JsonResponse(reply, status=409)
    return HttpResponse(status=204)


def blank_field_sheet(request: HttpRequest) -> HttpResponse:
    def labels(model: Any, *names: str) -> list[tuple[str, list[str]]]:
        fields = [model._meta.get_field(name) for name in names]
        return [(f.verbose_name, [label for _, label in f.choices or []]) for f in fields]

    sections = {
        "Method and gear": labels(Survey, "method", "strategy", *Survey.GEAR, "crew"),
        "Extent and habitat": labels(Survey, *Survey.EXTENT, *Survey.HABITAT),
    }
    context = {"sections": sections, "catch_rows": range(9), "fish_rows": range(30)}
    return render(request, "surveys/field_sheet.html", context)
