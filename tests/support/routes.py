"""Every route, read from the URL configuration."""

import re
from typing import NamedTuple
from urllib.parse import urlencode

from django.urls import URLResolver, get_resolver

PART = re.compile(r"\(\?P<(\w+)>.*?\)|<(?:\w+:)?(\w+)>")


class Route(NamedTuple):
    name: str
    pattern: str
    view: object

    @property
    def is_api(self):
        return hasattr(self.view, "cls")

    @property
    def writes(self):
        """Its methods other than GET. A page does not say, so it is sent a POST."""
        if not self.is_api:
            return ["POST"]
        has = getattr(self.view, "actions", None) or dir(self.view.cls)
        allowed = set(has) & set(self.view.cls.http_method_names)
        return [name.upper() for name in ("post", "put", "patch", "delete") if name in allowed]

    def address(self, rule, world):
        """A row whose id has no place in the path is named in the query."""
        values = dict(rule.parts)
        names = [one or other for one, other in PART.findall(self.pattern)]
        if rule.of:
            values[next((n for n in names if n.endswith("pk")), rule.of)] = world[rule.of].pk
        path = PART.sub(lambda part: str(values.pop(part[1] or part[2])), self.pattern)
        return f"{path}?{urlencode(values)}".removesuffix("?")


def every_route(patterns=None, prefix="/"):
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        pattern = prefix + str(entry.pattern).strip("^$")
        if isinstance(entry, URLResolver):
            yield from every_route(entry.url_patterns, pattern)
        else:
            view = entry.callback
            yield Route(entry.name or getattr(view, "cls", view).__name__, pattern, view)
