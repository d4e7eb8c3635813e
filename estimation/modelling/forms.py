import calendar
from typing import Any

from django import forms
from django.core.validators import MaxValueValidator, MinValueValidator

from estimation.dynamics.observations import Observations
from estimation.dynamics.options import CHOICES, PROCESSES, Options
from estimation.dynamics.projection import MAX_FACTOR, MAX_YEARS_AHEAD
from estimation.modelling import files
from estimation.modelling.gathering import Selection
from estimation.modelling.services import MAX_SITES
from fisheries_site.accounts.models import Region, User
from fisheries_site.findings import Refused
from fisheries_site.pages import show_refusal
from surveys.forms.fields import TypedField, as_typed, whole_field
from surveys.forms.reaches import RiverField
from surveys.importing.small_tables import as_file
from surveys.models import Catch, River, Site, Species
from surveys.numbers import parse_number, parse_whole

MONTHS = [("", "Any"), *((month, calendar.month_name[month]) for month in range(1, 13))]
MAX_PASTED = 20_000


class PlaceForm(forms.Form):
    """Finds the sites to choose among."""

    use_required_attribute = False

    species = forms.ModelChoiceField(Species.objects.none(), empty_label="Choose")
    river = RiverField(River.objects.none(), required=False, empty_label="Any")
    q = forms.CharField(label="Or part of a site’s name", required=False, max_length=200)

    def __init__(self, data: Any, *, actor: User) -> None:
        super().__init__(data)
        self.actor = actor
        fields: Any = self.fields
        fields["species"].queryset = Species.objects.filter(pk__in=Catch.objects.values("species"))
        fields["river"].queryset = River.objects.visible_to(actor).select_related("region")

    def clean(self) -> None:
        if not self.errors and not (self.cleaned_data["river"] or self.cleaned_data["q"]):
            self.add_error("river", "Choose a river, or search for sites.")

    def sites(self) -> Any:
        sites, river = Site.objects.visible_to(self.actor), self.cleaned_data["river"]
        sites = (sites.filter(river=river) if river else sites).search(self.cleaned_data["q"])
        return sites.select_related("river").order_by("river__name", "name", "pk")


def _month(label: str) -> forms.Field:
    return forms.TypedChoiceField(
        label=label, choices=MONTHS, coerce=int, empty_value=None, required=False
    )


class SitesForm(forms.Form):
    sites = forms.TypedMultipleChoiceField(
        coerce=int,
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": "Tick at least one site."},
    )
    year_from = TypedField(files.parse_year, "numeric", label="First year")
    year_to = TypedField(files.parse_year, "numeric", label="Last year")
    month_from, month_to = _month("First month"), _month("Last month")

    def __init__(self, data: Any, *, place: PlaceForm) -> None:
        self.place, self.found = place.cleaned_data, list(place.sites()[:MAX_SITES])
        super().__init__(data, initial={"sites": [site.pk for site in self.found]})
        field: Any = self.fields["sites"]
        field.choices = [
            (
                site.pk,
                str(site) if self.place["river"] or not site.river else f"{site}, {site.river}",
            )
            for site in self.found
        ]

    def selection(self) -> Selection:
        """With every site of a river ticked, it is the river, whatever sites that gains later."""
        values, river = dict(self.cleaned_data), self.place["river"]
        ids = sorted(set(values.pop("sites")))
        is_whole = river and not self.place["q"] and len(ids) == len(self.found)
        place = {"river_id": river.pk} if is_whole else {"site_ids": ids}
        return Selection(self.place["species"].pk, **place, **values)


class UploadForm(forms.Form):
    use_required_attribute = False

    title = forms.CharField(
        label="Species and place", max_length=200, help_text="Such as Dace, upper Stour"
    )
    region = forms.ModelChoiceField(
        Region.objects.none(),
        required=False,
        label="Share with",
        empty_label="Only users who have all regions",
    )
    fish = forms.FileField(
        help_text="A row for each fish, with the columns year, length_mm and scale_age. "
        "Leave blank what was not measured or read."
    )
    abundance = forms.FileField(
        help_text="A row for each year, with the columns year, abundance and se, in any one unit."
    )

    def __init__(self, data: Any, uploads: Any, *, actor: User) -> None:
        super().__init__(data, uploads)
        region: Any = self.fields["region"]
        region.queryset = Region.objects.visible_to(actor)

    def clean(self) -> None:
        tables: dict[str, Any] = {}
        for name, read in (("fish", files.read_fish), ("abundance", files.read_abundance)):
            if upload := self.cleaned_data.get(name):
                try:
                    with as_file(upload.chunks()) as path:
                        tables[name] = read(upload.name, path)
                except Refused as refusal:
                    self.add_error(name, [finding.message for finding in refusal.findings])
        if not self.errors:
            self.observations = Observations(**tables)


