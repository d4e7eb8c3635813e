"""The feed that lets another system keep a copy of the sites, surveys and results."""

import re
from typing import Any

from django.db.models import Q
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.exceptions import APIException
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from fisheries_site.accounts.access import actor_of
from fisheries_site.api.strict import StrictSerializer
from surveys.models import Change, Site, Survey
from surveys.services.changes import place_changes

MODELS: dict[str, Any] = {"site": Site, "survey": Survey}


class CursorGone(APIException):
    status_code, default_code = 410, "cursor_gone"
    default_detail = "This cursor is not one of ours, as after a restore. Start again with none."


class FeedQuerySerializer(StrictSerializer):
    cursor = serializers.CharField(
        required=False,
        allow_blank=True,
        max_length=60,
        help_text="The last one given. With none, the feed starts at the beginning.",
    )
    page_size = serializers.IntegerField(min_value=1, max_value=1000, default=500)
    simulated = serializers.BooleanField(default=False, help_text="The demonstration’s, instead.")


class ChangeSerializer(serializers.Serializer):
    kind = serializers.CharField(help_text="site, or survey, which covers its results too.")
    id = serializers.IntegerField()
    deleted = serializers.BooleanField(help_text="It has since gone, or left your regions.")
    changed_at = serializers.DateTimeField()


class FeedSerializer(serializers.Serializer):
    results = ChangeSerializer(many=True)
    cursor = serializers.CharField(help_text="Keep it, and send it next time.")
    has_more = serializers.BooleanField()


def _cursor(change: Change) -> str:
    """The time tells this change from another that a restored database gave its position."""
    return f"{change.position}-{change.made_at:%Y%m%d%H%M%S%f}"


def _position(cursor: str) -> int:
    match = re.fullmatch(r"([0-9]{1,18})-[0-9]+", cursor)
    change = Change.objects.filter(position=int(match[1])).first() if match else None
    if not change or _cursor(change) != cursor:
        raise CursorGone
    return change.position or 0


class Changes(APIView):
    @extend_schema(parameters=[FeedQuerySerializer], responses=FeedSerializer)
    def get(self, request: Request) -> Response:
        """What has changed since a cursor, oldest first. Fetch each record that is not deleted."""
        query, actor = FeedQuerySerializer(data=request.query_params.dict()), actor_of(request)
        query.is_valid(raise_exception=True)
        cursor, size = query.validated_data.get("cursor", ""), query.validated_data["page_size"]
        place_changes()
        changes = Change.objects.filter(
            Q() if actor.all_regions else Q(region_id__in=actor.region_ids),
            simulated=query.validated_data["simulated"],
            position__gt=_position(cursor) if cursor else 0,
        )
        found = list(changes.order_by("position")[: size + 1])
        latest = {(change.subject, change.subject_id): change for change in found[:size]}
        present = {
            (kind, pk)
            for kind, model in MODELS.items()
            for pk in model.objects.visible_to(actor)
            .filter(pk__in=[pk for own, pk in latest if own == kind])
            .values_list("pk", flat=True)
        }
        rows = [
            {
                "kind": kind,
                "id": pk,
                "deleted": (kind, pk) not in present,
                "changed_at": change.made_at,
            }
            for (kind, pk), change in latest.items()
        ]
        cursor = _cursor(found[:size][-1]) if found else cursor
        return Response(
            FeedSerializer({"results": rows, "cursor": cursor, "has_more": len(found) > size}).data
        )
