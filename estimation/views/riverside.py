"""The riverside check, and the field card that does its job on paper."""

from typing import Any

from django import forms
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from estimation.answers.riverside import riverside_answer
from estimation.depletions import depletions_with_fish
from estimation.field_card import LEAST_SURVEYS, PASSES, field_card
from estimation.methods.riverside import PRECISION_CLASSES
from fisheries_site.accounts.access import actor_of
from fisheries_site.accounts.models import User
from fisheries_site.findings import Refused
from fisheries_site.pages import show_refusal
from surveys import limits
from surveys.checks import check_counts
from surveys.forms.fields import whole_field
from surveys.models import River, Species
from surveys.records import Group

TARGETS = [
    (rank, f"Class {rank}: SE within {most:.0%}") for rank, (most, _) in PRECISION_CLASSES.items()
]


class RiversideForm(forms.Form):
    """There is always one more box than the passes entered."""

    target = forms.TypedChoiceField(label="Precision wanted", choices=TARGETS, coerce=int)

    def __init__(self, data: Any) -> None:
        super().__init__({"target": "2", **data.dict()})
        numbers = range(1, limits.MAX_PASSES + 1)
        last = max((n for n in numbers if data.get(f"pass{n}", "").strip()), default=0)
        self.pass_names = [f"pass{n}" for n in numbers[: max(last + 1, 2)]]
        for number, name in enumerate(self.pass_names, 1):
            self.fields[name] = whole_field(f"Pass {number}")

    def passes(self) -> list[forms.BoundField]:
        return [self[name] for name in self.pass_names]

    def clean(self) -> None:
        counts = [self.cleaned_data.get(name) for name in self.pass_names]
        for finding in [] if self.errors else list(check_counts(counts, "")):
            self.add_error(self.pass_names[int(finding.field.strip("[]"))], finding.message)
        self.cleaned_data["catches"] = [count for count in counts if count is not None]


def riverside(request: HttpRequest) -> HttpResponse:
    form, answer = RiversideForm(request.GET), None
    if form.is_valid() and (catches := form.cleaned_data["catches"]):
        answer = riverside_answer(catches, form.cleaned_data["target"])
    return render(request, "estimation/riverside.html", {"form": form, "answer": answer})


class CardForm(forms.Form):
    subject = forms.ChoiceField(label="River and fish")
    passes = forms.TypedChoiceField(choices=[(n, str(n)) for n in PASSES], coerce=int, initial=3)

    def __init__(self, data: Any, *, actor: User) -> None:
        super().__init__(data)
        counted = (
            depletions_with_fish(actor)
            .exclude(survey__site__river=None)
            .values_list("survey__site__river", "species", "age_class")
            .order_by()
            .annotate(surveys=Count("pk"))
            .filter(surveys__gte=LEAST_SURVEYS)
        )
        rivers = River.objects.select_related("region").in_bulk({row[0] for row in counted})
        species = Species.objects.in_bulk()
        self.subjects = {
            f"{river}-{fish}-{age}": (rivers[river], Group(species[fish], age))
            for river, fish, age, _ in counted
        }
        options = [
            (code, f"{river} ({river.region}): {group}")
            for code, (river, group) in self.subjects.items()
        ]
        self.fields["subject"].choices = sorted(options, key=lambda option: option[1])  # type: ignore[attr-defined]


def card(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    form, fitted = CardForm(request.GET or None, actor=actor), None
    if form.is_valid():
        river, group = form.subjects[form.cleaned_data["subject"]]
        try:
            fitted = field_card(actor, river, group, form.cleaned_data["passes"])
        except Refused as refusal:
            show_refusal(form, refusal)
    return render(request, "estimation/field_card.html", {"form": form, "card": fitted})
