from typing import Any

from rest_framework import serializers
from rest_framework.exceptions import ErrorDetail


class StrictSerializer(serializers.Serializer):
    """Refuses unknown fields, since a misspelt `depth_cm` would quietly change a grade."""

    def to_internal_value(self, data: Any) -> Any:
        if isinstance(data, dict) and (unknown := [key for key in data if key not in self.fields]):
            message = ErrorDetail("There is no such field.", code="unknown_field")
            raise serializers.ValidationError({key[:100]: [message] for key in unknown[:20]})
        if isinstance(data, dict):
            self._refuse_long_lists(data)
        return super().to_internal_value(data)

    def _refuse_long_lists(self, data: dict[str, Any]) -> None:
        """A ListField would check every item before it counted them."""
        for name, value in data.items():
            field = self.fields[name]
            if type(field) is serializers.ListField and isinstance(value, list):
                most = getattr(field, "max_length", None)
                if most is not None and len(value) > most:
                    message = field.error_messages["max_length"].format(max_length=most)
                    raise serializers.ValidationError({name: [message]}, "max_length")


def count_nested(data: Any, outer: str, inner: str) -> int:
    """How many rows a body not yet checked has in all of `outer[…].inner`."""
    rows = data.get(outer) if isinstance(data, dict) else None
    lists = (
        [row.get(inner) for row in rows if isinstance(row, dict)] if isinstance(rows, list) else []
    )
    return sum(len(found) for found in lists if isinstance(found, list))
