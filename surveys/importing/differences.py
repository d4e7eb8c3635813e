"""Saying how a file's survey differs from the stored one, before anything is changed."""

from collections import Counter
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

from fisheries_site.display import number
from fisheries_site.findings import Finding, warning
from surveys.importing.entries import SurveyEntry
from surveys.models import Survey
from surveys.records import CatchRecord, SurveyRecord


def _said(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return number(value) if isinstance(value, int | float) else str(value or "blank")[:60]


def _counts(catch: CatchRecord | None) -> str:
    if catch is None:
        return "no row"
    text = " ".join(map(str, catch.counts)) or catch.abundance_band
    if catch.has_marks:
        text += f" (marks at large {catch.marks_at_large}, recaptured {catch.recaptures})"
    return text


def changes(before: SurveyRecord, after: SurveyRecord) -> str:
    parts = [
        f"{name} from {_said(old)} to {_said(new)}"
        for name in Survey.OBSERVED
        if (old := getattr(before.survey, name)) != (new := getattr(after.survey, name))
    ]
    for label, differs in (
        ("its site", before.survey.site.pk != after.survey.site.pk),
        ("its efforts", any(a != b for a, b in zip_longest(before.efforts, after.efforts))),
        ("its passes", before.durations_s != after.durations_s),
        ("what it looked for", set(before.targets) != set(after.targets)),
    ):
        parts += [label] * differs
    was, now = ({catch.group: catch for catch in record.catches} for record in (before, after))
    parts += [
        f"{group} from {_counts(was.get(group))} to {_counts(now.get(group))}"
        for group in was | now
        if _counts(was.get(group)) != _counts(now.get(group))
    ]
    for group in filter(now.__contains__, was):
        old, new = was[group], now[group]
        if len(old.fish) != len(new.fish) or Counter(old.fish) != Counter(new.fish):
            counts = [sum(fish.count for fish in catch.fish) for catch in (old, new)]
            parts.append(f"the list of {group}, from {counts[0]:,} fish to {counts[1]:,}")
        parts += [
            f"{name} of {group} from {_said(getattr(old, name))} to {_said(getattr(new, name))}"
            for name in ("age_break_mm", "mortalities")
            if getattr(old, name) != getattr(new, name)
        ]
    return "; ".join(parts)


def blanks_kept(entry: SurveyEntry, stored: Survey) -> Iterator[Finding]:
    for name in Survey.OBSERVED:
        value = getattr(stored, name)
        if name in entry.places and name not in entry.values and value not in (None, ""):
            message = (
                f"This is blank, so the stored {_said(value)} is kept. Edit the survey to clear it."
            )
            yield warning("blank_kept", name, message)
