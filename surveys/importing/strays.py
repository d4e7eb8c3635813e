"""Rows whose survey cannot be told. Any survey that one could be part of is refused with it."""

from collections import defaultdict
from collections.abc import Hashable

from surveys.importing.layouts.base import STRAY, Layout
from surveys.importing.rows import Row, Sheet
from surveys.importing.staging import NO_SITE, Visit


class Strays:
    def __init__(self) -> None:
        # Under a sheet and what is known of them (a site, a date or a neighbour), by subject.
        self.rows: dict[tuple[Sheet, Hashable], dict[Hashable, int]] = defaultdict(dict)
        self.last_placed: tuple[Sheet, int] | None = None
        self.wants_next: Row | None = None

    def see(self, layout: Layout, row: Row, visit: Visit) -> None:
        """Called with every row in turn."""
        if not visit.key.startswith(STRAY):
            if self.wants_next and self.wants_next.sheet is row.sheet:
                self.rows[row.sheet, ("row", row.number)][None] = self.wants_next.number
            self.last_placed, self.wants_next = (row.sheet, row.number), None
            return
        date = layout.date_column and row.date(layout.date_column)
        if visit.site_number != NO_SITE and row.is_aligned:
            self.rows[row.sheet, visit.site_number].setdefault(layout.subject(row), row.number)
        elif date and row.is_aligned:
            self.rows[row.sheet, date].setdefault(layout.subject(row), row.number)
        else:
            self.wants_next = row
            if self.last_placed and self.last_placed[0] is row.sheet:
                self.rows[row.sheet, ("row", self.last_placed[1])].setdefault(None, row.number)

    def join_sites(self, same_sites: dict[int, int]) -> None:
        for (sheet, clue), rows in list(self.rows.items()):
            if isinstance(clue, int) and clue in same_sites:
                self.rows[sheet, same_sites[clue]].update(rows)

    def beside(self, layout: Layout, rows: list[Row], site_number: int, date: object) -> int | None:
        """The number of a stray that could belong with these rows of one survey and sheet."""
        subjects = {layout.subject(row) for row in rows} - {None}
        for clue in (site_number, date, *(("row", row.number) for row in rows)):
            for subject, number in self.rows.get((layout.sheet, clue), {}).items():
                if subject not in subjects:
                    return number
        return None
