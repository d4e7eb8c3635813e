"""Defining reaches."""

import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from django.db import transaction

from fisheries_site.accounts.access import require
from fisheries_site.accounts.models import User
from fisheries_site.accounts.roles import Action
from fisheries_site.display import number
from fisheries_site.findings import Finding, Refused, refuse_errors
from surveys import limits
from surveys.checks.values import check_values
from surveys.models import Reach, Section, Site, Stratum
from surveys.services.sites import save_site
from surveys.services.versions import refuse_unseen_change
from surveys.words import name_key, quoted, tidy

MAX_SECTIONS, MAX_STRATA = 5_000, 20
WHOLE_REACH = "Whole reach"  # the stratum of a section that names none
SECTION_AREA, STRATUM_AREA = limits.SURVEY["area_m2"], limits.Range(0.01, 1e10)
AREAS_AGREE = 0.01


class StratumRow(NamedTuple):
    name: str = ""
    total_sections: int | None = None  # those not listed are added, and numbered
    area_m2: float | None = None


class SectionRow(NamedTuple):
    stratum: str = ""
    name: str = ""
    area_m2: float | None = None
    site: Site | None = None


Layout = list[tuple[StratumRow, list[SectionRow]]]


@transaction.atomic
def save_reach(
    *,
    actor: User,
    reach: Reach,
    strata: Sequence[StratumRow],
    sections: Sequence[SectionRow],
    version: int | None = None,
) -> Reach:
    """Its strata and sections are replaced whole. `version` is the one that the editor saw."""
    require(actor, Action.EDIT, reach.region_id)
    if reach.pk:
        stored = Reach.objects.select_for_update().get(pk=reach.pk)
        refuse_unseen_change("reach", stored.version, version)
        if stored.region_id != reach.region_id:
            raise Refused(Finding("moved", "river", "A reach cannot move to another region."))
        reach.version = stored.version + 1
    reach.name, layout = tidy(reach.name), _grouped(strata, sections)
    refuse_errors([*_check_reach(reach), *_check_layout(reach, layout)])
    reach.save()
    reach.strata.all().delete()
    for given, rows in _filled_out(layout):
        stratum = Stratum.objects.create(reach=reach, name=given.name, area_m2=given.area_m2)
        Section.objects.bulk_create(
            Section(stratum=stratum, name=row.name, area_m2=row.area_m2, site=row.site)
            for row in rows
        )
    return reach


def _grouped(strata: Sequence[StratumRow], sections: Sequence[SectionRow]) -> Layout:
    """Any stratum that only the sections name comes last, with no figures of its own."""
    layout: Layout = [(row._replace(name=tidy(row.name) or WHOLE_REACH), []) for row in strata]
    by_name = {name_key(given.name): rows for given, rows in layout}
    usual = layout[0][0].name if len(layout) == 1 else WHOLE_REACH
    for row in sections:
        name = tidy(row.stratum) or usual
        if name_key(name) not in by_name:
            layout.append((StratumRow(name), by_name.setdefault(name_key(name), [])))
        by_name[name_key(name)].append(row._replace(name=tidy(row.name)))
    return layout


def _filled_out(layout: Layout) -> Layout:
    """Sections that were only counted take the next numbers that the reach has free."""
    taken = {row.name for _, rows in layout for row in rows}
    numbers = (name for name in map(str, itertools.count(1)) if name not in taken)
    for given, rows in layout:
        if (unlisted := (given.total_sections or 0) - len(rows)) > 0:
            rows += [SectionRow(name=name) for name in itertools.islice(numbers, unlisted)]
            rows.sort(key=_natural_order)
    return layout


def _natural_order(row: SectionRow) -> list[Any]:
    return [int(part) if n % 2 else part for n, part in enumerate(re.split("([0-9]+)", row.name))]


def _check_reach(reach: Reach) -> Iterator[Finding]:
    yield from check_values(reach, ("name", "notes"), {})
    others = Reach.objects.filter(region=reach.region).exclude(pk=reach.pk)
    if not reach.name:
        yield Finding("required", "name", "Give the reach a name.")
    elif name_key(reach.name) in map(name_key, others.values_list("name", flat=True)):
        yield Finding(
            "duplicate_reach", "name", f"{reach.region} already has a reach of this name."
        )


