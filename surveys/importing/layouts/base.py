from collections.abc import Hashable
from typing import ClassVar

from surveys.importing.entries import Reading, SiteEntry, SurveyEntry
from surveys.importing.rows import Row, Sheet
from surveys.importing.staging import Visit

Surveys = dict[Hashable, SurveyEntry]  # those of one visit, as far as they have been read
STRAY = "?"  # starts the key of a visit that could not be identified


class Layout:
    """Reads one table. Every row is located first, and then read with the rest of its visit."""

    title: ClassVar[str]
    required: ClassVar[tuple[str, ...]]
    headings: ClassVar[dict[str, str]] = {}  # as `words.key` spells them, to their columns
    reals: ClassVar[tuple[str, ...]] = ()
    wholes: ClassVar[tuple[str, ...]] = ()
    labels: ClassVar[tuple[str, ...]] = ()  # where a row of totals would say so
    date_column: ClassVar[str] = ""
    is_read_apart: ClassVar[bool] = False  # `read` changes nothing that other surveys share

    def __init__(self, sheet: Sheet, reading: Reading) -> None:
        """May refuse the header."""
        self.sheet, self.reading = sheet, reading

    @classmethod
    def reads(cls, column: str) -> bool:
        return True

    def locate(self, row: Row) -> Visit | None:
        """Take in what the row says about its site. None if it is about no survey."""
        raise NotImplementedError

    def read(self, row: Row, site: SiteEntry | None, surveys: Surveys) -> SurveyEntry:
        raise NotImplementedError

    def finish_visit(self) -> None:
        """Called when all the rows of a visit have been read."""

    def subject(self, row: Row) -> Hashable:
        """What a survey can have only one row about, or None."""
        return None
