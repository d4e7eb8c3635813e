from collections.abc import Iterable, Iterator
from typing import Any

from django.utils.text import capfirst

from fisheries_site.findings import Finding
from surveys.limits import Range


def check_text(field: str, text: str, max_length: int) -> Iterator[Finding]:
    if len(text) > max_length:
        yield Finding("too_long", field, f"This can have at most {max_length:,} characters.")


def check_values(row: Any, names: Iterable[str], ranges: dict[str, Range]) -> Iterator[Finding]:
    """Hold a model's values to the ranges, lengths and choices that the database allows."""
    for name in names:
        if (value := getattr(row, name)) is None or value == "":
            continue
        field = row._meta.get_field(name)
        if name in ranges and value not in ranges[name]:
            message = f"{capfirst(field.verbose_name)} must be {ranges[name]}."
            yield Finding("out_of_range", name, message)
        elif field.choices and value not in dict(field.choices):
            yield Finding("unknown_choice", name, f"Use one of: {', '.join(dict(field.choices))}.")
        elif field.max_length:
            yield from check_text(name, value, field.max_length)
