"""The list of reaches, and a reach's own page."""

from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from classification.models import Assessment
from classification.reaches.kinds import KINDS
from classification.reaches.services import is_out_of_date
from fisheries_site.accounts.access import actor_of
from fisheries_site.pages import page_of
from surveys.models import Reach, River
from surveys.views.reaches import visible_reach


def _listed(request: HttpRequest, assessments: object) -> dict[str, object]:
    page = page_of(request, assessments, 10, "assessments")
    return {"assessments": page, "stale": {one.pk for one in page if is_out_of_date(one)}}


def listing(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    reaches = Reach.objects.visible_to(actor).select_related("region", "river")
    trends = Assessment.objects.visible_to(actor).filter(reach=None).defer("tables")
    context = {
        "page": page_of(
            request, reaches.annotate(size=Count("strata__sections")).order_by("name", "pk")
        ),
        "rivers": River.objects.visible_to(actor).select_related("region"),
    }
    return render(request, "classification/reaches/list.html", context | _listed(request, trends))


def detail(request: HttpRequest, pk: int) -> HttpResponse:
    reach = visible_reach(request, pk)
    strata = reach.layout()
    sections = [section for stratum in strata for section in stratum.sections.all()]
    context = {
        "reach": reach,
        "strata": strata,
        "page": page_of(request, sorted(sections, key=lambda section: not section.site_id), 25),
        "kinds": [
            (f"reach-{name}", Assessment.Kind(name).label, kind.purpose)
            for name, kind in KINDS.items()
        ],
    }
    assessments = _listed(request, reach.assessments.defer("tables"))
    return render(request, "classification/reaches/detail.html", context | assessments)
