"""A write that is sent again with the same Idempotency-Key is answered, but not done, again."""

import hashlib
import re
from collections.abc import Callable

from django.core.exceptions import RequestDataTooBig
from django.db import transaction
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import Resolver404, resolve
from rest_framework.exceptions import APIException
from rest_framework.request import Request
from rest_framework.views import APIView

from fisheries_site.accounts import kept_replies
from fisheries_site.accounts.models import KeptReply, User
from fisheries_site.accounts.roles import Scope
from fisheries_site.api.errors import error_body
from fisheries_site.api.scopes import scope_needed

View = Callable[[HttpRequest], HttpResponse]


def write_once(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        key = request.headers.get("Idempotency-Key")
        if key is None or not (actor := _writer(request)):
            return get_response(request)
        if not re.fullmatch(KeptReply.KEY_PATTERN, key):
            message = f"An Idempotency-Key is 1 to {KeptReply.MAX_KEY} printable ASCII characters."
            return JsonResponse(error_body("invalid", message), status=400)
        fingerprint = _fingerprint(request, actor)
        kept_replies.forget_old()
        with transaction.atomic():
            kept, is_new = kept_replies.claim(actor=actor, key=key, fingerprint=fingerprint)
            if not is_new:
                return _again(kept, fingerprint)
            reply = get_response(request)
            if reply.status_code < 300:
                kept_replies.keep(kept=kept, reply=reply)
            else:
                transaction.set_rollback(True)
            return reply

    return middleware


def _writer(request: HttpRequest) -> User | None:
    """Who is asking, if this is an API write. Any that the view will refuse is left to it."""
    try:
        route = resolve(request.path_info).func
        view = route.cls(**route.initkwargs) if hasattr(route, "cls") else None  # type: ignore[attr-defined]
        if not isinstance(view, APIView) or scope_needed(view, request.method) == Scope.READ:
            return None
        request.body  # noqa: B018 - read now, so that a slow sender holds no lock
        # Not through Request.user, which would log out a browser that lacks its CSRF token.
        found = (
            way.authenticate(Request(request, view.get_parsers()))
            for way in view.get_authenticators()
        )
        return next((pair[0] for pair in found if pair), None)
    except (Resolver404, RequestDataTooBig, APIException):
        return None


def _fingerprint(request: HttpRequest, actor: User) -> str:
    """With the caller's rights, so that a narrow token cannot collect a wider one's reply."""
    rights = [actor.role, str(actor.scope), actor.all_regions or sorted(actor.region_ids)]
    asked = [request.method, request.get_full_path(), request.headers.get("If-Match"), rights]
    return hashlib.sha256(ascii(asked).encode() + request.body).hexdigest()


def _again(kept: KeptReply, fingerprint: str) -> HttpResponse:
    if kept.fingerprint != fingerprint:
        message = "This Idempotency-Key came with a different request, or with other rights."
        return JsonResponse(error_body("key_reused", message), status=422)
    headers = kept.headers | {"Idempotent-Replayed": "true"}
    return HttpResponse(kept.body, status=kept.status, headers=headers)
