"""A list of sites, and the columns about a site that all our sheets can have."""

import json
from typing import Any

from django.db import models

from surveys import limits
from surveys.grid import parse_grid_reference
from surveys.importing.entries import Reading, SiteEntry
from surveys.importing.headings import SITE_COLUMNS
from surveys.importing.layouts.base import Layout
from surveys.importing.rows import Row
from surveys.models import Site
from surveys.models.surveys import CHOICES
from surveys.words import name_key, parse_choice, parse_yes_no

ABOUT_SITE = (
    *["region", "river", "site", *SITE_COLUMNS, "nfpd_site_id", "nfpd_river_id"],
    *["simulated", "site_source_details", "site_edited_here"],
)


def read_field(row: Row, model: type[models.Model], name: str, column: str = "") -> Any:
    field, column = model._meta.get_field(name), column or name
    if name == "grid_reference":
        return row.read(column, lambda text: parse_grid_reference(text).text)
    if name in CHOICES:
        return row.read(column, lambda text: parse_choice(text, CHOICES[name]))
    if isinstance(field, models.BooleanField):
        return row.read(column, parse_yes_no)
    if isinstance(field, models.IntegerField):
        return row.whole(column)
    return row.real(column) if isinstance(field, models.FloatField) else row.prose(column)


def parse_details(text: str) -> dict[str, str]:
    """The source's own columns, as a full export writes them."""
    try:
        details = json.loads(text)
        joined = "".join([*details, *details.values()])
        if b"\0" not in joined.encode():
            return details
    except (ValueError, TypeError, AttributeError, RecursionError):
        pass
    raise ValueError("This is not as the export wrote it. Clear it.")


def read_site(
    row: Row, reading: Reading, unstated: frozenset[str] = frozenset()
) -> SiteEntry | None:
    failures, source_id = row.failures, row.identifier("nfpd_site_id")
    region, river, name = row.text("region"), row.text("river"), row.text("site")
    if not source_id:
        row.require("site")
    if row.failures > failures or row.lacks("region", "river", "site"):
        return None
    names = map(name_key, (region or reading.default_region, river, name))
    site = reading.site(source_id or (tuple(names), unstated), row, source_id)
    if source_id or not site.values:
        site.unstated = unstated
        site.offer(row, "region", "region", region)
        site.offer(row, "river", "river", river)
        site.offer(row, "site", "name", name)
    if not row.is_aligned:
        return site
    for column in SITE_COLUMNS:
        if column in row.sheet.columns:
            site.offer(row, column, column, read_field(row, Site, column))
    site.offer(row, "nfpd_river_id", "river_source_id", row.identifier("nfpd_river_id"))
    site.offer(row, "simulated", "simulated", row.read("simulated", parse_yes_no))
    site.offer(row, "site_edited_here", "edited_here", row.read("site_edited_here", parse_yes_no))
    site.details |= row.read("site_source_details", parse_details) or {}
    site.failed |= row.failures > failures
    return site


class SiteSheet(Layout):
    title = "list of sites"
    required = ("site",)
    reals, labels = tuple(limits.SITE), ("site",)

    @classmethod
    def reads(cls, column: str) -> bool:
        return column in ABOUT_SITE

    def locate(self, row: Row) -> None:
        if site := read_site(row, self.reading):
            site.is_wanted = True
            site.failed |= not row.is_sound
