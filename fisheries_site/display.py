"""How values read on pages and in sentences."""

import datetime
import math
from typing import Any

from django import template
from django.forms import BaseForm, BoundField
from django.utils import dateformat, timezone

register = template.Library()


@register.filter
def day(value: datetime.date | str | None) -> str:
    """4 Aug 2011. Text is an ISO date, as JSON holds one."""
    if isinstance(value, str):
        value = datetime.date.fromisoformat(value) if value else None
    if isinstance(value, datetime.datetime):
        value = timezone.localtime(value)
    return dateformat.format(value, "j M Y") if value else ""


@register.filter
def number(value: Any, places: int = 6) -> str:
    """At most `places` decimals, with thousands marked. A dash stands for no value."""
    if value is None or value == "":
        return "–"
    text = f"{value:,.{places}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


@register.filter
def density(value: float | None) -> str:
    """One decimal, or two figures where one decimal would make a few fish look like none."""
    if value is not None and 0 < value < 1:
        return number(value, 1 - math.floor(math.log10(value)))
    return "–" if value is None else f"{value:,.1f}"


@register.filter
def figures(value: float | None) -> str:
    """Three significant figures, but never fewer than the whole number."""
    if value and abs(value) < 1e-6:
        return f"{value:.1e}"
    return number(value, max(0, 2 - math.floor(math.log10(abs(value)))) if value else 0)


@register.filter
def percent(probability: float | None) -> str:
    """Whole percentages, where rounding never turns a doubt into a certainty."""
    if probability is None:
        return "–"
    if 0 < probability < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= probability < 1 else f"{probability:.0%}"


@register.inclusion_tag("parts/field.html")
def field(bound: BoundField, size: str = "") -> dict[str, Any]:
    return {"field": bound, "size": size}


@register.inclusion_tag("parts/error_summary.html")
def error_summary(*forms: BaseForm, quiet: bool = False) -> dict[str, Any]:
    """Every error of some forms, each linked to its field."""
    errors = []
    for form in forms:
        for name, messages in form.errors.items():
            bound = form[name] if name in form.fields else None
            for message in messages:
                text = f"{bound.label}: {message}" if bound else message
                errors.append((bound.auto_id if bound else "", text))
    return {"errors": errors, "quiet": quiet}
