"""The filter bar of the lists and their downloads."""

from typing import Any

from django import forms
from django.http import HttpRequest

from classification.dashboards.scope import years_surveyed
from classification.history_cache import Histories
from estimation.models import AgeSplit, Estimate
from fisheries_site.accounts.access import actor_of
from fisheries_site.accounts.models import Region
from fisheries_site.pages import LongSelect
from surveys.models import Site, Survey
from surveys.selection import only_simulated, select
from surveys.vocabulary import Method, State

AGE_SPLITS = {"unclear": [AgeSplit.UNCLEAR], "automatic": [AgeSplit.AGES, AgeSplit.LENGTHS]}


class FilterBar(forms.Form):
    q = forms.CharField(
        label="Site, river or grid reference",
        required=False,
        max_length=200,
        widget=forms.SearchInput,
    )
    region = forms.ModelChoiceField(Region.objects.none(), required=False)
    site = forms.ModelChoiceField(Site.objects.none(), required=False, widget=forms.HiddenInput)
    year = forms.IntegerField(required=False, min_value=1, max_value=9000, widget=LongSelect)
    method = forms.ChoiceField(choices=[("", "Any method"), *Method.choices], required=False)
    state = forms.ChoiceField(choices=[("", "Any state"), *State.choices], required=False)
    age_split = forms.ChoiceField(
        label="Show",
        choices=[("unclear", "Unclear, so not graded"), ("automatic", "Split automatically")],
        required=False,
    )

    def __init__(self, request: HttpRequest, *names: str) -> None:
        super().__init__(request.GET)
        self.user = actor_of(request)
        self.fields["site"].queryset = Site.objects.visible_to(self.user)  # type: ignore[attr-defined]
        region: Any = self.fields["region"]
        region.queryset = Region.objects.visible_to(self.user)
        self._only_simulated = only_simulated(self.user)
        has_demonstration = not self._only_simulated and region.queryset.filter(simulated=True)
        region.empty_label = "Real regions" if has_demonstration else "All regions"
        self.fields = {name: self.fields[name] for name in names}
        self.is_valid()
        if "year" in names:
            sites = select(Site.objects, self.user, {"region": self.chosen.get("region")})
            years = years_surveyed(Histories(sites))[::-1]
            self.fields["year"].widget.choices = [("", "Any year"), *((y, str(y)) for y in years)]

    @property
    def chosen(self) -> dict[str, Any]:
        return {name: getattr(value, "pk", value) for name, value in self.cleaned_data.items()}

    @property
    def is_narrowed(self) -> bool:
        return bool(self.errors) or any(self.cleaned_data.values())

    @property
    def shows_simulated(self) -> bool:
        site: Site | None = self.cleaned_data.get("site")
        region = site.region if site else self.cleaned_data.get("region")
        return region.simulated if region else self._only_simulated

    def apply(self, model: Any = Survey, **overrides: Any) -> Any:
        """A filter that cannot be read selects nothing, instead of everything."""
        filters = self.chosen | overrides
        rows = select(model.objects, self.user, filters)
        if model is Survey and filters.get("age_split"):
            split = Estimate.objects.filter(age_split__in=AGE_SPLITS[filters["age_split"]])
            rows = rows.filter(pk__in=split.values("survey_id"))
        return rows.none() if self.errors else rows
