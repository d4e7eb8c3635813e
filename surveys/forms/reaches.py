from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from django import forms

from fisheries_site.accounts.models import Region, User
from fisheries_site.downloads import csv_lines
from fisheries_site.findings import Refused
from fisheries_site.pages import show_refusal
from surveys import sections as tables
from surveys.forms.fields import NotesField, TypedField, whole_field
from surveys.importing.small_tables import as_file
from surveys.models import Reach, River
from surveys.numbers import parse_number
from surveys.services.reaches import StratumRow, save_reach


class RiverField(forms.ModelChoiceField):
    def label_from_instance(self, river: Any) -> str:
        return f"{river}, {river.region}"


def _table(label: str, rows: int, help_text: str) -> forms.CharField:
    widget = forms.Textarea({"rows": rows, "class": "paste", "spellcheck": "false", "wrap": "off"})
    return forms.CharField(
        label=label, required=False, strip=False, widget=widget, help_text=help_text
    )


class ReachForm(forms.Form):
    use_required_attribute = False

    name = forms.CharField(label="Name of the reach")
    river = RiverField(River.objects.none(), required=False, empty_label="None of these")
    region = forms.ModelChoiceField(
        Region.objects.none(),
        required=False,
        label="Region, if it has no river",
        empty_label="The river’s",
    )
    notes = NotesField(
        required=False,
        widget=forms.Textarea({"rows": 2}),
        help_text="Where it starts and ends, and any water that cannot be fished",
    )
    total_sections = whole_field("Sections in all")
    total_area_m2 = TypedField(parse_number, "decimal", label="Area in all (m²)")
    sections = _table(
        "Sections",
        9,
        "Headings, then a line for each: section and any of stratum, area_m2, length_m, width_m, "
        "site",
    )
    file = forms.FileField(label="Or a file of the same", required=False, help_text="CSV or Excel")
    strata = _table("Strata", 3, "Headings, then a line for each: stratum, sections, area_m2")
    version = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def __init__(self, data: Any, files: Any, *, actor: User, reach: Reach) -> None:
        self.actor, self.reach, initial = actor, reach, {}
        if reach.pk:
            initial = {
                name: getattr(reach, name)
                for name in ("name", "river", "region", "notes", "version")
            }
            initial["sections"] = "".join(csv_lines(tables.section_cells(reach)))
            initial["strata"] = "".join(csv_lines(tables.stratum_cells(reach)))
        super().__init__(data, files, initial=initial)
        fields: Any = self.fields
        fields["region"].queryset = Region.objects.editable_by(actor)
        fields["river"].queryset = River.objects.editable_by(actor).select_related("region")

    def _read(self, name: str, read: Callable[[str, Path], list[Any]]) -> list[Any]:
        upload, text = name == "sections" and self.cleaned_data["file"], self.cleaned_data[name]
        if not (upload or text.strip()):
            return []
        with as_file(upload.chunks() if upload else [text.encode()]) as path:
            return read(upload.name if upload else "The table", path)

    def save(self) -> Reach | None:
        """None, with the errors on the form, unless it was saved."""
        if not self.is_valid():
            return None
        values, reach = self.cleaned_data, self.reach
        regions = self.fields["region"].queryset  # type: ignore[attr-defined]
        region = values["river"].region if values["river"] else values["region"]
        if not (region := region or (regions.get() if regions.count() == 1 else None)):
            self.add_error("river", "Choose a river, or else a region.")
            return None
        reach.name, reach.notes, reach.river = values["name"], values["notes"], values["river"]
        reach.region, totals = region, (values["total_sections"], values["total_area_m2"])
        try:
            sites = tables.SiteNames(region, reach.river)
            sections = self._read("sections", partial(tables.read_sections, sites=sites))
            strata = self._read("strata", tables.read_strata)
            if totals != (None, None):
                named = {row.stratum for row in sections} | {row.name for row in strata}
                if strata or len(named) > 1:
                    self.add_error(
                        "total_sections", "With strata, give each one’s figures in their table."
                    )
                    return None
                strata = [StratumRow(next(iter(named), ""), *totals)]
            return save_reach(
                actor=self.actor,
                reach=reach,
                strata=strata,
                sections=sections,
                version=values["version"],
            )
        except Refused as refusal:
            show_refusal(self, refusal)
            return None
