"""The sites file of the National Fish Populations Database, as an area export or national."""

from surveys.grid import parse_grid_reference
from surveys.importing.entries import Reading, SiteEntry
from surveys.importing.layouts.base import Layout
from surveys.importing.rows import Row
from surveys.words import key

KEPT = ("DATA_OWNER COUNTRY LOCATION_NAME REGION AREA ABC_SITE TOP_TIER_SITE GEO_WATERBODY").split()
SHARED_WITH_COUNTS = (
    *["SITE_ID", "SITE_NAME", "NEW_AREA_NAME", "SITE_PARENT_ID", "SITE_PARENT_NAME"],
    *KEPT,
)
# These follow from the grid reference and from the surveys.
DERIVED = ("SITE_RANKED_EASTING SITE_RANKED_NORTHING N_SURVEYS FIRST_SURVEY LAST_SURVEY").split()


def headings_for(*columns: str) -> dict[str, str]:
    return {key(column): column for column in columns}


def read_site(row: Row, reading: Reading) -> SiteEntry | None:
    """The columns about a site that NFPD's files share."""
    row.require("SITE_ID")
    site_id = row.identifier("SITE_ID")
    if site_id is None or not row.is_aligned:
        return None
    site, failures = reading.site(site_id, row, site_id), row.failures
    site.places.setdefault("source_id", row.place("SITE_ID"))
    site.offer(row, "NEW_AREA_NAME", "region", row.text("NEW_AREA_NAME"))
    site.offer(row, "SITE_PARENT_NAME", "river", row.text("SITE_PARENT_NAME"))
    site.offer(row, "SITE_PARENT_ID", "river_source_id", row.identifier("SITE_PARENT_ID"))
    site.failed |= row.failures > failures
    return site


class NfpdSites(Layout):
    title = "NFPD sites file"
    headings = headings_for(*SHARED_WITH_COUNTS, "SITE_RANKED_NGR", *DERIVED)
    required = ("SITE_ID", "SITE_RANKED_NGR")
    labels, is_read_apart = ("SITE_ID",), True

    @classmethod
    def reads(cls, column: str) -> bool:
        return column not in DERIVED

    def locate(self, row: Row) -> None:
        square = row.read("SITE_RANKED_NGR", parse_grid_reference)
        if site := read_site(row, self.reading):
            site.offer(row, "SITE_NAME", "name", row.text("SITE_NAME"))
            site.offer(row, "SITE_RANKED_NGR", "grid_reference", square and square.text)
            site.details |= {column: row.text(column) for column in KEPT if row.text(column)}
            site.is_wanted = True
            site.failed |= bool(row.failures) or not row.is_sound
