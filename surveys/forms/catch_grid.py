"""The survey form's grid: a row for each species and age class, and a column for each pass."""

import re
from collections import defaultdict
from dataclasses import replace
from typing import Any

from django import forms

from fisheries_site.findings import Finding
from fisheries_site.pages import show_finding
from surveys import limits
from surveys.fish_lines import format_line, parse_line
from surveys.forms.fields import TypedField, whole_field
from surveys.numbers import parse_number
from surveys.records import CatchRecord, FishRecord, SurveyRecord, without_trailing_blanks
from surveys.species_names import SpeciesNames
from surveys.vocabulary import AgeClass

CELL = re.compile(r"row(\d{1,3})_pass(\d{1,2})")
PATH = re.compile(r"(catches|passes)\[(\d+)\]\.(\w+)(?:\[(\d+)\])?(?:\.\w+)?")
MARKS = {"newly_marked": "Newly marked", "recaptured": "Recaptured"}
DETAILS = ("age_break_mm", "mortalities")
AGES = [("all", "All ages"), ("0+", "0+ (fry)"), (">0+", ">0+ (parr, older)")]


def _seconds(minutes: str) -> int:
    return round(60 * min(parse_number(minutes), 1e9))


class CatchGrid(forms.Form):
    """The page adds rows and passes by numbering more fields, so the data sets the size."""

    use_required_attribute = False
    max_passes, max_rows = limits.MAX_PASSES, limits.MAX_CATCH_ROWS

    passes = whole_field("Passes fished", help_text="Needed only if nothing was caught")

    def __init__(self, data: Any, *, record: SurveyRecord, names: SpeciesNames) -> None:
        super().__init__(data, initial=_initial(record))
        self.names = names
        # A line has no place for the file that its fish came from.
        self._imported: dict[tuple[Any, FishRecord], list[FishRecord]] = defaultdict(list)
        for catch in record.catches:
            for fish in reversed(catch.fish):
                self._imported[catch.group.species.pk, fish._replace(source="")].append(fish)
        self.stored_bands = any(catch.abundance_band for catch in record.catches)
        cells = [match for name in data or () if (match := CELL.fullmatch(name))]
        rows = max([len(record.catches) + 1, 3, *(int(cell[1]) for cell in cells)])
        passes = max([len(record.durations_s), 3, *(int(cell[2]) for cell in cells)])
        self.row_numbers = range(1, min(rows, limits.MAX_CATCH_ROWS + 1) + 1)
        self.pass_numbers = range(1, min(passes, limits.MAX_PASSES + 1) + 1)
        self.filled_rows: list[int] = []
        self._fish_lines: dict[int, list[tuple[str, int]]] = {}  # each row's fish: box and line
        for number in self.pass_numbers:
            label = f"Minutes for pass {number}"
            self.fields[f"minutes{number}"] = TypedField(_seconds, "decimal", label=label)
            label = f"Effort for pass {number}"
            self.fields[f"effort{number}"] = TypedField(parse_number, "decimal", label=label)
        for row in self.row_numbers:
            self._add_row(row)
        for name, field in self.fields.items():
            if name != "passes":
                # The blank placeholder lets the stylesheet see which boxes hold something.
                field.widget.attrs |= {"aria-label": field.label, "placeholder": " "}

    def _add_row(self, row: int) -> None:
        self.fields[f"row{row}_species"] = forms.CharField(
            label=f"Row {row}, species",
            required=False,
            widget=forms.TextInput({"list": "species", "autocomplete": "off"}),
        )
        self.fields[f"row{row}_age_class"] = forms.ChoiceField(
            label=f"Row {row}, age class", choices=AGES, required=False
        )
        for number in self.pass_numbers:
            self.fields[f"row{row}_pass{number}"] = whole_field(f"Row {row}, pass {number}")
            self.fields[f"row{row}_fish{number}"] = forms.CharField(
                label=f"Row {row}, fish in pass {number}",
                required=False,
                strip=False,
                widget=forms.Textarea({"rows": 6, "spellcheck": "false", "wrap": "off"}),
            )
            for name, label in MARKS.items():
                text = f"Row {row}, {label.lower()} in pass {number}"
                self.fields[f"row{row}_{name}{number}"] = whole_field(text)
        self.fields[f"row{row}_age_break_mm"] = whole_field(f"Row {row}, age break (mm)")
        self.fields[f"row{row}_mortalities"] = whole_field(f"Row {row}, fish that died")
        if self.stored_bands:
            self.fields[f"row{row}_abundance_band"] = forms.CharField(
                label=f"Row {row}, abundance band", required=False
            )

    def rows(self) -> list[dict[str, Any]]:
        return [
            {
                "species": self[f"row{row}_species"],
                "age_class": self[f"row{row}_age_class"],
                "counts": self._cells(f"row{row}_pass"),
                "marks": [
                    (label, self._cells(f"row{row}_{name}")) for name, label in MARKS.items()
                ],
                "band": self[f"row{row}_abundance_band"] if self.stored_bands else None,
                "fish": self._cells(f"row{row}_fish"),
                **{name: self[f"row{row}_{name}"] for name in DETAILS},
                "errors": self._errors_in(row, "species", "age_class", "pass", "abundance", *MARKS),
                "fish_errors": self._errors_in(row, "fish", *DETAILS),
            }
            for row in self.row_numbers
        ]

    def _errors_in(self, row: int, *parts: str) -> list[Any]:
        starts = tuple(f"row{row}_{part}" for part in parts)
        return [m for name, found in self.errors.items() if name.startswith(starts) for m in found]

    def _cells(self, prefix: str) -> list[forms.BoundField]:
        return [self[f"{prefix}{number}"] for number in self.pass_numbers]

    def _values(self, prefix: str) -> list[Any]:
        return [self.cleaned_data.get(cell.name) for cell in self._cells(prefix)]

    def pass_rows(self) -> list[tuple[str, str, list[forms.BoundField]]]:
        labels = {"minutes": "Minutes fished, if timed", "effort": "Effort, in any one unit"}
        return [(name, label, self._cells(name)) for name, label in labels.items()]

    def fill(self, record: SurveyRecord) -> None:
        """Put what could be read into the record."""
        self.is_valid()
        values = self.cleaned_data
        record.catches = []
        for row in self.row_numbers:
            if catch := self._catch(row):
                record.catches.append(catch)
                self.filled_rows.append(row)
        record.durations_s = without_trailing_blanks(self._values("minutes"))
        record.efforts = self._values("effort")
        record.cover_counted_passes()
        if (stated := values.get("passes")) is not None:
            least = max(len(record.durations_s), 1)
            if least <= stated <= limits.MAX_PASSES:
                record.durations_s += [None] * (stated - len(record.durations_s))
            else:
                self.add_error("passes", f"This must be from {least} to {limits.MAX_PASSES}.")

    def _catch(self, row: int) -> CatchRecord | None:
        values, species = self.cleaned_data, f"row{row}_species"
        cells = [
            cell for name in ("pass", "fish", *MARKS) for cell in self._cells(f"row{row}_{name}")
        ]
        counts, marked, recaptured = (self._values(f"row{row}_{name}") for name in ("pass", *MARKS))
        band = values.get(f"row{row}_abundance_band", "")
        if not values.get(species):
            if band or any(str(cell.value() or "").strip() for cell in cells):
                self.add_error(species, "Name the species, or clear the row.")
            return None
        try:
            age_class = values.get(f"row{row}_age_class") or AgeClass.ALL.value
            group = self.names.group(values[species], age_class)
        except ValueError as error:
            self.add_error(species, str(error))
            return None
        catch = CatchRecord(group, counts, band, None, marked, recaptured, fish=self._fish(row))
        stored = (self._imported[group.species.pk, fish] or [fish] for fish in catch.fish)
        catch.fish = [same.pop() for same in stored]
        catch.age_break_mm, catch.mortalities = (values.get(f"row{row}_{name}") for name in DETAILS)
        return catch

    def _fish(self, row: int) -> list[FishRecord]:
        fish, places = [], self._fish_lines.setdefault(row, [])
        for number in self.pass_numbers:
            box, faults = f"row{row}_fish{number}", []
            lines = self.cleaned_data.get(box, "").splitlines()
            if len(lines) > 2 * limits.MAX_FISH_ROWS:
                lines, faults = [], [f"A survey can list at most {limits.MAX_FISH_ROWS:,} fish."]
            for line_number, line in enumerate(lines, 1):
                try:
                    if line.strip():
                        fish.append(parse_line(line, number))
                        places.append((box, line_number))
                except ValueError as error:
                    faults.append(f"Line {line_number}: {error}")
            if faults:
                self.add_error(box, " ".join(faults[:5]))
        return fish

    def show(self, finding: Finding) -> bool:
        """Put a finding on its cell. False if it is about some other part of the survey."""
        if match := PATH.fullmatch(finding.field):
            index = int(match[2])
            if match[1] == "passes":
                name = f"{'effort' if match[3] == 'effort' else 'minutes'}{index + 1}"
            elif match[3] == "fish":
                name, line_number = self._fish_lines[self.filled_rows[index]][int(match[4] or 0)]
                finding = replace(finding, message=f"Line {line_number}: {finding.message}")
            else:
                cell = match[3].replace("counts", "pass") + (
                    str(int(match[4]) + 1) if match[4] else ""
                )
                name = f"row{self.filled_rows[index]}_{cell}"
            show_finding(self, replace(finding, field=name))
        elif finding.field in ("passes", "catches"):
            if not (finding.code == "no_passes" and self.errors):
                show_finding(self, finding)
        else:
            return False
        return True


def _initial(record: SurveyRecord) -> dict[str, Any]:
    initial: dict[str, Any] = {}
    for row, catch in enumerate(record.catches, 1):
        initial[f"row{row}_species"] = catch.group.species.name
        initial[f"row{row}_age_class"] = catch.group.age_class
        initial[f"row{row}_abundance_band"] = catch.abundance_band
        initial |= {f"row{row}_{name}": getattr(catch, name) for name in DETAILS}
        for number in {fish.pass_number for fish in catch.fish}:
            lines = [format_line(fish) for fish in catch.fish if fish.pass_number == number]
            initial[f"row{row}_fish{number}"] = "\n".join(lines) + "\n"
        for name, cells in {"pass": catch.counts, **{n: getattr(catch, n) for n in MARKS}}.items():
            initial |= {f"row{row}_{name}{n}": count for n, count in enumerate(cells, 1)}
    initial |= {f"effort{n}": effort for n, effort in enumerate(record.efforts, 1)}
    for number, duration_s in enumerate(record.durations_s, 1):
        initial[f"minutes{number}"] = duration_s and round(duration_s / 60, 2)
    if len(record.durations_s) > max((len(catch.counts) for catch in record.catches), default=0):
        initial["passes"] = len(record.durations_s)
    return initial
