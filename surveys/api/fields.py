"""Fields that accept the words that people use, and answer in ours."""

from functools import cached_property
from typing import Any

from django.db.models import TextChoices
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from fisheries_site.accounts.access import actor_of
from fisheries_site.api.strict import StrictSerializer
from surveys import limits
from surveys.models import Species
from surveys.models.surveys import CHOICES
from surveys.species_names import SpeciesNames
from surveys.words import parse_choice


class WordField(serializers.ChoiceField):
    def __init__(self, terms: type[TextChoices], **options: Any) -> None:
        self.terms = terms
        super().__init__(terms.choices, **options)

    def to_internal_value(self, data: Any) -> str:
        if data == "" and self.allow_blank:
            return ""
        try:
            return parse_choice(str(data), self.terms)
        except ValueError as error:
            raise serializers.ValidationError(str(error), code="unknown_choice") from error


@extend_schema_field(str)
class SpeciesField(serializers.Field):
    def __init__(self, **options: Any) -> None:
        super().__init__(help_text="A common name, a Latin name or an NFPD id.", **options)

    @cached_property
    def names(self) -> SpeciesNames:
        return SpeciesNames()

    def to_internal_value(self, data: Any) -> Species:
        try:
            return self.names.species(str(data).strip())
        except ValueError as error:
            raise serializers.ValidationError(str(error), code="unknown_species") from error

    def to_representation(self, value: Species) -> str:
        return value.name


class NumberField(serializers.FloatField):
    def to_internal_value(self, data: Any) -> float:
        if isinstance(data, bool):
            self.fail("invalid")
        return super().to_internal_value(data)


class CountsField(serializers.ListField):
    def __init__(self, **options: Any) -> None:
        text = "The catch of each pass. 0 is fished with no catch, and null is not fished."
        super().__init__(
            child=serializers.IntegerField(allow_null=True),
            max_length=limits.MAX_PASSES,
            **{"help_text": text, **options},
        )

    def run_child_validation(self, data: Any) -> Any:
        if len(data) > limits.MAX_PASSES:
            message = f"The limit is {limits.MAX_PASSES} passes."
            raise serializers.ValidationError(message, code="too_many_passes")
        return super().run_child_validation(data)


class VisibleRow(serializers.PrimaryKeyRelatedField):
    """A row outside the user's regions is as unknown as one that does not exist."""

    def __init__(self, **options: Any) -> None:
        super().__init__(pk_field=serializers.IntegerField(), **options)

    def get_queryset(self) -> Any:
        rows: Any = super().get_queryset()
        return rows.visible_to(actor_of(self.context["request"]))


class ObservationSerializer(StrictSerializer, serializers.ModelSerializer):
    """Reads types only: what is possible is for the shared checks to say."""

    def get_validators(self) -> list[Any]:
        return []

    def get_uniqueness_extra_kwargs(self, *args: Any) -> Any:
        return {}, {}

    def build_standard_field(self, field_name: str, model_field: Any) -> Any:
        kind, options = super().build_standard_field(field_name, model_field)
        if field_name in CHOICES:
            return WordField, {"terms": CHOICES[field_name], "required": False, "allow_blank": True}
        for bound in ("min_value", "max_value", "validators"):
            options.pop(bound, None)
        return NumberField if kind is serializers.FloatField else kind, options
