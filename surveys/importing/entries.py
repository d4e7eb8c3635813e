"""What files say about sites and surveys, before it is matched to what is stored."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

from fisheries_site.findings import Finding
from surveys.importing.report import Place, Report
from surveys.importing.rows import Row, Sheet
from surveys.models import Species
from surveys.records import CatchRecord, Group
from surveys.species_names import SpeciesNames


@dataclass(slots=True, eq=False)
class Entry:
    first: Place
    source_id: int | None = None
    values: dict[str, Any] = field(default_factory=dict)
    places: dict[str, Place] = field(default_factory=dict)
    details: dict[str, str] = field(default_factory=dict)  # source columns that have no field

    def offer(self, row: Row, column: str, name: str, value: Any) -> None:
        """Take a value from a row. Rows about the same thing must not disagree."""
        if value is None or value == "":
            self.places.setdefault(name, row.place(column))
        elif name not in self.values:
            self.values[name], self.places[name] = value, row.place(column)
        elif self.values[name] != value:
            earlier = self.places[name]
            where = f"row {earlier.row}" + f" of {earlier.file}" * (earlier.file != row.sheet.name)
            row.error(column, f"This differs from {where}, {self.same_thing()}")

    def same_thing(self) -> str:
        return "which is about the same site."

    def place_of(self, name: str) -> Place:
        return self.places.get(name, self.first._replace(column=name))


@dataclass(slots=True, eq=False)
class SiteEntry(Entry):
    """`values` may hold region, river and river_source_id, beside the site's own fields."""

    hints: dict[str, Any] = field(default_factory=dict)  # used only where nothing is known


@dataclass(slots=True, eq=False)
class CatchEntry:
    record: CatchRecord
    place: Place
    count_headings: list[str]


@dataclass(slots=True, eq=False, kw_only=True)
class SurveyEntry(Entry):
    site: SiteEntry
    catches: list[CatchEntry] = field(default_factory=list)
    targets: list[Group] = field(default_factory=list)
    lost_a_row: bool = False
    history_warnings: list[Finding] = field(default_factory=list)

    def same_thing(self) -> str:
        advice = "" if self.source_id else " If it is another, give it its own survey_ref."
        return f"which is about the same survey.{advice}"

    def add_catch(self, entry: CatchEntry) -> None:
        """Files that overlap may repeat a row. One file may not, which the checks report."""
        if not any(
            earlier.record == entry.record and earlier.place.file != entry.place.file
            for earlier in self.catches[:200]
        ):
            self.catches.append(entry)


@dataclass
class Reading:
    """Everything read so far, from all the files of one import."""

    report: Report
    default_region: str
    names: SpeciesNames = field(default_factory=SpeciesNames)
    sites: dict[Hashable, SiteEntry] = field(default_factory=dict)
    surveys: dict[Hashable, SurveyEntry] = field(default_factory=dict)
    new_species: list[Species] = field(default_factory=list)


@dataclass(frozen=True)
class Layout:
    """One kind of file."""

    title: str
    column_of: Callable[[str], str | None]  # a heading's column, or None if it is unknown
    required: tuple[str, ...]
    number_columns: tuple[str, ...]
    date_column: str
    read: Callable[[Sheet, Reading], None]
