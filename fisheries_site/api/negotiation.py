from typing import Any

from rest_framework.negotiation import DefaultContentNegotiation


class RouteDecides(DefaultContentNegotiation):
    """For views that give files. Whatever is accepted, a file is itself and the rest is JSON."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type
