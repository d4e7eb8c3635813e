"""What files say about sites and surveys, before it is matched to anything stored."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fisheries_site.accounts.models import User
from surveys.importing.files.limits import Unreadable
from surveys.importing.report import Place, Report
from surveys.importing.rows import Row
from surveys.models import Species
from surveys.records import CatchRecord, FishRecord, Group
from surveys.species_names import SpeciesNames

MAX_SITES = 100_000


@dataclass(slots=True, eq=False)
class Entry:
    first: Place
    source_id: int | None = None
    values: dict[str, Any] = field(default_factory=dict)
    places: dict[str, Place] = field(default_factory=dict)
    details: dict[str, str] = field(default_factory=dict)  # source columns that have no field
    failed: bool = False
    unstated: frozenset[str] = frozenset()  # parts of its identity that its file has no column for

    def offer(self, row: Row, column: str, name: str, value: Any) -> None:
        """Take a value from a row. Rows about the same thing must not disagree."""
        if value is None or value == "":
            if name not in self.places:
                self.places[name] = row.place(column)
        elif name not in self.values:
            self.values[name], self.places[name] = value, row.place(column)
        elif self.values[name] != value:
            earlier = self.places[name]
            where = f"row {earlier.row}" + f" of {earlier.file}" * (earlier.file != row.sheet.name)
            row.error(column, f"This differs from {where}, {self.same_thing()}", "rows_disagree")

    def same_thing(self) -> str:
        return "which is about the same site. Make them agree, or leave one blank."

    def place_of(self, name: str) -> Place:
        return self.places.get(name, self.first._replace(column=name))


@dataclass(slots=True, eq=False)
class SiteEntry(Entry):
    """`values` may hold region, river and river_source_id, beside the site's own fields."""

    number: int = 0
    hints: dict[str, Any] = field(default_factory=dict)  # used only where nothing is known
    is_wanted: bool = False  # a list of sites names it, or it has a survey that is not refused


@dataclass(slots=True, eq=False)
class CatchEntry:
    record: CatchRecord
    place: Place
    count_places: list[Place]


class FishEntry(NamedTuple):
    species: Species
    age_class: str  # blank if the file gives none
    record: FishRecord
    row: Row | None = None


@dataclass(slots=True, eq=False, kw_only=True)
class SurveyEntry(Entry):
    site: SiteEntry | None  # NFPD's measurements name only their survey
    catches: list[CatchEntry] = field(default_factory=list)
    targets: list[Group] = field(default_factory=list)
    fish: list[FishEntry] = field(default_factory=list)  # from sheets
    measurements: dict[Hashable, FishEntry] = field(default_factory=dict)  # NFPD's, by their ids
    has_counts: bool = False
    is_whole: bool = False  # NFPD gives a survey whole. A sheet may give only part of it.
    is_stray: bool = False  # its identity could not be read

    def same_thing(self) -> str:
        advice = "" if self.source_id else " If it is another, give it its own survey_ref."
        return f"which is about the same survey.{advice}"

    def add_catch(self, entry: CatchEntry) -> None:
        """Files that overlap may repeat a row. One file may not, which the checks report."""
        if not any(
            earlier.place.file != entry.place.file and earlier.record == entry.record
            for earlier in self.catches[:200]
        ):
            self.catches.append(entry)


@dataclass
class Reading:
    """What all the files of one import share."""

    actor: User
    report: Report
    default_region: str
    names: SpeciesNames = field(default_factory=SpeciesNames)
    sites: dict[Hashable, SiteEntry] = field(default_factory=dict)
    new_species: list[Species] = field(default_factory=list)
    before_surveys: list[Callable[[], Any]] = field(
        default_factory=list
    )  # writes of reference data

    def site(self, identity: Hashable, row: Row, source_id: int | None = None) -> SiteEntry:
        if identity not in self.sites:
            if len(self.sites) >= MAX_SITES:
                raise Unreadable(f"An import can have at most {MAX_SITES:,} sites.", row.number)
            self.sites[identity] = SiteEntry(row.place(""), source_id, number=len(self.sites))
        return self.sites[identity]
