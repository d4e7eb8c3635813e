from typing import Any

from django import forms

from classification.models import BOUNDARIES, Measure
from surveys.forms.fields import NotesField, TypedField
from surveys.models import Species
from surveys.numbers import parse_number


def _source(label: str, help_text: str) -> NotesField:
    return NotesField(
        label=label, help_text=help_text, required=False, widget=forms.Textarea({"rows": 2})
    )


class GroupForm(forms.Form):
    name = forms.CharField(max_length=100)
    source = _source("Source of the membership", "A document, or “our own choice”.")
    members = forms.ModelMultipleChoiceField(
        Species.objects.all(),
        label="Species",
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Choose at least one."},
    )
    version = forms.IntegerField(required=False, widget=forms.HiddenInput)


class BoundariesForm(forms.Form):
    use_required_attribute = False

    measure = forms.ChoiceField(choices=Measure.choices)
    source = _source("Source", "The document and its page or table.")

    def __init__(self, data: Any, *, by_density_only: bool) -> None:
        super().__init__(data)
        for name in BOUNDARIES:
            label = f"Top of class {name[-3].upper()}"
            self.fields[name] = TypedField(parse_number, "decimal", label=label, required=True)
        if by_density_only:
            self.fields["measure"].choices = Measure.choices[:1]  # type: ignore[attr-defined]

    def boundary_boxes(self) -> list[forms.BoundField]:
        return [self[name] for name in BOUNDARIES]
