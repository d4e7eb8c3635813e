"""Approving and returning surveys, reading history, and putting mistakes right."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from fisheries_site.accounts.access import actor_of, require
from fisheries_site.accounts.roles import Action
from fisheries_site.findings import Refused
from fisheries_site.pages import page_of, show_refusal
from surveys.history import changes_of
from surveys.models import Site, Survey
from surveys.selection import select
from surveys.services import repairs, review
from surveys.services.surveys import approve_survey
from surveys.site_list import SITES_OFFERED, describe
from surveys.views.editing import visible_site, visible_survey


@require_POST
def approve(request: HttpRequest, pk: int, version: int) -> HttpResponse:
    survey = visible_survey(request, pk)
    try:
        approve_survey(actor=actor_of(request), survey=survey, version=version)
        messages.success(request, "The survey has been approved.")
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect(survey)


class ReturnForm(forms.Form):
    comment = forms.CharField(
        label="What needs correcting", widget=forms.Textarea({"rows": 4}), required=False
    )


def send_back(request: HttpRequest, pk: int, version: int) -> HttpResponse:
    actor, survey, form = (
        actor_of(request),
        visible_survey(request, pk),
        ReturnForm(request.POST or None),
    )
    require(actor, Action.APPROVE)
    if form.is_valid():
        try:
            review.return_survey(actor=actor, survey=survey, version=version, **form.cleaned_data)
        except Refused as refusal:
            show_refusal(form, refusal)
        else:
            messages.success(request, "The survey has been returned.")
            return redirect(survey)
    return render(request, "surveys/return.html", {"form": form, "survey": survey})


def _history(request: HttpRequest, record: Site | Survey) -> HttpResponse:
    page = page_of(request, list(changes_of(record))[::-1], 20)
    return render(request, "surveys/history.html", {"record": record, "page": page})


def survey_history(request: HttpRequest, pk: int) -> HttpResponse:
    return _history(request, visible_survey(request, pk))


def site_history(request: HttpRequest, pk: int) -> HttpResponse:
    return _history(request, visible_site(request, pk))


def deleted(request: HttpRequest) -> HttpResponse:
    rows = repairs.deletions(actor_of(request)).select_related("actor", "region").defer("content")
    return render(request, "surveys/deleted.html", {"page": page_of(request, rows)})


@require_POST
def restore(request: HttpRequest, pk: int) -> HttpResponse:
    actor = actor_of(request)
    if survey := Survey.objects.editable_by(actor).filter(pk=pk).first():
        return redirect(survey)  # as after a double click
    deletion = get_object_or_404(repairs.deletions(actor), subject_id=pk)
    try:
        survey = repairs.restore_survey(actor=actor, deletion=deletion)
    except Refused as refusal:
        messages.error(request, f"{deletion.comment} was not restored. {refusal}")
        return redirect("surveys-deleted")
    messages.success(request, "The survey has been restored.")
    return redirect(survey)


class MergeForm(forms.Form):
    use_required_attribute = False

    into = forms.ModelChoiceField(
        Site.objects.none(), label="The site to keep", error_messages={"required": "Choose a site."}
    )


def merge(request: HttpRequest, pk: int) -> HttpResponse:
    actor, site, form = (
        actor_of(request),
        visible_site(request, pk),
        MergeForm(request.POST or None),
    )
    require(actor, Action.EDIT)
    search = request.GET.get("q", site.river_name).replace("\0", "")[:200]
    filters = {"simulated": site.region.simulated}
    form.fields["into"].queryset = select(Site.objects, actor, filters)  # type: ignore[attr-defined]
    found = select(Site.objects, actor, {**filters, "q": search}).exclude(pk=pk)
    offered = found.select_related("river", "region")[:SITES_OFFERED]
    form.fields["into"].widget.choices = [
        ("", "Choose a site"),
        *((s.pk, describe(s)) for s in offered),
    ]
    if form.is_valid():
        try:
            kept = repairs.merge_sites(actor=actor, duplicate=site, **form.cleaned_data)
        except Refused as refusal:
            show_refusal(form, refusal)
        else:
            messages.success(request, f"{site} has been merged into this site.")
            return redirect(kept)
    return render(request, "surveys/merge.html", {"form": form, "site": site, "search": search})
