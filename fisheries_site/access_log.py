"""Middleware that gives each request an id, and a line in the log."""

import logging
import re
import time
import uuid
from collections.abc import Callable
from typing import Any

from django.http import HttpResponse
from django.utils.functional import SimpleLazyObject

from fisheries_site.logs import labelled

HEADER = "X-Request-ID"
USABLE_ID = re.compile(r"[A-Za-z0-9._-]{8,64}")
LONGEST_PATH = 500

log = logging.getLogger("fisheries_site.access")


def log_requests(get_response: Callable[[Any], HttpResponse]) -> Callable[[Any], HttpResponse]:
    def middleware(request: Any) -> HttpResponse:
        given, started = request.headers.get(HEADER, ""), time.monotonic()
        request.id = given if USABLE_ID.fullmatch(given) else uuid.uuid4().hex
        with labelled(request_id=request.id):
            response = get_response(request)
            response[HEADER] = request.id
            is_routine = request.path.startswith("/health/") and response.status_code == 200
            fields = {
                "method": request.method,
                "path": request.path[:LONGEST_PATH],
                "status": response.status_code,
                "duration_ms": round(1000 * (time.monotonic() - started)),
                "user_id": _user_id(request),
            }
            level = logging.DEBUG if is_routine else logging.INFO
            log.log(level, "%(method)s %(path)s %(status)s", fields, extra={"fields": fields})
        return response

    return middleware


def _user_id(request: Any) -> int | None:
    """Only if it is known already, since the database may be down."""
    user = getattr(request, "user", None)
    if type(user) is SimpleLazyObject:
        user = getattr(request, "_cached_user", None)
    return getattr(user, "pk", None)
