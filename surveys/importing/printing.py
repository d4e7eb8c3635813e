"""An import's report as text, with what its page shows."""

from collections.abc import Iterator
from typing import Any

from surveys.importing.report import by_cause, by_outcome

SHOWN = 20


def _first(lines: list[str], total: int, shown: int | None) -> Iterator[str]:
    yield from (f"  {line}" for line in lines[:shown])
    if rest := total - len(lines[:shown]):
        yield f"  … and {rest:,} more"


def contents(report: dict[str, Any], shown: int | None = SHOWN) -> Iterator[str]:
    for file in report.get("files", []):
        if "rows" in file:
            rows = f"{file['rows']:,} row{'s' * (file['rows'] != 1)}"
            yield f"{file['name']}: {file['layout']}, {rows}"
        for label, part in (
            ("Converted to our units", "converted"),
            ("Columns ignored", "ignored"),
        ):
            if file.get(part):
                yield f"  {label}: {', '.join(file[part])}"
    for outcome in by_outcome(report):
        yield f"{outcome.title}: {outcome.total:,}"
        yield from _first([title for title, *_ in outcome.surveys], outcome.total, shown)


def problems(report: dict[str, Any], shown: int | None = SHOWN) -> Iterator[str]:
    for kind in ("warning", "error"):
        for cause in by_cause(report, kind):
            yield f"{kind.title()}: {cause.title} ({cause.total:,})"
            yield from _first(list(map(str, cause.problems)), cause.total, shown)
