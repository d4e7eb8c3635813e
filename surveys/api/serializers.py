from typing import Any

from rest_framework import serializers
from rest_framework.validators import UniqueValidator

from fisheries_site.accounts.access import actor_of
from fisheries_site.accounts.models import Region
from fisheries_site.api.strict import StrictSerializer, count_nested
from fisheries_site.findings import Finding, Refused
from surveys import limits
from surveys.api.fields import (
    NumberField,
    ObservationSerializer,
    VisibleRow,
)
from surveys.api.rows import (
    CatchSerializer,
    GroupSerializer,
    PassSerializer,
    catch_as_row,
    catches_from,
    group_of,
    rows_of,
)
from surveys.models import River, Site, Species, Survey, SurveyWarning
from surveys.records import (
    SurveyRecord,
    at,
    in_pass_order,
    load_record,
    load_records,
)
from surveys.services.sites import save_site
from surveys.services.surveys import save_survey
from surveys.vocabulary import State


def _version(change: str) -> serializers.IntegerField:
    text = f"If sent, {change} is refused unless this is the stored version."
    return serializers.IntegerField(required=False, help_text=text)


def _source_id(model: Any) -> serializers.IntegerField:
    unique = UniqueValidator(model.objects.all(), "Another record has this NFPD id.")
    return serializers.IntegerField(
        label="NFPD id",
        required=False,
        allow_null=True,
        min_value=0,
        max_value=10**18,
        validators=[unique],
    )


class RegionSerializer(serializers.ModelSerializer):
    class Meta:
        model = Region
        fields = ["id", "name", "simulated"]


class RiverSerializer(serializers.ModelSerializer):
    class Meta:
        model = River
        fields = ["id", "name", "region", "source_id"]


class SpeciesSerializer(serializers.ModelSerializer):
    names: Any = serializers.SlugRelatedField(slug_field="name", many=True, read_only=True)

    class Meta:
        model = Species
        fields = ["id", "name", "latin_name", "nfpd_id", "names"]


class SiteSerializer(ObservationSerializer):
    region = VisibleRow(queryset=Region.objects.all())
    river = VisibleRow(
        queryset=River.objects.all(),
        required=False,
        allow_null=True,
        help_text="Set it with river_name.",
    )
    source_id = _source_id(Site)
    region_name = serializers.CharField(source="region.name", read_only=True)
    river_name = serializers.CharField(
        required=False, allow_blank=True, help_text="A river that is new to the region is added."
    )
    version = _version("an edit")
    simulated = serializers.BooleanField(source="region.simulated", read_only=True)

    class Meta:
        model = Site
        fields = [
            "id",
            *Site.OBSERVED,
            "region",
            "region_name",
            "river_name",
            "version",
            "river",
            "source_id",
            "simulated",
        ]

    def create(self, validated_data: dict[str, Any]) -> Site:
        return self.update(Site(), validated_data)

    def update(self, instance: Site, validated_data: dict[str, Any]) -> Site:
        river_name = validated_data.pop("river_name", instance.river_name)
        version = validated_data.pop("version", instance.version)
        for name, value in validated_data.items():
            setattr(instance, name, value)
        actor = actor_of(self.context["request"])
        return save_site(actor=actor, site=instance, river_name=river_name, version=version)


class WarningSerializer(serializers.ModelSerializer):
    class Meta:
        model = SurveyWarning
        fields = ["code", "field", "message", "acknowledged"]


class SurveyListSerializer(serializers.ListSerializer):
    def to_representation(self, data: Any) -> list[Any]:
        child: Any = self.child
        return [child.represent(record) for record in load_records(data)]


def _readings(name: str) -> serializers.ListField:
    text = f"Several readings, whose mean becomes {name}."
    return serializers.ListField(
        child=NumberField(), required=False, max_length=limits.MAX_READINGS, help_text=text
    )


