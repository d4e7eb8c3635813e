"""Checks of what mark-recapture and catch-effort surveys record."""

from collections.abc import Iterator

from fisheries_site.findings import Finding, warning
from surveys import limits
from surveys.records import SurveyRecord, at, without_trailing_blanks
from surveys.vocabulary import Strategy

# Our assumptions. Later passes are quicker anyway, with fewer fish to net.
EFFORT_TOLERANCE, DURATION_TOLERANCE = 1.1, 2


def check_recaptures(
    sample: str, marks_at_large: int, caught: int, recaptured: int, field: str
) -> Iterator[Finding]:
    for most, kind in ((caught, "fish were caught"), (marks_at_large, "marked fish were at large")):
        if recaptured > most:
            message = f"{sample} has {recaptured:,} recaptured, but only {most:,} {kind}."
            yield Finding("too_many_recaptures", field, message)
            return


def check_marks(record: SurveyRecord, index: int) -> Iterator[Finding]:
    """One row, whose counts have passed their own checks."""
    catch, path = record.catches[index], f"catches[{index}]"
    if not catch.has_marks:
        return
    if record.survey.strategy != Strategy.MARK_RECAPTURE:
        message = f"{catch.group} has marks. Choose mark-recapture, or clear them."
        yield Finding("marks_unused", "strategy", message)
        return
    counts = catch.fished_counts
    faults = [
        *_check_cells(catch.newly_marked, counts, range(len(counts) - 1), f"{path}.newly_marked"),
        *_check_cells(catch.recaptured, counts, range(1, len(counts)), f"{path}.recaptured"),
    ]
    yield from faults
    samples = zip(catch.marks_at_large, counts, catch.recaptures, strict=False)
    for i, (at_large, caught, recaptured) in enumerate([] if faults else samples):
        sample, marked = f"Pass {i + 1}", at(catch.newly_marked, i) or 0
        yield from check_recaptures(sample, at_large, caught, recaptured, f"{path}.recaptured[{i}]")
        if marked > caught - recaptured >= 0:
            message = (
                f"{sample} marks {marked:,} fish, but caught only {caught - recaptured:,} unmarked."
            )
            yield Finding("too_many_marks", f"{path}.newly_marked[{i}]", message)


def _check_cells(
    values: list[int | None], counts: list[int], needed: range, field: str
) -> Iterator[Finding]:
    for index in range(max(len(values), len(counts))):
        value, cell = at(values, index), f"{field}[{index}]"
        if value is None:
            if index in needed and counts[index]:
                yield Finding(
                    "required", cell, f"Pass {index + 1} is blank. Enter 0 if there were none."
                )
        elif value not in limits.COUNT:
            yield Finding("out_of_range", cell, f"This must be {limits.COUNT}, not {value}.")
        elif index >= len(counts):
            yield Finding("unfished_pass", cell, f"Pass {index + 1} has no catch for these fish.")


def check_efforts(record: SurveyRecord) -> Iterator[Finding]:
    efforts = without_trailing_blanks(record.efforts)
    for index, effort in enumerate(efforts):
        field = f"passes[{index}].effort"
        if effort is not None and effort not in limits.EFFORT:
            yield Finding("out_of_range", field, f"An effort must be {limits.EFFORT}.")
        elif effort is not None and index >= len(record.durations_s):
            yield Finding("unfished_pass", field, f"Pass {index + 1} has an effort, but no catch.")
    known = [effort for effort in (efforts or record.durations_s) if effort]
    tolerance = EFFORT_TOLERANCE if efforts else DURATION_TOLERANCE
    unequal = known and max(known) > tolerance * min(known)
    if unequal and record.survey.strategy in ("", Strategy.DEPLETION):
        measure, unit = ("effort", 1) if efforts else ("minutes", 60)
        values = ", ".join(f"{value / unit:.4g}" for value in known)
        message = (
            f"The passes differ in {measure} ({values}), but a depletion assumes "
            "equal effort. If it was not equal, choose the strategy catch and effort."
        )
        yield warning("unequal_effort", "strategy", message)
