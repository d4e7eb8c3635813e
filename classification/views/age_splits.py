"""Imported catches that could not be split by age, or were split with nobody looking."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from classification.views.filtering import AGE_SPLITS, FilterBar
from estimation.models import AgeSplit, Estimate
from fisheries_site.pages import page_of
from surveys.vocabulary import AgeClass


def age_splits(request: HttpRequest) -> HttpResponse:
    bar = FilterBar(request, "q", "region", "year", "age_split")
    wanted = bar.cleaned_data.get("age_split") or AgeSplit.UNCLEAR
    estimates = Estimate.objects.filter(
        survey__in=bar.apply(age_split=""), age_split__in=AGE_SPLITS[wanted]
    ).exclude(age_class=AgeClass.OLDER)
    in_order = estimates.select_related("species", "survey__site__river", "survey__site__region")
    page = page_of(request, in_order.order_by("-survey__date", "pk"))
    context = {"bar": bar, "page": page, "wanted": wanted}
    return render(request, "classification/age_splits.html", context)
