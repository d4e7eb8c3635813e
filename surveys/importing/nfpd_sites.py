"""The sites file of the National Fish Populations Database, as an area export or national."""

from surveys.grid import parse_grid_reference
from surveys.importing.entries import Layout, Reading, SiteEntry
from surveys.importing.rows import Row, Sheet
from surveys.words import key

KEPT = ("DATA_OWNER COUNTRY LOCATION_NAME REGION AREA ABC_SITE TOP_TIER_SITE GEO_WATERBODY").split()
SHARED_WITH_COUNTS = (
    *["SITE_ID", "SITE_NAME", "NEW_AREA_NAME", "SITE_PARENT_ID", "SITE_PARENT_NAME"],
    *KEPT,
)
# These follow from the grid reference and from the surveys.
DERIVED = ("SITE_RANKED_EASTING SITE_RANKED_NORTHING N_SURVEYS FIRST_SURVEY LAST_SURVEY").split()
HEADINGS = {key(name): name for name in (*SHARED_WITH_COUNTS, "SITE_RANKED_NGR", *DERIVED)}


def read_site(row: Row, reading: Reading) -> SiteEntry | None:
    """The columns about a site that NFPD's files share."""
    row.require("SITE_ID")
    site_id = row.identifier("SITE_ID")
    if site_id is None:
        return None
    site = reading.sites.setdefault(site_id, SiteEntry(row.place(""), site_id))
    site.places.setdefault("source_id", row.place("SITE_ID"))
    site.offer(row, "NEW_AREA_NAME", "region", row.text("NEW_AREA_NAME"))
    site.offer(row, "SITE_PARENT_NAME", "river", row.text("SITE_PARENT_NAME"))
    site.offer(row, "SITE_PARENT_ID", "river_source_id", row.identifier("SITE_PARENT_ID"))
    return site


def _read(sheet: Sheet, reading: Reading) -> None:
    for row in sheet.rows():
        square = row.read("SITE_RANKED_NGR", parse_grid_reference)
        if site := read_site(row, reading):
            site.offer(row, "SITE_NAME", "name", row.text("SITE_NAME"))
            site.offer(row, "SITE_RANKED_NGR", "grid_reference", square and square.text)
            site.details |= {column: row.text(column) for column in KEPT if row.text(column)}


LAYOUT = Layout(
    title="NFPD sites file",
    column_of=lambda heading: HEADINGS.get(key(heading)),
    required=("SITE_ID", "SITE_RANKED_NGR"),
    number_columns=(),
    date_column="",
    read=_read,
)
