"""Class boundaries, and the groups of species that some are for."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from classification.models import BOUNDARIES, GRADES, Measure, Scheme, SpeciesGroup
from classification.schemes import services
from classification.schemes.deriving import fifths_of
from classification.schemes.forms import BoundariesForm, GroupForm
from classification.subjects import Subject, Subjects
from estimation.models import Calibration
from fisheries_site.accounts.access import actor_of, can, require
from fisheries_site.accounts.models import Region
from fisheries_site.accounts.roles import Action
from fisheries_site.findings import Refused
from fisheries_site.jobs.models import Job
from fisheries_site.pages import show_refusal
from surveys.selection import only_simulated


def _is_about_demonstration(request: HttpRequest) -> bool:
    return "simulated" in request.GET or only_simulated(actor_of(request))


def sources(request: HttpRequest) -> HttpResponse:
    context = {
        "subjects": Subjects().by_code(_is_about_demonstration(request)).values(),
        "calibrations": Calibration.objects.filter(published=True).order_by("pk"),
    }
    return render(request, "classification/schemes/sources.html", context)


def of_subject(request: HttpRequest, code: str) -> HttpResponse:
    """Its schemes so far, and the two ways to make another."""
    actor, simulated = actor_of(request), _is_about_demonstration(request)
    if not (subject := Subjects().by_code(simulated).get(code)):
        raise Http404
    simulated = simulated and not subject.fish
    typed = request.POST if "source" in request.POST else None
    form = BoundariesForm(typed, by_density_only=bool(subject.fish))
    if request.method == "POST":
        require(actor, Action.PUBLISH)
        try:
            if scheme := _make(request, subject, form, simulated):
                return redirect(services.queue_publishing(actor=actor, scheme=scheme, dry_run=True))
        except Refused as refusal:
            if form.is_bound:
                show_refusal(form, refusal)
            else:
                messages.error(request, str(refusal))
    measures = [Measure.DENSITY] if subject.fish else list(Measure)
    own = subject.fish._asdict() if subject.fish else {"species_group": subject.species_group}
    context = {
        "subject": subject,
        "form": form,
        "simulated": simulated,
        "schemes": Scheme.objects.filter(**own).order_by("-pk")[:50],
        "fifths": [
            fifths_of(subject, m, simulated=simulated)
            for m in measures
            if can(actor, Action.PUBLISH)
        ],
    }
    return render(request, "classification/schemes/subject.html", context)


def _make(
    request: HttpRequest, subject: Subject, form: BoundariesForm, simulated: bool
) -> Scheme | None:
    actor = actor_of(request)
    if not form.is_bound:
        measure = (
            Measure.BIOMASS if request.POST.get("derive") == Measure.BIOMASS else Measure.DENSITY
        )
        return services.derive_scheme(
            actor=actor, subject=subject, measure=measure.value, simulated=simulated
        )
    if not form.is_valid():
        return None
    values = dict(form.cleaned_data)
    boundaries = [values.pop(name) for name in BOUNDARIES]
    return services.enter_scheme(
        actor=actor, subject=subject, boundaries=boundaries, simulated=simulated, **values
    )


@require_POST
def publish(request: HttpRequest, pk: int) -> HttpResponse:
    """It is first run as a count of what it would change."""
    scheme, dry_run = get_object_or_404(Scheme, pk=pk), "confirmed" not in request.POST
    try:
        return redirect(
            services.queue_publishing(actor=actor_of(request), scheme=scheme, dry_run=dry_run)
        )
    except Refused as refusal:
        messages.error(request, str(refusal))
        return redirect("schemes-of", scheme.code)


def report(request: HttpRequest, pk: int) -> HttpResponse:
    kinds = ("scheme", "scheme_preview", "species_group", "rebuild")
    job = get_object_or_404(Job.objects.visible_to(actor_of(request)), pk=pk, kind__in=kinds)
    if not job.is_finished:
        return redirect(job)
    scheme = Scheme.objects.filter(pk=job.arguments.get("scheme_id")).first()
    labels = [*GRADES, "None"]
    context = {
        "job": job,
        "scheme": scheme,
        "about": scheme or SpeciesGroup.objects.filter(pk=job.arguments.get("group_id")).first(),
        "region": scheme and scheme.simulated and Region.objects.filter(simulated=True).first(),
        "grades": labels,
        "moves": list(zip(labels, job.report.get("moves", []), strict=False)),
    }
    return render(request, "classification/schemes/report.html", context)


def edit_group(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    require(actor := actor_of(request), Action.PUBLISH)
    group = get_object_or_404(SpeciesGroup, pk=pk) if pk else SpeciesGroup()
    initial = {name: getattr(group, name) for name in ("name", "source", "version")}
    form = GroupForm(
        request.POST or None, initial=initial | {"members": group.members.all() if pk else []}
    )
    if form.is_valid():
        values = dict(form.cleaned_data)
        group.name, group.source = values.pop("name"), values.pop("source")
        try:
            job = services.save_group(actor=actor, group=group, **values)
        except Refused as refusal:
            show_refusal(form, refusal)
        else:
            messages.success(request, f"{group} has been saved.")
            return redirect(job or group)
    return render(request, "classification/schemes/group_form.html", {"form": form, "group": group})


def delete_group(request: HttpRequest, pk: int) -> HttpResponse:
    require(actor := actor_of(request), Action.PUBLISH)
    group = get_object_or_404(SpeciesGroup, pk=pk)
    if request.method == "POST":
        services.delete_group(actor=actor, group=group)
        messages.success(request, f"{group} has been deleted.")
        return redirect("sources")
    warning = "Its schemes and grades go with it, for good. No survey is changed."
    return render(
        request, "confirm_deletion.html", {"noun": "group", "thing": group, "warning": warning}
    )
