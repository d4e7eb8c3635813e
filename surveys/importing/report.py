"""What an import found and did."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fisheries_site.findings import Finding
from surveys.importing.causes import cause_of

MAX_PROBLEMS = 50_000
ALWAYS_LISTED = 10  # of each cause, so that a common warning cannot hide a rare one
MAX_SURVEYS_LISTED = 500  # of each outcome
OUTCOMES = {
    "new": "New",
    "changed": "Changed",
    "unchanged": "Unchanged",
    "kept": "Edited here, so kept",
    "waiting": "Waiting for their counts",
    "refused": "Refused",
}
OF_A_BATCH = "errors warnings warning_counts surveys listed fish measured blocked".split()
ADVICE = re.compile(r"(?<=[.?]) (?=[A-Z])(?![^“]*”)")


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
    value: str = ""
    cause: str = ""

    def __str__(self) -> str:
        row = f"row {self.row}" if self.row else ""
        column = f"column {self.column}" if self.column else ""
        return f"{', '.join(filter(None, [self.file, row, column]))}: {self.message}"

    @property
    def fault(self) -> str:
        return ADVICE.split(self.message, 1)[0]

    @property
    def suggestion(self) -> str:
        """A message says what is wrong in its first sentence, and what to do in the rest."""
        return self.message.removeprefix(self.fault).strip()


class TooManyErrors(Exception):
    pass


@dataclass
class Report:
    files: list[dict[str, Any]] = field(default_factory=list)
    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    warning_counts: Counter[str] = field(default_factory=Counter)  # by cause
    sites: Counter[str] = field(default_factory=Counter)  # by outcome
    surveys: Counter[str] = field(default_factory=Counter)
    listed: dict[str, list[list[Any]]] = field(default_factory=lambda: defaultdict(list))
    fish: int = 0
    measured: int = 0
    new_species: int = 0
    new_regions: list[int] = field(default_factory=list)
    blocked: bool = False  # by an error that could touch any survey
    stored: bool = False
    muted: bool = False  # while rows that have been reported on are read again
    _faulty_cells: set[Place] = field(default_factory=set)

    def error(self, place: Place, message: str, value: str = "", code: str = "") -> None:
        """A cell that could not be read is not reported again for being missing."""
        if self.muted or (place.column and place in self._faulty_cells):
            return
        self._faulty_cells.add(place)
        self._add_error(_problem(place, message, value, code))

    def _add_error(self, problem: Problem) -> None:
        self.errors.append(problem)
        if len(self.errors) >= MAX_PROBLEMS:
            self.blocked = True
            raise TooManyErrors

    def block(self, place: Place, message: str) -> None:
        self.blocked = True
        self.error(place, message)

    def warn(self, place: Place, message: str, value: str = "", code: str = "") -> None:
        if self.muted:
            return
        self._add_warning(_problem(place, message, value, code))

    def _add_warning(self, problem: Problem) -> None:
        self.warning_counts[problem.cause] += 1
        if len(self.warnings) < MAX_PROBLEMS or self.warning_counts[problem.cause] <= ALWAYS_LISTED:
            self.warnings.append(problem)

    def add(self, place: Place, finding: Finding, value: str = "") -> None:
        (self.error if finding.is_error else self.warn)(place, finding.message, value, finding.code)

    def count_survey(self, outcome: str, title: str, place: Place, pk: int | None) -> None:
        self.surveys[outcome] += 1
        if self.surveys[outcome] <= MAX_SURVEYS_LISTED:
            self.listed[outcome].append([title, place.file, place.row, pk])

    @contextmanager
    def apart(self) -> Iterator["Report"]:
        """Set aside what is found in one batch, for `take_in` to add here or in another process."""
        own, part = vars(self).copy(), Report()
        vars(self).update({name: value for name, value in vars(part).items() if name in OF_A_BATCH})
        try:
            yield part
        finally:
            vars(part).update({name: getattr(self, name) for name in OF_A_BATCH})
            vars(self).update(own)
            if len(part.errors) >= MAX_PROBLEMS:  # which has ended the batch, and ends the import
                self.take_in(part)

    def take_in(self, part: "Report") -> None:
        self.fish, self.measured = self.fish + part.fish, self.measured + part.measured
        self.blocked |= part.blocked
        self.surveys += part.surveys
        for outcome, surveys in part.listed.items():
            self.listed[outcome] = [*self.listed[outcome], *surveys][:MAX_SURVEYS_LISTED]
        for problem in part.warnings:
            self._add_warning(problem)
        self.warning_counts += part.warning_counts - Counter(p.cause for p in part.warnings)
        for problem in part.errors:
            self._add_error(problem)

    @property
    def has_good_part(self) -> bool:
        """Whether anything would be stored if the refused surveys were left out."""
        changes = [n[o] for n in (self.sites, self.surveys) for o in ("new", "changed", "waiting")]
        return not self.blocked and any([*changes, self.new_species])

    def summary(self) -> str:
        count = len(self.errors)
        errors = f"{count:,} error{'s' * (count != 1)}"
        if self.errors and not self.stored:
            stopped = ", after which reading stopped" if count >= MAX_PROBLEMS else ""
            tally = "" if self.blocked else f" The files hold {_tally('survey', self.surveys)}."
            return f"Nothing was stored: {errors}{stopped}.{tally}"
        sites, surveys = (
            Counter({**counts, "refused": 0}) for counts in (self.sites, self.surveys)
        )
        parts = [_tally("site", sites), _tally("survey", surveys)]
        parts += [f"{self.new_species:,} new species"] * bool(self.new_species)
        parts += [f"{self.measured:,} rows of measurements"] * bool(self.measured)
        opening = "Imported" if self.stored else "Nothing was stored. This would import"
        refused = self.surveys["refused"]
        surveys_out = f"{refused:,} survey{'s' * (refused != 1)}" if refused else "the faulty rows"
        left_out = f" Left out, for {errors}: {surveys_out}." * bool(count)
        return f"{opening} {', '.join(parts)} and {self.fish:,} fish.{left_out}"

    def as_json(self) -> dict[str, Any]:
        def in_order(problems: list[Problem]) -> list[Problem]:
            return sorted(problems, key=lambda problem: (problem.file, problem.row or 0))

        plain = "files warning_counts sites surveys listed fish new_regions blocked stored"
        return {
            **{name: getattr(self, name) for name in (*plain.split(), "has_good_part")},
            "errors": in_order(self.errors),
            "warnings": in_order(self.warnings),
        }


class Cause(NamedTuple):
    title: str
    total: int
    problems: list[Problem]


def by_cause(report: dict[str, Any], kind: str) -> list[Cause]:
    """A stored report's errors or warnings, with the commonest cause first."""
    groups = defaultdict(list)
    for row in report.get(f"{kind}s", []):
        problem = Problem(*row)
        groups[problem.cause].append(problem)
    totals = report.get(f"{kind}_counts", {})
    causes = [Cause(title, totals.get(title, len(rows)), rows) for title, rows in groups.items()]
    return sorted(causes, key=lambda cause: -cause.total)


class Outcome(NamedTuple):
    name: str
    title: str
    total: int
    surveys: list[list[Any]]  # the title, file, row and id of the first of them


def by_outcome(report: dict[str, Any]) -> list[Outcome]:
    totals = report.get("surveys", {})
    return [
        Outcome(name, title, totals[name], report["listed"][name])
        for name, title in OUTCOMES.items()
        if totals.get(name)
    ]


def _problem(place: Place, message: str, value: str, code: str) -> Problem:
    return Problem(*place, message[:2000], value[:100], cause_of(code, message[:2000]))


def _tally(noun: str, counts: Counter[str]) -> str:
    total = counts.total()
    detail = ", ".join(f"{counts[outcome]:,} {outcome}" for outcome in OUTCOMES if counts[outcome])
    return f"{total:,} {noun}{'s' * (total != 1)}" + (f" ({detail})" if detail else "")
