from typing import Any

import django_filters as filters
from django import forms

from classification.models import GRADE_CHOICES
from estimation.models import Status
from surveys.filters import SurveyFilters, TrueOrFalse, WholeNumber
from surveys.species_names import SpeciesNames
from surveys.vocabulary import AgeClass
from surveys.words import parse_choice


class ResultFilterForm(forms.Form):
    def _parsed(self, name: str, parse: Any) -> Any:
        try:
            return parse(self.cleaned_data[name]) if self.cleaned_data[name] else None
        except ValueError as error:
            raise forms.ValidationError(str(error)) from error

    def clean_species(self) -> Any:
        return self._parsed("species", lambda text: SpeciesNames().species(text))

    def clean_age_class(self) -> Any:
        # An unescaped + reaches us as a space, and "0" and ">0" are accepted for that reason.
        return self._parsed("age_class", lambda text: parse_choice(text, AgeClass))


class ResultFilters(SurveyFilters):
    survey = WholeNumber(help_text="A survey's id.")
    species = filters.CharFilter(max_length=200, help_text="Any name, or an NFPD id.")
    age_class = filters.CharFilter(max_length=20, help_text="0+ (fry), >0+ (parr) or all.")
    status = filters.ChoiceFilter(choices=Status.choices)
    grade = filters.ChoiceFilter(choices=GRADE_CHOICES)

    PATHS = {
        "species": "estimate__species",
        "age_class": "estimate__age_class",
        "status": "estimate__status",
        "grade": "grade",
    }

    class Meta:
        form = ResultFilterForm

    def filter_queryset(self, queryset: Any) -> Any:
        values = self.form.cleaned_data
        conditions = {path: values[name] for name, path in self.PATHS.items() if values.get(name)}
        return super().filter_queryset(queryset).filter(**conditions)


class GroupResultFilters(SurveyFilters):
    survey = WholeNumber(help_text="A survey's id.")
    species_group = WholeNumber(help_text="A group's id.")

    def filter_queryset(self, queryset: Any) -> Any:
        group_id, results = (
            self.form.cleaned_data.get("species_group"),
            super().filter_queryset(queryset),
        )
        return results.filter(species_group=group_id) if group_id else results


class SchemeFilters(filters.FilterSet):
    groups = TrueOrFalse(help_text="Those for groups of species, instead of trout and salmon.")

    def filter_queryset(self, queryset: Any) -> Any:
        return queryset.filter(species__isnull=bool(self.form.cleaned_data.get("groups")))
