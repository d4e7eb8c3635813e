"""A reach's strata and sections as tables, to paste, upload or download."""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fisheries_site.accounts.models import Region
from surveys import limits
from surveys.importing.files.limits import Unreadable
from surveys.importing.small_tables import Sheet, opened
from surveys.models import Reach, River, Site
from surveys.numbers import parse_whole
from surveys.services.reaches import (
    MAX_SECTIONS,
    MAX_STRATA,
    SECTION_AREA,
    STRATUM_AREA,
    SectionRow,
    StratumRow,
)
from surveys.words import key, name_key, quoted

SHARED = {
    "stratum": "stratum strata stratumname biotope habitat",
    "area_m2": "aream2 area areasqm totalarea totalaream2",
}
OF_SECTIONS = SHARED | {
    "section": "section sectionname sectionnumber sectionno unit",
    "length_m": "lengthm length",
    "width_m": "widthm width meanwidth meanwidthm",
    "site": "site sitename",
}
OF_STRATA = SHARED | {"sections": "sections totalsections sectionsinall numberofsections"}
SIZE = re.compile("area|length|width|size|sections|strat")


class SiteNames:
    """A name means the site on the reach's river before any other. "#12" means site 12."""

    def __init__(self, region: Region, river: River | None) -> None:
        self.region, self.river_id, self.by_name = region, river and river.pk, defaultdict(list)
        for site in Site.objects.filter(region=region):
            for name in (name_key(str(site)), f"#{site.pk}"):
                self.by_name[name].append(site)

    def _matches(self, name: str) -> list[Site]:
        found = self.by_name.get(name_key(name), [])
        return [site for site in found if site.river_id == self.river_id] or found

    def site(self, name: str) -> Site:
        if len(found := self._matches(name)) > 1:
            ids = " or ".join(f"#{site.pk}" for site in found[:10])
            raise ValueError(f"More than one site is called {quoted(name)}. Write {ids}.")
        if not found:
            close = difflib.get_close_matches(name_key(name)[:200], self.by_name, 1, 0.75)
            hint = (
                f"Did you mean {self.by_name[close[0]][0]}?"
                if close
                else "Add it, or leave this blank."
            )
            raise ValueError(f"{self.region} has no site called {quoted(name)}. {hint}")
        return found[0]

    def name(self, site: Site) -> str:
        return str(site) if self._matches(str(site)) == [site] else f"#{site.pk}"


def _rows(sheet: Sheet, most: int) -> Iterator[int]:
    """Other columns are passed over, unless they could be a size in other units."""
    for index, heading in enumerate(sheet.table.header):
        if index not in sheet.at.values() and SIZE.search(key(heading)):
            raise Unreadable(f"The column {quoted(heading)} is not known. Rename or remove it.")
    for count, row in enumerate(sheet.rows()):
        if count >= most:
            raise Unreadable(f"It can have at most {most:,} rows.")
        if {key(text) for text in sheet.cells[:2]} & {"total", "totals", "sum", "grandtotal"}:
            sheet.fault("", "This looks like a total. Remove it.")
        yield row


def read_sections(name: str, path: Path, sites: SiteNames) -> list[SectionRow]:
    rows = []
    with opened("sections", name, path, OF_SECTIONS, ["section"]) as sheet:
        for _ in _rows(sheet, MAX_SECTIONS):
            sides = [
                sheet.number(side, limits.SURVEY[side]) or 0 for side in ("length_m", "width_m")
            ]
            area_m2 = sheet.number("area_m2", SECTION_AREA) or round(sides[0] * sides[1], 4) or None
            section = sheet.read("section", lambda text: text.removesuffix(".0"), needed=True)
            rows.append(
                SectionRow(
                    sheet.read("stratum") or "", section, area_m2, sheet.read("site", sites.site)
                )
            )
    return rows


def read_strata(name: str, path: Path) -> list[StratumRow]:
    with opened("strata", name, path, OF_STRATA, ["stratum"]) as sheet:
        return [
            StratumRow(
                sheet.read("stratum", needed=True),
                sheet.read("sections", parse_whole),
                sheet.number("area_m2", STRATUM_AREA),
            )
            for _ in _rows(sheet, MAX_STRATA)
        ]


def section_cells(reach: Reach) -> Iterator[list[Any]]:
    sites = SiteNames(reach.region, reach.river)
    yield ["stratum", "section", "area_m2", "site"]
    for stratum in reach.layout():
        for section in stratum.sections.all():
            site = section.site if section.site and section.site.region == reach.region else None
            yield [stratum.name, section.name, section.area_m2, site and sites.name(site)]


def stratum_cells(reach: Reach) -> list[list[Any]]:
    """Only where they hold something that the sections do not."""
    rows = [[stratum.name, stratum.area_m2] for stratum in reach.strata.all()]
    return [["stratum", "area_m2"], *rows] if any(area_m2 for _, area_m2 in rows) else []
