"""Reading a request's body."""

from typing import Any

from rest_framework.request import Request

from fisheries_site.accounts.access import actor_of, require
from fisheries_site.accounts.roles import Action


def valid_body(request: Request, serializer: Any, right: Action | None = None) -> Any:
    """A role without the `right` is told so, and not about the faults of what it sent."""
    if right:
        require(actor_of(request), right)
    body = serializer(data=request.data, context={"request": request})
    body.is_valid(raise_exception=True)
    return body


def read_body(request: Request, serializer: Any, right: Action | None = None) -> dict[str, Any]:
    return dict(valid_body(request, serializer, right).validated_data)
