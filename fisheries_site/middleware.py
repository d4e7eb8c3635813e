from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.contrib.auth.middleware import LoginRequiredMiddleware
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render, resolve_url

from fisheries_site.api.errors import error_body

View = Callable[[HttpRequest], HttpResponse]


class LoginRequired(LoginRequiredMiddleware):
    def process_view(self, request: HttpRequest, view_func: Any, *arguments: Any) -> Any:
        # Django looks up the user first, which would fail a health check with no database.
        if not getattr(view_func, "login_required", True):
            return None
        return super().process_view(request, view_func, *arguments)

    def handle_no_permission(self, request: HttpRequest, view_func: Any) -> Any:
        # A script would follow a redirect, and take the log-in page for its answer.
        if request.headers.get("HX-Request") or request.headers.get("X-Requested-With"):
            return HttpResponse(f"Log in at {resolve_url(settings.LOGIN_URL)}", status=401)
        return super().handle_no_permission(request, view_func)


def refuse_huge_requests(get_response: View) -> View:
    """Refuse by the declared length, before any of an oversized upload is written to disk."""

    def middleware(request: HttpRequest) -> HttpResponse:
        length = request.META.get("CONTENT_LENGTH") or "0"
        if not str(length).isdecimal() or int(length) <= settings.MAX_UPLOAD_BYTES:
            return get_response(request)
        message = f"An upload can hold at most {settings.MAX_UPLOAD_BYTES // 10**6} MB."
        if request.path.startswith("/api/"):
            return JsonResponse(error_body("too_large", message), status=413)
        return render(request, "400.html", {"reason": message}, status=413)

    return middleware
