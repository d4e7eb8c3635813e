"""Many sites or surveys in one request: all of them are stored, or none."""

from dataclasses import replace
from typing import Any

from django.db import transaction
from drf_spectacular.utils import extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from fisheries_site.api.bodies import read_body
from fisheries_site.api.errors import MAX_DETAILS, findings_of
from fisheries_site.api.strict import StrictSerializer
from fisheries_site.findings import Finding, Refused, refuse_errors

MAX_ITEMS = 100


class ItemsSerializer(StrictSerializer):
    """Each item is read later, by the serializer that would read it alone."""

    items = serializers.ListField(
        child=serializers.JSONField(), allow_empty=False, max_length=MAX_ITEMS
    )


def bulk_route(serializer: Any) -> Any:
    """An action for a viewset whose records `serializer` reads and writes."""
    name = serializer.Meta.model.__name__

    def get_fields(self: Any) -> dict[str, Any]:
        fields = serializer.get_fields(self)
        fields["id"] = serializers.IntegerField(help_text="Of the record to edit.")
        for field in fields.values():
            field.required = False
        return dict(fields)

    item = type(f"{name}ItemSerializer", (serializer,), {"get_fields": get_fields})
    items = serializers.ListField(child=item(), min_length=1, max_length=MAX_ITEMS)

    @extend_schema(
        request=inline_serializer(f"{name}Items", {"items": items}),
        responses=inline_serializer(f"Stored{name}Items", {"results": serializer(many=True)}),
    )
    @action(detail=False, methods=["post"])
    def bulk(self: Any, request: Request) -> Response:
        """Add each item as POST would or, if it has an `id`, edit it as PATCH would."""
        ids = _store(self, read_body(request, ItemsSerializer)["items"])
        stored = self.get_queryset().in_bulk(ids)
        rows = [stored[pk] for pk in ids]
        return Response({"results": self.get_serializer(rows, many=True).data})

    return bulk


def _id_of(item: Any) -> int | None:
    pk = item.get("id") if isinstance(item, dict) else None
    return pk if type(pk) is int and 0 < pk < 10**18 else None


@transaction.atomic
def _store(view: Any, items: list[Any]) -> list[int]:
    rows, ids = view.get_queryset(), list[int]()
    # Locked in one order, so that two requests for the same records cannot deadlock.
    named = rows.filter(pk__in=[pk for item in items if (pk := _id_of(item))]).values("pk")
    list(rows.model.objects.filter(pk__in=named).order_by("pk").select_for_update().values("pk"))
    findings: list[Finding] = []
    for index, item in enumerate(items):
        try:
            ids.append(_store_one(view, item, ids))
        except (serializers.ValidationError, Refused) as error:
            findings += [
                replace(found, field=f"items[{index}].{found.field}".rstrip("."))
                for found in findings_of(error)
            ]
        if len(findings) >= MAX_DETAILS:
            break
    refuse_errors(findings)
    return ids


def _store_one(view: Any, item: Any, earlier_ids: list[int]) -> int:
    row = None
    if isinstance(item, dict) and item.get("id") is not None:
        if not (row := view.get_queryset().filter(pk=_id_of(item)).first()):
            raise Refused(Finding("not_found", "id", "There is no such record in your regions."))
        if row.pk in earlier_ids:
            raise Refused(Finding("repeated", "id", "An earlier item has this id."))
    body = view.get_serializer(row, data=item, partial=row is not None)
    body.is_valid(raise_exception=True)
    return int(body.save().pk)