class SurveySerializer(ObservationSerializer):
    site = VisibleRow(queryset=Site.objects.all())
    passes = rows_of(PassSerializer, limits.MAX_PASSES)
    catches = rows_of(CatchSerializer, limits.MAX_CATCH_ROWS)
    targeted = rows_of(GroupSerializer, limits.MAX_CATCH_ROWS)
    width_readings_m = _readings("width_m")
    depth_readings_cm = _readings("depth_cm")
    area_used_m2 = serializers.FloatField(
        read_only=True, allow_null=True, help_text="area_m2, or else length × width."
    )
    version = _version("an edit")
    state = serializers.ChoiceField(
        State.choices, required=False, help_text="Ignored if sent. Approve or return the survey."
    )
    source_id = _source_id(Survey)
    warnings = WarningSerializer(many=True, read_only=True)
    simulated = serializers.BooleanField(source="site.region.simulated", read_only=True)

    class Meta:
        model = Survey
        list_serializer_class = SurveyListSerializer
        fields = [
            "id",
            "site",
            *Survey.OBSERVED,
            *Survey.READINGS.values(),
            "area_used_m2",
            "passes",
            "catches",
            "targeted",
            "warnings",
            "version",
            "state",
            "source_id",
            "updated_at",
            "simulated",
        ]

    def to_internal_value(self, data: Any) -> Any:
        if count_nested(data, "catches", "fish") > limits.MAX_FISH_ROWS:
            message = (
                f"A survey can list at most {limits.MAX_FISH_ROWS:,} fish. Tally them in bands."
            )
            raise Refused(Finding("too_many_fish", "catches", message))
        return super().to_internal_value(data)

    def to_representation(self, instance: Survey) -> dict[str, Any]:
        return self.represent(load_record(instance))

    def represent(self, record: SurveyRecord) -> dict[str, Any]:
        return super().to_representation(_WithRows(record))

    def create(self, validated_data: dict[str, Any]) -> Survey:
        return self._save(SurveyRecord(Survey()), validated_data)

    def update(self, instance: Survey, validated_data: dict[str, Any]) -> Survey:
        return self._save(load_record(instance), validated_data)

    def _save(self, record: SurveyRecord, values: dict[str, Any]) -> Survey:
        # The version just read also guards the fields that this request leaves as they are.
        version = values.pop("version", record.survey.version)
        values.pop("state", None)  # or an officer could approve their own
        if "targeted" in values:
            record.targets = list(dict.fromkeys(map(group_of, values.pop("targeted"))))
        if "catches" in values:
            record.catches = catches_from(values.pop("catches"), record.catches)
            counted = max((len(catch.counts) for catch in record.catches), default=0)
            record.durations_s = record.durations_s[: counted or None]
            record.efforts = record.efforts[: counted or None]
        if "passes" in values:
            passes = _in_order(values.pop("passes"))
            record.durations_s = [row.get("duration_s") for row in passes]
            record.efforts = [row.get("effort") for row in passes]
        else:
            record.cover_counted_passes()
        readings = {
            name: values[field]
            for name, field in Survey.READINGS.items()
            if values.get(field) and values[field] != getattr(record.survey, field)
        }
        for name, value in values.items():
            setattr(record.survey, name, value)
        for name, value in readings.items():
            record.survey.take_readings(name, value)
        saved = save_survey(actor=actor_of(self.context["request"]), record=record, version=version)
        return Survey.objects.get(pk=saved.pk)


class _WithRows:
    """A survey whose passes, catches and targets read as the API nests them."""

    def __init__(self, record: SurveyRecord) -> None:
        self._survey = record.survey
        self.passes = [
            {"number": n, "duration_s": s, "effort": at(record.efforts, n - 1)}
            for n, s in enumerate(record.durations_s, 1)
        ]
        self.targeted = [group._asdict() for group in record.targets]
        self.catches = list(map(catch_as_row, record.catches))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._survey, name)


def _in_order(passes: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return in_pass_order([row["number"] for row in passes], passes)


class ApprovalSerializer(StrictSerializer):
    version = _version("approval")


class ReturnSerializer(StrictSerializer):
    comment = serializers.CharField()
    version = _version("returning it")


class MergeSerializer(StrictSerializer):
    into = VisibleRow(queryset=Site.objects.all(), help_text="The site to keep.")
