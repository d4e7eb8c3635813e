"""The dashboards of any place, from all the user's regions down to a site."""

import gzip
from collections import defaultdict
from typing import Any

import numpy as np
from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.vary import vary_on_headers

from classification.dashboards import figures, river, shares, tables
from classification.dashboards.filters import DashboardFilters
from classification.dashboards.links import Links
from classification.dashboards.listing import Listing
from classification.dashboards.losses import losses
from classification.dashboards.scope import Scope, years_of
from classification.dashboards.summary import Summary
from classification.histories import NONE
from classification.templatetags.charts import classes
from fisheries_site.accounts.access import actor_of
from fisheries_site.downloads import download
from fisheries_site.excel import table_bytes
from fisheries_site.pages import page_of
from surveys.models import Reach, River, Site

LEADING, IN_REPORT, GRID_YEARS, MOST_PLOTTED = 5, 10, 25, 2_000
ATTENTION = ("falls", "losses", "overdue", "doubtful")


class Board:
    """What every dashboard shares."""

    def __init__(self, request: HttpRequest) -> None:
        self.request, self.filters = request, DashboardFilters(request.GET, actor_of(request))
        self.scope = self.filters.scope
        self.summary = Summary(self.scope)

    @property
    def links(self) -> Links:
        filters = self.filters
        return Links(filters.kept(), self.scope.place, filters.cleaned_data.get("reach"))

    def query_for(self, scope: Scope) -> str:
        """That of this place, with other fish or years."""
        other = {
            "group": scope.subject.code,
            "year_from": scope.first_year,
            "year_to": scope.last_year,
        }
        return Links(self.filters.kept() | other, scope.place).here

    def show(self, name: str, context: dict[str, Any]) -> HttpResponse:
        filters, place = self.filters, self.scope.place
        shared = {
            "bar": filters.for_display(),
            "scope": self.scope,
            "scheme": self.scope.scheme,
            "summary": self.summary,
            "links": self.links,
            "kind": type(place).__name__.lower() if place else "",
            "has_course": isinstance(place, River | Reach),
            "has_surveys": bool(len(self.scope.surveys)),
            "tiles": {"url": settings.MAP_TILE_URL, "credit": settings.MAP_TILE_CREDIT},
        }
        return render(self.request, f"classification/dashboards/{name}.html", shared | context)


def _by_year(scope: Scope) -> dict[str, Any]:
    years = shares.by_year(scope)
    return {"by_year": years, "years_chart": figures.shares_by_year(years, scope.letters)}


def _worst_first(scope: Scope) -> Listing:
    records = scope.standings
    keys = (records["reason"], -records["minimum"], -records["grade"], np.isnan(records["density"]))
    order = np.lexsort((-records["density"], *keys[:3], keys[3] & (records["grade"] == NONE)))
    return Listing(scope, records).in_order(order)


def dashboard(request: HttpRequest) -> HttpResponse:
    board = Board(request)
    scope = board.scope
    if isinstance(scope.place, Site):
        chart = figures.over_years(list(river.site_years(scope)))
        page = page_of(request, Listing(scope, scope.by_survey))
        standing: dict[str, Any] = next(iter(Listing(scope, scope.standings)), {})
        chances = [
            row | {"chance": standing.get(f"p_{row['grade'].lower()}")}
            for row in classes(board.summary.tally, scope.scheme)
        ]
        return board.show(
            "site", {"chart": chart, "page": page, "standing": standing, "chances": chances}
        )
    context = {
        **_by_year(scope),
        "within": shares.kind_within(scope),
        "page": page_of(request, shares.by_place(scope), 20),
        "falls": board.summary.changes.falls[:LEADING],
    }
    if isinstance(scope.place, River | Reach):
        context["sites"] = _worst_first(scope)[: 2 * IN_REPORT]
    return board.show("overview", context)


def groups(request: HttpRequest) -> HttpResponse:
    board = Board(request)
    return board.show("groups", {"by_group": shares.by_subject(board.scope)})


def map_page(request: HttpRequest) -> HttpResponse:
    board = Board(request)
    return board.show("map", {"page": page_of(request, _worst_first(board.scope))})


