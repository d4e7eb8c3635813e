"""What an import found and did."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

MAX_PROBLEMS = 50_000


class Place(NamedTuple):
    """Rows are numbered as a spreadsheet shows them."""

    file: str
    row: int | None = None
    column: str = ""


class Problem(NamedTuple):
    file: str
    row: int | None
    column: str
    message: str

    def __str__(self) -> str:
        row = f"row {self.row}" if self.row else ""
        column = f"column {self.column}" if self.column else ""
        return f"{', '.join(filter(None, [self.file, row, column]))}: {self.message}"


class TooManyErrors(Exception):
    pass


@dataclass
class Report:
    files: list[dict[str, Any]] = field(default_factory=list)
    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    sites: Counter[str] = field(default_factory=Counter)  # new, changed, unchanged
    surveys: Counter[str] = field(default_factory=Counter)  # those, and kept
    fish: int = 0
    unlisted_warnings: int = 0
    _faulty_cells: set[Place] = field(default_factory=set)

    def error(self, place: Place, message: str) -> None:
        """A cell that could not be read is not reported again for being missing."""
        if place.column and place in self._faulty_cells:
            return
        self._faulty_cells.add(place)
        self.errors.append(Problem(*place, message))
        if len(self.errors) >= MAX_PROBLEMS:
            raise TooManyErrors

    def warn(self, place: Place, message: str) -> None:
        if len(self.warnings) < MAX_PROBLEMS:
            self.warnings.append(Problem(*place, message))
        else:
            self.unlisted_warnings += 1

    def summary(self, *, dry_run: bool) -> str:
        if self.errors:
            count = len(self.errors)
            stopped = ", after which reading stopped" if count >= MAX_PROBLEMS else ""
            return f"Nothing was stored: {count:,} error{'s' * (count != 1)}{stopped}."
        parts = [_tally("site", self.sites), _tally("survey", self.surveys)]
        opening = "Nothing was stored. This would import" if dry_run else "Imported"
        text = f"{opening} {', '.join(parts)} and {self.fish:,} fish."
        if self.unlisted_warnings:
            text += f" Only the first {MAX_PROBLEMS:,} warnings are listed."
        return text

    def as_json(self) -> dict[str, Any]:
        def in_order(problems: list[Problem]) -> list[Problem]:
            return sorted(problems, key=lambda problem: (problem.file, problem.row or 0))

        return {
            "files": self.files,
            "errors": in_order(self.errors),
            "warnings": in_order(self.warnings),
            "sites": dict(self.sites),
            "surveys": dict(self.surveys),
            "fish": self.fish,
        }


def _tally(noun: str, counts: Counter[str]) -> str:
    total = counts.total()
    detail = ", ".join(f"{count:,} {outcome}" for outcome, count in counts.items() if count)
    return f"{total:,} {noun}{'s' * (total != 1)}" + (f" ({detail})" if detail else "")
