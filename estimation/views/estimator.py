from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from estimation.comparison import compare
from estimation.services import choose_estimator, estimators_for
from fisheries_site.accounts.access import actor_of, require
from fisheries_site.accounts.roles import Action
from fisheries_site.findings import Refused
from fisheries_site.pages import show_refusal
from surveys.views.editing import visible_survey


class EstimatorForm(forms.Form):
    use_required_attribute = False

    estimator = forms.ChoiceField()
    reason = forms.CharField(
        widget=forms.Textarea({"rows": 3}),
        required=False,
        help_text="It is shown with the survey, beside your name",
    )


def change(request: HttpRequest, pk: int) -> HttpResponse:
    actor, survey = actor_of(request), visible_survey(request, pk)
    require(actor, Action.EDIT)
    latest = survey.estimator_choices.last()
    form = EstimatorForm(request.POST or None, initial={"estimator": latest and latest.estimator})
    options = [(option.name, option.label) for option in estimators_for(survey)]
    form.fields["estimator"].choices = options  # type: ignore[attr-defined]
    if form.is_valid():
        try:
            choose_estimator(actor=actor, survey=survey, **form.cleaned_data)
        except Refused as refusal:
            show_refusal(form, refusal)
        else:
            messages.success(request, "The estimator has been changed.")
            return redirect(survey)
    estimates = survey.estimates.select_related("species").order_by("species__name", "age_class")
    context = {
        "survey": survey,
        "form": form,
        "options": options,
        "comparison": compare(list(estimates)),
    }
    return render(request, "estimation/estimator.html", context)
