"""Saying what each column of a table means."""

from typing import Any

from django import forms
from django.utils.text import capfirst

from surveys import limits
from surveys.importing.headings import QUANTITIES, SITE_COLUMNS, SURVEY_COLUMNS, unnumbered
from surveys.importing.proposing import Proposal, propose
from surveys.importing.recognising import missing_columns, repeated_columns, sheet_kind
from surveys.models import Site, Survey
from surveys.species_names import SpeciesNames

GROUPS = {
    "Which survey": {
        **{"region": "Region", "river": "River", "site": "Site", "date": "Date"},
        **{"method": "Method", "survey_ref": "Survey reference"},
    },
    "Catches": {
        **{"species": "Species", "age_class": "Age class", "pass": "Pass number"},
        "count": "Number of fish in this row",
        "species_count": "Number of the species in the heading",
        **{f"pass_{n}": f"Catch in pass {n}" for n in range(1, 7)},
        **{"passes": "Number of passes fished", "targeted": "Species looked for"},
        **{"newly_marked": "Newly marked", "recaptured": "Recaptured", "effort": "Effort"},
        **{"duration_s": "Time fished", "mortalities": "Fish that died"},
    },
    "Single fish": {
        **{"length_mm": "Fish length", "length_to_mm": "End of a length band"},
        **{"weight_g": "Weight", "scale_age": "Scale reading", "age_band": "Age of the fish"},
        **{"life_stage": "Life stage", "origin": "Origin", "fish_notes": "Notes on the fish"},
    },
    **{
        title: {name: str(capfirst(model._meta.get_field(name).verbose_name)) for name in names}  # type: ignore[union-attr]
        for title, model, names in (
            ("The survey", Survey, SURVEY_COLUMNS),
            ("The site", Site, SITE_COLUMNS),
        )
    },
    "Later passes": {f"pass_{n}": f"Catch in pass {n}" for n in range(7, limits.MAX_PASSES + 1)},
}
LABELS = {name: label for group in GROUPS.values() for name, label in group.items()}
FIXED = ("site", "river", "date", "method", "species", "age_class")


def _options(group: dict[str, str]) -> list[tuple[str, str]]:
    options = []
    for name, label in group.items():
        units = QUANTITIES[name].units if name in QUANTITIES else {}
        with_units = [(f"{name} {unit}", f"{label.split(' (')[0]}, in {unit}") for unit in units]
        options += with_units or [(name, label)]
    return options


CHOICES = [(title, _options(group)) for title, group in GROUPS.items()]
OFFERED = {value for _, options in CHOICES for value, _ in options}


def _as_offered(meaning: str) -> str:
    if meaning in QUANTITIES:
        return f"{meaning} {next(iter(QUANTITIES[meaning].units))}"
    return "species_count" if unnumbered(meaning) == "species_count" else meaning


class ColumnMatchForm(forms.Form):
    save_as = forms.CharField(
        label="Save this match as",
        help_text="Optional. It will then be used for your files with these headings.",
        required=False,
        max_length=100,
    )

    def __init__(self, data: Any, *, table: dict[str, Any], earlier: dict[str, Any]) -> None:
        super().__init__(data, initial={"save_as": table.get("saved_match", "")})
        self.header, self.samples = table["header"], table["samples"]
        self.proposals = propose(self.header, self.samples)
        if meanings := earlier.get("meanings") or table.get("meanings"):
            self.proposals = [Proposal(meaning) for meaning in meanings]
        for index, heading in enumerate(self.header):
            meaning = _as_offered(self.proposals[index].meaning)
            unlisted = [(meaning, meaning)] if meaning and meaning not in OFFERED else []
            self.fields[f"column{index}"] = forms.ChoiceField(
                label=heading or f"Column {index + 1}, with no heading",
                choices=[("", "Do not read"), *unlisted, *CHOICES],
                initial=meaning,
                required=False,
            )
        for name in FIXED:
            self.fields[f"fixed_{name}"] = forms.CharField(
                label=LABELS[name],
                required=False,
                max_length=200,
                initial=earlier.get("fixed", {}).get(name),
            )

    def columns(self) -> list[dict[str, Any]]:
        return [
            {
                "field": self[f"column{index}"],
                "samples": [*dict.fromkeys(samples)][:3],
                "basis": proposal.basis,
            }
            for index, (samples, proposal) in enumerate(
                zip(self.samples, self.proposals, strict=True)
            )
            if samples or self.header[index]
        ]

    def fixed_fields(self) -> list[forms.BoundField]:
        return [self[f"fixed_{name}"] for name in FIXED]

    def clean(self) -> None:
        values = self.cleaned_data
        meanings = [values.get(f"column{index}", "") for index in range(len(self.header))]
        fixed = {name: text for name in FIXED if (text := values.get(f"fixed_{name}"))}
        for index, meaning in enumerate(meanings):
            if meaning == "species_count":
                meanings[index] = f"species_count_{index}"
                try:
                    SpeciesNames().group(self.header[index])
                except ValueError as error:
                    self.add_error(f"column{index}", str(error))
        columns = [meaning.split(" ")[0] for meaning in meanings]
        kind, repeated = sheet_kind({*columns, *fixed}), repeated_columns([*meanings, *fixed])
        for index, column in enumerate(columns):
            if column in repeated:
                self.add_error(f"column{index}", f"{LABELS.get(column, column)} is given twice.")
            elif column and not kind.reads(column):
                self.add_error(f"column{index}", f"A {kind.title} has no place for this.")
        for column in missing_columns(kind, meanings, fixed):
            advice = ", or give one value for every row" * (column in FIXED)
            self.add_error(None, f"Choose the column for: {LABELS[column].lower()}{advice}.")
        self.match = {"meanings": meanings, "fixed": fixed}
