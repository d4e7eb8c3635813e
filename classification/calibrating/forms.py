from typing import Any

from django import forms

from estimation.calibrating.spec import Local, Spec, Way
from fisheries_site.accounts.models import Region, User
from surveys.species_names import SpeciesNames
from surveys.vocabulary import AgeClass, Method

MAX_SPECIES = 30
ANY_GEAR = "any"


def species_and_age(text: str, age_class: str) -> tuple[list[int], str]:
    """From one name or several. The age class can follow a name. A failure is a ValueError."""
    groups = SpeciesNames().groups(text)
    ages = {group.age_class for group in groups} - {AgeClass.ALL.value} | {age_class} - {""}
    if not 0 < len(groups) <= MAX_SPECIES:
        raise ValueError(f"Name from 1 to {MAX_SPECIES} species.")
    if len(ages) > 1:
        raise ValueError("A calibration is for one age class.")
    return sorted({group.species.pk for group in groups}), next(iter(ages), "")


def _terms(label: str) -> forms.CharField:
    widget = forms.TextInput({"spellcheck": "false", "autocapitalize": "off"})
    return forms.CharField(label=label, required=False, initial="log(width_m)", widget=widget)


class FitForm(forms.Form):
    use_required_attribute = False

    species = forms.CharField(
        max_length=1000,
        help_text="To pool a group, separate its species with semicolons",
        widget=forms.TextInput({"list": "species", "autocomplete": "off"}),
    )
    age_class = forms.ChoiceField(choices=AgeClass.choices, initial=AgeClass.OLDER.value)
    method = forms.ChoiceField(label="Gear", choices=[*Method.choices, (ANY_GEAR, "Any gear")])
    year_from = forms.IntegerField(
        label="First year", required=False, min_value=1900, max_value=9000
    )
    year_to = forms.IntegerField(label="Last year", required=False, min_value=1900, max_value=9000)
    regions = forms.ModelMultipleChoiceField(
        Region.objects.none(),
        required=False,
        help_text="With none ticked, all your real regions are used",
        widget=forms.CheckboxSelectMultiple,
    )
    efficiency = _terms("Terms for efficiency")
    abundance = _terms("Terms for abundance")
    search = forms.BooleanField(label="Search for more terms by cross-validation", required=False)
    way = forms.ChoiceField(label="How to fit", choices=Way.choices)
    local = forms.ChoiceField(
        label="Adjust each single pass by depletions from",
        choices=[("", "Nowhere: use the model alone"), *Local.choices],
        required=False,
    )
    separate_first_pass = forms.BooleanField(label="Give pass 1 its own efficiency", required=False)
    effects = forms.BooleanField(
        label="Split the variation in efficiency between sites and occasions", required=False
    )
    timed = forms.BooleanField(
        label="Calibrate timed samples, such as five-minute ones, instead of single passes",
        required=False,
    )

    def __init__(self, data: Any, *, actor: User, initial: dict[str, Any]) -> None:
        super().__init__(data, initial=initial)
        regions: Any = self.fields["regions"]
        regions.queryset = Region.objects.visible_to(actor)

    def clean(self) -> None:
        values = dict(self.cleaned_data)
        if self.errors:
            return
        try:
            ids, age_class = species_and_age(values.pop("species"), values.pop("age_class"))
        except ValueError as error:
            self.add_error("species", str(error))
            return
        values["region_ids"] = sorted(region.pk for region in values.pop("regions"))
        values["method"] = values["method"].removeprefix(ANY_GEAR)
        self.spec = Spec(ids, age_class, **values)
