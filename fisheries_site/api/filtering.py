from typing import Any

from django_filters.rest_framework import DjangoFilterBackend
from rest_framework.request import Request

from fisheries_site.findings import Finding, refuse_errors


class StrictFilterBackend(DjangoFilterBackend):
    """A misspelt filter is refused: ignoring it would pass everything off as a selection."""

    def filter_queryset(self, request: Request, queryset: Any, view: Any) -> Any:
        if view.action != "list":
            return queryset
        filterset = self.get_filterset_class(view, queryset)
        known = ["cursor", "page_size", *(filterset.base_filters if filterset else [])]
        refuse_errors(
            Finding("unknown_filter", name, f"Use one of: {', '.join(known)}.")
            for name in request.query_params
            if name not in known
        )
        return super().filter_queryset(request, queryset, view)
