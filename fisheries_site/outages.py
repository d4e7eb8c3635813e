"""Telling a failure of the database or a disk, which passes, from a fault in the code."""

import errno
import sqlite3

import psycopg
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string

from fisheries_site.api.errors import error_body

RETRY_SECONDS = 30
MESSAGE = (
    "The server’s database is out of reach, or its disk is full. Nothing is left half saved. "
    "Try again shortly."
)
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
SQLITE_FAILURES = ("SQLITE_BUSY", "SQLITE_CANTOPEN", "SQLITE_FULL", "SQLITE_IOERR")
TOO_COMPLEX = "54"  # PostgreSQL's class of errors for a query that could never run


def is_outage(error: BaseException | None) -> bool:
    """Looks at earlier errors too, since the rollback after one can fail in another way."""
    seen = set()
    while error is not None and id(error) not in seen:
        if _is_one(error):
            return True
        seen.add(id(error))
        error = error.__cause__ or error.__context__
    return False


def _is_one(error: BaseException) -> bool:
    if isinstance(error, psycopg.OperationalError):
        return not (error.sqlstate or "").startswith(TOO_COMPLEX)
    if isinstance(error, sqlite3.Error):
        return getattr(error, "sqlite_errorname", "").startswith(SQLITE_FAILURES)
    return isinstance(error, OSError) and error.errno in NO_ROOM


def unavailable(request: HttpRequest) -> HttpResponse:
    headers = {"Retry-After": str(RETRY_SECONDS), "Cache-Control": "no-store"}
    if request.path.startswith("/api/"):
        return JsonResponse(error_body("unavailable", MESSAGE), status=503, headers=headers)
    # Without the request, whose user and messages are in the database.
    return HttpResponse(render_to_string("503.html"), status=503, headers=headers)
