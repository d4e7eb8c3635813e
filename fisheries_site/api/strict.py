from typing import Any

from rest_framework import serializers
from rest_framework.exceptions import ErrorDetail


class StrictSerializer(serializers.Serializer):
    """Refuses unknown fields, since a misspelt `depth_cm` would quietly change a grade."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, dict) and (unknown := [key for key in data if key not in self.fields]):
            message = ErrorDetail("There is no such field.", code="unknown_field")
            raise serializers.ValidationError({key[:100]: [message] for key in unknown[:20]})
        return super().to_internal_value(data)
