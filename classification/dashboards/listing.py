"""Long lists of sites. Only the rows that are asked for get their names and words."""

import datetime
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from classification.dashboards.scope import Scope
from classification.histories import FIGURES, METHODS, NONE, REASONS, STATES, Records
from classification.models import PROBABILITY_FIELDS
from fisheries_site.bulk import in_slices

Row = dict[str, Any]
ROWS_AT_ONCE = 2_000
SITE_COLUMNS = ("region", "river", "site", "site_id", "latitude", "longitude")
SURVEY_COLUMNS = ("survey_id", "date", "method", "state")
FIGURE_COLUMNS = ("density_per_100m2", "density_lower", "density_upper", "biomass_g_per_100m2")
GRADE_COLUMNS = (
    *("grade", "probability", "minimum_grade", "no_grade", *PROBABILITY_FIELDS),
    *(*FIGURE_COLUMNS, "is_lower_bound"),
)
REASON_NAMES = list(REASONS)


def date_of(day: int) -> datetime.date | None:
    return datetime.date(day // 10_000, day // 100 % 100, day % 100) if day else None


def rounded(value: float) -> float | None:
    """To the figures that a history holds."""
    return None if math.isnan(value) else float(f"{value:.6g}")


def probability(value: float) -> float:
    """Rounding never turns a doubt into a certainty."""
    return min(float(f"{value:.6g}"), 0.999999)


@dataclass
class Listing:
    """`extras` are further columns, each an array with a function that makes its cells."""

    scope: Scope
    records: Records
    extras: dict[str, tuple[NDArray[Any], Callable[[Any], Any]]] = field(default_factory=dict)

    @property
    def columns(self) -> list[str]:
        graded = GRADE_COLUMNS if "grade" in (self.records.dtype.names or ()) else ()
        return [*SITE_COLUMNS, *self.extras, *SURVEY_COLUMNS, *graded]

    def in_order(self, order: NDArray[Any]) -> "Listing":
        """Only those at the positions given."""
        extras = {name: (values[order], cell) for name, (values, cell) in self.extras.items()}
        return Listing(self.scope, self.records.take(order), extras)

    def __len__(self) -> int:
        return len(self.records)

    def __iter__(self) -> Iterator[Row]:
        for part in in_slices(range(len(self)), ROWS_AT_ONCE):
            yield from self[part[0] : part[-1] + 1]

    def __getitem__(self, part: slice) -> list[Row]:
        records = self.records[part]
        columns = {name: records[name].tolist() for name in records.dtype.names or ()}
        extras = {
            name: [*map(cell, values[part].tolist())]
            for name, (values, cell) in self.extras.items()
        }
        sites = self._sites(set(columns["site"]))
        rows = []
        for n, site_id in enumerate(columns["site"]):
            if site_id in sites:
                record = {name: values[n] for name, values in columns.items()}
                row = sites[site_id] | {name: cells[n] for name, cells in extras.items()}
                rows.append(
                    row | _survey(record) | (self._grade(record) if "grade" in record else {})
                )
        return rows

    def _sites(self, ids: set[int]) -> dict[int, Row]:
        names = ("region__name", "river__name", "name", "pk", "latitude", "longitude", "source_id")
        sites = {}
        for *cells, source_id in self.scope.sites.filter(pk__in=ids).order_by().values_list(*names):
            site = dict(zip(SITE_COLUMNS, cells, strict=True))
            sites[site["site_id"]] = site | {"site": site["site"] or f"NFPD site {source_id}"}
        return sites

    def letter(self, place: int) -> str | None:
        return None if place == NONE else self.scope.letters[place]

    def _grade(self, record: Row) -> Row:
        is_graded = record["grade"] != NONE
        chances = [probability(chance) if is_graded else None for chance in record["p"]]
        cells = (
            self.letter(record["grade"]),
            chances[record["grade"]],
            self.letter(record["minimum"]),
            REASON_NAMES[record["reason"]] or None,
            *chances,
            *(rounded(record[name]) for name in FIGURES),
            record["at_least"],
        )
        return dict(zip(GRADE_COLUMNS, cells, strict=True))


def _survey(record: Row) -> Row:
    if not record["survey"]:
        return dict.fromkeys(SURVEY_COLUMNS)
    cells = (
        record["survey"],
        date_of(record["day"]),
        METHODS[record["method"]],
        STATES[record["state"]],
    )
    return dict(zip(SURVEY_COLUMNS, cells, strict=True))
