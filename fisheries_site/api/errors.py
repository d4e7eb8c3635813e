"""The API's one error format."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from django.core.exceptions import PermissionDenied, RequestDataTooBig, SuspiciousOperation
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView, exception_handler

from fisheries_site.accounts.roles import Scope
from fisheries_site.api.parsers import TooLarge
from fisheries_site.findings import Finding, Refused

CODES = {401: "not_authenticated", 403: "forbidden", 404: "not_found"}
MAX_DETAILS, MAX_MESSAGE = 1000, 1000


def error_body(code: str, message: str, findings: Sequence[Finding] = ()) -> dict[str, Any]:
    details = [{"field": f.field, "code": f.code, "message": f.message} for f in findings]
    return {"error": {"code": code, "message": message, "details": details}}


def findings_of(error: exceptions.ValidationError | Refused) -> list[Finding]:
    """Cut short, since a message may quote whatever was sent."""
    found = error.findings if isinstance(error, Refused) else _flatten(error.detail, "")
    return [
        Finding(f.code, f.field[:MAX_MESSAGE], f.message[:MAX_MESSAGE])
        for f in islice(found, MAX_DETAILS)
    ]


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, exceptions.ValidationError | Refused):
        findings = findings_of(error)
        message = " ".join(f"{f.field}: {f.message}".removeprefix(": ") for f in findings[:5])
        return Response(error_body("invalid", message, findings), status=400)
    if isinstance(error, PermissionDenied):
        error = exceptions.PermissionDenied(*error.args)
    elif isinstance(error, RequestDataTooBig):
        error = TooLarge()
    elif isinstance(error, SuspiciousOperation):
        error = exceptions.ParseError("The request is too large, or cannot be read.")
    response = exception_handler(error, context)
    if response is not None:
        detail = response.data["detail"]
        response.data = error_body(CODES.get(response.status_code, detail.code), str(detail))
    return response


def _flatten(detail: Any, path: str) -> Iterator[Finding]:
    """Nested errors as findings on paths such as `catches[0].counts[2]`."""
    if isinstance(detail, exceptions.ErrorDetail):
        yield Finding(detail.code or "invalid", path, str(detail))
        return
    for key, inner in detail.items() if isinstance(detail, dict) else enumerate(detail):
        is_message = isinstance(inner, exceptions.ErrorDetail) and isinstance(detail, list)
        if is_message or key == "non_field_errors":
            yield from _flatten(inner, path)
        elif isinstance(key, int):
            yield from _flatten(inner, f"{path}[{key}]")
        else:
            yield from _flatten(inner, f"{path}.{key}" if path else key)


@extend_schema(exclude=True)
class NoSuchRoute(APIView):
    write_scope = Scope.READ

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        raise exceptions.NotFound("There is no such route. Routes end with a slash.")
