"""What the field sheet shows as it is typed. Nothing is stored."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views.decorators.http import require_POST

from classification.assessing import results_for
from classification.implied_zeros import ImpliedZeros
from classification.models import Scheme
from estimation.services import chosen_estimators
from estimation.splitting import suggested_break
from surveys.checks import check_history, check_site, check_survey
from surveys.forms.surveys import SurveyForm
from surveys.models import Site
from surveys.views.sheet import sheet_for

NOT_YET_TYPED = ("required", "no_counts", "no_passes")


@require_POST
def preview(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    form = sheet_for(request, pk)
    if not form.is_bound:
        return JsonResponse({"message": "Send the sheet as a form."}, status=400)
    record, results, breaks = form.read(), [], {}
    record.survey.site = site = _site(form)
    findings = check_survey(record)
    for finding in findings:
        is_about_marks = finding.code == "required" and finding.field.startswith("catches")
        if finding.is_error and (finding.code not in NOT_YET_TYPED or is_about_marks):
            form.show(finding)
    form.warnings = [finding for finding in findings if not finding.is_error]
    if not (form.errors or form.grid.errors or form.site_form.errors):
        breaks = dict(zip(form.grid.filled_rows, map(suggested_break, record.catches), strict=True))
        record.catches = [catch for catch in record.catches if catch.counts]
        form.warnings += check_history([record])[0]
        schemes, chosen = Scheme.objects.current(), chosen_estimators([pk] if pk else [])
        results = results_for(
            [record], ImpliedZeros([site.pk] if site.pk else [], schemes), schemes, chosen
        )
    context = {"form": form, "results": [result for result in results if result.in_shares]}
    return JsonResponse(
        {
            "results": render_to_string("classification/parts/preview.html", context),
            "warnings": render_to_string("surveys/warnings.html", context),
            "breaks": breaks,
        }
    )


def _site(form: SurveyForm) -> Site:
    """Until one is chosen, a site of which nothing is known."""
    if not form.site_form.is_bound:
        return form.cleaned_data.get("site") or Site()
    form.site_form.read()
    for finding in check_site(form.site_form.site):
        if finding.code != "required":
            form.site_form.show(finding)
    for name in ("name", "region"):
        form.site_form.errors.pop(name, None)
    return form.site_form.site
