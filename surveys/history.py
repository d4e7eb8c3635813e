"""Reading revisions: what a record held, and how two versions differ."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from django.utils.text import capfirst

from fisheries_site.display import day, number
from surveys.fish_lines import format_line
from surveys.models import Revision, Site, Species, Survey
from surveys.models.catches import group_name
from surveys.records import CatchRecord, FishRecord, Group, SurveyRecord

Content = dict[str, Any]
LINES_SHOWN = 30


class Difference(NamedTuple):
    label: str
    before: str
    after: str


def said(value: Any) -> str:
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, list):
        return ", ".join(said(item) or "–" for item in value) if any(map(said, value)) else ""
    return number(value) if isinstance(value, int | float) else str(value or "")


def record_from(content: Content, site: Site) -> SurveyRecord:
    """The inverse of `SurveyRecord.content`."""
    species = Species.objects.in_bulk(field_name="name")
    names = (*Survey.OBSERVED, *Survey.READINGS.values(), "source_id", "source_details")
    values = {name: content[name] for name in names if name in content}
    marks = {(name, age): rest for name, age, *rest in content.get("marks", [])}
    details = {(name, age): rest for name, age, *rest in content.get("details", [])}
    catches = []
    for name, age, counts, band in content["catches"]:
        source_id = content.get("catch_source_ids", {}).get(f"{name} {age}")
        catch = CatchRecord(
            Group(species[name], age), counts, band, source_id, *marks.get((name, age), [])
        )
        catch.age_break_mm, catch.mortalities, fish = details.get((name, age), (None, None, []))
        catch.fish = [FishRecord(*row) for row in fish]
        catches.append(catch)
    return SurveyRecord(
        Survey(site=site, **values | {"date": datetime.date.fromisoformat(content["date"])}),
        durations_s=content["durations_s"],
        catches=catches,
        targets=[Group(species[name], age) for name, age in content["targets"]],
        efforts=content.get("efforts", []),
    )


def _fields(model: Any, content: Content, names: Iterable[str]) -> dict[str, Any]:
    fields = (model._meta.get_field(name) for name in names)
    return {capfirst(f.verbose_name): said(content.get(f.name)) for f in fields}


def _survey_facts(content: Content) -> dict[str, Any]:
    """Each label has a text, or for fish a list of lines."""
    site = Site.objects.filter(pk=content["site_id"]).first()
    facts = {"Site": str(site or f"Site {content['site_id']}, since merged or deleted")}
    facts |= _fields(Survey, content, (*Survey.OBSERVED, *Survey.READINGS.values()))
    facts |= {
        "Date": day(datetime.date.fromisoformat(content["date"])),
        "Passes fished": said(len(content["durations_s"])),
        "Minutes": said([seconds and round(seconds / 60, 2) for seconds in content["durations_s"]]),
        "Effort": said(content.get("efforts")),
        "Looked for": "; ".join(group_name(*group) for group in content["targets"]),
    }
    for name, age, counts, band in content["catches"]:
        facts[group_name(name, age)] = said(counts) or band
    for name, age, *marks in content.get("marks", []):
        for label, values in zip(("newly marked", "recaptured"), marks, strict=True):
            facts[f"{group_name(name, age)}, {label}"] = said(values)
    lines: dict[str, Any] = defaultdict(list)
    for name, age, age_break_mm, mortalities, fish in content.get("details", []):
        group = group_name(name, age)
        facts |= {
            f"{group}, age break (mm)": said(age_break_mm),
            f"{group}, died": said(mortalities),
        }
        for row in fish:
            lines[f"{group}, fish in pass {row[0]}"].append(format_line(FishRecord(*row)))
    return facts | lines


def _site_facts(content: Content) -> dict[str, Any]:
    return {"Region": content["region"], "River": content["river"]} | _fields(
        Site, content, Site.OBSERVED
    )


def _only(lines: list[str], others: list[str]) -> str:
    own = list((Counter(lines) - Counter(others)).elements())
    return "; ".join(own[:LINES_SHOWN]) + f"; and {len(own) - LINES_SHOWN:,} more" * (
        len(own) > LINES_SHOWN
    )


def differences(before: Content | None, after: Content) -> list[Difference]:
    """Of a list of fish, only those that one version has and the other lacks."""
    facts = _survey_facts if "catches" in after else _site_facts
    old, new = facts(before) if before else {}, facts(after)
    found = []
    for label in old | new:
        was, now = old.get(label, ""), new.get(label, "")
        if isinstance(was, list) or isinstance(now, list):
            was, now = _only(list(was), list(now)), _only(list(now), list(was))
        if was != now:
            found.append(Difference(label, was, now))
    return found


def changes_of(row: Site | Survey) -> Iterator[tuple[Revision, list[Difference]]]:
    """Oldest first. A merge's revision holds the site that went, not the one that stayed."""
    earlier = None
    for revision in Revision.about(row).select_related("actor"):
        if revision.change == Revision.Change.MERGED:
            yield revision, []
        else:
            yield revision, differences(earlier, revision.content)
            earlier = revision.content
