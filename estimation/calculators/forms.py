"""The paste box of a calculator's page, and the options that apply to every group in it."""

from typing import Any

from django import forms

from estimation.calculators.pasting import Column, read_paste
from estimation.calculators.removal import INTERVAL_CHOICES, MAX_POOLED
from estimation.catalogue import ESTIMATORS, TWO, Family, choices_in, in_family
from estimation.depletions import depletions_with_fish
from estimation.methods.totals import METHODS
from fisheries_site.accounts.models import User
from fisheries_site.display import day
from surveys.forms.fields import TypedField, whole_field
from surveys.numbers import parse_number
from surveys.species_names import SpeciesNames

MAX_CHARACTERS = 50_000
POOLED = [Column("catches", "Catch", "pass run c p")]


def _paste_box(label: str, rows: int, **options: Any) -> forms.CharField:
    widget = forms.Textarea({"rows": rows, "spellcheck": "false", "wrap": "off", "class": "paste"})
    field = forms.CharField(
        label=label, strip=False, widget=widget, max_length=MAX_CHARACTERS, **options
    )
    # A browser would cut a long paste short without a word.
    del field.widget.attrs["maxlength"]
    return field


class PasteForm(forms.Form):
    use_required_attribute = False
    example_options: dict[str, str] = {}

    figures = _paste_box("Figures", 7, error_messages={"required": "Type or paste some figures."})

    def __init__(self, data: Any, *, actor: User) -> None:
        super().__init__(data)
        self.actor = actor

    def option_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name != "figures"]

    def options(self) -> dict[str, Any]:
        """What the calculator is given beside each group's figures."""
        values = self.cleaned_data.items()
        return {name: v for name, v in values if name != "figures" and v not in (None, "", [])}


class RemovalForm(PasteForm):
    method = forms.ChoiceField(choices=choices_in(Family.REMOVAL), required=False)
    interval = forms.ChoiceField(label="95% limits", choices=INTERVAL_CHOICES, required=False)


class DepletionForm(PasteForm):
    method = forms.ChoiceField(choices=[("leslie", "Leslie"), ("delury", "DeLury")], required=False)
    ricker = forms.BooleanField(label="Use Ricker’s adjustment", required=False)


def _marking_methods(two_samples: bool) -> forms.ChoiceField:
    methods = [e for e in in_family(Family.MARK_RECAPTURE) if (e.passes == TWO) == two_samples]
    return forms.ChoiceField(choices=[(e.name, e.label) for e in methods], required=False)


class TwoSampleForm(PasteForm):
    method = _marking_methods(two_samples=True)


class SeriesForm(PasteForm):
    method = _marking_methods(two_samples=False)


class EnumerationForm(PasteForm):
    example_options = {"total_units": "40"}

    total_units = whole_field("Units in all", required=True, help_text="Counted or not")


class TotalStockForm(PasteForm):
    example_options = {"total_sections": "30", "total_area_m2": "7200"}

    method = forms.ChoiceField(
        choices=[(name, ESTIMATORS[f"total_{name}"].label) for name in METHODS], required=False
    )
    total_sections = whole_field("Sections in all", help_text="Fished or not")
    total_area_m2 = TypedField(parse_number, "decimal", label="Area in all (m²)")


class KnownCatchabilityForm(PasteForm):
    example_options = {"pooled_catches": "1002, 213, 68"}

    species = TypedField(
        lambda text: SpeciesNames().group(text), label="Fish", help_text="Such as: Trout parr"
    )
    place = forms.CharField(label="Site, river or region", required=False, max_length=200)
    surveys = forms.TypedMultipleChoiceField(
        label="Surveys to pool", coerce=int, required=False, widget=forms.CheckboxSelectMultiple
    )
    pooled_catches = _paste_box(
        "Catches to pool", 3, required=False, help_text="A line for each survey"
    )
    capture_probability = TypedField(parse_number, "decimal", help_text="For one pass, from 0 to 1")
    capture_probability_se = TypedField(parse_number, "decimal", label="Its standard error")

    def clean_place(self) -> str:
        """The fish and the place together decide which surveys are offered."""
        place: str = self.cleaned_data["place"]
        if group := self.cleaned_data.get("species"):
            found = depletions_with_fish(self.actor, q=place).filter(
                species=group.species, age_class=group.age_class
            )
            self.fields["surveys"].choices = [  # type: ignore[attr-defined]
                (
                    e.survey_id,
                    f"{e.survey.site}, {day(e.survey.date)}: {', '.join(map(str, e.catches))}"
                    + " (simulated)" * e.survey.site.region.simulated,
                )
                for e in found.select_related("survey__site__region")[:MAX_POOLED]
            ]
        return place

    def clean_pooled_catches(self) -> list[Any]:
        text = self.cleaned_data["pooled_catches"]
        try:
            groups = read_paste(text, POOLED, series=True) if text.strip() else []
        except ValueError as error:
            raise forms.ValidationError(str(error)) from error
        return [group.values["catches"] for group in groups]

    def options(self) -> dict[str, Any]:
        options = super().options()
        options.pop("place", None)
        if group := options.pop("species", None):
            options |= {"species": group.species.name, "age_class": group.age_class}
        return options
