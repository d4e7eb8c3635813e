"""The passes, catches and fish nested in a survey."""

from dataclasses import replace
from typing import Any

from rest_framework import serializers

from fisheries_site.api.strict import StrictSerializer
from surveys import limits
from surveys.api.fields import CountsField, NumberField, SpeciesField, WordField
from surveys.records import CatchRecord, FishRecord, Group
from surveys.vocabulary import AgeClass, FishSource, LifeStage, Origin
from surveys.words import tidy

# A client that does not know these keeps them when it sends a catch back.
KEPT_UNLESS_SENT = ("newly_marked", "recaptured", "age_break_mm", "mortalities", "fish")


def rows_of(row: type[serializers.Serializer], most: int) -> serializers.ListSerializer:
    return serializers.ListSerializer(child=row(), required=False, max_length=most)


def _whole(help_text: str | None = None) -> serializers.IntegerField:
    return serializers.IntegerField(required=False, allow_null=True, help_text=help_text)


class NestedSerializer(StrictSerializer):
    """A list is replaced whole, so even in a PATCH each of its rows must be complete."""

    def to_internal_value(self, data: Any) -> Any:
        values = super().to_internal_value(data)
        for name, field in self.fields.items():
            if field.required and name not in values:
                raise serializers.ValidationError({name: "This field is required."}, "required")
        return values


class PassSerializer(NestedSerializer):
    number = serializers.IntegerField(min_value=1, max_value=limits.MAX_PASSES)
    duration_s = _whole()
    effort = NumberField(required=False, allow_null=True, help_text="In any one unit.")


class GroupSerializer(NestedSerializer):
    species = SpeciesField()
    age_class = WordField(AgeClass, required=False, help_text="The default is all.")


class FishSerializer(NestedSerializer):
    pass_number = serializers.IntegerField()
    length_mm = _whole()
    length_to_mm = _whole("The last millimetre of a band.")
    count = serializers.IntegerField(required=False, help_text="The default is 1.")
    weight_g = NumberField(required=False, allow_null=True, help_text="Of all of them together.")
    scale_age = serializers.CharField(required=False, allow_blank=True)
    life_stage = WordField(LifeStage, required=False, allow_blank=True)
    origin = WordField(Origin, required=False, allow_blank=True)
    notes = serializers.CharField(required=False, allow_blank=True)
    age_band = serializers.CharField(
        required=False, allow_blank=True, help_text="As a file gave it."
    )
    source = WordField(  # type: ignore[assignment]
        FishSource, required=False, allow_blank=True, help_text="The kind of file."
    )


class CatchSerializer(GroupSerializer):
    counts = CountsField(required=False)
    abundance_band = serializers.CharField(required=False, allow_blank=True)
    newly_marked = CountsField(required=False, help_text="Marked and released after each pass.")
    recaptured = CountsField(required=False, help_text="The marked fish in each pass's count.")
    age_break_mm = _whole("Splits a catch of all ages: shorter fish are 0+.")
    mortalities = _whole()
    fish = rows_of(FishSerializer, limits.MAX_FISH_ROWS)


def group_of(row: dict[str, Any]) -> Group:
    return Group(row["species"], row.get("age_class", AgeClass.ALL.value))


def catches_from(rows: list[dict[str, Any]], stored: list[CatchRecord]) -> list[CatchRecord]:
    before, catches = {catch.group: catch for catch in stored}, []
    for row in rows:
        sent = {name: row[name] for name in KEPT_UNLESS_SENT if name in row}
        if "fish" in sent:
            sent["fish"] = [
                FishRecord(**f | {"notes": tidy(f.get("notes", ""))}) for f in row["fish"]
            ]
        catch = before.get(group_of(row)) or CatchRecord(group_of(row), [])
        band = row.get("abundance_band", "")
        catches.append(replace(catch, counts=row.get("counts", []), abundance_band=band, **sent))
    return catches


def catch_as_row(catch: CatchRecord) -> dict[str, Any]:
    names = ("counts", "abundance_band", *KEPT_UNLESS_SENT)
    return catch.group._asdict() | {name: getattr(catch, name) for name in names}
