"""The field sheet."""

from typing import Any

from django import forms
from django.db import transaction

from fisheries_site.accounts.models import User
from fisheries_site.findings import Finding, Refused
from fisheries_site.pages import show_finding
from surveys.checks import check_history, check_survey
from surveys.forms.catch_grid import CatchGrid
from surveys.forms.fields import ReadingsField, TypedField, field_for
from surveys.forms.sites import SiteForm
from surveys.history import Difference, differences
from surveys.models import Revision, Site, Species, SpeciesName, Survey
from surveys.records import SurveyRecord
from surveys.services.surveys import save_survey
from surveys.site_list import site_choices
from surveys.species_names import SpeciesNames
from surveys.vocabulary import State

HELP = {
    "area_m2": "Blank means length × width",
    "survey_ref": "Tells two surveys on one day apart",
    "all_species_recorded": "If so, a missing species counts as a zero",
    **dict.fromkeys(Survey.READINGS, "Several readings are averaged"),
}
TICK = "ack_"


class SurveyForm(forms.Form):
    use_required_attribute = False

    site = forms.ModelChoiceField(Site.objects.none(), required=False)
    new_site = forms.BooleanField(label="This is a new site", required=False)
    version = forms.IntegerField(widget=forms.HiddenInput, required=False)
    replaces = forms.IntegerField(required=False)  # the version that a conflict showed
    key = forms.UUIDField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: Any, *, actor: User, record: SurveyRecord, site: Site | None) -> None:
        self.actor, self.record = actor, record
        survey, names = record.survey, SpeciesNames()
        self.stored = record.content() if survey.pk else None
        is_returned = survey.state == State.RETURNED
        self.returned = (
            Revision.about(survey).filter(change=State.RETURNED).last() if is_returned else None
        )
        self.conflict: list[Difference] = []
        earlier = list(survey.warnings.all()) if survey.pk else []
        self.warnings = [warning.finding for warning in earlier]
        self.ticked = {warning.finding.fingerprint for warning in earlier if warning.acknowledged}
        self.ticked |= {name.removeprefix(TICK) for name in data or () if name.startswith(TICK)}

        initial = {name: getattr(survey, name) for name in (*Survey.OBSERVED, "version")}
        initial |= {name: survey.readings_of(name) or initial[name] for name in Survey.READINGS}
        initial |= {"site": site and site.pk, "targeted": "; ".join(map(str, record.targets))}
        sites = Site.objects.editable_by(actor)
        initial["new_site"] = not sites.exists()
        super().__init__(data, initial=initial)
        for name in Survey.OBSERVED:
            field = field_for(Survey, name)
            self.fields[name] = ReadingsField(field.label) if name in Survey.READINGS else field
            self.fields[name].help_text = HELP.get(name, field.help_text)
        self.fields["targeted"] = TypedField(
            names.groups, label="Also looked for, but not caught", help_text="Such as: Salmon; Eel"
        )
        self.fields["site"].queryset = sites  # type: ignore[attr-defined]
        if data and str(data.get("site")).isdecimal():
            site = sites.filter(pk=data["site"][:18]).first()
        self.fields["site"].widget.choices = site_choices(actor, site)
        self.grid = CatchGrid(data, record=record, names=names)
        self.site_form = SiteForm(
            data if data and data.get("new_site") else None, actor=actor, site=Site(), prefix="site"
        )

    def habitat(self) -> list[forms.BoundField]:
        return [self[name] for name in Survey.HABITAT]

    def gear(self) -> list[forms.BoundField]:
        return [self[name] for name in (*Survey.GEAR, "crew")]

    def species_names(self) -> Any:
        return Species.objects.values_list("name", flat=True)

    def other_names(self) -> list[str]:
        """For completing a species from a few letters. Latin names are not offered."""
        names = SpeciesName.objects.exclude(name__in=Species.objects.values("latin_name"))
        return list(names.values_list("name", flat=True))

    def ticks(self) -> list[tuple[str, str, bool]]:
        """Each warning's box, its sentence, and whether it has been acknowledged."""
        once = {finding.fingerprint: finding.message for finding in self.warnings}
        return [(TICK + mark, message, mark in self.ticked) for mark, message in once.items()]

    def read(self) -> SurveyRecord:
        """Put whatever could be read into the record."""
        self.is_valid()
        record, values = self.record, self.cleaned_data
        for name in values.keys() & set(Survey.OBSERVED):
            if name in Survey.READINGS:
                record.survey.take_readings(name, values[name] or [])
            else:
                setattr(record.survey, name, values[name])
        record.targets = values.get("targeted") or []
        self.grid.fill(record)
        return record

    def show(self, finding: Finding) -> None:
        if not self.grid.show(finding):
            show_finding(self, finding)

    @transaction.atomic
    def save(self, *, attended: bool = True) -> Survey | None:
        """Store the survey and any new site together, or else show every reason why not."""
        record, values = self.read(), self.cleaned_data
        site = (
            self.site_form.save(join_twin=not attended)
            if values.get("new_site")
            else values.get("site")
        )
        if site is None and not values.get("new_site"):
            self.show(Finding("required", "site", "Choose a site, or add a new one."))
        findings = check_survey(record)
        self.warnings = [finding for finding in findings if not finding.is_error]
        for finding in findings:
            if finding.is_error:
                self.show(finding)
        if site and not (self.errors or self.grid.errors):
            record.survey.site = site
            self.warnings += check_history([record])[0]
            if survey := self._store(attended):
                return survey
        transaction.set_rollback(True)
        return None

    def _store(self, attended: bool) -> Survey | None:
        seen = self.cleaned_data["replaces"] or self.cleaned_data["version"]
        if self.stored and seen not in (None, self.record.survey.version):
            self.conflict = differences(self.stored, self.record.content())
            if self.returned:
                self.conflict.insert(0, Difference(str(self.returned), self.returned.comment, ""))
            seen = self.record.survey.version
        if self.conflict:
            self.add_error(
                None, "Someone changed this survey while you were editing. Choose a version."
            )
        if attended and not all(ticked for *_, ticked in self.ticks()):
            self.add_error(None, "Correct each value that is queried below, or tick it as right.")
        if self.errors:
            return None
        try:
            return save_survey(
                actor=self.actor, record=self.record, version=seen, acknowledged=self.ticked
            )
        except Refused as refusal:
            for finding in refusal.findings:
                self.show(finding)
            return None
