"""ETag and If-Match, for sites, surveys and reaches."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.db import transaction
from django.utils.http import parse_etags
from rest_framework import viewsets
from rest_framework.exceptions import APIException
from rest_framework.request import Request
from rest_framework.response import Response

from fisheries_site.accounts.roles import Scope


class ChangedMeanwhile(APIException):
    status_code = 412
    default_code = "precondition_failed"
    default_detail = "If-Match is not this record’s ETag. Read it again, then decide."


def etag_of(values: Mapping[str, Any]) -> str:
    """With the state, since approval changes that and not the version."""
    return '"{}"'.format("-".join(str(values[n]) for n in ("version", "state") if n in values))


@contextmanager
def if_match(request: Request, row: Any) -> Iterator[None]:
    """Hold the row as the caller last saw it until the block ends, or else refuse."""
    if (header := request.headers.get("If-Match")) is None:
        yield
        return
    request.data  # noqa: B018 - read now, so that a slow sender holds no lock
    # A proxy that compresses a reply marks its tag as weak.
    seen = {tag.removeprefix("W/") for tag in parse_etags(header)}
    with transaction.atomic():
        stored = type(row).objects.select_for_update().filter(pk=row.pk).first()
        if stored is None or not seen & {"*", etag_of(vars(stored))}:
            raise ChangedMeanwhile
        yield


class Editable(viewsets.ModelViewSet):
    """Each reply of one record has its ETag, and each change of one takes If-Match."""

    write_scope = Scope.EDIT
    gives_etag: tuple[str, ...] = ("create", "retrieve", "update", "partial_update")
    takes_if_match: tuple[str, ...] = ("update", "partial_update", "destroy")

    def update(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        with if_match(request, self.get_object()):
            return super().update(request, *args, **kwargs)

    def destroy(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        with if_match(request, row := self.get_object()):
            self.perform_destroy(row)
        return Response(status=204)

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Any:
        if self.action in self.gives_etag and response.status_code < 300:
            response["ETag"] = etag_of(response.data)
        return super().finalize_response(request, response, *args, **kwargs)
