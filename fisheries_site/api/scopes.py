"""What a token may ask for. A view's `write_scope` is the least scope that can write to it."""

from typing import Any

from rest_framework.exceptions import PermissionDenied
from rest_framework.permissions import SAFE_METHODS, IsAuthenticated
from rest_framework.request import Request

from fisheries_site.accounts.access import actor_of
from fisheries_site.accounts.roles import Scope
from fisheries_site.jobs.models import Job


def scope_needed(view: Any, method: str | None) -> str:
    """A view that says nothing needs every right, so a new route is closed to narrow tokens."""
    return Scope.READ if method in SAFE_METHODS else getattr(view, "write_scope", Scope.ALL)


class WithinScope(IsAuthenticated):
    def has_permission(self, request: Request, view: Any) -> bool:
        if not super().has_permission(request, view):
            return False
        actor, rows = actor_of(request), getattr(view, "queryset", None)
        if Scope.values.index(actor.scope) < Scope.values.index(scope_needed(view, request.method)):
            raise PermissionDenied(f"This token’s scope, {actor.scope}, does not allow that.")
        # A job ran with all of its owner's regions, and its report may quote any of them.
        if actor.has_fewer_regions and rows is not None and rows.model is Job:
            raise PermissionDenied("A token that is limited to some regions cannot read jobs.")
        return True
