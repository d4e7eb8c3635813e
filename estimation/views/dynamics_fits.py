"""Reading, comparing and projecting population models."""

from collections import Counter
from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import messages
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from estimation.dynamics.outputs import TABLES
from estimation.dynamics.wording import projected
from estimation.modelling import results, services
from estimation.modelling.figures import Figures, option_facts, side_by_side
from estimation.modelling.forms import ScenarioForm
from estimation.models import DynamicsFit
from estimation.phrases import with_limits
from fisheries_site.accounts.access import actor_of
from fisheries_site.figures import grouped
from fisheries_site.findings import Refused
from fisheries_site.jobs.models import Job
from fisheries_site.pages import page_of, show_refusal

TABS = {
    "dynamics-fit": "Answer",
    "dynamics-lengths": "Lengths",
    "dynamics-ages": "Ages",
    "dynamics-checks": "Checks",
    "dynamics-what-if": "What if",
}


def _fit(request: HttpRequest, pk: int) -> DynamicsFit:
    return get_object_or_404(DynamicsFit.objects.visible_to(actor_of(request)), pk=pk)


def _whole(request: HttpRequest, name: str, among: Any, default: int) -> int:
    return next((value for value in among if str(value) == request.GET.get(name)), default)


def listing(request: HttpRequest) -> HttpResponse:
    fits, text = DynamicsFit.objects.visible_to(actor_of(request)), request.GET.get("q", "")
    for word in text.replace("\0", "").split()[:10]:
        fits = fits.filter(Q(data__title__icontains=word) | Q(data__region__name__icontains=word))
    context = {"page": page_of(request, fits.order_by("-pk"), 25), "q": text}
    return render(request, "estimation/dynamics/list.html", context)


@require_POST
def fit_every_river(request: HttpRequest) -> HttpResponse:
    return redirect(services.queue_every_river(actor=actor_of(request)))


def report(request: HttpRequest, pk: int) -> HttpResponse:
    """Where a finished job leads."""
    jobs = Job.objects.visible_to(actor_of(request)).filter(kind__startswith="dynamics")
    if not (job := get_object_or_404(jobs, pk=pk)).is_finished:
        return redirect(job)
    if fit := DynamicsFit.objects.filter(job=job).only("pk").first():
        return redirect(fit)
    messages.info(request, "That fit has been deleted." if job.kind == "dynamics" else job.message)
    return redirect("dynamics")


def _page(view: Callable[[HttpRequest, Figures], Any]) -> Callable[..., HttpResponseBase]:
    """One of a fit's pages, whose template has the view's name."""

    @wraps(view)
    def page(request: HttpRequest, pk: int) -> HttpResponseBase:
        actor, fit = actor_of(request), _fit(request, pk)
        context = {"fit": fit, "tabs": TABS, "can_delete": services.can_delete(actor, fit)}
        if not fit.summary:
            if not fit.job.is_finished and fit.job.owner_id == actor.pk:
                return redirect(fit.job)
            return render(request, "estimation/dynamics/unfinished.html", context)
        own = view(request, figures := Figures(fit))
        if isinstance(own, HttpResponseBase):
            return own
        context |= {"figures": figures, **own}
        return render(request, f"estimation/dynamics/{view.__name__}.html", context)

    return page


@_page
def answer(request: HttpRequest, figures: Figures) -> dict[str, Any]:
    age = _whole(request, "age", range(figures.plus_age), 0)
    covariates = [
        row | {"change": with_limits({k: row[k] - 1 for k in row if "factor" in k}, "factor")}
        for row in figures.table("covariates")
    ]
    return {
        "age": age,
        "ages": range(figures.plus_age),
        "recruitment": figures.recruitment(age),
        "covariates": covariates,
        "is_out_of_date": services.is_out_of_date(figures.fit.data),
    }


@_page
def lengths(request: HttpRequest, figures: Figures) -> dict[str, Any]:
    return {"check": next(row for row in figures.table("checks") if row["part"] == "Lengths")}


@_page
def ages(request: HttpRequest, figures: Figures) -> dict[str, Any]:
    misread = list(results.table(figures.fit, "misreadings"))
    years = [row["year"] for row in figures.years if row["read"]]
    worst = Counter(row["year"] for row in misread).most_common(1)
    year = _whole(request, "year", years, worst[0][0] if worst else years[-1])
    matrix = grouped(figures.table("reading_matrix"), "age")
    return {
        "year": year,
        "years": years,
        "readings": figures.readings(year),
        "page": page_of(request, misread, 25),
        "header": ["True age", *(f"Read as {figures.age_name(age)}" for age in matrix)],
        "matrix": [
            [
                figures.age_name(age),
                *(f"{r['probability']:.0%}" if r["assumed"] else "" for r in own),
            ]
            for age, own in matrix.items()
        ],
    }


@_page
def checks(request: HttpRequest, figures: Figures) -> dict[str, Any]:
    facts = option_facts(figures.fit.options)
    return {"checks": figures.table("checks"), "facts": facts, "downloads": TABLES}


@_page
def what_if(request: HttpRequest, figures: Figures) -> Any:
    form, fit = ScenarioForm({"years": "10"} | request.GET.dict()), figures.fit
    if not form.is_valid():
        return {"form": form}
    try:
        rows = results.projection(fit, **(arguments := form.arguments()))
    except Refused as refusal:
        show_refusal(form, refusal)
        return {"form": form}
    if "csv" in request.GET:
        factors = {f"{name}_factor": by for name, by in arguments.items() if name != "years"}
        return results.as_csv(fit, "projection", [row | factors for row in rows])
    is_changed = any(by != 1 for name, by in arguments.items() if name != "years")
    chart = figures.projection(rows, is_changed)
    return {"form": form, "chart": chart, "sentence": projected(rows, is_changed)}


def csv(request: HttpRequest, pk: int, name: str) -> HttpResponseBase:
    if name not in TABLES or not (fit := _fit(request, pk)).summary:
        raise Http404
    return results.as_csv(fit, name, results.table(fit, name))


def compare(request: HttpRequest) -> HttpResponse:
    ids = [int(text) for text in request.GET.getlist("id") if text.isdecimal() and len(text) < 16]
    found = DynamicsFit.objects.visible_to(actor_of(request)).filter(pk__in=ids[:3])
    fits = [fit for fit in found.order_by("pk") if fit.summary]
    if len(fits) != 2:
        messages.error(request, "Tick two finished fits to compare them.")
        return redirect("dynamics")
    first, second = fits
    context = {
        "fits": fits,
        "charts": side_by_side(fits),
        "settings": [
            (label, one, other)
            for (label, one), (_, other) in zip(
                *(option_facts(f.options) for f in fits), strict=True
            )
        ],
        "same_data": first.data.fingerprint == second.data.fingerprint,
    }
    return render(request, "estimation/dynamics/compare.html", context)


@require_POST
def repeat(request: HttpRequest, pk: int) -> HttpResponse:
    return redirect(services.repeat_fit(actor=actor_of(request), fit=_fit(request, pk)).job)


def delete(request: HttpRequest, pk: int) -> HttpResponse:
    fit = _fit(request, pk)
    if request.method != "POST":
        return render(request, "confirm_deletion.html", {"thing": fit, "noun": "fit"})
    services.delete_fit(actor=actor_of(request), fit=fit)
    messages.success(request, "The fit has been deleted.")
    return redirect("dynamics")
