from typing import Any

from rest_framework import serializers

from fisheries_site.accounts.access import actor_of
from fisheries_site.accounts.models import Region
from fisheries_site.api.strict import StrictSerializer, count_nested
from fisheries_site.findings import Finding, Refused
from surveys.api.conditions import Editable
from surveys.api.fields import NumberField, VisibleRow
from surveys.api.views import Visible
from surveys.models import Reach, River, Site
from surveys.services import reaches
from surveys.services.reaches import MAX_SECTIONS, MAX_STRATA, SectionRow, StratumRow


class SectionSerializer(StrictSerializer):
    name = serializers.CharField()
    area_m2 = NumberField(required=False, allow_null=True)
    site = VisibleRow(queryset=Site.objects.all(), required=False, allow_null=True)


class StratumSerializer(StrictSerializer):
    name = serializers.CharField()
    total_sections = serializers.IntegerField(
        write_only=True, required=False, help_text="Those not listed are added, and numbered."
    )
    area_m2 = NumberField(
        required=False, allow_null=True, help_text="If not every section has one."
    )
    sections = SectionSerializer(many=True, required=False, max_length=MAX_SECTIONS)  # type: ignore[call-arg]


class ReachSerializer(StrictSerializer):
    id = serializers.IntegerField(read_only=True)
    name = serializers.CharField()
    region = VisibleRow(
        queryset=Region.objects.all(), required=False, help_text="The river’s, unless it has none."
    )
    river = VisibleRow(queryset=River.objects.all(), required=False, allow_null=True)
    notes = serializers.CharField(required=False, allow_blank=True)
    version = serializers.IntegerField(required=False, help_text="Send the one that you read.")
    strata = StratumSerializer(many=True, max_length=MAX_STRATA)  # type: ignore[call-arg]

    def to_internal_value(self, data: Any) -> Any:
        # Counted first, since each section's site costs a query.
        if count_nested(data, "strata", "sections") > MAX_SECTIONS:
            message = f"A reach can have at most {MAX_SECTIONS:,} sections."
            raise Refused(Finding("sections", "sections", message))
        return super().to_internal_value(data)

    def create(self, values: dict[str, Any]) -> Reach:
        return self.update(Reach(), values)

    def update(self, reach: Reach, values: dict[str, Any]) -> Reach:
        reach.river, reach.name, reach.notes = (
            values.get("river"),
            values["name"],
            values.get("notes", ""),
        )
        region = reach.river.region if reach.river else values.get("region")
        if not region or region != values.get("region", region):
            raise serializers.ValidationError({"region": "Give a river, or else its region."})
        reach.region = region
        sections = [
            SectionRow(stratum["name"], **section)
            for stratum in values["strata"]
            for section in stratum.pop("sections", [])
        ]
        return reaches.save_reach(
            actor=actor_of(self.context["request"]),
            reach=reach,
            strata=[StratumRow(**stratum) for stratum in values["strata"]],
            sections=sections,
            version=values.get("version"),
        )


class Reaches(Visible, Editable):
    """Target areas, with their strata and sections. An edit replaces a reach whole."""

    queryset = Reach.objects.prefetch_related("strata__sections")
    serializer_class = ReachSerializer
    http_method_names = ["get", "post", "put", "delete", "head", "options"]

    def perform_destroy(self, reach: Reach) -> None:
        reaches.delete_reach(actor=actor_of(self.request), reach=reach)