@vary_on_headers("Accept-Encoding")
def map_points(request: HttpRequest) -> HttpResponse:
    points = figures.map_points(Board(request).scope)
    reply = JsonResponse(points, json_dumps_params={"separators": (",", ":")})
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        # Django's own level takes longer than all the rest, for a fifth fewer bytes.
        reply.content, reply["Content-Encoding"] = gzip.compress(reply.content, 1), "gzip"
    return reply


def _needing_attention(summary: Summary) -> dict[str, Listing]:
    lists = (summary.changes.falls, losses(summary.scope), summary.overdue, summary.doubtful)
    return dict(zip(ATTENTION, lists, strict=True))


def attention(request: HttpRequest) -> HttpResponse:
    """The start of each list, or with `list` all of one."""
    board = Board(request)
    lists = _needing_attention(board.summary)
    if (chosen := request.GET.get("list", "")) in lists:
        pages = {chosen: page_of(request, lists[chosen])}
    else:
        chosen, pages = (
            "",
            {name: page_of(request, rows, IN_REPORT, "") for name, rows in lists.items()},
        )
    return board.show("attention", {"lists": pages, "chosen": chosen})


def grid(request: HttpRequest) -> HttpResponse:
    board = Board(request)
    scope, course = board.scope, river.course_of(board.scope)
    ids = course.site_ids[course.order]
    page = page_of(request, ids[np.isin(ids, scope.yearly["site"])].tolist(), 80)
    listing = river.site_years(scope, np.array(page.object_list))
    every_year = np.unique(years_of(listing.records)).tolist()
    cells: dict[int, dict[int, Any]] = defaultdict(dict)
    for row in listing:
        cells[row["site_id"]][row["year"]] = row | figures.grid_mark(row)
    years = every_year[-GRID_YEARS:]
    rows = [
        (next(iter(cells[pk].values())), [*map(cells[pk].get, years)]) for pk in page if pk in cells
    ]
    profile = (
        river.profile(scope, course)[:MOST_PLOTTED]
        if isinstance(scope.place, River | Reach)
        else []
    )
    context = {
        **{
            "page": page,
            "rows": rows,
            "years": years,
            "earlier_years": len(every_year) - len(years),
        },
        **{"course": course, "profile": profile, "chart": figures.along_river(profile, course)},
        "unplaced": sum(row["distance_km"] is None for row in profile),
    }
    return board.show("grid", context)


def report(request: HttpRequest) -> HttpResponse:
    """For the last year of the period, and every kind of fish that was looked for in it."""
    board = Board(request)
    surveyed = years_of(board.scope.surveys)
    year = board.scope.last_year or int(surveyed.max(initial=0)) or timezone.localdate().year
    scope, parts = board.scope.but(first_year=year, last_year=year), []
    for subject in scope.subjects.values():
        summary = Summary(scope.but(subject=subject))
        if summary.tally.recorded_sites:
            since = board.scope.first_year if board.scope.first_year != year else None
            decade = summary.scope.but(first_year=since or year - 9)
            part = {"summary": summary, "subject": subject, "scheme": summary.scope.scheme}
            part |= {
                "query": board.query_for(summary.scope),
                "years_query": board.query_for(decade),
            }
            parts.append(part | {"falls": summary.changes.falls[:LEADING], **_by_year(decade)})
    whole = Summary(scope)
    lists = {"losses": losses(scope), "overdue": whole.overdue}
    context = {
        **{"year": year, "whole": whole, "parts": parts, "today": timezone.localdate()},
        "has_surveys": bool(len(scope.surveys)),
        "query": board.query_for(scope),
        "lists": {name: page_of(request, rows, IN_REPORT, "") for name, rows in lists.items()},
    }
    return board.show("report", context)


def table(request: HttpRequest, name: str, suffix: str) -> HttpResponseBase:
    board = Board(request)
    if board.filters.errors:
        return dashboard(request)
    cells = tables.as_cells(name, board.scope)
    return download(table_bytes(cells, name.title(), suffix), f"{name}.{suffix}")
