from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.text import capfirst

from classification.dashboards.filters import KEPT
from classification.dashboards.links import Links
from classification.models import Result
from classification.views.lists import summarise
from estimation.comparison import compare
from fisheries_site.pages import page_of
from surveys.history import said
from surveys.models import Revision, Site, Survey
from surveys.records import SurveyRecord, at, load_record
from surveys.views.editing import visible_site, visible_survey


def _facts(row: Any, names: Iterable[str]) -> list[tuple[str, str]]:
    """Labels and values, with a blank for what was not recorded."""
    facts = []
    for name in names:
        field, value = row._meta.get_field(name), getattr(row, name)
        if isinstance(value, int | float | list):
            value = said(value)
        elif field.choices:
            value = dict(field.choices).get(value)
        facts.append((capfirst(field.verbose_name), value or ""))
    return facts


def _reading_order(result: Result) -> tuple[Any, ...]:
    return not result.in_shares, not result.grade, not result.scheme_id, _group_order(result)


def _as_recorded(record: SurveyRecord) -> list[dict[str, Any]]:
    """A row for each catch, and for whatever else was recorded pass by pass."""

    def row(label: Any, values: Sequence[float | None], catch: Any = None) -> dict[str, Any]:
        cells = [at(values, index) for index in range(len(record.durations_s))]
        return {"label": label, "cells": cells, "catch": catch}

    rows = []
    for catch in record.catches:
        rows.append(row(catch.group, catch.counts, catch))
        if catch.has_marks:
            rows += [row("Newly marked", catch.newly_marked), row("Recaptured", catch.recaptured)]
    minutes = [duration_s and round(duration_s / 60, 1) for duration_s in record.durations_s]
    measures = {"Minutes fished": minutes, "Effort": record.efforts}
    return rows + [row(label, values) for label, values in measures.items() if any(values)]


def _links(request: HttpRequest, site: Site) -> Links:
    """Back up to the dashboards, with the filters that led here."""
    return Links({name: request.GET[name] for name in KEPT if request.GET.get(name)}, site)


def survey(request: HttpRequest, pk: int) -> HttpResponse:
    survey = visible_survey(request, pk)
    record = load_record(survey)
    results = sorted(Result.objects.filter(estimate__survey=survey).in_full(), key=_reading_order)
    featured = [r for r in results if r.in_shares and (r.grade or r.minimum_grade)]
    revisions = Revision.about(survey).select_related("actor").defer("content")
    readings = [field for name, field in Survey.READINGS.items() if survey.readings_of(name)]
    context = {
        "survey": survey,
        "record": record,
        "links": _links(request, survey.site),
        "groups": survey.group_results.select_related("species_group", "scheme").order_by(
            "species_group__name"
        ),
        "featured": featured,
        "others": [result for result in results if result not in featured],
        "recorded": _as_recorded(record),
        "sections": {
            "Method and extent": _facts(
                survey, ("method", "strategy", *Survey.EXTENT, "all_species_recorded", "survey_ref")
            ),
            "Habitat on the day": _facts(survey, (*Survey.HABITAT, *readings)),
            "Gear and crew": _facts(survey, (*Survey.GEAR, "crew")),
        },
        "comparison": compare([result.estimate for result in results]),
        "choices": survey.estimator_choices.select_related("actor"),
        "latest": revisions.last(),
        "returned": revisions.filter(change=Revision.Change.RETURNED).last(),
        "measured": [catch for catch in record.catches if catch.fish],
        "attachments": survey.attachments.defer("content"),
    }
    return render(request, "classification/survey.html", context)


def site(request: HttpRequest, pk: int) -> HttpResponse:
    site = visible_site(request, pk)
    page = page_of(request, site.surveys.all(), 100)
    results = Result.objects.filter(estimate__survey__in=list(page), in_shares=True).in_full()
    histories = defaultdict(list)
    for result in sorted(results.order_by("-estimate__survey__date"), key=_group_order):
        histories[str(result.estimate)].append(result)
    context = {
        "site": site,
        "links": _links(request, site),
        "facts": _facts(
            site, (name for name in Site.OBSERVED if name != "name" and "notes" not in name)
        ),
        "page": page,
        "rows": summarise(list(page)),
        "histories": sorted(histories.items(), key=lambda item: not any(r.scheme for r in item[1])),
    }
    return render(request, "classification/site.html", context)


def _group_order(result: Result) -> tuple[str, str]:
    return result.estimate.species.name, result.estimate.age_class
