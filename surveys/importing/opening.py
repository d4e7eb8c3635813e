"""From the files that were given to tables that are ready to read."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from surveys.importing.entries import Reading
from surveys.importing.files.limits import NotRecognised, Unreadable
from surveys.importing.files.sources import Unpacker
from surveys.importing.files.table import NoTable, Source, Table
from surveys.importing.headings import meanings_of, unnumbered
from surveys.importing.layouts.base import Layout
from surveys.importing.proposing import propose
from surveys.importing.recognising import (
    describe,
    find_table,
    missing_columns,
    open_layout,
    reading_order,
    recognise,
    sheet_kind,
)
from surveys.importing.report import Place, Report
from surveys.models import ColumnMatch

# For a table, by its name: the `meanings` of its columns and any `fixed` values, or else `skip`.
Matches = Mapping[str, Mapping[str, Any]]


@contextmanager
def reporting(name: str, report: Report) -> Iterator[None]:
    try:
        yield
    except Unreadable as error:
        report.block(Place(name, error.row), str(error))


class Opener:
    def __init__(
        self, reading: Reading, matches: Matches, saved: Sequence[ColumnMatch], folder: Path
    ) -> None:
        self.reading, self.report, self.matches, self.saved = (
            reading,
            reading.report,
            matches,
            saved,
        )
        self.unpacker = Unpacker(folder, self._pass_over)
        self.names: set[str] = set()

    def open_all(
        self, files: Sequence[tuple[str, Path]], announce: Callable[[str], None]
    ) -> list[Layout]:
        layouts = []
        for name, path in files:
            announce(name)
            with reporting(name, self.report):
                layouts += self._open_sources(self.unpacker.sources(name, path))
        if not layouts and not self.report.errors:
            self.report.block(Place(files[0][0] if files else ""), "There is no table to import.")
        return sorted(layouts, key=reading_order)

    def _pass_over(self, name: str, why: str = "It is not a CSV file or a workbook.") -> None:
        self.report.warn(Place(name), f"This is not read. {why}", code="not_read")

    def _open_sources(self, sources: list[Source]) -> list[Layout]:
        """A workbook may have sheets of notes, charts and lists beside its surveys."""
        layouts, others = [], []
        for source in map(self._named_apart, sources):
            summary: dict[str, Any] = {"name": source.name}
            self.report.files.append(summary)
            try:
                layouts += self._open(source, summary)
            except Unreadable as error:
                is_unknown = isinstance(error, NotRecognised | NoTable)
                summary["needs_match"] = is_unknown and summary.get("has_rows", False)
                is_aside = is_unknown and not _holds_surveys(summary.get("header", []))
                others.append((source, summary, error, is_aside))
        read = {layout.sheet.table.source.workbook for layout in layouts}
        for source, summary, fault, is_aside in others:
            if isinstance(fault, NoRows) and layouts:
                continue
            if is_aside and source.workbook and source.workbook in read:
                self._pass_over(source.name, "It does not look like a table of surveys.")
            else:
                summary["blocks"] = summary["needs_match"]
                self.report.block(Place(source.name, fault.row), str(fault))
        return layouts

    def _named_apart(self, source: Source) -> Source:
        name, number = source.name, 1
        while name in self.names:
            number += 1
            name = f"{source.name} ({number})"
        self.names.add(name)
        return replace(source, name=name)

    def _open(self, source: Source, summary: dict[str, Any]) -> list[Layout]:
        table = find_table(source)
        summary |= describe(table)
        match = self.matches.get(source.name) or self._saved_match(summary)
        if match.get("skip"):
            summary["layout"] = "left out"
            return []
        if match:
            meanings, fixed = list(match["meanings"]), dict(match.get("fixed", {}))
            kind = sheet_kind({meaning.split(" ")[0] for meaning in meanings} | set(fixed))
        else:
            (kind, meanings), fixed = recognise(table), {}
            if not kind.headings and not missing_columns(kind, meanings, {}):
                _refuse_unknown_essentials(table, summary["samples"], meanings)
        summary["can_match"] = not kind.headings
        layout, ignored = open_layout(table, kind, meanings, fixed, self.reading)
        if not summary["has_rows"]:
            raise NoRows("There are no rows below the header.")
        rows = layout.sheet.conventions.row_count
        converted = [layout.sheet.heading(column) for column in layout.sheet.factors]
        summary |= {"layout": kind.title, "rows": rows, "ignored": ignored, "converted": converted}
        summary |= {"meanings": meanings} if not kind.headings else {}
        if ignored and not match and not kind.headings:
            message = f"Columns not read: {', '.join(ignored)}."
            self.report.warn(Place(source.name, table.header_row), message, code="ignored_columns")
        return [layout]

    def _saved_match(self, summary: dict[str, Any]) -> dict[str, Any]:
        for match in self.saved:
            if (meanings := match.meanings_for(summary["header"])) is not None:
                summary |= {"saved_match": match.name, "meanings": meanings}
                return {"meanings": meanings}
        return {}


class NoRows(Unreadable):
    pass


def _refuse_unknown_essentials(table: Table, samples: list[list[str]], meanings: list[str]) -> None:
    """Ignoring a column of passes or dates would change the catches, not just lose a detail."""
    if all(meaning or not heading for heading, meaning in zip(table.header, meanings, strict=True)):
        return
    proposals = propose(table.header, samples[: len(table.header)])
    for heading, meaning, (guess, _) in zip(table.header, meanings, proposals, strict=True):
        if heading and not meaning and unnumbered(guess) in ("date", "species", "pass", "count"):
            raise NotRecognised(
                f"A column that seems to matter is not known: {heading[:60]}. If it is {guess}, "
                "name it so, or match the columns on the Import page.",
                table.header_row,
            )


def _holds_surveys(header: list[str]) -> bool:
    return {"date", "species"} <= set(meanings_of(header))
