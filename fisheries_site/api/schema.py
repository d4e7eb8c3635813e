"""Additions to the OpenAPI document."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from rest_framework import serializers

from fisheries_site.accounts.models import KeptReply
from fisheries_site.accounts.roles import Scope
from fisheries_site.api.scopes import scope_needed


class FindingSerializer(serializers.Serializer):
    field = serializers.CharField()
    code = serializers.CharField()
    message = serializers.CharField()


class ErrorSerializer(serializers.Serializer):
    code = serializers.CharField()
    message = serializers.CharField()
    details = FindingSerializer(many=True)


class ErrorReplySerializer(serializers.Serializer):
    error = ErrorSerializer()


def _header(description: str, kind: str = "string", **rules: Any) -> dict[str, Any]:
    return {"description": description, "schema": {"type": kind, **rules}}


class SchemaWithErrors(AutoSchema):
    """With the refusals, and the headers, that routes share."""

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        if not (operation := super().get_operation(*args, **kwargs)):
            return operation
        sent, given = {}, {}
        refusals = {
            "429": "The user has made too many requests this minute.",
            "4XX": "The request was refused, and nothing was stored.",
            "5XX": "The server failed, or is unavailable.",
        }
        action = getattr(self.view, "action", self.method.lower())
        if scope_needed(self.view, self.method) != Scope.READ:
            text = "Your own name for this write. A repeat gets the first reply, and does nothing."
            sent["Idempotency-Key"] = _header(text, pattern=KeptReply.KEY_PATTERN)
            given["Idempotent-Replayed"] = _header("Present if this is the reply to a repeat.")
            refusals["422"] = "The Idempotency-Key has been used for a different request."
        if action in getattr(self.view, "takes_if_match", ()):
            sent["If-Match"] = _header(
                "The ETag that you read. If it has changed, nothing is done."
            )
            refusals["412"] = "The record has changed since that ETag was read."
        if action in getattr(self.view, "gives_etag", ()):
            given["ETag"] = _header("Send it as If-Match.") | {"required": True}

        for name, header in sent.items():
            operation.setdefault("parameters", []).append({"in": "header", "name": name, **header})
        replies = operation["responses"]
        for reply in replies.values() if given else ():
            reply.setdefault("headers", {}).update(given)
        error = self.resolve_serializer(ErrorReplySerializer(), "response")
        for status, text in sorted(refusals.items()):
            content = {"application/json": {"schema": error.ref}}
            replies[status] = {"description": text, "content": content}
        wait = _header("Seconds to wait.", "integer") | {"required": True}
        replies["429"]["headers"] = {"Retry-After": wait}
        return operation

    def _map_serializer_field(self, field: Any, *args: Any, **kwargs: Any) -> Any:
        shape = super()._map_serializer_field(field, *args, **kwargs)
        if isinstance(field, serializers.ListSerializer) and (
            most := getattr(field, "max_length", None)
        ):
            shape["maxItems"] = most  # which drf-spectacular leaves out
        return shape


class TokenScheme(OpenApiAuthenticationExtension):
    target_class = "fisheries_site.accounts.authentication.TokenAuthentication"
    name = "token"

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, str]:
        return {
            "type": "apiKey",
            "in": "header",
            "name": "Authorization",
            "description": "The word Token, a space, then the token.",
        }
