"""Length-weight relations: the list, and fitting or entering one."""

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from estimation import weights
from estimation.models import LengthWeight
from fisheries_site.accounts.access import actor_of, require
from fisheries_site.accounts.models import User
from fisheries_site.accounts.roles import Action
from fisheries_site.findings import Refused
from fisheries_site.jobs.models import Job
from fisheries_site.jobs.services import queue_job
from fisheries_site.pages import show_refusal
from surveys.forms.fields import TypedField
from surveys.models import Species
from surveys.numbers import parse_number


class FitForm(forms.Form):
    use_required_attribute = False

    species = forms.ModelChoiceField(Species.objects.all(), empty_label="Choose a species")

    def publish(self, actor: User) -> LengthWeight:
        return weights.fit_relation(actor=actor, species=self.cleaned_data["species"])


class EnterForm(FitForm):
    a = TypedField(parse_number, label="a", required=True)
    b = TypedField(parse_number, label="b", required=True)
    unit = forms.TypedChoiceField(
        label="Its length is in", coerce=int, choices=[(1, "Millimetres"), (10, "Centimetres")]
    )
    source = forms.CharField(max_length=300, help_text="Author, year, and the kind of length")

    def publish(self, actor: User) -> LengthWeight:
        values = dict(self.cleaned_data)
        values["a"] /= values.pop("unit") ** max(min(values["b"], 10), -10)
        return weights.enter_relation(actor=actor, **values)


def relations(request: HttpRequest) -> HttpResponse:
    actor, action = actor_of(request), request.POST.get("action")
    fit = FitForm(request.POST if action == "fit" else None, prefix="fit")
    enter = EnterForm(request.POST if action == "enter" else None, prefix="enter")
    if request.method == "POST":
        require(actor, Action.PUBLISH)
    for form in (fit, enter):
        if form.is_valid():
            try:
                with transaction.atomic():
                    relation = form.publish(actor)
                    arguments = {"species_id": relation.species_id}
                    job = queue_job(
                        actor=actor, kind="regrade", title=str(relation), arguments=arguments
                    )
                return redirect(job)
            except Refused as refusal:
                show_refusal(form, refusal)
    current = sorted(weights.current_relations().values(), key=str)
    return render(
        request,
        "classification/length_weight.html",
        {"relations": current, "fit": fit, "enter": enter},
    )


def regrade_report(request: HttpRequest, pk: int) -> HttpResponse:
    job = get_object_or_404(Job.objects.visible_to(actor_of(request)), pk=pk, kind="regrade")
    level = messages.SUCCESS if job.status == Job.Status.DONE else messages.ERROR
    messages.add_message(request, level, f"{job.title} has been published. {job.message}")
    return redirect("length-weight")
