"""Choosing what a population model is fitted to, and how."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from estimation.dynamics.options import PROCESSES, Options
from estimation.modelling import results, services
from estimation.modelling.forms import OptionsForm, PlaceForm, SitesForm, UploadForm
from estimation.modelling.gathering import Selection
from estimation.models import DynamicsData
from fisheries_site.accounts.access import actor_of, require
from fisheries_site.accounts.roles import Action
from fisheries_site.findings import Refused
from fisheries_site.pages import show_refusal


def _data(request: HttpRequest, pk: int) -> DynamicsData:
    return get_object_or_404(DynamicsData.objects.visible_to(actor_of(request)), pk=pk)


def choose(request: HttpRequest) -> HttpResponse:
    require(actor := actor_of(request), Action.MODEL)
    place = PlaceForm(request.GET or None, actor=actor)
    form = None
    if place.is_valid():
        form = SitesForm(request.POST if request.method == "POST" else None, place=place)
    if form and form.is_valid():
        try:
            data = services.from_surveys(actor, form.selection())
            return redirect(services.keep_data(actor=actor, data=data))
        except Refused as refusal:
            show_refusal(form, refusal)
    context = {"place": place, "form": form, "most": services.MAX_SITES}
    return render(request, "estimation/dynamics/choose.html", context)


def upload(request: HttpRequest) -> HttpResponse:
    require(actor := actor_of(request), Action.MODEL)
    form = UploadForm(request.POST or None, request.FILES or None, actor=actor)
    if form.is_valid():
        title, region = form.cleaned_data["title"], form.cleaned_data["region"]
        data = services.from_upload(actor, title, form.observations, region)
        return redirect(services.keep_data(actor=actor, data=data))
    return render(request, "estimation/dynamics/upload.html", {"form": form})


def review(request: HttpRequest, pk: int) -> HttpResponse:
    """What each year holds, and the choices for a fit."""
    data, like = _data(request, pk), request.GET.get("like", "")
    if request.method == "POST":
        require(actor_of(request), Action.MODEL)
    fits = data.fits.filter(pk=int(like) if like.isdecimal() and len(like) < 16 else 0)
    earlier = fits.values_list("options", flat=True).first()
    options = Options(**earlier) if earlier else Options().settled(data.observations)
    form = OptionsForm(request.POST or None, options=options)
    if form.is_valid():
        try:
            fit = services.queue_fit(actor=actor_of(request), data=data, options=form.options)
            return redirect(fit.job)
        except Refused as refusal:
            show_refusal(form, refusal)
    context = {
        "data": data,
        "form": form,
        "is_open": bool(earlier or form.errors),
        "is_out_of_date": services.is_out_of_date(data),
        "covariate_fields": [form[f"{process}_covariates"] for process in PROCESSES],
    }
    return render(request, "estimation/dynamics/data.html", context)


@require_POST
def again(request: HttpRequest, pk: int) -> HttpResponse:
    """The same choice of surveys, as they are now."""
    actor, old = actor_of(request), _data(request, pk)
    if not old.selection:
        raise Http404
    try:
        data = services.from_surveys(actor, Selection(**old.selection))
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("dynamics-choose")
    return redirect(services.keep_data(actor=actor, data=data))


def csv(request: HttpRequest, pk: int, name: str) -> HttpResponseBase:
    if name not in results.DATA_TABLES:
        raise Http404
    return results.data_as_csv(_data(request, pk), name)
