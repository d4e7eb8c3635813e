from typing import Any

from django import forms
from django.db import transaction

from fisheries_site.accounts.models import User
from fisheries_site.findings import Finding, Refused
from fisheries_site.pages import show_finding
from surveys.checks import check_survey
from surveys.forms.catch_grid import CatchGrid
from surveys.forms.conflicts import show_conflict
from surveys.forms.fields import TypedField, field_for
from surveys.forms.sites import SiteForm
from surveys.models import Site, Species, Survey
from surveys.records import SurveyRecord
from surveys.selection import select
from surveys.services.surveys import save_survey
from surveys.species_names import SpeciesNames

SITES_OFFERED = 300
HELP = {
    "area_m2": "Blank means length × width",
    "survey_ref": "Tells two surveys on one day apart",
    "all_species_recorded": "If so, a missing species counts as a zero",
}


def site_choices(
    actor: User, search: str = "", chosen: Site | None = None
) -> list[tuple[Any, str]]:
    """A list short enough to choose from. A lone match needs no choosing."""
    found = select(Site.objects, actor, {"q": search}).select_related("river", "region")
    sites = list(found[: SITES_OFFERED + 1])
    prompt = "Choose a site" if sites else "No site matches" if search else "No sites yet"
    if len(sites) > SITES_OFFERED:
        prompt = f"Choose from the first {SITES_OFFERED}, or search"
    if chosen and chosen not in sites[:SITES_OFFERED]:
        sites.insert(0, chosen)
    choices: list[tuple[Any, str]] = [(site.pk, _describe(site)) for site in sites[:SITES_OFFERED]]
    return choices if search and len(sites) == 1 else [("", prompt), *choices]


def _describe(site: Site) -> str:
    parts = [str(site), site.river_name, site.grid_reference or site.region.name]
    return " · ".join(filter(None, parts)) + " (simulated)" * site.region.simulated


class SurveyForm(forms.Form):
    use_required_attribute = False

    site = forms.ModelChoiceField(Site.objects.none(), required=False)
    new_site = forms.BooleanField(label="This is a new site", required=False)
    version = forms.IntegerField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: Any, *, actor: User, record: SurveyRecord, site: Site | None) -> None:
        self.actor, self.record = actor, record
        survey, names = record.survey, SpeciesNames()
        initial = {name: getattr(survey, name) for name in (*Survey.OBSERVED, "version")}
        initial |= {"site": site and site.pk, "targeted": "; ".join(map(str, record.targets))}
        sites = Site.objects.editable_by(actor)
        initial["new_site"] = not sites.exists()
        super().__init__(data, initial=initial)
        for name in Survey.OBSERVED:
            self.fields[name] = field_for(Survey, name)
            self.fields[name].help_text = HELP.get(name, self.fields[name].help_text)
        self.fields["targeted"] = TypedField(
            names.groups, label="Also looked for, but not caught", help_text="Such as: Salmon; Eel"
        )
        self.fields["site"].queryset = sites  # type: ignore[attr-defined]
        if data and str(data.get("site")).isdecimal():
            site = sites.filter(pk=data["site"][:18]).first()
        self.fields["site"].widget.choices = site_choices(actor, chosen=site)
        self.grid = CatchGrid(data, record=record, names=names)
        self.site_form = SiteForm(
            data if data and data.get("new_site") else None, actor=actor, site=Site(), prefix="site"
        )

    def habitat(self) -> list[forms.BoundField]:
        return [self[name] for name in Survey.HABITAT]

    def gear(self) -> list[forms.BoundField]:
        return [self[name] for name in Survey.GEAR]

    def species_names(self) -> Any:
        return Species.objects.values_list("name", flat=True)

    @transaction.atomic
    def save(self) -> Survey | None:
        """Store the survey and any new site together, or else show every reason why not."""
        self.is_valid()
        record, values = self.record, self.cleaned_data
        for name in Survey.OBSERVED:
            if name in values:
                setattr(record.survey, name, values[name])
        record.survey.notes = record.survey.notes.replace("\r\n", "\n")
        record.targets = values.get("targeted") or []
        self.grid.fill(record)
        site = self.site_form.save() if values.get("new_site") else values.get("site")
        if site is None and not values.get("new_site"):
            show_finding(self, Finding("required", "site", "Choose a site, or add a new one."))

        findings = [finding for finding in check_survey(record) if finding.is_error]
        if site and not (findings or self.errors or self.grid.errors):
            record.survey.site = site
            try:
                return save_survey(actor=self.actor, record=record, version=values["version"])
            except Refused as refusal:
                findings = list(refusal.findings)
        for finding in findings:
            self._show(finding)
        transaction.set_rollback(True)
        return None

    def _show(self, finding: Finding) -> None:
        if finding.code == "changed_meanwhile":
            show_conflict(self, "survey", self.record.survey.version)
        elif not self.grid.show(finding):
            show_finding(self, finding)