def _choice(name: str, label: str) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=CHOICES[name].items())


def _pasted(label: str, help_text: str) -> forms.CharField:
    widget = forms.Textarea({"rows": 5, "class": "paste", "spellcheck": "false"})
    return forms.CharField(
        label=label, help_text=help_text, required=False, widget=widget, max_length=MAX_PASTED
    )


def _names(process: str) -> forms.CharField:
    return forms.CharField(label=f"Those that enter {process}", required=False, max_length=400)


class OptionsForm(forms.Form):
    use_required_attribute = False

    recruitment = _choice("recruitment", "Recruitment varies")
    maturity = TypedField(
        files.parse_shares,
        label="Share mature at each age",
        help_text="From age 0, at the survey before spawning, such as 0 0 0.5 1",
    )
    fecundity_a = TypedField(
        parse_number, label="Fecundity, a", help_text="A female’s eggs are a × (length in mm) ^ b"
    )
    fecundity_b = TypedField(parse_number, "decimal", label="Fecundity, b")
    survival, growth = _choice("survival", "Survival varies"), _choice("growth", "Growth varies")
    curve = _choice("curve", "Growth curve")
    modes = forms.TypedChoiceField(
        label="Spawnings a year", choices=[(1, "One"), (2, "More than one")], coerce=int
    )
    full_age = whole_field("First fully sampled age", help_text="Younger fish are caught less well")
    plus_age = whole_field("Plus group", help_text="This age and over are taken together")
    seed = whole_field("Seed", help_text="The same seed repeats a fit")
    reading = _choice("reading", "Scale reading")
    reading_doubt = TypedField(
        parse_number,
        "decimal",
        label="Doubt about that",
        help_text="From 0 for none to 3. At 1, errors could be 7 times as common, or as rare",
    )
    matrix = _pasted(
        "Your matrix", "A line for each true age from 0, with the chance of each reading from 0"
    )
    covariates = _pasted(
        "Covariates",
        "Paste a year column and one for each covariate, with headings. A year’s value acts on "
        "the twelve months up to that year’s survey",
    )
    recruitment_covariates, survival_covariates, growth_covariates = map(_names, PROCESSES)

    def __init__(self, data: Any, *, options: Options) -> None:
        initial = dict(vars(options))
        years = sorted({year for values in options.covariates.values() for year in values})
        table: list[list[Any]] = [["year", *options.covariates]] * bool(years)
        table += [[y, *(own.get(y, "") for own in options.covariates.values())] for y in years]
        for name, rows in (("covariates", table), ("matrix", options.matrix)):
            initial[name] = "\n".join("\t".join(map(as_typed, row)) for row in rows)
        for process in PROCESSES:
            initial[f"{process}_covariates"] = "; ".join(options.covariates_of(process))
        super().__init__(data, initial=initial)

    def clean_matrix(self) -> list[list[float]]:
        try:
            return files.parse_matrix(self.cleaned_data["matrix"])
        except ValueError as error:
            raise forms.ValidationError(str(error)) from error

    def clean(self) -> None:
        values = {
            name: value for name, value in self.cleaned_data.items() if value not in (None, "")
        }
        try:
            if text := values.pop("covariates", ""):
                with as_file([text.encode()]) as path:
                    values["covariates"] = files.read_covariates("The table", path)
        except Refused as refusal:
            show_refusal(self, refusal)
        for name in values.keys() & {f"{process}_covariates" for process in PROCESSES}:
            values[name] = files.names_in(values[name], values.get("covariates", {}))
        self.options = Options(**values)


def _change(label: str) -> TypedField:
    return TypedField(
        lambda text: parse_number(text.removesuffix("%").strip()),
        label=f"{label} changes by (%)",
        validators=[MinValueValidator(-100), MaxValueValidator(100 * (MAX_FACTOR - 1))],
    )


class ScenarioForm(forms.Form):
    survival, recruitment, fecundity = map(_change, ("Survival", "Recruitment", "Fecundity"))
    years = TypedField(
        parse_whole,
        "numeric",
        label="Years ahead",
        validators=[MinValueValidator(1), MaxValueValidator(MAX_YEARS_AHEAD)],
    )

    def arguments(self) -> dict[str, Any]:
        changes = dict(self.cleaned_data)
        years = changes.pop("years") or 10
        return {"years": years} | {name: 1 + (by or 0) / 100 for name, by in changes.items()}
