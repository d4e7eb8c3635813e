from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.http import content_disposition_header
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_POST

from fisheries_site.accounts.access import actor_of
from fisheries_site.findings import Refused
from surveys.models import Attachment, Survey
from surveys.services import attachments
from surveys.views.editing import visible_survey


def _visible(request: HttpRequest, pk: int) -> Attachment:
    surveys = Survey.objects.visible_to(actor_of(request))
    return get_object_or_404(Attachment, pk=pk, survey__in=surveys)


@require_POST
def add(request: HttpRequest, pk: int) -> HttpResponse:
    survey = visible_survey(request, pk)
    try:
        attachments.attach(
            actor=actor_of(request), survey=survey, files=request.FILES.getlist("files")
        )
        messages.success(request, "The files have been attached.")
    except Refused as refusal:
        messages.error(request, str(refusal))
    return redirect(survey)


@cache_control(private=True, no_cache=True)
def download(request: HttpRequest, pk: int) -> HttpResponse:
    file = _visible(request, pk)
    disposition = content_disposition_header(not file.is_picture, file.name)
    return HttpResponse(
        bytes(file.content), file.content_type, headers={"Content-Disposition": disposition}
    )


@require_POST
def remove(request: HttpRequest, pk: int) -> HttpResponse:
    file = _visible(request, pk)
    attachments.remove_attachment(actor=actor_of(request), attachment=file)
    messages.success(request, f"{file} has been removed.")
    return redirect(file.survey)
