"""The one gate that pages, the API, imports and exports all pass through."""

from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar, cast

from django.core.exceptions import PermissionDenied
from django.db import models
from django.http import HttpRequest

from fisheries_site.accounts.roles import RIGHTS, SCOPE_RIGHTS, Action

if TYPE_CHECKING:
    from fisheries_site.accounts.models import User

Row = TypeVar("Row", bound=models.Model)


def can(user: "User", action: Action, region_id: int | None = None) -> bool:
    if not user.is_active or action not in RIGHTS[user.role] & SCOPE_RIGHTS[user.scope]:
        return False
    # A published calibration changes grades everywhere.
    if action is Action.PUBLISH:
        return user.all_regions
    return region_id is None or user.all_regions or region_id in user.region_ids


def require(user: "User", action: Action, region_id: int | None = None) -> None:
    if action not in SCOPE_RIGHTS[user.scope]:
        raise PermissionDenied(f"This token cannot {action}.")
    if not can(user, action):
        raise PermissionDenied(f"Your role cannot {action}.")
    if not can(user, action, region_id):
        raise PermissionDenied("That is outside your regions.")


def actor_of(request: Any) -> "User":
    """The user of a request that has passed the log-in check."""
    return cast("User", request.user)


def rights_for_templates(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None)
    if user is None or not user.is_authenticated:
        return {}
    return {"can": {action.name.lower(): can(user, action) for action in Action}}


class RegionalQuerySet(models.QuerySet[Row]):
    """Rows that belong to a region. `region_path` leads from a row to its region."""

    region_path: ClassVar[str] = "region__"

    def in_region(self, **conditions: Any) -> Self:
        return self.filter(**{self.region_path + key: value for key, value in conditions.items()})

    def visible_to(self, user: "User") -> Self:
        if not user.is_active:
            return self.none()
        return self.all() if user.all_regions else self.in_region(pk__in=user.region_ids)

    def editable_by(self, user: "User") -> Self:
        return self.visible_to(user) if can(user, Action.EDIT) else self.none()
