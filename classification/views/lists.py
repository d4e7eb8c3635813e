from collections import defaultdict
from typing import Any

from django.db.models import Count, OuterRef, Q, Subquery, Sum
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render

from classification.downloads import content_of, sites_for
from classification.models import GroupResult, Result
from classification.views.filtering import FilterBar
from estimation.models import AgeSplit, Estimate
from fisheries_site.downloads import download
from fisheries_site.pages import page_of
from surveys.models import Catch, Pass, PassCount, Site, Survey

MOST_COUNTED = 500
SURVEY_FILTERS = ("q", "region", "year", "method", "state", "site")


def summarise(surveys: list[Survey]) -> list[dict[str, Any]]:
    """What a list shows of each survey, in a fixed number of queries."""
    graded: dict[int, list[tuple[str, Result | GroupResult]]] = defaultdict(list)
    has_some = ~Q(grade="") | ~Q(minimum_grade="")
    results = Result.objects.filter(estimate__survey__in=surveys, in_shares=True)
    results = results.filter(has_some).select_related("estimate__species", "scheme")
    for result in results.order_by("estimate__species__name", "estimate__age_class"):
        graded[result.estimate.survey_id].append((str(result.estimate), result))
    groups = GroupResult.objects.filter(has_some, survey__in=surveys)
    for group in groups.select_related("species_group", "scheme").order_by("species_group__name"):
        graded[group.survey_id].append((str(group), group))
    passes = Pass.objects.filter(survey__in=surveys).values_list("survey").order_by()
    counts = PassCount.objects.filter(catch__survey__in=surveys).values_list("catch__survey")
    pass_counts, fish = dict(passes.annotate(Count("pk"))), dict(counts.annotate(Sum("count")))
    banded = Catch.objects.filter(survey__in=surveys, counts=None).values_list("survey", flat=True)
    return [
        {
            "survey": survey,
            "passes": pass_counts.get(survey.pk, 0),
            "fish": fish.get(survey.pk, 0),
            "uncounted": survey.pk in banded,
            "results": graded[survey.pk],
        }
        for survey in surveys
    ]


def surveys(request: HttpRequest) -> HttpResponse:
    bar = FilterBar(request, *SURVEY_FILTERS)
    page = page_of(request, bar.apply().select_related("site__river", "site__region"))
    context = {"bar": bar, "page": page, "rows": summarise(list(page))}
    unclear = Estimate.objects.filter(age_split=AgeSplit.UNCLEAR, survey__in=bar.apply())
    context |= {"unclear_splits": unclear[: MOST_COUNTED + 1].count(), "most_counted": MOST_COUNTED}
    return render(request, "classification/surveys.html", context)


def sites(request: HttpRequest) -> HttpResponse:
    bar = FilterBar(request, "q", "region")
    page = page_of(request, bar.apply(Site).select_related("river", "region"))
    listed = list(page)
    own = Survey.objects.filter(site=OuterRef("pk"))
    visited = Site.objects.filter(pk__in=[site.pk for site in listed]).annotate(
        latest=Subquery(own.values("pk")[:1]), visits=Count("surveys")
    )
    figures = {pk: rest for pk, *rest in visited.values_list("pk", "latest", "visits")}
    latest = Survey.objects.filter(pk__in=[survey_id for survey_id, _ in figures.values()])
    summaries = {row["survey"].site_id: row for row in summarise(list(latest))}
    rows = [
        {"site": site, "visits": figures[site.pk][1], **summaries.get(site.pk, {})}
        for site in listed
    ]
    return render(request, "classification/sites.html", {"bar": bar, "page": page, "rows": rows})


def export(request: HttpRequest, filename: str) -> HttpResponseBase:
    bar = FilterBar(request, *SURVEY_FILTERS, "age_split")
    if bar.errors:
        return surveys(request)
    chosen = bar.apply()
    places = sites_for(chosen, bar.apply(Site), bar.chosen)
    return download(content_of(filename, chosen, places), filename)
