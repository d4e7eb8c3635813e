"""Form fields that read what people type with the same parsers as imports."""

import datetime
import re
from collections.abc import Callable
from typing import Any

from django import forms
from django.db import models
from django.utils.text import capfirst

from fisheries_site.display import day
from surveys.dates import parse_date
from surveys.numbers import parse_number, parse_whole

NOT_RECORDED = ("", "Unknown")


def as_typed(value: Any) -> str:
    if isinstance(value, list):
        return " ".join(map(as_typed, value))
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return day(value) if isinstance(value, datetime.date) else str(value)


class TypedField(forms.CharField):
    """A text box, since a browser's number box silently drops what it cannot read."""

    def __init__(self, parse: Callable[[str], Any], inputmode: str = "", **options: Any) -> None:
        options.setdefault("required", False)
        super().__init__(**options)
        self.parse = parse
        self.widget.attrs["autocomplete"] = "off"
        if inputmode:
            self.widget.attrs["inputmode"] = inputmode

    def to_python(self, value: Any) -> Any:
        text = super().to_python(value)
        try:
            return self.parse(text) if text else None
        except ValueError as error:
            raise forms.ValidationError(str(error)) from error

    def prepare_value(self, value: Any) -> Any:
        return None if value is None else as_typed(value)


class ReadingsField(TypedField):
    def __init__(self, label: Any) -> None:
        super().__init__(_readings, label=label)


def _readings(text: str) -> list[float]:
    """A comma with no space after it is a decimal mark."""
    return [parse_number(reading) for reading in re.split(r"[,;]? +|;|\t", text.strip(" ;"))]


class NotesField(forms.CharField):
    def to_python(self, value: Any) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")


def whole_field(label: str, **options: Any) -> TypedField:
    return TypedField(parse_whole, "numeric", label=label, **options)


def field_for(model: type[models.Model], name: str) -> forms.Field:
    """The form field for one of a model's observations."""
    source: Any = model._meta.get_field(name)
    label = capfirst(source.verbose_name)
    if source.choices:
        return forms.ChoiceField(
            label=label, choices=[NOT_RECORDED, *source.choices], required=False
        )
    if isinstance(source, models.BooleanField):
        return forms.TypedChoiceField(
            label=label,
            choices=[NOT_RECORDED, ("True", "Yes"), ("False", "No")],
            coerce=lambda text: text == "True",
            empty_value=None,
            required=False,
        )
    if isinstance(source, models.DateField):
        return TypedField(parse_date, label=label, help_text="Such as 4 Aug 2011 or 4/8/11")
    if isinstance(source, models.IntegerField):
        return whole_field(label)
    if isinstance(source, models.FloatField):
        # A phone's decimal keypad has no minus sign.
        signed = name in ("latitude", "longitude", "altitude_m", "temperature_c")
        return TypedField(parse_number, "" if signed else "decimal", label=label)
    widget = forms.Textarea({"rows": 3}) if isinstance(source, models.TextField) else None
    return NotesField(label=label, required=False, widget=widget)
