"""The filters that lists, the API and exports share. `selection.select` applies them."""

from typing import Any

import django_filters as filters
from django import forms
from drf_spectacular.utils import extend_schema_field

from fisheries_site.accounts.access import actor_of
from surveys.selection import select
from surveys.vocabulary import Method, State, Strategy


class WholeNumber(filters.NumberFilter):
    field_class = forms.IntegerField

    def __init__(self, max_value: int = 10**15, **options: Any) -> None:
        super().__init__(min_value=1, max_value=max_value, **options)


@extend_schema_field(bool)
class TrueOrFalse(filters.TypedChoiceFilter):
    def __init__(self, **options: Any) -> None:
        choices = [("true", "true"), ("false", "false")]
        super().__init__(choices=choices, coerce=lambda text: text == "true", **options)


class RiverFilters(filters.FilterSet):
    region = WholeNumber(help_text="A region's id.")
    simulated = TrueOrFalse(
        help_text="By default, the demonstration shows only when it is named or is all there is."
    )

    def filter_queryset(self, queryset: Any) -> Any:
        return select(queryset, actor_of(self.request), self.form.cleaned_data)


class SiteFilters(RiverFilters):
    river = WholeNumber(help_text="A river's id.")
    q = filters.CharFilter(
        max_length=200, help_text="Words from the site's name, river, region or grid reference."
    )
    source_id = WholeNumber(help_text="NFPD's SITE_ID for sites, and otherwise its SURVEY_ID.")


class SurveyFilters(SiteFilters):
    site = WholeNumber(help_text="A site's id.")
    year = WholeNumber(max_value=9000)
    date_from = filters.DateFilter()
    date_to = filters.DateFilter()
    method = filters.ChoiceFilter(choices=Method.choices)
    strategy = filters.ChoiceFilter(choices=Strategy.choices)
    state = filters.ChoiceFilter(choices=State.choices)
