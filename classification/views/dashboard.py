from django import forms
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from classification import shares
from classification.models import Result, Scheme
from classification.views.filtering import FilterBar
from estimation.models import Calibration
from fisheries_site.accounts.models import Region
from surveys.records import Group
from surveys.vocabulary import State


def group_code(group: Group) -> str:
    return f"{group.species.pk}-{group.age_class}"


def dashboard(request: HttpRequest) -> HttpResponse:
    bar = FilterBar(request, "region", "year", "counting", any_year="Latest")
    counted = [State.APPROVED] if bar.chosen.get("counting") else [State.SUBMITTED, State.APPROVED]
    year, schemes = bar.chosen.get("year"), Scheme.objects.current()
    history = shares.visits(
        bar.apply(Result, year=None).filter(estimate__survey__state__in=counted), schemes
    )
    period = {
        group: [visit for visit in visits if year in (None, visit.year)]
        for group, visits in history.items()
    }
    by_group = {group: shares.tally(visits, group) for group, visits in period.items()}
    totals = (
        bar.apply()
        .filter(state__in=counted)
        .aggregate(surveys=Count("pk"), sites=Count("site", distinct=True))
    )
    context = {
        "bar": bar,
        "year": year,
        **totals,
        "returned": bar.apply().filter(state=State.RETURNED).count(),
    }
    if schemes:
        codes = {group_code(group): group for group in schemes}
        fullest = max(by_group, key=lambda group: by_group[group].graded_sites)
        group = codes.get(request.GET.get("group", ""), fullest)
        bar.fields["group"] = forms.ChoiceField(choices=[(c, str(g)) for c, g in codes.items()])
        bar.data = {**request.GET.dict(), "group": group_code(group)}
        regions = Region.objects.in_bulk()
        by_region = shares.tallies_by(lambda visit: regions[visit.region_id].name, period[group])
        by_year = shares.tallies_by(lambda visit: str(visit.year), history[group])
        headline = by_group[group]
        context |= {
            "scheme": schemes[group],
            "headline": headline,
            "classes": zip(headline.counts, schemes[group].class_ranges(), strict=True),
            "unrecorded": totals["sites"] - headline.graded_sites - headline.ungraded_sites,
            "by_group": by_group.values(),
            "by_region": sorted(by_region, key=lambda tally: tally.label),
            "by_region_title": f"{group} by region",
            "by_year": by_year[::-1],
            "by_year_title": f"{group} by year",
        }
    return render(request, "classification/dashboard.html", context)


def sources(request: HttpRequest) -> HttpResponse:
    context = {
        "schemes": Scheme.objects.current().values(),
        "calibrations": Calibration.objects.filter(published=True).order_by("pk"),
    }
    return render(request, "classification/sources.html", context)
