"""Rows whose survey cannot be told. Any survey that one could be part of is refused with it."""

from collections import defaultdict
from collections.abc import Hashable

from surveys.importing.layouts.base import STRAY, Layout
from surveys.importing.report import Place
from surveys.importing.rows import Row
from surveys.importing.staging import NO_SITE, Visit


class Strays:
    def __init__(self) -> None:
        # Under what is known of them (a site's number, a date or a neighbour), by their subject.
        self.rows: dict[Hashable, dict[Hashable, Place]] = defaultdict(dict)
        self.last_placed: Row | None = None
        self.wants_next: Place | None = None

    def see(self, layout: Layout, row: Row, visit: Visit) -> None:
        """Called with every row in turn."""
        if not visit.key.startswith(STRAY):
            if self.wants_next and self.wants_next.file == row.sheet.name:
                self.rows[row.sheet, row.number][None] = self.wants_next
            self.last_placed, self.wants_next = row, None
            return
        has_site = visit.site_number != NO_SITE
        clue = visit.site_number if has_site else row.date(layout.date_column)
        if row.is_aligned and clue is not None:
            self.rows[clue].setdefault(layout.subject(row), row.place(""))
        else:
            self.wants_next = row.place("")
            if (last := self.last_placed) and last.sheet is row.sheet:
                self.rows[last.sheet, last.number].setdefault(None, row.place(""))

    def join_sites(self, same_sites: dict[int, int]) -> None:
        for other, first in same_sites.items():
            if other in self.rows:
                self.rows[first].update(self.rows[other])

    def beside(
        self, rows: list[tuple[Layout, Row]], site_number: int, date: object
    ) -> Place | None:
        """A stray that could belong with these rows of one survey."""
        subjects = {layout.subject(row) for layout, row in rows} - {None}
        for clue in (site_number, date, *((row.sheet, row.number) for _, row in rows)):
            for subject, place in self.rows.get(clue, {}).items():
                if subject not in subjects:
                    return place
        return None
