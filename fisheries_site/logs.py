"""Log lines that say which request or job they belong to, and hold no secrets."""

import json
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any

SECRETS = [
    (re.compile(r"(://)[^/\s]*@"), r"\1…@"),  # the user and password of an address
    (re.compile(r"(/[^\s?/]*)\?[^\s'\"]+"), r"\1?…"),  # a query string
    (re.compile(r"(/)[0-9a-z]{1,13}-[0-9a-f]{20,}"), r"\1…"),  # a link to reset a password
    (re.compile(r"\b(Token|Bearer) [\w.-]{20,}"), r"\1 …"),
]

_labels: ContextVar[dict[str, Any]] = ContextVar("labels")


@contextmanager
def labelled(**labels: Any) -> Iterator[None]:
    """Add fields to every JSON line that the block logs."""
    token = _labels.set(_labels.get({}) | labels)
    try:
        yield
    finally:
        _labels.reset(token)


def without_secrets(text: str) -> str:
    for pattern, replacement in SECRETS:
        text = pattern.sub(replacement, text)
    return text


class Plain(logging.Formatter):
    def __init__(self) -> None:
        super().__init__("%(asctime)s %(levelname)s %(name)s: %(message)s")

    def format(self, record: logging.LogRecord) -> str:
        return without_secrets(super().format(record))


class Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "message": record.getMessage(),
            **_labels.get({}),
            **getattr(record, "fields", {}),
        }
        # Django logs some replies after the last middleware has returned.
        if request_id := getattr(getattr(record, "request", None), "id", None):
            line["request_id"] = request_id
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return json.dumps(
            {name: without_secrets(v) if isinstance(v, str) else v for name, v in line.items()}
        )
