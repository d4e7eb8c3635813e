"""Additions to the OpenAPI document."""

from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from rest_framework import serializers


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


class SchemaWithErrors(AutoSchema):
    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            error = self.resolve_serializer(ErrorReplySerializer(), "response")
            operation["responses"]["4XX"] = {
                "description": "The request was refused, and nothing was stored.",
                "content": {"application/json": {"schema": error.ref}},
            }
        return operation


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
