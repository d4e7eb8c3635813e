from copy import copy
from typing import Any

from django import forms

from fisheries_site.accounts.models import Region, User
from fisheries_site.findings import Finding, Refused
from fisheries_site.pages import show_finding, show_refusal
from surveys.checks import check_site
from surveys.forms.fields import field_for
from surveys.models import River, Site
from surveys.services.sites import has_derived_coordinates, place_on_grid, save_site
from surveys.words import name_key

CONFLICT = (
    "Someone changed this site while you were editing, so your version has not been saved. Read "
    "theirs in another tab. Saving again will replace it with yours."
)
HELP = {
    "grid_reference": "Such as SJ 123 456",
    "latitude": "If there is no grid reference",
    "longitude": "West is negative",
}


class SiteForm(forms.Form):
    use_required_attribute = False

    region = forms.ModelChoiceField(
        Region.objects.none(),
        empty_label="Choose a region",
        error_messages={"required": "Choose a region."},
    )
    river = forms.CharField(required=False, widget=forms.TextInput({"list": "rivers"}))
    version = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: Any, *, actor: User, site: Site, prefix: str | None = None) -> None:
        self.actor, self.site = actor, site
        regions = Region.objects.editable_by(actor)
        initial = {name: getattr(site, name) for name in (*Site.OBSERVED, "version")}
        initial["river"] = site.river_name
        real = list(regions.filter(simulated=False)[:2])
        initial["region"] = site.region_id or (real[0].pk if len(real) == 1 else None)
        if has_derived_coordinates(site):
            initial["latitude"] = initial["longitude"] = None
        super().__init__(data, initial=initial, prefix=prefix)
        self.fields["region"].queryset = regions  # type: ignore[attr-defined]
        self.only_demonstration = not real
        for name in Site.OBSERVED:
            self.fields[name] = field_for(Site, name)
            self.fields[name].help_text = HELP.get(name, "")

    def river_names(self) -> Any:
        rivers = River.objects.visible_to(self.actor)
        return rivers.values_list("name", flat=True).distinct()[:2000]

    def show(self, finding: Finding) -> None:
        show_finding(self, finding)

    def read(self) -> None:
        self.is_valid()
        for name in Site.OBSERVED:
            if name in self.cleaned_data:
                setattr(self.site, name, self.cleaned_data[name])

    def _twin(self) -> Site | None:
        """A site that agrees with all that was typed, as when two queued surveys both add it."""
        if check_site(self.site):
            return None
        typed = copy(self.site)
        place_on_grid(typed)
        given = [name for name in Site.OBSERVED[1:] if getattr(typed, name) not in (None, "")]
        wanted = (name_key(typed.name), name_key(self.cleaned_data["river"]))
        for site in typed.region.sites.filter(source_id=None).select_related("river"):
            same_name = (name_key(site.name), name_key(site.river_name)) == wanted
            if same_name and all(getattr(site, name) == getattr(typed, name) for name in given):
                return site
        return None

    def save(self, *, join_twin: bool = False) -> Site | None:
        """Store the site, or else show every reason why not."""
        self.read()
        if self.errors:
            for finding in check_site(self.site):
                self.show(finding)
            return None
        self.site.region = self.cleaned_data["region"]
        if join_twin and (twin := self._twin()):
            return twin
        try:
            return save_site(
                actor=self.actor,
                site=self.site,
                river_name=self.cleaned_data["river"],
                version=self.cleaned_data["version"],
            )
        except Refused as refusal:
            if refusal.findings[0].code == "changed_meanwhile":
                self.data = {**dict(self.data.items()), "version": self.site.version}
                self.add_error(None, CONFLICT)
            else:
                show_refusal(self, refusal)
            return None
