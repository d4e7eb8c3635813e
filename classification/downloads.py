"""Everything that can be downloaded, for pages, the API and commands."""

from collections.abc import Callable, Iterator
from typing import Any

from django.db.models import QuerySet

from classification.exports import group_rows, result_rows
from estimation.transfer import CHOICE_COLUMNS, calibration_rows, choice_standing, relation_rows
from fisheries_site.downloads import csv_bytes, in_chunks, zip_bytes
from fisheries_site.excel import table_bytes
from surveys import exporting
from surveys.models import Site, Survey

TABLES: dict[str, Callable[[Any], Any]] = {
    "results": result_rows,
    "groups": group_rows,
    "surveys": exporting.survey_rows,
    "fish": exporting.fish_rows,
    "sites": exporting.site_rows,
}
FILENAMES = [
    *(f"{name}.{suffix}" for name in TABLES for suffix in ("csv", "xlsx")),
    *["sites.geojson", "surveys.zip"],
]
STANDING = ("source_details", "edited_here", "review_state", "review_comment", *CHOICE_COLUMNS)


def content_of(filename: str, surveys: QuerySet[Survey], sites: QuerySet[Site]) -> Iterator[bytes]:
    name, _, suffix = filename.partition(".")
    if suffix == "zip":
        return full_export(surveys, sites)
    if suffix == "geojson":
        return in_chunks(exporting.site_features(sites))
    return table_bytes(TABLES[name](sites if name == "sites" else surveys), name.title(), suffix)


def full_export(surveys: QuerySet[Survey], sites: QuerySet[Site]) -> Iterator[bytes]:
    """A zip that gives the same surveys and results when it is imported."""
    standings = [exporting.review_standing, choice_standing]
    tables = {
        "species": exporting.species_rows(),
        "length_weight": relation_rows(),
        "calibrations": calibration_rows(),
        "sites": exporting.site_rows(sites, in_full=True),
        "surveys": exporting.survey_rows(surveys, STANDING, standings),
        "fish": exporting.fish_rows(surveys),
    }
    return zip_bytes((f"{name}.csv", csv_bytes(rows)) for name, rows in tables.items())


def sites_for(
    surveys: QuerySet[Survey], sites: QuerySet[Site], filters: dict[str, Any]
) -> QuerySet[Site]:
    """Sites with no surveys are included, unless a filter is about surveys."""
    about_sites = ("q", "region", "river", "simulated")
    if any(value not in (None, "") for name, value in filters.items() if name not in about_sites):
        return Site.objects.filter(pk__in=surveys.values("site_id"))
    return sites