def _check_layout(reach: Reach, layout: Layout) -> Iterator[Finding]:
    sizes = [max(given.total_sections or 0, len(rows)) for given, rows in layout]
    if not 0 < sum(sizes) <= MAX_SECTIONS or len(layout) > MAX_STRATA:
        message = (
            f"A reach needs 1 to {MAX_SECTIONS:,} sections, in at most {MAX_STRATA} strata. List "
            "them, or say how many there are."
        )
        yield Finding("sections", "sections", message)
        return
    names = Counter(name_key(given.name) for given, _ in layout)
    sites = Counter(row.site for _, rows in layout for row in rows if row.site)
    for given, rows in layout:
        if names[name_key(given.name)] > 1 or len(given.name) > 50:
            message = f"{quoted(given.name)}: give each stratum its own name, of up to 50 letters."
            yield Finding("bad_name", "strata", message)
        yield from itertools.islice(_check_stratum(given, rows), 5)
    for site, count in sites.items():
        if count > 1:
            yield Finding("repeated_site", "sections", f"{site} is in more than one section.")
        elif site.region_id != reach.region_id:
            yield Finding("other_region", "sections", f"{site} is not in {reach.region}.")


def _check_stratum(given: StratumRow, rows: list[SectionRow]) -> Iterator[Finding]:
    count = len(rows) if given.total_sections is None else given.total_sections
    if count < max(len(rows), 1):
        message = f"{given.name} has {len(rows):,} sections listed, but {count:,} in all."
        yield Finding(
            "too_few_sections", "strata", message if rows else f"{given.name} has no sections."
        )
    for name, times in Counter(name_key(row.name) for row in rows).items():
        if times > 1 or not 0 < len(name) <= 40:
            message = (
                f"{quoted(name)}: each section of a stratum needs its own name, of up to 40 "
                "letters."
            )
            yield Finding("bad_name", "sections", message)
    known = [row.area_m2 for row in rows if row.area_m2 is not None]
    if not all(area_m2 in SECTION_AREA for area_m2 in known):
        yield Finding("out_of_range", "sections", f"A section’s area must be {SECTION_AREA} m².")
    elif given.area_m2 is not None:
        gap = sum(known) / given.area_m2 - 1 if given.area_m2 in STRATUM_AREA else None
        if gap is None:
            yield Finding("out_of_range", "strata", f"A stratum’s area must be {STRATUM_AREA} m².")
        elif abs(gap) > AREAS_AGREE if len(known) == count else gap >= 0:
            message = (
                f"{given.name} has an area of {number(given.area_m2, 0)} m², but {len(known):,} of "
                f"its {count:,} sections add up to {number(sum(known), 0)} m²."
            )
            yield Finding("areas_disagree", "strata", message)


@transaction.atomic
def delete_reach(*, actor: User, reach: Reach) -> None:
    """With its assessments and plans. Its sites and surveys stay."""
    require(actor, Action.EDIT, reach.region_id)
    reach.delete()


@transaction.atomic
def site_for(*, actor: User, section: Section) -> Site:
    """The section's own, which is made the first time that it is fished."""
    reach = Reach.objects.select_for_update().get(pk=section.stratum.reach_id)
    require(actor, Action.EDIT, reach.region_id)
    section.refresh_from_db()
    if not section.site or section.site.region_id != reach.region_id:
        is_shared = Section.objects.filter(stratum__reach=reach, name=section.name).count() > 1
        name = f"{reach.name[:100]}, {f'{section.stratum} ' * is_shared}section {section}"
        site = Site.objects.filter(region=reach.region, river=reach.river, name=name).first()
        river_name = reach.river.name if reach.river else ""
        section.site = site or save_site(
            actor=actor,
            site=Site(region=reach.region, river=reach.river, name=name),
            river_name=river_name,
        )
        section.save()
        reach.version += 1
        reach.save()
    return section.site
