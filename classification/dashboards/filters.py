"""What a dashboard's address can ask for."""

from typing import Any

from django import forms
from django.http import QueryDict

from classification.dashboards.scope import Place, Scope, is_last, years_surveyed
from classification.histories import NONE
from classification.history_cache import Histories
from classification.subjects import Subject, Subjects
from fisheries_site.accounts.models import Region, User
from fisheries_site.pages import LongSelect
from surveys.models import Reach, River, Site
from surveys.selection import only_simulated, select
from surveys.vocabulary import Method

PLACES: dict[str, Any] = {"site": Site, "reach": Reach, "river": River, "region": Region}
KEPT = ("group", "year_from", "year_to", "method", "counting", "grades")  # from place to place


def _year(label: str, **options: Any) -> forms.IntegerField:
    return forms.IntegerField(label=label, required=False, min_value=1, max_value=9000, **options)


def _place(model: Any, widget: Any = forms.HiddenInput) -> forms.ModelChoiceField:
    errors = {"invalid_choice": f"There is no such {model._meta.verbose_name} in your regions."}
    return forms.ModelChoiceField(
        model.objects.none(), required=False, widget=widget, error_messages=errors
    )


class DashboardFilters(forms.Form):
    region = _place(Region, LongSelect)
    river, reach, site = _place(River), _place(Reach), _place(Site)
    group = forms.CharField(label="Fish", required=False, max_length=40, widget=forms.Select)
    year_from, year_to = _year("From", widget=LongSelect), _year("To", widget=LongSelect)
    year = _year("Year", widget=forms.HiddenInput)  # for both ends
    method = forms.ChoiceField(choices=[("", "Any method"), *Method.choices], required=False)
    counting = forms.ChoiceField(
        label="Surveys",
        choices=[("", "All submitted"), ("approved", "Approved only")],
        required=False,
    )
    grades = forms.ChoiceField(
        choices=[("", "By class"), ("relative", "For the habitat")], required=False
    )

    def __init__(self, query: QueryDict, user: User) -> None:
        super().__init__(query.dict())
        self.user, self._only_simulated = user, only_simulated(user)
        boxes: dict[str, Any] = self.fields
        for name, model in PLACES.items():
            boxes[name].queryset = model.objects.visible_to(user)
        self.is_valid()
        self.scope = self._scope()

    def clean(self) -> None:
        given = self.cleaned_data
        for end in ("year_from", "year_to"):
            given[end] = given.get(end) or given.get("year")
        if (given["year_from"] or 0) > (given["year_to"] or 9000):
            self.add_error("year_to", "The last year cannot be before the first.")

    def _scope(self) -> Scope:
        """A filter that cannot be read selects nothing, instead of everything."""
        given = self.cleaned_data
        place: Place | None = next(filter(None, map(given.get, PLACES)), None)
        region = place if place is None or isinstance(place, Region) else place.region
        simulated = region.simulated if region else self._only_simulated
        if isinstance(place, Reach):
            sites: Any = Site.objects.filter(pk__in=place.sites().values("pk"))
        elif isinstance(place, Site):
            sites = Site.objects.filter(pk=place.pk)
        else:
            named = {type(place).__name__.lower(): place.pk} if place else {}
            sites = select(Site.objects, self.user, {**named, "simulated": simulated})
        subjects = Subjects().by_code(simulated)
        # An unescaped + reaches us as a space, which is then stripped.
        code = given.get("group", "")
        subject = subjects.get(code) or subjects.get(f"{code}+")
        if code and not subject:
            self.add_error("group", f"Use one of: {', '.join(subjects)}.")
        stored = Histories(sites.none() if self.errors else sites)
        return Scope(
            place=place,
            stored=stored,
            subject=subject or _fullest(stored, subjects),
            subjects=subjects,
            simulated=simulated,
            first_year=given.get("year_from"),
            last_year=given.get("year_to"),
            method=given.get("method", ""),
            approved_only=bool(given.get("counting")),
            relative=bool(given.get("grades")),
        )

    @property
    def is_narrowed(self) -> bool:
        return bool(self.errors) or any(self.cleaned_data.get(name) for name in KEPT[1:])

    def kept(self) -> dict[str, Any]:
        """What a link to another place carries."""
        given = self.cleaned_data | {"group": self.scope.subject.code}
        return {name: given[name] for name in KEPT if given.get(name)}

    def for_display(self) -> "DashboardFilters":
        scope, boxes = self.scope, dict[str, Any](self.fields)
        self.data = {**self.data, **self.kept(), "year": ""}
        boxes["group"].widget.choices = [(code, s.name) for code, s in scope.subjects.items()]
        ends = {scope.first_year or 0, scope.last_year or 0} - {0}
        years = sorted(ends.union(years_surveyed(scope.stored)))
        for end, any_year in (("year_from", "First"), ("year_to", "Latest")):
            boxes[end].widget.choices = [("", any_year), *((y, str(y)) for y in years[::-1])]
        regions = list(boxes["region"].queryset)
        has_both = not self._only_simulated and any(region.simulated for region in regions)
        everywhere = "Real regions" if has_both else "All regions"
        boxes["region"].widget.choices = [("", everywhere), *((r.pk, r.name) for r in regions)]
        if not isinstance(scope.place, Region | None):
            boxes["region"].widget = forms.HiddenInput()
        return self


def _fullest(stored: Histories, subjects: dict[str, Subject]) -> Subject:
    """The fish graded at most sites, or else recorded at most."""

    def fullness(subject: Subject) -> tuple[int, int]:
        records = stored[subject.code]
        grades = records["grade"][is_last(records["site"])]
        return int((grades > NONE).sum()), len(grades)

    return max(subjects.values(), key=fullness)
