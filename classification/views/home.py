"""Each role's next task."""

from typing import Any

from django.db.models import OuterRef, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from classification.dashboards import shares
from classification.dashboards.attention import changes
from classification.dashboards.listing import Row
from classification.dashboards.scope import Scope
from classification.views.dashboard import LEADING, Board, dashboard
from estimation.models import Calibration
from fisheries_site.accounts.access import actor_of, can
from fisheries_site.accounts.models import Region
from fisheries_site.accounts.roles import Action, Role
from fisheries_site.jobs.models import Job
from surveys.models import Revision, Survey
from surveys.vocabulary import State


def _first(rows: Any) -> dict[str, Any]:
    return {"count": rows.count(), "rows": rows[:LEADING]}


def _falls(scope: Scope) -> list[Row]:
    """The likeliest, of any kind of fish."""
    rows: list[Row] = [
        row | {"subject": subject}
        for subject in scope.subjects.values()
        for row in changes(scope.but(subject=subject)).falls[:LEADING]
    ]
    return sorted(
        rows, key=lambda row: (-round(min(row["p_fell"], 0.99), 2), -row["classes_lost"])
    )[:LEADING]


def home(request: HttpRequest) -> HttpResponse:
    if request.GET:  # a link to a dashboard, which has answered here too
        return dashboard(request)
    actor, board = actor_of(request), Board(request)
    surveys = Survey.objects.filter(site__in=board.scope.sites).select_related("site")
    tallies = [tally for tally in shares.by_subject(board.scope) if tally.recorded_sites]
    context: dict[str, Any] = {
        "regions": Region.objects.visible_to(actor).filter(simulated=board.scope.simulated),
        "scope": board.scope,
        "summary": board.summary,
        "links": board.links,
        "by_group": tallies,
        "jobs": Job.objects.filter(owner=actor, finished_at=None).defer("report")[:LEADING],
    }
    if can(actor, Action.EDIT):
        returns = Revision.objects.filter(
            subject=Revision.Subject.SURVEY,
            subject_id=OuterRef("pk"),
            change=Revision.Change.RETURNED,
        )
        comment = Subquery(returns.order_by("-pk").values("comment")[:1])
        returned = (
            Survey.objects.visible_to(actor).filter(state=State.RETURNED).select_related("site")
        )
        context["returned"] = {
            "count": returned.count(),
            "rows": returned.annotate(comment=comment)[:LEADING],
        }
    if actor.role == Role.MANAGER:
        context["falls"] = _falls(board.scope)
    if can(actor, Action.APPROVE):
        context["waiting"] = {
            "count": board.scope.count_in(State.SUBMITTED),
            "rows": surveys.filter(state=State.SUBMITTED)[:LEADING],
        }
    if can(actor, Action.CALIBRATE):
        fitted = Calibration.objects.filter(origin=Calibration.Origin.FITTED)
        context["unpublished"] = _first(
            fitted.filter(published=False, publications=None).order_by("-pk")
        )
        context["published"] = fitted.filter(published=True).count()
        context["uncalibrated"] = [t for t in tallies if t.ungraded.get("no_calibration")]
        context["without_scheme"] = [t for t in tallies if t.ungraded.get("no_scheme")]
    return render(request, "classification/home.html", context)
